//! One search for the resources of a conclusion. It goes from left to right, leaves witnesses to
//! unification, and backtracks. It ends where all that is left is a goal of its own, such as a program.

use std::cell::{Cell, RefCell};

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Term, Var, builtin};
use irisrs_proofmode as proofmode;
use irisrs_prover::{
    Failure, Goal, Prover, Result, Transparency, binder_of, connectives, emp, head_const, leaves,
    make, right_side, sep, wand,
};

use super::conditions::{Comparison, Condition};
use super::front::Front;
use super::rules::Origin;
use super::shape::{Form, Shape, modality};
use super::{Steps, Task, cases, conditions, no_move};
use crate::library;

/// How many moves one search may make.
const MOVES: u32 = 5_000;

/// How many hints and unfoldings of recursive predicates may be open at once.
const UNFOLDINGS: u32 = 8;

/// What a search that has failed suggests doing before the next.
#[derive(Clone)]
pub(super) enum Request {
    /// Take the cases of this term.
    Split(Term),
    /// Use this rule, where it gives this.
    Allocate(Origin, Term),
}

/// The way that a search has come.
#[derive(Clone, Default)]
pub(super) struct Path {
    pub(super) waiting: Vec<Condition>,
    /// The side taken of each disjunction, and of each choice between keeping and updating.
    pub(super) sides: Vec<usize>,
    /// How many parts have been proved.
    pub(super) proved: u32,
    pub(super) unfoldings: u32,
    /// Whether the next atom must be a hypothesis.
    pub(super) at_hand: bool,
    /// Whether a witness was read off ghost state, which an update might have changed first.
    pub(super) witness_from_ghost: bool,
    /// Whether a thread was given a resource that the rest may need too.
    pub(super) contested: bool,
    /// Whether a forked thread has been moved to the front.
    pub(super) swapped: bool,
    /// Whether a postcondition was made up for a thread.
    pub(super) inferred: bool,
}

impl Path {
    /// Whether an equation between numbers waits for an unknown of `atom`.
    pub(super) fn awaits_a_sum(&self, p: &mut Prover, atom: Term) -> Result<bool> {
        for Condition { goal, .. } in self.waiting.iter().filter(|_| atom.has_meta()) {
            let fact = p.resolve(goal.target)?;
            let shared = |var: &Var| var.meta && atom.has_free(*var);
            if fact.as_eq().is_some()
                && conditions::is_arithmetic(fact)
                && fact.free_vars().iter().any(shared)
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// The end of a search that has succeeded.
pub(super) struct Found {
    /// The conditions that are left to the user, and then the goal that goes on.
    pub(super) goals: Vec<Goal>,
    pub(super) path: Path,
}

pub(super) struct Search<'s> {
    pub(super) steps: &'s Steps,
    pub(super) task: &'s Task,
    /// Whether it may leave stated conditions to the user.
    may_leave_conditions: bool,
    /// The choices of sides that must not be made again.
    pub(super) excluded: RefCell<Vec<Vec<usize>>>,
    pub(super) requests: RefCell<Vec<Request>>,
    /// What was lacking where the search had come furthest.
    lack: RefCell<Option<(u32, Failure)>>,
    moves: Cell<u32>,
}

impl<'s> Search<'s> {
    pub(super) fn new(steps: &'s Steps, task: &'s Task, may_leave_conditions: bool) -> Search<'s> {
        let (excluded, requests, lack, moves) = Default::default();
        Search { steps, task, may_leave_conditions, excluded, requests, lack, moves }
    }

    /// Why it has failed, if it came as far as to lack something.
    pub(super) fn failure(&self) -> Option<Failure> {
        if self.moves.get() > MOVES {
            return Some(Failure::new(format!(
                "a search has made {MOVES} moves, which is its limit"
            )));
        }
        self.lack.take().map(|(_, failure)| failure)
    }

    /// Notes why this way ends, and fails.
    pub(super) fn lacks(&self, path: &Path, failure: Failure) -> Failure {
        let mut lack = self.lack.borrow_mut();
        if lack.as_ref().is_none_or(|&(proved, _)| proved < path.proved) {
            *lack = Some((path.proved, failure));
        }
        no_move()
    }

    pub(super) fn request_split(&self, term: Term) {
        let mut requests = self.requests.borrow_mut();
        let known =
            requests.iter().any(|other| matches!(other, Request::Split(same) if *same == term));
        if !known && !term.has_meta() {
            requests.push(Request::Split(term));
        }
    }

    /// Counts a hint or an unfolding, and fails if there have been too many in a row.
    pub(super) fn deeper(&self, path: &Path) -> Result<Path> {
        let deeper = Path { unfoldings: path.unfoldings + 1, ..path.clone() };
        if path.unfoldings < UNFOLDINGS { Ok(deeper) } else { Err(no_move()) }
    }

    pub(super) fn prove(&self, p: &mut Prover, goal: Goal, mut path: Path) -> Result<Found> {
        self.steps.count_move()?;
        self.moves.set(self.moves.get() + 1);
        if self.moves.get() > MOVES {
            return Err(no_move());
        }
        let front = Front::of(p, goal)?;
        let next = if let Some(goal) = front.gain(p)? {
            self.check_conditions(p, &mut path, false)?;
            path.at_hand = true;
            receive(p, goal)?
        } else if let Ok([first, _]) = front.parts() {
            return deep(|| self.prove_first(p, &front, first, path));
        } else {
            let form = self.steps.form(p, front.inner)?;
            let nothing = form.whole == emp() || form.whole == connectives().truth.generic();
            if nothing || form.is_goal() || is_conjunction(p, &front.goal, form)? {
                return self.finish(p, front.goal, nothing, path);
            }
            front.by(p, sep(front.inner, emp())?, library::first_alone, &[front.inner])?
        };
        self.prove(p, next, path)
    }

    fn finish(&self, p: &mut Prover, goal: Goal, nothing: bool, mut path: Path) -> Result<Found> {
        if self.excluded.borrow().contains(&path.sides) {
            return Err(no_move());
        }
        self.check_conditions(p, &mut path, true)?;
        let left = path.waiting.drain(..);
        let mut goals = left
            .map(|condition| conditions::without_constructors(p, condition.goal))
            .collect::<Result<Vec<_>>>()?;
        if !nothing {
            goals.push(goal);
        } else if !self.steps.rehearsing.get() {
            path.proved += 1;
            super::caught(proofmode::trivially(p, &goal))?
                .map_err(|failure| self.lacks(&path, failure))?;
        }
        Ok(Found { goals, path })
    }

    /// Proves the conditions that no longer have to wait. At the `end`, none has.
    fn check_conditions(&self, p: &mut Prover, path: &mut Path, end: bool) -> Result<()> {
        let mut waiting = std::mem::take(&mut path.waiting);
        // An equation may determine the variables of the others.
        waiting.sort_by_key(|condition| condition.goal.target.as_eq().is_none());
        for Condition { goal, stated } in waiting {
            let goal = p.refresh(goal)?;
            let ripe = end || !goal.target.has_meta();
            if (ripe || p.is_class(goal.target)) && conditions::prove(p, &goal)? {
                continue;
            }
            if ripe && !(stated && self.may_leave(p, &goal, path)?) {
                return Err(self.unproved(p, goal.target, path));
            }
            path.waiting.push(Condition { goal, stated });
        }
        Ok(())
    }

    fn may_leave(&self, p: &mut Prover, goal: &Goal, path: &Path) -> Result<bool> {
        let open = self.may_leave_conditions && !path.witness_from_ghost && !goal.target.has_meta();
        Ok(open && !conditions::is_refuted(p, goal, goal.target)?)
    }

    fn unproved(&self, p: &Prover, fact: Term, path: &Path) -> Failure {
        if !path.sides.is_empty() && conditions::is_arithmetic(fact) {
            self.request_split(fact);
        }
        if let Ok(Some(term)) = cases::first_test_in(p, fact) {
            self.request_split(term);
        }
        self.lacks(path, p.failure("the condition {} could not be proved", &[fact]))
    }

    fn prove_first(&self, p: &mut Prover, front: &Front, first: Term, path: Path) -> Result<Found> {
        let form = self.steps.form(p, first)?;
        if let Some(next) = front.regroup(p, form.whole)? {
            return self.prove(p, next, path);
        }
        if form.is_goal() || is_conjunction(p, &front.goal, form)? {
            return self.prove_goal(p, front, form, path);
        }
        if !form.is_bare() && !matches!(form.shape, Shape::Test(_)) {
            return self.prove_modal(p, front, form, path);
        }
        self.by_connective(p, front, form, path)
    }

    fn by_connective(
        &self,
        p: &mut Prover,
        front: &Front,
        form: Form,
        path: Path,
    ) -> Result<Found> {
        let next = match form.shape {
            Shape::Pure(fact) => return self.prove_pure(p, front, fact, path),
            Shape::Or => return self.either(p, front, form.whole, path),
            Shape::Test(term) => return self.prove_test(p, front, form, term, path),
            Shape::Sep => halves(p, front, form.whole)?,
            Shape::Exists => witness(p, front, form.whole)?,
            _ => return self.prove_atom(p, front, form, path),
        };
        self.prove(p, next, path)
    }

    /// Proves a first part that stands under `<affine>` or `▷`.
    fn prove_modal(&self, p: &mut Prover, front: &Front, form: Form, path: Path) -> Result<Found> {
        let sequent = p.sequent(&front.goal)?;
        let c = connectives();
        let mut postponed = false;
        for leaf in [sequent.spatial, sequent.intuitionistic]
            .into_iter()
            .flat_map(leaves)
            .filter(|_| form.later)
        {
            let held = self.steps.form(p, leaf.prop)?;
            postponed |= held.later && held.shape != Shape::Goal;
        }
        let compound = matches!(form.shape, Shape::Sep | Shape::Exists | Shape::Or);
        if (postponed || !compound)
            && let Some(found) = self.by_hypothesis(p, front, form, &path)?
        {
            return Ok(found);
        }
        let Some((outer, inner)) = modality(form.whole) else { return Err(no_move()) };
        let under_both = self.steps.expose(p, inner)?.args_of(c.later);
        let (new, entails) = match under_both {
            _ if compound && postponed => return self.by_connective(p, front, form, path),
            _ if outer == c.later => (inner, p.lemma(library::later_on, &[inner], &[])?),
            Some([core]) => {
                (make(c.affine, &[core])?, p.lemma(library::affine_later_on, &[core], &[])?)
            }
            None => match proofmode::property(p, &front.goal, library::Affine, inner)? {
                Some(affine) => (inner, p.lemma(library::affine_on, &[inner], &[affine])?),
                None if compound => return self.by_connective(p, front, form, path),
                None => return self.prove_atom(p, front, form, path),
            },
        };
        let next = front.replace(p, new, entails)?;
        self.prove(p, next, path)
    }

    fn prove_pure(
        &self,
        p: &mut Prover,
        front: &Front,
        fact: Term,
        mut path: Path,
    ) -> Result<Found> {
        let [first, rest] = front.parts()?;
        let k = builtin();
        let opened = match head_const(fact) {
            Some(head) if head == k.and => Some(halves(p, front, first)?),
            Some(head) if head == k.ex => Some(witness(p, front, first)?),
            _ => None,
        };
        if let Some(next) = opened {
            return self.prove(p, next, path);
        }
        let goal = p.subgoal(&front.goal.context, fact);
        let proved = match fact.as_eq() {
            Some((a, b)) => {
                let mut comparison = Comparison {
                    beside: &goal,
                    stated: true,
                    waiting: &mut path.waiting,
                    unproved_equation: None,
                };
                let proof = comparison.equal(p, a, b)?;
                comparison
                    .unproved_equation
                    .into_iter()
                    .filter(|_| !path.sides.is_empty())
                    .for_each(|unproved_equation| self.request_split(unproved_equation));
                proof.map(|proof| p.close(&goal, proof)).is_some()
            }
            None => !fact.has_meta() && conditions::prove(p, &goal)?,
        };
        if !proved {
            if let Some(equation) = conditions::unfolded(p, fact)? {
                let plain = make(connectives().pure, &[right_side(&equation)])?;
                let same = p.lemma(library::same, &[plain], &[])?;
                let next = front.replace(p, plain, same)?;
                return self.prove(p, next, path);
            }
            if head_const(fact) == Some(k.or)
                && let Some(found) = p.attempt(|p| self.either(p, front, first, path.clone()))?
            {
                return Ok(found);
            }
            let waits = fact.has_meta() && fact.as_eq().is_none();
            if !waits && !self.may_leave(p, &goal, &path)? {
                return Err(self.unproved(p, fact, &path));
            }
            path.waiting.push(Condition { goal: goal.clone(), stated: true });
        }
        let entails = p.lemma(library::first_pure, &[fact, rest], &[goal.hole])?;
        let next = front.strengthen(p, rest, entails)?;
        self.prove(p, next, Path { proved: path.proved + 1, ..path })
    }

    fn either(&self, p: &mut Prover, front: &Front, whole: Term, path: Path) -> Result<Found> {
        let (sides, from) =
            proofmode::ask::<2>(p, &front.goal, library::FromOr, &[whole])?.ok_or_else(no_move)?;
        let choose = |p: &mut Prover, side: usize| {
            let entails = p.lemma(
                [library::side_left, library::side_right][side],
                &[whole, sides[0], sides[1]],
                &[from],
            )?;
            let next = front.replace(p, sides[side], entails)?;
            let mut path = path.clone();
            path.sides.push(side);
            self.prove(p, next, path)
        };
        p.attempt(|p| choose(p, 0))?.map_or_else(|| choose(p, 1), Ok)
    }

    /// Proves a first part that is an `if` or a `match` on `term`.
    fn prove_test(
        &self,
        p: &mut Prover,
        front: &Front,
        form: Form,
        term: Term,
        path: Path,
    ) -> Result<Found> {
        if Prover::is_flexible(term) && term.ty() != builtin().prop {
            return self.each_constructor(p, front, term, &path);
        }
        if let Some([condition, yes, no]) = form.core.args_of(builtin().ite) {
            let hole = p.fresh_var(Name::new("P"), emp().ty());
            let around = Term::lambda(&[hole], self.wrapped(p, form.whole, Term::var(hole))?)?;
            for (fact, branch, lemma) in [
                (condition, yes, library::if_holds),
                (builtin().not.apply(&[condition])?, no, library::if_fails),
            ] {
                let take = |p: &mut Prover| {
                    let goal = p.subgoal(&front.goal.context, fact);
                    let mut path = path.clone();
                    if fact.has_meta() {
                        path.waiting.push(Condition { goal: goal.clone(), stated: false });
                    } else if !conditions::prove(p, &goal)? {
                        return Err(no_move());
                    }
                    let entails = p.lemma(lemma, &[around, condition, yes, no], &[goal.hole])?;
                    let next = front.replace(p, around.app(branch)?, entails)?;
                    self.prove(p, next, path)
                };
                if let Some(found) = p.attempt(take)? {
                    return Ok(found);
                }
            }
        }
        self.request_split(term);
        Err(self
            .lacks(&path, p.failure("it is not known which case of {} is to be proved", &[term])))
    }

    /// `inner` under the modalities of `prop`.
    fn wrapped(&self, p: &mut Prover, prop: Term, inner: Term) -> Result<Term> {
        match modality(self.steps.expose(p, prop)?) {
            Some((outer, rest)) => make(outer, &[self.wrapped(p, rest, inner)?]),
            None => Ok(inner),
        }
    }

    /// Goes on with each constructor in turn for the unknown `data`.
    pub(super) fn each_constructor(
        &self,
        p: &mut Prover,
        front: &Front,
        data: Term,
        path: &Path,
    ) -> Result<Found> {
        let path = self.deeper(path)?;
        for constructor in data.ty().datatype().map_or(&[][..], |datatype| datatype.constructors())
        {
            let choose = |p: &mut Prover| {
                let types: Vec<_> =
                    constructor.params().iter().map(|var| p.store.types.fresh(var.small)).collect();
                let mut value = constructor.instantiate(&types)?;
                for ty in value.ty().uncurry().0 {
                    value = value.app(p.meta(Name::new("x"), ty))?;
                }
                if !p.unify_with(Transparency::None, data, value)? {
                    return Err(no_move());
                }
                self.prove(p, front.goal.clone(), path.clone())
            };
            if let Some(found) = p.attempt(choose)? {
                return Ok(found);
            }
        }
        Err(no_move())
    }
}

/// Whether it is a `∧` that cannot be proved as a `∗`, since a side is not affine.
pub(super) fn is_conjunction(p: &mut Prover, goal: &Goal, form: Form) -> Result<bool> {
    Ok(head_const(form.whole) == Some(connectives().and)
        && proofmode::ask::<2>(p, goal, library::FromSep, &[form.whole])?.is_none())
}

/// Makes the first part, which is `whole`, a `∗`.
fn halves(p: &mut Prover, front: &Front, whole: Term) -> Result<Goal> {
    let ([a, b], from) =
        proofmode::ask(p, &front.goal, library::FromSep, &[whole])?.ok_or_else(no_move)?;
    front.replace(p, sep(a, b)?, from)
}

/// Gives the first part, which is the `∃` `whole`, a unification variable for its witness.
fn witness(p: &mut Prover, front: &Front, whole: Term) -> Result<Goal> {
    let ([body], from) = match whole.args_of(connectives().exists) {
        Some(body) => (body, None),
        None => proofmode::ask(p, &front.goal, library::FromExist, &[whole])?
            .map(|(body, from)| (body, Some(from)))
            .ok_or_else(no_move)?,
    };
    let (name, ty) = binder_of(body)?;
    let value = p.meta(name, ty);
    let entails = match from {
        Some(from) => p.lemma(library::exist_at, &[whole, body, value], &[from])?,
        None => p.lemma(library::witness, &[body, value], &[])?,
    };
    front.replace(p, body.app(value)?, entails)
}

/// Puts the parts of the conclusion's premise into the contexts. It opens no `∃`, since the unification
/// variables of the search could not mention a new variable.
fn receive(p: &mut Prover, mut goal: Goal) -> Result<Goal> {
    let mut premises = 1;
    while premises > 0 {
        let held = proofmode::intro_held(p, &goal)?.ok_or_else(no_move)?;
        if let Some([a, b]) = held.prop.args_of(connectives().sep) {
            let both = wand(b, held.rest)?;
            let same = p.lemma(library::same, &[held.prop], &[])?;
            let conclusion = wand(a, both)?;
            goal = proofmode::conclude(
                p,
                &goal,
                conclusion,
                library::tac_halves,
                &[held.prop, a, b, held.rest],
                &[same],
            )?;
            premises += 1;
            continue;
        }
        let held = match proofmode::ask(p, &goal, library::IntoIntuitionistic, &[held.prop])? {
            Some(([core], entails)) => proofmode::weaken(p, held, core, true, entails)?,
            None => held,
        };
        let place = proofmode::anonymous(p);
        (goal, premises) = (proofmode::put(p, held, place)?, premises - 1);
    }
    Ok(goal)
}
