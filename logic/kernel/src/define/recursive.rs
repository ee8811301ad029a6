//! Functions defined by structural recursion. Trusted.
//!
//! Every recursive call passes, at the callee's decreasing position, a field that a `case` has
//! taken out of the caller's decreasing argument, or out of such a field, or a value of such a
//! field that is a function. Each of these has a lower rank as a set, so the recursion is
//! well founded, also across mutual and nested datatypes.

use super::{distinct, no_free_variables, no_hidden_types};
use crate::budget::{self, deep};
use crate::intern::{Derived, Handle, Table};
use crate::{Const, Error, Name, Origin, Result, Term, TypeVar, Var, View};

/// One function of a recursive definition.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FunctionSpec {
    /// The name of the constant.
    pub name: Name,
    /// Stands for this function in all bodies of the definition.
    pub placeholder: Var,
    /// The function, which starts with a λ for each argument up to the decreasing one.
    pub body: Term,
    /// The position of the decreasing argument, from 0.
    pub decreasing: usize,
}

/// A checked recursive function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Function {
    pub(crate) group: Handle<Group>,
    pub(crate) index: usize,
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Group {
    pub(crate) specs: Vec<FunctionSpec>,
    /// The bodies, with the constants for the placeholders.
    bodies: Derived<Vec<Term>>,
}

/// Defines functions that may call each other. [`Theorem::definition`](crate::Theorem::definition)
/// gives their equations.
pub fn define_recursive(specs: Vec<FunctionSpec>) -> Result<Vec<Const>> {
    static GROUPS: Table<Group> = Table::new();
    let placeholders: Vec<Var> = specs.iter().map(|spec| spec.placeholder).collect();
    distinct(placeholders.iter().copied(), |var| var.name)?;
    let types: Vec<TypeVar> = specs.iter().flat_map(|spec| spec.body.type_vars()).collect();
    for spec in &specs {
        let FunctionSpec { name, placeholder, body, decreasing } = *spec;
        if body.ty() != placeholder.ty {
            return Err(Error::IllTyped { term: body, expected: placeholder.ty });
        }
        no_free_variables(name, body, &placeholders)?;
        no_hidden_types(name, &types, &body.ty().bounded()?.vars())?;
        let (mut inner, mut sizes) = (body, Vec::new());
        while sizes.len() <= decreasing {
            let last = sizes.len() == decreasing;
            match inner.view() {
                View::Lam(_, ty, rest) if !last || ty.datatype().is_some() => inner = rest,
                _ => return Err(Error::NoDecreasingArgument { name, position: decreasing }),
            }
            sizes.push(if last { Size::Same } else { Size::Unknown });
        }
        Guard { specs: &specs, caller: name, sizes }.check(inner, 0, Size::Unknown)?;
    }
    let group = GROUPS.intern(Group { specs, bodies: Derived::default() });
    let constants: Vec<Const> =
        (0..placeholders.len()).map(|index| Function { group, index }.constant()).collect();
    if group.bodies.0.get().is_none() {
        let actual = placeholders.into_iter().zip(constants.iter().map(|c| c.generic()));
        let actual: Vec<(Var, Term)> = actual.collect();
        let bodies = group.specs.iter().map(|spec| spec.body.substitute(&actual));
        let bodies = budget::unmetered(|| bodies.collect::<Result<Vec<Term>>>())?;
        group.bodies.0.get_or_init(|| bodies);
    }
    Ok(constants)
}

impl Function {
    /// The constant.
    pub fn constant(self) -> Const {
        let spec = &self.group.specs[self.index];
        Const::new(spec.name, spec.placeholder.ty, Origin::Recursive(self))
    }

    /// The position of the decreasing argument, from 0.
    pub fn decreasing(self) -> usize {
        self.group.specs[self.index].decreasing
    }

    /// What the constant equals.
    pub fn body(self) -> Term {
        let bodies = self.group.bodies.0.get();
        bodies.expect("a function is handed out only once its body is made")[self.index]
    }
}

/// How a value compares with the decreasing argument.
#[derive(Clone, Copy, PartialEq)]
enum Size {
    Unknown,
    Same,
    Smaller,
}

struct Guard<'a> {
    specs: &'a [FunctionSpec],
    caller: Name,
    /// The size of each bound variable, outermost first.
    sizes: Vec<Size>,
}

impl Guard<'_> {
    fn size(&self, term: Term) -> Size {
        let View::Bound(index) = term.head().view() else { return Size::Unknown };
        match self.sizes[self.sizes.len() - 1 - index as usize] {
            Size::Same if matches!(term.view(), View::App(..)) => Size::Unknown,
            size => size,
        }
    }

    /// Checks the calls in `term`, whose first `fields` arguments will have the size `field_size`.
    fn check(&mut self, term: Term, fields: usize, field_size: Size) -> Result<()> {
        // The placeholders are the only free variables.
        if !term.has_vars() {
            return Ok(());
        }
        deep(|| {
            if let View::Lam(_, _, body) = term.view() {
                self.sizes.push(if fields > 0 { field_size } else { Size::Unknown });
                self.check(body, fields.saturating_sub(1), field_size)?;
                self.sizes.pop();
                return Ok(());
            }
            let (head, args) = term.spine();
            let size_at = |position: usize| args.get(position).map(|&arg| self.size(arg));
            if let Some(callee) = self.specs.iter().find(|s| head.as_var() == Some(s.placeholder))
                && size_at(callee.decreasing) != Some(Size::Smaller)
            {
                return Err(Error::NotDecreasing { name: self.caller, callee: callee.name });
            }
            let branches = match head.as_const().map(Const::origin) {
                Some(Origin::Case(datatype)) if size_at(0) != Some(Size::Unknown) => {
                    &datatype.spec().constructors[..]
                }
                _ => &[],
            };
            for (position, &arg) in args.iter().enumerate() {
                let branch = position.checked_sub(1).and_then(|index| branches.get(index));
                self.check(arg, branch.map_or(0, |branch| branch.fields.len()), Size::Smaller)?;
            }
            Ok(())
        })
    }
}
