//! The instances of one statement in one model: enumerated, or sampled and repaired.

use irisrs_kernel::{Type, TypeView, builtin};

use super::sample::{self, Class, EXPRESSIONS};
use super::setting::{Setting, Source};
use super::statement::Statement;
use super::tally::{Counterexample, Tally};
use crate::Random;
use crate::finite::Model;
use crate::terms::{Domain, Error, Evaluator, Result, Value, constructors, numbers, tuples};

/// At effort 1: the settings for each model, the most instances of one that are enumerated, and
/// how many are sampled if there are more.
const SETTINGS: usize = 4;
const ENUMERATED: usize = 1024;
const SAMPLES: usize = 24;

/// How often a sample is changed to make its premises hold.
const REPAIRS: usize = 24;

pub(super) struct Search<'a> {
    statement: &'a Statement,
    name: &'a str,
    evaluator: Evaluator<'a>,
    random: Random,
    /// For each premise, whether it has held since its variables last changed.
    known_to_hold: Vec<bool>,
    tally: &'a mut Tally,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        statement: &'a Statement,
        name: &'a str,
        model: &'a Model,
        tally: &'a mut Tally,
    ) -> Search<'a> {
        let evaluator = Evaluator::new(model, statement.registers);
        // By name, so that a new model leaves the instances of the others as they are.
        let seed = name.bytes().fold(0_u64, |seed, byte| seed.rotate_left(7) ^ u64::from(byte));
        let known_to_hold = vec![false; statement.premises.len()];
        Search { statement, name, evaluator, random: Random::new(seed), known_to_hold, tally }
    }

    pub(super) fn run(mut self, effort: usize) -> Result<()> {
        let statement = self.statement;
        let limit = ENUMERATED * effort;
        // Without type variables all settings are the same.
        let settings = if statement.types.is_empty() { 1 } else { SETTINGS * effort };
        for _ in 0..settings {
            let Setting { types, sources } =
                Setting::random(&mut self.random, statement, self.evaluator.model)?;
            self.evaluator.interpret(types);
            let domains = self.domains(&sources, limit / settings);
            if let Some(all) = domains.as_ref().and_then(|all| tuples(all, limit / settings)) {
                for values in all {
                    self.evaluator.registers[..values.len()].clone_from_slice(&values);
                    self.tally.enumerated += 1;
                    self.known_to_hold.fill(false);
                    let held = self.failed_premise()?.is_none();
                    if self.refutes(held)? {
                        return Ok(());
                    }
                }
                continue;
            }
            for _ in 0..SAMPLES * SETTINGS * effort / settings {
                for at in 0..sources.len() {
                    self.draw(&sources, at)?;
                }
                let held = self.repair(&sources)?;
                if self.refutes(held)? {
                    return Ok(());
                }
            }
        }
        Ok(())
    }

    /// All values of each variable, if none has more than `limit`.
    fn domains(&mut self, sources: &[Source], limit: usize) -> Option<Vec<Domain>> {
        let each = sources.iter().zip(&self.statement.variables);
        each.map(|(source, variable)| match source {
            Source::Among(values) => Some(values.clone()),
            Source::Language(..) | Source::Context => None,
            Source::Any | Source::Body => self.evaluator.domain_within(variable.ty, limit),
        })
        .collect()
    }

    /// Counts the present instance, whose premises `held` or not, and says whether it is a
    /// counterexample.
    fn refutes(&mut self, held: bool) -> Result<bool> {
        self.tally.tried += 1;
        if !held {
            return Ok(false);
        }
        self.tally.premises_held += 1;
        self.evaluator.compared = None;
        let holds = self.evaluator.holds(&self.statement.conclusion)?;
        let Evaluator { model, compared, registers, .. } = &self.evaluator;
        let sides = compared.as_ref().map(|(left, right)| (left.assertion(), right.assertion()));
        let inhabited = sides.is_none_or(|(left, _)| left.satisfiable(model.depth()));
        self.tally.exercised += usize::from(inhabited || self.statement.from_false);
        if !holds {
            let world =
                sides.and_then(|(p, q)| p.counterexample(q).or_else(|| q.counterexample(p)));
            let values = self.statement.variables.iter().zip(registers);
            self.tally.counterexample = Some(Counterexample {
                model: self.name.to_owned(),
                values: values
                    .map(|(var, value)| (var.name.to_string(), value.show(var.ty, model)))
                    .collect(),
                world: world.map(|world| model.show(world)),
            });
        }
        Ok(!holds)
    }

    /// The variables of the first premise that fails.
    fn failed_premise(&mut self) -> Result<Option<&'a [usize]>> {
        for ((premise, variables), known_to_hold) in
            self.statement.premises.iter().zip(&mut self.known_to_hold)
        {
            self.evaluator.compared = None;
            *known_to_hold = *known_to_hold || self.evaluator.holds(premise)?;
            if !*known_to_hold {
                return Ok(Some(variables));
            }
        }
        Ok(None)
    }

    /// Changes variables of failed premises until all hold, and says whether that came about.
    /// Where `left ⊢ right` fails, an assertion grows by `left` or shrinks to `right`, which makes
    /// the premise hold with nothing to spare.
    fn repair(&mut self, sources: &[Source]) -> Result<bool> {
        self.known_to_hold.fill(false);
        for _ in 0..REPAIRS {
            let at = match self.failed_premise()? {
                None => return Ok(true),
                Some([]) => return Ok(false),
                Some(variables) => *self.random.pick(variables),
            };
            for ((_, variables), known_to_hold) in
                self.statement.premises.iter().zip(&mut self.known_to_hold)
            {
                *known_to_hold &= !variables.contains(&at);
            }
            let result = self.statement.variables[at].ty.uncurry().1;
            let free = matches!(sources[at], Source::Any) && result == builtin().iprop;
            match self.evaluator.compared.take() {
                Some((left, right)) if free && !self.random.one_in(4) => {
                    let grow = self.random.one_in(2);
                    let value = &mut self.evaluator.registers[at];
                    *value = value.map(&mut |p| {
                        if grow { p.or(left.assertion()) } else { p.and(right.assertion()) }
                    });
                }
                _ => self.draw(sources, at)?,
            }
        }
        Ok(self.failed_premise()?.is_none())
    }

    /// Gives the variable at a position a new value.
    fn draw(&mut self, sources: &[Source], at: usize) -> Result<()> {
        let model = self.evaluator.model;
        let variables = &self.statement.variables;
        let random = &mut self.random;
        let ty = variables[at].ty;
        let alike: Vec<usize> = (0..at).filter(|&earlier| variables[earlier].ty == ty).collect();
        self.evaluator.registers[at] = match &sources[at] {
            Source::Among(values) => random.pick(values).clone(),
            &Source::Language(values, states) => {
                let (language, of_val) = sample::language(random, model, values, states);
                Value::language(&language, &of_val)
            }
            Source::Context if !random.one_in(4) => {
                let fill = if random.one_in(8) { |e| e } else { sample::context };
                Value::table(&numbers(2 * EXPRESSIONS), |e| Value::Number(fill(e)))
            }
            Source::Body if !random.one_in(4) => {
                let body = random.pick(model.bodies());
                sample::near(random, model, body).into()
            }
            _ if !alike.is_empty() && random.one_in(3) => {
                let earlier = &self.evaluator.registers[*random.pick(&alike)];
                if ty.uncurry().1 == builtin().iprop {
                    earlier.map(&mut |p| sample::near(random, model, p))
                } else {
                    earlier.clone()
                }
            }
            _ => {
                let class = Class::random(random);
                let density = 1 + random.below(5);
                self.any(ty, class, density)?
            }
        };
        Ok(())
    }

    /// A value of `ty`, whose assertions are of `class` and whose facts hold `density` times in 6.
    fn any(&mut self, ty: Type, class: Class, density: usize) -> Result<Value> {
        Ok(match ty.view() {
            _ if ty == builtin().prop => Value::Truth(self.random.below(6) < density),
            _ if ty == builtin().iprop => {
                sample::assertion(&mut self.random, self.evaluator.model, class).into()
            }
            TypeView::Fun(from, to) => {
                let domain = self.evaluator.domain(from)?;
                let results = domain.iter().map(|_| self.any(to, class, density));
                Value::Function(domain.clone(), results.collect::<Result<_>>()?)
            }
            TypeView::App(..) if ty != builtin().nat => {
                let constructors = constructors(ty).ok_or(Error::TooLarge(ty))?;
                let position = self.random.below(constructors.len());
                let fields = constructors[position].iter().map(|&ty| self.any(ty, class, density));
                Value::Data(position, fields.collect::<Result<_>>()?)
            }
            _ => self.random.pick(&self.evaluator.domain(ty)?).clone(),
        })
    }
}
