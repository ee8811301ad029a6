//! Protocols: state-transition systems with tokens, whose rules are in `program_logic.sts`.
//!
//! The tactics [`open`] a protocol, and [`update`] what is owned of it. Both leave what is pure
//! to [`solve`], which goes through all cases where the states or the tokens are [`finite`].

mod finite;
mod open;
mod solve;
mod update;

use irisrs_kernel::{Name, Term, Type};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::Label;
use irisrs_prover::{
    Applied, Constant, Entry, Goal, Known, Lemma, Prover, Result, Transparency, right_side, run,
};

use crate::library;

pub(crate) const TACTICS: &[Entry] = &[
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
        run(|p, goal| solve::solve_protocol(p, goal).map(|()| Vec::new()))
    }),
];

/// A constant, applied to `args`.
fn applied(p: &Prover, constant: Constant, args: &[Term]) -> Result<Term> {
    Ok(p.constant(constant)?.apply(args)?)
}

/// The empty set, of the type `sets`.
fn no_tokens(p: &Prover, sets: Type) -> Result<Term> {
    Ok(p.constant(library::set_empty)?.at(sets)?)
}

/// The arguments of `form`, if a hypothesis unfolds to that.
fn hypothesis_as<const N: usize>(
    p: &mut Prover,
    goal: &Goal,
    label: &Label,
    form: Constant,
) -> Result<Option<[Term; N]>> {
    let constant = p.constant(form)?;
    let mut prop = p.resolve(proofmode::lookup(p, goal, label)?.0.prop)?;
    while prop.args_of::<N>(constant).is_none() {
        let Some(step) = p.head_step(Transparency::All, prop)? else { return Ok(None) };
        prop = right_side(&step);
    }
    Ok(prop.args_of(constant))
}

/// As [`hypothesis_as`], and fails if it does not.
fn expect_hypothesis<const N: usize>(
    p: &mut Prover,
    goal: &Goal,
    label: &Label,
    form: Constant,
) -> Result<[Term; N]> {
    let prop = proofmode::lookup(p, goal, label)?.0.prop;
    hypothesis_as(p, goal, label, form)?.ok_or_else(|| {
        let complaint = format!("\"{}\" : {{}} is no `{}`", label.name, Name::new(form.0).base());
        p.failure(complaint, &[prop]).at(label.span)
    })
}

/// A lemma at `terms` for all its variables, and a goal for each of its `N` premises.
fn rule<const N: usize>(
    p: &mut Prover,
    goal: &Goal,
    name: Lemma,
    terms: &[Term],
) -> Result<(Known, [Goal; N])> {
    let lemma = p.use_fact(p.fact(name)?)?;
    let lemma = p.specialize(lemma, terms)?;
    let Applied { known, premises } = p.open_all(&goal.context, lemma.into())?;
    let premises = premises.try_into().map_err(|_| {
        p.failure(format!("the library's lemma `{}` has the wrong form", name.0), &[])
    })?;
    Ok((known, premises))
}
