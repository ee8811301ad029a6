//! What the program says of itself: the examples of `--help`, shell completions and the man page.

use std::io;
use std::path::Path;

use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Command, CommandFactory, FromArgMatches};
use clap_complete::Shell;
use clap_mangen::Man;

use super::output::{account_for, say};
use super::{Cli, Status};

/// For each command, its arguments and what they do. `irisrs --help` shows the first of each.
const EXAMPLES: &[(&str, &[(&str, &str)])] = &[
    ("new", &[("my_proofs", "make a starter project")]),
    (
        "check",
        &[
            (".", "check every script under this folder"),
            ("--watch a.irisrs", "check one file at each save"),
        ],
    ),
    ("repl", &[("a.irisrs", "step through a file"), ("--json", "be driven by another program")]),
    (
        "audit",
        &[("a.irisrs", "see what its theorems trust"), ("--rules", "read the trusted rules")],
    ),
    ("decide", &[("'P ∗ Q ⊢ P'", "prove it, or see a countermodel")]),
    ("run", &[("'ml{ 6 * 7 }'", "run a program")]),
    ("refines", &[("'ml{ 6 * 7 }' 'chan{ 42 }'", "decide it, or see the schedule that breaks it")]),
    ("sts", &[("--import examples.protocol message --draw a.svg", "draw a transition system")]),
    ("model", &[("--rule wp_frame", "test one rule on finite models")]),
    ("doc", &[(". -o pages", "write web pages")]),
    ("lsp", &[("", "serve an editor, which starts this by itself")]),
    (
        "completions",
        &[("bash > ~/.local/share/bash-completion/completions/irisrs", "complete in bash")],
    ),
    ("man", &[("| man -l -", "read the man page")]),
];

const STATUS: &str = "\
Exit status:
  0 it holds, 1 it does not, 2 a wrong call or a failed read or write,
  3 undecided within the limits";

const ENVIRONMENT: &str = "\
Environment:
  NO_COLOR          turns colour off
  IRISRS_CACHE_DIR  names the folder of the cache
  IRISRS_THREADS    sets how many threads check files and proofs";

fn command() -> Command {
    let line = |name: &str, (arguments, effect): &(&str, &str)| {
        format!("  {:<42}  {effect}\n", format!("irisrs {name} {arguments}"))
    };
    let mut command = Cli::command();
    let mut overview = String::new();
    for (name, examples) in EXAMPLES {
        if !["lsp", "completions", "man"].contains(name) {
            overview += &line(name, &examples[0]);
        }
        let lines: String = examples.iter().map(|example| line(name, example)).collect();
        command = command.mut_subcommand(name, |sub| sub.after_help(format!("Examples:\n{lines}")));
    }
    command.after_help(format!("Examples:\n{overview}\n{STATUS}\n\n{ENVIRONMENT}"))
}

/// Reads the arguments. After `--help` or a wrong call, it gives the status to end with.
pub(super) fn parse() -> Result<Cli, Status> {
    let matches = command().try_get_matches().map_err(with_tip);
    matches.and_then(|matches| Cli::from_arg_matches(&matches)).map_err(|error| {
        account_for(error.print());
        if error.use_stderr() { Status::WrongCall } else { Status::Holds }
    })
}

/// Says how to check a script that is given in place of a command.
fn with_tip(mut error: clap::Error) -> clap::Error {
    let word = error.get(ContextKind::InvalidSubcommand).map(ToString::to_string);
    let is_unknown = error.kind() == ErrorKind::InvalidSubcommand;
    if let Some(path) = word.filter(|word| is_unknown && Path::new(word).exists()) {
        let tip = format!("to check it, run `irisrs check {path}`");
        error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
    }
    error
}

pub(super) fn completions(shell: Shell) -> Status {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command(), "irisrs", &mut script);
    say(String::from_utf8_lossy(&script).trim_end());
    Status::Holds
}

/// One page for all commands, so that there is one file to install.
pub(super) fn man_page() -> Status {
    let mut page = Vec::new();
    let rendered = render(&mut page);
    say(String::from_utf8_lossy(&page).trim_end());
    if rendered.is_ok() { Status::Holds } else { Status::WrongCall }
}

fn render(page: &mut Vec<u8>) -> io::Result<()> {
    let mut command = command().disable_help_subcommand(true);
    command.build();
    let main = Man::new(command.clone());
    main.render_title(page)?;
    main.render_name_section(page)?;
    main.render_synopsis_section(page)?;
    page.extend(b".SH COMMANDS\n");
    for sub in command.get_subcommands() {
        let (man, mut part) = (Man::new(sub.clone()), Vec::new());
        man.render_synopsis_section(&mut part)?;
        man.render_description_section(&mut part)?;
        man.render_options_section(&mut part)?;
        let part = String::from_utf8_lossy(&part);
        let lines = part.lines().map(|line| if line.starts_with(".SH") { ".PP" } else { line });
        page.extend(
            format!(".SS {}\n{}\n", sub.get_name(), lines.collect::<Vec<_>>().join("\n")).bytes(),
        );
    }
    for section in
        command.get_after_help().map(ToString::to_string).unwrap_or_default().split("\n\n")
    {
        let (title, lines) = section.split_once(":\n").unwrap_or_default();
        let lines = lines
            .replace('-', "\\-")
            .replace('\'', "\\(aq")
            .replace('∗', "**")
            .replace('⊢', "|\\-");
        page.extend(format!(".SH {}\n.nf\n{lines}\n.fi\n", title.to_uppercase()).bytes());
    }
    Ok(())
}
