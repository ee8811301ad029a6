//! Plain matching of a pattern against a term: nothing is unfolded, and only the pattern has holes.

use irisrs_kernel::{Term, Type, View};

use crate::deep;

/// One kind of pattern. It says what a hole is and how types must agree, and keeps what it finds.
pub trait Matcher {
    /// Whether `pattern` matches `term`, if `pattern` is a hole or has a rule of its own.
    fn match_special(&mut self, pattern: Term, term: Term) -> Option<bool>;

    /// Whether a constant at the type `found` is the same as at the type `wanted`.
    fn match_types(&mut self, wanted: Type, found: Type) -> bool;

    /// Whether `pattern` matches all of `term`. A failure may leave some holes filled.
    fn matches(&mut self, pattern: Term, term: Term) -> bool {
        if let Some(verdict) = self.match_special(pattern, term) {
            return verdict;
        }
        match (pattern.view(), term.view()) {
            (View::App(f, a), View::App(g, b)) => deep(|| self.matches(f, g) && self.matches(a, b)),
            (View::Lam(_, _, a), View::Lam(_, _, b)) => deep(|| self.matches(a, b)),
            (View::Const(a), View::Const(b)) => a == b && self.match_types(pattern.ty(), term.ty()),
            (View::Bound(a), View::Bound(b)) => a == b,
            _ => pattern == term,
        }
    }
}

/// Fills a hole with `value`, unless it has been filled with something else.
pub fn fill(hole: &mut Option<Term>, value: Term) -> bool {
    *hole.get_or_insert(value) == value
}
