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

/// Does `work` at a depth of `levels`.
fn descend(levels: u32, work: impl FnOnce()) -> Result<()> {
    if levels > 0 {
        return budget::deep(|| descend(levels - 1, work));
    }
    work();
    Ok(())
}

#[test]
fn nesting_has_a_limit() {
    refused!(descend(budget::MAX_DEPTH + 1, || {}), TooDeep);
    assert_eq!(descend(budget::MAX_DEPTH, || {}), Ok(()));
}

#[test]
fn an_archive_that_lacks_an_item_too_deep_to_write_is_refused() {
    let archive = Writer::archive(|w| {
        descend(budget::MAX_DEPTH, || w.name(name("deep"))).unwrap();
        w.name(name("shallow"));
    });
    refused!(archive, TooDeep);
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

#[test]
fn arithmetic_costs_more_than_the_size_of_its_numbers() {
    let (words, k) = (128_u64, builtin());
    let large = BigUint::from(1_u8) << (64 * words);
    let cost = words * (1 + words / 64);
    for term in [succ(Term::nat(large.clone())), call(k.int_opp, &[Term::int(large)])] {
        refused!(metered(cost, || evaluate(term)), TooMuchWork);
        assert!(metered(cost + 20, || evaluate(term)).is_ok());
    }
}

#[test]
fn a_shared_subterm_is_evaluated_once() {
    let f = var("f", Type::curried(&[nat(), nat()], nat()));
    let doubled = (0..100).fold(num(0), |n, _| app(f, &[n, n]));
    assert_eq!(metered(10_000, || evaluate(doubled)).map(|t| right_side(&t)), Ok(doubled));
}

#[test]
fn a_subterm_that_cannot_change_costs_nothing() {
    let ([x, y], large) = (vars(["x", "y"], nat()), tower(1000, num(0)));
    let (constantly, types) = (lam(&[x, y], x), [(TypeVar::named("A"), nat())]);
    metered(20, || {
        assert_eq!(large.instantiate_types(&types), Ok(large));
        assert_eq!(large.instantiate_metas(&[], &mut |_| Ok(None)), Ok(large));
        assert_eq!(constantly.app(large), Term::lambda(&[as_var(y)], large));
    });
}

#[test]
fn a_type_may_be_as_large_as_the_limit() {
    let in_list = |ty| Type::apply(list().con(), &[ty]);
    let largest = in_list(Type::curried(&vec![nat(); 24_999], nat())).unwrap();
    refused!(in_list(largest), TypeTooLarge);
}

#[test]
fn a_wrong_term_is_no_limit() {
    assert!(!num(0).app(num(0)).unwrap_err().is_limit());
}
