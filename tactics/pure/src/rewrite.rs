//! Rewriting with equations, in the syntax of Coq and of ssreflect alike. `↔` and `⊣⊢` are
//! equations, so they rewrite under any connective and any binder.

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Name, Term, Var, View};
use irisrs_prover::{
    Applied, Context, Cursor, Entry, Failure, Goal, Known, Outcome, Parsed, Prover, Reference,
    Result, Step, Tactic, Transparency, abstract_term, binder_of, head_const, is_assertion_goal,
    run,
};
use irisrs_syntax::{Expr, ExprKind, level};

use crate::place::{Place, Places};
use crate::{Entailments, Rewriting, apply, auto, by_clause, names, patterns, place, reduce};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "rewrite",
        "`rewrite H, <- lemma in H' by t`; also ssreflect's `-H !H ?H /def /= //`",
        rewrite,
    ),
    Entry("erewrite", "the same as `rewrite`", rewrite),
    Entry("setoid_rewrite", "the same as `rewrite`", rewrite),
    Entry("replace", "`replace a with b in H by t`: rewrites, and asks for `b = a`", replace),
    Entry(
        "autorewrite",
        "`autorewrite with db`: rewrites with the `Hint Rewrite` equations of db",
        |parser| {
            parser.expect("with")?;
            let databases: Vec<Name> = names(parser).iter().map(|database| database.name).collect();
            let places = Places::read(parser)?;
            run(move |p, goal| autorewrite(p, goal, &databases, &places))
        },
    ),
];

enum Item {
    Rule(Rule),
    Unfold(Reference),
    Simpl,
    Done,
}

struct Rule {
    expr: Expr,
    backwards: bool,
    /// How often it must apply, and how often it may.
    times: (u64, u64),
    /// Which occurrences of the first instance, from 1; all if empty.
    occurrences: Vec<u64>,
    /// Whether it follows the item before it with only a space between them.
    adjacent: bool,
}

fn item(parser: &mut dyn Cursor, adjacent: bool) -> irisrs_syntax::Result<Option<Item>> {
    let start = parser.pos();
    if patterns::eat_done(parser) {
        return Ok(Some(Item::Done));
    }
    if parser.eat("/=") {
        return Ok(Some(Item::Simpl));
    }
    if parser.eat("/") {
        return Ok(Some(Item::Unfold(parser.reference()?)));
    }
    let backwards = !parser.eat("->") && (parser.eat("<-") || parser.eat("-"));
    let before_count = parser.mark();
    let count = parser.number().ok().filter(|_| parser.peek("!") || parser.peek("?"));
    if count.is_none() {
        parser.rewind(before_count);
    }
    let times = match ["!", "?"].into_iter().position(|mark| parser.eat(mark)) {
        Some(0) => (count.unwrap_or(1), count.unwrap_or(u64::MAX)),
        Some(_) => (0, count.unwrap_or(u64::MAX)),
        None => (1, 1),
    };
    let mut occurrences = Vec::new();
    if !parser.peek("{[") && parser.eat("{") {
        occurrences.extend(std::iter::from_fn(|| parser.number().ok()));
        parser.expect("}")?;
    }
    let plain = parser.pos() == start;
    if plain && adjacent && (parser.peek("[") || !parser.starts_atom()) {
        return Ok(None);
    }
    let expr = parser.expr(level::ATOM)?;
    Ok(Some(Item::Rule(Rule { expr, backwards, times, occurrences, adjacent: adjacent && plain })))
}

fn rewrite(parser: &mut dyn Cursor) -> Parsed {
    let mut items: Vec<Item> = Vec::new();
    loop {
        let adjacent = !items.is_empty() && !parser.eat(",") && !parser.eat("with");
        let Some(item) = item(parser, adjacent)? else { break };
        items.push(item);
    }
    let mut places = Places::read(parser)?;
    if parser.peek("at") {
        let occurrences = reduce::occurrences(parser);
        items.iter_mut().for_each(|item| {
            if let Item::Rule(rule) = item {
                rule.occurrences.clone_from(&occurrences)
            }
        });
        if parser.peek("in") {
            places = Places::read(parser)?;
        }
    }
    let by = by_clause(parser)?;
    run(move |p, goal| rewrite_items(p, goal, &items, &places, by.as_ref()))
}

fn replace(parser: &mut dyn Cursor) -> Parsed {
    let old = parser.expr(level::TERM)?;
    parser.expect("with")?;
    let new = parser.expr(level::TERM)?;
    let places = Places::read(parser)?;
    let by = by_clause(parser)?;
    run(move |p, goal| {
        let old = p.term(&goal.context, &old, None)?;
        let new = p.term(&goal.context, &new, Some(old.ty()))?;
        let old = find_instance(p, &goal, old)?;
        let side = p.subgoal(&goal.context, Term::equals(p.resolve(new)?, old)?);
        let equation = p.flip(Known { prop: side.target, proof: side.hole })?;
        let replace =
            |p: &mut Prover, goal| Ok(vec![place::replace_all(p, goal, &places, equation)?]);
        let mut goals = p.progress(goal, replace).map_err(|failure| {
            if failure.is_fatal() { failure } else { p.failure("{} does not occur", &[old]) }
        })?;
        match &by {
            Some(by) => by.solve(p, side)?,
            None if apply::assumption(p, &side)? || auto::symmetric_assumption(p, &side)? => {}
            None => goals.push(side),
        }
        Ok(goals)
    })
}

/// Whether `term` has the same head as `pattern`, and as many arguments.
fn same_key(mut pattern: Term, mut term: Term) -> bool {
    while let (View::App(f, _), View::App(g, _)) = (pattern.view(), term.view()) {
        (pattern, term) = (f, g);
    }
    match (pattern.view(), term.view()) {
        (View::Const(c), View::Const(d)) => c == d,
        (View::Var(x), View::Var(y)) => (x.name, x.index) == (y.name, y.index),
        (View::Lam(..), View::Lam(..)) => true,
        _ => pattern == term || Prover::is_flexible(pattern),
    }
}

/// A rule's instance as a proof that a term equals another, and the rule's premises.
type Rewritten = Option<(Known, Vec<Goal>)>;

fn rewrite_items(
    p: &mut Prover,
    goal: Goal,
    items: &[Item],
    places: &Places,
    by: Option<&Tactic>,
) -> Outcome {
    let mut main = Some(goal);
    let mut side = Vec::new();
    let mut items = items.iter().peekable();
    while let Some(item) = items.next() {
        let Some(goal) = main.take() else { break };
        main = match item {
            Item::Unfold(name) => Some(reduce::unfold(p, goal, *name, places)?),
            Item::Simpl => Some(reduce::simpl(p, goal, places)?),
            Item::Done => {
                side = p.each(side, auto::try_done)?;
                auto::try_done(p, goal)?.pop()
            }
            Item::Rule(rule) => {
                // In `rewrite lemma x H`, x is an argument, and H is the next rule.
                let mut args = Vec::new();
                let is_argument = |item: &&Item| matches!(item, Item::Rule(next) if next.adjacent && p.is_term(&goal.context, &next.expr));
                while let Some(Item::Rule(next)) = items.next_if(is_argument) {
                    args.push(next.expr.clone());
                }
                let (goal, premises) =
                    rewrite_rule(p, goal, rule, &args, places).map_err(|f| f.at(rule.expr.span))?;
                side.extend(premises);
                Some(goal)
            }
        };
    }
    if let Some(by) = by {
        side.drain(..).try_for_each(|goal| by.solve(p, goal))?;
    }
    Ok(main.into_iter().chain(side).collect())
}

fn rewrite_rule(
    p: &mut Prover,
    mut goal: Goal,
    rule: &Rule,
    args: &[Expr],
    places: &Places,
) -> Result<(Goal, Vec<Goal>)> {
    let mut side = Vec::new();
    let mut missed = None;
    let mut any = false;
    for place in places.in_goal(p, &goal)? {
        if matches!((place, &rule.expr.kind), (Place::Hyp(name), ExprKind::Ident(own)) if name == *own && places.is_open())
        {
            continue;
        }
        let mut count = 0;
        while count < rule.times.1 {
            budget::spend(50)?;
            let once = |p: &mut Prover| {
                let applied = p.proof_applied(&goal.context, &rule.expr, args)?;
                rewrite_once(p, goal.clone(), place, applied, rule.backwards, &rule.occurrences)
            };
            match p.atomically(once) {
                Ok((next, premises)) => {
                    side.extend(premises);
                    (goal, count, any) = (next, count + 1, true);
                }
                Err(failure)
                    if failure.is_fatal() || (count < rule.times.0 && !places.is_open()) =>
                {
                    return Err(failure);
                }
                Err(failure) => {
                    missed = Some(failure);
                    break;
                }
            }
        }
    }
    missed.filter(|_| !any && rule.times.0 > 0).map_or(Ok((goal, side)), Err)
}

pub(crate) fn rewrite_known_in_target(
    p: &mut Prover,
    goal: Goal,
    known: Known,
    backwards: bool,
) -> Outcome {
    let (goal, premises) = rewrite_once(p, goal, Place::Target, known.into(), backwards, &[])?;
    Ok([vec![goal], premises].concat())
}

pub(crate) fn autorewrite(
    p: &mut Prover,
    mut goal: Goal,
    databases: &[Name],
    places: &Places,
) -> Outcome {
    let hints = p.env.hints;
    for place in places.in_goal(p, &goal)? {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for fact in databases.iter().flat_map(|&database| hints.rewrites(database)) {
                let once = |p: &mut Prover| {
                    let known = p.use_fact(fact)?;
                    let (goal, premises) =
                        rewrite_once(p, goal.clone(), place, known.into(), false, &[])?;
                    premises
                        .into_iter()
                        .try_for_each(|premise| auto::done(p, premise))
                        .map(|()| goal)
                };
                if let Some(next) = p.attempt(once)? {
                    (goal, changed) = (next, true);
                }
            }
        }
    }
    Ok(vec![goal])
}

/// Rewrites the first instance of a rule at one place.
pub(crate) fn rewrite_once(
    p: &mut Prover,
    goal: Goal,
    place: Place,
    rule: Applied,
    backwards: bool,
    occurrences: &[u64],
) -> Result<(Goal, Vec<Goal>)> {
    if matches!(place, Place::Target)
        && let Some((goal, premises)) = (p.given::<Entailments>()?.rewrite)(
            p,
            &goal,
            Rewriting { rule: rule.known, backwards, occurrences },
        )?
    {
        return Ok((goal, p.settle([rule.premises, premises].concat())?));
    }
    let term = place::term_at(p, &goal, place)?;
    let site = Site { rule: rule.known, backwards, occurrences };
    let mut found = p.search(|p| site.here(p, &goal.context, term))?;
    if found.is_none() {
        found = p.search(|p| site.under_binders(p, &goal.context, term))?;
    }
    let Some((equation, premises)) = found else {
        let (_, pattern) = site.open(p, &goal.context)?;
        return Err(p.failure("found no subterm that matches {}", &[pattern]));
    };
    if equation.prop.as_eq().is_some_and(|(old, new)| old == new) {
        return Err(Failure::new("the equation changes nothing"));
    }
    Ok((
        place::replace_at(p, goal, place, equation)?,
        p.settle([rule.premises, premises].concat())?,
    ))
}

/// `λ x, term`, with `x` for these occurrences of `part`, or for all if none is given.
pub fn abstract_occurrences(
    p: &mut Prover,
    part: Term,
    term: Term,
    occurrences: &[u64],
) -> Result<Term> {
    if occurrences.is_empty() {
        return abstract_term(p, part, term);
    }
    let var = p.fresh_var(Name::new("x"), part.ty());
    let mut seen = 0;
    let body = replace_some(p, term, (part, var), occurrences, &mut seen)?;
    if let Some(missing) = occurrences.iter().find(|&&wanted| wanted == 0 || wanted > seen) {
        return Err(p.failure(format!("{{}} has no occurrence {missing}"), &[part]));
    }
    Ok(Term::lambda(&[var], body)?)
}

fn replace_some(
    p: &mut Prover,
    term: Term,
    change: (Term, Var),
    occurrences: &[u64],
    seen: &mut u64,
) -> Result<Term> {
    deep(|| match term.view() {
        _ if term == change.0 => {
            *seen += 1;
            Ok(if occurrences.contains(seen) { Term::var(change.1) } else { term })
        }
        View::App(f, x) => Ok(replace_some(p, f, change, occurrences, seen)?.app(replace_some(
            p,
            x,
            change,
            occurrences,
            seen,
        )?)?),
        View::Lam(name, ty, _) => {
            let var = p.fresh_var(name, ty);
            let body = replace_some(p, term.app(Term::var(var))?, change, occurrences, seen)?;
            Ok(Term::lambda(&[var], body)?)
        }
        _ => Ok(term),
    })
}

/// Unifies `pattern` with the first subterm that it matches, and gives that.
pub fn first_match(p: &mut Prover, pattern: Term, term: Term) -> Result<Option<Term>> {
    let usable =
        |part: &Term| part.loose() == 0 && same_key(pattern, *part) && !Prover::is_flexible(*part);
    let candidates: Vec<Term> = term.subterms(|_| true).filter(usable).collect();
    budget::spend(u64::from(term.size()) / 4)?;
    for &part in &candidates {
        if p.unify_with(Transparency::None, pattern, part)? {
            return Ok(Some(part));
        }
    }
    for &part in candidates
        .iter()
        .filter(|_| matches!(pattern.view(), View::App(..)) && !Prover::is_flexible(pattern))
    {
        if p.unify_arguments(pattern, part)? {
            return Ok(Some(part));
        }
    }
    Ok(None)
}

/// A term that the user wrote, with its `_`s filled in from the first place where it occurs.
pub(crate) fn find_instance(p: &mut Prover, goal: &Goal, term: Term) -> Result<Term> {
    let term = p.resolve(term)?;
    if term.has_meta() {
        for prop in
            [goal.target].into_iter().chain(goal.context.hyps().rev().map(|hyp| hyp.known.prop))
        {
            if let Some(found) = first_match(p, term, p.resolve(prop)?)? {
                return p.resolve(found);
            }
        }
    }
    Ok(term)
}

/// A rule, and how it is to be used.
struct Site<'a> {
    rule: Known,
    backwards: bool,
    occurrences: &'a [u64],
}

impl Site<'_> {
    /// The rule as an equation over new unification variables, and its left side.
    fn open(&self, p: &mut Prover, context: &Context) -> Result<(Applied, Term)> {
        let mut applied = p.open_all(context, self.rule.into())?;
        loop {
            if let Some((left, right)) = applied.known.prop.as_eq() {
                if self.backwards {
                    applied.known = p.flip(applied.known)?;
                }
                return Ok((applied, if self.backwards { right } else { left }));
            }
            let Some(known) = p.unfold_known(applied.known)? else {
                let failure = p.failure("{} is no equation", &[self.rule.prop]);
                let one_way = is_assertion_goal(applied.known.prop);
                return Err(if one_way {
                    failure.hint("an entailment is used with `iApply` or `iDestruct`")
                } else {
                    failure
                });
            };
            applied = p.open_all(context, Applied { known, ..applied })?;
        }
    }

    /// Rewrites an instance that mentions no bound variable.
    fn here(&self, p: &mut Prover, context: &Context, term: Term) -> Result<Rewritten> {
        let (Applied { known, premises }, pattern) = self.open(p, context)?;
        let Some(instance) = first_match(p, pattern, term)? else { return Ok(None) };
        let instance = p.resolve(instance)?;
        let term = p.resolve(term)?;
        let Some((_, new)) = p.resolve(known.prop)?.as_eq() else { return Ok(None) };
        let prop = Term::equals(instance, new)?;
        let equation = Known { prop, proof: p.step(Step::Convert(known.proof, prop)) };
        let motive = abstract_occurrences(p, instance, term, self.occurrences)?;
        Ok(Some((p.under(motive, equation)?, premises)))
    }

    /// Rewrites under the first binder where the rule applies.
    fn under_binders(&self, p: &mut Prover, context: &Context, term: Term) -> Result<Rewritten> {
        let key = head_const(self.open(p, context)?.1);
        self.descend(p, context, term, &|part: Term| {
            key.is_none() || part.subterms(|_| true).any(|c| c.as_const() == key)
        })
    }

    fn descend(
        &self,
        p: &mut Prover,
        context: &Context,
        term: Term,
        promising: &dyn Fn(Term) -> bool,
    ) -> Result<Rewritten> {
        let binders = term
            .subterms(|_| true)
            .filter(|part| part.loose() == 0 && matches!(part.view(), View::Lam(..)));
        for function in binders.filter(|&function| promising(function)).collect::<Vec<Term>>() {
            let inside = |p: &mut Prover| {
                let (name, ty) = binder_of(function)?;
                let var = p.fresh_var(context.fresh_name(name), ty);
                let mut context = context.clone();
                context.add_var(var);
                let body = function.app(Term::var(var))?;
                let mut found = p.search(|p| self.here(p, &context, body))?;
                if found.is_none() {
                    found = self.descend(p, &context, body, promising)?;
                }
                let Some((bodies, premises)) = found else { return Ok(None) };
                let Some((_, new)) = p.resolve(bodies.prop)?.as_eq() else { return Ok(None) };
                let function = p.resolve(function)?;
                let term = p.resolve(term)?;
                let prop = Term::equals(function, Term::lambda(&[var], new)?)?;
                let functions = Known { prop, proof: p.step(Step::Abstraction(var, bodies.proof)) };
                let motive = abstract_term(p, function, term)?;
                Ok(Some((p.under(motive, functions)?, premises)))
            };
            if let Some(found) = p.search(inside)? {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }
}
