//! The things that a script puts in force, as data that the cache can store.

use std::sync::Arc;

use irisrs_kernel::archive::{Reader, Writer};
use irisrs_kernel::{Error, Name, Result};
use irisrs_syntax::{Declaration, Fact};
use irisrs_tactics::Hint;

/// One thing that a module gives to its importers.
#[derive(Clone)]
pub(crate) enum Item {
    Declaration(Declaration),
    /// A fact that the script states, as opposed to one that comes with a definition.
    Theorem(Arc<Fact>),
    Hint(Hint),
    /// The name of something whose definition or proof has failed, and has been reported.
    Broken(Name),
}

impl Item {
    /// The qualified name that it gives a meaning to.
    pub(crate) fn name(&self) -> Option<Name> {
        match self {
            Item::Declaration(declaration) => declaration.name(),
            Item::Theorem(fact) => Some(fact.name),
            Item::Hint(_) | Item::Broken(_) => None,
        }
    }

    pub(crate) fn write(&self, writer: &mut Writer) {
        match self {
            Item::Declaration(declaration) => {
                writer.number(0);
                declaration.write(writer);
            }
            Item::Theorem(fact) => {
                writer.number(1);
                Declaration::Fact(Arc::clone(fact)).write(writer);
            }
            Item::Hint(hint) => {
                writer.number(2);
                hint.write(writer);
            }
            Item::Broken(name) => {
                writer.number(3);
                writer.name(*name);
            }
        }
    }

    pub(crate) fn read(reader: &mut Reader) -> Result<Item> {
        match reader.number()? {
            0 => Ok(Item::Declaration(Declaration::read(reader)?)),
            1 => match Declaration::read(reader)? {
                Declaration::Fact(fact) => Ok(Item::Theorem(fact)),
                _ => Err(Error::DamagedArchive),
            },
            2 => Ok(Item::Hint(Hint::read(reader)?)),
            3 => Ok(Item::Broken(reader.name()?)),
            _ => Err(Error::DamagedArchive),
        }
    }
}
