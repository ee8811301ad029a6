//! Unification of types, with a trail so that any step can be undone.

use irisrs_kernel::{Name, Term, Type, TypeVar, TypeView};

use crate::deep;

/// The most pairs that one unification compares. Types that share parts can be exponential.
const MAX_STEPS: usize = 200_000;

/// The unification variables for types, and what is known of them.
#[derive(Clone, Debug, Default)]
pub struct TypeMetas {
    values: Vec<Option<Type>>,
    /// The variables that have a value, in the order in which they got it.
    trail: Vec<u32>,
    /// Why unification last failed, if it was for more than a clash.
    pub(crate) obstacle: Option<Obstacle>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Obstacle {
    NotSmall(Type),
    TooLarge,
}

/// A state of a [`TypeMetas`] to go back to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    variables: usize,
    assignments: usize,
}

impl TypeMetas {
    /// A new unification variable, for small types only if `small`.
    pub fn fresh(&mut self, small: bool) -> Type {
        static NAME: std::sync::LazyLock<Name> = std::sync::LazyLock::new(|| Name::new("T"));
        self.values.push(None);
        Type::var(TypeVar { name: *NAME, index: self.values.len() as u32 - 1, meta: true, small })
    }

    /// The value of `var`, in which other variables may still have to be looked up.
    pub fn lookup(&self, var: TypeVar) -> Option<Type> {
        *self.values.get(var.index as usize).filter(|_| var.meta)?
    }

    /// The present state.
    pub fn mark(&self) -> Mark {
        Mark { variables: self.values.len(), assignments: self.trail.len() }
    }

    /// Forgets all that was learnt since `mark`, and frees the variables made since.
    pub fn rollback(&mut self, mark: Mark) {
        for index in self.trail.drain(mark.assignments.min(self.trail.len())..) {
            self.values[index as usize] = None;
        }
        self.values.truncate(mark.variables);
    }

    /// The numbers of the variables that have a value, oldest value first.
    pub(crate) fn trail(&self) -> &[u32] {
        &self.trail
    }

    /// `ty`, resolved just enough to show its outermost form.
    pub fn shallow(&self, mut ty: Type) -> Type {
        while let TypeView::Var(var) = ty.view()
            && let Some(value) = self.lookup(var)
        {
            ty = value;
        }
        ty
    }

    /// `ty` with every known variable replaced. A type too large for that is left as it is.
    pub fn resolve(&self, ty: Type) -> Type {
        self.try_resolve(ty).unwrap_or(ty)
    }

    /// `term` with every known type variable replaced.
    pub fn resolve_term(&self, term: Term) -> irisrs_kernel::Result<Term> {
        if !term.has_meta() {
            return Ok(term);
        }
        let known = term.type_vars().into_iter().filter(|var| self.lookup(*var).is_some());
        let values = known.map(|var| Ok((var, self.try_resolve(Type::var(var))?)));
        term.instantiate_types(&values.collect::<irisrs_kernel::Result<Vec<_>>>()?)
    }

    pub(crate) fn try_resolve(&self, ty: Type) -> irisrs_kernel::Result<Type> {
        let ty = self.shallow(ty);
        match ty.view() {
            TypeView::Fun(from, to) if ty.has_meta() => {
                deep(|| Type::fun(self.try_resolve(from)?, self.try_resolve(to)?).bounded())
            }
            TypeView::App(con, args) if ty.has_meta() => deep(|| {
                let args = args.iter().map(|&arg| self.try_resolve(arg));
                Type::apply(con, &args.collect::<Result<Vec<_>, _>>()?)
            }),
            _ => Ok(ty),
        }
    }

    /// Makes `a` and `b` equal, or changes nothing and says that it cannot.
    pub fn unify(&mut self, a: Type, b: Type) -> bool {
        if a == b || !(a.has_meta() || b.has_meta()) {
            return a == b;
        }
        let (mark, mut steps) = (self.mark(), MAX_STEPS);
        let unified = self.unify_parts(a, b, &mut steps);
        if !unified {
            self.rollback(mark);
        }
        unified
    }

    fn unify_parts(&mut self, a: Type, b: Type, steps: &mut usize) -> bool {
        let (a, b) = (self.shallow(a), self.shallow(b));
        if a == b {
            return true;
        }
        let Some(left) = steps.checked_sub(1) else { return self.refuse(Obstacle::TooLarge) };
        *steps = left;
        match (self.flexible(a), self.flexible(b), a.view(), b.view()) {
            // The small or else the older variable stays, which keeps chains short.
            (Some(x), Some(y), ..) if (!x.small, x.index) < (!y.small, y.index) => {
                self.assign(y, a)
            }
            (Some(x), ..) => self.assign(x, b),
            (_, Some(y), ..) => self.assign(y, a),
            (.., TypeView::Fun(a, b), TypeView::Fun(c, d)) => {
                deep(|| self.unify_parts(a, c, steps) && self.unify_parts(b, d, steps))
            }
            (.., TypeView::App(c, xs), TypeView::App(d, ys)) if c == d => {
                deep(|| xs.iter().zip(ys).all(|(&x, &y)| self.unify_parts(x, y, steps)))
            }
            _ => false,
        }
    }

    /// The variable that `ty` is, if it is one of ours.
    fn flexible(&self, ty: Type) -> Option<TypeVar> {
        match ty.view() {
            TypeView::Var(var) if var.meta && (var.index as usize) < self.values.len() => Some(var),
            _ => None,
        }
    }

    fn assign(&mut self, var: TypeVar, ty: Type) -> bool {
        let Ok(ty) = self.try_resolve(ty) else { return self.refuse(Obstacle::TooLarge) };
        if ty.has_meta() && self.flexible(ty).is_none() && ty.vars().contains(&var) {
            return false;
        }
        if var.small && !ty.is_small() {
            let large: Vec<_> = ty.vars().into_iter().filter(|var| !var.small).collect();
            if ty.mentions_iprop() || large.iter().any(|&v| self.flexible(Type::var(v)).is_none()) {
                return self.refuse(Obstacle::NotSmall(ty));
            }
            for other in large {
                let small = self.fresh(true);
                self.set(other, small);
            }
        }
        self.set(var, ty);
        true
    }

    fn set(&mut self, var: TypeVar, ty: Type) {
        self.values[var.index as usize] = Some(ty);
        self.trail.push(var.index);
    }

    fn refuse(&mut self, obstacle: Obstacle) -> bool {
        self.obstacle = Some(obstacle);
        false
    }
}
