//! Any bytes as a file: decoding, splitting into sentences, and going on after errors.

#![no_main]

use irisrs_fuzz::{impatiently, mutate_file, properties};
use libfuzzer_sys::{fuzz_mutator, fuzz_target};

fuzz_target!(|bytes: &[u8]| impatiently(|| properties::file(bytes)));

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    mutate_file(data, size, max_size, seed)
});
