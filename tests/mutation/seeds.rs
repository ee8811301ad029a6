//! The scripts of `tests/scripts`, cut into single lemmas and definitions.

use std::path::{Path, PathBuf};

use irisrs::Session;
use irisrs::project::{Cache, Project, on_large_stack, scripts};
use irisrs::script::Runner;
use irisrs_kernel::Name;
use irisrs_syntax::sentences;

/// A piece of a script.
pub struct Seed {
    /// Its file and line.
    pub place: String,
    /// The state that the script has reached there.
    pub before: Session,
    /// Its sentences, one on each line, up to the end of the next proof.
    pub text: String,
}

pub struct Seeds {
    pub all: Vec<Seed>,
}

/// The most sentences that stand before the proof in a seed.
const LEAD: usize = 3;

impl Seed {
    pub fn first_sentence(&self) -> &str {
        sentences(&self.text).flatten().next().map_or("", |span| &self.text[..span.end])
    }
}

impl Seeds {
    /// Runs the scripts under `paths`, which start from `tests/scripts`.
    pub fn read(paths: &[&str], cache: Option<Cache>) -> Seeds {
        let project = Project::new(&[root().join("pass"), root().join("fail")], cache);
        let cut_all = || files(paths).iter().flat_map(|file| cut(&project, file)).collect();
        Seeds { all: on_large_stack(cut_all) }
    }

    pub fn texts(&self) -> impl Iterator<Item = &str> + Clone {
        self.all.iter().map(|seed| seed.text.as_str())
    }
}

/// The scripts under `paths` as they are written, cut at their empty lines.
pub fn paragraphs(paths: &[&str]) -> Vec<String> {
    let cut = |file: &PathBuf| read(file).split("\n\n").map(String::from).collect::<Vec<_>>();
    files(paths).iter().flat_map(cut).collect()
}

fn root() -> PathBuf {
    let mut folders = Path::new(env!("CARGO_MANIFEST_DIR")).ancestors();
    folders.find_map(|folder| folder.join("tests/scripts").canonicalize().ok()).unwrap()
}

fn files(paths: &[&str]) -> Vec<PathBuf> {
    paths.iter().flat_map(|path| scripts(&root().join(path))).map(Result::unwrap).collect()
}

fn read(file: &Path) -> String {
    std::fs::read_to_string(file).unwrap()
}

fn cut(project: &Project, file: &Path) -> Vec<Seed> {
    let (text, name) = (read(file), file.strip_prefix(root()).unwrap().display());
    let imports = project.imports(file, &text, &|_| {}).0;
    let mut runner = Runner::new(Name::new(&project.module_name(file)), &imports);
    let (mut seeds, mut open) = (Vec::<Seed>::new(), 0);
    for span in sentences(&text).flatten() {
        let (before, sentence) = (runner.session().clone(), &text[span.start..span.end]);
        if !before.in_proof() {
            let place = format!("{name}:{}", text[..span.end].lines().count());
            seeds.push(Seed { place, before: before.clone(), text: String::new() });
            open = open.max(seeds.len().saturating_sub(LEAD));
        }
        // A sentence that is meant to fail may come to succeed, and should then be replayed.
        let earnest = sentence.strip_prefix("Fail ").unwrap_or(sentence);
        seeds[open..].iter_mut().for_each(|seed| seed.text += &format!("{earnest}\n"));
        runner.step(&text, span, &imports);
        if before.in_proof() && !runner.session().in_proof() {
            open = seeds.len();
        }
    }
    seeds.dedup_by(|later, first| later.place == first.place);
    seeds.retain(|seed| seed.text.starts_with(char::is_uppercase));
    seeds
}
