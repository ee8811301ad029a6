//! Output that cannot be written is status 2, whatever the verdict.

use std::fs::{self, File};
use std::process::Stdio;

use crate::sandbox::{BAD, GOOD, PROGRAM, Sandbox, finish};

fn full_disk() -> File {
    File::options().write(true).open("/dev/full").unwrap()
}

#[test]
fn every_command_reports_a_standard_output_that_is_full() {
    let sandbox = Sandbox::new();
    sandbox.bare("good.irisrs", &format!("{GOOD} Check good.")).bare("bad.irisrs", BAD);
    sandbox.write("input", "Unset Prelude. Check 1.\n");
    for line in [
        "--help",
        "--version",
        "check good.irisrs",
        "check --json bad.irisrs",
        "check --watch good.irisrs",
        "audit good.irisrs",
        "audit --rules",
        "repl",
        "repl --json good.irisrs",
        "decide P⊢Q",
        "model --rule sep_comm",
        "run ml{1}",
        "refines ml{1} ml{2}",
        "sts --import examples.protocol message",
        "new starter",
        "completions bash",
        "man",
        "lsp",
    ] {
        let mut command = sandbox.command(PROGRAM);
        command.args(line.split(' ')).stdout(full_disk());
        // To the language server, an empty line is a message that needs an error in reply.
        let input = if line == "lsp" {
            sandbox.write("blank", "\r\n").path("blank")
        } else {
            sandbox.path("input")
        };
        let ended = command.stdin(File::open(input).unwrap()).output().unwrap();
        let errors = String::from_utf8(ended.stderr).unwrap().to_lowercase();
        assert_eq!(ended.status.code(), Some(2), "{line}: {errors}");
        assert_eq!(errors.matches("no space left").count(), 1, "{line}: {errors}");
    }
}

#[test]
fn so_is_a_standard_error_that_is_full_or_an_output_that_is_only_for_reading() {
    let sandbox = Sandbox::new();
    sandbox.bare("good.irisrs", GOOD);
    let mut check = sandbox.command(PROGRAM);
    check.args(["check", "good.irisrs"]).stderr(full_disk());
    assert_eq!(check.status().unwrap().code(), Some(2));

    let mut audit = sandbox.command(PROGRAM);
    audit.args(["audit", "good.irisrs"]).stdout(File::open("/dev/null").unwrap());
    assert_eq!(audit.stderr(Stdio::null()).status().unwrap().code(), Some(2));
}

#[test]
fn a_cap_on_the_size_of_files_is_reported_and_destroys_nothing() {
    let sandbox = Sandbox::new();
    sandbox.bare("good.irisrs", GOOD).write("kept.irisrs", "mine");
    let capped = |line: &str, input: &str| {
        let script = format!("ulimit -f 0; exec \"$0\" {line}");
        finish(sandbox.command("sh").args(["-c", &script, PROGRAM]), input)
    };
    capped("audit good.irisrs > list", "").exits(2).complains("too large");
    for command in [":save! kept.irisrs", ":save new.irisrs"] {
        capped("repl good.irisrs", &format!(":run\n{command}\n"))
            .exits(2)
            .complains("cannot write");
    }
    assert_eq!(fs::read_to_string(sandbox.path("kept.irisrs")).unwrap(), "mine");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 3, "no half of a file is left");

    capped("doc good.irisrs -o pages", "").exits(2).complains("cannot write");
    capped("run ml{1} --draw run.svg", "").exits(2).complains("cannot write");
    capped("new starter", "").exits(2).complains("cannot write");
    sandbox.run("new starter").exits(0);
}
