//! A classical tableau: the goal is denied, and every way in which the facts could then hold is
//! refuted. It knows the connectives and, if asked, equality, constructors and quantifiers.
//!
//! Each fact carries its proof and the case splits that it rests on, so a split that a refutation
//! has not used is not explored further. One branch that stays open ends the search. Steps that
//! lead nowhere are never replayed.

mod branch;
mod equations;
pub(crate) mod formulas;
mod quantifiers;
mod splits;

use hashbrown::HashMap;
use irisrs_kernel::{Term, budget, builtin};
use irisrs_prover::{Failure, Goal, Known, Prover, Result, Step, Tactic};

use self::branch::{Branch, Fact};
use crate::library;

/// How much a search looks into.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Logic {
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
            0 => "found no proof of the goal from the hypotheses".to_owned(),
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

/// Proves the goal by refuting its negation, or says what it could not refute.
pub fn by_tableau(p: &mut Prover, goal: &Goal, logic: Logic, leaf: Option<&Tactic>) -> Result<()> {
    let target = p.resolve(goal.target)?;
    let denied = p.assume(negation(target)?);
    let mut branch = Branch::new(&goal.context);
    // Facts are taken from the end, and the latest are split first.
    branch.pending.push(Fact { of_goal: true, ..Fact::given(denied) });
    branch.pending.extend(p.hyps(goal)?.into_iter().map(|hyp| Fact::given(hyp.known)));
    branch.instances_left = quantifiers::allowance(logic, branch.pending.len());
    let fuel = if logic == Logic::Propositional { u64::MAX } else { FUEL };
    let meanings = HashMap::new();
    let triggers = HashMap::new();
    let absurd = Tableau { p, logic, leaf, fuel, meanings, triggers }.refute(branch)?;
    let conditional = p.step(Step::ImpliesIntro(denied.prop, absurd.proof));
    let proof = p.lemma(library::by_contradiction, &[target], &[conditional])?;
    p.close(goal, proof);
    Ok(())
}
