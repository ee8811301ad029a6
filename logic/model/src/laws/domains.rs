//! The values of finite types, and of types that are built from listed values.

use std::rc::Rc;

use hashbrown::HashMap;
use irisrs_kernel::budget::deep;
use irisrs_kernel::{Const, Origin, Term, Type, TypeView, View, builtin};

use super::evaluate::{Evaluator, Result, Stop, first_argument, types_at};
use super::value::{Data, FALSE, TRUE, Value};
use super::{Error, MAX_VALUES};

/// A function on a type with at most this many values is kept as a table.
const MAX_KEYS: usize = 256;

#[derive(Default)]
pub(super) struct Domains {
    /// The values that the user has listed, each with the term for it.
    pub listed: HashMap<Type, Vec<(Value, Term)>>,
    /// Values that the statement mentions, and their parts.
    pub mentioned: Vec<(Type, Value)>,
    /// The values of the instance that is being tried, which make the likeliest witnesses.
    pub current: Vec<(Type, Value)>,
    pub samples: HashMap<Type, Rc<[Value]>>,
    /// Whether quantifiers over infinite types go without samples.
    pub hasty: bool,
    wholes: HashMap<Type, Option<Rc<[Value]>>>,
}

impl Domains {
    pub fn at_hand(&self, ty: Type) -> impl Iterator<Item = Value> {
        self.current.iter().filter(move |(own, _)| *own == ty).map(|&(_, value)| value)
    }
}

/// Values of a type.
pub(super) struct Domain {
    pub values: Vec<Value>,
    /// Whether they are all.
    pub whole: bool,
}

/// Every way to pick one value from each column, unless there are more than `limit`.
pub(super) fn picks(columns: &[&[Value]], limit: usize) -> Option<Vec<Vec<Value>>> {
    let count = |count: usize, column: &&[Value]| count.checked_mul(column.len());
    columns.iter().try_fold(1, count).filter(|&count| count <= limit)?;
    Some(columns.iter().fold(vec![Vec::new()], |rows, column| {
        let longer = |row: &Vec<Value>, value| [&row[..], &[value]].concat();
        rows.iter().flat_map(|row| column.iter().map(move |&value| longer(row, value))).collect()
    }))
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
        let TypeView::App(con, args) = ty.view() else { return Ok(Vec::new()) };
        let types: Vec<_> = con.params().iter().copied().zip(args.iter().copied()).collect();
        let constants: Vec<Const> = match con.datatype() {
            Some(datatype) => datatype.constructors().to_vec(),
            None => {
                let abs = self.scope.constant(&format!("{}_abs", con.name()));
                abs.filter(|abs| abs.origin() == Origin::Abstraction(con)).into_iter().collect()
            }
        };
        constants.into_iter().map(|constant| constant.generic().instantiate_types(&types)).collect()
    }

    pub fn field_types(&self, ty: Type, position: usize) -> irisrs_kernel::Result<Vec<Type>> {
        let heads = self.constructors(ty)?;
        Ok(heads.get(position).map(|head| head.ty().uncurry().0).unwrap_or_default())
    }

    /// All values of `ty`, if there are few enough.
    pub fn whole(&mut self, ty: Type) -> Result<Option<Rc<[Value]>>> {
        if let Some(known) = self.domains.wholes.get(&ty) {
            return Ok(known.clone());
        }
        let all = match self.apart(|this| this.enumerate(ty, false, &mut Vec::new())) {
            Ok((domain, _)) => domain.whole.then(|| domain.values.into()),
            Err(Stop::Failed(Error::Infinite(_) | Error::TooManyValues(_))) => None,
            Err(stop) => return Err(stop),
        };
        self.domains.wholes.insert(ty, all.clone());
        Ok(all)
    }

    /// The values of `ty`, which is part of the types `around`. If `listed`, a type that has a
    /// list has only those.
    pub fn enumerate(&mut self, ty: Type, listed: bool, around: &mut Vec<Type>) -> Result<Domain> {
        if let Some(list) = self.domains.listed.get(&ty).filter(|_| listed) {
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
                let keys = self.enumerate(from, listed, around)?;
                let results = self.enumerate(to, listed, around)?;
                let values = self.tables(ty, &keys, &results.values, MAX_VALUES)?;
                Ok(Domain { values, whole: keys.whole && results.whole })
            }
            None => self.constructed(ty, listed, around),
        });
        around.pop();
        domain
    }

    fn constructed(&mut self, ty: Type, listed: bool, around: &mut Vec<Type>) -> Result<Domain> {
        let (heads, mut all) = (self.constructors(ty)?, Domain { values: Vec::new(), whole: true });
        if heads.is_empty() {
            return Err(Error::Infinite(ty).into());
        }
        for (position, &head) in heads.iter().enumerate() {
            let mut fields = Vec::new();
            for field in head.ty().uncurry().0 {
                fields.push(self.enumerate(field, listed, around).map_err(|stop| match stop {
                    Stop::Failed(Error::TooManyValues(_)) => Error::TooManyValues(ty).into(),
                    stop => stop,
                })?);
            }
            all.whole &= fields.iter().all(|field| field.whole);
            let columns: Vec<&[Value]> = fields.iter().map(|field| &field.values[..]).collect();
            let rows = picks(&columns, MAX_VALUES - all.values.len());
            for row in rows.ok_or(Error::TooManyValues(ty))? {
                let (admitted, doubt) = self.admits(head, &row)?;
                all.whole &= !doubt;
                if admitted {
                    all.values.push(self.values.make(Data::Built(position, row.into()))?);
                }
            }
        }
        Ok(all)
    }

    /// The functions of type `ty` from `keys` to `results`, which are blank at all other keys.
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

    /// Whether a constructor takes these fields, and whether that is doubtful. Only the function
    /// into a subtype refuses any.
    pub fn admits(&mut self, head: Term, fields: &[Value]) -> Result<(bool, bool)> {
        let Some(abs) = head.as_const() else { return Ok((true, false)) };
        let Origin::Abstraction(con) = abs.origin() else { return Ok((true, false)) };
        // It says `∀ x, φ x ↔ rep (abs x) = x`.
        let law = self.scope.fact(&format!("{}_rep_abs", con.name()));
        let law = law.ok_or(Error::Undefined(head))?.theorem.conclusion();
        let law = law.instantiate_types(&types_at(abs, head))?;
        let condition = match law.as_forall().map(Term::view) {
            Some(View::Lam(_, _, body)) => body.as_eq().map(|(condition, _)| condition),
            _ => None,
        };
        let condition = condition.ok_or(Error::Undefined(head))?;
        self.apart(|this| Ok(this.eval(condition, &mut fields.to_vec())? == TRUE))
    }

    /// The element of a subtype that stands for `value`. That it may is taken on trust, unless
    /// the opposite shows without any samples.
    pub fn abstracted(&mut self, head: Term, value: Value) -> Result<Value> {
        let value = self.tabulated(first_argument(head), value)?;
        let outer = (self.domains.hasty, self.rethinks);
        (self.domains.hasty, self.rethinks) = (true, true);
        let admitted = self.admits(head, &[value]);
        (self.domains.hasty, self.rethinks) = outer;
        if admitted? == (false, false) {
            return Err(Error::Unspecified(head).into());
        }
        Ok(self.values.make(Data::Built(0, [value].into()))?)
    }

    /// A function as a table, if it is on a small type. Any other value stays as it is.
    pub fn tabulated(&mut self, ty: Type, value: Value) -> Result<Value> {
        let Some((from, to)) = ty.as_fun() else { return Ok(value) };
        let Some(keys) = self.whole(from)?.filter(|keys| keys.len() <= MAX_KEYS) else {
            return Ok(value);
        };
        if to.as_fun().is_some() || self.values.generic(value).is_some() {
            return Ok(value);
        }
        let entries = keys.iter().map(|&key| Ok((key, self.apply(value, key)?)));
        let entries = entries.collect::<Result<_>>()?;
        Ok(self.values.make(Data::Table(from, entries, None))?)
    }
}
