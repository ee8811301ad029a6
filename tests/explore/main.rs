//! The explorer and its evaluator: on the paper's examples, and against the kernel on random programs.

mod agreement;
mod compiled;
mod mutants;
mod programs;
mod runs;
mod support;
mod verdicts;
