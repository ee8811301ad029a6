//! The tactic `iDecide`: it hands what is known to the search, as equations and as resources.

use hashbrown::HashMap;
use irisrs_kernel::Term;
use irisrs_model::counter::{Binary, Entailment, Formula, Node, Sieve, Unary};
use irisrs_prover::{Context, Failure, Goal, Pf, Prover, Result, Step, connectives};

use super::normal::{Form, Normaliser, Reason};
use super::question;
use super::question::{Knowledge, Question};
use super::read::Reader;
use super::replay::Replay;
use super::rules::Rules;
use super::search::{Memory, Search};
use crate::library;

/// The work that one use of the tactic may do. A unit is about one formula's value in one model.
const FUEL: u64 = 300_000;

/// How many unknown pure facts are split into true and false.
const SPLITS: usize = 4;

/// What all the cases of one goal share.
struct Cases<'a> {
    rules: &'a Rules,
    context: &'a Context,
    given: &'a [(Entailment, Pf)],
    fuel: u64,
}

pub(super) fn decide_entailment(p: &mut Prover, goal: Goal) -> Result<()> {
    let target = goal.target;
    let Some(Question { mut reader, goals, given, mut knowledge, context, .. }) =
        question::question(p, goal)?
    else {
        return Err(p.failure("the goal {} is no entailment", &[target]));
    };
    let rules = Rules::read(p)?;
    let mut cases = Cases { rules: &rules, context: &context, given: &given, fuel: FUEL };
    for (mut goal, mut sides) in goals {
        for &(assumed, proof) in &given {
            (goal, sides) = give(p, &mut reader, (&goal, sides), assumed, proof)?;
        }
        let proof = by_cases(p, &mut cases, &reader, &mut knowledge, (goal.target, sides), SPLITS)?;
        p.close(&goal, proof);
    }
    Ok(())
}

/// Adds a hypothesis `P ⊢ Q` to the left side of the goal, as `<affine> □ (P -∗ Q)`.
fn give(
    p: &mut Prover,
    reader: &mut Reader,
    (goal, sides): (&Goal, Entailment),
    assumed: Entailment,
    proof: Pf,
) -> Result<(Goal, Entailment)> {
    let c = connectives();
    let terms = [assumed.0, assumed.1, sides.0, sides.1].map(|f| reader.term(f));
    let [from, to, left, right] = terms;
    let resource = c.affine.apply(&[c.always.apply(&[c.wand.apply(&[from, to])?])?])?;
    let more = c.sep.apply(&[resource, left])?;
    let justify = |p: &mut Prover, rest| p.lemma(library::dec_given, &terms, &[proof, rest]);
    let next = p.reduce(goal, c.entails.apply(&[more, right])?, justify)?;
    Ok((next, (reader.assertion(more, 0)?, sides.1)))
}

/// Proves `goal` for each truth value of up to `splits` unknown facts.
fn by_cases(
    p: &mut Prover,
    cases: &mut Cases,
    reader: &Reader,
    knowledge: &mut [Knowledge],
    goal: (Term, Entailment),
    splits: usize,
) -> Result<Pf> {
    let c = connectives();
    let open = |at: usize| match (knowledge[at], reader.names[at].args_of(c.pure)) {
        (Knowledge::Classes(_), Some([fact])) if splits > 0 => Some((at, fact)),
        _ => None,
    };
    let Some((at, fact)) = (0..knowledge.len()).find_map(open) else {
        return by_search(p, cases, reader.clone(), knowledge, goal.1);
    };
    let before = knowledge[at];
    let mut proofs = Vec::new();
    for (holds, value) in [(true, c.emp), (false, c.falsity)] {
        let assumed = p.assume(Term::equals(reader.names[at], value.generic())?);
        knowledge[at] = Knowledge::Fact { holds, equation: assumed.proof, computed: false };
        let proof = by_cases(p, cases, reader, knowledge, goal, splits - 1)?;
        proofs.push(p.step(Step::ImpliesIntro(assumed.prop, proof)));
    }
    knowledge[at] = before;
    p.lemma(library::dec_cases, &[fact, goal.0], &proofs)
}

fn by_search(
    p: &mut Prover,
    cases: &mut Cases,
    mut reader: Reader,
    knowledge: &[Knowledge],
    sides: Entailment,
) -> Result<Pf> {
    let mut equations = Vec::new();
    for (number, &knowledge) in knowledge.iter().enumerate() {
        equations_of(p, &mut reader, number, knowledge, &mut equations)?;
    }
    let Reader { problem, names, masks, .. } = reader;
    let mut normaliser = Normaliser::new(problem.formulas, &cases.rules.equations, cases.fuel);
    let rewrites =
        equations.into_iter().map(|(from, to, proof)| (from, Some((to, Reason::Known(proof)))));
    normaliser.rewrites.extend(rewrites);
    let mut normal = |(left, right)| -> Result<Entailment> {
        Ok((normaliser.normalise(left, Form::Normal)?, normaliser.normalise(right, Form::Normal)?))
    };
    let goal = normal(sides)?;
    let given = cases.given.iter().map(|&given| Ok((normal(given.0)?, given)));
    let given = given.collect::<Result<HashMap<_, _>>>()?;
    let is_timeless = |term: Term| {
        names.iter().zip(knowledge).any(|(&name, known)| {
            name == term && matches!(known, Knowledge::Classes([.., Some(_)]))
        })
    };
    let sieve = Sieve::new((0..names.len()).filter(|&at| is_timeless(names[at])).collect());
    let context = cases.context;
    let rules = cases.rules;
    let memory = Memory::new(given, sieve);
    let mut search = Search { p, context, names: &names, masks: &masks, rules, normaliser, memory };
    if !search.run(goal)? {
        let hint =
            "definitions and quantifiers count as unknown names: unfold or introduce them first";
        let failure = Failure::new("no proof was found");
        return Err(if names.iter().all(|name| name.as_var().is_some()) {
            failure
        } else {
            failure.hint(hint)
        });
    }
    cases.fuel = search.normaliser.fuel;
    Replay::new(search).entailment(sides)
}

/// Equations that show what is known of a name: an affine `P` becomes `emp ∧ P`, and a
/// persistent one `□ P`, where the new `P` is another name for the same term.
fn equations_of(
    p: &mut Prover,
    reader: &mut Reader,
    number: usize,
    knowledge: Knowledge,
    equations: &mut Vec<(Formula, Formula, Pf)>,
) -> Result<()> {
    let term = reader.names[number];
    let name = reader.problem.formulas.add(Node::Name(number));
    let [affine, persistent, timeless] = match knowledge {
        Knowledge::Classes(proofs) => proofs,
        Knowledge::Fact { holds, equation, .. } => {
            let value = reader.problem.formulas.add(if holds { Node::Emp } else { Node::False });
            equations.push((name, value, equation));
            return Ok(());
        }
    };
    let lemma = match (affine, persistent) {
        (None, None) => None,
        (Some(_), None) => Some(library::dec_as_affine),
        (None, Some(_)) => Some(library::dec_as_persistent),
        (Some(_), Some(_)) => Some(library::dec_as_intuitionistic),
    };
    let inner = if lemma.is_some() { reader.new_name(term) } else { Node::Name(number) };
    let formulas = &mut reader.problem.formulas;
    let inner = formulas.add(inner);
    let boxed = persistent.map_or(inner, |_| formulas.unary(Unary::Always, inner));
    if let Some(lemma) = lemma {
        let whole = affine.map_or(boxed, |_| formulas.unary(Unary::Affine, boxed));
        let premises: Vec<Pf> = affine.into_iter().chain(persistent).collect();
        equations.push((name, whole, p.lemma(lemma, &[term], &premises)?));
    }
    if let Some(timeless) = timeless {
        let falsity = formulas.add(Node::False);
        let [later, last] = [boxed, falsity].map(|p| formulas.unary(Unary::Later, p));
        let lemma = if persistent.is_some() {
            library::dec_as_timeless_always
        } else {
            library::dec_as_timeless
        };
        let premises: Vec<Pf> = persistent.into_iter().chain([timeless]).collect();
        equations.push((
            later,
            formulas.binary(Binary::Or, boxed, last),
            p.lemma(lemma, &[term], &premises)?,
        ));
    }
    Ok(())
}
