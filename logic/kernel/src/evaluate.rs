//! Evaluation as one inference. Trusted.
//!
//! The evaluator is call-by-value, except for the branches of `case` and `ite`. It works on open
//! terms and under binders. A recursive function is unfolded only at a constructor, so evaluation
//! ends. Every step replaces a term by an equal one, whatever the caller chooses to unfold.

use hashbrown::HashMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use crate::budget::{self, deep};
use crate::define::Fresh;
use crate::{Const, Literal, Origin, Result, Term, Theorem, View, builtin};

/// `⊢ term = its normal form`.
///
/// `unfolds` is asked, with the evaluated arguments, whether to unfold a defined constant, and
/// whether to replace a connective or a comparison by its truth value where that is evident.
pub fn compute(term: Term, unfolds: &dyn Fn(Const, &[Term]) -> bool) -> Result<Theorem> {
    let fresh = Fresh::avoiding(term.closed()?.free_vars());
    let mut evaluator =
        Evaluator { unfolds, fresh, normal: HashMap::new(), bodies: HashMap::new() };
    let value = evaluator.eval(term, &mut Vec::new())?;
    Theorem::granted(Term::equals(term, value)?)
}

struct Evaluator<'a> {
    unfolds: &'a dyn Fn(Const, &[Term]) -> bool,
    fresh: Fresh,
    /// The normal forms of terms without loose indices, by [`Term::id`].
    normal: HashMap<usize, Term>,
    /// The bodies of constants at the types where they are used.
    bodies: HashMap<Term, Term>,
}

impl Evaluator<'_> {
    /// The normal form of `term`, whose loose indices have the values in `env`, outermost first.
    fn eval(&mut self, term: Term, env: &mut Vec<Term>) -> Result<Term> {
        match term.view() {
            View::Var(_) | View::Lit(_) => Ok(term),
            View::Bound(index) => Ok(env[env.len() - 1 - index as usize]),
            _ if term.loose() > 0 => self.eval_applied(term, env, &[]),
            _ => {
                if let Some(&known) = self.normal.get(&term.id()) {
                    return Ok(known);
                }
                let value = self.eval_applied(term, env, &[])?;
                self.normal.insert(term.id(), value);
                Ok(value)
            }
        }
    }

    /// The normal form of `term` applied to the normal forms `values`.
    fn eval_applied(&mut self, term: Term, env: &mut Vec<Term>, values: &[Term]) -> Result<Term> {
        deep(|| match (term.view(), values) {
            (View::Lam(_, _, body), [value, rest @ ..]) => self.under(*value, body, env, rest),
            (View::Lam(name, ty, body), []) => {
                let var = self.fresh.var(name, ty)?;
                let body = self.under(Term::var(var), body, env, &[])?;
                self.fresh.0 -= 1;
                Term::lambda(&[var], body)
            }
            _ => self.eval_call(term, env, values),
        })
    }

    fn under(
        &mut self,
        value: Term,
        body: Term,
        env: &mut Vec<Term>,
        rest: &[Term],
    ) -> Result<Term> {
        env.push(value);
        let result =
            if rest.is_empty() { self.eval(body, env) } else { self.eval_applied(body, env, rest) };
        env.pop();
        result
    }

    fn eval_call(&mut self, term: Term, env: &mut Vec<Term>, extra: &[Term]) -> Result<Term> {
        let (mut head, args) = term.spine();
        let mut values = Vec::with_capacity(args.len() + extra.len());
        if let View::Bound(_) = head.view() {
            head = self.eval(head, env)?;
        } else if let Some(count) = branch_count(head).filter(|&count| args.len() > count) {
            values.push(self.eval(args[0], env)?);
            if let Some((branch, mut fields)) = self.select(head, values[0])? {
                for &arg in &args[1 + count..] {
                    fields.push(self.eval(arg, env)?);
                }
                fields.extend(extra);
                return self.eval_applied(args[1 + branch], env, &fields);
            }
        }
        for &arg in &args[values.len()..] {
            values.push(self.eval(arg, env)?);
        }
        values.extend(extra);
        self.call(head, values)
    }

    /// The normal form of a function applied to arguments, all of them in normal form.
    fn call(&mut self, function: Term, mut values: Vec<Term>) -> Result<Term> {
        if values.is_empty() && function.as_const().is_none() {
            return Ok(function);
        }
        if let View::Lam(..) = function.view() {
            return self.eval_applied(function, &mut Vec::new(), &values);
        }
        let (head, earlier) = function.spine();
        values.splice(0..0, earlier);
        let Some(constant) = head.as_const() else { return head.apply(&values) };
        if let Some(count) = branch_count(head) {
            if values.len() > count
                && let Some((branch, mut fields)) = self.select(head, values[0])?
            {
                fields.extend(&values[1 + count..]);
                return deep(|| self.call(values[1 + branch], fields));
            }
        } else if is_logical(constant) {
            let term = head.apply(&values)?;
            let decides = term.ty() == builtin().prop && (self.unfolds)(constant, &values);
            return Ok(match if decides { self.decide(term)? } else { None } {
                Some(true) => builtin().truth.generic(),
                Some(false) => builtin().falsity.generic(),
                None => term,
            });
        } else if let Some(value) = arithmetic(constant, &values)? {
            return Ok(value);
        } else if let Some(body) = unfolding(constant, &values)
            && (self.unfolds)(constant, &values)
        {
            let body = self.at_type_of(head, constant, body)?;
            return self.eval_applied(body, &mut Vec::new(), &values);
        }
        head.apply(&values)
    }

    /// The body of `constant`, at the type that it has as `head`.
    fn at_type_of(&mut self, head: Term, constant: Const, body: Term) -> Result<Term> {
        if let Some(&known) = self.bodies.get(&head) {
            return Ok(known);
        }
        let mut types = Vec::new();
        if !constant.ty().matches(head.ty(), &mut types) {
            return Err(crate::Error::TypeTooLarge);
        }
        let body = body.instantiate_types(&types)?;
        self.bodies.insert(head, body);
        Ok(body)
    }

    /// Which branch a `case` or an `ite` takes on `value`, and the fields that it passes.
    fn select(&mut self, head: Term, value: Term) -> Result<Option<(usize, Vec<Term>)>> {
        if head.as_const() == Some(builtin().ite) {
            return Ok(self.decide(value)?.map(|holds| (usize::from(!holds), Vec::new())));
        }
        Ok(value.as_constructor().and_then(|(constructor, fields)| match constructor.origin() {
            Origin::Constructor(_, position) => Some((position, fields)),
            _ => None,
        }))
    }

    /// The truth value of a proposition in normal form, where it is evident.
    fn decide(&mut self, p: Term) -> Result<Option<bool>> {
        let k = builtin();
        deep(|| {
            Ok(if p.as_const() == Some(k.truth) || p.as_const() == Some(k.falsity) {
                Some(p.as_const() == Some(k.truth))
            } else if let Some([q]) = p.args_of(k.not) {
                not(self.decide(q)?)
            } else if let Some([q, r]) = p.args_of(k.and) {
                and(self.decide(q)?, self.decide(r)?)
            } else if let Some([q, r]) = p.args_of(k.or) {
                not(and(not(self.decide(q)?), not(self.decide(r)?)))
            } else if let Some((q, r)) = p.as_implies() {
                not(and(self.decide(q)?, not(self.decide(r)?)))
            } else if let Some((a, b)) = p.as_eq() {
                self.equal(a, b)?
            } else if let Some([a, b]) = p.args_of(k.int_le) {
                int(a).zip(int(b)).map(|(a, b)| a <= b)
            } else {
                None
            })
        })
    }

    fn equal(&mut self, a: Term, b: Term) -> Result<Option<bool>> {
        if a == b || a.as_literal().and(b.as_literal()).is_some() {
            return Ok(Some(a == b));
        }
        if a.ty() == builtin().prop {
            return Ok(self.decide(a)?.zip(self.decide(b)?).map(|(a, b)| a == b));
        }
        let Some(((c, xs), (d, ys))) = a.as_constructor().zip(b.as_constructor()) else {
            return Ok(None);
        };
        if c != d {
            return Ok(Some(false));
        }
        let mut fields = xs.into_iter().zip(ys);
        fields.try_fold(Some(true), |all, (x, y)| deep(|| Ok(and(all, self.equal(x, y)?))))
    }
}

fn not(p: Option<bool>) -> Option<bool> {
    p.map(|p| !p)
}

fn and(p: Option<bool>, q: Option<bool>) -> Option<bool> {
    if p == Some(false) || q == Some(false) { Some(false) } else { p.and(q) }
}

/// How many branches follow the first argument of a `case` or an `ite`.
fn branch_count(head: Term) -> Option<usize> {
    let constant = head.as_const()?;
    match constant.origin() {
        Origin::Case(datatype) => Some(datatype.constructors().len()),
        _ => (constant == builtin().ite).then_some(2),
    }
}

/// Whether evaluation decides this constant rather than unfolding it.
fn is_logical(constant: Const) -> bool {
    let k = builtin();
    [k.truth, k.falsity, k.not, k.and, k.or, k.implies, k.ex, k.eq, k.int_le].contains(&constant)
}

/// The body that `constant` may be replaced by, at these arguments.
fn unfolding(constant: Const, values: &[Term]) -> Option<Term> {
    match constant.origin() {
        Origin::Defined(body) => Some(body),
        Origin::Recursive(function) => {
            values.get(function.decreasing())?.as_constructor().map(|_| function.body())
        }
        _ => None,
    }
}

fn int(term: Term) -> Option<&'static BigInt> {
    if let Some(Literal::Int(value)) = term.as_literal() { Some(value) } else { None }
}

/// The value of a built-in operation on literals.
fn arithmetic(op: Const, values: &[Term]) -> Result<Option<Term>> {
    let k = builtin();
    let words = |value: Term| match value.as_literal() {
        Some(Literal::Nat(n)) => n.bits() / 64,
        Some(Literal::Int(n)) => n.bits() / 64,
        _ => 0,
    };
    let literal = |position: usize| values.get(position).and_then(|value| value.as_literal());
    let size: u64 = values.iter().take(2).map(|&value| words(value)).sum();
    budget::spend(size.saturating_mul(1 + size / 64))?;
    Ok(Some(match (literal(0), literal(1)) {
        (Some(Literal::Nat(n)), None) if op == k.succ => Term::nat(n + 1_u8),
        (Some(Literal::Nat(n)), None) if op == k.of_nat => Term::int(n.clone()),
        (Some(Literal::Int(a)), None) if op == k.to_nat => {
            Term::nat(a.to_biguint().unwrap_or_default())
        }
        (Some(Literal::Int(a)), None) if op == k.int_opp => Term::int(-a),
        (Some(Literal::Int(a)), Some(Literal::Int(b))) if op == k.int_add => Term::int(a + b),
        (Some(Literal::Int(a)), Some(Literal::Int(b))) if op == k.int_mul => Term::int(a * b),
        (Some(Literal::Int(a)), Some(Literal::Int(b))) if op == k.int_div => {
            Term::int(if b.is_zero() { BigInt::ZERO } else { a.div_floor(b) })
        }
        _ => return Ok(None),
    }))
}
