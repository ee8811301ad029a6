//! Proving that an assertion depends on another in a non-expansive or a contractive way.
//!
//! A goal `Dist R a b` says that `a ≡ b` follows from `R`. It is proved along the common structure
//! of `a` and `b`, by the instances of `Dist`. Anything that looks inside an assertion, such as a
//! test of `P ⊢ Q`, has no instance, and so stops the proof.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Origin, Term, View, builtin};

use super::connectives;
use crate::base::{
    Failure, Goal, Known, Pf, Prover, Result, Step, binder_of, conclusion_of, head_const,
    right_side, unfold_head,
};
use crate::pure::{Branches, Elimination};
use crate::script::{Entry, Parsed, run};

const MODULE: &str = "base.nonexpansive.";

pub(super) const TACTICS: &[Entry] = &[
    Entry("solve_proper", "proves `NonExpansive f` along the structure of f", |_| solve()),
    Entry("solve_contractive", "proves `Contractive f` along the structure of f", |_| solve()),
];

fn solve() -> Parsed {
    run(|p, goal| p.solve_nonexpansive(goal).map(|()| Vec::new()))
}

impl Prover<'_> {
    pub(crate) fn solve_nonexpansive(&mut self, goal: Goal) -> Result<()> {
        let goal = self.intro_all(goal, true)?;
        let lemma = match head_const(goal.target)
            .map(|constant| constant.name().as_str().strip_prefix(MODULE))
        {
            Some(Some("NonExpansive")) => "nonexpansive_by_dist",
            Some(Some("Contractive")) => "contractive_by_dist",
            Some(Some("Dist")) => return self.dist(goal),
            _ => return Err(self.failure("{} is not about non-expansiveness", &[goal.target])),
        };
        let [function] = goal.target.spine().1[..] else { return Err(self.unsolved(&goal)) };
        let lemma = self.use_fact(self.fact(&[MODULE, lemma].concat())?)?;
        let mut applied = self.specialize(lemma, &[function])?.into();
        self.open_next(&goal.context, &mut applied)?;
        self.close(&goal, applied.known.proof);
        // Messages call the argument by the name that the user gave it.
        let name = goal.context.fresh_name(binder_of(function)?.0);
        applied.premises.into_iter().try_for_each(|goal| {
            let (goal, _) = self.intro_var(&goal, Some(name))?;
            self.dist(goal)
        })
    }

    /// Proves `Dist premise a b`.
    pub(super) fn prove_dist(
        &mut self,
        goal: &Goal,
        premise: Term,
        a: Term,
        b: Term,
    ) -> Result<Pf> {
        let target = self.constant(&[MODULE, "Dist"].concat())?.apply(&[
            self.resolve(premise)?,
            self.resolve(a)?,
            self.resolve(b)?,
        ])?;
        let side = self.subgoal(&goal.context, target);
        self.dist(side.clone()).map(|()| side.hole)
    }

    /// Uses a lemma whose one premise, if it has any, is `next`.
    fn dist_by(
        &mut self,
        goal: &Goal,
        lemma: &str,
        terms: &[Term],
        next: Option<Term>,
    ) -> Result<()> {
        let next = next.map(|target| self.subgoal(&goal.context, target));
        let proof = self.lemma(
            &[MODULE, lemma].concat(),
            terms,
            next.as_ref().map(|goal| goal.hole).as_slice(),
        )?;
        self.close(goal, proof);
        next.map_or(Ok(()), |goal| self.dist(goal))
    }

    fn dist(&mut self, goal: Goal) -> Result<()> {
        let goal = self.intro_all(goal, true)?;
        let class = self.constant(&[MODULE, "Dist"].concat())?;
        let Some([premise, a, b]) = goal.target.args_of(class) else {
            return self.side_condition(&goal)?.then_some(()).ok_or_else(|| self.unsolved(&goal));
        };
        let given = premise.args_of::<2>(connectives().equiv);
        deep(|| match (a.view(), b.view()) {
            _ if a == b => self.dist_by(&goal, "dist_refl", &[premise, a], None),
            _ if given == Some([a, b]) => self.dist_by(&goal, "dist_given", &[a, b], None),
            _ if given == Some([b, a]) => {
                self.dist_by(&goal, "dist_given_backwards", &[b, a], None)
            }
            _ if given.is_some_and(|[x, _]| x.ty().is_small()) && a.ty().mentions_iprop() => {
                self.dist_discrete(&goal, premise, a, b)
            }
            (View::Lam(..), _) | (_, View::Lam(..)) => {
                let (var, left) = crate::base::open_binder(self, a)?;
                let pointwise =
                    Term::forall(&[var], class.apply(&[premise, left, b.app(Term::var(var))?])?)?;
                self.dist_by(&goal, "dist_fun", &[premise, a, b], Some(pointwise))
            }
            _ if self.assumed_dist(&goal)? => Ok(()),
            (View::App(f, x), View::App(g, y)) if x == y && a.head() != b.head() => self.dist_by(
                &goal,
                "dist_app",
                &[premise, f, g, x],
                Some(class.apply(&[premise, f, g])?),
            ),
            (View::App(..), View::App(..)) if a.head() == b.head() => {
                self.dist_same_head(&goal, premise, a, b)
            }
            _ => Err(self.unguarded(premise, a)),
        })
    }

    /// Proves the goal by a hypothesis about `Dist`, such as that of an induction.
    fn assumed_dist(&mut self, goal: &Goal) -> Result<bool> {
        for hyp in self.hyps(goal)? {
            let by_it = |p: &mut Self| {
                let applied = p.open_all(&goal.context, hyp.known.into())?;
                if !p.unify_arguments(applied.known.prop, goal.target)? {
                    return Err(p.unsolved(goal));
                }
                p.close(goal, applied.known.proof);
                applied.premises.into_iter().try_for_each(|goal| p.dist(goal))
            };
            if head_const(conclusion_of(hyp.known.prop)) == head_const(goal.target)
                && self.attempt(by_it)?.is_some()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Between values of a small type `≡` is `=`, which every function respects.
    fn dist_discrete(&mut self, goal: &Goal, premise: Term, a: Term, b: Term) -> Result<()> {
        let Some([x, y]) = premise.args_of(connectives().equiv) else {
            return Err(self.unsolved(goal));
        };
        let side =
            self.subgoal(&goal.context, Term::implies(Term::equals(x, y)?, Term::equals(a, b)?)?);
        let proof = self.lemma(&[MODULE, "dist_discrete"].concat(), &[x, y, a, b], &[side.hole])?;
        self.close(goal, proof);
        let (side, equation) = self.intro_premise(&side)?;
        for equation in [equation, self.flip(equation)?] {
            let same = |p: &mut Self| {
                let side = p.replace_all(side.clone(), &crate::pure::Places::TARGET, equation)?;
                Ok(p.reflexivity(&side)?.then_some(()))
            };
            if self.search(same)?.is_some() {
                return Ok(());
            }
        }
        Err(self.unsolved(&side))
    }

    fn unguarded(&self, premise: Term, term: Term) -> Failure {
        match premise.head().as_const() == Some(connectives().later) {
            true => self.failure("the use of {} is not under `▷`", &[term.head()]),
            false => self.failure("{} is not known to be non-expansive", &[term.head()]),
        }
    }

    fn dist_same_head(&mut self, goal: &Goal, premise: Term, a: Term, b: Term) -> Result<()> {
        let ((head, xs), (_, ys)) = (a.spine(), b.spine());
        let class = self.constant(&[MODULE, "Dist"].concat())?;
        let instances = self.env.hints.class(class).into_iter().flat_map(|class| class.instances());
        for instance in instances.filter(|instance| {
            head.as_const().is_some() && instance.keys.get(1) == Some(&head.as_const())
        }) {
            let fit = |p: &mut Self| {
                let known = p.use_fact(&instance.fact)?;
                let applied = p.open_all(&goal.context, known.into())?;
                Ok(p.unify_arguments(applied.known.prop, goal.target)?.then_some(applied))
            };
            if let Some(applied) = self.search(fit)? {
                self.close(goal, applied.known.proof);
                return applied.premises.into_iter().try_for_each(|goal| self.dist(goal));
            }
        }
        if let (View::App(f, x), View::App(g, y)) = (a.view(), b.view())
            && f == g
        {
            for (name, lemma) in
                [("Contractive", "dist_contractive"), ("NonExpansive", "dist_nonexpansive")]
            {
                let Some(([], holds)) =
                    self.query(&goal.context, self.constant(&[MODULE, name].concat())?, &[f])?
                else {
                    continue;
                };
                let stripped = premise
                    .args_of(connectives().later)
                    .filter(|_| name == "Contractive")
                    .map(|[inner]| inner);
                let lemma = if name == "Contractive" && stripped.is_none() {
                    "dist_contractive_now"
                } else {
                    lemma
                };
                let inner =
                    self.subgoal(&goal.context, class.apply(&[stripped.unwrap_or(premise), x, y])?);
                let proof = self.lemma(
                    &[MODULE, lemma].concat(),
                    &[stripped.unwrap_or(premise), f, x, y],
                    &[holds, inner.hole],
                )?;
                self.close(goal, proof);
                return self.dist(inner);
            }
        }
        match head.as_const().map(|constant| (constant, constant.origin())) {
            Some((constant, origin))
                if constant == builtin().ite || matches!(origin, Origin::Case(_)) =>
            {
                if xs[0] != ys[0] {
                    return Err(self.failure("a test of {} is not non-expansive", &[xs[0]]));
                }
                let cases = self.case_on_term(
                    goal.clone(),
                    xs[0],
                    &Elimination::cases(&Branches::default()),
                )?;
                cases.into_iter().try_for_each(|goal| self.dist(goal))
            }
            Some((constant, _)) if constant == connectives().pure => {
                Err(self.failure("the pure fact {} is not non-expansive", &[a]))
            }
            Some((constant, Origin::Defined(_)))
                if !crate::guarded::is_guarded(constant) && a.ty() != builtin().prop =>
            {
                let [left, right] = [a, b].map(|term| {
                    unfold_head(term).map(|unfolded| unfolded.as_ref().map_or(term, right_side))
                });
                let (left, right) = (left?, right?);
                let next =
                    self.reduce(goal, class.apply(&[premise, left, right])?, |p, rest| {
                        let mut equal = p.step(Step::Refl(
                            class.apply(&[premise, left])?.spine().0.app(premise)?,
                        ));
                        for term in [a, b] {
                            let unfolded: Known = p.theorem(
                                unfold_head(term)?
                                    .map_or_else(|| irisrs_kernel::Theorem::refl(term), Ok)?,
                            );
                            equal = p.step(Step::Congruence(equal, unfolded.proof));
                        }
                        let back = p.step(Step::Symmetry(equal));
                        Ok(p.step(Step::Transport(back, rest)))
                    })?;
                self.dist(next)
            }
            _ => Err(self
                .failure("{} is not known to be non-expansive in its arguments", &[head])
                .hint("prove an instance of `NonExpansive` or of `Dist` for it")),
        }
    }
}
