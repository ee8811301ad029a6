//! What a name or a notation stands for.

use std::sync::Arc;

use irisrs_kernel::{Const, Name, Origin, Term, Type, TypeVar, View};

use crate::template::Template;

/// One meaning of a name or a syntax: a polymorphic term `λ canonicals holes, body`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Meaning {
    /// The qualified name, or the key of the syntax.
    pub(crate) name: Name,
    pub(crate) term: Term,
    /// The type variables that each use chooses anew.
    pub(crate) generic: Vec<TypeVar>,
    /// The number of leading arguments that are found by their type.
    pub(crate) canonicals: usize,
    pub(crate) holes: Vec<Role>,
    /// Whether terms that match the body are printed this way.
    pub(crate) printed: bool,
    /// Whether later meanings go before it.
    pub(crate) yields: bool,
    /// Whether the assertion `True` in its operands stands for `⌜True⌝`.
    pub(crate) pure_truth: bool,
    /// For a recursive notation, of which this is the meaning with one item, those with more.
    pub(crate) template: Option<Arc<Template>>,
}

/// The meanings of one name or syntax, earliest first.
pub(crate) type Meanings = Arc<[Arc<Meaning>]>;

/// What fills a hole.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// A name to bind. The meaning takes no argument for it.
    Binder,
    /// A term, which the meaning takes as a function of the binders in these holes.
    Term(Vec<usize>),
}

/// A name for a type.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TypeAlias {
    pub(crate) name: Name,
    pub(crate) params: Vec<TypeVar>,
    pub(crate) body: Type,
    pub(crate) printed: bool,
}

impl Meaning {
    /// A term without holes, which is never chosen for printing.
    pub(crate) fn plain(name: Name, term: Term, generic: Vec<TypeVar>) -> Meaning {
        Meaning {
            name,
            term,
            generic,
            canonicals: 0,
            holes: Vec::new(),
            printed: false,
            yields: false,
            pure_truth: false,
            template: None,
        }
    }

    /// The same term, under the name and with the modifiers of `other`.
    pub(crate) fn declared_as(self, other: &Meaning) -> Meaning {
        let Meaning { name, printed, yields, pure_truth, .. } = *other;
        Meaning { name, printed, yields, pure_truth, ..self }
    }

    /// For a recursive notation, its meanings with several items.
    pub(crate) fn longer(&self) -> &[Arc<Meaning>] {
        self.template.as_ref().map_or(&[], |template| &template.longer)
    }

    pub(crate) fn constant(constant: Const) -> Meaning {
        Meaning::plain(constant.name(), constant.generic(), constant.params().to_vec())
    }

    /// The type after the canonical arguments.
    pub(crate) fn ty(&self) -> Type {
        (0..self.canonicals).fold(self.term.ty(), |ty, _| ty.as_fun().map_or(ty, |(_, to)| to))
    }

    /// The number of λs before the body.
    pub(crate) fn arity(&self) -> usize {
        self.canonicals + self.holes.iter().filter(|role| **role != Role::Binder).count()
    }

    /// The body, in which the arguments are loose indices.
    pub(crate) fn body(&self) -> Term {
        (0..self.arity()).fold(self.term, |term, _| match term.view() {
            View::Lam(_, _, body) => body,
            _ => term,
        })
    }

    /// Whether it is a constructor when it stands in a pattern.
    pub(crate) fn is_constructor(&self) -> bool {
        let head = self.body().head();
        let origin = head.as_const().map(Const::origin);
        head.as_literal().is_some() || matches!(origin, Some(Origin::Constructor(..)))
    }

    /// How much of a term the body accounts for. The printer tries the greatest first.
    pub(crate) fn specificity(&self) -> isize {
        self.body().size() as isize - 2 * self.arity() as isize
    }

    /// Whether no use could tell the two apart by type, so that the later replaces the earlier.
    pub(crate) fn has_type_of(&self, other: &Meaning) -> bool {
        let covers = |a: &Meaning, b: &Meaning| {
            let mut found = Vec::new();
            a.ty().matches(b.ty(), &mut found) && a.is_instance(&found)
        };
        covers(self, other) && covers(other, self)
    }

    /// Whether `types` changes only the generic variables.
    pub(crate) fn is_instance(&self, types: &[(TypeVar, Type)]) -> bool {
        types.iter().all(|&(var, ty)| self.generic.contains(&var) || Type::var(var) == ty)
    }
}

/// The meanings that a name had when it was written, and those that it has been given since for
/// other types. A name that has lost any of them is another name, and adds nothing.
pub(crate) fn extended<'m>(written: &'m Meanings, now: Option<&'m Meanings>) -> &'m Meanings {
    now.filter(|now| written.iter().all(|meaning| now.contains(meaning))).unwrap_or(written)
}

/// `known` with `meaning` added, in place of one that has its type.
pub(crate) fn overloaded(known: &[Arc<Meaning>], meaning: &Arc<Meaning>) -> Meanings {
    let mut meanings = known.to_vec();
    match meanings.iter_mut().find(|old| old.has_type_of(meaning)) {
        Some(old) => *old = meaning.clone(),
        None if meaning.yields => meanings.push(meaning.clone()),
        None => {
            let firm = known.iter().take_while(|old| !old.yields).count();
            meanings.insert(firm, meaning.clone());
        }
    }
    meanings.into()
}
