//! What `iSteps` and `iDecide` use of the library, by module.

irisrs_prover::library! {
    // The primitive rules.
    "" {
        constants: ATimeless, Safe, Timeless, cmra_op, own, set_disjoint, set_empty, set_subseteq,
            set_top, set_union;
    }
    "automation.moves" {
        lemmas: absorb_rest, affine_from_box, affine_later_on, affine_off, affine_on, by_equation,
            first_alone, first_by, first_emp, first_last, first_padded, first_pure, first_second,
            first_sep, frame_under_shift, gain_now, if_fails, if_holds, in_turn, later_on, obtain,
            rule_affine, rule_always, rule_forall, rule_wand, shift_basic, shift_intro,
            shift_larger, shift_rest, spec_any, spec_carried, spec_framed, spec_same, under_shift,
            unequal_arguments, use_allocation, use_closing, use_fact, use_last, use_rule,
            use_update, witness;
        constants: steps_end, steps_gain;
    }
    "base.connectives" {
        lemmas: equiv_intro, pure_False, pure_True;
    }
    "base.decide" {
        lemmas: dec_and_monoid, dec_and_same, dec_as_affine, dec_as_intuitionistic,
            dec_as_persistent, dec_as_timeless, dec_as_timeless_always, dec_cases, dec_comm,
            dec_false, dec_forth, dec_given, dec_insert, dec_merge, dec_or_monoid, dec_or_same,
            dec_same, dec_sep_monoid, dec_trans, dec_true, dec_under_affinely, dec_under_always,
            dec_under_and, dec_under_impl, dec_under_later, dec_under_or, dec_under_psvs,
            dec_under_pvs, dec_under_sep, dec_under_wand, dec_unit_l, dec_unit_r;
    }
    "base.properties" {
        constants: Absorbing, Affine, Persistent;
    }
    "prelude.datatypes" {
        constants: bool_decide, bool_true = "true", negb;
    }
    "prelude.numbers.operations" {
        constants: Nat_add = "Nat.add", Nat_mul = "Nat.mul";
    }
    "prelude.sets" {
        constants: set_difference, set_intersection;
    }
    "program_logic.invariants" {
        constants: IntoInv, inv;
    }
    "program_logic.namespaces" {
        constants: nroot;
    }
    "proofmode.classes" {
        constants: FromAssumption, FromExist, FromOr, FromSep, IntoExist, IntoIntuitionistic,
            IntoSep;
    }
    "proofmode.shifts" {
        constants: AbsorbsPvs;
    }
    "proofmode.tactics" {
        lemmas: box_elim, exist_at, same, side_left, side_right, tac_exist, tac_frame, tac_halves;
    }
}
