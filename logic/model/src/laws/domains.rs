//! The values of finite types, and of types that are built from listed values.

use std::mem::replace;
use std::rc::Rc;

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Const, Origin, Term, Type, TypeView, View, builtin};

use super::state::{Evaluator, Outcome, Result, Stop};
use super::value::{Data, FALSE, TRUE, Value};
use super::{Error, MAX_VALUES};
use crate::constants::{constructor_at, specialise};

/// A function on a type with at most this many values is kept as a table.
const MAX_KEYS: usize = 256;

/// What an enumeration does at a type for which the user has listed values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Lists {
    /// It takes only the listed values.
    Use,
    /// It takes all values.
    Ignore,
}

/// Values of a type.
pub(super) struct Domain {
    pub values: Vec<Value>,
    /// Whether the type has no others.
    pub whole: bool,
}

/// Every way to pick one value from each column, or `None` if there are more than `limit` ways.
pub(super) fn picks(columns: &[&[Value]], limit: usize) -> Option<Vec<Vec<Value>>> {
    let count =
        columns.iter().try_fold(1_usize, |count, column| count.checked_mul(column.len()))?;
    if count > limit {
        return None;
    }
    let mut rows = vec![Vec::new()];
    for column in columns {
        let mut longer = Vec::new();
        for row in &rows {
            longer.extend(column.iter().map(|&value| [&row[..], &[value]].concat()));
        }
        rows = longer;
    }
    Some(rows)
}

impl Evaluator {
    /// Takes `elements` as the listed values of their types.
    pub fn list(&mut self, elements: &[Term]) -> Result<()> {
        for &element in elements {
            let value = self.eval(element, &mut Vec::new())?;
            let list = self.domains.listed.entry(element.ty()).or_default();
            if list.len() >= MAX_VALUES {
                return Err(Error::TooManyValues(element.ty()).into());
            }
            if list.iter().all(|(known, _)| *known != value) {
                list.push((value, element));
            }
        }
        Ok(())
    }

    /// The constructors of a datatype, or the function into a subtype, at the type `ty`.
    pub fn constructors(&self, ty: Type) -> irisrs_kernel::Result<Vec<Term>> {
        let TypeView::App(con, _) = ty.view() else { return Ok(Vec::new()) };
        let constants: Vec<Const> = if let Some(datatype) = con.datatype() {
            datatype.constructors().to_vec()
        } else {
            let abs = self.scope.constant(&format!("{}_abs", con.name()));
            abs.filter(|abs| abs.origin() == Origin::Abstraction(con)).into_iter().collect()
        };
        constants.into_iter().map(|constant| constructor_at(constant, ty)).collect()
    }

    /// The types of the fields of the constructor of `ty` at `position`.
    pub fn field_types(&self, ty: Type, position: usize) -> irisrs_kernel::Result<Vec<Type>> {
        let heads = self.constructors(ty)?;
        Ok(heads.get(position).map(|head| head.ty().uncurry().0).unwrap_or_default())
    }

    /// All values of `ty`, if there are few enough.
    pub fn all_values(&mut self, ty: Type) -> Result<Option<Rc<[Value]>>> {
        if let Some(known) = self.domains.complete.get(&ty) {
            return Ok(known.clone());
        }
        let all = match self.isolated(|this| this.enumerate(ty, Lists::Ignore, &mut Vec::new())) {
            Ok(Outcome { value: domain, .. }) => domain.whole.then(|| domain.values.into()),
            Err(Stop::Failed(Error::Infinite(_) | Error::TooManyValues(_))) => None,
            Err(stop) => return Err(stop),
        };
        self.domains.complete.insert(ty, all.clone());
        Ok(all)
    }

    /// The values of `ty`. `around` has the types whose enumeration has led here: a type that is
    /// among them is recursive, and so taken to be infinite.
    pub fn enumerate(&mut self, ty: Type, lists: Lists, around: &mut Vec<Type>) -> Result<Domain> {
        if let Some(list) = self.domains.listed.get(&ty)
            && lists == Lists::Use
        {
            let values = list.iter().map(|&(value, _)| value).collect();
            return Ok(Domain { values, whole: false });
        }
        if ty == builtin().prop {
            return Ok(Domain { values: vec![FALSE, TRUE], whole: true });
        }
        if around.contains(&ty) {
            return Err(Error::Infinite(ty).into());
        }
        around.push(ty);
        let domain = deep(|| match ty.as_fun() {
            Some((from, to)) => {
                let keys = self.enumerate(from, lists, around)?;
                let results = self.enumerate(to, lists, around)?;
                let values = self.tables(ty, &keys, &results.values, MAX_VALUES)?;
                Ok(Domain { values, whole: keys.whole && results.whole })
            }
            None => self.constructed(ty, lists, around),
        });
        around.pop();
        domain
    }

    /// The values of a datatype or a subtype.
    fn constructed(&mut self, ty: Type, lists: Lists, around: &mut Vec<Type>) -> Result<Domain> {
        let heads = self.constructors(ty)?;
        let mut all = Domain { values: Vec::new(), whole: true };
        if heads.is_empty() {
            return Err(Error::Infinite(ty).into());
        }
        for (position, &head) in heads.iter().enumerate() {
            let mut fields = Vec::new();
            for field in head.ty().uncurry().0 {
                fields.push(self.enumerate(field, lists, around).map_err(|stop| match stop {
                    Stop::Failed(Error::TooManyValues(_)) => Error::TooManyValues(ty).into(),
                    stop => stop,
                })?);
            }
            all.whole &= fields.iter().all(|field| field.whole);
            let columns: Vec<&[Value]> = fields.iter().map(|field| &field.values[..]).collect();
            let rows = picks(&columns, MAX_VALUES - all.values.len());
            for row in rows.ok_or(Error::TooManyValues(ty))? {
                let admitted = self.admits(head, &row)?;
                all.whole &= !admitted.approximate;
                if admitted.value {
                    all.values.push(self.values.make(Data::Built(position, row.into()))?);
                }
            }
        }
        Ok(all)
    }

    /// The functions of type `ty` that map `keys` to `results`. At all other keys they give a
    /// default: `False`, 0, or the first constructor without fields.
    pub fn tables(
        &mut self,
        ty: Type,
        keys: &Domain,
        results: &[Value],
        limit: usize,
    ) -> Result<Vec<Value>> {
        let Some((from, to)) = ty.as_fun() else { return Ok(Vec::new()) };
        let rest = match self.constructors(to)?.iter().position(|head| head.ty() == to) {
            _ if keys.whole => None,
            _ if to == builtin().prop => Some(FALSE),
            _ if to == builtin().nat || to == builtin().int => Some(self.values.number(0)?),
            Some(position) => Some(self.values.make(Data::Built(position, Rc::default()))?),
            None => return Err(Error::Infinite(ty).into()),
        };
        let rows = picks(&vec![results; keys.values.len()], limit);
        let table = |row: Vec<Value>| {
            let entries = keys.values.iter().copied().zip(row).collect();
            Ok(self.values.make(Data::Table(from, entries, rest))?)
        };
        rows.ok_or(Error::TooManyValues(ty))?.into_iter().map(table).collect()
    }

    /// Whether the constructor `head` accepts these fields. Only the function into a subtype
    /// refuses any.
    pub fn admits(&mut self, head: Term, fields: &[Value]) -> Result<Outcome<bool>> {
        let Some(Origin::Abstraction(con)) = head.as_const().map(Const::origin) else {
            return Ok(Outcome { value: true, approximate: false });
        };
        // This law says `∀ x, φ x ↔ rep (abs x) = x`, where `φ` is the subtype's predicate.
        let law = self.scope.fact(&format!("{}_rep_abs", con.name()));
        let law = law.ok_or(Error::Undefined(head))?.theorem.conclusion();
        let law = specialise(law, head)?;
        let condition = match law.as_forall().map(Term::view) {
            Some(View::Lam(_, _, body)) => body.as_eq().map(|(condition, _)| condition),
            _ => None,
        };
        let condition = condition.ok_or(Error::Undefined(head))?;
        self.check(condition, &mut fields.to_vec())
    }

    /// The element of a subtype that the function `head` makes from `value`, which has type `ty`.
    /// The subtype's predicate gets only a quick check, without samples, and `value` is refused
    /// only if it certainly fails.
    pub fn subtype_element(&mut self, head: Term, ty: Type, value: Value) -> Result<Value> {
        let value = self.tabulated(ty, value)?;
        let used_samples = replace(&mut self.uses_samples, false);
        let remembered = replace(&mut self.remembers_approximations, false);
        let admitted = self.admits(head, &[value]);
        self.uses_samples = used_samples;
        self.remembers_approximations = remembered;
        if admitted?.is_certainly(false) {
            return Err(Error::Unspecified(head).into());
        }
        Ok(self.values.make(Data::Built(0, [value].into()))?)
    }

    /// A function as a table, if it is on a small type. Any other value stays as it is.
    pub fn tabulated(&mut self, ty: Type, value: Value) -> Result<Value> {
        let Some((from, to)) = ty.as_fun() else { return Ok(value) };
        let Some(keys) = self.all_values(from)?.filter(|keys| keys.len() <= MAX_KEYS) else {
            return Ok(value);
        };
        if to.as_fun().is_some() || self.values.generic_level(value).is_some() {
            return Ok(value);
        }
        let entries = keys.iter().map(|&key| Ok((key, self.apply(value, key)?)));
        let entries = entries.collect::<Result<_>>()?;
        Ok(self.values.make(Data::Table(from, entries, None))?)
    }
}
