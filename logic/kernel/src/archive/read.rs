//! The reading half of the archive. Each method reads what its namesake in the writer wrote.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use num_bigint::{BigInt, BigUint};

use super::Known;
use crate::budget::deep;
use crate::define::plain::{subtype_constructor, subtype_functions};
use crate::trust::Trust;
use crate::{Axiom, Const, ConstructorSpec, Datatype, DatatypeSpec, Error, FunctionSpec, Name};
use crate::{PredicateSpec, Result, Term, Theorem, Type, TypeCon, TypeVar, TypeView, Var};
use crate::{builtin, define, define_inductive, define_recursive};

/// A place in an archive to read from. Its clones share the items that have been read.
#[derive(Clone)]
pub struct Reader {
    archive: Arc<Archive>,
    place: usize,
    /// The place at which it must stop.
    limit: usize,
}

struct Archive {
    bytes: Vec<u8>,
    names: Items<Name>,
    types: Items<Type>,
    cons: Items<TypeCon>,
    constants: Items<Const>,
    terms: Items<Term>,
    axioms: Items<Axiom>,
}

/// The items of one kind: those that are known, and by their places, those read, with their ends.
struct Items<T> {
    known: Vec<T>,
    read: Mutex<HashMap<usize, (T, usize)>>,
}

impl<T> Items<T> {
    fn after(known: Vec<T>) -> Self {
        Items { known, read: Mutex::default() }
    }

    fn read(&self) -> MutexGuard<'_, HashMap<usize, (T, usize)>> {
        self.read.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

const DAMAGED: Error = Error::DamagedArchive;

impl Reader {
    /// A reader of `bytes`, which the caller knows to come unchanged from a writer.
    pub fn trusting(bytes: &[u8]) -> Reader {
        Reader::trusting_after(Known::default(), bytes.to_vec())
    }

    /// As [`Reader::trusting`], where the caller also knows that the writer was given `known`.
    pub fn trusting_after(known: Known, bytes: Vec<u8>) -> Reader {
        let archive = Archive {
            bytes,
            names: Items::after(Vec::new()),
            types: Items::after(Vec::new()),
            terms: Items::after(Vec::new()),
            cons: Items::after(known.cons()),
            constants: Items::after(known.constants),
            axioms: Items::after(known.axioms),
        };
        Reader { place: 0, limit: archive.bytes.len(), archive: Arc::new(archive) }
    }

    fn take(&mut self, length: usize) -> Result<&[u8]> {
        let rest = self.archive.bytes.get(self.place..self.limit).ok_or(DAMAGED)?;
        let taken = rest.get(..length).ok_or(DAMAGED)?;
        self.place += length;
        Ok(taken)
    }

    /// Passes over what was set aside, and gives a reader of it.
    pub fn aside(&mut self) -> Result<Reader> {
        let end = u32::from_le_bytes(self.take(4)?.try_into().or(Err(DAMAGED))?) as usize;
        let reader = Reader { limit: end, ..self.clone() };
        self.take(end.checked_sub(self.place).ok_or(DAMAGED)?)?;
        Ok(reader)
    }

    /// Reads a number.
    pub fn number(&mut self) -> Result<usize> {
        let mut number = 0;
        for shift in (0..usize::BITS).step_by(7) {
            let byte = self.take(1)?[0];
            number |= usize::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Ok(number);
            }
        }
        Err(DAMAGED)
    }

    fn index(&mut self) -> Result<u32> {
        u32::try_from(self.number()?).map_err(|_| DAMAGED)
    }

    /// Reads a position, and gives that one of `items`.
    fn pick<T: Copy>(&mut self, items: &[T]) -> Result<T> {
        items.get(self.number()?).copied().ok_or(DAMAGED)
    }

    /// Reads a flag.
    pub fn flag(&mut self) -> Result<bool> {
        self.pick(&[false, true])
    }

    fn raw(&mut self) -> Result<&[u8]> {
        let length = self.number()?;
        self.take(length)
    }

    /// Reads a string.
    pub fn string(&mut self) -> Result<&str> {
        std::str::from_utf8(self.raw()?).map_err(|_| DAMAGED)
    }

    /// Reads a sequence.
    pub fn list<T>(&mut self, mut read: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        (0..self.number()?).map(|_| read(self)).collect()
    }

    fn shared<T: Copy>(
        &mut self,
        items: impl Fn(&Archive) -> &Items<T>,
        read: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let (before, number) = (self.place, self.number()?);
        let known = &items(&self.archive).known;
        // An item that is referred to ends before the reference, so that none is a part of itself.
        let (place, limit) = match number {
            0 => (self.place, self.limit),
            _ if number <= known.len() => return Ok(known[number - 1]),
            _ => (number - known.len(), before),
        };
        let found = items(&self.archive).read().get(&place).copied();
        let (item, end) = match found {
            Some(found) => found,
            None => {
                let outer = (self.place, self.limit);
                (self.place, self.limit) = (place, limit);
                let entry = (deep(|| read(self))?, self.place);
                (self.place, self.limit) = outer;
                items(&self.archive).read().insert(place, entry);
                entry
            }
        };
        if number == 0 {
            self.place = end;
        }
        Ok(item)
    }

    /// Reads a name.
    pub fn name(&mut self) -> Result<Name> {
        self.shared(|all| &all.names, |r| Ok(Name::new(r.string()?)))
    }

    /// Reads a type variable.
    pub fn type_var(&mut self) -> Result<TypeVar> {
        let (name, index) = (self.name()?, self.index()?);
        Ok(TypeVar { name, index, meta: self.flag()?, small: self.flag()? })
    }

    /// Reads a variable.
    pub fn var(&mut self) -> Result<Var> {
        Ok(Var { name: self.name()?, index: self.index()?, meta: self.flag()?, ty: self.ty()? })
    }

    /// Reads a type.
    pub fn ty(&mut self) -> Result<Type> {
        let read = |r: &mut Self| match r.number()? {
            0 => Ok(Type::var(r.type_var()?)),
            1 => Ok(Type::fun(r.ty()?, r.ty()?)),
            2 => Type::apply(r.type_con()?, &r.list(Self::ty)?),
            _ => Err(DAMAGED),
        };
        self.shared(|all| &all.types, read)
    }

    /// Reads a type constructor.
    pub fn type_con(&mut self) -> Result<TypeCon> {
        let read = |r: &mut Self| {
            let (name, params) = (r.name()?, r.list(Self::type_var)?);
            match r.number()? {
                0 => primitive_type(name).ok_or(DAMAGED),
                1 => {
                    let group = Datatype::define(&params, r.list(Self::datatype_spec)?)?;
                    Ok(r.pick(&group)?.con())
                }
                2 => subtype_constructor(name, &params, r.term()?),
                _ => Err(DAMAGED),
            }
        };
        self.shared(|all| &all.cons, read)
    }

    fn datatype_spec(&mut self) -> Result<DatatypeSpec> {
        let constructor = |r: &mut Self| {
            Ok(ConstructorSpec { name: r.name()?, fields: r.list(|r| Ok((r.name()?, r.ty()?)))? })
        };
        let (name, placeholder) = (self.name()?, self.type_var()?);
        Ok(DatatypeSpec { name, placeholder, constructors: self.list(constructor)? })
    }

    fn datatype(&mut self) -> Result<Datatype> {
        self.type_con()?.datatype().ok_or(DAMAGED)
    }

    /// Reads a constant.
    pub fn constant(&mut self) -> Result<Const> {
        self.shared(|all| &all.constants, Self::definition)
    }

    fn definition(&mut self) -> Result<Const> {
        match self.number()? {
            0 => Ok(Const::primitive(self.name()?, self.ty()?)),
            1 => define(self.name()?, self.term()?),
            2 => {
                let group = define_recursive(self.list(|r| {
                    let (name, placeholder, body) = (r.name()?, r.var()?, r.term()?);
                    Ok(FunctionSpec { name, placeholder, body, decreasing: r.number()? })
                })?)?;
                self.pick(&group)
            }
            3 => {
                let params = self.list(Self::var)?;
                let specs = self.list(|r| {
                    let (name, placeholder) = (r.name()?, r.var()?);
                    let rules = r.list(|r| Ok((r.name()?, r.term()?)))?;
                    Ok(PredicateSpec { name, placeholder, rules })
                })?;
                Ok(self.pick(&define_inductive(&params, specs)?)?.constant())
            }
            4 => {
                let datatype = self.datatype()?;
                self.pick(datatype.constructors())
            }
            5 => Ok(self.datatype()?.case()),
            6 => Ok(subtype_functions(self.type_con()?)?.0),
            7 => Ok(subtype_functions(self.type_con()?)?.1),
            _ => Err(DAMAGED),
        }
    }

    /// Reads a term.
    pub fn term(&mut self) -> Result<Term> {
        let read = |r: &mut Self| match r.number()? {
            0 => r.term()?.app(r.term()?),
            1 => Term::bind(r.name()?, r.ty()?, r.term()?),
            2 => Term::bound(r.index()?, r.ty()?),
            3 => Ok(Term::var(r.var()?)),
            4 => r.constant()?.at(r.ty()?),
            5 => Ok(Term::nat(BigUint::from_bytes_le(r.raw()?))),
            6 => Ok(Term::int(BigInt::from_signed_bytes_le(r.raw()?))),
            7 => Ok(Term::string(r.string()?)),
            _ => Err(DAMAGED),
        };
        self.shared(|all| &all.terms, read)
    }

    /// Reads a theorem, and takes it on trust.
    pub fn theorem(&mut self) -> Result<Theorem> {
        let (hypotheses, conclusion) = (self.list(Self::term)?, self.term()?);
        let axiom = |r: &mut Self| Ok(Axiom { name: r.name()?, statement: r.term()? });
        let axioms = self.list(|r| r.shared(|all| &all.axioms, axiom))?;
        Theorem::new(hypotheses, conclusion, Trust::of(&axioms))
    }
}

fn primitive_type(name: Name) -> Option<TypeCon> {
    builtin().types().into_iter().find_map(|ty| match ty.view() {
        TypeView::App(con, _) if con.name() == name => Some(con),
        _ => None,
    })
}
