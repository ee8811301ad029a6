//! Hints in the module cache.

use std::sync::Arc;

use irisrs_kernel::archive::{Reader, Writer};
use irisrs_kernel::{Error, Result};
use irisrs_syntax::Fact;

use super::{AutoHint, Hint, Kind, Macro, Opacity};

const OPACITIES: [Opacity; 3] = [Opacity::Transparent, Opacity::ForInstances, Opacity::Opaque];

impl Hint {
    /// Writes the hint to an archive.
    pub fn write(&self, w: &mut Writer) {
        match &self.0 {
            Kind::Class(constant, inputs) => {
                w.number(0);
                w.constant(*constant);
                w.list(inputs, |w, &input| w.flag(input));
            }
            Kind::Instance(fact, priority) => {
                w.number(1);
                fact.write(w);
                w.number(*priority as usize);
            }
            Kind::Auto(database, AutoHint::Resolve(fact)) => {
                w.number(2);
                w.name(*database);
                fact.write(w);
            }
            Kind::Auto(database, AutoHint::Unfold(constant)) => {
                w.number(3);
                w.name(*database);
                w.constant(*constant);
            }
            Kind::Auto(database, AutoHint::Extern(key, text)) => {
                w.number(4);
                w.name(*database);
                w.list(key.as_slice(), |w, &key| w.constant(key));
                w.string(text);
            }
            Kind::SimplRule(fact) => {
                w.number(5);
                fact.write(w);
            }
            Kind::SimplUnfold(constant) => {
                w.number(6);
                w.constant(*constant);
            }
            Kind::Rewrite(database, fact) => {
                w.number(7);
                w.name(*database);
                fact.write(w);
            }
            Kind::Opacity(constant, opacity) => {
                w.number(8);
                w.constant(*constant);
                w.number(*opacity as usize);
            }
            Kind::Macro(name, definition) => {
                w.number(9);
                w.name(*name);
                w.list(&definition.params, |w, &param| w.name(param));
                w.string(&definition.body);
            }
        }
    }

    /// Reads what [`Hint::write`] wrote.
    pub fn read(r: &mut Reader) -> Result<Hint> {
        let fact = Fact::read;
        Ok(Hint(match r.number()? {
            0 => Kind::Class(r.constant()?, r.list(Reader::flag)?),
            1 => Kind::Instance(fact(r)?, r.number()? as u64),
            2 => Kind::Auto(r.name()?, AutoHint::Resolve(fact(r)?)),
            3 => Kind::Auto(r.name()?, AutoHint::Unfold(r.constant()?)),
            4 => Kind::Auto(
                r.name()?,
                AutoHint::Extern(r.list(Reader::constant)?.pop(), r.string()?.into()),
            ),
            5 => Kind::SimplRule(fact(r)?),
            6 => Kind::SimplUnfold(r.constant()?),
            7 => Kind::Rewrite(r.name()?, fact(r)?),
            8 => Kind::Opacity(
                r.constant()?,
                *OPACITIES.get(r.number()?).ok_or(Error::DamagedArchive)?,
            ),
            9 => {
                let (name, params) = (r.name()?, r.list(Reader::name)?);
                Kind::Macro(name, Arc::new(Macro { params, body: r.string()?.to_owned() }))
            }
            _ => return Err(Error::DamagedArchive),
        }))
    }
}
