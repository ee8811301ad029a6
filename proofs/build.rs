//! Lists the scripts of this folder, and nothing else in it, for `src/lib.rs` to embed.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let folder = |name| env::var_os(name).map(PathBuf::from).ok_or(io::ErrorKind::NotFound);
    let root = folder("CARGO_MANIFEST_DIR")?;
    println!("cargo::rerun-if-changed={}", root.display());

    let mut scripts = Vec::new();
    collect(&root, "", &mut scripts)?;
    scripts.sort();
    let entry = |(name, path): &(String, PathBuf)| format!("({name:?}, include_str!({path:?})),");
    let entries: String = scripts.iter().map(entry).collect();
    fs::write(folder("OUT_DIR")?.join("modules.rs"), format!("&[{entries}]"))
}

/// Adds the module name and the path of each script under `folder`.
fn collect(folder: &Path, prefix: &str, scripts: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with('.') || name == "target" {
            continue;
        }
        if entry.file_type()?.is_dir() {
            collect(&entry.path(), &format!("{prefix}{name}."), scripts)?;
        } else if let Some(stem) = name.strip_suffix(".irisrs") {
            scripts.push((format!("{prefix}{stem}"), entry.path()));
        }
    }
    Ok(())
}
