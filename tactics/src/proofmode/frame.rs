//! Framing: cancelling hypotheses against parts of the conclusion.
//!
//! A few passes over the conclusion find, by hashing, the hypotheses that stand in it as they are.
//! Only those that are left are then given to instance search, one by one.

use std::collections::VecDeque;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::budget::deep;
use irisrs_kernel::{Term, View};

use super::connectives::{boxed, connectives, emp, make, sep};
use super::context::{Item, names_and_selection};
use super::environment::{Leaf, Sequent};
use super::in_proof_mode;
use super::moves::Held;
use super::patterns::{Selector, at_string};
use crate::base::{Goal, Outcome, Pf, Prover, Result};
use crate::script::Entry;

pub(super) const TACTICS: &[Entry] = &[Entry(
    "iFrame",
    "`iFrame`, `iFrame (H) \"H1 # ∗\"`: cancels hypotheses against the conclusion",
    |parser| {
        if parser.eat("!") {
            return in_proof_mode(|p, goal| p.frame_with_witnesses(goal));
        }
        let named = parser.peek("(") || at_string(parser);
        let (pure, selection) = if named {
            names_and_selection(parser)?
        } else {
            (Vec::new(), vec![Selector::Spatial])
        };
        in_proof_mode(move |p, mut goal| {
            for item in p.pure_items(&goal, &pure)? {
                goal = p.frame_item(goal, item, true)?;
            }
            p.frame_selection(goal, &selection)
        })
    },
)];

/// The state of the pass over the conclusion.
struct Pass {
    /// The hypotheses that may still be framed, by what they say.
    pool: HashMap<Term, VecDeque<Leaf>>,
    /// What is left of the spatial context, or else `<affine> □` of the intuitionistic one.
    spatial: Term,
    /// The intuitionistic context, if the hypotheses are from that.
    copied_from: Option<Term>,
    /// Whether it looks under `▷`.
    under_later: bool,
    /// The names of the intuitionistic hypotheses that have been framed.
    framed: HashSet<&'static str>,
}

impl Prover<'_> {
    /// Frames what a selection picks. A hypothesis that is named must be framed.
    pub(super) fn frame_selection(&mut self, goal: Goal, selection: &[Selector]) -> Outcome {
        let goal = self.frame_all(goal, selection)?;
        self.finish_frame(goal)
    }

    fn frame_all(&mut self, mut goal: Goal, selection: &[Selector]) -> Result<Goal> {
        let items = self.select(&goal, selection)?;
        let mut named: HashSet<&str> = selection
            .iter()
            .filter_map(|s| {
                if let Selector::Name(label) = s { Some(label.name.as_str()) } else { None }
            })
            .collect();
        // A hypothesis is worth more outside `▷`, so it goes there if it can.
        for under_later in [false, true] {
            goal = self.frame_verbatim(goal, &items, false, under_later)?.0;
        }
        let first_copy = items.iter().position(|item| matches!(item, Item::Assertion(_, true)));
        for (position, &item) in items.iter().enumerate() {
            if first_copy == Some(position) {
                let framed;
                (goal, framed) = self.frame_verbatim(goal, &items, true, true)?;
                named.retain(|name| !framed.contains(name));
            }
            let required = matches!(item, Item::Assertion(leaf, _) if named.contains(leaf.name));
            if !matches!(item, Item::Assertion(leaf, _) if self.sequent(&goal)?.find(leaf.name).is_none())
            {
                goal = self.frame_item(goal, item, required)?;
            }
        }
        Ok(goal)
    }

    /// Frames the spatial hypotheses, and chooses witnesses for those that cannot do without.
    fn frame_with_witnesses(&mut self, goal: Goal) -> Outcome {
        let mut goal = self.frame_all(goal, &[Selector::Spatial])?;
        for item in self.select(&goal, &[Selector::Spatial])? {
            goal = self.attempt(|p| p.frame_item(goal.clone(), item, true))?.unwrap_or(goal);
        }
        self.finish_frame(goal)
    }

    /// Closes the goal if nothing is left of it, and nothing that is left over stands in the way.
    fn finish_frame(&mut self, goal: Goal) -> Outcome {
        let conclusion = self.sequent(&goal)?.conclusion;
        let nothing = conclusion == emp() || conclusion == connectives().truth.generic();
        Ok(if nothing && self.attempt(|p| p.trivially(&goal))?.is_some() {
            Vec::new()
        } else {
            vec![goal]
        })
    }

    /// One pass, for the items of one context. Gives the names of those that it has copied.
    fn frame_verbatim(
        &mut self,
        goal: Goal,
        items: &[Item],
        intuitionistic: bool,
        under_later: bool,
    ) -> Result<(Goal, HashSet<&'static str>)> {
        let old = self.sequent(&goal)?;
        let mut pass = Pass {
            pool: HashMap::new(),
            spatial: if intuitionistic { boxed(old.intuitionistic)? } else { old.spatial },
            copied_from: intuitionistic.then_some(old.intuitionistic),
            under_later,
            framed: HashSet::new(),
        };
        for item in items {
            if let Item::Assertion(leaf, kind) = *item
                && kind == intuitionistic
                && old.find(leaf.name).is_some()
            {
                pass.pool.entry(leaf.prop).or_default().push_back(leaf);
            }
        }
        let Some((conclusion, proof)) = self.cancel(&mut pass, old.conclusion)? else {
            return Ok((goal, pass.framed));
        };
        let goal = if intuitionistic {
            let terms = [old.conclusion, conclusion];
            self.conclude(&goal, conclusion, "tac_cancel_copies", &terms, &[proof])?
        } else {
            let new = Sequent { spatial: pass.spatial, conclusion, ..old };
            let terms = [new.spatial, old.conclusion, conclusion];
            self.become_(&goal, new, "tac_cancel", &terms, &[proof])?
        };
        Ok((goal, pass.framed))
    }

    /// What is left of `prop`, and the proof of `Cancels before after prop left`, if anything goes.
    fn cancel(&mut self, pass: &mut Pass, prop: Term) -> Result<Option<(Term, Pf)>> {
        let (before, c) = (pass.spatial, connectives());
        if pass.pool.is_empty() {
            return Ok(None);
        }
        if let Some(context) = pass.copied_from
            && let Some(&leaf) = pass.pool.get(&prop).and_then(VecDeque::front)
        {
            pass.framed.insert(leaf.name);
            let (others, removed) = self.remove_leaf(true, context, leaf)?;
            let proof = self.tac("cancels_copy", &[context, others, prop], &[removed])?;
            return Ok(Some((emp(), proof)));
        }
        if let Some(queue) = pass.pool.get_mut(&prop)
            && let Some(leaf) = queue.pop_front()
        {
            if queue.is_empty() {
                pass.pool.remove(&prop);
            }
            let removed;
            (pass.spatial, removed) = self.remove_leaf(false, before, leaf)?;
            return Ok(Some((
                emp(),
                self.tac("cancels_here", &[before, pass.spatial, prop], &[removed])?,
            )));
        }
        if let Some([from, to, inner]) = prop.args_of(c.view_shift) {
            let Some((left, proof)) = deep(|| self.cancel(pass, inner))? else { return Ok(None) };
            let proof =
                self.tac("cancels_pvs", &[before, pass.spatial, from, to, inner, left], &[proof])?;
            return Ok(Some((make(c.view_shift, &[from, to, left])?, proof)));
        }
        if let Some([inner]) = prop.args_of(c.later).filter(|_| pass.under_later) {
            let Some((left, proof)) = deep(|| self.cancel(pass, inner))? else { return Ok(None) };
            let terms = [before, pass.spatial, inner, left];
            return Ok(Some(if left == emp() {
                (left, self.tac("cancels_later_all", &terms[..3], &[proof])?)
            } else {
                (make(c.later, &[left])?, self.tac("cancels_later", &terms, &[proof])?)
            }));
        }
        let Some([a, b]) = prop.args_of(c.sep) else { return Ok(None) };
        let first = deep(|| self.cancel(pass, a))?;
        let middle = pass.spatial;
        let second = deep(|| self.cancel(pass, b))?;
        if first.is_none() && second.is_none() {
            return Ok(None);
        }
        let mut or_untouched = |part: Option<(Term, Pf)>, spatial, prop| {
            part.map_or_else(
                || Result::Ok((prop, self.tac("cancels_nothing", &[spatial, prop], &[])?)),
                Ok,
            )
        };
        let ((a_left, first), (b_left, second)) =
            (or_untouched(first, before, a)?, or_untouched(second, middle, b)?);
        let spatials = [before, middle, pass.spatial, a, b];
        let (name, lefts, left) = match (a_left == emp(), b_left == emp()) {
            (true, _) => ("cancels_sep_right", vec![b_left], b_left),
            (_, true) => ("cancels_sep_left", vec![a_left], a_left),
            _ => ("cancels_sep", vec![a_left, b_left], sep(a_left, b_left)?),
        };
        Ok(Some((left, self.tac(name, &[&spatials[..], &lefts].concat(), &[first, second])?)))
    }

    /// Frames one item by instances: a spatial one once, and any other as often as it occurs.
    fn frame_item(&mut self, mut goal: Goal, item: Item, mut required: bool) -> Result<Goal> {
        loop {
            let hold = |p: &mut Self| match item {
                Item::Assertion(leaf, kind) => p.take(&goal, (leaf, kind), true),
                Item::Pure(hyp) => {
                    let valid = p.tac("valid_pure", &[hyp.known.prop], &[hyp.known.proof])?;
                    p.push(&goal, make(connectives().pure, &[hyp.known.prop])?, valid)
                }
                Item::Var(var) => {
                    Err(p.failure("{} is a variable, and cannot be framed", &[Term::var(var)]))
                }
            };
            let once = |p: &mut Self| hold(p).and_then(|held| p.frame_once(held, required));
            let framed = if required { Some(once(self)?) } else { self.attempt(once)? };
            let Some(next) = framed else { return Ok(goal) };
            if matches!(item, Item::Assertion(_, false))
                || self.sequent(&next)?.conclusion == self.sequent(&goal)?.conclusion
            {
                return Ok(next);
            }
            (goal, required) = (next, false);
        }
    }

    /// With `eager`, witnesses are chosen if nothing else lets it be framed.
    fn frame_once(&mut self, held: Held, eager: bool) -> Result<Goal> {
        let resource = held.resource()?;
        for class in ["Frame", "FrameExist"].into_iter().take(1 + usize::from(eager)) {
            if let Some(([left], frames)) = self.ask(&held.goal, class, &[resource, held.rest])? {
                return self.conclude(
                    &held.goal,
                    left,
                    "tac_frame",
                    &[resource, held.rest, left],
                    &[frames],
                );
            }
        }
        let failure = self.failure(
            format!("{} cannot be framed in {{}}", held.described()),
            &[held.prop, held.rest],
        );
        let steps = |part: Term| {
            part.as_const()
                .is_some_and(|c| c == connectives().step_shift || c.name().as_str() == "wp")
        };
        let linear = held.rest.subterms(|_| true).any(steps)
            && self.property(&held.goal, "Affine", resource)?.is_none();
        Err(if linear {
            failure.hint("only an affine assertion can be framed around a step shift or `WP`")
        } else {
            failure
        })
    }

    /// The pattern `$`.
    pub(super) fn frame_held(&mut self, held: Held) -> Outcome {
        if !held.intuitionistic {
            let goal = self.frame_once(held, true)?;
            return self.finish_frame(goal);
        }
        let place = Leaf { prop: held.prop, ..self.anonymous() };
        let goal = self.put(held, place)?;
        let goal = self.frame_item(goal, Item::Assertion(place, true), true)?;
        let spent = self.take_back(&goal, place.name)?;
        let goal = self.drop_held(spent)?;
        self.finish_frame(goal)
    }

    /// Proves the goal by framing alone.
    pub(super) fn frame_completely(&mut self, goal: Goal) -> Result<()> {
        let goals = self.frame_selection(
            goal,
            &[Selector::Spatial, Selector::Intuitionistic, Selector::Pure],
        )?;
        goals.into_iter().try_for_each(|goal| {
            self.pure_intro(&goal)
                .and_then(|fact| self.done(fact))
                .map_err(|failure| if failure.is_fatal() { failure } else { self.unsolved(&goal) })
        })
    }

    /// Proves `P` of the conclusion `P ∗ Q` by framing alone, and leaves `Q`.
    pub(super) fn frame_left(&mut self, goal: Goal) -> Result<Goal> {
        let conclusion = self.sequent(&goal)?.conclusion;
        let Some([wanted, rest]) = conclusion.args_of(connectives().sep) else { return Ok(goal) };
        let locked = make(self.constant("proofmode.environment.pm_lock")?, &[rest])?;
        let goal = self.conclude(&goal, sep(wanted, locked)?, "tac_lock", &[wanted, rest], &[])?;
        let goal =
            self.frame_all(goal, &[Selector::Spatial, Selector::Intuitionistic, Selector::Pure])?;
        let (mut goal, conclusion) = (goal.clone(), self.sequent(&goal)?.conclusion);
        let mut locked = conclusion;
        if let Some([left, last]) = conclusion.args_of(connectives().sep) {
            let [side, main] = self.split_sep(&goal, [left, last], None, &[], false)?;
            if self.attempt(|p| p.done(side))?.is_none() {
                return Err(self.failure("framing leaves {} of the premise {}", &[left, wanted]));
            }
            (goal, locked) = (main, last);
        }
        let View::App(_, rest) = locked.view() else { return Ok(goal) };
        self.conclude(&goal, rest, "tac_unlock", &[rest], &[])
    }
}
