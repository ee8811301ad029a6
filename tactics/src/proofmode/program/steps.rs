//! `iSteps`: runs the program and proves what is left, as far as no choice has to be made.

use irisrs_kernel::{Term, builtin};

use super::effects::EFFECTS;
use super::focus::Program;
use crate::base::{Failure, Goal, Outcome, Prover, Result, head_const};
use crate::proofmode::connectives::connectives;
use crate::proofmode::environment::{Sequent, leaves};
use crate::proofmode::in_proof_mode;
use crate::proofmode::patterns::{Pattern, Selector};
use crate::pure;
use crate::script::Entry;

pub(crate) const TACTICS: &[Entry] = &[
    Entry("iStep", "one step of `iSteps`", |_| in_proof_mode(|p, goal| p.i_step(goal))),
    Entry(
        "iSteps",
        "runs the program and proves its postcondition, and stops where it would have to guess",
        |_| in_proof_mode(|p, goal| p.repeat(goal, |p, goal| p.i_step(goal))),
    ),
];

type Step = fn(&mut Prover, Goal) -> Outcome;

/// In the order in which they are tried. None loses a way to prove the goal, except that a
/// specification is trusted to be the right one, and witnesses are read off the hypotheses.
const STEPS: [Step; 7] = [
    |p, goal| p.open_hypothesis(goal),
    |p, goal| p.progress(goal, |p, goal| p.intro_everything(goal, true)),
    |p, goal| p.run_program(goal),
    |p, goal| p.prove_outright(goal).map(|()| Vec::new()),
    |p, goal| p.pass_modality(goal),
    |p, goal| {
        p.ask::<2>(&goal, "FromAnd", &[p.sequent(&goal)?.conclusion])?
            .ok_or_else(stuck)
            .and_then(|_| p.split_and(&goal))
    },
    |p, goal| p.supply_precondition(goal),
];

fn stuck() -> Failure {
    Failure::new("this step does not apply")
}

impl Prover<'_> {
    fn i_step(&mut self, goal: Goal) -> Outcome {
        for step in STEPS {
            if let Some(goals) = self.attempt(|p| step(p, goal.clone()))? {
                return Ok(goals);
            }
        }
        let conclusion = self.sequent(&goal)?.conclusion;
        Err(match Program::of(conclusion) {
            Some(_) => self.no_such_step(&goal, "step that the hypotheses allow")?,
            None => self.failure("no step leads on from {} without a guess", &[conclusion]),
        })
    }

    /// Takes apart a spatial hypothesis that is pure, a `∗`, an `∃` or a `∨`.
    fn open_hypothesis(&mut self, goal: Goal) -> Outcome {
        let (c, any) = (connectives(), Pattern::Pure(pure::Pattern::Any));
        for leaf in leaves(self.sequent(&goal)?.spatial) {
            let pattern = match head_const(leaf.prop) {
                Some(head) if head == c.pure || head == c.emp || head == c.falsity => any,
                Some(head) if head == c.sep => Pattern::Both(vec![Pattern::Any, Pattern::Any]),
                Some(head) if head == c.exists => Pattern::Both(vec![any, Pattern::Any]),
                Some(head) if head == c.or => Pattern::Either(vec![Pattern::Any, Pattern::Any]),
                _ => continue,
            };
            let held = self.take(&goal, (leaf, false), false)?;
            let goals = self.destruct_held(held, &pattern)?;
            return self.each(goals, |p, goal| p.simplify_eq(goal, false));
        }
        Err(stuck())
    }

    fn run_program(&mut self, goal: Goal) -> Outcome {
        self.program(&goal)?;
        if let Some(goals) =
            self.attempt(|p| p.progress(goal.clone(), |p, goal| Ok(vec![p.pure_steps(goal)?])))?
        {
            return Ok(goals);
        }
        for database in EFFECTS {
            let names = (&pure::Pattern::Any, &Pattern::Any);
            if let Some(goals) = self.attempt(|p| p.effect(goal.clone(), database, "", names))? {
                return Ok(goals);
            }
        }
        let choices: [Step; 4] = [
            |p, goal| p.compare_and_swap(goal),
            |p, goal| p.use_specification(goal),
            |p, goal| p.call_function(goal),
            |p, goal| p.split_test(goal),
        ];
        choices
            .iter()
            .find_map(|step| self.attempt(|p| step(p, goal.clone())).transpose())
            .unwrap_or_else(|| Err(stuck()))
    }

    /// Applies a hypothesis, or a lemma of the database `wp_spec`, that is about the program.
    fn use_specification(&mut self, goal: Goal) -> Outcome {
        let sequent = self.sequent(&goal)?;
        let is_spec = |prop: Term| {
            prop.subterms(|_| true).any(|part| part.as_const() == Some(connectives().wp))
        };
        for kind in [true, false] {
            for leaf in leaves(sequent.context(kind)).into_iter().filter(|leaf| is_spec(leaf.prop))
            {
                let hold =
                    |p: &mut Self, goal: &Goal| Ok((p.take(goal, (leaf, kind), true)?, Vec::new()));
                if let Some(goals) = self.attempt(|p| p.wp_apply(goal.clone(), hold))? {
                    return Ok(goals);
                }
            }
        }
        for fact in self.env.hints.lemmas("wp_spec") {
            let hold = |p: &mut Self, goal: &Goal| {
                p.use_fact(fact).and_then(|known| p.hold_fact(goal, known.into()))
            };
            if let Some(goals) = self.attempt(|p| p.wp_apply(goal.clone(), hold))? {
                return Ok(goals);
            }
        }
        Err(stuck())
    }

    /// Calls a named function, unless it calls itself, which might never end.
    fn call_function(&mut self, goal: Goal) -> Outcome {
        Ok(vec![self.pure_step(&goal, "wp_call")?.ok_or_else(stuck)?])
    }

    /// Splits on the boolean that the next redex waits for.
    fn split_test(&mut self, goal: Goal) -> Outcome {
        let wp = self.program(&goal)?;
        let redex = self.foci(&goal, wp)?.pop().ok_or_else(stuck)?.inner;
        let boolean = self.constant("prelude.datatypes.true")?.ty();
        let tested = redex
            .spine()
            .1
            .first()
            .and_then(|operand| operand.subterms(|_| true).find(|part| part.ty() == boolean));
        let tested = tested
            .filter(|term| term.loose() == 0 && term.as_constructor().is_none())
            .ok_or_else(stuck)?;
        let tested = tested
            .args_of(self.constant("prelude.datatypes.bool_decide")?)
            .map_or(tested, |[prop]| prop);
        let equation = (tested.ty() != builtin().prop && tested.as_var().is_none())
            .then_some(&pure::Pattern::Any);
        let cases = self.case_on_term(
            goal,
            tested,
            &pure::Elimination { equation, ..pure::Elimination::cases(&pure::Branches::default()) },
        )?;
        self.each(cases, |p, goal| p.simplify_eq(goal, false))
    }

    /// Introduces `▷`, `<affine>` or `□`, and a view shift if a program is behind it.
    fn pass_modality(&mut self, goal: Goal) -> Outcome {
        let (conclusion, c) = (self.sequent(&goal)?.conclusion, connectives());
        let runs = conclusion.subterms(|_| true).any(|part| part.as_const() == Some(c.wp));
        let passes = head_const(conclusion).is_some_and(|head| {
            [c.later, c.affine, c.always].contains(&head) || (head == c.view_shift && runs)
        });
        if passes { Ok(vec![self.mod_intro(&goal)?]) } else { Err(stuck()) }
    }

    /// Proves `P` of the conclusion `P ∗ Q`, where `Q` goes on with a program.
    fn supply_precondition(&mut self, goal: Goal) -> Outcome {
        let [_, rest] =
            self.sequent(&goal)?.conclusion.args_of(connectives().sep).ok_or_else(stuck)?;
        let runs = rest.subterms(|_| true).any(|part| {
            [Some(connectives().wp), Some(connectives().wand)].contains(&part.as_const())
        });
        if runs { Ok(vec![self.frame_left(goal)?]) } else { Err(stuck()) }
    }

    /// Proves all of a conclusion by witnesses, framing, one side of `∨`, and arithmetic.
    fn prove_outright(&mut self, mut goal: Goal) -> Result<()> {
        let c = connectives();
        if Program::of(self.sequent(&goal)?.conclusion).is_some() {
            return self.i_assumption(&goal);
        }
        while let Some(next) = self.attempt(|p| p.strip_for_framing(&goal))? {
            goal = next;
        }
        for goal in self.frame_selection(goal, &[Selector::Spatial, Selector::Intuitionistic])? {
            let Sequent { conclusion, .. } = self.sequent(&goal)?;
            if let Some(fact) = self.attempt(|p| p.pure_intro(&goal))? {
                self.run_text("repeat first [done | lia | split | f_equal; lia]", fact)?
                    .first()
                    .map_or(Ok(()), |left| Err(self.unsolved(left)))?;
            } else if head_const(conclusion) == Some(c.or) {
                let side = |p: &mut Self, side| {
                    p.choose_side(&goal, side)?
                        .into_iter()
                        .try_for_each(|goal| p.prove_outright(goal))
                };
                self.attempt(|p| side(p, 0))?.map_or_else(|| side(self, 1), Ok)?;
            } else {
                return Err(self.unsolved(&goal));
            }
        }
        Ok(())
    }

    fn strip_for_framing(&mut self, goal: &Goal) -> Result<Goal> {
        let shifts = head_const(self.sequent(goal)?.conclusion) == Some(connectives().view_shift);
        if shifts { self.mod_intro(goal) } else { self.i_exists(goal, None) }
    }
}
