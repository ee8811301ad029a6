//! Proving the conclusion by its outermost connective.

use irisrs_kernel::{Term, builtin};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Leaf, Outcome, Parsed, Pf, Prover, Result, Sequent, binder_of,
    boxed, connectives, emp, sep,
};
use irisrs_pure::{commas, operand};
use irisrs_syntax::Expr;

use crate::context::Item;
use crate::patterns::{Label, Selector, labels};
use crate::{context, in_proof_mode, library, moves, tree};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "iSplit",
        "proves `∧`, or a `∗` with an affine, persistent side, by its two halves",
        |_| in_proof_mode(|p, goal| split_and(p, &goal)),
    ),
    Entry(
        "iSplitL",
        "`iSplitL \"H1 H2\"`: proves `∗`, with these hypotheses on the left",
        |parser| split(parser, false),
    ),
    Entry(
        "iSplitR",
        "`iSplitR \"H1 H2\"`: proves `∗`, with these hypotheses on the right",
        |parser| split(parser, true),
    ),
    Entry("iLeft", "proves `∨` by its left side", |_| {
        in_proof_mode(|p, goal| choose_side(p, &goal, 0))
    }),
    Entry("iRight", "proves `∨` by its right side", |_| {
        in_proof_mode(|p, goal| choose_side(p, &goal, 1))
    }),
    Entry("iExists", "`iExists t, _`: gives witnesses", |parser| {
        let exprs = commas(parser, operand)?;
        in_proof_mode(move |p, goal| {
            Ok(vec![exprs.iter().try_fold(goal, |goal, expr| i_exists(p, &goal, Some(expr)))?])
        })
    }),
    Entry(
        "iPureIntro",
        "proves a pure conclusion in the pure logic; spatial hypotheses must be affine",
        |_| in_proof_mode(|p, goal| Ok(vec![pure_intro(p, &goal)?])),
    ),
    Entry("iEmpIntro", "proves `emp`; spatial hypotheses must be affine", |_| {
        in_proof_mode(|p, goal| {
            let conclusion = p.sequent(&goal)?.conclusion;
            if !p.unify(conclusion, emp())? {
                return Err(p.failure("the conclusion {} is not `emp`", &[conclusion]));
            }
            trivially(p, &goal).map(|()| Vec::new())
        })
    }),
    Entry("iExFalso", "replaces the conclusion by `False`", |_| {
        in_proof_mode(|p, goal| {
            let absurd = p.lemma(library::ex_falso, &[p.sequent(&goal)?.conclusion], &[])?;
            Ok(vec![moves::strengthen(p, &goal, connectives().falsity.generic(), absurd)?])
        })
    }),
];

/// Without names, all hypotheses go to the side that the tactic is called after.
fn split(parser: &mut dyn Cursor, right: bool) -> Parsed {
    let named = parser.at_string().then(|| labels(parser)).transpose()?;
    in_proof_mode(move |p, goal| {
        let conclusion = p.sequent(&goal)?.conclusion;
        let (halves, from) = match conclusion.args_of(connectives().sep) {
            Some(halves) => (halves, None),
            None => {
                let found = moves::ask(p, &goal, library::FromSep, &[conclusion])?;
                found
                    .map(|(halves, from)| (halves, Some(from)))
                    .ok_or_else(|| not_a(p, &goal, "∗"))?
            }
        };
        let chosen = spatial_leaves(p, &goal, named.iter().flatten())?;
        Ok(split_sep(p, &goal, halves, from, &chosen, right == named.is_some())?.into())
    })
}

fn not_a(p: &Prover, goal: &Goal, connective: &str) -> Failure {
    let conclusion = p.sequent(goal).map_or(goal.target, |sequent| sequent.conclusion);
    let failure = p.failure(format!("the conclusion {{}} is no `{connective}`"), &[conclusion]);
    if conclusion.head().as_const() == Some(connectives().step_shift) {
        failure.hint("first pay for the step, by `iMod`")
    } else {
        failure
    }
}

/// The spatial ones of the hypotheses named. An intuitionistic one is on both sides anyway.
pub(crate) fn spatial_leaves<'l>(
    p: &Prover,
    goal: &Goal,
    names: impl Iterator<Item = &'l Label>,
) -> Result<Vec<Leaf>> {
    let selection: Vec<_> = names.cloned().map(Selector::Name).collect();
    let spatial = |item| {
        if let Item::Assertion(leaf, false) = item { Some(leaf) } else { None }
    };
    Ok(context::select(p, goal, &selection)?.into_iter().filter_map(spatial).collect())
}

/// Proves a conclusion that is `halves[0] ∗ halves[1]`, or that follows from that by `from`.
/// The first half gets the hypotheses `chosen`, or with `swapped` the second does.
pub fn split_sep(
    p: &mut Prover,
    goal: &Goal,
    halves: [Term; 2],
    from: Option<Pf>,
    chosen: &[Leaf],
    swapped: bool,
) -> Result<[Goal; 2]> {
    let goal = match from {
        Some(from) => moves::strengthen(p, goal, sep(halves[0], halves[1])?, from)?,
        None => goal.clone(),
    };
    let (parts, divided) = tree::divide(p, p.sequent(&goal)?.spatial, chosen, swapped)?;
    let goals = [
        moves::beside(p, &goal, parts[0], halves[0])?,
        moves::beside(p, &goal, parts[1], halves[1])?,
    ];
    moves::finish_by(
        p,
        &goal,
        library::tac_sep,
        &[parts, halves].concat(),
        &[divided, goals[0].hole, goals[1].hole],
    )?;
    Ok(goals)
}

/// The tactic `iSplit`.
pub fn split_and(p: &mut Prover, goal: &Goal) -> Outcome {
    let Sequent { spatial, conclusion, .. } = p.sequent(goal)?;
    if let Some(([a, b], from)) = moves::ask(p, goal, library::FromAnd, &[conclusion])? {
        let goals = vec![moves::beside(p, goal, spatial, a)?, moves::beside(p, goal, spatial, b)?];
        moves::finish_by(
            p,
            goal,
            library::tac_and,
            &[conclusion, a, b],
            &[from, goals[0].hole, goals[1].hole],
        )?;
        return Ok(goals);
    }
    let (halves, from) = moves::ask::<2>(p, goal, library::FromSep, &[conclusion])?
        .ok_or_else(|| not_a(p, goal, "∧"))?;
    let goal = moves::strengthen(p, goal, sep(halves[0], halves[1])?, from)?;
    for side in 0..2 {
        let Some((free, core, proof)) = moves::without_spending(p, &goal, halves[side])? else {
            continue;
        };
        let Some(([], back)) =
            moves::ask(p, &goal, library::FromAssumption, &[boxed(core)?, halves[side]])?
        else {
            continue;
        };
        let other = moves::beside(p, &goal, spatial, halves[1 - side])?;
        moves::finish_by(
            p,
            &goal,
            [library::tac_sep_free_left, library::tac_sep_free_right][side],
            &[core, halves[0], halves[1]],
            &[back, proof, other.hole],
        )?;
        return Ok(if side == 0 { vec![free, other] } else { vec![other, free] });
    }
    let failure = p.failure(
        "neither {} nor {} is both affine and persistent, so they cannot share the hypotheses",
        &halves,
    );
    Err(failure.hint("divide them, by `iSplitL` or `iSplitR`"))
}

pub(crate) fn choose_side(p: &mut Prover, goal: &Goal, side: usize) -> Outcome {
    let conclusion = p.sequent(goal)?.conclusion;
    let (sides, from) = moves::ask::<2>(p, goal, library::FromOr, &[conclusion])?
        .ok_or_else(|| not_a(p, goal, "∨"))?;
    let entails = p.lemma(
        [library::side_left, library::side_right][side],
        &[conclusion, sides[0], sides[1]],
        &[from],
    )?;
    Ok(vec![moves::strengthen(p, goal, sides[side], entails)?])
}

/// Gives the conclusion a witness: `expr`, or else a unification variable.
pub fn i_exists(p: &mut Prover, goal: &Goal, expr: Option<&Expr>) -> Result<Goal> {
    let conclusion = p.sequent(goal)?.conclusion;
    let ([body], from) = moves::ask(p, goal, library::FromExist, &[conclusion])?
        .ok_or_else(|| not_a(p, goal, "∃"))?;
    let (name, ty) = binder_of(body)?;
    let witness = match expr.filter(|expr| !matches!(expr.kind, irisrs_syntax::ExprKind::Hole)) {
        Some(expr) => p.term(&goal.context, expr, Some(ty))?,
        None => p.meta(name, ty),
    };
    let body = p.resolve(body)?;
    let entails = p.lemma(library::exist_at, &[conclusion, body, witness], &[from])?;
    moves::strengthen(p, goal, body.app(witness)?, entails)
}

/// The tactic `iPureIntro`.
pub fn pure_intro(p: &mut Prover, goal: &Goal) -> Result<Goal> {
    let sequent = p.sequent(goal)?;
    let found = moves::ask(p, goal, library::FromPure, &[sequent.conclusion])?;
    let ([fact], pure) =
        found.ok_or_else(|| p.failure("the conclusion {} is not pure", &[sequent.conclusion]))?;
    let others = moves::discard_spatial(p, goal, sequent.conclusion)?;
    let terms = [sequent.intuitionistic, sequent.spatial, sequent.conclusion, fact];
    p.reduce(goal, fact, |p, holds| {
        p.lemma(library::tac_pure_intro, &terms, &[pure, others, holds])
    })
}

/// Proves a conclusion such as `emp` or `True`, which as a pure fact is `True`.
pub fn trivially(p: &mut Prover, goal: &Goal) -> Result<()> {
    let fact = pure_intro(p, goal)?;
    if fact.target != builtin().truth.generic() {
        return Err(p.unsolved(&fact));
    }
    p.refine(&fact, library::I, &[]).map(drop)
}
