//! The tactics of ssreflect, which treat the variables and premises of the goal as a stack.
//!
//! In `case: x H => patterns`, what follows `:` is pushed, the tactic acts on the top of the
//! stack, and the patterns pop what it leaves.

mod intros;

use irisrs_kernel::Term;
use irisrs_prover::{Among, Cursor, Entry, Goal, Known, Outcome, Parsed, Prover, Result, run};
use irisrs_syntax::{Expr, Ident, level};

pub(crate) use self::intros::{Braces, Intros, views};
use crate::cases::{Branches, Elimination};
use crate::patterns::Pattern;
use crate::{application, cases, context, equality, rewrite};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "move",
        "`move: x H => patterns`: puts these into the goal, and then introduces",
        |parser| read(parser, Verb::Move),
    ),
    Entry("case", "`case E: t => [x | y]`: cases, whose fields stay in the goal", |parser| {
        read(parser, Verb::Case)
    }),
    Entry("elim", "`elim: n m => [| n IH] m`: induction, whose cases stay in the goal", |parser| {
        read(parser, Verb::Elim)
    }),
    Entry("case_eq", "`case_eq t`: cases, each with its equation as a premise", |parser| {
        let expr = application(parser)?;
        run(move |p, goal| {
            let term = cases::subject(p, &goal, &expr)?;
            let branches = Branches::in_goal();
            let how =
                Elimination { equation: Some(&Pattern::Any), ..Elimination::cases(&branches) };
            cases::case_on_term(p, goal, term, &how)
        })
    }),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Verb {
    Move,
    Case,
    Elim,
}

/// Something that is put into the goal.
struct Pushed {
    expr: Expr,
    occurrences: Vec<u64>,
}

/// A use of `move`, `case` or `elim`.
struct Command {
    verb: Verb,
    /// Lemmas to apply to the top first. For `elim`, the principle.
    views: Vec<Expr>,
    pushed: Vec<Pushed>,
    /// What is cleared once it has been pushed.
    cleared: Vec<Ident>,
    intros: Intros,
}

/// The patterns after the `=>` of any other tactic.
pub fn ssreflect_intros(parser: &mut dyn Cursor) -> Parsed {
    let intros = Intros::after_arrow(parser)?;
    run(move |p, goal| match p.noted::<Among>(&goal).copied() {
        Some(among) if p.edition().follows_ssreflect() => intros.run_among(p, goal, among),
        _ => intros.run(p, goal),
    })
}

fn read(parser: &mut dyn Cursor, verb: Verb) -> Parsed {
    let views = views(parser)?;
    let start = parser.mark();
    let equation = parser.ident().ok().filter(|_| parser.peek(":"));
    if equation.is_none() {
        parser.rewind(start);
    }
    let mut command =
        Command { verb, views, pushed: Vec::new(), cleared: Vec::new(), intros: Intros::default() };
    if parser.eat(":") {
        command.read_pushed(parser, equation.is_some())?;
    } else if verb != Verb::Move && parser.starts_atom() && !parser.peek("[") {
        // Coq's own `case t` and `elim t using lemma`.
        command.pushed.push(Pushed { expr: application(parser)?, occurrences: Vec::new() });
        command.views.extend(parser.eat("using").then(|| application(parser)).transpose()?);
    }
    // In the first edition, the `=>` after a plain `move` is that of any tactic.
    let is_plain =
        verb == Verb::Move && equation.is_none() && !parser.edition().follows_ssreflect();
    if parser.peek("->") || parser.peek("<-") || (!is_plain && parser.eat("=>")) {
        command.intros = Intros::read(parser)?;
    }
    command.intros.equation = equation;
    run(move |p, goal| command.run(p, goal))
}

impl Command {
    fn read_pushed(
        &mut self,
        parser: &mut dyn Cursor,
        has_equation: bool,
    ) -> irisrs_syntax::Result<()> {
        loop {
            let braces = Braces::read(parser)?.unwrap_or_default();
            self.cleared.extend(braces.cleared);
            if !parser.starts_atom() {
                return Ok(());
            }
            // A name in parentheses is not cleared, nor is one that is still needed.
            let stays = parser.peek("(")
                || !braces.occurrences.is_empty()
                || (has_equation && self.pushed.is_empty());
            let expr = parser.expr(level::ATOM)?;
            self.cleared.extend(expr.as_ident().filter(|_| !stays));
            self.pushed.push(Pushed { expr, occurrences: braces.occurrences });
        }
    }

    fn run(&self, p: &mut Prover, mut goal: Goal) -> Outcome {
        let first_term =
            self.pushed.first().filter(|first| !p.is_proof(&goal.context, &first.expr));
        // A term is taken apart where it stands, since a condition cannot be generalized.
        let direct =
            first_term.filter(|_| self.verb != Verb::Move || self.intros.equation.is_some());
        let mut premises = Vec::new();
        for pushed in self.pushed.iter().skip(usize::from(direct.is_some())).rev() {
            goal = push(p, goal, pushed, &mut premises)?;
        }
        let goals = match direct {
            Some(first) => self.on_term(p, goal, first)?,
            None => self.on_top(p, goal)?,
        };
        let goals = p.each(goals, |p, goal| Ok(vec![self.clear(p, goal)?]))?;
        let goals = match self.verb {
            Verb::Move => p.each(goals, |p, goal| self.intros.run(p, goal))?,
            Verb::Case | Verb::Elim => self.intros.run_on_cases(p, goals)?,
        };
        Ok([goals, p.settle(premises)?].concat())
    }

    fn elimination<'a>(&'a self, branches: &'a Branches) -> Elimination<'a> {
        let induction = self.verb == Verb::Elim;
        let using = self.views.first().filter(|_| induction);
        Elimination { branches, induction, using, equation: None }
    }

    fn on_term(&self, p: &mut Prover, goal: Goal, first: &Pushed) -> Outcome {
        let term = cases::subject(p, &goal, &first.expr)?;
        if self.verb == Verb::Move {
            let target = p.resolve(goal.target)?;
            let motive = rewrite::abstract_occurrences(p, term, target, &first.occurrences)?;
            return Ok(vec![context::generalize_with_equation(p, &goal, term, motive)?]);
        }
        let branches = Branches::in_goal();
        let equation = self.intros.equation.map(|_| &Pattern::Any);
        let using = self.views.first();
        cases::case_on_term(
            p,
            goal,
            term,
            &Elimination { equation, using, ..self.elimination(&branches) },
        )
    }

    fn on_top(&self, p: &mut Prover, mut goal: Goal) -> Outcome {
        let mut premises = Vec::new();
        for view in self.views.iter().filter(|_| self.verb != Verb::Elim) {
            goal = intros::apply_view(p, &goal, view, &mut premises)?;
        }
        let goals = match self.verb {
            Verb::Move => vec![goal],
            _ => split_top(p, &goal, &self.elimination(&Branches::in_goal()))?,
        };
        Ok([goals, p.settle(premises)?].concat())
    }

    /// Clears what has been pushed. Only `move` insists that no hypothesis mentions a variable.
    fn clear(&self, p: &Prover, mut goal: Goal) -> Result<Goal> {
        let is_hyp = |name: &&Ident| goal.context.hyp(name.name).is_some();
        let (hyps, others): (Vec<&Ident>, Vec<&Ident>) = self.cleared.iter().partition(is_hyp);
        hyps.iter().for_each(|name| goal.context.remove(name.name));
        for name in others {
            let Some(var) = goal.context.var(name.name) else { continue };
            if self.verb == Verb::Move {
                context::unmentioned(p, &goal, var).map_err(|failure| failure.at(name.span))?;
            }
            if !context::is_used(p, &goal, var)? {
                goal.context.remove(name.name);
            }
        }
        Ok(goal)
    }
}

fn push(p: &mut Prover, goal: Goal, pushed: &Pushed, premises: &mut Vec<Goal>) -> Result<Goal> {
    if let Some(name) = pushed.expr.as_ident()
        && !p.is_term(&goal.context, &pushed.expr)
        && !p.is_proof(&goal.context, &pushed.expr)
        && !p.env.scope.names_term(name.name.as_str())
    {
        p.hyp(&goal, name)?;
    }
    if p.is_proof(&goal.context, &pushed.expr) {
        let applied = p.proof(&goal.context, &pushed.expr)?;
        premises.extend(applied.premises);
        return context::revert_known(p, &goal, applied.known);
    }
    let term = p.term(&goal.context, &pushed.expr, None)?;
    let term = rewrite::find_instance(p, &goal, term)?;
    context::generalize(p, &goal, term, &pushed.occurrences, None)
}

/// Takes the first variable or premise of the goal apart.
fn split_top(p: &mut Prover, goal: &Goal, how: &Elimination) -> Outcome {
    let goal = context::expose_product(p, goal)?;
    if goal.target.as_forall().is_none() {
        let (goal, known) = context::intro_premise(p, &goal)?;
        return split_fact(p, goal, known, how);
    }
    let (goal, var) = context::intro_var(p, &goal, None)?;
    let mut goals = cases::case_on_term(p, goal, Term::var(var), how)?;
    goals.iter_mut().for_each(|goal| goal.context.remove(var.name));
    Ok(goals)
}

/// The cases of a fact. Those of an equation between data are the equations between its fields.
fn split_fact(p: &mut Prover, goal: Goal, known: Known, how: &Elimination) -> Outcome {
    let is_data = |(left, _): &(Term, Term)| left.ty().datatype().is_some();
    if how.induction || p.resolve(known.prop)?.as_eq().filter(is_data).is_none() {
        return cases::case_on_fact(p, goal, known, how);
    }
    if equality::close_by_clash(p, &goal, known)? {
        return Ok(Vec::new());
    }
    let parts = p.attempt(|p| equality::inject_fully(p, known))?.unwrap_or_else(|| vec![known]);
    let push = |goal: Goal, part| context::revert_known(p, &goal, part);
    Ok(vec![parts.into_iter().rev().try_fold(goal, push)?])
}
