//! Löb induction, and induction on terms and derivations, with the hypotheses as assertions.

use irisrs_kernel::{Name, Term};
use irisrs_syntax::{Ident, Parser};

use super::connectives::{boxed, connectives, make, wand};
use super::context::{Item, names_and_selection};
use super::environment::{Sequent, leaves};
use super::in_proof_mode;
use super::moves::Held;
use super::patterns::{Selector, at_string, label};
use crate::base::{
    Failure, Goal, Known, Outcome, Prover, Result, Step, conclusion_of, occurs, open_binder,
};
use crate::pure::{self, Elimination};
use crate::script::{Entry, Parsed};

pub(super) const TACTICS: &[Entry] = &[
    Entry("iLöb", "`iLöb as \"IH\" forall (x) \"H\"`: assumes the goal, one step later", lob),
    Entry("iLob", "`iLöb`, in ASCII", lob),
    Entry(
        "iInduction",
        "`iInduction n as [| n] \"IH\" forall (x) \"H\"`: induction in the proof mode",
        induction,
    ),
];

/// `forall (x y) "H"`: what is to be arbitrary in the induction hypothesis.
struct General(Vec<Ident>, Vec<Selector>);

impl General {
    fn read(parser: &mut Parser) -> irisrs_syntax::Result<General> {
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
        let mut items = p.pure_items(goal, &self.0)?;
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
        let chosen = p
            .select(goal, &self.1)?
            .into_iter()
            .chain(boxes.map(|leaf| Item::Assertion(leaf, true)));
        for item in pure.chain(chosen).chain(p.select(goal, &[Selector::Spatial])?) {
            if !items.iter().any(|other| other.same(item)) {
                items.push(item);
            }
        }
        Ok(items)
    }
}

fn lob(parser: &mut Parser) -> Parsed {
    parser.expect("as")?;
    let (name, general) = (label(parser)?, General::read(parser)?);
    in_proof_mode(move |p, goal| {
        let items = general.items(p, &goal, &[], None)?;
        let goal = p.revert_items(goal, &items)?;
        let sequent = p.sequent(&goal)?;
        let (prop, rest) = (make(connectives().later, &[sequent.conclusion])?, sequent.conclusion);
        let target = p.target_of(Sequent { conclusion: wand(boxed(prop)?, rest)?, ..sequent })?;
        let goal = p.reduce(&goal, target, |p, step| {
            p.tac("tac_löb", &[sequent.intuitionistic, rest], &[step])
        })?;
        let held = Held { goal, prop, intuitionistic: true, origin: None, rest };
        let goal = p.put_named(held, &name.name).map_err(|failure| failure.at(name.span))?;
        p.restore_items(goal, &items)
    })
}

fn induction(parser: &mut Parser) -> Parsed {
    // A string after the subject is the name of the hypothesis, and no argument.
    let subject = parser.expr(0)?;
    let mut branches = pure::branches(parser)?;
    let name = at_string(parser).then(|| label(parser)).transpose()?;
    let using = parser.eat("using").then(|| parser.expr(0)).transpose()?;
    let name = if at_string(parser) { Some(label(parser)?) } else { name };
    let general = General::read(parser)?;
    branches.may_skip_hypotheses = name.is_some();
    in_proof_mode(move |p, goal| {
        let derivation = subject.as_ident().and_then(|name| goal.context.hyp(name.name));
        let subjects = match derivation {
            Some(hyp) => indices(p.resolve(hyp.known.prop)?),
            None => vec![p.term(&goal.context, &subject, None)?],
        };
        let items = general.items(p, &goal, &subjects, derivation.map(|hyp| hyp.name))?;
        let goal = p.revert_items(goal, &items)?;
        let how = Elimination {
            branches: &branches,
            induction: true,
            using: using.as_ref(),
            equation: None,
        };
        let cases = p.induction(goal, &subject, &[], &how)?;
        p.each(cases, |p, goal| {
            p.open_case(goal, name.as_ref().map(|label| label.name.as_str()), &items)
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

impl Prover<'_> {
    /// Moves the induction hypotheses of a case to the intuitionistic context, and restores `items`.
    fn open_case(&mut self, mut goal: Goal, name: Option<&str>, items: &[Item]) -> Outcome {
        let hyps = self
            .hyps(&goal)?
            .into_iter()
            .rev()
            .filter(|hyp| Sequent::of(conclusion_of(hyp.known.prop)).is_some());
        let mut held = Vec::new();
        // They are all about the intuitionistic context as it is now, so none is put there yet.
        for hyp in hyps.collect::<Vec<_>>().into_iter().rev() {
            let known = self.internalise(hyp.known)?;
            let (sequent, Some(Sequent { conclusion: prop, .. })) =
                (self.sequent(&goal)?, Sequent::of(known.prop))
            else {
                continue;
            };
            let target = self.target_of(Sequent {
                conclusion: wand(boxed(prop)?, sequent.conclusion)?,
                ..sequent
            })?;
            let terms = [sequent.intuitionistic, prop, sequent.conclusion];
            goal = self.reduce(&goal, target, |p, rest| {
                p.tac("tac_hypothesis", &terms, &[known.proof, rest])
            })?;
            goal.context.remove(hyp.name);
            held.push((hyp.name, prop, sequent.conclusion));
        }
        for (number, (own, prop, rest)) in held.into_iter().rev().enumerate() {
            let name = name.map_or_else(
                || own.to_string(),
                |name| if number == 0 { name.to_owned() } else { format!("{name}{number}") },
            );
            goal = self
                .put_named(Held { goal, prop, intuitionistic: true, origin: None, rest }, &name)?;
        }
        self.restore_items(goal, items)
    }

    /// Moves the `∀`s and premises around a goal of the proof mode into its conclusion.
    fn internalise(&mut self, known: Known) -> Result<Known> {
        let c = connectives();
        let not_a_goal = || Failure::new("an induction hypothesis has an unexpected form");
        let (inner, conclusion, lemma, terms, proof) =
            if let Some(predicate) = known.prop.as_forall() {
                let (var, prop) = open_binder(self, predicate)?;
                let proof = self.step(Step::ForallElim(known.proof, vec![Term::var(var)]));
                let body = irisrs_kernel::budget::deep(|| self.internalise(Known { prop, proof }))?;
                let inner = Sequent::of(body.prop).ok_or_else(not_a_goal)?;
                let family = Term::lambda(&[var], inner.conclusion)?;
                (
                    inner,
                    c.forall.apply(&[family])?,
                    "goal_forall",
                    vec![family],
                    self.step(Step::ForallIntro(vec![var], body.proof)),
                )
            } else if let Some((premise, prop)) = known.prop.as_implies() {
                let assumed = self.assume(premise).proof;
                let proof = self.step(Step::ImpliesElim(known.proof, assumed));
                let body = irisrs_kernel::budget::deep(|| self.internalise(Known { prop, proof }))?;
                let inner = Sequent::of(body.prop).ok_or_else(not_a_goal)?;
                let conclusion = wand(make(c.pure, &[premise])?, inner.conclusion)?;
                (
                    inner,
                    conclusion,
                    "goal_premise",
                    vec![premise, inner.conclusion],
                    self.step(Step::ImpliesIntro(premise, body.proof)),
                )
            } else {
                return Ok(known);
            };
        let proof = self.tac(
            lemma,
            &[&[inner.intuitionistic, inner.spatial], &terms[..]].concat(),
            &[proof],
        )?;
        Ok(Known { prop: self.target_of(Sequent { conclusion, ..inner })?, proof })
    }
}
