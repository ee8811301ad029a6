//! What the proof mode uses of the library, by module.

irisrs_prover::library! {
    // The primitive rules.
    "" {
        lemmas: entails_refl, entails_trans;
    }
    "base.iterated" {
        lemmas: affinely_affinely_if, always_always_if;
        constants: bi_affinely_if, bi_always_if, bi_laterN;
    }
    "base.modalities" {
        lemmas: absorbingly_intro;
    }
    "base.nonexpansive" {
        lemmas: contractive_by_dist, dist_app, dist_contractive, dist_contractive_now,
            dist_discrete, dist_fun, dist_given, dist_given_backwards, dist_nonexpansive, dist_refl,
            nonexpansive_by_dist;
        constants: Contractive, Dist, NonExpansive;
    }
    "base.notation" {
        constants: bi_absorbingly;
    }
    "base.properties" {
        constants: Absorbing, Affine, Persistent;
    }
    "prelude.logic" {
        lemmas: I, conj;
    }
    "program_logic.accessors" {
        lemmas: tac_acc_open, tac_acc_owe, tac_elim_opening;
        constants: ElimOpening, IntoAcc;
    }
    "program_logic.invariants" {
        lemmas: tac_inv_open, tac_inv_owe;
        constants: IntoInv, OpenAround, OweAround;
    }
    "program_logic.namespaces" {
        constants: nroot;
    }
    "proofmode.classes" {
        lemmas: second_edition;
        constants: AddModal, CombineSepAs, CombineSepGives, ElimModal, ElimStep, Frame, FrameExist,
            FrameUnderExist, FromAffineWand, FromAnd, FromAssumption, FromExist, FromForall,
            FromImpl, FromLater, FromModal, FromOr, FromPure, FromSep, FromWand, IntoAnd, IntoApply,
            IntoChoice, IntoExcept0, IntoExist, IntoForall, IntoInternalEq, IntoIntuitionistic,
            IntoLater, IntoOr, IntoPure, IntoSep, IntoWand, IsExcept0, SecondEdition;
    }
    "proofmode.conclusions" {
        lemmas: frame_at_witness, frame_keeping_exist;
    }
    "proofmode.environment" {
        lemmas: both_here, both_keep_left, both_keep_right, both_left, both_right, join_divide_move,
            join_divide_none, join_divide_swap, join_here, join_keep_left, join_keep_right,
            join_left, join_right;
        constants: pm_both, pm_goal, pm_hyp, pm_join, pm_lock, pm_nil, pm_none;
    }
    "proofmode.iterated" {
        lemmas: tac_laterN_intro;
        constants: IntoLaterN;
    }
    "proofmode.tactics" {
        lemmas: box_affinely, box_and, box_elim, box_except_0, box_exist, box_mono, box_or,
            box_pair, cancels_copy, cancels_here, cancels_later, cancels_later_all, cancels_nothing,
            cancels_pvs, cancels_sep, cancels_sep_left, cancels_sep_right, choose_left,
            choose_right, discard_absorbing, discard_affine, ex_falso, exist_at, forall_at,
            goal_forall, goal_premise, impl_unused, modus_ponens, pair_combine, pair_swap,
            pair_wand, same, side_left, side_right, tac_affinely_intro, tac_always_intro, tac_and,
            tac_cancel, tac_cancel_copies, tac_conclusion, tac_copy, tac_drop, tac_exact,
            tac_except_0, tac_exist, tac_false, tac_forall_intro, tac_forall_revert, tac_frame,
            tac_halves, tac_halves_swapped, tac_hypothesis, tac_impl_intro, tac_keep, tac_kept,
            tac_later_intro, tac_lob = "tac_löb", tac_lock, tac_merge, tac_modal, tac_or, tac_pose,
            tac_pure, tac_pure_intro, tac_pure_revert, tac_put, tac_put_intuitionistic, tac_rewrite,
            tac_sep, tac_sep_free_left, tac_sep_free_right, tac_start, tac_start_equiv,
            tac_start_valid, tac_step, tac_stop, tac_stop_valid, tac_take, tac_take_intuitionistic,
            tac_unlock, tac_unspent, tac_unspent_absorbing, tac_weaken, tac_without_spatial,
            valid_entails, valid_equiv, valid_from_pure, valid_pure, wand_premise, wand_same;
    }
}
