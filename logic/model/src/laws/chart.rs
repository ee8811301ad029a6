//! The states, transitions and tokens of a transition system, or of a bounded part of one.

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Term, Type, TypeView, Var, builtin};
use irisrs_syntax::Scope;

use super::domains::{Domain, picks};
use super::evaluate::{Evaluator, Result, Stop};
use super::value::{Data, TRUE, Value};
use super::{Error, MAX_SHOWN, MAX_STEPS};

/// A part of an infinite type grows while it has at most this many values, and so does the wider
/// part in which transitions that leave the chart are looked for.
const FEW: usize = 12;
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
    let mut charter = Charter { evaluator: Evaluator::new(scope), names: Vec::new() };
    budget::with(MAX_STEPS, || charter.chart(system, elements)).map_err(|stop| match stop {
        Stop::Failed(Error::TooManyValues(ty)) => Error::TooManyToShow(ty),
        Stop::Failed(error) => error,
        Stop::Inspected(_) => Error::Undefined(system),
    })
}

struct Charter {
    evaluator: Evaluator,
    names: Vec<Type>,
}

impl Charter {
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
        let listed = std::mem::take(&mut self.evaluator.domains.listed);
        let mut others = self.part(state_type, 2 * DEPTH, MORE).map_or(Vec::new(), |d| d.values);
        others.retain(|other| !states.values.contains(other));
        self.evaluator.domains.listed = listed;

        let ev = &mut self.evaluator;
        for &state in states.values.iter().chain(&others) {
            let mut mentioned = std::mem::take(&mut ev.domains.mentioned);
            ev.parts(state_type, state, &mut mentioned)?;
            ev.domains.mentioned = mentioned;
        }
        ev.domains.samples.clear();
        let (step, holds) = (ev.eval(step, &mut Vec::new())?, ev.eval(holds, &mut Vec::new())?);
        let mut shown = Vec::new();
        for &state in &states.values {
            let held = related(ev, holds, state, &tokens.values)?;
            let successors = related(ev, step, state, &states.values)?;
            let leads_on = !ev.apart(|ev| related(ev, step, state, &others))?.0.is_empty();
            let term = |ty, value| ev.reify(ty, value).ok_or(Error::Infinite(ty));
            let tokens = held.into_iter().map(|at| term(token_type, tokens.values[at]));
            let tokens = tokens.collect::<std::result::Result<_, _>>()?;
            shown.push(State { term: term(state_type, state)?, tokens, successors, leads_on });
        }
        let (all_states, all_tokens) = (states.whole, tokens.whole);
        Ok(Chart { states: shown, all_states, all_tokens, names, sampled: ev.doubt })
    }

    /// The deepest part of `ty` with at most `enough` values, or else the first that has a choice.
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

    /// The values of `ty`, a part of the types `around`, with numbers and nesting up to `depth`.
    fn bounded(&mut self, ty: Type, depth: usize, around: &mut Vec<Type>) -> Result<Domain> {
        let (k, ev) = (builtin(), &mut self.evaluator);
        let some = |values| Ok(Domain { values, whole: false });
        budget::spend(1)?;
        if ev.domains.listed.contains_key(&ty) || ty == k.prop {
            let listed = ev.enumerate(ty, true, &mut Vec::new())?;
            return within_limit(ty, listed);
        } else if ty == k.nat || ty == k.int {
            let numbers = if ty == k.int { -(depth as i64) } else { 0 }..=depth as i64;
            return some(numbers.map(|n| Ok(ev.values.number(n)?)).collect::<Result<_>>()?);
        } else if ty == k.string {
            return some(vec![ev.values.make(Data::Text(Term::string("")))?]);
        }
        let Some(depth) = depth.checked_sub(usize::from(around.contains(&ty))) else {
            return some(Vec::new());
        };
        around.push(ty);
        let domain = deep(|| match ty.as_fun() {
            Some((from, to)) => {
                let (keys, results) =
                    (self.bounded(from, depth, around)?, self.bounded(to, depth, around)?);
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
                if self.evaluator.admits(head, &row)?.0 {
                    all.values.push(self.evaluator.values.make(Data::Built(position, row.into()))?);
                }
            }
        }
        // Inside a state, a type that only wraps a number is one of names, which are all alike.
        if around.len() > 1
            && matches!(heads[..], [head] if head.ty().uncurry().0 == [builtin().nat])
        {
            all.values.truncate(1);
            self.names.extend((!self.names.contains(&ty)).then_some(ty));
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
    let [state, token] = match system.ty().view() {
        TypeView::App(_, &[state, token]) => [Var::named("s", state), Var::named("t", token)],
        _ => return None,
    };
    let tokens = field("sts_tok")?.app(Term::var(state)).ok()?;
    let holds = scope.constant("set_elem")?.apply(&[Term::var(token), tokens]).ok()?;
    Some((field("sts_prim_step")?, Term::lambda(&[state, token], holds).ok()?))
}

/// The places of those `others` that `relation` relates `state` to.
fn related(
    ev: &mut Evaluator,
    relation: Value,
    state: Value,
    others: &[Value],
) -> Result<Vec<usize>> {
    let mut places = Vec::new();
    for (place, &other) in others.iter().enumerate() {
        if ev.apply_all(relation, &[state, other])? == TRUE {
            places.push(place);
        }
    }
    Ok(places)
}
