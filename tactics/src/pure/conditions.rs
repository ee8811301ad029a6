//! Cases on what a `match` or an `if` tests.

use irisrs_kernel::{Origin, Term, View, builtin};
use irisrs_syntax::Parser;

use super::cases::{Field, equation_name};
use super::{Branches, Elimination, Pattern, Places, pattern};
use crate::base::{Failure, Goal, Known, Outcome, Prover, Result, occurs};
use crate::script::{Entry, Parsed, run};

pub(super) const TACTICS: &[Entry] = &[
    Entry("case_match", "cases on what the first `match` or `if` in sight is about", |parser| {
        let equation = equation_name(parser)?;
        run(move |p, goal| p.case_match(goal, false, &Branches::default(), equation.as_ref()))
    }),
    Entry(
        "case_decide",
        "`case_decide as H`: cases on the condition of the first `if` in sight",
        case_decide,
    ),
    Entry("case_bool_decide", "the same as `case_decide`", case_decide),
];

fn case_decide(parser: &mut Parser) -> Parsed {
    let (start, mut branches) = (parser.pos(), Branches::default());
    if parser.eat("as") {
        branches = Branches::new(vec![vec![pattern(parser)?]; 2], parser.span_from(start));
    }
    run(move |p, goal| p.case_match(goal, true, &branches, None))
}

impl Prover<'_> {
    /// Cases on whether a proposition holds, which decide each `if` on it.
    pub(super) fn case_on_proposition(
        &mut self,
        goal: Goal,
        prop: Term,
        branches: &Branches,
    ) -> Outcome {
        let k = builtin();
        let (either, target) = (
            self.lemma("prelude.logic.excluded_middle", &[prop], &[])?,
            self.resolve(goal.target)?,
        );
        let mut cases = Vec::new();
        for (fact, value, lemma) in [
            (prop, k.truth, "prelude.logic.eq_true"),
            (k.not.apply(&[prop])?, k.falsity, "prelude.logic.eq_false"),
        ] {
            let case = self.subgoal(&goal.context, Term::implies(fact, target)?);
            let (mut inner, known) = self.intro_premise(&case)?;
            let decided = Known {
                prop: Term::equals(prop, value.generic())?,
                proof: self.lemma(lemma, &[prop], &[known.proof])?,
            };
            for test in
                self.tests_in_sight(&goal)?.into_iter().filter(|(_, tested)| *tested == prop)
            {
                let equation = self.under(test.0, decided)?;
                inner = self.replace_all(inner, &Places::EVERYWHERE, equation)?;
            }
            let unfolds = |constant: irisrs_kernel::Const, args: &[Term]| {
                constant.name().base() == "bool_decide" && args == [value.generic()]
            };
            inner = self.convert_at(inner, &Places::EVERYWHERE, |_, term| {
                Ok(Some(irisrs_kernel::compute(term, &unfolds)?))
            })?;
            cases.push((case.hole, (self.revert_known(&inner, known)?, vec![Field::Premise])));
        }
        let proof = self.lemma(
            "prelude.logic.or_ind",
            &[prop, k.not.apply(&[prop])?, target],
            &[either, cases[0].0, cases[1].0],
        )?;
        self.close(&goal, proof);
        self.open_cases(
            cases.into_iter().map(|(_, case)| case).collect(),
            branches,
            (None, ""),
            |_, goal| Ok(vec![goal]),
        )
    }

    /// Each `match`, `if` and `bool_decide` of the goal and the hypotheses, with what it tests.
    fn tests_in_sight(&self, goal: &Goal) -> Result<Vec<(Term, Term)>> {
        let is_test = |c: irisrs_kernel::Const| {
            c == builtin().ite
                || c.name().base() == "bool_decide"
                || matches!(c.origin(), Origin::Case(_))
        };
        let test = |part: Term| match part.view() {
            View::App(function, tested)
                if part.loose() == 0 && function.as_const().is_some_and(is_test) =>
            {
                Some((function, tested))
            }
            _ => None,
        };
        let props = [self.resolve(goal.target)?]
            .into_iter()
            .chain(self.hyps(goal)?.into_iter().map(|hyp| hyp.known.prop));
        Ok(props.flat_map(|prop| prop.subterms(|_| true).filter_map(test)).collect())
    }

    fn case_match(
        &mut self,
        goal: Goal,
        only_propositions: bool,
        branches: &Branches,
        equation: Option<&Pattern>,
    ) -> Outcome {
        let tested: Vec<Term> =
            self.tests_in_sight(&goal)?.into_iter().map(|(_, tested)| tested).collect();
        let innermost =
            |term: &&Term| tested.iter().all(|other| other == *term || !occurs(*other, **term));
        let wanted = |term: &&Term| !only_propositions || term.ty() == builtin().prop;
        let found = tested.iter().filter(wanted).find(innermost).or(tested.iter().find(wanted));
        let term = *found
            .ok_or_else(|| Failure::new("there is no such `match` or `if` outside of binders"))?;
        let equation = equation.or(term.as_var().is_none().then_some(&Pattern::Any));
        self.case_on_term(goal, term, &Elimination { equation, ..Elimination::cases(branches) })
    }
}
