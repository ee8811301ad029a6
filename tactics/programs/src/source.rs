//! The tactics that move a source thread by hand. An operation on the source's state has rules of
//! the form `R ∗ (∀ x, R' -∗ Ψ e') ⊢ src_step L e Ψ`, in the database that has the tactic's name.

use irisrs_kernel::{Name, Term, builtin};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::in_proof_mode;
use irisrs_prover::{
    Applied, Cursor, Entry, Failure, Goal, Outcome, Parsed, Prover, Result, Sequent, Step,
    connectives, wand,
};
use irisrs_pure as pure;
use irisrs_syntax::{Expr, level};

use crate::focus::{Focus, Program, first_two};
use crate::payment::{Names, catching_up};
use crate::run::{Reach, Run, Thread};
use crate::{demand, effects, focus, library, payment, run};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("src_delay", "`src_delay d`: pays by lowering the delay to d, or by one", |parser| {
        let given = delay(parser)?;
        in_proof_mode(move |p, goal| {
            let mut asked = given_delay(p, &goal, given.as_ref())?;
            if let (None, Some(rest)) = (asked, payment::owed(p, &goal)?) {
                asked = demand::demand(p, &goal, rest)?.and_then(|demand| demand.delay);
            }
            Ok(vec![run::delay(p, &goal, asked)?])
        })
    }),
    Entry("src_done", "`src_done d`: ends the source's run, and leaves it the delay d", |parser| {
        let given = delay(parser)?;
        in_proof_mode(move |p, goal| {
            let asked = given_delay(p, &goal, given.as_ref())?;
            let (goal, run) = run::enter_run(p, &goal)?;
            Ok(vec![payment::finish_run(p, goal, run, asked)?])
        })
    }),
    Entry("src_pure", "takes one source step that needs no resource", |_| {
        pure_step(&[], &["wp_pure"], "pure step")
    }),
    Entry("src_pures", "`src_pure`, as often as it applies", |_| {
        in_proof_mode(|p, goal| {
            let started = run::enter_run(p, &goal)?;
            Ok(vec![run::run_on(p, started, Reach::all(&["wp_pure"]))?.0])
        })
    }),
    Entry("src_lam", "has the source call a function, also one that a definition names", |_| {
        call()
    }),
    Entry("src_rec", "the same as `src_lam`", |_| call()),
    Entry("src_alloc", "`src_alloc l as \"H\"`: the source allocates a cell", |parser| {
        named_effect("src_alloc", "allocation", Names::read(parser)?)
    }),
    Entry("src_load", "the source reads a cell", |_| effect("src_load", "load")),
    Entry("src_store", "the source writes a cell", |_| effect("src_store", "store")),
    Entry("src_swap", "the source exchanges the value of a cell", |_| effect("src_swap", "swap")),
    Entry("src_fai", "the source increments a cell", |_| effect("src_fai", "fetch-and-increment")),
    Entry("src_cas", "a compare-and-swap of the source", |_| effect("src_cas", "compare-and-swap")),
    Entry("src_cas_suc", "a compare-and-swap of the source that writes", |_| {
        effect("src_cas_suc", "compare-and-swap")
    }),
    Entry("src_cas_fail", "a compare-and-swap of the source that does not write", |_| {
        effect("src_cas_fail", "compare-and-swap")
    }),
    Entry("src_newch", "`src_newch c as \"H\"`: the source makes a channel", |parser| {
        named_effect("src_newch", "`newch`", Names::read(parser)?)
    }),
    Entry("src_send", "the source sends a message", |_| effect("src_send", "`send`")),
    Entry("src_recv", "the source receives a message, or idles if none waits", |_| {
        effect("src_recv", "`recv`")
    }),
    Entry("src_recv_hit", "the source receives a message", |_| effect("src_recv_hit", "`recv`")),
    Entry("src_recv_miss", "the source idles at a `recv`", |_| effect("src_recv_miss", "`recv`")),
    Entry(
        "src_step",
        "`src_step x as \"H\"`: a source step by a rule of the database `src_step`",
        |parser| named_effect("src_step", "step of the database `src_step`", Names::read(parser)?),
    ),
    Entry(
        "src_fork",
        "`src_fork j as \"H\" with d`: the source forks a thread, and its run ends",
        |parser| {
            let names = if parser.peek("with") { Names::default() } else { Names::read(parser)? };
            let given = parser.eat("with").then(|| parser.expr(level::ATOM)).transpose()?;
            in_proof_mode(move |p, goal| {
                let asked = given_delay(p, &goal, given.as_ref())?;
                let started = run::enter_run(p, &goal)?;
                let (goal, run) = run::run_on(p, started, Reach::all(&["wp_pure"]))?;
                match source_fork(p, &goal, run, &names, asked)? {
                    Some(forked) => Ok(vec![forked]),
                    None => Err(no_source_step(p, &goal, run, "fork")?),
                }
            })
        },
    ),
];

fn delay(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Option<Expr>> {
    parser.starts_atom().then(|| parser.expr(level::ATOM)).transpose()
}

fn call() -> Parsed {
    pure_step(&["wp_make_value"], &["wp_lam"], "call of a known function")
}

/// One step of `databases`. If there is none yet, the steps of `before` lead to it.
fn pure_step(before: &'static [&str], databases: &'static [&str], kind: &'static str) -> Parsed {
    in_proof_mode(move |p, goal| {
        let started = run::enter_run(p, &goal)?;
        let (goal, run) = run::run_on(p, started, Reach::all(before))?;
        let (next, after) = run::run_on(p, (goal.clone(), run), Reach::one(databases))?;
        if after.steps == run.steps {
            Err(no_source_step(p, &goal, run, kind)?)
        } else {
            Ok(vec![next])
        }
    })
}

fn effect(database: &'static str, kind: &'static str) -> Parsed {
    named_effect(database, kind, Names::default())
}

fn named_effect(database: &'static str, kind: &'static str, names: Names) -> Parsed {
    in_proof_mode(move |p, goal| source_effect(p, &goal, (database, kind), &names))
}

/// The source language and the expression of a rule `P ⊢ src_step L e Ψ`.
fn stepped(rule: Term) -> Option<(Term, Term)> {
    let [_, conclusion] = rule.args_of(connectives().entails)?;
    first_two(conclusion)
}

fn given_delay(p: &mut Prover, goal: &Goal, given: Option<&Expr>) -> Result<Option<Term>> {
    given.map(|expr| p.term(&goal.context, expr, Some(builtin().nat))).transpose()
}

fn source_redex(p: &mut Prover, goal: &Goal, run: Run) -> Result<(Term, Focus)> {
    let language = run::programs_of(p, run.language)?;
    Ok((language, focus::redex(p, goal, language, run.expr)?))
}

fn no_source_step(p: &mut Prover, goal: &Goal, run: Run, kind: &str) -> Result<Failure> {
    let redex = source_redex(p, goal, run)?.1.inner;
    let message = format!("the next redex of source thread {{}} is {{}}, which is no {kind}");
    Ok(p.failure(message, &[run.index, redex]))
}

/// Takes the source's pure steps, and then one by a rule of `database`. If that has one rule
/// only, the premises that are not easy come last.
fn source_effect(
    p: &mut Prover,
    goal: &Goal,
    (database, kind): (&str, &str),
    names: &Names,
) -> Outcome {
    let started = run::enter_run(p, goal)?;
    let (goal, run) = run::run_on(p, started, Reach::all(&["wp_pure"]))?;
    if let Some(next) = easy_source_step(p, &goal, run, database, names)? {
        return Ok(vec![next]);
    }
    let (language, focus) = source_redex(p, &goal, run)?;
    let Some(rule) = focus::rule_for(p, &goal, database, (run.language, focus.inner), stepped)?
    else {
        return Err(no_source_step(p, &goal, run, kind)?);
    };
    let (goals, premises) = source_step_by(p, (&goal, run), (language, focus), rule, names)?;
    match premises.first().filter(|_| p.env.hints.lemmas(database).nth(1).is_some()) {
        Some(premise) => Err(p
            .failure(
                "no rule is known to apply to {}: one needs {}",
                &[focus.inner, premise.target],
            )
            .hint("take the cases apart first, or use the tactic for one outcome")),
        None => Ok([goals, premises].concat()),
    }
}

/// Takes a step by the first rule of `database` whose resource is at hand and whose premises are easy.
pub(crate) fn easy_source_step(
    p: &mut Prover,
    goal: &Goal,
    run: Run,
    database: &str,
    names: &Names,
) -> Result<Option<Goal>> {
    p.search(|p| {
        let (language, focus) = source_redex(p, goal, run)?;
        focus::find_rule(p, goal, database, (run.language, focus.inner), stepped, |p, rule| {
            let taken =
                p.attempt(|p| source_step_by(p, (goal, run), (language, focus), rule, names))?;
            Ok(taken.and_then(|(mut goals, premises)| {
                goals.pop().filter(|_| goals.is_empty() && premises.is_empty())
            }))
        })
    })
}

/// The goals after the step that `rule` gives, and its premises that are not easy.
fn source_step_by(
    p: &mut Prover,
    (goal, run): (&Goal, Run),
    (language, focus): (Term, Focus),
    rule: Applied,
    names: &Names,
) -> Result<(Vec<Goal>, Vec<Goal>)> {
    let (context, evaluates) = focus::context_of(p, goal, language, focus)?;
    let result = p.fresh_var(Name::new("e"), run.expr.ty());
    let after = focus::lambda_around(p, result, [context, run.then], |p, [context, then]| {
        run::run_term(
            p,
            Run { steps: run.steps + 1, expr: context.app(Term::var(result))?, then, ..run },
        )
    })?;
    let step = p.constant(library::src_step)?.apply(&[run.language, focus.inner, after])?;
    let terms = [&Run { expr: focus.inner, ..run }.parts()[..], &[context]].concat();
    let entails = p.lemma(library::src_run_step, &terms, &[evaluates])?;
    let goal = proofmode::strengthen(p, goal, step, entails)?;
    let (goal, place) = effects::give_resource(p, &goal, rule.known, focus.inner)?;
    let premises = p.each(rule.premises, pure::try_done)?;
    let goal = simplify_received(p, goal)?;
    Ok((effects::receive_resource(p, goal, place, names)?, premises))
}

/// Simplifies `R'` and the expression in a conclusion `R' -∗ src_run …`, and nothing else.
fn simplify_received(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let sequent = p.sequent(&goal)?;
    let Some([resource, rest]) = sequent.conclusion.args_of(connectives().wand) else {
        return Ok(goal);
    };
    let resource = p.simplified(resource)?.unwrap_or(resource);
    let conclusion = wand(resource, rest)?;
    let target = proofmode::target_of(p, Sequent { conclusion, ..sequent })?;
    p.reduce(&goal, target, |p, proof| Ok(p.step(Step::Convert(proof, target))))
}

/// Forks, if the source is at a fork, and ends the run. The new thread gets the delay that is
/// `given`, or that the target's new thread asks for if it has ended already, or else the bound.
pub(crate) fn source_fork(
    p: &mut Prover,
    goal: &Goal,
    run: Run,
    names: &Names,
    given: Option<Term>,
) -> Result<Option<Goal>> {
    let (language, focus) = source_redex(p, goal, run)?;
    let Some(rule) = focus::fact_for(p, goal, "src_fork", (language, focus.inner), first_two)?
    else {
        return Ok(None);
    };
    let [_, _, result, forked] = rule.prop.spine().1[..] else { return Ok(None) };
    let [child] = forked.spine().1[..] else { return Ok(None) };
    let (context, evaluates) = focus::context_of(p, goal, language, focus)?;
    let c = connectives();
    let behind = run.then.args_of(c.view_shift).map_or(run.then, |[_, _, behind]| behind);
    let (demand, of_child) = match behind
        .args_of(c.sep)
        .filter(|&[_, last]| Program::of(last).is_some())
    {
        Some([rest, thread]) => (demand::demand(p, goal, rest)?, demand::demand(p, goal, thread)?),
        None => (demand::demand(p, goal, behind)?, None),
    };
    let after = Run { steps: run.steps + 1, expr: context.app(result)?, ..run };
    let rest = run::pure_steps_of(p, goal, after, catching_up(demand))?;
    let [_, few] = run::may_end(p, goal, run, after.steps + rest.count)?;
    let index = p.fresh_var(Name::new("j"), builtin().nat);
    let (delay, within) =
        run::fresh_delay(p, goal, run.index, demand.and_then(|demand| demand.delay))?;
    let asked = given.or(of_child.and_then(|demand| demand.delay));
    let (child_delay, child_within) = run::fresh_delay(p, goal, Term::var(index), asked)?;
    let parent = Thread { language: run.language, index: run.index, expr: rest.last, delay };
    let new = run::thread_term(
        p,
        Thread { index: Term::var(index), expr: child, delay: child_delay, ..parent },
    )?;
    let then = c.forall.apply(&[Term::lambda(&[index], wand(new, run.then)?)?])?;
    let chosen = [context, child, result, Term::nat(rest.count), rest.last, delay, child_delay];
    let terms = [&Run { expr: focus.inner, ..run }.parts()[..], &chosen].concat();
    let premises = [evaluates, rule.proof, rest.proof, few, within, child_within];
    let entails = p.lemma(library::src_run_fork, &terms, &premises)?;
    let (goal, place) = run::vacate(p, goal)?;
    let goal = run::resume(p, &goal, (run::thread_term(p, parent)?, place), then, entails)?;
    match &effects::receive_resource(p, goal, None, names)?[..] {
        [goal] => Ok(Some(goal.clone())),
        _ => Err(Failure::new("the pattern for the new source thread must be a name")),
    }
}
