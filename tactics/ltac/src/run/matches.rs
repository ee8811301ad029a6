//! `match`: choosing a branch, and the values of its variables, by the shape of the goal or a term.

use irisrs_kernel::{Name, Term, Type, budget, builtin};
use irisrs_prover::{Failure, Goal, Prover, Result, Sequent, Transparency, abstract_term, leaves};
use irisrs_syntax::{Expr, ExprKind};

use super::givers::{term_or_type, type_of};
use super::{Answer, Wanted, close, evaluate, interpret, misuse};
use crate::tree::{Branch, Extent, Match, Place, Shape, Subject};
use crate::value::{Environment, Value};

/// What is matched, or what it is matched against.
#[derive(Clone, Copy)]
enum Thing {
    Term(Term),
    Type(Type),
    /// A proof, a pattern or a tactic. Only `_` matches it.
    Other,
}

/// A variable `?x` of a pattern. Its place decides whether it is a term or a type.
struct Wildcard {
    name: Name,
    term: Term,
    ty: Type,
}

/// A shape whose pattern has been elaborated, which has settled its place.
struct Pattern<'a> {
    shape: &'a Shape,
    place: Place,
    /// `None` for `_`.
    thing: Option<Thing>,
}

/// Something of the goal that a shape may be about.
struct Candidate {
    /// Tells it from the others, unless it is no hypothesis.
    key: Option<(bool, &'static str)>,
    thing: Thing,
}

/// The search for a way in which a branch fits and succeeds.
struct Search<'a> {
    matching: &'a Match,
    goal: &'a Goal,
    wanted: Wanted,
    /// The term or type that is matched, unless that is the goal.
    subject: Option<Thing>,
    /// The hypotheses that have been chosen, as no two shapes get the same.
    chosen: Vec<(bool, &'static str)>,
    /// How a body last failed.
    failure: Option<Failure>,
}

pub(super) fn run(
    p: &mut Prover,
    matching: &Match,
    env: &Environment,
    goal: &Goal,
    wanted: Wanted,
) -> Result<Answer> {
    let subject = match &matching.subject {
        Subject::Goal { .. } => None,
        Subject::Value(tree) => {
            let value = evaluate(p, tree, env, goal)?;
            Some(subject(p, &value, goal)?)
        }
    };
    let wanted = if wanted == Wanted::Value { Wanted::Branch } else { wanted };
    let mut search = Search { matching, goal, wanted, subject, chosen: Vec::new(), failure: None };
    for branch in &matching.branches {
        if let Some(answer) = p.search(|p| search.branch(p, branch, env))? {
            return Ok(answer);
        }
    }
    Err(search.failure.unwrap_or_else(|| match subject {
        None => Failure::new("no branch fits the goal"),
        Some(Thing::Term(term)) => p.failure("no branch fits {}", &[term]),
        Some(_) => Failure::new("no branch fits"),
    }))
}

fn subject(p: &mut Prover, value: &Value, goal: &Goal) -> Result<Thing> {
    let value = match value {
        Value::Text(text) => match text.expr().filter(|expr| !p.is_proof(&goal.context, expr)) {
            Some(expr) => term_or_type(p, &expr, goal).map_err(Failure::unplaced)?,
            None => return Ok(Thing::Other),
        },
        Value::Context(_) => return Err(misuse("a context cannot be matched")),
        _ => value.clone(),
    };
    match value {
        Value::Type(ty) => Ok(Thing::Type(ty)),
        _ => super::as_term(p, &value, goal).map(Thing::Term),
    }
}

impl Search<'_> {
    fn branch(
        &mut self,
        p: &mut Prover,
        branch: &Branch,
        env: &Environment,
    ) -> Result<Option<Answer>> {
        let mut wildcards = Vec::new();
        for &name in &branch.variables {
            let of_term = p.store.types.fresh(false);
            wildcards.push(Wildcard {
                name,
                term: p.meta(name, of_term),
                ty: p.store.types.fresh(false),
            });
        }
        let mut patterns = Vec::new();
        for shape in &branch.shapes {
            let expr =
                close(p, &shape.pattern, env)?.splice(p.env.scope, None, &mut |part: &Expr| {
                    let name = part.as_ident()?.name.as_str().strip_prefix('?')?;
                    let wildcard =
                        wildcards.iter().find(|wildcard| wildcard.name.as_str() == name)?;
                    Some(Expr::value(part.span, Some(wildcard.term), Some(wildcard.ty)))
                });
            let Some(pattern) = self.pattern(p, shape, &expr)? else { return Ok(None) };
            patterns.push(pattern);
        }
        self.fit(p, &patterns, env, &|search, p, env| {
            let mut env = env.clone();
            for wildcard in &wildcards {
                env.bind(wildcard.name, search.value_of(p, wildcard)?);
            }
            search.body(p, branch, &env)
        })
    }

    /// Elaborates a pattern. Gives `None` if it can only match a value of another sort.
    fn pattern<'s>(
        &self,
        p: &mut Prover,
        shape: &'s Shape,
        expr: &Expr,
    ) -> Result<Option<Pattern<'s>>> {
        let k = builtin();
        let at = |place, thing| Ok(Some(Pattern { shape, place, thing: Some(thing) }));
        let term = |p: &mut Prover, ty| p.term(&self.goal.context, expr, ty).map(Thing::Term);
        if matches!(expr.kind, ExprKind::Hole) {
            return Ok(Some(Pattern { shape, place: shape.place, thing: None }));
        } else if shape.extent != Extent::All {
            return at(shape.place, term(p, None)?);
        }
        let as_type = |p: &mut Prover| type_of(p, expr, self.goal).map(Thing::Type);
        let expected = match (self.subject, shape.place) {
            (Some(Thing::Other), _) => return Ok(None),
            (Some(Thing::Type(_)), _) => None,
            (Some(Thing::Term(subject)), _) => Some(subject.ty()),
            (None, Place::Conclusion | Place::Assertion { .. }) => Some(k.iprop),
            (None, _) => Some(k.prop),
        };
        let first =
            p.atomically(|p| if expected.is_some() { term(p, expected) } else { as_type(p) });
        let failure = match first {
            Ok(thing) => return at(shape.place, thing),
            Err(failure) => failure.catch()?,
        };
        let other = match p.attempt(|p| term(p, self.subject.is_none().then_some(k.iprop)))? {
            Some(thing) => thing,
            None => p.attempt(as_type)?.ok_or(failure)?,
        };
        match (self.subject, shape.place, other) {
            (None, Place::Whole, Thing::Term(_)) => at(Place::Conclusion, other),
            (None, Place::Hypothesis, Thing::Term(_)) => {
                at(Place::Assertion { intuitionistic: true, spatial: true }, other)
            }
            (None, Place::Hypothesis, Thing::Type(_)) => at(Place::Variable, other),
            _ => Ok(None),
        }
    }

    /// What a shape at `place` may be about, in the order in which it is tried.
    fn candidates(&self, p: &Prover, place: Place) -> Result<Vec<Candidate>> {
        let context = &self.goal.context;
        let target = p.resolve(self.goal.target)?;
        let whole = |thing| Candidate { key: None, thing };
        let pure = |name: Name, thing| Candidate { key: Some((false, name.as_str())), thing };
        let mut oldest_first: Vec<Candidate> = match (place, Sequent::of(target)) {
            (Place::Whole, _) => vec![whole(self.subject.unwrap_or(Thing::Term(target)))],
            (Place::Hypothesis, _) => {
                context.hyps().map(|hyp| pure(hyp.name, Thing::Term(hyp.known.prop))).collect()
            }
            (Place::Variable, _) => {
                context.vars().map(|var| pure(var.name, Thing::Type(var.ty))).collect()
            }
            (_, None) => Vec::new(),
            (Place::Conclusion, Some(sequent)) => vec![whole(Thing::Term(sequent.conclusion))],
            (Place::Assertion { intuitionistic, spatial }, Some(sequent)) => {
                let trees = [(intuitionistic, sequent.intuitionistic), (spatial, sequent.spatial)];
                let meant = trees.into_iter().filter(|&(is_meant, _)| is_meant);
                meant
                    .flat_map(|(_, tree)| leaves(tree))
                    .map(|leaf| Candidate {
                        key: Some((true, leaf.name)),
                        thing: Thing::Term(leaf.prop),
                    })
                    .collect()
            }
        };
        oldest_first
            .retain(|candidate| candidate.key.is_none_or(|key| !self.chosen.contains(&key)));
        if !matches!(self.matching.subject, Subject::Goal { reversed: true }) {
            oldest_first.reverse();
        }
        Ok(oldest_first)
    }

    /// Fits `patterns` in each way that there is, until `then` gives an answer.
    fn fit(
        &mut self,
        p: &mut Prover,
        patterns: &[Pattern],
        env: &Environment,
        then: &Then,
    ) -> Result<Option<Answer>> {
        let Some((pattern, rest)) = patterns.split_first() else { return then(self, p, env) };
        let chosen = self.chosen.len();
        for candidate in self.candidates(p, pattern.place)? {
            self.chosen.extend(candidate.key);
            for part in parts(p, candidate.thing, pattern.shape.extent)? {
                budget::spend(5)?;
                let found = p.search(|p| {
                    if !fits(p, pattern.thing, part)? {
                        return Ok(None);
                    }
                    let env = with_names(p, env, pattern.shape, &candidate, part)?;
                    self.fit(p, rest, &env, then)
                })?;
                if found.is_some() {
                    return Ok(found);
                }
            }
            self.chosen.truncate(chosen);
        }
        Ok(None)
    }

    fn value_of(&self, p: &Prover, wildcard: &Wildcard) -> Result<Value> {
        let ty = p.store.types.resolve(wildcard.ty);
        if ty != wildcard.ty {
            return Ok(Value::Type(ty));
        }
        Ok(Value::of_term(p.resolve(wildcard.term)?, &self.goal.context))
    }

    fn body(
        &mut self,
        p: &mut Prover,
        branch: &Branch,
        env: &Environment,
    ) -> Result<Option<Answer>> {
        match interpret(p, &branch.body, env, self.goal, self.wanted) {
            Ok(answer) => Ok(Some(answer)),
            Err(failure) if self.matching.is_lazy => Err(failure),
            Err(failure) => {
                self.failure = Some(failure.catch()?);
                Ok(None)
            }
        }
    }
}

/// What is done once all the patterns of a branch fit.
type Then<'t> = dyn Fn(&mut Search, &mut Prover, &Environment) -> Result<Option<Answer>> + 't;

/// The parts of `thing` that a pattern is tried on.
fn parts(p: &Prover, thing: Thing, extent: Extent) -> Result<Vec<Thing>> {
    let (Thing::Term(term), Extent::Part(_)) = (thing, extent) else { return Ok(vec![thing]) };
    let closed = p.resolve(term)?.subterms(|_| true).filter(|part| part.loose() == 0);
    Ok(closed.map(Thing::Term).collect())
}

fn fits(p: &mut Prover, pattern: Option<Thing>, thing: Thing) -> Result<bool> {
    match (pattern, thing) {
        (None, _) => Ok(true),
        (Some(Thing::Type(pattern)), Thing::Type(ty)) => Ok(p.store.types.unify(ty, pattern)),
        (Some(Thing::Term(pattern)), Thing::Term(term)) => {
            // A pattern only looks: it leaves the goal's unification variables alone.
            let before = p.resolve(term)?;
            Ok(p.unify_with(Transparency::None, term, pattern)? && p.resolve(term)? == before)
        }
        _ => Ok(false),
    }
}

/// `env`, with the name of the hypothesis that a shape has found, and what is around its part.
fn with_names(
    p: &mut Prover,
    env: &Environment,
    shape: &Shape,
    candidate: &Candidate,
    part: Thing,
) -> Result<Environment> {
    let mut env = env.clone();
    if let Some((name, (is_assertion, own))) = shape.name.zip(candidate.key) {
        env.bind(name, if is_assertion { Value::string(own) } else { Value::name(Name::new(own)) });
    }
    if let (Extent::Part(Some(name)), Thing::Term(whole), Thing::Term(part)) =
        (shape.extent, candidate.thing, part)
    {
        let whole = p.resolve(whole)?;
        env.bind(name, Value::Context(abstract_term(p, part, whole)?));
    }
    Ok(env)
}
