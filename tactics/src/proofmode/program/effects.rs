//! Steps that use a resource. A rule has the form `R ∗ ▷ (∀ xs, R' -∗ wp_shift m E E Q) ⊢ wp …`,
//! where `R`, the `∀` and `R'` may each be missing: `R` is taken from a hypothesis, and `R'` is put
//! back under its name.

use irisrs_kernel::Term;
use irisrs_syntax::Parser;

use super::focus::Program;
use super::payment::{Names, Payer};
use crate::base::{Goal, Known, Outcome, Prover, Result};
use crate::proofmode::connectives::connectives;
use crate::proofmode::environment::{Leaf, leaves};
use crate::proofmode::in_proof_mode;
use crate::proofmode::patterns::Pattern;
use crate::pure;
use crate::script::{Entry, Parsed};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("wp_alloc", "`wp_alloc l as \"H\"`: allocates a cell", |parser| {
        let names = Names::read(parser)?;
        named_effect(parser, "wp_alloc", "allocation", names)
    }),
    Entry("wp_load", "reads a cell", |parser| effect(parser, "wp_load", "load")),
    Entry("wp_store", "writes a cell", |parser| effect(parser, "wp_store", "store")),
    Entry("wp_swap", "exchanges the value of a cell", |parser| effect(parser, "wp_swap", "swap")),
    Entry("wp_fai", "increments a cell", |parser| effect(parser, "wp_fai", "fetch-and-increment")),
    Entry("wp_cas_suc", "a compare-and-swap that writes", |parser| {
        effect(parser, "wp_cas_suc", "compare-and-swap")
    }),
    Entry("wp_cas_fail", "a compare-and-swap that does not write", |parser| {
        effect(parser, "wp_cas_fail", "compare-and-swap")
    }),
    Entry(
        "wp_cas",
        "a compare-and-swap, with a goal for each outcome that is possible",
        |parser| {
            let payer = Payer::read(parser)?;
            in_proof_mode(move |p, goal| p.compare_and_swap_by(goal, &payer))
        },
    ),
    Entry(
        "wp_fork",
        "`wp_fork j as \"Hj\"`: forks a thread, and leaves what follows `∗` the thread",
        |parser| {
            let names = Names::read(parser)?;
            named_effect(parser, "wp_fork", "fork", names)
        },
    ),
];

/// The databases of the steps that can be taken without a choice.
pub(in crate::proofmode) const EFFECTS: [&str; 6] =
    ["wp_alloc", "wp_load", "wp_store", "wp_swap", "wp_fai", "wp_fork"];

fn effect(parser: &mut Parser, database: &'static str, kind: &'static str) -> Parsed {
    named_effect(parser, database, kind, Names::default())
}

fn named_effect(
    parser: &mut Parser,
    database: &'static str,
    kind: &'static str,
    names: Names,
) -> Parsed {
    let payer = Payer::read(parser)?;
    in_proof_mode(move |p, goal| p.effect_by(goal, (database, kind), &names, &payer))
}

/// The language and the program of a rule `P ⊢ wp …`.
pub(super) fn concluded(rule: Term) -> Option<(Term, Term)> {
    let [_, conclusion] = rule.args_of(connectives().entails)?;
    Program::of(conclusion).map(|wp| (wp.language, wp.expr))
}

impl Prover<'_> {
    /// Takes the pure steps, and then one by a rule of `database`. `names` are for its variable and
    /// for a resource that is new. The premises of the rule come last, unless they are easy.
    pub(in crate::proofmode) fn effect(
        &mut self,
        goal: Goal,
        database: &str,
        kind: &str,
        names: (&pure::Pattern, &Pattern),
    ) -> Outcome {
        let names = Names { var: names.0.clone(), resource: names.1.clone() };
        self.effect_by(goal, (database, kind), &names, &Payer::default())
    }

    fn effect_by(
        &mut self,
        goal: Goal,
        step: (&str, &str),
        names: &Names,
        payer: &Payer,
    ) -> Outcome {
        let (goals, premises) = self.unpaid_effect(goal, step, names)?;
        let goals = self.each(goals, |p, goal| p.pay(goal, payer, step.0, names))?;
        Ok([goals, premises].concat())
    }

    /// The goals after the step, with its shift, and the premises of its rule that are not easy.
    fn unpaid_effect(
        &mut self,
        goal: Goal,
        (database, kind): (&str, &str),
        names: &Names,
    ) -> Result<(Vec<Goal>, Vec<Goal>)> {
        let goal = self.at_program(goal)?;
        let before = Program::of(self.sequent(&goal)?.conclusion);
        let goal = self.pure_steps(goal)?;
        let wp = self.program(&goal).map_err(|failure| match before {
            Some(wp) => self.failure(format!("{{}} ends, and has no {kind}"), &[wp.expr]),
            None => failure,
        })?;
        let focus = self.redex(&goal, wp.language, wp.expr)?;
        let Some(rule) = self.rule_for(&goal, database, (wp.language, focus.inner), concluded)?
        else {
            return Err(self.no_such_step(&goal, kind)?);
        };
        let goal = self.bind_at(&goal, wp, focus)?;
        let (goal, place) = self.give_resource(&goal, rule.known, focus.inner)?;
        let goal = self.later_intro(&goal)?.unwrap_or(goal);
        let mut goals = self.receive_resource(goal, place, names)?;
        goals = self.each(goals, |p, goal| Ok(vec![p.after_step(goal)?]))?;
        if database == "wp_fork" {
            // The postcondition of the new thread depends on the mode.
            goals =
                self.each(goals, |p, goal| p.intro_pattern(goal, &pure::Pattern::Simpl, None))?;
        }
        Ok((goals, self.each(rule.premises, Self::try_done)?))
    }

    /// Applies the rule `R ∗ rest ⊢ conclusion`, and proves `R` by a hypothesis, whose place it gives.
    pub(super) fn give_resource(
        &mut self,
        goal: &Goal,
        rule: Known,
        redex: Term,
    ) -> Result<(Goal, Option<Leaf>)> {
        let sides =
            rule.prop.args_of::<2>(connectives().entails).ok_or_else(|| self.unsolved(goal))?;
        if !self.unify(sides[1], self.sequent(goal)?.conclusion)? {
            return Err(self.failure("the rule concludes {}, which is not the goal", &[sides[1]]));
        }
        let goal = self.strengthen(goal, self.resolve(sides[0])?, rule.proof)?;
        let Some([needed, rest]) = self.sequent(&goal)?.conclusion.args_of(connectives().sep)
        else {
            return Ok((goal, None));
        };
        let (goal, leaf) = self.spend(&goal, needed, rest, redex)?;
        Ok((goal, Some(leaf)))
    }

    /// Introduces `∀ x, R' -∗ …`. The resource goes to `place`, if there is one.
    pub(super) fn receive_resource(
        &mut self,
        goal: Goal,
        place: Option<Leaf>,
        names: &Names,
    ) -> Outcome {
        let binds = self.sequent(&goal)?.conclusion.args_of::<1>(connectives().forall).is_some();
        let goals = if binds {
            self.intro_assertion(goal, &Pattern::Pure(names.var.clone()))?
        } else {
            vec![goal]
        };
        self.each(goals, |p, goal| match (p.intro_held(&goal)?, place) {
            (Some(held), Some(place)) => Ok(vec![p.put(held, place)?]),
            (Some(held), None) => p.destruct_held(held, &names.resource),
            (None, _) => Ok(vec![goal]),
        })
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
        let failure =
            self.failure("{} needs {}, which no spatial hypothesis gives", &[redex, bare]);
        let Some(&var) = named.first() else { return Err(failure) };
        let sequent = self.sequent(goal)?;
        let near = [sequent.spatial, sequent.intuitionistic].into_iter().flat_map(leaves);
        let mut near =
            near.filter(|leaf| leaf.prop.has_free(var) && self.as_thread(leaf.prop).is_none());
        Err(match near.next() {
            Some(leaf) => failure.hint(format!(
                "\"{}\" speaks of `{}`: open it, take it apart, or join it with the other fractions",
                leaf.name, var.name
            )),
            None => failure,
        })
    }

    pub(in crate::proofmode) fn compare_and_swap(&mut self, goal: Goal) -> Outcome {
        self.compare_and_swap_by(goal, &Payer::default())
    }

    /// Takes the outcome whose premise is easy, or else splits on the premise of success.
    fn compare_and_swap_by(&mut self, goal: Goal, payer: &Payer) -> Outcome {
        let (goal, names) = (self.pure_steps(goal)?, Names::default());
        let outcomes = ["wp_cas_suc", "wp_cas_fail"].map(|database| (database, "compare-and-swap"));
        let premise = |p: &mut Self, outcome| {
            let work = |p: &mut Self| {
                let (_, premises) = p.unpaid_effect(goal.clone(), outcome, &names)?;
                premises.last().map(|premise| p.resolve(premise.target)).transpose()
            };
            p.undo_unless(work, |_| false)
        };
        let condition = match (premise(self, outcomes[0]), premise(self, outcomes[1])) {
            (Ok(None), _) => return self.effect_by(goal, outcomes[0], &names, payer),
            (_, Ok(None)) => return self.effect_by(goal, outcomes[1], &names, payer),
            (Ok(Some(condition)), _) => condition,
            (Err(failure), _) => return Err(failure),
        };
        let cases = self.case_on_term(
            goal,
            condition,
            &pure::Elimination::cases(&pure::Branches::default()),
        )?;
        let mut outcomes = outcomes.into_iter();
        self.each(cases, |p, goal| {
            p.effect_by(goal, outcomes.next().unwrap_or_default(), &names, payer)
        })
    }
}
