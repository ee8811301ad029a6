//! Random entailments, and a session to decide them in.

use std::path::Path;

use irisrs::Session;
use irisrs::project::Project;
use irisrs_kernel::Name;
use irisrs_model::Random;

/// A session with the prelude.
pub fn session() -> Session {
    let (imports, _) = Project::new(&[], None).imports(Path::new("Top.irisrs"), "", &|_| {});
    let prelude = imports.prelude.and_then(Result::ok).expect("the prelude checks");
    Session::new(Name::new("Top"), Some(&prelude))
}

/// An entailment with this many connectives and modalities, shared at random between its sides.
/// Its names are among `P`, `Q` and `R`, and its shifts take their masks from `masks`.
pub fn entailment(random: &mut Random, connectives: usize, masks: &[&str]) -> String {
    let (names, left) = (1 + random.below(3), random.below(connectives + 1));
    let [left, right] = [left, connectives - left].map(|size| formula(random, size, names, masks));
    format!("{left} ⊢ {right}")
}

fn formula(random: &mut Random, size: usize, names: usize, masks: &[&str]) -> String {
    if size == 0 {
        let constant = random.one_in(4);
        let leaves = if constant {
            &["emp", "True", "False", "stopped"][..]
        } else {
            &["P", "Q", "R"][..names]
        };
        return (*random.pick(leaves)).to_owned();
    }
    let top = *random.pick(&["∗", "-∗", "∧", "∨", "→", "▷", "□", "<affine>", "=>", "=>>"]);
    if ["∗", "-∗", "∧", "∨", "→"].contains(&top) {
        let left = random.below(size);
        let [left, right] = [left, size - 1 - left].map(|size| formula(random, size, names, masks));
        return format!("({left} {top} {right})");
    }
    let modality = if top.starts_with('=') {
        format!("|={{{}}}{top}", random.pick(masks))
    } else {
        top.to_owned()
    };
    format!("({modality} {})", formula(random, size - 1, names, masks))
}
