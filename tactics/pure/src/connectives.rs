//! Proving a goal by its outermost connective or constructor, and from a contradiction.

use irisrs_kernel::{Const, Origin, Term, builtin};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Known, Lemma, Outcome, Parsed, Pf, Prover, Result, Step,
    binder_of, head_const, is_assertion_goal, open_binder, run, unfold_head,
};
use irisrs_syntax::{Expr, Ident, level};

use crate::patterns::Pattern;
use crate::{application, apply, auto, commas, context, library, operand, patterns};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("split", "proves `∧`, `↔` or `⊣⊢` by its two halves", split),
    Entry("esplit", "the same as `split`", split),
    Entry("split_and", "`split_and!`: splits nested conjunctions", |parser| {
        let _ = parser.eat("!") || parser.eat("?");
        run(|p, goal| p.repeat(goal, |p, goal| p.refine(&goal, library::conj, &[])))
    }),
    Entry("left", "proves `∨` by its left side", |_| run(|p, goal| side(p, goal, 0))),
    Entry("right", "proves `∨` by its right side", |_| run(|p, goal| side(p, goal, 1))),
    Entry("exists", "`exists t, u`: gives witnesses", |parser| witnesses(commas(parser, operand)?)),
    Entry("eexists", "gives a unification variable as the witness", |parser| {
        if parser.starts_atom() {
            witnesses(commas(parser, operand)?)
        } else {
            run(|p, goal| witness(p, goal, None))
        }
    }),
    Entry(
        "constructor",
        "applies the first, or the nth, rule of the predicate that fits",
        |parser| read_constructor(parser, false),
    ),
    Entry("econstructor", "as `constructor`, and leaves unification variables", |parser| {
        read_constructor(parser, true)
    }),
    Entry("exfalso", "replaces the goal by `False`", |_| {
        run(|p, goal| Ok(vec![exfalso(p, &goal)?]))
    }),
    Entry("contradiction", "proves any goal from `False`, or from `P` and `¬ P`", |parser| {
        let given = parser.starts_atom().then(|| application(parser)).transpose()?;
        run(move |p, goal| match &given {
            Some(expr) => {
                let (goal, applied) = (exfalso(p, &goal)?, p.proof(&goal.context, expr)?);
                let goals = apply::apply(p, &goal, applied)?;
                p.each(goals, |p, goal| {
                    Ok(if apply::assumption(p, &goal)? { vec![] } else { vec![goal] })
                })
            }
            None => {
                let goal = context::intro_all(p, goal, true)?;
                contradiction(p, &goal)?
                    .then(Vec::new)
                    .ok_or_else(|| Failure::new("no hypotheses contradict each other"))
            }
        })
    }),
    Entry("contradict", "`contradict H`: proves any goal by refuting the hypothesis H", |parser| {
        let name = parser.ident()?;
        run(move |p, goal| contradict(p, goal, name))
    }),
    Entry("absurd", "`absurd P`: proves any goal from `¬ P` and `P`", |parser| {
        let expr = parser.expr(level::TERM)?;
        run(move |p, goal| {
            let prop = p.proposition(&goal.context, &expr)?;
            p.refine(&goal, library::absurd, &[prop])
        })
    }),
];

fn split(_: &mut dyn Cursor) -> Parsed {
    run(|p, goal| {
        let goal = context::intro_all(p, goal, true)?;
        constructor(p, &goal, |count| (count == 1).then_some(0..1), true)
    })
}

fn witnesses(exprs: Vec<Expr>) -> Parsed {
    run(move |p, goal| {
        exprs.iter().try_fold(vec![goal], |goals, expr| {
            p.each(goals, |p, goal| witness(p, goal, Some(expr)))
        })
    })
}

fn read_constructor(parser: &mut dyn Cursor, existential: bool) -> Parsed {
    let chosen = parser.number().ok().map(|number| number as usize);
    run(move |p, goal| {
        let goal = context::intro_all(p, goal, true)?;
        let range = |count| match chosen {
            Some(number) => (1..=count).contains(&number).then(|| number - 1..number),
            None => Some(0..count),
        };
        constructor(p, &goal, range, existential)
    })
}

/// The rules that conclude `target`.
fn rules_for(target: Term) -> Option<Vec<Lemma>> {
    let (k, head): (_, Const) = (builtin(), head_const(target)?);
    Some(match (head.origin(), target.as_eq()) {
        (Origin::Inductive(predicate), _) => {
            predicate.spec().rules.iter().map(|rule| Lemma(rule.0.as_str())).collect()
        }
        (_, Some((left, _))) if left.ty() == k.prop => vec![library::iff_intro],
        (_, Some((left, _))) if left.ty() == k.iprop => vec![library::equiv_intro],
        (_, Some(_)) => vec![library::eq_refl],
        _ if head == k.truth => vec![library::I],
        _ if head == k.and => vec![library::conj],
        _ if head == k.or => vec![library::or_introl, library::or_intror],
        _ if head == k.ex => vec![library::ex_intro],
        _ => return None,
    })
}

/// Applies the first rule that fits, of those that `choose` picks when told how many there are.
pub fn constructor(
    p: &mut Prover,
    goal: &Goal,
    choose: impl Fn(usize) -> Option<std::ops::Range<usize>>,
    existential: bool,
) -> Outcome {
    let view =
        |target| rules_for(target).and_then(|rules| Some(rules[choose(rules.len())?].to_vec()));
    let Some((goal, rules)) = p.view_target(goal, view)? else {
        return Err(wrong_connective(p, goal));
    };
    for rule in rules {
        let apply = |p: &mut Prover| {
            let first = p.next_meta();
            let goals = p.refine(&goal, rule, &[])?;
            let determined =
                existential || apply::undetermined(p, &goal, &goals, first)?.is_empty();
            determined.then_some(goals).ok_or_else(|| Failure::new("a variable is left open"))
        };
        if let Some(goals) = p.attempt(apply)? {
            return Ok(goals);
        }
    }
    let failure = p.failure("no rule concludes {}", &[goal.target]);
    Err(if existential {
        failure
    } else {
        failure.hint("if a variable cannot be inferred, use `econstructor`")
    })
}

fn wrong_connective(p: &Prover, goal: &Goal) -> Failure {
    if is_assertion_goal(goal.target) {
        let hint = "for assertions there are `iSplit`, `iSplitL`, `iLeft`, `iRight` and `iExists`";
        return Failure::new("the goal is an entailment").hint(hint);
    }
    p.failure("it does not apply to {}", &[goal.target])
}

/// `left` for the side 0, and `right` for the side 1.
pub fn side(p: &mut Prover, goal: Goal, side: usize) -> Outcome {
    let goal = context::intro_all(p, goal, true)?;
    constructor(p, &goal, |count| (count == 2).then_some(side..side + 1), true)
}

fn witness(p: &mut Prover, goal: Goal, expr: Option<&Expr>) -> Outcome {
    let goal = context::intro_all(p, goal, true)?;
    let Some((goal, [predicate])) = p.view_target(&goal, |target| target.args_of(builtin().ex))?
    else {
        return Err(wrong_connective(p, &goal));
    };
    let (name, ty) = binder_of(predicate)?;
    let witness = match expr {
        Some(expr) => p.term(&goal.context, expr, Some(ty))?,
        None => p.meta(name, ty),
    };
    let predicate = p.resolve(predicate)?;
    let justify = |p: &mut Prover, body| p.lemma(library::ex_intro, &[predicate, witness], &[body]);
    Ok(vec![p.reduce(&goal, predicate.app(witness)?, justify)?])
}

/// Replaces the target by `False`.
pub fn exfalso(p: &mut Prover, goal: &Goal) -> Result<Goal> {
    p.reduce(goal, builtin().falsity.generic(), |p, absurd| explode(p, absurd, goal.target))
}

/// Asks for the opposite of a hypothesis. If the goal is `¬ P`, then `P` takes over its name.
fn contradict(p: &mut Prover, mut goal: Goal, name: Ident) -> Outcome {
    let known = p.hyp(&goal, name)?.known;
    let not = builtin().not;
    if known.prop == builtin().falsity.generic() && p.edition().chooses_as_coq() {
        let proof = explode(p, known.proof, goal.target)?;
        p.close(&goal, proof);
        return Ok(Vec::new());
    }
    goal.context.remove(name.name);
    if goal.target.args_of::<1>(not).is_some() {
        goal = patterns::intro_pattern(p, goal, &Pattern::Name(name), None)?.remove(0);
    }
    let goal = exfalso(p, &goal)?;
    Ok(vec![match known.prop.args_of(not) {
        Some([denied]) => p.reduce(&goal, denied, |p, rest| {
            p.lemma(library::not_elim, &[denied], &[known.proof, rest])
        })?,
        None => p.reduce(&goal, not.apply(&[known.prop])?, |p, rest| {
            p.lemma(library::not_elim, &[known.prop], &[rest, known.proof])
        })?,
    }])
}

/// From `False`, `prop`.
pub fn explode(p: &mut Prover, absurd: Pf, prop: Term) -> Result<Pf> {
    let falsity = Known { prop: builtin().falsity.generic(), proof: absurd };
    let anything =
        unfold_head(falsity.prop)?.map_or(falsity, |equation| p.rewrite_known(falsity, equation));
    Ok(p.step(Step::ForallElim(anything.proof, vec![prop])))
}

/// A fact `∀ x, P` as `P`, for a value that nothing is known of. That is how validity is stated.
fn without_idle_binder(p: &mut Prover, known: Known) -> Result<Known> {
    if !p.edition().proves_more() {
        return Ok(known);
    }
    let Some((known, predicate)) = p.view_known(known, Term::as_forall)? else { return Ok(known) };
    let (var, prop) = open_binder(p, predicate)?;
    Ok(Known { prop, proof: p.step(Step::ForallElim(known.proof, vec![Term::var(var)])) })
}

/// Proves the goal if a hypothesis is `False`, or denies another or a trivial equation.
pub(crate) fn contradiction(p: &mut Prover, goal: &Goal) -> Result<bool> {
    let falsity = builtin().falsity.generic();
    for hyp in p.hyps(goal)? {
        let absurd = p.search(|p| {
            let view = |prop: Term| {
                if prop == falsity {
                    Some(None)
                } else {
                    prop.as_implies().filter(|i| i.1 == falsity).map(Some)
                }
            };
            let known = without_idle_binder(p, hyp.known)?;
            let Some((known, negation)) = p.view_known(known, view)? else {
                return Ok(None);
            };
            let Some((denied, _)) = negation else { return Ok(Some(known.proof)) };
            let side = p.subgoal(&goal.context, denied);
            Ok(auto::evident(p, &side)?.then(|| p.step(Step::ImpliesElim(known.proof, side.hole))))
        })?;
        if let Some(absurd) = absurd {
            let proof = explode(p, absurd, goal.target)?;
            p.close(goal, proof);
            return Ok(true);
        }
    }
    Ok(false)
}
