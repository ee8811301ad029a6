//! Finds what fills the holes of a notation in a term.

use irisrs_kernel::{Name, Term, Type, TypeVar, Var, View};

use crate::matching::{Matcher, fill};
use crate::{Meaning, deep};

/// The least index of the variables that stand for the binders of a notation's body.
const FIRST_INDEX: u32 = 3 << 30;

/// A term as an instance of a meaning.
pub(super) struct Instance {
    /// The canonical arguments, then one value for each hole that is no binder.
    pub values: Vec<Term>,
    /// The arguments that the meaning is applied to beyond its holes.
    pub rest: Vec<Term>,
}

/// `term`, whose arguments are `args`, as an instance of `meaning`.
pub(super) fn instance(meaning: &Meaning, mut term: Term, args: &[Term]) -> Option<Instance> {
    let pattern = meaning.body();
    let rest = args.get(pattern.spine().1.len()..)?;
    for _ in rest {
        let View::App(function, _) = term.view() else { return None };
        term = function;
    }
    let mut matcher =
        Holes { values: vec![None; meaning.arity()], types: Vec::new(), binders: Vec::new() };
    if !matcher.matches(pattern, term) {
        return None;
    }
    let values = matcher.values.into_iter().collect::<Option<_>>()?;
    meaning.is_instance(&matcher.types).then(|| Instance { values, rest: rest.to_vec() })
}

/// What has been found for the holes of a notation so far.
struct Holes {
    values: Vec<Option<Term>>,
    types: Vec<(TypeVar, Type)>,
    /// A variable for each λ of the pattern that has been passed.
    binders: Vec<Var>,
}

impl Matcher for Holes {
    fn match_special(&mut self, pattern: Term, term: Term) -> Option<bool> {
        if let Some(hole) = self.hole(pattern.head()) {
            let (head, args) = pattern.spine();
            let binders = args.iter().map(|arg| self.binder(*arg)).collect::<Option<Vec<Var>>>();
            if let Some(binders) = binders {
                return Some(self.fill_hole(hole, head.ty(), &binders, term));
            }
        }
        let same = match pattern.view() {
            View::Lam(name, _, body) => self.match_body(name, body, term),
            View::Bound(_) => self.binder(pattern).is_some_and(|var| term.as_var() == Some(var)),
            View::Var(_) => pattern == term,
            _ => return None,
        };
        Some(same && self.match_types(pattern.ty(), term.ty()))
    }

    fn match_types(&mut self, wanted: Type, found: Type) -> bool {
        wanted.matches(found, &mut self.types)
    }
}

impl Holes {
    /// Makes `term`, as a function of `binders`, the value of a hole of the type `ty`.
    fn fill_hole(&mut self, hole: usize, ty: Type, binders: &[Var], term: Term) -> bool {
        let value = if binders.is_empty() { Ok(term) } else { Term::lambda(binders, term) };
        let Ok(value) = value else { return false };
        let is_closed = !self.binders.iter().any(|var| value.has_free(*var));
        is_closed && self.match_types(ty, value.ty()) && fill(&mut self.values[hole], value)
    }

    /// Matches the body of a λ against `function`, which need not be a λ itself.
    fn match_body(&mut self, own: Name, body: Term, function: Term) -> bool {
        let Some((ty, _)) = function.ty().as_fun() else { return false };
        let name = if let View::Lam(name, ..) = function.view() { name } else { own };
        let var = Var { name, index: FIRST_INDEX + self.binders.len() as u32, meta: false, ty };
        self.binders.push(var);
        let applied = function.app(Term::var(var));
        let matches = applied.is_ok_and(|applied| deep(|| self.matches(body, applied)));
        self.binders.pop();
        matches
    }

    /// The variable for `pattern`, if a λ inside the notation's body binds it.
    fn binder(&self, pattern: Term) -> Option<Var> {
        let View::Bound(index) = pattern.view() else { return None };
        self.binders.iter().rev().nth(index as usize).copied()
    }

    /// The number of the hole that `pattern` is.
    fn hole(&self, pattern: Term) -> Option<usize> {
        let View::Bound(index) = pattern.view() else { return None };
        self.values.len().checked_sub((index as usize).checked_sub(self.binders.len())? + 1)
    }
}
