//! Archives: what is written is read back, and damage gives an error rather than a panic.

use irisrs_kernel::archive::{Known, Reader, Writer};
use irisrs_kernel::*;

use crate::support::*;

/// Theorems that mention every kind of type, term and constant.
fn samples() -> Vec<Theorem> {
    let (n, holds) = (var("n", nat()), var("I", Type::fun(nat(), prop())));
    let inductive = define_inductive(&[as_var(n)], vec![predicate(holds, &[app(holds, &[n])])]);
    let hole = Var { index: 300, meta: true, ..Var::named("h", Type::var(small("A"))) };
    let terms = [Term::int(-1_i128 << 100), Term::string("⊢"), num(256), Term::var(hole)];
    let mut theorems = terms.map(|term| Theorem::refl(term).unwrap()).to_vec();
    theorems.extend([
        assume(eq(var("P", builtin().iprop), var("Q", builtin().iprop))),
        Theorem::definition(double()).unwrap(),
        list().principle(Principle::Induction).unwrap(),
        inductive.unwrap()[0].principle(Principle::Cases).unwrap(),
        copy_of(any("A")).rep_abs,
    ]);
    theorems
}

fn write(theorems: &[Theorem]) -> Vec<u8> {
    Writer::archive(|w| w.list(theorems, Writer::theorem)).unwrap()
}

fn knowing(constants: &[Const]) -> Known {
    Known { constants: constants.to_vec(), axioms: Vec::new() }
}

fn read(bytes: &[u8]) -> Result<Vec<Theorem>> {
    Reader::trusting(bytes).list(Reader::theorem)
}

#[test]
fn theorems_come_back_with_their_binder_names_hypotheses_and_axioms() {
    let parts = |t: &Theorem| (t.conclusion().id(), t.hypotheses().to_vec(), t.axioms());
    let restored = read(&write(&samples())).unwrap();
    assert!(restored.iter().map(parts).eq(samples().iter().map(parts)));
}

#[test]
fn numbers_come_back() {
    let numbers = [0, 127, 128, usize::MAX];
    let bytes = Writer::archive(|w| w.list(&numbers, |w, &n| w.number(n))).unwrap();
    assert_eq!(Reader::trusting(&bytes).list(Reader::number).unwrap(), numbers);
}

#[test]
fn a_shared_subterm_is_written_once() {
    let huge = (0..100).fold(truth(), |p, _| given(&[p], p));
    let bytes = write(&[assume(huge)]);
    assert!(bytes.len() < 2000);
    assert_eq!(read(&bytes).unwrap()[0].conclusion(), huge);
}

#[test]
fn an_archive_that_is_cut_short_is_damaged() {
    let bytes = write(&samples());
    for length in 0..bytes.len() {
        refused!(read(&bytes[..length]), DamagedArchive);
    }
}

/// Finding every change is the job of the cache's checksum.
#[test]
fn a_changed_byte_causes_no_panic() {
    let bytes = write(&samples());
    let mut refusals = 0;
    for position in 0..bytes.len() {
        for change in [0x01, 0x06, 0x80] {
            let mut changed = bytes.clone();
            changed[position] ^= change;
            refusals += usize::from(read(&changed).is_err());
        }
    }
    assert!(refusals > bytes.len());
}

#[test]
fn absurd_numbers_are_damage() {
    refused!(Reader::trusting(&[0xff; 11]).number(), DamagedArchive);
    let length = Writer::archive(|w| w.number(usize::MAX)).unwrap();
    refused!(Reader::trusting(&length).string(), DamagedArchive);
    refused!(read(&length), DamagedArchive);
}

#[test]
fn a_definition_is_checked_again() {
    let constant = Writer::archive(|w| {
        [0, 1].into_iter().for_each(|number| w.number(number));
        w.name(name("c"));
        w.term(has_one_element());
    });
    refused!(Reader::trusting(&constant.unwrap()).constant(), HiddenTypeVariable);
}

#[test]
fn constants_that_both_sides_know_are_only_referred_to() {
    let known = knowing(&[double(), list().constructors()[0], double()]);
    let bytes = Writer::archive_after(&known, |w| w.list(&samples(), Writer::theorem)).unwrap();
    let restored = Reader::trusting_after(known, bytes.clone()).list(Reader::theorem).unwrap();
    assert!(restored.iter().map(Theorem::conclusion).eq(samples().iter().map(Theorem::conclusion)));
    assert!(bytes.len() < write(&samples()).len());
}

#[test]
fn a_datatype_is_known_by_its_first_constructor() {
    let known = knowing(&[double(), list().constructors()[0]]);
    let bytes = Writer::archive_after(&known, |w| w.type_con(list().con())).unwrap();
    assert_eq!(bytes.len(), 1);
    assert_eq!(Reader::trusting_after(known, bytes.clone()).type_con(), Ok(list().con()));
    refused!(Reader::trusting(&bytes).type_con(), DamagedArchive);
}

#[test]
fn a_known_name_with_another_definition_is_written_out() {
    let [old, new] = [truth(), falsity()].map(|p| define(name("c"), p).unwrap());
    let constants = [new, old, double(), new];
    let known = knowing(&[old, old, double()]);
    let bytes = Writer::archive_after(&known, |w| w.list(&constants, |w, &c| w.constant(c)));
    let restored = Reader::trusting_after(known, bytes.unwrap()).list(Reader::constant);
    assert_eq!(restored.unwrap(), constants);
}

#[test]
fn parts_that_are_set_aside_are_read_in_any_order() {
    let write = |w: &mut Writer| {
        w.list(&samples(), |w, theorem| w.aside(|w| w.theorem(theorem)));
        w.constant(double());
    };
    let bytes = Writer::archive(write).unwrap();
    for first in 0..samples().len() {
        let mut reader = Reader::trusting(&bytes);
        let parts = reader.list(Reader::aside).unwrap();
        let wanted = samples().into_iter().zip(parts).cycle().skip(first).take(samples().len());
        for (theorem, mut part) in wanted {
            assert_eq!(part.theorem().unwrap().conclusion().id(), theorem.conclusion().id());
        }
        assert_eq!(reader.constant(), Ok(double()));
    }
    refused!(Reader::trusting(&bytes[..8]).list(Reader::aside).map(drop), DamagedArchive);
}

#[test]
fn an_axiom_is_known_by_both_name_and_statement() {
    let axiom = |statement| Theorem::axiom(name("a"), statement).unwrap();
    let theorems = [axiom(truth()), axiom(has_one_element())];
    let known = Known { constants: Vec::new(), axioms: theorems[0].axioms() };
    let bytes = Writer::archive_after(&known, |w| w.list(&theorems, Writer::theorem)).unwrap();
    assert!(bytes.len() < write(&theorems).len());
    let restored = Reader::trusting_after(known, bytes).list(Reader::theorem).unwrap();
    assert!(restored.iter().map(Theorem::axioms).eq(theorems.iter().map(Theorem::axioms)));
}

#[test]
fn a_part_that_is_set_aside_is_not_read_past_its_end() {
    let bytes = Writer::archive(|w| {
        w.aside(|w| w.number(1));
        w.number(2);
    });
    let mut part = Reader::trusting(&bytes.unwrap()).aside().unwrap();
    assert_eq!(part.number(), Ok(1));
    refused!(part.number(), DamagedArchive);
}
