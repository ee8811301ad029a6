//! Eliminating the modality of a hypothesis.

use irisrs_kernel::{Term, builtin};
use irisrs_prover::{
    Cursor, Entry, Goal, Parsed, Pf, Prover, Result, connectives, open_binder, wand,
};
use irisrs_pure as pure;

use crate::moves::Held;
use crate::patterns::{Binding, Pattern};
use crate::programs::Guess;
use crate::specialize::Source;
use crate::{destruct, in_proof_mode, intro, library, moves, rewrite, specialize};

pub(crate) const TACTICS: &[Entry] = &[Entry(
    "iMod",
    "`iMod (\"H\" with \"H1\") as \"H\"`: eliminates a shift, or `▷` on something timeless",
    i_mod,
)];

fn i_mod(parser: &mut dyn Cursor) -> Parsed {
    let source = Source::read(parser)?;
    let same_name = source
        .hypothesis()
        .filter(|_| source.is_plain())
        .cloned()
        .map_or(Pattern::Any, Pattern::Name);
    let binding = if parser.peek("as") {
        Binding::read(parser, "as")?
    } else {
        Binding { pattern: same_name, then: Vec::new() }
    };
    in_proof_mode(move |p, goal| {
        let eliminate = |p: &mut Prover, goal: &Goal, leaves_conditions: bool| {
            let (held, mut premises) = specialize::hold(p, goal, &source, false, false)?;
            let held = eliminate_leaving(p, held, leaves_conditions.then_some(&mut premises))?;
            Ok((held, premises))
        };
        // A step shift takes the place of the payment that a program tactic has just chosen.
        let instead = |p: &mut Prover| match p.noted(&goal).map(|Guess(unpaid)| unpaid.clone()) {
            Some(unpaid) if p.reopen(&unpaid) => p.attempt(|p| eliminate(p, &unpaid, false)),
            _ => Ok(None),
        };
        let (held, premises) = match p.atomically(|p| eliminate(p, &goal, false)) {
            Err(failure) if !failure.is_fatal() => match p.search(instead)? {
                Some(found) => found,
                None if p.edition().leaves_side_conditions() => eliminate(p, &goal, true)?,
                None => return Err(failure),
            },
            result => result?,
        };
        let goals = destruct::bind(p, held, &binding)?;
        Ok([p.settle(premises)?, goals].concat())
    })
}

/// The pattern `>`.
pub fn eliminate_modality(p: &mut Prover, held: Held) -> Result<Held> {
    eliminate_leaving(p, held, None)
}

/// A side condition that is not easy joins the goals `left`. Without them, it is a failure.
fn eliminate_leaving(p: &mut Prover, held: Held, left: Option<&mut Vec<Goal>>) -> Result<Held> {
    let goal = held.goal.clone();
    let rest = p.resolve(held.rest)?;
    if let Some(([prop], timeless)) = moves::ask(p, &goal, library::IntoExcept0, &[held.prop])?
        && let Some(([], absorbs)) = moves::ask(p, &goal, library::IsExcept0, &[rest])?
    {
        let timeless = if held.intuitionistic {
            p.lemma(library::box_except_0, &[held.prop, prop], &[timeless])?
        } else {
            timeless
        };
        let old = held.resource()?;
        let new = Held { prop, ..held };
        let terms = [old, new.resource()?, rest];
        return Ok(Held {
            goal: moves::conclude(
                p,
                &goal,
                wand(terms[1], rest)?,
                library::tac_except_0,
                &terms,
                &[timeless, absorbs],
            )?,
            ..new
        });
    }
    let held = moves::spatial(p, held)?;
    for (class, lemma) in
        [(library::ElimModal, library::tac_modal), (library::ElimStep, library::tac_step)]
    {
        let Some(([condition, prop, next], eliminates)) =
            moves::ask(p, &goal, class, &[held.prop, rest])?
        else {
            continue;
        };
        let mut facts = vec![eliminates, modal_condition(p, &goal, condition, left)?];
        if class == library::ElimStep {
            let complaint =
                "is not affine, and only affine assertions can be carried across a step shift";
            facts.push(moves::all_spatial(p, &held.goal, library::Affine, complaint)?);
        }
        let goal = moves::conclude(
            p,
            &held.goal,
            wand(prop, next)?,
            lemma,
            &[held.prop, rest, condition, prop, next],
            &facts,
        )?;
        return Ok(Held { goal, prop, rest: next, ..held });
    }
    if p.constant(library::ElimOpening).is_ok()
        && let Some((parts, opens)) =
            moves::ask(p, &goal, library::ElimOpening, &[held.prop, rest])?
    {
        return open_with_variable(p, held, parts, opens, left);
    }
    let failure =
        p.failure(format!("{} cannot be eliminated in {{}}", held.described()), &[held.prop, rest]);
    let c = connectives();
    let hint = match held.prop.head().as_const() {
        Some(head) if head == c.step_shift => {
            "a step shift is eliminated when the goal is a step shift from the same mask"
        }
        Some(head) if head == c.view_shift => {
            "a view shift is eliminated when the goal is a shift or a `WP`, with the same mask"
        }
        Some(head) if head == c.later || head == c.affine => {
            "`▷` is eliminated on a timeless assertion, when the goal is a shift, a `WP` or under `▷`"
        }
        _ => "it has no modality",
    };
    Err(failure.hint(hint))
}

/// Goes on by an instance of `ElimOpening`, under a new variable that the user need not name.
fn open_with_variable(
    p: &mut Prover,
    held: Held,
    [condition, props, nexts]: [Term; 3],
    opens: Pf,
    left: Option<&mut Vec<Goal>>,
) -> Result<Held> {
    let holds = modal_condition(p, &held.goal, condition, left)?;
    let terms = [held.prop, held.rest, condition, props, nexts];
    let entails = p.lemma(library::tac_elim_opening, &terms, &[opens, holds])?;
    let (var, prop) = open_binder(p, props)?;
    let onward = Term::lambda(&[var], wand(prop, nexts.app(Term::var(var))?)?)?;
    let goal = moves::strengthen(p, &held.goal, connectives().forall.apply(&[onward])?, entails)?;
    let goal = intro::intro_assertion(p, goal, &Pattern::Pure(pure::Pattern::Any))?.remove(0);
    let goal = rewrite::simpl_conclusion(p, goal)?;
    let opened = intro::intro_held(p, &goal)?.ok_or_else(|| p.unsolved(&goal))?;
    Ok(Held { origin: held.origin, ..opened })
}

fn modal_condition(
    p: &mut Prover,
    goal: &Goal,
    condition: Term,
    mut left: Option<&mut Vec<Goal>>,
) -> Result<Pf> {
    if condition == builtin().truth.generic() {
        return p.lemma(library::I, &[], &[]);
    }
    let side = p.subgoal(&goal.context, condition);
    let split = |p: &mut Prover, goal: Goal| match goal.target.as_forall() {
        Some(_) => Ok(vec![pure::intro_var(p, &goal, None)?.0]),
        None => p.refine(&goal, library::conj, &[]),
    };
    for part in p.repeat(side.clone(), split)? {
        if pure::side_condition(p, &part)? {
            continue;
        }
        let Some(left) = &mut left else {
            return Err(p
                .failure("the side condition {} could not be proved", &[part.target])
                .hint("prove it first, with `assert`"));
        };
        left.push(part);
    }
    Ok(side.hole)
}
