//! The quantifier-free laws and non-laws of the logic, one a line: the paper's rules as corrected,
//! the printed ones that fail, and the rules of affine Iris that fail here. Where a rule mentions
//! ownership, a name with the same properties stands for it.

/// What holds.
pub const LAWS: &str = "
    P ∧ (P → Q) ⊢ Q
    P ∧ (Q ∨ R) ⊣⊢ P ∧ Q ∨ P ∧ R
    emp ∗ P ⊣⊢ P
    P ∗ Q ⊣⊢ Q ∗ P
    P ∗ (Q ∗ R) ⊣⊢ (P ∗ Q) ∗ R
    P ∗ (P -∗ Q) ⊢ Q
    (P -∗ Q -∗ R) ⊣⊢ (P ∗ Q -∗ R)
    P ∗ Q ⊢ P ∗ True
    emp ⊢ ⌜x = x⌝
    ⌜1 + 1 = 3⌝ ⊢ P
    ⌜φ⌝ ∗ P ⊢ P
    ⌜φ⌝ ⊢ □ ⌜φ⌝
    ⌜φ⌝ ∧ P ⊢ emp
    ⊢ ⌜φ⌝ ∨ (⌜φ⌝ -∗ False)

    P ⊢ ▷ P
    (▷ P → P) ⊢ P
    <affine> □ (<affine> □ ▷ P -∗ <affine> □ P) ⊢ □ P
    ▷ (P ∧ Q) ⊣⊢ ▷ P ∧ ▷ Q
    ▷ (P ∨ Q) ⊣⊢ ▷ P ∨ ▷ Q
    ▷ (P ∗ Q) ⊣⊢ ▷ P ∗ ▷ Q
    ▷ (P -∗ Q) ⊢ ▷ P -∗ ▷ Q
    (P ⊢ Q) → (▷ P ⊢ ▷ Q)

    □ P ⊢ P
    □ P ⊢ □ □ P
    (□ P ⊢ Q) → (□ P ⊢ □ Q)
    emp ⊢ □ emp
    □ (P ∧ Q) ⊢ □ (P ∗ Q)
    □ P ∧ Q ⊢ □ P ∗ Q
    □ P ⊢ □ P ∗ □ P
    □ P ∗ □ Q ⊢ □ (P ∗ Q)
    □ P ∗ □ Q ⊢ □ P ∗ Q
    □ (P ∧ Q) ⊣⊢ □ P ∧ □ Q
    □ (P ∨ Q) ⊣⊢ □ P ∨ □ Q
    □ ▷ P ⊢ ▷ □ P
    □ ▷ P ⊣⊢ □ ▷ □ P

    <affine> P ⊣⊢ P ∧ emp
    <affine> True ⊣⊢ emp
    P ∗ <affine> Q ⊢ P
    <affine> (P ∧ Q) ⊣⊢ <affine> P ∧ <affine> Q
    <affine> (P ∨ Q) ⊣⊢ <affine> P ∨ <affine> Q
    <affine> P ∗ <affine> Q ⊢ <affine> (P ∗ Q)
    <affine> □ P ⊣⊢ □ <affine> P
    <affine> ▷ P ⊢ ▷ <affine> P
    <affine> ▷ (<affine> P ∗ <affine> Q) ⊣⊢ <affine> ▷ P ∗ <affine> ▷ Q
    <affine> ▷ □ P ⊢ □ ▷ P
    <affine> □ P ⊢ emp
    <affine> □ P ⊣⊢ <affine> □ P ∗ <affine> □ P
    (<affine> □ R ∗ P) ∧ Q ⊢ <affine> □ R ∗ (P ∧ Q)
    <affine> □ (P -∗ Q) ∗ P ∗ P ⊢ Q ∗ Q

    Affine P → Affine Q → Affine (P ∗ Q)
    Affine P → Affine Q → Affine (P ∨ Q)
    Affine P → Affine (□ P)
    Affine P → Affine (P ∧ Q)
    Affine P → (P ⊣⊢ <affine> P)
    Affine Q → (P ∗ Q ⊢ P)
    Persistent P → (P ⊢ P ∗ P)
    Persistent P → Persistent Q → Persistent (P ∗ Q)
    Persistent P → Persistent Q → Persistent (P ∨ Q)
    Persistent P → Persistent Q → Persistent (P ∧ Q)
    Persistent P → Persistent (<affine> P)
    Persistent P → Persistent (<affine> ▷ P)
    Timeless emp
    Timeless stopped
    Timeless P → Timeless Q → Timeless (P ∧ Q)
    Timeless P → Timeless Q → Timeless (P ∨ Q)
    Timeless P → Timeless Q → Timeless (P ∗ Q)
    Timeless Q → Timeless (P → Q)
    Timeless Q → Timeless (P -∗ Q)
    Timeless Q → ATimeless (P -∗ Q)
    Timeless P → Timeless (<affine> □ P)
    Timeless P → ATimeless P
    ATimeless P → Timeless (<affine> P)
    ATimeless Q → ATimeless (P → Q)
    ATimeless Q → ATimeless (<affine> P -∗ Q)

    P ⊢ |={E}=> P
    (P ⊢ Q) → ((|={E1,E2}=> P) ⊢ |={E1,E2}=> Q)
    Timeless P → (▷ P ⊢ |={E}=> P)
    ATimeless P → (<affine> ▷ P ⊢ |={E}=> <affine> P)
    (|={E}=> |={E}=> P) ⊢ |={E}=> P
    E2 ⊆ E1 ∪ E3 → ((|={E1,E2}=> |={E2,E3}=> P) ⊢ |={E1,E3}=> P)
    E1 ⊆ E2 → ((|={E1}=> P) ⊢ |={E2}=> P)
    (|==> P) ⊢ |={⊤}=> P
    Q ∗ (|={E1,E2}=> P) ⊢ |={E1,E2}=> Q ∗ P
    <affine> (|={E1,E2}=> P) ⊢ |={E1,E2}=> <affine> P
    <affine> □ (P ={E}=∗ Q) ∗ P ⊢ |={E}=> Q
    (P ⊢ Q) → ((|={E1,E2}=>> P) ⊢ |={E1,E2}=>> Q)
    (|={E}=> |={E}=>> P) ⊢ |={E}=>> P
    (|={E}=>> |={E}=> P) ⊢ |={E}=>> P
    <affine> Q ∗ (|={E1,E2}=>> P) ⊢ |={E1,E2}=>> <affine> Q ∗ P
";

/// What has a countermodel.
pub const NON_LAWS: &str = "
    True ⊢ emp
    True ⊢ ⌜x = x⌝
    (|={E}=> <affine> P) ⊢ <affine> |={E}=> P
    ▷ emp ⊢ emp
    (□ emp ∧ (emp ∗ P) ⊢ False) → (emp ⊢ P -∗ False)
    (□ P ∧ emp ⊢ False) → (□ P ⊢ False)
    ATimeless Q → ATimeless (P -∗ Q)
    True ⊢ □ True
    <affine> ▷ (<affine> P ∗ <affine> Q) ⊢ <affine> ▷ P ∗ <affine> ▷ P
    P ⊢ |={E}=>> P
    □ True ⊢ <affine> □ True
    Timeless P → Timeless (□ P)
    Timeless (□ True)
    □ (P → |={E}=> Q) ∗ P ⊢ |={E}=> Q
    □ (P ∗ Q) ⊢ □ (P ∧ Q)
    □ P ∗ Q ⊢ □ P ∧ Q

    P ∗ Q ⊢ P
    P ∗ Q ⊢ P ∧ Q
    True ∗ P ⊢ P
    P ⊢ P ∗ P
    Affine P → (P ⊢ P ∗ P)
    Persistent P → Affine P
    ⌜φ⌝ ∗ P ⊢ ⌜φ⌝ ∧ P
    □ P ⊢ emp
    □ P ∗ □ P ⊢ □ P
    □ (P → Q) ⊢ □ (P -∗ Q)
    ▷ □ P ⊢ □ ▷ P
    ▷ <affine> P ⊢ <affine> ▷ P
    ▷ <affine> P ∗ Q ⊢ Q
    ▷ P ⊢ P
    ⊢ P ∨ ¬ P

    Affine stopped
    Affine P → Affine (▷ P)
    Affine P → Affine Q → Affine (P -∗ Q)
    Affine P → Affine Q → Affine (P → Q)
    Affine P → Affine (|={E}=> P)
    Affine P → Affine (|={E}=>> P)
    Persistent P → Persistent (P ∧ Q)
    Persistent P → Persistent (▷ P)
    Persistent P → Persistent Q → Persistent (P -∗ Q)
    Persistent P → Persistent Q → Persistent (P → Q)
    Persistent P → Persistent (|={E}=> P)
    Persistent P → Persistent (|={E}=>> P)

    Q ∗ (|={E}=>> P) ⊢ |={E}=>> Q ∗ P
    (|={E}=>> |={E}=>> P) ⊢ |={E}=>> P
    (|={E}=>> P) ⊢ |={E}=> P
    (|={E}=> P) ⊢ P
    ▷ P ⊢ |={E}=> P
    ▷ P ⊢ |={⊤}=> P
    P ⊢ |={E1,E2}=> P
    (|={E1}=> P) ⊢ |={E2}=> P
    (|={⊤}=> P) ⊢ |==> P
    (|={E1,E2}=> P) ⊢ |={E1}=> P
    (|={E1,E2}=> |={E2,E3}=> P) ⊢ |={E3}=> P
    emp ⊢ stopped
    emp ⊢ |={E}=>> emp
    stopped ∗ stopped ⊢ stopped
    <affine> (P ∗ Q) ⊢ <affine> P ∗ <affine> Q
";

/// What holds in the full model, and fails in finite models that leave out invariants. The first
/// is proved by allocating one, and the second holds because a world can be extended by one.
pub const BEYOND: &str = "
    <affine> P ∗ <affine> □ (P -∗ P -∗ False) ⊢ |={⊤}=> □ (P -∗ |={⊤}=> False)
    ((|={⊤}=> False) → ▷ False) ⊢ ▷ False
";
