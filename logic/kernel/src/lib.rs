//! The kernel of irisrs: classical, simply typed higher-order logic in the LCF manner.
//!
//! **Trusted.** A [`Theorem`] can be made only by the functions of this crate:
//!
//! - the inference rules, which are the constructors of [`Theorem`];
//! - the [`axioms`] of the pure logic;
//! - the definition principles [`define`], [`define_recursive`], [`define_inductive`],
//!   [`define_subtype`] and [`Datatype::define`];
//! - evaluation, by [`compute`];
//! - [`Theorem::axiom`], which every theorem that depends on it reports;
//! - [`archive::Reader`], which restores theorems that an earlier run has checked.
//!
//! The kernel has no environment. Types, terms and constants are interned for the life of the
//! process, and a constant is identified by its name *and* its definition. So two definitions of
//! one name are never confused, and undoing a definition needs nothing from the kernel.

pub mod archive;
pub mod budget;

mod axioms;
mod builtin;
mod constant;
mod define;
mod error;
mod evaluate;
mod intern;
mod subst;
mod term;
mod theorem;
mod trust;
mod types;

pub use axioms::axioms;
pub use builtin::{Builtin, builtin};
pub use constant::{Const, Origin};
pub use define::Principle;
pub use define::datatype::{ConstructorSpec, Datatype, DatatypeSpec};
pub use define::inductive::{Predicate, PredicateSpec, define_inductive};
pub use define::plain::{Subtype, define, define_subtype};
pub use define::recursive::{Function, FunctionSpec, define_recursive};
pub use error::{Error, Result};
pub use evaluate::compute;
pub use intern::Name;
pub use num_bigint::{BigInt, BigUint};
pub use term::{Literal, Term, Var, View};
pub use theorem::Theorem;
pub use trust::Axiom;
pub use types::{Type, TypeCon, TypeVar, TypeView};
