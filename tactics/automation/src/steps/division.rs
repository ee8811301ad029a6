//! A first part that needs a proof of its own, such as a new thread. It gets the hypotheses that it
//! cannot do without, or halves of them, which rehearsals find out; the rest of the conclusion gets
//! all others.

use irisrs_kernel::Term;
use irisrs_programs as programs;
use irisrs_programs::Program;
use irisrs_proofmode as proofmode;
use irisrs_proofmode::Pattern;
use irisrs_prover::{Goal, Leaf, Prover, Result, connectives, emp, head_const, leaves, sep};

use super::Task;
use super::front::Front;
use super::outcome::{assign, unknown_postcondition};
use super::search::{Found, Path, Search};
use super::shape::{Form, has_goal, related};
use crate::library;

impl Search<'_> {
    pub(super) fn prove_goal(
        &self,
        p: &mut Prover,
        front: &Front,
        form: Form,
        mut path: Path,
    ) -> Result<Found> {
        let [_, rest] = front.parts()?;
        if let Some(found) = self.by_hypothesis(p, front, form, &path)? {
            return Ok(found);
        }
        // A fork leaves the new thread last, and the thread that forks may look just like it.
        let forks = is_thread(rest) && !(path.swapped && is_thread(form.whole));
        if forks || !has_goal(p, rest) {
            path.swapped |= forks;
            let next =
                front.by(p, sep(rest, form.whole)?, library::first_last, &[form.whole, rest])?;
            return self.prove(p, next, path);
        }
        let chosen = if form.boxed { Some(Vec::new()) } else { self.needed(p, front, form)? };
        let unproved = |p: &Prover| {
            self.lacks(
                &path,
                p.failure("{} could not be proved with any part of the hypotheses", &[form.whole]),
            )
        };
        let mut front = front.clone();
        let mut chosen = chosen.ok_or_else(|| unproved(p))?;
        for position in 0..chosen.len() {
            if related(chosen[position].prop, rest)
                && let Some(shared) = p.search(|p| self.share(p, &front, &chosen, position))?
            {
                (front, chosen[position]) = shared;
            }
        }
        let unknown = unknown_postcondition(front.parts()?[0]);
        if let Some(unknown) = unknown {
            let post = self.steps.outcome(p, unknown, |p| Ok(divide(p, &front, &chosen)?.0))?;
            if !post.map_or(Ok(false), |post| p.unify(unknown, post))? {
                return Err(unproved(p));
            }
            front = Front::of(p, front.goal)?;
        }
        let (own, others) = divide(p, &front, &chosen)?;
        if !self.finishes(p, own)? {
            return Err(unproved(p));
        }
        path.inferred |= unknown.is_some();
        path.contested |= chosen.iter().any(|leaf| is_wanted(leaf.prop, rest));
        self.prove(p, others, Path { proved: path.proved + 1, ..path })
    }

    /// Halves the hypothesis at `position`, if the first part can do with one half. Gives that half.
    fn share(
        &self,
        p: &mut Prover,
        front: &Front,
        chosen: &[Leaf],
        position: usize,
    ) -> Result<Option<(Front, Leaf)>> {
        let whole = chosen[position];
        if proofmode::ask::<2>(p, &front.goal, library::IntoSep, &[whole.prop])?.is_none() {
            return Ok(None);
        }
        let before = leaves(p.sequent(&front.goal)?.spatial);
        let held = proofmode::take(p, &front.goal, (whole, false), false)?;
        let halved =
            proofmode::destruct_held(p, held, &Pattern::Both(vec![Pattern::Any, Pattern::Any]))?;
        let Ok([halved]) = <[Goal; 1]>::try_from(halved) else { return Ok(None) };
        let front = Front::of(p, halved)?;
        let mut chosen = chosen.to_vec();
        let is_new =
            |leaf: &Leaf| before.iter().all(|old| (old.name, old.prop) != (leaf.name, leaf.prop));
        let Some(half) = leaves(p.sequent(&front.goal)?.spatial).into_iter().find(is_new) else {
            return Ok(None);
        };
        chosen[position] = half;
        Ok(self.rehearse(p, &front, &chosen)?.then_some((front, half)))
    }

    fn finishes(&self, p: &mut Prover, goal: Goal) -> Result<bool> {
        let settled = self.task.settled.clone();
        let recursions = self.task.recursions.clone();
        let task = Task { settled, recursions, ..Task::new(goal) };
        Ok(self.steps.run(p, vec![task])?.is_empty())
    }

    /// Spatial hypotheses that prove the first part, none of which can be left out.
    fn needed(&self, p: &mut Prover, front: &Front, form: Form) -> Result<Option<Vec<Leaf>>> {
        let mut chosen = leaves(p.sequent(&front.goal)?.spatial);
        if Program::of(form.core).is_some() {
            // A thread pays for its steps with one source thread, and a fork has just made the newest.
            let threads = programs::threads(p, &front.goal)?;
            let others = &threads[..threads.len().saturating_sub(1)];
            chosen.retain(|leaf| others.iter().all(|(other, _)| other.name != leaf.name));
        }
        if chosen.is_empty() || self.rehearse(p, front, &[])? {
            return Ok(Some(Vec::new()));
        }
        if !self.rehearse(p, front, &chosen)? {
            return Ok(None);
        }
        for position in (0..chosen.len()).rev() {
            let leaf = chosen.remove(position);
            if chosen.is_empty() || !self.rehearse(p, front, &chosen)? {
                chosen.insert(position, leaf);
            }
        }
        Ok(Some(chosen))
    }

    /// Whether the hypotheses `chosen` are enough for the first part. Nothing is changed.
    fn rehearse(&self, p: &mut Prover, front: &Front, chosen: &[Leaf]) -> Result<bool> {
        let before = self.steps.rehearsing.replace(true);
        let work = |p: &mut Prover| {
            let (own, _) = divide(p, front, chosen)?;
            if let Some(unknown) = unknown_postcondition(front.parts()?[0]) {
                assign(p, unknown, |_, _| Ok(emp()))?;
            }
            self.finishes(p, own)
        };
        let enough = p.undo_unless(work, |_| false);
        self.steps.rehearsing.set(before);
        enough
    }
}

/// A goal for the first part with the hypotheses `chosen`, and one for the rest with the others.
fn divide(p: &mut Prover, front: &Front, chosen: &[Leaf]) -> Result<(Goal, Goal)> {
    let [first, rest] = front.parts()?;
    let from = front
        .mask
        .map(|mask| p.lemma(library::shift_rest, &[mask, first, rest], &[]))
        .transpose()?;
    let [own, others] =
        proofmode::split_sep(p, &front.goal, [first, front.around(rest)?], from, chosen, false)?;
    Ok((own, others))
}

/// Whether `prop` is about a forked thread, whose result nobody sees.
fn is_thread(prop: Term) -> bool {
    let ends = |wp: Program| {
        let c = connectives();
        matches!(wp.post.view(), irisrs_kernel::View::Lam(_, _, post) if [Some(c.truth), Some(c.stopped)].contains(&head_const(post)))
    };
    Program::of(prop).is_some_and(ends)
}

/// Whether a program in `rest` mentions the location, or other subject, of `resource`.
fn is_wanted(resource: Term, rest: Term) -> bool {
    let subject = resource.spine().1.first().and_then(|arg| arg.as_var());
    let mentions = |wp: Program| subject.is_some_and(|var| wp.expr.has_free(var));
    rest.subterms(|part| part.ty().mentions_iprop()).filter_map(Program::of).any(mentions)
}
