//! Managing the contexts: selecting hypotheses, clearing, renaming and reverting them.

use irisrs_kernel::{Name, Term, Var};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Hyp, Leaf, Outcome, Parsed, Prover, Result, connectives, leaves,
    make, wand,
};
use irisrs_pure as pure;
use irisrs_syntax::Ident;

use crate::patterns::{Pattern, Selector, label, selectors};
use crate::{destruct, in_proof_mode, intro, library, moves};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("iClear", "`iClear \"H #\"`: drops hypotheses that are affine", |parser| {
        let (names, selection) = names_and_selection(parser)?;
        in_proof_mode(move |p, goal| {
            let mut goal = clear(p, goal, &selection)?;
            for &name in &names {
                match goal.context.var(name.name) {
                    Some(var) if p.resolve(goal.target)?.has_free(var) => {
                        return Err(Failure::new(format!("`{}` is used in the goal", name.name))
                            .at(name.span));
                    }
                    Some(var) => pure::unmentioned(p, &goal, var)?,
                    None => drop(p.hyp(&goal, name)?),
                }
                goal.context.remove(name.name);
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
                let mut items = pure_items(p, &goal, &names)?;
                items.extend(select(p, &goal, &selection)?);
                Ok(vec![revert_items(p, goal, &items)?])
            })
        },
    ),
    Entry("iRename", "`iRename \"H\" into \"H'\"`", |parser| {
        let old = label(parser)?;
        parser.expect("into")?;
        let new = label(parser)?;
        in_proof_mode(move |p, goal| {
            let found = moves::lookup(p, &goal, &old)?.0;
            let held = moves::take_named(p, &goal, &old, false)?;
            Ok(vec![
                moves::put(p, held, Leaf::new(&new.name, found.order, found.prop))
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
pub(crate) enum Item {
    Var(Var),
    Pure(Hyp),
    /// An assertion, and whether it is intuitionistic.
    Assertion(Leaf, bool),
}

impl Item {
    pub(crate) fn same(self, other: Item) -> bool {
        match (self, other) {
            (Item::Var(a), Item::Var(b)) => a.name == b.name,
            (Item::Pure(a), Item::Pure(b)) => a.name == b.name,
            (Item::Assertion(a, _), Item::Assertion(b, _)) => a.name == b.name,
            _ => false,
        }
    }
}

/// `(x y) "H1 H2"`, where either part may be missing.
pub(crate) fn names_and_selection(
    parser: &mut dyn Cursor,
) -> irisrs_syntax::Result<(Vec<Ident>, Vec<Selector>)> {
    let mut names = Vec::new();
    if parser.eat("(") {
        names = pure::names(parser);
        parser.expect(")")?;
    }
    let selection =
        if names.is_empty() || parser.at_string() { selectors(parser)? } else { Vec::new() };
    Ok((names, selection))
}

fn relocate(parser: &mut dyn Cursor, to: fn(Box<Pattern>) -> Pattern) -> Parsed {
    let name = label(parser)?;
    in_proof_mode(move |p, goal| {
        let held = moves::take_named(p, &goal, &name, false)?;
        destruct::destruct_held(p, held, &to(Box::new(Pattern::Name(name.clone()))))
    })
}

/// What a selection picks, each once, in the order in which it is named.
pub(crate) fn select(p: &Prover, goal: &Goal, selection: &[Selector]) -> Result<Vec<Item>> {
    select_in_order(p, goal, selection, false)
}

/// As [`select`], where `#` and `∗` may go through their context from its end.
pub(crate) fn select_in_order(
    p: &Prover,
    goal: &Goal,
    selection: &[Selector],
    newest_first: bool,
) -> Result<Vec<Item>> {
    let sequent = p.sequent(goal)?;
    let mut items = Vec::new();
    let mut seen = hashbrown::HashSet::new();
    for selector in selection {
        let found = match selector {
            Selector::Name(label) if seen.contains(label.name.as_str()) => {
                return Err(
                    Failure::new(format!("\"{}\" is named twice", label.name)).at(label.span)
                );
            }
            Selector::Name(label) => vec![moves::lookup(p, goal, label)?],
            Selector::Pure => {
                items.extend(p.hyps(goal)?.into_iter().rev().map(Item::Pure));
                continue;
            }
            Selector::Intuitionistic | Selector::Spatial => {
                let kind = matches!(selector, Selector::Intuitionistic);
                let mut all = leaves(sequent.context(kind));
                if newest_first {
                    all.reverse();
                }
                all.into_iter().map(|leaf| (leaf, kind)).collect()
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
pub(crate) fn pure_items(p: &Prover, goal: &Goal, names: &[Ident]) -> Result<Vec<Item>> {
    let item = |&name: &Ident| {
        goal.context
            .var(name.name)
            .map_or_else(|| p.hyp(goal, name).map(Item::Pure), |var| Ok(Item::Var(var)))
    };
    names.iter().map(item).collect()
}

/// Drops what a selection picks.
pub fn clear(p: &mut Prover, mut goal: Goal, selection: &[Selector]) -> Result<Goal> {
    for item in select(p, &goal, selection)? {
        match item {
            Item::Assertion(leaf, kind) => {
                let held = moves::take(p, &goal, (leaf, kind), false)?;
                goal = moves::drop_held(p, held)?;
            }
            Item::Pure(Hyp { name, .. }) | Item::Var(Var { name, .. }) => goal.context.remove(name),
        }
    }
    Ok(goal)
}

/// Reverts the items, so that the first is outermost in the conclusion.
pub(crate) fn revert_items(p: &mut Prover, goal: Goal, items: &[Item]) -> Result<Goal> {
    items.iter().rev().try_fold(goal, |goal, &item| revert_item(p, goal, item))
}

fn revert_item(p: &mut Prover, goal: Goal, item: Item) -> Result<Goal> {
    let sequent = p.sequent(&goal)?;
    let c = connectives();
    let (name, mut goal) = match item {
        Item::Assertion(leaf, kind) => return Ok(moves::take(p, &goal, (leaf, kind), false)?.goal),
        Item::Pure(Hyp { name, known }) => {
            let conclusion = wand(make(c.pure, &[known.prop])?, sequent.conclusion)?;
            (
                name,
                moves::conclude(
                    p,
                    &goal,
                    conclusion,
                    library::tac_pure_revert,
                    &[known.prop, sequent.conclusion],
                    &[known.proof],
                )?,
            )
        }
        Item::Var(var) => {
            let var = p.resolve(Term::var(var))?.as_var().unwrap_or(var);
            pure::unmentioned(p, &goal, var)?;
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
                moves::conclude(
                    p,
                    &goal,
                    c.forall.apply(&[body])?,
                    library::tac_forall_revert,
                    &[body, Term::var(var)],
                    &[],
                )?,
            )
        }
    };
    goal.context.remove(name);
    Ok(goal)
}

/// Undoes [`revert_items`], on a goal that has been changed in between.
pub(crate) fn restore_items(p: &mut Prover, goal: Goal, items: &[Item]) -> Outcome {
    let named = |goal: &Goal, name: Name| {
        let ident =
            Ident { name: goal.context.fresh_name(name), span: irisrs_syntax::Span::new(0, 0) };
        Pattern::Pure(pure::Pattern::Name(ident))
    };
    items.iter().try_fold(vec![goal], |goals, &item| {
        p.each(goals, |p, goal| match item {
            Item::Var(Var { name, .. }) | Item::Pure(Hyp { name, .. }) => {
                let pattern = named(&goal, name);
                intro::intro_assertion(p, goal, &pattern)
            }
            Item::Assertion(leaf, intuitionistic) => {
                let held = intro::intro_held(p, &goal)?
                    .ok_or_else(|| Failure::new("a reverted hypothesis is lost"))?;
                let held = if intuitionistic { destruct::intuitionistic(p, held)? } else { held };
                Ok(vec![moves::put(p, held, leaf)?])
            }
        })
    })
}
