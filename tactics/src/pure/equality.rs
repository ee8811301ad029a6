//! Equations and other relations: proving them by their laws, and using them as hypotheses.

use irisrs_kernel::{Name, Term, Var, View, builtin, compute};
use irisrs_syntax::{Expr, Parser};

use super::patterns::{Pattern, patterns};
use super::place::{Place, Places};
use super::{application, names, operand};
use crate::base::{
    Failure, Goal, Known, Outcome, Pf, Prover, Result, Step, Transparency, head_const, right_side,
};
use crate::hints::AutoHint;
use crate::script::{Entry, Parsed, run};

pub(super) const TACTICS: &[Entry] = &[
    Entry(
        "reflexivity",
        "proves `a = a`, up to computation, and likewise `⊢`, `≤` and `⊆`",
        |_| {
            run(|p, goal| {
                let goal = p.intro_all(goal, true)?;
                if p.reflexivity(&goal)? || p.by_computation(&goal)? {
                    return Ok(Vec::new());
                }
                Err(match goal.target.as_eq() {
                    Some((left, right)) => p.failure("{} and {} are not the same", &[left, right]),
                    None => p.failure("{} does not relate a term to itself", &[goal.target]),
                })
            })
        },
    ),
    Entry("symmetry", "turns a symmetric relation round, in the goal or `in H`", |parser| {
        let places = Places::read(parser)?;
        run(move |p, goal| {
            Ok(vec![
                places
                    .in_goal(p, &goal)?
                    .into_iter()
                    .try_fold(goal, |goal, place| p.symmetry(goal, place))?,
            ])
        })
    }),
    Entry("transitivity", "`transitivity t`: proves a relation by way of t", through),
    Entry("trans", "the same as `transitivity`", through),
    Entry("etransitivity", "`transitivity` by way of a unification variable", |_| {
        run(|p, goal| p.by_law(&goal, "trans"))
    }),
    Entry("etrans", "the same as `etransitivity`", |_| run(|p, goal| p.by_law(&goal, "trans"))),
    Entry("f_equal", "proves `f a b = f c d` from `a = c` and `b = d`", |parser| {
        let simpl = parser.eat("/=");
        run(move |p, mut goal| {
            if simpl {
                goal = p.convert_at(goal, &Places::EVERYWHERE, Prover::simpl)?;
            }
            p.f_equal(goal)
        })
    }),
    Entry("extensionality", "`extensionality x`: proves `f = g` from `f x = g x`", |parser| {
        let name = Pattern::Name(parser.ident()?);
        run(move |p, goal| {
            let goals = p.refine(&goal, "prelude.logic.functional_extensionality", &[])?;
            p.each(goals, |p, goal| p.intro_pattern(goal, &name, None))
        })
    }),
    Entry(
        "subst",
        "`subst`, `subst x`: replaces variables by what hypotheses equate them with",
        |parser| {
            let names = names(parser);
            run(move |p, mut goal| {
                for name in &names {
                    let substituted = p.subst_one(&goal, &|var| var.name == name.name)?;
                    let message = || {
                        format!(
                            "no hypothesis equates `{}` with a term that does not mention it",
                            name.name
                        )
                    };
                    goal = substituted.ok_or_else(|| Failure::new(message()).at(name.span))?;
                }
                Ok(vec![if names.is_empty() { p.subst_all(goal)? } else { goal }])
            })
        },
    ),
    Entry(
        "discriminate",
        "proves any goal from an equation between different constructors",
        |parser| {
            let given = parser.starts_atom().then(|| application(parser)).transpose()?;
            run(move |p, goal| {
                let refuted = match &given {
                    Some(expr) => {
                        let (goal, expr) = p.intro_until(goal, expr)?;
                        let known = p.proof(&goal.context, &expr)?.known;
                        p.close_by_clash(&goal, known)?
                    }
                    None => {
                        p.intro_through_negation(goal).and_then(|goal| p.discriminate(&goal))?
                    }
                };
                refuted
                    .then(Vec::new)
                    .ok_or_else(|| Failure::new("no equation is between different constructors"))
            })
        },
    ),
    Entry(
        "injection",
        "`injection H as H1 H2`: equates the arguments of equal constructors",
        injection,
    ),
    Entry(
        "simplify_map_eq",
        "`simplify_eq`, with the equations of `simpl_map` for lookups",
        |parser| {
            let simpl = parser.eat("/=");
            run(move |p, goal| {
                p.repeat(goal, |p, goal| {
                    let goals =
                        p.autorewrite(goal, &[Name::new("simpl_map")], &Places::EVERYWHERE)?;
                    p.each(goals, |p, goal| p.simplify_eq(goal, simpl))
                })
            })
        },
    ),
    Entry(
        "simplify_eq",
        "substitutes, injects and discriminates, as long as it can; `/=` adds `simpl`",
        |parser| {
            let simpl = parser.eat("/=");
            run(move |p, goal| p.simplify_eq(goal, simpl))
        },
    ),
];

fn through(parser: &mut Parser) -> Parsed {
    let expr = operand(parser)?;
    run(move |p, goal| {
        let goals = p.by_law(&goal, "trans")?;
        if let Some(View::App(_, middle)) = goals.first().map(|first| first.target.view()) {
            let term = p.term(&goal.context, &expr, Some(middle.ty()))?;
            p.unify(middle, term)?;
        }
        Ok(goals)
    })
}

fn injection(parser: &mut Parser) -> Parsed {
    let expr: Expr = application(parser)?;
    let named = parser.eat("as").then(|| patterns(parser)).transpose()?;
    run(move |p, goal| {
        let (mut goal, expr) = p.intro_until(goal, &expr)?;
        let known = p.proof(&goal.context, &expr)?.known;
        let Some(patterns) = &named else {
            let equations = p.inject_fully(known)?;
            return Ok(vec![
                equations
                    .into_iter()
                    .rev()
                    .try_fold(goal, |goal, known| p.revert_known(&goal, known))?,
            ]);
        };
        if let Some(name) = expr.as_ident() {
            goal.context.remove(name.name);
        }
        match &patterns[..] {
            [Pattern::Inject(patterns, _)] => p.inject_as(goal, known, patterns),
            patterns => p.inject_as(goal, known, patterns),
        }
    })
}

impl Prover<'_> {
    /// Applies a lemma from the hint database `law`, which is `refl`, `sym` or `trans`.
    pub(crate) fn by_law(&mut self, goal: &Goal, law: &str) -> Outcome {
        let (hints, database) = (self.env.hints, Name::new(law));
        let view = |target| {
            Some(hints.auto(database, head_const(target)).collect::<Vec<_>>())
                .filter(|all| !all.is_empty())
        };
        if let Some((goal, candidates)) = self.view_target(goal, view)? {
            for hint in candidates {
                if let AutoHint::Resolve(fact) = hint
                    && let Some(goals) =
                        self.attempt(|p| p.refine(&goal, fact.name.as_str(), &[]))?
                {
                    return Ok(goals);
                }
            }
        }
        Err(self.failure(
            format!("no lemma of the hint database `{law}` concludes {{}}"),
            &[goal.target],
        ))
    }

    /// Proves a relation between convertible terms.
    pub(crate) fn reflexivity(&mut self, goal: &Goal) -> Result<bool> {
        let Some((left, right)) = self.resolve(goal.target)?.as_eq() else {
            let by_law = |p: &mut Self| {
                p.by_law(goal, "refl")?.first().map_or(Ok(()), |left| Err(p.unsolved(left)))
            };
            return Ok(self.attempt(by_law)?.is_some());
        };
        let same = self.unify(left, right)?;
        if same {
            let proof = self.step(Step::Refl(left));
            self.close(goal, proof);
        }
        Ok(same)
    }

    /// Proves a proposition about closed data by evaluating it.
    pub(crate) fn by_computation(&mut self, goal: &Goal) -> Result<bool> {
        let target = self.resolve(goal.target)?;
        if target.has_vars() || target.subterms(|_| true).any(|part| part.ty() == builtin().iprop) {
            return Ok(false);
        }
        let Some((true, equation)) = self.evaluate(target)? else { return Ok(false) };
        let trivial = self.rewrite_target(goal, equation)?;
        Ok(self.refine(&trivial, "prelude.logic.I", &[])?.is_empty())
    }

    fn symmetry(&mut self, mut goal: Goal, place: Place) -> Result<Goal> {
        let Place::Hyp(name) = place else {
            return self
                .by_law(&goal, "sym")?
                .pop()
                .ok_or_else(|| Failure::new("the lemma has no premise"));
        };
        let (prop, hints) = (self.term_at(&goal, place)?, self.env.hints);
        for hint in hints.auto(Name::new("sym"), head_const(prop)) {
            let (AutoHint::Resolve(fact), Some(hyp)) = (hint, goal.context.hyp(name)) else {
                continue;
            };
            let turn = |p: &mut Self| {
                p.use_fact(fact).and_then(|law| p.apply_to(&goal.context, law.into(), hyp.known))
            };
            if let Some(turned) = self.attempt(turn)? {
                goal.context.set_hyp(name, turned.known);
                return Ok(goal);
            }
        }
        Err(self.failure("{} is not known to be symmetric", &[prop]))
    }

    fn f_equal(&mut self, goal: Goal) -> Outcome {
        let goal = self.intro_all(goal, true)?;
        let Some((goal, (mut left, mut right))) = self.view_target(&goal, Term::as_eq)? else {
            return Err(self.failure("{} is no equation", &[goal.target]));
        };
        let mut pairs = Vec::new();
        while let (View::App(f, x), View::App(g, y)) = (left.view(), right.view())
            && x.ty() == y.ty()
        {
            pairs.push((x, y));
            (left, right) = (f, g);
        }
        let (mut goals, mut proof) = (Vec::new(), None);
        for (x, y) in [(left, right)].into_iter().chain(pairs.into_iter().rev()) {
            let part = self.subgoal(&goal.context, Term::equals(x, y)?);
            proof =
                Some(proof.map_or(part.hole, |function| {
                    self.step(Step::Congruence(function, part.hole))
                }));
            if !self.evident(&part)? {
                goals.push(part);
            }
        }
        proof.into_iter().for_each(|proof| self.close(&goal, proof));
        Ok(goals)
    }

    /// Eliminates the variable on the left of a resolved equation, if there is one that can be.
    pub(crate) fn substitute(&mut self, goal: &Goal, equation: Known) -> Result<Option<Goal>> {
        let Some((left, right)) = equation.prop.as_eq() else { return Ok(None) };
        let Some(var) = goal.context.as_local(left).filter(|&var| !right.has_free(var)) else {
            return Ok(None);
        };
        let mut goal = self.replace_all(goal.clone(), &Places::EVERYWHERE, equation)?;
        goal.context.remove(var.name);
        Ok(Some(goal))
    }

    /// Eliminates a variable for which `wanted` holds, by an equation that has it on either side.
    pub(crate) fn substitute_either(
        &mut self,
        goal: &Goal,
        equation: Known,
        wanted: &dyn Fn(Var) -> bool,
    ) -> Result<Option<Goal>> {
        let Some((left, right)) = equation.prop.as_eq() else { return Ok(None) };
        for (side, flipped) in [(left, false), (right, true)] {
            if side.as_var().is_some_and(wanted) {
                let equation = if flipped { self.flip(equation)? } else { equation };
                if let Some(goal) = self.substitute(goal, equation)? {
                    return Ok(Some(goal));
                }
            }
        }
        Ok(None)
    }

    fn subst_one(&mut self, goal: &Goal, wanted: &dyn Fn(Var) -> bool) -> Result<Option<Goal>> {
        for hyp in self.hyps(goal)?.into_iter().rev().filter(|hyp| hyp.known.prop.as_eq().is_some())
        {
            let mut without = goal.clone();
            without.context.remove(hyp.name);
            if let Some(goal) = self.substitute_either(&without, hyp.known, wanted)? {
                return Ok(Some(goal));
            }
        }
        Ok(None)
    }

    pub(crate) fn subst_all(&mut self, mut goal: Goal) -> Result<Goal> {
        while let Some(next) = self.subst_one(&goal, &|var| var.ty != builtin().prop)? {
            goal = next;
        }
        Ok(goal)
    }

    /// An equation between two constructors or literals, reduced until it shows that it is one.
    fn between_values(&mut self, known: Known) -> Result<Option<(Known, Term, Term)>> {
        let Some((known, sides)) = self.view_known(known, Term::as_eq)? else { return Ok(None) };
        let mut sides = <[Term; 2]>::from(sides);
        if [builtin().prop, builtin().iprop].contains(&sides[0].ty()) {
            return Ok(None);
        }
        for side in &mut sides {
            while side.as_constructor().is_none() && side.as_literal().is_none() {
                let Some(step) = self.head_step(Transparency::All, *side)? else { return Ok(None) };
                *side = right_side(&step);
            }
        }
        let prop = Term::equals(sides[0], sides[1])?;
        Ok(Some((
            Known { prop, proof: self.step(Step::Convert(known.proof, prop)) },
            sides[0],
            sides[1],
        )))
    }

    /// The equations between the fields, if both sides of an equation have the same constructor.
    pub(crate) fn inject(&mut self, known: Known) -> Result<Option<Vec<Known>>> {
        let Some((known, left, right)) = self.between_values(known)? else { return Ok(None) };
        let Some(((constructor, fields), (other, _))) =
            left.as_constructor().zip(right.as_constructor())
        else {
            return Ok(None);
        };
        let Some(datatype) = left.ty().datatype().filter(|_| constructor == other) else {
            return Ok(None);
        };
        let mut types = Vec::new();
        datatype.ty().matches(left.ty(), &mut types);
        let mut equations = Vec::new();
        for (position, &field) in fields.iter().enumerate() {
            let value = self.fresh_var(Name::new("x"), left.ty());
            let mut args = vec![Term::var(value)];
            for &candidate in datatype.constructors() {
                let field_types = candidate.generic().instantiate_types(&types)?.ty().uncurry().0;
                let vars: Vec<Var> =
                    field_types.into_iter().map(|ty| self.fresh_var(Name::new("x"), ty)).collect();
                args.push(Term::lambda(
                    &vars,
                    if candidate == constructor { Term::var(vars[position]) } else { field },
                )?);
            }
            let projection = Term::lambda(&[value], datatype.case().apply(&args)?)?;
            let projected = self.under(projection, known)?;
            equations.push(self.rewrite_known(projected, compute(projected.prop, &|_, _| false)?));
        }
        Ok(Some(equations))
    }

    /// Injects as deeply as both sides go, and leaves out the equations between equal terms.
    fn inject_fully(&mut self, known: Known) -> Result<Vec<Known>> {
        let first = self.inject(known)?;
        let mut pending = first.ok_or_else(|| {
            self.failure("{} is no equation between equal constructors", &[known.prop])
        })?;
        let mut equations = Vec::new();
        while let Some(known) = pending.pop() {
            irisrs_kernel::budget::spend(1)?;
            let Some((left, right)) = known.prop.as_eq().filter(|(left, right)| left != right)
            else {
                continue;
            };
            let numerals = left.as_literal().and(right.as_literal()).is_some();
            match self.inject(known)?.filter(|_| !numerals) {
                Some(parts) => pending.extend(parts),
                None => equations.push(known),
            }
        }
        equations.reverse();
        Ok(equations)
    }

    /// The pattern `[= …]`.
    pub(crate) fn inject_as(&mut self, goal: Goal, known: Known, patterns: &[Pattern]) -> Outcome {
        if self.close_by_clash(&goal, known)? {
            return Ok(Vec::new());
        }
        let equations = self.inject_fully(known)?;
        if patterns.len() > equations.len() {
            return Err(Failure::new(format!(
                "there are {} patterns for {} equations",
                patterns.len(),
                equations.len()
            )));
        }
        let padded: Vec<Pattern> = (0..equations.len())
            .map(|at| patterns.get(at).cloned().unwrap_or(Pattern::Any))
            .collect();
        let goal = equations
            .into_iter()
            .rev()
            .try_fold(goal, |goal, known| self.revert_known(&goal, known))?;
        self.intro_patterns(goal, &padded)
    }

    /// `False`, from an equation whose sides have different constructors at some place.
    pub(crate) fn clash(&mut self, known: Known) -> Result<Option<Pf>> {
        let Some((known, left, right)) = self.between_values(known)? else { return Ok(None) };
        let decided = compute(known.prop, &|constant, _| constant == builtin().eq)?;
        if right_side(&decided) == builtin().falsity.generic() {
            return Ok(Some(self.rewrite_known(known, decided).proof));
        }
        for part in if left == right { None } else { self.inject(known)? }.unwrap_or_default() {
            if let Some(absurd) = self.search(|p| p.clash(part))? {
                return Ok(Some(absurd));
            }
        }
        Ok(None)
    }

    /// Proves the goal if `known` equates different constructors.
    pub(crate) fn close_by_clash(&mut self, goal: &Goal, known: Known) -> Result<bool> {
        let Some(absurd) = self.search(|p| p.clash(known))? else { return Ok(false) };
        let proof = self.explode(absurd, goal.target)?;
        self.close(goal, proof);
        Ok(true)
    }

    pub(crate) fn discriminate(&mut self, goal: &Goal) -> Result<bool> {
        self.hyps(goal)?
            .into_iter()
            .try_fold(false, |closed, hyp| Ok(closed || self.close_by_clash(goal, hyp.known)?))
    }

    /// Replaces `t = b` by `a = b`, if there is also `t = a`, and both are constructors.
    fn join_values(&mut self, goal: &Goal) -> Result<Option<Goal>> {
        let mut values = hashbrown::HashMap::new();
        for hyp in self.hyps(goal)?.into_iter().rev() {
            let Some((term, new)) =
                hyp.known.prop.as_eq().filter(|(_, value)| value.as_constructor().is_some())
            else {
                continue;
            };
            if let Some(first) = values.insert(term, hyp.known) {
                let back = self.flip(first)?;
                let Some((old, _)) = back.prop.as_eq() else { continue };
                let proof = self.step(Step::Transitivity(back.proof, hyp.known.proof));
                let mut goal = goal.clone();
                goal.context.set_hyp(hyp.name, Known { prop: Term::equals(old, new)?, proof });
                return Ok(Some(goal));
            }
        }
        Ok(None)
    }

    pub(crate) fn simplify_eq(&mut self, mut goal: Goal, simpl: bool) -> Outcome {
        'again: loop {
            if simpl {
                goal = self.convert_at(goal, &Places::EVERYWHERE, Self::simpl)?;
            }
            if self.discriminate(&goal)? || self.contradiction(&goal)? {
                return Ok(Vec::new());
            }
            if let Some(next) = self.subst_one(&goal, &|var| var.ty != builtin().prop)? {
                goal = next;
                continue;
            }
            for hyp in self.hyps(&goal)? {
                let Some((left, right)) = hyp.known.prop.as_eq() else { continue };
                let Some(parts) =
                    (if left == right { Some(Vec::new()) } else { self.inject(hyp.known)? })
                else {
                    continue;
                };
                goal.context.remove(hyp.name);
                parts
                    .into_iter()
                    .for_each(|part| goal.context.set_hyp(goal.context.fresh_name(hyp.name), part));
                continue 'again;
            }
            match self.join_values(&goal)? {
                Some(next) => goal = next,
                None => return Ok(vec![goal]),
            }
        }
    }
}
