//! Proving easy goals: `done`, and bounded search with hints.

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Name, Term, builtin};
use irisrs_prover::{
    Applied, AutoHint, Cursor, Entry, Failure, Goal, Known, Outcome, Parsed, Prover, Result, Step,
    Tactic, conclusion_of, head_const, is_assertion_goal, run,
};
use irisrs_syntax::Expr;

use crate::patterns::Pattern;
use crate::{
    Entailments, Move, application, apply, commas, connectives, context, equality, names, patterns,
    reduce,
};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("done", "proves a goal that is evident after `intros` and `split`, or fails", read_done),
    Entry("by", "`by t`: t, and then `done` on all that is left", then_done),
    Entry("now", "the same as `by`", then_done),
    Entry("easy", "the same as `done`", read_done),
    Entry("trivial", "`auto` with hints that have no premises", |parser| {
        read_auto(parser, 0, false)
    }),
    Entry(
        "auto",
        "`auto n using lemma with db`: proves the goal from hints, or leaves it",
        |parser| read_auto(parser, AUTO_DEPTH, false),
    ),
    Entry("eauto", "as `auto`, and guesses with unification variables", |parser| {
        read_auto(parser, AUTO_DEPTH, true)
    }),
    Entry("typeclasses", "`typeclasses eauto`: proves the goal by instances", |parser| {
        parser.expect("eauto")?;
        run(|p, goal| by_instance(p, &goal))
    }),
];

fn read_done(_: &mut dyn Cursor) -> Parsed {
    run(|p, goal| done(p, goal).map(|()| Vec::new()))
}

fn then_done(parser: &mut dyn Cursor) -> Parsed {
    if parser.eat("[") {
        if parser.eat("]") {
            return read_done(parser);
        }
        let mut last = parser.tactic()?;
        let mut earlier = Vec::new();
        while parser.eat("|") {
            earlier.push(std::mem::replace(&mut last, parser.tactic()?));
        }
        parser.expect("]")?;
        return run(move |p, goal| {
            for tactic in &earlier {
                if p.proves(&goal, |p, goal| done_after(p, goal, tactic))? {
                    return Ok(Vec::new());
                }
            }
            done_after(p, goal, &last)
        });
    }
    let tactic = parser.tactic()?;
    run(move |p, goal| done_after(p, goal, &tactic))
}

fn done_after(p: &mut Prover, goal: Goal, tactic: &Tactic) -> Outcome {
    let goals = tactic.run(p, goal)?;
    p.each(goals, |p, goal| done(p, goal).map(|()| Vec::new()))
}

/// How deeply `auto` searches, unless it is told.
pub const AUTO_DEPTH: u64 = 5;

/// `auto`, or `eauto` if `existential` is set, with the hints of `core` and of `databases`.
pub fn auto(
    p: &mut Prover,
    goal: Goal,
    depth: u64,
    databases: &[&str],
    existential: bool,
) -> Outcome {
    let databases = ["core"].iter().chain(databases).map(|name| Name::new(name)).collect();
    let search = Search { databases, lemmas: Vec::new(), existential };
    Ok(if search.prove(p, &goal, depth)? { Vec::new() } else { vec![goal] })
}

fn read_auto(parser: &mut dyn Cursor, default_depth: u64, existential: bool) -> Parsed {
    let depth = parser.number().unwrap_or(default_depth);
    let lemmas = if parser.eat("using") { commas(parser, application)? } else { Vec::new() };
    let mut databases = vec![Name::new("core")];
    if parser.eat("with") {
        let everything = if parser.eat("*") { &["arith", "lia", "set_solver"][..] } else { &[] };
        databases.extend(
            names(parser)
                .iter()
                .map(|name| name.name)
                .chain(everything.iter().map(|name| Name::new(name))),
        );
    }
    let search = Search { databases, lemmas, existential };
    run(move |p, goal| {
        for lemma in &search.lemmas {
            p.undo_unless(|p| p.proof(&goal.context, lemma).map(drop), |_| false)?;
        }
        Ok(if search.prove(p, &goal, depth)? { Vec::new() } else { vec![goal] })
    })
}

struct Search {
    databases: Vec<Name>,
    lemmas: Vec<Expr>,
    existential: bool,
}

/// One thing to try on a goal.
enum Choice<'a> {
    Evident,
    Hyp(Known),
    Lemma(&'a Expr),
    Hint(&'a AutoHint),
    Assertion(Move),
}

impl Search {
    fn prove(&self, p: &mut Prover, goal: &Goal, depth: u64) -> Result<bool> {
        Ok(p.search(|p| Ok(self.all(p, &[(goal.clone(), depth)])?.then_some(())))?.is_some())
    }

    /// Proves the goals, each within its depth. The caller undoes a failure.
    fn all(&self, p: &mut Prover, goals: &[(Goal, u64)]) -> Result<bool> {
        let Some(((goal, depth), rest)) = goals.split_first() else { return Ok(true) };
        let goal = p.refresh(goal.clone())?;
        // How a goal without unification variables is proved does not matter to the others.
        if !goal.target.has_meta() && !rest.is_empty() {
            return Ok(self.prove(p, &goal, *depth)? && deep(|| self.all(p, rest))?);
        }
        let goal = intro_through_negation(p, goal)?;
        if Prover::is_flexible(goal.target) {
            return Ok(false);
        }
        for step in self.moves(p, &goal)? {
            budget::spend(20)?;
            let attempt = |p: &mut Prover| {
                let first = p.next_meta();
                let Some(new) = p.attempt(|p| Self::make(p, &goal, &step))? else {
                    return Ok(None);
                };
                let guesses =
                    !self.existential && !apply::undetermined(p, &goal, &new, first)?.is_empty();
                // A premise that could be anything would let the search go anywhere.
                let aimless = new.iter().any(|premise| Prover::is_flexible(premise.target));
                if guesses || aimless || (*depth == 0 && !new.is_empty()) {
                    return Ok(None);
                }
                // Taking an assertion apart is no guess, so it costs no depth.
                let left = if matches!(step, Choice::Assertion(_)) {
                    *depth
                } else {
                    depth.saturating_sub(1)
                };
                let goals: Vec<(Goal, u64)> =
                    new.into_iter().map(|goal| (goal, left)).chain(rest.iter().cloned()).collect();
                Ok(self.all(p, &goals)?.then_some(()))
            };
            if p.search(attempt)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn moves<'a>(&'a self, p: &Prover<'a>, goal: &Goal) -> Result<Vec<Choice<'a>>> {
        let key = head_const(goal.target);
        let hints = p.env.hints;
        let may_conclude = |prop: Term| {
            let head = head_const(conclusion_of(prop));
            head.is_none()
                || head == key
                || head.is_some_and(|c| {
                    matches!(c.origin(), irisrs_kernel::Origin::Defined(_)) || c == builtin().eq
                })
        };
        let hyps =
            p.hyps(goal)?.into_iter().map(|hyp| hyp.known).filter(|known| may_conclude(known.prop));
        let mut moves = vec![Choice::Evident];
        moves.extend(hyps.map(Choice::Hyp));
        moves.extend(self.lemmas.iter().map(Choice::Lemma));
        if is_assertion_goal(goal.target) {
            moves.extend(p.given::<Entailments>()?.moves.iter().copied().map(Choice::Assertion));
        }
        moves.extend(
            self.databases.iter().flat_map(|&database| hints.auto(database, key)).map(Choice::Hint),
        );
        Ok(moves)
    }

    fn make(p: &mut Prover, goal: &Goal, step: &Choice) -> Outcome {
        let failed = || Failure::new("the hint does not apply");
        let applied: Applied = match step {
            Choice::Evident => return evident(p, goal)?.then(Vec::new).ok_or_else(failed),
            Choice::Assertion(make) => {
                let goal = (p.given::<Entailments>()?.start)(p, goal.clone())?;
                return make(p, goal);
            }
            Choice::Hint(AutoHint::Unfold(constant)) => {
                return Ok(vec![reduce::unfold_goal_head(p, goal, *constant)?.ok_or_else(failed)?]);
            }
            Choice::Hint(AutoHint::Extern(tactic)) => {
                return p.progress(goal.clone(), |p, goal| tactic.run(p, goal));
            }
            Choice::Hint(AutoHint::Resolve(fact)) => p.use_fact(fact)?.into(),
            Choice::Hyp(known) => (*known).into(),
            Choice::Lemma(expr) => p.proof(&goal.context, expr)?,
        };
        apply::apply(p, goal, applied)
    }
}

/// `intros`, which also assumes what a negation denies.
pub fn intro_through_negation(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let goal = context::intro_all(p, goal, true)?;
    if head_const(goal.target) != Some(builtin().not) {
        return Ok(goal);
    }
    Ok(patterns::intro_pattern(p, goal, &Pattern::Any, None)?.remove(0))
}

pub(crate) fn by_instance(p: &mut Prover, goal: &Goal) -> Outcome {
    let proof = p.instance(&goal.context, goal.target)?;
    p.close(goal, proof.ok_or_else(|| p.failure("no instance proves {}", &[goal.target]))?);
    Ok(Vec::new())
}

/// Proves `a = b` from a hypothesis `b = a`.
pub(crate) fn symmetric_assumption(p: &mut Prover, goal: &Goal) -> Result<bool> {
    let Some((left, right)) = p.resolve(goal.target)?.as_eq() else { return Ok(false) };
    let turned = |p: &mut Prover| {
        let turned = p.reduce(goal, Term::equals(right, left)?, |p, turned| {
            Ok(p.step(Step::Symmetry(turned)))
        })?;
        Ok(apply::assumption(p, &turned)?.then_some(()))
    };
    Ok(p.search(turned)?.is_some())
}

/// Proves the goal if it is a hypothesis, reflexive, an instance, or computes to `True`.
pub fn evident(p: &mut Prover, goal: &Goal) -> Result<bool> {
    if Prover::is_flexible(p.resolve(goal.target)?) {
        return Ok(false);
    }
    Ok(apply::assumption(p, goal)?
        || equality::reflexivity(p, goal)?
        || symmetric_assumption(p, goal)?
        || equality::by_computation(p, goal)?
        || (p.is_class(goal.target) && p.attempt(|p| by_instance(p, goal))?.is_some()))
}

/// `try done`.
pub fn try_done(p: &mut Prover, goal: Goal) -> Outcome {
    Ok(if p.attempt(|p| done(p, goal.clone()))?.is_some() { Vec::new() } else { vec![goal] })
}

/// Proves an easy goal, or fails.
pub fn done(p: &mut Prover, goal: Goal) -> Result<()> {
    let goal = p.refresh(goal)?;
    if evident(p, &goal)? {
        return Ok(());
    }
    if p.edition().proves_more() && p.search(|p| assumed_on_the_way(p, &goal))?.is_some() {
        return Ok(());
    }
    let open = intro_through_negation(p, goal.clone())?;
    let hints =
        Search { databases: vec![Name::new("core")], lemmas: Vec::new(), existential: false };
    if hints.prove(p, &open, 0)?
        || connectives::contradiction(p, &open)?
        || equality::discriminate(p, &open)?
        || refuted_hypothesis(p, &open)?
    {
        return Ok(());
    }
    let parts = |p: &mut Prover| {
        let goals = match p.attempt(|p| context::expose_product(p, &open))? {
            Some(goal) => vec![goal],
            None if is_assertion_goal(open.target) => {
                (p.given::<Entailments>()?.easy_step)(p, &open)?
            }
            None => {
                connectives::constructor(p, &open, |count| (count == 1).then_some(0..1), false)?
            }
        };
        goals.into_iter().try_for_each(|goal| done(p, goal))
    };
    match p.attempt(parts)? {
        Some(()) => Ok(()),
        None => {
            Err((p.given::<Entailments>()?.left_over)(p, &goal)?
                .unwrap_or_else(|| p.unsolved(&goal)))
        }
    }
}

/// Proves the goal if it becomes a hypothesis while its first few premises are introduced.
fn assumed_on_the_way(p: &mut Prover, goal: &Goal) -> Result<Option<()>> {
    const STEPS: usize = 8;
    let is_product = |prop: Term| prop.as_forall().is_some() || prop.as_implies().is_some();
    let mut goal = goal.clone();
    for _ in 0..STEPS {
        if !is_product(goal.target) {
            break;
        }
        goal = patterns::intro_pattern(p, goal, &Pattern::Any, None)?.remove(0);
        if is_product(goal.target) && apply::assumption(p, &goal)? {
            return Ok(Some(()));
        }
    }
    Ok(None)
}

/// Proves the goal if a hypothesis about closed data computes to `False`.
fn refuted_hypothesis(p: &mut Prover, goal: &Goal) -> Result<bool> {
    let closed = |prop: Term| {
        !prop.has_vars() && prop.subterms(|_| true).all(|part| part.ty() != builtin().iprop)
    };
    for hyp in p.hyps(goal)?.into_iter().filter(|hyp| closed(hyp.known.prop)) {
        if let Some((false, equation)) = p.evaluate(hyp.known.prop)? {
            let absurd = p.rewrite_known(hyp.known, equation).proof;
            let proof = connectives::explode(p, absurd, goal.target)?;
            p.close(goal, proof);
            return Ok(true);
        }
    }
    Ok(false)
}

/// Tries to prove a premise that the user does not expect to see: by `done`, or by a tactic
/// of the hint database `side_condition`.
pub fn side_condition(p: &mut Prover, goal: &Goal) -> Result<bool> {
    let solvers = Search {
        databases: vec![Name::new("side_condition")],
        lemmas: Vec::new(),
        existential: false,
    };
    Ok(try_done(p, goal.clone())?.is_empty() || solvers.prove(p, goal, 0)?)
}
