//! Arithmetic on `nat` and `Z`: `lia`, `nia` and `ring`.
//!
//! The negated goal and the hypotheses are [`read`] as inequalities between polynomials. A
//! [`search`] through their cases hands conjunctions to the [`omega`] test, without making proofs.
//! What refutes them is then proved by [`certify`].

mod certify;
mod constructors;
mod linear;
mod normalise;
mod omega;
mod polynomial;
mod products;
mod read;
mod search;
mod simplex;

use irisrs_kernel::{Term, builtin};
use irisrs_prover::{Entry, Failure, Goal, Outcome, Prover, Step, head_const, run};
use irisrs_pure as pure;

use self::certify::Certificate;
use self::linear::Model;
use self::read::{Formula, Problem};
use self::search::{Search, Verdict};
use crate::library;

pub(crate) const TACTICS: &[Entry] = &[
    Entry("lia", "decides linear arithmetic on `nat` and `Z`", |_| run(lia)),
    Entry("nia", "as `lia`, and multiplies hypotheses", |_| {
        run(|p, goal| arithmetic(p, goal, Method::Nonlinear))
    }),
    Entry("ring", "proves an equation between polynomials on `nat` or `Z`", |_| {
        run(|p, goal| arithmetic(p, goal, Method::Ring))
    }),
];

/// How many values a message shows.
const SHOWN: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Method {
    Linear,
    Nonlinear,
    /// No hypothesis is used.
    Ring,
}

/// The tactic `lia`.
pub fn lia(p: &mut Prover, goal: Goal) -> Outcome {
    arithmetic(p, goal, Method::Linear)
}

fn arithmetic(p: &mut Prover, goal: Goal, method: Method) -> Outcome {
    // Without the library the goal would merely seem not to be about numbers.
    p.fact(library::lia_contradiction)?;
    let goal = pure::intro_all(p, goal, true)?;
    let k = builtin();
    let failed = |failure: Failure| Err(failure.in_context(&goal.context));
    let is_equation = goal.target.as_eq().is_some_and(|(a, _)| [k.nat, k.int].contains(&a.ty()));
    if method == Method::Ring && !is_equation {
        return failed(p.failure("{} is no equation between numbers", &[goal.target]));
    }
    let denial = p.assume(k.not.apply(&[goal.target])?);
    let mut hypotheses = vec![denial];
    if method != Method::Ring {
        hypotheses.extend(p.hyps(&goal)?.into_iter().map(|hyp| hyp.known));
    }
    if p.edition().proves_more() {
        let laws = constructors::injectivity(p, &hypotheses)?;
        hypotheses.extend(laws);
    }
    let mut search = Search::new(p);
    let verdict = search.decide(&hypotheses, method == Method::Nonlinear)?;
    let Search { problem, facts, derivation, refutations, products, .. } = search;
    let refutation = match verdict {
        Verdict::Refuted(refutation, _) => refutation,
        Verdict::Satisfied(_) if method == Method::Ring => {
            return failed(p.failure("the sides of {} are different polynomials", &[goal.target]));
        }
        Verdict::Satisfied(model) => {
            let unknowns = products.map_or(problem.monomials.len(), |products| products.unknowns);
            if !problem.respects_products(&model, unknowns) {
                return failed(inconclusive(p, goal.target, method));
            }
            return failed(counterexample(p, &problem, denial.prop, goal.target, &model));
        }
    };
    let absurd = Certificate { problem, facts, derivation, refutations }.prove(p, refutation)?;
    let refuted = p.step(Step::ImpliesIntro(denial.prop, absurd));
    let proof = p.lemma(library::lia_contradiction, &[goal.target], &[refuted])?;
    p.close(&goal, proof);
    Ok(Vec::new())
}

fn inconclusive(p: &Prover, target: Term, method: Method) -> Failure {
    if method == Method::Nonlinear {
        return p.failure("found neither a proof of {} nor a counterexample", &[target]);
    }
    p.failure("{} does not follow if each product of unknowns is a further unknown", &[target])
        .hint("`nia` reasons about products")
}

/// Says for which values the hypotheses hold and the goal does not.
fn counterexample(
    p: &Prover,
    problem: &Problem,
    denial: Term,
    target: Term,
    model: &Model,
) -> Failure {
    let k = builtin();
    let mut terms = vec![target];
    let mut values = Vec::new();
    for (position, &atom) in problem.atoms.iter().enumerate() {
        // The values of these follow from the others.
        if ![Some(k.ite), Some(k.int_div)].contains(&head_const(atom)) {
            if values.len() == SHOWN {
                values.push("…".to_owned());
                break;
            }
            terms.push(atom.args_of(k.of_nat).map_or(atom, |[natural]| natural));
            values.push(format!("{{}} = {}", problem.atom_value(position, model)));
        }
    }
    let opaque = matches!(problem.formulas[&denial], Formula::Opaque(..));
    // Only if nothing was taken as unknown do the values refute the goal.
    let is_unread =
        |formula: &Formula| matches!(formula, Formula::Opaque(prop, _) if prop.as_var().is_none());
    let is_sure = terms[1..].iter().all(|term| term.as_var().is_some())
        && !problem.formulas.values().any(is_unread);
    let is_absurd = target.as_const() == Some(k.falsity);
    let message = match (opaque, is_sure, values.is_empty()) {
        (true, _, true) => "{} is not about numbers, and arithmetic finds no contradiction",
        (true, _, false) => "{} is not about numbers, and arithmetic does not rule out ",
        (_, false, true) => "found no proof of {} by arithmetic",
        (_, false, false) => "found no proof of {}: arithmetic does not rule out ",
        (_, true, true) => "{} does not follow",
        (_, true, false) if is_absurd => "{} does not follow, as the hypotheses can hold: take ",
        (_, true, false) => "{} does not follow: it is false for ",
    };
    let failure = p.failure(message.to_owned() + &values.join(", "), &terms);
    if is_sure || opaque {
        return failure;
    }
    failure.hint(
        "a term or a fact that is not arithmetic counts as unknown; \
         `simpl`, `unfold` or `rewrite` may show more of it",
    )
}
