//! Steps that need no resource.

use irisrs_kernel::{Term, budget};

use super::focus::{Program, first_two};
use crate::base::{Goal, Prover, Result};
use crate::proofmode::connectives::{connectives, make};
use crate::proofmode::in_proof_mode;
use crate::script::{Entry, Parsed};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "wp_pure",
        "takes one step that needs no resource, but does not unfold a named function",
        |parser| {
            parser.eat("_");
            one("wp_pure", "pure step")
        },
    ),
    Entry("wp_pures", "`wp_pure`, as often as it applies", |_| {
        in_proof_mode(|p, goal| Ok(vec![p.pure_steps(goal)?]))
    }),
    Entry("wp_lam", "calls a function, also one that a definition names", |_| {
        one("wp_lam", "call of a known function")
    }),
    Entry("wp_rec", "the same as `wp_lam`", |_| one("wp_lam", "call of a known function")),
    Entry("wp_let", "binds a value", |_| one("wp_let", "`let` of a value")),
    Entry("wp_seq", "passes a `;`", |_| one("wp_seq", "`;` after a value")),
    Entry("wp_if", "takes the branch of an `if`", |_| one("wp_if", "`if` on `true` or `false`")),
    Entry("wp_op", "computes an operator", |_| {
        one("wp_op", "operator on values that it is defined for")
    }),
    Entry("wp_proj", "takes a part of a pair", |_| one("wp_proj", "projection of a pair")),
    Entry("wp_match", "takes the branch of a `match`", |_| {
        one("wp_match", "`match` on a known injection")
    }),
];

/// One step of `database`, after those that only make a value of an expression.
fn one(database: &'static str, kind: &'static str) -> Parsed {
    in_proof_mode(move |p, mut goal| {
        loop {
            p.program(&goal)?;
            if let Some(next) = p.pure_step(&goal, database)? {
                return Ok(vec![next]);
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
        let mut goal = self.finish_values(goal)?;
        while let Some(next) = self.pure_step(&goal, "wp_pure")? {
            budget::spend(100)?;
            goal = next;
        }
        Ok(goal)
    }

    /// Takes the next step, if a rule of `database` gives it.
    pub(super) fn pure_step(&mut self, goal: &Goal, database: &str) -> Result<Option<Goal>> {
        self.search(|p| {
            let Some(wp) = Program::of(p.sequent(goal)?.conclusion) else { return Ok(None) };
            let Some(focus) = p.foci(goal, wp)?.pop() else { return Ok(None) };
            let Some(rule) = p.fact_for(goal, database, (wp.language, focus.inner), first_two)?
            else {
                return Ok(None);
            };
            let [_, _, result, _] = rule.prop.spine().1[..] else { return Ok(None) };
            // A part of the redex is as simple as it was, and may be the rest of a long program.
            let untouched = focus.inner.spine().1.contains(&result);
            let (simple, mut steps) = (
                if untouched { None } else { p.simplified(result)? }.unwrap_or(result),
                rule.proof,
            );
            let mut next: Term = simple;
            if let Some((context, evaluates)) = focus.context {
                steps = p.wp_lemma(
                    "pure_step_in",
                    &[wp.language, context, focus.inner, simple],
                    &[evaluates, steps],
                )?;
                next = context.app(simple)?;
            }
            let entails =
                p.wp_lemma("tac_wp_pure", &[&wp.parts()[..], &[next]].concat(), &[steps])?;
            let shifted = make(
                p.constant("wp_shift")?,
                &[wp.mode, wp.mask, wp.mask, Program { expr: next, ..wp }.term()?],
            )?;
            let goal = p.strengthen(goal, make(connectives().later, &[shifted])?, entails)?;
            let goal = p.later_intro(&goal)?.unwrap_or(goal);
            p.after_step(goal).map(Some)
        })
    }
}
