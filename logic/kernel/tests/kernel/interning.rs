//! Hash-consing: one value has one address, and two values never share one.

use irisrs_kernel::Name;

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
