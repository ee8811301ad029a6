//! What guarded fixed points use of the library, by module.

irisrs_prover::library! {
    "base.nonexpansive" {
        lemmas: fixpoint_unfold;
        constants: Contractive, fixpoint;
    }
}
