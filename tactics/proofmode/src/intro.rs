//! Entering and leaving the proof mode, and introducing what its conclusion assumes.

use irisrs_kernel::{Name, Term, Var, View, builtin};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Node, Outcome, Parsed, Prover, Result, Sequent, Transparency,
    binder_of, connectives, emp, is_assertion_goal, leaves, make, run, sep, wand,
};
use irisrs_pure as pure;

use crate::moves::Held;
use crate::patterns::{Intro, Pattern, intros, pure_patterns};
use crate::{context, destruct, frame, in_proof_mode, library, modalities, moves, split, tree};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("iStartProof", "enters the proof mode; every other tactic does so by itself", |_| {
        in_proof_mode(|_, goal| Ok(vec![goal]))
    }),
    Entry("iStopProof", "leaves the proof mode for a plain entailment", |_| {
        in_proof_mode(|p, goal| Ok(vec![stop_proof(p, goal)?]))
    }),
    Entry(
        "iIntros",
        "`iIntros (x y) \"[H1 #H2] %H !>\"`: introduces variables and assertions",
        i_intros,
    ),
];

/// Reads `(x y) "patterns" (z) …`, as far as that goes.
pub fn introductions(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Vec<Intro>> {
    let mut items = Vec::new();
    while parser.peek("(") || parser.at_string() {
        items.extend(
            pure_patterns(parser)?
                .into_iter()
                .map(|pattern| Intro::Pattern(Pattern::Pure(pattern))),
        );
        if parser.at_string() {
            items.extend(intros(parser)?);
        }
    }
    Ok(items)
}

fn i_intros(parser: &mut dyn Cursor) -> Parsed {
    let mut items = introductions(parser)?;
    if items.is_empty() {
        if parser.at_ident() {
            let hint = "names of assertions stand in quotes, and those of variables in parentheses";
            return Err(parser.error("a pattern").with_hint(hint));
        }
        items.push(Intro::All(true));
    }
    run(move |p, goal| {
        let pure = items.iter().map_while(|item| match item {
            Intro::Pattern(Pattern::Pure(pattern)) => Some(pattern),
            _ => None,
        });
        let (goal, done) = pure::intro_names(p, goal, pure)?;
        let goals = intro_items(p, vec![goal], &items[done..])?;
        // Premises of the pure logic may be left, and then the proof mode must wait.
        p.each(goals, |p, goal| {
            Ok(vec![if is_assertion_goal(goal.target) { start_proof(p, goal)? } else { goal }])
        })
    })
}

fn is_product(target: Term) -> bool {
    target.as_forall().is_some() || target.as_implies().is_some()
}

/// The goal in the proof mode. Binders and premises of the pure logic are introduced first.
pub fn start_proof(p: &mut Prover, goal: Goal) -> Result<Goal> {
    start(p, goal, false)
}

/// With `keep_emp`, the goal `emp ⊢ Q` becomes `emp -∗ Q` rather than `Q`.
fn start(p: &mut Prover, mut goal: Goal, keep_emp: bool) -> Result<Goal> {
    let c = connectives();
    let (name, terms, conclusion) = loop {
        goal = pure::intro_all(p, goal, true)?;
        let equivalence = goal.target.as_eq().filter(|(left, _)| left.ty() == emp().ty());
        match (goal.target.args_of(c.entails), equivalence) {
            _ if Sequent::of(goal.target).is_some() => return Ok(goal),
            (Some([left, right]), _) if left == emp() && !keep_emp => {
                break (library::tac_start_valid, vec![right], right);
            }
            (Some([left, right]), _) => {
                break (library::tac_start, vec![left, right], wand(left, right)?);
            }
            (_, Some((left, right))) => {
                break (
                    library::tac_start_equiv,
                    vec![left, right],
                    make(c.and, &[wand(left, right)?, wand(right, left)?])?,
                );
            }
            _ => {}
        }
        let Some(equation) = p.head_step(Transparency::All, goal.target)? else {
            return Err(p.failure("the goal {} is no entailment", &[goal.target]));
        };
        goal = p.rewrite_target(&goal, equation)?;
    };
    let sequent = Sequent {
        intuitionistic: tree::empty_tree(p, true)?,
        spatial: tree::empty_tree(p, false)?,
        conclusion,
    };
    p.reduce(&goal, moves::target_of(p, sequent)?, |p, rest| p.lemma(name, &terms, &[rest]))
}

/// Holds the `∗` of all hypotheses, intuitionistic or not as `kinds` say, if there are any.
pub(crate) fn hold_together(p: &mut Prover, goal: &Goal, kinds: &[bool]) -> Result<Option<Held>> {
    let sequent = p.sequent(goal)?;
    let all = kinds
        .iter()
        .flat_map(|&kind| leaves(sequent.context(kind)).into_iter().map(move |leaf| (leaf, kind)));
    let mut held: Option<Held> = None;
    for found in all.rev() {
        let top = moves::take(p, held.as_ref().map_or(goal, |below| &below.goal), found, false)?;
        let top = Held { prop: top.resource()?, intuitionistic: false, ..top };
        held = Some(match held {
            None => top,
            Some(below) => {
                let both = sep(top.prop, below.prop)?;
                let swapped = p.lemma(library::pair_swap, &[below.prop, top.prop], &[])?;
                moves::merge(p, &below, top, both, swapped)?
            }
        });
    }
    Ok(held)
}

/// Turns a goal of the proof mode into a plain entailment.
pub(crate) fn stop_proof(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let sequent = p.sequent(&goal)?;
    let held = hold_together(p, &goal, &[true, false])?;
    let (goal, name, terms) = match &held {
        Some(held) => (&held.goal, library::tac_stop, [held.prop, held.rest]),
        None => (&goal, library::tac_stop_valid, [emp(), sequent.conclusion]),
    };
    let skipped = usize::from(held.is_none());
    p.reduce(goal, make(connectives().entails, &terms)?, |p, rest| {
        p.lemma(name, &terms[skipped..], &[rest])
    })
}

/// Does what `items` say to each of the goals.
pub fn intro_items(p: &mut Prover, goals: Vec<Goal>, items: &[Intro]) -> Outcome {
    (0..items.len()).try_fold(goals, |goals, at| {
        let later = || items[at + 1..].iter().flat_map(Intro::pure_parts);
        p.each(goals, |p, goal| match &items[at] {
            item @ Intro::Pattern(Pattern::Name(_) | Pattern::Pure(pure::Pattern::Name(_))) => {
                intro_item(p, goal, item)
            }
            item => pure::sparing(p, goal, later(), |p, goal| intro_item(p, goal, item)),
        })
    })
}

fn intro_item(p: &mut Prover, mut goal: Goal, item: &Intro) -> Outcome {
    // The binders that a definition hides are the user's to name too.
    let is_let = irisrs_syntax::as_let(goal.target).is_some();
    if matches!(item, Intro::Pattern(_)) && !is_assertion_goal(goal.target) && !is_let {
        goal = p.attempt(|p| pure::expose_product(p, &goal))?.unwrap_or(goal);
    }
    match item {
        Intro::Pattern(Pattern::Pure(pattern)) if is_let || is_product(goal.target) => {
            pure::intro_pattern(p, goal, pattern, None)
        }
        Intro::Pattern(Pattern::Drop) if goal.target.as_implies().is_some() => {
            pure::intro_pattern(p, goal, &pure::Pattern::Drop, None)
        }
        Intro::Pattern(pattern) => intro_assertion(p, goal, pattern),
        Intro::Done => pure::try_done(p, goal),
        Intro::Simpl => pure::intro_pattern(p, goal, &pure::Pattern::Simpl, None),
        Intro::Pure => start_proof(p, goal).and_then(|goal| Ok(vec![split::pure_intro(p, &goal)?])),
        Intro::Modality => {
            start_proof(p, goal).and_then(|goal| Ok(vec![modalities::mod_intro(p, &goal)?]))
        }
        Intro::All(premises) => {
            let goal = pure::intro_all(p, goal, *premises)?;
            if is_product(goal.target) {
                Ok(vec![goal])
            } else {
                start_proof(p, goal).and_then(|goal| intro_everything(p, goal, *premises))
            }
        }
        Intro::Clear(items) => items.iter().try_fold(vec![goal], |goals, (framed, selector)| {
            p.each(goals, |p, goal| {
                let goal = start_proof(p, goal)?;
                let selector = std::slice::from_ref(selector);
                if *framed {
                    frame::frame_selection(p, goal, selector)
                } else {
                    Ok(vec![context::clear(p, goal, selector)?])
                }
            })
        }),
    }
}

/// Introduces the `∀`s that the conclusion shows, and its premises too if `premises` is set.
pub(crate) fn intro_everything(p: &mut Prover, goal: Goal, premises: bool) -> Outcome {
    let c = connectives();
    p.repeat(goal, |p, goal| {
        let head = p.sequent(&goal)?.conclusion.head().as_const();
        if head == Some(c.forall) {
            intro_assertion(p, goal, &Pattern::Pure(pure::Pattern::Any))
        } else if premises && (head == Some(c.wand) || head == Some(c.implies)) {
            let pure = p.attempt(|p| {
                intro_assertion(p, goal.clone(), &Pattern::Pure(pure::Pattern::Any))
            })?;
            pure.map_or_else(|| intro_assertion(p, goal, &Pattern::Any), Ok)
        } else {
            Ok(vec![goal])
        }
    })
}

/// Introduces a `∀` by a pure pattern, or a premise by any pattern.
pub fn intro_assertion(p: &mut Prover, outer: Goal, pattern: &Pattern) -> Outcome {
    let started = p.search(|p| {
        let mut goal = start_proof(p, outer.clone())?;
        loop {
            if let Some(held) = intro_held(p, &goal)? {
                return destruct::destruct_held(p, held, pattern).map(Some);
            }
            let conclusion = p.sequent(&goal)?.conclusion;
            if let (Pattern::Drop, Some([premise, rest])) =
                (pattern, conclusion.args_of(connectives().implies))
            {
                let entails = p.lemma(library::impl_unused, &[premise, rest], &[])?;
                return Ok(Some(vec![moves::strengthen(p, &goal, rest, entails)?]));
            }
            if let Some([inner]) = conclusion.args_of(p.constant(library::bi_absorbingly)?) {
                goal = modalities::absorb(p, goal, inner)?;
                continue;
            }
            let Some(general) = intro_forall(p, &goal)? else { return Ok(None) };
            goal = match pattern {
                Pattern::Pure(pure) => {
                    return pure::intro_pattern(p, general, pure, None).map(Some);
                }
                Pattern::Drop => {
                    return pure::intro_pattern(p, general, &pure::Pattern::Drop, None).map(Some);
                }
                _ => pure::intro_var(p, &general, None)?.0,
            };
        }
    })?;
    if let Some(goals) = started {
        return Ok(goals);
    }
    // `emp ⊢ Q` is also written `⊢ Q`, so its `emp` is offered only if nothing else is.
    let goal = start(p, outer, !matches!(pattern, Pattern::Pure(_)))?;
    match intro_held(p, &goal)? {
        Some(held) => destruct::destruct_held(p, held, pattern),
        None => Err(nothing_to_introduce(p, &goal)?),
    }
}

fn nothing_to_introduce(p: &mut Prover, goal: &Goal) -> Result<Failure> {
    let conclusion = p.sequent(goal)?.conclusion;
    let Some([premise, _]) = conclusion.args_of(connectives().implies) else {
        return Ok(p.failure("there is nothing left to introduce in {}", &[conclusion]));
    };
    let message = "{} is not persistent, so the premise of `→` cannot join a spatial context that is not empty";
    Ok(p.failure(message, &[premise]).hint("revert the spatial hypotheses, or state it with `-∗`"))
}

/// Turns a `∀` of the conclusion into one of the pure logic.
fn intro_forall(p: &mut Prover, goal: &Goal) -> Result<Option<Goal>> {
    let sequent = p.sequent(goal)?;
    let Some(([body], from)) = moves::ask(p, goal, library::FromForall, &[sequent.conclusion])?
    else {
        return Ok(None);
    };
    let (var, conclusion) = open_quantifier(p, sequent.conclusion, body)?;
    let target =
        Term::forall(&[var], moves::target_of(p, Sequent { conclusion, ..p.sequent(goal)? })?)?;
    let terms = [sequent.intuitionistic, sequent.spatial, sequent.conclusion, body];
    p.reduce(goal, target, |p, all| p.lemma(library::tac_forall_intro, &terms, &[from, all]))
        .map(Some)
}

/// Opens `body`, which an instance has made of the quantifier in `prop`. The variable is named
/// as it is in `prop`, and not as the instance has it.
pub(crate) fn open_quantifier(p: &mut Prover, prop: Term, body: Term) -> Result<(Var, Term)> {
    let (name, ty) = binder_of(body)?;
    let written = written_name(prop).filter(|_| p.edition().reads_patterns_as_iris());
    let var = p.fresh_var(written.unwrap_or(name), ty);
    Ok((var, body.app(Term::var(var))?))
}

/// The variable of the quantifier that `prop` is, perhaps inside modalities or `⌜…⌝`.
fn written_name(mut prop: Term) -> Option<Name> {
    let quantifiers = [connectives().forall, connectives().exists, builtin().all, builtin().ex];
    loop {
        let View::App(function, last) = prop.view() else { return None };
        if let View::Lam(name, ..) = last.view() {
            return quantifiers.contains(&function.as_const()?).then_some(name);
        }
        prop = last;
    }
}

/// Holds the premise of the conclusion, if it has one.
pub fn intro_held(p: &mut Prover, goal: &Goal) -> Result<Option<Held>> {
    let Sequent { spatial, conclusion, .. } = p.sequent(goal)?;
    let held = |goal: Goal, prop, rest| {
        Some(Held { goal, prop, intuitionistic: false, origin: None, rest })
    };
    if let Some([prop, rest]) = conclusion.args_of(connectives().wand) {
        return Ok(held(goal.clone(), prop, rest));
    }
    if let Some(([prop, rest], from)) = moves::ask(p, goal, library::FromWand, &[conclusion])? {
        return Ok(held(moves::strengthen(p, goal, wand(prop, rest)?, from)?, prop, rest));
    }
    if !matches!(Node::of(spatial), Node::Empty) {
        let found = moves::ask(p, goal, library::FromAffineWand, &[conclusion])?;
        let Some(([prop, rest], from)) = found else { return Ok(None) };
        let Some(affine) = moves::property(p, goal, library::Affine, spatial)? else {
            return Ok(None);
        };
        let inner = wand(prop, rest)?;
        let goal = moves::strengthen(p, goal, make(connectives().affine, &[inner])?, from)?;
        let goal =
            moves::conclude(p, &goal, inner, library::tac_affinely_intro, &[inner], &[affine])?;
        return Ok(held(goal, prop, rest));
    }
    let Some(([prop, rest], from)) = moves::ask(p, goal, library::FromImpl, &[conclusion])? else {
        return Ok(None);
    };
    let intuitionistic = p.sequent(goal)?.intuitionistic;
    let sequent = Sequent { intuitionistic, spatial, conclusion: wand(prop, rest)? };
    let justify = |p: &mut Prover, body| {
        p.lemma(library::tac_impl_intro, &[intuitionistic, conclusion, prop, rest], &[from, body])
    };
    Ok(held(p.reduce(goal, moves::target_of(p, sequent)?, justify)?, prop, rest))
}
