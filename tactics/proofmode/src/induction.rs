//! Löb induction, and induction on terms and derivations, with the hypotheses as assertions.

use irisrs_kernel::{Name, Term, Var};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Known, Outcome, Parsed, Prover, Result, Sequent, Step, boxed,
    conclusion_of, connectives, leaves, make, occurs, open_binder, wand,
};
use irisrs_pure as pure;
use irisrs_pure::Elimination;
use irisrs_syntax::{Ident, Span, level};

use crate::context::{Item, names_and_selection};
use crate::moves::Held;
use crate::patterns::{Label, Selector, label};
use crate::{context, in_proof_mode, library, moves};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("iLöb", "`iLöb as \"IH\" forall (x) \"H\"`: assumes the goal, one step later", read_lob),
    Entry("iLob", "`iLöb`, in ASCII", read_lob),
    Entry(
        "iInduction",
        "`iInduction n as [| n] \"IH\" forall (x) \"H\"`: induction in the proof mode",
        induction,
    ),
];

/// `forall (x y) "H"`: what is to be arbitrary in the induction hypothesis.
struct General(Vec<Ident>, Vec<Selector>);

impl General {
    fn read(parser: &mut dyn Cursor) -> irisrs_syntax::Result<General> {
        let (names, selection) =
            if parser.eat("∀") { names_and_selection(parser)? } else { Default::default() };
        Ok(General(names, selection))
    }

    /// What must be reverted: the variables, whatever mentions them or `subjects`, the selection,
    /// and the spatial context. The pure hypothesis `except` stays.
    fn items(
        &self,
        p: &Prover,
        goal: &Goal,
        subjects: &[Term],
        except: Option<Name>,
    ) -> Result<Vec<Item>> {
        let mut items = context::pure_items(p, goal, &self.0)?;
        let vars = items.iter().filter_map(|item| {
            if let Item::Var(var) = item { Some(Term::var(*var)) } else { None }
        });
        let terms: Vec<Term> = vars.chain(subjects.iter().copied()).collect();
        let depends = |prop: Term| terms.iter().any(|&term| occurs(term, prop));
        let pure = p
            .hyps(goal)?
            .into_iter()
            .rev()
            .filter(|hyp| Some(hyp.name) != except && depends(hyp.known.prop))
            .map(Item::Pure);
        let boxes =
            leaves(p.sequent(goal)?.intuitionistic).into_iter().filter(|leaf| depends(leaf.prop));
        let chosen = context::select(p, goal, &self.1)?
            .into_iter()
            .chain(boxes.map(|leaf| Item::Assertion(leaf, true)));
        for item in pure.chain(chosen).chain(context::select(p, goal, &[Selector::Spatial])?) {
            if !items.iter().any(|other| other.same(item)) {
                items.push(item);
            }
        }
        Ok(items)
    }
}

fn read_lob(parser: &mut dyn Cursor) -> Parsed {
    parser.expect("as")?;
    let name = label(parser)?;
    let general = General::read(parser)?;
    in_proof_mode(move |p, goal| assume_later(p, goal, &name, &general))
}

/// `iLöb as name forall (general)`.
pub fn lob(p: &mut Prover, goal: Goal, name: &str, general: &[Var]) -> Outcome {
    let span = Span::default();
    let general = general.iter().map(|var| Ident { name: var.name, span }).collect();
    let name = Label { name: name.to_owned(), span };
    assume_later(p, goal, &name, &General(general, Vec::new())).map_err(Failure::unplaced)
}

fn assume_later(p: &mut Prover, goal: Goal, name: &Label, general: &General) -> Outcome {
    let items = general.items(p, &goal, &[], None)?;
    let goal = context::revert_items(p, goal, &items)?;
    let sequent = p.sequent(&goal)?;
    let prop = make(connectives().later, &[sequent.conclusion])?;
    let rest = sequent.conclusion;
    let target = moves::target_of(p, Sequent { conclusion: wand(boxed(prop)?, rest)?, ..sequent })?;
    let goal = p.reduce(&goal, target, |p, step| {
        p.lemma(library::tac_lob, &[sequent.intuitionistic, rest], &[step])
    })?;
    let held = Held { goal, prop, intuitionistic: true, origin: None, rest };
    let goal = moves::put_named(p, held, &name.name).map_err(|failure| failure.at(name.span))?;
    context::restore_items(p, goal, &items)
}

fn induction(parser: &mut dyn Cursor) -> Parsed {
    // A string after the subject is the name of the hypothesis, and no argument.
    let subject = parser.expr(level::ATOM)?;
    let mut branches = pure::branches(parser)?;
    let name = parser.at_string().then(|| label(parser)).transpose()?;
    let using = parser.eat("using").then(|| parser.expr(level::ATOM)).transpose()?;
    let name = if parser.at_string() { Some(label(parser)?) } else { name };
    let general = General::read(parser)?;
    branches.may_skip_hypotheses = name.is_some();
    in_proof_mode(move |p, goal| {
        let derivation = subject.as_ident().and_then(|name| goal.context.hyp(name.name));
        let subjects = match derivation {
            Some(hyp) => indices(p.resolve(hyp.known.prop)?),
            None if p.is_proof(&goal.context, &subject) => {
                let read = |p: &mut Prover| {
                    let proof = p.proof(&goal.context, &subject)?;
                    p.resolve(proof.known.prop)
                };
                indices(p.undo_unless(read, |_| false)?)
            }
            None => vec![p.term(&goal.context, &subject, None)?],
        };
        let items = general.items(p, &goal, &subjects, derivation.map(|hyp| hyp.name))?;
        let goal = context::revert_items(p, goal, &items)?;
        let how = Elimination {
            branches: &branches,
            induction: true,
            using: using.as_ref(),
            equation: None,
        };
        let cases = pure::induction(p, goal, &subject, &[], &how)?;
        p.each(cases, |p, goal| {
            open_case(p, goal, name.as_ref().map(|label| label.name.as_str()), &items)
        })
    })
}

/// The arguments of an inductive predicate that vary in a derivation.
fn indices(prop: Term) -> Vec<Term> {
    let (head, mut args) = prop.spine();
    match head.as_const().map(|constant| constant.origin()) {
        Some(irisrs_kernel::Origin::Inductive(predicate)) => {
            args.split_off(predicate.params().len())
        }
        _ => args,
    }
}

/// Moves the induction hypotheses of a case to the intuitionistic context, and restores `items`.
fn open_case(p: &mut Prover, mut goal: Goal, name: Option<&str>, items: &[Item]) -> Outcome {
    let hyps = p
        .hyps(&goal)?
        .into_iter()
        .rev()
        .filter(|hyp| Sequent::of(conclusion_of(hyp.known.prop)).is_some());
    let mut held = Vec::new();
    // They are all about the intuitionistic context as it is now, so none is put there yet.
    for hyp in hyps.collect::<Vec<_>>().into_iter().rev() {
        let known = internalise(p, hyp.known)?;
        let (sequent, Some(Sequent { conclusion: prop, .. })) =
            (p.sequent(&goal)?, Sequent::of(known.prop))
        else {
            continue;
        };
        let target = moves::target_of(
            p,
            Sequent { conclusion: wand(boxed(prop)?, sequent.conclusion)?, ..sequent },
        )?;
        let terms = [sequent.intuitionistic, prop, sequent.conclusion];
        goal = p.reduce(&goal, target, |p, rest| {
            p.lemma(library::tac_hypothesis, &terms, &[known.proof, rest])
        })?;
        goal.context.remove(hyp.name);
        held.push((hyp.name, prop, sequent.conclusion));
    }
    for (number, (own, prop, rest)) in held.into_iter().rev().enumerate() {
        let name = name.map_or_else(
            || own.to_string(),
            |name| if number == 0 { name.to_owned() } else { format!("{name}{number}") },
        );
        goal = moves::put_named(
            p,
            Held { goal, prop, intuitionistic: true, origin: None, rest },
            &name,
        )?;
    }
    context::restore_items(p, goal, items)
}

/// Moves the `∀`s and premises around a goal of the proof mode into its conclusion.
fn internalise(p: &mut Prover, known: Known) -> Result<Known> {
    let c = connectives();
    let not_a_goal = || Failure::new("an induction hypothesis has an unexpected form");
    let (inner, conclusion, lemma, terms, proof) = if let Some(predicate) = known.prop.as_forall() {
        let (var, prop) = open_binder(p, predicate)?;
        let proof = p.step(Step::ForallElim(known.proof, vec![Term::var(var)]));
        let body = irisrs_kernel::budget::deep(|| internalise(p, Known { prop, proof }))?;
        let inner = Sequent::of(body.prop).ok_or_else(not_a_goal)?;
        let family = Term::lambda(&[var], inner.conclusion)?;
        (
            inner,
            c.forall.apply(&[family])?,
            library::goal_forall,
            vec![family],
            p.step(Step::ForallIntro(vec![var], body.proof)),
        )
    } else if let Some((premise, prop)) = known.prop.as_implies() {
        let assumed = p.assume(premise).proof;
        let proof = p.step(Step::ImpliesElim(known.proof, assumed));
        let body = irisrs_kernel::budget::deep(|| internalise(p, Known { prop, proof }))?;
        let inner = Sequent::of(body.prop).ok_or_else(not_a_goal)?;
        let conclusion = wand(make(c.pure, &[premise])?, inner.conclusion)?;
        (
            inner,
            conclusion,
            library::goal_premise,
            vec![premise, inner.conclusion],
            p.step(Step::ImpliesIntro(premise, body.proof)),
        )
    } else {
        return Ok(known);
    };
    let proof =
        p.lemma(lemma, &[&[inner.intuitionistic, inner.spatial], &terms[..]].concat(), &[proof])?;
    Ok(Known { prop: moves::target_of(p, Sequent { conclusion, ..inner })?, proof })
}
