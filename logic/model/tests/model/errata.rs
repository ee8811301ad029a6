//! The rules that the paper prints wrongly are refuted as printed, and hold as corrected.

use irisrs_model::check::Verdict;

use crate::check;

/// The name of a rule, the rule as printed, and its correction.
const ERRATA: &[(&str, &str, &str)] = &[
    ("Refl", "P (x : nat) : P ⊢ x ≡ x", "(x : nat) : emp ⊢ x ≡ x"),
    (
        "the unit of own",
        "M γ e : is_cmra M → cmra_is_unit M e → (True ⊢ own M γ e)",
        "M γ e E : is_cmra M → cmra_is_unit M e → (emp ⊢ |={E}=> own M γ e)",
    ),
    (
        "pvs-affine",
        "E P : <affine> (|={E}=> P) ⊣⊢ (|={E}=> <affine> P)",
        "E P : <affine> (|={E}=> P) ⊢ |={E}=> <affine> P",
    ),
    (
        "wand introduction in a boxed context",
        "C P Q R : (□ C ∧ (P ∗ Q) ⊢ R) → (□ C ∧ P ⊢ Q -∗ R)",
        "C P Q R : (<affine> □ C ∗ (P ∗ Q) ⊢ R) → (<affine> □ C ∗ P ⊢ Q -∗ R)",
    ),
    (
        "∗-mono in a boxed context",
        "C P Q R T : (□ C ∧ P ⊢ Q) → (□ C ∧ R ⊢ T) → (□ C ∧ (P ∗ R) ⊢ Q ∗ T)",
        "C P Q R T : (<affine> □ C ∗ P ⊢ Q) → (<affine> □ C ∗ R ⊢ T) → (<affine> □ C ∗ P ∗ R ⊢ Q ∗ T)",
    ),
    (
        "the validity of ownl",
        "M x : ownl M x ⊢ bi_valid M x",
        "M x : ownl M x ⊢ bi_valid M x ∗ ownl M x",
    ),
    (
        "the unit of ownl, where M is the linear algebra",
        "M x e : cmra_is_unit M e → (ownl M x ∗ True ⊢ ownl M e)",
        "M x e : cmra_is_unit M e → (ownl M x ⊢ ownl M x ∗ ownl M e)",
    ),
    (
        "an atimeless wand",
        "P Q : ATimeless Q → ATimeless (P -∗ Q)",
        "P Q : Timeless Q → ATimeless (P -∗ Q)",
    ),
    ("□I in the empty context", "Q : (True ⊢ Q) → (True ⊢ □ Q)", "P Q : (□ P ⊢ Q) → (□ P ⊢ □ Q)"),
    (
        "A▷ over ∗",
        "P Q : <affine> ▷ (<affine> P ∗ <affine> Q) ⊢ <affine> ▷ P ∗ <affine> ▷ P",
        "P Q : <affine> ▷ (<affine> P ∗ <affine> Q) ⊢ <affine> ▷ P ∗ <affine> ▷ Q",
    ),
    ("psvs-intro", "E P : P ⊢ |={E}=>> P", "E P : P ⊢ |={E}=> P"),
    (
        "a persistent ∀, over an empty range since no type is empty",
        "(Φ : nat → iProp) : (∀ x, False → □ Φ x) ⊢ □ ∀ x, False → □ Φ x",
        "(Φ : nat → iProp) : (∀ x, □ Φ x) ⊢ □ ∀ x, □ Φ x",
    ),
    (
        "A on persistent assertions",
        "P : (P ⊢ □ P) → (P ⊣⊢ <affine> P)",
        "P : (P ⊢ emp) → (P ⊣⊢ <affine> P)",
    ),
    ("a timeless □", "P : Timeless P → Timeless (□ P)", "P : Timeless P → Timeless (<affine> □ P)"),
    (
        "applying a shift arrow",
        "E P Q : □ (P → |={E}=> Q) ∗ P ⊢ |={E}=> Q",
        "E P Q : <affine> □ (P -∗ |={E}=> Q) ∗ P ⊢ |={E}=> Q",
    ),
];

/// Laws of ordinary Iris, and claims that hold for some algebras only.
const NON_LAWS: &[&str] = &[
    "P Q : P ∗ Q ⊢ P",
    "P Q : P ∗ Q ⊢ P ∧ Q",
    "P : True ∗ P ⊢ P",
    "P : □ P ⊢ emp",
    "P Q : □ P ∗ Q ⊢ □ P ∧ Q",
    "P : □ P ∗ □ P ⊢ □ P",
    "P Q : □ (P → Q) ⊢ □ (P -∗ Q)",
    "P : ▷ □ P ⊢ □ ▷ P",
    "P : ▷ <affine> P ⊢ <affine> ▷ P",
    "E P Q : Q ∗ (|={E}=>> P) ⊢ |={E}=>> Q ∗ P",
    "E P : (|={E}=>> |={E}=>> P) ⊢ |={E}=>> P",
    "M x y : own M 0 x ∗ ownl M y ⊢ bi_valid M (cmra_op M x y) ∗ True",
    "M e : is_cmra M → cmra_is_unit M e → (emp ⊢ ownl M e)",
    ": emp ⊢ stopped",
    "E : emp ⊢ |={E}=>> emp",
    ": stopped ∗ stopped ⊢ stopped",
    "P Q : <affine> (P ∗ Q) ⊢ <affine> P ∗ <affine> Q",
    "i E P : ownI i P ⊢ |={E}=> <affine> ▷ P",
    "i P : ownI i P ⊢ pvs (set_singleton i) set_empty (<affine> P)",
    "i P : ownI i P ∗ ▷ P ⊢ pvs set_empty (set_singleton i) emp",
    "E1 E2 P : pvs E1 E2 P ⊢ pvs E1 E1 P",
    "Λ E e Φ : wp Λ Safe E e Φ ⊢ wp Λ Refine E e Φ",
];

#[test]
fn each_erratum_is_refuted_as_printed() {
    for (name, printed, _) in ERRATA {
        assert_eq!(check(printed).verdict(), Verdict::Refuted, "{name}");
    }
}

#[test]
fn each_erratum_holds_as_corrected() {
    for (name, _, corrected) in ERRATA {
        let tally = check(corrected);
        assert_eq!(tally.verdict(), Verdict::Holds, "{name}: {tally:?}");
    }
}

#[test]
fn each_non_law_is_refuted() {
    let missed = NON_LAWS.iter().filter(|law| check(law).verdict() != Verdict::Refuted);
    assert_eq!(missed.copied().collect::<Vec<_>>(), [""; 0]);
}
