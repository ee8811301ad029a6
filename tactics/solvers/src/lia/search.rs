//! Case analysis, guided by solutions. A disjunction is split only when a solution of the
//! inequalities so far falsifies it, and its second case is skipped if the first was refuted
//! without its help. So disjunctions that do not matter cost little.

use std::collections::BTreeSet;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Term, Theorem};
use irisrs_prover::{Known, Pf, Prover, Result, right_side};

use super::linear::{Derivation, Line, Model, Reason, Row};
use super::omega::{Fuel, Omega, Stop};
use super::products::Products;
use super::read::{Formula, Problem};

/// The position of a fact in [`Search::facts`].
pub(super) type FactId = usize;

/// Why a proposition holds.
#[derive(Clone)]
pub(super) enum Source {
    Hypothesis(Pf),
    Law(Theorem),
    /// It is one side of a disjunction that was split.
    Case,
    Rewritten(FactId, Theorem),
    Left(FactId),
    Right(FactId),
    /// It is the product of two inequalities.
    Product(FactId, FactId),
}

/// The position of a [`Refutation`] in [`Search::refutations`].
pub(super) type RefutationId = usize;

#[derive(Clone, Copy)]
pub(super) enum Refutation {
    False(FactId),
    Clash {
        asserted: FactId,
        denied: FactId,
    },
    Linear(Line),
    /// A disjunction, and for each side the fact that assumes it and its refutation.
    Cases(FactId, [(FactId, RefutationId); 2]),
}

pub(super) enum Verdict {
    /// With the cases that the refutation assumes.
    Refuted(RefutationId, BTreeSet<FactId>),
    /// These values of the unknowns satisfy all facts.
    Satisfied(Model),
}

/// What is known in one case.
#[derive(Clone, Default)]
pub(super) struct Branch {
    seen: HashSet<Term>,
    opaque: HashMap<Term, (bool, FactId)>,
    pub(super) rows: Vec<(FactId, Rc<Row>)>,
    /// Those that have not been split, the most promising first.
    pub(super) disjunctions: Vec<(FactId, [Term; 2])>,
    /// A solution of the first `solved` rows.
    pub(super) model: Model,
    solved: usize,
    /// How many of the problem's laws it has.
    laws: usize,
}

pub(super) struct Search<'p, 'a> {
    pub(super) prover: &'p Prover<'a>,
    pub(super) problem: Problem<'a>,
    pub(super) facts: Vec<(Term, Source)>,
    pub(super) derivation: Derivation,
    pub(super) refutations: Vec<Refutation>,
    /// Present if products of facts are to be used.
    pub(super) products: Option<Products>,
}

impl<'p, 'a> Search<'p, 'a> {
    pub(super) fn new(prover: &'p Prover<'a>) -> Self {
        let (facts, derivation, refutations) = Default::default();
        let problem = Problem::new(prover);
        Search { prover, problem, facts, derivation, refutations, products: None }
    }

    /// Refutes or satisfies the hypotheses. The first are looked at first.
    pub(super) fn decide(&mut self, hypotheses: &[Known], with_products: bool) -> Result<Verdict> {
        let mut branch = Branch::default();
        for known in hypotheses {
            let fact = self.fact(known.prop, Source::Hypothesis(known.proof))?;
            if let Some(verdict) = self.assume(&mut branch, fact)? {
                return Ok(verdict);
            }
        }
        self.products = with_products.then(|| Products::new(self.problem.monomials.len()));
        self.explore(branch)
    }

    pub(super) fn fact(&mut self, prop: Term, source: Source) -> Result<FactId> {
        budget::spend(2)?;
        self.problem.proposition(self.prover, prop)?;
        self.facts.push((prop, source));
        Ok(self.facts.len() - 1)
    }

    /// Adds a fact to the branch, with the laws of its atoms. Gives a refutation that is evident.
    pub(super) fn assume(&mut self, branch: &mut Branch, fact: FactId) -> Result<Option<Verdict>> {
        let mut pending = vec![fact];
        loop {
            while let Some(fact) = pending.pop() {
                if let Some(refutation) = self.take_apart(branch, fact, &mut pending)? {
                    return Ok(Some(self.refuted(refutation)));
                }
            }
            let Some(law) = self.problem.laws.get(branch.laws).cloned() else { return Ok(None) };
            branch.laws += 1;
            pending.push(self.fact(law.conclusion(), Source::Law(law))?);
        }
    }

    fn take_apart(
        &mut self,
        branch: &mut Branch,
        fact: FactId,
        parts: &mut Vec<FactId>,
    ) -> Result<Option<Refutation>> {
        let prop = self.facts[fact].0;
        if !branch.seen.insert(prop) {
            return Ok(None);
        }
        match self.problem.formulas[&prop].clone() {
            Formula::Rewritten(equation) => {
                parts.push(self.fact(right_side(&equation), Source::Rewritten(fact, equation))?);
            }
            Formula::And(left, right) => {
                parts.push(self.fact(right, Source::Right(fact))?);
                parts.push(self.fact(left, Source::Left(fact))?);
            }
            Formula::Or(left, right) => branch.disjunctions.push((fact, [left, right])),
            Formula::Constant(holds) => return Ok((!holds).then_some(Refutation::False(fact))),
            Formula::AtMost(_, _, row) => branch.rows.push((fact, row)),
            Formula::Opaque(atom, holds) => {
                let (earlier, other) = *branch.opaque.entry(atom).or_insert((holds, fact));
                let (asserted, denied) = if holds { (fact, other) } else { (other, fact) };
                return Ok((earlier != holds).then_some(Refutation::Clash { asserted, denied }));
            }
        }
        Ok(None)
    }

    /// Records a refutation, and finds the cases among the facts that it names itself.
    pub(super) fn refuted(&mut self, refutation: Refutation) -> Verdict {
        let (id, cases) = self.record(refutation);
        Verdict::Refuted(id, cases)
    }

    fn record(&mut self, refutation: Refutation) -> (RefutationId, BTreeSet<FactId>) {
        let mut pending = match refutation {
            Refutation::False(fact) | Refutation::Cases(fact, _) => vec![fact],
            Refutation::Clash { asserted, denied } => vec![asserted, denied],
            Refutation::Linear(line) => {
                let given = |line: Line| match self.derivation.0[line] {
                    Reason::Given(fact) => Some(fact),
                    _ => None,
                };
                self.derivation.support(line, 0).into_iter().filter_map(given).collect()
            }
        };
        let mut cases = BTreeSet::new();
        while let Some(fact) = pending.pop() {
            match self.facts[fact].1 {
                Source::Hypothesis(_) | Source::Law(_) => {}
                Source::Case => _ = cases.insert(fact),
                Source::Rewritten(from, _) | Source::Left(from) | Source::Right(from) => {
                    pending.push(from);
                }
                Source::Product(first, second) => pending.extend([first, second]),
            }
        }
        self.refutations.push(refutation);
        (self.refutations.len() - 1, cases)
    }

    fn explore(&mut self, mut branch: Branch) -> Result<Verdict> {
        if let Some(line) = self.solve(&mut branch)? {
            return Ok(self.refuted(Refutation::Linear(line)));
        }
        let mut truths = HashMap::new();
        for (at, &(fact, _)) in branch.disjunctions.iter().enumerate() {
            if !self.holds(&branch, self.facts[fact].0, &mut truths)? {
                return self.split(branch, at);
            }
        }
        self.multiply(branch)
    }

    /// Extends the branch's solution to its new rows, or refutes them. Rows that share no
    /// unknowns, directly or through others, are solved apart.
    fn solve(&mut self, branch: &mut Branch) -> Result<Option<Line>> {
        let groups = groups(&branch.rows, self.problem.monomials.len());
        let mut omega = Omega { derivation: &mut self.derivation, fuel: &mut Fuel(u64::MAX) };
        for at in std::mem::replace(&mut branch.solved, branch.rows.len())..branch.rows.len() {
            if branch.rows[at].1.holds(&branch.model) {
                continue;
            }
            let members =
                branch.rows.iter().zip(&groups).filter(|(_, group)| **group == groups[at]);
            let members: Vec<_> = members.map(|(member, _)| member).collect();
            match omega.decide(members.iter().map(|(fact, row)| (*fact, Row::clone(row)))) {
                Ok(model) => {
                    for unknown in members.iter().flat_map(|(_, row)| row.unknowns()) {
                        branch.model.remove(&unknown);
                    }
                    branch.model.extend(model);
                }
                Err(Stop::Refuted(line)) => return Ok(Some(line)),
                Err(Stop::Limit(error)) => return Err(error.into()),
                Err(Stop::OutOfFuel) => return Err(irisrs_kernel::Error::TooMuchWork.into()),
            }
        }
        Ok(None)
    }

    /// Whether the branch's solution satisfies `prop`, if opaque propositions are false by default.
    fn holds(&self, branch: &Branch, prop: Term, memo: &mut HashMap<Term, bool>) -> Result<bool> {
        if let Some(&known) = memo.get(&prop) {
            return Ok(known);
        }
        let mut part = |part| deep(|| self.holds(branch, part, memo));
        let holds = match &self.problem.formulas[&prop] {
            Formula::Rewritten(equation) => part(right_side(equation))?,
            Formula::And(left, right) => part(*left)? && part(*right)?,
            Formula::Or(left, right) => part(*left)? || part(*right)?,
            Formula::Constant(holds) => *holds,
            Formula::AtMost(_, _, row) => row.holds(&branch.model),
            Formula::Opaque(atom, holds) => {
                branch.opaque.get(atom).is_some_and(|&(value, _)| value) == *holds
            }
        };
        memo.insert(prop, holds);
        Ok(holds)
    }

    /// Splits the disjunction at position `at`.
    pub(super) fn split(&mut self, mut branch: Branch, at: usize) -> Result<Verdict> {
        budget::spend(branch.seen.len() as u64 / 2)?;
        let (disjunction, sides) = branch.disjunctions.remove(at);
        let mut cases = [(0, 0); 2];
        let mut assumed = BTreeSet::new();
        for ((side, mut branch), case) in
            sides.into_iter().zip([branch.clone(), branch]).zip(&mut cases)
        {
            let fact = self.fact(side, Source::Case)?;
            let older = branch.disjunctions.len();
            let evident = self.assume(&mut branch, fact)?;
            branch.disjunctions.rotate_left(older);
            match evident.map_or_else(|| deep(|| self.explore(branch)), Ok)? {
                Verdict::Refuted(refutation, mut used) if used.contains(&fact) => {
                    used.remove(&fact);
                    assumed.extend(used);
                    *case = (fact, refutation);
                }
                verdict => return Ok(verdict),
            }
        }
        let (refutation, used) = self.record(Refutation::Cases(disjunction, cases));
        assumed.extend(used);
        Ok(Verdict::Refuted(refutation, assumed))
    }
}

/// A number for each row, which is the same for rows that are linked by shared unknowns.
fn groups(rows: &[(FactId, Rc<Row>)], unknowns: usize) -> Vec<usize> {
    fn root(parents: &mut [usize], mut node: usize) -> usize {
        while parents[node] != node {
            parents[node] = parents[parents[node]];
            node = parents[node];
        }
        node
    }
    let mut parents: Vec<usize> = (0..rows.len() + unknowns).collect();
    for (at, (_, row)) in rows.iter().enumerate() {
        for unknown in row.unknowns() {
            let own = root(&mut parents, at);
            let other = root(&mut parents, rows.len() + unknown);
            parents[own] = other;
        }
    }
    (0..rows.len()).map(|at| root(&mut parents, at)).collect()
}
