//! Pure side conditions, and equations between terms that do not unify as they stand.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Const, Literal, Name, Origin, Term, Theorem, View, builtin};
use irisrs_prover::{
    Goal, Opacity, Pf, Prover, Result, Step, Transparency, head_const, right_side, unfold_head,
};
use irisrs_pure as pure;
use irisrs_solvers as solvers;

use crate::library;

/// The hint database of `auto` for conditions that are neither evident nor arithmetic.
const DATABASE: &str = "steps_pure";

/// The folders of the library whose pure predicates the solvers and the tactics know by name.
const SEALED: [&str; 6] = ["prelude", "base", "algebra", "program_logic", "lang", "refinement"];

/// A condition that waits for its unification variables, or for the user.
#[derive(Clone)]
pub(super) struct Condition {
    pub(super) goal: Goal,
    /// Whether the conclusion states it, so that it is the user's to prove if all else fails.
    pub(super) stated: bool,
}

fn is_number(term: Term) -> bool {
    [builtin().nat, builtin().int].contains(&term.ty())
}

/// Whether `prop` compares two numbers.
pub(super) fn is_arithmetic(prop: Term) -> bool {
    let prop = prop.args_of(builtin().not).map_or(prop, |[denied]| denied);
    matches!(prop.spine().1[..], [a, b] if is_number(a) && is_number(b))
}

/// Proves a pure goal, or changes nothing.
pub(super) fn prove(p: &mut Prover, goal: &Goal) -> Result<bool> {
    let goal = p.refresh(goal.clone())?;
    if p.is_class(goal.target) {
        return Ok(p
            .instance(&goal.context, goal.target)?
            .map(|proof| p.close(&goal, proof))
            .is_some());
    }
    if goal.target.has_meta() {
        return Ok(pure::evident(p, &goal)?
            || by_solving(p, &goal)?
            || p.proves(&goal, |p, goal| pure::auto(p, goal, 2, &[DATABASE], true))?);
    }
    let simple = |p: &mut Prover| {
        let goal = match p.simpl(goal.target)? {
            Some(equation) => p.rewrite_target(&goal, equation)?,
            None => goal.clone(),
        };
        let numeric = is_arithmetic(goal.target);
        let hinted =
            p.env.hints.auto(Name::new(DATABASE), head_const(goal.target)).next().is_some();
        let proved = pure::assumption(p, &goal)?
            || (!numeric && p.attempt(|p| pure::done(p, goal.clone()))?.is_some())
            || p.proves(&goal, solvers::lia)?
            || ((hinted || !numeric)
                && p.proves(&goal, |p, goal| pure::auto(p, goal, 3, &[DATABASE], false))?);
        Ok(proved.then_some(()))
    };
    Ok(p.search(simple)?.is_some())
}

/// Whether the negation of `prop` can be proved. Nothing is changed.
pub(super) fn is_refuted(p: &mut Prover, beside: &Goal, prop: Term) -> Result<bool> {
    let refute = |p: &mut Prover| {
        let denial = p.subgoal(&beside.context, builtin().not.apply(&[prop])?);
        prove(p, &denial)
    };
    p.undo_unless(refute, |_| false)
}

/// Proves any goal, if its pure hypotheses contradict each other.
pub(super) fn absurd(p: &mut Prover, goal: &Goal) -> Result<bool> {
    let refute = |p: &mut Prover| {
        let goal = pure::exfalso(p, goal)?;
        Ok(p.proves(&goal, solvers::lia)?.then_some(()))
    };
    Ok(goal.context.size() > 0 && p.search(refute)?.is_some())
}

/// Determines the one unknown of a number `term`, which is made of it by sums, products and casts, so
/// that `term` can be the integer `value`. Whether it then is remains to be proved.
fn solve_for_unknown(p: &mut Prover, mut term: Term, mut value: Term) -> Result<()> {
    let k = builtin();
    let sum = p.constant(library::Nat_add)?;
    let product = p.constant(library::Nat_mul)?;
    while !Prover::is_flexible(term) {
        let (Some(head), args) = (head_const(term), term.spine().1) else { return Ok(()) };
        let (unknown, known) = match args[..] {
            [inner] if head == k.of_nat => {
                term = inner;
                continue;
            }
            [inner] if head == k.succ => (inner, Term::int(1)),
            [a, b] if a.has_meta() != b.has_meta() => {
                if a.has_meta() {
                    (a, as_integer(b)?)
                } else {
                    (b, as_integer(a)?)
                }
            }
            _ => return Ok(()),
        };
        value = match head {
            _ if [k.succ, k.int_add, sum].contains(&head) => {
                k.int_add.apply(&[value, k.int_opp.apply(&[known])?])?
            }
            _ if [k.int_mul, product].contains(&head) => k.int_div.apply(&[value, known])?,
            _ => return Ok(()),
        };
        term = unknown;
    }
    let exact = |term: Term| match term.as_literal() {
        Some(Literal::Int(value)) => value.to_biguint().map(Term::nat),
        _ => term.args_of(k.of_nat).map(|[natural]| natural),
    };
    let summands = value.args_of(k.int_add).and_then(|[a, b]| exact(a).zip(exact(b)));
    let value = match (exact(value), summands) {
        _ if term.ty() == k.int => value,
        (Some(natural), _) => natural,
        (_, Some((a, b))) => sum.apply(&[a, b])?,
        _ => k.to_nat.apply(&[value])?,
    };
    p.unify_with(Transparency::None, term, value).map(drop)
}

/// Whether an operation on numbers in `term` has unknowns in both operands. Unification would guess
/// how the number is divided between them.
fn has_two_unknowns(p: &mut Prover, term: Term) -> Result<bool> {
    let open = |part: Term| part.has_meta() && !matches!(part.view(), View::Lam(..));
    let unknown = |operand: Term| is_number(operand) && operand.has_meta();
    let divides = |part: Term| {
        is_number(part)
            && matches!(part.spine().1[..], [a, b] if a != b && unknown(a) && unknown(b))
    };
    Ok(term.has_meta() && p.resolve(term)?.subterms(open).any(divides))
}

/// Proves an equation between numbers by solving it for the one unknown that it has left.
fn by_solving(p: &mut Prover, goal: &Goal) -> Result<bool> {
    let sides = goal.target.as_eq().filter(|&(a, b)| is_number(a) && a.has_meta() != b.has_meta());
    let Some((a, b)) = sides else { return Ok(false) };
    let solve = |p: &mut Prover| {
        let (open, known) = if a.has_meta() { (a, b) } else { (b, a) };
        solve_for_unknown(p, open, as_integer(known)?)?;
        Ok((!p.resolve(open)?.has_meta() && prove(p, goal)?).then_some(()))
    };
    Ok(p.search(solve)?.is_some())
}

/// The goal `a = b` for a goal `C a = C b`, so that the user's solvers see what is to be proved.
pub(super) fn without_constructors(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let mut goal = p.refresh(goal)?;
    while let Some((left, right)) = goal.target.as_eq()
        && let (View::App(f, a), View::App(g, b)) = (left.view(), right.view())
        && f == g
        && left.as_constructor().is_some()
        && !is_number(left)
    {
        goal = p.reduce(&goal, Term::equals(a, b)?, |p, arguments| {
            let function = p.step(Step::Refl(f));
            Ok(p.step(Step::Congruence(function, arguments)))
        })?;
    }
    Ok(goal)
}

fn as_integer(number: Term) -> Result<Term> {
    Ok(if number.ty() == builtin().nat { builtin().of_nat.apply(&[number])? } else { number })
}

/// What a pure predicate of the user's stands for, if that is an equation, a comparison or a connective.
pub(super) fn unfolded(p: &mut Prover, fact: Term) -> Result<Option<Theorem>> {
    let k = builtin();
    let is_own = |c: Const| {
        let folder = c.name().as_str().split('.').next().unwrap_or_default();
        p.is_transparent(Transparency::Instances, c) && !SEALED.contains(&folder) && c != k.not
    };
    if p.is_class(fact) || !head_const(fact).is_some_and(is_own) {
        return Ok(None);
    }
    let plain = |body: Term| {
        is_arithmetic(body)
            || head_const(body).is_some_and(|c| [k.and, k.or, k.ex, k.eq].contains(&c))
    };
    Ok(unfold_head(fact)?.filter(|equation| plain(right_side(equation))))
}

/// A search for the proof that two terms are equal.
pub(super) struct Comparison<'a> {
    pub(super) beside: &'a Goal,
    /// Whether the conclusion states the equation. If not, two assertions are compared, and only
    /// what may well hold is tried.
    pub(super) stated: bool,
    /// The equations that have to wait.
    pub(super) waiting: &'a mut Vec<Condition>,
    /// The last equation between numbers that could not be proved.
    pub(super) unproved_equation: Option<Term>,
}

impl<'a> Comparison<'a> {
    pub(super) fn of_assertions(beside: &'a Goal, waiting: &'a mut Vec<Condition>) -> Self {
        Comparison { beside, stated: false, waiting, unproved_equation: None }
    }

    /// Proves `a = b` by unification, argument by argument, or as a condition.
    pub(super) fn equal(&mut self, p: &mut Prover, a: Term, b: Term) -> Result<Option<Pf>> {
        let waiting = self.waiting.len();
        let proof = p.search(|p| self.compare(p, a, b))?;
        if proof.is_none() {
            self.waiting.truncate(waiting);
        }
        Ok(proof)
    }

    fn compare(&mut self, p: &mut Prover, a: Term, b: Term) -> Result<Option<Pf>> {
        let ambiguous = has_two_unknowns(p, a)? || has_two_unknowns(p, b)?;
        if !ambiguous && p.unify_with(Transparency::Instances, a, b)? {
            let same = p.step(Step::Refl(a));
            let a = p.resolve(a)?;
            let b = p.resolve(b)?;
            return Ok(Some(if a == b {
                same
            } else {
                p.step(Step::Convert(same, Term::equals(a, b)?))
            }));
        }
        let mut a = p.resolve(a)?;
        let mut b = p.resolve(b)?;
        if a.ty() != b.ty() {
            return Ok(None);
        }
        if is_number(a) {
            if a.has_meta() != b.has_meta() {
                let (open, known) = if a.has_meta() { (a, b) } else { (b, a) };
                solve_for_unknown(p, open, as_integer(known)?)?;
            }
            (a, b) = (p.resolve(a)?, p.resolve(b)?);
        } else if a.head() == b.head() && !Prover::is_flexible(a) {
            let waiting = self.waiting.len();
            if let Some(proof) = p.search(|p| self.arguments(p, a, b))? {
                return Ok(Some(proof));
            }
            self.waiting.truncate(waiting);
        }
        if !self.worth_proving(p, a, b)? {
            return Ok(None);
        }
        let goal = p.subgoal(&self.beside.context, Term::equals(a, b)?);
        if goal.target.has_meta() {
            self.waiting.push(Condition { goal: goal.clone(), stated: false });
        } else if !prove(p, &goal)? {
            self.unproved_equation = is_number(a).then_some(goal.target).or(self.unproved_equation);
            return Ok(None);
        }
        Ok(Some(goal.hole))
    }

    fn arguments(&mut self, p: &mut Prover, a: Term, b: Term) -> Result<Option<Pf>> {
        let (View::App(f, x), View::App(g, y)) = (a.view(), b.view()) else {
            return Ok((a == b).then(|| p.step(Step::Refl(a))));
        };
        let Some(functions) = deep(|| self.arguments(p, f, g))? else { return Ok(None) };
        Ok(self.equal(p, x, y)?.map(|args| p.step(Step::Congruence(functions, args))))
    }

    fn worth_proving(&self, p: &Prover, a: Term, b: Term) -> Result<bool> {
        let built = |term: Term| term.as_constructor().is_some() || term.as_literal().is_some();
        if (built(a) && built(b) && !is_number(a))
            || (a.as_literal().is_some() && b.as_literal().is_some())
        {
            return Ok(false);
        }
        if self.stated {
            return Ok(true);
        }
        let hyps = p.hyps(self.beside)?;
        // Nothing can be proved of a variable that no hypothesis and no other term speaks of.
        let unknown = |term: Term, other: Term| {
            self.beside.context.as_local(term).is_some_and(|var| {
                !other.has_free(var)
                    && !other.has_meta()
                    && hyps.iter().all(|hyp| !hyp.known.prop.has_free(var))
            })
        };
        let sealed = |term: Term| {
            head_const(term).is_some_and(|c| {
                p.env.hints.opacity(c) == Opacity::Opaque
                    && matches!(c.origin(), Origin::Defined(_))
            })
        };
        Ok(match is_number(a) {
            true => {
                !(a.as_var().is_some() && b.as_var().is_some() && (unknown(a, b) || unknown(b, a)))
            }
            false => {
                !(a.ty().mentions_iprop()
                    || a.has_meta()
                    || b.has_meta()
                    || unknown(a, b)
                    || unknown(b, a)
                    || sealed(a) && sealed(b))
            }
        })
    }
}
