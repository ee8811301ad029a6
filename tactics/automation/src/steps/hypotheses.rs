//! Tidying: premises are introduced, and hypotheses taken apart until they are atoms.

use irisrs_kernel::{Term, budget, builtin};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::{Held, Pattern};
use irisrs_prover::{
    Goal, Hyp, Known, Outcome, Prover, Result, Sequent, binder_of, connectives, head_const, leaves,
    open_binder, wand,
};
use irisrs_pure as pure;
use irisrs_pure::{Branches, Elimination};

use super::shape::{Form, Shape, modality, tested};
use super::{Steps, Task, cases, conditions, shape};
use crate::library;

const VARIABLE: Pattern = Pattern::Pure(pure::Pattern::Any);

impl Steps {
    pub(super) fn tidy(&self, p: &mut Prover, mut pending: Vec<Task>) -> Result<Vec<Task>> {
        pending.reverse();
        let mut tidy = Vec::new();
        while let Some(mut task) = pending.pop() {
            budget::spend(20)?;
            match self.tidy_once(p, &mut task)? {
                Some(goals) => pending.extend(task.then(goals).into_iter().rev()),
                None => tidy.push(task),
            }
        }
        Ok(tidy)
    }

    fn tidy_once(&self, p: &mut Prover, task: &mut Task) -> Result<Option<Vec<Goal>>> {
        let goal = task.goal.clone();
        let Some(sequent) = Sequent::of(p.resolve(goal.target)?) else { return Ok(None) };
        if let Some(goals) = self.introduce(p, &goal, sequent.conclusion)? {
            return Ok(Some(goals));
        }
        for hyp in p.hyps(&goal)? {
            if task.settle(hyp.known.prop, hyp.known.prop)
                && let Some(goals) = simplify_fact(p, &goal, hyp)?
            {
                // The same fact may come again, and must then be taken apart again.
                if goals
                    .iter()
                    .all(|next| next.context.hyps().all(|h| h.known.prop != hyp.known.prop))
                {
                    task.settled.remove_mut(&(hyp.known.prop, hyp.known.prop));
                }
                return Ok(Some(goals));
            }
        }
        for kind in [true, false] {
            for leaf in leaves(sequent.context(kind)) {
                budget::spend(1)?;
                if task.settled.contains(&(leaf.label, leaf.prop)) {
                    continue;
                }
                if kind || !self.indivisible.borrow().contains(&leaf.prop) {
                    let open = |p: &mut Prover| {
                        let held = proofmode::take(p, &goal, (leaf, kind), false)?;
                        self.open(p, held)
                    };
                    if let Some(goals) = p.search(open)? {
                        return Ok(Some(goals));
                    }
                }
                let learnt = self.learn(p, task, (leaf, kind))?;
                task.settle(leaf.label, leaf.prop);
                if let Some(goal) = learnt {
                    return Ok(Some(vec![goal]));
                }
            }
        }
        Ok(None)
    }

    fn introduce(
        &self,
        p: &mut Prover,
        goal: &Goal,
        conclusion: Term,
    ) -> Result<Option<Vec<Goal>>> {
        let head = head_const(self.expose(p, conclusion)?);
        let c = connectives();
        if head == Some(c.forall) {
            return proofmode::intro_assertion(p, goal.clone(), &VARIABLE).map(Some);
        }
        if head != Some(c.wand) && head != Some(c.implies) {
            return Ok(None);
        }
        proofmode::intro_held(p, goal)?.map(|held| self.receive(p, held)).transpose()
    }

    /// Takes apart what is held, or else puts it into its context.
    fn receive(&self, p: &mut Prover, held: Held) -> Outcome {
        match p.search(|p| self.open(p, held.clone()))? {
            Some(goals) => Ok(goals),
            None => Ok(vec![put_back(p, held)?]),
        }
    }

    /// Takes one step in taking apart what is held. Its parts may be left as premises of the conclusion.
    fn open(&self, p: &mut Prover, held: Held) -> Result<Option<Vec<Goal>>> {
        if !held.intuitionistic && self.indivisible.borrow().contains(&held.prop) {
            return Ok(None);
        }
        let form = self.form(p, held.prop)?;
        if let Some(goals) = p.attempt(|p| self.by_connective(p, held.clone(), form))?.flatten() {
            return Ok(Some(goals));
        }
        if let Some(simpler) = self.without_modality(p, &held, form)? {
            return self.receive(p, simpler).map(Some);
        }
        if form.shape == Shape::Sep
            && let Some(term) = first_test(form.core)
        {
            // The parts of a `∗` under `<affine>` may be seen to be affine only case by case.
            return p.attempt(|p| cases::split(p, held.goal.clone(), term));
        }
        if held.intuitionistic {
            return Ok(None);
        }
        if let Some(([core], entails)) =
            proofmode::ask(p, &held.goal, library::IntoIntuitionistic, &[held.prop])?
        {
            let held = proofmode::weaken(p, held, core, true, entails)?;
            return Ok(Some(vec![put_back(p, held)?]));
        }
        if !form.later && form.shape != Shape::Goal && !held.prop.has_meta() {
            self.indivisible.borrow_mut().insert(held.prop);
        }
        Ok(None)
    }

    fn by_connective(&self, p: &mut Prover, held: Held, form: Form) -> Result<Option<Vec<Goal>>> {
        let both = |first| Pattern::Both(vec![first, Pattern::Any]);
        let pattern = match form.shape {
            _ if form.boxed && !held.intuitionistic => return Ok(None),
            Shape::Emp if !form.later => Pattern::Drop,
            Shape::False if !form.later => Pattern::Either(Vec::new()),
            Shape::Pure(_) if !form.later => VARIABLE,
            Shape::Sep if !held.intuitionistic => {
                return Ok(halve(p, &held, form)?.map(|goal| vec![goal]));
            }
            Shape::Exists if !held.intuitionistic => {
                return Ok(unpack(p, &held, form)?.map(|goal| vec![goal]));
            }
            Shape::Sep => both(Pattern::Any),
            Shape::Exists => both(VARIABLE),
            Shape::Or => Pattern::Either(vec![Pattern::Any, Pattern::Any]),
            Shape::Goal if head_const(form.core) == Some(connectives().and) && !form.later => {
                both(Pattern::Any)
            }
            Shape::Test(term) if !term.has_meta() => {
                return cases::split(p, held.goal, term).map(Some);
            }
            _ => return Ok(None),
        };
        proofmode::destruct_held(p, held, &pattern).map(Some)
    }

    /// What is held, without a `▷` that is timeless, an `<affine>` that says nothing, or a view shift.
    fn without_modality(&self, p: &mut Prover, held: &Held, form: Form) -> Result<Option<Held>> {
        let c = connectives();
        let updates = form.core.args_of(c.view_shift).is_some_and(|[from, to, _]| from == to);
        let strips =
            if form.later { form.shape != Shape::Goal } else { updates && !held.intuitionistic };
        if strips
            && let Some(held) = p.attempt(|p| proofmode::eliminate_modality(p, held.clone()))?
        {
            return Ok(Some(held));
        }
        match modality(form.whole) {
            Some((outer, inner))
                if outer == c.affine
                    && !form.boxed
                    && proofmode::property(p, &held.goal, library::Affine, inner)?.is_some() =>
            {
                let entails = p.lemma(library::affine_off, &[inner], &[])?;
                proofmode::weaken_within(p, held.clone(), inner, entails).map(Some)
            }
            _ => Ok(None),
        }
    }
}

impl Task {
    /// Notes that a hypothesis is tidy. Tells whether that is news.
    fn settle(&mut self, label: Term, prop: Term) -> bool {
        let new = !self.settled.contains(&(label, prop));
        if new {
            self.settled.insert_mut((label, prop));
        }
        new
    }
}

fn put_back(p: &mut Prover, held: Held) -> Result<Goal> {
    let place = held.origin.unwrap_or_else(|| proofmode::anonymous(p));
    proofmode::put(p, held, place)
}

/// The first thing that an `if` or a `match` among the parts of a `∗` tests.
fn first_test(prop: Term) -> Option<Term> {
    shape::conjuncts(prop).into_iter().filter_map(tested).find(|term| !term.has_meta())
}

/// Makes the halves of a spatial `∗` two premises.
fn halve(p: &mut Prover, held: &Held, form: Form) -> Result<Option<Goal>> {
    let found = match form.whole.args_of(connectives().sep) {
        Some(halves) => Some((halves, p.lemma(library::same, &[held.prop], &[])?)),
        None => proofmode::ask(p, &held.goal, library::IntoSep, &[held.prop])?,
    };
    let Some(([a, b], splits)) = found else { return Ok(None) };
    let conclusion = wand(a, wand(b, held.rest)?)?;
    let terms = [held.prop, a, b, held.rest];
    proofmode::conclude(p, &held.goal, conclusion, library::tac_halves, &terms, &[splits]).map(Some)
}

/// Names the witness of a spatial `∃`, and makes its body a premise.
fn unpack(p: &mut Prover, held: &Held, form: Form) -> Result<Option<Goal>> {
    let found = match form.whole.args_of(connectives().exists) {
        Some(body) => Some((body, p.lemma(library::same, &[held.prop], &[])?)),
        None => proofmode::ask(p, &held.goal, library::IntoExist, &[held.prop])?,
    };
    let Some(([body], opens)) = found else { return Ok(None) };
    let sequent = p.sequent(&held.goal)?;
    let (var, instance) = open_binder(p, body)?;
    let inner =
        proofmode::target_of(p, Sequent { conclusion: wand(instance, held.rest)?, ..sequent })?;
    let terms = [sequent.intuitionistic, sequent.spatial, held.prop, body, held.rest];
    let general = p.reduce(&held.goal, Term::forall(&[var], inner)?, |p, all| {
        p.lemma(library::tac_exist, &terms, &[opens, all])
    })?;
    let stated = form.core.args_of(connectives().exists).map_or(body, |[stated]| stated);
    let name = general.context.fresh_name(binder_of(stated)?.0);
    Ok(Some(pure::intro_var(p, &general, Some(name))?.0))
}

/// Takes a pure hypothesis apart, or uses it up if it is an equation.
fn simplify_fact(p: &mut Prover, goal: &Goal, hyp: Hyp) -> Result<Option<Vec<Goal>>> {
    let prop = hyp.known.prop;
    let k = builtin();
    let mut without = goal.clone();
    without.context.remove(hyp.name);
    if let Some(equation) = conditions::unfolded(p, prop)? {
        without.context.set_hyp(hyp.name, p.rewrite_known(hyp.known, equation));
        return Ok(Some(vec![without]));
    }
    match head_const(prop) {
        Some(head) if head == k.truth => Ok(Some(vec![without])),
        Some(head) if head == k.and || head == k.ex => {
            pure::case_on_fact(p, without, hyp.known, &Elimination::cases(&Branches::default()))
                .map(Some)
        }
        Some(head) if head == k.not => match unequal_arguments(p, hyp.known)? {
            Some(known) => {
                without.context.set_hyp(hyp.name, known);
                Ok(Some(vec![without]))
            }
            None => {
                p.attempt(|p| p.progress(goal.clone(), |p, goal| pure::simplify_eq(p, goal, false)))
            }
        },
        Some(head) if head == k.eq || head == k.falsity => {
            p.attempt(|p| p.progress(goal.clone(), |p, goal| pure::simplify_eq(p, goal, false)))
        }
        _ => Ok(None),
    }
}

/// From `C a ≠ C b` for a constructor `C`, `a ≠ b`.
fn unequal_arguments(p: &mut Prover, known: Known) -> Result<Option<Known>> {
    let k = builtin();
    let sides = known.prop.args_of(k.not).and_then(|[equation]| equation.as_eq());
    let Some((left, right)) = sides.filter(|(left, _)| left.as_constructor().is_some()) else {
        return Ok(None);
    };
    let (function, xs) = left.spine();
    let (other, ys) = right.spine();
    let (&[a], &[b], true) = (&xs[..], &ys[..], function == other) else { return Ok(None) };
    let proof = p.lemma(library::unequal_arguments, &[function, a, b], &[known.proof])?;
    let prop = k.not.apply(&[Term::equals(a, b)?])?;
    Ok(Some(Known { prop, proof }))
}
