//! Changing the conclusion or a hypothesis: by a tactic of the pure logic, or by an equation that
//! is itself an assertion.

use irisrs_kernel::{Name, Term};
use irisrs_syntax::Parser;

use super::connectives::{connectives, emp, make, wand};
use super::context::Item;
use super::in_proof_mode;
use super::moves::Held;
use super::patterns::{Selector, selectors};
use super::specialize::Source;
use crate::base::{Failure, Goal, Outcome, Pf, Prover, Result, abstract_term};
use crate::pure::Pattern;
use crate::script::{Entry, Parsed, simple_tactic};

pub(super) const TACTICS: &[Entry] = &[
    Entry(
        "iEval",
        "`iEval (rewrite H) in \"H1\"`: runs a rewriting tactic on one assertion",
        |parser| {
            let tactic = simple_tactic(parser)?;
            evaluate(parser, move |p, goal| tactic.run(p, goal))
        },
    ),
    Entry("iSimpl", "`iSimpl in \"H\"`: the same as `iEval (simpl)`", |parser| {
        evaluate(parser, |p, goal| p.intro_pattern(goal, &Pattern::Simpl, None))
    }),
    Entry("iRewrite", "`iRewrite -\"Heq\" in \"H\"`: rewrites with `x ≡ y` or `⌜x = y⌝`", rewrite),
];

fn places(parser: &mut Parser) -> irisrs_syntax::Result<Option<Vec<Selector>>> {
    parser.eat("in").then(|| selectors(parser)).transpose()
}

fn evaluate(
    parser: &mut Parser,
    tactic: impl Fn(&mut Prover, Goal) -> Outcome + 'static,
) -> Parsed {
    let places = places(parser)?;
    in_proof_mode(move |p, goal| {
        let mut side = Vec::new();
        let goal = p.at_places(goal, places.as_deref(), |p, goal, old| {
            let new = p.meta(Name::new("P"), emp().ty());
            let sides = if places.is_some() { [old, new] } else { [new, old] };
            let link = p.subgoal(&goal.context, make(connectives().entails, &sides)?);
            let mut goals = tactic(p, link.clone())?.into_iter();
            if p.resolve(new)? == new {
                let last = goals.next();
                let last =
                    last.ok_or_else(|| Failure::new("the tactic must leave the assertion"))?;
                p.refine(&last, "proofmode.tactics.same", &[])?;
            }
            side.extend(goals);
            Ok((p.resolve(new)?, link.hole))
        })?;
        Ok([vec![goal], side].concat())
    })
}

fn rewrite(parser: &mut Parser) -> Parsed {
    let backwards = parser.eat("<-") || (!parser.eat("->") && parser.eat("-"));
    let (source, places) = (Source::read(parser)?, places(parser)?);
    in_proof_mode(move |p, goal| {
        let work = |p: &mut Prover, goal: &Goal| {
            let (held, premises) = p.hold(goal, &source, true, false)?;
            Ok((p.as_equation(held)?, premises))
        };
        let (held, premises) = p.hold_unspent(&goal, work)?.map_or_else(|| work(p, &goal), Ok)?;
        let goal = p.rewrite_internally(held, backwards, places.as_deref())?;
        Ok([vec![goal], p.settle(premises)?].concat())
    })
}

impl Prover<'_> {
    /// Replaces the conclusion, or each hypothesis of `places`, by what `change` makes of it. That
    /// comes with a proof that it entails the conclusion, or that the hypothesis entails it.
    fn at_places(
        &mut self,
        mut goal: Goal,
        places: Option<&[Selector]>,
        mut change: impl FnMut(&mut Self, &Goal, Term) -> Result<(Term, Pf)>,
    ) -> Result<Goal> {
        let Some(selection) = places else {
            let old = self.sequent(&goal)?.conclusion;
            let (new, entails) = change(self, &goal, old)?;
            return self.strengthen(&goal, new, entails);
        };
        for item in self.select(&goal, selection)? {
            let Item::Assertion(leaf, kind) = item else {
                return Err(Failure::new("`%` selects no assertions"));
            };
            let held = self.take(&goal, (leaf, kind), false)?;
            let (new, entails) = change(self, &goal, held.prop)?;
            let held = self.weaken_within(held, new, entails)?;
            goal = self.put(held, leaf)?;
        }
        Ok(goal)
    }

    /// Weakens what is held to `x ≡ y`, with unification variables for its `∀`s.
    fn as_equation(&mut self, held: Held) -> Result<Held> {
        let Some(([x, y], equates)) = self.ask(&held.goal, "IntoInternalEq", &[held.prop])? else {
            return Err(self.failure(format!("{} is no equation", held.described()), &[held.prop]));
        };
        self.weaken_within(held, connectives().equiv.apply(&[x, y])?, equates)
    }

    /// Uses up the equation that is held, on the conclusion or on each hypothesis of `places`.
    fn rewrite_internally(
        &mut self,
        held: Held,
        backwards: bool,
        places: Option<&[Selector]>,
    ) -> Result<Goal> {
        let held = self.intuitionistic(held)?;
        let place = self.anonymous();
        let mut goal = self.put(held, place)?;
        let targets = match places {
            Some(selection) => self.select(&goal, selection)?.into_iter().map(Some).collect(),
            None => vec![None],
        };
        for target in targets {
            goal = match target {
                None => self.rewrite_conclusion(&goal, place.name, backwards, None)?,
                Some(Item::Assertion(leaf, _)) if leaf.name == place.name => goal,
                Some(Item::Assertion(leaf, kind)) => {
                    let held = self.take(&goal, (leaf, kind), false)?;
                    let changed = self.rewrite_conclusion(
                        &held.goal,
                        place.name,
                        backwards,
                        Some(held.rest),
                    )?;
                    self.restore_items(changed, &[Item::Assertion(leaf, kind)])?.remove(0)
                }
                Some(_) => return Err(Failure::new("`%` selects no assertions")),
            };
        }
        let equation = self.take_back(&goal, place.name)?;
        self.drop_held(equation)
    }

    /// Rewrites with the hypothesis `name` in the conclusion, or in the premise of a wand to `rest`.
    fn rewrite_conclusion(
        &mut self,
        goal: &Goal,
        name: &str,
        backwards: bool,
        rest: Option<Term>,
    ) -> Result<Goal> {
        let (sequent, c) = (self.sequent(goal)?, connectives());
        let found = sequent.find(name).ok_or_else(|| Failure::new("the equation is lost"))?;
        let sides = found
            .0
            .prop
            .args_of::<2>(c.equiv)
            .ok_or_else(|| Failure::new("the equation is lost"))?;
        let part = sequent
            .conclusion
            .args_of(c.wand)
            .filter(|_| rest.is_some())
            .map_or(sequent.conclusion, |[premise, _]| premise);
        let (pattern, replacement) =
            (sides[usize::from(backwards)], sides[usize::from(!backwards)]);
        let instance = self
            .first_match(pattern, part)?
            .ok_or_else(|| self.failure("found no subterm that matches {}", &[pattern]))?;
        let (instance, part) = (self.resolve(instance)?, self.resolve(part)?);
        let changed = abstract_term(self, instance, part)?.app(self.resolve(replacement)?)?;
        let new = rest.map_or(Ok(changed), |rest| wand(changed, rest))?;
        let held = self.take(goal, found, true)?;
        let dist = self.prove_dist(goal, held.prop, new, held.rest)?;
        self.conclude(&held.goal, new, "tac_rewrite", &[held.prop, held.rest, new], &[dist])
    }
}
