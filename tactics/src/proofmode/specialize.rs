//! The terms of the proof mode, `(H $! x with "H1 [H2]")`: a hypothesis or a lemma, with values
//! for its variables and supplies for its premises.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, Term};
use irisrs_syntax::{Expr, Parser};

use super::connectives::{boxed, connectives, emp, make, sep, wand};
use super::environment::Leaf;
use super::in_proof_mode;
use super::moves::Held;
use super::patterns::{
    Binding, Label, Premise, PremiseKind, Selector, Supply, at_string, label, supplies,
};
use crate::base::{Applied, Failure, Goal, Pf, Prover, Result, binder_of};
use crate::pure::by_clause;
use crate::script::{Entry, Parsed};

pub(super) const TACTICS: &[Entry] = &[
    Entry(
        "iSpecialize",
        "`iSpecialize (\"H\" $! x with \"H1 [H2]\")`: supplies variables and premises",
        specialize,
    ),
    Entry("iAssert", "`iAssert P with \"[H1]\" as \"H\"`: proves P first", assert),
];

/// Where an assertion comes from, and what is done to it on the way.
pub(super) struct Source {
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
pub(super) type Premises = Vec<Goal>;

impl Source {
    pub(super) fn read(parser: &mut Parser) -> irisrs_syntax::Result<Source> {
        let start = parser.clone();
        let depth = std::iter::from_fn(|| parser.eat("(").then_some(())).count();
        let head = if at_string(parser) {
            Head::Hypothesis(label(parser)?)
        } else {
            Head::Lemma(parser.expr(10)?)
        };
        let mut source = Source { head, steps: Vec::new() };
        for closed in 0..depth {
            if parser.eat("$!") {
                while parser.starts_atom() {
                    source.steps.push(Argument::Value(parser.expr(0)?));
                }
            }
            if parser.eat("with") {
                source.steps.extend(supplies(parser)?.into_iter().map(Argument::Supply));
            }
            if closed > 0 && source.steps.is_empty() && parser.starts_atom() {
                // The parentheses were those of a lemma applied in stages.
                *parser = start;
                return Ok(Source { head: Head::Lemma(parser.expr(10)?), steps: Vec::new() });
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
    pub(super) fn hypothesis(&self) -> Option<&Label> {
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

    pub(super) fn is_plain(&self) -> bool {
        self.steps.is_empty()
    }
}

fn specialize(parser: &mut Parser) -> Parsed {
    let expected =
        parser.error("a hypothesis of the proof mode").with_hint("for a lemma, use `iPoseProof`");
    let source = Source::read(parser)?;
    let name = source.hypothesis().cloned().ok_or(expected)?;
    let intuitionistic = parser.eat("as") && parser.expect("#").map(|()| true)?;
    in_proof_mode(move |p, goal| {
        let (place, _) = p.lookup(&goal, &name)?;
        let (mut held, premises) = p.hold(&goal, &source, true, intuitionistic)?;
        // The result takes the place of the hypothesis, if that is still there.
        if let Some(found) = p.sequent(&held.goal)?.find(place.name) {
            let old = p.take(&held.goal, found, false)?;
            held.goal = p.drop_held(old)?;
        }
        let held = if intuitionistic { p.intuitionistic(held)? } else { held };
        let goal = p.put(held, place)?;
        Ok([p.settle(premises)?, vec![goal]].concat())
    })
}

fn assert(parser: &mut Parser) -> Parsed {
    let expr = parser.expr(200)?;
    let given = parser.eat("with").then(|| supplies(parser)).transpose()?;
    let (binding, by) = (Binding::read(parser, "as")?, by_clause(parser)?);
    in_proof_mode(move |p, goal| {
        let prop = p.term(&goal.context, &expr, Some(emp().ty()))?;
        let unspent = binding.pattern.is_intuitionistic();
        let whole = unspent && p.ask::<1>(&goal, "IntoIntuitionistic", &[prop])?.is_some();
        let default = [Supply::Goal(Premise::bare(if whole {
            PremiseKind::Intuitionistic
        } else {
            PremiseKind::Spatial
        }))];
        let work = |p: &mut Prover, goal: &Goal| {
            let identity = p.tac("wand_same", &[prop], &[])?;
            let (mut held, mut premises) = (p.push(goal, wand(prop, prop)?, identity)?, Vec::new());
            for supply in given.as_deref().unwrap_or(&default) {
                held = p.supply(held, supply, &mut premises)?;
            }
            Ok((held, premises))
        };
        let kept = if unspent && given.is_some() { p.hold_unspent(&goal, work)? } else { None };
        let (held, mut premises) = kept.map_or_else(|| work(p, &goal), Ok)?;
        if let Some(by) = &by {
            premises.drain(..).try_for_each(|goal| by.solve(p, goal))?;
        }
        Ok([premises, p.bind(held, &binding)?].concat())
    })
}

impl Prover<'_> {
    /// Holds what a term proves. With `keep`, a plain intuitionistic hypothesis also stays. With
    /// `unspent`, so do all hypotheses that it uses, if the result is affine and persistent.
    pub(super) fn hold(
        &mut self,
        goal: &Goal,
        source: &Source,
        keep: bool,
        unspent: bool,
    ) -> Result<(Held, Premises)> {
        let work = |p: &mut Self, goal: &Goal| {
            let (mut held, mut premises) = match &source.head {
                Head::Hypothesis(label) => {
                    (p.take_named(goal, label, keep || !source.is_plain())?, Vec::new())
                }
                Head::Lemma(expr) => p.hold_lemma(goal, expr)?,
            };
            for (at, step) in source.steps.iter().enumerate() {
                held = match step {
                    Argument::Value(expr) => p
                        .instantiate(held, expr, &mut premises)
                        .map_err(|failure| failure.at(expr.span))?,
                    Argument::Supply(supply) => {
                        let held = p.aim_at_source(held, &source.supplies(at), &mut premises)?;
                        p.supply(held, supply, &mut premises)?
                    }
                };
            }
            Ok((held, premises))
        };
        let supplied = source.steps.iter().any(|step| matches!(step, Argument::Supply(_)));
        // A linear wand is used up in any case: otherwise it would be left over.
        let linear = match source.hypothesis().map(|label| self.lookup(goal, label)).transpose()? {
            Some((leaf, false)) if unspent && supplied => {
                self.property(goal, "Affine", leaf.prop)?.is_none()
            }
            _ => false,
        };
        let free = unspent && supplied && !linear;
        let kept = if free { self.hold_unspent(goal, work)? } else { None };
        kept.map_or_else(|| work(self, goal), Ok)
    }

    /// Holds what `work` holds, without using up any hypothesis, if that is affine and persistent.
    pub(super) fn hold_unspent(
        &mut self,
        goal: &Goal,
        work: impl FnOnce(&mut Self, &Goal) -> Result<(Held, Premises)>,
    ) -> Result<Option<(Held, Premises)>> {
        self.attempt(|p| {
            let (unknown, spatial) = (p.meta(Name::new("P"), emp().ty()), p.sequent(goal)?.spatial);
            let side =
                p.beside(goal, spatial, sep(boxed(unknown)?, connectives().truth.generic())?)?;
            let (held, premises) = work(p, &side)?;
            let (origin, held) = (held.origin, p.intuitionistic(held)?);
            if !p.unify(unknown, held.prop)? {
                return Err(Failure::new("the result depends on a new variable"));
            }
            p.finish_by(&held.goal, "tac_kept", &[held.prop], &[])?;
            Ok((Held { origin, ..p.keep(goal, held.prop, side.hole)? }, premises))
        })
    }

    fn hold_lemma(&mut self, goal: &Goal, expr: &Expr) -> Result<(Held, Premises)> {
        if let Some(name) = expr.as_ident().filter(|name| {
            !self.is_proof(&goal.context, expr)
                && self.sequent(goal).is_ok_and(|s| s.find(name.name.as_str()).is_some())
        }) {
            return Err(Failure::new(format!("`{}` is a hypothesis of the proof mode", name.name))
                .hint(format!("write \"{}\"", name.name))
                .at(name.span));
        }
        let applied = self.proof(&goal.context, expr)?;
        self.hold_fact(goal, applied).map_err(|failure| failure.at(expr.span))
    }

    /// Holds the assertion that a fact says is valid.
    pub(super) fn hold_fact(
        &mut self,
        goal: &Goal,
        mut applied: Applied,
    ) -> Result<(Held, Premises)> {
        let c = connectives();
        loop {
            applied = self.open_all(&goal.context, applied)?;
            let known = applied.known;
            let equivalence = known.prop.as_eq().filter(|(left, _)| left.ty() == emp().ty());
            let (prop, valid) = match (known.prop.args_of(c.entails), equivalence) {
                (Some([p, q]), _) if p == emp() => (q, known.proof),
                (Some([p, q]), _) => {
                    (wand(p, q)?, self.tac("valid_entails", &[p, q], &[known.proof])?)
                }
                (_, Some((p, q))) => (
                    make(c.and, &[wand(p, q)?, wand(q, p)?])?,
                    self.tac("valid_equiv", &[p, q], &[known.proof])?,
                ),
                _ => match self.unfold_known(known)? {
                    Some(unfolded) => {
                        applied.known = unfolded;
                        continue;
                    }
                    None => (
                        make(c.pure, &[known.prop])?,
                        self.tac("valid_pure", &[known.prop], &[known.proof])?,
                    ),
                },
            };
            return Ok((self.push(goal, prop, valid)?, applied.premises));
        }
    }

    /// `$! expr`: a value for a `∀`, or a proof for a pure premise.
    fn instantiate(&mut self, held: Held, expr: &Expr, premises: &mut Premises) -> Result<Held> {
        let context = held.goal.context.clone();
        if self.is_proof(&context, expr) {
            let mut pure = Vec::new();
            let held =
                self.supply(held, &Supply::Goal(Premise::bare(PremiseKind::Pure)), &mut pure)?;
            for goal in pure {
                let proof = self.proof(&context, expr)?;
                premises.extend(self.exact(&goal, proof)?);
            }
            return Ok(held);
        }
        let Some(([body], all)) = self.ask(&held.goal, "IntoForall", &[held.prop])? else {
            return Err(self.failure(format!("{} is no ∀", held.described()), &[held.prop]));
        };
        let value = self.term(&context, expr, Some(binder_of(body)?.1))?;
        let body = self.resolve(body)?;
        let entails = self.tac("forall_at", &[held.prop, body, value], &[all])?;
        self.weaken_within(held, body.app(value)?, entails)
    }

    /// The premise and the conclusion of what is held, with `resource ⊢ premise -∗ conclusion`.
    /// If the premise is `given`, it is that.
    pub(super) fn as_wand(
        &mut self,
        held: &Held,
        given: Option<Term>,
    ) -> Result<Option<([Term; 2], Pf)>> {
        let resource = self.resolve(held.resource()?)?;
        if let Some([premise, conclusion]) = resource
            .args_of(connectives().wand)
            .filter(|[premise, _]| given.is_none_or(|given| given == *premise))
        {
            return Ok(Some(([premise, conclusion], self.tac("same", &[resource], &[])?)));
        }
        Ok(match given {
            Some(given) => self
                .ask(&held.goal, "IntoWand", &[resource, given])?
                .map(|([conclusion], proof)| ([given, conclusion], proof)),
            None => self.ask(&held.goal, "IntoWand", &[resource])?,
        })
    }

    fn feed(&mut self, held: &Held, argument: Held, conclusion: Term, is_wand: Pf) -> Result<Held> {
        let entails = self.tac(
            "pair_wand",
            &[held.resource()?, argument.resource()?, conclusion],
            &[is_wand],
        )?;
        self.merge(held, argument, self.resolve(conclusion)?, entails)
    }

    /// Supplies the first premise of what is held.
    pub(super) fn supply(
        &mut self,
        held: Held,
        supply: &Supply,
        premises: &mut Premises,
    ) -> Result<Held> {
        let no_wand = |p: &Self| {
            p.failure(format!("{} has no premise left to supply", held.described()), &[held.prop])
        };
        match supply {
            Supply::Hypothesis(label, inner) => {
                let mut argument = self.take_named(&held.goal, label, true)?;
                for supply in inner {
                    argument = deep(|| self.supply(argument, supply, premises))?;
                }
                if let Some(([_, conclusion], is_wand)) =
                    self.as_wand(&held, Some(argument.resource()?))?
                {
                    return self.feed(&held, argument, conclusion, is_wand);
                }
                let ([premise, _], _) = self.as_wand(&held, None)?.ok_or_else(|| no_wand(self))?;
                Err(self
                    .failure(
                        format!("{} is not the premise {{}}", argument.described()),
                        &[argument.prop, premise],
                    )
                    .at(label.span))
            }
            Supply::Goal(how) => {
                let ([premise, conclusion], is_wand) =
                    self.as_wand(&held, None)?.ok_or_else(|| no_wand(self))?;
                let (argument, goals) = self.prove_premise(&held.goal, premise, how)?;
                premises.extend(if how.done {
                    self.each(goals, |p, goal| p.done(goal).map(|()| Vec::new()))?
                } else {
                    goals
                });
                let is_wand = match argument.intuitionistic {
                    true => {
                        let Some(([], fits)) = self.ask(
                            &held.goal,
                            "FromAssumption",
                            &[argument.resource()?, premise],
                        )?
                        else {
                            return Err(self.failure(
                                "{} does not give the premise {}",
                                &[argument.prop, premise],
                            ));
                        };
                        self.tac(
                            "wand_premise",
                            &[held.resource()?, premise, argument.resource()?, conclusion],
                            &[is_wand, fits],
                        )?
                    }
                    false => is_wand,
                };
                self.feed(&held, argument, conclusion, is_wand)
            }
        }
    }

    /// Holds `premise`, and gives the goals that are left of proving it.
    fn prove_premise(
        &mut self,
        goal: &Goal,
        premise: Term,
        how: &Premise,
    ) -> Result<(Held, Premises)> {
        let rest = self.sequent(goal)?.conclusion;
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
                let ([fact], pure) = self
                    .ask(&goal, "FromPure", &[premise])?
                    .ok_or_else(|| self.failure("the premise {} is not pure", &[premise]))?;
                let side = self.subgoal(&goal.context, fact);
                let valid = self.tac("valid_from_pure", &[premise, fact], &[pure, side.hole])?;
                return Ok((self.push(&goal, premise, valid)?, vec![side]));
            }
            PremiseKind::Intuitionistic => {
                let found = self.without_spending(&goal, premise)?;
                let (side, core, proof) = found.ok_or_else(|| {
                    self.failure("the premise {} is not both affine and persistent", &[premise])
                })?;
                let goals = if how.framed {
                    self.frame_completely(side).map(|()| Vec::new())?
                } else {
                    self.frame_selection(side, &framed)?
                };
                return Ok((self.keep(&goal, core, proof)?, goals));
            }
            PremiseKind::Modal => {
                let found = self.ask(&goal, "AddModal", &[premise, rest])?;
                let ([modal], adds) = found.ok_or_else(|| {
                    Failure::new("the goal has no modality to put on the premise")
                })?;
                wanted = modal;
                goal = self.strengthen(&goal, sep(modal, wand(premise, rest)?)?, adds)?;
            }
            PremiseKind::Spatial => {
                let applies = self.tac("modus_ponens", &[premise, rest], &[])?;
                goal = self.strengthen(&goal, sep(premise, wand(premise, rest)?)?, applies)?;
            }
        }
        let held = |goal| Held { goal, prop: premise, intuitionistic: false, origin: None, rest };
        if how.framed {
            return Ok((held(self.frame_left(goal)?), Vec::new()));
        }
        let named =
            how.names.iter().filter(|(frame, _)| !(*frame && how.negated)).map(|(_, label)| label);
        let chosen: Vec<Leaf> = self.spatial_leaves(&goal, named)?;
        let [side, main] =
            self.split_sep(&goal, [wanted, wand(premise, rest)?], None, &chosen, how.negated)?;
        Ok((
            held(main),
            if framed.is_empty() { vec![side] } else { self.frame_selection(side, &framed)? },
        ))
    }
}
