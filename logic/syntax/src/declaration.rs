//! Everything that extends a scope, as plain data that the module cache can store.

use std::sync::Arc;

use irisrs_kernel::archive::{Reader, Writer};
use irisrs_kernel::{Const, Error, Name, Result, Type, TypeCon, TypeVar, Var};

use crate::grammar::{Level, Series, Standing, Symbol};
use crate::meaning::Role;
use crate::template::Template;
use crate::{LazyTheorem, Meaning, Syntax, TypeAlias};

/// A named theorem.
#[derive(Clone, Debug)]
pub struct Fact {
    /// Its qualified name.
    pub name: Name,
    /// The theorem. Inside a section it may assume the hypotheses of the section.
    pub theorem: LazyTheorem,
    /// The type variables that each use chooses anew.
    pub generic: Vec<TypeVar>,
    /// For each leading `∀`, whether its argument is left out. Missing entries are `false`.
    pub implicit: Vec<bool>,
}

/// One change to a [`Scope`](crate::Scope).
#[derive(Clone, Debug)]
pub enum Declaration {
    /// A constant, under its own name.
    Constant(Const),
    /// A type constructor, under its own name.
    Type(TypeCon),
    /// A theorem.
    Fact(Arc<Fact>),
    /// A name for a type.
    TypeAlias(Arc<TypeAlias>),
    /// One more meaning for a name.
    Abbreviation(Arc<Meaning>),
    /// A name for a term that hides the name's earlier meanings.
    Alias(Arc<Meaning>),
    /// A syntax for the parser and the printer.
    Syntax(Arc<Syntax>),
    /// One more meaning for a syntax.
    Notation(Arc<Meaning>),
    /// A language of quotations.
    Quotation(Name),
    /// A term that `canonical` may stand for.
    Canonical(Arc<Meaning>),
    /// A function that is inserted where types clash.
    Coercion(Arc<Meaning>),
    /// A variable of the section, and whether lemmas take it implicitly.
    Variable(Var, bool),
    /// A type variable of the section.
    TypeVariable(TypeVar),
    /// A hypothesis of the section: a fact that assumes its own statement.
    Hypothesis(Arc<Fact>),
    /// The type of the untyped binders with this name.
    ImplicitType(Name, Type),
    /// A declaration that ends with its section or file.
    Local(Box<Declaration>),
}

impl Declaration {
    /// Whether it outlives its section, and is seen by the files that import it.
    pub fn is_lasting(&self) -> bool {
        use Declaration::{Hypothesis, ImplicitType, Local, TypeVariable, Variable};
        !matches!(
            self,
            Variable(..) | TypeVariable(_) | Hypothesis(_) | ImplicitType(..) | Local(_)
        )
    }

    /// The qualified name of the term, type or theorem that it declares for good.
    pub fn name(&self) -> Option<Name> {
        match self {
            Self::Constant(constant) => Some(constant.name()),
            Self::Type(con) => Some(con.name()),
            Self::Fact(fact) => Some(fact.name),
            Self::TypeAlias(alias) => Some(alias.name),
            Self::Abbreviation(meaning) | Self::Alias(meaning) => Some(meaning.name),
            _ => None,
        }
    }

    /// The same declaration, ending with its section or file.
    pub fn local(self) -> Declaration {
        if self.is_lasting() { Declaration::Local(Box::new(self)) } else { self }
    }

    /// Writes it to an archive.
    pub fn write(&self, out: &mut Writer) {
        out.number(self.tag());
        match self {
            Self::Constant(constant) => out.constant(*constant),
            Self::Type(con) => out.type_con(*con),
            Self::Fact(fact) | Self::Hypothesis(fact) => fact.write(out),
            Self::TypeAlias(alias) => write_alias(alias, out),
            Self::Abbreviation(meaning)
            | Self::Alias(meaning)
            | Self::Notation(meaning)
            | Self::Canonical(meaning)
            | Self::Coercion(meaning) => write_meaning(meaning, out),
            Self::Syntax(syntax) => write_syntax(syntax, out),
            Self::Quotation(name) => out.name(*name),
            Self::Variable(var, implicit) => {
                out.var(*var);
                out.flag(*implicit);
            }
            Self::TypeVariable(var) => out.type_var(*var),
            Self::ImplicitType(name, ty) => {
                out.name(*name);
                out.ty(*ty);
            }
            Self::Local(inner) => inner.write(out),
        }
    }

    fn tag(&self) -> usize {
        match self {
            Self::Constant(_) => 0,
            Self::Type(_) => 1,
            Self::Fact(_) => 2,
            Self::TypeAlias(_) => 3,
            Self::Abbreviation(_) => 4,
            Self::Alias(_) => 5,
            Self::Syntax(_) => 6,
            Self::Notation(_) => 7,
            Self::Quotation(_) => 8,
            Self::Canonical(_) => 9,
            Self::Coercion(_) => 10,
            Self::Variable(..) => 11,
            Self::TypeVariable(_) => 12,
            Self::Hypothesis(_) => 13,
            Self::ImplicitType(..) => 14,
            Self::Local(_) => 15,
        }
    }

    /// Reads what [`Declaration::write`] wrote.
    pub fn read(input: &mut Reader) -> Result<Declaration> {
        Ok(match input.number()? {
            0 => Self::Constant(input.constant()?),
            1 => Self::Type(input.type_con()?),
            2 => Self::Fact(Fact::read(input)?),
            3 => Self::TypeAlias(read_alias(input)?),
            4 => Self::Abbreviation(read_meaning(input)?),
            5 => Self::Alias(read_meaning(input)?),
            6 => Self::Syntax(read_syntax(input)?),
            7 => Self::Notation(read_meaning(input)?),
            8 => Self::Quotation(input.name()?),
            9 => Self::Canonical(read_meaning(input)?),
            10 => Self::Coercion(read_meaning(input)?),
            11 => Self::Variable(input.var()?, input.flag()?),
            12 => Self::TypeVariable(input.type_var()?),
            13 => Self::Hypothesis(Fact::read(input)?),
            14 => Self::ImplicitType(input.name()?, input.ty()?),
            15 => Self::read(input)?.local(),
            _ => return Err(Error::DamagedArchive),
        })
    }
}

impl Fact {
    /// Writes it to an archive.
    pub fn write(&self, out: &mut Writer) {
        out.name(self.name);
        out.aside(|out| out.theorem(&self.theorem));
        out.list(&self.generic, |out, var| out.type_var(*var));
        out.list(&self.implicit, |out, flag| out.flag(*flag));
    }

    /// Reads what [`Fact::write`] wrote.
    pub fn read(input: &mut Reader) -> Result<Arc<Fact>> {
        Ok(Arc::new(Fact {
            name: input.name()?,
            theorem: LazyTheorem::stored(input.aside()?),
            generic: input.list(Reader::type_var)?,
            implicit: input.list(Reader::flag)?,
        }))
    }
}

fn write_alias(alias: &TypeAlias, out: &mut Writer) {
    out.name(alias.name);
    out.list(&alias.params, |out, var| out.type_var(*var));
    out.ty(alias.body);
    out.flag(alias.printed);
}

fn read_alias(input: &mut Reader) -> Result<Arc<TypeAlias>> {
    Ok(Arc::new(TypeAlias {
        name: input.name()?,
        params: input.list(Reader::type_var)?,
        body: input.ty()?,
        printed: input.flag()?,
    }))
}

pub(crate) fn write_meaning(meaning: &Meaning, out: &mut Writer) {
    out.name(meaning.name);
    out.term(meaning.term);
    out.list(&meaning.generic, |out, var| out.type_var(*var));
    out.number(meaning.canonicals);
    out.list(&meaning.holes, |out, role| {
        out.flag(*role == Role::Binder);
        if let Role::Term(binders) = role {
            out.list(binders, |out, hole| out.number(*hole));
        }
    });
    out.flag(meaning.printed);
    out.flag(meaning.yields);
    out.flag(meaning.pure_truth);
    out.list(meaning.template.as_slice(), |out, template| template.write(out));
}

pub(crate) fn read_meaning(input: &mut Reader) -> Result<Arc<Meaning>> {
    Ok(Arc::new(Meaning {
        name: input.name()?,
        term: input.term()?,
        generic: input.list(Reader::type_var)?,
        canonicals: input.number()?,
        holes: input.list(|input| {
            Ok(if input.flag()? { Role::Binder } else { Role::Term(input.list(Reader::number)?) })
        })?,
        printed: input.flag()?,
        yields: input.flag()?,
        pure_truth: input.flag()?,
        template: input.list(Template::read)?.pop().map(Arc::new),
    }))
}

pub(crate) fn write_syntax(syntax: &Syntax, out: &mut Writer) {
    out.name(syntax.key);
    out.list(syntax.quotation.as_slice(), |out, name| out.name(*name));
    out.number(syntax.level.into());
    out.list(&syntax.symbols, |out, symbol| {
        out.flag(matches!(symbol, Symbol::Token(_)));
        match *symbol {
            Symbol::Token(token) => out.name(token),
            Symbol::Hole(level) => out.number(level.into()),
        }
    });
    out.list(&syntax.spaces, |out, space| out.flag(*space));
    out.list(syntax.repeated.as_slice(), |out, hole| out.number(*hole));
    out.list(syntax.series.as_slice(), |out, series| {
        out.number(series.hole);
        out.list(series.separator.as_slice(), |out, token| out.name(*token));
    });
    out.number(syntax.standing as usize);
}

fn read_series(input: &mut Reader) -> Result<Series> {
    Ok(Series { hole: input.number()?, separator: input.list(Reader::name)?.pop() })
}

pub(crate) fn read_syntax(input: &mut Reader) -> Result<Arc<Syntax>> {
    let level =
        |input: &mut Reader| Level::try_from(input.number()?).or(Err(Error::DamagedArchive));
    Ok(Arc::new(Syntax {
        key: input.name()?,
        quotation: input.list(Reader::name)?.pop(),
        level: level(input)?,
        symbols: input.list(|input| {
            Ok(if input.flag()? {
                Symbol::Token(input.name()?)
            } else {
                Symbol::Hole(level(input)?)
            })
        })?,
        spaces: input.list(Reader::flag)?,
        repeated: input.list(Reader::number)?.pop(),
        series: input.list(read_series)?.pop(),
        standing: *Standing::ALL.get(input.number()?).ok_or(Error::DamagedArchive)?,
    }))
}
