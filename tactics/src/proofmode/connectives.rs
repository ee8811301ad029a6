//! The connectives of the logic, as tactics build and recognise them.

use std::sync::LazyLock;

use irisrs_kernel::{Const, Term};

use crate::base::Result;

/// `<absorb>`, which the library defines.
pub(super) const ABSORBINGLY: &str = "base.notation.bi_absorbingly";

pub(crate) struct Connectives {
    pub(crate) entails: Const,
    pub(crate) emp: Const,
    pub(crate) stopped: Const,
    pub(crate) truth: Const,
    pub(crate) falsity: Const,
    pub(crate) pure: Const,
    pub(crate) equiv: Const,
    pub(crate) and: Const,
    pub(crate) or: Const,
    pub(crate) implies: Const,
    pub(crate) forall: Const,
    pub(crate) sep: Const,
    pub(crate) wand: Const,
    pub(crate) always: Const,
    pub(crate) affine: Const,
    pub(crate) later: Const,
    pub(crate) view_shift: Const,
    pub(crate) step_shift: Const,
    pub(crate) exists: Const,
    pub(crate) wp: Const,
}

pub(crate) fn connectives() -> &'static Connectives {
    static CONNECTIVES: LazyLock<Connectives> = LazyLock::new(|| {
        let all = irisrs_rules::constants();
        let named = |name: &str| {
            *all.iter().find(|c| c.name().as_str() == name).expect("the rules have this connective")
        };
        Connectives {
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
pub(crate) fn make(constant: Const, args: &[Term]) -> Result<Term> {
    Ok(args.iter().try_fold(constant.generic(), |function, &arg| function.app(arg))?)
}

/// `p ∗ q`.
pub(crate) fn sep(p: Term, q: Term) -> Result<Term> {
    make(connectives().sep, &[p, q])
}

/// `p -∗ q`.
pub(crate) fn wand(p: Term, q: Term) -> Result<Term> {
    make(connectives().wand, &[p, q])
}

/// `<affine> □ p`, which is what the `#` context holds.
pub(crate) fn boxed(p: Term) -> Result<Term> {
    make(connectives().affine, &[make(connectives().always, &[p])?])
}

pub(crate) fn emp() -> Term {
    connectives().emp.generic()
}
