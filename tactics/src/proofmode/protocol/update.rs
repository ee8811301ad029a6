//! Changing what is owned of a protocol: closing it in a new state, and giving up or dividing
//! tokens. A pure condition that the solver refutes is an error, and one that it cannot decide
//! is left as a goal.

use irisrs_kernel::Term;
use irisrs_syntax::{Expr, Parser};

use super::finite::values;
use super::{LEMMAS, RULES};
use crate::base::{Applied, Goal, Known, Outcome, Prover, Result};
use crate::proofmode::environment::Sequent;
use crate::proofmode::in_proof_mode;
use crate::proofmode::moves::Held;
use crate::proofmode::patterns::{
    Binding, Label, Pattern, Premise, PremiseKind, Supply, label, supplies,
};
use crate::pure::operand;
use crate::script::Parsed;

/// A state, and the tokens that go with it if they are not the obvious ones.
type Target = (Expr, Option<Expr>);

fn target(parser: &mut Parser) -> irisrs_syntax::Result<Target> {
    Ok((operand(parser)?, parser.eat(",").then(|| operand(parser)).transpose()?))
}

/// What follows `as`, or else `default`.
fn binding(parser: &mut Parser, default: Pattern) -> irisrs_syntax::Result<Binding> {
    if parser.peek("as") {
        return Binding::read(parser, "as");
    }
    Ok(Binding { pattern: default, then: Vec::new() })
}

/// `with "H1 H2"` or `with "[H1 $H2]"`: the hypotheses that prove what the state means.
fn content(parser: &mut Parser) -> irisrs_syntax::Result<Premise> {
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

pub(super) fn close(parser: &mut Parser) -> Parsed {
    let duty = label(parser)?;
    let target = parser.eat("at").then(|| target(parser)).transpose()?;
    let (content, binding) = (Supply::Goal(content(parser)?), binding(parser, Pattern::Any)?);
    in_proof_mode(move |p, goal| {
        let opened: [Term; 8] = p.expect_hypothesis(&goal, &duty, (LEMMAS, "sts_opened"))?;
        let (rule, conditions) = match &target {
            Some(target) => p.transition(&goal, opened, target)?,
            None => (p.rule::<0>(&goal, (LEMMAS, "tac_sts_stay"), &opened)?.0, Vec::new()),
        };
        let (held, mut owed) = (p.apply_rule(&goal, rule, &duty)?, Vec::new());
        let held = p.supply(held, &content, &mut owed)?;
        let owed = p.each(owed, |p, goal| p.restore_content(goal, opened[2], opened[4]))?;
        let held = p.eliminate_modality(held)?;
        Ok([conditions, owed, p.bind(held, &binding)?].concat())
    })
}

pub(super) fn split(parser: &mut Parser) -> Parsed {
    let own = label(parser)?;
    parser.expect("into")?;
    let (first, second) = target(parser)?;
    let binding = Binding::read(parser, "as")?;
    in_proof_mode(move |p, goal| {
        let [system, name, state, tokens] = p.expect_hypothesis(&goal, &own, (RULES, "sts_own"))?;
        let first = p.term(&goal.context, &first, Some(tokens.ty()))?;
        let rest = p.applied("", "set_difference", &[tokens, first])?;
        let second = p.tokens_or(&goal, second.as_ref(), rest)?;
        let terms = [system, name, state, tokens, first, second];
        let (rule, [disjoint, owned]) = p.rule(&goal, (LEMMAS, "tac_sts_split"), &terms)?;
        let shared = p.applied("", "set_intersection", &[first, second])?;
        let mut conditions =
            p.no_token(disjoint, shared, "would be used twice: both parts have it")?;
        conditions.extend(p.tokens_included(owned, "is not among those that are owned")?);
        p.update(&goal, rule, &own, conditions, &binding)
    })
}

pub(super) fn weaken(parser: &mut Parser) -> Parsed {
    let own = label(parser)?;
    parser.expect("to")?;
    let (place, kept) = target(parser)?;
    let binding = binding(parser, Pattern::Name(own.clone()))?;
    in_proof_mode(move |p, goal| {
        let [system, name, state, tokens] = p.expect_hypothesis(&goal, &own, (RULES, "sts_own"))?;
        let kept =
            kept.as_ref().map_or(Ok(tokens), |e| p.term(&goal.context, e, Some(tokens.ty())))?;
        let unowned = "is not among those that are owned";
        let as_state = p.attempt(|p| p.term(&goal.context, &place, Some(state.ty())))?;
        let (rule, conditions) = if let Some(earlier) = as_state {
            let terms = [system, name, state, tokens, earlier, kept];
            let (rule, [owned, free, reached]) =
                p.rule(&goal, (LEMMAS, "tac_sts_weaken"), &terms)?;
            let shared =
                p.applied("", "set_intersection", &[p.tokens_at(system, earlier)?, kept])?;
            let owned = p.tokens_included(owned, unowned)?;
            let free = p.no_token(free, shared, "would be used twice: that state holds it")?;
            (rule, [owned, free, p.frame_steps(reached, [system, earlier, kept], state)?].concat())
        } else {
            let sets = p.applied("", "set_singleton", &[state])?.ty();
            let states = p.term(&goal.context, &place, Some(sets))?;
            let terms = [system, name, state, states, tokens, kept];
            let (rule, [owned, member, closed]) =
                p.rule(&goal, (RULES, "sts_own_weaken"), &terms)?;
            let owned = p.tokens_included(owned, unowned)?;
            let member = p.condition(member, "the state {} is not in {}", &[state, states])?;
            (rule, [owned, member, p.closed_set(closed, [system, states, kept])?].concat())
        };
        p.update(&goal, rule, &own, conditions, &binding)
    })
}

impl Prover<'_> {
    /// The rule that closes at `target`, and its conditions that are left.
    fn transition(
        &mut self,
        goal: &Goal,
        opened: [Term; 8],
        target: &Target,
    ) -> Result<(Known, Vec<Goal>)> {
        let [system, _, _, _, from, tokens, _, _] = opened;
        let to = self.term(&goal.context, &target.0, Some(from.ty()))?;
        let all = self.applied("", "set_union", &[self.tokens_at(system, from)?, tokens])?;
        let rest = self.applied("", "set_difference", &[all, self.tokens_at(system, to)?])?;
        let kept = match &target.1 {
            None if from == to => tokens,
            given => self.tokens_or(goal, given.as_ref(), rest)?,
        };
        let terms = [&opened[..], &[to, kept]].concat();
        let (rule, [step, paid, left]) = self.rule(goal, (LEMMAS, "tac_sts_step"), &terms)?;
        let mut conditions = Vec::new();
        for step in self.run_text("first [left; reflexivity | right]", step)? {
            let illegal = "the protocol has no transition from {} to {}";
            conditions.extend(self.condition(step, illegal, &[from, to])?);
        }
        conditions
            .extend(self.tokens_included(paid, "is needed for this transition, and is not owned")?);
        let twice = "cannot be kept: the new state holds it, or it was never owned";
        conditions.extend(self.tokens_included(left, twice)?);
        Ok((rule, conditions))
    }

    /// The set of tokens that the user gave, or else `default`.
    fn tokens_or(&mut self, goal: &Goal, given: Option<&Expr>, default: Term) -> Result<Term> {
        match given {
            Some(expr) => self.term(&goal.context, expr, Some(default.ty())),
            None => self.spelled_out(goal, default),
        }
    }

    /// Proves a pure condition, or fails with `complaint` if it is false, or leaves it.
    fn condition(&mut self, goal: Goal, complaint: &str, terms: &[Term]) -> Outcome {
        if self.settles(&goal)? {
            Ok(Vec::new())
        } else if self.refutes(&goal, goal.target)? {
            Err(self.failure(complaint, terms))
        } else {
            self.run_text("simpl", goal)
        }
    }

    /// As [`Prover::condition`], for one which says that the set `offenders` is empty.
    fn no_token(&mut self, goal: Goal, offenders: Term, complaint: &str) -> Outcome {
        if self.settles(&goal)? {
            return Ok(Vec::new());
        }
        if let Some(&[token, ..]) = self.members(&goal, offenders)?.as_deref() {
            return Err(self.failure(format!("the token {{}} {complaint}"), &[token]));
        }
        let offenders = self.simplified(offenders)?.unwrap_or(offenders);
        self.condition(goal, &format!("a token of {{}} {complaint}"), &[offenders])
    }

    /// As [`Prover::no_token`], for a goal `T ⊆ T'`.
    fn tokens_included(&mut self, goal: Goal, complaint: &str) -> Outcome {
        let goal = self.refresh(goal)?;
        let offenders = self.applied("", "set_difference", &goal.target.spine().1)?;
        self.no_token(goal, offenders, complaint)
    }

    /// Proves that others can go from `start` to `end`: on any path if there are few states, and
    /// otherwise in at most one step. Leaves the goal if it cannot tell.
    fn frame_steps(
        &mut self,
        goal: Goal,
        [system, start, tokens]: [Term; 3],
        end: Term,
    ) -> Outcome {
        let mut path = if start == end { Vec::new() } else { vec![end] };
        if let Some(states) = values(start.ty()).filter(|states| states.contains(&end)) {
            let reached = self.reachable(&goal, [system, start, tokens], &states)?;
            let Some(last) = reached.iter().position(|&(state, _)| state == end) else {
                let complaint = "other threads cannot go from {} to {} without the tokens {}";
                return Err(self.failure(complaint, &[start, end, tokens]));
            };
            let positions = std::iter::successors(Some(last), |&at| Some(reached[at].1));
            path = positions.take_while(|&at| at > 0).map(|at| reached[at].0).collect();
        }
        let walk = |p: &mut Self| {
            let (mut rest, mut from) = (goal.clone(), start);
            for &to in path.iter().rev() {
                let terms = [system, tokens, from, to, end];
                let (rule, [step, free, next]) =
                    p.rule(&rest, (LEMMAS, "sts_frame_steps_l"), &terms)?;
                p.close(&rest, rule.proof);
                p.solve_protocol(step)?;
                p.solve_protocol(free)?;
                (rest, from) = (next, to);
            }
            p.run_text("reflexivity", rest)
        };
        Ok(self.attempt(walk)?.unwrap_or_else(|| vec![goal]))
    }

    /// Proves that others cannot leave `states`, or shows how they can, or leaves the goal.
    fn closed_set(&mut self, goal: Goal, [system, states, tokens]: [Term; 3]) -> Outcome {
        if self.settles(&goal)? {
            return Ok(Vec::new());
        }
        let members = self.members(&goal, states)?.unwrap_or_default();
        for &start in &members {
            let all = values(start.ty()).unwrap_or_default();
            let reached = self.reachable(&goal, [system, start, tokens], &all)?;
            if let Some(&(outside, _)) = reached.iter().find(|(state, _)| !members.contains(state))
            {
                let complaint = "other threads can leave {}, from {} to {}";
                return Err(self.failure(complaint, &[states, start, outside]));
            }
        }
        Ok(vec![goal])
    }

    /// Holds what a rule makes of the hypothesis `own`.
    fn apply_rule(&mut self, goal: &Goal, rule: Known, own: &Label) -> Result<Held> {
        let (held, mut none) = self.hold_fact(goal, Applied::from(rule))?;
        self.supply(held, &Supply::Hypothesis(own.clone(), Vec::new()), &mut none)
    }

    fn update(
        &mut self,
        goal: &Goal,
        rule: Known,
        own: &Label,
        conditions: Vec<Goal>,
        binding: &Binding,
    ) -> Outcome {
        let held = self.apply_rule(goal, rule, own)?;
        let held = self.eliminate_modality(held)?;
        Ok([conditions, self.bind(held, binding)?].concat())
    }

    /// Proves `<affine> ▷ φ s` by framing, or else leaves `φ s`.
    fn restore_content(&mut self, goal: Goal, meaning: Term, state: Term) -> Outcome {
        let mut goal = goal;
        if values(state.ty()).is_some() {
            let old = self.sequent(&goal)?;
            let conclusion = self.meaning_at(old.conclusion, meaning)?;
            let simpler = self.target_of(Sequent { conclusion, ..old })?;
            goal = self.reduce(&goal, simpler, |_, same| Ok(same))?;
        }
        self.run_text("first [done | iNext; try solve [done | by iFrame]]", goal)
    }
}
