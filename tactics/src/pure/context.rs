//! Moving variables and hypotheses between the goal and its context.

use irisrs_kernel::{Name, Term, Var, View, builtin};
use irisrs_syntax::{Expr, Ident, Parser};

use super::patterns::{Pattern, patterns};
use super::place::Places;
use super::{commas, names, operand};
use crate::base::{Failure, Goal, Known, Prover, Result, Step, abstract_term, binder_of, occurs};
use crate::script::{Entry, Parsed, run};

pub(super) const TACTICS: &[Entry] = &[
    Entry("intros", "`intros x [H1 H2] ->`: introduces by patterns, or all that there is", intros),
    Entry("intro", "`intro x`: introduces one variable or premise", |parser| {
        let pattern = parser.ident().map_or(Pattern::Any, Pattern::Name);
        run(move |p, goal| p.intro_pattern(goal, &pattern, None))
    }),
    Entry("move", "`move=> patterns`: the same as `intros`; `move: x H` as `revert`", |parser| {
        let names = if parser.eat(":") { names(parser) } else { Vec::new() };
        run(move |p, goal| Ok(vec![p.revert_all(goal, &names)?]))
    }),
    Entry("revert", "`revert x H`: puts variables and hypotheses back into the goal", |parser| {
        if parser.eat("dependent") {
            return dependent(parser);
        }
        let names = some_names(parser)?;
        run(move |p, goal| Ok(vec![p.revert_all(goal, &names)?]))
    }),
    Entry(
        "generalize",
        "`generalize t`, `generalize dependent x`: makes the goal a ∀ over a term",
        generalize,
    ),
    Entry(
        "remember",
        "`remember t as x eqn:H`: names a term, with the equation `x = t`",
        |parser| {
            let term = operand(parser)?;
            parser.expect("as")?;
            let name = parser.ident()?;
            naming(term, name, super::cases::equation_name(parser)?, Places::EVERYWHERE)
        },
    ),
    Entry(
        "set",
        "`set (x := t)`: as `remember`, in the goal alone unless `in` says otherwise",
        |parser| definition(parser, true),
    ),
    Entry("clear", "`clear H x`, `clear -H`: removes the named, or all other, hypotheses", clear),
    Entry("rename", "`rename x into y`", |parser| {
        let pairs = commas(parser, |parser| {
            Ok((parser.ident()?, parser.expect("into").and_then(|()| parser.ident())?))
        })?;
        run(move |p, goal| {
            Ok(vec![pairs.iter().try_fold(goal, |goal, &(old, new)| p.rename(goal, old, new))?])
        })
    }),
];

fn some_names(parser: &mut Parser) -> irisrs_syntax::Result<Vec<Ident>> {
    Ok([vec![parser.ident()?], names(parser)].concat())
}

fn intros(parser: &mut Parser) -> Parsed {
    let mut patterns = patterns(parser)?;
    if patterns.is_empty() {
        patterns.push(Pattern::All(true));
    }
    run(move |p, goal| p.intro_patterns(goal, &patterns))
}

fn dependent(parser: &mut Parser) -> Parsed {
    let names = some_names(parser)?;
    run(move |p, mut goal| {
        for &name in names.iter().rev() {
            if let Some(var) = goal.context.var(name.name) {
                goal = p.revert_about(goal, &[Term::var(var)])?.0;
            }
            goal = p.revert(goal, name)?;
        }
        Ok(vec![goal])
    })
}

fn generalize(parser: &mut Parser) -> Parsed {
    if parser.eat("dependent") {
        return dependent(parser);
    }
    let mut items = Vec::new();
    while items.is_empty() || parser.eat(",") || parser.starts_atom() {
        items.push((parser.expr(0)?, parser.eat("as").then(|| parser.ident()).transpose()?));
    }
    run(move |p, mut goal| {
        let mut premises = Vec::new();
        for (expr, name) in items.iter().rev() {
            goal = if p.is_proof(&goal.context, expr) {
                let applied = p.proof(&goal.context, expr)?;
                premises.extend(applied.premises);
                p.revert_known(&goal, applied.known)?
            } else {
                let term = p.term(&goal.context, expr, None)?;
                p.generalize(&goal, term, name.map(|name| name.name))?
            };
        }
        Ok([vec![goal], p.settle(premises)?].concat())
    })
}

/// Reads `(x := t)`, and if `replace` is set the places where `x` is to stand for `t`.
pub(super) fn definition(parser: &mut Parser, replace: bool) -> Parsed {
    let bracket = parser.eat("(");
    let name = parser.ident()?;
    parser.expect(":=")?;
    let term = parser.expr(200)?;
    if bracket {
        parser.expect(")")?;
    }
    naming(term, name, None, if replace { Places::read(parser)? } else { Places::NOWHERE })
}

fn naming(expr: Expr, name: Ident, equation: Option<Pattern>, places: Places) -> Parsed {
    run(move |p, goal| {
        let term = p.term(&goal.context, &expr, None)?;
        let term = p.find_instance(&goal, term)?;
        let (goal, known) = p.name_term(&goal, p.unused(&goal, name)?, term)?;
        let back = p.flip(known)?;
        let goal = p.replace_all(goal, &places, back)?;
        p.use_pattern(
            goal,
            known,
            equation.as_ref().unwrap_or(&Pattern::Any),
            Some(Name::new(&format!("Heq{}", name.name))),
        )
    })
}

fn clear(parser: &mut Parser) -> Parsed {
    let (keep, dependent) = (parser.eat("-"), parser.eat("dependent"));
    let names = names(parser);
    run(move |p, mut goal| {
        if keep || names.is_empty() {
            names
                .iter()
                .filter(|name| !goal.context.contains(name.name))
                .try_for_each(|&name| p.hyp(&goal, name).map(drop))?;
            for hyp in
                p.hyps(&goal)?.iter().filter(|hyp| names.iter().all(|name| name.name != hyp.name))
            {
                goal.context.remove(hyp.name);
            }
            return Ok(vec![goal]);
        }
        let (vars, hyps): (Vec<Ident>, Vec<Ident>) =
            names.iter().partition(|name| goal.context.var(name.name).is_some());
        for name in hyps {
            goal.context.remove(p.hyp(&goal, name)?.name);
        }
        for (name, var) in vars
            .iter()
            .filter_map(|name| Some((name, goal.context.var(name.name)?)))
            .collect::<Vec<_>>()
        {
            for hyp in p.hyps(&goal)?.iter().filter(|hyp| dependent && hyp.known.prop.has_free(var))
            {
                goal.context.remove(hyp.name);
            }
            if goal.target.has_free(var) {
                return Err(
                    Failure::new(format!("`{}` is used in the goal", var.name)).at(name.span)
                );
            }
            p.unmentioned(&goal, var).map_err(|failure| failure.at(name.span))?;
            goal.context.remove(var.name);
        }
        Ok(vec![goal])
    })
}

impl Prover<'_> {
    /// The goal, unfolded until it is a `∀` or a `→`.
    pub(crate) fn expose_product(&mut self, goal: &Goal) -> Result<Goal> {
        let product = |target: Term| {
            (target.as_forall().is_some() || target.as_implies().is_some()).then_some(())
        };
        match self.view_target(goal, product)? {
            Some((goal, ())) => Ok(goal),
            None if crate::proofmode::is_assertion_goal(goal.target) => {
                Err(Failure::new("there is nothing pure left to introduce")
                    .hint("assertions are introduced by `iIntros`"))
            }
            None => Err(self.failure("there is nothing left to introduce in {}", &[goal.target])),
        }
    }

    /// Introduces the variable of a `∀`, under `name` or a free name like the binder's.
    pub(crate) fn intro_var(&mut self, goal: &Goal, name: Option<Name>) -> Result<(Goal, Var)> {
        let predicate =
            goal.target.as_forall().ok_or_else(|| self.failure("{} is no ∀", &[goal.target]))?;
        let (binder, ty) = binder_of(predicate)?;
        let var = self.fresh_var(name.unwrap_or_else(|| goal.context.fresh_name(binder)), ty);
        let body = predicate.app(Term::var(var))?;
        let mut goal =
            self.reduce(goal, body, |p, body| Ok(p.step(Step::ForallIntro(vec![var], body))))?;
        goal.context.add_var(var);
        Ok((goal, var))
    }

    /// Assumes the premise of a `→`, without giving it a name.
    pub(crate) fn intro_premise(&mut self, goal: &Goal) -> Result<(Goal, Known)> {
        let (premise, rest) =
            goal.target.as_implies().ok_or_else(|| self.failure("{} is no →", &[goal.target]))?;
        let goal =
            self.reduce(goal, rest, |p, rest| Ok(p.step(Step::ImpliesIntro(premise, rest))))?;
        Ok((goal, self.assume(premise)))
    }

    /// Introduces the leading `∀`s, and the premises among them if `premises` is set.
    pub(crate) fn intro_all(&mut self, goal: Goal, premises: bool) -> Result<Goal> {
        let mut goal = self.refresh(goal)?;
        loop {
            // All `∀`s of a block are opened in one pass over the goal.
            let (mut context, mut vars, mut body) = (goal.context.clone(), Vec::new(), goal.target);
            while let Some(predicate) = body.as_forall() {
                let (name, ty) = binder_of(predicate)?;
                let var = self.fresh_var(context.fresh_name(name), ty);
                context.add_var(var);
                vars.push(var);
                body =
                    if let View::Lam(_, _, inner) = predicate.view() { inner } else { predicate };
            }
            if !vars.is_empty() {
                let body = goal
                    .target
                    .specialize(&vars.iter().map(|&var| Term::var(var)).collect::<Vec<_>>())?;
                goal = Goal {
                    context,
                    ..self
                        .reduce(&goal, body, |p, body| Ok(p.step(Step::ForallIntro(vars, body))))?
                };
            } else if premises && goal.target.as_implies().is_some() {
                let known;
                (goal, known) = self.intro_premise(&goal)?;
                goal.context.set_hyp(goal.context.fresh_name(Name::new("H")), known);
            } else {
                return Ok(goal);
            }
        }
    }

    /// Makes a fact a premise of the goal.
    pub(crate) fn revert_known(&mut self, goal: &Goal, known: Known) -> Result<Goal> {
        let target = Term::implies(self.resolve(known.prop)?, self.resolve(goal.target)?)?;
        self.reduce(goal, target, |p, rest| Ok(p.step(Step::ImpliesElim(rest, known.proof))))
    }

    /// Makes the goal a `∀` over the occurrences of `term`.
    pub(crate) fn generalize(
        &mut self,
        goal: &Goal,
        term: Term,
        name: Option<Name>,
    ) -> Result<Goal> {
        let mut predicate = abstract_term(self, term, self.resolve(goal.target)?)?;
        if let Some(name) = name {
            let var = self.fresh_var(name, term.ty());
            predicate = Term::lambda(&[var], predicate.app(Term::var(var))?)?;
        }
        let target = builtin().all.apply(&[predicate])?;
        self.reduce(goal, target, |p, rest| Ok(p.step(Step::ForallElim(rest, vec![term]))))
    }

    /// Reverts the hypotheses that mention one of `terms`, and gives their names in order.
    pub(crate) fn revert_about(
        &mut self,
        mut goal: Goal,
        terms: &[Term],
    ) -> Result<(Goal, Vec<Name>)> {
        let mut reverted = Vec::new();
        for hyp in self.hyps(&goal)? {
            if terms.iter().any(|&term| occurs(term, hyp.known.prop)) {
                goal = self.revert_known(&goal, hyp.known)?;
                goal.context.remove(hyp.name);
                reverted.push(hyp.name);
            }
        }
        reverted.reverse();
        Ok((goal, reverted))
    }

    /// Fails if a hypothesis mentions `var`.
    pub(crate) fn unmentioned(&self, goal: &Goal, var: Var) -> Result<()> {
        match self.hyps(goal)?.iter().find(|hyp| hyp.known.prop.has_free(var)) {
            Some(hyp) => Err(Failure::new(format!(
                "`{}` is used in the hypothesis `{}`",
                var.name, hyp.name
            ))
            .hint(format!("name `{}` too", hyp.name))),
            None => Ok(()),
        }
    }

    fn revert(&mut self, goal: Goal, name: Ident) -> Result<Goal> {
        let mut goal = match goal.context.var(name.name) {
            Some(var) => {
                self.unmentioned(&goal, var).map_err(|failure| failure.at(name.span))?;
                self.generalize(&goal, self.resolve(Term::var(var))?, None)?
            }
            None => self.revert_known(&goal, self.hyp(&goal, name)?.known)?,
        };
        goal.context.remove(name.name);
        Ok(goal)
    }

    pub(crate) fn revert_all(&mut self, goal: Goal, names: &[Ident]) -> Result<Goal> {
        names.iter().rev().try_fold(goal, |goal, &name| self.revert(goal, name))
    }

    /// Adds a variable that equals `term`, and gives the equation `variable = term`.
    pub(crate) fn name_term(
        &mut self,
        goal: &Goal,
        name: Name,
        term: Term,
    ) -> Result<(Goal, Known)> {
        let var = self.fresh_var(name, term.ty());
        let equation = Term::equals(Term::var(var), term)?;
        let mut goal = self.reduce(goal, goal.target, |p, rest| {
            let conditional = p.step(Step::ImpliesIntro(equation, rest));
            let general = p.step(Step::ForallIntro(vec![var], conditional));
            let (instance, same) =
                (p.step(Step::ForallElim(general, vec![term])), p.step(Step::Refl(term)));
            Ok(p.step(Step::ImpliesElim(instance, same)))
        })?;
        goal.context.add_var(var);
        Ok((goal, self.assume(equation)))
    }

    fn rename(&mut self, mut goal: Goal, old: Ident, new: Ident) -> Result<Goal> {
        let name = self.unused(&goal, new)?;
        if let Some(var) = goal.context.var(old.name) {
            let (named, equation) = self.name_term(&goal, name, self.resolve(Term::var(var))?)?;
            let back = self.flip(equation)?;
            goal = self.replace_all(named, &Places::EVERYWHERE, back)?;
        } else {
            goal.context.set_hyp(name, self.hyp(&goal, old)?.known);
        }
        goal.context.remove(old.name);
        Ok(goal)
    }
}
