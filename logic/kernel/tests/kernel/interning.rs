//! Hash-consing: one value has one address, and two values never share one.

use irisrs_kernel::{Name, Term, Type, TypeView};

use crate::support::*;

/// The public interface gives no way to make hashes collide.
#[allow(dead_code, reason = "only the table is tested from here")]
#[path = "../../src/intern.rs"]
mod intern;

#[test]
fn values_whose_hashes_collide_stay_apart() {
    let table = intern::Table::<u32>::new();
    let intern = |n: u32| table.intern_with("the same key", |&known| known == n, || n);
    let handles: Vec<_> = (0..20).map(intern).collect();
    assert!((0..20).zip(handles).all(|(n, handle)| *handle == n && handle == intern(n)));
}

/// Enough values to fill several blocks of every shard, made by threads that race for each.
#[test]
fn interned_values_keep_their_places() {
    let build = || (0..20_000).map(|n| name(&format!("interned{n}"))).collect::<Vec<Name>>();
    let other = std::thread::spawn(build);
    let names = build();
    assert_eq!(names, other.join().unwrap());
    assert!(names.iter().enumerate().all(|(n, name)| name.as_str() == format!("interned{n}")));
}

#[test]
fn names_are_ordered_by_spelling_and_end_in_their_base() {
    assert!(name("a.z") < name("b"));
    assert_eq!(["c", "a.b.c"].map(|text| name(text).base()), ["c"; 2]);
}

#[test]
fn equal_lists_of_type_arguments_are_one() {
    let boxed = datatype("box", &["A"], &[("box", &[any("A")])]).unwrap();
    let [first, second] =
        [list(), boxed].map(|datatype| match applied(datatype, &[nat()]).view() {
            TypeView::App(_, args) => args,
            _ => panic!("a datatype is an application"),
        });
    assert!(std::ptr::eq(first, second));
}

/// Each part is in many terms, and the threads meet those in opposite orders.
#[test]
fn terms_that_share_their_parts_are_each_made_once() {
    let f = var("shared_function", Type::curried(&[nat(), nat()], nat()));
    let x = var("shared_variable", nat());
    let build = |backwards: bool| {
        let mut pairs: Vec<(usize, usize)> = (0..1600).map(|n| (n / 40, n % 40)).collect();
        pairs.sort_by_key(|&(m, n)| if backwards { (40 - n, 40 - m) } else { (m, n) });
        let part = |n: usize| app(f, &[x, Term::nat(n)]);
        let mut terms: Vec<_> =
            pairs.iter().map(|&(m, n)| ((m, n), lam(&[x], app(f, &[part(m), part(n)])))).collect();
        terms.sort_by_key(|&(pair, _)| pair);
        terms.into_iter().map(|(_, term)| term.id()).collect::<Vec<usize>>()
    };
    let (first, second) = std::thread::scope(|scope| {
        let other = scope.spawn(|| build(true));
        (build(false), other.join().unwrap())
    });
    assert_eq!(first, second);
    assert_eq!(first.iter().collect::<std::collections::HashSet<_>>().len(), 1600);
}
