//! Introducing the modality of the conclusion, and eliminating that of a hypothesis.

use irisrs_kernel::{Term, builtin};
use irisrs_syntax::Parser;

use super::connectives::{ABSORBINGLY, connectives, wand};
use super::environment::{Sequent, leaves};
use super::in_proof_mode;
use super::moves::Held;
use super::patterns::{Binding, Pattern};
use super::specialize::Source;
use crate::base::{Failure, Goal, Pf, Prover, Result, Transparency, right_side};
use crate::script::{Entry, Parsed};

const ABSORBINGLY_INTRO: &str = "base.modalities.absorbingly_intro";

pub(super) const TACTICS: &[Entry] = &[
    Entry(
        "iModIntro",
        "introduces `|={E}=>`, `▷`, `<affine>`, `□`, or `<affine> □` at once",
        i_mod_intro,
    ),
    Entry("iNext", "`iNext n`: introduces `▷`, and strips one from each hypothesis", |parser| {
        let times = parser.number().unwrap_or(1);
        in_proof_mode(move |p, goal| Ok(vec![(0..times).try_fold(goal, |goal, _| p.next(goal))?]))
    }),
    Entry(
        "iMod",
        "`iMod (\"H\" with \"H1\") as \"H\"`: eliminates a shift, or `▷` on something timeless",
        i_mod,
    ),
];

/// A term after it says what the conclusion must look like.
fn i_mod_intro(parser: &mut Parser) -> Parsed {
    let shape = parser.peek("(").then(|| parser.expr(10)).transpose()?;
    in_proof_mode(move |p, goal| {
        if let Some(expr) = &shape {
            let conclusion = p.sequent(&goal)?.conclusion;
            let shape = p.term(&goal.context, expr, Some(conclusion.ty()))?;
            if !p.unify(shape, conclusion)? {
                return Err(p.failure("the conclusion {} is not {}", &[conclusion, shape]));
            }
        }
        Ok(vec![p.mod_intro(&goal)?])
    })
}

fn i_mod(parser: &mut Parser) -> Parsed {
    let source = Source::read(parser)?;
    let same_name = source
        .hypothesis()
        .filter(|_| source.is_plain())
        .cloned()
        .map_or(Pattern::Any, Pattern::Name);
    let binding = if parser.peek("as") {
        Binding::read(parser, "as")?
    } else {
        Binding { pattern: same_name, then: Vec::new() }
    };
    in_proof_mode(move |p, goal| {
        let eliminate = |p: &mut Prover, goal: &Goal| {
            let (held, premises) = p.hold(goal, &source, false, false)?;
            Ok((p.eliminate_modality(held)?, premises))
        };
        // A step shift takes the place of the payment that a program tactic has just chosen.
        let instead = |p: &mut Prover| match p.take_back_guess(&goal) {
            Some(unpaid) => p.attempt(|p| eliminate(p, &unpaid)),
            None => Ok(None),
        };
        let (held, premises) = match p.atomically(|p| eliminate(p, &goal)) {
            Err(failure) if !failure.is_fatal() => p.search(instead)?.ok_or(failure)?,
            result => result?,
        };
        let goals = p.bind(held, &binding)?;
        Ok([p.settle(premises)?, goals].concat())
    })
}

impl Prover<'_> {
    pub(super) fn mod_intro(&mut self, goal: &Goal) -> Result<Goal> {
        if let Some(ended) = self.intro_run(goal)? {
            return Ok(ended);
        }
        let conclusion = self.sequent(goal)?.conclusion;
        if let Some([inner]) = conclusion.args_of(self.constant(ABSORBINGLY)?) {
            return self.absorbingly_intro(goal, inner);
        }
        if let Some(next) = self.box_intro(goal)? {
            return Ok(next);
        }
        if let Some(([inner], from)) = self.ask(goal, "FromModal", &[conclusion])? {
            return self.strengthen(goal, inner, from);
        }
        if let Some(next) = self.later_intro(goal)? {
            return Ok(next);
        }
        // `<affine> □` is one modality to some and two to others, so it may be introduced twice.
        if self.store.boxed_last.take() == Some(goal.hole) {
            return Ok(goal.clone());
        }
        let (c, head) = (connectives(), conclusion.head().as_const());
        Err(if head == Some(c.step_shift) {
            Failure::new("a step shift has no introduction rule")
                .hint("pay for the step with a `src_…` tactic, or with `iMod` on a step shift")
        } else if let Some([from, to, _]) = conclusion.args_of(c.view_shift) {
            self.failure("the view shift changes the mask from {} to {}", &[from, to])
                .hint("first close the invariants that are open")
        } else {
            self.failure("the conclusion {} has no modality", &[conclusion])
        })
    }

    /// `prop` with the definitions at its head unfolded.
    pub(super) fn exposed(&mut self, mut prop: Term) -> Result<Term> {
        while let Some(unfolded) = self.head_step(Transparency::Instances, prop)? {
            prop = right_side(&unfolded);
        }
        Ok(prop)
    }

    /// Introduces `<absorb>`. If `<affine>` or `□` comes next, that is introduced too, and
    /// `<absorb>` first takes up the hypotheses that would be in its way.
    fn absorbingly_intro(&mut self, goal: &Goal, inner: Term) -> Result<Goal> {
        let (head, c) = (self.exposed(inner)?.head().as_const(), connectives());
        if head != Some(c.affine) && head != Some(c.always) {
            let entails = self.lemma(ABSORBINGLY_INTRO, &[inner], &[])?;
            return self.strengthen(goal, inner, entails);
        }
        let goal = self.clear_unless(goal.clone(), "Persistent")?;
        let goal = self.absorb(goal, inner)?;
        Ok(self.box_intro(&goal)?.unwrap_or(goal))
    }

    /// Turns the conclusion `<absorb> inner` into `inner`, without the hypotheses that are not affine.
    pub(super) fn absorb(&mut self, goal: Goal, inner: Term) -> Result<Goal> {
        let goal = self.clear_unless(goal, "Affine")?;
        let entails = self.lemma(ABSORBINGLY_INTRO, &[inner], &[])?;
        self.strengthen(&goal, inner, entails)
    }

    /// Drops the spatial hypotheses that are not of `class`.
    fn clear_unless(&mut self, mut goal: Goal, class: &str) -> Result<Goal> {
        for leaf in leaves(self.sequent(&goal)?.spatial) {
            if self.property(&goal, class, leaf.prop)?.is_none() {
                let held = self.take(&goal, (leaf, false), false)?;
                goal = self.drop_held(held)?;
            }
        }
        Ok(goal)
    }

    /// Introduces `▷`, and an `<affine>` before it, as the contents of invariants have.
    fn next(&mut self, mut goal: Goal) -> Result<Goal> {
        let conclusion = self.sequent(&goal)?.conclusion;
        if self.exposed(conclusion)?.head().as_const() == Some(connectives().affine) {
            goal = self.box_intro(&goal)?.unwrap_or(goal);
        }
        let next = self.later_intro(&goal)?;
        next.ok_or_else(|| self.failure("the conclusion {} is not under `▷`", &[conclusion]))
    }

    /// Introduces `<affine>`, `□`, or both, also where a definition hides them.
    fn box_intro(&mut self, goal: &Goal) -> Result<Option<Goal>> {
        let (mut conclusion, c) = (self.exposed(self.sequent(goal)?.conclusion)?, connectives());
        let (mut goal, mut introduced) = (goal.clone(), 0);
        let modalities = [
            (
                c.affine,
                "Affine",
                "is not affine, so `<affine>` cannot be introduced",
                "tac_affinely_intro",
            ),
            (
                c.always,
                "Persistent",
                "is not persistent, so `□` cannot be introduced",
                "tac_always_intro",
            ),
        ];
        for (modality, class, complaint, lemma) in modalities {
            if let Some([inner]) = conclusion.args_of(modality) {
                let allowed = self.all_spatial(&goal, class, complaint)?;
                (goal, conclusion, introduced) = (
                    self.conclude(&goal, inner, lemma, &[inner], &[allowed])?,
                    inner,
                    introduced + 1,
                );
            }
        }
        if introduced == 2 {
            self.store.boxed_last = Some(goal.hole);
        }
        Ok((introduced > 0).then_some(goal))
    }

    pub(super) fn later_intro(&mut self, goal: &Goal) -> Result<Option<Goal>> {
        let old = self.sequent(goal)?;
        let Some(([conclusion], from)) = self.ask(goal, "FromLater", &[old.conclusion])? else {
            return Ok(None);
        };
        let mut strip = |tree| {
            self.ask::<1>(goal, "IntoLater", &[tree])?
                .ok_or_else(|| Failure::new("the context cannot go under `▷`"))
        };
        let (([intuitionistic], first), ([spatial], second)) =
            (strip(old.intuitionistic)?, strip(old.spatial)?);
        let terms = [old.conclusion, intuitionistic, spatial, conclusion];
        self.become_(
            goal,
            Sequent { intuitionistic, spatial, conclusion },
            "tac_later_intro",
            &terms,
            &[from, first, second],
        )
        .map(Some)
    }

    /// The pattern `>`.
    pub(super) fn eliminate_modality(&mut self, held: Held) -> Result<Held> {
        let (goal, rest) = (held.goal.clone(), self.resolve(held.rest)?);
        if let Some(([prop], timeless)) = self.ask(&goal, "IntoExcept0", &[held.prop])?
            && let Some(([], absorbs)) = self.ask(&goal, "IsExcept0", &[rest])?
        {
            let timeless = if held.intuitionistic {
                self.tac("box_except_0", &[held.prop, prop], &[timeless])?
            } else {
                timeless
            };
            let (old, new) = (held.resource()?, Held { prop, ..held });
            let terms = [old, new.resource()?, rest];
            return Ok(Held {
                goal: self.conclude(
                    &goal,
                    wand(terms[1], rest)?,
                    "tac_except_0",
                    &terms,
                    &[timeless, absorbs],
                )?,
                ..new
            });
        }
        let held = self.spatial(held)?;
        for (class, lemma) in [("ElimModal", "tac_modal"), ("ElimStep", "tac_step")] {
            let Some(([condition, prop, next], eliminates)) =
                self.ask(&goal, class, &[held.prop, rest])?
            else {
                continue;
            };
            let mut facts = vec![eliminates, self.modal_condition(&goal, condition)?];
            if class == "ElimStep" {
                let complaint =
                    "is not affine, and only affine assertions can be carried across a step shift";
                facts.push(self.all_spatial(&held.goal, "Affine", complaint)?);
            }
            let goal = self.conclude(
                &held.goal,
                wand(prop, next)?,
                lemma,
                &[held.prop, rest, condition, prop, next],
                &facts,
            )?;
            return Ok(Held { goal, prop, rest: next, ..held });
        }
        let (failure, c) = (
            self.failure(
                format!("{} cannot be eliminated in {{}}", held.described()),
                &[held.prop, rest],
            ),
            connectives(),
        );
        let hint = match held.prop.head().as_const() {
            Some(head) if head == c.step_shift => {
                "a step shift is eliminated when the goal is a step shift from the same mask"
            }
            Some(head) if head == c.view_shift => {
                "a view shift is eliminated when the goal is a shift or a `WP`, with the same mask"
            }
            Some(head) if head == c.later || head == c.affine => {
                "`▷` is eliminated on a timeless assertion, when the goal is a shift, a `WP` or under `▷`"
            }
            _ => "it has no modality",
        };
        Err(failure.hint(hint))
    }

    fn modal_condition(&mut self, goal: &Goal, condition: Term) -> Result<Pf> {
        if condition == builtin().truth.generic() {
            return self.lemma("prelude.logic.I", &[], &[]);
        }
        let side = self.subgoal(&goal.context, condition);
        for part in
            self.repeat(side.clone(), |p, goal| p.refine(&goal, "prelude.logic.conj", &[]))?
        {
            if !self.side_condition(&part)? {
                return Err(self
                    .failure("the side condition {} could not be proved", &[part.target])
                    .hint("prove it first, with `assert`"));
            }
        }
        Ok(side.hole)
    }
}
