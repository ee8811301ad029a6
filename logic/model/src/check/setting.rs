//! What a batch of instances has in common: a finite reading of each type variable, and where the
//! values of each variable come from.

use hashbrown::HashMap;
use irisrs_kernel::{Type, TypeVar, TypeView, Var};

use super::sample::{self, Class, EXPRESSIONS};
use super::statement::Statement;
use crate::Random;
use crate::finite::{Algebra, Assertion, Model, catalogue};
use crate::terms::{Domain, Error, Evaluator, Result, Value, numbers};

/// Where the values of a variable come from.
pub(super) enum Source {
    /// Its whole type.
    Any,
    /// These only.
    Among(Domain),
    /// Mostly the neighbourhood of the model's invariant bodies.
    Body,
    /// Sampled languages, with this many values and states.
    Language(usize, usize),
    /// Mostly the context that those have.
    Context,
}

pub(super) struct Setting {
    pub types: HashMap<TypeVar, Domain>,
    /// One for each variable of the statement.
    pub sources: Vec<Source>,
}

/// The type variables that the record type `name` is applied to in `ty`.
fn parameters(ty: Type, name: &str) -> Result<Option<Vec<TypeVar>>> {
    let TypeView::App(con, args) = ty.view() else { return Ok(None) };
    if con.name().as_str() != name {
        return Ok(None);
    }
    let variable = |arg: &Type| match arg.view() {
        TypeView::Var(var) => Ok(var),
        _ => Err(Error::TooLarge(ty)),
    };
    args.iter().map(variable).collect::<Result<_>>().map(Some)
}

impl Setting {
    pub(super) fn random(
        random: &mut Random,
        statement: &Statement,
        model: &Model,
    ) -> Result<Setting> {
        let shape = model.shape();
        let place = statement.mentions("own").then(|| random.pick(&shape.ghosts));
        let mut types: HashMap<TypeVar, Domain> = HashMap::new();
        let mut algebras: HashMap<TypeVar, Algebra> = HashMap::new();
        let mut sources = Vec::new();
        for &variable in &statement.variables {
            let passes = |name, position| statement.passes(variable, name, position);
            sources.push(if let Some(&[carrier]) = parameters(variable.ty, "cmra")?.as_deref() {
                let algebra = algebras.entry(carrier).or_insert_with(|| match place {
                    Some(place) => place.algebra.clone(),
                    None => lawful_algebra(random, model),
                });
                types.insert(carrier, numbers(algebra.size()));
                Source::Among(with_unlawful(random, model, algebra)?)
            } else if let Some(&[e, v, s]) = parameters(variable.ty, "language")?.as_deref() {
                let mut size_of =
                    |var, size| types.entry(var).or_insert_with(|| numbers(size)).len();
                size_of(e, 2 * EXPRESSIONS);
                let values = size_of(v, 1 + random.below(2));
                let states = size_of(s, 1 + random.below(2));
                Source::Language(values, states)
            } else if let Some(place) = place.filter(|_| passes("own", 1)) {
                Source::Among([Value::Number(place.name)].into())
            } else if passes("ownI", 0) {
                Source::Among(shape.invariants.iter().map(|&name| Value::Number(name)).collect())
            } else if passes("ownI", 1) && shape.spare.is_some() {
                Source::Among(model.bodies().iter().cloned().map(Value::from).collect())
            } else if passes("ownI", 1) {
                Source::Body
            } else if is_context(statement, variable) {
                Source::Context
            } else {
                Source::Any
            });
        }
        for &var in &statement.types {
            types.entry(var).or_insert_with(|| finite_type(random, model, var.small));
        }
        Ok(Setting { types, sources })
    }
}

/// Whether `variable` is a function from the expressions of a language to themselves.
fn is_context(statement: &Statement, variable: Var) -> bool {
    statement.variables.iter().any(|other| match parameters(other.ty, "language") {
        Ok(Some(types)) => variable.ty == Type::fun(Type::var(types[0]), Type::var(types[0])),
        _ => false,
    })
}

/// The linear algebra, or another.
fn lawful_algebra(random: &mut Random, model: &Model) -> Algebra {
    let others = match random.below(6) {
        0 => vec![catalogue::exclusive(), catalogue::agreement(), catalogue::halves()],
        1 => catalogue::unital().into_iter().map(|(_, algebra)| algebra).collect(),
        _ => vec![model.linear().clone()],
    };
    random.pick(&others).clone()
}

/// `algebra`, and an alteration of it that `is_cmra` rejects. A lawful alteration would not do:
/// the model has no place for its ghost state.
fn with_unlawful(random: &mut Random, model: &Model, algebra: &Algebra) -> Result<Domain> {
    let mut lawful = Evaluator::laws(model, false)?;
    let mut all = vec![algebra.clone()];
    for _ in 0..8 {
        let altered = sample::altered(random, algebra, model.depth());
        if !lawful(&altered)? {
            all.push(altered);
            break;
        }
    }
    Ok(all.iter().map(|algebra| Value::algebra(algebra, model.depth())).collect())
}

/// A few numbers or, unless it must be `small`, a pool of assertions that lie close together.
fn finite_type(random: &mut Random, model: &Model, small: bool) -> Domain {
    if small || random.one_in(2) {
        return numbers(1 + random.below(3));
    }
    let mut pool: Vec<Assertion> = vec![sample::assertion(random, model, Class::Timeless)];
    for _ in 0..3 {
        let known = random.pick(&pool).clone();
        let new = match random.below(4) {
            0 => sample::assertion(random, model, Class::Any),
            1 => model.later(&known),
            _ => sample::near(random, model, &known),
        };
        if !pool.contains(&new) {
            pool.push(new);
        }
    }
    pool.into_iter().map(Value::from).collect()
}
