//! Managing the contexts: selecting hypotheses, clearing, renaming and reverting them.

use irisrs_kernel::{Name, Term, Var};
use irisrs_syntax::{Ident, Parser};

use super::connectives::{connectives, make, wand};
use super::environment::{Leaf, leaves};
use super::in_proof_mode;
use super::patterns::{Pattern, Selector, at_string, label, selectors};
use crate::base::{Failure, Goal, Hyp, Outcome, Prover, Result};
use crate::pure;
use crate::script::{Entry, Parsed};

pub(super) const TACTICS: &[Entry] = &[
    Entry("iClear", "`iClear \"H #\"`: drops hypotheses that are affine", |parser| {
        let (names, selection) = names_and_selection(parser)?;
        in_proof_mode(move |p, goal| {
            let mut goal = p.clear(goal, &selection)?;
            for &name in &names {
                goal.context.remove(p.hyp(&goal, name)?.name);
            }
            Ok(vec![goal])
        })
    }),
    Entry(
        "iRevert",
        "`iRevert (x H) \"H1 H2\"`: puts variables and hypotheses back into the conclusion",
        |parser| {
            let (names, selection) = names_and_selection(parser)?;
            in_proof_mode(move |p, goal| {
                let mut items = p.pure_items(&goal, &names)?;
                items.extend(p.select(&goal, &selection)?);
                Ok(vec![p.revert_items(goal, &items)?])
            })
        },
    ),
    Entry("iRename", "`iRename \"H\" into \"H'\"`", |parser| {
        let old = label(parser)?;
        parser.expect("into")?;
        let new = label(parser)?;
        in_proof_mode(move |p, goal| {
            let (found, held) = (p.lookup(&goal, &old)?.0, p.take_named(&goal, &old, false)?);
            Ok(vec![
                p.put(held, Leaf::new(&new.name, found.order, found.prop))
                    .map_err(|failure| failure.at(new.span))?,
            ])
        })
    }),
    Entry(
        "iIntuitionistic",
        "`iIntuitionistic \"H\"`: moves H to the intuitionistic context",
        |parser| relocate(parser, Pattern::Intuitionistic),
    ),
    Entry("iSpatial", "`iSpatial \"H\"`: moves H to the spatial context", |parser| {
        relocate(parser, Pattern::Spatial)
    }),
];

/// Something that a selection picks.
#[derive(Clone, Copy)]
pub(super) enum Item {
    Var(Var),
    Pure(Hyp),
    /// An assertion, and whether it is intuitionistic.
    Assertion(Leaf, bool),
}

impl Item {
    pub(super) fn same(self, other: Item) -> bool {
        match (self, other) {
            (Item::Var(a), Item::Var(b)) => a.name == b.name,
            (Item::Pure(a), Item::Pure(b)) => a.name == b.name,
            (Item::Assertion(a, _), Item::Assertion(b, _)) => a.name == b.name,
            _ => false,
        }
    }
}

/// `(x y) "H1 H2"`, where either part may be missing.
pub(super) fn names_and_selection(
    parser: &mut Parser,
) -> irisrs_syntax::Result<(Vec<Ident>, Vec<Selector>)> {
    let mut names = Vec::new();
    if parser.eat("(") {
        names = pure::names(parser);
        parser.expect(")")?;
    }
    let selection =
        if names.is_empty() || at_string(parser) { selectors(parser)? } else { Vec::new() };
    Ok((names, selection))
}

fn relocate(parser: &mut Parser, to: fn(Box<Pattern>) -> Pattern) -> Parsed {
    let name = label(parser)?;
    in_proof_mode(move |p, goal| {
        let held = p.take_named(&goal, &name, false)?;
        p.destruct_held(held, &to(Box::new(Pattern::Name(name.clone()))))
    })
}

impl Prover<'_> {
    /// What a selection picks, each once, in the order in which it is named.
    pub(super) fn select(&self, goal: &Goal, selection: &[Selector]) -> Result<Vec<Item>> {
        let (sequent, mut items, mut seen) =
            (self.sequent(goal)?, Vec::new(), hashbrown::HashSet::new());
        for selector in selection {
            let found = match selector {
                Selector::Name(label) if seen.contains(label.name.as_str()) => {
                    return Err(
                        Failure::new(format!("\"{}\" is named twice", label.name)).at(label.span)
                    );
                }
                Selector::Name(label) => vec![self.lookup(goal, label)?],
                Selector::Pure => {
                    items.extend(self.hyps(goal)?.into_iter().rev().map(Item::Pure));
                    continue;
                }
                Selector::Intuitionistic | Selector::Spatial => {
                    let kind = matches!(selector, Selector::Intuitionistic);
                    leaves(sequent.context(kind)).into_iter().map(|leaf| (leaf, kind)).collect()
                }
            };
            items.extend(
                found
                    .into_iter()
                    .filter(|(leaf, _)| seen.insert(leaf.name))
                    .map(|(leaf, kind)| Item::Assertion(leaf, kind)),
            );
        }
        Ok(items)
    }

    /// The variables and pure hypotheses of these names.
    pub(super) fn pure_items(&self, goal: &Goal, names: &[Ident]) -> Result<Vec<Item>> {
        let item = |&name: &Ident| {
            goal.context
                .var(name.name)
                .map_or_else(|| self.hyp(goal, name).map(Item::Pure), |var| Ok(Item::Var(var)))
        };
        names.iter().map(item).collect()
    }

    pub(super) fn clear(&mut self, mut goal: Goal, selection: &[Selector]) -> Result<Goal> {
        for item in self.select(&goal, selection)? {
            match item {
                Item::Assertion(leaf, kind) => {
                    let held = self.take(&goal, (leaf, kind), false)?;
                    goal = self.drop_held(held)?;
                }
                Item::Pure(Hyp { name, .. }) | Item::Var(Var { name, .. }) => {
                    goal.context.remove(name)
                }
            }
        }
        Ok(goal)
    }

    /// Reverts the items, so that the first is outermost in the conclusion.
    pub(super) fn revert_items(&mut self, goal: Goal, items: &[Item]) -> Result<Goal> {
        items.iter().rev().try_fold(goal, |goal, &item| self.revert_item(goal, item))
    }

    fn revert_item(&mut self, goal: Goal, item: Item) -> Result<Goal> {
        let (sequent, c) = (self.sequent(&goal)?, connectives());
        let (name, mut goal) = match item {
            Item::Assertion(leaf, kind) => return Ok(self.take(&goal, (leaf, kind), false)?.goal),
            Item::Pure(Hyp { name, known }) => {
                let conclusion = wand(make(c.pure, &[known.prop])?, sequent.conclusion)?;
                (
                    name,
                    self.conclude(
                        &goal,
                        conclusion,
                        "tac_pure_revert",
                        &[known.prop, sequent.conclusion],
                        &[known.proof],
                    )?,
                )
            }
            Item::Var(var) => {
                let var = self.resolve(Term::var(var))?.as_var().unwrap_or(var);
                self.unmentioned(&goal, var)?;
                let mut assertions =
                    [sequent.intuitionistic, sequent.spatial].into_iter().flat_map(leaves);
                if let Some(leaf) = assertions.find(|leaf| leaf.prop.has_free(var)) {
                    let failure = Failure::new(format!(
                        "`{}` is used in the hypothesis {}",
                        var.name,
                        leaf.shown()
                    ));
                    return Err(failure.hint("revert that too"));
                }
                let body = Term::lambda(&[var], sequent.conclusion)?;
                (
                    var.name,
                    self.conclude(
                        &goal,
                        c.forall.apply(&[body])?,
                        "tac_forall_revert",
                        &[body, Term::var(var)],
                        &[],
                    )?,
                )
            }
        };
        goal.context.remove(name);
        Ok(goal)
    }

    /// Undoes [`Prover::revert_items`], on a goal that has been changed in between.
    pub(super) fn restore_items(&mut self, goal: Goal, items: &[Item]) -> Outcome {
        let named = |goal: &Goal, name: Name| {
            let ident =
                Ident { name: goal.context.fresh_name(name), span: irisrs_syntax::Span::new(0, 0) };
            Pattern::Pure(pure::Pattern::Name(ident))
        };
        items.iter().try_fold(vec![goal], |goals, &item| {
            self.each(goals, |p, goal| match item {
                Item::Var(Var { name, .. }) | Item::Pure(Hyp { name, .. }) => {
                    let pattern = named(&goal, name);
                    p.intro_assertion(goal, &pattern)
                }
                Item::Assertion(leaf, intuitionistic) => {
                    let held = p
                        .intro_held(&goal)?
                        .ok_or_else(|| Failure::new("a reverted hypothesis is lost"))?;
                    let held = if intuitionistic { p.intuitionistic(held)? } else { held };
                    Ok(vec![p.put(held, leaf)?])
                }
            })
        })
    }
}
