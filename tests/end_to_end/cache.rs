//! The cache saves time, and never changes what is said.

use std::fs;
use std::path::PathBuf;
use std::process::Stdio;
use std::time::SystemTime;

use crate::sandbox::{BAD, GOOD, PROGRAM, Sandbox, finish};

fn project() -> Sandbox {
    let sandbox = Sandbox::with_own_cache();
    sandbox.bare("b.irisrs", "Definition c := 1. Ltac finish := reflexivity.");
    sandbox.bare("a.irisrs", "Require b. Goal c = 1. finish. Qed. Compute S c. Axiom x : c = 2.");
    sandbox
}

const CHECK: &str = "check --allow-admitted a.irisrs";

fn entries(sandbox: &Sandbox) -> Vec<(PathBuf, SystemTime)> {
    let describe =
        |entry: fs::DirEntry| (entry.path(), entry.metadata().unwrap().modified().unwrap());
    let mut entries: Vec<_> =
        fs::read_dir(sandbox.cache()).unwrap().flatten().map(describe).collect();
    entries.sort();
    entries
}

#[test]
fn a_cached_run_says_the_same_and_writes_nothing() {
    let sandbox = project();
    let (first, written) = (sandbox.run(CHECK), entries(&sandbox));
    first.exits(0).prints("= 2").complains("`x` is an axiom");
    assert_eq!(written.len(), 3, "one for each module, and one for the program's hash");
    assert_eq!(sandbox.run(CHECK), first);
    sandbox.run("check a.irisrs").exits(1);
    assert_eq!(entries(&sandbox), written);
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[test]
fn a_change_to_an_import_is_noticed() {
    let sandbox = project();
    sandbox.run(CHECK).exits(0);
    sandbox.bare("b.irisrs", "Definition c := 2. Ltac finish := reflexivity.").run(CHECK).exits(1);
}

#[test]
fn an_edit_that_keeps_size_and_time_is_noticed_through_another_import() {
    let sandbox = project();
    sandbox.bare("b.irisrs", "Require Export d. Ltac finish := reflexivity.");
    sandbox.bare("d.irisrs", "Definition c := 1.").run(CHECK).exits(0);
    let time = fs::metadata(sandbox.path("d.irisrs")).unwrap().modified().unwrap();
    sandbox.bare("d.irisrs", "Definition c := 2.");
    let file = fs::File::options().write(true).open(sandbox.path("d.irisrs")).unwrap();
    file.set_modified(time).unwrap();
    sandbox.run(CHECK).exits(1);
}

#[test]
fn a_failure_is_not_cached() {
    let sandbox = Sandbox::with_own_cache();
    sandbox.bare("b.irisrs", BAD).bare("a.irisrs", &format!("Require b. {GOOD}"));
    assert_eq!(sandbox.run(CHECK).exits(1), &sandbox.run(CHECK));
    assert_eq!(entries(&sandbox).len(), 1);
}

#[test]
fn damaged_entries_are_checked_again() {
    let sandbox = project();
    let expected = sandbox.run(CHECK);
    let damages: [fn(&mut Vec<u8>); 4] = [
        Vec::clear,
        |bytes| bytes.truncate(bytes.len() / 2),
        |bytes| *bytes.last_mut().unwrap() ^= 1,
        |bytes| bytes.push(0),
    ];
    for damage in damages {
        for (path, _) in entries(&sandbox) {
            let mut bytes = fs::read(&path).unwrap();
            damage(&mut bytes);
            fs::write(path, bytes).unwrap();
        }
        assert_eq!(sandbox.run(CHECK), expected);
    }
}

#[test]
fn a_cache_that_cannot_be_written_only_costs_time() {
    let sandbox = project();
    let expected = sandbox.run(CHECK);
    for (path, _) in entries(&sandbox) {
        fs::remove_file(&path).and_then(|()| fs::create_dir(&path)).unwrap();
    }
    assert_eq!(sandbox.run(CHECK), expected);
    fs::remove_dir_all(sandbox.cache()).and_then(|()| fs::write(sandbox.cache(), "")).unwrap();
    assert_eq!(sandbox.run(CHECK), expected);
}

#[cfg(unix)]
#[test]
fn an_entry_that_would_be_read_for_ever_is_not_read() {
    let sandbox = project();
    let expected = sandbox.run(CHECK);
    for make in [&["mkfifo"][..], &["ln", "-s", "/dev/zero"], &["ln", "-s", "nowhere"]] {
        for (path, _) in entries(&sandbox) {
            fs::remove_file(&path).unwrap();
            finish(sandbox.command(make[0]).args(&make[1..]).arg(path), "").exits(0);
        }
        assert_eq!(sandbox.run(CHECK), expected);
        assert!(entries(&sandbox).iter().all(|(path, _)| path.is_file()), "they are replaced");
    }
}

#[cfg(target_os = "linux")]
#[test]
fn a_cache_without_room_only_costs_time() {
    let sandbox = project();
    let script = format!("ulimit -f 0 && exec \"$0\" {CHECK}");
    let run = finish(sandbox.command("sh").args(["-c", &script, PROGRAM]), "");
    assert_eq!(entries(&sandbox), []);
    assert_eq!(run, sandbox.run(CHECK));
}

#[test]
fn a_run_that_is_killed_leaves_nothing_that_changes_a_verdict() {
    let sandbox = Sandbox::with_own_cache();
    sandbox.bare("m0.irisrs", "Definition c0 := 0.");
    for n in 1..=30 {
        let text = format!("Require m{0}. Definition c{n} := S c{0}.", n - 1);
        sandbox.bare(&format!("m{n}.irisrs"), &text);
    }
    sandbox.bare("a.irisrs", &format!("Require m30. Compute c30. {BAD}"));
    let expected = sandbox.run(&format!("{CHECK} --no-cache"));
    expected.exits(1).prints("= 30");
    for written in (1..30).step_by(4) {
        fs::remove_dir_all(sandbox.cache()).ok();
        let mut command = sandbox.command(PROGRAM);
        command.args(CHECK.split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let count = || fs::read_dir(sandbox.cache()).map_or(0, Iterator::count);
        while count() < written && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        child.kill().and_then(|()| child.wait()).unwrap();
        assert_eq!(sandbox.run(CHECK), expected);
    }
}

#[test]
fn runs_can_share_a_cache() {
    let sandbox = project();
    let expected = sandbox.run(&format!("{CHECK} --no-cache"));
    assert!(!sandbox.cache().exists());
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(sandbox.run(CHECK), expected));
        }
    });
}

#[test]
fn the_cache_follows_xdg() {
    let sandbox = project();
    let mut command = sandbox.command(PROGRAM);
    command.env_remove("IRISRS_CACHE_DIR").env("XDG_CACHE_HOME", sandbox.cache());
    finish(command.args(["check", "b.irisrs"]), "").exits(0);
    assert!(sandbox.cache().join("irisrs").is_dir());
}

#[test]
fn the_library_serves_from_the_cache_as_it_does_when_checked() {
    let sandbox = Sandbox::with_own_cache();
    let script =
        "Goal ∀ P Q : iProp, P ∗ <affine> Q ⊢ P. iIntros (P Q) \"[H _]\". Show. done. Qed.";
    let first = sandbox.write("a.irisrs", script).run(CHECK);
    assert_eq!(&sandbox.write("a.irisrs", format!("{script}\n")).run(CHECK), first.exits(0));
}
