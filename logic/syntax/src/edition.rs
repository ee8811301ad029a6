//! The editions of the script language, and every difference between them.
//!
//! An edition exists only where Coq's behaviour conflicts with a script that has checked before.
//! Code asks one of the questions below, and never compares editions. Each question is a row of
//! the table in `docs/projects.md`.

/// The rules that a script is read by. The manifest of its package chooses them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Edition {
    /// That of a script with no manifest.
    #[default]
    First,
    /// That of new packages and of the library.
    Second,
}

impl Edition {
    /// Every edition, oldest first.
    pub const ALL: &[Edition] = &[Edition::First, Edition::Second];

    /// That of a new package.
    pub const NEWEST: Edition = Edition::Second;

    /// What a manifest calls it.
    pub fn number(self) -> u32 {
        match self {
            Edition::First => 1,
            Edition::Second => 2,
        }
    }

    /// Whether `Require` only loads a module, `Import` opens it here, and `Export` also opens it
    /// for importers. Otherwise each of them opens all that has been loaded, directly or not.
    pub fn imports_as_coq(self) -> bool {
        self != Edition::First
    }

    /// Whether `Require` also looks in the folder of the script, and in those above it. Otherwise
    /// a module is always written with its whole path from the root of its package.
    pub fn finds_modules_beside_the_file(self) -> bool {
        self == Edition::First
    }

    /// Whether a hint or an instance that is marked `#[export]` counts only where its module is
    /// imported. Otherwise it is global, and counts wherever its module is loaded.
    pub fn honours_export_attribute(self) -> bool {
        self != Edition::First
    }

    /// Whether the names, notations and tactics in the body of a tactic mean what they did where it
    /// was defined, so that an unknown tactic is refused there. Otherwise each use looks them up.
    pub fn binds_tactics_early(self) -> bool {
        self != Edition::First
    }

    /// Whether the `let`s that a lemma begins with stay in its goal, to be introduced. Otherwise
    /// they are substituted at once.
    pub fn keeps_lets(self) -> bool {
        self != Edition::First
    }

    /// Whether `%Z` makes an operator that of the integers, and coerces operands that are natural
    /// numbers, and `%nat` is coerced as a whole. Otherwise they only settle what types leave open.
    pub fn keys_decide(self) -> bool {
        self != Edition::First
    }

    /// Whether the assumption `` `{!Affine P} `` is called `Affine0`. Otherwise it is `H`.
    pub fn names_instances_by_class(self) -> bool {
        self != Edition::First
    }

    /// Whether `if t is pattern then a else b` is a `match`. Otherwise `is` is a name there too.
    pub fn reads_if_is(self) -> bool {
        self != Edition::First
    }

    /// Whether `a || b` is the disjunction of booleans. Otherwise `||` ends a term.
    pub fn has_boolean_or(self) -> bool {
        self != Edition::First
    }

    /// Whether the induction principle of a datatype has hypotheses for its occurrences inside
    /// lists, options and pairs.
    pub fn derives_nested_induction(self) -> bool {
        self != Edition::First
    }

    /// Whether a notation can join the `yielding` ones that begin with its symbol. Otherwise it
    /// takes their place.
    pub fn extends_yielding_notations(self) -> bool {
        self != Edition::First
    }

    /// Whether the names that tactics choose are Coq's, such as `e` and `n` for the cases of
    /// `decide`, and `x` for a witness. Otherwise a fact is `H`, and a witness keeps its binder.
    pub fn names_as_coq(self) -> bool {
        self != Edition::First
    }

    /// Whether `=>`, `have`, `last first` and `rewrite` act as in ssreflect. Otherwise `=>` is
    /// `intros`, `last first` moves one goal, and `rewrite` leaves its side goals alone.
    pub fn follows_ssreflect(self) -> bool {
        self != Edition::First
    }

    /// Whether `apply`, `clear`, `contradict` and `rewrite` choose as Coq does where they have a
    /// choice: of the half of an equivalence, of what is unused, of an instance.
    pub fn chooses_as_coq(self) -> bool {
        self != Edition::First
    }

    /// Whether `done`, conversion and the solvers know of maps, algebra elements, powers and
    /// injective functions. A script that goes on after `try done` depends on what that leaves.
    pub fn proves_more(self) -> bool {
        self != Edition::First
    }

    /// Whether `Proof using` fixes what a lemma takes from its section. Otherwise it is ignored.
    pub fn honours_proof_using(self) -> bool {
        self != Edition::First
    }

    /// Whether the instances with the premise `SecondEdition` count. They let `iFrame`, `iCombine`,
    /// `iNext` and `done` get further, and so change the goals that these leave.
    pub fn has_further_instances(self) -> bool {
        self != Edition::First
    }

    /// Whether `iFrame` chooses witnesses, starts with the newest hypothesis, and closes a goal
    /// that computes to `emp`. Otherwise only a hypothesis that is named gets a witness.
    pub fn frames_as_iris(self) -> bool {
        self != Edition::First
    }

    /// Whether an intuitionistic wand whose premise is proved from no spatial hypothesis, as by
    /// `"[]"`, has an intuitionistic result. Otherwise the result is spatial.
    pub fn keeps_results_intuitionistic(self) -> bool {
        self != Edition::First
    }

    /// Whether `%_` is one pattern, and `%` names a variable after its binder inside `⌜…⌝` or a
    /// modality too. Otherwise `%_` is `%` and `_`, and that variable is called `x`.
    pub fn reads_patterns_as_iris(self) -> bool {
        self != Edition::First
    }

    /// Whether `iInv` and `iMod` leave a side condition that they cannot prove as a goal. Otherwise
    /// they fail.
    pub fn leaves_side_conditions(self) -> bool {
        self != Edition::First
    }

    /// Whether a `wp_` tactic puts the premises of its rule first and tries `lia` on them, and
    /// `wp_store` passes a `;` under `SWP`. Otherwise the premises come last, and the `;` stays.
    pub fn steps_as_iris(self) -> bool {
        self != Edition::First
    }

    /// Whether a bare `auto`, `eauto` or `trivial` does nothing where no goal is left, as when the
    /// tactic before it has got further than Coq's would. Otherwise it is an error there.
    pub fn allows_auto_without_goal(self) -> bool {
        self != Edition::First
    }

    /// Whether `iObtain` refuses an invariant of `nroot` in a goal with a source thread. Otherwise
    /// it is made, and the source can only delay while it is open.
    pub fn refuses_root_invariant_beside_source(self) -> bool {
        self != Edition::First
    }
}
