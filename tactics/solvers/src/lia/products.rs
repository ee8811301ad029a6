//! What `nia` adds where linear reasoning has found a solution that may be none: products of
//! pairs of inequalities, squares, and cases on the signs of factors.

use std::collections::BTreeSet;
use std::rc::Rc;

use irisrs_kernel::{Term, Theorem, builtin};
use irisrs_prover::{Result, conclusion_of};
use num_bigint::BigInt;

use super::linear::{Model, Row};
use super::omega::{Fuel, Omega, Stop};
use super::polynomial::Monomial;
use super::read::{Formula, Problem, law};
use super::search::{Branch, FactId, Refutation, Search, Source, Verdict};
use crate::library;

/// How many inequalities are multiplied in pairs.
const FACTORS: usize = 40;

/// The work that all attempts with products may take together.
const FUEL: u64 = 3_000_000;

/// The state of reasoning about products.
pub(super) struct Products {
    fuel: Fuel,
    /// How many unknowns the goal and the hypotheses have. Later ones come from products.
    pub(super) unknowns: usize,
}

impl Products {
    pub(super) fn new(unknowns: usize) -> Products {
        Products { fuel: Fuel(FUEL), unknowns }
    }
}

impl Problem<'_> {
    pub(super) fn atom_value(&self, atom: usize, model: &Model) -> BigInt {
        let unknown = self.unknowns.get(&Monomial([atom].into()));
        unknown.and_then(|unknown| model.get(unknown)).cloned().unwrap_or_default()
    }

    /// Whether each of the first `count` unknowns has the product of its atoms' values.
    pub(super) fn respects_products(&self, model: &Model, count: usize) -> bool {
        self.monomials[..count].iter().enumerate().all(|(unknown, monomial)| {
            let product: BigInt = monomial.0.iter().map(|&x| self.atom_value(x, model)).product();
            product == model.get(&unknown).cloned().unwrap_or_default()
        })
    }

    fn atoms_of(&self, row: &Row) -> impl Iterator<Item = usize> {
        row.unknowns().flat_map(|unknown| self.monomials[unknown].0.iter().copied())
    }

    fn degree(&self, row: &Row) -> usize {
        row.unknowns().map(|unknown| self.monomials[unknown].degree()).max().unwrap_or(0)
    }

    /// `y - z`, for each two of the products `x * y` and `x * z`. Its sign orders them.
    fn differences(&self, products: &[Monomial]) -> Result<Vec<Term>> {
        let k = builtin();
        let both_ways = |monomial: &Monomial| match monomial.0[..] {
            [x, y] => vec![(x, y), (y, x)],
            _ => Vec::new(),
        };
        let pairs: Vec<(usize, usize)> =
            products.iter().take(FACTORS).flat_map(both_ways).collect();
        let mut differences = Vec::new();
        for &(x, y) in &pairs {
            for &(_, z) in pairs.iter().filter(|&&(shared, z)| shared == x && y < z) {
                let negated = k.int_mul.apply(&[Term::int(-1), self.atoms[z]])?;
                differences.push(k.int_add.apply(&[self.atoms[y], negated])?);
            }
        }
        Ok(differences)
    }

    /// The terms that instantiate [`PRODUCT`] for two inequalities.
    pub(super) fn factors(&self, inequalities: [Term; 2]) -> Vec<Term> {
        let sides = |prop| match self.formulas[&prop] {
            Formula::AtMost(a, b, _) => Some([a, b]),
            _ => None,
        };
        inequalities.into_iter().filter_map(sides).flatten().collect()
    }
}

impl Search<'_, '_> {
    /// Goes on with a branch whose solution satisfies all its facts, with products as unknowns.
    pub(super) fn multiply(&mut self, mut branch: Branch) -> Result<Verdict> {
        let Some(stated) = self.products.as_ref().map(|products| products.unknowns) else {
            return Ok(Verdict::Satisfied(branch.model));
        };
        if self.problem.respects_products(&branch.model, stated) {
            return Ok(Verdict::Satisfied(branch.model));
        }
        let nonlinear = self.problem.monomials[..stated].iter().filter(|m| m.degree() > 1);
        let nonlinear: Vec<Monomial> = nonlinear.cloned().collect();
        let factors: BTreeSet<usize> = nonlinear.iter().flat_map(|m| m.0.to_vec()).collect();
        let mut extended = branch.clone();
        for fact in self.consequences(&branch, &nonlinear, &factors)? {
            if let Some(verdict) = self.assume(&mut extended, fact)? {
                return Ok(verdict);
            }
        }
        let rows = extended.rows.iter().map(|(fact, row)| (*fact, Row::clone(row)));
        let derivation = &mut self.derivation;
        match self.products.as_mut().map(|p| Omega { derivation, fuel: &mut p.fuel }.decide(rows)) {
            Some(Err(Stop::Refuted(line))) => return Ok(self.refuted(Refutation::Linear(line))),
            Some(Err(Stop::Limit(error))) => return Err(error.into()),
            Some(Err(Stop::OutOfFuel)) | None => return Ok(Verdict::Satisfied(branch.model)),
            Some(Ok(_)) => {}
        }
        let mut signed: Vec<Term> = factors.iter().map(|&atom| self.problem.atoms[atom]).collect();
        if self.prover.edition().proves_more() {
            signed.extend(self.problem.differences(&nonlinear)?);
        }
        for term in signed {
            if branch.disjunctions.is_empty() {
                let sign = self.law_as_fact(law(self.prover, library::nia_sign, &[term])?)?;
                if let Some(verdict) = self.assume(&mut branch, sign)? {
                    return Ok(verdict);
                }
            }
        }
        if branch.disjunctions.is_empty() {
            return Ok(Verdict::Satisfied(branch.model));
        }
        self.split(branch, 0)
    }

    fn law_as_fact(&mut self, law: Theorem) -> Result<FactId> {
        self.fact(law.conclusion(), Source::Law(law))
    }

    /// Squares that mention the `nonlinear` monomials, and products of inequalities about their
    /// `factors` that have no higher degree.
    fn consequences(
        &mut self,
        branch: &Branch,
        nonlinear: &[Monomial],
        factors: &BTreeSet<usize>,
    ) -> Result<Vec<FactId>> {
        let mut facts = Vec::new();
        for monomial in nonlinear {
            if let [x, y] = monomial.0[..] {
                let atoms = [x, y].map(|atom| self.problem.atoms[atom]);
                facts.push(self.law_as_fact(law(self.prover, library::nia_squares, &atoms)?)?);
            }
        }
        let highest = nonlinear.iter().map(Monomial::degree).max().unwrap_or(0);
        let about_factors = |(_, row): &&(FactId, Rc<Row>)| {
            self.problem.degree(row) < highest
                && self.problem.atoms_of(row).any(|atom| factors.contains(&atom))
        };
        let rows: Vec<_> = branch.rows.iter().filter(about_factors).take(FACTORS).collect();
        for (at, (first, row)) in rows.iter().enumerate() {
            for (second, other) in &rows[at..] {
                if self.problem.degree(row) + self.problem.degree(other) <= highest {
                    let terms = self.problem.factors([first, second].map(|&f| self.facts[f].0));
                    let product =
                        conclusion_of(law(self.prover, library::nia_product, &terms)?.conclusion());
                    facts.push(self.fact(product, Source::Product(*first, *second))?);
                }
            }
        }
        Ok(facts)
    }
}
