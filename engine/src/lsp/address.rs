//! The addresses by which an editor knows files, and the paths that they stand for.

use std::collections::HashMap;
use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use lsp_types::Uri;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};
use serde_json::Value;

/// What may not stand in a path as it is.
const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'_').remove(b'-').remove(b'~');

/// The file that `uri` names, if it names one. `file://host/share` is the path `//host/share`.
pub(super) fn path_of(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.eq_lowercase("file"))?;
    let host = uri.authority().map_or("", |authority| authority.as_str());
    let path = uri.path().as_str();
    let whole = if !host.is_empty() && !host.eq_ignore_ascii_case("localhost") {
        format!("//{host}{path}")
    } else if cfg!(windows) && !path.starts_with("//") {
        // The path begins with its drive.
        path.trim_start_matches('/').to_owned()
    } else {
        path.to_owned()
    };
    let decoded = percent_decode_str(&whole);
    #[cfg(unix)]
    let path = <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(decoded.collect());
    #[cfg(not(unix))]
    let path = decoded.decode_utf8_lossy().into_owned();
    Some(path.into())
}

pub(super) fn uri_of(path: &Path) -> Option<Uri> {
    let forward = |&byte: &u8| if char::from(byte) == MAIN_SEPARATOR { b'/' } else { byte };
    let bytes: Vec<u8> = path.as_os_str().as_encoded_bytes().iter().map(forward).collect();
    let path = percent_encode(&bytes, ESCAPED).to_string();
    // Windows marks a path without links by `\\?\`.
    let path = path.replacen("//%3F/UNC/", "//", 1).replacen("//%3F/", "", 1);
    match path.strip_prefix("//") {
        Some(remote) => format!("file://{remote}").parse().ok(),
        None => format!("file:///{}", path.trim_start_matches('/')).parse().ok(),
    }
}

/// Whether the two addresses are spellings of one path.
pub(super) fn is_same_file(one: &Uri, other: &Uri) -> bool {
    path_of(one).is_some_and(|path| Some(path) == path_of(other))
}

/// `path` with its folder free of links and dots.
pub(super) fn without_links(path: &Path) -> Option<PathBuf> {
    Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?))
}

/// The address of a `path` that a project has given, by way of the same links as one of the `known`
/// addresses. An editor takes any other for a file outside its workspace.
pub(super) fn uri_beside<'a>(path: &Path, known: impl Iterator<Item = &'a Uri>) -> Option<Uri> {
    let mut ways = Vec::new();
    for start in known.filter_map(path_of) {
        for folder in start.ancestors() {
            let rest = folder.canonicalize().ok().and_then(|real| path.strip_prefix(real).ok());
            ways.extend(rest.map(|rest| (rest.components().count(), folder.join(rest))));
        }
    }
    let shortest = ways.iter().filter(|(steps, _)| *steps > 0).min_by_key(|(steps, _)| *steps);
    uri_of(shortest.map_or(path, |(_, way)| way))
}

/// Some editors leave blanks, brackets or accents in an address, where the protocol wants escapes.
/// Such an address is mended as it comes in, and goes out again as the editor has spelled it.
#[derive(Default)]
pub(super) struct Spellings(HashMap<String, String>);

impl Spellings {
    pub(super) fn mend(&mut self, message: &mut Value) {
        const ILLEGAL: &AsciiSet = &ESCAPED.remove(b':').remove(b'%');
        const WITH_PERCENT: &AsciiSet = &ESCAPED.remove(b':');
        each_address(message, &mut |address| {
            if address.parse::<Uri>().is_err() {
                let mut mended = percent_encode(address.as_bytes(), ILLEGAL).to_string();
                if mended.parse::<Uri>().is_err() {
                    mended = percent_encode(address.as_bytes(), WITH_PERCENT).to_string();
                }
                self.0.insert(mended.clone(), std::mem::replace(address, mended));
            }
        });
    }

    pub(super) fn restore(&self, message: &mut Value) {
        if !self.0.is_empty() {
            each_address(message, &mut |address| {
                self.0.get(address).into_iter().for_each(|spelled| address.clone_from(spelled));
            });
        }
    }
}

fn each_address(value: &mut Value, change: &mut impl FnMut(&mut String)) {
    match value {
        Value::Array(items) => items.iter_mut().for_each(|item| each_address(item, change)),
        Value::Object(fields) => {
            for (key, field) in fields {
                match (key.as_str(), field) {
                    ("uri" | "rootUri", Value::String(address)) => change(address),
                    // The edits of a workspace are filed under their addresses.
                    ("changes", Value::Object(edits)) => {
                        for (mut address, edit) in std::mem::take(edits) {
                            change(&mut address);
                            edits.insert(address, edit);
                        }
                    }
                    (_, field) => each_address(field, change),
                }
            }
        }
        _ => {}
    }
}

#[cfg(all(test, unix))]
mod tests {
    use super::*;

    fn path(uri: &str) -> Option<String> {
        path_of(&uri.parse().unwrap()).map(|path| path.display().to_string())
    }

    #[test]
    fn a_path_with_blanks_and_accents_survives_its_address() {
        let path = Path::new("/my proofs/Löb #1.irisrs");
        let uri = uri_of(path).unwrap();
        assert_eq!(uri.as_str(), "file:///my%20proofs/L%C3%B6b%20%231.irisrs");
        assert_eq!(path_of(&uri).as_deref(), Some(path));
    }

    #[test]
    fn every_form_of_a_file_address_is_read() {
        for local in ["file:///a/b", "file:/a/b", "FILE:///a/b", "file://LocalHost/a/b"] {
            assert_eq!(path(local).as_deref(), Some("/a/b"), "{local}");
        }
        for remote in ["file://host/share/b", "file:////host/share/b"] {
            assert_eq!(path(remote).as_deref(), Some("//host/share/b"), "{remote}");
        }
        assert_eq!(path("file://localhost2/b").as_deref(), Some("//localhost2/b"));
        assert_eq!(uri_of(Path::new("//host/share/b")).unwrap().as_str(), "file://host/share/b");
        assert_eq!(path("untitled:Untitled-1"), None);
    }
}
