//! Introducing the modality of the conclusion.

use irisrs_kernel::Term;
use irisrs_prover::{
    Constant, Cursor, Entry, Failure, Goal, Parsed, Pf, Prover, Result, Sequent, Transparency,
    connectives, leaves, make, right_side,
};
use irisrs_syntax::level;

use crate::programs::Programs;
use crate::{in_proof_mode, library, moves};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "iModIntro",
        "introduces `|={E}=>`, `▷`, `<affine>`, `□`, or `<affine> □` at once",
        i_mod_intro,
    ),
    Entry("iNext", "`iNext n`: introduces `▷`, and strips one from each hypothesis", |parser| {
        let times = parser.number().ok();
        in_proof_mode(move |p, goal| {
            if times.is_none()
                && let Some(goal) = iterated_later_intro(p, &goal)?
            {
                return Ok(vec![goal]);
            }
            Ok(vec![(0..times.unwrap_or(1)).try_fold(goal, |goal, _| next(p, goal))?])
        })
    }),
];

/// A term after it says what the conclusion must look like.
fn i_mod_intro(parser: &mut dyn Cursor) -> Parsed {
    let shape = parser.peek("(").then(|| parser.expr(level::APPLICATION)).transpose()?;
    in_proof_mode(move |p, goal| {
        if let Some(expr) = &shape {
            let conclusion = p.sequent(&goal)?.conclusion;
            let shape = p.term(&goal.context, expr, Some(conclusion.ty()))?;
            if !p.unify(shape, conclusion)? {
                return Err(p.failure("the conclusion {} is not {}", &[conclusion, shape]));
            }
        }
        Ok(vec![mod_intro(p, &goal)?])
    })
}

/// The goal that introducing `<affine> □` left, if that was the last modality introduced.
#[derive(Clone, Default)]
struct BoxedLast(Option<Pf>);

/// The tactic `iModIntro`.
pub fn mod_intro(p: &mut Prover, goal: &Goal) -> Result<Goal> {
    if let Some(ended) = (p.given::<Programs>()?.end_run)(p, goal)? {
        return Ok(ended);
    }
    let conclusion = p.sequent(goal)?.conclusion;
    if let Some([inner]) = conclusion.args_of(p.constant(library::bi_absorbingly)?) {
        return absorbingly_intro(p, goal, inner);
    }
    if let Some(next) = box_intro(p, goal)? {
        return Ok(next);
    }
    if let Some(next) = iterated_later_intro(p, goal)? {
        return Ok(next);
    }
    if let Some(next) = conditional_box_intro(p, goal)? {
        return Ok(next);
    }
    if let Some(([inner], from)) = moves::ask(p, goal, library::FromModal, &[conclusion])? {
        return moves::strengthen(p, goal, inner, from);
    }
    if let Some(next) = later_intro(p, goal)? {
        return Ok(next);
    }
    // `<affine> □` is one modality to some and two to others, so it may be introduced twice.
    if p.store.memo::<BoxedLast>().0.take() == Some(goal.hole) {
        return Ok(goal.clone());
    }
    let c = connectives();
    let head = conclusion.head().as_const();
    Err(if head == Some(c.step_shift) {
        Failure::new("a step shift has no introduction rule")
            .hint("pay for the step with a `src_…` tactic, or with `iMod` on a step shift")
    } else if let Some([from, to, _]) = conclusion.args_of(c.view_shift) {
        p.failure("the view shift changes the mask from {} to {}", &[from, to])
            .hint("first close the invariants that are open")
    } else {
        p.failure("the conclusion {} has no modality", &[conclusion])
    })
}

/// `prop` with the definitions at its head unfolded.
pub fn exposed(p: &mut Prover, mut prop: Term) -> Result<Term> {
    while let Some(unfolded) = p.head_step(Transparency::Instances, prop)? {
        prop = right_side(&unfolded);
    }
    Ok(prop)
}

/// Introduces `<absorb>`. If `<affine>` or `□` comes next, that is introduced too, and
/// `<absorb>` first takes up the hypotheses that would be in its way.
fn absorbingly_intro(p: &mut Prover, goal: &Goal, inner: Term) -> Result<Goal> {
    let head = exposed(p, inner)?.head().as_const();
    let c = connectives();
    if head != Some(c.affine) && head != Some(c.always) {
        let entails = p.lemma(library::absorbingly_intro, &[inner], &[])?;
        return moves::strengthen(p, goal, inner, entails);
    }
    let goal = clear_unless(p, goal.clone(), library::Persistent)?;
    let goal = absorb(p, goal, inner)?;
    Ok(box_intro(p, &goal)?.unwrap_or(goal))
}

/// Turns the conclusion `<absorb> inner` into `inner`, without the hypotheses that are not affine.
pub(crate) fn absorb(p: &mut Prover, goal: Goal, inner: Term) -> Result<Goal> {
    let goal = clear_unless(p, goal, library::Affine)?;
    let entails = p.lemma(library::absorbingly_intro, &[inner], &[])?;
    moves::strengthen(p, &goal, inner, entails)
}

/// Drops the spatial hypotheses that are not of `class`.
fn clear_unless(p: &mut Prover, mut goal: Goal, class: Constant) -> Result<Goal> {
    for leaf in leaves(p.sequent(&goal)?.spatial) {
        if moves::property(p, &goal, class, leaf.prop)?.is_none() {
            let held = moves::take(p, &goal, (leaf, false), false)?;
            goal = moves::drop_held(p, held)?;
        }
    }
    Ok(goal)
}

/// Introduces `▷`, and an `<affine>` before it, as the contents of invariants have.
pub fn next(p: &mut Prover, mut goal: Goal) -> Result<Goal> {
    let conclusion = p.sequent(&goal)?.conclusion;
    if exposed(p, conclusion)?.head().as_const() == Some(connectives().affine) {
        goal = box_intro(p, &goal)?.unwrap_or(goal);
    }
    let next = later_intro(p, &goal)?;
    next.ok_or_else(|| p.failure("the conclusion {} is not under `▷`", &[conclusion]))
}

/// Introduces `<affine>`, `□`, or both, also where a definition hides them.
fn box_intro(p: &mut Prover, goal: &Goal) -> Result<Option<Goal>> {
    let mut conclusion = exposed(p, p.sequent(goal)?.conclusion)?;
    let c = connectives();
    let mut goal = goal.clone();
    let mut introduced = 0;
    let modalities = [
        (
            c.affine,
            library::Affine,
            "is not affine, so `<affine>` cannot be introduced",
            library::tac_affinely_intro,
        ),
        (
            c.always,
            library::Persistent,
            "is not persistent, so `□` cannot be introduced",
            library::tac_always_intro,
        ),
    ];
    for (modality, class, complaint, lemma) in modalities {
        if let Some([inner]) = conclusion.args_of(modality) {
            let allowed = moves::all_spatial(p, &goal, class, complaint)?;
            (goal, conclusion, introduced) = (
                moves::conclude(p, &goal, inner, lemma, &[inner], &[allowed])?,
                inner,
                introduced + 1,
            );
        }
    }
    if introduced == 2 {
        p.store.memo::<BoxedLast>().0 = Some(goal.hole);
    }
    Ok((introduced > 0).then_some(goal))
}

/// Introduces `□?b` or `<affine>?b`. Unless `b` is `false`, that asks what the modality itself does.
fn conditional_box_intro(p: &mut Prover, goal: &Goal) -> Result<Option<Goal>> {
    let conclusion = p.sequent(goal)?.conclusion;
    let c = connectives();
    let conditionals = [
        (library::bi_always_if, c.always, library::always_always_if),
        (library::bi_affinely_if, c.affine, library::affinely_affinely_if),
    ];
    for (conditional, modality, lemma) in conditionals {
        if conditional.is_head_of(conclusion)
            && let [condition, inner] = conclusion.spine().1[..]
            && moves::ask::<1>(p, goal, library::FromModal, &[conclusion])?.is_none()
        {
            let entails = p.lemma(lemma, &[condition, inner], &[])?;
            let goal = moves::strengthen(p, goal, make(modality, &[inner])?, entails)?;
            return box_intro(p, &goal);
        }
    }
    Ok(None)
}

/// Introduces all of `▷^n`, if the conclusion is that, and strips as many from each hypothesis.
fn iterated_later_intro(p: &mut Prover, goal: &Goal) -> Result<Option<Goal>> {
    let old = p.sequent(goal)?;
    let later = p.constant(library::bi_laterN).ok();
    let Some([times, conclusion]) = later.and_then(|later| old.conclusion.args_of(later)) else {
        return Ok(None);
    };
    let (intuitionistic, first) =
        stripped(p, goal, library::IntoLaterN, &[times, old.intuitionistic])?;
    let (spatial, second) = stripped(p, goal, library::IntoLaterN, &[times, old.spatial])?;
    let new = Sequent { intuitionistic, spatial, conclusion };
    let terms = [times, intuitionistic, spatial, conclusion];
    moves::replace_sequent(p, goal, new, library::tac_laterN_intro, &terms, &[first, second])
        .map(Some)
}

/// Introduces `▷`, if the conclusion is under one.
pub fn later_intro(p: &mut Prover, goal: &Goal) -> Result<Option<Goal>> {
    let old = p.sequent(goal)?;
    let Some(([conclusion], from)) = moves::ask(p, goal, library::FromLater, &[old.conclusion])?
    else {
        return Ok(None);
    };
    let (intuitionistic, first) = stripped(p, goal, library::IntoLater, &[old.intuitionistic])?;
    let (spatial, second) = stripped(p, goal, library::IntoLater, &[old.spatial])?;
    let terms = [old.conclusion, intuitionistic, spatial, conclusion];
    moves::replace_sequent(
        p,
        goal,
        Sequent { intuitionistic, spatial, conclusion },
        library::tac_later_intro,
        &terms,
        &[from, first, second],
    )
    .map(Some)
}

/// What `class` makes of the context that is the last of `inputs`, when that goes under `▷`.
fn stripped(p: &mut Prover, goal: &Goal, class: Constant, inputs: &[Term]) -> Result<(Term, Pf)> {
    let found = moves::ask(p, goal, class, inputs)?;
    let ([context], proof) =
        found.ok_or_else(|| Failure::new("the context cannot go under `▷`"))?;
    Ok((context, proof))
}
