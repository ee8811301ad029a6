//! Applying a specification to a part of the program.

use irisrs_kernel::{Name, Term};

use super::focus::Program;
use crate::base::{Failure, Goal, Outcome, Prover, Result, binder_of, head_const};
use crate::proofmode::connectives::{connectives, make, sep, wand};
use crate::proofmode::moves::Held;
use crate::proofmode::specialize::Source;
use crate::proofmode::{in_proof_mode, sections};
use crate::script::Entry;

pub(crate) const TACTICS: &[Entry] = &[Entry(
    "wp_apply",
    "`wp_apply (spec with \"H\")`: `iApply` in the evaluation context where it fits",
    |parser| {
        let source = Source::read(parser)?;
        in_proof_mode(move |p, goal| {
            let goal = p.at_program(goal)?;
            let hold = |p: &mut Prover, goal: &Goal| p.hold(goal, &source, true, false);
            match p.atomically(|p| p.wp_apply(goal.clone(), hold)) {
                Err(failure) if !failure.is_fatal() => p.apply_triple(&goal, hold)?.ok_or(failure),
                result => result,
            }
        })
    },
)];

impl Prover<'_> {
    /// Applies what `hold` holds, in the outermost evaluation context where it fits.
    pub(super) fn wp_apply(
        &mut self,
        goal: Goal,
        hold: impl Fn(&mut Self, &Goal) -> Result<(Held, Vec<Goal>)>,
    ) -> Outcome {
        let (wp, mut failure) = (self.program(&goal)?, Failure::new("there is no program"));
        for focus in self.foci(&goal, wp)? {
            let apply = |p: &mut Self| {
                let goal = p.bind_at(&goal, wp, focus)?;
                let (held, mut premises) = hold(p, &goal)?;
                let held = p.aim_at_source(held, &[], &mut premises)?;
                let goals = p.apply_held(held)?;
                p.settle([premises, goals].concat())
            };
            match self.atomically(apply) {
                Ok(goals) => {
                    return self.each(goals, |p, goal| {
                        Ok(vec![p.attempt(|p| p.later_intro(&goal))?.flatten().unwrap_or(goal)])
                    });
                }
                Err(error) if error.is_fatal() => return Err(error),
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    /// The same for a specification with a postcondition of its own, which is then left to imply
    /// the goal's. Pure premises are proved if they are easy.
    fn apply_triple(
        &mut self,
        goal: &Goal,
        hold: impl Fn(&mut Self, &Goal) -> Result<(Held, Vec<Goal>)>,
    ) -> Result<Option<Vec<Goal>>> {
        let Some(wp) = Program::of(self.sequent(goal)?.conclusion) else { return Ok(None) };
        for focus in self.foci(goal, wp)? {
            let apply = |p: &mut Self| {
                let goal = p.bind_at(goal, wp, focus)?;
                let (held, mut premises) = hold(p, &goal)?;
                let held = p.aim_at_source(held, &[], &mut premises)?;
                let rest = p.continue_after(held)?;
                let premises = p.settle(premises)?;
                let premises = p.each(premises, |p, premise| {
                    let plain = sections(premise.target).is_none() && !premise.target.has_meta();
                    let easy =
                        plain && (p.side_condition(&premise)? || p.arithmetic_holds(&premise)?);
                    Ok(if easy { Vec::new() } else { vec![premise] })
                })?;
                Ok([premises, vec![rest]].concat())
            };
            if let Some(goals) = self.attempt(apply)? {
                return Ok(Some(goals));
            }
        }
        Ok(None)
    }

    /// Uses up what is held, which gives the program a postcondition `Ψ`, perhaps from a premise `P`.
    /// Leaves `∀ v, Ψ v -∗ Φ v`, or `P ∗` that. Under `WP` the wand must be affine.
    fn continue_after(&mut self, held: Held) -> Result<Goal> {
        let (c, unfit) = (connectives(), || Failure::new("it is not about this program"));
        let wp = Program::of(self.resolve(held.rest)?).ok_or_else(unfit)?;
        let (resource, post) = (held.resource()?, self.meta(Name::new("Ψ"), wp.post.ty()));
        let given = Program { post, ..wp }.term()?;
        let (premise, gives) = match self.ask(&held.goal, "FromAssumption", &[resource, given])? {
            Some(([], gives)) => (None, gives),
            None => {
                let applies = self.ask(&held.goal, "IntoApply", &[resource, given])?;
                applies.map(|([premise], gives)| (Some(premise), gives)).ok_or_else(unfit)?
            }
        };
        let post = self.resolve(post)?;
        let value = self.fresh_var(Name::new("v"), binder_of(post)?.1);
        let onward = wand(post.app(Term::var(value))?, wp.post.app(Term::var(value))?)?;
        let onward = c.forall.apply(&[Term::lambda(&[value], onward)?])?;
        let safe = head_const(wp.mode).is_some_and(|mode| mode.name().as_str() == "Safe");
        let (onward, continues) = if safe {
            (
                onward,
                self.wp_lemma(
                    "swp_continue",
                    &[wp.language, wp.mask, wp.expr, post, wp.post],
                    &[],
                )?,
            )
        } else {
            let terms = [wp.language, wp.mode, wp.mask, wp.expr, post, wp.post];
            (make(c.affine, &[onward])?, self.wp_lemma("wp_continue", &terms, &[])?)
        };
        let terms = [resource, given, onward, held.rest];
        let Some(premise) = premise else {
            let entails = self.wp_lemma("tac_continue", &terms, &[gives, continues])?;
            let goal = self.strengthen(&held.goal, onward, entails)?;
            return Ok(if safe {
                goal
            } else {
                self.attempt(|p| p.mod_intro(&goal))?.unwrap_or(goal)
            });
        };
        let terms = [&terms[..], &[premise]].concat();
        let entails = self.wp_lemma("tac_continue_from", &terms, &[gives, continues])?;
        self.strengthen(&held.goal, sep(premise, onward)?, entails)
    }
}
