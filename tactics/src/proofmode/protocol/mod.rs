//! Protocols: state-transition systems with tokens, whose rules are in `program_logic.sts`.
//!
//! The tactics [`open`] a protocol, and [`update`] what is owned of it. Both leave what is pure
//! to [`solve`], which goes through all cases where the states or the tokens are [`finite`].

mod finite;
mod open;
mod solve;
mod update;

use irisrs_kernel::{Term, Type};

use super::patterns::Label;
use crate::base::{Applied, Goal, Prover, Result, Transparency, right_side};
use crate::script::{Entry, run};

pub(super) const TACTICS: &[Entry] = &[
    Entry(
        "iSts",
        "`iSts \"Hctx\" with \"Hst\" as (s Hs) \"H\" \"Hclose\"`: opens a protocol, in each state it can be in",
        open::i_sts,
    ),
    Entry(
        "iStsClose",
        "`iStsClose \"Hclose\" at s, T with \"H\" as \"Hst\"`: closes a protocol in the state s",
        update::close,
    ),
    Entry(
        "iStsSplit",
        "`iStsSplit \"Hst\" into T1, T2 as \"[H1 H2]\"`: divides the tokens of a protocol",
        update::split,
    ),
    Entry(
        "iStsWeaken",
        "`iStsWeaken \"Hst\" to s, T`: forgets tokens, or what is known of the state",
        update::weaken,
    ),
    Entry("solve_sts", "proves stability, a transition, or a fact about tokens", |_| {
        run(|p, goal| p.solve_protocol(goal).map(|()| Vec::new()))
    }),
];

const SYSTEMS: &str = "algebra.protocols.";
const RULES: &str = "program_logic.sts.rules.";
const LEMMAS: &str = "program_logic.sts.tactics.";

impl Prover<'_> {
    /// The constant `name` of `module`, applied to `args`.
    fn applied(&self, module: &str, name: &str, args: &[Term]) -> Result<Term> {
        Ok(self.constant(&[module, name].concat())?.apply(args)?)
    }

    /// The empty set, of the type `sets`.
    fn no_tokens(&self, sets: Type) -> Result<Term> {
        Ok(self.constant("set_empty")?.at(sets)?)
    }

    /// The arguments of the constant `name` of `module`, if a hypothesis unfolds to that.
    fn hypothesis_as<const N: usize>(
        &mut self,
        goal: &Goal,
        label: &Label,
        (module, name): (&str, &str),
    ) -> Result<Option<[Term; N]>> {
        let constant = self.constant(&[module, name].concat())?;
        let mut prop = self.resolve(self.lookup(goal, label)?.0.prop)?;
        while prop.args_of::<N>(constant).is_none() {
            let Some(step) = self.head_step(Transparency::All, prop)? else { return Ok(None) };
            prop = right_side(&step);
        }
        Ok(prop.args_of(constant))
    }

    /// As [`Prover::hypothesis_as`], and fails if it does not.
    fn expect_hypothesis<const N: usize>(
        &mut self,
        goal: &Goal,
        label: &Label,
        form: (&str, &str),
    ) -> Result<[Term; N]> {
        let prop = self.lookup(goal, label)?.0.prop;
        self.hypothesis_as(goal, label, form)?.ok_or_else(|| {
            let complaint = format!("\"{}\" : {{}} is no `{}`", label.name, form.1);
            self.failure(complaint, &[prop]).at(label.span)
        })
    }

    /// A lemma at `terms` for all its variables, and a goal for each of its `N` premises.
    fn rule<const N: usize>(
        &mut self,
        goal: &Goal,
        (module, name): (&str, &str),
        terms: &[Term],
    ) -> Result<(crate::base::Known, [Goal; N])> {
        let lemma = self.use_fact(self.fact(&[module, name].concat())?)?;
        let lemma = self.specialize(lemma, terms)?;
        let Applied { known, premises } = self.open_all(&goal.context, lemma.into())?;
        let premises = premises.try_into().map_err(|_| {
            self.failure(format!("the library's lemma `{name}` has the wrong form"), &[])
        })?;
        Ok((known, premises))
    }
}
