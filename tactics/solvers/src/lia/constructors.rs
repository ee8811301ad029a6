//! What an equation between constructors says of their fields, as facts for the search.

use hashbrown::HashSet;
use irisrs_kernel::{Term, builtin};
use irisrs_prover::{Known, Prover, Result, Step};
use irisrs_pure as pure;

/// Whether `prop` equates two constructors of a type that arithmetic does not read itself.
fn is_between_constructors(prop: Term) -> bool {
    prop.loose() == 0
        && prop.as_eq().is_some_and(|(left, right)| {
            let has_fields = |side: Term| side.as_constructor().map(|(_, all)| !all.is_empty());
            let is_number = [builtin().nat, builtin().int].contains(&left.ty());
            !is_number && has_fields(left).zip(has_fields(right)).is_some_and(|(a, b)| a || b)
        })
}

/// For each such equation in `facts`: that it is false, or that it holds just if its fields are equal.
pub(super) fn injectivity(p: &mut Prover, facts: &[Known]) -> Result<Vec<Known>> {
    let is_proposition = |part: Term| part.ty().uncurry().1 == builtin().prop;
    let parts = facts.iter().flat_map(|fact| fact.prop.subterms(is_proposition));
    let mut pending: Vec<Term> = parts.filter(|&part| is_between_constructors(part)).collect();
    let mut seen = HashSet::new();
    let mut laws = Vec::new();
    while let Some(equation) = pending.pop() {
        if !seen.insert(equation) {
            continue;
        }
        let assumed = p.assume(equation);
        if let Some(proof) = pure::clash(p, assumed)? {
            let absurd = Known { prop: builtin().falsity.generic(), proof };
            laws.push(discharge(p, equation, absurd)?);
            continue;
        }
        let Some(fields) = pure::inject(p, assumed)? else { continue };
        for &field in &fields {
            laws.push(discharge(p, equation, field)?);
        }
        laws.push(from_fields(p, equation, &fields)?);
        pending.extend(
            fields.iter().map(|field| field.prop).filter(|&it| is_between_constructors(it)),
        );
    }
    Ok(laws)
}

/// `premise → fact`, where the proof of `fact` may assume `premise`.
fn discharge(p: &mut Prover, premise: Term, fact: Known) -> Result<Known> {
    let prop = Term::implies(premise, fact.prop)?;
    Ok(Known { prop, proof: p.step(Step::ImpliesIntro(premise, fact.proof)) })
}

/// That `equation` follows from those equations between `fields` that are not trivial.
fn from_fields(p: &mut Prover, equation: Term, fields: &[Known]) -> Result<Known> {
    let constructor = equation.as_eq().map_or(equation, |(left, _)| left.head());
    let mut proof = p.step(Step::Refl(constructor));
    let mut premises = Vec::new();
    for field in fields {
        let same = match field.prop.as_eq() {
            Some((left, right)) if left == right => p.step(Step::Refl(left)),
            _ => {
                premises.push(field.prop);
                p.assume(field.prop).proof
            }
        };
        proof = p.step(Step::Congruence(proof, same));
    }
    let whole = Known { prop: equation, proof: p.step(Step::Convert(proof, equation)) };
    premises.into_iter().rev().try_fold(whole, |fact, premise| discharge(p, premise, fact))
}
