//! Large input ends in a result or in a limit, never in a hang or a stack overflow.

use std::sync::{Mutex, PoisonError};

use irisrs_kernel::archive::{Reader, Writer};
use irisrs_kernel::*;

use crate::support::*;

/// An interrupt stops the metered work of all threads, so the tests take turns at it.
fn metered<T>(steps: u64, work: impl FnOnce() -> T) -> T {
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    budget::with(steps, work)
}

fn evaluate(term: Term) -> Result<Theorem> {
    compute(term, &|_, _| true)
}

fn tower(height: u32, base: Term) -> Term {
    (0..height).fold(base, |term, _| succ(term))
}

#[test]
fn work_is_refused_beyond_the_budget_and_allowed_after_it() {
    let term = call(double(), &[num(1000)]);
    metered(100, || {
        refused!(evaluate(term), TooMuchWork);
        refused!(budget::spend(0), TooMuchWork);
        assert!(budget::unmetered(|| evaluate(term)).is_ok());
    });
    assert!(metered(100_000, || evaluate(term)).is_ok());
}

#[test]
fn an_interrupt_stops_metered_work_until_it_is_withdrawn() {
    let term = call(double(), &[num(1)]);
    metered(1000, || {
        budget::interrupt(true);
        let (stopped, unmetered) = (evaluate(term), budget::unmetered(|| evaluate(term)));
        budget::interrupt(false);
        refused!(stopped, Interrupted);
        assert!(unmetered.is_ok() && evaluate(term).is_ok());
    });
}

#[test]
fn large_numbers_cost_work() {
    let square = |n, _| call(builtin().int_mul, &[n, n]);
    let term = (0..64).fold(Term::int(2), square);
    refused!(metered(100_000, || evaluate(term)), TooMuchWork);
}

#[test]
fn a_deep_term_does_not_overflow_the_stack() {
    let x = var("x", nat());
    let deep = tower(30_000, x);
    assert_eq!(value(deep.substitute(&[(as_var(x), num(0))]).unwrap()), num(30_000));
    let bytes = Writer::archive(|w| w.term(deep)).unwrap();
    assert_eq!(Reader::trusting(&bytes).term(), Ok(deep));
    assert_eq!(format!("{deep:?}"), "…");
}

#[test]
fn nesting_has_a_limit() {
    fn descend(levels: u32) -> Result<()> {
        if levels == 0 { Ok(()) } else { budget::deep(|| descend(levels - 1)) }
    }
    refused!(descend(budget::MAX_DEPTH + 1), TooDeep);
    assert_eq!(descend(budget::MAX_DEPTH), Ok(()));
}

#[test]
fn a_shared_subterm_is_visited_once() {
    let p = var("p", prop());
    let doubled = |base| (0..100).fold(base, |p, _| given(&[p], p));
    let (open, expected) = (doubled(p), doubled(truth()));
    assert_eq!(metered(10_000, || open.substitute(&[(as_var(p), truth())])), Ok(expected));
}

#[test]
fn nested_near_misses_of_eta_are_cheap() {
    let g = var("g", Type::curried(&[Type::fun(nat(), nat()), nat()], nat()));
    let f = var("f", Type::curried(&[nat(), nat()], nat()));
    let xs: Vec<Term> = (0..40).map(|n| var(&format!("x{n}"), nat())).collect();
    let uses_all = xs.iter().fold(num(0), |rest, &x| app(f, &[rest, x]));
    // `λ x₃₉, g (λ x₃₈, g (…) x₃₈) x₃₉`, where every variable is used at the centre.
    let nest = |inner, &x: &Term| Term::lambda(&[as_var(x)], g.apply(&[inner, x])?);
    let centre = lam(&[var("y", nat())], uses_all);
    assert!(metered(1_000_000, || xs.iter().try_fold(centre, nest)).is_ok());
}

#[test]
fn the_size_of_a_type_has_a_limit() {
    let doubled = |times| (0..times).fold(any("A"), |ty, _| Type::fun(ty, ty));
    assert!(doubled(10).substitute(&|_| Some(nat())).is_ok());
    refused!(doubled(10).substitute(&|_| Some(doubled(10))), TypeTooLarge);
    let huge = doubled(100);
    refused!(huge.substitute(&|_| Some(nat())), TypeTooLarge);
    refused!(Type::apply(list().con(), &[huge]), TypeTooLarge);
    refused!(datatype("T", &["A"], &[("node", &[huge])]), TypeTooLarge);
    refused!(define(name("c"), lam(&[var("x", huge)], truth())), TypeTooLarge);
    assert!(!huge.matches(huge, &mut Vec::new()));
}

#[test]
fn running_out_of_variable_indices_is_a_limit() {
    let last = Term::var(Var { index: u32::MAX, ..Var::named("x", nat()) });
    assert!(evaluate(lam(&[var("y", nat())], last)).unwrap_err().is_limit());
}

/// An index that wrapped round would be captured, or its term would pass for closed.
#[test]
fn a_bound_variable_cannot_be_shifted_until_it_overflows() {
    let bound = |index: usize| {
        let bytes = Writer::archive(|w| {
            [0, 2, index].into_iter().for_each(|number| w.number(number));
            w.ty(nat());
        });
        Reader::trusting(&bytes.unwrap()).term()
    };
    let ([x, y], greatest) = (vars(["x", "y"], nat()), (1 << 30) - 1);
    let shifted = |index| lam(&[x, y], x).app(bound(index).unwrap());
    assert_eq!(shifted(greatest - 1).map(body), bound(greatest));
    refused!(shifted(greatest), TooDeep);
    refused!(bound(u32::MAX as usize), TooDeep);
}
