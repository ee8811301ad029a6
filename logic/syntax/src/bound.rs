//! Tells an editor which names of a sentence are bound inside it. In `λ n, n + 1`, neither `n` is a
//! use of a definition that happens to be called `n`.

use std::cell::RefCell;

use irisrs_kernel::Name;

use crate::{Ident, Scope, Span};

thread_local! {
    static NOTED: RefCell<Option<Vec<Ident>>> = const { RefCell::new(None) };
}

/// Runs `work`, and gives the binders and the uses of bound variables in all that it elaborates.
pub fn bound_names(work: impl FnOnce()) -> Vec<Ident> {
    let outer = NOTED.replace(Some(Vec::new()));
    work();
    NOTED.replace(outer).unwrap_or_default()
}

impl Scope {
    /// Whether `name{ … }` quotes a program, whose variables are its own.
    pub fn is_quotation(&self, name: Name) -> bool {
        self.quotation(name).is_some()
    }
}

/// Notes that `name`, which stands at `span`, is a binder or a bound variable.
pub(crate) fn note(name: impl Into<Option<Name>>, span: Span) {
    NOTED.with_borrow_mut(|noted| {
        if let (Some(noted), Some(name)) = (noted, name.into()) {
            noted.push(Ident { name, span });
        }
    });
}
