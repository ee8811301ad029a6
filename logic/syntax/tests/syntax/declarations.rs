//! The commands that extend a scope.

use insta::assert_snapshot;
use irisrs_kernel::archive::{Reader, Writer};
use irisrs_syntax::{Declaration, NoLocals, guarded, print};

use crate::{LIBRARY, facts, lemmas, library, parser, primitives, run, terms};

#[test]
fn definitions_declare_their_equations_and_principles() {
    assert_snapshot!(facts(&mut library(), "
        Inductive tree (A : Type) := | Leaf | Node (l : tree A) (x : A) (r : tree A).
        Fixpoint leaves {A} (t : tree A) : nat := match t with Leaf => 1 | Node l _ r => leaves l + leaves r end.
        Fixpoint nth {A} (d : A) (k : bool) l n {struct l} := match l, n with [], _ => d | x :: _, 0 => x | _ :: l, S n => nth d k l n end.
        Fixpoint ev (b : bool) n := match n with 0 => b | S n => od n end with od n := match n with 0 => false | S n => ev true n end.
        Inductive rose := Rose : nat → list rose → rose.
        Definition heap := list val.
        Definition rel A := A → A → Prop.
        Definition same : rel heap := λ h k, h = k.
        Record point := { px : Z; py : Z }.
        Definition flip p := {| py := p.(px); px := py p |}.
        Axiom some_zero : ∃ n, n ≤ 0.
        Subtype zero := {n : nat | n ≤ 0} by some_zero.
    "), @r"
    tree_ind: ∀ P : tree A → Prop, P Leaf → (∀ l : tree A, P l → ∀ (x : A) (r : tree A), P r → P (Node l x r)) → ∀ x : tree A, P x
    leaves_eq: ∀ t : tree A, leaves t = match t with | Leaf => 1 | Node l _ r => leaves l + leaves r end
    nth_eq: ∀ (d : A) (k : bool) (l : list A) (n : nat), nth d k l n = match l with | [] => d | x :: l0 => match n with | 0 => x | S n0 => nth d k l0 n0 end end
    ev_eq: ∀ (b : bool) (n : nat), ev b n = match n with | 0 => b | S n0 => od n0 end
    od_eq: ∀ n : nat, od n = match n with | 0 => false | S n0 => ev true n0 end
    rose_ind: ∀ P : rose → Prop, (∀ (n : nat) (l : list rose), P (Rose n l)) → ∀ x : rose, P x
    same_eq: same = (λ h k : list val, h = k)
    point_ind: ∀ P : point → Prop, (∀ px py : Z, P (Build_point px py)) → ∀ x : point, P x
    flip_eq: ∀ p : point, flip p = Build_point (py p) (px p)
    some_zero: ∃ n : nat, n ≤ 0
    zero_abs_rep: ∀ x : zero, zero_abs (zero_rep x) = x
    zero_rep_abs: ∀ x : nat, x ≤ 0 ↔ zero_rep (zero_abs x) = x
    ");
}

#[test]
fn predicates_have_parameters_and_indices() {
    assert_snapshot!(facts(&mut library(), "
        Inductive is_even : nat -> Prop := | even_zero : is_even 0 | even_step n : is_even n -> is_even (S (S n)).
        Inductive Forall {A} (P : A → Prop) : list A → Prop := Forall_nil : Forall P [] | Forall_cons x l (H : P x) : Forall P l → Forall P (x :: l).
        Inductive Acc {A} (R : A → A → Prop) (x : A) : Prop := Acc_intro (H : ∀ y, R y x → Acc R y).
        Inductive ev : nat → Prop := e0 : ev 0 | eS n : od n → ev (S n) with od : nat → Prop := oS n : ev n → od (S n).
    "), @r"
    even_zero: is_even 0
    even_step: ∀ n : nat, is_even n → is_even (S (S n))
    is_even_ind: ∀ P : nat → Prop, P 0 → (∀ n : nat, is_even n → P n → P (S (S n))) → ∀ x : nat, is_even x → P x
    Forall_nil: ∀ P : A → Prop, Forall P []
    Forall_cons: ∀ (P : A → Prop) (x : A) (l : list A), P x → Forall P l → Forall P (x :: l)
    Forall_ind: ∀ (P : A → Prop) (P0 : list A → Prop), P0 [] → (∀ (x : A) (l : list A), P x → Forall P l → P0 l → P0 (x :: l)) → ∀ x : list A, Forall P x → P0 x
    Acc_intro: ∀ (R : A → A → Prop) (x : A), (∀ y : A, R y x → Acc R y) → Acc R x
    Acc_ind: ∀ (R : A → A → Prop) (P : A → Prop), (∀ x : A, (∀ y : A, R y x → Acc R y) → (∀ y : A, R y x → P y) → P x) → ∀ x : A, Acc R x → P x
    e0: ev 0
    eS: ∀ n : nat, od n → ev (S n)
    ev_ind: ∀ P : nat → Prop, P 0 → (∀ n : nat, od n → P (S n)) → ∀ x : nat, ev x → P x
    ev_mutind: ∀ P P0 : nat → Prop, P 0 → (∀ n : nat, od n → P0 n → P (S n)) → (∀ n : nat, ev n → P n → P0 (S n)) → (∀ x : nat, ev x → P x) ∧ (∀ x : nat, od x → P0 x)
    oS: ∀ n : nat, ev n → od (S n)
    od_ind: ∀ P : nat → Prop, (∀ n : nat, ev n → P (S n)) → ∀ x : nat, od x → P x
    od_mutind: ∀ P P0 : nat → Prop, P 0 → (∀ n : nat, od n → P0 n → P (S n)) → (∀ n : nat, ev n → P n → P0 (S n)) → (∀ x : nat, ev x → P x) ∧ (∀ x : nat, od x → P0 x)
    ");
}

#[test]
fn bad_declarations_are_refused() {
    assert_snapshot!(facts(&mut library(), r#"
        Fixpoint forever (n : nat) : nat := S (forever n).
        Fixpoint down (z : Z) : Z := down z.
        Inductive bad := Bad (f : bad → nat).
        Inductive void := .
        Inductive nest A := Flat | Nest (n : nest (list A)).
        Inductive twice := One | One.
        Inductive liar : Prop := lie : ¬ liar → liar.
        Inductive assertion : iProp := .
        Record law := { n : nat; ok : n = 0 }.
        Definition length := 0.
        Definition vague := length [].
        Definition hidden {n : nat} := n.
        Subtype none := {n : nat | False} by length_eq.
        Notation "x ++ y" := (plus x y).
        Notation "x + y" := (times x y) (at level 20).
        Notation "x y" := (plus x y) (at level 20).
        Notation "x ++ y" := (S x) (at level 60).
        Notation "x ++ y" := plus x y (at level 60).
        Notation "x ++ y" := (plus x y) (in chan at level 60).
        Notation "∀" := S.
        Coercion S.
    "#), @r"
    definition error at `forever (n : nat) : nat := S (forever n)`: `forever` calls `forever` on an argument that is not structurally smaller (recur on a variable that a `match` took out of the argument)
    definition error at `down`: `down` has no argument of a datatype to recur on
    definition error at `bad := Bad (f : bad → nat)`: `test.Bad` uses what is being defined in a position that is not strictly positive
    definition error at `void :=`: the type `test.void` would be empty: it needs a constructor that does not recur
    definition error at `nest`: in its own definition, `nest` takes just its parameters
    name error at `One`: `One` is already declared
    definition error at `liar : Prop := lie : ¬ liar → liar`: `test.lie` uses what is being defined in a position that is not strictly positive
    definition error at `iProp`: the type of a predicate must end in `Prop` (define an assertion with `Fixpoint` or `Guarded`)
    definition error at `n = 0`: a field cannot be a proof (state the property as a predicate, or use `Subtype`)
    name error at `length`: `length` is already declared
    definition error at `vague := length []`: `vague` depends on a type that its own type does not fix (add a type ascription, or an argument of that type)
    definition error at `n`: only the type arguments of a definition can be implicit (write this one in parentheses)
    definition error at `length_eq`: `length_eq` must state `∃ n : nat, False`
    definition error at `x ++ y`: this notation needs a level (add `(at level 50)`)
    definition error at `x + y`: `_ + _` is already at level 50 (leave the level out)
    definition error at `x y`: a notation needs a symbol in first or second place (a word is a hole unless it is quoted, as in `'WP'`)
    definition error at `(S x)`: the hole `y` is not used
    syntax error at `x`: expected the end of the sentence, found `x` (put the body of a notation in parentheses)
    name error at `chan`: unknown quotation `chan` (declare it with `Quotation chan.`)
    definition error at `S`: a quantifier has a type `(A → R) → R`
    definition error at `S`: a coercion is a function from one known type to another
    ");
}

#[test]
fn sections_generalise_over_what_is_used() {
    let mut inside = library();
    let declared = run(
        &mut inside,
        "
        Context {A : Type} (d : A) (unused : Z).
        Hypothesis only : ∀ x, x = d.
        Implicit Types n : nat.
        Fixpoint repeat n := match n with 0 => [] | S n => d :: repeat n end.
        Inductive box := Box (x : A).
        Definition boxed n1 : box := Box d.
        Inductive is_d : A → Prop := it_is : is_d d.
    ",
    );
    let mut outside = library();
    declared.unwrap().iter().filter(|d| d.is_lasting()).for_each(|d| outside.declare(d));
    let shown = |scope| {
        let fact = |name| irisrs_syntax::Scope::fact(scope, name).unwrap().theorem.conclusion();
        ["repeat_eq", "boxed_eq", "it_is"]
            .map(|name| print(scope, &NoLocals, fact(name), 200))
            .join("\n")
    };
    assert_snapshot!(shown(&inside), @r"
    ∀ n : nat, repeat n = match n with | 0 => [] | S n0 => d :: repeat n0 end
    ∀ n1 : nat, boxed n1 = Box d
    is_d d
    ");
    assert_snapshot!(shown(&outside), @r"
    ∀ (d : A) (n : nat), repeat d n = match n with | 0 => [] | S n0 => d :: repeat d n0 end
    ∀ (d : A) (n1 : nat), boxed d n1 = Box d
    ∀ d : A, is_d d d
    ");
    assert_snapshot!(lemmas(&inside, "(b : box) : b = boxed 1"), @"∀ b : box, b = boxed 1");

    let only = inside.fact("only").unwrap();
    let closed = inside.generalise_fact(only.name, (*only.theorem).clone(), Vec::new()).unwrap();
    let Declaration::Fact(fact) = &closed[0] else { panic!("the lasting fact comes first") };
    assert_snapshot!(print(&outside, &NoLocals, fact.theorem.conclusion(), 200), @"∀ d : A, (∀ x : A, x = d) → ∀ x : A, x = d");
    assert!(fact.theorem.hypotheses().is_empty() && outside.fact("only").is_none());
}

#[test]
fn a_hidden_constant_is_printed_with_its_module() {
    let mut scope = library();
    let declared =
        irisrs_syntax::declaration(&mut parser(&scope, "Definition length := 7"), "mine");
    declared.unwrap().unwrap().iter().for_each(|declaration| scope.declare(declaration));
    assert_snapshot!(terms(&scope, "test.length [mine.length]"), @"test.length [length]");
}

#[test]
fn a_guarded_definition_is_a_functional() {
    let scope = library();
    let text = "stream (Φ : nat → iProp) n : iProp := Φ n ∗ ▷ stream Φ (S n).";
    let stream = guarded(&mut parser(&scope, text), "m").unwrap();
    assert_eq!((stream.name.as_str(), stream.params.len()), ("m.stream", 2));
    assert_snapshot!(print(&scope, &NoLocals, stream.functional, 200), @"λ (stream : (nat → iProp) → nat → iProp) (Φ : nat → iProp) (n : nat), Φ n ∗ ▷ stream Φ (S n)");
}

#[test]
fn declarations_survive_an_archive() {
    let declared = run(&mut primitives(), LIBRARY).unwrap();
    let bytes = Writer::archive(|out| out.list(&declared, |out, d| d.write(out))).unwrap();
    let mut scope = primitives();
    Reader::trusting(&bytes).list(Declaration::read).unwrap().iter().for_each(|d| scope.declare(d));
    let sample = "(E : coPset) l : {{ l ↦ ml{ 1 } }} ml{ fun x y -> !$l } @ E {{ v, ⌜v ∈ []⌝ }}";
    assert_eq!(lemmas(&scope, sample), lemmas(&library(), sample));
    assert!(scope.names().eq(library().names()));
}
