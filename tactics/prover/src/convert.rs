//! Conversion: equality by unfolding and computing. The kernel has no such notion, so where
//! unification has relied on it, replay proves the equation by the same reductions.

use std::cell::RefCell;

use hashbrown::hash_map::{Entry, HashMap};
use irisrs_kernel::budget::{deep, unmetered};
use irisrs_kernel::{Const, Origin, Term, Theorem, Type, Var, View, builtin, compute};

use crate::{Goal, Known, Opacity, Prover, Result, Step, head_const, is_guarded, open_binder};

/// Which definitions may be unfolded without being asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Transparency {
    /// None, and nothing is computed.
    None,
    /// Those that are neither `Opaque` nor `Typeclasses Opaque`.
    Instances,
    /// Those that are not `Opaque`.
    All,
}

/// A step on one of two terms.
pub(crate) struct Reduction {
    pub(crate) left: Term,
    pub(crate) right: Term,
    on_left: bool,
    /// That the term which was reduced equals what it became.
    equation: Theorem,
}

/// The right side of a proved equation.
pub fn right_side(equation: &Theorem) -> Term {
    equation.conclusion().as_eq().map_or(equation.conclusion(), |(_, right)| right)
}

/// From `a = b`, `b = a`.
pub fn symmetric(equation: &Theorem) -> irisrs_kernel::Result<Theorem> {
    let a = equation.conclusion().as_eq().map_or(equation.conclusion(), |(left, _)| left);
    let same = Theorem::refl(a)?;
    let eq = Theorem::refl(equation.conclusion().head())?;
    eq.congruence(equation)?.congruence(&same)?.transport(&same)
}

/// From `a = b` and `b = c`, `a = c`.
pub fn transitive(first: &Theorem, second: &Theorem) -> irisrs_kernel::Result<Theorem> {
    let View::App(equals_a, _) = first.conclusion().view() else { return first.transport(second) };
    Theorem::refl(equals_a)?.congruence(second)?.transport(first)
}

/// `⊢ term = term with its head replaced by its definition`, if it has one.
pub fn unfold_head(term: Term) -> Result<Option<Theorem>> {
    let (head, args) = term.spine();
    let defined = |c: &Const| matches!(c.origin(), Origin::Defined(_) | Origin::Recursive(_));
    let Some(constant) = head.as_const().filter(defined) else { return Ok(None) };
    if head.has_meta() {
        return Ok(Some(unfolding(constant, head.ty(), &args)?));
    }
    thread_local! {
        /// `⊢ ∀ xs, head xs = body`, by the head and the number of arguments.
        static GENERAL: RefCell<HashMap<(Term, usize), Theorem>> = RefCell::default();
    }
    // What is charged must not depend on what this thread has met before.
    let general = GENERAL.with_borrow_mut(|known| match known.entry((head, args.len())) {
        Entry::Occupied(known) => Result::Ok(known.get().clone()),
        Entry::Vacant(place) => {
            let variable = |(index, arg): (u32, &Term)| Var { index, ..Var::named("x", arg.ty()) };
            let vars: Vec<Var> = (0..).zip(&args).map(variable).collect();
            let terms: Vec<Term> = vars.iter().copied().map(Term::var).collect();
            let prove = || unfolding(constant, head.ty(), &terms)?.forall_intro(&vars);
            Ok(place.insert(unmetered(prove)?).clone())
        }
    })?;
    Ok(Some(general.forall_elim(&args)?))
}

/// `⊢ constant args = body args`, with the constant at the type `ty`.
fn unfolding(constant: Const, ty: Type, args: &[Term]) -> irisrs_kernel::Result<Theorem> {
    let mut types = Vec::new();
    constant.ty().matches(ty, &mut types);
    let definition = Theorem::definition(constant)?.instantiate_types(&types)?;
    args.iter().try_fold(definition, |equation, &arg| equation.congruence(&Theorem::refl(arg)?))
}

/// The position of the argument that computation waits for.
fn scrutinee(constant: Const) -> Option<usize> {
    match constant.origin() {
        Origin::Case(_) => Some(0),
        Origin::Recursive(function) => Some(function.decreasing()),
        _ => None,
    }
}

impl Prover<'_> {
    /// Whether `constant` is an abbreviation that may be unfolded.
    pub fn is_transparent(&self, transparency: Transparency, constant: Const) -> bool {
        let k = builtin();
        matches!(constant.origin(), Origin::Defined(_))
            && !is_guarded(constant)
            && ![k.truth, k.falsity, k.and, k.or, k.ex, k.ite].contains(&constant)
            && match self.env.hints.opacity(constant) {
                _ if transparency == Transparency::None => false,
                Opacity::Transparent => true,
                Opacity::ForInstances => transparency == Transparency::All,
                Opacity::Opaque => false,
            }
    }

    /// A quick test that is true of every term that [`Prover::head_step`] reduces.
    pub(crate) fn may_reduce(&self, transparency: Transparency, term: Term) -> bool {
        transparency != Transparency::None
            && head_const(term)
                .is_some_and(|c| self.is_transparent(transparency, c) || self.computes(c))
    }

    fn unfolded(&self, transparency: Transparency, term: Term) -> Result<Option<Theorem>> {
        let transparent = head_const(term).is_some_and(|c| self.is_transparent(transparency, c));
        if transparent { unfold_head(term) } else { Ok(None) }
    }

    /// Computes in a term whose head waits for its arguments, unfolding those if need be.
    fn computed(&mut self, transparency: Transparency, term: Term) -> Result<Option<Theorem>> {
        let Some(constant) = head_const(term).filter(|&c| self.computes(c)) else {
            return Ok(None);
        };
        if let Some(equation) = self.simpl(term)? {
            return Ok(Some(equation));
        }
        let (head, args) = term.spine();
        let waited = scrutinee(constant).map_or(0..args.len(), |at| at..args.len().min(at + 1));
        for position in waited {
            if let Some(inner) = deep(|| self.head_step(transparency, args[position]))? {
                let mut equation =
                    Theorem::refl(head.apply(&args[..position])?)?.congruence(&inner)?;
                for &arg in &args[position + 1..] {
                    equation = equation.congruence(&Theorem::refl(arg)?)?;
                }
                return Ok(Some(equation));
            }
        }
        Ok(None)
    }

    /// One step towards a head that is no abbreviation and no computation.
    pub fn head_step(&mut self, transparency: Transparency, term: Term) -> Result<Option<Theorem>> {
        if !self.may_reduce(transparency, term) {
            return Ok(None);
        }
        match self.unfolded(transparency, term)? {
            None => self.computed(transparency, term),
            unfolded => Ok(unfolded),
        }
    }

    /// Whether unfolding the head of `term` again and again comes to `target`.
    fn unfolds_to(term: Term, target: Option<Const>) -> bool {
        let next = |constant: &Const| {
            let Origin::Defined(mut body) = constant.origin() else { return None };
            while let View::Lam(_, _, inner) = body.view() {
                body = inner;
            }
            head_const(body)
        };
        std::iter::successors(head_const(term), next).skip(1).any(|c| Some(c) == target)
    }

    /// The next step in comparing two resolved terms whose arguments do not agree as they stand.
    pub(crate) fn reduce_either(
        &mut self,
        transparency: Transparency,
        a: Term,
        b: Term,
    ) -> Result<Option<Reduction>> {
        let first = !Self::unfolds_to(b, head_const(a));
        for unfolding in [true, false] {
            for on_left in [first, !first] {
                let term = if on_left { a } else { b };
                let step = if unfolding {
                    self.unfolded(transparency, term)
                } else {
                    self.computed(transparency, term)
                };
                if let Some(equation) = step? {
                    let reduced = right_side(&equation);
                    let (left, right) = if on_left { (reduced, b) } else { (a, reduced) };
                    return Ok(Some(Reduction { left, right, on_left, equation }));
                }
            }
        }
        Ok(None)
    }

    /// `⊢ a = b`, if two resolved terms are convertible.
    pub(crate) fn equate(&mut self, a: Term, b: Term) -> Result<Option<Theorem>> {
        if a == b {
            return Ok(Some(Theorem::refl(a)?));
        }
        if a.ty() != b.ty() {
            return Ok(None);
        }
        let (View::App(f, x), View::App(g, y)) = (a.view(), b.view()) else {
            return self.equate_anew(a, b);
        };
        let Some(var) = x.as_var().filter(|_| x == y && !f.has_vars() && !g.has_vars()) else {
            return self.equate_anew(a, b);
        };
        if let Some(functions) = self.store.equal_functions.get(&(f, g)) {
            return Ok(Some(functions.congruence(&Theorem::refl(x)?)?));
        }
        let equation = self.equate_anew(a, b)?;
        let functions = equation.as_ref().and_then(|equation| equation.abstraction(var).ok());
        self.store.equal_functions.extend(functions.map(|functions| ((f, g), functions)));
        Ok(equation)
    }

    fn equate_anew(&mut self, a: Term, b: Term) -> Result<Option<Theorem>> {
        deep(|| {
            if let Some(equation) = self.equate_parts(a, b)? {
                return Ok(Some(equation));
            }
            if let Some(equation) = self.equate_by_abbreviation(a, b)? {
                return Ok(Some(equation));
            }
            if let Some(equation) = self.equate_by_abbreviation(b, a)? {
                return Ok(Some(symmetric(&equation)?));
            }
            let Some(step) = self.reduce_either(Transparency::All, a, b)? else { return Ok(None) };
            let Some(rest) = self.equate(step.left, step.right)? else { return Ok(None) };
            Ok(Some(match step.on_left {
                true => transitive(&step.equation, &rest)?,
                false => transitive(&rest, &symmetric(&step.equation)?)?,
            }))
        })
    }

    /// `⊢ a = b`, if `a` abbreviates something that is convertible with `b`.
    fn equate_by_abbreviation(&mut self, a: Term, b: Term) -> Result<Option<Theorem>> {
        let Some(first) = self.abbreviation(a)? else { return Ok(None) };
        let rest = self.equate(right_side(&first), b)?;
        Ok(rest.map(|rest| transitive(&first, &rest)).transpose()?)
    }

    /// `⊢ a = b`, if they have the same form and convertible parts.
    fn equate_parts(&mut self, a: Term, b: Term) -> Result<Option<Theorem>> {
        let is_numeral = |term: Term| term.as_literal().is_some() && term.ty() == builtin().nat;
        match (a.view(), b.view()) {
            (View::Lam(..), _) | (_, View::Lam(..)) => {
                let (var, left) = open_binder(self, a)?;
                let bodies = self.equate(left, b.app(Term::var(var))?)?;
                Ok(bodies.map(|bodies| bodies.abstraction(var)).transpose()?)
            }
            (_, View::App(..)) if is_numeral(a) => {
                Ok(self.equate_parts(b, a)?.map(|equation| symmetric(&equation)).transpose()?)
            }
            (View::App(succ, _), _) if is_numeral(b) && succ.as_const() == Some(builtin().succ) => {
                let Some(&less) = b.as_constructor().unzip().1.unwrap_or_default().first() else {
                    return Ok(None);
                };
                let spelled = succ.app(less)?;
                let Some(same) = self.equate(a, spelled)? else { return Ok(None) };
                Ok(Some(transitive(&same, &compute(spelled, &|_, _| false)?)?))
            }
            _ if a.head() == b.head() => {
                let (head, xs) = a.spine();
                let (_, ys) = b.spine();
                let shared = xs.iter().zip(&ys).take_while(|(x, y)| x == y).count();
                let mut equation = Theorem::refl(head.apply(&xs[..shared])?)?;
                for (x, y) in xs.into_iter().zip(ys).skip(shared) {
                    let Some(args) = self.equate(x, y)? else { return Ok(None) };
                    equation = equation.congruence(&args)?;
                }
                Ok(Some(equation))
            }
            _ => Ok(None),
        }
    }

    /// Replaces the target by the right side of `⊢ target = …`.
    pub fn rewrite_target(&mut self, goal: &Goal, equation: Theorem) -> Result<Goal> {
        self.reduce(goal, right_side(&equation), |p, rest| {
            let back = p.theorem(symmetric(&equation)?).proof;
            Ok(p.step(Step::Transport(back, rest)))
        })
    }

    /// Replaces a fact by the right side of `⊢ fact = …`.
    pub fn rewrite_known(&mut self, known: Known, equation: Theorem) -> Known {
        let prop = right_side(&equation);
        let forth = self.theorem(equation).proof;
        Known { prop, proof: self.step(Step::Transport(forth, known.proof)) }
    }

    /// The fact after one step at its head, if there is one.
    pub fn unfold_known(&mut self, known: Known) -> Result<Option<Known>> {
        let step = self.head_step(Transparency::All, self.resolve(known.prop)?)?;
        Ok(step.map(|equation| self.rewrite_known(known, equation)))
    }

    /// Reduces the head of the target until `view` recognises it.
    pub fn view_target<T>(
        &mut self,
        goal: &Goal,
        view: impl Fn(Term) -> Option<T>,
    ) -> Result<Option<(Goal, T)>> {
        self.search(|p| {
            let mut goal = p.refresh(goal.clone())?;
            loop {
                if let Some(seen) = view(goal.target) {
                    return Ok(Some((goal, seen)));
                }
                if let Some(equation) = p.abbreviation(goal.target)?
                    && view(right_side(&equation)).is_some()
                {
                    goal = p.rewrite_target(&goal, equation)?;
                    continue;
                }
                let Some(equation) = p.head_step(Transparency::All, goal.target)? else {
                    return Ok(None);
                };
                goal = p.rewrite_target(&goal, equation)?;
            }
        })
    }

    /// Reduces the head of a fact until `view` recognises it.
    pub fn view_known<T>(
        &mut self,
        known: Known,
        view: impl Fn(Term) -> Option<T>,
    ) -> Result<Option<(Known, T)>> {
        self.search(|p| {
            let mut known = Known { prop: p.resolve(known.prop)?, ..known };
            loop {
                if let Some(seen) = view(known.prop) {
                    return Ok(Some((known, seen)));
                }
                if let Some(equation) = p.abbreviation(known.prop)?
                    && view(right_side(&equation)).is_some()
                {
                    known = p.rewrite_known(known, equation);
                    continue;
                }
                let Some(unfolded) = p.unfold_known(known)? else { return Ok(None) };
                known = unfolded;
            }
        })
    }
}
