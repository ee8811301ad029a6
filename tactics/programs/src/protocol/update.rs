//! Changing what is owned of a protocol: closing it in a new state, and giving up or dividing
//! tokens. A pure condition that the solver refutes is an error, and one that it cannot decide
//! is left as a goal.

use irisrs_kernel::Term;
use irisrs_proofmode as proofmode;
use irisrs_proofmode::{
    Binding, Held, Label, Pattern, Premise, PremiseKind, Supply, in_proof_mode, label, supplies,
};
use irisrs_prover::{Applied, Cursor, Goal, Known, Outcome, Parsed, Prover, Result, Sequent};
use irisrs_pure as pure;
use irisrs_pure::{Places, operand};
use irisrs_syntax::Expr;

use super::finite::values;
use super::{open, solve};
use crate::library;

/// A state, and the tokens that go with it if they are not the obvious ones.
type Target = (Expr, Option<Expr>);

fn target(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Target> {
    Ok((operand(parser)?, parser.eat(",").then(|| operand(parser)).transpose()?))
}

/// What follows `as`, or else `default`.
fn binding(parser: &mut dyn Cursor, default: Pattern) -> irisrs_syntax::Result<Binding> {
    if parser.peek("as") {
        return Binding::read(parser, "as");
    }
    Ok(Binding { pattern: default, then: Vec::new() })
}

/// `with "H1 H2"` or `with "[H1 $H2]"`: the hypotheses that prove what the state means.
fn content(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Premise> {
    let mut premise = Premise::bare(PremiseKind::Spatial);
    if !parser.eat("with") {
        return Ok(premise);
    }
    let expected = parser.error("names of hypotheses, or one pattern in brackets");
    let given = supplies(parser)?;
    for supply in &given {
        match supply {
            Supply::Goal(how) if given.len() == 1 => premise = how.clone(),
            Supply::Hypothesis(name, inner) if inner.is_empty() => {
                premise.names.push((false, name.clone()))
            }
            _ => return Err(expected),
        }
    }
    Ok(premise)
}

pub(super) fn close(parser: &mut dyn Cursor) -> Parsed {
    let duty = label(parser)?;
    let target = parser.eat("at").then(|| target(parser)).transpose()?;
    let content = Supply::Goal(content(parser)?);
    let binding = binding(parser, Pattern::Any)?;
    in_proof_mode(move |p, goal| {
        let opened: [Term; 8] = super::expect_hypothesis(p, &goal, &duty, library::sts_opened)?;
        let (rule, conditions) = match &target {
            Some(target) => transition(p, &goal, opened, target)?,
            None => (super::rule::<0>(p, &goal, library::tac_sts_stay, &opened)?.0, Vec::new()),
        };
        let held = apply_rule(p, &goal, rule, &duty)?;
        let mut owed = Vec::new();
        let held = proofmode::supply(p, held, &content, &mut owed)?;
        let owed = p.each(owed, |p, goal| restore_content(p, goal, opened[2], opened[4]))?;
        let held = proofmode::eliminate_modality(p, held)?;
        Ok([conditions, owed, proofmode::bind(p, held, &binding)?].concat())
    })
}

pub(super) fn split(parser: &mut dyn Cursor) -> Parsed {
    let own = label(parser)?;
    parser.expect("into")?;
    let (first, second) = target(parser)?;
    let binding = Binding::read(parser, "as")?;
    in_proof_mode(move |p, goal| {
        let [system, name, state, tokens] =
            super::expect_hypothesis(p, &goal, &own, library::sts_own)?;
        let first = p.term(&goal.context, &first, Some(tokens.ty()))?;
        let rest = super::applied(p, library::set_difference, &[tokens, first])?;
        let second = tokens_or(p, &goal, second.as_ref(), rest)?;
        let terms = [system, name, state, tokens, first, second];
        let (rule, [disjoint, owned]) = super::rule(p, &goal, library::tac_sts_split, &terms)?;
        let shared = super::applied(p, library::set_intersection, &[first, second])?;
        let mut conditions =
            no_token(p, disjoint, shared, "would be used twice: both parts have it")?;
        conditions.extend(tokens_included(p, owned, "is not among those that are owned")?);
        update(p, &goal, rule, &own, conditions, &binding)
    })
}

pub(super) fn weaken(parser: &mut dyn Cursor) -> Parsed {
    let own = label(parser)?;
    parser.expect("to")?;
    let (place, kept) = target(parser)?;
    let binding = binding(parser, Pattern::Name(own.clone()))?;
    in_proof_mode(move |p, goal| {
        let [system, name, state, tokens] =
            super::expect_hypothesis(p, &goal, &own, library::sts_own)?;
        let kept =
            kept.as_ref().map_or(Ok(tokens), |e| p.term(&goal.context, e, Some(tokens.ty())))?;
        let unowned = "is not among those that are owned";
        let as_state = p.attempt(|p| p.term(&goal.context, &place, Some(state.ty())))?;
        let (rule, conditions) = if let Some(earlier) = as_state {
            let terms = [system, name, state, tokens, earlier, kept];
            let (rule, [owned, free, reached]) =
                super::rule(p, &goal, library::tac_sts_weaken, &terms)?;
            let shared = super::applied(
                p,
                library::set_intersection,
                &[open::tokens_at(p, system, earlier)?, kept],
            )?;
            let owned = tokens_included(p, owned, unowned)?;
            let free = no_token(p, free, shared, "would be used twice: that state holds it")?;
            (rule, [owned, free, frame_steps(p, reached, [system, earlier, kept], state)?].concat())
        } else {
            let sets = super::applied(p, library::set_singleton, &[state])?.ty();
            let states = p.term(&goal.context, &place, Some(sets))?;
            let terms = [system, name, state, states, tokens, kept];
            let (rule, [owned, member, closed]) =
                super::rule(p, &goal, library::sts_own_weaken, &terms)?;
            let owned = tokens_included(p, owned, unowned)?;
            let member = condition(p, member, "the state {} is not in {}", &[state, states])?;
            (rule, [owned, member, closed_set(p, closed, [system, states, kept])?].concat())
        };
        update(p, &goal, rule, &own, conditions, &binding)
    })
}

/// The rule that closes at `target`, and its conditions that are left.
fn transition(
    p: &mut Prover,
    goal: &Goal,
    opened: [Term; 8],
    target: &Target,
) -> Result<(Known, Vec<Goal>)> {
    let [system, _, _, _, from, tokens, _, _] = opened;
    let to = p.term(&goal.context, &target.0, Some(from.ty()))?;
    let all = super::applied(p, library::set_union, &[open::tokens_at(p, system, from)?, tokens])?;
    let rest = super::applied(p, library::set_difference, &[all, open::tokens_at(p, system, to)?])?;
    let kept = match &target.1 {
        None if from == to => tokens,
        given => tokens_or(p, goal, given.as_ref(), rest)?,
    };
    let terms = [&opened[..], &[to, kept]].concat();
    let (rule, [step, paid, left]) = super::rule(p, goal, library::tac_sts_step, &terms)?;
    let mut conditions = Vec::new();
    let stays = |p: &mut Prover, step| {
        let same_state = pure::side(p, step, 0)?;
        p.each(same_state, pure::by_reflexivity)
    };
    let moves = if p.proves(&step, stays)? { Vec::new() } else { pure::side(p, step, 1)? };
    for step in moves {
        let illegal = "the protocol has no transition from {} to {}";
        conditions.extend(condition(p, step, illegal, &[from, to])?);
    }
    conditions.extend(tokens_included(p, paid, "is needed for this transition, and is not owned")?);
    let twice = "cannot be kept: the new state holds it, or it was never owned";
    conditions.extend(tokens_included(p, left, twice)?);
    Ok((rule, conditions))
}

/// The set of tokens that the user gave, or else `default`.
fn tokens_or(p: &mut Prover, goal: &Goal, given: Option<&Expr>, default: Term) -> Result<Term> {
    match given {
        Some(expr) => p.term(&goal.context, expr, Some(default.ty())),
        None => solve::spelled_out(p, goal, default),
    }
}

/// Proves a pure condition, or fails with `complaint` if it is false, or leaves it.
fn condition(p: &mut Prover, goal: Goal, complaint: &str, terms: &[Term]) -> Outcome {
    if solve::settles(p, &goal)? {
        Ok(Vec::new())
    } else if solve::refutes(p, &goal, goal.target)? {
        Err(p.failure(complaint, terms))
    } else {
        Ok(vec![pure::simpl(p, goal, &Places::TARGET)?])
    }
}

/// As [`condition`], for one which says that the set `offenders` is empty.
fn no_token(p: &mut Prover, goal: Goal, offenders: Term, complaint: &str) -> Outcome {
    if solve::settles(p, &goal)? {
        return Ok(Vec::new());
    }
    if let Some(&[token, ..]) = solve::members(p, &goal, offenders)?.as_deref() {
        return Err(p.failure(format!("the token {{}} {complaint}"), &[token]));
    }
    let offenders = p.simplified(offenders)?.unwrap_or(offenders);
    condition(p, goal, &format!("a token of {{}} {complaint}"), &[offenders])
}

/// As [`no_token`], for a goal `T ⊆ T'`.
fn tokens_included(p: &mut Prover, goal: Goal, complaint: &str) -> Outcome {
    let goal = p.refresh(goal)?;
    let offenders = super::applied(p, library::set_difference, &goal.target.spine().1)?;
    no_token(p, goal, offenders, complaint)
}

/// Proves that others can go from `start` to `end`: on any path if there are few states, and
/// otherwise in at most one step. Leaves the goal if it cannot tell.
fn frame_steps(
    p: &mut Prover,
    goal: Goal,
    [system, start, tokens]: [Term; 3],
    end: Term,
) -> Outcome {
    let mut path = if start == end { Vec::new() } else { vec![end] };
    if let Some(states) = values(start.ty()).filter(|states| states.contains(&end)) {
        let reached = solve::reachable(p, &goal, [system, start, tokens], &states)?;
        let Some(last) = reached.iter().position(|&(state, _)| state == end) else {
            let complaint = "other threads cannot go from {} to {} without the tokens {}";
            return Err(p.failure(complaint, &[start, end, tokens]));
        };
        let positions = std::iter::successors(Some(last), |&at| Some(reached[at].1));
        path = positions.take_while(|&at| at > 0).map(|at| reached[at].0).collect();
    }
    let walk = |p: &mut Prover| {
        let mut rest = goal.clone();
        let mut from = start;
        for &to in path.iter().rev() {
            let terms = [system, tokens, from, to, end];
            let (rule, [step, free, next]) =
                super::rule(p, &rest, library::sts_frame_steps_l, &terms)?;
            p.close(&rest, rule.proof);
            solve::solve_protocol(p, step)?;
            solve::solve_protocol(p, free)?;
            (rest, from) = (next, to);
        }
        pure::by_reflexivity(p, rest)
    };
    Ok(p.attempt(walk)?.unwrap_or_else(|| vec![goal]))
}

/// Proves that others cannot leave `states`, or shows how they can, or leaves the goal.
fn closed_set(p: &mut Prover, goal: Goal, [system, states, tokens]: [Term; 3]) -> Outcome {
    if solve::settles(p, &goal)? {
        return Ok(Vec::new());
    }
    let members = solve::members(p, &goal, states)?.unwrap_or_default();
    for &start in &members {
        let all = values(start.ty()).unwrap_or_default();
        let reached = solve::reachable(p, &goal, [system, start, tokens], &all)?;
        if let Some(&(outside, _)) = reached.iter().find(|(state, _)| !members.contains(state)) {
            let complaint = "other threads can leave {}, from {} to {}";
            return Err(p.failure(complaint, &[states, start, outside]));
        }
    }
    Ok(vec![goal])
}

/// Holds what a rule makes of the hypothesis `own`.
fn apply_rule(p: &mut Prover, goal: &Goal, rule: Known, own: &Label) -> Result<Held> {
    let (held, mut none) = proofmode::hold_fact(p, goal, Applied::from(rule))?;
    proofmode::supply(p, held, &Supply::Hypothesis(own.clone(), Vec::new()), &mut none)
}

fn update(
    p: &mut Prover,
    goal: &Goal,
    rule: Known,
    own: &Label,
    conditions: Vec<Goal>,
    binding: &Binding,
) -> Outcome {
    let held = apply_rule(p, goal, rule, own)?;
    let held = proofmode::eliminate_modality(p, held)?;
    Ok([conditions, proofmode::bind(p, held, binding)?].concat())
}

/// Proves `<affine> ▷ φ s` by framing, or else leaves `φ s`.
fn restore_content(p: &mut Prover, goal: Goal, meaning: Term, state: Term) -> Outcome {
    let mut goal = goal;
    if values(state.ty()).is_some() {
        let old = p.sequent(&goal)?;
        let conclusion = open::meaning_at(p, old.conclusion, meaning)?;
        let simpler = proofmode::target_of(p, Sequent { conclusion, ..old })?;
        goal = p.reduce(&goal, simpler, |_, same| Ok(same))?;
    }
    let Some(goal) = pure::try_done(p, goal)?.pop() else { return Ok(Vec::new()) };
    let goal = proofmode::next(p, goal)?;
    let by_framing = |p: &mut Prover, goal| {
        let left = proofmode::frame_spatial(p, goal)?;
        p.each(left, pure::try_done)
    };
    let is_proved = p.proves(&goal, pure::try_done)? || p.proves(&goal, by_framing)?;
    Ok(if is_proved { Vec::new() } else { vec![goal] })
}
