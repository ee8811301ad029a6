//! Proving a goal by its outermost connective or constructor, and from a contradiction.

use irisrs_kernel::{Const, Origin, Term, builtin};
use irisrs_syntax::{Expr, Ident, Parser};

use super::{Pattern, application, commas, operand};
use crate::base::{
    Failure, Goal, Known, Outcome, Pf, Prover, Result, Step, binder_of, head_const, unfold_head,
};
use crate::script::{Entry, Parsed, run};

pub(super) const TACTICS: &[Entry] = &[
    Entry("split", "proves `∧`, `↔` or `⊣⊢` by its two halves", split),
    Entry("esplit", "the same as `split`", split),
    Entry("split_and", "`split_and!`: splits nested conjunctions", |parser| {
        let _ = parser.eat("!") || parser.eat("?");
        run(|p, goal| p.repeat(goal, |p, goal| p.refine(&goal, "prelude.logic.conj", &[])))
    }),
    Entry("left", "proves `∨` by its left side", |_| run(|p, goal| p.side(goal, 0))),
    Entry("right", "proves `∨` by its right side", |_| run(|p, goal| p.side(goal, 1))),
    Entry("exists", "`exists t, u`: gives witnesses", |parser| witnesses(commas(parser, operand)?)),
    Entry("eexists", "gives a unification variable as the witness", |parser| {
        if parser.starts_atom() {
            witnesses(commas(parser, operand)?)
        } else {
            run(|p, goal| p.witness(goal, None))
        }
    }),
    Entry(
        "constructor",
        "applies the first, or the nth, rule of the predicate that fits",
        |parser| constructor(parser, false),
    ),
    Entry("econstructor", "as `constructor`, and leaves unification variables", |parser| {
        constructor(parser, true)
    }),
    Entry("exfalso", "replaces the goal by `False`", |_| {
        run(|p, goal| Ok(vec![p.exfalso(&goal)?]))
    }),
    Entry("contradiction", "proves any goal from `False`, or from `P` and `¬ P`", |parser| {
        let given = parser.starts_atom().then(|| application(parser)).transpose()?;
        run(move |p, goal| match &given {
            Some(expr) => {
                let (goal, applied) = (p.exfalso(&goal)?, p.proof(&goal.context, expr)?);
                let goals = p.apply(&goal, applied)?;
                p.each(goals, |p, goal| Ok(if p.assumption(&goal)? { vec![] } else { vec![goal] }))
            }
            None => {
                let goal = p.intro_all(goal, true)?;
                p.contradiction(&goal)?
                    .then(Vec::new)
                    .ok_or_else(|| Failure::new("no hypotheses contradict each other"))
            }
        })
    }),
    Entry("contradict", "`contradict H`: proves any goal by refuting the hypothesis H", |parser| {
        let name = parser.ident()?;
        run(move |p, goal| p.contradict(goal, name))
    }),
    Entry("absurd", "`absurd P`: proves any goal from `¬ P` and `P`", |parser| {
        let expr = parser.expr(200)?;
        run(move |p, goal| {
            let prop = p.proposition(&goal.context, &expr)?;
            p.refine(&goal, "prelude.logic.absurd", &[prop])
        })
    }),
];

fn split(_: &mut Parser) -> Parsed {
    run(|p, goal| {
        let goal = p.intro_all(goal, true)?;
        p.constructor(&goal, |count| (count == 1).then_some(0..1), true)
    })
}

fn witnesses(exprs: Vec<Expr>) -> Parsed {
    run(move |p, goal| {
        exprs.iter().try_fold(vec![goal], |goals, expr| {
            p.each(goals, |p, goal| p.witness(goal, Some(expr)))
        })
    })
}

fn constructor(parser: &mut Parser, existential: bool) -> Parsed {
    let chosen = parser.number().ok().map(|number| number as usize);
    run(move |p, goal| {
        let goal = p.intro_all(goal, true)?;
        let range = |count| match chosen {
            Some(number) => (1..=count).contains(&number).then(|| number - 1..number),
            None => Some(0..count),
        };
        p.constructor(&goal, range, existential)
    })
}

/// The full names of the rules that conclude `target`.
fn rules_for(target: Term) -> Option<Vec<&'static str>> {
    let (k, head): (_, Const) = (builtin(), head_const(target)?);
    Some(match (head.origin(), target.as_eq()) {
        (Origin::Inductive(predicate), _) => {
            predicate.spec().rules.iter().map(|rule| rule.0.as_str()).collect()
        }
        (_, Some((left, _))) if left.ty() == k.prop => vec!["prelude.logic.iff_intro"],
        (_, Some((left, _))) if left.ty() == k.iprop => vec!["base.connectives.equiv_intro"],
        (_, Some(_)) => vec!["prelude.logic.eq_refl"],
        _ if head == k.truth => vec!["prelude.logic.I"],
        _ if head == k.and => vec!["prelude.logic.conj"],
        _ if head == k.or => vec!["prelude.logic.or_introl", "prelude.logic.or_intror"],
        _ if head == k.ex => vec!["prelude.logic.ex_intro"],
        _ => return None,
    })
}

impl Prover<'_> {
    /// Applies the first rule that fits, of those that `choose` picks when told how many there are.
    pub(crate) fn constructor(
        &mut self,
        goal: &Goal,
        choose: impl Fn(usize) -> Option<std::ops::Range<usize>>,
        existential: bool,
    ) -> Outcome {
        let view =
            |target| rules_for(target).and_then(|rules| Some(rules[choose(rules.len())?].to_vec()));
        let Some((goal, rules)) = self.view_target(goal, view)? else {
            return Err(self.wrong_connective(goal));
        };
        for rule in rules {
            let apply = |p: &mut Self| {
                let first = p.next_meta();
                let goals = p.refine(&goal, rule, &[])?;
                let determined = existential || p.undetermined(&goal, &goals, first)?.is_empty();
                determined.then_some(goals).ok_or_else(|| Failure::new("a variable is left open"))
            };
            if let Some(goals) = self.attempt(apply)? {
                return Ok(goals);
            }
        }
        let failure = self.failure("no rule concludes {}", &[goal.target]);
        Err(if existential {
            failure
        } else {
            failure.hint("if a variable cannot be inferred, use `econstructor`")
        })
    }

    fn wrong_connective(&self, goal: &Goal) -> Failure {
        if crate::proofmode::is_assertion_goal(goal.target) {
            let hint =
                "for assertions there are `iSplit`, `iSplitL`, `iLeft`, `iRight` and `iExists`";
            return Failure::new("the goal is an entailment").hint(hint);
        }
        self.failure("it does not apply to {}", &[goal.target])
    }

    fn side(&mut self, goal: Goal, side: usize) -> Outcome {
        let goal = self.intro_all(goal, true)?;
        self.constructor(&goal, |count| (count == 2).then_some(side..side + 1), true)
    }

    fn witness(&mut self, goal: Goal, expr: Option<&Expr>) -> Outcome {
        let goal = self.intro_all(goal, true)?;
        let Some((goal, [predicate])) =
            self.view_target(&goal, |target| target.args_of(builtin().ex))?
        else {
            return Err(self.wrong_connective(&goal));
        };
        let (name, ty) = binder_of(predicate)?;
        let witness = match expr {
            Some(expr) => self.term(&goal.context, expr, Some(ty))?,
            None => self.meta(name, ty),
        };
        let predicate = self.resolve(predicate)?;
        let justify =
            |p: &mut Self, body| p.lemma("prelude.logic.ex_intro", &[predicate, witness], &[body]);
        Ok(vec![self.reduce(&goal, predicate.app(witness)?, justify)?])
    }

    pub(crate) fn exfalso(&mut self, goal: &Goal) -> Result<Goal> {
        self.reduce(goal, builtin().falsity.generic(), |p, absurd| p.explode(absurd, goal.target))
    }

    /// Asks for the opposite of a hypothesis. If the goal is `¬ P`, then `P` takes over its name.
    fn contradict(&mut self, mut goal: Goal, name: Ident) -> Outcome {
        let (known, not) = (self.hyp(&goal, name)?.known, builtin().not);
        goal.context.remove(name.name);
        if goal.target.args_of::<1>(not).is_some() {
            goal = self.intro_pattern(goal, &Pattern::Name(name), None)?.remove(0);
        }
        let goal = self.exfalso(&goal)?;
        Ok(vec![match known.prop.args_of(not) {
            Some([denied]) => self.reduce(&goal, denied, |p, rest| {
                p.lemma("prelude.classical.not_elim", &[denied], &[known.proof, rest])
            })?,
            None => self.reduce(&goal, not.apply(&[known.prop])?, |p, rest| {
                p.lemma("prelude.classical.not_elim", &[known.prop], &[rest, known.proof])
            })?,
        }])
    }

    /// From `False`, `prop`.
    pub(crate) fn explode(&mut self, absurd: Pf, prop: Term) -> Result<Pf> {
        let falsity = Known { prop: builtin().falsity.generic(), proof: absurd };
        let anything = unfold_head(falsity.prop)?
            .map_or(falsity, |equation| self.rewrite_known(falsity, equation));
        Ok(self.step(Step::ForallElim(anything.proof, vec![prop])))
    }

    /// Proves the goal if a hypothesis is `False`, or denies another or a trivial equation.
    pub(crate) fn contradiction(&mut self, goal: &Goal) -> Result<bool> {
        let falsity = builtin().falsity.generic();
        for hyp in self.hyps(goal)? {
            let absurd = self.search(|p| {
                let view = |prop: Term| {
                    if prop == falsity {
                        Some(None)
                    } else {
                        prop.as_implies().filter(|i| i.1 == falsity).map(Some)
                    }
                };
                let Some((known, negation)) = p.view_known(hyp.known, view)? else {
                    return Ok(None);
                };
                let Some((denied, _)) = negation else { return Ok(Some(known.proof)) };
                let side = p.subgoal(&goal.context, denied);
                Ok(p.evident(&side)?.then(|| p.step(Step::ImpliesElim(known.proof, side.hole))))
            })?;
            if let Some(absurd) = absurd {
                let proof = self.explode(absurd, goal.target)?;
                self.close(goal, proof);
                return Ok(true);
            }
        }
        Ok(false)
    }
}
