//! A folder to run the program in.

use std::fs;
use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_irisrs");

/// A lemma that checks, with or without the prelude.
pub const GOOD: &str = "Lemma good (n : nat) : n = n.\nProof. reflexivity. Qed.\n";

/// A lemma whose proof fails in column 8 of its second line.
pub const BAD: &str = "Lemma bad (m n : nat) : m = n.\nProof. reflexivity. Qed.\n";

/// A project folder, and the cache folder to use with it.
pub struct Sandbox {
    folder: TempDir,
    cache: PathBuf,
}

/// What a run gave.
#[derive(Debug, PartialEq)]
pub struct Run {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Sandbox {
    /// It shares its cache with other tests, so that the library is checked once.
    pub fn new() -> Sandbox {
        let cache = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("cache");
        Sandbox { cache, ..Sandbox::with_own_cache() }
    }

    /// For a test that looks into the cache. That does not exist yet.
    pub fn with_own_cache() -> Sandbox {
        let folder = TempDir::new().unwrap();
        let sandbox = Sandbox { cache: folder.path().join("cache"), folder };
        fs::create_dir(sandbox.path("")).unwrap();
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join("project").join(name)
    }

    pub fn cache(&self) -> PathBuf {
        self.cache.clone()
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Sandbox {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
        self
    }

    /// Writes a script that does without the prelude, and so checks at once. Its lines stay.
    pub fn bare(&self, name: &str, text: &str) -> &Sandbox {
        self.write(name, format!("Unset Prelude. {text}"))
    }

    /// Makes `folder` a package that is named after it.
    pub fn package(&self, folder: &str, edition: u32, dependencies: &str) -> &Sandbox {
        let name = folder.rsplit('/').next().unwrap();
        let manifest = format!(
            "[package]\nname = \"{name}\"\nedition = {edition}\n[dependencies]\n{dependencies}\n"
        );
        self.write(&format!("{folder}/irisrs.toml"), manifest)
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.path("")).env("IRISRS_CACHE_DIR", self.cache());
        command
    }

    /// Runs the program with the arguments that `line` has between its spaces.
    pub fn run(&self, line: &str) -> Run {
        self.pipe(line, "")
    }

    pub fn pipe(&self, line: &str, input: &str) -> Run {
        self.pipe_in("", line, input)
    }

    /// As [`Sandbox::run`], with `folder` as the current directory.
    pub fn run_in(&self, folder: &str, line: &str) -> Run {
        self.pipe_in(folder, line, "")
    }

    pub fn pipe_in(&self, folder: &str, line: &str, input: &str) -> Run {
        let mut command = self.command(PROGRAM);
        finish(command.current_dir(self.path(folder)).args(line.split_whitespace()), input)
    }
}

/// Runs `command` to its end, with `input` to read.
pub fn finish(command: &mut Command, input: &str) -> Run {
    let piped = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = piped.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(!err.contains("panicked"), "{err}");
    Run { status: output.status.code().unwrap_or_else(|| panic!("it was killed: {err}")), out, err }
}

impl Run {
    #[track_caller]
    pub fn exits(&self, status: i32) -> &Run {
        assert_eq!(self.status, status, "\n{}\n{}", self.out, self.err);
        self
    }

    #[track_caller]
    pub fn prints(&self, text: &str) -> &Run {
        assert!(
            self.out.contains(text),
            "`{text}` is not in the output:\n{}\n{}",
            self.out,
            self.err
        );
        self
    }

    #[track_caller]
    pub fn complains(&self, text: &str) -> &Run {
        assert!(self.err.contains(text), "`{text}` is not in the errors:\n{}", self.err);
        self
    }

    /// What each `Compute` has given.
    pub fn values(&self) -> Vec<&str> {
        self.out.lines().filter_map(|line| line.strip_prefix("= ")).collect()
    }

    pub fn objects(&self) -> Vec<Value> {
        self.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// `file:line kind` for each diagnostic of a run with `--json`.
    pub fn places(&self) -> Vec<String> {
        let place = |object: &Value| {
            Some(format!(
                "{}:{} {}",
                object["file"].as_str()?,
                object["line"],
                object["kind"].as_str()?
            ))
        };
        self.objects().iter().filter_map(place).collect()
    }
}
