//! The names that the library had in version 0.1.0.
//!
//! A script of edition 1 sees all that is loaded, so it also gets whatever the modules of that
//! version have gained since. Such a name *yields*: it hides none of the old names, and none of the
//! script's own.

use std::sync::LazyLock;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::Name;

/// For each module, the names in it, without that of the module.
static MODULES: LazyLock<HashMap<&str, HashSet<&str>>> = LazyLock::new(|| {
    let mut modules = HashMap::new();
    let mut words = irisrs_proofs::RELEASED.split_ascii_whitespace().peekable();
    while let Some(heading) = words.next() {
        let names = std::iter::from_fn(|| words.next_if(|word| !word.ends_with(':')));
        modules.insert(heading.trim_end_matches(':'), names.collect());
    }
    modules
});

pub(crate) fn has_module(module: Name) -> bool {
    MODULES.contains_key(module.as_str())
}

/// Whether the library had this qualified `name`.
pub(crate) fn has_name(name: Name) -> bool {
    let name = name.as_str();
    name.rmatch_indices('.').any(|(dot, _)| {
        MODULES.get(&name[..dot]).is_some_and(|names| names.contains(&name[dot + 1..]))
    })
}

/// Whether an inner module of `module` had a name whose last part is `base`.
pub(crate) fn has_inner_name(module: Name, base: &str) -> bool {
    let mut names = MODULES.get(module.as_str()).into_iter().flatten();
    names.any(|name| name.rsplit_once('.').is_some_and(|(_, last)| last == base))
}
