//! The library of irisrs: the scripts of this folder, as text embedded in the program.

/// The name and the text of each module, ordered by name. `lang/ml.irisrs` is called `lang.ml`.
pub static MODULES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/modules.rs"));

/// The manifest of the library. A copy of the modules needs it as `irisrs.toml` beside them.
pub const MANIFEST: &str = include_str!("../irisrs.toml");

/// What version 0.1.0 had: each module with a colon, and then the names that it declared.
pub const RELEASED: &str = include_str!("../released.txt");

/// The text of the module called `name`.
pub fn module(name: &str) -> Option<&'static str> {
    let position = MODULES.binary_search_by_key(&name, |&(name, _)| name).ok()?;
    Some(MODULES[position].1)
}
