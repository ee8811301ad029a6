//! The connectives of the logic: constants that only the rules say anything about. Trusted.

use crate::algebra::cmra;
use crate::data::names;
use crate::notation::*;

constants! {
    entails "entails" (p: iprop(), q: iprop()) -> prop();

    falsity "bi_false" () -> iprop();
    truth "bi_true" () -> iprop();
    emp "emp" () -> iprop();
    pure "bi_pure" (fact: prop()) -> iprop();
    /// Step-indexed on assertions, pointwise on functions, and plain equality on other types.
    equiv "internal_eq" (x: any("A"), y: any("A")) -> iprop();
    and "bi_and" (p: iprop(), q: iprop()) -> iprop();
    or "bi_or" (p: iprop(), q: iprop()) -> iprop();
    implies "bi_impl" (p: iprop(), q: iprop()) -> iprop();
    all "bi_forall" (body: arrow(&[any("A")], iprop())) -> iprop();
    ex "bi_exist" (body: arrow(&[any("A")], iprop())) -> iprop();
    sep "bi_sep" (p: iprop(), q: iprop()) -> iprop();
    wand "bi_wand" (p: iprop(), q: iprop()) -> iprop();

    always "bi_always" (p: iprop()) -> iprop();
    affine "bi_affinely" (p: iprop()) -> iprop();
    later "bi_later" (p: iprop()) -> iprop();

    /// Affine ownership of `a` at a ghost name. False if the algebra is not lawful.
    own "own" (m: cmra(small("A")), name: nat(), a: small("A")) -> iprop();
    /// Linear ownership. False unless `m` is the one linear algebra, whose affine part has name 0.
    ownl "ownl" (m: cmra(small("A")), b: small("A")) -> iprop();
    valid "bi_valid" (m: cmra(small("A")), a: small("A")) -> iprop();
    stopped "stopped" () -> iprop();
    invariant "ownI" (name: nat(), p: iprop()) -> iprop();

    pvs "pvs" (from: names(), to: names(), p: iprop()) -> iprop();
    psvs "psvs" (from: names(), to: names(), p: iprop()) -> iprop();

    timeless "Timeless" (p: iprop()) = later(p).entails(p | later(falsity()));
    atimeless "ATimeless" (p: iprop()) = affine(later(p)).entails(affine(p) | later(falsity()));
}
