//! What the pure tactics use of the library, by module.

irisrs_prover::library! {
    "base.connectives" {
        lemmas: equiv_entails, equiv_intro;
    }
    "prelude.classical" {
        lemmas: not_elim;
    }
    "prelude.datatypes" {
        constants: bool_decide;
    }
    "prelude.functions" {
        lemmas: inj;
    }
    "prelude.logic" {
        lemmas: I, absurd, conj, eq_false, eq_refl, eq_true, ex_intro, excluded_middle,
            functional_extensionality, iff_and, iff_intro, or_ind, or_introl, or_intror, proj1,
            proj2;
    }
}
