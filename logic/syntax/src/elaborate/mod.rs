//! From an [`Expr`] to a kernel term, in three steps.
//!
//! 1. *Inference* walks the expression with the type expected of it and makes a tree of [`Node`]s.
//!    An overloaded name leaves a choice, which is made as soon as one meaning alone fits.
//! 2. *Settling* gives the remaining choices their defaults.
//! 3. *Building* makes the term, now that all types are known.

mod binders;
mod build;
mod choices;
mod coerce;
mod holes;
mod infer;
mod notations;
mod patterns;
mod retry;
mod statement;
mod types;

use std::sync::LazyLock;

use hashbrown::HashMap;
use irisrs_kernel::{Name, Term, Type, TypeVar, Var};

use crate::metas::Obstacle;
use crate::{Error, ErrorKind, Expr, Result, Scope, Span, TypeMetas};

pub(crate) use binders::{Bound, Sort};
pub use statement::{Statement, StatementBinder, elaborate_closed, goal, statement};
pub(crate) use types::sort_of;

/// `Open Scope Z_scope` gives this name an implicit type. No script can write it.
pub(crate) static NUMERALS: LazyLock<Name> = LazyLock::new(|| Name::new("%numerals"));

/// The variables of a proof, or of whatever else an expression is read in.
pub trait Locals {
    /// What `name` stands for. A unification variable is asked for as `?x`.
    fn term(&self, name: Name) -> Option<Term>;
    /// The type that `name` stands for.
    fn type_var(&self, name: Name) -> Option<Type>;
    /// All variables, oldest first.
    fn variables(&self) -> Vec<Var>;
}

/// No variables at all.
pub struct NoLocals;

impl Locals for NoLocals {
    fn term(&self, _: Name) -> Option<Term> {
        None
    }

    fn type_var(&self, _: Name) -> Option<Type> {
        None
    }

    fn variables(&self) -> Vec<Var> {
        Vec::new()
    }
}

/// Makes the term for a `_`, given its type and the variables of the binders around it.
type HoleMaker<'h> = dyn FnMut(Type, &[Var]) -> Term + 'h;

/// The term that `expr` means inside a proof. Types may stay unknown, and each `_` becomes what
/// `hole` returns for its type and the variables bound around it. A failure leaves `metas` as it was.
pub fn elaborate(
    scope: &Scope,
    locals: &dyn Locals,
    metas: &mut TypeMetas,
    hole: &mut dyn FnMut(Type, &[Var]) -> Term,
    expr: &Expr,
    expected: Option<Type>,
) -> Result<Term> {
    let mark = metas.mark();
    let expected = expected.unwrap_or_else(|| metas.fresh(false));
    let mut elaborator = Elaborator::new(scope, locals, metas);
    let node = elaborator.check(expr, expected).and_then(|node| elaborator.settle().map(|()| node));
    let term = node.and_then(|node| elaborator.build(node, expr.span, Some(hole)));
    term.inspect_err(|_| metas.rollback(mark))
}

/// The type that `expr` means inside a proof, with a new unification variable for each `_`.
pub fn elaborate_type(
    scope: &Scope,
    locals: &dyn Locals,
    metas: &mut TypeMetas,
    expr: &Expr,
) -> Result<Type> {
    let ty = Elaborator::new(scope, locals, metas).ty(expr)?;
    Ok(metas.resolve(ty))
}

/// Runs `work` for a declaration, again with a type variable made small whenever that is what
/// it failed on.
pub(crate) fn inferring<T>(
    scope: &Scope,
    work: impl Fn(&mut Elaborator) -> Result<T>,
) -> Result<T> {
    let mut small = Vec::new();
    loop {
        let mut metas = TypeMetas::default();
        let mut elaborator = Elaborator::new(scope, &NoLocals, &mut metas);
        elaborator.small = small.clone();
        let result = work(&mut elaborator);
        let (Err(_), Some(Obstacle::NotSmall(ty))) = (&result, elaborator.metas.obstacle) else {
            return result;
        };
        let known = small.len();
        let own = ty.vars().into_iter().filter(|v| !v.small && elaborator.type_vars.contains(v));
        small.extend(own.map(|var| var.name));
        if small.len() == known || ty.mentions_iprop() {
            return result;
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct NodeId(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct LocalId(usize);

/// A term whose types may still be unknown.
enum Node {
    /// A polymorphic term, and the types at which it is used.
    Instance(Term, Vec<(TypeVar, Type)>),
    /// A term as it stands.
    Known(Term),
    Local(LocalId),
    App(NodeId, Vec<NodeId>),
    Lambda(Vec<LocalId>, NodeId),
    /// `∀` on propositions. A run of these is bound in one walk over the body.
    Forall(LocalId, NodeId),
    /// The name, its value and the body.
    Let(LocalId, NodeId, NodeId),
    Match(Box<patterns::Match>),
    /// A `_`, with the innermost binder around it.
    Hole(Type, Option<LocalId>, Span),
    /// The place of a choice that has not been made.
    Undecided,
}

/// The state of inference for one term or declaration.
pub(crate) struct Elaborator<'a> {
    pub scope: &'a Scope,
    pub metas: &'a mut TypeMetas,
    outer: &'a dyn Locals,
    nodes: Vec<Node>,
    locals: Vec<binders::Local>,
    /// The locals in scope under each name, innermost last.
    visible: HashMap<Name, Vec<LocalId>>,
    innermost: Option<LocalId>,
    choices: choices::Choices,
    /// The type variables that the declaration binds.
    pub type_vars: Vec<TypeVar>,
    /// The names of those that have turned out to be small.
    small: Vec<Name>,
    /// The expression whose binders may bind types, because it is at the head of a declaration.
    pub head: Option<Span>,
    /// The type that `%Z` or `%nat` asks for here.
    preferred: Option<Type>,
    /// The variables of the pattern being read, if one is.
    pattern: Option<patterns::Variables>,
    /// The holes of the notation being declared, if one is.
    holes: Option<holes::Holes>,
    /// Whether the assertion `True` stands for `⌜True⌝` here.
    pure_truth: bool,
    /// The places of the `let`s that are not substituted.
    kept_lets: Vec<Span>,
    /// The number of nodes that have been made in vain, for the sake of second readings.
    reread: usize,
}

impl<'a> Elaborator<'a> {
    fn new(scope: &'a Scope, outer: &'a dyn Locals, metas: &'a mut TypeMetas) -> Self {
        metas.obstacle = None;
        Elaborator {
            choices: choices::Choices::new(metas),
            scope,
            metas,
            outer,
            nodes: Vec::new(),
            locals: Vec::new(),
            visible: HashMap::new(),
            innermost: None,
            type_vars: Vec::new(),
            small: Vec::new(),
            head: None,
            preferred: scope.implicit_type(*NUMERALS),
            pattern: None,
            holes: None,
            pure_truth: false,
            kept_lets: Vec::new(),
            reread: 0,
        }
    }

    fn node(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        NodeId(self.nodes.len() - 1)
    }

    pub fn fresh(&mut self) -> Type {
        self.metas.fresh(false)
    }

    /// A type as errors show it.
    fn show(&self, ty: Type) -> String {
        crate::print_type(self.scope, self.metas.resolve(ty))
    }

    /// Places a refusal by the kernel at `span`.
    pub fn at<T>(&self, span: Span, result: irisrs_kernel::Result<T>) -> Result<T> {
        result.map_err(|refusal| Error::from_kernel(refusal, span, self.scope))
    }
}

fn type_error(span: Span, message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Type, span, message)
}
