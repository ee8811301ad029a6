//! Some values of a type that has too many: those that the statement mentions, and small ones.

use std::rc::Rc;

use hashbrown::HashSet;
use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{BigInt, Term, Type, builtin};

use super::Error;
use super::domains::{Domain, picks};
use super::state::{Evaluator, Result, Stop};
use super::value::{Data, Value};

/// About how many samples each constructor gives.
const BREADTH: usize = 64;

/// How deeply constructors nest in a sample.
const DEPTH: usize = 3;

/// Numbers are sampled up to three times the greatest that is mentioned, but within these bounds.
const MIN_NUMBER_BOUND: u32 = 8;
const MAX_NUMBER_BOUND: u32 = 64;

impl Evaluator {
    /// The values that a quantifier over `ty` is tried on.
    pub fn samples(&mut self, ty: Type) -> Result<Rc<[Value]>> {
        if !self.uses_samples {
            return Ok(Rc::default());
        }
        if let Some(known) = self.domains.samples.get(&ty) {
            return Ok(known.clone());
        }
        let samples: Rc<[Value]> = self.isolated(|this| this.sample(ty, DEPTH))?.value.into();
        self.domains.samples.insert(ty, samples.clone());
        Ok(samples)
    }

    fn sample(&mut self, ty: Type, depth: usize) -> Result<Vec<Value>> {
        if let Some(all) = self.all_values(ty)? {
            return Ok(all.to_vec());
        }
        let mentioned = self.domains.mentioned.iter().filter(|(own, _)| *own == ty);
        let mut values: Vec<Value> = mentioned.map(|&(_, value)| value).collect();
        if ty == builtin().nat || ty == builtin().int {
            values.extend(self.numbers(&values, ty == builtin().int)?);
        } else if ty == builtin().string {
            values.push(self.values.make(Data::Text(Term::string("")))?);
        } else if let Some((from, to)) = ty.as_fun() {
            let mut keys = self.sample(from, depth)?;
            let mut results = self.sample(to, depth)?;
            // There are `results ^ keys` tables, and these sizes keep that within `BREADTH`.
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

    /// The numbers from 0 up to a bound, with their negations if `signed`.
    fn numbers(&mut self, mentioned: &[Value], signed: bool) -> Result<Vec<Value>> {
        let sizes = mentioned.iter().map(|&value| match self.values.data(value) {
            Data::Number(n) => u32::try_from(n.magnitude()).unwrap_or(u32::MAX),
            _ => 0,
        });
        let greatest = sizes.max().unwrap_or(0);
        let bound = greatest.saturating_mul(3).clamp(MIN_NUMBER_BOUND, MAX_NUMBER_BOUND);
        let mut numbers = Vec::new();
        for n in 0..=bound {
            numbers.push(self.values.number(n)?);
            if signed {
                numbers.push(self.values.number(-BigInt::from(n))?);
            }
        }
        Ok(numbers)
    }

    /// Values of a datatype or a subtype, in which constructors nest at most `depth` times.
    fn small_terms(&mut self, ty: Type, depth: usize) -> Result<Vec<Value>> {
        let mut values = Vec::new();
        for (position, head) in self.constructors(ty)?.into_iter().enumerate() {
            let fields = head.ty().uncurry().0;
            if depth == 0 && !fields.is_empty() {
                continue;
            }
            let columns = fields.iter().map(|&field| self.sample(field, depth - 1));
            let columns = columns.collect::<Result<Vec<_>>>()?;
            for row in first_picks(&columns) {
                if self.admits(head, &row)?.value {
                    values.push(self.values.make(Data::Built(position, row.into()))?);
                }
            }
            // For a list, add the one that has all samples: it is the witness that a set is finite.
            if let [_, tail] = fields[..]
                && let Some(&empty) = values.first()
                && tail == ty
            {
                let cons = |rest, &x| self.values.make(Data::Built(position, [x, rest].into()));
                values.push(columns[0].iter().try_fold(empty, cons)?);
            }
        }
        Ok(values)
    }

    /// Adds `value` and its parts to `found`, each with its type.
    pub fn add_parts(&self, ty: Type, value: Value, found: &mut Vec<(Type, Value)>) -> Result<()> {
        budget::spend(found.len() as u64 / 16)?;
        if found.contains(&(ty, value)) {
            return Ok(());
        }
        found.push((ty, value));
        if let Data::Built(position, fields) = self.values.data(value) {
            for (ty, &field) in self.field_types(ty, *position)?.into_iter().zip(fields.iter()) {
                deep(|| self.add_parts(ty, field, found))?;
            }
        }
        Ok(())
    }
}

/// At most [`BREADTH`] ways to pick one value from each column. They use as many values from the
/// start of the columns as that allows.
fn first_picks(columns: &[Vec<Value>]) -> Vec<Vec<Value>> {
    for width in (1..=BREADTH).rev() {
        let starts: Vec<&[Value]> =
            columns.iter().map(|all| &all[..all.len().min(width)]).collect();
        if let Some(rows) = picks(&starts, BREADTH) {
            return rows;
        }
    }
    Vec::new()
}
