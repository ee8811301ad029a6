//! Reads propositions as `∧` and `∨` of inequalities between integer polynomials.
//!
//! Only `∧`, `∨`, `True`, `False` and `≤`, `+`, `*` on `Z` are known here. Everything else is
//! brought to those by the equations of the hint database `zify`, or else is an atom.

use std::rc::Rc;

use hashbrown::HashMap;
use irisrs_kernel::budget::deep;
use irisrs_kernel::{Const, Literal, Name, Origin, Term, Theorem, View, builtin, compute};
use irisrs_prover::{Lemma, Prover, Result, head_const, rewrite_by, right_side, rule_pattern};
use irisrs_syntax::Fact;
use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::linear::{Row, Unknown};
use super::polynomial::{Monomial, Polynomial, Sum};
use crate::library;

const OPERATIONS: &str = "prelude.numbers.operations.";

/// The outermost form of a proposition.
#[derive(Clone)]
pub(super) enum Formula {
    /// The right side of this equation.
    Rewritten(Theorem),
    And(Term, Term),
    Or(Term, Term),
    Constant(bool),
    AtMost(Term, Term, Rc<Row>),
    /// A proposition of no known form, asserted or denied.
    Opaque(Term, bool),
}

/// The outermost form of an integer.
#[derive(Clone)]
pub(super) enum Number {
    /// The right side of this equation.
    Rewritten(Theorem),
    Add(Term, Term),
    Multiply(Term, Term),
    Literal,
    Atom(usize),
}

/// An equation of `zify`, with the heads of its left side and of the first argument there.
struct Rule<'a>(Option<Const>, Option<Const>, &'a Fact);

/// All that has been read.
pub(super) struct Problem<'a> {
    rules: Vec<Rule<'a>>,
    pub(super) formulas: HashMap<Term, Formula>,
    pub(super) numbers: HashMap<Term, (Number, Rc<Polynomial>)>,
    pub(super) atoms: Vec<Term>,
    /// The monomial that each unknown of the linear problem stands for.
    pub(super) monomials: Vec<Monomial>,
    pub(super) unknowns: HashMap<Monomial, Unknown>,
    /// What holds of the atoms whatever the hypotheses are. These may not have been read yet.
    pub(super) laws: Vec<Theorem>,
}

fn heads(mut term: Term) -> (Option<Const>, Option<Const>) {
    let mut first = None;
    while let View::App(function, arg) = term.view() {
        (term, first) = (function, Some(arg));
    }
    (term.as_const(), first.and_then(head_const))
}

/// The lemma `name` about atoms, at `terms`.
pub(super) fn law(p: &Prover, name: Lemma, terms: &[Term]) -> Result<Theorem> {
    Ok(p.fact(name)?.theorem.forall_elim(terms)?)
}

/// What is known of the sign of `term`, if it is a power and the library has got that far.
fn law_of_power(p: &Prover, term: Term) -> Result<Option<Theorem>> {
    let (name, operands) = match term.args_of(builtin().of_nat) {
        Some([natural]) => (library::lia_natural_power, library::Nat_pow.args_in::<2>(natural)),
        None => (library::lia_power, library::Z_pow.args_in(term)),
    };
    let operands = operands.filter(|_| p.fact(name).is_ok());
    operands.map(|operands| law(p, name, &operands)).transpose()
}

fn is_arithmetic(constant: Const) -> bool {
    let k = builtin();
    [k.succ, k.int_add, k.int_mul, k.int_opp, k.int_div, k.of_nat, k.to_nat].contains(&constant)
        || constant.name().as_str().starts_with(OPERATIONS)
}

/// Whether `term` is made of numerals and operations on numbers.
fn is_numeric(term: Term) -> bool {
    !term.has_vars()
        && term.subterms(|_| true).all(|part| match part.view() {
            View::Const(constant) => is_arithmetic(constant),
            view => matches!(view, View::App(..) | View::Lit(_)),
        })
}

/// `⊢ a ^ n = a * (… * 1)`, if `n` is a numeral.
fn expand_power(term: Term) -> Result<Option<Theorem>> {
    let View::App(function, exponent) = term.view() else { return Ok(None) };
    let is_power = |c: &Const| library::Nat_pow.is(*c) || library::Z_pow.is(*c);
    let Some(power) = head_const(function).filter(|c| exponent.size() == 1 && is_power(c)) else {
        return Ok(None);
    };
    let unfolds = |c: Const, _: &[Term]| {
        [power, builtin().int_le].contains(&c)
            || (is_arithmetic(c) && matches!(c.origin(), Origin::Recursive(_)))
    };
    Ok(exponent.as_literal().map(|_| compute(term, &unfolds)).transpose()?)
}

impl<'a> Problem<'a> {
    pub(super) fn new(p: &Prover<'a>) -> Problem<'a> {
        let rule = |fact: &'a Fact| {
            let (head, first) = heads(rule_pattern(fact.theorem.conclusion())?.1);
            Some(Rule(head, first, fact))
        };
        let rules = p.env.hints.rewrites(Name::new("zify"));
        Problem {
            rules: rules.iter().filter_map(|fact| rule(fact)).collect(),
            formulas: HashMap::new(),
            numbers: HashMap::new(),
            atoms: Vec::new(),
            monomials: Vec::new(),
            unknowns: HashMap::new(),
            laws: Vec::new(),
        }
    }

    /// Rewrites `term` by the first rule that fits, or else what it negates or converts to `Z`.
    fn rewrite(&self, term: Term) -> Result<Option<Theorem>> {
        let (head, first) = heads(term);
        if head.is_none() {
            return Ok(None);
        }
        if let Some(equation) = expand_power(term)? {
            return Ok(Some(equation));
        }
        for rule in &self.rules {
            if rule.0 == head
                && (rule.1.is_none() || rule.1 == first)
                && let Some(equation) = rewrite_by(rule.2, term)?
            {
                return Ok(Some(equation));
            }
        }
        match term.view() {
            View::App(outer, inner)
                if [Some(builtin().not), Some(builtin().of_nat)].contains(&head) =>
            {
                let Some(inside) = deep(|| self.rewrite(inner))? else { return Ok(None) };
                Ok(Some(Theorem::refl(outer)?.congruence(&inside)?))
            }
            _ => Ok(None),
        }
    }

    /// Reads a proposition and all its parts.
    pub(super) fn proposition(&mut self, p: &Prover, prop: Term) -> Result<()> {
        if !self.formulas.contains_key(&prop) {
            let formula = deep(|| self.formula(p, prop))?;
            self.formulas.insert(prop, formula);
        }
        Ok(())
    }

    fn formula(&mut self, p: &Prover, prop: Term) -> Result<Formula> {
        let k = builtin();
        if let Some([a, b]) = prop.args_of(k.int_le) {
            let smaller = self.integer(p, a)?;
            let greater = self.integer(p, b)?;
            let row = self.row(p, &greater.plus(&-BigInt::one(), &smaller)?)?;
            return Ok(Formula::AtMost(a, b, Rc::new(row)));
        }
        let both = prop.args_of(k.and);
        let either = prop.args_of(k.or);
        if let Some([left, right]) = both.or(either) {
            self.proposition(p, left)?;
            self.proposition(p, right)?;
            return Ok(if both.is_some() { Formula::And } else { Formula::Or }(left, right));
        }
        if let Some(constant) = prop.as_const().filter(|c| [k.truth, k.falsity].contains(c)) {
            return Ok(Formula::Constant(constant == k.truth));
        }
        Ok(match (self.rewrite(prop)?, prop.args_of(k.not)) {
            (Some(equation), _) => {
                self.proposition(p, right_side(&equation))?;
                Formula::Rewritten(equation)
            }
            (None, Some([denied])) => Formula::Opaque(denied, false),
            (None, None) => Formula::Opaque(prop, true),
        })
    }

    fn integer(&mut self, p: &Prover, term: Term) -> Result<Rc<Polynomial>> {
        if let Some((_, known)) = self.numbers.get(&term) {
            return Ok(known.clone());
        }
        let (number, polynomial) = deep(|| self.number(p, term))?;
        if let Some([natural]) = term.args_of(builtin().of_nat)
            && (matches!(number, Number::Atom(_)) || !self.is_evidently_natural(&polynomial))
        {
            self.laws.push(law(p, library::lia_natural, &[natural])?);
        }
        self.numbers.insert(term, (number, polynomial.clone()));
        Ok(polynomial)
    }

    fn number(&mut self, p: &Prover, term: Term) -> Result<(Number, Rc<Polynomial>)> {
        let k = builtin();
        if let Some(Literal::Int(value)) = term.as_literal() {
            return Ok((Number::Literal, Rc::new(Polynomial::constant(value.clone()))));
        }
        if let Some([a, b]) = term.args_of(k.int_add) {
            let sum = self.integer(p, a)?.plus(&BigInt::one(), &*self.integer(p, b)?)?;
            return Ok((Number::Add(a, b), Rc::new(sum)));
        }
        if let Some([a, b]) = term.args_of(k.int_mul) {
            let product = self.integer(p, a)?.times(&*self.integer(p, b)?)?;
            return Ok((Number::Multiply(a, b), Rc::new(product)));
        }
        let value = is_numeric(term).then(|| compute(term, &|_, _| true)).transpose()?;
        let value = value.filter(|equation| right_side(equation).as_literal().is_some());
        if let Some(equation) = if value.is_some() { value } else { self.rewrite(term)? } {
            let polynomial = self.integer(p, right_side(&equation))?;
            return Ok((Number::Rewritten(equation), polynomial));
        }
        if let Some(parts) = term.args_of::<3>(k.ite) {
            self.laws.push(law(p, library::lia_choice, &parts)?);
        } else if let Some([a, b]) = term.args_of(k.int_div) {
            let name = match self.integer(p, b)?.as_constant() {
                Some(divisor) if divisor.is_positive() => library::lia_floor,
                _ => library::lia_quotient,
            };
            self.laws.push(law(p, name, &[a, b])?);
        } else if p.edition().proves_more() {
            self.laws.extend(law_of_power(p, term)?);
        }
        self.atoms.push(term);
        let atom = self.atoms.len() - 1;
        Ok((Number::Atom(atom), Rc::new(Polynomial::atom(atom))))
    }

    /// The natural numbers that the atoms of `monomial` are, if all of them are.
    fn naturals(&self, monomial: &Monomial) -> Option<Vec<Term>> {
        let natural = |&atom: &usize| self.atoms[atom].args_of(builtin().of_nat).map(|[n]| n);
        monomial.0.iter().map(natural).collect()
    }

    fn is_evidently_natural(&self, polynomial: &Polynomial) -> bool {
        polynomial.0.iter().all(|(m, c)| c.is_positive() && self.naturals(m).is_some())
    }

    /// The polynomial with an unknown for each of its monomials.
    fn row(&mut self, p: &Prover, polynomial: &Polynomial) -> Result<Row> {
        let mut row = Row { form: Sum(Vec::new()), constant: BigInt::ZERO };
        for (monomial, coefficient) in &polynomial.0 {
            if monomial.degree() == 0 {
                row.constant = coefficient.clone();
            } else {
                row.form.0.push((self.unknown(p, monomial)?, coefficient.clone()));
            }
        }
        row.form.0.sort_unstable_by_key(|&(unknown, _)| unknown);
        Ok(row)
    }

    fn unknown(&mut self, p: &Prover, monomial: &Monomial) -> Result<Unknown> {
        if let Some(&known) = self.unknowns.get(monomial) {
            return Ok(known);
        }
        if monomial.degree() > 1
            && let Some([first, rest @ ..]) = self.naturals(monomial).as_deref()
        {
            let times = p.constant(library::Nat_mul)?;
            let product = rest.iter().try_fold(*first, |product, &n| times.apply(&[product, n]))?;
            self.laws.push(law(p, library::lia_natural, &[product])?);
        }
        self.unknowns.insert(monomial.clone(), self.monomials.len());
        self.monomials.push(monomial.clone());
        Ok(self.monomials.len() - 1)
    }
}
