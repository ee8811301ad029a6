//! Opening an invariant.

use irisrs_kernel::Term;
use irisrs_prover::{
    Constant, Cursor, Entry, Failure, Goal, Outcome, Parsed, Pf, Prover, Result, connectives,
    leaves,
};
use irisrs_pure as pure;
use irisrs_syntax::Expr;

use crate::moves::Held;
use crate::patterns::{
    Binding, Intro, Label, Pattern, Premise, PremiseKind, Supply, label, supplies,
};
use crate::{in_proof_mode, intro, library, moves, specialize};

pub(crate) const TACTICS: &[Entry] = &[Entry(
    "iInv",
    "`iInv \"H\" as (x) \"HP\" \"Hclose\"`, `iInv N with \"Hown\" as \"HP\"`: opens an invariant",
    i_inv,
)];

/// How the user says which invariant is meant.
enum Choice {
    Hypothesis(Label),
    Namespace(Expr),
}

fn i_inv(parser: &mut dyn Cursor) -> Parsed {
    let choice = if parser.at_string() {
        Choice::Hypothesis(label(parser)?)
    } else {
        Choice::Namespace(parser.expr(19)?)
    };
    let given = parser.eat("with").then(|| supplies(parser)).transpose()?;
    let binding = Binding::read(parser, "as")?;
    let close = parser.at_string().then(|| label(parser)).transpose()?;
    in_proof_mode(move |p, goal| {
        let held = match &choice {
            Choice::Hypothesis(name) => moves::take_named(p, &goal, name, true)?,
            Choice::Namespace(expr) => take_invariant(p, &goal, expr)?,
        };
        let leaves_conditions = p.edition().leaves_side_conditions();
        let how = Opening {
            given: given.as_deref(),
            binding: &binding,
            close: close.as_ref(),
            leaves_conditions,
        };
        open(p, held, how)
    })
}

/// Holds the one hypothesis that is an invariant of the namespace `expr`.
fn take_invariant(p: &mut Prover, goal: &Goal, expr: &Expr) -> Result<Held> {
    let root = p.constant(library::nroot)?;
    let namespace = p.term(&goal.context, expr, Some(root.ty()))?;
    let sequent = p.sequent(goal)?;
    for intuitionistic in [true, false] {
        for leaf in leaves(sequent.context(intuitionistic)) {
            let inputs = [leaf.prop, namespace];
            if moves::ask::<1>(p, goal, library::IntoInv, &inputs)?.is_some()
                || (has_accessors(p)
                    && moves::ask::<3>(p, goal, library::IntoAcc, &inputs)?.is_some())
            {
                return moves::take(p, goal, (leaf, intuitionistic), true);
            }
        }
    }
    Err(p.failure("no hypothesis is an invariant of the namespace {}", &[namespace]))
}

/// The outputs of `OpenAround` or `OweAround` for a conclusion.
pub fn around(
    p: &mut Prover,
    goal: &Goal,
    class: Constant,
    conclusion: Term,
) -> Result<([Term; 3], Pf)> {
    moves::ask(p, goal, class, &[conclusion])?.ok_or_else(|| {
        p.failure("an invariant cannot be opened around {}", &[conclusion])
            .hint("the goal must be a shift, or a `WP` or `SWP` of an atomic step")
    })
}

/// Proves that the step is atomic and the namespace in the mask, or says which is not.
pub fn may_open(
    p: &mut Prover,
    atomic: &Goal,
    enabled: &Goal,
    [condition, namespace, mask]: [Term; 3],
) -> Result<()> {
    if !pure::side_condition(p, atomic)? {
        return Err(p
            .failure(
                "an invariant stays open for one atomic step, and {} is not known",
                &[condition],
            )
            .hint("first focus on the step, with `wp_bind`"));
    }
    if !pure::side_condition(p, enabled)? {
        return Err(p
            .failure("the namespace {} is not known to be in the mask {}", &[namespace, mask])
            .hint("an invariant that is open cannot be opened again, nor can another of its namespace"));
    }
    Ok(())
}

/// What the user asks of `iInv`.
#[derive(Clone, Copy)]
struct Opening<'a> {
    /// What follows `with`.
    given: Option<&'a [Supply]>,
    binding: &'a Binding,
    close: Option<&'a Label>,
    /// Whether the side conditions that are not easy become goals, and no failure.
    leaves_conditions: bool,
}

/// Opens the invariant that is held. Without `close`, the conclusion owes its content.
pub fn open_invariant(
    p: &mut Prover,
    held: Held,
    binding: &Binding,
    close: Option<&Label>,
) -> Outcome {
    open(p, held, Opening { given: None, binding, close, leaves_conditions: false })
}

fn has_accessors(p: &Prover) -> bool {
    p.constant(library::IntoAcc).is_ok()
}

/// What an instance says of an invariant.
struct Invariant {
    /// The outputs of the instance. The first is the namespace.
    parts: Vec<Term>,
    instance: Pf,
    /// Whether it takes a resource to open it.
    has_key: bool,
}

fn as_invariant(p: &mut Prover, held: &Held) -> Result<Invariant> {
    if let Some((parts, instance)) = moves::ask::<2>(p, &held.goal, library::IntoInv, &[held.prop])?
    {
        return Ok(Invariant { parts: parts.into(), instance, has_key: false });
    }
    if has_accessors(p)
        && let Some((parts, instance)) =
            moves::ask::<4>(p, &held.goal, library::IntoAcc, &[held.prop])?
    {
        return Ok(Invariant { parts: parts.into(), instance, has_key: true });
    }
    Err(p.failure(format!("{} is not an invariant", held.described()), &[held.prop]))
}

fn open(p: &mut Prover, held: Held, how: Opening) -> Outcome {
    let held = moves::spatial(p, held)?;
    let goal = &held.goal;
    let invariant = as_invariant(p, &held)?;
    if how.given.is_some() && !invariant.has_key {
        return Err(p
            .failure(format!("{} is opened with nothing", held.described()), &[held.prop])
            .hint("leave out `with`"));
    }
    let (class, lemma) = match (how.close.is_some(), invariant.has_key) {
        (true, false) => (library::OpenAround, library::tac_inv_open),
        (true, true) => (library::OpenAround, library::tac_acc_open),
        (false, false) => (library::OweAround, library::tac_inv_owe),
        (false, true) => (library::OweAround, library::tac_acc_owe),
    };
    let ([mask, condition, next], opens) = around(p, goal, class, held.rest)?;
    let lemma = p.use_fact(p.fact(lemma)?)?;
    let terms = [&[held.prop], &invariant.parts[..], &[held.rest, mask, condition, next]].concat();
    let lemma = p.specialize(lemma, &terms)?;
    let rule = p.open_all(&goal.context, lemma.into())?;
    let (Some([opened, _]), [first, second, atomic, enabled]) =
        (p.resolve(rule.known.prop)?.args_of(connectives().entails), &rule.premises[..])
    else {
        return Err(Failure::new("the library's lemma for `iInv` has the wrong form"));
    };
    p.close(first, invariant.instance);
    p.close(second, opens);
    let mut left = Vec::new();
    if how.leaves_conditions {
        for side in [enabled, atomic] {
            if !pure::side_condition(p, side)? {
                left.push(p.refresh(side.clone())?);
            }
        }
    } else {
        may_open(p, atomic, enabled, [condition, invariant.parts[0], mask])?;
    }
    let mut goal = moves::strengthen(p, goal, opened, rule.known.proof)?;
    if invariant.has_key {
        goal = give_key(p, &goal, how.given, &mut left)?;
    }
    let mut patterns = vec![how.binding.pattern.clone()];
    if let Some(close) = how.close {
        // The conclusion is `∀ ι, content -∗ close -∗ …`.
        patterns.insert(0, Pattern::Pure(pure::Pattern::Any));
        patterns.push(Pattern::Name(close.clone()));
    }
    let items: Vec<Intro> = patterns.into_iter().map(Intro::Pattern).collect();
    let goals = intro::intro_items(p, vec![goal], &items)?;
    left.extend(intro::intro_items(p, goals, &how.binding.then)?);
    Ok(left)
}

/// Proves the first half of the conclusion `key ∗ rest` by what is `given`, or else by framing.
fn give_key(
    p: &mut Prover,
    goal: &Goal,
    given: Option<&[Supply]>,
    left: &mut Vec<Goal>,
) -> Result<Goal> {
    let conclusion = p.sequent(goal)?.conclusion;
    let [key, rest] = conclusion.args_of(connectives().sep).ok_or_else(|| p.unsolved(goal))?;
    let by_framing =
        [Supply::Goal(Premise { framed: true, ..Premise::bare(PremiseKind::Spatial) })];
    let (held, premises) = specialize::hold_supplied(p, goal, key, given.unwrap_or(&by_framing))?;
    left.extend(premises);
    let held = moves::spatial(p, held)?;
    let conclusion = p.resolve(conclusion)?;
    let same = p.lemma(library::same, &[conclusion], &[])?;
    let rest = p.resolve(rest)?;
    moves::conclude(
        p,
        &held.goal,
        rest,
        library::tac_frame,
        &[held.prop, conclusion, rest],
        &[same],
    )
}
