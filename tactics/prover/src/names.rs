//! The names by which tactics refer to the library.
//!
//! Each family of tactics declares all that it uses in one table, by [`library!`](crate::library).
//! A name is qualified by its module, so no name of a user's can take its place. It is looked up
//! when a tactic runs, so the library can use a tactic as soon as it has proved that tactic's lemmas.

use std::sync::{Arc, LazyLock};

use hashbrown::HashMap;
use irisrs_kernel::{Const, Term, Type};
use irisrs_syntax::{Fact, Scope};

use crate::{Failure, Prover, Result, head_const};

/// A lemma of the library, or a primitive rule, by its qualified name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Lemma(pub &'static str);

/// A constant of the library, or of the primitive rules, by its qualified name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Constant(pub &'static str);

/// What a family of tactics uses of one module.
pub struct Uses {
    /// The module, which is empty for the primitive rules.
    pub module: &'static str,
    /// Its lemmas.
    pub lemmas: &'static [Lemma],
    /// Its constants.
    pub constants: &'static [Constant],
}

/// Declares a Rust constant for each name, and `USES`, which lists them all. A name is spelled as
/// in the library, unless `=` gives the spelling.
#[macro_export]
macro_rules! library {
    ($($module:literal {
        $(lemmas: $($lemma:ident $(= $lemma_name:literal)?),+;)?
        $(constants: $($constant:ident $(= $constant_name:literal)?),+;)?
    })*) => {
        $(
            $($(
                #[allow(non_upper_case_globals)]
                pub(crate) const $lemma: $crate::Lemma =
                    $crate::Lemma($crate::library!(@name $module $lemma $($lemma_name)?));
            )+)?
            $($(
                #[allow(non_upper_case_globals)]
                pub(crate) const $constant: $crate::Constant =
                    $crate::Constant($crate::library!(@name $module $constant $($constant_name)?));
            )+)?
        )*

        /// All that these tactics use of the library.
        pub const USES: &[$crate::Uses] = &[$($crate::Uses {
            module: $module,
            lemmas: &[$($($lemma),+)?],
            constants: &[$($($constant),+)?],
        }),*];
    };
    (@name $module:literal $name:ident) => {
        $crate::qualified(concat!($module, ".", stringify!($name)))
    };
    (@name $module:literal $name:ident $spelling:literal) => {
        $crate::qualified(concat!($module, ".", $spelling))
    };
}

/// `module.name`, without the dot if the module is empty.
pub const fn qualified(name: &'static str) -> &'static str {
    if name.as_bytes()[0] == b'.' { name.split_at(1).1 } else { name }
}

/// The constant of the primitive rules that is called `name`.
fn primitive(name: &str) -> Option<Const> {
    static PRIMITIVES: LazyLock<HashMap<&str, Const>> = LazyLock::new(|| {
        let datatypes = irisrs_rules::datatypes();
        let constructors = datatypes.iter().flat_map(|datatype| datatype.constructors().to_vec());
        let all = irisrs_rules::constants().into_iter().chain(constructors);
        all.map(|constant| (constant.name().as_str(), constant)).collect()
    });
    PRIMITIVES.get(name).copied()
}

impl Constant {
    /// The constant, if its module is loaded.
    fn find(self, scope: &Scope) -> Option<Const> {
        if self.0.contains('.') { scope.exact_constant(self.0) } else { primitive(self.0) }
    }

    /// Whether this is `constant`. A scope has one constant for each qualified name, but a script
    /// outside any module may use the name of a primitive again.
    pub fn is(self, constant: Const) -> bool {
        constant.name().as_str() == self.0
            && (self.0.contains('.') || primitive(self.0) == Some(constant))
    }

    /// Whether `term` is this constant, with any arguments.
    pub fn is_head_of(self, term: Term) -> bool {
        head_const(term).is_some_and(|head| self.is(head))
    }

    /// The arguments of `term`, if it applies this constant to `N` of them.
    pub fn args_in<const N: usize>(self, term: Term) -> Option<[Term; N]> {
        term.args_of(head_const(term).filter(|&head| self.is(head))?)
    }

    /// Whether this is a constructor of `ty`.
    pub fn constructs(self, ty: Type) -> bool {
        ty.datatype().is_some_and(|datatype| datatype.constructors().iter().any(|&c| self.is(c)))
    }
}

impl Uses {
    /// The names that `scope` does not have.
    pub fn missing_in(&self, scope: &Scope) -> Vec<&'static str> {
        let lemmas = self.lemmas.iter().filter(|lemma| scope.exact_fact(lemma.0).is_none());
        let constants = self.constants.iter().filter(|constant| constant.find(scope).is_none());
        lemmas.map(|lemma| lemma.0).chain(constants.map(|constant| constant.0)).collect()
    }
}

fn not_loaded(name: &str) -> Failure {
    Failure::new(format!("this needs `{name}` from the library, which is not loaded"))
}

impl<'a> Prover<'a> {
    /// A lemma of the library.
    pub fn fact(&self, lemma: Lemma) -> Result<&'a Arc<Fact>> {
        self.env.scope.exact_fact(lemma.0).ok_or_else(|| not_loaded(lemma.0))
    }

    /// A constant of the library.
    pub fn constant(&self, constant: Constant) -> Result<Const> {
        constant.find(self.env.scope).ok_or_else(|| not_loaded(constant.0))
    }
}
