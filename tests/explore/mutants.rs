//! Breaks `heapSend` or `heapRecv` in a copy of the library. The explorer must find the fault on
//! one of the drawn programs, and the proof of that primitive's specification must fail.

use std::fs;
use std::path::PathBuf;

use irisrs::project::Project;
use irisrs_model::explore::{DEFAULT_STATES, Verdict};
use tempfile::TempDir;

use crate::compiled::programs;
use crate::support::{explore_in, session_at};

/// The lemma that must fail when some text of the primitives is replaced by another.
const MUTANTS: [(&str, &str, &str); 4] = [
    ("session_send", "l := some (l_new, v)", "l_new := some (l_new, v)"),
    ("session_send", "some (l_new, v)", "some (l, v)"),
    ("session_recv", "none -> f l", "none -> (l, 0)"),
    ("session_recv", "-> (next, v)", "-> (l, v)"),
];

struct Library {
    folder: TempDir,
    project: Project,
}

impl Library {
    fn copy() -> Library {
        let folder = TempDir::new().unwrap();
        let library = Library { project: Project::new(&[folder.path().into()], None), folder };
        fs::write(library.folder.path().join("irisrs.toml"), irisrs_proofs::MANIFEST).unwrap();
        for (module, text) in irisrs_proofs::MODULES {
            fs::create_dir_all(library.path(module).parent().unwrap()).unwrap();
            fs::write(library.path(module), text).unwrap();
        }
        library
    }

    fn path(&self, module: &str) -> PathBuf {
        self.folder.path().join(module.replace('.', "/") + ".irisrs")
    }

    /// The lemma around each error in the specifications of the primitives, or in their imports.
    fn failing_lemmas(&self) -> Vec<String> {
        let mut lemmas = Vec::new();
        for file in self.project.check(&[self.path("sessions.channels")], &|_| {}).files {
            for error in file.module.diagnostics().iter().filter(|said| said.kind.is_error()) {
                let words: Vec<&str> =
                    file.source.text()[..error.span.start].split_whitespace().collect();
                let lemma = words.windows(2).rfind(|pair| ["Lemma", "Theorem"].contains(&pair[0]));
                lemmas.push(lemma.map_or(error.message.as_str(), |pair| pair[1]).to_owned());
            }
        }
        lemmas
    }

    fn miscompiles(&self) -> bool {
        let session = session_at(
            &self.project,
            &self.path("Top"),
            "Require Import refinement.observations sessions.compiler.",
        );
        programs().any(|source| {
            let exploration =
                explore_in(&session, &format!("compile {source}"), &source, DEFAULT_STATES);
            matches!(exploration.verdict, Verdict::Fails(_))
        })
    }
}

#[test]
fn a_broken_primitive_is_found_by_the_explorer_and_refused_by_its_proof() {
    let library = Library::copy();
    assert_eq!(library.failing_lemmas(), [""; 0]);
    assert!(!library.miscompiles());
    let primitives = library.path("sessions.primitives");
    let original = fs::read_to_string(&primitives).unwrap();
    for (lemma, right, wrong) in MUTANTS {
        assert_eq!(original.matches(right).count(), 1, "{right}");
        fs::write(&primitives, original.replace(right, wrong)).unwrap();
        assert!(library.miscompiles(), "{wrong}");
        assert_eq!(library.failing_lemmas(), [lemma], "{wrong}");
    }
}
