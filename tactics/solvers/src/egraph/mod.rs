//! `congruence` and `egg`: what follows by replacing equals with equals.
//!
//! The hypotheses and the negated goal go into a [`graph`], which knows that constructors are
//! injective and distinct. Quantified facts are [`rules`], whose instances are found by
//! [`matching`] and added in rounds of [`saturation`]. A contradiction is then proved by [`explain`].

mod explain;
mod graph;
mod matching;
mod rules;
mod saturation;

use irisrs_kernel::{Const, Name, builtin};
use irisrs_prover::{Cursor, Entry, Goal, Outcome, Parsed, Prover, Result, Step, run, sections};
use irisrs_pure as pure;
use irisrs_pure::{Entailments, application};
use irisrs_syntax::{Expr, Global, Ident};

use self::explain::Explainer;
use self::rules::{Rule, Source};
use self::saturation::{End, Saturation, Strength};
use crate::library;

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "congruence",
        "proves what follows from equations, and from constructors being injective and distinct",
        |_| run(congruence),
    ),
    Entry(
        "egg",
        "`egg [l1, l2]`: equality saturation with the hypotheses, these lemmas and the registered laws",
        egg,
    ),
];

fn congruence(p: &mut Prover, goal: Goal) -> Outcome {
    let open = pure::intro_through_negation(p, goal.clone())?;
    if refute_denial(p, &open, Saturation::new(Strength::Congruence))?.is_some() {
        let failure = p.failure("{} does not follow from the equations", &[goal.target]);
        return Err(failure.hint("definitions are not unfolded; `simpl in *` may help"));
    }
    Ok(Vec::new())
}

fn egg(parser: &mut dyn Cursor) -> Parsed {
    let mut lemmas = Vec::new();
    if parser.eat("[") {
        while !parser.eat("]") {
            // A direction, as `rewrite` takes it, changes nothing.
            let _ = parser.eat("←") || parser.eat("→") || parser.eat("-");
            lemmas.push(application(parser)?);
            if !parser.eat(",") && !parser.eat(";") && !parser.peek("]") {
                return Err(parser.error("`,` or `]`"));
            }
        }
    }
    run(move |p, goal| {
        let goal = match sections(goal.target) {
            Some(_) => (p.given::<Entailments>()?.leave)(p, goal)?,
            None => goal,
        };
        saturate(p, goal, &lemmas).map(|()| Vec::new())
    })
}

fn saturate(p: &mut Prover, goal: Goal, lemmas: &[Expr]) -> Result<()> {
    let goal = pure::intro_through_negation(p, goal)?;
    let mut search = Saturation::new(Strength::Egg);
    for lemma in lemmas {
        let source = Source::Written(equation_for(p, &goal, lemma));
        let rule = Rule::new(p, &goal.context, source)?;
        search.add_rule(rule.ok_or_else(|| {
            p.failure("no part of this lemma can be matched against a term", &[])
                .hint("give it arguments")
                .at(lemma.span)
        })?);
    }
    search.register(p.env.hints.rewrites(Name::new("egg")));
    let Some(end) = refute_denial(p, &goal, search)? else { return Ok(()) };
    let (complaint, hint) = match end {
        End::Limit(count, what) => (
            format!("{{}} was not reached within the limit of {count} {what}"),
            "prove a step on the way first, or `clear` what does not matter; `iFrame` reorders a long `∗`",
        ),
        _ => (
            "{} does not follow from the equations, which have no further consequence".to_owned(),
            "name the lemmas and definitions that it needs, as in `egg [l, f]`",
        ),
    };
    Err(p.failure(complaint, &[goal.target]).in_context(&goal.context).hint(hint))
}

/// The name of a definition stands for its equation.
fn equation_for(p: &Prover, goal: &Goal, lemma: &Expr) -> Expr {
    let global = lemma.as_global().and_then(Global::constant).map(Const::name);
    let name = global.or(lemma.as_ident().map(|ident| ident.name));
    let definition = name.filter(|_| p.is_term(&goal.context, lemma));
    let equation =
        definition.map(|name| Ident { name: Name::new(&format!("{name}_eq")), span: lemma.span });
    let equation = equation.map(Expr::from).filter(|it| p.is_proof(&goal.context, it));
    equation.unwrap_or_else(|| lemma.clone())
}

/// Proves the goal by refuting its negation, or tells how the search ended.
fn refute_denial(p: &mut Prover, goal: &Goal, mut search: Saturation) -> Result<Option<End>> {
    let target = p.resolve(goal.target)?;
    let denial = p.assume(builtin().not.apply(&[target])?);
    let absurd = p.subgoal(&goal.context, builtin().falsity.generic());
    let facts = p.hyps(goal)?.into_iter().map(|hyp| hyp.known).chain([denial]).collect();
    let end = search.run(p, &goal.context, facts)?;
    let End::Clash(left, right) = end else { return Ok(Some(end)) };
    let mut explainer = Explainer::new(p, &goal.context, &mut search.graph);
    if right == absurd.target {
        let proof = explainer.truth(right)?;
        p.close(&absurd, proof);
    } else {
        let clash = explainer.equality(left, right)?;
        if !pure::close_by_clash(p, &absurd, clash)? {
            return Ok(Some(End::Saturated));
        }
    }
    let contradiction = p.step(Step::ImpliesIntro(denial.prop, absurd.hole));
    let proof = p.lemma(library::NNPP, &[target], &[contradiction])?;
    p.close(goal, proof);
    Ok(None)
}
