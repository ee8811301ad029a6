//! Fetches a revision of a git repository into the user's cache folder, once.
//!
//! The text of a manifest reaches `git` only as data: no shell is involved, it stands after `--`,
//! and what could be read as an option or as a command is refused beforehand.

use std::ffi::{OsStr, OsString};
use std::io::{IsTerminal, stderr};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;
use std::{fs, io, process};

use hashbrown::HashMap;

use super::files::{MANIFEST, Reason, is_manifest};
use super::manifest::Located;
use super::user::user_folder;
use crate::diagnostic::{Diagnostic, Kind};

const SCHEMES: &[&str] = &["https", "http", "ssh", "git", "file"];

/// The variables by which a git hook that runs irisrs would point `git` at its own repository.
const REPOSITORY_VARIABLES: &[&str] = &[
    "GIT_DIR",
    "GIT_COMMON_DIR",
    "GIT_WORK_TREE",
    "GIT_INDEX_FILE",
    "GIT_OBJECT_DIRECTORY",
    "GIT_ALTERNATE_OBJECT_DIRECTORIES",
    "GIT_NAMESPACE",
    "GIT_QUARANTINE_PATH",
];

/// After a failure, the next attempt waits this many times as long as the failed one took. An
/// editor asks at each keystroke, and a dead network should not hold it up each time.
const PATIENCE: u32 = 10;

#[derive(Default)]
pub(super) struct Fetcher {
    /// For each checkout that has failed, why, and when it may be tried again.
    failures: HashMap<PathBuf, (Failure, Instant)>,
}

#[derive(Clone)]
enum Failure {
    /// In the words of `git` or of the system.
    Fetch(String),
    NoSuchRevision,
    /// The revision is a branch, which stands at this commit.
    Branch(String),
    NoManifest,
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Failure {
        Failure::Fetch(Reason::from(error).to_string())
    }
}

impl Fetcher {
    /// The folder with the files of `rev`. A relative `url` starts from `base`.
    pub(super) fn checkout(
        &mut self,
        url: &Located,
        rev: &Located,
        base: &Path,
    ) -> Result<PathBuf, Diagnostic> {
        let repository = repository(url, base)?;
        check_revision(rev)?;
        let folder = folder_for(&repository, &rev.text);
        let fetched = folder.and_then(|folder| self.fill(&folder, &repository, &rev.text));
        fetched.map_err(|failure| failure.diagnostic(url, rev))
    }

    fn fill(&mut self, folder: &Path, repository: &OsStr, rev: &str) -> Result<PathBuf, Failure> {
        if !is_fetched(folder) {
            let start = Instant::now();
            if let Some((failure, _)) = self.failures.get(folder).filter(|(_, due)| start < *due) {
                return Err(failure.clone());
            }
            fetch_into(folder, repository, rev).inspect_err(|failure| {
                let due = Instant::now() + start.elapsed() * PATIENCE;
                self.failures.insert(folder.to_owned(), (failure.clone(), due));
            })?;
        }
        Ok(folder.canonicalize()?)
    }
}

/// What to give to `git` for `url`. A path is made absolute.
fn repository(url: &Located, base: &Path) -> Result<OsString, Diagnostic> {
    let text = url.text.as_str();
    let before_colon = text.split_once(':').filter(|(before, _)| !before.contains('/'));
    let is_plain = !text.is_empty() && !text.starts_with('-') && !text.contains(char::is_control);
    let is_known = match before_colon {
        None => true,
        Some((scheme, rest)) if rest.starts_with("//") => {
            SCHEMES.contains(&scheme) && !rest.starts_with("//-")
        }
        // `host:path` is ssh, but `name::address` would run the program `git-remote-name`.
        Some((_, rest)) => !rest.starts_with([':', '-']),
    };
    if !is_plain || !is_known {
        let message = format!("`{}` is not the address of a repository", text.escape_debug());
        let hint = format!("give a path, `host:path`, or a URL of {}", SCHEMES.join(", "));
        return Err(Diagnostic::new(Kind::Syntax, url.span, message).with_hint(hint));
    }
    if before_colon.is_some() {
        return Ok(text.into());
    }
    // The repository may be gone by now, and the name of its checkout must not depend on that.
    let mut path = base.to_owned();
    let mut rest = Path::new(text);
    while let Ok(inner) = rest.strip_prefix("..") {
        path.pop();
        rest = inner;
    }
    Ok(path.join(rest).components().collect::<PathBuf>().into())
}

fn check_revision(rev: &Located) -> Result<(), Diagnostic> {
    let text = rev.text.as_str();
    let is_name = text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "._-+/".contains(c))
        && !text.contains("..");
    if !is_name {
        let message = format!("`{}` is not a revision", text.escape_debug());
        let hint = "give the hash of a commit, or the name of a tag";
        return Err(Diagnostic::new(Kind::Syntax, rev.span, message).with_hint(hint));
    }
    Ok(())
}

fn folder_for(repository: &OsStr, rev: &str) -> Result<PathBuf, Failure> {
    let nowhere = || Failure::Fetch("there is no cache folder; set IRISRS_CACHE_DIR".into());
    let cache = std::path::absolute(user_folder().ok_or_else(nowhere)?)?;
    let hash = blake3::hash(&[repository.as_encoded_bytes(), b"\0", rev.as_bytes()].concat());
    let words = repository.to_string_lossy();
    let mut words = words.trim_end_matches(".git").rsplit(|c: char| !c.is_ascii_alphanumeric());
    let label = words.find(|word| !word.is_empty()).unwrap_or_default();
    Ok(cache.join("git").join(format!("{label:.30}-{}", &hash.to_hex()[..32])))
}

fn is_fetched(folder: &Path) -> bool {
    is_manifest(&folder.join(MANIFEST))
}

/// Works in a draft, and renames that. So a checkout is either whole or not there.
fn fetch_into(folder: &Path, repository: &OsStr, rev: &str) -> Result<(), Failure> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
    let draft = folder.with_file_name(format!(".draft-{}-{number}", process::id()));
    fs::remove_dir_all(&draft).ok();
    let files = draft.join("files");
    fs::create_dir_all(&files)?;
    let result = fetch(&draft, repository, rev).and_then(|()| {
        if !is_fetched(&files) {
            return Err(Failure::NoManifest);
        }
        if folder.exists() && !is_fetched(folder) {
            fs::remove_dir_all(folder)?;
        }
        // Another run may have been quicker.
        let renamed = fs::rename(&files, folder);
        if is_fetched(folder) { Ok(()) } else { Ok(renamed?) }
    });
    fs::remove_dir_all(&draft).ok();
    result
}

/// Clones into `draft/clone`, and writes the files of `rev` to `draft/files`.
fn fetch(draft: &Path, repository: &OsStr, rev: &str) -> Result<(), Failure> {
    let clone = ["clone", "--quiet", "--bare", "--template=", "--"];
    output(git(draft).args(clone).arg(repository).arg("clone"))?;
    let in_clone = || {
        let mut command = git(draft);
        command.args(["--git-dir=clone", "--work-tree=files"]);
        command
    };
    let commit_of = |name: &str| {
        let commit = format!("{name}^{{commit}}");
        output(in_clone().args(["rev-parse", "--quiet", "--verify", &commit])).ok()
    };
    // A branch or a tag may be named like a hash, and must not be taken for it.
    let by_hash = || commit_of(rev).filter(|commit| commit.starts_with(&rev.to_lowercase()));
    let is_hash = rev.chars().all(|c| c.is_ascii_hexdigit());
    let commit = if is_hash && rev.len() >= 40 {
        by_hash().or_else(|| {
            // A clone lacks the commits that no branch or tag leads to.
            output(in_clone().args(["fetch", "--quiet", "--"]).arg(repository).arg(rev)).ok()?;
            by_hash()
        })
    } else if is_hash && rev.len() >= 7 {
        by_hash()
    } else {
        commit_of(&format!("refs/tags/{rev}")).or_else(by_hash)
    };
    let Some(commit) = commit else {
        let branch = commit_of(rev).filter(|_| !is_hash);
        return Err(branch.map_or(Failure::NoSuchRevision, Failure::Branch));
    };
    output(in_clone().args(["read-tree", "--reset", "-u", &commit])).map(drop)
}

fn git(folder: &Path) -> Command {
    let mut command = Command::new("git");
    command.current_dir(folder).stdin(Stdio::null());
    for variable in REPOSITORY_VARIABLES {
        command.env_remove(variable);
    }
    if !stderr().is_terminal() {
        command.env("GIT_TERMINAL_PROMPT", "0");
    }
    command
}

/// What `command` prints, if it succeeds.
fn output(command: &mut Command) -> Result<String, Failure> {
    let unavailable = |error| Failure::Fetch(format!("cannot run `git`: {}", Reason::from(error)));
    let output = command.output().map_err(unavailable)?;
    if !output.status.success() {
        let words = String::from_utf8_lossy(&output.stderr);
        let first = words.lines().find(|line| !line.is_empty()).unwrap_or("`git` has failed");
        return Err(Failure::Fetch(first.trim_start_matches("fatal: ").to_owned()));
    }
    Ok(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

impl Failure {
    fn diagnostic(self, url: &Located, rev: &Located) -> Diagnostic {
        let error = |at: &Located, message: String| Diagnostic::new(Kind::Name, at.span, message);
        let repository = &url.text;
        let revision = &rev.text;
        match self {
            Failure::Fetch(reason) => error(url, format!("cannot fetch `{repository}`: {reason}")),
            Failure::NoSuchRevision => {
                error(rev, format!("`{repository}` has no commit or tag `{revision}`"))
            }
            Failure::Branch(commit) => {
                error(rev, format!("`{revision}` is a branch, so what it means may change"))
                    .with_hint(format!("for its present commit, write `rev = \"{commit}\"`"))
            }
            Failure::NoManifest => {
                error(url, format!("`{repository}` has no {MANIFEST} at its top, at `{revision}`"))
            }
        }
    }
}
