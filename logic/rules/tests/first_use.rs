//! The tables are built on their first use, so this test has a process to itself.

use irisrs_kernel::budget;
use irisrs_rules::{constants, rules};

#[test]
fn a_first_use_under_an_interrupt_and_in_a_race_gives_whole_tables() {
    budget::interrupt(true);
    let starved = || budget::with(0, constants);
    let other = std::thread::spawn(starved);
    let first = starved();
    assert_eq!(first, other.join().unwrap());
    assert!(first.iter().any(|constant| constant.name().as_str() == "shares_finish"));
    assert_eq!(rules().last().unwrap().name.as_str(), "wp_simulation");
}
