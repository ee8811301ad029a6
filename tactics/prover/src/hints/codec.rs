//! Hints in the module cache.

use irisrs_kernel::archive::{Reader, Writer};
use irisrs_kernel::{Const, Error, Result};
use irisrs_syntax::Fact;

use super::{Hint, Instance, Kind, Opacity};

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
            Kind::Resolve((database, key), fact) => {
                w.number(2);
                w.name(*database);
                write_key(w, key);
                fact.write(w);
            }
            Kind::Unfold(database, constant) => {
                w.number(3);
                w.name(*database);
                w.constant(*constant);
            }
            Kind::SimplRule(head, fact) => {
                w.number(4);
                w.constant(*head);
                fact.write(w);
            }
            Kind::SimplUnfold(constant) => {
                w.number(5);
                w.constant(*constant);
            }
            Kind::Rewrite(database, fact) => {
                w.number(6);
                w.name(*database);
                fact.write(w);
            }
            Kind::Opacity(constant, opacity) => {
                w.number(7);
                w.constant(*constant);
                w.number(*opacity as usize);
            }
        }
    }

    /// Reads what [`Hint::write`] wrote.
    pub fn read(r: &mut Reader) -> Result<Hint> {
        let fact = Fact::read;
        Ok(Hint(match r.number()? {
            0 => Kind::Class(r.constant()?, r.list(Reader::flag)?),
            1 => {
                let class = r.constant()?;
                let fact = fact(r)?;
                let keys = r.list(read_key)?.into();
                Kind::Instance(class, Instance { fact, keys, priority: r.number()? as u64 })
            }
            2 => Kind::Resolve((r.name()?, read_key(r)?), fact(r)?),
            3 => Kind::Unfold(r.name()?, r.constant()?),
            4 => Kind::SimplRule(r.constant()?, fact(r)?),
            5 => Kind::SimplUnfold(r.constant()?),
            6 => Kind::Rewrite(r.name()?, fact(r)?),
            7 => Kind::Opacity(
                r.constant()?,
                *OPACITIES.get(r.number()?).ok_or(Error::DamagedArchive)?,
            ),
            _ => return Err(Error::DamagedArchive),
        }))
    }
}
