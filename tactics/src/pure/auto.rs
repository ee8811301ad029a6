//! Proving easy goals: `done`, and bounded search with hints.

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Name, Term, builtin};
use irisrs_syntax::{Expr, Parser};

use super::{Pattern, application, commas, names};
use crate::base::{
    Applied, Failure, Goal, Known, Outcome, Prover, Result, Step, conclusion_of, head_const,
};
use crate::hints::AutoHint;
use crate::proofmode;
use crate::script::{Entry, Parsed, run};

pub(super) const TACTICS: &[Entry] = &[
    Entry("done", "proves a goal that is evident after `intros` and `split`, or fails", done),
    Entry("easy", "the same as `done`", done),
    Entry("trivial", "`auto` with hints that have no premises", |parser| auto(parser, 0, false)),
    Entry(
        "auto",
        "`auto n using lemma with db`: proves the goal from hints, or leaves it",
        |parser| auto(parser, 5, false),
    ),
    Entry("eauto", "as `auto`, and guesses with unification variables", |parser| {
        auto(parser, 5, true)
    }),
    Entry("typeclasses", "`typeclasses eauto`: proves the goal by instances", |parser| {
        parser.expect("eauto")?;
        run(|p, goal| p.by_instance(&goal))
    }),
];

fn done(_: &mut Parser) -> Parsed {
    run(|p, goal| p.done(goal).map(|()| Vec::new()))
}

fn auto(parser: &mut Parser, default_depth: u64, existential: bool) -> Parsed {
    let depth = parser.number().unwrap_or(default_depth);
    let lemmas = if parser.eat("using") { commas(parser, application)? } else { Vec::new() };
    let mut databases = vec![Name::new("core")];
    if parser.eat("with") {
        let everything = if parser.eat("*") { &["arith", "lia", "set_solver"][..] } else { &[] };
        databases.extend(
            names(parser)
                .iter()
                .map(|name| name.name)
                .chain(everything.iter().map(|name| Name::new(name))),
        );
    }
    let search = Search { databases, lemmas, existential };
    run(move |p, goal| {
        for lemma in &search.lemmas {
            p.undo_unless(|p| p.proof(&goal.context, lemma).map(drop), |_| false)?;
        }
        Ok(if search.prove(p, &goal, depth)? { Vec::new() } else { vec![goal] })
    })
}

struct Search {
    databases: Vec<Name>,
    lemmas: Vec<Expr>,
    existential: bool,
}

/// One thing to try on a goal.
enum Move<'a> {
    Evident,
    Hyp(Known),
    Lemma(&'a Expr),
    Hint(&'a AutoHint),
    Assertion(usize),
}

impl Search {
    fn prove(&self, p: &mut Prover, goal: &Goal, depth: u64) -> Result<bool> {
        Ok(p.search(|p| Ok(self.all(p, &[(goal.clone(), depth)])?.then_some(())))?.is_some())
    }

    /// Proves the goals, each within its depth. The caller undoes a failure.
    fn all(&self, p: &mut Prover, goals: &[(Goal, u64)]) -> Result<bool> {
        let Some(((goal, depth), rest)) = goals.split_first() else { return Ok(true) };
        let goal = p.refresh(goal.clone())?;
        // How a goal without unification variables is proved does not matter to the others.
        if !goal.target.has_meta() && !rest.is_empty() {
            return Ok(self.prove(p, &goal, *depth)? && deep(|| self.all(p, rest))?);
        }
        let goal = p.intro_through_negation(goal)?;
        if Prover::is_flexible(goal.target) {
            return Ok(false);
        }
        for step in self.moves(p, &goal)? {
            budget::spend(20)?;
            let attempt = |p: &mut Prover| {
                let first = p.next_meta();
                let Some(new) = p.attempt(|p| Self::make(p, &goal, &step))? else {
                    return Ok(None);
                };
                let guesses = !self.existential && !p.undetermined(&goal, &new, first)?.is_empty();
                // A premise that could be anything would let the search go anywhere.
                let aimless = new.iter().any(|premise| Prover::is_flexible(premise.target));
                if guesses || aimless || (*depth == 0 && !new.is_empty()) {
                    return Ok(None);
                }
                // Taking an assertion apart is no guess, so it costs no depth.
                let left = if matches!(step, Move::Assertion(_)) {
                    *depth
                } else {
                    depth.saturating_sub(1)
                };
                let goals: Vec<(Goal, u64)> =
                    new.into_iter().map(|goal| (goal, left)).chain(rest.iter().cloned()).collect();
                Ok(self.all(p, &goals)?.then_some(()))
            };
            if p.search(attempt)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn moves<'a>(&'a self, p: &Prover<'a>, goal: &Goal) -> Result<Vec<Move<'a>>> {
        let (key, hints) = (head_const(goal.target), p.env.hints);
        let may_conclude = |prop: Term| {
            let head = head_const(conclusion_of(prop));
            head.is_none()
                || head == key
                || head.is_some_and(|c| {
                    matches!(c.origin(), irisrs_kernel::Origin::Defined(_)) || c == builtin().eq
                })
        };
        let hyps =
            p.hyps(goal)?.into_iter().map(|hyp| hyp.known).filter(|known| may_conclude(known.prop));
        let mut moves = vec![Move::Evident];
        moves.extend(hyps.map(Move::Hyp));
        moves.extend(self.lemmas.iter().map(Move::Lemma));
        if proofmode::is_assertion_goal(goal.target) {
            moves.extend((0..proofmode::AUTO_MOVES).map(Move::Assertion));
        }
        moves.extend(
            self.databases.iter().flat_map(|&database| hints.auto(database, key)).map(Move::Hint),
        );
        Ok(moves)
    }

    fn make(p: &mut Prover, goal: &Goal, step: &Move) -> Outcome {
        let failed = || Failure::new("the hint does not apply");
        let applied: Applied = match step {
            Move::Evident => return p.evident(goal)?.then(Vec::new).ok_or_else(failed),
            Move::Assertion(number) => return p.auto_move(goal, *number),
            Move::Hint(AutoHint::Unfold(constant)) => {
                return Ok(vec![p.unfold_goal_head(goal, *constant)?.ok_or_else(failed)?]);
            }
            Move::Hint(AutoHint::Extern(_, text)) => {
                return p.progress(goal.clone(), |p, goal| p.run_text(text, goal));
            }
            Move::Hint(AutoHint::Resolve(fact)) => p.use_fact(fact)?.into(),
            Move::Hyp(known) => (*known).into(),
            Move::Lemma(expr) => p.proof(&goal.context, expr)?,
        };
        p.apply(goal, applied)
    }
}

impl Prover<'_> {
    /// `intros`, which also assumes what a negation denies.
    pub(crate) fn intro_through_negation(&mut self, goal: Goal) -> Result<Goal> {
        let goal = self.intro_all(goal, true)?;
        if head_const(goal.target) != Some(builtin().not) {
            return Ok(goal);
        }
        Ok(self.intro_pattern(goal, &Pattern::Any, None)?.remove(0))
    }

    pub(super) fn by_instance(&mut self, goal: &Goal) -> Outcome {
        let proof = self.instance(&goal.context, goal.target)?;
        self.close(
            goal,
            proof.ok_or_else(|| self.failure("no instance proves {}", &[goal.target]))?,
        );
        Ok(Vec::new())
    }

    /// Proves `a = b` from a hypothesis `b = a`.
    pub(crate) fn symmetric_assumption(&mut self, goal: &Goal) -> Result<bool> {
        let Some((left, right)) = self.resolve(goal.target)?.as_eq() else { return Ok(false) };
        let turned = |p: &mut Self| {
            let turned = p.reduce(goal, Term::equals(right, left)?, |p, turned| {
                Ok(p.step(Step::Symmetry(turned)))
            })?;
            Ok(p.assumption(&turned)?.then_some(()))
        };
        Ok(self.search(turned)?.is_some())
    }

    /// Proves the goal if it is a hypothesis, reflexive, an instance, or computes to `True`.
    pub(crate) fn evident(&mut self, goal: &Goal) -> Result<bool> {
        if Self::is_flexible(self.resolve(goal.target)?) {
            return Ok(false);
        }
        Ok(self.assumption(goal)?
            || self.reflexivity(goal)?
            || self.symmetric_assumption(goal)?
            || self.by_computation(goal)?
            || (self.is_class(goal.target) && self.attempt(|p| p.by_instance(goal))?.is_some()))
    }

    pub(crate) fn try_done(&mut self, goal: Goal) -> Outcome {
        Ok(if self.attempt(|p| p.done(goal.clone()))?.is_some() { Vec::new() } else { vec![goal] })
    }

    /// Proves an easy goal, or fails.
    pub(crate) fn done(&mut self, goal: Goal) -> Result<()> {
        let goal = self.refresh(goal)?;
        if self.evident(&goal)? {
            return Ok(());
        }
        let open = self.intro_through_negation(goal.clone())?;
        let hints =
            Search { databases: vec![Name::new("core")], lemmas: Vec::new(), existential: false };
        if hints.prove(self, &open, 0)?
            || self.contradiction(&open)?
            || self.discriminate(&open)?
            || self.refuted_hypothesis(&open)?
        {
            return Ok(());
        }
        let parts = |p: &mut Self| {
            let goals = match p.attempt(|p| p.expose_product(&open))? {
                Some(goal) => vec![goal],
                None if proofmode::is_assertion_goal(open.target) => p.easy_assertion(&open)?,
                None => p.constructor(&open, |count| (count == 1).then_some(0..1), false)?,
            };
            goals.into_iter().try_for_each(|goal| p.done(goal))
        };
        match self.attempt(parts)? {
            Some(()) => Ok(()),
            None => Err(self.left_over(&goal)?.unwrap_or_else(|| self.unsolved(&goal))),
        }
    }

    /// Proves the goal if a hypothesis about closed data computes to `False`.
    fn refuted_hypothesis(&mut self, goal: &Goal) -> Result<bool> {
        let closed = |prop: Term| {
            !prop.has_vars() && prop.subterms(|_| true).all(|part| part.ty() != builtin().iprop)
        };
        for hyp in self.hyps(goal)?.into_iter().filter(|hyp| closed(hyp.known.prop)) {
            if let Some((false, equation)) = self.evaluate(hyp.known.prop)? {
                let absurd = self.rewrite_known(hyp.known, equation).proof;
                let proof = self.explode(absurd, goal.target)?;
                self.close(goal, proof);
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Tries to prove a premise that the user does not expect to see: by `done`, or by a tactic
    /// of the hint database `side_condition`.
    pub(crate) fn side_condition(&mut self, goal: &Goal) -> Result<bool> {
        let solvers = Search {
            databases: vec![Name::new("side_condition")],
            lemmas: Vec::new(),
            existential: false,
        };
        Ok(self.try_done(goal.clone())?.is_empty() || solvers.prove(self, goal, 0)?)
    }
}
