//! The terms of the proof mode, `(H $! x with "H1 [H2]")`: a hypothesis or a lemma, with values
//! for its variables and supplies for its premises.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Term};
use irisrs_prover::{
    Applied, Cursor, Entry, Failure, Goal, Leaf, Parsed, Pf, Prover, Result, binder_of, boxed,
    connectives, emp, make, sep, wand,
};
use irisrs_pure as pure;
use irisrs_pure::by_clause;
use irisrs_syntax::{Expr, level};

use crate::moves::Held;
use crate::patterns::{Binding, Label, Premise, PremiseKind, Selector, Supply, label, supplies};
use crate::programs::Programs;
use crate::{destruct, frame, in_proof_mode, library, moves, split};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "iSpecialize",
        "`iSpecialize (\"H\" $! x with \"H1 [H2]\")`: supplies variables and premises",
        specialize,
    ),
    Entry("iAssert", "`iAssert P with \"[H1]\" as \"H\"`: proves P first", assert),
];

/// Where an assertion comes from, and what is done to it on the way.
pub struct Source {
    head: Head,
    steps: Vec<Argument>,
}

enum Head {
    Hypothesis(Label),
    Lemma(Expr),
}

enum Argument {
    Value(Expr),
    Supply(Supply),
}

/// The goals that using a term has left.
pub(crate) type Premises = Vec<Goal>;

impl Source {
    /// Reads `"H"`, `lemma`, or `(… $! x with "supplies")`.
    pub fn read(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Source> {
        let start = parser.mark();
        let depth = std::iter::from_fn(|| parser.eat("(").then_some(())).count();
        let head = if parser.at_string() {
            Head::Hypothesis(label(parser)?)
        } else {
            Head::Lemma(parser.expr(level::APPLICATION)?)
        };
        let mut source = Source { head, steps: Vec::new() };
        for closed in 0..depth {
            if parser.eat("$!") {
                while parser.starts_atom() {
                    source.steps.push(Argument::Value(parser.expr(level::ATOM)?));
                }
            }
            if parser.eat("with") {
                source.steps.extend(supplies(parser)?.into_iter().map(Argument::Supply));
            }
            if closed > 0 && source.steps.is_empty() && parser.starts_atom() {
                // The parentheses were those of a lemma applied in stages.
                parser.rewind(start);
                return Ok(Source {
                    head: Head::Lemma(parser.expr(level::APPLICATION)?),
                    steps: Vec::new(),
                });
            }
            parser.expect(")")?;
        }
        if parser.peek("with") || parser.peek("$!") {
            return Err(parser
                .error("the end of the term")
                .with_hint("put the whole term in parentheses: (\"H\" with \"H1\")"));
        }
        Ok(source)
    }

    /// The hypothesis that it starts from.
    pub(crate) fn hypothesis(&self) -> Option<&Label> {
        if let Head::Hypothesis(label) = &self.head { Some(label) } else { None }
    }

    /// The supplies among its steps, from position `from` on.
    fn supplies(&self, from: usize) -> Vec<&Supply> {
        let steps = self.steps[from..].iter();
        steps
            .filter_map(
                |step| if let Argument::Supply(supply) = step { Some(supply) } else { None },
            )
            .collect()
    }

    pub(crate) fn is_plain(&self) -> bool {
        self.steps.is_empty()
    }
}

fn specialize(parser: &mut dyn Cursor) -> Parsed {
    let expected =
        parser.error("a hypothesis of the proof mode").with_hint("for a lemma, use `iPoseProof`");
    let source = Source::read(parser)?;
    let name = source.hypothesis().cloned().ok_or(expected)?;
    let intuitionistic = parser.eat("as") && parser.expect("#").map(|()| true)?;
    in_proof_mode(move |p, goal| {
        let (place, _) = moves::lookup(p, &goal, &name)?;
        let (mut held, premises) = hold(p, &goal, &source, true, intuitionistic)?;
        // The result takes the place of the hypothesis, if that is still there.
        if let Some(found) = p.sequent(&held.goal)?.find(place.name) {
            let old = moves::take(p, &held.goal, found, false)?;
            held.goal = moves::drop_held(p, old)?;
        }
        let held = if intuitionistic { destruct::intuitionistic(p, held)? } else { held };
        let goal = moves::put(p, held, place)?;
        Ok([p.settle(premises)?, vec![goal]].concat())
    })
}

fn assert(parser: &mut dyn Cursor) -> Parsed {
    let expr = parser.expr(level::TERM)?;
    let given = parser.eat("with").then(|| supplies(parser)).transpose()?;
    let binding = Binding::read(parser, "as")?;
    let by = by_clause(parser)?;
    in_proof_mode(move |p, goal| {
        let prop = p.term(&goal.context, &expr, Some(emp().ty()))?;
        let unspent = binding.pattern.is_intuitionistic();
        let whole =
            unspent && moves::ask::<1>(p, &goal, library::IntoIntuitionistic, &[prop])?.is_some();
        let default = [Supply::Goal(Premise::bare(if whole {
            PremiseKind::Intuitionistic
        } else {
            PremiseKind::Spatial
        }))];
        let work = |p: &mut Prover, goal: &Goal| {
            hold_supplied(p, goal, prop, given.as_deref().unwrap_or(&default))
        };
        let kept = if unspent && given.is_some() { hold_unspent(p, &goal, work)? } else { None };
        let (held, mut premises) = kept.map_or_else(|| work(p, &goal), Ok)?;
        if let Some(by) = &by {
            premises.drain(..).try_for_each(|goal| by.solve(p, goal))?;
        }
        Ok([premises, destruct::bind(p, held, &binding)?].concat())
    })
}

/// Holds `prop`, which is proved as `supplies` say.
pub(crate) fn hold_supplied(
    p: &mut Prover,
    goal: &Goal,
    prop: Term,
    supplies: &[Supply],
) -> Result<(Held, Premises)> {
    let identity = p.lemma(library::wand_same, &[prop], &[])?;
    let mut held = moves::push(p, goal, wand(prop, prop)?, identity)?;
    let mut premises = Vec::new();
    for next in supplies {
        held = supply(p, held, next, &mut premises)?;
    }
    Ok((held, premises))
}

/// Holds what a term proves. With `keep`, a plain intuitionistic hypothesis also stays. With
/// `unspent`, so do all hypotheses that it uses, if the result is affine and persistent.
pub fn hold(
    p: &mut Prover,
    goal: &Goal,
    source: &Source,
    keep: bool,
    unspent: bool,
) -> Result<(Held, Premises)> {
    let work = |p: &mut Prover, goal: &Goal| {
        let (mut held, mut premises) = match &source.head {
            Head::Hypothesis(label) => {
                (moves::take_named(p, goal, label, keep || !source.is_plain())?, Vec::new())
            }
            Head::Lemma(expr) => hold_lemma(p, goal, expr)?,
        };
        for (at, step) in source.steps.iter().enumerate() {
            held = match step {
                Argument::Value(expr) => instantiate(p, held, expr, &mut premises)
                    .map_err(|failure| failure.at(expr.span))?,
                Argument::Supply(next) => {
                    let held = (p.given::<Programs>()?.aim_at_source)(
                        p,
                        held,
                        &source.supplies(at),
                        &mut premises,
                    )?;
                    supply(p, held, next, &mut premises)?
                }
            };
        }
        Ok((held, premises))
    };
    let supplied = source.steps.iter().any(|step| matches!(step, Argument::Supply(_)));
    // A linear wand is used up in any case: otherwise it would be left over.
    let linear = match source.hypothesis().map(|label| moves::lookup(p, goal, label)).transpose()? {
        Some((leaf, false)) if unspent && supplied => {
            moves::property(p, goal, library::Affine, leaf.prop)?.is_none()
        }
        _ => false,
    };
    let free = unspent && supplied && !linear;
    let kept = if free { hold_unspent(p, goal, work)? } else { None };
    kept.map_or_else(|| work(p, goal), Ok)
}

/// Holds what `work` holds, without using up any hypothesis, if that is affine and persistent.
pub(crate) fn hold_unspent(
    p: &mut Prover,
    goal: &Goal,
    work: impl FnOnce(&mut Prover, &Goal) -> Result<(Held, Premises)>,
) -> Result<Option<(Held, Premises)>> {
    p.attempt(|p| {
        let unknown = p.meta(Name::new("P"), emp().ty());
        let spatial = p.sequent(goal)?.spatial;
        let side =
            moves::beside(p, goal, spatial, sep(boxed(unknown)?, connectives().truth.generic())?)?;
        let (held, premises) = work(p, &side)?;
        let origin = held.origin;
        let held = destruct::intuitionistic(p, held)?;
        if !p.unify(unknown, held.prop)? {
            return Err(Failure::new("the result depends on a new variable"));
        }
        moves::finish_by(p, &held.goal, library::tac_kept, &[held.prop], &[])?;
        Ok((Held { origin, ..moves::keep(p, goal, held.prop, side.hole)? }, premises))
    })
}

fn hold_lemma(p: &mut Prover, goal: &Goal, expr: &Expr) -> Result<(Held, Premises)> {
    if let Some(name) = expr.as_ident().filter(|name| {
        !p.is_proof(&goal.context, expr)
            && p.sequent(goal).is_ok_and(|s| s.find(name.name.as_str()).is_some())
    }) {
        return Err(Failure::new(format!("`{}` is a hypothesis of the proof mode", name.name))
            .hint(format!("write \"{}\"", name.name))
            .at(name.span));
    }
    let applied = p.proof(&goal.context, expr)?;
    hold_fact(p, goal, applied).map_err(|failure| failure.at(expr.span))
}

/// Holds the assertion that a fact says is valid.
pub fn hold_fact(p: &mut Prover, goal: &Goal, mut applied: Applied) -> Result<(Held, Premises)> {
    let c = connectives();
    loop {
        applied = p.open_all(&goal.context, applied)?;
        let known = applied.known;
        let equivalence = known.prop.as_eq().filter(|(left, _)| left.ty() == emp().ty());
        let (prop, valid) = match (known.prop.args_of(c.entails), equivalence) {
            (Some([left, right]), _) if left == emp() => (right, known.proof),
            (Some([left, right]), _) => (
                wand(left, right)?,
                p.lemma(library::valid_entails, &[left, right], &[known.proof])?,
            ),
            (_, Some((left, right))) => (
                make(c.and, &[wand(left, right)?, wand(right, left)?])?,
                p.lemma(library::valid_equiv, &[left, right], &[known.proof])?,
            ),
            _ => match p.unfold_known(known)? {
                Some(unfolded) => {
                    applied.known = unfolded;
                    continue;
                }
                None => (
                    make(c.pure, &[known.prop])?,
                    p.lemma(library::valid_pure, &[known.prop], &[known.proof])?,
                ),
            },
        };
        return Ok((moves::push(p, goal, prop, valid)?, applied.premises));
    }
}

/// `$! expr`: a value for a `∀`, or a proof for a pure premise.
fn instantiate(p: &mut Prover, held: Held, expr: &Expr, premises: &mut Premises) -> Result<Held> {
    let context = held.goal.context.clone();
    if p.is_proof(&context, expr) {
        let mut pure = Vec::new();
        let held = supply(p, held, &Supply::Goal(Premise::bare(PremiseKind::Pure)), &mut pure)?;
        for goal in pure {
            let proof = p.proof(&context, expr)?;
            premises.extend(p.exact(&goal, proof)?);
        }
        return Ok(held);
    }
    let Some(([body], all)) = moves::ask(p, &held.goal, library::IntoForall, &[held.prop])? else {
        return Err(p.failure(format!("{} is no ∀", held.described()), &[held.prop]));
    };
    let value = p.term(&context, expr, Some(binder_of(body)?.1))?;
    let body = p.resolve(body)?;
    let entails = p.lemma(library::forall_at, &[held.prop, body, value], &[all])?;
    moves::weaken_within(p, held, body.app(value)?, entails)
}

/// The premise and the conclusion of what is held, with `resource ⊢ premise -∗ conclusion`.
/// If the premise is `given`, it is that.
pub fn as_wand(
    p: &mut Prover,
    held: &Held,
    given: Option<Term>,
) -> Result<Option<([Term; 2], Pf)>> {
    let resource = p.resolve(held.resource()?)?;
    if let Some([premise, conclusion]) = resource
        .args_of(connectives().wand)
        .filter(|[premise, _]| given.is_none_or(|given| given == *premise))
    {
        return Ok(Some(([premise, conclusion], p.lemma(library::same, &[resource], &[])?)));
    }
    Ok(match given {
        Some(given) => moves::ask(p, &held.goal, library::IntoWand, &[resource, given])?
            .map(|([conclusion], proof)| ([given, conclusion], proof)),
        None => moves::ask(p, &held.goal, library::IntoWand, &[resource])?,
    })
}

fn feed(
    p: &mut Prover,
    held: &Held,
    argument: Held,
    conclusion: Term,
    is_wand: Pf,
) -> Result<Held> {
    let entails = p.lemma(
        library::pair_wand,
        &[held.resource()?, argument.resource()?, conclusion],
        &[is_wand],
    )?;
    moves::merge(p, held, argument, p.resolve(conclusion)?, entails)
}

/// Supplies the first premise of what is held.
pub fn supply(p: &mut Prover, held: Held, given: &Supply, premises: &mut Premises) -> Result<Held> {
    let no_wand = |p: &Prover| {
        p.failure(format!("{} has no premise left to supply", held.described()), &[held.prop])
    };
    match given {
        Supply::Hypothesis(label, inner) => {
            let mut argument = moves::take_named(p, &held.goal, label, true)?;
            for next in inner {
                argument = deep(|| supply(p, argument, next, premises))?;
            }
            if let Some(([_, conclusion], is_wand)) = as_wand(p, &held, Some(argument.resource()?))?
            {
                return feed(p, &held, argument, conclusion, is_wand);
            }
            let ([premise, _], _) = as_wand(p, &held, None)?.ok_or_else(|| no_wand(p))?;
            Err(p
                .failure(
                    format!("{} is not the premise {{}}", argument.described()),
                    &[argument.prop, premise],
                )
                .at(label.span))
        }
        Supply::Goal(how) => {
            let ([premise, conclusion], is_wand) =
                as_wand(p, &held, None)?.ok_or_else(|| no_wand(p))?;
            let (argument, goals) = prove_premise(p, &held, premise, how)?;
            premises.extend(if how.done {
                p.each(goals, |p, goal| pure::done(p, goal).map(|()| Vec::new()))?
            } else {
                goals
            });
            let is_wand = if argument.intuitionistic {
                let fits = gives_premise(p, &argument, premise)?;
                let terms = [held.resource()?, premise, argument.resource()?, conclusion];
                p.lemma(library::wand_premise, &terms, &[is_wand, fits])?
            } else {
                is_wand
            };
            feed(p, &held, argument, conclusion, is_wand)
        }
    }
}

/// Proves that an intuitionistic `argument` entails `premise`.
fn gives_premise(p: &mut Prover, argument: &Held, premise: Term) -> Result<Pf> {
    if argument.prop == premise {
        return p.lemma(library::box_elim, &[premise], &[]);
    }
    let inputs = [argument.resource()?, premise];
    let found = moves::ask::<0>(p, &argument.goal, library::FromAssumption, &inputs)?;
    let missing = || p.failure("{} does not give the premise {}", &[argument.prop, premise]);
    Ok(found.ok_or_else(missing)?.1)
}

/// Whether what is held is intuitionistic, and its premise is to get no spatial hypothesis.
fn stays_intuitionistic(p: &Prover, held: &Held, how: &Premise) -> Result<bool> {
    let named = how.names.iter().map(|(_, label)| label);
    Ok(p.edition().keeps_results_intuitionistic()
        && held.intuitionistic
        && !how.negated
        && !how.framed
        && split::spatial_leaves(p, &held.goal, named)?.is_empty())
}

/// Holds `premise`, and gives the goals that are left of proving it.
fn prove_premise(
    p: &mut Prover,
    consumer: &Held,
    premise: Term,
    how: &Premise,
) -> Result<(Held, Premises)> {
    let goal = &consumer.goal;
    let rest = p.sequent(goal)?.conclusion;
    let framed: Vec<Selector> = how
        .names
        .iter()
        .filter(|(frame, _)| *frame)
        .map(|(_, label)| Selector::Name(label.clone()))
        .collect();
    let mut wanted = premise;
    let mut goal = goal.clone();
    match how.kind {
        PremiseKind::Pure => {
            let ([fact], pure) = moves::ask(p, &goal, library::FromPure, &[premise])?
                .ok_or_else(|| p.failure("the premise {} is not pure", &[premise]))?;
            let side = p.subgoal(&goal.context, fact);
            let valid = p.lemma(library::valid_from_pure, &[premise, fact], &[pure, side.hole])?;
            return Ok((moves::push(p, &goal, premise, valid)?, vec![side]));
        }
        PremiseKind::Intuitionistic => {
            let found = moves::without_spending(p, &goal, premise)?;
            let (side, core, proof) = found.ok_or_else(|| {
                p.failure("the premise {} is not both affine and persistent", &[premise])
            })?;
            let goals = if how.framed {
                frame::frame_completely(p, side).map(|()| Vec::new())?
            } else {
                frame::frame_selection(p, side, &framed)?
            };
            return Ok((moves::keep(p, &goal, core, proof)?, goals));
        }
        PremiseKind::Modal => {
            let found = moves::ask(p, &goal, library::AddModal, &[premise, rest])?;
            let ([modal], adds) = found
                .ok_or_else(|| Failure::new("the goal has no modality to put on the premise"))?;
            wanted = modal;
            goal = moves::strengthen(p, &goal, sep(modal, wand(premise, rest)?)?, adds)?;
        }
        PremiseKind::Spatial if stays_intuitionistic(p, consumer, how)? => {
            let (held, side) = moves::without_spatial(p, &goal, premise)?;
            let left = if framed.is_empty() {
                vec![side]
            } else {
                frame::frame_selection(p, side, &framed)?
            };
            return Ok((held, left));
        }
        PremiseKind::Spatial => {
            let applies = p.lemma(library::modus_ponens, &[premise, rest], &[])?;
            goal = moves::strengthen(p, &goal, sep(premise, wand(premise, rest)?)?, applies)?;
        }
    }
    let held = |goal| Held { goal, prop: premise, intuitionistic: false, origin: None, rest };
    if how.framed {
        return Ok((held(frame::frame_left(p, goal)?), Vec::new()));
    }
    let named =
        how.names.iter().filter(|(frame, _)| !(*frame && how.negated)).map(|(_, label)| label);
    let chosen: Vec<Leaf> = split::spatial_leaves(p, &goal, named)?;
    let [side, main] =
        split::split_sep(p, &goal, [wanted, wand(premise, rest)?], None, &chosen, how.negated)?;
    Ok((
        held(main),
        if framed.is_empty() { vec![side] } else { frame::frame_selection(p, side, &framed)? },
    ))
}
