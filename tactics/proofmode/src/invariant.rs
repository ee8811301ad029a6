//! Opening an invariant.

use irisrs_kernel::Term;
use irisrs_prover::{
    Constant, Cursor, Entry, Failure, Goal, Outcome, Parsed, Pf, Prover, Result, connectives,
    leaves,
};
use irisrs_pure as pure;
use irisrs_syntax::Expr;

use crate::moves::Held;
use crate::patterns::{Binding, Intro, Label, Pattern, label};
use crate::{in_proof_mode, intro, library, moves};

pub(crate) const TACTICS: &[Entry] = &[Entry(
    "iInv",
    "`iInv \"H\" as (x) \"HP\" \"Hclose\"`, `iInv N as \"HP\"`: opens an invariant",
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
    let binding = Binding::read(parser, "as")?;
    let close = parser.at_string().then(|| label(parser)).transpose()?;
    in_proof_mode(move |p, goal| {
        let held = match &choice {
            Choice::Hypothesis(name) => moves::take_named(p, &goal, name, true)?,
            Choice::Namespace(expr) => take_invariant(p, &goal, expr)?,
        };
        open_invariant(p, held, &binding, close.as_ref())
    })
}

/// Holds the one hypothesis that is an invariant of the namespace `expr`.
fn take_invariant(p: &mut Prover, goal: &Goal, expr: &Expr) -> Result<Held> {
    let root = p.constant(library::nroot)?;
    let namespace = p.term(&goal.context, expr, Some(root.ty()))?;
    let sequent = p.sequent(goal)?;
    for intuitionistic in [true, false] {
        for leaf in leaves(sequent.context(intuitionistic)) {
            if moves::ask::<1>(p, goal, library::IntoInv, &[leaf.prop, namespace])?.is_some() {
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

/// Opens the invariant that is held. Without `close`, the conclusion owes its content.
pub fn open_invariant(
    p: &mut Prover,
    held: Held,
    binding: &Binding,
    close: Option<&Label>,
) -> Outcome {
    let held = moves::spatial(p, held)?;
    let goal = &held.goal;
    let Some(([namespace, content], is_invariant)) =
        moves::ask(p, goal, library::IntoInv, &[held.prop])?
    else {
        let complaint = format!("{} is not an invariant", held.described());
        return Err(p.failure(complaint, &[held.prop]));
    };
    let (class, lemma) = if close.is_some() {
        (library::OpenAround, library::tac_inv_open)
    } else {
        (library::OweAround, library::tac_inv_owe)
    };
    let ([mask, condition, next], opens) = around(p, goal, class, held.rest)?;
    let lemma = p.use_fact(p.fact(lemma)?)?;
    let terms = [held.prop, namespace, content, held.rest, mask, condition, next];
    let lemma = p.specialize(lemma, &terms)?;
    let rule = p.open_all(&goal.context, lemma.into())?;
    let (Some([opened, _]), [first, second, atomic, enabled]) =
        (p.resolve(rule.known.prop)?.args_of(connectives().entails), &rule.premises[..])
    else {
        return Err(Failure::new("the library's lemma for `iInv` has the wrong form"));
    };
    p.close(first, is_invariant);
    p.close(second, opens);
    may_open(p, atomic, enabled, [condition, namespace, mask])?;
    let mut goals = vec![moves::strengthen(p, goal, opened, rule.known.proof)?];
    let mut patterns = vec![binding.pattern.clone()];
    if let Some(close) = close {
        // The conclusion is `∀ ι, content -∗ close -∗ …`.
        patterns.insert(0, Pattern::Pure(pure::Pattern::Any));
        patterns.push(Pattern::Name(close.clone()));
    }
    let items: Vec<Intro> = patterns.into_iter().map(Intro::Pattern).collect();
    goals = intro::intro_items(p, goals, &items)?;
    intro::intro_items(p, goals, &binding.then)
}
