//! Automation for the connectives and quantifiers: `tauto` and its relatives.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, builtin};
use irisrs_syntax::{Expr, Parser};

use super::tableau::{Form, Logic, form};
use crate::base::{Goal, Hyp, Known, Outcome, Prover, Result, Step};
use crate::pure::{Branches, Elimination, Pattern, application, commas, names};
use crate::script::{Entry, Parsed, Tactic, run, simple_tactic};

pub(super) const TACTICS: &[Entry] = &[
    Entry("tauto", "proves a classical tautology", |_| {
        run(|p, goal| p.tauto(goal).map(|()| Vec::new()))
    }),
    Entry(
        "intuition",
        "`intuition t`: takes the connectives apart, and runs t on the rest",
        |parser| {
            let leaf = tactic_or(parser, "auto")?;
            run(move |p, goal| p.intuition(goal, &leaf, false))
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
            let leaf = tactic_or(parser, "eauto")?;
            run(move |p, goal| p.first_order(&goal, &leaf).map(|()| Vec::new()))
        },
    ),
    Entry("destruct_and", "`destruct_and? H`, `destruct_and!`: splits conjunctions", |parser| {
        destruct_all(parser, |prop| matches!(form(prop), Form::And(..)))
    }),
    Entry("destruct_or", "`destruct_or? H`, `destruct_or!`: cases on disjunctions", |parser| {
        destruct_all(parser, |prop| matches!(form(prop), Form::Or(..) | Form::Constant(false)))
    }),
];

/// The tactic that comes next, or else `default`.
fn tactic_or(parser: &mut Parser, default: &'static str) -> Parsed {
    let given = !parser.peek("using") && (parser.peek("(") || parser.clone().word().is_ok());
    if given {
        return simple_tactic(parser);
    }
    let here = parser.span_from(parser.pos());
    run(move |p, goal| p.run_text(default, goal).map_err(|failure| failure.at(here)))
}

fn firstorder(parser: &mut Parser) -> Parsed {
    let leaf = tactic_or(parser, "auto")?;
    let lemmas: Vec<Expr> =
        if parser.eat("using") { commas(parser, application)? } else { Vec::new() };
    run(move |p, goal| {
        let mut richer = goal.clone();
        for lemma in &lemmas {
            let known = p.proof(&goal.context, lemma)?.known;
            p.fit_types(known.prop, &goal)?;
            richer = p.use_pattern(richer, known, &Pattern::Any, None)?.remove(0);
        }
        match p.attempt(|p| p.first_order(&richer, &leaf))? {
            Some(()) => Ok(Vec::new()),
            None => p.intuition(goal, &leaf, true),
        }
    })
}

fn destruct_all(parser: &mut Parser, wanted: fn(Term) -> bool) -> Parsed {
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
                    Some(hyp) => p.take_apart(goal, hyp),
                    None => Ok(vec![goal]),
                }
            })
        };
        if optional { all(p, goal) } else { p.progress(goal, all) }
    })
}

impl Prover<'_> {
    fn tauto(&mut self, goal: Goal) -> Result<()> {
        let goal = self.intro_all(goal, true)?;
        // What is not a connective as it stands may be defined as one.
        let view = |target| (!matches!(form(target), Form::Atom)).then_some(());
        let failure = match self.atomically(|p| p.by_tableau(&goal, Logic::Propositional, None)) {
            Err(failure) if !failure.is_fatal() => failure,
            result => return result,
        };
        if self.evident(&goal)? {
            return Ok(());
        }
        match self.view_target(&goal, view)? {
            Some((unfolded, ())) if unfolded.target != goal.target => deep(|| self.tauto(unfolded)),
            _ => Err(failure),
        }
    }

    fn first_order(&mut self, goal: &Goal, leaf: &Tactic) -> Result<()> {
        self.by_tableau(goal, Logic::FirstOrder, Some(leaf))
    }

    /// Chooses the open types of a lemma so that its constants are those of the goal, if it can.
    fn fit_types(&mut self, lemma: Term, goal: &Goal) -> Result<()> {
        let k = builtin();
        let constants = |prop: Term| {
            let is_logical =
                |part: &Term| part.as_const().is_none_or(|c| [k.eq, k.all, k.ex].contains(&c));
            prop.subterms(|_| true).filter(move |part| !is_logical(part))
        };
        let props =
            [goal.target].into_iter().chain(self.hyps(goal)?.into_iter().map(|hyp| hyp.known.prop));
        let used: Vec<Term> = props.flat_map(constants).collect();
        for open in constants(lemma).filter(|part| part.ty().has_meta()) {
            if let Some(same) = used.iter().find(|other| other.as_const() == open.as_const()) {
                self.store.types.unify(open.ty(), same.ty());
            }
        }
        Ok(())
    }

    /// Replaces a hypothesis by its cases. As in Coq, its name is free only after theirs are chosen.
    fn take_apart(&mut self, goal: Goal, hyp: Hyp) -> Outcome {
        let mut goals =
            self.case_on_fact(goal, hyp.known, &Elimination::cases(&Branches::default()))?;
        goals.iter_mut().for_each(|goal| goal.context.remove(hyp.name));
        Ok(goals)
    }

    /// Takes the goal apart as far as nothing is lost, and runs `leaf` on what `tauto` leaves.
    fn intuition(&mut self, goal: Goal, leaf: &Tactic, witnesses: bool) -> Outcome {
        let (mut pending, mut left) = (vec![goal], Vec::new());
        while let Some(goal) = pending.pop() {
            irisrs_kernel::budget::spend(50)?;
            let goal = self.intro_through_negation(goal)?;
            if self.attempt(|p| p.by_tableau(&goal, Logic::Propositional, None))?.is_some() {
                continue;
            }
            match self.invertible_step(&goal, witnesses)? {
                Some(goals) => pending.extend(goals.into_iter().rev()),
                None if self.by_a_choice(&goal, leaf, witnesses)? => {}
                None => left.extend(leaf.run(self, goal)?),
            }
        }
        Ok(left)
    }

    /// The goals after one rule that loses nothing, if one applies. Those that branch come last.
    fn invertible_step(&mut self, goal: &Goal, witnesses: bool) -> Result<Option<Vec<Goal>>> {
        let hyps = self.hyps(goal)?;
        for &hyp in hyps.iter().rev() {
            match form(hyp.known.prop) {
                Form::And(..) | Form::Iff(..) | Form::Constant(_) => {}
                Form::Exists(_) if witnesses => {}
                Form::Implies(premise, _) | Form::Not(premise) => {
                    match self.simpler_premise(goal, hyp, premise)? {
                        Some(goal) => return Ok(Some(vec![goal])),
                        None => continue,
                    }
                }
                _ => continue,
            }
            return self.take_apart(goal.clone(), hyp).map(Some);
        }
        if let Some(&hyp) = hyps.iter().rfind(|hyp| matches!(form(hyp.known.prop), Form::Or(..))) {
            return self.take_apart(goal.clone(), hyp).map(Some);
        }
        let view = |target| match form(target) {
            Form::And(..) => Some("prelude.logic.conj"),
            Form::Iff(..) => Some("prelude.logic.iff_intro"),
            _ => None,
        };
        let found = self.view_target(goal, view)?;
        found.map(|(goal, rule)| self.refine(&goal, rule, &[])).transpose()
    }

    /// Replaces an implication whose premise is known, or is a `∧` or a `∨`, by simpler facts.
    fn simpler_premise(&mut self, goal: &Goal, hyp: Hyp, premise: Term) -> Result<Option<Goal>> {
        let conclusion =
            hyp.known.prop.as_implies().map_or(builtin().falsity.generic(), |(_, rest)| rest);
        let mut next = goal.clone();
        next.context.remove(hyp.name);
        let given = self.subgoal(&next.context, premise);
        let facts = match form(premise) {
            _ if self.attempt(|p| p.by_tableau(&given, Logic::Propositional, None))?.is_some() => {
                vec![conclusion]
            }
            Form::And(a, b) => vec![Term::implies(a, Term::implies(b, conclusion)?)?],
            Form::Or(a, b) => vec![Term::implies(a, conclusion)?, Term::implies(b, conclusion)?],
            _ => return Ok(None),
        };
        for prop in facts {
            let fact = self.subgoal(&goal.context, prop);
            self.by_tableau(&fact, Logic::Propositional, None)?;
            let proof = self.step(Step::Convert(fact.hole, prop));
            next.context.set_hyp(next.context.fresh_name(hyp.name), Known { prop, proof });
        }
        Ok(Some(next))
    }

    /// Proves the goal, if `intuition` proves one side of it, or the premise of a hypothesis and
    /// then the goal from its conclusion.
    fn by_a_choice(&mut self, goal: &Goal, leaf: &Tactic, witnesses: bool) -> Result<bool> {
        let solves = |p: &mut Self, goals: Vec<Goal>| {
            let left = p.each(goals, |p, goal| p.intuition(goal, leaf, witnesses))?;
            left.first().map_or(Ok(()), |left| Err(p.unsolved(left)))
        };
        if matches!(form(goal.target), Form::Or(..)) {
            for rule in ["prelude.logic.or_introl", "prelude.logic.or_intror"] {
                let side = |p: &mut Self| p.refine(goal, rule, &[]).and_then(|g| solves(p, g));
                if self.attempt(side)?.is_some() {
                    return Ok(true);
                }
            }
        }
        for hyp in self.hyps(goal)? {
            let Form::Implies(premise, conclusion) = form(hyp.known.prop) else { continue };
            let mut next = goal.clone();
            next.context.remove(hyp.name);
            let shown = |p: &mut Self| {
                let side = p.subgoal(&next.context, premise);
                leaf.solve(p, side.clone()).map(|()| side.hole)
            };
            // Once a premise is proved nothing is lost, so no other hypothesis need be tried.
            if let Some(proof) = self.attempt(shown)? {
                let proof = self.step(Step::ImpliesElim(hyp.known.proof, proof));
                next.context.set_hyp(hyp.name, Known { prop: conclusion, proof });
                return Ok(self.attempt(|p| solves(p, vec![next]))?.is_some());
            }
        }
        Ok(false)
    }
}
