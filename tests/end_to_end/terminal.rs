//! The program on a terminal, and on a pipe that nobody reads.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::fd::AsFd;
use std::os::unix::fs::PermissionsExt;
use std::process::{Child, Command, Stdio};
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::pty::{Winsize, openpty};
use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;

use crate::sandbox::{BAD, GOOD, PROGRAM, Sandbox, finish};

/// What the line editor writes when it begins to read a line.
const READY: &str = "\x1b[?2004h";

/// What it writes when it has read one.
const ENTERED: &str = "\x1b[?2004l";

/// The key that recalls the last line.
const UP: &str = "\x1b[A";

/// A program that writes nothing for this long is waiting for input, and the test has failed.
const SILENCE: Duration = Duration::from_secs(120);

/// A running program, and the other end of its terminal.
struct Terminal {
    child: Child,
    screen: File,
}

impl Terminal {
    fn new(sandbox: &Sandbox, line: &str, variables: &[(&str, &str)]) -> Terminal {
        let size = Winsize { ws_row: 50, ws_col: 100, ws_xpixel: 0, ws_ypixel: 0 };
        let pty = openpty(&size, None).unwrap();
        let end = || pty.slave.try_clone().unwrap();
        let mut command = sandbox.command(PROGRAM);
        command.args(line.split(' ')).env("TERM", "xterm").env_remove("NO_COLOR");
        command.env("XDG_STATE_HOME", sandbox.path("state"));
        command.envs(variables.iter().copied()).stdin(end()).stdout(end()).stderr(end());
        Terminal { child: command.spawn().unwrap(), screen: pty.master.into() }
    }

    fn repl(sandbox: &Sandbox, line: &str) -> Terminal {
        let mut terminal = Terminal::new(sandbox, line, &[("NO_COLOR", "1")]);
        terminal.until(READY);
        terminal
    }

    /// What is written from now on, up to `text`.
    fn until(&mut self, text: &str) -> String {
        let (mut shown, mut byte) = (Vec::new(), [0]);
        while !shown.ends_with(text.as_bytes()) {
            let mut screen = [PollFd::new(self.screen.as_fd(), PollFlags::POLLIN)];
            let is_ready = poll(&mut screen, PollTimeout::try_from(SILENCE).unwrap()) != Ok(0);
            let is_read = is_ready && self.screen.read_exact(&mut byte).is_ok();
            assert!(is_read, "no `{text}` in:\n{}", String::from_utf8_lossy(&shown));
            shown.extend(byte);
        }
        String::from_utf8(shown).unwrap()
    }

    fn enter(&mut self, line: &str) {
        write!(self.screen, "{line}\r").unwrap();
        self.until(ENTERED);
    }

    /// The reply to `line`.
    fn ask(&mut self, line: &str) -> String {
        self.enter(line);
        self.until(READY)
    }

    /// Does what Ctrl-C does, and gives what is written up to the next prompt.
    fn interrupt(&mut self) -> String {
        kill(Pid::from_raw(self.child.id().try_into().unwrap()), Signal::SIGINT).unwrap();
        self.until(READY)
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

/// Sentences that succeed, but take hours in all.
fn endless() -> String {
    "do 1000000 idtac. ".repeat(50_000)
}

#[test]
fn ctrl_c_stops_the_tactic_and_keeps_the_proof() {
    let sandbox = Sandbox::new();
    let script = format!("Lemma two : ∀ n : nat, n = n. intros m. Check 42. {}", endless());
    let mut terminal = Terminal::repl(sandbox.bare("a.irisrs", &script), "repl a.irisrs");
    terminal.enter(":run");
    terminal.until("42 : nat");
    assert!(terminal.interrupt().contains("error[limit]: interrupted"));
    assert!(terminal.ask("Check m. reflexivity. Qed.").contains("two is proved."));
}

#[test]
fn an_import_that_was_interrupted_is_checked_again() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", "").bare("slow.irisrs", &format!("Goal 1 = 1. {}", endless()));
    let mut terminal = Terminal::repl(&sandbox, "repl a.irisrs");
    for _ in 0..2 {
        terminal.enter("Require slow.");
        terminal.until("slow.irisrs");
        let reply = terminal.interrupt();
        assert!(reply.contains("interrupted") && reply.contains("| Require slow."), "{reply}");
    }
    assert!(terminal.ask("Check 42.").contains("42 : nat"));
}

#[test]
fn a_byte_that_is_not_utf8_costs_one_line_and_no_more() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::repl(sandbox.bare("a.irisrs", ""), "repl a.irisrs");
    terminal.ask("Lemma kept (n : nat) : n = n.");
    for line in [&b"(* L\xf6b *)\r"[..], b"\xe9\r"] {
        terminal.screen.write_all(line).unwrap();
        terminal.until("not UTF-8");
        terminal.until(READY);
    }
    assert!(terminal.ask("reflexivity. Qed.").contains("kept is proved."));
}

#[test]
fn the_history_is_taken_over_from_the_cache_folder() {
    let sandbox = Sandbox::with_own_cache();
    fs::create_dir(sandbox.cache()).unwrap();
    fs::write(sandbox.cache().join("history"), b"#V2\n(* L\xf6b *)\nCheck 41.\n").unwrap();
    let mut terminal = Terminal::repl(sandbox.bare("a.irisrs", ""), "repl a.irisrs");
    assert!(terminal.ask(UP).contains("41 : nat"));
    terminal.ask("Check 42.");
    let history = fs::read_to_string(sandbox.path("state/irisrs/history")).unwrap();
    assert_eq!(history, "#V2\n(* Löb *)\nCheck 41.\nCheck 42.\n");
    assert!(!sandbox.cache().join("history").exists());
    let folder = fs::metadata(sandbox.path("state/irisrs")).unwrap();
    assert_eq!(folder.permissions().mode() & 0o777, 0o700);
}

#[test]
fn a_pipe_in_the_place_of_the_history_is_left_alone() {
    let sandbox = Sandbox::with_own_cache();
    for folder in [sandbox.cache(), sandbox.path("state/irisrs")] {
        fs::create_dir_all(&folder).unwrap();
        finish(Command::new("mkfifo").arg(folder.join("history")), "").exits(0);
    }
    let mut terminal = Terminal::repl(sandbox.bare("a.irisrs", ""), "repl a.irisrs");
    assert!(terminal.ask("Check 42.").contains("42 : nat"));
}

#[test]
fn errors_have_colours_unless_those_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", BAD);
    let is_coloured = |variables| {
        let shown = Terminal::new(&sandbox, "check a.irisrs", variables).until("1 error");
        shown.lines().any(|line| line.contains("error") && line.contains("\x1b[1m"))
    };
    assert!(is_coloured(&[]) && is_coloured(&[("NO_COLOR", "")]));
    assert!(!is_coloured(&[("NO_COLOR", "1")]) && !is_coloured(&[("TERM", "dumb")]));
}

#[test]
fn a_closed_pipe_changes_no_verdict() {
    let sandbox = Sandbox::new();
    sandbox.bare("good.irisrs", &format!("{GOOD} Check good.")).bare("bad.irisrs", BAD);
    for (line, status) in [
        ("--help", 0),
        ("check good.irisrs", 0),
        ("check --json bad.irisrs", 1),
        ("check --watch good.irisrs", 0),
        ("audit good.irisrs", 0),
        ("repl --json good.irisrs", 0),
        ("decide P⊢Q", 1),
        ("run ml{1}", 0),
        ("refines ml{1} ml{2}", 1),
        ("doc good.irisrs -o pages", 0),
        ("new starter", 0),
        ("completions bash", 0),
        ("man", 0),
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(PROGRAM);
        command.args(line.split(' ')).stdin(Stdio::null());
        let ended = command.stdout(writer.try_clone().unwrap()).stderr(writer).status().unwrap();
        assert_eq!(ended.code(), Some(status), "{line}");
    }
}
