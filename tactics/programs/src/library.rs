//! What the tactics for programs and protocols use of the library, by module.

irisrs_prover::library! {
    // The primitive rules.
    "" {
        constants: Refine, Safe, is_language, lang_of_val, set_disjoint, set_elem, set_empty,
            set_singleton, set_subseteq, set_top, set_union, wp_shift;
    }
    "algebra.protocols" {
        constants: sts_closed, sts_prim_step, sts_tok;
    }
    "base.connectives" {
        lemmas: sep_mono_l;
    }
    "base.properties" {
        constants: Affine;
    }
    "prelude.numbers.operations" {
        constants: Nat_le = "Nat.le", Nat_lt = "Nat.lt", Nat_sub = "Nat.sub";
    }
    "prelude.sets" {
        constants: set_difference, set_intersection;
    }
    "program_logic.invariants" {
        constants: OpenAround;
    }
    "program_logic.namespaces" {
        constants: nclose;
    }
    "program_logic.sts.rules" {
        lemmas: sts_own_weaken;
        constants: sts_ctx, sts_own, sts_ownS;
    }
    "program_logic.sts.tactics" {
        lemmas: sts_closed_intro, sts_frame_steps_l, sts_stable_intro, sts_within_set,
            sts_within_stable, sts_within_up, tac_sts_open, tac_sts_split, tac_sts_stay,
            tac_sts_step, tac_sts_weaken, token_once;
        constants: StsStable, sts_opened, sts_stable;
    }
    "program_logic.tactics" {
        lemmas: evaluates_compose, evaluates_here, frame_evaluates, pure_step_in, pure_step_to,
            refine_shift, safe_shift, safe_shift_intro, swp_continue, tac_continue,
            tac_continue_from, tac_wp_bind, tac_wp_pure, tac_wp_value, tac_wp_value_pvs,
            wp_continue;
        constants: evaluates_in;
    }
    "proofmode.classes" {
        constants: FromAssumption, IntoApply, IntoForall;
    }
    "proofmode.tactics" {
        lemmas: forall_at, same, tac_affinely_intro, tac_frame;
    }
    "refinement.runs" {
        lemmas: pure_steps_cons, pure_steps_none, src_run_fork, src_run_pure, src_run_step,
            src_run_stop;
        constants: SourceState, src_run, src_step;
    }
    "refinement.source" {
        constants: delay_bound, sourceN, source_thread, src_lang, step_bound;
    }
    "refinement.tactics" {
        lemmas: source_in_top, tac_src_delay, tac_src_start;
        constants: src_moving;
    }
}
