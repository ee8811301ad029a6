//! Mutated definitions and proofs: the commands, the tactics and the kernel.

#![no_main]

use irisrs_fuzz::{at_seed, mutate, prepare, properties};
use libfuzzer_sys::{fuzz_mutator, fuzz_target};

fuzz_target!(init: prepare(), |input: &[u8]| at_seed(input, properties::script));

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    mutate(data, size, max_size, seed, true)
});
