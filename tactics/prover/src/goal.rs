//! Goals and their contexts. Contexts are persistent, so a tactic pays for what it changes.

use irisrs_kernel::{Name, Term, Type, TypeVar, Var};
use irisrs_syntax::Locals;
use rpds::{HashTrieMapSync, HashTrieSetSync, ListSync, RedBlackTreeMapSync};

use crate::{Known, Pf};

/// Something to prove.
#[derive(Clone)]
pub struct Goal {
    /// What it may use.
    pub context: Context,
    /// What it concludes.
    pub target: Term,
    /// Stands for its proof.
    pub hole: Pf,
}

/// A named fact of a context.
#[derive(Clone, Copy)]
pub struct Hyp {
    /// What the script calls it.
    pub name: Name,
    /// What it says, and its proof.
    pub known: Known,
}

/// The variables and hypotheses that a goal may use, each under its own name.
#[derive(Clone, Default)]
pub struct Context {
    /// The position of each name, which is its key in one of the next two maps.
    positions: HashTrieMapSync<Name, u32>,
    vars: RedBlackTreeMapSync<u32, Var>,
    hyps: RedBlackTreeMapSync<u32, Hyp>,
    types: ListSync<TypeVar>,
    /// The names that a pattern is about to give, which no automatic name may take.
    pub reserved: HashTrieSetSync<Name>,
    next: u32,
}

impl Context {
    /// Whether a variable or a hypothesis has this name.
    pub fn contains(&self, name: Name) -> bool {
        self.positions.contains_key(&name)
    }

    /// The number of hypotheses.
    pub fn size(&self) -> usize {
        self.hyps.size()
    }

    /// The variable of this name.
    pub fn var(&self, name: Name) -> Option<Var> {
        self.vars.get(self.positions.get(&name)?).copied()
    }

    /// The hypothesis of this name.
    pub fn hyp(&self, name: Name) -> Option<Hyp> {
        self.hyps.get(self.positions.get(&name)?).copied()
    }

    /// The variables, oldest first.
    pub fn vars(&self) -> impl DoubleEndedIterator<Item = Var> {
        self.vars.values().copied()
    }

    /// The hypotheses, oldest first.
    pub fn hyps(&self) -> impl DoubleEndedIterator<Item = Hyp> {
        self.hyps.values().copied()
    }

    /// All names, oldest first.
    pub fn names(&self) -> Vec<Name> {
        let mut names: Vec<(u32, Name)> =
            self.positions.iter().map(|(&name, &at)| (at, name)).collect();
        names.sort_unstable_by_key(|&(at, _)| at);
        names.into_iter().map(|(_, name)| name).collect()
    }

    /// Whether `term` is one of the variables.
    pub fn as_local(&self, term: Term) -> Option<Var> {
        term.as_var()
            .filter(|var| !var.meta && self.var(var.name).is_some_and(|v| v.index == var.index))
    }

    /// Whether both have the same names for the same things.
    pub(crate) fn same_as(&self, other: &Context) -> bool {
        let said = |hyp: Hyp| (hyp.name, hyp.known.prop);
        (self.vars.ptr_eq(&other.vars) || self.vars().eq(other.vars()))
            && (self.hyps.ptr_eq(&other.hyps) || self.hyps().map(said).eq(other.hyps().map(said)))
    }

    fn append(&mut self, name: Name) -> u32 {
        self.remove(name);
        self.next += 1;
        self.positions.insert_mut(name, self.next);
        self.next
    }

    /// Adds a type variable.
    pub fn add_type(&mut self, var: TypeVar) {
        self.types.push_front_mut(var);
    }

    /// Adds a variable, in place of whatever has its name.
    pub fn add_var(&mut self, var: Var) {
        let position = self.append(var.name);
        self.vars.insert_mut(position, var);
    }

    /// Adds a hypothesis, or changes in place the one that has this name.
    pub fn set_hyp(&mut self, name: Name, known: Known) {
        let existing = self.positions.get(&name).copied().filter(|at| self.hyps.contains_key(at));
        let position = existing.unwrap_or_else(|| self.append(name));
        self.hyps.insert_mut(position, Hyp { name, known });
    }

    /// Removes the variable or the hypothesis of this name.
    pub fn remove(&mut self, name: Name) {
        if let Some(&position) = self.positions.get(&name) {
            self.positions.remove_mut(&name);
            self.vars.remove_mut(&position);
            self.hyps.remove_mut(&position);
        }
    }

    /// `wanted` if it is free, or else the first free name of `stem0`, `stem1`, ….
    pub fn fresh_name(&self, wanted: Name) -> Name {
        let is_taken = |name: Name| self.contains(name) || self.reserved.contains(&name);
        if !is_taken(wanted) {
            return wanted;
        }
        let stem = wanted.as_str().trim_end_matches(|c: char| c.is_ascii_digit());
        let numbered = |number: u32| Name::new(&format!("{stem}{number}"));
        // Numbers are mostly taken in order, so a large context is searched by halving.
        let mut low = 0;
        let mut high = 8;
        if let Some(name) = (low..high).map(numbered).find(|&name| !is_taken(name)) {
            return name;
        }
        while is_taken(numbered(high)) {
            (low, high) = (high, high * 2);
        }
        while low + 1 < high {
            let middle = low.midpoint(high);
            *(if is_taken(numbered(middle)) { &mut low } else { &mut high }) = middle;
        }
        numbered(high)
    }
}

impl Locals for Context {
    fn term(&self, name: Name) -> Option<Term> {
        self.var(name).map(Term::var)
    }

    fn type_var(&self, name: Name) -> Option<Type> {
        self.types.iter().find(|var| var.name == name).map(|&var| Type::var(var))
    }

    fn variables(&self) -> Vec<Var> {
        self.vars().collect()
    }
}
