//! What a script is told of its place before it runs.

use std::sync::{Arc, LazyLock};

use irisrs_kernel::Name;
use irisrs_syntax::Edition;

use crate::catalogue::Neighbours;

/// The name and the edition of a script.
#[derive(Clone)]
pub(crate) struct Identity {
    /// The full name of its module, which begins with that of its package.
    pub name: Name,
    /// Its path from the root of its package, with dots.
    pub path: Name,
    pub edition: Edition,
    /// Whether it is a module of the library, as the manifest of that says.
    pub is_library: bool,
    /// Only hints look at these, so they are no part of what makes two identities the same.
    pub neighbours: Neighbours,
}

impl Identity {
    /// That of a script with no manifest and no neighbours.
    pub(crate) fn alone(name: Name) -> Identity {
        let neighbours: Neighbours = Arc::new(LazyLock::new(Box::new(Vec::new)));
        Identity { name, path: name, edition: Edition::default(), is_library: false, neighbours }
    }

    /// Whether the script belongs to a package other than the library.
    pub(crate) fn is_in_package(&self) -> bool {
        self.name != self.path
    }
}

impl PartialEq for Identity {
    fn eq(&self, other: &Identity) -> bool {
        self.name == other.name && self.edition == other.edition
    }
}
