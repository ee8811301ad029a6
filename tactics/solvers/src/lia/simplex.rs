//! Feasibility over the rationals, by the dual simplex method with Bland's rule. It settles the
//! dense systems on which elimination would multiply the rows.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use super::linear::{Model, Row, Unknown};
use super::omega::{Attempt, Fuel};

pub(super) enum Relaxation {
    /// Positive multiples of these rows add up to a negative constant.
    Infeasible(Vec<(usize, BigInt)>),
    /// A rational solution, rounded to the nearest integers.
    Near(Model),
}

/// `row = 0`, where `basic` has a negative coefficient and occurs in no other equation.
struct Equation {
    basic: Unknown,
    row: Row,
}

pub(super) fn relax(rows: &[Row], fuel: &mut Fuel) -> Attempt<Relaxation> {
    // The unknown `slack + i` stands for the value of row `i`, and may not be negative.
    let slack = rows.iter().flat_map(Row::unknowns).max().map_or(0, |last| last + 1);
    let equation = |(at, row): (usize, &Row)| {
        let mut row = row.clone();
        row.form.0.push((slack + at, -BigInt::one()));
        Equation { basic: slack + at, row }
    };
    let mut tableau: Vec<Equation> = rows.iter().enumerate().map(equation).collect();
    loop {
        let violated = |e: &Equation| e.basic >= slack && e.row.constant.is_negative();
        let candidates = (0..tableau.len()).filter(|&at| violated(&tableau[at]));
        let Some(at) = candidates.min_by_key(|&at| tableau[at].basic) else {
            let free = tableau.iter().filter(|e| e.basic < slack);
            return Ok(Relaxation::Near(free.map(|e| (e.basic, rounded(e))).collect()));
        };
        let parts = &tableau[at].row.form.0;
        match parts.iter().find(|(x, c)| *x < slack || c.is_positive()) {
            Some(&(entering, _)) => pivot(&mut tableau, at, entering, fuel)?,
            None => {
                let multiples = parts.iter().map(|(x, c)| (x - slack, -c));
                return Ok(Relaxation::Infeasible(multiples.collect()));
            }
        }
    }
}

/// The value of the basic unknown when all others are 0.
fn rounded(equation: &Equation) -> BigInt {
    let denominator = -equation.row.coefficient(equation.basic);
    (&equation.row.constant * 2_u8 + &denominator).div_floor(&(denominator * 2_u8))
}

fn pivot(tableau: &mut [Equation], at: usize, entering: Unknown, fuel: &mut Fuel) -> Attempt<()> {
    let old = &tableau[at].row;
    let solved = if old.coefficient(entering).is_positive() { old.negated() } else { old.clone() };
    let scale = -solved.coefficient(entering);
    fuel.burn(tableau.len() as u64 / 8)?;
    for (other, Equation { row, .. }) in tableau.iter_mut().enumerate() {
        if other != at && !row.coefficient(entering).is_zero() {
            fuel.burn(2 * (row.form.weight() + solved.form.weight()))?;
            *row = row.combine(&scale, &solved, row.coefficient(entering));
            let divisor = row.divisor().gcd(&row.constant);
            if !divisor.is_one() {
                row.divide(&divisor);
            }
        }
    }
    tableau[at] = Equation { basic: entering, row: solved };
    Ok(())
}
