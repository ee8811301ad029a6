//! Decides a conjunction of linear inequalities over the integers, by Pugh's Omega test.
//!
//! Equations are solved by Euclid's algorithm on their coefficients. Other unknowns go by
//! Fourier–Motzkin elimination with rounding. Where that loses information, the values close to
//! each bound are tried one by one, after which it loses none. So a refutation needs only sums,
//! rounding and case splits, and its absence comes with a solution.

use std::collections::BTreeMap;

use irisrs_kernel::budget::{self, deep};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::linear::{Derivation, Line, Model, Reason, Row, Unknown};
use super::polynomial::Sum;
use super::simplex::{Relaxation, relax};

/// The simplex method gets a try before an elimination that adds more rows than this.
const GROWTH: usize = 8;

/// A row with at most so many values has them tried before any inexact elimination.
const NARROW: u8 = 16;

/// Why there is no solution to show.
pub(super) enum Stop {
    /// The row of this line is a negative constant, or the line is a [`Reason::Cases`].
    Refuted(Line),
    OutOfFuel,
    Limit(irisrs_kernel::Error),
}

impl From<irisrs_kernel::Error> for Stop {
    fn from(error: irisrs_kernel::Error) -> Stop {
        Stop::Limit(error)
    }
}

pub(super) type Attempt<T> = Result<T, Stop>;

/// A share of the budget, for a search that may give up without ending the sentence.
pub(super) struct Fuel(pub(super) u64);

impl Fuel {
    pub(super) fn burn(&mut self, work: u64) -> Attempt<()> {
        budget::spend(work)?;
        self.0 = self.0.checked_sub(work).ok_or(Stop::OutOfFuel)?;
        Ok(())
    }
}

type Bound = (Row, Line);

/// The strongest bound on each linear form, whose coefficients have no common divisor.
#[derive(Clone, Default)]
struct System {
    bounds: BTreeMap<Sum<Unknown>, (BigInt, Line)>,
    /// Forms whose two bounds have been seen to meet.
    equations: Vec<Sum<Unknown>>,
}

/// How an unknown occurs with one sign.
#[derive(Clone, Copy, Default)]
struct Occurrences {
    count: usize,
    beyond_one: bool,
}

/// The unknown that is best eliminated next.
struct Choice {
    unknown: Unknown,
    /// Whether each integer solution of the remaining rows extends to it.
    exact: bool,
    growth: usize,
}

impl System {
    fn rows(&self) -> impl Iterator<Item = Bound> {
        self.bounds.keys().filter_map(|form| self.bound(form))
    }

    fn bound(&self, form: &Sum<Unknown>) -> Option<Bound> {
        let (constant, line) = self.bounds.get(form)?;
        Some((Row { form: form.clone(), constant: constant.clone() }, *line))
    }

    /// Removes the rows that mention `unknown`.
    fn take(&mut self, unknown: Unknown) -> Vec<Bound> {
        let taken = self.bounds.extract_if(.., |form, _| form.coefficient(&unknown).is_some());
        taken.map(|(form, (constant, line))| (Row { form, constant }, line)).collect()
    }

    fn choose(&self) -> Option<Choice> {
        let mut table: BTreeMap<Unknown, [Occurrences; 2]> = BTreeMap::new();
        for (unknown, coefficient) in self.bounds.keys().flat_map(|form| &form.0) {
            let side =
                &mut table.entry(*unknown).or_default()[usize::from(coefficient.is_negative())];
            side.count += 1;
            side.beyond_one |= !coefficient.magnitude().is_one();
        }
        let choices = table.into_iter().map(|(unknown, [below, above])| Choice {
            unknown,
            exact: !(below.beyond_one && above.beyond_one),
            growth: (below.count * above.count + 2).saturating_sub(below.count + above.count),
        });
        choices.min_by_key(|choice| (!choice.exact, choice.growth))
    }

    /// The row that can take the fewest values, with their number.
    fn narrowest(&self) -> Option<(Bound, BigInt)> {
        let ranges = self.rows().filter_map(|bound| {
            let width = &self.bounds.get(&bound.0.form.negated())?.0 + &bound.0.constant + 1_u8;
            Some((bound, width))
        });
        ranges.min_by(|a, b| a.1.cmp(&b.1))
    }
}

/// What gives an unknown its value, once those that outlived it have theirs.
enum Eliminated {
    Between(Unknown, Vec<Bound>),
    /// The unknown was renamed to mean its sum with this row.
    Shifted(Unknown, Row),
}

pub(super) struct Omega<'a> {
    pub(super) derivation: &'a mut Derivation,
    pub(super) fuel: &'a mut Fuel,
}

impl Omega<'_> {
    /// A solution of `rows`, each of which comes with the number of its fact.
    pub(super) fn decide(&mut self, rows: impl Iterator<Item = (usize, Row)>) -> Attempt<Model> {
        let mut system = System::default();
        for (fact, row) in rows {
            let line = self.derivation.push(Reason::Given(fact));
            self.add(&mut system, (row, line))?;
        }
        self.solve(system)
    }

    fn add(&mut self, system: &mut System, (mut row, mut line): Bound) -> Attempt<()> {
        self.fuel.burn(8 + 6 * row.form.weight())?;
        if row.form.0.is_empty() {
            return if row.constant.is_negative() { Err(Stop::Refuted(line)) } else { Ok(()) };
        }
        let divisor = row.divisor();
        if !divisor.is_one() {
            row.divide(&divisor);
            line = self.derivation.push(Reason::Divided(line, divisor));
        }
        if system.bounds.get(&row.form).is_some_and(|(known, _)| *known <= row.constant) {
            return Ok(());
        }
        if let Some((opposite, other)) = system.bounds.get(&row.form.negated()) {
            let gap = opposite + &row.constant;
            if gap.is_negative() {
                let sum = Reason::Sum(BigInt::one(), line, BigInt::one(), *other);
                return Err(Stop::Refuted(self.derivation.push(sum)));
            }
            if gap.is_zero() {
                system.equations.push(row.form.clone());
            }
        }
        system.bounds.insert(row.form, (row.constant, line));
        Ok(())
    }

    /// Adds the sum of a lower and an upper bound of `unknown` in which it cancels.
    fn cancel(&mut self, system: &mut System, unknown: Unknown, pair: [&Bound; 2]) -> Attempt<()> {
        let [(first, first_line), (second, second_line)] = pair;
        let a = second.coefficient(unknown).abs();
        let b = first.coefficient(unknown).abs();
        let row = first.combine(&a, second, &b);
        let line = self.derivation.push(Reason::Sum(a, *first_line, b, *second_line));
        self.add(system, (row, line))
    }

    /// Adds all that the `bounds` of `unknown` say about the others over the rationals.
    fn project(&mut self, system: &mut System, unknown: Unknown, bounds: &[Bound]) -> Attempt<()> {
        let (lower, upper) = sides(unknown, bounds);
        for below in lower {
            upper.iter().try_for_each(|above| self.cancel(system, unknown, [below, above]))?;
        }
        Ok(())
    }

    fn solve(&mut self, mut system: System) -> Attempt<Model> {
        let mut eliminated = Vec::new();
        let mut relaxed = false;
        let mut model = loop {
            self.fuel.burn(system.bounds.len() as u64 / 2)?;
            if let Some(form) = system.equations.pop() {
                self.substitute(&mut system, form, &mut eliminated)?;
                continue;
            }
            let Some(Choice { unknown, exact, growth }) = system.choose() else {
                break Model::new();
            };
            if growth > GROWTH && !std::mem::replace(&mut relaxed, true) {
                match self.relaxation(&system)? {
                    Some(model) => break model,
                    None => continue,
                }
            }
            if !exact {
                break deep(|| self.inexact(system, unknown))?;
            }
            let bounds = system.take(unknown);
            self.project(&mut system, unknown, &bounds)?;
            eliminated.push(Eliminated::Between(unknown, bounds));
        };
        for step in eliminated.into_iter().rev() {
            match step {
                Eliminated::Between(unknown, bounds) => _ = extend(&mut model, unknown, &bounds),
                Eliminated::Shifted(unknown, shift) => {
                    let amount = shift.value(&model);
                    *model.entry(unknown).or_default() -= amount;
                }
            }
        }
        Ok(model)
    }

    /// Removes an unknown by the equation for `form`, if the system still has it.
    fn substitute(
        &mut self,
        system: &mut System,
        mut form: Sum<Unknown>,
        eliminated: &mut Vec<Eliminated>,
    ) -> Attempt<()> {
        while let Some((first, second)) = system.bound(&form).zip(system.bound(&form.negated()))
            && first.0.constant == -&second.0.constant
            && let Some((unknown, least)) =
                form.0.iter().min_by_key(|(_, c)| c.magnitude()).cloned()
        {
            let rows = system.take(unknown);
            if least.magnitude().is_one() {
                for bound in rows.iter().filter(|bound| ![first.1, second.1].contains(&bound.1)) {
                    let same_sign = bound.0.coefficient(unknown).sign() == least.sign();
                    self.cancel(
                        system,
                        unknown,
                        [bound, if same_sign { &second } else { &first }],
                    )?;
                }
                eliminated.push(Eliminated::Between(unknown, vec![first, second]));
                break;
            }
            // A step of Euclid's algorithm leaves each other coefficient smaller than `least`.
            let others = form.0.iter().filter(|(other, _)| *other != unknown);
            let quotients = Sum(others.map(|(other, c)| (*other, c / &least)).collect());
            let shift = Row { form: quotients, constant: BigInt::ZERO };
            let one = BigInt::one();
            form = form.combine(&one, &shift.form, &-least);
            for (row, line) in rows {
                self.add(system, (row.combine(&one, &shift, &-row.coefficient(unknown)), line))?;
            }
            eliminated.push(Eliminated::Shifted(unknown, shift));
        }
        Ok(())
    }

    /// Refutes the system over the rationals, or gives a solution if rounding finds one.
    fn relaxation(&mut self, system: &System) -> Attempt<Option<Model>> {
        let (rows, lines): (Vec<Row>, Vec<Line>) = system.rows().unzip();
        match relax(&rows, self.fuel)? {
            Relaxation::Near(model) => {
                Ok(rows.iter().all(|row| row.holds(&model)).then_some(model))
            }
            Relaxation::Infeasible(multiples) => {
                let parts = multiples.into_iter().map(|(at, factor)| (factor, lines[at]));
                let total = parts.reduce(|(a, first), (b, second)| {
                    (BigInt::one(), self.derivation.push(Reason::Sum(a, first, b, second)))
                });
                total.map_or(Ok(None), |(_, line)| Err(Stop::Refuted(line)))
            }
        }
    }

    /// Solves the other rows together with the projection of `bounds`.
    fn shadow(&mut self, others: &System, unknown: Unknown, bounds: &[Bound]) -> Attempt<Model> {
        let mut system = self.copy(others)?;
        self.project(&mut system, unknown, bounds)?;
        self.solve(system)
    }

    fn copy(&mut self, system: &System) -> Attempt<System> {
        self.fuel.burn(4 * system.bounds.len() as u64)?;
        Ok(system.clone())
    }

    /// Solves a system where the bounds of `unknown` may have room between them but no integer.
    fn inexact(&mut self, system: System, unknown: Unknown) -> Attempt<Model> {
        let narrowest = system.narrowest();
        if let Some(narrow) = narrowest.as_ref().filter(|(_, width)| *width <= NARROW.into()) {
            return self.by_cases(system, unknown, vec![narrow.clone()]);
        }
        let mut others = self.copy(&system)?;
        let bounds = others.take(unknown);
        let mut model = self.shadow(&others, unknown, &bounds)?;
        if extend(&mut model, unknown, &bounds) {
            return Ok(model);
        }
        // The dark shadow has only solutions that extend. It does not follow from the system, so
        // its refutation is of no use.
        let (margins, far) = margins(unknown, &bounds);
        let inner = margins.iter().map(|((row, line), margin)| (row.lowered(margin), *line));
        match self.shadow(&others, unknown, &inner.chain(far).collect::<Vec<Bound>>()) {
            Ok(mut model) => {
                extend(&mut model, unknown, &bounds);
                return Ok(model);
            }
            Err(Stop::Refuted(_)) => {}
            Err(stop) => return Err(stop),
        }
        let narrow = narrowest.filter(|(_, width)| *width <= total(&margins));
        self.by_cases(system, unknown, narrow.map_or(margins, |narrow| vec![narrow]))
    }

    /// Follows [`Omega::splinters`], and joins the refutations of its cases.
    fn by_cases(
        &mut self,
        system: System,
        unknown: Unknown,
        plan: Vec<(Bound, BigInt)>,
    ) -> Attempt<Model> {
        let mut cases = Vec::new();
        match self.splinters(system, unknown, plan, &mut cases) {
            Err(Stop::Refuted(last)) => {
                let close = |rest, (row, zero, positive)| {
                    self.derivation.push(Reason::Cases { row, zero, positive: (positive, rest) })
                };
                Err(Stop::Refuted(cases.into_iter().rev().fold(last, close)))
            }
            outcome => outcome,
        }
    }

    /// Tries so many of the least values of each row in `plan`, and then all the rest at once.
    /// The values that it refutes are left in `cases`, and a refutation assumes them excluded.
    fn splinters(
        &mut self,
        mut system: System,
        unknown: Unknown,
        plan: Vec<(Bound, BigInt)>,
        cases: &mut Vec<(Line, (Line, Line), Line)>,
    ) -> Attempt<Model> {
        for ((mut row, mut line), mut count) in plan {
            while count.is_positive() {
                let zero = self.derivation.push(Reason::Zero(line));
                let mut case = self.copy(&system)?;
                let outcome = self.add(&mut case, (row.negated(), zero));
                let refuted = match outcome.and_then(|()| self.solve(case)) {
                    Err(Stop::Refuted(by)) if self.derivation.support(by, zero).contains(&zero) => {
                        by
                    }
                    outcome => return outcome,
                };
                let positive = self.derivation.push(Reason::Positive(line));
                cases.push((line, (zero, refuted), positive));
                (row, line, count) = (row.lowered(&BigInt::one()), positive, count - 1_u8);
                self.add(&mut system, (row.clone(), line))?;
            }
        }
        // What is left lies in the dark shadow, which has no solution.
        let bounds = system.take(unknown);
        self.shadow(&system, unknown, &bounds)
    }
}

/// The lower and the upper bounds.
fn sides(unknown: Unknown, bounds: &[Bound]) -> (Vec<&Bound>, Vec<&Bound>) {
    bounds.iter().partition(|(row, _)| row.coefficient(unknown).is_positive())
}

fn total(margins: &[(Bound, BigInt)]) -> BigInt {
    margins.iter().map(|(_, margin)| margin).sum()
}

/// The bounds of one side, each with the distance from it beyond which an integer is sure to fit,
/// and the bounds of the other side. The side is the one with the smaller distances.
fn margins(unknown: Unknown, bounds: &[Bound]) -> (Vec<(Bound, BigInt)>, Vec<Bound>) {
    let size = |bound: &Bound| bound.0.coefficient(unknown).abs();
    let plan = |near: &[&Bound], far: &[&Bound]| {
        let greatest = far.iter().map(|bound| size(bound)).max().unwrap_or_else(BigInt::one);
        let margin =
            |bound: &Bound| ((size(bound) - 1_u8) * (&greatest - 1_u8)).div_ceil(&greatest);
        let near: Vec<_> = near.iter().map(|&bound| (bound.clone(), margin(bound))).collect();
        (near, far.iter().map(|&bound| bound.clone()).collect())
    };
    let (lower, upper) = sides(unknown, bounds);
    std::cmp::min_by_key(plan(&lower, &upper), plan(&upper, &lower), |(near, _)| total(near))
}

/// Gives `unknown` the value nearest to 0 that its bounds allow. Tells whether there is one.
fn extend(model: &mut Model, unknown: Unknown, bounds: &[Bound]) -> bool {
    let limit = |(row, _): &Bound| row.value(model).div_floor(&row.coefficient(unknown).abs());
    let (lower, upper) = sides(unknown, bounds);
    let least = lower.into_iter().map(|bound| -limit(bound)).max();
    let greatest = upper.into_iter().map(limit).min();
    let value = least.iter().fold(BigInt::ZERO, |value, least| value.max(least.clone()));
    let value = greatest.into_iter().fold(value, BigInt::min);
    let fits = least.is_none_or(|least| least <= value);
    model.insert(unknown, value);
    fits
}
