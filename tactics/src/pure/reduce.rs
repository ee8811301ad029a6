//! Replacing a proposition by one that is the same up to unfolding and computing.

use irisrs_kernel::{Const, Origin, Term, Theorem, compute};
use irisrs_syntax::{Error, Ident, Parser};

use super::place::{Place, Places};
use super::{commas, names};
use crate::base::{
    Failure, Goal, Known, Prover, Result, Step, Transparency, head_const, right_side, transitive,
    unfold_head,
};
use crate::script::{Entry, Parsed, run};

pub(super) const TACTICS: &[Entry] = &[
    Entry(
        "simpl",
        "computes where a match or a recursion can go on; `simpl in H`, `simpl in *`",
        simpl,
    ),
    Entry("cbn", "as `simpl`; `cbn [f g]` unfolds f and g too", simpl),
    Entry("unfold", "`unfold f, g at 1 in H`: replaces constants by their definitions", |parser| {
        let items = commas(parser, |parser| Ok((parser.ident()?, occurrences(parser))))?;
        let places = Places::read(parser)?;
        run(move |p, goal| {
            Ok(vec![items.iter().try_fold(goal, |goal, (name, at)| match at.is_empty() {
                true => p.unfold(goal, *name, &places),
                false => p.unfold_at(goal, *name, at, &places),
            })?])
        })
    }),
    Entry("fold", "`fold (f x)`: undoes `unfold f` at these arguments", |parser| {
        let (expr, places) = (parser.expr(0)?, Places::read(parser)?);
        run(move |p, goal| {
            let term = p.term(&goal.context, &expr, None)?;
            let equation =
                unfold_head(term)?.ok_or_else(|| p.failure("{} has no definition", &[term]))?;
            let equation = p.theorem(equation);
            let back = p.flip(equation)?;
            Ok(vec![p.replace_all(goal, &places, back)?])
        })
    }),
    Entry("red", "unfolds the head of the goal", |parser| head(parser, 1)),
    Entry("hnf", "unfolds and computes at the head of the goal, as far as it goes", |parser| {
        head(parser, usize::MAX)
    }),
    Entry("compute", "unfolds and computes everything", evaluate),
    Entry("vm_compute", "the same as `compute`", evaluate),
    Entry("cbv", "as `compute`; `cbv [f g]` unfolds only f and g", evaluate),
    Entry(
        "change",
        "`change P`, `change a with b in H`: replaces by something convertible",
        change,
    ),
];

/// `at 1 3`, if it comes next.
pub(super) fn occurrences(parser: &mut Parser) -> Vec<u64> {
    if parser.eat("at") {
        std::iter::from_fn(|| parser.number().ok()).collect()
    } else {
        Vec::new()
    }
}

fn listed(parser: &mut Parser) -> irisrs_syntax::Result<Option<Vec<Ident>>> {
    if !parser.eat("[") {
        return Ok(None);
    }
    let names = names(parser);
    parser.expect("]").map(|()| Some(names))
}

fn simpl(parser: &mut Parser) -> Parsed {
    let (also, places) = (listed(parser)?.unwrap_or_default(), Places::read(parser)?);
    run(move |p, goal| {
        let also = also.iter().map(|&name| p.definition(name)).collect::<Result<Vec<Const>>>()?;
        Ok(vec![p.convert_at(goal, &places, |p, term| p.simpl_unfolding(term, &also))?])
    })
}

fn evaluate(parser: &mut Parser) -> Parsed {
    let (only, places) = (listed(parser)?, Places::read(parser)?);
    run(move |p, goal| {
        let only = only
            .as_ref()
            .map(|names| {
                names.iter().map(|&name| p.definition(name)).collect::<Result<Vec<Const>>>()
            })
            .transpose()?;
        let unfolds = |constant: Const, _: &[Term]| match &only {
            Some(only) => only.contains(&constant),
            None => !crate::proofmode::is_bookkeeping(constant),
        };
        Ok(vec![p.convert_at(goal, &places, |_, term| Ok(Some(compute(term, &unfolds)?)))?])
    })
}

fn head(parser: &mut Parser, steps: usize) -> Parsed {
    let places = Places::read(parser)?;
    run(move |p, goal| {
        let reduce = |p: &mut Prover, term: Term| {
            let mut equation = Theorem::refl(term)?;
            for _ in 0..steps {
                let Some(step) = p.head_step(Transparency::All, right_side(&equation))? else {
                    break;
                };
                equation = transitive(&equation, &step)?;
            }
            Ok(Some(equation))
        };
        Ok(vec![p.convert_at(goal, &places, reduce)?])
    })
}

fn change(parser: &mut Parser) -> Parsed {
    let first = parser.expr(200)?;
    let second = parser.eat("with").then(|| parser.expr(200)).transpose()?;
    let places = Places::read(parser)?;
    run(move |p, mut goal| {
        if let Some(second) = &second {
            let old = p.term(&goal.context, &first, None)?;
            let new = p.term(&goal.context, second, Some(old.ty()))?;
            let old = p.find_instance(&goal, old)?;
            let equation = p.convertible(old, new)?;
            return Ok(vec![p.replace_all(goal, &places, equation)?]);
        }
        for place in places.in_goal(p, &goal)? {
            let (old, new) = (p.term_at(&goal, place)?, p.proposition(&goal.context, &first)?);
            let equation = p.convertible(old, new)?;
            goal = p.replace_at(goal, place, equation)?;
        }
        Ok(vec![goal])
    })
}

impl Prover<'_> {
    fn convertible(&mut self, old: Term, new: Term) -> Result<Known> {
        if !self.unify(old, new)? {
            return Err(self.failure("{} and {} are not convertible", &[old, new]));
        }
        let (prop, same) =
            (Term::equals(self.resolve(old)?, self.resolve(new)?)?, self.step(Step::Refl(old)));
        Ok(Known { prop, proof: self.step(Step::Convert(same, prop)) })
    }

    /// The constant that the user has named, which must have a definition.
    fn definition(&self, name: Ident) -> Result<Const> {
        let (scope, text) = (self.env.scope, name.name.as_str());
        let constant = scope
            .constant(text)
            .ok_or_else(|| Error::unknown("definition", text, name.span, scope.suggest(text)))?;
        match constant.origin() {
            Origin::Defined(_) | Origin::Recursive(_) => Ok(constant),
            _ => Err(Failure::new(format!("`{text}` has no definition to unfold")).at(name.span)),
        }
    }

    pub(super) fn unfold(&mut self, goal: Goal, name: Ident, places: &Places) -> Result<Goal> {
        if let Some(var) = goal.context.var(name.name) {
            return self
                .unfold_variable(goal, Term::var(var), places)
                .map_err(|failure| failure.at(name.span));
        }
        let constant = self.definition(name)?;
        let guarded = self
            .env
            .scope
            .fact(&format!("{}_unfold", constant.name()))
            .filter(|_| crate::guarded::is_guarded(constant));
        self.convert_at(goal, places, |p, term| {
            let mut rule = |_: &mut Self, part: Term| match guarded {
                Some(equation) => crate::base::rewrite_by(equation, part),
                None if part.as_const().is_some() => unfold_head(part),
                None => Ok(None),
            };
            let Some(unfolded) = p.bottom_up(term, &|_, other| other == constant, &mut rule)?
            else {
                return Ok(None);
            };
            Ok(Some(transitive(&unfolded, &compute(right_side(&unfolded), &|_, _| false)?)?))
        })
    }

    /// Unfolds some occurrences of a constant, at the type of its first.
    fn unfold_at(
        &mut self,
        mut goal: Goal,
        name: Ident,
        at: &[u64],
        places: &Places,
    ) -> Result<Goal> {
        let constant = self.definition(name)?;
        for place in places.in_goal(self, &goal)? {
            let first = self
                .term_at(&goal, place)?
                .subterms(|_| true)
                .find(|part| part.as_const() == Some(constant));
            let equation = first.map(unfold_head).transpose()?.flatten();
            let missing = || Failure::new(format!("`{}` does not occur", name.name)).at(name.span);
            let rule = self.theorem(equation.ok_or_else(missing)?);
            goal = self.rewrite_once(goal, place, rule.into(), false, at)?.0;
        }
        self.convert_at(goal, places, |_, term| Ok(Some(compute(term, &|_, _| false)?)))
    }

    /// Rewrites with the equation that `set` made for a variable.
    fn unfold_variable(&mut self, mut goal: Goal, var: Term, places: &Places) -> Result<Goal> {
        let defines = |known: &Known| known.prop.as_eq().is_some_and(|(left, _)| left == var);
        let hyp = self.hyps(&goal)?.into_iter().find(|hyp| defines(&hyp.known));
        let hyp = hyp.ok_or_else(|| self.failure("no hypothesis defines {}", &[var]))?;
        goal = self.replace_all(goal, places, hyp.known)?;
        goal.context.set_hyp(hyp.name, hyp.known);
        Ok(goal)
    }

    /// Unfolds the head of the goal, if it is `constant`.
    pub(super) fn unfold_goal_head(
        &mut self,
        goal: &Goal,
        constant: Const,
    ) -> Result<Option<Goal>> {
        let equation = if head_const(goal.target) == Some(constant) {
            unfold_head(goal.target)?
        } else {
            None
        };
        equation.map(|equation| self.rewrite_target(goal, equation)).transpose()
    }

    /// Takes the branches of the matches that are on a constructor.
    pub(crate) fn reduce_matches(&mut self, goal: Goal) -> Result<Goal> {
        let term = self.term_at(&goal, Place::Target)?;
        let equation = compute(term, &|_, _| false)?;
        if right_side(&equation) == term { Ok(goal) } else { self.rewrite_target(&goal, equation) }
    }
}
