//! What the solvers use of the library, by module.

irisrs_prover::library! {
    "prelude.classical" {
        lemmas: by_contradiction, ex_ind, imply_to_and, imply_to_or, not_all_ex_not, not_and_or,
            not_elim, not_ex_all_not, not_iff_or, not_intro, not_or_and, or_resolve_l, or_resolve_r;
    }
    "prelude.datatypes" {
        constants: nil;
    }
    "prelude.logic" {
        lemmas: I, NNPP, absurd, conj, eq_false, eq_true, iff_and, iff_intro, or_ind, or_introl,
            or_intror, proj1, proj2;
    }
    "prelude.numbers.nonlinear" {
        lemmas: lia_natural_power, lia_power, nia_product, nia_sign, nia_squares;
    }
    "prelude.numbers.operations" {
        constants: Nat_mul = "Nat.mul", Nat_pow = "Nat.pow", Z_pow = "Z.pow";
    }
    "prelude.numbers.order" {
        lemmas: Z_le_refl = "Z.le_refl", lia_cases, lia_contradiction, lia_natural, lia_negative,
            lia_round, lia_row, lia_sum;
    }
    "prelude.numbers.ring" {
        lemmas: Z_mul_0_l = "Z.mul_0_l", Z_mul_0_r = "Z.mul_0_r", ring_add, ring_atom, ring_insert,
            ring_mul, ring_numeral, ring_product, ring_scale, ring_shift, ring_shift_end,
            ring_spread, ring_sum_both, ring_sum_cancel, ring_sum_end, ring_sum_left, ring_sum_rest,
            ring_sum_right;
    }
    "prelude.numbers.translation" {
        lemmas: lia_choice, lia_floor, lia_quotient;
    }
}
