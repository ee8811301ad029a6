//! Entering and leaving the proof mode, and introducing what its conclusion assumes.

use irisrs_kernel::Term;
use irisrs_syntax::Parser;

use super::connectives::{ABSORBINGLY, connectives, emp, make, sep, wand};
use super::environment::{Node, Sequent, leaves};
use super::in_proof_mode;
use super::moves::Held;
use super::patterns::{Intro, Pattern, at_string, intros, pure_patterns};
use crate::base::{Failure, Goal, Outcome, Prover, Result, open_binder};
use crate::pure;
use crate::script::{Entry, Parsed, run};

pub(super) const TACTICS: &[Entry] = &[
    Entry("iStartProof", "enters the proof mode; every other tactic does so by itself", |_| {
        in_proof_mode(|_, goal| Ok(vec![goal]))
    }),
    Entry("iStopProof", "leaves the proof mode for a plain entailment", |_| {
        in_proof_mode(|p, goal| Ok(vec![p.stop_proof(goal)?]))
    }),
    Entry(
        "iIntros",
        "`iIntros (x y) \"[H1 #H2] %H !>\"`: introduces variables and assertions",
        i_intros,
    ),
];

fn i_intros(parser: &mut Parser) -> Parsed {
    let mut items = Vec::new();
    while parser.peek("(") || at_string(parser) {
        items.extend(
            pure_patterns(parser)?
                .into_iter()
                .map(|pattern| Intro::Pattern(Pattern::Pure(pattern))),
        );
        if at_string(parser) {
            items.extend(intros(parser)?);
        }
    }
    if items.is_empty() {
        if parser.peek_ident().is_some() {
            let hint = "names of assertions stand in quotes, and those of variables in parentheses";
            return Err(parser.error("a pattern").with_hint(hint));
        }
        items.push(Intro::All(true));
    }
    run(move |p, goal| {
        let pure = items.iter().map_while(|item| match item {
            Intro::Pattern(Pattern::Pure(pattern)) => Some(pattern),
            _ => None,
        });
        let (goal, done) = p.intro_names(goal, pure)?;
        let goals = p.intro_items(vec![goal], &items[done..])?;
        // Premises of the pure logic may be left, and then the proof mode must wait.
        p.each(goals, |p, goal| {
            Ok(vec![if super::is_assertion_goal(goal.target) {
                p.start_proof(goal)?
            } else {
                goal
            }])
        })
    })
}

fn is_product(target: Term) -> bool {
    target.as_forall().is_some() || target.as_implies().is_some()
}

impl Prover<'_> {
    /// The goal in the proof mode. Binders and premises of the pure logic are introduced first.
    pub(super) fn start_proof(&mut self, goal: Goal) -> Result<Goal> {
        self.start(goal, false)
    }

    /// With `keep_emp`, the goal `emp ⊢ Q` becomes `emp -∗ Q` rather than `Q`.
    fn start(&mut self, mut goal: Goal, keep_emp: bool) -> Result<Goal> {
        let c = connectives();
        let (name, terms, conclusion) = loop {
            goal = self.intro_all(goal, true)?;
            let equivalence = goal.target.as_eq().filter(|(left, _)| left.ty() == emp().ty());
            match (goal.target.args_of(c.entails), equivalence) {
                _ if Sequent::of(goal.target).is_some() => return Ok(goal),
                (Some([p, q]), _) if p == emp() && !keep_emp => {
                    break ("tac_start_valid", vec![q], q);
                }
                (Some([p, q]), _) => break ("tac_start", vec![p, q], wand(p, q)?),
                (_, Some((p, q))) => {
                    break (
                        "tac_start_equiv",
                        vec![p, q],
                        make(c.and, &[wand(p, q)?, wand(q, p)?])?,
                    );
                }
                _ => {}
            }
            let Some(equation) = self.head_step(crate::base::Transparency::All, goal.target)?
            else {
                return Err(self.failure("the goal {} is no entailment", &[goal.target]));
            };
            goal = self.rewrite_target(&goal, equation)?;
        };
        let sequent = Sequent {
            intuitionistic: self.empty_tree(true)?,
            spatial: self.empty_tree(false)?,
            conclusion,
        };
        self.reduce(&goal, self.target_of(sequent)?, |p, rest| p.tac(name, &terms, &[rest]))
    }

    /// Holds the `∗` of all hypotheses, intuitionistic or not as `kinds` say, if there are any.
    pub(super) fn hold_together(&mut self, goal: &Goal, kinds: &[bool]) -> Result<Option<Held>> {
        let sequent = self.sequent(goal)?;
        let all = kinds.iter().flat_map(|&kind| {
            leaves(sequent.context(kind)).into_iter().map(move |leaf| (leaf, kind))
        });
        let mut held: Option<Held> = None;
        for found in all.rev() {
            let top = self.take(held.as_ref().map_or(goal, |below| &below.goal), found, false)?;
            let top = Held { prop: top.resource()?, intuitionistic: false, ..top };
            held = Some(match held {
                None => top,
                Some(below) => {
                    let (both, swapped) = (
                        sep(top.prop, below.prop)?,
                        self.tac("pair_swap", &[below.prop, top.prop], &[])?,
                    );
                    self.merge(&below, top, both, swapped)?
                }
            });
        }
        Ok(held)
    }

    fn stop_proof(&mut self, goal: Goal) -> Result<Goal> {
        let (sequent, held) = (self.sequent(&goal)?, self.hold_together(&goal, &[true, false])?);
        let (goal, name, terms) = match &held {
            Some(held) => (&held.goal, "tac_stop", [held.prop, held.rest]),
            None => (&goal, "tac_stop_valid", [emp(), sequent.conclusion]),
        };
        let skipped = usize::from(held.is_none());
        self.reduce(goal, make(connectives().entails, &terms)?, |p, rest| {
            p.tac(name, &terms[skipped..], &[rest])
        })
    }

    pub(super) fn intro_items(&mut self, goals: Vec<Goal>, items: &[Intro]) -> Outcome {
        items
            .iter()
            .try_fold(goals, |goals, item| self.each(goals, |p, goal| p.intro_item(goal, item)))
    }

    fn intro_item(&mut self, mut goal: Goal, item: &Intro) -> Outcome {
        // The binders that a definition hides are the user's to name too.
        if matches!(item, Intro::Pattern(_)) && !super::is_assertion_goal(goal.target) {
            goal = self.attempt(|p| p.expose_product(&goal))?.unwrap_or(goal);
        }
        match item {
            Intro::Pattern(Pattern::Pure(pattern)) if is_product(goal.target) => {
                self.intro_pattern(goal, pattern, None)
            }
            Intro::Pattern(Pattern::Drop) if goal.target.as_implies().is_some() => {
                self.intro_pattern(goal, &pure::Pattern::Drop, None)
            }
            Intro::Pattern(pattern) => self.intro_assertion(goal, pattern),
            Intro::Done => self.try_done(goal),
            Intro::Simpl => self.intro_pattern(goal, &pure::Pattern::Simpl, None),
            Intro::Pure => {
                self.start_proof(goal).and_then(|goal| Ok(vec![self.pure_intro(&goal)?]))
            }
            Intro::Modality => {
                self.start_proof(goal).and_then(|goal| Ok(vec![self.mod_intro(&goal)?]))
            }
            Intro::All(premises) => {
                let goal = self.intro_all(goal, *premises)?;
                if is_product(goal.target) {
                    Ok(vec![goal])
                } else {
                    self.start_proof(goal).and_then(|goal| self.intro_everything(goal, *premises))
                }
            }
            Intro::Clear(items) => {
                items.iter().try_fold(vec![goal], |goals, (framed, selector)| {
                    self.each(goals, |p, goal| {
                        let (goal, selector) =
                            (p.start_proof(goal)?, std::slice::from_ref(selector));
                        if *framed {
                            p.frame_selection(goal, selector)
                        } else {
                            Ok(vec![p.clear(goal, selector)?])
                        }
                    })
                })
            }
        }
    }

    /// Introduces the `∀`s that the conclusion shows, and its premises too if `premises` is set.
    pub(super) fn intro_everything(&mut self, goal: Goal, premises: bool) -> Outcome {
        let c = connectives();
        self.repeat(goal, |p, goal| {
            let head = p.sequent(&goal)?.conclusion.head().as_const();
            if head == Some(c.forall) {
                p.intro_assertion(goal, &Pattern::Pure(pure::Pattern::Any))
            } else if premises && (head == Some(c.wand) || head == Some(c.implies)) {
                let pure = p.attempt(|p| {
                    p.intro_assertion(goal.clone(), &Pattern::Pure(pure::Pattern::Any))
                })?;
                pure.map_or_else(|| p.intro_assertion(goal, &Pattern::Any), Ok)
            } else {
                Ok(vec![goal])
            }
        })
    }

    /// Introduces a `∀` by a pure pattern, or a premise by any pattern.
    pub(super) fn intro_assertion(&mut self, outer: Goal, pattern: &Pattern) -> Outcome {
        let started = self.search(|p| {
            let mut goal = p.start_proof(outer.clone())?;
            loop {
                if let Some(held) = p.intro_held(&goal)? {
                    return p.destruct_held(held, pattern).map(Some);
                }
                let conclusion = p.sequent(&goal)?.conclusion;
                if let (Pattern::Drop, Some([premise, rest])) =
                    (pattern, conclusion.args_of(connectives().implies))
                {
                    let entails = p.tac("impl_unused", &[premise, rest], &[])?;
                    return Ok(Some(vec![p.strengthen(&goal, rest, entails)?]));
                }
                if let Some([inner]) = conclusion.args_of(p.constant(ABSORBINGLY)?) {
                    goal = p.absorb(goal, inner)?;
                    continue;
                }
                let Some(general) = p.intro_forall(&goal)? else { return Ok(None) };
                goal = match pattern {
                    Pattern::Pure(pure) => return p.intro_pattern(general, pure, None).map(Some),
                    Pattern::Drop => {
                        return p.intro_pattern(general, &pure::Pattern::Drop, None).map(Some);
                    }
                    _ => p.intro_var(&general, None)?.0,
                };
            }
        })?;
        if let Some(goals) = started {
            return Ok(goals);
        }
        // `emp ⊢ Q` is also written `⊢ Q`, so its `emp` is offered only if nothing else is.
        let goal = self.start(outer, !matches!(pattern, Pattern::Pure(_)))?;
        match self.intro_held(&goal)? {
            Some(held) => self.destruct_held(held, pattern),
            None => Err(self.nothing_to_introduce(&goal)?),
        }
    }

    fn nothing_to_introduce(&mut self, goal: &Goal) -> Result<Failure> {
        let conclusion = self.sequent(goal)?.conclusion;
        let Some([premise, _]) = conclusion.args_of(connectives().implies) else {
            return Ok(self.failure("there is nothing left to introduce in {}", &[conclusion]));
        };
        let message = "{} is not persistent, so the premise of `→` cannot join a spatial context that is not empty";
        Ok(self
            .failure(message, &[premise])
            .hint("revert the spatial hypotheses, or state it with `-∗`"))
    }

    /// Turns a `∀` of the conclusion into one of the pure logic.
    fn intro_forall(&mut self, goal: &Goal) -> Result<Option<Goal>> {
        let sequent = self.sequent(goal)?;
        let Some(([body], from)) = self.ask(goal, "FromForall", &[sequent.conclusion])? else {
            return Ok(None);
        };
        let (var, conclusion) = open_binder(self, body)?;
        let target =
            Term::forall(&[var], self.target_of(Sequent { conclusion, ..self.sequent(goal)? })?)?;
        let terms = [sequent.intuitionistic, sequent.spatial, sequent.conclusion, body];
        self.reduce(goal, target, |p, all| p.tac("tac_forall_intro", &terms, &[from, all]))
            .map(Some)
    }

    /// Holds the premise of the conclusion, if it has one.
    pub(super) fn intro_held(&mut self, goal: &Goal) -> Result<Option<Held>> {
        let Sequent { spatial, conclusion, .. } = self.sequent(goal)?;
        let held = |goal: Goal, prop, rest| {
            Some(Held { goal, prop, intuitionistic: false, origin: None, rest })
        };
        if let Some([prop, rest]) = conclusion.args_of(connectives().wand) {
            return Ok(held(goal.clone(), prop, rest));
        }
        if let Some(([prop, rest], from)) = self.ask(goal, "FromWand", &[conclusion])? {
            return Ok(held(self.strengthen(goal, wand(prop, rest)?, from)?, prop, rest));
        }
        if !matches!(Node::of(spatial), Node::Empty) {
            return Ok(None);
        }
        let Some(([prop, rest], from)) = self.ask(goal, "FromImpl", &[conclusion])? else {
            return Ok(None);
        };
        let intuitionistic = self.sequent(goal)?.intuitionistic;
        let sequent = Sequent { intuitionistic, spatial, conclusion: wand(prop, rest)? };
        let justify = |p: &mut Self, body| {
            p.tac("tac_impl_intro", &[intuitionistic, conclusion, prop, rest], &[from, body])
        };
        Ok(held(self.reduce(goal, self.target_of(sequent)?, justify)?, prop, rest))
    }
}
