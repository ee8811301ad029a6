//! Unification up to conversion, for higher-order patterns and a little beyond them.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, Type, Var, View};

use crate::{
    Escapes, Meta, Prover, Result, Transparency, abstract_term, occurs, open_binder, right_side,
};

struct Unifier<'p, 'a> {
    p: &'p mut Prover<'a>,
    transparency: Transparency,
    /// Equations that are no patterns yet. `None` once they are being solved, by a guess.
    postponed: Option<Vec<(Term, Term)>>,
}

impl Prover<'_> {
    /// Makes two terms convertible, or changes nothing.
    pub fn unify(&mut self, a: Term, b: Term) -> Result<bool> {
        self.unify_with(Transparency::All, a, b)
    }

    /// As [`Prover::unify`], and unfolds only what `transparency` allows.
    pub fn unify_with(&mut self, transparency: Transparency, a: Term, b: Term) -> Result<bool> {
        Ok(a == b || self.run_unifier(transparency, |unifier| unifier.unify(a, b))?)
    }

    /// Unifies the arguments of two applications of one function, which is not unfolded.
    pub fn unify_arguments(&mut self, a: Term, b: Term) -> Result<bool> {
        self.run_unifier(Transparency::Instances, |unifier| unifier.arguments(a, b))
    }

    fn run_unifier(
        &mut self,
        transparency: Transparency,
        start: impl FnOnce(&mut Unifier) -> Result<bool>,
    ) -> Result<bool> {
        let work = |p: &mut Self| {
            let mut unifier = Unifier { p, transparency, postponed: Some(Vec::new()) };
            if !start(&mut unifier)? {
                return Ok(false);
            }
            let postponed = unifier.postponed.take().unwrap_or_default();
            postponed.into_iter().try_fold(true, |all, (a, b)| Ok(all && unifier.unify(a, b)?))
        };
        self.undo_unless(work, |result| matches!(result, Ok(true)))
    }

    /// Whether the head of a resolved term is a unification variable.
    pub fn is_flexible(term: Term) -> bool {
        term.head().as_var().is_some_and(|var| var.meta)
    }

    /// Makes each unification variable of `term` a function of those of `vars` that its value may
    /// mention, so that binding them around `term` does not take them out of its reach.
    fn raise(&mut self, term: Term, vars: &[Var]) -> Result<Term> {
        if vars.is_empty() || !term.has_meta() {
            return Ok(term);
        }
        let inner = term.subterms(Term::has_meta).filter_map(|part| part.as_var());
        for meta in inner.filter(|var| var.meta).collect::<Vec<Var>>() {
            let Meta { value, level } = self.store.metas[meta.index as usize];
            let seen = vars.iter().filter(|var| var.index < level);
            let Some(outside) = seen.clone().map(|var| var.index).min().filter(|_| value.is_none())
            else {
                continue;
            };
            let (types, args): (Vec<_>, Vec<_>) = seen.map(|&var| (var.ty, Term::var(var))).unzip();
            let index = self.next_meta();
            let function = self.meta(meta.name, Type::curried(&types, meta.ty));
            self.store.set_meta(index, Meta { value: None, level: outside });
            self.store.set_meta(meta.index, Meta { value: Some(function.apply(&args)?), level });
        }
        self.resolve(term)
    }

    /// Gives `meta` a value, unless that would be circular or let a variable escape its scope.
    fn assign(&mut self, meta: Var, value: Term) -> Result<bool> {
        let value = self.resolve(value)?;
        let level = self.store.metas[meta.index as usize].level;
        let mut inner = Vec::new();
        // Only unification variables matter if no variable has been made since this one.
        let recent = self.variables_since(level);
        for part in value.subterms(|part| part.has_meta() || (recent && part.has_vars())) {
            match part.as_var() {
                Some(var) if var.meta && var.index == meta.index => return Ok(false),
                Some(var) if var.meta => inner.push(var.index),
                Some(var) if var.index >= level => {
                    self.store.memo::<Escapes>().record(meta, var);
                    return Ok(false);
                }
                _ => {}
            }
        }
        for index in inner {
            if self.store.metas[index as usize].level > level {
                self.store.set_meta(index, Meta { value: None, level });
            }
        }
        self.store.set_meta(meta.index, Meta { value: Some(value), level });
        Ok(true)
    }
}

impl Unifier<'_, '_> {
    /// Runs `work`, and undoes it unless it unifies.
    fn trying(&mut self, work: impl FnOnce(&mut Unifier) -> Result<bool>) -> Result<bool> {
        let mut postponed = self.postponed.as_ref().map(|_| Vec::new());
        let transparency = self.transparency;
        let attempt = |p: &mut Prover| {
            let mut inner = Unifier { p, transparency, postponed: postponed.take() };
            let result = work(&mut inner);
            postponed = inner.postponed;
            result
        };
        let unified = self.p.undo_unless(attempt, |result| matches!(result, Ok(true)))?;
        if unified && let Some(all) = &mut self.postponed {
            all.extend(postponed.into_iter().flatten());
        }
        Ok(unified)
    }

    fn unify(&mut self, a: Term, b: Term) -> Result<bool> {
        if a == b {
            return Ok(true);
        }
        if !self.p.store.types.unify(a.ty(), b.ty()) {
            return Ok(false);
        }
        deep(|| {
            let a = self.expose(a)?;
            let b = self.expose(b)?;
            match (Prover::is_flexible(a), Prover::is_flexible(b)) {
                _ if a == b => Ok(true),
                (true, true) => {
                    // The newer variable has the wider scope, and the less telling name.
                    let index =
                        |term: Term| (term.size() == 1, term.head().as_var().map(|var| var.index));
                    let (first, second) = if index(a) > index(b) { (a, b) } else { (b, a) };
                    Ok(self.trying(|u| u.flexible(first, second))?
                        || self.flexible(second, first)?)
                }
                (true, false) => self.flexible(a, b),
                (false, true) => self.flexible(b, a),
                (false, false) => self.rigid(a, b),
            }
        })
    }

    /// Resolves a term if its head calls for it.
    fn expose(&self, term: Term) -> Result<Term> {
        let opaque =
            term.has_meta() && (Prover::is_flexible(term) || matches!(term.view(), View::Lam(..)));
        if opaque { self.p.resolve(term) } else { Ok(term) }
    }

    fn flexible(&mut self, flex: Term, other: Term) -> Result<bool> {
        let (head, args) = flex.spine();
        let Some(meta) = head.as_var() else { return Ok(false) };
        let other = self.p.resolve(other)?;
        if other.head() == head {
            return self.arguments(flex, other);
        }
        let vars: Vec<Var> =
            args.iter().filter_map(|arg| arg.as_var()).filter(|var| !var.meta).collect();
        if vars.len() == args.len() && (1..vars.len()).all(|at| !vars[..at].contains(&vars[at])) {
            let raised = |u: &mut Unifier| {
                let body = u.p.raise(other, &vars)?;
                u.p.assign(meta, Term::lambda(&vars, body)?)
            };
            if self.trying(raised)? {
                return Ok(true);
            }
            // What is in the way may be computed away.
            return match self.p.simplified(other)? {
                Some(simpler) if self.transparency != Transparency::None => {
                    self.unify(flex, simpler)
                }
                _ => Ok(false),
            };
        }
        if let Some(postponed) = &mut self.postponed {
            postponed.push((flex, other));
            return Ok(true);
        }
        if let (View::App(f, x), View::App(g, y)) = (flex.view(), other.view())
            && self.trying(|u| Ok(u.unify(x, y)? && u.unify(f, g)?))?
        {
            return Ok(true);
        }
        if !args.iter().all(|&arg| !arg.has_meta() || occurs(arg, other)) {
            return Ok(false);
        }
        let value =
            args.iter().rev().try_fold(other, |body, &arg| abstract_term(self.p, arg, body))?;
        self.p.assign(meta, value)
    }

    /// Unifies two applications of the same function, argument by argument.
    fn arguments(&mut self, a: Term, b: Term) -> Result<bool> {
        match (a.view(), b.view()) {
            (View::App(f, x), View::App(g, y)) => {
                Ok(deep(|| self.arguments(f, g))? && self.unify(x, y)?)
            }
            (View::App(..), _) | (_, View::App(..)) => Ok(false),
            _ => Ok(self.p.store.types.unify(a.ty(), b.ty())),
        }
    }

    fn rigid(&mut self, a: Term, b: Term) -> Result<bool> {
        let same_head = match (a.head().view(), b.head().view()) {
            (View::Lam(..), _) | (_, View::Lam(..)) => {
                let a = self.p.resolve(a)?;
                let b = self.p.resolve(b)?;
                let (var, _) =
                    open_binder(self.p, if let View::Lam(..) = b.view() { b } else { a })?;
                return self.unify(a.app(Term::var(var))?, b.app(Term::var(var))?);
            }
            (View::Const(c), View::Const(d)) => c == d,
            (View::Var(x), View::Var(y)) => (x.name, x.index) == (y.name, y.index),
            (View::Lit(_), View::Lit(_)) => return Ok(false),
            (View::Lit(_), _) | (_, View::Lit(_)) => {
                if let Some(((c, xs), (d, ys))) = a.as_constructor().zip(b.as_constructor()) {
                    return Ok(c == d && self.unify(xs[0], ys[0])?);
                }
                false
            }
            _ => false,
        };
        let reducible =
            self.p.may_reduce(self.transparency, a) || self.p.may_reduce(self.transparency, b);
        if !reducible {
            return Ok(same_head && self.arguments(a, b)?);
        }
        if same_head && self.trying(|u| u.arguments(a, b))? {
            return Ok(true);
        }
        let a = self.p.resolve(a)?;
        let b = self.p.resolve(b)?;
        for (term, other) in [(a, b), (b, a)] {
            if let Some(equation) = self.p.abbreviation(term)?
                && self.trying(|u| u.unify(right_side(&equation), other))?
            {
                return Ok(true);
            }
        }
        match self.p.reduce_either(self.transparency, a, b)? {
            Some(reduction) => self.unify(reduction.left, reduction.right),
            None => Ok(false),
        }
    }
}
