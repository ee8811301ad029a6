//! Terms for values, so that a failure can show them.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, Type, Var, builtin};

use super::state::Evaluator;
use super::value::{Data, TRUE, Value};
use crate::constants::{number_term, truth_term};

impl Evaluator {
    /// A term for `value`, unless it contains a function that is not stored as a table.
    pub fn reify(&self, ty: Type, value: Value) -> Option<Term> {
        let mut listed = self.domains.listed.get(&ty).into_iter().flatten();
        if let Some(&(_, term)) = listed.find(|(known, _)| *known == value) {
            return Some(term);
        }
        let term = || Ok::<_, irisrs_kernel::Error>(self.spell_out(ty, value));
        deep(term).ok().flatten()
    }

    fn spell_out(&self, ty: Type, value: Value) -> Option<Term> {
        match self.values.data(value) {
            Data::Truth(holds) => Some(truth_term(*holds)),
            Data::Number(number) => Some(number_term((**number).clone(), ty)),
            Data::Text(text) => Some(*text),
            Data::Built(position, fields) => {
                let head = *self.constructors(ty).ok()?.get(*position)?;
                if head.as_const() == self.scope.constant("set_of") {
                    return self.members(ty, fields[0]);
                }
                let types = head.ty().uncurry().0.into_iter();
                let fields = types.zip(fields.iter()).map(|(ty, &x)| self.reify(ty, x));
                head.apply(&fields.collect::<Option<Vec<_>>>()?).ok()
            }
            Data::Table(from, entries, rest) => {
                let x = Var::named("x", *from);
                let to = ty.as_fun()?.1;
                let rest = rest.or(entries.last().map(|&(_, last)| last))?;
                let mut body = self.reify(to, rest)?;
                for &(key, value) in entries.iter().rev().filter(|(_, value)| *value != rest) {
                    let test = Term::equals(Term::var(x), self.reify(*from, key)?).ok()?;
                    body = builtin().ite.apply(&[test, self.reify(to, value)?, body]).ok()?;
                }
                Term::lambda(&[x], body).ok()
            }
            Data::Closure(..) | Data::Partial(..) | Data::Generic(_) => None,
        }
    }

    /// A set of type `ty`, by its members.
    fn members(&self, ty: Type, predicate: Value) -> Option<Term> {
        let Data::Table(from, entries, _) = self.values.data(predicate) else { return None };
        let mut set = None;
        for &(key, _) in entries.iter().filter(|(_, holds)| *holds == TRUE) {
            let member = self.reify(*from, key)?;
            let one = self.scope.constant("set_singleton")?.apply(&[member]).ok()?;
            set = Some(match set {
                Some(others) => self.scope.constant("set_union")?.apply(&[others, one]).ok()?,
                None => one,
            });
        }
        set.or_else(|| self.scope.constant("set_empty")?.at(ty).ok())
    }
}
