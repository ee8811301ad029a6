//! Backward reasoning: proving the goal by a fact, and then that fact's premises.

use std::cell::Cell;

use irisrs_kernel::{Name, Term, builtin};
use irisrs_prover::{
    Applied, Context, Cursor, Entry, Failure, Goal, Known, Outcome, Parsed, Prover, Result, Step,
    Transparency, connectives, head_const, occurs, run, sections,
};
use irisrs_syntax::{Expr, ExprKind, level};

use crate::patterns::{Pattern, pattern};
use crate::{application, auto, commas, context, library, patterns, ssreflect};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "apply",
        "`apply lemma`, `apply lemma in H`: reasons backwards, or forwards from H",
        |parser| read_apply(parser, false),
    ),
    Entry(
        "eapply",
        "as `apply`, and leaves what it cannot infer as unification variables",
        |parser| read_apply(parser, true),
    ),
    Entry("refine", "the same as `eapply`", |parser| read_apply(parser, true)),
    Entry("exact", "`exact (lemma x H)`: proves the goal by a fact", exact),
    Entry("eexact", "the same as `exact`", exact),
    Entry("assumption", "proves the goal by a hypothesis", read_assumption),
    Entry("eassumption", "the same as `assumption`", read_assumption),
];

/// A fact with its arguments, and those given after `with`.
#[derive(Clone)]
pub(crate) struct Use {
    pub(crate) head: Expr,
    pub(crate) args: Vec<Expr>,
    /// Values for the variables that unification leaves open.
    pub(crate) open: Vec<Expr>,
}

impl Use {
    pub(crate) fn read(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Use> {
        let head = application(parser)?;
        let mut args = Vec::new();
        if parser.eat("with") {
            while args.is_empty() || parser.starts_atom() {
                args.push(parser.expr(level::ATOM)?);
            }
        }
        let (args, open) =
            args.into_iter().partition(|arg| matches!(arg.kind, ExprKind::Named(..)));
        Ok(Use { head, args, open })
    }

    pub(crate) fn applied(&self, p: &mut Prover, context: &Context) -> Result<Applied> {
        p.proof_applied(context, &self.head, &self.args)
            .map_err(|failure| failure.at(self.head.span))
    }

    /// Applies the fact to `goal` first, and reads its overloaded arguments only then, such as an
    /// `∅` whose type nothing but the goal tells. Gives nothing if it has none, or does not fit.
    fn apply_before_reading(&self, p: &mut Prover, goal: &Goal) -> Result<Option<Vec<Goal>>> {
        let (fact, args) = self.head.spine();
        let is_postponed = |arg: &Expr| {
            matches!(arg.kind, ExprKind::Compound(_)) && !p.is_proof(&goal.context, arg)
        };
        let places: Vec<usize> = (0..args.len()).filter(|&at| is_postponed(&args[at])).collect();
        if places.is_empty() || !self.open.is_empty() || !p.edition().proves_more() {
            return Ok(None);
        }
        p.attempt(|p| {
            let first = p.next_meta();
            let (mut general, mut postponed) = ([args, &self.args].concat(), Vec::new());
            for &at in &places {
                let ty = p.store.types.fresh(false);
                let unknown = p.meta(Name::new("x"), ty);
                general[at] = Expr::value(args[at].span, Some(unknown), None);
                postponed.push((unknown, &args[at]));
            }
            let applied = p.proof_applied(&goal.context, fact, &general)?;
            let goals = apply(p, goal, applied)?;
            for (unknown, arg) in postponed {
                let unknown = p.resolve(unknown)?;
                let value = p.term(&goal.context, arg, Some(unknown.ty()))?;
                if !p.unify(unknown, value)? {
                    return Err(p.failure("the goal needs {}, not {}", &[unknown, value]));
                }
            }
            let open = undetermined(p, goal, &goals, first)?;
            self.instantiate(p, open, false)?;
            Ok(goals)
        })
    }

    /// Gives the values after `with` to the unification variables that are `open`.
    fn instantiate(
        &self,
        p: &mut Prover,
        open: Vec<(&Goal, Term)>,
        may_stay_open: bool,
    ) -> Result<()> {
        let mut values = self.open.iter();
        for (goal, meta) in open {
            match values.next() {
                Some(expr) => {
                    let value = p.term(&goal.context, expr, Some(meta.ty()))?;
                    p.unify(meta, value)?;
                }
                None if may_stay_open => break,
                None => {
                    let failure = p.failure("the goal does not determine {}", &[meta]);
                    return Err(failure.hint("give it as an argument, or use `eapply`"));
                }
            }
        }
        values.next().map_or(Ok(()), |extra| {
            Err(Failure::new("no variable is left for this value").at(extra.span))
        })
    }
}

/// Reads ssreflect's `/view/view: fact`, or else facts with commas between them.
fn read_uses(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Vec<Use>> {
    let plain = |head| Use { head, args: Vec::new(), open: Vec::new() };
    let mut uses: Vec<Use> = ssreflect::views(parser)?.into_iter().map(plain).collect();
    if uses.is_empty() || parser.eat(":") {
        uses.extend(commas(parser, Use::read)?);
    }
    Ok(uses)
}

/// Whether the tactic ends here, without a fact.
fn lacks_fact(parser: &dyn Cursor) -> bool {
    !parser.starts_atom()
        && !parser.at_word()
        && !["_", "/", ":", "->", "<-", "@", "λ"].iter().any(|token| parser.peek(token))
}

/// ssreflect's `apply` alone, which uses the first premise of the goal.
fn apply_top(p: &mut Prover, goal: Goal) -> Outcome {
    let goal = context::expose_product(p, &goal)?;
    let (goal, top) = context::intro_premise(p, &goal)?;
    apply(p, &goal, top.into())
}

fn read_apply(parser: &mut dyn Cursor, existential: bool) -> Parsed {
    if lacks_fact(parser) {
        return run(apply_top);
    }
    let has_colon = parser.eat(":");
    let is_ssreflect = has_colon || parser.peek("/");
    let clears = has_colon && !parser.peek("(") && parser.edition().follows_ssreflect();
    if parser.eat("_") {
        return run(|p, goal| auto::by_instance(p, &goal));
    }
    let direction = ["->", "<-"].into_iter().position(|arrow| parser.eat(arrow));
    let uses = read_uses(parser)?;
    let lemma = move |p: &mut Prover, context: &Context, used: &Use, direction: Option<usize>| {
        let mut applied = used.applied(p, context)?;
        if let Some(direction) = direction {
            applied = p.open_all(context, applied)?;
            let half = halves(p, applied.known)?.get(direction).copied();
            applied.known =
                half.ok_or_else(|| p.failure("{} is no equivalence", &[applied.known.prop]))?;
        }
        Ok::<_, Failure>(applied)
    };
    if !parser.eat("in") {
        return run(move |p, goal| {
            let mut goals = vec![goal];
            let mut later = Vec::new();
            for used in &uses {
                let Some(goal) = goals.pop() else {
                    return Err(Failure::new("no goal is left for this").at(used.head.span));
                };
                later.append(&mut goals);
                let fitted = Cell::new(false);
                let towards = |p: &mut Prover, direction, existential| {
                    let first = p.next_meta();
                    let applied = lemma(p, &goal.context, used, direction)?;
                    let goals = apply(p, &goal, applied)?;
                    fitted.set(true);
                    used.instantiate(p, undetermined(p, &goal, &goals, first)?, existential)?;
                    Ok(goals)
                };
                goals = match p.atomically(|p| towards(p, direction, existential)) {
                    // The right side of an equivalence may fit too, but say too little.
                    Err(failure) if fitted.get() && direction.is_none() && !failure.is_fatal() => {
                        match p.attempt(|p| towards(p, Some(1), existential))? {
                            None if is_ssreflect => towards(p, None, true)?,
                            goals => goals.ok_or(failure)?,
                        }
                    }
                    Err(failure) if direction.is_none() && !failure.is_fatal() => {
                        used.apply_before_reading(p, &goal)?.ok_or(failure)?
                    }
                    result => result?,
                };
            }
            let mut goals = [later, goals].concat();
            if let Some(name) = uses[0].head.as_ident().filter(|_| clears) {
                goals.iter_mut().for_each(|goal| goal.context.remove(name.name));
            }
            p.settle(goals)
        });
    }
    let hyps = commas(parser, |parser| {
        Ok((parser.ident()?, parser.eat("as").then(|| pattern(parser)).transpose()?))
    })?;
    run(move |p, goal| {
        let mut goals = vec![goal];
        let mut premises = Vec::new();
        for (name, pattern) in &hyps {
            goals = p.each(goals, |p, mut goal| {
                let mut known = p.hyp(&goal, *name)?.known;
                for used in &uses {
                    let first = p.next_meta();
                    let applied = lemma(p, &goal.context, used, direction)?;
                    let result = apply_to(p, &goal.context, applied, known)?;
                    known = result.known;
                    let all =
                        [&[Goal { target: known.prop, ..goal.clone() }], &result.premises[..]]
                            .concat();
                    used.instantiate(p, open_metas(p, &all, first)?, true)?;
                    premises.extend(result.premises);
                }
                goal.context.set_hyp(name.name, known);
                let Some(pattern): &Option<Pattern> = pattern else { return Ok(vec![goal]) };
                goal.context.remove(name.name);
                patterns::use_pattern(p, goal, known, pattern, None)
            })?;
        }
        Ok([goals, p.settle(premises)?].concat())
    })
}

/// ssreflect's `exact: fact` is also `by apply: fact`.
fn exact(parser: &mut dyn Cursor) -> Parsed {
    if !lacks_fact(parser) && !parser.peek(":") && !parser.peek("/") {
        return plain_exact(parser);
    }
    let start = parser.mark();
    let plain = parser.eat(":").then(|| plain_exact(parser)).transpose()?;
    parser.rewind(start);
    let apply = read_apply(parser, true)?;
    run(move |p, goal| {
        if let Some(plain) = &plain
            && p.proves(&goal, |p, goal| plain.run(p, goal))?
        {
            return Ok(Vec::new());
        }
        let premises = apply.run(p, goal)?;
        p.each(premises, |p, goal| auto::done(p, goal).map(|()| Vec::new()))
    })
}

pub(crate) fn plain_exact(parser: &mut dyn Cursor) -> Parsed {
    if parser.eat("_") {
        return run(|p, goal| auto::by_instance(p, &goal));
    }
    let expr = application(parser)?;
    run(move |p, goal| {
        let applied = p.proof(&goal.context, &expr)?;
        let premises = p.exact(&goal, applied)?;
        match p.settle(premises)?.first() {
            Some(left) => Err(p.unsolved(left)),
            None => Ok(Vec::new()),
        }
    })
}

fn read_assumption(_: &mut dyn Cursor) -> Parsed {
    run(|p, goal| match assumption(p, &goal)? {
        true => Ok(Vec::new()),
        false => Err(p.failure("no hypothesis proves {}", &[goal.target])),
    })
}

fn leading_foralls(prop: Term) -> usize {
    let inside = |prop: &Term| match prop.as_forall()?.view() {
        irisrs_kernel::View::Lam(_, _, body) => Some(body),
        _ => Some(builtin().truth.generic()),
    };
    std::iter::successors(Some(prop), inside).count() - 1
}

/// Proves the goal by a hypothesis, if one fits.
pub fn assumption(p: &mut Prover, goal: &Goal) -> Result<bool> {
    irisrs_kernel::budget::spend(goal.context.size() as u64 / 16)?;
    for transparency in [Transparency::None, Transparency::All] {
        for hyp in goal.context.hyps().rev() {
            let prop = hyp.known.prop;
            let target = goal.target;
            let is_settled = !prop.has_meta() && !target.has_meta();
            if transparency == Transparency::None && is_settled && prop != target {
                continue;
            }
            if p.unify_with(transparency, prop, target)? {
                p.close(goal, hyp.known.proof);
                return Ok(true);
            }
        }
    }
    Ok(false)
}

/// The unification variables from `first` on that `goals` still have, oldest first.
pub(crate) fn open_metas<'g>(
    p: &Prover,
    goals: &'g [Goal],
    first: u32,
) -> Result<Vec<(&'g Goal, Term)>> {
    let index = |term: Term| {
        term.as_var().filter(|var| var.meta && var.index >= first).map(|var| var.index)
    };
    let mut metas = Vec::new();
    for goal in goals {
        let parts = p.resolve(goal.target)?.subterms(Term::has_meta);
        metas.extend(parts.filter(|&part| index(part).is_some()).map(|meta| (goal, meta)));
    }
    metas.sort_by_key(|&(_, meta)| index(meta));
    metas.dedup_by_key(|(_, meta)| *meta);
    Ok(metas)
}

/// As [`open_metas`], without those that have become part of a unification variable
/// of `goal`, which something else is to determine.
pub(crate) fn undetermined<'g>(
    p: &Prover,
    goal: &Goal,
    premises: &'g [Goal],
    first: u32,
) -> Result<Vec<(&'g Goal, Term)>> {
    let mut metas = open_metas(p, premises, first)?;
    if !metas.is_empty() {
        let target = p.resolve(goal.target)?;
        metas.retain(|&(_, meta)| !occurs(meta, target));
    }
    Ok(metas)
}

/// The two halves of a conjunction, or the two directions of an equivalence.
pub(crate) fn halves(p: &mut Prover, known: Known) -> Result<Vec<Known>> {
    let Some(known) = as_conjunction(p, known)? else { return Ok(Vec::new()) };
    let Some(parts) = known.prop.args_of::<2>(builtin().and) else { return Ok(Vec::new()) };
    let half = |(lemma, prop)| Ok(Known { prop, proof: p.lemma(lemma, &parts, &[known.proof])? });
    [library::proj1, library::proj2].into_iter().zip(parts).map(half).collect()
}

/// A conjunction as it is, and an equivalence as the conjunction of its directions.
pub(crate) fn as_conjunction(p: &mut Prover, known: Known) -> Result<Option<Known>> {
    let k = builtin();
    let Some((a, b)) = known.prop.as_eq() else {
        return Ok(known.prop.args_of::<2>(k.and).map(|_| known));
    };
    let (lemma, relation) = match a.ty() {
        ty if ty == k.prop => (library::iff_and, k.implies),
        ty if ty == k.iprop => (library::equiv_entails, connectives().entails),
        _ => return Ok(None),
    };
    let prop = k.and.apply(&[relation.apply(&[a, b])?, relation.apply(&[b, a])?])?;
    Ok(Some(Known { prop, proof: p.lemma(lemma, &[a, b], &[known.proof])? }))
}

/// Which end of a fact is to fit.
#[derive(Clone, Copy)]
enum End {
    /// Its conclusion, with this goal.
    Conclusion(Term),
    /// A premise, with this fact.
    Premise(Term),
}

impl End {
    /// Whether `right → left` is to be tried before `left → right`. A side that would fit anything
    /// comes last, and so does one that fits only once it is unfolded.
    fn prefers_backwards(self, left: Term, right: Term) -> bool {
        let (given, usual, other) = match self {
            End::Conclusion(goal) => (goal, right, left),
            End::Premise(fact) => (fact, left, right),
        };
        let looks_alike = |side: Term| head_const(side) == head_const(given);
        Prover::is_flexible(usual) || (looks_alike(other) && !looks_alike(usual))
    }
}

/// Walks along a fact, past its variables and premises, into its definitions and into either
/// half of it, until `fits` succeeds.
fn find_fit<T>(
    p: &mut Prover,
    context: &Context,
    mut applied: Applied,
    end: End,
    fits: &impl Fn(&mut Prover, &Applied) -> Result<Option<T>>,
) -> Result<Option<T>> {
    let kept = if let End::Conclusion(goal) = end { leading_foralls(goal) } else { 0 };
    loop {
        applied.known.prop = p.resolve(applied.known.prop)?;
        if let Some(result) = p.search(|p| fits(p, &applied))? {
            return Ok(Some(result));
        }
        let spare = leading_foralls(applied.known.prop).saturating_sub(kept);
        if kept > 0 && spare > 0 {
            applied.known = p.open_foralls(applied.known, spare)?;
            continue;
        }
        if p.open_next(context, &mut applied)? {
            continue;
        }
        // The halves of `?P ↔ ?Q` would fit anything, and say nothing.
        let vacuous = applied
            .known
            .prop
            .as_eq()
            .is_some_and(|(a, b)| Prover::is_flexible(a) && Prover::is_flexible(b));
        let mut parts = if vacuous { Vec::new() } else { halves(p, applied.known)? };
        if let Some((left, right)) = applied.known.prop.as_eq()
            && end.prefers_backwards(left, right)
            && p.edition().chooses_as_coq()
        {
            parts.reverse();
        }
        if let Some(equation) = p.abbreviation(applied.known.prop)? {
            parts.push(p.rewrite_known(applied.known, equation));
        }
        for known in parts {
            let half = Applied { known, premises: applied.premises.clone() };
            if let Some(result) = p.search(|p| find_fit(p, context, half, end, fits))? {
                return Ok(Some(result));
            }
        }
        let Some(unfolded) = p.unfold_known(applied.known)? else { return Ok(None) };
        applied.known = unfolded;
    }
}

/// Proves `goal` by a fact, and gives the premises that instances do not settle.
pub fn apply(p: &mut Prover, goal: &Goal, applied: Applied) -> Outcome {
    let stated = applied.known.prop;
    let fits = |p: &mut Prover, applied: &Applied| {
        let proof = p.fit_statement(applied.known, goal.target)?;
        Ok(proof.map(|proof| (proof, applied.premises.clone())))
    };
    let end = End::Conclusion(goal.target);
    let Some((proof, premises)) = p.search(|p| find_fit(p, &goal.context, applied, end, &fits))?
    else {
        let shown = sections(p.resolve(goal.target)?);
        let failure = p.failure(
            "{} does not conclude {}",
            &[stated, shown.as_ref().map_or(goal.target, |s| s.1)],
        );
        return Err(if shown.is_some() {
            failure.hint("in the proof mode, use `iApply`")
        } else {
            failure
        });
    };
    p.close(goal, proof);
    p.settle(premises)
}

/// What a fact concludes when `known` is one of its premises.
pub(crate) fn apply_to(
    p: &mut Prover,
    context: &Context,
    applied: Applied,
    known: Known,
) -> Result<Applied> {
    let mut result = apply_to_first(p, context, applied, known)?;
    while result.known.prop.as_implies().is_some() && p.open_next(context, &mut result)? {}
    Ok(result)
}

/// As [`apply_to`], and the premises after that one stay in what it says.
pub(crate) fn apply_to_first(
    p: &mut Prover,
    context: &Context,
    applied: Applied,
    known: Known,
) -> Result<Applied> {
    let stated = applied.known.prop;
    let fits = |p: &mut Prover, applied: &Applied| {
        let Some((premise, prop)) = applied.known.prop.as_implies() else { return Ok(None) };
        if !p.unify(premise, known.prop)? {
            return Ok(None);
        }
        let proof = p.step(Step::ImpliesElim(applied.known.proof, known.proof));
        let known = Known { prop: p.resolve(prop)?, proof };
        Ok(Some(Applied { known, premises: applied.premises.clone() }))
    };
    let found = p.search(|p| find_fit(p, context, applied, End::Premise(known.prop), &fits))?;
    found.ok_or_else(|| p.failure("no premise of {} matches {}", &[stated, known.prop]))
}
