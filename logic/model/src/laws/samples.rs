//! Some values of a type that has too many: those that the statement mentions, and small ones.

use std::rc::Rc;

use hashbrown::HashSet;
use irisrs_kernel::budget::deep;
use irisrs_kernel::{BigInt, Term, Type, builtin};

use super::Error;
use super::domains::{Domain, picks};
use super::evaluate::{Evaluator, Result, Stop};
use super::value::{Data, Value};

/// About how many samples each constructor gives.
const BREADTH: usize = 64;

/// How deeply constructors nest in a sample.
const DEPTH: usize = 3;

/// Numbers are sampled up to thrice the greatest that is mentioned, within these bounds.
const NUMBERS: (u32, u32) = (8, 64);

impl Evaluator {
    pub fn samples(&mut self, ty: Type) -> Result<Rc<[Value]>> {
        if self.domains.hasty {
            return Ok(Rc::default());
        }
        if let Some(known) = self.domains.samples.get(&ty) {
            return Ok(known.clone());
        }
        let samples: Rc<[Value]> = self.apart(|this| this.sample(ty, DEPTH))?.0.into();
        self.domains.samples.insert(ty, samples.clone());
        Ok(samples)
    }

    fn sample(&mut self, ty: Type, depth: usize) -> Result<Vec<Value>> {
        if let Some(all) = self.whole(ty)? {
            return Ok(all.to_vec());
        }
        let mentioned = self.domains.mentioned.iter().filter(|(own, _)| *own == ty);
        let mut values: Vec<Value> = mentioned.map(|&(_, value)| value).collect();
        if ty == builtin().nat || ty == builtin().int {
            values.extend(self.numbers(&values, ty == builtin().int)?);
        } else if ty == builtin().string {
            values.push(self.values.make(Data::Text(Term::string("")))?);
        } else if let Some((from, to)) = ty.as_fun() {
            let (mut keys, mut results) = (self.sample(from, depth)?, self.sample(to, depth)?);
            results.truncate(4);
            keys.truncate(if results.len() > 2 { 3 } else { 5 });
            match self.tables(ty, &Domain { values: keys, whole: false }, &results, BREADTH) {
                Err(Stop::Failed(Error::Infinite(_))) => {}
                tables => values.extend(tables?),
            }
        } else {
            values.extend(self.small_terms(ty, depth)?);
        }
        let mut seen = HashSet::new();
        values.retain(|&value| seen.insert(value));
        Ok(values)
    }

    fn numbers(&mut self, mentioned: &[Value], signed: bool) -> Result<Vec<Value>> {
        let sizes = mentioned.iter().map(|&value| match self.values.data(value) {
            Data::Number(n) => u32::try_from(n.magnitude()).unwrap_or(u32::MAX),
            _ => 0,
        });
        let bound = sizes.max().unwrap_or(0).saturating_mul(3).clamp(NUMBERS.0, NUMBERS.1);
        let both = |n: u32| [BigInt::from(n), -BigInt::from(n)].into_iter();
        let numbers = (0..=bound).flat_map(|n| both(n).take(1 + usize::from(signed)));
        numbers.map(|n| Ok(self.values.number(n)?)).collect()
    }

    fn small_terms(&mut self, ty: Type, depth: usize) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        for (position, head) in self.constructors(ty)?.into_iter().enumerate() {
            let fields = head.ty().uncurry().0;
            if depth == 0 && !fields.is_empty() {
                continue;
            }
            let columns = fields.iter().map(|&field| self.sample(field, depth - 1));
            let columns = columns.collect::<Result<Vec<_>>>()?;
            let first = |width: usize| columns.iter().map(move |all| &all[..all.len().min(width)]);
            let mut widths = (1..=BREADTH).rev();
            let rows = widths.find_map(|width| picks(&first(width).collect::<Vec<_>>(), BREADTH));
            for row in rows.unwrap_or_default() {
                if self.admits(head, &row)?.0 {
                    values.push(self.values.make(Data::Built(position, row.into()))?);
                }
            }
            // The list of all samples is the witness that a set is finite.
            if let (&[_, tail], Some(&empty)) = (&fields[..], values.first())
                && tail == ty
            {
                let cons = |rest, &x| self.values.make(Data::Built(position, [x, rest].into()));
                values.push(columns[0].iter().try_fold(empty, cons)?);
            }
        }
        Ok(values)
    }

    /// Adds `value` and its parts to `found`, each with its type.
    pub fn parts(&self, ty: Type, value: Value, found: &mut Vec<(Type, Value)>) -> Result<()> {
        irisrs_kernel::budget::spend(found.len() as u64 / 16)?;
        if found.contains(&(ty, value)) {
            return Ok(());
        }
        found.push((ty, value));
        let Data::Built(position, fields) = self.values.data(value) else { return Ok(()) };
        let mut fields = self.field_types(ty, *position)?.into_iter().zip(fields.iter());
        fields.try_for_each(|(ty, &field)| deep(|| self.parts(ty, field, found)))
    }
}
