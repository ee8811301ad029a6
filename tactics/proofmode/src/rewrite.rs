//! Changing the conclusion or a hypothesis: by a tactic of the pure logic, or by an equation that
//! is itself an assertion.

use irisrs_kernel::{Name, Term};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Outcome, Parsed, Pf, Prover, Result, abstract_term, connectives,
    emp, make, wand,
};
use irisrs_pure as pure;
use irisrs_pure::Pattern;

use crate::context::Item;
use crate::moves::Held;
use crate::patterns::{Selector, selectors};
use crate::specialize::Source;
use crate::{context, destruct, in_proof_mode, library, moves, nonexpansive, specialize};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "iEval",
        "`iEval (rewrite H) in \"H1\"`: runs a rewriting tactic on one assertion",
        |parser| {
            let tactic = parser.simple_tactic()?;
            evaluate(parser, move |p, goal| tactic.run(p, goal))
        },
    ),
    Entry("iSimpl", "`iSimpl in \"H\"`: the same as `iEval (simpl)`", |parser| {
        evaluate(parser, |p, goal| pure::intro_pattern(p, goal, &Pattern::Simpl, None))
    }),
    Entry("iRewrite", "`iRewrite -\"Heq\" in \"H\"`: rewrites with `x ≡ y` or `⌜x = y⌝`", rewrite),
];

fn places(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Option<Vec<Selector>>> {
    parser.eat("in").then(|| selectors(parser)).transpose()
}

fn evaluate(
    parser: &mut dyn Cursor,
    tactic: impl Fn(&mut Prover, Goal) -> Outcome + Send + Sync + 'static,
) -> Parsed {
    let places = places(parser)?;
    in_proof_mode(move |p, goal| evaluate_at(p, goal, places.as_deref(), &tactic))
}

/// `iSimpl`, on the conclusion.
pub(crate) fn simpl_conclusion(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let simpl = |p: &mut Prover, goal| pure::intro_pattern(p, goal, &Pattern::Simpl, None);
    Ok(evaluate_at(p, goal, None, simpl)?.remove(0))
}

/// The changed goal, and then those that `tactic` has left beside it.
fn evaluate_at(
    p: &mut Prover,
    goal: Goal,
    places: Option<&[Selector]>,
    tactic: impl Fn(&mut Prover, Goal) -> Outcome,
) -> Outcome {
    let mut side = Vec::new();
    let goal = at_places(p, goal, places, |p, goal, old| {
        let new = p.meta(Name::new("P"), emp().ty());
        let sides = if places.is_some() { [old, new] } else { [new, old] };
        let link = p.subgoal(&goal.context, make(connectives().entails, &sides)?);
        let outer = std::mem::replace(p.store.memo(), pure::Evaluation(new.as_var()));
        let goals = tactic(p, link.clone());
        *p.store.memo() = outer;
        let mut goals = goals?.into_iter();
        if p.resolve(new)? == new {
            let last = goals.next();
            let last = last.ok_or_else(|| Failure::new("the tactic must leave the assertion"))?;
            p.refine(&last, library::same, &[])?;
        }
        side.extend(goals);
        Ok((p.resolve(new)?, link.hole))
    })?;
    Ok([vec![goal], side].concat())
}

fn rewrite(parser: &mut dyn Cursor) -> Parsed {
    let backwards = parser.eat("<-") || (!parser.eat("->") && parser.eat("-"));
    let source = Source::read(parser)?;
    let places = places(parser)?;
    in_proof_mode(move |p, goal| {
        let work = |p: &mut Prover, goal: &Goal| {
            let (held, premises) = specialize::hold(p, goal, &source, true, false)?;
            Ok((as_equation(p, held)?, premises))
        };
        let (held, premises) =
            specialize::hold_unspent(p, &goal, work)?.map_or_else(|| work(p, &goal), Ok)?;
        let goal = rewrite_internally(p, held, backwards, places.as_deref())?;
        Ok([vec![goal], p.settle(premises)?].concat())
    })
}

/// Replaces the conclusion, or each hypothesis of `places`, by what `change` makes of it. That
/// comes with a proof that it entails the conclusion, or that the hypothesis entails it.
fn at_places(
    p: &mut Prover,
    mut goal: Goal,
    places: Option<&[Selector]>,
    mut change: impl FnMut(&mut Prover, &Goal, Term) -> Result<(Term, Pf)>,
) -> Result<Goal> {
    let Some(selection) = places else {
        let old = p.sequent(&goal)?.conclusion;
        let (new, entails) = change(p, &goal, old)?;
        return moves::strengthen(p, &goal, new, entails);
    };
    for item in context::select(p, &goal, selection)? {
        let Item::Assertion(leaf, kind) = item else {
            return Err(Failure::new("`%` selects no assertions"));
        };
        let held = moves::take(p, &goal, (leaf, kind), false)?;
        let (new, entails) = change(p, &goal, held.prop)?;
        let held = moves::weaken_within(p, held, new, entails)?;
        goal = moves::put(p, held, leaf)?;
    }
    Ok(goal)
}

/// Weakens what is held to `x ≡ y`, with unification variables for its `∀`s.
fn as_equation(p: &mut Prover, held: Held) -> Result<Held> {
    let Some(([x, y], equates)) = moves::ask(p, &held.goal, library::IntoInternalEq, &[held.prop])?
    else {
        return Err(p.failure(format!("{} is no equation", held.described()), &[held.prop]));
    };
    moves::weaken_within(p, held, connectives().equiv.apply(&[x, y])?, equates)
}

/// Uses up the equation that is held, on the conclusion or on each hypothesis of `places`.
fn rewrite_internally(
    p: &mut Prover,
    held: Held,
    backwards: bool,
    places: Option<&[Selector]>,
) -> Result<Goal> {
    let held = destruct::intuitionistic(p, held)?;
    let place = moves::anonymous(p);
    let mut goal = moves::put(p, held, place)?;
    let targets = match places {
        Some(selection) => context::select(p, &goal, selection)?.into_iter().map(Some).collect(),
        None => vec![None],
    };
    for target in targets {
        goal = match target {
            None => rewrite_conclusion(p, &goal, place.name, backwards, None)?,
            Some(Item::Assertion(leaf, _)) if leaf.name == place.name => goal,
            Some(Item::Assertion(leaf, kind)) => {
                let held = moves::take(p, &goal, (leaf, kind), false)?;
                let changed =
                    rewrite_conclusion(p, &held.goal, place.name, backwards, Some(held.rest))?;
                context::restore_items(p, changed, &[Item::Assertion(leaf, kind)])?.remove(0)
            }
            Some(_) => return Err(Failure::new("`%` selects no assertions")),
        };
    }
    let equation = moves::take_back(p, &goal, place.name)?;
    moves::drop_held(p, equation)
}

/// Rewrites with the hypothesis `name` in the conclusion, or in the premise of a wand to `rest`.
fn rewrite_conclusion(
    p: &mut Prover,
    goal: &Goal,
    name: &str,
    backwards: bool,
    rest: Option<Term>,
) -> Result<Goal> {
    let sequent = p.sequent(goal)?;
    let c = connectives();
    let found = sequent.find(name).ok_or_else(|| Failure::new("the equation is lost"))?;
    let sides =
        found.0.prop.args_of::<2>(c.equiv).ok_or_else(|| Failure::new("the equation is lost"))?;
    let part = sequent
        .conclusion
        .args_of(c.wand)
        .filter(|_| rest.is_some())
        .map_or(sequent.conclusion, |[premise, _]| premise);
    let pattern = sides[usize::from(backwards)];
    let replacement = sides[usize::from(!backwards)];
    let instance = pure::first_match(p, pattern, part)?
        .ok_or_else(|| p.failure("found no subterm that matches {}", &[pattern]))?;
    let instance = p.resolve(instance)?;
    let part = p.resolve(part)?;
    let changed = abstract_term(p, instance, part)?.app(p.resolve(replacement)?)?;
    let new = rest.map_or(Ok(changed), |rest| wand(changed, rest))?;
    let held = moves::take(p, goal, found, true)?;
    let dist = nonexpansive::prove_dist(p, goal, held.prop, new, held.rest)?;
    moves::conclude(p, &held.goal, new, library::tac_rewrite, &[held.prop, held.rest, new], &[dist])
}
