//! Steps that need no resource.

use irisrs_kernel::{Term, budget};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::in_proof_mode;
use irisrs_prover::{
    Cursor, Entry, Goal, Outcome, Parsed, Pf, Prover, Result, connectives, make, sections,
};

use crate::focus::{Program, first_two};
use crate::payment::{Names, Payer};
use crate::{focus, library, payment, reduct};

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
        in_proof_mode(move |p, goal| pure_steps_by(p, goal, &payer))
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
pub(crate) const CALLS: [&str; 2] = ["wp_lam", "wp_call"];

/// One step of `database`, after those that only make a value of an expression.
fn one(parser: &mut dyn Cursor, database: &'static str, kind: &'static str) -> Parsed {
    let payer = Payer::read(parser)?;
    in_proof_mode(move |p, goal| {
        let mut goal = focus::at_program(p, goal)?;
        loop {
            focus::program(p, &goal)?;
            if let Some((next, step)) = unpaid_pure_step(p, &goal, database)? {
                return payment::pay(p, next, &payer, step, &Names::default());
            }
            match pure_step(p, &goal, "wp_make_value")? {
                Some(next) => goal = next,
                None => return Err(focus::no_such_step(p, &goal, kind)?),
            }
        }
    })
}

pub(crate) fn pure_steps(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let goal = payment::leave_run(p, goal)?;
    let mut goal = focus::finish_values(p, goal)?;
    while let Some(next) = pure_step(p, &goal, "wp_pure")? {
        budget::spend(100)?;
        goal = next;
    }
    Ok(goal)
}

fn pure_steps_by(p: &mut Prover, goal: Goal, payer: &Payer) -> Outcome {
    let mut goal = payment::leave_run(p, goal)?;
    if let Some(wp) = focus::shifted_program(p, &goal)?
        && next_pure(p, &goal, "wp_pure", (wp.language, wp.expr))?.is_some()
    {
        goal = proofmode::mod_intro(p, &goal)?;
    }
    let mut pending = vec![focus::finish_values(p, goal)?];
    let mut left = Vec::new();
    while let Some(goal) = pending.pop() {
        budget::spend(100)?;
        let is_program = sections(p.resolve(goal.target)?).is_some();
        match if is_program { unpaid_pure_step(p, &goal, "wp_pure")? } else { None } {
            Some((next, step)) => {
                pending.extend(
                    payment::pay(p, next, payer, step, &Names::default())?.into_iter().rev(),
                );
            }
            None => left.push(goal),
        }
    }
    Ok(left)
}

/// Takes the next step, if a rule of `database` gives it, and has a source thread pay for it.
pub fn pure_step(p: &mut Prover, goal: &Goal, database: &str) -> Result<Option<Goal>> {
    p.search(|p| {
        let Some((next, step)) = unpaid_pure_step(p, goal, database)? else { return Ok(None) };
        payment::pay_alone(p, next, step, &Names::default()).map(Some)
    })
}

/// What `expr` steps to by a rule of `database`, and the proof of `pure_step language expr it None`.
pub fn next_pure(
    p: &mut Prover,
    goal: &Goal,
    database: &str,
    (language, expr): (Term, Term),
) -> Result<Option<(Term, Pf)>> {
    p.search(|p| {
        let focus = focus::redex(p, goal, language, expr)?;
        let Some(rule) = focus::fact_for(p, goal, database, (language, focus.inner), first_two)?
        else {
            return Ok(None);
        };
        let [_, _, result, _] = rule.prop.spine().1[..] else { return Ok(None) };
        // A part of the redex is as simple as it was, and may be the rest of a long program.
        let untouched = focus.inner.spine().1.contains(&result);
        let (simple, step) = match if untouched { None } else { reduct::reduct(p, goal, result)? } {
            Some((simple, equal)) => {
                let terms = [language, focus.inner, result, simple];
                (simple, p.lemma(library::pure_step_to, &terms, &[equal, rule.proof])?)
            }
            None => (result, rule.proof),
        };
        let Some((context, evaluates)) = focus.context else {
            return Ok(Some((simple, step)));
        };
        let terms = [language, context, focus.inner, simple];
        let steps = p.lemma(library::pure_step_in, &terms, &[evaluates, step])?;
        Ok(Some((context.app(simple)?, steps)))
    })
}

/// Takes the next step, if a rule of `database` gives it, and leaves its shift. Also gives the
/// database that the step belongs to: `wp_pure`, unless it is a call that `wp_pure` leaves alone.
fn unpaid_pure_step<'d>(
    p: &mut Prover,
    goal: &Goal,
    database: &'d str,
) -> Result<Option<(Goal, &'d str)>> {
    p.search(|p| {
        let Some(wp) = Program::of(p.sequent(goal)?.conclusion) else { return Ok(None) };
        let about = (wp.language, wp.expr);
        let Some((next, steps)) = next_pure(p, goal, database, about)? else { return Ok(None) };
        let calls = CALLS.contains(&database) && next_pure(p, goal, "wp_pure", about)?.is_none();
        let entails =
            p.lemma(library::tac_wp_pure, &[&wp.parts()[..], &[next]].concat(), &[steps])?;
        let shifted = make(
            p.constant(library::wp_shift)?,
            &[wp.mode, wp.mask, wp.mask, Program { expr: next, ..wp }.term()?],
        )?;
        let goal = proofmode::strengthen(p, goal, make(connectives().later, &[shifted])?, entails)?;
        let goal = proofmode::later_intro(p, &goal)?.unwrap_or(goal);
        Ok(Some((focus::after_step(p, goal)?, if calls { database } else { "wp_pure" })))
    })
}
