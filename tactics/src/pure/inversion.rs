//! Inversion: the cases of a derivation, without those that its indices rule out.

use irisrs_kernel::{Name, Origin, Principle, Term, Var};
use irisrs_syntax::Parser;

use super::patterns::branches;
use super::place::Places;
use super::{Branches, Elimination, application};
use crate::base::{Goal, Known, Outcome, Prover, Step, head_const, rewrite_by};
use crate::script::{Entry, Parsed, run};

pub(super) const TACTICS: &[Entry] = &[
    Entry(
        "inversion",
        "`inversion H as [… | …]`: the ways in which H can have been derived",
        |parser| inversion(parser, false),
    ),
    Entry("inversion_clear", "`inversion H`, then `subst` and `clear H`", |parser| {
        inversion(parser, true)
    }),
    Entry("inv", "the same as `inversion_clear`", |parser| inversion(parser, true)),
];

fn inversion(parser: &mut Parser, tidy: bool) -> Parsed {
    let (given, branches) = (application(parser)?, branches(parser)?);
    run(move |p, goal| {
        let (mut goal, expr) = p.intro_until(goal, &given)?;
        let known = p.proof(&goal.context, &expr)?.known;
        if let Some(name) = expr.as_ident().filter(|_| tidy) {
            goal.context.remove(name.name);
        }
        let goals = p.invert(goal, known, &branches)?;
        p.each(goals, |p, goal| Ok(vec![if tidy { p.subst_all(goal)? } else { goal }]))
    })
}

impl Prover<'_> {
    fn invert(&mut self, goal: Goal, mut known: Known, branches: &Branches) -> Outcome {
        for rule in self.env.hints.rewrites(Name::new("inversion")) {
            if let Some(equation) = rewrite_by(rule, self.resolve(known.prop)?)? {
                known = self.rewrite_known(known, equation);
            }
        }
        let first_new = self.fresh_number();
        if let Some((known, _)) = self
            .view_known(known, |prop| prop.as_eq().filter(|(a, _)| a.ty().datatype().is_some()))?
        {
            if let [patterns] = &branches.cases[..] {
                return self.inject_as(goal, known, &Vec::from_iter(patterns.iter().cloned()));
            }
            let goal = self.revert_known(&goal, known)?;
            return self.solve_equations(goal, 1, first_new);
        }
        let inductive = |prop| {
            if let Origin::Inductive(predicate) = head_const(prop)?.origin() {
                Some(predicate)
            } else {
                None
            }
        };
        let Some((known, predicate)) = self.view_known(known, inductive)? else {
            return self.case_on_fact(goal, known, &Elimination::cases(branches));
        };
        let indices = known.prop.spine().1.split_off(predicate.params().len());
        let vars: Vec<Var> =
            indices.iter().map(|index| self.fresh_var(Name::new("x"), index.ty())).collect();
        let mut motive = self.resolve(goal.target)?;
        for (&var, &index) in vars.iter().zip(&indices).rev() {
            motive = Term::implies(Term::equals(Term::var(var), index)?, motive)?;
        }
        let (cases, mut proof) = self.derivation_cases(
            &goal,
            known,
            predicate,
            Principle::Cases,
            Term::lambda(&vars, motive)?,
        )?;
        for &index in &indices {
            let same = self.step(Step::Refl(index));
            proof = self.step(Step::ImpliesElim(proof, same));
        }
        self.close(&goal, proof);
        self.open_cases(cases, branches, (None, ""), |p, goal| {
            p.solve_equations(goal, indices.len(), first_new)
        })
    }

    /// Uses up the first `count` premises of the goal, which are equations. Variables with an
    /// index from `first_new` on are substituted away; an equation about an older one is kept.
    fn solve_equations(&mut self, mut goal: Goal, mut count: usize, first_new: u32) -> Outcome {
        while count > 0 {
            count -= 1;
            let equation;
            (goal, equation) = self.intro_premise(&self.refresh(goal)?)?;
            let Some((left, right)) = equation.prop.as_eq().filter(|(left, right)| left != right)
            else {
                continue;
            };
            if self.close_by_clash(&goal, equation)? {
                return Ok(Vec::new());
            }
            if let Some(next) =
                self.substitute_either(&goal, equation, &|var| var.index >= first_new)?
            {
                goal = next;
            } else if let Some(parts) = self.inject(equation)? {
                count += parts.len();
                goal = parts
                    .into_iter()
                    .rev()
                    .try_fold(goal, |goal, part| self.revert_known(&goal, part))?;
            } else {
                let is_old = |side: Term, other: Term| {
                    goal.context.as_local(side).is_some_and(|var| !other.has_free(var))
                };
                let oriented = if is_old(right, left) {
                    Some(self.flip(equation)?)
                } else {
                    is_old(left, right).then_some(equation)
                };
                if let Some(oriented) = oriented {
                    goal = self.replace_all(goal, &Places::TARGET, oriented)?;
                }
                goal.context.set_hyp(goal.context.fresh_name(Name::new("H")), equation);
            }
        }
        Ok(vec![goal])
    }
}
