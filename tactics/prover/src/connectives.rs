//! The connectives of the logic, as tactics build and recognise them.

use std::sync::LazyLock;

use irisrs_kernel::{Const, Datatype, Term};

use crate::Result;

/// The constants and types of the primitive rules that tactics take apart. Each field is the
/// connective of its name.
#[allow(missing_docs)]
pub struct Connectives {
    /// The type of sets.
    pub sets: Datatype,
    /// The type of resource algebras.
    pub algebras: Datatype,
    pub entails: Const,
    pub emp: Const,
    pub stopped: Const,
    pub truth: Const,
    pub falsity: Const,
    pub pure: Const,
    pub equiv: Const,
    pub and: Const,
    pub or: Const,
    pub implies: Const,
    pub forall: Const,
    pub sep: Const,
    pub wand: Const,
    pub always: Const,
    pub affine: Const,
    pub later: Const,
    pub view_shift: Const,
    pub step_shift: Const,
    pub exists: Const,
    pub wp: Const,
}

/// The connectives.
pub fn connectives() -> &'static Connectives {
    static CONNECTIVES: LazyLock<Connectives> = LazyLock::new(|| {
        let all = irisrs_rules::constants();
        let named = |name: &str| {
            *all.iter().find(|c| c.name().as_str() == name).expect("the rules have this connective")
        };
        let [_, sets, algebras, ..] = irisrs_rules::datatypes();
        Connectives {
            sets,
            algebras,
            entails: named("entails"),
            emp: named("emp"),
            stopped: named("stopped"),
            truth: named("bi_true"),
            falsity: named("bi_false"),
            pure: named("bi_pure"),
            equiv: named("internal_eq"),
            and: named("bi_and"),
            or: named("bi_or"),
            implies: named("bi_impl"),
            forall: named("bi_forall"),
            sep: named("bi_sep"),
            wand: named("bi_wand"),
            always: named("bi_always"),
            affine: named("bi_affinely"),
            later: named("bi_later"),
            view_shift: named("pvs"),
            step_shift: named("psvs"),
            exists: named("bi_exist"),
            wp: named("wp"),
        }
    });
    &CONNECTIVES
}

/// A constant that is not polymorphic, applied to `args`.
pub fn make(constant: Const, args: &[Term]) -> Result<Term> {
    Ok(args.iter().try_fold(constant.generic(), |function, &arg| function.app(arg))?)
}

/// `p ∗ q`.
pub fn sep(p: Term, q: Term) -> Result<Term> {
    make(connectives().sep, &[p, q])
}

/// `p -∗ q`.
pub fn wand(p: Term, q: Term) -> Result<Term> {
    make(connectives().wand, &[p, q])
}

/// `<affine> □ p`, which is what the `#` context holds.
pub fn boxed(p: Term) -> Result<Term> {
    make(connectives().affine, &[make(connectives().always, &[p])?])
}

/// `emp`.
pub fn emp() -> Term {
    connectives().emp.generic()
}
