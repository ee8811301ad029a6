//! Automation for the connectives and quantifiers: `tauto` and its relatives.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, builtin};
use irisrs_prover::{
    Cursor, Entry, Goal, Hyp, Known, Outcome, Parsed, Prover, Result, Step, Tactic, run,
};
use irisrs_pure as pure;
use irisrs_pure::{Branches, Elimination, Pattern, application, commas, names};
use irisrs_syntax::Expr;

use crate::tableau::Logic;
use crate::tableau::formulas::{Form, form};
use crate::{library, tableau};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("tauto", "proves a classical tautology", |_| {
        run(|p, goal| tauto(p, goal).map(|()| Vec::new()))
    }),
    Entry(
        "intuition",
        "`intuition t`: takes the connectives apart, and runs t on the rest",
        |parser| {
            let leaf = tactic_or_auto(parser, false)?;
            run(move |p, goal| intuition(p, goal, &leaf, false))
        },
    ),
    Entry(
        "firstorder",
        "`firstorder t using lemma`: as `intuition`, with quantifiers and equality",
        firstorder,
    ),
    Entry(
        "naive_solver",
        "`naive_solver t`: as `firstorder eauto`, and leaves no goal",
        |parser| {
            let leaf = tactic_or_auto(parser, true)?;
            run(move |p, goal| first_order(p, &goal, &leaf).map(|()| Vec::new()))
        },
    ),
    Entry("destruct_and", "`destruct_and? H`, `destruct_and!`: splits conjunctions", |parser| {
        destruct_all(parser, |prop| matches!(form(prop), Form::And(..)))
    }),
    Entry("destruct_or", "`destruct_or? H`, `destruct_or!`: cases on disjunctions", |parser| {
        destruct_all(parser, |prop| matches!(form(prop), Form::Or(..) | Form::Constant(false)))
    }),
];

/// The tactic that comes next, or else `auto`, or `eauto` if `existential` is set.
fn tactic_or_auto(parser: &mut dyn Cursor, existential: bool) -> Parsed {
    if !parser.peek("using") && (parser.peek("(") || parser.at_word()) {
        return parser.simple_tactic();
    }
    run(move |p, goal| pure::auto(p, goal, pure::AUTO_DEPTH, &[], existential))
}

fn firstorder(parser: &mut dyn Cursor) -> Parsed {
    let leaf = tactic_or_auto(parser, false)?;
    let lemmas: Vec<Expr> =
        if parser.eat("using") { commas(parser, application)? } else { Vec::new() };
    run(move |p, goal| {
        let mut richer = goal.clone();
        for lemma in &lemmas {
            let known = p.proof(&goal.context, lemma)?.known;
            fit_types(p, known.prop, &goal)?;
            richer = pure::use_pattern(p, richer, known, &Pattern::Any, None)?.remove(0);
        }
        match p.attempt(|p| first_order(p, &richer, &leaf))? {
            Some(()) => Ok(Vec::new()),
            None => intuition(p, goal, &leaf, true),
        }
    })
}

fn destruct_all(parser: &mut dyn Cursor, wanted: fn(Term) -> bool) -> Parsed {
    let optional = !parser.eat("!") && parser.eat("?");
    let names = names(parser);
    run(move |p, goal| {
        names.iter().try_for_each(|&name| p.hyp(&goal, name).map(drop))?;
        let spared: Vec<_> = goal.context.hyps().map(|hyp| hyp.name).collect();
        let is_meant = |hyp: &Hyp| {
            names.is_empty()
                || names.iter().any(|name| name.name == hyp.name)
                || !spared.contains(&hyp.name)
        };
        let all = |p: &mut Prover, goal| {
            p.repeat(goal, |p, goal| {
                match p.hyps(&goal)?.into_iter().find(|hyp| is_meant(hyp) && wanted(hyp.known.prop))
                {
                    Some(hyp) => take_apart(p, goal, hyp),
                    None => Ok(vec![goal]),
                }
            })
        };
        if optional { all(p, goal) } else { p.progress(goal, all) }
    })
}

fn tauto(p: &mut Prover, goal: Goal) -> Result<()> {
    let goal = pure::intro_all(p, goal, true)?;
    // What is not a connective as it stands may be defined as one.
    let view = |target| (!matches!(form(target), Form::Atom)).then_some(());
    let failure = match p.atomically(|p| tableau::by_tableau(p, &goal, Logic::Propositional, None))
    {
        Err(failure) if !failure.is_fatal() => failure,
        result => return result,
    };
    if pure::evident(p, &goal)? {
        return Ok(());
    }
    match p.view_target(&goal, view)? {
        Some((unfolded, ())) if unfolded.target != goal.target => deep(|| tauto(p, unfolded)),
        _ => Err(failure),
    }
}

fn first_order(p: &mut Prover, goal: &Goal, leaf: &Tactic) -> Result<()> {
    tableau::by_tableau(p, goal, Logic::FirstOrder, Some(leaf))
}

/// Chooses the open types of a lemma so that its constants are those of the goal, if it can.
fn fit_types(p: &mut Prover, lemma: Term, goal: &Goal) -> Result<()> {
    let k = builtin();
    let constants = |prop: Term| {
        let is_logical =
            |part: &Term| part.as_const().is_none_or(|c| [k.eq, k.all, k.ex].contains(&c));
        prop.subterms(|_| true).filter(move |part| !is_logical(part))
    };
    let props =
        [goal.target].into_iter().chain(p.hyps(goal)?.into_iter().map(|hyp| hyp.known.prop));
    let used: Vec<Term> = props.flat_map(constants).collect();
    for open in constants(lemma).filter(|part| part.ty().has_meta()) {
        if let Some(same) = used.iter().find(|other| other.as_const() == open.as_const()) {
            p.store.types.unify(open.ty(), same.ty());
        }
    }
    Ok(())
}

/// Replaces a hypothesis by its cases. As in Coq, its name is free only after theirs are chosen.
fn take_apart(p: &mut Prover, goal: Goal, hyp: Hyp) -> Outcome {
    let mut goals =
        pure::case_on_fact(p, goal, hyp.known, &Elimination::cases(&Branches::default()))?;
    goals.iter_mut().for_each(|goal| goal.context.remove(hyp.name));
    Ok(goals)
}

/// Takes the goal apart as far as nothing is lost, and runs `leaf` on what `tauto` leaves.
fn intuition(p: &mut Prover, goal: Goal, leaf: &Tactic, witnesses: bool) -> Outcome {
    let mut pending = vec![goal];
    let mut left = Vec::new();
    while let Some(goal) = pending.pop() {
        irisrs_kernel::budget::spend(50)?;
        let goal = pure::intro_through_negation(p, goal)?;
        if p.attempt(|p| tableau::by_tableau(p, &goal, Logic::Propositional, None))?.is_some() {
            continue;
        }
        match invertible_step(p, &goal, witnesses)? {
            Some(goals) => pending.extend(goals.into_iter().rev()),
            None if by_a_choice(p, &goal, leaf, witnesses)? => {}
            None => left.extend(leaf.run(p, goal)?),
        }
    }
    Ok(left)
}

/// The goals after one rule that loses nothing, if one applies. Those that branch come last.
fn invertible_step(p: &mut Prover, goal: &Goal, witnesses: bool) -> Result<Option<Vec<Goal>>> {
    let hyps = p.hyps(goal)?;
    for &hyp in hyps.iter().rev() {
        match form(hyp.known.prop) {
            Form::And(..) | Form::Iff(..) | Form::Constant(_) => {}
            Form::Exists(_) if witnesses => {}
            Form::Implies(premise, _) | Form::Not(premise) => {
                match simpler_premise(p, goal, hyp, premise)? {
                    Some(goal) => return Ok(Some(vec![goal])),
                    None => continue,
                }
            }
            _ => continue,
        }
        return take_apart(p, goal.clone(), hyp).map(Some);
    }
    if let Some(&hyp) = hyps.iter().rfind(|hyp| matches!(form(hyp.known.prop), Form::Or(..))) {
        return take_apart(p, goal.clone(), hyp).map(Some);
    }
    let view = |target| match form(target) {
        Form::And(..) => Some(library::conj),
        Form::Iff(..) => Some(library::iff_intro),
        _ => None,
    };
    let found = p.view_target(goal, view)?;
    found.map(|(goal, rule)| p.refine(&goal, rule, &[])).transpose()
}

/// Replaces an implication whose premise is known, or is a `∧` or a `∨`, by simpler facts.
fn simpler_premise(p: &mut Prover, goal: &Goal, hyp: Hyp, premise: Term) -> Result<Option<Goal>> {
    let conclusion =
        hyp.known.prop.as_implies().map_or(builtin().falsity.generic(), |(_, rest)| rest);
    let mut next = goal.clone();
    next.context.remove(hyp.name);
    let given = p.subgoal(&next.context, premise);
    let facts = match form(premise) {
        _ if p
            .attempt(|p| tableau::by_tableau(p, &given, Logic::Propositional, None))?
            .is_some() =>
        {
            vec![conclusion]
        }
        Form::And(a, b) => vec![Term::implies(a, Term::implies(b, conclusion)?)?],
        Form::Or(a, b) => vec![Term::implies(a, conclusion)?, Term::implies(b, conclusion)?],
        _ => return Ok(None),
    };
    for prop in facts {
        let fact = p.subgoal(&goal.context, prop);
        tableau::by_tableau(p, &fact, Logic::Propositional, None)?;
        let proof = p.step(Step::Convert(fact.hole, prop));
        next.context.set_hyp(next.context.fresh_name(hyp.name), Known { prop, proof });
    }
    Ok(Some(next))
}

/// Proves the goal, if `intuition` proves one side of it, or the premise of a hypothesis and
/// then the goal from its conclusion.
fn by_a_choice(p: &mut Prover, goal: &Goal, leaf: &Tactic, witnesses: bool) -> Result<bool> {
    let solves = |p: &mut Prover, goals: Vec<Goal>| {
        let left = p.each(goals, |p, goal| intuition(p, goal, leaf, witnesses))?;
        left.first().map_or(Ok(()), |left| Err(p.unsolved(left)))
    };
    if matches!(form(goal.target), Form::Or(..)) {
        for rule in [library::or_introl, library::or_intror] {
            let side = |p: &mut Prover| p.refine(goal, rule, &[]).and_then(|g| solves(p, g));
            if p.attempt(side)?.is_some() {
                return Ok(true);
            }
        }
    }
    for hyp in p.hyps(goal)? {
        let Form::Implies(premise, conclusion) = form(hyp.known.prop) else { continue };
        let mut next = goal.clone();
        next.context.remove(hyp.name);
        let shown = |p: &mut Prover| {
            let side = p.subgoal(&next.context, premise);
            leaf.solve(p, side.clone()).map(|()| side.hole)
        };
        // Once a premise is proved nothing is lost, so no other hypothesis need be tried.
        if let Some(proof) = p.attempt(shown)? {
            let proof = p.step(Step::ImpliesElim(hyp.known.proof, proof));
            next.context.set_hyp(hyp.name, Known { prop: conclusion, proof });
            return Ok(p.attempt(|p| solves(p, vec![next]))?.is_some());
        }
    }
    Ok(false)
}
