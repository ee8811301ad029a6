//! Looks for an instance of a statement that fails. A premise is tried as soon as its variables
//! have values, so most instances are never formed.

use std::ops::ControlFlow;

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Term, Type, Var, builtin};
use irisrs_syntax::Scope;

use super::binders::with_indices;
use super::cases::{Case, cases};
use super::domains::Lists;
use super::state::{Evaluator, Outcome, Result, Stop};
use super::value::Value;
use super::{Coverage, Error, Failure, INDICES, MAX_INSTANCES, MAX_STEPS, Range, Verdict};

/// Tests the closed proposition `statement`. If some of `elements` have the type of a variable, it
/// ranges over those. Otherwise it ranges over all values that can be built from `elements` and
/// from finite types.
pub fn test(
    scope: &Scope,
    statement: Term,
    elements: &[Term],
) -> std::result::Result<Verdict, Error> {
    let mut search =
        Search { evaluator: Evaluator::new(scope), coverage: Coverage::default(), doubtful: None };
    match budget::with(MAX_STEPS, || search.run(statement, elements)) {
        Ok(Some(failure)) => Ok(Verdict::Failed(failure)),
        Ok(None) => Ok(search.doubtful.map_or(Verdict::Passed(search.coverage), Verdict::Failed)),
        Err(Stop::Failed(error)) => Err(error),
        Err(Stop::Inspected(_)) => Err(Error::Undefined(statement)),
    }
}

struct Search {
    evaluator: Evaluator,
    coverage: Coverage,
    /// The first failure that rests on samples. One that is certain takes its place.
    doubtful: Option<Failure>,
}

/// A case, ready to run. Its terms have loose indices for the variables before them.
struct Plan {
    case: Case,
    /// The variables, in the order in which they get values.
    order: Vec<Var>,
    steps: Vec<Step>,
    conclusion: Term,
}

enum Step {
    /// Goes on once for each of these values of the variable.
    Try(Var, Vec<Value>),
    /// Goes on only if this premise holds.
    Assume(Term),
}

impl Search {
    fn run(&mut self, statement: Term, elements: &[Term]) -> Result<Option<Failure>> {
        self.evaluator.list(elements)?;
        for &term in elements.iter().chain([&statement]) {
            let mut mentioned = std::mem::take(&mut self.evaluator.domains.mentioned);
            self.add_mentioned(term, &[], &mut Vec::new(), &mut mentioned)?;
            self.evaluator.domains.mentioned = mentioned;
            self.evaluator.domains.samples.clear();
        }
        let plans = cases(statement)?.into_iter().map(|case| self.plan(case));
        for plan in plans.collect::<Result<Vec<Plan>>>()? {
            if let ControlFlow::Break(failure) = self.descend(&plan, 0, &mut Vec::new(), false)? {
                return Ok(Some(failure));
            }
        }
        Ok(None)
    }

    /// Adds to `found` the data that `term` mentions, when `vars` have the values `env`.
    fn add_mentioned(
        &mut self,
        term: Term,
        vars: &[Var],
        env: &mut Vec<Value>,
        found: &mut Vec<(Type, Value)>,
    ) -> Result<()> {
        let is_data = |part: &Term| {
            part.loose() == 0 && part.ty() != builtin().prop && part.ty().as_fun().is_none()
        };
        for part in term.subterms(|_| true).filter(is_data) {
            let indexed = with_indices(vars, part)?;
            match self.evaluator.isolated(|evaluator| evaluator.eval(indexed, env)) {
                Ok(outcome) => self.evaluator.add_parts(part.ty(), outcome.value, found)?,
                // It may stand in a branch that is never taken.
                Err(Stop::Failed(Error::Undefined(_) | Error::Unspecified(_))) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    /// Orders the variables and the premises of `case`, so that each premise comes as early as it
    /// can.
    fn plan(&mut self, case: Case) -> Result<Plan> {
        let mut order = Vec::new();
        let mut steps = Vec::new();
        let mut instances = 1_usize;
        let mut widest = 0;
        for (position, &part) in case.premises.iter().chain([&case.conclusion]).enumerate() {
            for &var in &case.vars {
                if part.has_free(var) && !order.contains(&var) {
                    let values = self.range(&case, var)?;
                    instances = instances.saturating_mul(values.len());
                    widest = widest.max(values.len());
                    order.push(var);
                    steps.push(Step::Try(var, values));
                }
            }
            if position < case.premises.len() {
                steps.push(Step::Assume(with_indices(&order, part)?));
            }
        }
        if case.premises.is_empty() && instances > MAX_INSTANCES {
            return Err(Error::TooManyInstances(case.law, widest).into());
        }
        if let Some(law) = case.law
            && !self.coverage.laws.contains(&law)
        {
            self.coverage.laws.push(law);
        }
        Ok(Plan { conclusion: with_indices(&order, case.conclusion)?, case, order, steps })
    }

    /// The values to try for `var`. They are also noted in the coverage.
    fn range(&mut self, case: &Case, var: Var) -> Result<Vec<Value>> {
        if case.is_index(var) {
            self.coverage.indexed = true;
            return (0..INDICES).map(|n| Ok(self.evaluator.values.number(n)?)).collect();
        }
        let domain = self.evaluator.enumerate(var.ty, Lists::Use, &mut Vec::new())?;
        let range = Range { ty: var.ty, size: domain.values.len(), whole: domain.whole };
        if !self.coverage.ranges.contains(&range) {
            self.coverage.ranges.push(range);
        }
        Ok(domain.values)
    }

    /// Runs `plan` from the step `at` on, and breaks off at a certain failure. `approximate` says
    /// whether one of the premises so far holds only approximately.
    fn descend(
        &mut self,
        plan: &Plan,
        at: usize,
        env: &mut Vec<Value>,
        approximate: bool,
    ) -> Result<ControlFlow<Failure>> {
        deep(|| match plan.steps.get(at) {
            Some(Step::Try(var, values)) => {
                for &value in values {
                    env.push(value);
                    self.evaluator.domains.current.push((var.ty, value));
                    let flow = self.descend(plan, at + 1, env, approximate)?;
                    self.evaluator.domains.current.pop();
                    env.pop();
                    if flow.is_break() {
                        return Ok(flow);
                    }
                }
                Ok(ControlFlow::Continue(()))
            }
            Some(&Step::Assume(premise)) => {
                let premise = self.check(premise, env)?;
                if !premise.value {
                    return Ok(ControlFlow::Continue(()));
                }
                self.descend(plan, at + 1, env, approximate || premise.approximate)
            }
            None => self.conclude(plan, env, approximate),
        })
    }

    fn check(&mut self, prop: Term, env: &mut Vec<Value>) -> Result<Outcome<bool>> {
        let outcome = self.evaluator.check(prop, env)?;
        self.coverage.sampled |= outcome.approximate;
        Ok(outcome)
    }

    /// Checks the conclusion of an instance whose premises hold.
    fn conclude(
        &mut self,
        plan: &Plan,
        env: &mut Vec<Value>,
        approximate_premises: bool,
    ) -> Result<ControlFlow<Failure>> {
        self.coverage.instances += 1;
        let mut conclusion = self.check(plan.conclusion, env)?;
        if !conclusion.value && conclusion.approximate && self.doubtful.is_none() {
            conclusion = self.check_with_more_witnesses(plan, env)?;
        }
        if conclusion.value {
            return Ok(ControlFlow::Continue(()));
        }
        let doubtful = approximate_premises || conclusion.approximate;
        if !doubtful {
            return Ok(ControlFlow::Break(self.failure(plan, env, doubtful)?));
        }
        if self.doubtful.is_none() {
            self.doubtful = Some(self.failure(plan, env, doubtful)?);
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Checks the conclusion again. This time its quantifiers also try the values of its own
    /// subterms, since a witness that the samples lack may be among those.
    fn check_with_more_witnesses(
        &mut self,
        plan: &Plan,
        env: &mut Vec<Value>,
    ) -> Result<Outcome<bool>> {
        let mut witnesses = self.evaluator.domains.current.clone();
        self.add_mentioned(plan.case.conclusion, &plan.order, env, &mut witnesses)?;
        let usual = std::mem::replace(&mut self.evaluator.domains.current, witnesses);
        self.evaluator.remembers_approximations = false;
        let outcome = self.check(plan.conclusion, env);
        self.evaluator.remembers_approximations = true;
        self.evaluator.domains.current = usual;
        outcome
    }

    /// The instance `env` of `plan`, with its values as terms.
    fn failure(&mut self, plan: &Plan, env: &mut Vec<Value>, doubtful: bool) -> Result<Failure> {
        let mut shown = |term: Term| -> Result<Option<Term>> {
            let value = self.evaluator.eval(with_indices(&plan.order, term)?, env)?;
            Ok(self.evaluator.reify(term.ty(), value))
        };
        let Case { law, conclusion, .. } = plan.case;
        let mut values = Vec::new();
        for &var in plan.case.vars.iter().filter(|var| plan.order.contains(var)) {
            if let Some(value) = shown(Term::var(var))? {
                values.push((var, value));
            }
        }
        let mut sides = None;
        if let Some((left, right)) = conclusion.as_eq() {
            sides = shown(left)?.zip(shown(right)?);
        }
        Ok(Failure { law, values, conclusion, sides, doubtful })
    }
}
