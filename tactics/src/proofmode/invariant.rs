//! Opening an invariant.

use irisrs_kernel::Term;
use irisrs_syntax::{Expr, Parser};

use super::connectives::connectives;
use super::environment::leaves;
use super::in_proof_mode;
use super::moves::Held;
use super::patterns::{Binding, Intro, Label, Pattern, at_string, label};
use crate::base::{Failure, Goal, Outcome, Pf, Prover, Result};
use crate::pure;
use crate::script::{Entry, Parsed};

pub(super) const TACTICS: &[Entry] = &[Entry(
    "iInv",
    "`iInv \"H\" as (x) \"HP\" \"Hclose\"`, `iInv N as \"HP\"`: opens an invariant",
    i_inv,
)];

/// How the user says which invariant is meant.
enum Choice {
    Hypothesis(Label),
    Namespace(Expr),
}

fn i_inv(parser: &mut Parser) -> Parsed {
    let choice = if at_string(parser) {
        Choice::Hypothesis(label(parser)?)
    } else {
        Choice::Namespace(parser.expr(19)?)
    };
    let binding = Binding::read(parser, "as")?;
    let close = at_string(parser).then(|| label(parser)).transpose()?;
    in_proof_mode(move |p, goal| {
        let held = match &choice {
            Choice::Hypothesis(name) => p.take_named(&goal, name, true)?,
            Choice::Namespace(expr) => p.take_invariant(&goal, expr)?,
        };
        p.open_invariant(held, &binding, close.as_ref())
    })
}

fn in_library(name: &str) -> String {
    ["program_logic.invariants.", name].concat()
}

impl Prover<'_> {
    fn ask_invariants<const N: usize>(
        &mut self,
        goal: &Goal,
        class: &str,
        inputs: &[Term],
    ) -> Result<Option<([Term; N], Pf)>> {
        let class = self.constant(&in_library(class))?;
        self.query(&goal.context, class, inputs)
    }

    /// Holds the one hypothesis that is an invariant of the namespace `expr`.
    fn take_invariant(&mut self, goal: &Goal, expr: &Expr) -> Result<Held> {
        let root = self.constant("program_logic.namespaces.nroot")?;
        let namespace = self.term(&goal.context, expr, Some(root.ty()))?;
        let sequent = self.sequent(goal)?;
        for intuitionistic in [true, false] {
            for leaf in leaves(sequent.context(intuitionistic)) {
                if self.ask_invariants::<1>(goal, "IntoInv", &[leaf.prop, namespace])?.is_some() {
                    return self.take(goal, (leaf, intuitionistic), true);
                }
            }
        }
        Err(self.failure("no hypothesis is an invariant of the namespace {}", &[namespace]))
    }

    /// The outputs of `OpenAround` or `OweAround` for a conclusion.
    pub(super) fn around(
        &mut self,
        goal: &Goal,
        class: &str,
        conclusion: Term,
    ) -> Result<([Term; 3], Pf)> {
        self.ask_invariants(goal, class, &[conclusion])?.ok_or_else(|| {
            self.failure("an invariant cannot be opened around {}", &[conclusion])
                .hint("the goal must be a shift, or a `WP` or `SWP` of an atomic step")
        })
    }

    /// Proves that the step is atomic and the namespace in the mask, or says which is not.
    pub(super) fn may_open(
        &mut self,
        atomic: &Goal,
        enabled: &Goal,
        [condition, namespace, mask]: [Term; 3],
    ) -> Result<()> {
        if !self.side_condition(atomic)? {
            return Err(self
                .failure(
                    "an invariant stays open for one atomic step, and {} is not known",
                    &[condition],
                )
                .hint("first focus on the step, with `wp_bind`"));
        }
        if !self.side_condition(enabled)? {
            return Err(self
                .failure("the namespace {} is not known to be in the mask {}", &[namespace, mask])
                .hint("an invariant that is open cannot be opened again, nor can another of its namespace"));
        }
        Ok(())
    }

    /// Opens the invariant that is held. Without `close`, the conclusion owes its content.
    pub(super) fn open_invariant(
        &mut self,
        held: Held,
        binding: &Binding,
        close: Option<&Label>,
    ) -> Outcome {
        let held = self.spatial(held)?;
        let goal = &held.goal;
        let Some(([namespace, content], is_invariant)) =
            self.ask_invariants(goal, "IntoInv", &[held.prop])?
        else {
            let complaint = format!("{} is not an invariant", held.described());
            return Err(self.failure(complaint, &[held.prop]));
        };
        let (class, lemma) = if close.is_some() {
            ("OpenAround", "tac_inv_open")
        } else {
            ("OweAround", "tac_inv_owe")
        };
        let ([mask, condition, next], opens) = self.around(goal, class, held.rest)?;
        let lemma = self.use_fact(self.fact(&in_library(lemma))?)?;
        let terms = [held.prop, namespace, content, held.rest, mask, condition, next];
        let lemma = self.specialize(lemma, &terms)?;
        let rule = self.open_all(&goal.context, lemma.into())?;
        let (Some([opened, _]), [first, second, atomic, enabled]) =
            (self.resolve(rule.known.prop)?.args_of(connectives().entails), &rule.premises[..])
        else {
            return Err(Failure::new("the library's lemma for `iInv` has the wrong form"));
        };
        self.close(first, is_invariant);
        self.close(second, opens);
        self.may_open(atomic, enabled, [condition, namespace, mask])?;
        let mut goals = vec![self.strengthen(goal, opened, rule.known.proof)?];
        let mut patterns = vec![binding.pattern.clone()];
        if let Some(close) = close {
            // The conclusion is `∀ ι, content -∗ close -∗ …`.
            patterns.insert(0, Pattern::Pure(pure::Pattern::Any));
            patterns.push(Pattern::Name(close.clone()));
        }
        let items: Vec<Intro> = patterns.into_iter().map(Intro::Pattern).collect();
        goals = self.intro_items(goals, &items)?;
        self.intro_items(goals, &binding.then)
    }
}
