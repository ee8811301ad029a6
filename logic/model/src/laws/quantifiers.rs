//! Quantifiers, choice and equality.
//!
//! Over a large type, the body of a quantifier is first run on a generic value, which is taken to
//! differ from whatever it is compared with. If the body asks nothing else of it, that run and one
//! for each value compared cover the whole type. Otherwise the type is enumerated or sampled.

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Term, Type};

use super::Error;
use super::evaluate::{Evaluator, Frame, Result, Stop};
use super::value::{Data, TRUE, Value};

/// A type with at most this many values is enumerated at once.
const FEW: usize = 16;

type Instance<'a> = dyn FnMut(&mut Evaluator, Value) -> Result<bool> + 'a;

impl Evaluator {
    /// `decisive` if `test` gives that for some item, and otherwise its opposite. One item that
    /// gives it beyond doubt makes up for all doubts about the others.
    pub fn decide<T>(
        &mut self,
        decisive: bool,
        items: impl IntoIterator<Item = T>,
        mut test: impl FnMut(&mut Self, T) -> Result<bool>,
    ) -> Result<bool> {
        let (mut result, mut doubt) = (!decisive, false);
        for item in items {
            budget::spend(1)?;
            let (holds, doubtful) = self.apart(|this| test(this, item))?;
            if holds == decisive {
                if !doubtful {
                    return Ok(decisive);
                }
                result = decisive;
            }
            doubt |= doubtful;
        }
        self.doubt |= doubt;
        Ok(result)
    }

    /// Whether `instance` holds for some value of `ty`, or else for all.
    pub fn quantify(&mut self, exists: bool, ty: Type, instance: &mut Instance) -> Result<bool> {
        let whole = self.whole(ty)?;
        if let Some(all) = whole.as_ref().filter(|all| all.len() <= FEW) {
            return self.decide(exists, all.iter().copied(), instance);
        }
        let (generic, mut first) = self.generically(instance)?;
        if generic == Some(!exists) {
            return self.decide(exists, first, instance);
        }
        first.extend(self.domains.at_hand(ty));
        let others = match &whole {
            Some(all) => all.clone(),
            None => self.samples(ty)?,
        };
        let values = first.into_iter().chain(others.iter().copied());
        let holds = self.decide(exists, values, instance)?;
        self.doubt |= whole.is_none() && holds != exists;
        Ok(holds)
    }

    /// What `instance` gives beyond doubt for a generic value, and what that was compared with.
    fn generically(&mut self, instance: &mut Instance) -> Result<(Option<bool>, Vec<Value>)> {
        let frame = self.frames.len();
        let generic = self.values.make(Data::Generic(frame))?;
        self.frames.push(Frame::Generic(Vec::new()));
        let result = self.apart(|this| instance(this, generic));
        let compared = match self.frames.pop() {
            Some(Frame::Generic(compared)) => compared,
            _ => Vec::new(),
        };
        match result {
            Ok((holds, doubtful)) => Ok(((!doubtful).then_some(holds), compared)),
            Err(Stop::Inspected(inspected)) if inspected == frame => Ok((None, compared)),
            Err(stop) => Err(stop),
        }
    }

    /// The value of `choose predicate`, which is certain only if there is nothing else to choose.
    pub fn choose(&mut self, head: Term, ty: Type, predicate: Value) -> Result<Value> {
        let whole = self.whole(ty)?;
        self.doubt |= whole.is_none();
        let mut found = Vec::new();
        for &value in whole.map_or_else(|| self.samples(ty), Ok)?.iter() {
            if self.apply(predicate, value)? == TRUE {
                found.push(value);
            }
        }
        self.doubt |= found.len() > 1;
        Ok(*found.first().ok_or(Error::Unspecified(head))?)
    }

    pub fn equal(&mut self, ty: Type, a: Value, b: Value) -> Result<bool> {
        if let Some(known) = self.compare(a, b)? {
            return Ok(known);
        }
        deep(|| match (ty.as_fun(), self.values.data(a).clone(), self.values.data(b).clone()) {
            (Some((from, to)), ..) => self.quantify(false, from, &mut |this, arg| {
                let (x, y) = (this.apply(a, arg)?, this.apply(b, arg)?);
                this.equal(to, x, y)
            }),
            (None, Data::Built(position, xs), Data::Built(other, ys)) if position == other => {
                let fields =
                    self.field_types(ty, position)?.into_iter().zip(xs.iter().zip(ys.iter()));
                self.decide(false, fields, |this, (ty, (&x, &y))| this.equal(ty, x, y))
            }
            _ => Ok(false),
        })
    }

    /// Whether two values are equal, if that can be told without looking inside.
    fn compare(&mut self, a: Value, b: Value) -> Result<Option<bool>> {
        if a == b || (self.values.is_plain(a) && self.values.is_plain(b)) {
            return Ok(Some(a == b));
        }
        let frame = |value| match self.values.data(value) {
            Data::Generic(frame) => Some(*frame),
            _ => None,
        };
        let (generic, other) = if frame(a) > frame(b) { (a, b) } else { (b, a) };
        let Some(frame) = frame(generic) else { return Ok(None) };
        if self.values.generic(other) >= Some(frame) {
            return Err(self.inspected(other));
        }
        self.rely_on(frame);
        if let Some(Frame::Generic(compared)) = self.frames.get_mut(frame)
            && !compared.contains(&other)
        {
            compared.push(other);
        }
        Ok(Some(false))
    }

    pub fn look_up(
        &mut self,
        from: Type,
        entries: &[(Value, Value)],
        rest: Option<Value>,
        arg: Value,
    ) -> Result<Value> {
        budget::spend(entries.len() as u64)?;
        for &(key, value) in entries {
            if self.equal(from, key, arg)? {
                return Ok(value);
            }
        }
        rest.ok_or_else(|| self.inspected(arg))
    }
}
