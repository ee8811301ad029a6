//! Runs the `irisrs` program as a user would, each test in a folder of its own.

mod algebras;
mod arithmetic;
mod audit;
mod bad_input;
mod cache;
mod check;
mod decide;
mod docs;
mod drawings;
mod driver;
mod editions;
mod explore;
mod git;
mod import_hints;
mod library_names;
mod model;
mod modules;
mod packages;
mod pages;
mod projects;
mod released;
mod repl;
mod sandbox;
mod snapshots;
#[cfg(unix)]
mod terminal;
mod threads;
mod watch;
#[cfg(target_os = "linux")]
mod writes;
