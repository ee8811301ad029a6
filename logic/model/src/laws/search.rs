//! Looks for an instance of a statement that fails. A premise is tried as soon as its variables
//! have values, so most instances are never formed.

use std::ops::ControlFlow;

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Term, Var, builtin};
use irisrs_syntax::Scope;

use super::cases::{Case, cases, with_indices};
use super::evaluate::{Evaluator, Result, Stop};
use super::value::{TRUE, Value};
use super::{Coverage, Error, Failure, INDICES, MAX_INSTANCES, MAX_STEPS};
use super::{Range, Verdict};

/// Tests the closed proposition `statement`. A variable whose type some of `elements` have ranges
/// over those, and any other over all that can be built from them and from finite types.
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
    Try(Var, Vec<Value>),
    Assume(Term),
}

impl Search {
    fn run(&mut self, statement: Term, elements: &[Term]) -> Result<Option<Failure>> {
        self.evaluator.list(elements)?;
        for &term in elements.iter().chain([&statement]) {
            let mut mentioned = std::mem::take(&mut self.evaluator.domains.mentioned);
            self.collect(term, &[], &mut Vec::new(), &mut mentioned)?;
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
    fn collect(
        &mut self,
        term: Term,
        vars: &[Var],
        env: &mut Vec<Value>,
        found: &mut Vec<(irisrs_kernel::Type, Value)>,
    ) -> Result<()> {
        let is_data = |part: &Term| {
            part.loose() == 0 && part.ty() != builtin().prop && part.ty().as_fun().is_none()
        };
        for part in term.subterms(|_| true).filter(is_data) {
            let indexed = with_indices(vars, part)?;
            match self.evaluator.apart(|evaluator| evaluator.eval(indexed, env)) {
                Ok((value, _)) => self.evaluator.parts(part.ty(), value, found)?,
                // It may stand in a branch that is never taken.
                Err(Stop::Failed(Error::Undefined(_) | Error::Unspecified(_))) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(())
    }

    fn plan(&mut self, case: Case) -> Result<Plan> {
        let (mut order, mut steps) = (Vec::new(), Vec::new());
        let (mut instances, mut widest) = (1_usize, 0);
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
        self.coverage.laws.extend(case.law.filter(|law| !self.coverage.laws.contains(law)));
        Ok(Plan { conclusion: with_indices(&order, case.conclusion)?, case, order, steps })
    }

    fn range(&mut self, case: &Case, var: Var) -> Result<Vec<Value>> {
        if case.is_index(var) {
            self.coverage.indexed = true;
            return (0..INDICES).map(|n| Ok(self.evaluator.values.number(n)?)).collect();
        }
        let domain = self.evaluator.enumerate(var.ty, true, &mut Vec::new())?;
        let range = Range { ty: var.ty, size: domain.values.len(), whole: domain.whole };
        if !self.coverage.ranges.contains(&range) {
            self.coverage.ranges.push(range);
        }
        Ok(domain.values)
    }

    /// Goes on from the step `at`. With `doubt`, the premises so far rest on samples.
    fn descend(
        &mut self,
        plan: &Plan,
        at: usize,
        env: &mut Vec<Value>,
        doubt: bool,
    ) -> Result<ControlFlow<Failure>> {
        deep(|| match plan.steps.get(at) {
            Some(Step::Try(var, values)) => {
                for &value in values {
                    env.push(value);
                    self.evaluator.domains.current.push((var.ty, value));
                    let flow = self.descend(plan, at + 1, env, doubt)?;
                    self.evaluator.domains.current.pop();
                    env.pop();
                    if flow.is_break() {
                        return Ok(flow);
                    }
                }
                Ok(ControlFlow::Continue(()))
            }
            Some(&Step::Assume(premise)) => match self.holds(premise, env)? {
                (true, doubtful) => self.descend(plan, at + 1, env, doubt || doubtful),
                (false, _) => Ok(ControlFlow::Continue(())),
            },
            None => self.conclude(plan, env, doubt),
        })
    }

    fn holds(&mut self, prop: Term, env: &mut Vec<Value>) -> Result<(bool, bool)> {
        let (value, doubt) = self.evaluator.apart(|evaluator| evaluator.eval(prop, env))?;
        self.coverage.sampled |= doubt;
        Ok((value == TRUE, doubt))
    }

    fn conclude(
        &mut self,
        plan: &Plan,
        env: &mut Vec<Value>,
        doubt: bool,
    ) -> Result<ControlFlow<Failure>> {
        self.coverage.instances += 1;
        let mut result = self.holds(plan.conclusion, env)?;
        if result == (false, true) && self.doubtful.is_none() {
            // A missing witness may be among the values that the conclusion computes.
            let mut more = self.evaluator.domains.current.clone();
            self.collect(plan.case.conclusion, &plan.order, env, &mut more)?;
            let current = std::mem::replace(&mut self.evaluator.domains.current, more);
            self.evaluator.rethinks = true;
            result = self.holds(plan.conclusion, env)?;
            (self.evaluator.domains.current, self.evaluator.rethinks) = (current, false);
        }
        match (result.0, doubt || result.1) {
            (false, false) => return Ok(ControlFlow::Break(self.failure(plan, env, false)?)),
            (false, true) if self.doubtful.is_none() => {
                self.doubtful = Some(self.failure(plan, env, true)?);
            }
            _ => {}
        }
        Ok(ControlFlow::Continue(()))
    }

    fn failure(&mut self, plan: &Plan, env: &mut Vec<Value>, doubtful: bool) -> Result<Failure> {
        let mut shown = |term: Term| -> Result<Option<Term>> {
            let value = self.evaluator.eval(with_indices(&plan.order, term)?, env)?;
            Ok(self.evaluator.reify(term.ty(), value))
        };
        let Case { law, conclusion, .. } = plan.case;
        let mut values = Vec::new();
        for &var in plan.case.vars.iter().filter(|var| plan.order.contains(var)) {
            values.extend(shown(Term::var(var))?.map(|value| (var, value)));
        }
        let sides = match conclusion.as_eq() {
            Some((left, right)) => shown(left)?.zip(shown(right)?),
            None => None,
        };
        Ok(Failure { law, values, conclusion, sides, doubtful })
    }
}
