//! `congruence`: the equalities that follow from the hypotheses by replacing equals with equals,
//! and from the injectivity and distinctness of constructors.
//!
//! The hypotheses and the negated goal go into a [`graph`]. Quantified equations are [`rules`]
//! that add their instances to it. A contradiction there is then proved by [`explain`].

mod explain;
mod graph;
mod rules;

use irisrs_kernel::{Term, budget, builtin};

use self::explain::Explainer;
use self::graph::{Graph, Reason};
use self::rules::Rule;
use crate::base::{Goal, Known, Outcome, Prover, Result, Step};
use crate::script::{Entry, run};

pub(super) const TACTICS: &[Entry] = &[Entry(
    "congruence",
    "proves what follows from equations, and from constructors being injective and distinct",
    |_| run(congruence),
)];

/// How often the rules are matched against what their earlier instances have added.
const GENERATIONS: usize = 6;

fn congruence(p: &mut Prover, goal: Goal) -> Outcome {
    let open = p.intro_through_negation(goal.clone())?;
    let denial = p.assume(builtin().not.apply(&[open.target])?);
    let absurd = p.subgoal(&open.context, builtin().falsity.generic());
    let hypotheses = p.hyps(&open)?.into_iter().map(|hyp| hyp.known);
    let mut graph = Graph::new();
    let refuted = match saturate(p, &mut graph, hypotheses.chain([denial]).collect())? {
        None => false,
        Some((_, right)) if right == absurd.target => {
            let proof = Explainer::new(p, &mut graph).truth(right)?;
            p.close(&absurd, proof);
            true
        }
        Some((left, right)) => {
            let clash = Explainer::new(p, &mut graph).equality(left, right)?;
            p.close_by_clash(&absurd, clash)?
        }
    };
    if !refuted {
        let failure = p.failure("{} does not follow from the equations", &[goal.target]);
        return Err(failure.hint("definitions are not unfolded; `simpl in *` may help"));
    }
    let contradiction = p.step(Step::ImpliesIntro(denial.prop, absurd.hole));
    let proof = p.lemma("prelude.logic.NNPP", &[open.target], &[contradiction])?;
    p.close(&open, proof);
    Ok(Vec::new())
}

/// Two terms that the facts make equal although they cannot be, if it finds any.
fn saturate(
    p: &mut Prover,
    graph: &mut Graph,
    mut facts: Vec<Known>,
) -> Result<Option<(Term, Term)>> {
    let mut rules = Vec::new();
    for generation in 0..=GENERATIONS {
        let unions = graph.reasons.len();
        while let Some(known) = facts.pop() {
            budget::spend(1)?;
            if let Some(sides) = known.prop.args_of::<2>(builtin().and) {
                for (prop, name) in
                    sides.into_iter().zip(["prelude.logic.proj1", "prelude.logic.proj2"])
                {
                    facts.push(Known { prop, proof: p.lemma(name, &sides, &[known.proof])? });
                }
            } else if known.prop.as_forall().is_some() {
                rules.extend(Rule::all_of(graph, known)?);
            }
            assert_fact(p, graph, known)?;
        }
        let clash = graph.close()?;
        if clash.is_some() || generation == GENERATIONS || graph.reasons.len() == unions {
            return Ok(clash);
        }
        graph.egraph.rebuild();
        for rule in &rules {
            facts.extend(rule.instances(p, graph)?);
        }
    }
    Ok(None)
}

/// Unites the sides of an equation, or a proposition with its truth value.
fn assert_fact(p: &mut Prover, graph: &mut Graph, known: Known) -> Result<()> {
    let (truth, falsity) = (builtin().truth.generic(), builtin().falsity.generic());
    if let Some((left, right)) = known.prop.as_eq() {
        return graph.unite(left, right, Reason::Given(known.proof));
    }
    let absurd = known.prop.as_implies().filter(|&(_, conclusion)| conclusion == falsity);
    let denied = known.prop.args_of(builtin().not).map(|[prop]| prop);
    let (prop, value, lemma) = match denied.or(absurd.map(|(prop, _)| prop)) {
        Some(prop) => (prop, falsity, "prelude.logic.eq_false"),
        None => (known.prop, truth, "prelude.logic.eq_true"),
    };
    graph.unite(prop, value, Reason::Given(p.lemma(lemma, &[prop], &[known.proof])?))
}
