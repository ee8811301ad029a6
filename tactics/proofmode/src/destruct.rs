//! Taking an assertion apart by a pattern, and putting assertions together.

use irisrs_kernel::Term;
use irisrs_kernel::budget::deep;
use irisrs_prover::{
    Constant, Cursor, Entry, Failure, Goal, Leaf, Lemma, Outcome, Parsed, Pf, Prover, Result,
    Sequent, boxed, connectives, emp, make, wand,
};
use irisrs_pure as pure;

use crate::context::Item;
use crate::moves::Held;
use crate::patterns::{Binding, Label, Pattern, label, selectors};
use crate::specialize::Source;
use crate::{context, eliminate, frame, in_proof_mode, intro, library, moves, specialize};

pub(crate) const TACTICS: &[Entry] = &[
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
            let held = moves::take_named(p, &goal, &name, false)?;
            destruct_held(p, held, &pattern)
        })
    }),
    Entry("iCombine", "`iCombine \"H1 H2\" as \"H\" gives %H`: joins hypotheses", read_combine),
];

fn destruct(parser: &mut dyn Cursor, keep: bool) -> Parsed {
    if let Ok(position) = parser.number() {
        let binding = Binding::read(parser, "as")?;
        return in_proof_mode(move |p, goal| {
            let earlier = (1..position).try_fold(vec![goal], |goals, _| {
                p.each(goals, |p, goal| intro::intro_assertion(p, goal, &Pattern::Any))
            })?;
            let goals =
                p.each(earlier, |p, goal| intro::intro_assertion(p, goal, &binding.pattern))?;
            intro::intro_items(p, goals, &binding.then)
        });
    }
    let source = Source::read(parser)?;
    let binding = Binding::read(parser, "as")?;
    in_proof_mode(move |p, goal| {
        let (held, premises) =
            specialize::hold(p, &goal, &source, keep, binding.pattern.is_intuitionistic())?;
        let goals = bind(p, held, &binding)?;
        Ok([p.settle(premises)?, goals].concat())
    })
}

fn read_combine(parser: &mut dyn Cursor) -> Parsed {
    let start = parser.pos();
    let mut selection = selectors(parser)?;
    while parser.at_string() {
        selection.extend(selectors(parser)?);
    }
    let span = parser.span_from(start);
    let joined = (!parser.peek("gives")).then(|| Binding::read(parser, "as")).transpose()?;
    let gives = parser.peek("gives").then(|| Binding::read(parser, "gives")).transpose()?;
    in_proof_mode(move |p, mut goal| {
        let mut learnt = None;
        let mut names = Vec::new();
        for item in context::select(p, &goal, &selection)? {
            let Item::Assertion(leaf, _) = item else {
                return Err(Failure::new("`%` selects no assertions"));
            };
            names.push(Label { name: leaf.name.to_owned(), span });
        }
        if let Some(binding) = &gives {
            let work = |p: &mut Prover, side: &Goal| {
                Ok((combine(p, side, &names, library::CombineSepGives)?, Vec::new()))
            };
            let held = specialize::hold_unspent(p, &goal, work)?
                .ok_or_else(|| Failure::new("these hypotheses give nothing persistent"))?
                .0;
            let place = moves::anonymous(p);
            (goal, learnt) = (moves::put(p, held, place)?, Some((place, binding)));
        }
        let mut goals = vec![goal.clone()];
        if let Some(binding) = &joined {
            let held = combine(p, &goal, &names, library::CombineSepAs)?;
            goals = bind(p, held, binding)?;
        }
        let Some((place, binding)) = learnt else { return Ok(goals) };
        p.each(goals, |p, goal| {
            moves::take_back(p, &goal, place.name).and_then(|held| bind(p, held, binding))
        })
    })
}

/// Holds the hypotheses `names` as one, which instances of `class` make of each two.
fn combine(p: &mut Prover, goal: &Goal, names: &[Label], class: Constant) -> Result<Held> {
    let Some((last, others)) = names.split_last() else {
        let valid = p.lemma(library::same, &[emp()], &[])?;
        return moves::push(p, goal, emp(), valid);
    };
    let mut below = moves::take_named(p, goal, last, true)?;
    for name in others.iter().rev() {
        let top = moves::take_named(p, &below.goal, name, true)?;
        let Some(([both], joins)) = moves::ask(p, goal, class, &[top.prop, below.prop])? else {
            return Err(p.failure(
                "no instance says what {} and {} give together",
                &[top.prop, below.prop],
            ));
        };
        let [first, second] = [&top, &below].map(|held| {
            p.lemma(
                if held.intuitionistic { library::box_elim } else { library::same },
                &[held.prop],
                &[],
            )
        });
        let terms = [top.resource()?, below.resource()?, top.prop, below.prop, both];
        let entails = p.lemma(library::pair_combine, &terms, &[first?, second?, joins])?;
        below = Held { origin: None, ..moves::merge(p, &below, top, both, entails)? };
    }
    Ok(below)
}

/// Does with what is held what follows `as`.
pub fn bind(p: &mut Prover, held: Held, binding: &Binding) -> Outcome {
    let goals = destruct_held(p, held, &binding.pattern)?;
    intro::intro_items(p, goals, &binding.then)
}

/// Does with what is held what `pattern` says.
pub fn destruct_held(p: &mut Prover, held: Held, pattern: &Pattern) -> Outcome {
    let held = Held { prop: p.resolve(held.prop)?, rest: p.resolve(held.rest)?, ..held };
    deep(|| match pattern {
        Pattern::Name(label) => Ok(vec![
            moves::put_named(p, held, &label.name).map_err(|failure| failure.at(label.span))?,
        ]),
        Pattern::Any => {
            let place = moves::anonymous(p);
            Ok(vec![moves::put(p, held, place)?])
        }
        Pattern::Drop => Ok(vec![moves::drop_held(p, held)?]),
        Pattern::Frame => frame::frame_held(p, held),
        Pattern::Pure(pattern) => {
            let goal = purify(p, held)?;
            pure::intro_pattern(p, goal, pattern, None)
        }
        Pattern::Intuitionistic(inner) => {
            intuitionistic(p, held).and_then(|held| destruct_held(p, held, inner))
        }
        Pattern::Spatial(inner) => {
            droppable(p, held).and_then(|held| destruct_held(p, held, inner))
        }
        Pattern::Modal(inner) => {
            eliminate::eliminate_modality(p, held).and_then(|held| destruct_held(p, held, inner))
        }
        Pattern::AfterClearing(selection, inner) => {
            let goal = context::clear(p, held.goal.clone(), selection)?;
            destruct_held(p, Held { goal, ..held }, inner)
        }
        Pattern::Both(parts) => {
            let later = parts.iter().skip(1).flat_map(Pattern::pure_parts);
            let goal = held.goal.clone();
            pure::sparing(p, goal, later, |p, goal| destruct_parts(p, Held { goal, ..held }, parts))
        }
        Pattern::Either(cases) => destruct_cases(p, held, cases),
    })
}

/// Moves what is held to the intuitionistic side.
pub(crate) fn intuitionistic(p: &mut Prover, held: Held) -> Result<Held> {
    if let Some(([core], entails)) =
        moves::ask(p, &held.goal, library::IntoIntuitionistic, &[held.prop])?
    {
        let held = moves::spatial(p, held)?;
        return moves::weaken(p, held, core, true, entails);
    }
    if held.intuitionistic {
        return Ok(held);
    }
    let reason = match moves::property(p, &held.goal, library::Persistent, held.prop)? {
        Some(_) => "it is persistent, but not affine",
        None => "it is not persistent",
    };
    let failure = p.failure(
        format!("{} cannot go to the intuitionistic context: {reason}", held.described()),
        &[held.prop],
    );
    Err(failure
        .hint("that context holds what can be both copied and dropped, such as `<affine> □ P`"))
}

/// Moves what is held to the spatial side, under `<affine>` if it could not be dropped there.
fn droppable(p: &mut Prover, held: Held) -> Result<Held> {
    if !held.intuitionistic || moves::property(p, &held.goal, library::Affine, held.prop)?.is_some()
    {
        return moves::spatial(p, held);
    }
    affinely(p, held).and_then(|held| moves::spatial(p, held))
}

/// Puts `<affine>` on something intuitionistic that is held.
fn affinely(p: &mut Prover, held: Held) -> Result<Held> {
    let prop = make(connectives().affine, &[held.prop])?;
    let entails = p.lemma(library::box_affinely, &[held.prop], &[])?;
    moves::weaken(p, held, prop, true, entails)
}

/// Turns a pure assertion that is held into a premise of the pure logic.
pub fn purify(p: &mut Prover, held: Held) -> Result<Goal> {
    let resource = held.resource()?;
    let Some(([fact], pure)) = moves::ask(p, &held.goal, library::IntoPure, &[resource])? else {
        return Err(p.failure(format!("{} is not pure", held.described()), &[held.prop]));
    };
    let sequent = p.sequent(&held.goal)?;
    let target =
        Term::implies(fact, moves::target_of(p, Sequent { conclusion: held.rest, ..sequent })?)?;
    let terms = [sequent.intuitionistic, sequent.spatial, resource, fact, held.rest];
    p.reduce(&held.goal, target, |p, rest| p.lemma(library::tac_pure, &terms, &[pure, rest]))
}

/// What an instance of `class` says of the assertion that is held, and so of its resource.
fn view<const N: usize>(
    p: &mut Prover,
    held: &Held,
    class: Constant,
    boxed_lemma: Lemma,
) -> Result<Option<([Term; N], Pf)>> {
    let Some((parts, proof)) = moves::ask::<N>(p, &held.goal, class, &[held.prop])? else {
        return Ok(None);
    };
    let proof = if held.intuitionistic {
        p.lemma(boxed_lemma, &[&[held.prop], &parts[..]].concat(), &[proof])?
    } else {
        proof
    };
    Ok(Some((parts, proof)))
}

/// `[p q]`, or `(p & q & …)` one part after the other.
fn destruct_parts(p: &mut Prover, held: Held, parts: &[Pattern]) -> Outcome {
    let mut pending = vec![(held, parts)];
    let mut left = Vec::new();
    while let Some((held, parts)) = pending.pop() {
        match parts {
            [] => left.extend(destruct_held(p, held, &Pattern::Any)?),
            [last] => left.extend(destruct_held(p, held, last)?),
            [first, others @ ..] => {
                let seconds = destruct_first(p, held, first, matches!(others, [Pattern::Drop]))?;
                for second in seconds.into_iter().rev() {
                    match second {
                        Rest::Held(held) => pending.push((held, others)),
                        Rest::Gone(goal) => left.push(goal),
                    }
                }
            }
        }
    }
    Ok(left)
}

/// What has become of the second part of an assertion, in one goal.
enum Rest {
    Held(Held),
    /// The goal no longer has it.
    Gone(Goal),
}

/// Uses `first` on the first part of what is held.
fn destruct_first(
    p: &mut Prover,
    held: Held,
    first: &Pattern,
    second_unwanted: bool,
) -> Result<Vec<Rest>> {
    let held = Held { prop: p.resolve(held.prop)?, ..held };
    let kind = held.intuitionistic;
    let origin = held.origin;
    let rest = held.rest;
    if let Pattern::Pure(pattern) = first
        && let Some(goal) = open_existential(p, &held)?
    {
        let goals = pure::intro_pattern(p, goal, pattern, None)?;
        return goals.into_iter().map(|goal| held_in(p, goal, kind, origin)).collect();
    }
    // Of a conjunction that is not separating, one half can be had in place of both.
    if !kind
        && (second_unwanted || matches!(first, Pattern::Drop))
        && let Some((halves, both)) =
            moves::ask::<2>(p, &held.goal, library::IntoChoice, &[held.prop])?
    {
        let side = usize::from(!second_unwanted);
        let entails = p.lemma(
            [library::choose_left, library::choose_right][side],
            &[held.prop, halves[0], halves[1]],
            &[both],
        )?;
        let half = moves::weaken(p, held, halves[side], false, entails)?;
        return Ok(if second_unwanted {
            destruct_held(p, half, first)?.into_iter().map(Rest::Gone).collect()
        } else {
            vec![Rest::Held(half)]
        });
    }
    let found = match held.prop.args_of(connectives().sep).filter(|_| !kind) {
        Some(halves) => Some((halves, p.lemma(library::same, &[held.prop], &[])?)),
        None => view(
            p,
            &held,
            if kind { library::IntoAnd } else { library::IntoSep },
            library::box_and,
        )?,
    };
    // An intuitionistic hypothesis is affine, which may be what lets it split.
    let affine = |p: &mut Prover| {
        let held = affinely(p, held.clone())?;
        Ok(view(p, &held, library::IntoAnd, library::box_and)?.map(|found| (held, found)))
    };
    let found = match found {
        None if kind => p.search(affine)?,
        found => found.map(|found| (held.clone(), found)),
    };
    let Some((held, (halves, splits))) = found else { return Err(not_separable(p, &held)?) };
    let [a, b] = if kind { [boxed(halves[0])?, boxed(halves[1])?] } else { halves };
    let terms = [held.resource()?, a, b, rest];
    if let Pattern::Name(label) = first {
        let goal = moves::conclude(
            p,
            &held.goal,
            wand(a, wand(b, rest)?)?,
            library::tac_halves,
            &terms,
            &[splits],
        )?;
        let top =
            Held { goal, prop: halves[0], intuitionistic: kind, origin, rest: wand(b, rest)? };
        let goal =
            moves::put_named(p, top, &label.name).map_err(|failure| failure.at(label.span))?;
        return Ok(vec![Rest::Held(Held {
            goal,
            prop: halves[1],
            intuitionistic: kind,
            origin,
            rest,
        })]);
    }
    // The second half waits in the context, since `first` may look at the conclusion.
    let goal = moves::conclude(
        p,
        &held.goal,
        wand(b, wand(a, rest)?)?,
        library::tac_halves_swapped,
        &terms,
        &[splits],
    )?;
    let second = Held { goal, prop: halves[1], intuitionistic: kind, origin, rest: wand(a, rest)? };
    let place = moves::anonymous(p);
    let goal = moves::put(p, second, place)?;
    let goals = destruct_held(
        p,
        Held { goal, prop: halves[0], intuitionistic: kind, origin, rest },
        first,
    )?;
    let resume = |goal: Goal| match Sequent::of(p.resolve(goal.target)?)
        .and_then(|sequent| sequent.find(place.name))
    {
        Some(found) => Ok(Rest::Held(Held { origin, ..moves::take(p, &goal, found, false)? })),
        None => Ok(Rest::Gone(goal)),
    };
    goals.into_iter().map(resume).collect()
}

/// What is held in a goal that a pure tactic has changed.
fn held_in(p: &mut Prover, goal: Goal, intuitionistic: bool, origin: Option<Leaf>) -> Result<Rest> {
    let c = connectives();
    let Some([resource, rest]) =
        Sequent::of(p.resolve(goal.target)?).and_then(|s| s.conclusion.args_of(c.wand))
    else {
        return Ok(Rest::Gone(goal));
    };
    let inside = resource
        .args_of(c.affine)
        .and_then(|[always]| always.args_of(c.always))
        .filter(|_| intuitionistic);
    Ok(Rest::Held(Held {
        goal,
        prop: inside.map_or(resource, |[prop]| prop),
        intuitionistic: inside.is_some(),
        origin,
        rest,
    }))
}

fn not_separable(p: &mut Prover, held: &Held) -> Result<Failure> {
    let failure = |p: &Prover, reason: &str| {
        p.failure(format!("{} {reason}", held.described()), &[held.prop])
    };
    Ok(if moves::ask::<1>(p, &held.goal, library::IntoExist, &[held.prop])?.is_some() {
        failure(p, "is an ∃, so its first part is a variable")
            .hint("write \"[%x H]\", or `as (x) \"H\"`")
    } else if moves::ask::<2>(p, &held.goal, library::IntoOr, &[held.prop])?.is_some() {
        failure(p, "is a disjunction").hint("write \"[H1 | H2]\"")
    } else if moves::ask::<2>(p, &held.goal, library::IntoChoice, &[held.prop])?.is_some() {
        failure(p, "offers either half, but not both").hint("choose one, by \"[H _]\" or \"[_ H]\"")
    } else if moves::ask::<2>(p, &held.goal, library::IntoSep, &[held.prop])?.is_some() {
        failure(p, "has halves that may not be affine, so they cannot be intuitionistic")
            .hint("write `-#` before the pattern")
    } else {
        failure(p, "cannot be split in two")
    })
}

/// Turns an `∃` that is held into a `∀` of the pure logic.
fn open_existential(p: &mut Prover, held: &Held) -> Result<Option<Goal>> {
    let Some(([body], opens)) = view(p, held, library::IntoExist, library::box_exist)? else {
        return Ok(None);
    };
    let sequent = p.sequent(&held.goal)?;
    let (var, instance) = intro::open_quantifier(p, held.prop, body)?;
    let resource = if held.intuitionistic { boxed(instance)? } else { instance };
    let target = Term::forall(
        &[var],
        moves::target_of(
            p,
            Sequent { conclusion: wand(resource, p.resolve(held.rest)?)?, ..sequent },
        )?,
    )?;
    let terms = [
        sequent.intuitionistic,
        sequent.spatial,
        held.resource()?,
        Term::lambda(&[var], resource)?,
        held.rest,
    ];
    p.reduce(&held.goal, target, |p, all| p.lemma(library::tac_exist, &terms, &[opens, all]))
        .map(Some)
}

/// `[p | q | …]`, and `[]`.
fn destruct_cases(p: &mut Prover, held: Held, cases: &[Pattern]) -> Outcome {
    let (first, others) = match cases {
        [] => return refute(p, held).map(|()| Vec::new()),
        [only] => return destruct_held(p, held, only),
        [first, others @ ..] => (first, others),
    };
    let Some((sides, either)) = view::<2>(p, &held, library::IntoOr, library::box_or)? else {
        return Err(p.failure(format!("{} is no disjunction", held.described()), &[held.prop]));
    };
    let spatial = p.sequent(&held.goal)?.spatial;
    let mut case = |prop| {
        let case = Held { prop, ..held.clone() };
        Result::Ok(Held {
            goal: moves::beside(p, &held.goal, spatial, wand(case.resource()?, held.rest)?)?,
            ..case
        })
    };
    let left = case(sides[0])?;
    let right = case(sides[1])?;
    let terms = [held.resource()?, left.resource()?, right.resource()?, held.rest];
    moves::finish_by(
        p,
        &held.goal,
        library::tac_or,
        &terms,
        &[either, left.goal.hole, right.goal.hole],
    )?;
    Ok([destruct_held(p, left, first)?, deep(|| destruct_cases(p, right, others))?].concat())
}

/// Proves the goal from what is held, which must be `False`.
pub(crate) fn refute(p: &mut Prover, held: Held) -> Result<()> {
    let resource = held.resource()?;
    let falsity = make(connectives().falsity, &[])?;
    let Some(([], absurd)) =
        moves::ask(p, &held.goal, library::FromAssumption, &[resource, falsity])?
    else {
        return Err(p.failure(format!("{} is not `False`", held.described()), &[held.prop]));
    };
    moves::finish_by(p, &held.goal, library::tac_false, &[resource, held.rest], &[absurd])
}
