//! Proving an atom: by a hypothesis, by a wand among the hypotheses, or by a hint.

use irisrs_kernel::{Name, Term, builtin};
use irisrs_proofmode as proofmode;
use irisrs_prover::{
    Goal, Leaf, Pf, Prover, Result, Transparency, binder_of, connectives, head_const, leaves, sep,
};

use super::conditions::{Comparison, Condition};
use super::front::Front;
use super::no_move;
use super::rules::Origin;
use super::search::{Found, Path, Request, Search};
use super::shape::{Form, Outline, Shape, conjuncts, has_goal, is_ghost, may_be, modality};
use crate::library;

impl Search<'_> {
    pub(super) fn prove_atom(
        &self,
        p: &mut Prover,
        front: &Front,
        form: Form,
        path: Path,
    ) -> Result<Found> {
        let unknown = Prover::is_flexible(form.core);
        if !unknown {
            // Which of several summands changes, only the rest of the proof can tell.
            let is_choice = is_ghost(form.core) && path.awaits_a_sum(p, form.core)?;
            let way = |side| {
                let mut path = path.clone();
                path.sides.extend(is_choice.then_some(side));
                path
            };
            let kept = way(0);
            let updated = way(1);
            if let Some(found) = self.by_hint(p, front, form, "steps_first", &updated)? {
                return Ok(found);
            }
            if let Some(found) = self.by_hypothesis(p, front, form, &kept)? {
                return Ok(found);
            }
            if let Some(found) = self.by_wand(p, front, form, &updated)? {
                return Ok(found);
            }
            if let Some(found) = self.by_hint(p, front, form, "steps", &updated)? {
                return Ok(found);
            }
        }
        if path.at_hand {
            return Err(no_move());
        }
        let failure = self
            .lacks(&path, p.failure("no hypothesis and no hint gives {}", &[front.parts()?[0]]));
        let Shape::Recursive(data) = form.shape else { return Err(failure) };
        for (leaf, _) in hypotheses(p, front)? {
            let held = self.steps.form(p, leaf.prop)?;
            if let (Shape::Recursive(theirs), true) =
                (held.shape, held.core.head() == form.core.head())
            {
                self.request_split(theirs);
            }
        }
        if Prover::is_flexible(data) {
            return self.each_constructor(p, front, data, &path);
        }
        if data.ty() == builtin().nat
            && data.as_var().is_none()
            && form.is_bare()
            && let Some(found) = p.attempt(|p| self.at_a_numeral(p, front, form, data, &path))?
        {
            return Ok(found);
        }
        self.request_split(data);
        Err(failure)
    }

    /// Unfolds a predicate by recursion on a `number` that arithmetic shows to be 0, or a successor.
    fn at_a_numeral(
        &self,
        p: &mut Prover,
        front: &Front,
        form: Form,
        number: Term,
        path: &Path,
    ) -> Result<Found> {
        let successor = builtin().succ.apply(&[p.meta(Name::new("n"), number.ty())])?;
        let (head, args) = form.whole.spine();
        for shape in [successor, Term::nat(0_u8)] {
            let args: Vec<_> = args.iter().map(|&a| if a == number { shape } else { a }).collect();
            let new = head.apply(&args)?;
            let mut path = self.deeper(path)?;
            let mut comparison = Comparison::of_assertions(&front.goal, &mut path.waiting);
            if let Some(equal) = comparison.equal(p, new, form.whole)? {
                let entails = p.lemma(library::by_equation, &[new, form.whole], &[equal])?;
                let next = front.replace(p, new, entails)?;
                return self.prove(p, next, path);
            }
        }
        Err(no_move())
    }

    /// Goes on by a hypothesis that is the first part. If that has no unknowns, the first one that fits is final.
    pub(super) fn by_hypothesis(
        &self,
        p: &mut Prover,
        front: &Front,
        form: Form,
        path: &Path,
    ) -> Result<Option<Found>> {
        let [first, _] = front.parts()?;
        let mut candidates = Vec::new();
        let stops = form.whole.as_const() == Some(connectives().stopped);
        for found in hypotheses(p, front)? {
            let held = self.steps.form(p, found.0.prop)?;
            let alike =
                head_const(held.core) == head_const(form.core) && (form.later || !held.later);
            if alike || (stops && !found.1) {
                candidates.push((found, held));
            }
        }
        candidates.sort_by_key(|(_, held)| held.whole != form.whole);
        for (found, held) in candidates {
            let mut fitted = false;
            let frame = |p: &mut Prover| {
                let mut path = Path { at_hand: false, proved: path.proved + 1, ..path.clone() };
                path.witness_from_ghost |= is_ghost(form.core) && first.has_meta();
                if !found.1 {
                    path.unfoldings = path.unfoldings.saturating_sub(u32::from(!first.has_meta()));
                }
                let next = self.frame(p, front, (found, held), form, &mut path)?;
                fitted = true;
                self.prove(p, next, path)
            };
            match p.attempt(frame)? {
                Some(found) => return Ok(Some(found)),
                None if fitted && !first.has_meta() => return Err(no_move()),
                None => {}
            }
        }
        Ok(None)
    }

    fn frame(
        &self,
        p: &mut Prover,
        front: &Front,
        (found, held): ((Leaf, bool), Form),
        wanted: Form,
        path: &mut Path,
    ) -> Result<Goal> {
        let c = connectives();
        let under_affine = |form: Form| {
            modality(form.whole).filter(|&(outer, _)| outer == c.affine).map(|(_, inner)| inner)
        };
        let entails = match (under_affine(held), under_affine(wanted)) {
            _ if head_const(held.core) != head_const(wanted.core) => {
                proofmode::ask::<0>(
                    p,
                    &front.goal,
                    library::FromAssumption,
                    &[held.whole, wanted.whole],
                )?
                .ok_or_else(no_move)?
                .1
            }
            (Some(inner), None) => {
                let off = p.lemma(library::affine_off, &[inner], &[])?;
                let same = self.same(p, front, inner, wanted.whole, path)?;
                p.lemma(library::in_turn, &[held.whole, inner, wanted.whole], &[off, same])?
            }
            (None, Some(inner))
                if found.1 && p.unify_with(Transparency::Instances, held.whole, inner)? =>
            {
                let held = proofmode::take(p, &front.goal, found, true)?;
                let entails = p.lemma(library::affine_from_box, &[inner], &[])?;
                return front.frame_held(p, &held, entails);
            }
            _ => self.same(p, front, held.whole, wanted.whole, path)?,
        };
        front.frame(p, found, entails)
    }

    /// Proves `held ⊢ wanted`, if they are equal.
    fn same(
        &self,
        p: &mut Prover,
        front: &Front,
        held: Term,
        wanted: Term,
        path: &mut Path,
    ) -> Result<Pf> {
        let held = self.steps.expose(p, held)?;
        if held == wanted {
            return p.lemma(library::same, &[held], &[]);
        }
        let mut comparison = Comparison::of_assertions(&front.goal, &mut path.waiting);
        let equal = comparison.equal(p, held, wanted)?;
        if let Some(unproved_equation) =
            comparison.unproved_equation.filter(|_| equal.is_none() && !path.sides.is_empty())
        {
            self.request_split(unproved_equation);
        }
        p.lemma(library::by_equation, &[held, wanted], &[equal.ok_or_else(no_move)?])
    }

    fn by_wand(
        &self,
        p: &mut Prover,
        front: &Front,
        form: Form,
        path: &Path,
    ) -> Result<Option<Found>> {
        for (leaf, _) in hypotheses(p, front)?.into_iter().filter(|_| !path.at_hand) {
            let held = self.steps.form(p, leaf.prop)?;
            let outline = Outline::of(held.core);
            if held.shape == Shape::Goal
                && !held.later
                && !outline.allocates
                && gives(p, &outline, form)
            {
                let origin = Origin::Hypothesis(leaf.name);
                if let Some(found) =
                    p.attempt(|p| self.by_rule(p, front, &origin, self.deeper(path)?))?
                {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    fn by_hint(
        &self,
        p: &mut Prover,
        front: &Front,
        form: Form,
        database: &str,
        path: &Path,
    ) -> Result<Option<Found>> {
        let mut premature = false;
        for origin in self.steps.lemmas(p, database).into_iter().filter(|_| !path.at_hand) {
            let outline = origin.outline(p, &front.goal)?;
            if !gives(p, &outline, form) {
                continue;
            }
            if outline.allocates {
                match p
                    .undo_unless(|p| p.attempt(|p| self.allocation(p, front, &origin)), |_| false)?
                {
                    Some(wanted) if wanted.has_meta() => premature = true,
                    Some(wanted) => {
                        self.requests.borrow_mut().push(Request::Allocate(origin, wanted))
                    }
                    None => {}
                }
                continue;
            }
            // A hint starts from a hypothesis, so that hints do not pile up without end.
            let key = outline.premises.first().filter(|&&premise| modality(premise).is_none());
            let mut present = key.is_none();
            for (leaf, _) in hypotheses(p, front)? {
                let held = self.steps.form(p, leaf.prop)?.core;
                present = present || key.is_some_and(|&key| may_be(p, key, held));
            }
            let go_on = |p: &mut Prover| {
                self.by_rule(
                    p,
                    front,
                    &origin,
                    Path { at_hand: key.is_some(), ..self.deeper(path)? },
                )
            };
            if present && let Some(found) = p.attempt(go_on)? {
                return Ok(Some(found));
            }
        }
        if premature { p.attempt(|p| self.after_the_next(p, front, path)) } else { Ok(None) }
    }

    /// Proves the second part first, which may determine what is to be allocated for the first.
    fn after_the_next(&self, p: &mut Prover, front: &Front, path: &Path) -> Result<Found> {
        let [first, rest] = front.parts()?;
        let [second, rest] = rest.args_of(connectives().sep).ok_or_else(no_move)?;
        if has_goal(p, second) {
            return Err(no_move());
        }
        let next = front.by(
            p,
            sep(second, sep(first, rest)?)?,
            library::first_second,
            &[first, second, rest],
        )?;
        self.prove(p, next, self.deeper(path)?)
    }

    fn by_rule(
        &self,
        p: &mut Prover,
        front: &Front,
        origin: &Origin,
        mut path: Path,
    ) -> Result<Found> {
        let rule = self.steps.rule(p, &front.goal, origin)?;
        self.aim(p, front, origin, rule.result())?;
        let next = rule.apply(p, front)?;
        path.waiting
            .extend(rule.conditions.into_iter().map(|goal| Condition { goal, stated: false }));
        self.prove(p, next, path)
    }

    /// Unifies a part of `result` with the first part of the conclusion. What a hypothesis gives
    /// need only equal it up to arithmetic.
    fn aim(&self, p: &mut Prover, front: &Front, origin: &Origin, result: Term) -> Result<()> {
        let [first, _] = front.parts()?;
        let fits = |p: &mut Prover, part| match origin {
            Origin::Hypothesis(_) => Comparison::of_assertions(&front.goal, &mut Vec::new())
                .equal(p, part, first)
                .map(|equal| equal.is_some()),
            _ => p.unify_with(Transparency::Instances, part, first),
        };
        for part in conjuncts(p.resolve(result)?) {
            let bare = modality(part)
                .filter(|&(outer, _)| outer == connectives().affine)
                .map(|(_, inner)| inner);
            for part in std::iter::once(part).chain(bare) {
                if !Prover::is_flexible(part) && fits(p, part)? {
                    return Ok(());
                }
            }
        }
        Err(no_move())
    }

    /// What a rule that allocates would have to give, for the first part to be among it.
    fn allocation(&self, p: &mut Prover, front: &Front, origin: &Origin) -> Result<Term> {
        let rule = self.steps.rule(p, &front.goal, origin)?;
        let mut body = rule.result();
        let mut names = Vec::new();
        while let Some([predicate]) = body.args_of(connectives().exists) {
            let (name, ty) = binder_of(predicate)?;
            names.push(p.meta(name, ty));
            body = predicate.app(names[names.len() - 1])?;
        }
        self.aim(p, front, origin, body)?;
        let fresh = names.iter().all(|&name| p.resolve(name).is_ok_and(Prover::is_flexible));
        let result = p.resolve(rule.result())?;
        if fresh && front.mask.is_some() { Ok(result) } else { Err(no_move()) }
    }
}

/// The hypotheses: the spatial ones first, and of each kind the newest first.
pub(super) fn hypotheses(p: &Prover, front: &Front) -> Result<Vec<(Leaf, bool)>> {
    let sequent = p.sequent(&front.goal)?;
    let of_kind =
        |kind| leaves(sequent.context(kind)).into_iter().rev().map(move |leaf| (leaf, kind));
    Ok([false, true].into_iter().flat_map(of_kind).collect())
}

fn gives(p: &Prover, outline: &Outline, form: Form) -> bool {
    outline.results.iter().any(|&result| may_be(p, result, form.core))
}
