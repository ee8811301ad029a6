//! What a term denotes, and the values that stand for algebras and languages.

use std::rc::Rc;

use irisrs_kernel::{Type, TypeView};

use super::{Error, Result};
use crate::finite::{Algebra, Assertion, Indices, Language, Model, Step};

/// All values of a type.
pub(crate) type Domain = Rc<[Value]>;

/// A value. Functions are tables, so `==` is the equality of the logic.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Value {
    Truth(bool),
    /// A number, or an element of a type that has no other structure.
    Number(usize),
    Assertion(Rc<Assertion>),
    /// A constructor, by its position, and its fields.
    Data(usize, Rc<[Value]>),
    /// All arguments, and the result for each.
    Function(Domain, Rc<[Value]>),
}

/// The positions of the constructors of `option`.
const SOME: usize = 0;
const NONE: usize = 1;

/// The numbers less than `size`.
pub(crate) fn numbers(size: usize) -> Domain {
    (0..size).map(Value::Number).collect()
}

/// The types of the fields of each constructor, if `ty` is a datatype of the rules. None of
/// those is recursive.
pub(crate) fn constructors(ty: Type) -> Option<Vec<Vec<Type>>> {
    let TypeView::App(_, args) = ty.view() else { return None };
    let datatype = ty.datatype().filter(|known| irisrs_rules::datatypes().contains(known))?;
    let params = datatype.con().params();
    let argument = |var| Some(args[params.iter().position(|&param| param == var)?]);
    let constructors = datatype.spec().constructors.iter();
    constructors
        .map(|c| c.fields.iter().map(|(_, field)| field.substitute(&argument).ok()).collect())
        .collect()
}

impl From<Assertion> for Value {
    fn from(assertion: Assertion) -> Value {
        Value::Assertion(Rc::new(assertion))
    }
}

impl Value {
    /// The function that takes the argument at each position to `result` of that position.
    pub(crate) fn table(domain: &Domain, result: impl FnMut(usize) -> Value) -> Value {
        Value::Function(domain.clone(), (0..domain.len()).map(result).collect())
    }

    fn option(number: Option<usize>) -> Value {
        if let Some(number) = number {
            Value::Data(SOME, Rc::new([Value::Number(number)]))
        } else {
            Value::Data(NONE, Rc::new([]))
        }
    }

    /// The `cmra` record of `algebra`, at the indices up to `depth`.
    pub(crate) fn algebra(algebra: &Algebra, depth: usize) -> Value {
        let indices = numbers(depth + 1);
        let all = numbers(algebra.size());
        let relation = |table: &[Vec<Indices>]| {
            let row = |n, x: usize| Value::table(&all, |y| Value::Truth(table[x][y].has(n)));
            Value::table(&indices, |n| Value::table(&all, |x| row(n, x)))
        };
        let fields = [
            relation(&algebra.dist),
            Value::table(&indices, |n| {
                Value::table(&all, |x| Value::Truth(algebra.valid[x].has(n)))
            }),
            Value::table(&all, |x| Value::option(algebra.core[x])),
            Value::table(&all, |x| Value::table(&all, |y| Value::Number(algebra.op[x][y]))),
            relation(&algebra.step),
        ];
        Value::Data(0, Rc::new(fields))
    }

    /// The `language` record of `language`, with this expression for each value.
    pub(crate) fn language(language: &Language, of_val: &[usize]) -> Value {
        let size = language.to_val.len();
        let exprs = numbers(size);
        let states = numbers(language.state_interp.len());
        let forks: Domain = (0..=size).map(|e| Value::option((e < size).then_some(e))).collect();
        let never = Value::table(&forks, |_| Value::Truth(false));
        let between = |from, to| {
            if !language.steps.iter().any(|step| (step.from, step.to) == (from, to)) {
                return never.clone();
            }
            Value::table(&forks, |e| {
                let forked = (e < size).then_some(e);
                Value::Truth(language.steps.contains(&Step { from, to, forked }))
            })
        };
        let configurations = |result: &dyn Fn((usize, usize)) -> Value| {
            Value::table(&exprs, |e| Value::table(&states, |state| result((e, state))))
        };
        let fields = [
            Value::table(&numbers(of_val.len()), |v| Value::Number(of_val[v])),
            Value::table(&exprs, |e| Value::option(language.to_val[e])),
            configurations(&|from| configurations(&|to| between(from, to))),
            Value::table(&states, |state| language.state_interp[state].clone().into()),
        ];
        Value::Data(0, Rc::new(fields))
    }

    /// The language that a `language` record over numbered types stands for.
    pub(crate) fn as_language(&self) -> Language {
        fn configurations(table: &Value) -> impl Iterator<Item = ((usize, usize), &Value)> {
            table.parts().iter().enumerate().flat_map(|(e, row)| {
                row.parts().iter().enumerate().map(move |(state, result)| ((e, state), result))
            })
        }
        let fields = self.parts();
        let mut steps = Vec::new();
        let to_val = fields[1].parts().iter().map(|v| v.parts().first().map(Value::number));
        let to_val: Vec<Option<usize>> = to_val.collect();
        for (from, targets) in configurations(&fields[2]) {
            for (to, forks) in configurations(targets) {
                let taken = forks.parts().iter().enumerate().filter(|(_, step)| step.truth());
                let forked = taken.map(|(e, _)| (e < to_val.len()).then_some(e));
                steps.extend(forked.map(|forked| Step { from, to, forked }));
            }
        }
        let state_interp = fields[3].parts().iter().map(|p| p.assertion().clone()).collect();
        Language { to_val, state_interp, steps }
    }

    /// Whether it is a copy of `other`. That implies `==`, and takes no time.
    pub(crate) fn is(&self, other: &Value) -> bool {
        match (self, other) {
            (Value::Data(i, xs), Value::Data(j, ys)) => i == j && Rc::ptr_eq(xs, ys),
            (Value::Function(_, xs), Value::Function(_, ys)) => Rc::ptr_eq(xs, ys),
            _ => self == other,
        }
    }

    /// The fields of a constructor, or the results of a function.
    pub(crate) fn parts(&self) -> &[Value] {
        match self {
            Value::Data(_, parts) | Value::Function(_, parts) => parts,
            _ => &[],
        }
    }

    /// The result of this function for `argument`.
    pub(crate) fn apply(&self, argument: &Value) -> Result<&Value> {
        let Value::Function(domain, results) = self else { unreachable!("terms are well typed") };
        // In most domains, a number stands at its own position.
        if let Value::Number(at) = *argument
            && matches!(domain.get(at), Some(&Value::Number(key)) if key == at)
        {
            return Ok(&results[at]);
        }
        let Some(at) = domain.iter().position(|key| key == argument) else {
            return Err(Error::Outside);
        };
        Ok(&results[at])
    }

    pub(crate) fn truth(&self) -> bool {
        matches!(self, Value::Truth(true))
    }

    pub(crate) fn number(&self) -> usize {
        let Value::Number(number) = self else { unreachable!("terms are well typed") };
        *number
    }

    pub(crate) fn assertion(&self) -> &Assertion {
        let Value::Assertion(assertion) = self else { unreachable!("terms are well typed") };
        assertion
    }

    /// The `n` with `self ≡ₙ other`: pointwise on functions, and discrete on all but assertions.
    pub(crate) fn dist(&self, other: &Value) -> Indices {
        match (self, other) {
            (Value::Assertion(p), Value::Assertion(q)) => p.dist(q),
            (Value::Function(_, xs), Value::Function(_, ys)) => {
                xs.iter().zip(ys.iter()).fold(Indices::ALWAYS, |all, (x, y)| all.and(x.dist(y)))
            }
            _ => Indices::when(self == other),
        }
    }

    /// This assertion, or table of assertions, with `change` applied to each.
    pub(crate) fn map(&self, change: &mut impl FnMut(&Assertion) -> Assertion) -> Value {
        match self {
            Value::Assertion(p) => change(p).into(),
            Value::Function(domain, results) => Value::table(domain, |at| results[at].map(change)),
            _ => self.clone(),
        }
    }

    /// This value of type `ty` as text. An assertion is shown as the worlds that generate it, and
    /// a predicate as the arguments that satisfy it.
    pub(crate) fn show(&self, ty: Type, model: &Model) -> String {
        let braced = |items: Vec<String>| format!("{{{}}}", items.join(", "));
        match self {
            Value::Truth(truth) => truth.to_string(),
            Value::Number(number) => number.to_string(),
            Value::Assertion(p) => {
                let worlds = model.generators(p).into_iter().map(|world| model.show(world));
                format!("↑{}", braced(worlds.collect()))
            }
            Value::Data(position, fields) => {
                let name =
                    ty.datatype().map_or("", |known| known.constructors()[*position].name().base());
                let types = constructors(ty).map(|mut all| all.swap_remove(*position));
                let fields = fields.iter().zip(types.unwrap_or_default());
                fields
                    .fold(name.to_owned(), |text, (field, ty)| text + " " + &field.show(ty, model))
            }
            Value::Function(domain, results) => {
                let (from, to) = ty.as_fun().unwrap_or((ty, ty));
                let entries = domain.iter().zip(results.iter()).filter(|(_, y)| !y.is_empty());
                let shown = entries.map(|(x, y)| match y {
                    Value::Truth(_) => x.show(from, model),
                    _ => format!("{} ↦ {}", x.show(from, model), y.show(to, model)),
                });
                braced(shown.collect())
            }
        }
    }

    /// Whether it is false, or a relation that holds of nothing.
    fn is_empty(&self) -> bool {
        match self {
            Value::Function(_, results) => results.iter().all(Value::is_empty),
            _ => *self == Value::Truth(false),
        }
    }
}
