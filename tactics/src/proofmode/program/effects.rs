//! Steps that use a resource. A rule has the form `R ∗ ▷ (∀ xs, R' -∗ wp_shift m E E Q) ⊢ wp …`,
//! where `R`, the `∀` and `R'` may each be missing: `R` is taken from a hypothesis, and `R'` is put
//! back under its name.

use irisrs_kernel::Term;

use super::focus::Program;
use crate::base::{Goal, Outcome, Prover, Result};
use crate::proofmode::connectives::connectives;
use crate::proofmode::environment::{Leaf, leaves};
use crate::proofmode::in_proof_mode;
use crate::proofmode::patterns::{Binding, Pattern};
use crate::pure;
use crate::script::{Entry, Parsed};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("wp_alloc", "`wp_alloc l as \"H\"`: allocates a cell", |parser| {
        let name = parser.ident().map_or(pure::Pattern::Any, pure::Pattern::Name);
        let pattern =
            if parser.peek("as") { Binding::read(parser, "as")?.pattern } else { Pattern::Any };
        in_proof_mode(move |p, goal| p.effect(goal, "wp_alloc", "allocation", (&name, &pattern)))
    }),
    Entry("wp_load", "reads a cell", |_| effect("wp_load", "load")),
    Entry("wp_store", "writes a cell", |_| effect("wp_store", "store")),
    Entry("wp_swap", "exchanges the value of a cell", |_| effect("wp_swap", "swap")),
    Entry("wp_fai", "increments a cell", |_| effect("wp_fai", "fetch-and-increment")),
    Entry("wp_cas_suc", "a compare-and-swap that writes", |_| {
        effect("wp_cas_suc", "compare-and-swap")
    }),
    Entry("wp_cas_fail", "a compare-and-swap that does not write", |_| {
        effect("wp_cas_fail", "compare-and-swap")
    }),
    Entry("wp_cas", "a compare-and-swap, with a goal for each outcome that is possible", |_| {
        in_proof_mode(|p, goal| p.compare_and_swap(goal))
    }),
    Entry("wp_fork", "forks a thread, and leaves what follows `∗` the thread", |_| {
        effect("wp_fork", "fork")
    }),
];

/// The databases of the steps that can be taken without a choice.
pub(super) const EFFECTS: [&str; 6] =
    ["wp_alloc", "wp_load", "wp_store", "wp_swap", "wp_fai", "wp_fork"];

fn effect(database: &'static str, kind: &'static str) -> Parsed {
    in_proof_mode(move |p, goal| {
        p.effect(goal, database, kind, (&pure::Pattern::Any, &Pattern::Any))
    })
}

/// The language and the program of a rule `P ⊢ wp …`.
fn concluded(rule: Term) -> Option<(Term, Term)> {
    let [_, conclusion] = rule.args_of(connectives().entails)?;
    Program::of(conclusion).map(|wp| (wp.language, wp.expr))
}

impl Prover<'_> {
    /// Takes the pure steps, and then one by a rule of `database`. `names` are for its variable and
    /// for a resource that is new. The premises of the rule come last, unless they are easy.
    pub(super) fn effect(
        &mut self,
        goal: Goal,
        database: &str,
        kind: &str,
        names: (&pure::Pattern, &Pattern),
    ) -> Outcome {
        let goal = self.pure_steps(goal)?;
        let wp = self.program(&goal)?;
        let focus = self.foci(&goal, wp)?.pop().ok_or_else(|| self.unsolved(&goal))?;
        let Some(rule) = self.rule_for(&goal, database, (wp.language, focus.inner), concluded)?
        else {
            return Err(self.no_such_step(&goal, kind)?);
        };
        let mut goal = self.bind_at(&goal, wp, focus)?;
        let sides = rule
            .known
            .prop
            .args_of::<2>(connectives().entails)
            .ok_or_else(|| self.unsolved(&goal))?;
        if !self.unify(sides[1], self.sequent(&goal)?.conclusion)? {
            return Err(self.failure("the rule concludes {}, which is not the goal", &[sides[1]]));
        }
        goal = self.strengthen(&goal, self.resolve(sides[0])?, rule.known.proof)?;
        let mut place = None;
        if let Some([needed, rest]) = self.sequent(&goal)?.conclusion.args_of(connectives().sep) {
            let (next, leaf) = self.spend(&goal, needed, rest, focus.inner)?;
            (goal, place) = (next, Some(leaf));
        }
        goal = self.later_intro(&goal)?.unwrap_or(goal);
        let mut goals = vec![goal];
        if self.sequent(&goals[0])?.conclusion.args_of::<1>(connectives().forall).is_some() {
            goals = self
                .each(goals, |p, goal| p.intro_assertion(goal, &Pattern::Pure(names.0.clone())))?;
        }
        let goals = self.each(goals, |p, goal| match (p.intro_held(&goal)?, place) {
            (Some(held), Some(place)) => Ok(vec![p.put(held, place)?]),
            (Some(held), None) => p.destruct_held(held, names.1),
            (None, _) => Ok(vec![goal]),
        })?;
        let mut goals = self.each(goals, |p, goal| Ok(vec![p.after_step(goal)?]))?;
        if database == "wp_fork" {
            // The postcondition of the new thread depends on the mode.
            goals =
                self.each(goals, |p, goal| p.intro_pattern(goal, &pure::Pattern::Simpl, None))?;
        }
        Ok([goals, self.each(rule.premises, Self::try_done)?].concat())
    }

    /// Proves `needed` of the conclusion `needed ∗ rest` by one spatial hypothesis.
    fn spend(
        &mut self,
        goal: &Goal,
        needed: Term,
        rest: Term,
        redex: Term,
    ) -> Result<(Goal, Leaf)> {
        // A hypothesis about what the redex names is the likely one, so it is tried first.
        let named = redex.free_vars();
        let mut candidates = leaves(self.sequent(goal)?.spatial);
        candidates.sort_by_key(|leaf| named.first().is_some_and(|&var| !leaf.prop.has_free(var)));
        for leaf in candidates {
            if let Some(([], fits)) = self.ask(goal, "FromAssumption", &[leaf.prop, needed])? {
                let (held, rest) = (self.take(goal, (leaf, false), false)?, self.resolve(rest)?);
                let entails =
                    self.lemma("base.connectives.sep_mono_l", &[leaf.prop, needed, rest], &[fits])?;
                return Ok((
                    self.conclude(
                        &held.goal,
                        rest,
                        "tac_frame",
                        &[held.prop, held.rest, rest],
                        &[entails],
                    )?,
                    leaf,
                ));
            }
        }
        let bare = needed.args_of(connectives().later).map_or(needed, |[inner]| inner);
        Err(self.failure("{} needs {}, which no spatial hypothesis gives", &[redex, bare]))
    }

    /// Tries each outcome on its own, and else splits on the premise of success.
    pub(super) fn compare_and_swap(&mut self, goal: Goal) -> Outcome {
        let outcome = |p: &mut Self, goal: Goal, database| {
            p.effect(goal, database, "compare-and-swap", (&pure::Pattern::Any, &Pattern::Any))
        };
        let goal = self.pure_steps(goal)?;
        for database in ["wp_cas_suc", "wp_cas_fail"] {
            if let Some(goals) = self.search(|p| {
                Ok(p.attempt(|p| outcome(p, goal.clone(), database))?
                    .filter(|goals| goals.len() == 1))
            })? {
                return Ok(goals);
            }
        }
        let condition = |p: &mut Self| {
            let goals = outcome(p, goal.clone(), "wp_cas_suc")?;
            p.resolve(goals.last().map_or(goal.target, |premise| premise.target))
        };
        let condition = self.undo_unless(condition, |_| false)?;
        let cases = self.case_on_term(
            goal,
            condition,
            &pure::Elimination::cases(&pure::Branches::default()),
        )?;
        let mut databases = ["wp_cas_suc", "wp_cas_fail"].into_iter();
        self.each(cases, |p, goal| outcome(p, goal, databases.next().unwrap_or_default()))
    }
}
