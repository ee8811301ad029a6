//! Cases on what a `match` or an `if` tests.

use irisrs_kernel::{Name, Origin, Term, View, builtin};
use irisrs_prover::{
    Cursor, Entry, Failure, Goal, Known, Outcome, Parsed, Prover, Result, occurs, run,
};
use irisrs_syntax::{Ident, Span};

use crate::cases::{Branches, Elimination, Field, equation_name};
use crate::patterns::{Pattern, pattern};
use crate::place::Places;
use crate::{cases, context, library, naming, place};

pub(crate) const TACTICS: &[Entry] = &[
    Entry("case_match", "cases on what the first `match` or `if` in sight is about", |parser| {
        let equation = equation_name(parser)?;
        run(move |p, goal| case_match(p, goal, false, &Branches::default(), equation.as_ref()))
    }),
    Entry(
        "case_decide",
        "`case_decide as H`: cases on the condition of the first `if` in sight",
        case_decide,
    ),
    Entry("case_bool_decide", "the same as `case_decide`", case_decide),
];

fn case_decide(parser: &mut dyn Cursor) -> Parsed {
    let start = parser.pos();
    let given = parser.eat("as").then(|| pattern(parser)).transpose()?;
    let span = parser.span_from(start);
    run(move |p, goal| {
        let fresh = Ident { name: goal.context.fresh_name(Name::new("H")), span };
        let pattern = given.clone().unwrap_or(Pattern::Name(fresh));
        case_match(p, goal, true, &Branches::new(vec![vec![pattern]; 2], span), None)
    })
}

/// Cases on whether a proposition holds, which decide each `if` on it.
pub(crate) fn case_on_proposition(
    p: &mut Prover,
    goal: Goal,
    prop: Term,
    branches: &Branches,
) -> Outcome {
    let k = builtin();
    let either = p.lemma(library::excluded_middle, &[prop], &[])?;
    let target = p.resolve(goal.target)?;
    let mut cases = Vec::new();
    for (fact, value, lemma) in
        [(prop, k.truth, library::eq_true), (k.not.apply(&[prop])?, k.falsity, library::eq_false)]
    {
        let case = p.subgoal(&goal.context, Term::implies(fact, target)?);
        let (mut inner, known) = context::intro_premise(p, &case)?;
        let decided = Known {
            prop: Term::equals(prop, value.generic())?,
            proof: p.lemma(lemma, &[prop], &[known.proof])?,
        };
        for test in tests_in_sight(p, &goal)?.into_iter().filter(|(_, tested)| *tested == prop) {
            let equation = p.under(test.0, decided)?;
            inner = place::replace_all(p, inner, &Places::EVERYWHERE, equation)?;
        }
        let unfolds = |constant: irisrs_kernel::Const, args: &[Term]| {
            library::bool_decide.is(constant) && args == [value.generic()]
        };
        inner = place::convert_at(p, inner, &Places::EVERYWHERE, |_, term| {
            Ok(Some(irisrs_kernel::compute(term, &unfolds)?))
        })?;
        let as_coq = p.edition().names_as_coq();
        let field = if as_coq { Field::Called(naming::for_proof(fact)) } else { Field::Premise };
        cases.push((case.hole, (context::revert_known(p, &inner, known)?, vec![field])));
    }
    let proof = p.lemma(
        library::or_ind,
        &[prop, k.not.apply(&[prop])?, target],
        &[either, cases[0].0, cases[1].0],
    )?;
    p.close(&goal, proof);
    cases::open_cases(
        p,
        cases.into_iter().map(|(_, case)| case).collect(),
        branches,
        (None, ""),
        |_, goal| Ok(vec![goal]),
    )
}

/// Each `match`, `if` and `bool_decide` of the goal and the hypotheses, with what it tests.
pub(crate) fn tests_in_sight(p: &Prover, goal: &Goal) -> Result<Vec<(Term, Term)>> {
    let is_test = |c: irisrs_kernel::Const| {
        c == builtin().ite || library::bool_decide.is(c) || matches!(c.origin(), Origin::Case(_))
    };
    let test = |part: Term| match part.view() {
        View::App(function, tested)
            if part.loose() == 0 && function.as_const().is_some_and(is_test) =>
        {
            Some((function, tested))
        }
        _ => None,
    };
    let props = [p.resolve(goal.target)?]
        .into_iter()
        .chain(p.hyps(goal)?.into_iter().map(|hyp| hyp.known.prop));
    Ok(props.flat_map(|prop| prop.subterms(|_| true).filter_map(test)).collect())
}

/// Cases on what the first `match` or `if` in sight tests.
pub fn case_match(
    p: &mut Prover,
    goal: Goal,
    only_propositions: bool,
    branches: &Branches,
    equation: Option<&Pattern>,
) -> Outcome {
    let tested: Vec<Term> =
        tests_in_sight(p, &goal)?.into_iter().map(|(_, tested)| tested).collect();
    let innermost =
        |term: &&Term| tested.iter().all(|other| other == *term || !occurs(*other, **term));
    let wanted = |term: &&Term| !only_propositions || term.ty() == builtin().prop;
    let found = tested.iter().filter(wanted).find(innermost).or(tested.iter().find(wanted));
    let term = *found
        .ok_or_else(|| Failure::new("there is no such `match` or `if` outside of binders"))?;
    let fresh = Ident { name: goal.context.fresh_name(Name::new("H")), span: Span::default() };
    let unnamed = if p.edition().names_as_coq() { Pattern::Name(fresh) } else { Pattern::Any };
    let equation = equation.or(term.as_var().is_none().then_some(&unnamed));
    cases::case_on_term(p, goal, term, &Elimination { equation, ..Elimination::cases(branches) })
}
