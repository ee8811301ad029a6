//! Substitution and reduction agree with a naive implementation on named terms.

use irisrs_kernel::*;
use proptest::prelude::*;

use crate::support::*;

/// A term of type `nat`. Few names are used, so that they often clash.
#[derive(Clone, Debug)]
enum Expr {
    Var(u32),
    /// `pair a b`.
    Pair(Box<Expr>, Box<Expr>),
    /// `bind (λ x, body)`.
    Bind(u32, Box<Expr>),
    /// `(λ x, body) arg`.
    Let(u32, Box<Expr>, Box<Expr>),
}

const NAMES: u32 = 3;

/// The variables 0 and 2 have the same bit in the summaries of free variables.
fn variable(number: u32) -> Term {
    Term::var(Var { index: number * 32, ..Var::named("x", nat()) })
}

impl Expr {
    fn term(&self) -> Term {
        let pair = Const::primitive(name("pair"), Type::curried(&[nat(), nat()], nat()));
        let bind = Const::primitive(name("bind"), Type::fun(Type::fun(nat(), nat()), nat()));
        match self {
            Expr::Var(x) => variable(*x),
            Expr::Pair(a, b) => call(pair, &[a.term(), b.term()]),
            Expr::Bind(x, body) => call(bind, &[lam(&[variable(*x)], body.term())]),
            Expr::Let(x, arg, body) => app(lam(&[variable(*x)], body.term()), &[arg.term()]),
        }
    }

    /// Substitutes, the last entry first, and reduces every `Let`. Every binder gets a new name.
    fn normalize(&self, values: &[(u32, Expr)], fresh: &mut u32) -> Expr {
        let with = |x: u32, value: Expr| [values, &[(x, value)]].concat();
        match self {
            Expr::Var(x) => values.iter().rfind(|(y, _)| x == y).map_or(self, |v| &v.1).clone(),
            Expr::Pair(a, b) => {
                Expr::Pair(a.normalize(values, fresh).into(), b.normalize(values, fresh).into())
            }
            Expr::Bind(x, body) => {
                *fresh += 1;
                let renamed = *fresh;
                Expr::Bind(renamed, body.normalize(&with(*x, Expr::Var(renamed)), fresh).into())
            }
            Expr::Let(x, arg, body) => {
                let value = arg.normalize(values, fresh);
                body.normalize(&with(*x, value), fresh)
            }
        }
    }

    /// Spells out a term that has no `Let`, in a way that depends on neither names nor η.
    fn spelling(&self, binders: &[u32]) -> String {
        match self {
            Expr::Var(x) => match binders.iter().rposition(|y| x == y) {
                Some(level) => format!("#{level}"),
                None => format!("x{x}"),
            },
            Expr::Pair(a, b) => format!("({} {})", a.spelling(binders), b.spelling(binders)),
            Expr::Bind(x, body) => format!("λ{}", body.spelling(&[binders, &[*x]].concat())),
            Expr::Let(..) => panic!("the term is normal"),
        }
    }

    fn normal(&self) -> Expr {
        self.normalize(&[], &mut { NAMES })
    }
}

fn expressions(depth: u32) -> impl Strategy<Value = Expr> {
    (0..NAMES).prop_map(Expr::Var).prop_recursive(depth, 64, 2, |inner| {
        let inner = inner.prop_map(Box::new);
        prop_oneof![
            (inner.clone(), inner.clone()).prop_map(|(a, b)| Expr::Pair(a, b)),
            (0..NAMES, inner.clone()).prop_map(|(x, body)| Expr::Bind(x, body)),
            (0..NAMES, inner.clone(), inner).prop_map(|(x, arg, body)| Expr::Let(x, arg, body)),
        ]
    })
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn substitution_agrees_with_renaming_every_binder(
        target in expressions(6),
        values in prop::collection::vec((0..NAMES, expressions(3)), 0..3),
    ) {
        let terms: Vec<_> = values.iter().map(|(x, v)| (as_var(variable(*x)), v.term())).collect();
        let values: Vec<_> = values.iter().map(|(x, value)| (*x, value.normal())).collect();
        let expected = target.normalize(&values, &mut { NAMES });
        prop_assert_eq!(target.term().substitute(&terms), Ok(expected.term()));
    }

    #[test]
    fn terms_are_equal_when_their_normal_forms_are(a in expressions(3), b in expressions(3)) {
        let same = a.normal().spelling(&[]) == b.normal().spelling(&[]);
        prop_assert_eq!(a.term() == b.term(), same);
    }

    #[test]
    fn the_free_variables_are_those_of_the_normal_form(target in expressions(6), x in 0..NAMES) {
        let occurs = target.normal().spelling(&[]).contains(&format!("x{x}"));
        prop_assert_eq!(target.term().has_free(as_var(variable(x))), occurs);
    }

    #[test]
    fn evaluation_reduces_as_application_does(target in expressions(6), arg in expressions(3)) {
        let function = lam(&[variable(0), variable(1), variable(2)], target.term());
        let named = define(name("named"), function).unwrap();
        prop_assert_eq!(value(call(named, &[arg.term()])), app(function, &[arg.term()]));
    }
}

/// Walks remember only large subterms, which the random ones seldom are.
#[test]
fn a_large_shared_subterm_is_rebuilt_for_each_depth() {
    let pair = var("pair", Type::curried(&[nat(), nat()], nat()));
    let bind = var("bind", Type::fun(Type::fun(nat(), nat()), nat()));
    let [x, y] = vars(["x", "y"], nat());
    let twice = |base| {
        let large = (0..200).fold(base, |term, _| succ(term));
        app(pair, &[large, app(bind, &[lam(&[y], large)])])
    };
    assert_eq!(app(lam(&[x], twice(x)), &[num(7)]), twice(num(7)));
}
