//! Finding an instance of an equation, and replacing it. `↔` and `⊣⊢` are equations, so they
//! rewrite under any connective and any binder.

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Name, Term, Var, View};
use irisrs_prover::{
    Applied, Context, Cursor, Entry, Failure, Goal, Known, Outcome, Parsed, Prover, Result, Step,
    Transparency, abstract_term, binder_of, conclusion_of, connectives, head_const,
    is_assertion_goal, run,
};
use irisrs_syntax::level;

use crate::place::{Place, Places};
use crate::selection::Region;
use crate::{Entailments, Rewriting, apply, auto, by_clause, names, place, reduce};

pub(crate) const TACTICS: &[Entry] = &[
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

fn replace(parser: &mut dyn Cursor) -> Parsed {
    let old = parser.expr(level::TERM)?;
    parser.expect("with")?;
    let new = parser.expr(level::TERM)?;
    let places = Places::read(parser)?;
    let at = reduce::occurrences(parser);
    let by = by_clause(parser)?;
    run(move |p, goal| {
        let old = p.term(&goal.context, &old, None)?;
        let new = p.term(&goal.context, &new, Some(old.ty()))?;
        let old = find_instance(p, &goal, old)?;
        let side = p.subgoal(&goal.context, Term::equals(p.resolve(new)?, old)?);
        let equation = p.flip(Known { prop: side.target, proof: side.hole })?;
        let replace = |p: &mut Prover, goal| {
            Ok(vec![place::replace_occurrences(p, goal, &places, equation, &at)?])
        };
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

pub(crate) fn rewrite_known_in_target(
    p: &mut Prover,
    goal: Goal,
    known: Known,
    backwards: bool,
    occurrences: &[u64],
) -> Outcome {
    let (goal, premises) =
        rewrite_once(p, goal, Place::Target, known.into(), backwards, occurrences)?;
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
    let rule = expose_entailment(p, &goal.context, rule)?;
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

fn is_entailment(rule: Term) -> bool {
    head_const(conclusion_of(rule)) == Some(connectives().entails)
}

/// The entailment that a rule is defined as, as by a class. Any other rule stays as it is.
fn expose_entailment(p: &mut Prover, context: &Context, rule: Applied) -> Result<Applied> {
    let is_plain = |prop: Term| is_entailment(prop) || conclusion_of(prop).as_eq().is_some();
    if is_plain(rule.known.prop) {
        return Ok(rule);
    }
    let unfold = |p: &mut Prover| {
        let mut applied = Applied { known: rule.known, premises: rule.premises.clone() };
        while !is_plain(applied.known.prop) {
            applied = p.open_all(context, applied)?;
            let Some(known) = p.unfold_known(applied.known)? else { return Ok(None) };
            applied.known = known;
        }
        Ok(is_entailment(applied.known.prop).then_some(applied))
    };
    Ok(p.search(unfold)?.unwrap_or(rule))
}

/// As [`rewrite_once`], in a part of what is at `place`.
pub(crate) fn rewrite_region(
    p: &mut Prover,
    goal: Goal,
    (place, region): (Place, Region),
    rule: Applied,
    backwards: bool,
    occurrences: &[u64],
) -> Result<(Goal, Vec<Goal>)> {
    let rule = expose_entailment(p, &goal.context, rule)?;
    let site = Site { rule: rule.known, backwards, occurrences };
    let is_one_way = is_entailment(rule.known.prop);
    let (opened, pattern) = if is_one_way {
        let opened = p.open_all(&goal.context, rule.known.into())?;
        let known = p.as_entailment(opened.known)?;
        (Applied { known, ..opened }, known.prop.spine().1[usize::from(backwards)])
    } else {
        site.open(p, &goal.context)?
    };
    let instance = if region.is_exact {
        p.unify(pattern, region.part)?.then_some(region.part)
    } else {
        first_match(p, pattern, region.part)?
    };
    let instance =
        instance.ok_or_else(|| p.failure("{} does not match in {}", &[pattern, region.part]))?;
    let known = Known { prop: p.resolve(opened.known.prop)?, ..opened.known };
    let premises = [rule.premises, opened.premises].concat();
    if is_one_way {
        return rewrite_once(p, goal, place, Applied { known, premises }, backwards, occurrences);
    }
    let equation = site.at(p, known, instance, region.part)?;
    let equation = p.under(p.resolve(region.around)?, equation)?;
    Ok((place::replace_at(p, goal, place, equation)?, p.settle(premises)?))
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
    first_match_where(p, pattern, term, &|_| Ok(true))
}

/// As [`first_match`], and passes over a match unless `accept` likes it.
fn first_match_where(
    p: &mut Prover,
    pattern: Term,
    term: Term,
    accept: &dyn Fn(&mut Prover) -> Result<bool>,
) -> Result<Option<Term>> {
    let succeeded = |result: &Result<bool>| matches!(result, Ok(true));
    let usable =
        |part: &Term| part.loose() == 0 && same_key(pattern, *part) && !Prover::is_flexible(*part);
    let candidates: Vec<Term> = term.subterms(|_| true).filter(usable).collect();
    budget::spend(u64::from(term.size()) / 4)?;
    for &part in &candidates {
        let fits =
            |p: &mut Prover| Ok(p.unify_with(Transparency::None, pattern, part)? && accept(p)?);
        if p.undo_unless(fits, succeeded)? {
            return Ok(Some(part));
        }
    }
    for &part in candidates
        .iter()
        .filter(|_| matches!(pattern.view(), View::App(..)) && !Prover::is_flexible(pattern))
    {
        if p.undo_unless(|p| Ok(p.unify_arguments(pattern, part)? && accept(p)?), succeeded)? {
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
        let classes: Vec<&Goal> = premises.iter().filter(|goal| p.is_class(goal.target)).collect();
        let mut instance = None;
        if !classes.is_empty() && p.edition().chooses_as_coq() {
            let has_instances = |p: &mut Prover| {
                let goals = classes.iter().copied().cloned().collect();
                Ok(p.undo_unless(|p| p.settle(goals), |_| false)?.is_empty())
            };
            instance = first_match_where(p, pattern, term, &has_instances)?;
        }
        if instance.is_none() {
            instance = first_match(p, pattern, term)?;
        }
        let Some(instance) = instance else { return Ok(None) };
        Ok(Some((self.at(p, known, instance, term)?, premises)))
    }

    /// That `term` equals itself with `instance` replaced, which is the left side of `rule`.
    fn at(&self, p: &mut Prover, rule: Known, instance: Term, term: Term) -> Result<Known> {
        let instance = p.resolve(instance)?;
        let term = p.resolve(term)?;
        let sides = p.resolve(rule.prop)?.as_eq();
        let (_, new) = sides.ok_or_else(|| p.failure("{} is no equation", &[rule.prop]))?;
        let prop = Term::equals(instance, new)?;
        let equation = Known { prop, proof: p.step(Step::Convert(rule.proof, prop)) };
        let motive = abstract_occurrences(p, instance, term, self.occurrences)?;
        p.under(motive, equation)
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
