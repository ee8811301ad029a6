//! Damages the test scripts at random, with a fixed seed. `tests/fuzz` does the same for as long
//! as it is left to, and is guided by coverage.

mod mutate;
mod properties;
mod seeds;

use std::sync::LazyLock;

use irisrs::Session;
use irisrs::project::on_large_stack;
use irisrs_model::Random;

use mutate::Mutator;
use seeds::{Seed, Seeds};

/// Scripts that need little of the library.
const SCRIPTS: &[&str] = &[
    "pass/arith",
    "pass/engine",
    "pass/proofmode",
    "pass/programs/by_hand.irisrs",
    "pass/pure_data.irisrs",
    "pass/pure_tactics.irisrs",
    "fail/proofmode",
    "fail/traps/definitions.irisrs",
];

static SEEDS: LazyLock<Seeds> = LazyLock::new(|| Seeds::read(SCRIPTS, None));

/// Checks `property` of `rounds` mutants, of which at least a fifth must put it to the test.
fn holds(
    property: fn(&Session, &str) -> Result<bool, String>,
    part: fn(&Seed) -> &str,
    rounds: usize,
) {
    let mutator = Mutator::new(SEEDS.texts());
    let tested = on_large_stack(|| {
        let mut random = Random::new(1);
        let round = |_: &usize| {
            let seed = random.pick(&SEEDS.all);
            let text = mutator.mutate(part(seed), &mut random);
            property(&seed.before, &text)
                .unwrap_or_else(|fault| panic!("{fault}\nat {}:\n{text}", seed.place))
        };
        (0..rounds).filter(round).count()
    });
    assert!(tested > rounds / 5, "only {tested} of {rounds}");
}

#[test]
fn damaged_proofs_get_located_errors_and_qed_agrees_with_the_tactics() {
    holds(properties::script, |seed| &seed.text, 1000);
}

#[test]
fn damaged_statements_are_refused_or_parse_back() {
    holds(properties::statement, Seed::first_sentence, 3000);
}

#[test]
fn damaged_files_get_located_errors() {
    let (texts, mut random) = (seeds::paragraphs(SCRIPTS), Random::new(1));
    let mutator = Mutator::new(texts.iter().map(String::as_str));
    let round = |_: &usize| {
        let text = mutator.mutate(random.pick(&texts).as_str(), &mut random);
        let mut bytes = mutate::save(&text, &mut random);
        let at = random.below(bytes.len() + 1);
        bytes.insert(at, random.below(256) as u8);
        properties::file(&bytes).unwrap_or_else(|fault| panic!("{fault}\n{bytes:?}"))
    };
    assert!((0..1000).filter(round).count() > 500);
}
