//! The moves that the tactics of the proof mode are made of.

use irisrs_kernel::Term;
use irisrs_prover::{
    Constant, Failure, Goal, Leaf, Lemma, Pf, Prover, Result, Sequent, boxed, emp,
    hypothesis_names, leaves, make, wand,
};
use irisrs_syntax::{Error, Span, closest};

use crate::patterns::Label;
use crate::{library, tree};

/// An assertion that is out of the contexts: the conclusion of `goal` is a wand from it.
#[derive(Clone)]
pub struct Held {
    /// The goal that holds it.
    pub goal: Goal,
    /// The assertion.
    pub prop: Term,
    /// Whether the premise of that wand is `<affine> □ prop`, rather than `prop`.
    pub intuitionistic: bool,
    /// The hypothesis that it is or came from.
    pub origin: Option<Leaf>,
    /// The conclusion behind the wand.
    pub rest: Term,
}

impl Held {
    /// The premise of the wand.
    pub fn resource(&self) -> Result<Term> {
        if self.intuitionistic { boxed(self.prop) } else { Ok(self.prop) }
    }

    /// How a message refers to it, with `{}` for the assertion.
    pub(crate) fn described(&self) -> String {
        match self.origin.filter(|leaf| !leaf.is_anonymous()) {
            Some(leaf) if leaf.prop == self.prop => format!("{} : {{}}", leaf.shown()),
            Some(leaf) => format!("{{}}, from {},", leaf.shown()),
            None => "{}".to_owned(),
        }
    }
}

/// The proposition that a goal of the proof mode is.
pub fn target_of(p: &Prover, sequent: Sequent) -> Result<Term> {
    make(
        p.constant(library::pm_goal)?,
        &[sequent.intuitionistic, sequent.spatial, sequent.conclusion],
    )
}

/// Searches for an instance of a class, and gives its outputs.
pub fn ask<const N: usize>(
    p: &mut Prover,
    goal: &Goal,
    class: Constant,
    inputs: &[Term],
) -> Result<Option<([Term; N], Pf)>> {
    p.query(&goal.context, p.constant(class)?, inputs)
}

/// Proves `Affine prop` or `Persistent prop`, if instances can.
pub fn property(p: &mut Prover, goal: &Goal, class: Constant, prop: Term) -> Result<Option<Pf>> {
    Ok(ask::<0>(p, goal, class, &[prop])?.map(|(_, proof)| proof))
}

/// Replaces the sequent by `new`, by `lemma`. Its variables are the two old contexts
/// and `terms`, and its premises are `facts` and the new goal.
pub(crate) fn replace_sequent(
    p: &mut Prover,
    goal: &Goal,
    new: Sequent,
    lemma: Lemma,
    terms: &[Term],
    facts: &[Pf],
) -> Result<Goal> {
    let old = p.sequent(goal)?;
    let terms = [&[old.intuitionistic, old.spatial], terms].concat();
    p.reduce(goal, target_of(p, new)?, |p, rest| p.lemma(lemma, &terms, &[facts, &[rest]].concat()))
}

/// As [`replace_sequent`], where only the conclusion changes.
pub fn conclude(
    p: &mut Prover,
    goal: &Goal,
    conclusion: Term,
    lemma: Lemma,
    terms: &[Term],
    facts: &[Pf],
) -> Result<Goal> {
    replace_sequent(p, goal, Sequent { conclusion, ..p.sequent(goal)? }, lemma, terms, facts)
}

/// Replaces the conclusion by one that entails it.
pub fn strengthen(p: &mut Prover, goal: &Goal, new: Term, entails: Pf) -> Result<Goal> {
    let old = p.sequent(goal)?.conclusion;
    conclude(p, goal, new, library::tac_conclusion, &[old, new], &[entails])
}

/// Proves the goal by `lemma`, whose variables are the two contexts and `terms`.
pub(crate) fn finish_by(
    p: &mut Prover,
    goal: &Goal,
    lemma: Lemma,
    terms: &[Term],
    premises: &[Pf],
) -> Result<()> {
    let sequent = p.sequent(goal)?;
    let proof =
        p.lemma(lemma, &[&[sequent.intuitionistic, sequent.spatial], terms].concat(), premises)?;
    p.close(goal, proof);
    Ok(())
}

/// A new goal with the intuitionistic context of `goal`.
pub fn beside(p: &mut Prover, goal: &Goal, spatial: Term, conclusion: Term) -> Result<Goal> {
    let target = target_of(p, Sequent { spatial, conclusion, ..p.sequent(goal)? })?;
    Ok(p.subgoal(&goal.context, target))
}

/// The hypothesis that the user has named, and whether it is intuitionistic.
pub fn lookup(p: &Prover, goal: &Goal, label: &Label) -> Result<(Leaf, bool)> {
    p.sequent(goal)?
        .find(&label.name)
        .ok_or_else(|| no_such_hypothesis(goal, &label.name, label.span))
}

fn no_such_hypothesis(goal: &Goal, name: &str, span: Span) -> Failure {
    let names = hypothesis_names(goal.target);
    let error = Error::new(
        irisrs_syntax::ErrorKind::Tactic,
        span,
        format!("there is no hypothesis \"{name}\""),
    );
    match closest(name, names.iter().map(String::as_str)) {
        _ if goal.context.contains(irisrs_kernel::Name::new(name)) => {
            error.with_hint(format!("`{name}` is pure: write it without quotes"))
        }
        Some(other) => error.with_hint(format!("did you mean \"{other}\"?")),
        None => error.with_hint("a spatial hypothesis is gone once it has been used"),
    }
    .into()
}

/// Holds a hypothesis. An intuitionistic one also stays in its context if `keep` is set.
pub fn take(
    p: &mut Prover,
    goal: &Goal,
    (leaf, intuitionistic): (Leaf, bool),
    keep: bool,
) -> Result<Held> {
    let old = p.sequent(goal)?;
    let leaf = Leaf { prop: p.resolve(leaf.prop)?, ..leaf };
    let (smaller, removed) =
        tree::remove_leaf(p, intuitionistic, old.context(intuitionistic), leaf)?;
    let conclusion =
        wand(if intuitionistic { boxed(leaf.prop)? } else { leaf.prop }, old.conclusion)?;
    let (name, new) = match (intuitionistic, keep) {
        (false, _) => (library::tac_take, Sequent { spatial: smaller, conclusion, ..old }),
        (true, false) => (
            library::tac_take_intuitionistic,
            Sequent { intuitionistic: smaller, conclusion, ..old },
        ),
        (true, true) => (library::tac_copy, Sequent { conclusion, ..old }),
    };
    let goal =
        replace_sequent(p, goal, new, name, &[smaller, leaf.prop, old.conclusion], &[removed])?;
    Ok(Held { goal, prop: leaf.prop, intuitionistic, origin: Some(leaf), rest: old.conclusion })
}

/// Holds the hypothesis that the user has named.
pub fn take_named(p: &mut Prover, goal: &Goal, label: &Label, keep: bool) -> Result<Held> {
    let found = lookup(p, goal, label)?;
    take(p, goal, found, keep)
}

/// Holds the hypothesis of this name, which a tactic has put there.
pub(crate) fn take_back(p: &mut Prover, goal: &Goal, name: &str) -> Result<Held> {
    let found =
        p.sequent(goal)?.find(name).ok_or_else(|| Failure::new("a hypothesis is used twice"))?;
    take(p, goal, found, false)
}

/// A place for a hypothesis that the user has not named.
pub fn anonymous(p: &mut Prover) -> Leaf {
    let order = p.fresh_number();
    Leaf::new(&format!("~{order}"), order, emp())
}

/// Puts what is held into its context under `name`, where the hypothesis of that name was if
/// it came from there, and otherwise last.
pub(crate) fn put_named(p: &mut Prover, held: Held, name: &str) -> Result<Goal> {
    let place = match held.origin.filter(|leaf| leaf.name == name) {
        Some(origin) => origin,
        None => Leaf::new(name, p.fresh_number(), held.prop),
    };
    put(p, held, place)
}

/// Puts what is held into its context, with the name and the order of `place`.
pub fn put(p: &mut Prover, held: Held, place: Leaf) -> Result<Goal> {
    let old = p.sequent(&held.goal)?;
    if old.find(place.name).is_some() {
        return Err(Failure::new(format!("the name {} is already used", place.shown())));
    }
    let leaf = Leaf { prop: held.prop, ..place };
    let conclusion = held.rest;
    let (larger, added) =
        tree::add_leaf(p, held.intuitionistic, old.context(held.intuitionistic), leaf)?;
    let (name, new) = match held.intuitionistic {
        false => (library::tac_put, Sequent { spatial: larger, conclusion, ..old }),
        true => {
            (library::tac_put_intuitionistic, Sequent { intuitionistic: larger, conclusion, ..old })
        }
    };
    replace_sequent(p, &held.goal, new, name, &[larger, leaf.prop, conclusion], &[added])
}

/// Replaces what is held by something that it entails.
pub fn weaken(
    p: &mut Prover,
    held: Held,
    prop: Term,
    intuitionistic: bool,
    entails: Pf,
) -> Result<Held> {
    let old = held.resource()?;
    let new = Held { prop, intuitionistic, ..held };
    let resource = new.resource()?;
    let goal = conclude(
        p,
        &new.goal,
        wand(resource, new.rest)?,
        library::tac_weaken,
        &[old, resource, new.rest],
        &[entails],
    )?;
    Ok(Held { goal, ..new })
}

/// Replaces the assertion that is held by one that it entails, in the same context.
pub fn weaken_within(p: &mut Prover, held: Held, prop: Term, entails: Pf) -> Result<Held> {
    let kind = held.intuitionistic;
    let entails =
        if kind { p.lemma(library::box_mono, &[held.prop, prop], &[entails])? } else { entails };
    weaken(p, held, prop, kind, entails)
}

/// Gives up the right to copy what is held.
pub fn spatial(p: &mut Prover, held: Held) -> Result<Held> {
    if !held.intuitionistic {
        return Ok(held);
    }
    let prop = held.prop;
    let entails = p.lemma(library::box_elim, &[held.prop], &[])?;
    weaken(p, held, prop, false, entails)
}

/// Holds `prop`, given `⊢ prop`.
pub(crate) fn push(p: &mut Prover, goal: &Goal, prop: Term, valid: Pf) -> Result<Held> {
    let rest = p.sequent(goal)?.conclusion;
    let goal =
        conclude(p, goal, wand(boxed(prop)?, rest)?, library::tac_pose, &[prop, rest], &[valid])?;
    Ok(Held { goal, prop, intuitionistic: true, origin: None, rest })
}

/// Merges two held assertions, `top` having been taken after `below`, given `below ∗ top ⊢ prop`.
/// The result is intuitionistic if both are.
pub(crate) fn merge(
    p: &mut Prover,
    below: &Held,
    top: Held,
    prop: Term,
    mut entails: Pf,
) -> Result<Held> {
    let intuitionistic = below.intuitionistic && top.intuitionistic;
    if intuitionistic {
        entails = p.lemma(library::box_pair, &[below.prop, top.prop, prop], &[entails])?;
    }
    let merged = Held { goal: top.goal.clone(), prop, intuitionistic, ..below.clone() };
    let terms = [below.resource()?, top.resource()?, merged.resource()?, below.rest];
    let goal = conclude(
        p,
        &top.goal,
        wand(terms[2], below.rest)?,
        library::tac_merge,
        &terms,
        &[entails],
    )?;
    Ok(Held { goal, ..merged })
}

/// Proves `Discard resource conclusion`: the one is affine, or the other absorbs it.
pub(crate) fn may_discard(
    p: &mut Prover,
    goal: &Goal,
    resource: Term,
    conclusion: Term,
) -> Result<Option<Pf>> {
    let (name, reason) = match property(p, goal, library::Affine, resource)? {
        Some(affine) => (library::discard_affine, Some(affine)),
        None => (library::discard_absorbing, property(p, goal, library::Absorbing, conclusion)?),
    };
    reason.map(|reason| p.lemma(name, &[resource, conclusion], &[reason])).transpose()
}

/// Proves that the whole spatial context may be discarded, or names a hypothesis that may not.
pub(crate) fn discard_spatial(p: &mut Prover, goal: &Goal, conclusion: Term) -> Result<Pf> {
    let spatial = p.sequent(goal)?.spatial;
    match may_discard(p, goal, spatial, conclusion)? {
        Some(proof) => Ok(proof),
        None => Err(blame(
            p,
            goal,
            library::Affine,
            "is left over, and it cannot be dropped: it is not affine",
        )?
        .hint("use it up, or prove a goal that absorbs it, such as `Q ∗ True`")),
    }
}

/// A failure that names the first spatial hypothesis that is not of `class`.
pub(crate) fn blame(
    p: &mut Prover,
    goal: &Goal,
    class: Constant,
    complaint: &str,
) -> Result<Failure> {
    for leaf in leaves(p.sequent(goal)?.spatial) {
        if property(p, goal, class, leaf.prop)?.is_none() {
            return Ok(p.failure(format!("{} : {{}} {complaint}", leaf.shown()), &[leaf.prop]));
        }
    }
    Ok(Failure::new(format!("a spatial hypothesis {complaint}")))
}

/// Proves that every spatial hypothesis is of `class`, or names one that is not.
pub fn all_spatial(p: &mut Prover, goal: &Goal, class: Constant, complaint: &str) -> Result<Pf> {
    match property(p, goal, class, p.sequent(goal)?.spatial)? {
        Some(proof) => Ok(proof),
        None => Err(blame(p, goal, class, complaint)?),
    }
}

/// Drops what is held.
pub fn drop_held(p: &mut Prover, held: Held) -> Result<Goal> {
    let resource = held.resource()?;
    let Some(allowed) = may_discard(p, &held.goal, resource, held.rest)? else {
        let failure = p.failure(
            format!("{} cannot be dropped: it is not affine", held.described()),
            &[held.prop],
        );
        return Err(failure.hint("only an affine assertion, such as `<affine> P`, may go unused"));
    };
    conclude(p, &held.goal, held.rest, library::tac_drop, &[resource, held.rest], &[allowed])
}

/// A goal that proves the affine, persistent `prop` from all hypotheses, and a proof of
/// `<affine> □ core ∗ True` from it. So the hypotheses are still there afterwards.
pub(crate) fn without_spending(
    p: &mut Prover,
    goal: &Goal,
    prop: Term,
) -> Result<Option<(Goal, Term, Pf)>> {
    let Some(([core], intuitionistic)) = ask(p, goal, library::IntoIntuitionistic, &[prop])? else {
        return Ok(None);
    };
    let Sequent { intuitionistic: i, spatial, .. } = p.sequent(goal)?;
    let affine = property(p, goal, library::Affine, spatial)?.is_some();
    let wanted = if affine { prop } else { make(p.constant(library::bi_absorbingly)?, &[prop])? };
    let side = beside(p, goal, spatial, wanted)?;
    let name = if affine { library::tac_unspent } else { library::tac_unspent_absorbing };
    let proof = p.lemma(name, &[i, spatial, prop, core], &[intuitionistic, side.hole])?;
    Ok(Some((side, core, proof)))
}

/// Holds `core`, given that the hypotheses prove `<affine> □ core ∗ True`.
pub(crate) fn keep(p: &mut Prover, goal: &Goal, core: Term, proof: Pf) -> Result<Held> {
    let rest = p.sequent(goal)?.conclusion;
    let goal =
        conclude(p, goal, wand(boxed(core)?, rest)?, library::tac_keep, &[core, rest], &[proof])?;
    Ok(Held { goal, prop: core, intuitionistic: true, origin: None, rest })
}

/// Holds `prop` as something intuitionistic, and gives the goal that proves it with no spatial
/// hypothesis.
pub(crate) fn without_spatial(p: &mut Prover, goal: &Goal, prop: Term) -> Result<(Held, Goal)> {
    let rest = p.sequent(goal)?.conclusion;
    let nothing = tree::empty_tree(p, false)?;
    let side = beside(p, goal, nothing, prop)?;
    let conclusion = wand(boxed(prop)?, rest)?;
    let goal =
        conclude(p, goal, conclusion, library::tac_without_spatial, &[prop, rest], &[side.hole])?;
    Ok((Held { goal, prop, intuitionistic: true, origin: None, rest }, side))
}
