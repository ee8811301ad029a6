//! What `done` and `auto` try on a goal that is an entailment.

use irisrs_prover::{
    Failure, Goal, Outcome, Prover, Result, Sequent, connectives, head_const, leaves,
};
use irisrs_pure::{Entailments, Move};

use crate::patterns::Selector;
use crate::{apply, frame, intro, modalities, monotone, moves, split};

/// In the order in which they are tried. Each makes the conclusion smaller.
const MOVES: [Move; 9] = [
    |p, goal| apply::i_assumption(p, &goal).map(|()| Vec::new()),
    |p, goal| Ok(vec![split::pure_intro(p, &goal)?]),
    |p, goal| p.progress(goal, |p, goal| intro::intro_everything(p, goal, true)),
    |p, goal| split::split_and(p, &goal),
    |p, goal| p.progress(goal, |p, goal| Ok(vec![modalities::mod_intro(p, &goal)?])),
    |p, goal| Ok(vec![split::i_exists(p, &goal, None)?]),
    |p, goal| split::choose_side(p, &goal, 0),
    |p, goal| split::choose_side(p, &goal, 1),
    |p, goal| {
        p.progress(goal, |p, goal| {
            frame::frame_selection(p, goal, &[Selector::Spatial, Selector::Intuitionistic])
        })
    },
];

/// The proof mode, for the tactics of the pure logic.
pub const ENTAILMENTS: Entailments = Entailments {
    start: intro::start_proof,
    moves: &MOVES,
    easy_step: easy_assertion,
    left_over,
    rewrite: monotone::rewrite_monotone,
    leave,
};

fn leave(p: &mut Prover, goal: Goal) -> Result<Goal> {
    match p.attempt(|p| split::pure_intro(p, &goal))? {
        Some(fact) => Ok(fact),
        None => intro::stop_proof(p, goal),
    }
}

/// Why a goal is not done, if that is only because of a hypothesis that cannot be dropped.
fn left_over(p: &mut Prover, goal: &Goal) -> Result<Option<Failure>> {
    let Some(Sequent { spatial, conclusion, .. }) = Sequent::of(goal.target) else {
        return Ok(None);
    };
    let used = leaves(spatial).into_iter().find(|leaf| leaf.prop == conclusion);
    let c = connectives();
    if used.is_none() && ![Some(c.pure), Some(c.emp)].contains(&head_const(conclusion)) {
        return Ok(None);
    }
    let discard = |p: &mut Prover| {
        let held = used.map(|leaf| moves::take(p, goal, (leaf, false), false)).transpose()?;
        moves::discard_spatial(p, held.as_ref().map_or(goal, |held| &held.goal), conclusion)
    };
    Ok(p.undo_unless(discard, |_| false).err())
}

/// One step of `done`: a hypothesis, a pure fact, an introduction, or witnesses that let all
/// of the conclusion be framed.
fn easy_assertion(p: &mut Prover, goal: &Goal) -> Outcome {
    let goal = intro::start_proof(p, goal.clone())?;
    for step in &MOVES[..3] {
        if let Some(goals) = p.attempt(|p| step(p, goal.clone()))? {
            return Ok(goals);
        }
    }
    let mut goal = split::i_exists(p, &goal, None)?;
    while let Some(next) = p.attempt(|p| split::i_exists(p, &goal, None))? {
        goal = next;
    }
    frame::frame_completely(p, goal).map(|()| Vec::new())
}
