//! The things that a script puts in force, as data that the cache can store.

use std::sync::Arc;

use irisrs_kernel::archive::{Reader, Writer};
use irisrs_kernel::{Error, Name, Result};
use irisrs_syntax::{Declaration, Fact};
use irisrs_tactics::Hint;

/// One thing that a module gives to its importers. A module has what importers of any edition need.
#[derive(Clone)]
pub(crate) enum Item {
    Declaration(Declaration),
    /// A fact that the script states, as opposed to one that comes with a definition.
    Theorem(Arc<Fact>),
    Hint(Hint),
    /// A hint that is marked `#[export]`.
    ExportedHint(Hint),
    /// The name of something whose definition or proof has failed, and has been reported.
    Broken(Name),
    /// An earlier declaration that gets its short name back. Only edition 1 heeds this.
    Repeated(Declaration),
    /// The start of an inner module, with its full name.
    Begin(Name),
    /// The end of the innermost one.
    End,
    /// A module that is opened together with this one.
    Export(Target),
    /// The text of `Set Default Proof Using`, or nothing for `Unset`.
    DefaultUsing(Option<Name>),
}

/// A module that can be opened: a file, or a `Module` in a file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Target {
    /// The fingerprint of the file, or nothing for the script that says this.
    pub file: Option<usize>,
    /// The full name of the `Module`.
    pub inner: Option<Name>,
}

impl Item {
    /// The qualified name that it gives a meaning to.
    pub(crate) fn name(&self) -> Option<Name> {
        match self {
            Item::Theorem(fact) => Some(fact.name),
            _ => self.declaration()?.name(),
        }
    }

    pub(crate) fn declaration(&self) -> Option<&Declaration> {
        match self {
            Item::Declaration(declaration) | Item::Repeated(declaration) => Some(declaration),
            _ => None,
        }
    }

    /// The item that declares the same name again.
    pub(crate) fn repeated(&self) -> Option<Item> {
        match self {
            Item::Theorem(fact) => Some(Item::Repeated(Declaration::Fact(Arc::clone(fact)))),
            _ => self.declaration().cloned().map(Item::Repeated),
        }
    }

    pub(crate) fn write(&self, writer: &mut Writer) {
        writer.number(self.tag());
        match self {
            Item::Declaration(declaration) | Item::Repeated(declaration) => {
                declaration.write(writer);
            }
            Item::Theorem(fact) => fact.write(writer),
            Item::Hint(hint) | Item::ExportedHint(hint) => hint.write(writer),
            Item::Broken(name) | Item::Begin(name) => writer.name(*name),
            Item::End => {}
            Item::Export(Target { file, inner }) => {
                writer.list(file.as_slice(), |writer, file| writer.number(*file));
                writer.list(inner.as_slice(), |writer, name| writer.name(*name));
            }
            Item::DefaultUsing(text) => {
                writer.list(text.as_slice(), |writer, text| writer.name(*text));
            }
        }
    }

    fn tag(&self) -> usize {
        match self {
            Item::Declaration(_) => 0,
            Item::Theorem(_) => 1,
            Item::Hint(_) => 2,
            Item::ExportedHint(_) => 3,
            Item::Broken(_) => 4,
            Item::Repeated(_) => 5,
            Item::Begin(_) => 6,
            Item::End => 7,
            Item::Export(_) => 8,
            Item::DefaultUsing(_) => 9,
        }
    }

    pub(crate) fn read(reader: &mut Reader) -> Result<Item> {
        Ok(match reader.number()? {
            0 => Item::Declaration(Declaration::read(reader)?),
            1 => Item::Theorem(Fact::read(reader)?),
            2 => Item::Hint(Hint::read(reader)?),
            3 => Item::ExportedHint(Hint::read(reader)?),
            4 => Item::Broken(reader.name()?),
            5 => Item::Repeated(Declaration::read(reader)?),
            6 => Item::Begin(reader.name()?),
            7 => Item::End,
            8 => Item::Export(Target {
                file: reader.list(Reader::number)?.pop(),
                inner: reader.list(Reader::name)?.pop(),
            }),
            9 => Item::DefaultUsing(reader.list(Reader::name)?.pop()),
            _ => return Err(Error::DamagedArchive),
        })
    }
}

/// An item of a module, and where it stands among the inner modules of that.
#[derive(Clone, Copy)]
pub(crate) struct Member<'a> {
    pub item: &'a Item,
    /// The number of inner modules around it.
    pub depth: usize,
    /// The full name of the innermost module around it.
    pub home: Name,
}

/// The `items` of the module `name`, each with its place.
pub(crate) fn members<'a>(
    name: Name,
    items: impl IntoIterator<Item = &'a Item>,
) -> impl Iterator<Item = Member<'a>> {
    let mut around = Vec::new();
    items.into_iter().map(move |item| {
        match item {
            Item::Begin(inner) => around.push(*inner),
            Item::End => _ = around.pop(),
            _ => {}
        }
        Member { item, depth: around.len(), home: around.last().copied().unwrap_or(name) }
    })
}
