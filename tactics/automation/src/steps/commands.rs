//! The tactics as the user writes them.

use hashbrown::HashSet;
use irisrs_kernel::Term;
use irisrs_proofmode as proofmode;
use irisrs_proofmode::Binding;
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Leaf, Outcome, Parsed, Prover, Result, Sequent, conclusion_of,
    emp, head_const, hypothesis_names, leaves, run, sep, wand,
};
use irisrs_pure as pure;
use irisrs_pure::{application, commas};
use irisrs_syntax::{Expr, level};

use super::front::shifted;
use super::supply::as_it_is;
use super::{Steps, Task, no_move};
use crate::library;

pub(crate) const TACTICS: &[Entry] = &[
    Entry("iStep", "one step of `iSteps`; if there is none, it says what is lacking", |parser| {
        with_lemmas(parser, |steps, p, goal| {
            let tasks = steps.step(p, Task { alone: true, ..Task::new(goal) })?;
            name_hypotheses(p, tasks)
        })
    }),
    Entry(
        "iSteps",
        "`iSteps using spec`: runs the program and proves its postcondition, and stops where it would have to guess",
        |parser| {
            with_lemmas(parser, |steps, p, goal| {
                match &steps.run(p, vec![Task::new(goal.clone())])?[..] {
                    [only] if only.goal.hole == goal.hole => Ok(vec![goal]),
                    tasks => name_hypotheses(p, tasks.to_vec()),
                }
            })
        },
    ),
    Entry(
        "iObtain",
        "`iObtain (∃ γ, inv N (I γ)) as (γ) \"#H\"`: proves an assertion as `iSteps` would, and assumes it",
        |parser| {
            let expr = parser.expr(level::TERM)?;
            let binding = Binding::read(parser, "as")?;
            with_lemmas(parser, move |steps, p, goal| obtain(steps, p, goal, &expr, &binding))
        },
    ),
];

/// Reads `using lemma, …`. The premises that the arguments of those lemmas leave are the first goals.
fn with_lemmas(
    parser: &mut dyn Cursor,
    work: impl Fn(&Steps, &mut Prover, Goal) -> Outcome + Send + Sync + 'static,
) -> Parsed {
    let lemmas = if parser.eat("using") { commas(parser, application)? } else { Vec::new() };
    run(move |p, goal| {
        let goal = start(p, goal)?;
        let mut steps = Steps::default();
        let mut premises = Vec::new();
        for lemma in &lemmas {
            let applied = p.proof(&goal.context, lemma)?;
            steps.given.push(applied.known);
            premises.extend(applied.premises);
        }
        let goals = work(&steps, p, goal)?;
        Ok([p.settle(premises)?, goals].concat())
    })
}

/// Enters the proof mode, by a lemma of the database `steps_start` if one concludes the goal.
fn start(p: &mut Prover, mut goal: Goal) -> Result<Goal> {
    let subject = |statement| head_const(conclusion_of(statement));
    let wanted = subject(p.resolve(goal.target)?);
    let mut lemmas = p.env.hints.lemmas("steps_start");
    if let Some(fact) = lemmas.find(|fact| subject(fact.theorem.conclusion()) == wanted) {
        let whole = pure::intro_all(p, goal, true)?;
        let known = p.use_fact(fact)?;
        let premises = pure::apply(p, &whole, known.into())?;
        [goal] = premises.try_into().map_err(|_| p.unsolved(&whole))?;
    }
    proofmode::start_proof(p, goal)
}

/// The goals, with a name for each hypothesis, so that the user can go on by hand.
fn name_hypotheses(p: &mut Prover, tasks: Vec<Task>) -> Outcome {
    let mut goals = Vec::new();
    for Task { mut goal, .. } in tasks {
        if let Some(sequent) = Sequent::of(p.resolve(goal.target)?) {
            let taken: HashSet<String> = hypothesis_names(goal.target).into_iter().collect();
            let mut names = (1..).map(|n| format!("H{n}")).filter(|name| !taken.contains(name));
            for kind in [true, false] {
                let unnamed = leaves(sequent.context(kind)).into_iter();
                for (leaf, name) in unnamed.filter(|leaf| leaf.is_anonymous()).zip(&mut names) {
                    let held = proofmode::take(p, &goal, (leaf, kind), false)?;
                    goal = proofmode::put(p, held, Leaf::new(&name, leaf.order, leaf.prop))?;
                }
            }
        }
        goals.push(p.refresh(goal)?);
    }
    Ok(goals)
}

fn obtain(steps: &Steps, p: &mut Prover, goal: Goal, expr: &Expr, binding: &Binding) -> Outcome {
    let prop = p.term(&goal.context, expr, Some(emp().ty()))?;
    leaves_source_free(p, &goal, prop).map_err(|failure| failure.at(expr.span))?;
    let rest = p.sequent(&goal)?.conclusion;
    let class = p.constant(library::AbsorbsPvs)?;
    let Some(([mask], absorbs)) = p.query(&goal.context, class, &[rest])? else {
        return Err(p.failure("the conclusion {} is no shift, `WP` or `SWP`", &[rest]));
    };
    let entails = p.lemma(library::obtain, &[prop, rest, mask], &[absorbs])?;
    let goal =
        proofmode::strengthen(p, &goal, shifted(mask, sep(prop, wand(prop, rest)?)?)?, entails)?;
    let mut goals = Vec::new();
    for task in steps.tidy(p, vec![Task { alone: true, ..Task::new(goal) }])? {
        for supplied in steps.supply(p, &task, &as_it_is)? {
            let goal = forget_new_names(p, &task.goal, supplied.goal)?;
            let goal = forget_new_copies(p, &task.goal, goal)?;
            let goal = proofmode::mod_intro(p, &goal)?;
            let held = proofmode::intro_held(p, &goal)?.ok_or_else(no_move)?;
            goals.extend(proofmode::bind(p, held, binding)?);
        }
    }
    name_hypotheses(p, goals.into_iter().map(Task::new).collect())
}

/// Refuses an invariant of the root namespace where a source thread is to run. That namespace
/// contains the source's own, so `iSteps` would later stop with no reason that the user can see.
fn leaves_source_free(p: &mut Prover, goal: &Goal, prop: Term) -> Result<()> {
    let is_at_root = |part: Term| {
        library::inv.is_head_of(part)
            && part.spine().1.first().is_some_and(|&namespace| library::nroot.is_head_of(namespace))
    };
    if p.edition().refuses_root_invariant_beside_source()
        && p.resolve(prop)?.subterms(|_| true).any(is_at_root)
        && !irisrs_programs::threads(p, goal)?.is_empty()
    {
        let message =
            "`nroot` contains `sourceN`, so the source cannot step while this invariant is open";
        return Err(
            Failure::new(message).hint("give it a namespace of its own, such as `nroot .@ \"c\"`")
        );
    }
    Ok(())
}

/// Clears the ghost names that have been allocated since `before`, and what is left over of them. The
/// assertion that was proved has them under its `∃`, so they are of no more use.
fn forget_new_names(p: &mut Prover, before: &Goal, mut goal: Goal) -> Result<Goal> {
    let new = goal.context.vars().filter(|&var| before.context.as_local(Term::var(var)).is_none());
    for var in new.collect::<Vec<_>>() {
        let forget = |p: &mut Prover| {
            let mut goal = goal.clone();
            for kind in [true, false] {
                for leaf in leaves(p.sequent(&goal)?.context(kind))
                    .into_iter()
                    .filter(|leaf| leaf.prop.has_free(var))
                {
                    let held = proofmode::take(p, &goal, (leaf, kind), false)?;
                    goal = proofmode::drop_held(p, held)?;
                }
            }
            for hyp in p.hyps(&goal)?.into_iter().filter(|hyp| hyp.known.prop.has_free(var)) {
                goal.context.remove(hyp.name);
            }
            goal.context.remove(var.name);
            if p.resolve(goal.target)?.has_free(var) { Err(no_move()) } else { Ok(goal) }
        };
        goal = p.attempt(forget)?.unwrap_or(goal);
    }
    Ok(goal)
}

/// Clears the invariants that have been allocated since `before`, which the assertion has too.
fn forget_new_copies(p: &mut Prover, before: &Goal, mut goal: Goal) -> Result<Goal> {
    let old = leaves(p.sequent(before)?.intuitionistic);
    let class = p.constant(library::IntoInv);
    for leaf in leaves(p.sequent(&goal)?.intuitionistic) {
        if let Ok(class) = class
            && old.iter().all(|other| other.name != leaf.name)
            && p.query::<2>(&goal.context, class, &[leaf.prop])?.is_some()
        {
            let held = proofmode::take(p, &goal, (leaf, true), false)?;
            goal = proofmode::drop_held(p, held)?;
        }
    }
    Ok(goal)
}
