//! Replays the steps of a finished proof in the kernel.

use hashbrown::HashMap;
use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, Theorem, Type, TypeVar, Var, View, builtin};
use irisrs_syntax::Fact;

use crate::{Failure, Pf, Prover, Result, Step, symmetric, transitive};

struct Replay<'p, 'a> {
    prover: &'p mut Prover<'a>,
    steps: &'p [Step],
    /// The theorems of the steps so far, while they are needed. A step may be used many times.
    theorems: Vec<Option<Theorem>>,
    values: HashMap<u32, Term>,
    /// Polymorphic lemmas, by statement and by the types that they are used at.
    instances: HashMap<(usize, Vec<Type>), Theorem>,
}

impl Prover<'_> {
    /// The theorem that `proof` proves. A unification variable that nothing has determined stays
    /// a variable of the theorem's proof, which is to say that any value will do.
    pub fn replay(&mut self, proof: Pf) -> Result<Theorem> {
        let steps = std::mem::take(&mut self.store.steps);
        let theorems = vec![None; steps.len()];
        let values = HashMap::new();
        let instances = HashMap::new();
        let theorem =
            Replay { prover: self, steps: &steps, theorems, values, instances }.all(proof);
        self.store.steps = steps;
        theorem
    }
}

/// Visits the steps that a step uses.
fn premises(step: &Step, mut visit: impl FnMut(Pf)) {
    match *step {
        Step::Hole(_) | Step::Theorem(..) | Step::Assume(_) | Step::Refl(_) => {}
        Step::Lemma(_, _, ref premises) => premises.iter().copied().for_each(visit),
        Step::Convert(a, _)
        | Step::ImpliesIntro(_, a)
        | Step::ForallIntro(_, a)
        | Step::ForallElim(a, _)
        | Step::Symmetry(a)
        | Step::Abstraction(_, a) => visit(a),
        Step::ImpliesElim(a, b)
        | Step::Transitivity(a, b)
        | Step::Congruence(a, b)
        | Step::Transport(a, b) => [a, b].into_iter().for_each(visit),
    }
}

impl Replay<'_, '_> {
    /// Works from a list rather than by recursion, as a proof is as deep as its script is long.
    fn all(&mut self, root: Pf) -> Result<Theorem> {
        // A theorem is dropped after its last use, since it may have thousands of hypotheses.
        let mut uses = vec![0_u32; self.steps.len()];
        self.steps.iter().for_each(|step| premises(step, |premise| uses[premise.0 as usize] += 1));
        let mut pending = vec![(root, false)];
        while let Some((proof, ready)) = pending.pop() {
            let index = proof.0 as usize;
            if self.theorems[index].is_some() {
                continue;
            }
            if ready {
                let step = &self.steps[index];
                self.theorems[index] = Some(deep(|| self.infer(step))?);
                premises(step, |Pf(premise)| {
                    uses[premise as usize] -= 1;
                    self.theorems[premise as usize].take_if(|_| uses[premise as usize] == 0);
                });
            } else {
                irisrs_kernel::budget::spend(1)?;
                pending.push((proof, true));
                premises(&self.steps[index], |premise| pending.push((premise, false)));
            }
        }
        self.get(root)
    }

    fn get(&self, proof: Pf) -> Result<Theorem> {
        self.theorems[proof.0 as usize].clone().ok_or_else(|| Failure::new("a step has no proof"))
    }

    fn term(&mut self, term: Term) -> Result<Term> {
        Ok(self.prover.store.resolve_with(term, &mut self.values)?)
    }

    fn terms(&mut self, terms: &[Term]) -> Result<Vec<Term>> {
        let mut resolved = Vec::with_capacity(terms.len());
        for &term in terms {
            resolved.push(self.term(term)?);
        }
        Ok(resolved)
    }

    fn var(&self, var: Var) -> Var {
        Var { ty: self.prover.store.types.resolve(var.ty), ..var }
    }

    fn infer(&mut self, step: &Step) -> Result<Theorem> {
        Ok(match *step {
            Step::Hole(_) => return Err(Failure::new("a goal is left without a proof")),
            Step::Convert(proof, prop) => {
                let prop = self.term(prop)?;
                self.convert(self.get(proof)?, prop)?
            }
            Step::Theorem(ref theorem, ref types) => self.theorem(theorem.clone(), types)?,
            Step::Lemma(ref fact, ref terms, ref premises) => {
                let terms = self.terms(terms)?;
                let mut theorem = self.at_types_of(fact, &terms)?.forall_elim(&terms)?;
                for &premise in premises {
                    theorem = self.modus_ponens(&theorem, premise)?;
                }
                theorem
            }
            Step::Assume(prop) => Theorem::assume(self.term(prop)?)?,
            Step::ImpliesIntro(prop, proof) => self.get(proof)?.implies_intro(self.term(prop)?)?,
            Step::ImpliesElim(major, minor) => self.modus_ponens(&self.get(major)?, minor)?,
            Step::ForallIntro(ref vars, proof) => {
                let vars: Vec<Var> = vars.iter().map(|&var| self.var(var)).collect();
                self.get(proof)?.forall_intro(&vars)?
            }
            Step::ForallElim(proof, ref terms) => {
                self.get(proof)?.forall_elim(&self.terms(terms)?)?
            }
            Step::Refl(term) => Theorem::refl(self.term(term)?)?,
            Step::Symmetry(proof) => symmetric(&self.get(proof)?)?,
            Step::Transitivity(first, second) => {
                let first = self.get(first)?;
                let mut second = self.get(second)?;
                if let Some(((_, middle), (_, right))) =
                    first.conclusion().as_eq().zip(second.conclusion().as_eq())
                {
                    second = self.convert(second, Term::equals(middle, right)?)?;
                }
                transitive(&first, &second)?
            }
            Step::Congruence(function, arg) => self.get(function)?.congruence(&self.get(arg)?)?,
            Step::Abstraction(var, proof) => self.get(proof)?.abstraction(self.var(var))?,
            Step::Transport(equation, proof) => {
                let equation = self.get(equation)?;
                let mut premise = self.get(proof)?;
                if let Some((expected, _)) = equation.conclusion().as_eq() {
                    premise = self.convert(premise, expected)?;
                }
                equation.transport(&premise)?
            }
        })
    }

    fn modus_ponens(&mut self, major: &Theorem, minor: Pf) -> Result<Theorem> {
        let mut minor = self.get(minor)?;
        if let Some((expected, _)) = major.conclusion().as_implies() {
            minor = self.convert(minor, expected)?;
        }
        Ok(major.implies_elim(&minor)?)
    }

    fn convert(&mut self, theorem: Theorem, prop: Term) -> Result<Theorem> {
        let proved = theorem.conclusion();
        if proved == prop {
            return Ok(theorem);
        }
        match self.prover.equate(proved, prop)? {
            Some(equation) => Ok(equation.transport(&theorem)?),
            None => {
                Err(self.prover.failure("a tactic proved {} where {} was needed", &[proved, prop]))
            }
        }
    }

    fn theorem(&mut self, mut theorem: Theorem, types: &[(TypeVar, Type)]) -> Result<Theorem> {
        let mut types = types.to_vec();
        if theorem.conclusion().has_meta() {
            let metas = theorem.conclusion().type_vars().into_iter().filter(|var| var.meta);
            types.extend(metas.map(|var| (var, Type::var(var))));
        }
        if !types.is_empty() {
            types.iter_mut().for_each(|(_, ty)| *ty = self.prover.store.types.resolve(*ty));
            theorem = theorem.instantiate_types(&types)?;
        }
        let parts = theorem.conclusion().subterms(Term::has_meta);
        let metas: Vec<Term> =
            parts.filter(|part| part.as_var().is_some_and(|var| var.meta)).collect();
        if metas.is_empty() {
            return Ok(theorem);
        }
        let vars: Vec<Var> = metas.iter().filter_map(|meta| meta.as_var()).collect();
        Ok(theorem.forall_intro(&vars)?.forall_elim(&self.terms(&metas)?)?)
    }

    /// The theorem of `fact`, at the types that make `terms` fit its leading variables.
    fn at_types_of(&mut self, fact: &Fact, terms: &[Term]) -> Result<Theorem> {
        if fact.generic.is_empty() {
            return Ok(Theorem::clone(&fact.theorem));
        }
        let key = (std::ptr::from_ref(fact).addr(), terms.iter().map(|term| term.ty()).collect());
        if let Some(known) = self.instances.get(&key) {
            return Ok(known.clone());
        }
        let mut types = Vec::new();
        let mut statement = fact.theorem.conclusion();
        for term in terms {
            let Some([predicate]) = statement.args_of(builtin().all) else { break };
            if let Some((expected, _)) = predicate.ty().as_fun() {
                // A mismatch is for the kernel to report.
                expected.matches(term.ty(), &mut types);
            }
            statement = if let View::Lam(_, _, body) = predicate.view() { body } else { predicate };
        }
        let theorem = fact.theorem.instantiate_types(&types)?;
        self.instances.insert(key, theorem.clone());
        Ok(theorem)
    }
}
