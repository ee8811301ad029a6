//! Opening a protocol, in the states that other threads can have brought it to.

use irisrs_kernel::{Name, Term, Type, builtin};
use irisrs_syntax::{Expr, Parser};

use super::finite::values;
use super::{LEMMAS, RULES, SYSTEMS};
use crate::base::{Failure, Goal, Outcome, Pf, Prover, Result, head_const, right_side};
use crate::proofmode::connectives::connectives;
use crate::proofmode::in_proof_mode;
use crate::proofmode::patterns::{Intro, Label, Pattern, intros, label, pure_patterns};
use crate::pure::{self, operand};
use crate::script::Parsed;

/// `iSts context with own using stable as (state fact) content close`.
struct Opening {
    context: Label,
    own: Label,
    stable: Option<Expr>,
    state: pure::Pattern,
    fact: pure::Pattern,
    content: Vec<Intro>,
    close: Label,
}

pub(super) fn i_sts(parser: &mut Parser) -> Parsed {
    let context = label(parser)?;
    parser.expect("with")?;
    let own = label(parser)?;
    let stable = parser.eat("using").then(|| operand(parser)).transpose()?;
    parser.expect("as")?;
    let too_many = parser.error("at most two patterns: for the state, and for what is known of it");
    let mut names = pure_patterns(parser)?.into_iter();
    let [state, fact] = [(); 2].map(|()| names.next().unwrap_or(pure::Pattern::Any));
    if names.next().is_some() {
        return Err(too_many);
    }
    let expected = parser.error("one introduction pattern");
    let content = intros(parser)?;
    if !matches!(content[..], [Intro::Pattern(_)]) {
        return Err(expected);
    }
    let opening = Opening { context, own, stable, state, fact, content, close: label(parser)? };
    in_proof_mode(move |p, goal| p.open_protocol(&goal, &opening))
}

impl Prover<'_> {
    fn open_protocol(&mut self, goal: &Goal, how: &Opening) -> Outcome {
        let [system, name, namespace, meaning] =
            self.expect_hypothesis(goal, &how.context, (RULES, "sts_ctx"))?;
        let start =
            self.hypothesis_as::<4>(goal, &how.own, (RULES, "sts_own"))?.map(|args| args[2]);
        let [of_system, of_name, states, tokens] =
            self.expect_hypothesis(goal, &how.own, (RULES, "sts_ownS"))?;
        if system.ty() != of_system.ty()
            || !self.unify(system, of_system)?
            || !self.unify(name, of_name)?
        {
            let complaint = "the context is that of {} at {}, but the tokens are those of {} at {}";
            return Err(self.failure(complaint, &[system, name, of_system, of_name]));
        }
        let (known, within) = self.known_of_state(goal, [system, states, tokens], start, how)?;

        let own = self.take_named(goal, &how.own, true)?;
        let own = self.spatial(own)?;
        let context = self.take_named(&own.goal, &how.context, true)?;
        let goal = &self.spatial(context)?.goal;
        let ([mask, condition, next], opens) = self.around(goal, "OpenAround", own.rest)?;
        let terms = [system, name, namespace, meaning, own.prop, states, tokens, known];
        let terms = [&terms[..], &[own.rest, mask, condition, next]].concat();
        let (rule, [around, atomic, enabled, same, stable]) =
            self.rule(goal, (LEMMAS, "tac_sts_open"), &terms)?;
        self.close(&around, opens);
        self.may_open(&atomic, &enabled, [condition, namespace, mask])?;
        let unfolds = self.step(crate::base::Step::Refl(own.prop));
        self.close(&same, unfolds);
        self.close(&stable, within);
        let Some([opened, _]) = self.resolve(rule.prop)?.args_of(connectives().entails) else {
            return Err(Failure::new("the library's lemma for `iSts` has the wrong form"));
        };
        let goal = self.strengthen(goal, opened, rule.proof)?;
        let goals = self.intro_assertion(goal, &Pattern::Pure(pure::Pattern::Any))?;
        let is_finite = crate::base::binder_of(known).is_ok_and(|(_, ty)| values(ty).is_some());
        let goals = if is_finite {
            self.each(goals, |p, goal| p.possible_states(goal, meaning, how))?
        } else {
            let names =
                [&how.state, &how.fact].map(|name| Intro::Pattern(Pattern::Pure(name.clone())));
            self.intro_items(goals, &names)?
        };
        let goals = self.intro_items(goals, &how.content)?;
        self.intro_items(goals, &[Intro::Pattern(Pattern::Name(how.close.clone()))])
    }

    /// A predicate that the current state has, with a proof of `sts_within`.
    fn known_of_state(
        &mut self,
        goal: &Goal,
        [system, states, tokens]: [Term; 3],
        start: Option<Term>,
        how: &Opening,
    ) -> Result<(Term, Pf)> {
        let within = |p: &mut Self, lemma: &str, terms: &[Term]| {
            let (rule, []) = p.rule(goal, (LEMMAS, lemma), terms)?;
            Ok((p.resolve(rule.prop)?.spine().1[3], rule.proof))
        };
        let Some(start) = start else {
            if let Some(expr) = &how.stable {
                let complaint = "`sts_ownS` has its own set of states, and takes no `using`";
                return Err(Failure::new(complaint).at(expr.span));
            }
            return within(self, "sts_within_set", &[system, states, tokens]);
        };
        let class = self.constant(&[LEMMAS, "StsStable"].concat())?;
        let question = [system, start, tokens];
        let predicate = if let Some(expr) = &how.stable {
            self.term(&goal.context, expr, Some(Type::fun(start.ty(), builtin().prop)))?
        } else if let Some(([predicate], proof)) = self.query(&goal.context, class, &question)? {
            return self.by_stability(question, predicate, proof);
        } else if let Some(all) = values(start.ty()) {
            let reached = self.reachable(goal, question, &all)?;
            let state = self.fresh_var(Name::new("s"), start.ty());
            let mut cases = Term::equals(Term::var(state), start)?;
            for &(other, _) in &reached[1..] {
                cases = builtin().or.apply(&[cases, Term::equals(Term::var(state), other)?])?;
            }
            Term::lambda(&[state], cases)?
        } else {
            return within(self, "sts_within_up", &question);
        };
        let stable = self.subgoal(&goal.context, class.apply(&[system, start, tokens, predicate])?);
        self.solve_protocol(stable.clone()).map_err(|failure| {
            failure.hint(
                "the predicate must hold of the state that is owned, and other threads must \
                          keep it true; prove an instance of `StsStable` if the solver is too weak",
            )
        })?;
        self.by_stability(question, predicate, stable.hole)
    }

    fn by_stability(
        &mut self,
        question: [Term; 3],
        predicate: Term,
        stable: Pf,
    ) -> Result<(Term, Pf)> {
        let terms = [&question[..], &[predicate]].concat();
        Ok((predicate, self.lemma(&[LEMMAS, "sts_within_stable"].concat(), &terms, &[stable])?))
    }

    /// Turns `∀ s, ⌜Z s⌝ -∗ …` into a goal for each value of `s` that `Z` does not rule out.
    /// The fact stays where it says more than the solver knows.
    fn possible_states(&mut self, goal: Goal, meaning: Term, how: &Opening) -> Outcome {
        let first = self.fresh_number();
        let goals = self.intro_assertion(goal, &Pattern::Pure(pure::Pattern::Any))?;
        let cases = self.each(goals, |p, goal| p.exhaust(goal, &|var| var.index > first))?;
        self.each(cases, |p, case| {
            let held = p.intro_held(&case)?.ok_or_else(|| p.unsolved(&case))?;
            let case = p.purify(held)?;
            let (case, fact) = p.intro_premise(&case)?;
            let absurd = Term::implies(fact.prop, builtin().falsity.generic())?;
            let denial = p.subgoal(&case.context, absurd);
            if p.settles(&denial)? {
                let absurd = p.step(crate::base::Step::ImpliesElim(denial.hole, fact.proof));
                let proof = p.explode(absurd, case.target)?;
                p.close(&case, proof);
                return Ok(Vec::new());
            }
            let case = p.unfold_meaning(&case, meaning)?;
            if p.follows(&case, fact.prop)? {
                return Ok(vec![case]);
            }
            p.use_pattern(case, fact, &how.fact, None)
        })
    }

    /// Computes what a state means, in the premise of the conclusion.
    fn unfold_meaning(&mut self, goal: &Goal, meaning: Term) -> Result<Goal> {
        let held = self.intro_held(goal)?.ok_or_else(|| self.unsolved(goal))?;
        let (content, same) =
            (self.meaning_at(held.prop, meaning)?, self.tac("same", &[held.prop], &[])?);
        Ok(self.weaken_within(held, content, same)?.goal)
    }

    /// `prop` simplified, with the definition of `meaning` unfolded unless that is opaque.
    pub(super) fn meaning_at(&mut self, prop: Term, meaning: Term) -> Result<Term> {
        let transparent = |&c: &_| self.is_transparent(crate::base::Transparency::Instances, c);
        let head = head_const(meaning).filter(transparent);
        Ok(self.simpl_unfolding(prop, head.as_slice())?.as_ref().map_or(prop, right_side))
    }

    /// The tokens that `system` holds in `state`.
    pub(super) fn tokens_at(&self, system: Term, state: Term) -> Result<Term> {
        self.applied(SYSTEMS, "sts_tok", &[system, state])
    }
}
