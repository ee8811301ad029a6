//! Framing: cancelling hypotheses against parts of the conclusion.
//!
//! A few passes over the conclusion find, by hashing, the hypotheses that stand in it as they are.
//! Only those that are left are then given to instance search, one by one.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::budget::deep;
use irisrs_kernel::{Const, Origin, Term, View, builtin};
use irisrs_prover::{
    Entry, Goal, Leaf, Outcome, Pf, Prover, Result, Sequent, boxed, connectives, emp, make, sep,
};
use irisrs_pure as pure;

use crate::context::{Item, names_and_selection};
use crate::moves::Held;
use crate::patterns::Selector;
use crate::{context, in_proof_mode, library, modalities, moves, split, tree};

pub(crate) const TACTICS: &[Entry] = &[Entry(
    "iFrame",
    "`iFrame`, `iFrame (H) \"H1 # ∗\"`: cancels hypotheses against the conclusion",
    |parser| {
        if parser.eat("!") {
            return in_proof_mode(frame_with_witnesses);
        }
        let named = parser.peek("(") || parser.at_string();
        let (pure, selection) = if named {
            names_and_selection(parser)?
        } else {
            (Vec::new(), vec![Selector::Spatial])
        };
        in_proof_mode(move |p, mut goal| {
            for item in context::pure_items(p, &goal, &pure)? {
                goal = frame_item(p, goal, item, true)?;
            }
            frame_selection(p, goal, &selection)
        })
    },
)];

/// The state of the pass over the conclusion.
struct Pass {
    /// The hypotheses that may still be framed, by what they say.
    pool: HashMap<Term, VecDeque<Leaf>>,
    /// What is left of the spatial context, or else `<affine> □` of the intuitionistic one.
    spatial: Term,
    /// The intuitionistic context, if the hypotheses are from that.
    copied_from: Option<Term>,
    /// Whether it looks under `▷`.
    under_later: bool,
    /// The names of the intuitionistic hypotheses that have been framed.
    framed: HashSet<&'static str>,
}

/// Frames what a selection picks. A hypothesis that is named must be framed.
pub fn frame_selection(p: &mut Prover, goal: Goal, selection: &[Selector]) -> Outcome {
    let goal = frame_all(p, goal, selection)?;
    finish_frame(p, goal)
}

/// A bare `iFrame`.
pub fn frame_spatial(p: &mut Prover, goal: Goal) -> Outcome {
    frame_selection(p, goal, &[Selector::Spatial])
}

fn frame_all(p: &mut Prover, mut goal: Goal, selection: &[Selector]) -> Result<Goal> {
    let newest_first = p.edition().frames_as_iris();
    let items = context::select_in_order(p, &goal, selection, newest_first)?;
    let mut named: HashSet<&str> =
        selection
            .iter()
            .filter_map(|s| {
                if let Selector::Name(label) = s { Some(label.name.as_str()) } else { None }
            })
            .collect();
    // A hypothesis is worth more outside `▷`, so it goes there if it can.
    for under_later in [false, true] {
        goal = frame_verbatim(p, goal, &items, false, under_later)?.0;
    }
    let first_copy = items.iter().position(|item| matches!(item, Item::Assertion(_, true)));
    for (position, &item) in items.iter().enumerate() {
        if first_copy == Some(position) {
            let framed;
            (goal, framed) = frame_verbatim(p, goal, &items, true, true)?;
            named.retain(|name| !framed.contains(name));
        }
        let required = matches!(item, Item::Assertion(leaf, _) if named.contains(leaf.name));
        if !matches!(item, Item::Assertion(leaf, _) if p.sequent(&goal)?.find(leaf.name).is_none())
        {
            goal = frame_item(p, goal, item, required)?;
        }
    }
    Ok(goal)
}

/// Frames the spatial hypotheses, and chooses witnesses for those that cannot do without.
fn frame_with_witnesses(p: &mut Prover, goal: Goal) -> Outcome {
    let mut goal = frame_all(p, goal, &[Selector::Spatial])?;
    for item in context::select(p, &goal, &[Selector::Spatial])? {
        goal = p.attempt(|p| frame_item(p, goal.clone(), item, true))?.unwrap_or(goal);
    }
    finish_frame(p, goal)
}

/// Closes the goal if nothing is left of it, and nothing that is left over stands in the way.
fn finish_frame(p: &mut Prover, goal: Goal) -> Outcome {
    let mut conclusion = p.sequent(&goal)?.conclusion;
    let branches = |head: Const| head == builtin().ite || matches!(head.origin(), Origin::Case(_));
    if p.edition().frames_as_iris() && conclusion.head().as_const().is_some_and(branches) {
        conclusion = modalities::exposed(p, conclusion)?;
    }
    let nothing = conclusion == emp() || conclusion == connectives().truth.generic();
    Ok(if nothing && p.attempt(|p| split::trivially(p, &goal))?.is_some() {
        Vec::new()
    } else {
        vec![goal]
    })
}

/// One pass, for the items of one context. Gives the names of those that it has copied.
fn frame_verbatim(
    p: &mut Prover,
    goal: Goal,
    items: &[Item],
    intuitionistic: bool,
    under_later: bool,
) -> Result<(Goal, HashSet<&'static str>)> {
    let old = p.sequent(&goal)?;
    let mut pass = Pass {
        pool: HashMap::new(),
        spatial: if intuitionistic { boxed(old.intuitionistic)? } else { old.spatial },
        copied_from: intuitionistic.then_some(old.intuitionistic),
        under_later,
        framed: HashSet::new(),
    };
    for item in items {
        if let Item::Assertion(leaf, kind) = *item
            && kind == intuitionistic
            && old.find(leaf.name).is_some()
        {
            pass.pool.entry(leaf.prop).or_default().push_back(leaf);
        }
    }
    let Some((conclusion, proof)) = cancel(p, &mut pass, old.conclusion)? else {
        return Ok((goal, pass.framed));
    };
    let goal = if intuitionistic {
        let terms = [old.conclusion, conclusion];
        moves::conclude(p, &goal, conclusion, library::tac_cancel_copies, &terms, &[proof])?
    } else {
        let new = Sequent { spatial: pass.spatial, conclusion, ..old };
        let terms = [new.spatial, old.conclusion, conclusion];
        moves::replace_sequent(p, &goal, new, library::tac_cancel, &terms, &[proof])?
    };
    Ok((goal, pass.framed))
}

/// What is left of `prop`, and the proof of `Cancels before after prop left`, if anything goes.
fn cancel(p: &mut Prover, pass: &mut Pass, prop: Term) -> Result<Option<(Term, Pf)>> {
    let before = pass.spatial;
    let c = connectives();
    if pass.pool.is_empty() {
        return Ok(None);
    }
    if let Some(context) = pass.copied_from
        && let Some(&leaf) = pass.pool.get(&prop).and_then(VecDeque::front)
    {
        pass.framed.insert(leaf.name);
        let (others, removed) = tree::remove_leaf(p, true, context, leaf)?;
        let proof = p.lemma(library::cancels_copy, &[context, others, prop], &[removed])?;
        return Ok(Some((emp(), proof)));
    }
    if let Some(queue) = pass.pool.get_mut(&prop)
        && let Some(leaf) = queue.pop_front()
    {
        if queue.is_empty() {
            pass.pool.remove(&prop);
        }
        let removed;
        (pass.spatial, removed) = tree::remove_leaf(p, false, before, leaf)?;
        return Ok(Some((
            emp(),
            p.lemma(library::cancels_here, &[before, pass.spatial, prop], &[removed])?,
        )));
    }
    if let Some([from, to, inner]) = prop.args_of(c.view_shift) {
        let Some((left, proof)) = deep(|| cancel(p, pass, inner))? else { return Ok(None) };
        let proof = p.lemma(
            library::cancels_pvs,
            &[before, pass.spatial, from, to, inner, left],
            &[proof],
        )?;
        return Ok(Some((make(c.view_shift, &[from, to, left])?, proof)));
    }
    if let Some([inner]) = prop.args_of(c.later).filter(|_| pass.under_later) {
        let Some((left, proof)) = deep(|| cancel(p, pass, inner))? else { return Ok(None) };
        let terms = [before, pass.spatial, inner, left];
        return Ok(Some(if left == emp() {
            (left, p.lemma(library::cancels_later_all, &terms[..3], &[proof])?)
        } else {
            (make(c.later, &[left])?, p.lemma(library::cancels_later, &terms, &[proof])?)
        }));
    }
    let Some([a, b]) = prop.args_of(c.sep) else { return Ok(None) };
    let first = deep(|| cancel(p, pass, a))?;
    let middle = pass.spatial;
    let second = deep(|| cancel(p, pass, b))?;
    if first.is_none() && second.is_none() {
        return Ok(None);
    }
    let mut or_untouched = |part: Option<(Term, Pf)>, spatial, prop| {
        part.map_or_else(
            || Result::Ok((prop, p.lemma(library::cancels_nothing, &[spatial, prop], &[])?)),
            Ok,
        )
    };
    let (a_left, first) = or_untouched(first, before, a)?;
    let (b_left, second) = or_untouched(second, middle, b)?;
    let spatials = [before, middle, pass.spatial, a, b];
    let (name, lefts, left) = match (a_left == emp(), b_left == emp()) {
        (true, _) => (library::cancels_sep_right, vec![b_left], b_left),
        (_, true) => (library::cancels_sep_left, vec![a_left], a_left),
        _ => (library::cancels_sep, vec![a_left, b_left], sep(a_left, b_left)?),
    };
    Ok(Some((left, p.lemma(name, &[&spatials[..], &lefts].concat(), &[first, second])?)))
}

/// Frames one item by instances: a spatial one once, and any other as often as it occurs.
fn frame_item(p: &mut Prover, mut goal: Goal, item: Item, mut required: bool) -> Result<Goal> {
    loop {
        let hold = |p: &mut Prover| match item {
            Item::Assertion(leaf, kind) => moves::take(p, &goal, (leaf, kind), true),
            Item::Pure(hyp) => {
                let valid = p.lemma(library::valid_pure, &[hyp.known.prop], &[hyp.known.proof])?;
                moves::push(p, &goal, make(connectives().pure, &[hyp.known.prop])?, valid)
            }
            Item::Var(var) => {
                Err(p.failure("{} is a variable, and cannot be framed", &[Term::var(var)]))
            }
        };
        let once = |p: &mut Prover| hold(p).and_then(|held| frame_once(p, held, required));
        let framed = if required { Some(once(p)?) } else { p.attempt(once)? };
        let Some(next) = framed else { return Ok(goal) };
        if matches!(item, Item::Assertion(_, false))
            || p.sequent(&next)?.conclusion == p.sequent(&goal)?.conclusion
        {
            return Ok(next);
        }
        (goal, required) = (next, false);
    }
}

/// With `eager`, witnesses are chosen if nothing else lets it be framed.
fn frame_once(p: &mut Prover, held: Held, eager: bool) -> Result<Goal> {
    let resource = held.resource()?;
    for class in [library::Frame, library::FrameExist].into_iter().take(1 + usize::from(eager)) {
        if let Some(([left], frames)) = moves::ask(p, &held.goal, class, &[resource, held.rest])? {
            return moves::conclude(
                p,
                &held.goal,
                left,
                library::tac_frame,
                &[resource, held.rest, left],
                &[frames],
            );
        }
    }
    let failure = p
        .failure(format!("{} cannot be framed in {{}}", held.described()), &[held.prop, held.rest]);
    let steps = |part: Term| {
        part.as_const().is_some_and(|c| c == connectives().step_shift || c == connectives().wp)
    };
    let linear = held.rest.subterms(|_| true).any(steps)
        && moves::property(p, &held.goal, library::Affine, resource)?.is_none();
    Err(if linear {
        failure.hint("only an affine assertion can be framed around a step shift or `WP`")
    } else {
        failure
    })
}

/// The pattern `$`.
pub(crate) fn frame_held(p: &mut Prover, held: Held) -> Outcome {
    if !held.intuitionistic {
        let goal = frame_once(p, held, true)?;
        return finish_frame(p, goal);
    }
    let place = Leaf { prop: held.prop, ..moves::anonymous(p) };
    let goal = moves::put(p, held, place)?;
    let goal = frame_item(p, goal, Item::Assertion(place, true), true)?;
    let spent = moves::take_back(p, &goal, place.name)?;
    let goal = moves::drop_held(p, spent)?;
    finish_frame(p, goal)
}

/// Proves the goal by framing alone.
pub(crate) fn frame_completely(p: &mut Prover, goal: Goal) -> Result<()> {
    let goals =
        frame_selection(p, goal, &[Selector::Spatial, Selector::Intuitionistic, Selector::Pure])?;
    goals.into_iter().try_for_each(|goal| {
        split::pure_intro(p, &goal)
            .and_then(|fact| pure::done(p, fact))
            .map_err(|failure| if failure.is_fatal() { failure } else { p.unsolved(&goal) })
    })
}

/// Proves `P` of the conclusion `P ∗ Q` by framing alone, and leaves `Q`.
pub(crate) fn frame_left(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let conclusion = p.sequent(&goal)?.conclusion;
    let Some([wanted, rest]) = conclusion.args_of(connectives().sep) else { return Ok(goal) };
    let locked = make(p.constant(library::pm_lock)?, &[rest])?;
    let goal =
        moves::conclude(p, &goal, sep(wanted, locked)?, library::tac_lock, &[wanted, rest], &[])?;
    let goal = frame_all(p, goal, &[Selector::Spatial, Selector::Intuitionistic, Selector::Pure])?;
    let (mut goal, conclusion) = (goal.clone(), p.sequent(&goal)?.conclusion);
    let mut locked = conclusion;
    if let Some([left, last]) = conclusion.args_of(connectives().sep) {
        let [side, main] = split::split_sep(p, &goal, [left, last], None, &[], false)?;
        if p.attempt(|p| pure::done(p, side))?.is_none() {
            return Err(p.failure("framing leaves {} of the premise {}", &[left, wanted]));
        }
        (goal, locked) = (main, last);
    }
    let View::App(_, rest) = locked.view() else { return Ok(goal) };
    moves::conclude(p, &goal, rest, library::tac_unlock, &[rest], &[])
}
