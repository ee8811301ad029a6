//! What `simpl` does: the kernel's evaluation where it makes progress, and the rules that were
//! registered with `Hint Simpl`, in turn until neither applies.

use hashbrown::HashMap;
use irisrs_kernel::budget::deep;
use irisrs_kernel::{Const, Origin, Term, Theorem, View, builtin, compute};
use irisrs_syntax::matched_argument;

use crate::{
    Opacity, Prover, Result, Transparency, head_const, library, open_binder, rewrite_by,
    right_side, transitive, unfold_head,
};

/// Joins an equation so far, if there is one, and the next.
fn then(first: Option<Theorem>, second: Theorem) -> Result<Theorem> {
    Ok(match first {
        Some(first) => transitive(&first, &second)?,
        None => second,
    })
}

impl Prover<'_> {
    /// Whether an application of `constant` may compute, depending on its arguments.
    pub(crate) fn computes(&self, constant: Const) -> bool {
        let k = builtin();
        let builtins = [k.ite, k.int_add, k.int_mul, k.int_opp, k.int_div, k.of_nat, k.to_nat];
        matches!(constant.origin(), Origin::Case(_) | Origin::Recursive(_))
            || builtins.contains(&constant)
            || !self.env.hints.simpl_rules(constant).is_empty()
            || (self.env.hints.opacity(constant) == Opacity::Opaque && Self::gives_scalar(constant))
    }

    fn gives_scalar(constant: Const) -> bool {
        let result = constant.ty().uncurry().1;
        result == builtin().nat || result == builtin().int || library::bool_true.constructs(result)
    }

    /// Whether `simpl` unfolds `constant` at these arguments.
    fn simpl_unfolds(&self, constant: Const, args: &[Term]) -> bool {
        let opaque = self.env.hints.opacity(constant) == Opacity::Opaque;
        match constant.origin() {
            Origin::Recursive(_) => !opaque,
            Origin::Defined(_) if !opaque => {
                let matched = matched_argument(constant).and_then(|position| args.get(position));
                matched.is_some_and(|arg| arg.as_constructor().is_some())
                    || self.env.hints.simpl_unfolds(constant) && args.len() >= arity(constant)
            }
            _ => false,
        }
    }

    /// `⊢ term = a simpler term`, if there is one.
    pub fn simpl(&mut self, term: Term) -> Result<Option<Theorem>> {
        self.simpl_unfolding(term, &[])
    }

    /// As [`Prover::simpl`], and unfolds `also` wherever it occurs.
    pub fn simpl_unfolding(&mut self, mut term: Term, also: &[Const]) -> Result<Option<Theorem>> {
        let mut equation = None;
        loop {
            let computed =
                compute(term, &|c, args| also.contains(&c) || self.simpl_unfolds(c, args))?;
            if right_side(&computed) != term {
                term = right_side(&computed);
                equation = Some(then(equation, computed)?);
            }
            let Some(rewritten) = self.bottom_up(term, &Self::has_rule, &mut Self::simpl_rule)?
            else {
                return Ok(equation);
            };
            term = right_side(&rewritten);
            equation = Some(then(equation, rewritten)?);
        }
    }

    /// What `simpl` makes of a term, if it changes it.
    pub fn simplified(&mut self, term: Term) -> Result<Option<Term>> {
        Ok(self.simpl(term)?.as_ref().map(right_side))
    }

    /// Whether a closed proposition evaluates to `True` or to `False`, with the equation.
    pub fn evaluate(&self, prop: Term) -> Result<Option<(bool, Theorem)>> {
        let plain = self.spelled_out(prop)?;
        let equation = transitive(&plain, &compute(right_side(&plain), &|_, _| true)?)?;
        let value = right_side(&equation).as_const();
        let k = builtin();
        Ok([k.truth, k.falsity]
            .contains(&value.unwrap_or(k.eq))
            .then(|| (value == Some(k.truth), equation)))
    }

    fn has_rule(&self, constant: Const) -> bool {
        let is_recursion = matches!(constant.origin(), Origin::Case(_) | Origin::Recursive(_));
        (self.computes(constant) && !is_recursion)
            || matched_argument(constant).is_some()
            || !self.env.hints.simpl_rules(constant).is_empty()
    }

    /// A step at the top of `term` that evaluation alone does not take.
    fn simpl_rule(&mut self, term: Term) -> Result<Option<Theorem>> {
        let (head, args) = term.spine();
        let Some(constant) = head.as_const() else { return Ok(None) };
        let saturated = term.ty().as_fun().is_none() && !args.is_empty();
        if saturated
            && self.computes(constant)
            && Self::gives_scalar(constant)
            && args
                .iter()
                .all(|a| a.as_literal().is_some() || (a.ty() == builtin().prop && !a.has_vars()))
        {
            let equation = compute(term, &|_, _| true)?;
            if right_side(&equation).size() == 1 {
                return Ok(Some(equation));
            }
        }
        for rule in self.env.hints.simpl_rules(constant) {
            if let Some(equation) = rewrite_by(rule, term)? {
                return Ok(Some(equation));
            }
        }
        let View::App(function, arg) = term.view() else { return Ok(None) };
        let inner =
            if function.as_const() == Some(builtin().ite) && !arg.has_vars() && arg.size() > 1 {
                self.evaluate(arg)?.map(|(_, equation)| equation)
            } else if self.is_projection_of_definition(constant, &args) {
                unfold_head(arg)?
            } else {
                None
            };
        Ok(inner.map(|inner| Theorem::refl(function)?.congruence(&inner)).transpose()?)
    }

    /// Whether `constant args` takes a field from a record that a definition spells out.
    fn is_projection_of_definition(&self, constant: Const, args: &[Term]) -> bool {
        let [record] = args else { return false };
        let transparent = |c| self.is_transparent(Transparency::All, c);
        let Some(Origin::Defined(mut body)) =
            head_const(*record).filter(|&c| transparent(c)).map(Const::origin)
        else {
            return false;
        };
        while let View::Lam(_, _, inner) = body.view() {
            body = inner;
        }
        let is_record =
            record.ty().datatype().is_some_and(|datatype| datatype.constructors().len() == 1);
        is_record
            && body.as_constructor().is_some()
            && transparent(constant)
            && matched_argument(constant) == Some(0)
    }

    /// Rewrites once at each subterm, innermost first, by `rule`. It is tried only on applications
    /// of the constants for which `relevant` holds.
    pub fn bottom_up(
        &mut self,
        term: Term,
        relevant: &dyn Fn(&Self, Const) -> bool,
        rule: &mut dyn FnMut(&mut Self, Term) -> Result<Option<Theorem>>,
    ) -> Result<Option<Theorem>> {
        let mut constants = hashbrown::HashSet::new();
        constants.extend(
            term.subterms(|_| true).filter_map(Term::as_const).filter(|&c| relevant(self, c)),
        );
        if constants.is_empty() {
            return Ok(None);
        }
        let mut at_top = |p: &mut Self, term| match head_const(term) {
            Some(constant) if constants.contains(&constant) => rule(p, term),
            _ => Ok(None),
        };
        self.visit(term, &mut at_top, &mut HashMap::new())
    }

    fn visit(
        &mut self,
        term: Term,
        rule: &mut dyn FnMut(&mut Self, Term) -> Result<Option<Theorem>>,
        memo: &mut HashMap<usize, Option<Theorem>>,
    ) -> Result<Option<Theorem>> {
        if let Some(known) = memo.get(&term.id()) {
            return Ok(known.clone());
        }
        let inside = deep(|| match term.view() {
            View::App(function, arg) => {
                let parts = (self.visit(function, rule, memo)?, self.visit(arg, rule, memo)?);
                let or_refl =
                    |part: Option<Theorem>, term| part.map_or_else(|| Theorem::refl(term), Ok);
                Result::Ok(match parts {
                    (None, None) => None,
                    (f, x) => Some(or_refl(f, function)?.congruence(&or_refl(x, arg)?)?),
                })
            }
            View::Lam(name, ..) => {
                let (var, _) = open_binder(self, term)?;
                let var = irisrs_kernel::Var { name, ..var };
                let body = self.visit(term.app(Term::var(var))?, rule, memo)?;
                Ok(body.map(|body| body.abstraction(var)).transpose()?)
            }
            _ => Ok(None),
        })?;
        let result = match rule(self, inside.as_ref().map_or(term, right_side))? {
            Some(at_top) => Some(then(inside, at_top)?),
            None => inside,
        };
        memo.insert(term.id(), result.clone());
        Ok(result)
    }
}

/// The number of arguments that a definition names.
fn arity(constant: Const) -> usize {
    let Origin::Defined(body) = constant.origin() else { return 0 };
    let inner =
        |term: &Term| if let View::Lam(_, _, inner) = term.view() { Some(inner) } else { None };
    std::iter::successors(Some(body), inner).count() - 1
}
