//! The writing half of the archive. Each method has a namesake in the reader.

use std::hash::Hash;

use hashbrown::HashMap;

use super::Known;
use crate::budget::{deep, unmetered};
use crate::types::TypeOrigin;
use crate::{Axiom, Const, Datatype, Error, Literal, Name, Origin, Term, Theorem};
use crate::{Type, TypeCon, TypeVar, TypeView, Var, View};

/// Writes an archive.
#[derive(Default)]
pub struct Writer {
    bytes: Vec<u8>,
    too_deep: bool,
    names: Written<Name>,
    types: Written<Type>,
    cons: Written<TypeCon>,
    constants: Written<Const>,
    terms: Written<usize>,
    axioms: Written<Axiom>,
}

/// The numbers of the items of one kind. Those that the reader knows count from 1, and the number
/// of any other is their count plus its place in the archive.
struct Written<K> {
    known: usize,
    numbers: HashMap<K, usize>,
}

impl<K> Default for Written<K> {
    fn default() -> Self {
        Written { known: 0, numbers: HashMap::new() }
    }
}

impl<K: Copy + Eq + Hash> Written<K> {
    fn after(known: &[K]) -> Self {
        Written { known: known.len(), numbers: known.iter().copied().zip(1..).collect() }
    }
}

impl Writer {
    /// Runs `write`, and gives all that it wrote.
    pub fn archive(write: impl FnOnce(&mut Writer)) -> Result<Vec<u8>, Error> {
        Writer::archive_after(&Known::default(), write)
    }

    /// As [`Writer::archive`], without what is `known`, which the reader must be given.
    pub fn archive_after(known: &Known, write: impl FnOnce(&mut Writer)) -> Result<Vec<u8>, Error> {
        let mut writer = Writer {
            constants: Written::after(&known.constants),
            cons: Written::after(&known.cons()),
            axioms: Written::after(&known.axioms),
            ..Writer::default()
        };
        unmetered(|| write(&mut writer));
        if writer.too_deep { Err(Error::TooDeep) } else { Ok(writer.bytes) }
    }

    /// Runs `write`, so that a reader can pass over what it wrote.
    pub fn aside(&mut self, write: impl FnOnce(&mut Writer)) {
        let place = self.bytes.len();
        self.bytes.extend([0; 4]);
        write(self);
        match u32::try_from(self.bytes.len()) {
            Ok(end) => self.bytes[place..place + 4].copy_from_slice(&end.to_le_bytes()),
            Err(_) => self.too_deep = true,
        }
    }

    /// Writes a number.
    pub fn number(&mut self, mut number: usize) {
        while number >= 0x80 {
            self.bytes.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.bytes.push(number as u8);
    }

    /// Writes a flag.
    pub fn flag(&mut self, flag: bool) {
        self.number(usize::from(flag));
    }

    fn raw(&mut self, bytes: &[u8]) {
        self.number(bytes.len());
        self.bytes.extend_from_slice(bytes);
    }

    /// Writes a string.
    pub fn string(&mut self, text: &str) {
        self.raw(text.as_bytes());
    }

    /// Writes a sequence.
    pub fn list<T>(&mut self, items: &[T], mut write: impl FnMut(&mut Writer, &T)) {
        self.number(items.len());
        items.iter().for_each(|item| write(self, item));
    }

    /// Writes the number of a known item, or else 0 and the item.
    fn shared<K: Eq + Hash>(
        &mut self,
        key: K,
        table: fn(&mut Writer) -> &mut Written<K>,
        write: impl FnOnce(&mut Writer),
    ) {
        if let Some(&known) = table(self).numbers.get(&key) {
            return self.number(known);
        }
        self.number(0);
        let place = self.bytes.len();
        let written: Result<(), Error> = deep(|| {
            write(self);
            Ok(())
        });
        self.too_deep |= written.is_err();
        let table = table(self);
        table.numbers.insert(key, table.known + place);
    }

    /// Writes a name.
    pub fn name(&mut self, name: Name) {
        self.shared(name, |w| &mut w.names, |w| w.string(name.as_str()));
    }

    /// Writes a type variable.
    pub fn type_var(&mut self, var: TypeVar) {
        self.name(var.name);
        self.number(var.index as usize);
        self.flag(var.meta);
        self.flag(var.small);
    }

    /// Writes a variable.
    pub fn var(&mut self, var: Var) {
        self.name(var.name);
        self.number(var.index as usize);
        self.flag(var.meta);
        self.ty(var.ty);
    }

    /// Writes a type.
    pub fn ty(&mut self, ty: Type) {
        let write = |w: &mut Writer| match ty.view() {
            TypeView::Var(var) => {
                w.number(0);
                w.type_var(var);
            }
            TypeView::Fun(from, to) => {
                w.number(1);
                w.ty(from);
                w.ty(to);
            }
            TypeView::App(con, args) => {
                w.number(2);
                w.type_con(con);
                w.list(args, |w, &arg| w.ty(arg));
            }
        };
        self.shared(ty, |w| &mut w.types, write);
    }

    /// Writes a type constructor.
    pub fn type_con(&mut self, con: TypeCon) {
        let write = |w: &mut Writer| {
            w.name(con.name());
            w.list(con.params(), |w, &param| w.type_var(param));
            match con.0.origin {
                TypeOrigin::Primitive => w.number(0),
                TypeOrigin::Datatype(datatype) => {
                    w.number(1);
                    w.datatype(datatype);
                }
                TypeOrigin::Subtype(predicate) => {
                    w.number(2);
                    w.term(predicate);
                }
            }
        };
        self.shared(con, |w| &mut w.cons, write);
    }

    fn datatype(&mut self, datatype: Datatype) {
        self.list(&datatype.group.specs, |w, spec| {
            w.name(spec.name);
            w.type_var(spec.placeholder);
            w.list(&spec.constructors, |w, constructor| {
                w.name(constructor.name);
                w.list(&constructor.fields, |w, &(name, ty)| {
                    w.name(name);
                    w.ty(ty);
                });
            });
        });
        self.number(datatype.index);
    }

    /// Writes a constant, with its definition.
    pub fn constant(&mut self, constant: Const) {
        self.shared(constant, |w| &mut w.constants, |w| w.definition(constant));
    }

    fn definition(&mut self, constant: Const) {
        match constant.origin() {
            Origin::Primitive => {
                self.number(0);
                self.name(constant.name());
                self.ty(constant.ty());
            }
            Origin::Defined(body) => {
                self.number(1);
                self.name(constant.name());
                self.term(body);
            }
            Origin::Recursive(function) => {
                self.number(2);
                self.list(&function.group.specs, |w, spec| {
                    w.name(spec.name);
                    w.var(spec.placeholder);
                    w.term(spec.body);
                    w.number(spec.decreasing);
                });
                self.number(function.index);
            }
            Origin::Inductive(predicate) => {
                self.number(3);
                self.list(predicate.params(), |w, &param| w.var(param));
                self.list(&predicate.group.specs, |w, spec| {
                    w.name(spec.name);
                    w.var(spec.placeholder);
                    w.list(&spec.rules, |w, &(name, rule)| {
                        w.name(name);
                        w.term(rule);
                    });
                });
                self.number(predicate.index);
            }
            Origin::Constructor(datatype, position) => {
                self.tagged(4, datatype.con());
                self.number(position);
            }
            Origin::Case(datatype) => self.tagged(5, datatype.con()),
            Origin::Abstraction(con) => self.tagged(6, con),
            Origin::Representation(con) => self.tagged(7, con),
        }
    }

    fn tagged(&mut self, tag: usize, con: TypeCon) {
        self.number(tag);
        self.type_con(con);
    }

    /// Writes a term.
    pub fn term(&mut self, term: Term) {
        let write = |w: &mut Writer| match term.view() {
            View::App(function, arg) => {
                w.number(0);
                w.term(function);
                w.term(arg);
            }
            View::Lam(name, ty, body) => {
                w.number(1);
                w.name(name);
                w.ty(ty);
                w.term(body);
            }
            View::Bound(index) => {
                w.number(2);
                w.number(index as usize);
                w.ty(term.ty());
            }
            View::Var(var) => {
                w.number(3);
                w.var(var);
            }
            View::Const(constant) => {
                w.number(4);
                w.constant(constant);
                w.ty(term.ty());
            }
            View::Lit(Literal::Nat(value)) => {
                w.number(5);
                w.raw(&value.to_bytes_le());
            }
            View::Lit(Literal::Int(value)) => {
                w.number(6);
                w.raw(&value.to_signed_bytes_le());
            }
            View::Lit(Literal::Str(text)) => {
                w.number(7);
                w.string(text);
            }
        };
        self.shared(term.id(), |w| &mut w.terms, write);
    }

    /// Writes a theorem, with the axioms that it depends on.
    pub fn theorem(&mut self, theorem: &Theorem) {
        self.list(theorem.hypotheses(), |w, &hypothesis| w.term(hypothesis));
        self.term(theorem.conclusion());
        self.list(&theorem.axioms(), |w, &axiom| {
            let write = |w: &mut Writer| {
                w.name(axiom.name);
                w.term(axiom.statement);
            };
            w.shared(axiom, |w| &mut w.axioms, write);
        });
    }
}
