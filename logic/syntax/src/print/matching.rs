//! Finds what fills the holes of a notation in a term.

use irisrs_kernel::{Name, Term, Type, TypeVar, Var, View};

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
        Matcher { values: vec![None; meaning.arity()], types: Vec::new(), binders: Vec::new() };
    matcher.matches(pattern, term)?;
    let values = matcher.values.into_iter().collect::<Option<_>>()?;
    meaning.is_instance(&matcher.types).then(|| Instance { values, rest: rest.to_vec() })
}

struct Matcher {
    values: Vec<Option<Term>>,
    types: Vec<(TypeVar, Type)>,
    /// A variable for each λ of the pattern that has been passed.
    binders: Vec<Var>,
}

impl Matcher {
    fn matches(&mut self, pattern: Term, term: Term) -> Option<()> {
        let (head, args) = pattern.spine();
        let binders = args.iter().map(|arg| self.binder(*arg)).collect::<Option<Vec<Var>>>();
        if let (Some(hole), Some(binders)) = (self.hole(head), binders) {
            let value =
                if binders.is_empty() { term } else { Term::lambda(&binders, term).ok()? };
            let is_closed = !self.binders.iter().any(|var| value.has_free(*var));
            let fits = is_closed && head.ty().matches(value.ty(), &mut self.types);
            return (fits && *self.values[hole].get_or_insert(value) == value).then_some(());
        }
        let same = match (pattern.view(), term.view()) {
            (View::App(f, a), View::App(g, b)) => {
                return deep(|| self.matches(f, g).and_then(|()| self.matches(a, b)));
            }
            (View::Lam(own, _, body), view) => {
                let name: Name = if let View::Lam(name, ..) = view { name } else { own };
                let (index, ty) = (FIRST_INDEX + self.binders.len() as u32, term.ty().as_fun()?.0);
                let var = Var { name, index, meta: false, ty };
                self.binders.push(var);
                deep(|| self.matches(body, term.app(Term::var(var)).ok()?))?;
                self.binders.pop().is_some()
            }
            (View::Const(a), View::Const(b)) => a == b,
            (View::Bound(_), View::Var(var)) => self.binder(pattern) == Some(var),
            (View::Var(_) | View::Lit(_), _) => pattern == term,
            _ => false,
        };
        (same && pattern.ty().matches(term.ty(), &mut self.types)).then_some(())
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
