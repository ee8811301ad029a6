//! The states, transitions and tokens of a transition system, or of a bounded part of one.

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Term, Type, TypeView, Var, builtin};
use irisrs_syntax::Scope;

use super::domains::{Domain, Lists, picks};
use super::state::{Evaluator, Result, Stop};
use super::value::{Data, TRUE, Value};
use super::{Error, MAX_SHOWN, MAX_STEPS};

/// The part of an infinite type of states that is shown grows while it has at most this many
/// values.
const FEW: usize = 12;

/// The same for tokens, and for the wider part that is searched for transitions out of the chart.
const MORE: usize = 64;

/// The greatest number in a part, and the most times that it nests a recursive type.
const DEPTH: usize = 4;

/// Some states of a transition system, with all transitions between them.
pub struct Chart {
    /// The states.
    pub states: Vec<State>,
    /// Whether the system has no other states.
    pub all_states: bool,
    /// Whether every token was tried.
    pub all_tokens: bool,
    /// The types of names, such as locations, of which one value was taken.
    pub names: Vec<Type>,
    /// Whether a transition or a token was settled by samples of an infinite type.
    pub sampled: bool,
}

/// One state of a [`Chart`].
pub struct State {
    /// Its value.
    pub term: Term,
    /// The tokens that the protocol holds there.
    pub tokens: Vec<Term>,
    /// The places of the states that it has a transition to.
    pub successors: Vec<usize>,
    /// Whether a transition to a state outside the chart was found.
    pub leads_on: bool,
}

/// The chart of the closed `system`, which is an `sts`. A type that some of `elements` have is
/// taken to have only those, and any other infinite type only its smallest values.
pub fn chart(scope: &Scope, system: Term, elements: &[Term]) -> std::result::Result<Chart, Error> {
    let mut builder = Builder { evaluator: Evaluator::new(scope), names: Vec::new() };
    budget::with(MAX_STEPS, || builder.chart(system, elements)).map_err(|stop| match stop {
        Stop::Failed(Error::TooManyValues(ty)) => Error::TooManyToShow(ty),
        Stop::Failed(error) => error,
        Stop::Inspected(_) => Error::Undefined(system),
    })
}

struct Builder {
    evaluator: Evaluator,
    /// See [`Chart::names`].
    names: Vec<Type>,
}

impl Builder {
    fn chart(&mut self, system: Term, elements: &[Term]) -> Result<Chart> {
        let (step, holds) =
            relations(&self.evaluator.scope, system).ok_or(Error::Undefined(system))?;
        let [state_type, token_type] = holds.ty().uncurry().0[..] else {
            return Err(Error::Undefined(system).into());
        };
        self.evaluator.list(elements)?;
        let states = self.part(state_type, DEPTH, FEW)?;
        let tokens = self.part(token_type, DEPTH + 1, MORE)?;
        let names = self.names.clone();
        // The states outside the chart need not be among the listed ones.
        let listed = std::mem::take(&mut self.evaluator.domains.listed);
        let mut others = self.part(state_type, 2 * DEPTH, MORE).map_or(Vec::new(), |d| d.values);
        others.retain(|other| !states.values.contains(other));
        self.evaluator.domains.listed = listed;

        let evaluator = &mut self.evaluator;
        for &state in states.values.iter().chain(&others) {
            let mut mentioned = std::mem::take(&mut evaluator.domains.mentioned);
            evaluator.add_parts(state_type, state, &mut mentioned)?;
            evaluator.domains.mentioned = mentioned;
        }
        evaluator.domains.samples.clear();
        let step = evaluator.eval(step, &mut Vec::new())?;
        let holds = evaluator.eval(holds, &mut Vec::new())?;
        let mut shown = Vec::new();
        for &state in &states.values {
            let held = related(evaluator, holds, state, &tokens.values)?;
            let successors = related(evaluator, step, state, &states.values)?;
            let outside =
                evaluator.isolated(|evaluator| related(evaluator, step, state, &others))?;
            let leads_on = !outside.value.is_empty();
            let term = |ty, value| evaluator.reify(ty, value).ok_or(Error::Infinite(ty));
            let tokens = held.into_iter().map(|at| term(token_type, tokens.values[at]));
            let tokens = tokens.collect::<std::result::Result<_, _>>()?;
            shown.push(State { term: term(state_type, state)?, tokens, successors, leads_on });
        }
        let all_states = states.whole;
        let all_tokens = tokens.whole;
        Ok(Chart { states: shown, all_states, all_tokens, names, sampled: evaluator.approximate })
    }

    /// The deepest part of `ty` that has at most `enough` values. If that has only one value, the
    /// next deeper part is taken, even though it has more.
    fn part(&mut self, ty: Type, deepest: usize, enough: usize) -> Result<Domain> {
        let mut part = self.bounded(ty, 0, &mut Vec::new())?;
        for depth in 1..=deepest {
            match self.bounded(ty, depth, &mut Vec::new()) {
                Ok(wider) if wider.values.len() <= enough || part.values.len() <= 1 => part = wider,
                Ok(_) | Err(Stop::Failed(Error::TooManyValues(_))) => break,
                Err(stop) => return Err(stop),
            }
        }
        if part.values.is_empty() { Err(Error::Infinite(ty).into()) } else { Ok(part) }
    }

    /// The values of `ty` whose numbers, and whose nesting of recursive types, are at most `depth`.
    /// `around` has the types whose enumeration has led here.
    fn bounded(&mut self, ty: Type, depth: usize, around: &mut Vec<Type>) -> Result<Domain> {
        let kernel = builtin();
        let evaluator = &mut self.evaluator;
        let partial = |values| Ok(Domain { values, whole: false });
        budget::spend(1)?;
        if evaluator.domains.listed.contains_key(&ty) || ty == kernel.prop {
            let listed = evaluator.enumerate(ty, Lists::Use, &mut Vec::new())?;
            return within_limit(ty, listed);
        } else if ty == kernel.nat || ty == kernel.int {
            let greatest = depth as i64;
            let least = if ty == kernel.int { -greatest } else { 0 };
            let numbers = least..=greatest;
            return partial(
                numbers.map(|n| Ok(evaluator.values.number(n)?)).collect::<Result<_>>()?,
            );
        } else if ty == kernel.string {
            return partial(vec![evaluator.values.make(Data::Text(Term::string("")))?]);
        }
        let Some(depth) = depth.checked_sub(usize::from(around.contains(&ty))) else {
            return partial(Vec::new());
        };
        around.push(ty);
        let domain = deep(|| match ty.as_fun() {
            Some((from, to)) => {
                let keys = self.bounded(from, depth, around)?;
                let results = self.bounded(to, depth, around)?;
                let values = self.evaluator.tables(ty, &keys, &results.values, MAX_SHOWN)?;
                Ok(Domain { values, whole: keys.whole && results.whole })
            }
            None => self.constructed(ty, depth, around),
        });
        around.pop();
        within_limit(ty, domain?)
    }

    fn constructed(&mut self, ty: Type, depth: usize, around: &mut Vec<Type>) -> Result<Domain> {
        let heads = self.evaluator.constructors(ty)?;
        let mut all = Domain { values: Vec::new(), whole: !heads.is_empty() };
        for (position, &head) in heads.iter().enumerate() {
            let fields =
                head.ty().uncurry().0.into_iter().map(|ty| self.bounded(ty, depth, around));
            let fields = fields.collect::<Result<Vec<_>>>()?;
            all.whole &= fields.iter().all(|field| field.whole);
            let columns: Vec<&[Value]> = fields.iter().map(|field| &field.values[..]).collect();
            for row in picks(&columns, MAX_SHOWN).ok_or(Error::TooManyValues(ty))? {
                if self.evaluator.admits(head, &row)?.value {
                    all.values.push(self.evaluator.values.make(Data::Built(position, row.into()))?);
                }
            }
        }
        // Inside a state, a type that only wraps a number is taken to be a type of names, such as
        // locations. Those are all alike, so one is enough.
        if around.len() > 1
            && matches!(heads[..], [head] if head.ty().uncurry().0 == [builtin().nat])
        {
            all.values.truncate(1);
            if !self.names.contains(&ty) {
                self.names.push(ty);
            }
        }
        Ok(all)
    }
}

fn within_limit(ty: Type, domain: Domain) -> Result<Domain> {
    if domain.values.len() > MAX_SHOWN { Err(Error::TooManyValues(ty).into()) } else { Ok(domain) }
}

/// The transitions of `system`, and which tokens it holds in which state.
fn relations(scope: &Scope, system: Term) -> Option<(Term, Term)> {
    let field =
        |name: &str| scope.constant(&format!("algebra.protocols.{name}"))?.apply(&[system]).ok();
    let TypeView::App(_, &[state_type, token_type]) = system.ty().view() else { return None };
    let state = Var::named("s", state_type);
    let token = Var::named("t", token_type);
    let tokens = field("sts_tok")?.app(Term::var(state)).ok()?;
    let holds = scope.constant("set_elem")?.apply(&[Term::var(token), tokens]).ok()?;
    Some((field("sts_prim_step")?, Term::lambda(&[state, token], holds).ok()?))
}

/// The places of those `others` that `relation` relates `state` to.
fn related(
    evaluator: &mut Evaluator,
    relation: Value,
    state: Value,
    others: &[Value],
) -> Result<Vec<usize>> {
    let mut places = Vec::new();
    for (place, &other) in others.iter().enumerate() {
        if evaluator.apply_all(relation, &[state, other])? == TRUE {
            places.push(place);
        }
    }
    Ok(places)
}
