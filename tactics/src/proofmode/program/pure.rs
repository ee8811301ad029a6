//! Steps that need no resource.

use irisrs_kernel::{Term, budget};
use irisrs_syntax::Parser;

use super::focus::{Program, first_two};
use super::payment::{Names, Payer};
use crate::base::{Goal, Outcome, Pf, Prover, Result};
use crate::proofmode::connectives::{connectives, make};
use crate::proofmode::in_proof_mode;
use crate::script::{Entry, Parsed};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "wp_pure",
        "takes one step that needs no resource, but does not unfold a named function",
        |parser| {
            parser.eat("_");
            one(parser, "wp_pure", "pure step")
        },
    ),
    Entry("wp_pures", "`wp_pure`, as often as it applies", |parser| {
        let payer = Payer::read(parser)?;
        in_proof_mode(move |p, goal| p.pure_steps_by(goal, &payer))
    }),
    Entry("wp_lam", "calls a function, also one that a definition names", |parser| {
        one(parser, "wp_lam", "call of a known function")
    }),
    Entry("wp_rec", "the same as `wp_lam`", |parser| {
        one(parser, "wp_lam", "call of a known function")
    }),
    Entry("wp_let", "binds a value", |parser| one(parser, "wp_let", "`let` of a value")),
    Entry("wp_seq", "passes a `;`", |parser| one(parser, "wp_seq", "`;` after a value")),
    Entry("wp_if", "takes the branch of an `if`", |parser| {
        one(parser, "wp_if", "`if` on `true` or `false`")
    }),
    Entry("wp_op", "computes an operator", |parser| {
        one(parser, "wp_op", "operator on values that it is defined for")
    }),
    Entry("wp_proj", "takes a part of a pair", |parser| {
        one(parser, "wp_proj", "projection of a pair")
    }),
    Entry("wp_match", "takes the branch of a `match`", |parser| {
        one(parser, "wp_match", "`match` on a known injection")
    }),
];

/// The databases whose rules call a function by its name.
pub(super) const CALLS: [&str; 2] = ["wp_lam", "wp_call"];

/// One step of `database`, after those that only make a value of an expression.
fn one(parser: &mut Parser, database: &'static str, kind: &'static str) -> Parsed {
    let payer = Payer::read(parser)?;
    in_proof_mode(move |p, goal| {
        let mut goal = p.at_program(goal)?;
        loop {
            p.program(&goal)?;
            if let Some((next, step)) = p.unpaid_pure_step(&goal, database)? {
                return p.pay(next, &payer, step, &Names::default());
            }
            match p.pure_step(&goal, "wp_make_value")? {
                Some(next) => goal = next,
                None => return Err(p.no_such_step(&goal, kind)?),
            }
        }
    })
}

impl Prover<'_> {
    pub(super) fn pure_steps(&mut self, goal: Goal) -> Result<Goal> {
        let goal = self.leave_run(goal)?;
        let mut goal = self.finish_values(goal)?;
        while let Some(next) = self.pure_step(&goal, "wp_pure")? {
            budget::spend(100)?;
            goal = next;
        }
        Ok(goal)
    }

    fn pure_steps_by(&mut self, goal: Goal, payer: &Payer) -> Outcome {
        let mut goal = self.leave_run(goal)?;
        if let Some(wp) = self.shifted_program(&goal)?
            && self.next_pure(&goal, "wp_pure", (wp.language, wp.expr))?.is_some()
        {
            goal = self.mod_intro(&goal)?;
        }
        let (mut pending, mut left) = (vec![self.finish_values(goal)?], Vec::new());
        while let Some(goal) = pending.pop() {
            budget::spend(100)?;
            let is_program = crate::proofmode::sections(self.resolve(goal.target)?).is_some();
            match if is_program { self.unpaid_pure_step(&goal, "wp_pure")? } else { None } {
                Some((next, step)) => {
                    pending
                        .extend(self.pay(next, payer, step, &Names::default())?.into_iter().rev());
                }
                None => left.push(goal),
            }
        }
        Ok(left)
    }

    /// Takes the next step, if a rule of `database` gives it, and has a source thread pay for it.
    pub(in crate::proofmode) fn pure_step(
        &mut self,
        goal: &Goal,
        database: &str,
    ) -> Result<Option<Goal>> {
        self.search(|p| {
            let Some((next, step)) = p.unpaid_pure_step(goal, database)? else { return Ok(None) };
            p.pay_alone(next, step, &Names::default()).map(Some)
        })
    }

    /// What `expr` steps to by a rule of `database`, and the proof of `pure_step language expr it None`.
    pub(in crate::proofmode) fn next_pure(
        &mut self,
        goal: &Goal,
        database: &str,
        (language, expr): (Term, Term),
    ) -> Result<Option<(Term, Pf)>> {
        self.search(|p| {
            let focus = p.redex(goal, language, expr)?;
            let Some(rule) = p.fact_for(goal, database, (language, focus.inner), first_two)? else {
                return Ok(None);
            };
            let [_, _, result, _] = rule.prop.spine().1[..] else { return Ok(None) };
            // A part of the redex is as simple as it was, and may be the rest of a long program.
            let untouched = focus.inner.spine().1.contains(&result);
            let (simple, step) = match if untouched { None } else { p.reduct(goal, result)? } {
                Some((simple, equal)) => {
                    let terms = [language, focus.inner, result, simple];
                    (simple, p.wp_lemma("pure_step_to", &terms, &[equal, rule.proof])?)
                }
                None => (result, rule.proof),
            };
            let Some((context, evaluates)) = focus.context else {
                return Ok(Some((simple, step)));
            };
            let terms = [language, context, focus.inner, simple];
            let steps = p.wp_lemma("pure_step_in", &terms, &[evaluates, step])?;
            Ok(Some((context.app(simple)?, steps)))
        })
    }

    /// Takes the next step, if a rule of `database` gives it, and leaves its shift. Also gives the
    /// database that the step belongs to: `wp_pure`, unless it is a call that `wp_pure` leaves alone.
    fn unpaid_pure_step<'d>(
        &mut self,
        goal: &Goal,
        database: &'d str,
    ) -> Result<Option<(Goal, &'d str)>> {
        self.search(|p| {
            let Some(wp) = Program::of(p.sequent(goal)?.conclusion) else { return Ok(None) };
            let about = (wp.language, wp.expr);
            let Some((next, steps)) = p.next_pure(goal, database, about)? else { return Ok(None) };
            let calls = CALLS.contains(&database) && p.next_pure(goal, "wp_pure", about)?.is_none();
            let entails =
                p.wp_lemma("tac_wp_pure", &[&wp.parts()[..], &[next]].concat(), &[steps])?;
            let shifted = make(
                p.constant("wp_shift")?,
                &[wp.mode, wp.mask, wp.mask, Program { expr: next, ..wp }.term()?],
            )?;
            let goal = p.strengthen(goal, make(connectives().later, &[shifted])?, entails)?;
            let goal = p.later_intro(&goal)?.unwrap_or(goal);
            Ok(Some((p.after_step(goal)?, if calls { database } else { "wp_pure" })))
        })
    }
}
