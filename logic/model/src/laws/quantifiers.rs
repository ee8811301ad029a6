//! Quantifiers, choice and equality.
//!
//! A quantifier over an infinite type can often be decided exactly. Take `∀ n, n = 3 → φ n`. Its
//! body is first run on a *generic* value, which is assumed to differ from whatever it is compared
//! with. That run succeeds, and compares the value only with 3. So it stands for every `n` but 3,
//! and one more run, for 3, covers the whole type. If the body does anything else with the generic
//! value, such as adding 1 to it, the type is enumerated or sampled instead.

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Const, Term, Type, builtin};

use super::Error;
use super::state::{Assumption, Evaluator, Result, Stop};
use super::value::{Data, TRUE, Value};

/// A type with at most this many values is enumerated at once.
const FEW: usize = 16;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Quantifier {
    All,
    Exists,
}

impl Quantifier {
    #[inline]
    pub fn of(constant: Const) -> Option<Quantifier> {
        if constant == builtin().all {
            Some(Quantifier::All)
        } else if constant == builtin().ex {
            Some(Quantifier::Exists)
        } else {
            None
        }
    }

    /// The truth value with which a single instance settles the quantifier: a witness makes `∃`
    /// true, and a counterexample makes `∀` false.
    #[inline]
    fn decisive(self) -> bool {
        self == Quantifier::Exists
    }
}

/// The body of a quantifier, which tells whether it holds of a value.
type Body<'a> = dyn FnMut(&mut Evaluator, Value) -> Result<bool> + 'a;

/// What the body of a quantifier did with a generic value.
struct GenericRun {
    /// Its truth value, if it came to one that is not approximate.
    holds: Option<bool>,
    /// The values that the generic one was assumed to differ from.
    compared: Vec<Value>,
}

impl Evaluator {
    /// Whether all `items`, or some, pass `test`. If one item settles that for certain, the result
    /// is certain, even if the tests of other items were approximate.
    pub fn decide<T>(
        &mut self,
        quantifier: Quantifier,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Result<bool>,
    ) -> Result<bool> {
        let decisive = quantifier.decisive();
        let mut result = !decisive;
        let mut approximate = false;
        for item in items {
            budget::spend(1)?;
            let outcome = self.isolated(|this| test(this, item))?;
            if outcome.value == decisive {
                if !outcome.approximate {
                    return Ok(decisive);
                }
                result = decisive;
            }
            approximate |= outcome.approximate;
        }
        self.approximate |= approximate;
        Ok(result)
    }

    /// Whether `body` holds for all values of `ty`, or for some.
    pub fn quantify(&mut self, quantifier: Quantifier, ty: Type, body: &mut Body) -> Result<bool> {
        let all = self.all_values(ty)?;
        if let Some(all) = &all
            && all.len() <= FEW
        {
            return self.decide(quantifier, all.iter().copied(), body);
        }
        let generic = self.run_on_generic(body)?;
        if generic.holds == Some(!quantifier.decisive()) {
            // Only a value that the generic one did not stand for can still settle the quantifier.
            return self.decide(quantifier, generic.compared, body);
        }
        let mut likeliest = generic.compared;
        let current = self.domains.current.iter().filter(|(own, _)| *own == ty);
        likeliest.extend(current.map(|&(_, value)| value));
        let is_sampled = all.is_none();
        let others = if let Some(all) = all { all } else { self.samples(ty)? };
        let values = likeliest.into_iter().chain(others.iter().copied());
        let holds = self.decide(quantifier, values, body)?;
        self.approximate |= is_sampled && holds != quantifier.decisive();
        Ok(holds)
    }

    fn run_on_generic(&mut self, body: &mut Body) -> Result<GenericRun> {
        let level = self.assumptions.len();
        let generic = self.values.make(Data::Generic(level))?;
        self.assumptions.push(Assumption::Differs(Vec::new()));
        let result = self.isolated(|this| body(this, generic));
        let compared = match self.assumptions.pop() {
            Some(Assumption::Differs(compared)) => compared,
            _ => Vec::new(),
        };
        let holds = match result {
            Ok(outcome) if outcome.approximate => None,
            Ok(outcome) => Some(outcome.value),
            Err(Stop::Inspected(inspected)) if inspected == level => None,
            Err(stop) => return Err(stop),
        };
        Ok(GenericRun { holds, compared })
    }

    /// The value of `choose predicate`, which is certain only if there is nothing else to choose.
    pub fn choose(&mut self, head: Term, ty: Type, predicate: Value) -> Result<Value> {
        let all = self.all_values(ty)?;
        self.approximate |= all.is_none();
        let candidates = if let Some(all) = all { all } else { self.samples(ty)? };
        let mut found = Vec::new();
        for &value in candidates.iter() {
            if self.apply(predicate, value)? == TRUE {
                found.push(value);
            }
        }
        self.approximate |= found.len() > 1;
        Ok(*found.first().ok_or(Error::Unspecified(head))?)
    }

    /// Whether two values of type `ty` are equal. Functions are, if they agree on all arguments.
    pub fn equal(&mut self, ty: Type, a: Value, b: Value) -> Result<bool> {
        if let Some(known) = self.compare(a, b)? {
            return Ok(known);
        }
        deep(|| {
            if let Some((from, to)) = ty.as_fun() {
                self.quantify(Quantifier::All, from, &mut |this, arg| {
                    let left = this.apply(a, arg)?;
                    let right = this.apply(b, arg)?;
                    this.equal(to, left, right)
                })
            } else if let Data::Built(position, xs) = self.values.data(a).clone()
                && let Data::Built(other, ys) = self.values.data(b).clone()
                && position == other
            {
                let types = self.field_types(ty, position)?;
                let fields = types.into_iter().zip(xs.iter().zip(ys.iter()));
                self.decide(Quantifier::All, fields, |this, (ty, (&x, &y))| this.equal(ty, x, y))
            } else {
                Ok(false)
            }
        })
    }

    /// Whether two values are equal, if that can be told without looking inside. A generic value
    /// differs from any older value, which is then noted in its assumption.
    fn compare(&mut self, a: Value, b: Value) -> Result<Option<bool>> {
        if a == b || (self.values.is_canonical(a) && self.values.is_canonical(b)) {
            return Ok(Some(a == b));
        }
        let level_of = |value| match self.values.data(value) {
            Data::Generic(level) => Some(*level),
            _ => None,
        };
        let (generic, other) = if level_of(a) > level_of(b) { (a, b) } else { (b, a) };
        let Some(level) = level_of(generic) else { return Ok(None) };
        if self.values.generic_level(other) >= Some(level) {
            return Err(self.inspected(other));
        }
        self.rely_on(level);
        if let Some(Assumption::Differs(compared)) = self.assumptions.get_mut(level)
            && !compared.contains(&other)
        {
            compared.push(other);
        }
        Ok(Some(false))
    }

    /// Applies a table with keys of type `from` to `arg`. `rest` is its value at all other keys.
    pub fn look_up(
        &mut self,
        from: Type,
        entries: &[(Value, Value)],
        rest: Option<Value>,
        arg: Value,
    ) -> Result<Value> {
        budget::spend(entries.len() as u64)?;
        for &(key, value) in entries {
            if self.equal(from, key, arg)? {
                return Ok(value);
            }
        }
        rest.ok_or_else(|| self.inspected(arg))
    }
}
