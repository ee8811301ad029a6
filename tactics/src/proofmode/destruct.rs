//! Taking an assertion apart by a pattern, and putting assertions together.

use irisrs_kernel::Term;
use irisrs_kernel::budget::deep;
use irisrs_syntax::Parser;

use super::connectives::{boxed, connectives, make, wand};
use super::context::Item;
use super::environment::Sequent;
use super::in_proof_mode;
use super::moves::Held;
use super::patterns::{Binding, Label, Pattern, at_string, label, selectors};
use super::specialize::Source;
use crate::base::{Goal, Outcome, Pf, Prover, Result, open_binder};
use crate::pure;
use crate::script::{Entry, Parsed};

pub(super) const TACTICS: &[Entry] = &[
    Entry(
        "iDestruct",
        "`iDestruct (\"H\" $! x with \"H'\") as (y) \"[H1 H2]\"`: takes an assertion apart",
        |parser| destruct(parser, false),
    ),
    Entry(
        "iPoseProof",
        "as `iDestruct`, but an intuitionistic hypothesis stays as well",
        |parser| destruct(parser, true),
    ),
    Entry("iPure", "`iPure \"H\" as H`: moves a pure assertion to the pure context", |parser| {
        let name = label(parser)?;
        let pattern = Pattern::Pure(if parser.eat("as") {
            pure::pattern(parser)?
        } else {
            pure::Pattern::Any
        });
        in_proof_mode(move |p, goal| {
            let held = p.take_named(&goal, &name, false)?;
            p.destruct_held(held, &pattern)
        })
    }),
    Entry("iCombine", "`iCombine \"H1 H2\" as \"H\" gives %H`: joins hypotheses", combine),
];

fn destruct(parser: &mut Parser, keep: bool) -> Parsed {
    if let Ok(position) = parser.number() {
        let binding = Binding::read(parser, "as")?;
        return in_proof_mode(move |p, goal| {
            let earlier = (1..position).try_fold(vec![goal], |goals, _| {
                p.each(goals, |p, goal| p.intro_assertion(goal, &Pattern::Any))
            })?;
            let goals = p.each(earlier, |p, goal| p.intro_assertion(goal, &binding.pattern))?;
            p.intro_items(goals, &binding.then)
        });
    }
    let (source, binding) = (Source::read(parser)?, Binding::read(parser, "as")?);
    in_proof_mode(move |p, goal| {
        let (held, premises) = p.hold(&goal, &source, keep, binding.pattern.is_intuitionistic())?;
        let goals = p.bind(held, &binding)?;
        Ok([p.settle(premises)?, goals].concat())
    })
}

fn combine(parser: &mut Parser) -> Parsed {
    let start = parser.pos();
    let mut selection = selectors(parser)?;
    while at_string(parser) {
        selection.extend(selectors(parser)?);
    }
    let span = parser.span_from(start);
    let joined = (!parser.peek("gives")).then(|| Binding::read(parser, "as")).transpose()?;
    let gives = parser.peek("gives").then(|| Binding::read(parser, "gives")).transpose()?;
    in_proof_mode(move |p, mut goal| {
        let (mut learnt, mut names) = (None, Vec::new());
        for item in p.select(&goal, &selection)? {
            let Item::Assertion(leaf, _) = item else {
                return Err(crate::base::Failure::new("`%` selects no assertions"));
            };
            names.push(Label { name: leaf.name.to_owned(), span });
        }
        if let Some(binding) = &gives {
            let work = |p: &mut Prover, side: &Goal| {
                Ok((p.combine(side, &names, "CombineSepGives")?, Vec::new()))
            };
            let held = p
                .hold_unspent(&goal, work)?
                .ok_or_else(|| {
                    crate::base::Failure::new("these hypotheses give nothing persistent")
                })?
                .0;
            let place = p.anonymous();
            (goal, learnt) = (p.put(held, place)?, Some((place, binding)));
        }
        let mut goals = vec![goal.clone()];
        if let Some(binding) = &joined {
            let held = p.combine(&goal, &names, "CombineSepAs")?;
            goals = p.bind(held, binding)?;
        }
        let Some((place, binding)) = learnt else { return Ok(goals) };
        p.each(goals, |p, goal| {
            p.take_back(&goal, place.name).and_then(|held| p.bind(held, binding))
        })
    })
}

impl Prover<'_> {
    /// Holds the hypotheses `names` as one, which instances of `class` make of each two.
    fn combine(&mut self, goal: &Goal, names: &[Label], class: &str) -> Result<Held> {
        let Some((last, others)) = names.split_last() else {
            return Err(crate::base::Failure::new("name the hypotheses to combine"));
        };
        let mut below = self.take_named(goal, last, true)?;
        for name in others.iter().rev() {
            let top = self.take_named(&below.goal, name, true)?;
            let Some(([both], joins)) = self.ask(goal, class, &[top.prop, below.prop])? else {
                return Err(self.failure(
                    "no instance says what {} and {} give together",
                    &[top.prop, below.prop],
                ));
            };
            let [first, second] = [&top, &below].map(|held| {
                self.tac(if held.intuitionistic { "box_elim" } else { "same" }, &[held.prop], &[])
            });
            let terms = [top.resource()?, below.resource()?, top.prop, below.prop, both];
            let entails = self.tac("pair_combine", &terms, &[first?, second?, joins])?;
            below = Held { origin: None, ..self.merge(&below, top, both, entails)? };
        }
        Ok(below)
    }

    /// Does with what is held what follows `as`.
    pub(super) fn bind(&mut self, held: Held, binding: &Binding) -> Outcome {
        let goals = self.destruct_held(held, &binding.pattern)?;
        self.intro_items(goals, &binding.then)
    }

    /// Does with what is held what `pattern` says.
    pub(super) fn destruct_held(&mut self, held: Held, pattern: &Pattern) -> Outcome {
        let held = Held { prop: self.resolve(held.prop)?, rest: self.resolve(held.rest)?, ..held };
        deep(|| match pattern {
            Pattern::Name(label) => Ok(vec![
                self.put_named(held, &label.name).map_err(|failure| failure.at(label.span))?,
            ]),
            Pattern::Any => {
                let place = self.anonymous();
                Ok(vec![self.put(held, place)?])
            }
            Pattern::Drop => Ok(vec![self.drop_held(held)?]),
            Pattern::Frame => self.frame_held(held),
            Pattern::Pure(pattern) => {
                let goal = self.purify(held)?;
                self.intro_pattern(goal, pattern, None)
            }
            Pattern::Intuitionistic(inner) => {
                self.intuitionistic(held).and_then(|held| self.destruct_held(held, inner))
            }
            Pattern::Spatial(inner) => {
                self.droppable(held).and_then(|held| self.destruct_held(held, inner))
            }
            Pattern::Modal(inner) => {
                self.eliminate_modality(held).and_then(|held| self.destruct_held(held, inner))
            }
            Pattern::Both(parts) => self.destruct_parts(held, parts),
            Pattern::Either(cases) => self.destruct_cases(held, cases),
        })
    }

    /// Moves what is held to the intuitionistic side.
    pub(super) fn intuitionistic(&mut self, held: Held) -> Result<Held> {
        if let Some(([core], entails)) = self.ask(&held.goal, "IntoIntuitionistic", &[held.prop])? {
            let held = self.spatial(held)?;
            return self.weaken(held, core, true, entails);
        }
        if held.intuitionistic {
            return Ok(held);
        }
        let reason = match self.property(&held.goal, "Persistent", held.prop)? {
            Some(_) => "it is persistent, but not affine",
            None => "it is not persistent",
        };
        let failure = self.failure(
            format!("{} cannot go to the intuitionistic context: {reason}", held.described()),
            &[held.prop],
        );
        Err(failure
            .hint("that context holds what can be both copied and dropped, such as `<affine> □ P`"))
    }

    /// Moves what is held to the spatial side, under `<affine>` if it could not be dropped there.
    fn droppable(&mut self, held: Held) -> Result<Held> {
        if !held.intuitionistic || self.property(&held.goal, "Affine", held.prop)?.is_some() {
            return self.spatial(held);
        }
        self.affinely(held).and_then(|held| self.spatial(held))
    }

    /// Puts `<affine>` on something intuitionistic that is held.
    fn affinely(&mut self, held: Held) -> Result<Held> {
        let prop = make(connectives().affine, &[held.prop])?;
        let entails = self.tac("box_affinely", &[held.prop], &[])?;
        self.weaken(held, prop, true, entails)
    }

    /// Turns a pure assertion that is held into a premise of the pure logic.
    pub(super) fn purify(&mut self, held: Held) -> Result<Goal> {
        let resource = held.resource()?;
        let Some(([fact], pure)) = self.ask(&held.goal, "IntoPure", &[resource])? else {
            return Err(self.failure(format!("{} is not pure", held.described()), &[held.prop]));
        };
        let sequent = self.sequent(&held.goal)?;
        let target =
            Term::implies(fact, self.target_of(Sequent { conclusion: held.rest, ..sequent })?)?;
        let terms = [sequent.intuitionistic, sequent.spatial, resource, fact, held.rest];
        self.reduce(&held.goal, target, |p, rest| p.tac("tac_pure", &terms, &[pure, rest]))
    }

    /// What an instance of `class` says of the assertion that is held, and so of its resource.
    fn view<const N: usize>(
        &mut self,
        held: &Held,
        class: &str,
        boxed_lemma: &str,
    ) -> Result<Option<([Term; N], Pf)>> {
        let Some((parts, proof)) = self.ask::<N>(&held.goal, class, &[held.prop])? else {
            return Ok(None);
        };
        let proof = if held.intuitionistic {
            self.tac(boxed_lemma, &[&[held.prop], &parts[..]].concat(), &[proof])?
        } else {
            proof
        };
        Ok(Some((parts, proof)))
    }

    /// `[p q]`, or `(p & q & …)` one part after the other.
    fn destruct_parts(&mut self, held: Held, parts: &[Pattern]) -> Outcome {
        let (mut pending, mut left) = (vec![(held, parts)], Vec::new());
        while let Some((held, parts)) = pending.pop() {
            match parts {
                [] => left.extend(self.destruct_held(held, &Pattern::Any)?),
                [last] => left.extend(self.destruct_held(held, last)?),
                [first, others @ ..] => {
                    let seconds =
                        self.destruct_first(held, first, matches!(others, [Pattern::Drop]))?;
                    for second in seconds.into_iter().rev() {
                        match second {
                            Ok(held) => pending.push((held, others)),
                            Err(goal) => left.push(goal),
                        }
                    }
                }
            }
        }
        Ok(left)
    }

    /// Uses `first` on the first part of what is held. Gives the second part, held, in each goal
    /// that still has it, and the other goals as they are.
    fn destruct_first(
        &mut self,
        held: Held,
        first: &Pattern,
        second_unwanted: bool,
    ) -> Result<Vec<std::result::Result<Held, Goal>>> {
        let held = Held { prop: self.resolve(held.prop)?, ..held };
        let (kind, origin, rest) = (held.intuitionistic, held.origin, held.rest);
        if let Pattern::Pure(pattern) = first
            && let Some(goal) = self.open_existential(&held)?
        {
            let goals = self.intro_pattern(goal, pattern, None)?;
            return goals.into_iter().map(|goal| self.held_in(goal, kind, origin)).collect();
        }
        // Of a conjunction that is not separating, one half can be had in place of both.
        if !kind
            && (second_unwanted || matches!(first, Pattern::Drop))
            && let Some((halves, both)) = self.ask::<2>(&held.goal, "IntoChoice", &[held.prop])?
        {
            let side = usize::from(!second_unwanted);
            let entails = self.tac(
                ["choose_left", "choose_right"][side],
                &[held.prop, halves[0], halves[1]],
                &[both],
            )?;
            let half = self.weaken(held, halves[side], false, entails)?;
            return Ok(if second_unwanted {
                self.destruct_held(half, first)?.into_iter().map(Err).collect()
            } else {
                vec![Ok(half)]
            });
        }
        let found = match held.prop.args_of(connectives().sep).filter(|_| !kind) {
            Some(halves) => Some((halves, self.tac("same", &[held.prop], &[])?)),
            None => self.view(&held, if kind { "IntoAnd" } else { "IntoSep" }, "box_and")?,
        };
        // An intuitionistic hypothesis is affine, which may be what lets it split.
        let affine = |p: &mut Self| {
            let held = p.affinely(held.clone())?;
            Ok(p.view(&held, "IntoAnd", "box_and")?.map(|found| (held, found)))
        };
        let found = match found {
            None if kind => self.search(affine)?,
            found => found.map(|found| (held.clone(), found)),
        };
        let Some((held, (halves, splits))) = found else { return Err(self.not_separable(&held)?) };
        let [a, b] = if kind { [boxed(halves[0])?, boxed(halves[1])?] } else { halves };
        let terms = [held.resource()?, a, b, rest];
        if let Pattern::Name(label) = first {
            let goal = self.conclude(
                &held.goal,
                wand(a, wand(b, rest)?)?,
                "tac_halves",
                &terms,
                &[splits],
            )?;
            let top =
                Held { goal, prop: halves[0], intuitionistic: kind, origin, rest: wand(b, rest)? };
            let goal =
                self.put_named(top, &label.name).map_err(|failure| failure.at(label.span))?;
            return Ok(vec![Ok(Held {
                goal,
                prop: halves[1],
                intuitionistic: kind,
                origin,
                rest,
            })]);
        }
        // The second half waits in the context, since `first` may look at the conclusion.
        let goal = self.conclude(
            &held.goal,
            wand(b, wand(a, rest)?)?,
            "tac_halves_swapped",
            &terms,
            &[splits],
        )?;
        let (second, place) = (
            Held { goal, prop: halves[1], intuitionistic: kind, origin, rest: wand(a, rest)? },
            self.anonymous(),
        );
        let goal = self.put(second, place)?;
        let goals = self.destruct_held(
            Held { goal, prop: halves[0], intuitionistic: kind, origin, rest },
            first,
        )?;
        let resume = |goal: Goal| match Sequent::of(self.resolve(goal.target)?)
            .and_then(|sequent| sequent.find(place.name))
        {
            Some(found) => Ok(Ok(Held { origin, ..self.take(&goal, found, false)? })),
            None => Ok(Err(goal)),
        };
        goals.into_iter().map(resume).collect()
    }

    /// What is held in a goal that a pure tactic has changed.
    fn held_in(
        &mut self,
        goal: Goal,
        intuitionistic: bool,
        origin: Option<super::environment::Leaf>,
    ) -> Result<std::result::Result<Held, Goal>> {
        let c = connectives();
        let Some([resource, rest]) =
            Sequent::of(self.resolve(goal.target)?).and_then(|s| s.conclusion.args_of(c.wand))
        else {
            return Ok(Err(goal));
        };
        let inside = resource
            .args_of(c.affine)
            .and_then(|[always]| always.args_of(c.always))
            .filter(|_| intuitionistic);
        Ok(Ok(Held {
            goal,
            prop: inside.map_or(resource, |[prop]| prop),
            intuitionistic: inside.is_some(),
            origin,
            rest,
        }))
    }

    fn not_separable(&mut self, held: &Held) -> Result<crate::base::Failure> {
        let failure = |p: &Self, reason: &str| {
            p.failure(format!("{} {reason}", held.described()), &[held.prop])
        };
        Ok(if self.ask::<1>(&held.goal, "IntoExist", &[held.prop])?.is_some() {
            failure(self, "is an ∃, so its first part is a variable")
                .hint("write \"[%x H]\", or `as (x) \"H\"`")
        } else if self.ask::<2>(&held.goal, "IntoOr", &[held.prop])?.is_some() {
            failure(self, "is a disjunction").hint("write \"[H1 | H2]\"")
        } else if self.ask::<2>(&held.goal, "IntoChoice", &[held.prop])?.is_some() {
            failure(self, "offers either half, but not both")
                .hint("choose one, by \"[H _]\" or \"[_ H]\"")
        } else if self.ask::<2>(&held.goal, "IntoSep", &[held.prop])?.is_some() {
            failure(self, "has halves that may not be affine, so they cannot be intuitionistic")
                .hint("write `-#` before the pattern")
        } else {
            failure(self, "cannot be split in two")
        })
    }

    /// Turns an `∃` that is held into a `∀` of the pure logic.
    fn open_existential(&mut self, held: &Held) -> Result<Option<Goal>> {
        let Some(([body], opens)) = self.view(held, "IntoExist", "box_exist")? else {
            return Ok(None);
        };
        let (sequent, (var, instance)) = (self.sequent(&held.goal)?, open_binder(self, body)?);
        let resource = if held.intuitionistic { boxed(instance)? } else { instance };
        let target = Term::forall(
            &[var],
            self.target_of(Sequent {
                conclusion: wand(resource, self.resolve(held.rest)?)?,
                ..sequent
            })?,
        )?;
        let terms = [
            sequent.intuitionistic,
            sequent.spatial,
            held.resource()?,
            Term::lambda(&[var], resource)?,
            held.rest,
        ];
        self.reduce(&held.goal, target, |p, all| p.tac("tac_exist", &terms, &[opens, all]))
            .map(Some)
    }

    /// `[p | q | …]`, and `[]`.
    fn destruct_cases(&mut self, held: Held, cases: &[Pattern]) -> Outcome {
        let (first, others) = match cases {
            [] => return self.refute(held).map(|()| Vec::new()),
            [only] => return self.destruct_held(held, only),
            [first, others @ ..] => (first, others),
        };
        let Some((sides, either)) = self.view::<2>(&held, "IntoOr", "box_or")? else {
            return Err(
                self.failure(format!("{} is no disjunction", held.described()), &[held.prop])
            );
        };
        let spatial = self.sequent(&held.goal)?.spatial;
        let mut case = |prop| {
            let case = Held { prop, ..held.clone() };
            Result::Ok(Held {
                goal: self.beside(&held.goal, spatial, wand(case.resource()?, held.rest)?)?,
                ..case
            })
        };
        let (left, right) = (case(sides[0])?, case(sides[1])?);
        let terms = [held.resource()?, left.resource()?, right.resource()?, held.rest];
        self.finish_by(&held.goal, "tac_or", &terms, &[either, left.goal.hole, right.goal.hole])?;
        Ok([self.destruct_held(left, first)?, deep(|| self.destruct_cases(right, others))?]
            .concat())
    }

    /// Proves the goal from what is held, which must be `False`.
    pub(super) fn refute(&mut self, held: Held) -> Result<()> {
        let (resource, falsity) = (held.resource()?, make(connectives().falsity, &[])?);
        let Some(([], absurd)) = self.ask(&held.goal, "FromAssumption", &[resource, falsity])?
        else {
            return Err(self.failure(format!("{} is not `False`", held.described()), &[held.prop]));
        };
        self.finish_by(&held.goal, "tac_false", &[resource, held.rest], &[absurd])
    }
}
