//! From values back to terms.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, Type, builtin};

use super::{Error, Evaluator, Kind, Result, Value};

impl Evaluator {
    /// The term of type `ty` that `value` is.
    pub(crate) fn reify(&mut self, value: Value, ty: Type) -> Result<Term> {
        let k = builtin();
        if ty == k.prop {
            return Ok(if value == Value::TRUE { k.truth } else { k.falsity }.generic());
        } else if ty == k.int {
            return Ok(Term::int(self.number(value)));
        } else if ty == k.nat {
            return Ok(Term::nat(self.number(value).into_parts().1));
        } else if let Some(&known) = self.reified.get(&(value, ty)) {
            return Ok(known);
        }
        let mut term = match self.kinds[self.heap.tag(value).index()] {
            Kind::Text(text) => return Ok(text),
            Kind::Constructor(constructor, _) => {
                let mut types = Vec::new();
                constructor.ty().uncurry().1.matches(ty, &mut types);
                constructor.generic().instantiate_types(&types)?
            }
            Kind::Closure(_) | Kind::Reserved => return Err(Error::Function.into()),
        };
        for (field, ty) in self.heap.fields(value).to_vec().into_iter().zip(term.ty().uncurry().0) {
            term = term.app(deep(|| self.reify(field, ty))?)?;
        }
        self.reified.insert((value, ty), term);
        Ok(term)
    }
}
