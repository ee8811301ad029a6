//! A process numbers its axioms as it meets them. This test has a process to itself, so that it
//! decides which bits a set of axioms has.

use irisrs_kernel::{Name, Term, Theorem};

#[test]
fn sets_of_axioms_that_fill_a_word_between_them_are_both_kept() {
    let axiom = |n: u32| {
        let statement = Term::equals(Term::nat(n), Term::nat(n)).unwrap();
        Theorem::axiom(Name::new("first"), statement).unwrap()
    };
    let join = |a: Theorem, b: Theorem| {
        a.implies_intro(b.conclusion()).and_then(|a| a.implies_elim(&b)).unwrap()
    };
    let [low, high] = [0..32, 32..64].map(|half| half.map(axiom).reduce(join).unwrap());
    assert_eq!(join(low, high).axioms().len(), 64);
}
