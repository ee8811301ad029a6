//! What a goal asks: its entailments, and what its hypotheses and the instances say of the names.

use irisrs_kernel::budget::{self, deep};
use irisrs_kernel::{Term, Theorem, builtin};
use irisrs_model::counter::Entailment;
use irisrs_prover::{
    Constant, Context, Goal, Hyp, Known, Pf, Prover, Result, Step, Transparency, connectives,
    head_const, is_bookkeeping, right_side, transitive, unfold_head,
};
use irisrs_pure as pure;

use super::read::Reader;
use crate::library;

/// The classes that are looked up for each name.
const CLASSES: [Constant; 3] = [library::Affine, library::Persistent, library::Timeless];

/// The other classes whose definitions are entailments.
const OTHER_CLASSES: [Constant; 2] = [library::Absorbing, library::ATimeless];

/// The steps that computing a pure fact may take.
const COMPUTATION: u64 = 20_000;

pub(super) struct Question {
    pub reader: Reader,
    /// The goals that together prove the original one: two if it is an equivalence.
    pub goals: Vec<(Goal, Entailment)>,
    /// The hypotheses that are entailments.
    pub given: Vec<(Entailment, Pf)>,
    /// For each name.
    pub knowledge: Vec<Knowledge>,
    /// The other hypotheses, except those that `knowledge` does full justice to.
    pub others: Vec<Hyp>,
    pub context: Context,
}

/// What is known of a name.
#[derive(Clone, Copy)]
pub(super) enum Knowledge {
    /// Whether it is affine, persistent and timeless.
    Classes([Option<Pf>; 3]),
    /// It is a pure fact, which equals `emp` or else `False`. Tells whether it has computed.
    Fact { holds: bool, equation: Pf, computed: bool },
}

/// Reads a goal, unless it is no entailment.
pub(super) fn question(p: &mut Prover, goal: Goal) -> Result<Option<Question>> {
    let Some(goals) = entailments(p, goal)? else { return Ok(None) };
    let mut reader = Reader::default();
    let context = goals[0].context.clone();
    let mut read = Vec::new();
    for goal in goals {
        read.extend(reader.entailment(goal.target)?.map(|sides| (goal, sides)));
    }
    let mut given = Vec::new();
    let mut others = Vec::new();
    for hyp in context.hyps() {
        let known = Known { prop: p.resolve(hyp.known.prop)?, ..hyp.known };
        let of_variable = |args: Vec<Term>| args.iter().all(|&arg| context.as_local(arg).is_some());
        if CLASSES.iter().any(|class| class.is_head_of(known.prop))
            && of_variable(known.prop.spine().1)
        {
            continue;
        }
        let before = given.len();
        for known in assumed_entailments(p, known)? {
            given.extend(reader.entailment(known.prop)?.map(|sides| (sides, known.proof)));
        }
        if given.len() == before {
            others.push(Hyp { known, ..hyp });
        }
    }
    let knowledge = reader.names.iter().map(|&name| knowledge(p, &context, name, &mut others));
    let knowledge = knowledge.collect::<Result<_>>()?;
    Ok(Some(Question { reader, goals: read, given, knowledge, others, context }))
}

/// Reduces a goal to plain entailments.
fn entailments(p: &mut Prover, mut goal: Goal) -> Result<Option<Vec<Goal>>> {
    let entails = connectives().entails;
    loop {
        goal = p.refresh(goal)?;
        goal = pure::intro_all(p, goal, true)?;
        if goal.target.args_of::<2>(entails).is_some() {
            return Ok(Some(vec![goal]));
        }
        if let Some((left, right)) = equivalence(goal.target) {
            let forth = p.subgoal(&goal.context, entails.apply(&[left, right])?);
            let back = p.subgoal(&goal.context, entails.apply(&[right, left])?);
            let proof = p.lemma(library::equiv_intro, &[left, right], &[forth.hole, back.hole])?;
            p.close(&goal, proof);
            return Ok(Some(vec![forth, back]));
        }
        let equation = match head_const(goal.target) {
            Some(head) if is_bookkeeping(head) => Some(without_bookkeeping(goal.target)?),
            _ if is_class(goal.target) => unfold_head(goal.target)?,
            _ => p.head_step(Transparency::All, goal.target)?,
        };
        let Some(equation) = equation else { return Ok(None) };
        goal = p.rewrite_target(&goal, equation)?;
    }
}

/// What a hypothesis comes to, if it is an entailment, an equivalence or a class.
fn assumed_entailments(p: &mut Prover, known: Known) -> Result<Vec<Known>> {
    if let Some((left, right)) = equivalence(known.prop) {
        let turned = p.step(Step::Symmetry(known.proof));
        let half = |(sides, equation): ([Term; 2], Pf)| {
            let prop = connectives().entails.apply(&sides)?;
            Ok(Known { prop, proof: p.lemma(library::dec_forth, &sides, &[equation])? })
        };
        return [([left, right], known.proof), ([right, left], turned)]
            .into_iter()
            .map(half)
            .collect();
    }
    let unfolded = if is_class(known.prop) { unfold_head(known.prop)? } else { None };
    Ok(vec![unfolded.map_or(known, |equation| p.rewrite_known(known, equation))])
}

/// Takes from `others` a hypothesis that settles a pure fact.
fn knowledge(
    p: &mut Prover,
    context: &Context,
    name: Term,
    others: &mut Vec<Hyp>,
) -> Result<Knowledge> {
    if let Some([fact]) = name.args_of(connectives().pure) {
        let denial = builtin().not.apply(&[fact])?;
        if let Some(at) = others.iter().position(|hyp| [fact, denial].contains(&hyp.known.prop)) {
            let known = others.remove(at).known;
            let lemma = if known.prop == fact { library::pure_True } else { library::pure_False };
            let equation = p.lemma(lemma, &[fact], &[known.proof])?;
            return Ok(Knowledge::Fact { holds: known.prop == fact, equation, computed: false });
        }
        if let Ok(Some((holds, value))) = budget::with(COMPUTATION, || p.evaluate(fact)) {
            let value = p.theorem(value).proof;
            let equation = p.lemma(
                if holds { library::dec_true } else { library::dec_false },
                &[fact],
                &[value],
            )?;
            return Ok(Knowledge::Fact { holds, equation, computed: true });
        }
    }
    let mut proofs = [None; 3];
    for (proof, class) in proofs.iter_mut().zip(CLASSES).filter(|_| !name.has_meta()) {
        *proof = p.instance(context, p.constant(class)?.apply(&[name])?)?;
    }
    Ok(Knowledge::Classes(proofs))
}

fn is_class(prop: Term) -> bool {
    CLASSES.iter().chain(&OTHER_CLASSES).any(|class| class.is_head_of(prop))
}

fn equivalence(prop: Term) -> Option<(Term, Term)> {
    prop.as_eq().filter(|(left, _)| left.ty() == builtin().iprop)
}

/// That a goal of the proof mode, or a part of one, equals what it stands for.
fn without_bookkeeping(term: Term) -> Result<Theorem> {
    if !head_const(term).is_some_and(is_bookkeeping) {
        return Ok(Theorem::refl(term)?);
    }
    let (head, args) = term.spine();
    let mut equation = Theorem::refl(head)?;
    for arg in args {
        equation = equation.congruence(&deep(|| without_bookkeeping(arg))?)?;
    }
    match unfold_head(right_side(&equation))? {
        Some(unfolded) => Ok(transitive(&equation, &unfolded)?),
        None => Ok(equation),
    }
}
