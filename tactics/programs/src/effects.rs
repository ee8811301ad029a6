//! Steps that use a resource. A rule has the form `R ∗ ▷ (∀ xs, R' -∗ wp_shift m E E Q) ⊢ wp …`,
//! where `R`, the `∀` and `R'` may each be missing: `R` is taken from a hypothesis, and `R'` is put
//! back under its name.

use irisrs_kernel::Term;
use irisrs_proofmode as proofmode;
use irisrs_proofmode::{Pattern, in_proof_mode};
use irisrs_prover::{
    Cursor, Entry, Goal, Known, Leaf, Outcome, Parsed, Prover, Result, connectives, leaves,
};
use irisrs_pure as pure;

use crate::focus::Program;
use crate::payment::{Names, Payer};
use crate::{focus, library, payment, pure_steps, run};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("wp_alloc", "`wp_alloc l as \"H\"`: allocates a cell", |parser| {
        let names = Names::read(parser)?;
        named_effect(parser, "wp_alloc", "allocation", names)
    }),
    Entry("wp_load", "reads a cell", |parser| read_effect(parser, "wp_load", "load")),
    Entry("wp_store", "writes a cell", |parser| read_effect(parser, "wp_store", "store")),
    Entry("wp_swap", "exchanges the value of a cell", |parser| {
        read_effect(parser, "wp_swap", "swap")
    }),
    Entry("wp_fai", "increments a cell", |parser| {
        read_effect(parser, "wp_fai", "fetch-and-increment")
    }),
    Entry("wp_cas_suc", "a compare-and-swap that writes", |parser| {
        read_effect(parser, "wp_cas_suc", "compare-and-swap")
    }),
    Entry("wp_cas_fail", "a compare-and-swap that does not write", |parser| {
        read_effect(parser, "wp_cas_fail", "compare-and-swap")
    }),
    Entry(
        "wp_cas",
        "a compare-and-swap, with a goal for each outcome that is possible",
        |parser| {
            let payer = Payer::read(parser)?;
            in_proof_mode(move |p, goal| compare_and_swap_by(p, goal, &payer))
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
pub const EFFECTS: [&str; 6] = ["wp_alloc", "wp_load", "wp_store", "wp_swap", "wp_fai", "wp_fork"];

fn read_effect(parser: &mut dyn Cursor, database: &'static str, kind: &'static str) -> Parsed {
    named_effect(parser, database, kind, Names::default())
}

fn named_effect(
    parser: &mut dyn Cursor,
    database: &'static str,
    kind: &'static str,
    names: Names,
) -> Parsed {
    let payer = Payer::read(parser)?;
    in_proof_mode(move |p, goal| effect_by(p, goal, (database, kind), &names, &payer))
}

/// The language and the program of a rule `P ⊢ wp …`.
pub(crate) fn concluded(rule: Term) -> Option<(Term, Term)> {
    let [_, conclusion] = rule.args_of(connectives().entails)?;
    Program::of(conclusion).map(|wp| (wp.language, wp.expr))
}

/// Takes the pure steps, and then one by a rule of `database`. `names` are for its variable and
/// for a resource that is new. The premises of the rule come last, unless they are easy.
pub fn effect(
    p: &mut Prover,
    goal: Goal,
    database: &str,
    kind: &str,
    names: (&pure::Pattern, &Pattern),
) -> Outcome {
    let names = Names { var: names.0.clone(), resource: names.1.clone() };
    effect_by(p, goal, (database, kind), &names, &Payer::default())
}

fn effect_by(
    p: &mut Prover,
    goal: Goal,
    step: (&str, &str),
    names: &Names,
    payer: &Payer,
) -> Outcome {
    let (goals, premises) = unpaid_effect(p, goal, step, names)?;
    let goals = p.each(goals, |p, goal| payment::pay(p, goal, payer, step.0, names))?;
    Ok([goals, premises].concat())
}

/// The goals after the step, with its shift, and the premises of its rule that are not easy.
fn unpaid_effect(
    p: &mut Prover,
    goal: Goal,
    (database, kind): (&str, &str),
    names: &Names,
) -> Result<(Vec<Goal>, Vec<Goal>)> {
    let goal = focus::at_program(p, goal)?;
    let before = Program::of(p.sequent(&goal)?.conclusion);
    let goal = pure_steps::pure_steps(p, goal)?;
    let wp = focus::program(p, &goal).map_err(|failure| match before {
        Some(wp) => p.failure(format!("{{}} ends, and has no {kind}"), &[wp.expr]),
        None => failure,
    })?;
    let focus = focus::redex(p, &goal, wp.language, wp.expr)?;
    let Some(rule) = focus::rule_for(p, &goal, database, (wp.language, focus.inner), concluded)?
    else {
        return Err(focus::no_such_step(p, &goal, kind)?);
    };
    let goal = focus::bind_at(p, &goal, wp, focus)?;
    let (goal, place) = give_resource(p, &goal, rule.known, focus.inner)?;
    let goal = proofmode::later_intro(p, &goal)?.unwrap_or(goal);
    let mut goals = receive_resource(p, goal, place, names)?;
    goals = p.each(goals, |p, goal| Ok(vec![focus::after_step(p, goal)?]))?;
    if database == "wp_fork" {
        // The postcondition of the new thread depends on the mode.
        goals =
            p.each(goals, |p, goal| pure::intro_pattern(p, goal, &pure::Pattern::Simpl, None))?;
    }
    Ok((goals, p.each(rule.premises, pure::try_done)?))
}

/// Applies the rule `R ∗ rest ⊢ conclusion`, and proves `R` by a hypothesis, whose place it gives.
pub(crate) fn give_resource(
    p: &mut Prover,
    goal: &Goal,
    rule: Known,
    redex: Term,
) -> Result<(Goal, Option<Leaf>)> {
    let sides = rule.prop.args_of::<2>(connectives().entails).ok_or_else(|| p.unsolved(goal))?;
    if !p.unify(sides[1], p.sequent(goal)?.conclusion)? {
        return Err(p.failure("the rule concludes {}, which is not the goal", &[sides[1]]));
    }
    let goal = proofmode::strengthen(p, goal, p.resolve(sides[0])?, rule.proof)?;
    let Some([needed, rest]) = p.sequent(&goal)?.conclusion.args_of(connectives().sep) else {
        return Ok((goal, None));
    };
    let (goal, leaf) = spend(p, &goal, needed, rest, redex)?;
    Ok((goal, Some(leaf)))
}

/// Introduces `∀ x, R' -∗ …`. The resource goes to `place`, if there is one.
pub(crate) fn receive_resource(
    p: &mut Prover,
    goal: Goal,
    place: Option<Leaf>,
    names: &Names,
) -> Outcome {
    let binds = p.sequent(&goal)?.conclusion.args_of::<1>(connectives().forall).is_some();
    let goals = if binds {
        proofmode::intro_assertion(p, goal, &Pattern::Pure(names.var.clone()))?
    } else {
        vec![goal]
    };
    p.each(goals, |p, goal| match (proofmode::intro_held(p, &goal)?, place) {
        (Some(held), Some(place)) => Ok(vec![proofmode::put(p, held, place)?]),
        (Some(held), None) => proofmode::destruct_held(p, held, &names.resource),
        (None, _) => Ok(vec![goal]),
    })
}

/// Proves `needed` of the conclusion `needed ∗ rest` by one spatial hypothesis.
fn spend(
    p: &mut Prover,
    goal: &Goal,
    needed: Term,
    rest: Term,
    redex: Term,
) -> Result<(Goal, Leaf)> {
    // A hypothesis about what the redex names is the likely one, so it is tried first.
    let named = redex.free_vars();
    let mut candidates = leaves(p.sequent(goal)?.spatial);
    candidates.sort_by_key(|leaf| named.first().is_some_and(|&var| !leaf.prop.has_free(var)));
    for leaf in candidates {
        if let Some(([], fits)) =
            proofmode::ask(p, goal, library::FromAssumption, &[leaf.prop, needed])?
        {
            let held = proofmode::take(p, goal, (leaf, false), false)?;
            let rest = p.resolve(rest)?;
            let entails = p.lemma(library::sep_mono_l, &[leaf.prop, needed, rest], &[fits])?;
            return Ok((
                proofmode::conclude(
                    p,
                    &held.goal,
                    rest,
                    library::tac_frame,
                    &[held.prop, held.rest, rest],
                    &[entails],
                )?,
                leaf,
            ));
        }
    }
    let bare = needed.args_of(connectives().later).map_or(needed, |[inner]| inner);
    let failure = p.failure("{} needs {}, which no spatial hypothesis gives", &[redex, bare]);
    let Some(&var) = named.first() else { return Err(failure) };
    let sequent = p.sequent(goal)?;
    let near = [sequent.spatial, sequent.intuitionistic].into_iter().flat_map(leaves);
    let mut near =
        near.filter(|leaf| leaf.prop.has_free(var) && run::as_thread(p, leaf.prop).is_none());
    Err(match near.next() {
        Some(leaf) => failure.hint(format!(
            "\"{}\" speaks of `{}`: open it, take it apart, or join it with the other fractions",
            leaf.name, var.name
        )),
        None => failure,
    })
}

/// The tactic `wp_cas`, which leaves a goal for success and one for failure.
pub fn compare_and_swap(p: &mut Prover, goal: Goal) -> Outcome {
    compare_and_swap_by(p, goal, &Payer::default())
}

/// Takes the outcome whose premise is easy, or else splits on the premise of success.
fn compare_and_swap_by(p: &mut Prover, goal: Goal, payer: &Payer) -> Outcome {
    let goal = pure_steps::pure_steps(p, goal)?;
    let names = Names::default();
    let outcomes = ["wp_cas_suc", "wp_cas_fail"].map(|database| (database, "compare-and-swap"));
    let premise = |p: &mut Prover, outcome| {
        let work = |p: &mut Prover| {
            let (_, premises) = unpaid_effect(p, goal.clone(), outcome, &names)?;
            premises.last().map(|premise| p.resolve(premise.target)).transpose()
        };
        p.undo_unless(work, |_| false)
    };
    let condition = match (premise(p, outcomes[0]), premise(p, outcomes[1])) {
        (Ok(None), _) => return effect_by(p, goal, outcomes[0], &names, payer),
        (_, Ok(None)) => return effect_by(p, goal, outcomes[1], &names, payer),
        (Ok(Some(condition)), _) => condition,
        (Err(failure), _) => return Err(failure),
    };
    let cases = pure::case_on_term(
        p,
        goal,
        condition,
        &pure::Elimination::cases(&pure::Branches::default()),
    )?;
    let mut outcomes = outcomes.into_iter();
    p.each(cases, |p, goal| effect_by(p, goal, outcomes.next().unwrap_or_default(), &names, payer))
}
