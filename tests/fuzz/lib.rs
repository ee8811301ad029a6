//! What the fuzzers share. Their seeds, mutations and properties are those of `tests/mutation`.

#[path = "../mutation/mutate.rs"]
mod mutate;
#[path = "../mutation/properties.rs"]
pub mod properties;
#[path = "../mutation/seeds.rs"]
mod seeds;

use std::sync::LazyLock;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

use irisrs::Session;
use irisrs::project::Cache;
use irisrs_kernel::budget;
use irisrs_model::Random;

use mutate::Mutator;
use seeds::Seeds;

/// How long an input may run before it is interrupted, as by Ctrl-C. What then goes on until
/// libFuzzer's `-timeout` is work that no limit counts.
const PATIENCE: Duration = Duration::from_millis(500);

static SEEDS: LazyLock<Seeds> = LazyLock::new(|| Seeds::read(&["pass", "fail"], Cache::open()));
static MUTATOR: LazyLock<Mutator> = LazyLock::new(|| Mutator::new(SEEDS.texts()));

/// Runs the scripts that the seeds come from, so that no input is blamed for that time.
pub fn prepare() {
    LazyLock::force(&MUTATOR);
}

/// Checks `property` of an input: the place of a seed on one line, and then the text to run there.
pub fn at_seed(input: &[u8], property: fn(&Session, &str) -> Result<bool, String>) {
    let Some((place, text)) = split(input) else { return };
    let Some(seed) = SEEDS.all.iter().find(|seed| seed.place == place) else { return };
    impatiently(|| property(&seed.before, text));
}

/// Panics if `property` fails.
pub fn impatiently(property: impl FnOnce() -> Result<bool, String>) {
    let (running, ended) = channel::<()>();
    let result = std::thread::scope(|scope| {
        scope.spawn(move || {
            budget::interrupt(ended.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout));
        });
        let result = property();
        drop(running);
        result
    });
    budget::interrupt(false);
    result.unwrap_or_else(|fault| panic!("{fault}"));
}

/// Changes the input in the first `size` bytes of `data`, or starts afresh from a seed, and gives
/// the new size. With `whole` unset, only the first sentence of a seed is taken.
pub fn mutate(data: &mut [u8], size: usize, max_size: usize, seed: u32, whole: bool) -> usize {
    let mut random = Random::new(seed.into());
    let fresh = random.pick(&SEEDS.all);
    let fresh = (fresh.place.as_str(), if whole { &fresh.text } else { fresh.first_sentence() });
    let (place, text) = split(&data[..size]).filter(|_| !random.one_in(3)).unwrap_or(fresh);
    let input = format!("{place}\n{}", MUTATOR.mutate(text, &mut random));
    let size = input.floor_char_boundary(max_size);
    data[..size].copy_from_slice(&input.as_bytes()[..size]);
    size
}

/// Does the same for a file without the prelude, and changes its bytes more often than not.
pub fn mutate_file(data: &mut [u8], size: usize, max_size: usize, seed: u32) -> usize {
    static TEXTS: LazyLock<Vec<String>> = LazyLock::new(|| seeds::paragraphs(&["pass", "fail"]));
    static MUTATOR: LazyLock<Mutator> =
        LazyLock::new(|| Mutator::new(TEXTS.iter().map(String::as_str)));
    let mut random = Random::new(seed.into());
    let text = match (random.below(8), str::from_utf8(&data[..size])) {
        (0, _) => random.pick(&TEXTS).as_str(),
        (1..=3, Ok(text)) => text,
        _ => return libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    };
    let bytes = mutate::save(&MUTATOR.mutate(text, &mut random), &mut random);
    let size = bytes.len().min(max_size);
    data[..size].copy_from_slice(&bytes[..size]);
    size
}

fn split(input: &[u8]) -> Option<(&str, &str)> {
    str::from_utf8(input).ok()?.split_once('\n').filter(|(place, _)| !place.is_empty())
}
