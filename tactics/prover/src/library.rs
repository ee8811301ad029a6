//! What the core uses of the library, by module.

crate::library! {
    "base.connectives" {
        lemmas: entails_wand, wand_entails;
    }
    "base.nonexpansive" {
        constants: fixpoint;
    }
    "prelude.datatypes" {
        constants: bool_true = "true";
    }
    "prelude.logic" {
        lemmas: iff_and;
    }
    "proofmode.environment" {
        constants: pm_both, pm_goal, pm_hyp, pm_join, pm_nil, pm_none;
    }
}
