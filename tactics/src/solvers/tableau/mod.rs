//! A classical tableau: the goal is denied, and every way in which the facts could then hold is
//! refuted. It knows the connectives and, if asked, equality, constructors and quantifiers.
//!
//! Each fact carries its proof and the case splits that it rests on, so a split that a refutation
//! has not used is not explored further. One branch that stays open ends the search. Steps that
//! lead nowhere are never replayed.

mod branch;
mod equations;
mod formulas;
mod quantifiers;
mod splits;

use hashbrown::HashMap;
use irisrs_kernel::{Term, budget, builtin};

use crate::base::{Failure, Goal, Known, Pf, Prover, Result, Step};
use crate::script::Tactic;
use branch::{Branch, Fact};

pub(super) use formulas::{Form, form, has_set_rule, set_rule};

/// How much a search looks into.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Logic {
    /// Connectives only. This is a decision procedure.
    Propositional,
    /// Also equality, quantifiers, and the equations of `set_unfold`.
    Sets,
    /// Also equality, quantifiers, definitions and `simpl`.
    FirstOrder,
}

/// The work that a search with quantifiers may do before it gives up.
const FUEL: u64 = 600_000;

/// How many literals a failure shows.
const SHOWN: usize = 10;

struct Tableau<'p, 'a> {
    p: &'p mut Prover<'a>,
    logic: Logic,
    /// What to try on a branch that has nothing left to take apart.
    leaf: Option<&'p Tactic>,
    fuel: u64,
    /// For each atom seen so far, that it equals a plainer proposition, if it does.
    meanings: HashMap<Term, Option<Known>>,
    triggers: HashMap<Term, std::rc::Rc<quantifiers::Triggers>>,
}

impl Tableau<'_, '_> {
    fn spend(&mut self, work: usize) -> Result<()> {
        budget::spend(work as u64)?;
        self.fuel = self.fuel.checked_sub(work as u64).ok_or_else(|| {
            Failure::new("the search was given up, as it is too large")
                .hint("`clear` the hypotheses that do not matter, or `specialize` those that do")
        })?;
        Ok(())
    }

    /// A lemma of `prelude.classical`.
    fn law(&mut self, name: &str, terms: &[Term], premises: &[Pf]) -> Result<Pf> {
        self.p.lemma(&format!("prelude.classical.{name}"), terms, premises)
    }

    /// The failure to refute a branch, which says what holds on it.
    fn open(&self, branch: &Branch) -> Result<Failure> {
        let mut literals: Vec<&Fact> = branch.situation.iter().collect();
        if self.logic == Logic::Sets && literals.iter().any(|fact| fact.of_goal) {
            literals.retain(|fact| fact.of_goal || formulas::is_membership(fact.prop));
        }
        // What comes of the goal matters most.
        literals.sort_by_key(|fact| !fact.of_goal);
        let shown: Vec<Term> =
            literals.iter().take(SHOWN).map(|fact| fact.statement()).collect::<Result<_>>()?;
        let message = match shown.len() {
            0 => "the goal does not follow from the hypotheses".to_owned(),
            count => format!(
                "cannot rule out that {}{}{{}}{}",
                vec!["{}"; count - 1].join(", "),
                if count > 1 { " and " } else { "" },
                if literals.len() > SHOWN { ", among others" } else { "" }
            ),
        };
        Ok(self.p.failure(message, &shown).in_context(&branch.context))
    }
}

fn negation(prop: Term) -> Result<Term> {
    Ok(builtin().not.generic().app(prop)?)
}

impl Prover<'_> {
    /// Proves the goal by refuting its negation, or says what it could not refute.
    pub(crate) fn by_tableau(
        &mut self,
        goal: &Goal,
        logic: Logic,
        leaf: Option<&Tactic>,
    ) -> Result<()> {
        let target = self.resolve(goal.target)?;
        let denied = self.assume(negation(target)?);
        let mut branch = Branch::new(&goal.context);
        // Facts are taken from the end, and the latest are split first.
        branch.pending.push(Fact { of_goal: true, ..Fact::given(denied) });
        branch.pending.extend(self.hyps(goal)?.into_iter().map(|hyp| Fact::given(hyp.known)));
        branch.instances_left = quantifiers::allowance(logic, branch.pending.len());
        let fuel = if logic == Logic::Propositional { u64::MAX } else { FUEL };
        let (meanings, triggers) = (HashMap::new(), HashMap::new());
        let absurd = Tableau { p: self, logic, leaf, fuel, meanings, triggers }.refute(branch)?;
        let conditional = self.step(Step::ImpliesIntro(denied.prop, absurd.proof));
        let proof = self.lemma("prelude.classical.by_contradiction", &[target], &[conditional])?;
        self.close(goal, proof);
        Ok(())
    }
}
