//! The pure questions about a protocol: its transitions, its tokens, and what is stable.

use irisrs_kernel::{Name, Origin, Term, Var, builtin};

use super::finite::{built_from, element_type, is_tuple, values};
use super::{LEMMAS, SYSTEMS};
use crate::base::{Goal, Outcome, Prover, Result, head_const};
use crate::pure::{Branches, Elimination};
use crate::script::run;
use crate::solvers::Logic;

/// What finishes a case that membership and equality do not settle.
const ARITHMETIC: &str = "simpl in *; repeat case_match; simplify_eq; first [done | lia]";

fn is_inductive(prop: Term) -> bool {
    head_const(prop).is_some_and(|head| matches!(head.origin(), Origin::Inductive(_)))
}

impl Prover<'_> {
    /// Proves `StsStable`, `sts_stable`, `sts_closed`, or what is said of transitions and tokens.
    pub(super) fn solve_protocol(&mut self, goal: Goal) -> Result<()> {
        let goal = self.refresh(goal)?;
        let mut goal = self.intro_if_about_stability(goal)?;
        let forms = [
            (LEMMAS, "StsStable", "sts_stable_intro"),
            (SYSTEMS, "sts_closed", "sts_closed_intro"),
        ];
        for (module, form, lemma) in forms {
            if head_const(goal.target) == Some(self.constant(&[module, form].concat())?) {
                let parts = self.refine(&goal, &[LEMMAS, lemma].concat(), &[])?;
                return parts.into_iter().try_for_each(|part| self.solve_protocol(part));
            }
        }
        if head_const(goal.target) == Some(self.constant(&[LEMMAS, "sts_stable"].concat())?) {
            goal = self.expose_product(&goal)?;
        }
        let (first, older) = (self.fresh_number(), goal.context.clone());
        let goal = self.intro_all(goal, false)?;
        let is_state =
            |var: Var| var.index > first && (is_tuple(var.ty) || values(var.ty).is_some());
        for case in self.exhaust(goal, &is_state)? {
            let mut cases = self.run_text("simpl", case)?;
            cases = self.each(cases, |p, case| {
                let case = p.intro_through_negation(case)?;
                let is_step = |hyp: &crate::base::Hyp| {
                    !older.contains(hyp.name) && is_inductive(hyp.known.prop)
                };
                match p.hyps(&case)?.into_iter().find(is_step) {
                    Some(step) => p.run_text(&format!("inv {}", step.name), case),
                    None => Ok(vec![case]),
                }
            })?;
            cases.into_iter().try_for_each(|case| self.solve_case(case))?;
        }
        Ok(())
    }

    /// Introduces the parameters of a statement of stability, which are no states to take apart.
    fn intro_if_about_stability(&mut self, goal: Goal) -> Result<Goal> {
        let head = head_const(crate::base::conclusion_of(goal.target));
        let forms = ["StsStable", "sts_stable", "sts_closed"];
        if head.is_some_and(|head| forms.contains(&head.name().base())) {
            return self.intro_all(goal, true);
        }
        Ok(goal)
    }

    fn solve_case(&mut self, goal: Goal) -> Result<()> {
        if is_inductive(goal.target) {
            let by_rule = "solve [econstructor; first [done | lia] | eauto]";
            if self.attempt(|p| p.run_text(by_rule, goal.clone()))?.is_some() {
                return Ok(());
            }
        }
        let goal = self.try_likely_tokens(goal)?;
        let first = self.fresh_number();
        let leaf = run(move |p, goal| p.solve_for_token(goal, first))?;
        let Err(failure) = self.atomically(|p| p.by_tableau(&goal, Logic::Sets, Some(&leaf)))
        else {
            return Ok(());
        };
        let search = "naive_solver (first [done | lia])";
        if failure.is_fatal() || self.attempt(|p| p.run_text(search, goal))?.is_none() {
            return Err(failure);
        }
        Ok(())
    }

    /// Says, of each hypothesis `X ## Y`, what it means for the tokens that can be made of the terms
    /// in it. Which token a transition needs is often decided by arithmetic, so no match finds it.
    fn try_likely_tokens(&mut self, mut goal: Goal) -> Result<Goal> {
        let disjoint = self.constant("set_disjoint")?;
        for hyp in self.hyps(&goal)? {
            let Some([held, ours]) = hyp.known.prop.args_of(disjoint) else { continue };
            let Some(ty) = element_type(held).filter(|&ty| values(ty).is_none()) else { continue };
            for token in built_from(ty, hyp.known.prop) {
                let terms = [held, ours, token];
                let (known, [apart]) = self.rule(&goal, (LEMMAS, "token_once"), &terms)?;
                self.close(&apart, hyp.known.proof);
                goal.context.set_hyp(goal.context.fresh_name(Name::new("Htoken")), known);
            }
        }
        Ok(goal)
    }

    /// Refutes a branch by arithmetic, or by cases on a token: a variable newer than `first`.
    fn solve_for_token(&mut self, goal: Goal, first: u32) -> Outcome {
        if self.attempt(|p| p.run_text("lia", goal.clone()))?.is_some() {
            return Ok(Vec::new());
        }
        let is_token =
            |var: &Var| var.index > first && var.ty != builtin().nat && var.ty.datatype().is_some();
        let token = goal.context.vars().find(is_token);
        let cases = match token {
            Some(token) if values(token.ty).is_some() => {
                self.exhaust(goal, &|var| is_token(&var) && values(var.ty).is_some())?
            }
            Some(token) => self.case_on_term(
                goal,
                Term::var(token),
                &Elimination::cases(&Branches::default()),
            )?,
            None => return self.run_text(ARITHMETIC, goal),
        };
        let solver = format!("simpl in *; set_solver by ({ARITHMETIC})");
        self.each(cases, |p, case| p.run_text(&solver, case))
    }

    /// Proves the goal if the solver can.
    pub(super) fn settles(&mut self, goal: &Goal) -> Result<bool> {
        Ok(self.attempt(|p| p.solve_protocol(goal.clone()))?.is_some())
    }

    /// Whether the solver proves `prop` from the pure hypotheses of `goal`.
    pub(super) fn follows(&mut self, goal: &Goal, prop: Term) -> Result<bool> {
        let question = |p: &mut Self| {
            let question = p.subgoal(&goal.context, prop);
            p.settles(&question)
        };
        self.undo_unless(question, |_| false)
    }

    /// Whether the solver proves that `prop` is false.
    pub(super) fn refutes(&mut self, goal: &Goal, prop: Term) -> Result<bool> {
        self.follows(goal, Term::implies(prop, builtin().falsity.generic())?)
    }

    /// The states that others may reach from `start` while `tokens` are ours, as far as the solver
    /// cannot rule them out. Each comes with the position of the one before it on a shortest path.
    pub(super) fn reachable(
        &mut self,
        goal: &Goal,
        [system, start, tokens]: [Term; 3],
        states: &[Term],
    ) -> Result<Vec<(Term, usize)>> {
        let (mut reached, mut next) = (vec![(start, 0)], 0);
        while let Some(&(from, _)) = reached.get(next) {
            for &to in states {
                if reached.iter().any(|&(known, _)| known == to) {
                    continue;
                }
                let step = self.applied(SYSTEMS, "sts_prim_step", &[system, from, to])?;
                let held = self.applied(SYSTEMS, "sts_tok", &[system, to])?;
                let free = self.applied("", "set_disjoint", &[held, tokens])?;
                let blocked = Term::implies(free, builtin().falsity.generic())?;
                if !self.follows(goal, Term::implies(step, blocked)?)? {
                    reached.push((to, next));
                }
            }
            next += 1;
        }
        Ok(reached)
    }

    /// The members of `set`, if its type has few values and the solver can tell for each.
    pub(super) fn members(&mut self, goal: &Goal, set: Term) -> Result<Option<Vec<Term>>> {
        let Some(candidates) = element_type(set).and_then(values) else { return Ok(None) };
        let mut members = Vec::new();
        for candidate in candidates {
            let is_member = self.applied("", "set_elem", &[candidate, set])?;
            if self.follows(goal, is_member)? {
                members.push(candidate);
            } else if !self.refutes(goal, is_member)? {
                return Ok(None);
            }
        }
        Ok(Some(members))
    }

    /// `set` as `{[ a; b ]}`, if [`Prover::members`] knows them, and otherwise simplified.
    pub(super) fn spelled_out(&mut self, goal: &Goal, set: Term) -> Result<Term> {
        let Some(members) = self.members(goal, set)? else {
            return Ok(self.simplified(set)?.unwrap_or(set));
        };
        let mut union = None;
        for member in members {
            let one = self.applied("", "set_singleton", &[member])?;
            union =
                Some(union.map_or(Ok(one), |rest| self.applied("", "set_union", &[rest, one]))?);
        }
        union.map_or_else(|| self.no_tokens(set.ty()), Ok)
    }
}
