//! The moves that the tactics of the proof mode are made of.

use irisrs_kernel::Term;
use irisrs_syntax::{Error, Span, closest};

use super::connectives::{ABSORBINGLY, boxed, emp, make, wand};
use super::environment::{Leaf, NAMES, Sequent, leaves};
use super::hypothesis_names;
use super::patterns::Label;
use crate::base::{Failure, Goal, Pf, Prover, Result};

/// An assertion that is out of the contexts: the conclusion of `goal` is a wand from it.
#[derive(Clone)]
pub(super) struct Held {
    pub(super) goal: Goal,
    pub(super) prop: Term,
    /// Whether the premise of that wand is `<affine> □ prop`, rather than `prop`.
    pub(super) intuitionistic: bool,
    /// The hypothesis that it is or came from.
    pub(super) origin: Option<Leaf>,
    /// The conclusion behind the wand.
    pub(super) rest: Term,
}

impl Held {
    /// The premise of the wand.
    pub(super) fn resource(&self) -> Result<Term> {
        if self.intuitionistic { boxed(self.prop) } else { Ok(self.prop) }
    }

    /// How a message refers to it, with `{}` for the assertion.
    pub(super) fn described(&self) -> String {
        match self.origin.filter(|leaf| !leaf.is_anonymous()) {
            Some(leaf) if leaf.prop == self.prop => format!("{} : {{}}", leaf.shown()),
            Some(leaf) => format!("{{}}, from {},", leaf.shown()),
            None => "{}".to_owned(),
        }
    }
}

impl Prover<'_> {
    /// The parts of a goal of the proof mode, resolved.
    pub(super) fn sequent(&self, goal: &Goal) -> Result<Sequent> {
        Sequent::of(self.resolve(goal.target)?)
            .ok_or_else(|| self.failure("{} is no goal of the proof mode", &[goal.target]))
    }

    pub(super) fn target_of(&self, sequent: Sequent) -> Result<Term> {
        make(
            self.constant(NAMES.goal.as_str())?,
            &[sequent.intuitionistic, sequent.spatial, sequent.conclusion],
        )
    }

    /// A lemma of the library's module about tactics.
    pub(super) fn tac(&mut self, name: &str, terms: &[Term], premises: &[Pf]) -> Result<Pf> {
        self.lemma(&["proofmode.tactics.", name].concat(), terms, premises)
    }

    /// Searches for an instance of one of the classes of the proof mode.
    pub(super) fn ask<const N: usize>(
        &mut self,
        goal: &Goal,
        class: &str,
        inputs: &[Term],
    ) -> Result<Option<([Term; N], Pf)>> {
        let class = self.constant(&["proofmode.classes.", class].concat())?;
        self.query(&goal.context, class, inputs)
    }

    /// Proves `Affine prop` or `Persistent prop`, if instances can.
    pub(super) fn property(&mut self, goal: &Goal, class: &str, prop: Term) -> Result<Option<Pf>> {
        let class = self.constant(&["base.properties.", class].concat())?;
        Ok(self.query::<0>(&goal.context, class, &[prop])?.map(|(_, proof)| proof))
    }

    /// Replaces the sequent by `new`, by the lemma `name`. Its variables are the two old contexts
    /// and `terms`, and its premises are `facts` and the new goal.
    pub(super) fn become_(
        &mut self,
        goal: &Goal,
        new: Sequent,
        name: &str,
        terms: &[Term],
        facts: &[Pf],
    ) -> Result<Goal> {
        let old = self.sequent(goal)?;
        let terms = [&[old.intuitionistic, old.spatial], terms].concat();
        self.reduce(goal, self.target_of(new)?, |p, rest| {
            p.tac(name, &terms, &[facts, &[rest]].concat())
        })
    }

    /// As [`Prover::become_`], where only the conclusion changes.
    pub(super) fn conclude(
        &mut self,
        goal: &Goal,
        conclusion: Term,
        name: &str,
        terms: &[Term],
        facts: &[Pf],
    ) -> Result<Goal> {
        self.become_(goal, Sequent { conclusion, ..self.sequent(goal)? }, name, terms, facts)
    }

    /// Replaces the conclusion by one that entails it.
    pub(super) fn strengthen(&mut self, goal: &Goal, new: Term, entails: Pf) -> Result<Goal> {
        let old = self.sequent(goal)?.conclusion;
        self.conclude(goal, new, "tac_conclusion", &[old, new], &[entails])
    }

    /// Proves the goal by the lemma `name`, whose variables are the two contexts and `terms`.
    pub(super) fn finish_by(
        &mut self,
        goal: &Goal,
        name: &str,
        terms: &[Term],
        premises: &[Pf],
    ) -> Result<()> {
        let sequent = self.sequent(goal)?;
        let proof = self.tac(
            name,
            &[&[sequent.intuitionistic, sequent.spatial], terms].concat(),
            premises,
        )?;
        self.close(goal, proof);
        Ok(())
    }

    /// A new goal with the intuitionistic context of `goal`.
    pub(super) fn beside(&mut self, goal: &Goal, spatial: Term, conclusion: Term) -> Result<Goal> {
        let target = self.target_of(Sequent { spatial, conclusion, ..self.sequent(goal)? })?;
        Ok(self.subgoal(&goal.context, target))
    }

    /// The hypothesis that the user has named, and whether it is intuitionistic.
    pub(super) fn lookup(&self, goal: &Goal, label: &Label) -> Result<(Leaf, bool)> {
        self.sequent(goal)?
            .find(&label.name)
            .ok_or_else(|| self.no_such_hypothesis(goal, &label.name, label.span))
    }

    fn no_such_hypothesis(&self, goal: &Goal, name: &str, span: Span) -> Failure {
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
    pub(super) fn take(
        &mut self,
        goal: &Goal,
        (leaf, intuitionistic): (Leaf, bool),
        keep: bool,
    ) -> Result<Held> {
        let old = self.sequent(goal)?;
        let leaf = Leaf { prop: self.resolve(leaf.prop)?, ..leaf };
        let (smaller, removed) =
            self.remove_leaf(intuitionistic, old.context(intuitionistic), leaf)?;
        let conclusion =
            wand(if intuitionistic { boxed(leaf.prop)? } else { leaf.prop }, old.conclusion)?;
        let (name, new) = match (intuitionistic, keep) {
            (false, _) => ("tac_take", Sequent { spatial: smaller, conclusion, ..old }),
            (true, false) => {
                ("tac_take_intuitionistic", Sequent { intuitionistic: smaller, conclusion, ..old })
            }
            (true, true) => ("tac_copy", Sequent { conclusion, ..old }),
        };
        let goal =
            self.become_(goal, new, name, &[smaller, leaf.prop, old.conclusion], &[removed])?;
        Ok(Held { goal, prop: leaf.prop, intuitionistic, origin: Some(leaf), rest: old.conclusion })
    }

    /// Holds the hypothesis that the user has named.
    pub(super) fn take_named(&mut self, goal: &Goal, label: &Label, keep: bool) -> Result<Held> {
        let found = self.lookup(goal, label)?;
        self.take(goal, found, keep)
    }

    /// Holds the hypothesis of this name, which a tactic has put there.
    pub(super) fn take_back(&mut self, goal: &Goal, name: &str) -> Result<Held> {
        let found = self
            .sequent(goal)?
            .find(name)
            .ok_or_else(|| Failure::new("a hypothesis is used twice"))?;
        self.take(goal, found, false)
    }

    /// A place for a hypothesis that the user has not named.
    pub(super) fn anonymous(&mut self) -> Leaf {
        let order = self.fresh_number();
        Leaf::new(&format!("~{order}"), order, emp())
    }

    /// Puts what is held into its context under `name`, where the hypothesis of that name was if
    /// it came from there, and otherwise last.
    pub(super) fn put_named(&mut self, held: Held, name: &str) -> Result<Goal> {
        let place = match held.origin.filter(|leaf| leaf.name == name) {
            Some(origin) => origin,
            None => Leaf::new(name, self.fresh_number(), held.prop),
        };
        self.put(held, place)
    }

    /// Puts what is held into its context, with the name and the order of `place`.
    pub(super) fn put(&mut self, held: Held, place: Leaf) -> Result<Goal> {
        let old = self.sequent(&held.goal)?;
        if old.find(place.name).is_some() {
            return Err(Failure::new(format!("the name {} is already used", place.shown())));
        }
        let (leaf, conclusion) = (Leaf { prop: held.prop, ..place }, held.rest);
        let (larger, added) =
            self.add_leaf(held.intuitionistic, old.context(held.intuitionistic), leaf)?;
        let (name, new) = match held.intuitionistic {
            false => ("tac_put", Sequent { spatial: larger, conclusion, ..old }),
            true => {
                ("tac_put_intuitionistic", Sequent { intuitionistic: larger, conclusion, ..old })
            }
        };
        self.become_(&held.goal, new, name, &[larger, leaf.prop, conclusion], &[added])
    }

    /// Replaces what is held by something that it entails.
    pub(super) fn weaken(
        &mut self,
        held: Held,
        prop: Term,
        intuitionistic: bool,
        entails: Pf,
    ) -> Result<Held> {
        let (old, new) = (held.resource()?, Held { prop, intuitionistic, ..held });
        let resource = new.resource()?;
        let goal = self.conclude(
            &new.goal,
            wand(resource, new.rest)?,
            "tac_weaken",
            &[old, resource, new.rest],
            &[entails],
        )?;
        Ok(Held { goal, ..new })
    }

    /// Replaces the assertion that is held by one that it entails, in the same context.
    pub(super) fn weaken_within(&mut self, held: Held, prop: Term, entails: Pf) -> Result<Held> {
        let kind = held.intuitionistic;
        let entails =
            if kind { self.tac("box_mono", &[held.prop, prop], &[entails])? } else { entails };
        self.weaken(held, prop, kind, entails)
    }

    /// Gives up the right to copy what is held.
    pub(super) fn spatial(&mut self, held: Held) -> Result<Held> {
        if !held.intuitionistic {
            return Ok(held);
        }
        let (prop, entails) = (held.prop, self.tac("box_elim", &[held.prop], &[])?);
        self.weaken(held, prop, false, entails)
    }

    /// Holds `prop`, given `⊢ prop`.
    pub(super) fn push(&mut self, goal: &Goal, prop: Term, valid: Pf) -> Result<Held> {
        let rest = self.sequent(goal)?.conclusion;
        let goal =
            self.conclude(goal, wand(boxed(prop)?, rest)?, "tac_pose", &[prop, rest], &[valid])?;
        Ok(Held { goal, prop, intuitionistic: true, origin: None, rest })
    }

    /// Merges two held assertions, `top` having been taken after `below`, given `below ∗ top ⊢ prop`.
    /// The result is intuitionistic if both are.
    pub(super) fn merge(
        &mut self,
        below: &Held,
        top: Held,
        prop: Term,
        mut entails: Pf,
    ) -> Result<Held> {
        let intuitionistic = below.intuitionistic && top.intuitionistic;
        if intuitionistic {
            entails = self.tac("box_pair", &[below.prop, top.prop, prop], &[entails])?;
        }
        let merged = Held { goal: top.goal.clone(), prop, intuitionistic, ..below.clone() };
        let terms = [below.resource()?, top.resource()?, merged.resource()?, below.rest];
        let goal =
            self.conclude(&top.goal, wand(terms[2], below.rest)?, "tac_merge", &terms, &[entails])?;
        Ok(Held { goal, ..merged })
    }

    /// Proves `Discard resource conclusion`: the one is affine, or the other absorbs it.
    pub(super) fn may_discard(
        &mut self,
        goal: &Goal,
        resource: Term,
        conclusion: Term,
    ) -> Result<Option<Pf>> {
        let (name, reason) = match self.property(goal, "Affine", resource)? {
            Some(affine) => ("discard_affine", Some(affine)),
            None => ("discard_absorbing", self.property(goal, "Absorbing", conclusion)?),
        };
        reason.map(|reason| self.tac(name, &[resource, conclusion], &[reason])).transpose()
    }

    /// Proves that the whole spatial context may be discarded, or names a hypothesis that may not.
    pub(super) fn discard_spatial(&mut self, goal: &Goal, conclusion: Term) -> Result<Pf> {
        let spatial = self.sequent(goal)?.spatial;
        match self.may_discard(goal, spatial, conclusion)? {
            Some(proof) => Ok(proof),
            None => Err(self
                .blame(goal, "Affine", "is left over, and it cannot be dropped: it is not affine")?
                .hint("use it up, or prove a goal that absorbs it, such as `Q ∗ True`")),
        }
    }

    /// A failure that names the first spatial hypothesis that is not of `class`.
    pub(super) fn blame(&mut self, goal: &Goal, class: &str, complaint: &str) -> Result<Failure> {
        for leaf in leaves(self.sequent(goal)?.spatial) {
            if self.property(goal, class, leaf.prop)?.is_none() {
                return Ok(
                    self.failure(format!("{} : {{}} {complaint}", leaf.shown()), &[leaf.prop])
                );
            }
        }
        Ok(Failure::new(format!("a spatial hypothesis {complaint}")))
    }

    /// Proves that every spatial hypothesis is of `class`, or names one that is not.
    pub(super) fn all_spatial(&mut self, goal: &Goal, class: &str, complaint: &str) -> Result<Pf> {
        match self.property(goal, class, self.sequent(goal)?.spatial)? {
            Some(proof) => Ok(proof),
            None => Err(self.blame(goal, class, complaint)?),
        }
    }

    /// Drops what is held.
    pub(super) fn drop_held(&mut self, held: Held) -> Result<Goal> {
        let resource = held.resource()?;
        let Some(allowed) = self.may_discard(&held.goal, resource, held.rest)? else {
            let failure = self.failure(
                format!("{} cannot be dropped: it is not affine", held.described()),
                &[held.prop],
            );
            return Err(
                failure.hint("only an affine assertion, such as `<affine> P`, may go unused")
            );
        };
        self.conclude(&held.goal, held.rest, "tac_drop", &[resource, held.rest], &[allowed])
    }

    /// A goal that proves the affine, persistent `prop` from all hypotheses, and a proof of
    /// `<affine> □ core ∗ True` from it. So the hypotheses are still there afterwards.
    pub(super) fn without_spending(
        &mut self,
        goal: &Goal,
        prop: Term,
    ) -> Result<Option<(Goal, Term, Pf)>> {
        let Some(([core], intuitionistic)) = self.ask(goal, "IntoIntuitionistic", &[prop])? else {
            return Ok(None);
        };
        let Sequent { intuitionistic: i, spatial, .. } = self.sequent(goal)?;
        let affine = self.property(goal, "Affine", spatial)?.is_some();
        let wanted = if affine { prop } else { make(self.constant(ABSORBINGLY)?, &[prop])? };
        let side = self.beside(goal, spatial, wanted)?;
        let name = if affine { "tac_unspent" } else { "tac_unspent_absorbing" };
        let proof = self.tac(name, &[i, spatial, prop, core], &[intuitionistic, side.hole])?;
        Ok(Some((side, core, proof)))
    }

    /// Holds `core`, given that the hypotheses prove `<affine> □ core ∗ True`.
    pub(super) fn keep(&mut self, goal: &Goal, core: Term, proof: Pf) -> Result<Held> {
        let rest = self.sequent(goal)?.conclusion;
        let goal =
            self.conclude(goal, wand(boxed(core)?, rest)?, "tac_keep", &[core, rest], &[proof])?;
        Ok(Held { goal, prop: core, intuitionistic: true, origin: None, rest })
    }
}
