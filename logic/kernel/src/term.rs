//! Terms. Trusted.
//!
//! Every term is well typed, hash-consed and β-normal: applying a λ reduces at once. Bound
//! variables are de Bruijn indices. A term keeps its binder names and η-redexes for display, and
//! points to its nameless η-normal form, so that `==` decides βη-equality by one comparison.
//!
//! [`Term::view`] exposes the bodies of binders, whose indices are *loose*. No public function
//! binds a loose index, and no theorem holds one.

use std::cell::Cell;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{LazyLock, OnceLock};

use hashbrown::HashSet;
use num_bigint::{BigInt, BigUint};

use crate::builtin::{BASE, NAT};
use crate::intern::{Handle, Table};
use crate::types::vars_of;
use crate::{Const, Error, Name, Origin, Result, Type, TypeVar, budget, subst};

/// More binders than any term has, and few enough that shifting an index cannot overflow.
const MAX_BINDERS: u32 = 1 << 30;

/// A well-typed term.
#[derive(Clone, Copy)]
pub struct Term(Handle<Node>);

/// The outermost form of a [`Term`].
#[derive(Clone, Copy)]
pub enum View {
    /// A free variable.
    Var(Var),
    /// The variable of an enclosing binder; 0 is the nearest.
    Bound(u32),
    /// A constant, at the type of the term.
    Const(Const),
    /// A number or a string.
    Lit(&'static Literal),
    /// An application. The function is not a λ.
    App(Term, Term),
    /// An abstraction: the name and the type of its variable, and its body.
    Lam(Name, Type, Term),
}

/// A free variable. Two variables are the same if all their fields are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var {
    /// What it is called.
    pub name: Name,
    /// Tells apart variables of one name.
    pub index: u32,
    /// Marks a unification variable. The logic treats it like any other.
    pub meta: bool,
    /// Its type.
    pub ty: Type,
}

/// A literal. Different literals denote different values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Literal {
    /// A natural number. `0` is the constructor `O`.
    Nat(BigUint),
    /// An integer.
    Int(BigInt),
    /// A string.
    Str(String),
}

struct Node {
    view: View,
    ty: Type,
    /// The nameless η-normal form, unless this is it.
    canonical: Option<Term>,
    /// Has the [`Var::bit`] of each free variable.
    free: u64,
    /// One more than the greatest loose index, or 0.
    loose: u32,
    /// The number of nodes as a tree, saturating.
    size: u16,
    has_meta: bool,
    has_type_var: bool,
    /// When it was made, by a clock that is ahead of its parts. Only speed depends on the value.
    birth: u32,
    /// The first term that had it as its youngest part. Most have one only, which spares the table.
    parent: OnceLock<Handle<Node>>,
}

impl Node {
    fn new(view: View, ty: Type, canonical: Option<Term>) -> Node {
        thread_local!(static CLOCK: Cell<u32> = const { Cell::new(0) });
        let mut node = Node {
            view,
            ty,
            canonical,
            free: 0,
            loose: 0,
            size: 1,
            has_meta: ty.has_meta(),
            has_type_var: ty.has_var(),
            birth: CLOCK.get(),
            parent: OnceLock::new(),
        };
        let mut include = |part: Term, binders: u32| {
            node.free |= part.0.free;
            node.loose = node.loose.max(part.0.loose.saturating_sub(binders));
            node.size = node.size.saturating_add(part.0.size);
            node.has_meta |= part.0.has_meta;
            node.has_type_var |= part.0.has_type_var;
            node.birth = node.birth.max(part.0.birth.saturating_add(1));
        };
        match view {
            View::App(function, arg) => {
                include(function, 0);
                include(arg, 0);
            }
            View::Lam(_, _, body) => include(body, 1),
            View::Var(var) => (node.free, node.has_meta) = (var.bit(), ty.has_meta() || var.meta),
            View::Bound(index) => node.loose = index + 1,
            View::Const(_) | View::Lit(_) => {}
        }
        CLOCK.set(node.birth.saturating_add(1));
        node
    }
}

/// What identifies a node: its form, with the identities of its parts.
#[derive(PartialEq, Eq, Hash)]
enum Key {
    Var(Var),
    Bound(u32, Type),
    Const(Const, Type),
    Lit(usize),
    App(usize, usize),
    Lam(Name, Type, usize),
}

fn key(view: View, ty: Type) -> Key {
    match view {
        View::Var(var) => Key::Var(var),
        View::Bound(index) => Key::Bound(index, ty),
        View::Const(constant) => Key::Const(constant, ty),
        View::Lit(literal) => Key::Lit(std::ptr::from_ref(literal).addr()),
        View::App(function, arg) => Key::App(function.id(), arg.id()),
        View::Lam(name, ty, body) => Key::Lam(name, ty, body.id()),
    }
}

static NAMELESS: LazyLock<Name> = LazyLock::new(|| Name::new("_"));

impl Var {
    /// An ordinary variable.
    pub fn named(name: &str, ty: Type) -> Var {
        Var { name: Name::new(name), index: 0, meta: false, ty }
    }

    /// This variable's bit in the summaries of free variables. It does not depend on addresses.
    pub(crate) fn bit(self) -> u64 {
        let spelling = self.name.as_str().bytes().fold(0_u32, |h, b| h.rotate_left(3) ^ b as u32);
        1 << (spelling.wrapping_add(self.index) % 64)
    }
}

impl Term {
    /// The one term of this form. It is kept either by its youngest part or in the table, and is
    /// always looked for in the same place, since neither a part's age nor its parent ever changes.
    fn new(view: View, ty: Type, canonical: Option<Term>) -> Term {
        static TERMS: Table<Node> = Table::new();
        let wanted = key(view, ty);
        let matches = |node: &Node| key(node.view, node.ty) == wanted;
        let make = || Node::new(view, ty, canonical);
        let youngest = match view {
            View::App(function, arg) if function.0.birth > arg.0.birth => Some(function),
            View::App(_, part) | View::Lam(_, _, part) => Some(part),
            _ => None,
        };
        let parent = youngest.map(|part| *part.0.parent.get_or_init(|| Handle::unshared(make())));
        let parent = parent.filter(|node| matches(node));
        Term(parent.unwrap_or_else(|| TERMS.intern_with(&wanted, matches, make)))
    }

    /// A free variable as a term.
    pub fn var(var: Var) -> Term {
        Term::new(View::Var(var), var.ty, None)
    }

    /// A literal as a term.
    pub fn literal(literal: Literal) -> Term {
        static LITERALS: Table<Literal> = Table::new();
        let ty = match literal {
            Literal::Nat(_) => NAT.ty(),
            Literal::Int(_) => BASE.int,
            Literal::Str(_) => BASE.string,
        };
        Term::new(View::Lit(LITERALS.intern(literal).get()), ty, None)
    }

    /// A natural number.
    pub fn nat(value: impl Into<BigUint>) -> Term {
        Term::literal(Literal::Nat(value.into()))
    }

    /// An integer.
    pub fn int(value: impl Into<BigInt>) -> Term {
        Term::literal(Literal::Int(value.into()))
    }

    /// A string.
    pub fn string(value: &str) -> Term {
        Term::literal(Literal::Str(value.to_owned()))
    }

    /// `constant` at `ty`, which the caller knows to be an instance of its type.
    pub(crate) fn instance(constant: Const, ty: Type) -> Term {
        match constant.origin() {
            Origin::Constructor(datatype, 0) if datatype == *NAT => Term::nat(0_u8),
            _ => Term::new(View::Const(constant), ty, None),
        }
    }

    pub(crate) fn bound(index: u32, ty: Type) -> Result<Term> {
        (index < MAX_BINDERS).then(|| Term::new(View::Bound(index), ty, None)).ok_or(Error::TooDeep)
    }

    /// Binds the loose index 0 of `body`, which the caller knows to have type `ty`.
    pub(crate) fn bind(name: Name, ty: Type, body: Term) -> Result<Term> {
        let function_type = Type::fun(ty, body.ty());
        let nameless = body.canonical();
        let contracted = match nameless.view() {
            View::App(function, arg) if matches!(arg.view(), View::Bound(0)) => {
                subst::strengthen(function)?
            }
            _ => None,
        };
        let canonical = contracted.or_else(|| {
            let differs = name != *NAMELESS || body.0.canonical.is_some();
            differs.then(|| Term::new(View::Lam(*NAMELESS, ty, nameless), function_type, None))
        });
        Ok(Term::new(View::Lam(name, ty, body), function_type, canonical))
    }

    /// This function applied to `arg`.
    pub fn app(self, arg: Term) -> Result<Term> {
        budget::spend(1)?;
        let (expected, result) = self.ty().as_fun().ok_or(Error::NotAFunction { term: self })?;
        if arg.ty() != expected {
            return Err(Error::IllTyped { term: arg, expected });
        }
        if let View::Lam(_, _, body) = self.view() {
            return subst::open(body, &[arg]);
        }
        let canonical = (self.0.canonical.is_some() || arg.0.canonical.is_some())
            .then(|| Term::new(View::App(self.canonical(), arg.canonical()), result, None));
        Ok(Term::new(View::App(self, arg), result, canonical))
    }

    /// This function applied to each of `args` in turn.
    pub fn apply(self, args: &[Term]) -> Result<Term> {
        subst::eliminate(self, args, Ok)
    }

    /// `λ vars, body`.
    pub fn lambda(vars: &[Var], body: Term) -> Result<Term> {
        subst::introduce(vars, body, Ok)
    }

    /// `∀ vars, body`.
    pub fn forall(vars: &[Var], body: Term) -> Result<Term> {
        subst::introduce(vars, body, |predicate| BASE.all.apply(&[predicate]))
    }

    /// `premise → conclusion`.
    pub fn implies(premise: Term, conclusion: Term) -> Result<Term> {
        BASE.implies.generic().app(premise)?.app(conclusion)
    }

    /// `left = right`.
    pub fn equals(left: Term, right: Term) -> Result<Term> {
        let ty = Type::curried(&[left.ty(), left.ty()], BASE.prop);
        Term::instance(BASE.eq, ty).app(left)?.app(right)
    }

    /// The body of this `∀`, with `args` for its first variables.
    pub fn specialize(self, args: &[Term]) -> Result<Term> {
        subst::eliminate(self, args, |found| {
            found
                .as_forall()
                .ok_or(Error::WrongShape { rule: "forall_elim", shape: "a ∀", found })
        })
    }

    /// The outermost form.
    pub fn view(self) -> View {
        self.0.view
    }

    /// The type.
    pub fn ty(self) -> Type {
        self.0.ty
    }

    /// An identity that, unlike `==`, tells apart binder names. It differs from run to run.
    pub fn id(self) -> usize {
        self.0.address()
    }

    pub(crate) fn canonical(self) -> Term {
        self.0.canonical.unwrap_or(self)
    }

    /// The number of nodes as a tree, or `u16::MAX` if there are more.
    pub fn size(self) -> u16 {
        self.0.size
    }

    /// One more than the greatest loose index, or 0 if there is none.
    pub fn loose(self) -> u32 {
        self.0.loose
    }

    /// Refuses a term that has a loose index.
    pub(crate) fn closed(self) -> Result<Term> {
        if self.loose() == 0 { Ok(self) } else { Err(Error::LooseVariable { term: self }) }
    }

    pub(crate) fn free_bits(self) -> u64 {
        self.0.free
    }

    /// Whether it has a free variable.
    pub fn has_vars(self) -> bool {
        self.0.free != 0
    }

    /// Whether it has a unification variable, for a term or for a type.
    pub fn has_meta(self) -> bool {
        self.0.has_meta
    }

    /// Whether it has a type variable.
    pub fn has_type_var(self) -> bool {
        self.0.has_type_var
    }

    /// The function that is applied, and its arguments.
    pub fn spine(mut self) -> (Term, Vec<Term>) {
        let mut args = Vec::new();
        while let View::App(function, arg) = self.view() {
            args.push(arg);
            self = function;
        }
        args.reverse();
        (self, args)
    }

    /// The function that is applied, or the term itself if it is no application.
    pub fn head(mut self) -> Term {
        while let View::App(function, _) = self.view() {
            self = function;
        }
        self
    }

    /// The variable that it is.
    pub fn as_var(self) -> Option<Var> {
        if let View::Var(var) = self.view() { Some(var) } else { None }
    }

    /// The constant that it is.
    pub fn as_const(self) -> Option<Const> {
        if let View::Const(constant) = self.view() { Some(constant) } else { None }
    }

    /// The literal that it is.
    pub fn as_literal(self) -> Option<&'static Literal> {
        if let View::Lit(literal) = self.view() { Some(literal) } else { None }
    }

    /// The arguments, if it is `constant` applied to exactly `N` of them.
    pub fn args_of<const N: usize>(mut self, constant: Const) -> Option<[Term; N]> {
        let mut args = [self; N];
        for slot in args.iter_mut().rev() {
            let View::App(function, arg) = self.view() else { return None };
            (self, *slot) = (function, arg);
        }
        (self.as_const() == Some(constant)).then_some(args)
    }

    /// The two sides of an equation.
    pub fn as_eq(self) -> Option<(Term, Term)> {
        self.args_of(BASE.eq).map(|[left, right]| (left, right))
    }

    /// The two sides of an implication.
    pub fn as_implies(self) -> Option<(Term, Term)> {
        self.args_of(BASE.implies).map(|[premise, conclusion]| (premise, conclusion))
    }

    /// The predicate that a `∀` asserts of everything.
    pub fn as_forall(self) -> Option<Term> {
        self.args_of(BASE.all).map(|[predicate]| predicate)
    }

    /// The constructor and the fields of a value of a datatype. A numeral counts as `O` or `S`.
    pub fn as_constructor(self) -> Option<(Const, Vec<Term>)> {
        if let Some(Literal::Nat(n)) = self.as_literal() {
            let fields = if *n == BigUint::ZERO { vec![] } else { vec![Term::nat(n - 1_u8)] };
            return Some((NAT.constructors()[fields.len()], fields));
        }
        let constant = self.head().as_const()?;
        let saturated = self.ty().as_fun().is_none();
        (saturated && matches!(constant.origin(), Origin::Constructor(..)))
            .then(|| (constant, self.spine().1))
    }

    /// The distinct subterms for which `enter` holds, as far as it holds of those around them:
    /// outermost first, from left to right. They may have loose indices.
    pub fn subterms(self, enter: impl Fn(Term) -> bool) -> impl Iterator<Item = Term> {
        let room = if enter(self) { usize::from(self.size().min(56)) } else { 0 };
        let (mut pending, mut seen) = (Vec::with_capacity(room), HashSet::with_capacity(room));
        pending.extend((room > 0).then_some(self));
        std::iter::from_fn(move || {
            let term = std::iter::from_fn(|| pending.pop())
                .find(|&term| enter(term) && seen.insert(term.id()))?;
            match term.view() {
                View::App(function, arg) => pending.extend([arg, function]),
                View::Lam(_, _, body) => pending.push(body),
                _ => {}
            }
            Some(term)
        })
    }

    /// Whether `var` is free in it.
    pub fn has_free(self, var: Var) -> bool {
        let bit = var.bit();
        self.0.free & bit != 0
            && self.subterms(|part| part.0.free & bit != 0).any(|part| part.as_var() == Some(var))
    }

    /// Its free variables, from left to right, each once.
    pub fn free_vars(self) -> Vec<Var> {
        self.subterms(Term::has_vars).filter_map(Term::as_var).collect()
    }

    /// Its type variables, each once.
    pub fn type_vars(self) -> Vec<TypeVar> {
        vars_of(self.subterms(Term::has_type_var).map(Term::ty).collect())
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.canonical().0 == other.canonical().0
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.canonical().0.hash(state);
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.view() {
            _ if self.size() > 400 => f.write_str("…"),
            View::Var(var) => write!(f, "{}{}", if var.meta { "?" } else { "" }, var.name),
            View::Bound(index) => write!(f, "#{index}"),
            View::Const(constant) => f.write_str(constant.name().base()),
            View::Lit(Literal::Nat(n)) => write!(f, "{n}"),
            View::Lit(Literal::Int(n)) => write!(f, "{n}"),
            View::Lit(Literal::Str(text)) => write!(f, "{text:?}"),
            View::App(function, arg) if arg.size() > 1 => write!(f, "{function:?} ({arg:?})"),
            View::App(function, arg) => write!(f, "{function:?} {arg:?}"),
            View::Lam(name, _, body) => write!(f, "λ {name}, {body:?}"),
        }
    }
}
