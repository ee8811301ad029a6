//! Introducing the modality of the conclusion, and eliminating that of a hypothesis.

use irisrs_kernel::{Term, builtin};
use irisrs_prover::{
    Constant, Cursor, Entry, Failure, Goal, Parsed, Pf, Prover, Result, Sequent, Transparency,
    connectives, leaves, right_side, wand,
};
use irisrs_pure as pure;
use irisrs_syntax::level;

use crate::moves::Held;
use crate::patterns::{Binding, Pattern};
use crate::programs::{Guess, Programs};
use crate::specialize::Source;
use crate::{destruct, in_proof_mode, library, moves, specialize};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "iModIntro",
        "introduces `|={E}=>`, `▷`, `<affine>`, `□`, or `<affine> □` at once",
        i_mod_intro,
    ),
    Entry("iNext", "`iNext n`: introduces `▷`, and strips one from each hypothesis", |parser| {
        let times = parser.number().unwrap_or(1);
        in_proof_mode(move |p, goal| Ok(vec![(0..times).try_fold(goal, |goal, _| next(p, goal))?]))
    }),
    Entry(
        "iMod",
        "`iMod (\"H\" with \"H1\") as \"H\"`: eliminates a shift, or `▷` on something timeless",
        i_mod,
    ),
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

fn i_mod(parser: &mut dyn Cursor) -> Parsed {
    let source = Source::read(parser)?;
    let same_name = source
        .hypothesis()
        .filter(|_| source.is_plain())
        .cloned()
        .map_or(Pattern::Any, Pattern::Name);
    let binding = if parser.peek("as") {
        Binding::read(parser, "as")?
    } else {
        Binding { pattern: same_name, then: Vec::new() }
    };
    in_proof_mode(move |p, goal| {
        let eliminate = |p: &mut Prover, goal: &Goal| {
            let (held, premises) = specialize::hold(p, goal, &source, false, false)?;
            Ok((eliminate_modality(p, held)?, premises))
        };
        // A step shift takes the place of the payment that a program tactic has just chosen.
        let instead = |p: &mut Prover| match p.noted(&goal).map(|Guess(unpaid)| unpaid.clone()) {
            Some(unpaid) if p.reopen(&unpaid) => p.attempt(|p| eliminate(p, &unpaid)),
            _ => Ok(None),
        };
        let (held, premises) = match p.atomically(|p| eliminate(p, &goal)) {
            Err(failure) if !failure.is_fatal() => p.search(instead)?.ok_or(failure)?,
            result => result?,
        };
        let goals = destruct::bind(p, held, &binding)?;
        Ok([p.settle(premises)?, goals].concat())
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

/// Introduces `▷`, if the conclusion is under one.
pub fn later_intro(p: &mut Prover, goal: &Goal) -> Result<Option<Goal>> {
    let old = p.sequent(goal)?;
    let Some(([conclusion], from)) = moves::ask(p, goal, library::FromLater, &[old.conclusion])?
    else {
        return Ok(None);
    };
    let mut strip = |tree| {
        moves::ask::<1>(p, goal, library::IntoLater, &[tree])?
            .ok_or_else(|| Failure::new("the context cannot go under `▷`"))
    };
    let ([intuitionistic], first) = strip(old.intuitionistic)?;
    let ([spatial], second) = strip(old.spatial)?;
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

/// The pattern `>`.
pub fn eliminate_modality(p: &mut Prover, held: Held) -> Result<Held> {
    let goal = held.goal.clone();
    let rest = p.resolve(held.rest)?;
    if let Some(([prop], timeless)) = moves::ask(p, &goal, library::IntoExcept0, &[held.prop])?
        && let Some(([], absorbs)) = moves::ask(p, &goal, library::IsExcept0, &[rest])?
    {
        let timeless = if held.intuitionistic {
            p.lemma(library::box_except_0, &[held.prop, prop], &[timeless])?
        } else {
            timeless
        };
        let old = held.resource()?;
        let new = Held { prop, ..held };
        let terms = [old, new.resource()?, rest];
        return Ok(Held {
            goal: moves::conclude(
                p,
                &goal,
                wand(terms[1], rest)?,
                library::tac_except_0,
                &terms,
                &[timeless, absorbs],
            )?,
            ..new
        });
    }
    let held = moves::spatial(p, held)?;
    for (class, lemma) in
        [(library::ElimModal, library::tac_modal), (library::ElimStep, library::tac_step)]
    {
        let Some(([condition, prop, next], eliminates)) =
            moves::ask(p, &goal, class, &[held.prop, rest])?
        else {
            continue;
        };
        let mut facts = vec![eliminates, modal_condition(p, &goal, condition)?];
        if class == library::ElimStep {
            let complaint =
                "is not affine, and only affine assertions can be carried across a step shift";
            facts.push(moves::all_spatial(p, &held.goal, library::Affine, complaint)?);
        }
        let goal = moves::conclude(
            p,
            &held.goal,
            wand(prop, next)?,
            lemma,
            &[held.prop, rest, condition, prop, next],
            &facts,
        )?;
        return Ok(Held { goal, prop, rest: next, ..held });
    }
    let failure =
        p.failure(format!("{} cannot be eliminated in {{}}", held.described()), &[held.prop, rest]);
    let c = connectives();
    let hint = match held.prop.head().as_const() {
        Some(head) if head == c.step_shift => {
            "a step shift is eliminated when the goal is a step shift from the same mask"
        }
        Some(head) if head == c.view_shift => {
            "a view shift is eliminated when the goal is a shift or a `WP`, with the same mask"
        }
        Some(head) if head == c.later || head == c.affine => {
            "`▷` is eliminated on a timeless assertion, when the goal is a shift, a `WP` or under `▷`"
        }
        _ => "it has no modality",
    };
    Err(failure.hint(hint))
}

fn modal_condition(p: &mut Prover, goal: &Goal, condition: Term) -> Result<Pf> {
    if condition == builtin().truth.generic() {
        return p.lemma(library::I, &[], &[]);
    }
    let side = p.subgoal(&goal.context, condition);
    for part in p.repeat(side.clone(), |p, goal| p.refine(&goal, library::conj, &[]))? {
        if !pure::side_condition(p, &part)? {
            return Err(p
                .failure("the side condition {} could not be proved", &[part.target])
                .hint("prove it first, with `assert`"));
        }
    }
    Ok(side.hole)
}
