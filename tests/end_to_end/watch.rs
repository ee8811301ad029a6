//! `check --watch`: no verdict outlasts a change of what it rests on.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::thread;
use std::time::Duration;

use crate::sandbox::{BAD, GOOD, PROGRAM, Sandbox};

/// A watch that writes nothing for this long has missed the change, and the test has failed.
const SILENCE: Duration = Duration::from_secs(120);

/// A running `check --watch`, and the lines that it writes.
struct Watch {
    child: Child,
    lines: Receiver<String>,
}

impl Watch {
    fn start(sandbox: &Sandbox, path: &str) -> Watch {
        let mut command = sandbox.command(PROGRAM);
        command.args(["check", "--watch", path]).stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let errors = BufReader::new(child.stderr.take().unwrap());
        let (sender, lines) = channel();
        thread::spawn(move || errors.lines().try_for_each(|line| sender.send(line.unwrap())));
        Watch { child, lines }
    }

    /// Waits for a line with `text`, and gives the lines before it.
    #[track_caller]
    fn until(&self, text: &str) -> String {
        let mut before = String::new();
        loop {
            match self.lines.recv_timeout(SILENCE) {
                Ok(line) if line.contains(text) => return before,
                Ok(line) => before += &(line + "\n"),
                Err(_) => panic!("no `{text}` in:\n{before}"),
            }
        }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}

#[test]
fn a_folder_is_followed_after_it_is_removed_and_made_again() {
    // The folder is the one that is checked, that of the file, and the current directory.
    for (watched, removed) in [("src", "src"), ("src/a.irisrs", "src"), (".", "")] {
        let sandbox = Sandbox::new();
        let watch = Watch::start(sandbox.bare("src/a.irisrs", GOOD), watched);
        watch.until("Checked 1 file");
        fs::remove_dir_all(sandbox.path(removed)).unwrap();
        watch.until(if removed.is_empty() { "is gone" } else { "cannot read" });
        sandbox.bare("src/a.irisrs", GOOD);
        watch.until("Checked 1 file");
        sandbox.bare("src/a.irisrs", BAD);
        watch.until("a.irisrs:2:8");
    }
}

#[cfg(unix)]
#[test]
fn a_link_is_followed_to_its_target_and_when_it_is_turned() {
    use std::os::unix::fs::symlink;
    let sandbox = Sandbox::new();
    sandbox.bare("far/one.irisrs", GOOD).bare("src/b.irisrs", "");
    symlink("../far/one.irisrs", sandbox.path("src/a.irisrs")).unwrap();
    symlink("../later", sandbox.path("src/more")).unwrap();
    let watch = Watch::start(&sandbox, "src");
    watch.until("Checked 2 files");
    sandbox.bare("far/one.irisrs", BAD);
    watch.until("a.irisrs:2:8");

    sandbox.bare("far/two.irisrs", GOOD);
    symlink("../far/two.irisrs", sandbox.path("src/next")).unwrap();
    fs::rename(sandbox.path("src/next"), sandbox.path("src/a.irisrs")).unwrap();
    watch.until("Checked 2 files");
    sandbox.bare("later/c.irisrs", GOOD);
    watch.until("Checked 3 files");
}

#[test]
fn an_import_that_is_missing_is_found_once_it_is_made() {
    let sandbox = Sandbox::new();
    let watch = Watch::start(sandbox.bare("a.irisrs", "Require Import lib.deep.b."), "a.irisrs");
    watch.until("cannot find the module");
    sandbox.bare("lib/deep/b.irisrs", GOOD);
    watch.until("Checked 1 file");
}

#[test]
fn a_folder_with_a_dot_in_its_name_counts() {
    let sandbox = Sandbox::new();
    sandbox.bare("src/a.irisrs", GOOD).bare("v1.2/b.irisrs", BAD);
    let watch = Watch::start(&sandbox, "src");
    watch.until("Checked 1 file");
    fs::rename(sandbox.path("v1.2"), sandbox.path("src/v1.2")).unwrap();
    watch.until("b.irisrs:2:8");
    fs::rename(sandbox.path("src/v1.2"), sandbox.path("v1.2")).unwrap();
    watch.until("Checked 1 file");
}

#[test]
fn a_save_stops_the_running_check_and_leaves_no_trace_of_it() {
    let sandbox = Sandbox::with_own_cache();
    let watch = Watch::start(sandbox.bare("a.irisrs", GOOD), ".");
    watch.until("Watching.");
    // These sentences succeed, but take hours in all.
    let endless = "do 1000000 idtac. ".repeat(50_000);
    // The small file is in the cache as soon as the check is under way.
    let entries = || fs::read_dir(sandbox.cache()).unwrap().count();
    let before = entries();
    sandbox.bare(".draft/small.irisrs", GOOD);
    sandbox.bare(".draft/slow.irisrs", &format!("Require small. Goal 1 = 1. {endless}"));
    fs::rename(sandbox.path(".draft"), sandbox.path("new")).unwrap();
    while entries() == before {
        thread::sleep(Duration::from_millis(10));
    }
    sandbox.bare("new/slow.irisrs", GOOD);
    assert_eq!(watch.until("Checked 3 files"), "");
}

#[test]
fn a_manifest_and_the_files_of_a_dependency_are_followed() {
    let manifest =
        |name: &str, rest: &str| format!("[package]\nname = \"{name}\"\nedition = 2\n{rest}");
    let sandbox = Sandbox::new();
    let watch = Watch::start(sandbox.bare("app/a.irisrs", "From util Require Import b."), "app");
    watch.until("cannot find the module");
    sandbox.write(
        "app/irisrs.toml",
        manifest("app", "[dependencies]\nutil = { path = \"../tools\" }"),
    );
    watch.until("cannot find the dependency");
    sandbox.bare("tools/b.irisrs", GOOD).write("tools/irisrs.toml", manifest("util", ""));
    watch.until("Checked 1 file");
    sandbox.bare("tools/b.irisrs", BAD);
    watch.until("b.irisrs:2:8");
    sandbox.write("tools/irisrs.toml", manifest("util", "colour = 1"));
    watch.until("tools/irisrs.toml:4");
    fs::remove_file(sandbox.path("app/irisrs.toml")).unwrap();
    watch.until("cannot find the module");
}
