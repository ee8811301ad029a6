//! From values back to terms.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, Type, builtin};

use super::{Error, Evaluator, Kind, Result, Value};
use crate::constants::{constructor_at, number_term, truth_term};

impl Evaluator {
    /// The term of type `ty` that `value` is.
    pub(crate) fn reify(&mut self, value: Value, ty: Type) -> Result<Term> {
        if ty == builtin().prop {
            return Ok(truth_term(value == Value::TRUE));
        } else if ty == builtin().int || ty == builtin().nat {
            return Ok(number_term(self.number(value), ty));
        } else if let Some(&known) = self.reified.get(&(value, ty)) {
            return Ok(known);
        }
        let mut term = match self.kinds[self.heap.tag(value).index()] {
            Kind::Text(text) => return Ok(text),
            Kind::Constructor(constructor, _) => constructor_at(constructor, ty)?,
            Kind::Closure(_) | Kind::Reserved => return Err(Error::Function.into()),
        };
        let fields = self.heap.fields(value).to_vec();
        let (field_types, _) = term.ty().uncurry();
        for (field, ty) in fields.into_iter().zip(field_types) {
            term = term.app(deep(|| self.reify(field, ty))?)?;
        }
        self.reified.insert((value, ty), term);
        Ok(term)
    }
}
