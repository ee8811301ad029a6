//! Hints in the module cache.

use std::sync::Arc;

use irisrs_kernel::archive::{Reader, Writer};
use irisrs_kernel::{Const, Error, Result};
use irisrs_syntax::Fact;

use super::{AutoHint, Hint, Instance, Kind, Macro, Opacity};

const OPACITIES: [Opacity; 3] = [Opacity::Transparent, Opacity::ForInstances, Opacity::Opaque];

fn write_key(w: &mut Writer, key: &Option<Const>) {
    w.flag(key.is_some());
    key.iter().for_each(|&key| w.constant(key));
}

fn read_key(r: &mut Reader) -> Result<Option<Const>> {
    Ok(if r.flag()? { Some(r.constant()?) } else { None })
}

impl Hint {
    /// Writes the hint to an archive.
    pub fn write(&self, w: &mut Writer) {
        match &self.0 {
            Kind::Class(constant, inputs) => {
                w.number(0);
                w.constant(*constant);
                w.list(inputs, |w, &input| w.flag(input));
            }
            Kind::Instance(class, Instance { fact, keys, priority }) => {
                w.number(1);
                w.constant(*class);
                fact.write(w);
                w.list(keys, write_key);
                w.number(*priority as usize);
            }
            Kind::Auto((database, key), hint) => {
                w.number(match hint {
                    AutoHint::Resolve(_) => 2,
                    AutoHint::Unfold(_) => 3,
                    AutoHint::Extern(..) => 4,
                });
                w.name(*database);
                write_key(w, key);
                match hint {
                    AutoHint::Resolve(fact) => fact.write(w),
                    AutoHint::Unfold(constant) => w.constant(*constant),
                    AutoHint::Extern(_, text) => w.string(text),
                }
            }
            Kind::SimplRule(head, fact) => {
                w.number(5);
                w.constant(*head);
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
            1 => {
                let (class, fact, keys) = (r.constant()?, fact(r)?, r.list(read_key)?.into());
                Kind::Instance(class, Instance { fact, keys, priority: r.number()? as u64 })
            }
            2 => Kind::Auto((r.name()?, read_key(r)?), AutoHint::Resolve(fact(r)?)),
            3 => Kind::Auto((r.name()?, read_key(r)?), AutoHint::Unfold(r.constant()?)),
            4 => {
                let (database, key) = (r.name()?, read_key(r)?);
                Kind::Auto((database, key), AutoHint::Extern(key, r.string()?.into()))
            }
            5 => Kind::SimplRule(r.constant()?, fact(r)?),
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
