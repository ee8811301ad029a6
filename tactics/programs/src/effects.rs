//! Steps that use a resource. A rule has the form `R ∗ ▷ (∀ xs, R' -∗ wp_shift m E E Q) ⊢ wp …`,
//! where `R`, the `∀` and `R'` may each be missing: `R` is taken from a hypothesis, and `R'` is put
//! back under its name.

use irisrs_kernel::{Term, builtin};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::{Pattern, in_proof_mode};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Known, Leaf, Outcome, Parsed, Prover, Result, connectives,
    head_const, leaves,
};
use irisrs_pure as pure;
use irisrs_syntax::Span;

use crate::focus::Program;
use crate::payment::{Names, Payer};
use crate::{focus, library, payment, pure_steps, run};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("wp_alloc", "`wp_alloc l as \"H\"`: allocates a cell", |parser| {
        let names = Names::read(parser)?;
        named_effect(parser, "wp_alloc", "allocation", names)
    }),
    Entry("wp_load", "reads a cell", |parser| read_effect(parser, "wp_load", "load")),
    Entry("wp_store", "writes a cell", |parser| {
        let payer = Payer::read(parser)?;
        in_proof_mode(move |p, goal| store(p, goal, &payer))
    }),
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
        "`wp_cas as H1 | H2`: a compare-and-swap, with a goal for each outcome that is possible",
        |parser| {
            let cases = parser.eat("as").then(|| read_outcomes(parser)).transpose()?;
            let payer = Payer::read(parser)?;
            in_proof_mode(move |p, goal| match &cases {
                Some(cases) => both_outcomes(p, goal, cases, &payer),
                None => compare_and_swap_by(p, goal, &payer),
            })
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
/// for a resource that is new. The premises of the rule are goals too, unless they are easy.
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
    let premises = p.each(premises, unless_easy)?;
    let goals = p.each(goals, |p, goal| payment::pay(p, goal, payer, step.0, names))?;
    let premises_first = p.edition().steps_as_iris();
    Ok(if premises_first { [premises, goals] } else { [goals, premises] }.concat())
}

/// The premise of a rule, unless it is easy to prove.
fn unless_easy(p: &mut Prover, premise: Goal) -> Outcome {
    let left = pure::try_done(p, premise)?;
    if !p.edition().steps_as_iris() {
        return Ok(left);
    }
    p.each(left, |p, goal| {
        Ok(if p.proves(&goal, numbers_differ)? { Vec::new() } else { vec![goal] })
    })
}

/// Proves that two values with the same constructor differ, by arithmetic on what is in them.
fn numbers_differ(p: &mut Prover, goal: Goal) -> Outcome {
    let sides = goal.target.args_of(builtin().not).and_then(|[equation]| equation.as_eq());
    if sides.is_none_or(|(left, right)| head_const(left) != head_const(right)) {
        return Err(p.unsolved(&goal));
    }
    let fields = pure::Pattern::Inject(Vec::new(), Span::default());
    let goals = pure::intro_pattern(p, goal, &fields, None)?;
    p.each(goals, irisrs_solvers::lia)
}

/// The tactic `wp_store`. Under `WP` the `;` after a store stays, as that step must be paid for.
fn store(p: &mut Prover, goal: Goal, payer: &Payer) -> Outcome {
    let mut goals = effect_by(p, goal, ("wp_store", "store"), &Names::default(), payer)?;
    if p.edition().steps_as_iris()
        && let Some(last) = goals.last_mut()
        && let Some(wp) = p.sequent(last).ok().and_then(|sequent| Program::of(sequent.conclusion))
        && library::Safe.is_head_of(wp.mode)
        && let Some(next) = pure_steps::pure_step(p, last, "wp_seq")?
    {
        *last = next;
    }
    Ok(goals)
}

/// The goals after the step, with its shift, and the premises of its rule.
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
    Ok((goals, rule.premises))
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

/// The steps of a compare-and-swap that writes, and of one that does not.
const OUTCOMES: [(&str, &str); 2] =
    [("wp_cas_suc", "compare-and-swap"), ("wp_cas_fail", "compare-and-swap")];

/// Reads `H1 | H2`.
fn read_outcomes(parser: &mut dyn Cursor) -> irisrs_syntax::Result<pure::Branches> {
    let start = parser.pos();
    let success = pure::pattern(parser)?;
    parser.expect("|")?;
    let failure = pure::pattern(parser)?;
    Ok(pure::Branches::new(vec![vec![success], vec![failure]], parser.span_from(start)))
}

/// The last premise of the rule for `outcome` that `filter` leaves.
fn condition_of(
    p: &mut Prover,
    goal: &Goal,
    outcome: (&str, &str),
    filter: fn(&mut Prover, Goal) -> Outcome,
) -> Result<Option<Term>> {
    let work = |p: &mut Prover| {
        let (_, premises) = unpaid_effect(p, goal.clone(), outcome, &Names::default())?;
        p.each(premises, filter)?.last().map(|premise| p.resolve(premise.target)).transpose()
    };
    p.undo_unless(work, |_| false)
}

/// Takes the outcome whose premise is easy, or else both.
fn compare_and_swap_by(p: &mut Prover, goal: Goal, payer: &Payer) -> Outcome {
    let goal = pure_steps::pure_steps(p, goal)?;
    for outcome in OUTCOMES {
        if let Ok(None) = condition_of(p, &goal, outcome, unless_easy) {
            return effect_by(p, goal, outcome, &Names::default(), payer);
        }
    }
    both_outcomes(p, goal, &pure::Branches::default(), payer)
}

/// Splits on the premise of success, names it by `cases`, and takes the step in each case.
fn both_outcomes(p: &mut Prover, goal: Goal, cases: &pure::Branches, payer: &Payer) -> Outcome {
    let goal = pure_steps::pure_steps(p, goal)?;
    let condition = condition_of(p, &goal, OUTCOMES[0], |_, premise| Ok(vec![premise]))?;
    let condition = condition.ok_or_else(|| Failure::new("this compare-and-swap cannot fail"))?;
    let unnamed = pure::Branches::default();
    let split = pure::case_on_term(p, goal, condition, &pure::Elimination::cases(&unnamed))?;
    let mut left = Vec::new();
    for (at, (goal, outcome)) in split.into_iter().zip(OUTCOMES).enumerate() {
        let fact = p.hyps(&goal)?.first().copied();
        let mut goals = effect_by(p, goal, outcome, &Names::default(), payer)?;
        // The pattern comes after the step, which needs the fact as it is.
        if let Some((fact, pattern)) = fact.zip(cases.cases.get(at).and_then(|case| case.first())) {
            goals = p.each(goals, |p, mut goal| {
                goal.context.remove(fact.name);
                pure::use_pattern(p, goal, fact.known, pattern, None)
            })?;
        }
        left.extend(goals);
    }
    Ok(left)
}
