//! Parsing, inference and printing of terms and statements.

use insta::assert_snapshot;
use irisrs_kernel::{Name, Term, Type, TypeVar, Var, builtin};
use irisrs_syntax::{ExprKind, NoLocals, TypeMetas, elaborate, print, print_faithful, sentences};

use crate::{expr, lemmas, library, parser, report, run, term, terms};

#[test]
fn sentences_end_at_a_dot_before_a_blank() {
    let script =
        "Proof. (* a. (* b. *) *) -- exact \"x. \"\"\". { apply Z.le_refl.} 2: { p.1. } Qed";
    let split = sentences(script).map(|sentence| match sentence {
        Ok(span) => script[span.start..span.end].to_owned(),
        Err(error) => report(script, &error),
    });
    assert_snapshot!(split.collect::<Vec<_>>().join("\n"), @r#"
    Proof.
    --
    exact "x. """.
    {
    apply Z.le_refl.
    }
    2: {
    p.1.
    }
    syntax error at `Qed`: this sentence never ends (end it with `.`)
    "#);
    for unfinished in ["a (* b.", "a \"b.", "(* a"] {
        assert!(sentences(unfinished).next().unwrap().is_err());
    }
}

#[test]
fn assertions_print_as_in_iris() {
    assert_snapshot!(lemmas(&library(), r"
        P Q : P ** (P -* Q) |- Q
        P Q : <affine> <#> |> P /\ Q -|- [! 1 <= 2 !]
        (Φ : nat → iProp) : (∃ n, ⌜n ≥ 2⌝ ∗ Φ n) ⊢ exists m, Φ (S m)
        (E : coPset) P Q : (|={E}=> P) ∗ (P ={E}=* Q) ⊢ |={E, top}=> Q ∗ ▷ |={E}=>> P
        (E : coPset) P Q : P ={E}=>>* Q ∗ ∃ x : nat, True
        P : |={{[1]}, empty}=> P
        l v : l ↦ v ∗ l |->s v ⊢ l ↦s v
        e Φ E : WP e @ E {{ Φ }} ⊢ WP e {{ w, Φ w ∗ WP e @ E {{ _, True }} }}
        e P : {{ P }} e {{ v, ⌜v = v⌝ }}
        e P E : ∀ n, n = 0 → {{ P }} e @ E {{ v, True }}
        E V (Λ : language E V) e Φ : WP e {{ Φ }} ⊢ wp ml_lang ⊤ ml{ x } (λ _, emp)
        E V (Λ Λ' : language E V) e Φ : WP e {{ Φ }} ⊢ wp Λ ⊤ e Φ
        P Q `{!Persistent P, Persistent R} : P ∧ Q → R
        (Löb σ₁ x' : nat) (H : Löb = σ₁) : ∀ (H : x' ≠ 0), ¬ x' = 0 ↔ True
    "), @r"
    ∀ P Q : iProp, P ∗ (P -∗ Q) ⊢ Q
    ∀ P Q : iProp, <affine> □ ▷ P ∧ Q ⊣⊢ ⌜1 ≤ 2⌝
    ∀ Φ : nat → iProp, (∃ n : nat, ⌜2 ≤ n⌝ ∗ Φ n) ⊢ ∃ m : nat, Φ (S m)
    ∀ (E : coPset) (P Q : iProp), (|={E}=> P) ∗ (P ={E}=∗ Q) ⊢ |={E,⊤}=> Q ∗ ▷ (|={E}=>> P)
    ∀ (E : coPset) (P Q : iProp), ⊢ P ={E}=>>∗ Q ∗ (∃ x : nat, True)
    ∀ P : iProp, ⊢ |={{[1]},∅}=> P
    ∀ (l : loc) (v : val), l ↦ v ∗ l ↦s v ⊢ l ↦s v
    ∀ (e : expr) (Φ : val → iProp) (E : coPset), WP e @ E {{ Φ }} ⊢ WP e {{ w, Φ w ∗ WP e @ E {{ _, True }} }}
    ∀ (e : expr) (P : iProp), ⊢ {{ P }} e {{ v, ⌜v = v⌝ }}
    ∀ (e : expr) (P : iProp) (E : coPset) (n : nat), n = 0 → ⊢ {{ P }} e @ E {{ _, True }}
    ∀ (Λ : language E V) (e : E) (Φ : V → iProp), WP e {{ Φ }} ⊢ WP ml{ x } {{ _, emp }}
    ∀ (Λ Λ' : language E V) (e : E) (Φ : V → iProp), WP e {{ Φ }} ⊢ wp Λ ⊤ e Φ
    ∀ P Q : iProp, Persistent P → ∀ R : iProp, Persistent R → ⊢ P ∧ Q → R
    ∀ Löb σ₁ x' : nat, Löb = σ₁ → x' ≠ 0 → x' ≠ 0 ↔ True
    ");
}

#[test]
fn overloading_follows_types_and_defaults_to_the_earliest() {
    let scope = library();
    let types = ["1 + 2", "1 + -2", "(1 + 2)%Z", "λ x, x + 1%Z", "λ l, 1 ∈ l", "True", "True%I"];
    let types =
        types.map(|text| irisrs_syntax::print_type(&scope, term(&scope, text).unwrap().ty()));
    assert_snapshot!(types.join("\n"), @r"
    nat
    Z
    Z
    Z → Z
    coPset → Prop
    Prop
    iProp
    ");
    let faithful = ["(1 + 2)%Z", "(True ∧ True)%I", "length ([] : list Z)"]
        .map(|text| print_faithful(&scope, &NoLocals, term(&scope, text).unwrap(), 80));
    assert_snapshot!(faithful.join("\n"), @r"
    1%Z + 2%Z
    (True : iProp) ∧ (True : iProp)
    length ([] : list Z)
    ");
}

#[test]
fn built_in_forms() {
    assert_snapshot!(terms(&library(), r#"
        fun x y : nat => let z := x + y in (z, [z; 2], "a ""b""")
        λ '(a, b) (c : bool), if c then a + 1 else if a = b then 0 else b
        λ p : nat * Z * unit, let '(a, _, ()) := p in a
        λ x y, match x, y with 0, _ | _, 0 => 0 | S (S n), _ => n | 1, m => m end
        λ l, match l with [] | [_] => 0 | (1 | 2) :: x :: _ => x | _ => 1 end
        λ s, match s with "a" => -1 | _ => - (2) end
        λ op, match op with Plus => 1 | Minus => 2 | _ => 3 end
        {| has := λ n, n ≤ 1 |}.(has) 0
        <[1 := 2]> {[3 := 4]} = insert 1 2 (one 3 4) ∧ 1 ∈ {[ n | n ≤ 3 ]}
        λ f : nat + Z → option (list nat), f (inl 0)
        λ x : nat, (λ y x, x + y) x
        λ n : nat, (λ x length, length + x) (length [n])
    "#), @r#"
    λ x y : nat, (x + y, [x + y; 2], "a ""b""")
    λ (x0 : nat * nat) (c : bool), let '(a, b) := x0 in if c then a + 1 else if a = b then 0 else b
    λ p : nat * Z * unit, let '(a, b) := p in let '(a0, _) := a in let '() := b in a0
    λ x y : nat, match x with | 0 => 0 | S n => match y with | 0 => 0 | S _ => match n with | 0 => y | S n0 => n0 end end end
    λ l : list nat,
      match l with | [] => 0 | x :: xs => match xs with | [] => 0 | x0 :: _ => match x with | 0 => 1 | S n => match n with | 0 => x0 | S n0 => match n0 with | 0 => x0 | S _ => 1 end end end end end
    λ s : string, if s = "a" then -1 else - 2
    λ op : operator, match op with | Plus => 1 | Minus => 2 | _ => 3 end
    has {[n | n ≤ 1]} 0
    <[1:=2]> {[3 := 4]} = <[1:=2]> {[3 := 4]} ∧ 1 ∈ {[n | n ≤ 3]}
    λ f : nat + Z → option (list nat), f (inl 0)
    λ x x0 : nat, x0 + x
    λ n length0 : nat, length0 + length [n]
    "#);
}

#[test]
fn types_are_generalised_and_made_small_on_demand() {
    let scope = library();
    assert_snapshot!(lemmas(&scope, "
        l : length l ≥ 0
        {A} {x : A} B (y : B) : (x, y) = (x, y)
        : ∀ (A : Type) (l : list A), l = l
        {A} (x : A) : own x ⊢ True
        (P : iProp) : own P ⊢ True
        (P : iProp) : own [P] ⊢ True
    "), @r"
    ∀ l : list A, 0 ≤ length l
    ∀ (x : A) (y : B), (x, y) = (x, y)
    ∀ l : list A, l = l
    ∀ x : A, own x ⊢ True
    type error at `P`: `P` needs `iProp` to be a small type (ghost state needs a type that cannot mention `iProp`; declare a variable as `{A : Small}`)
    type error at `P`: `P` needs `iProp` to be a small type (ghost state needs a type that cannot mention `iProp`; declare a variable as `{A : Small}`)
    ");
    let claim =
        crate::claim(&mut parser(&scope, "{A B} (x : A) (y : B) : own [x] ⊢ ⌜y = y⌝")).unwrap();
    assert_eq!(claim.type_vars().iter().map(|var| var.small).collect::<Vec<_>>(), [true, false]);
}

#[test]
fn errors_say_what_to_write() {
    assert_snapshot!(lemmas(&library(), r"
        (P Q : iProp) : P * Q ⊢ P
        P n : P ∗ n = 0 ⊢ P
        P n : P ∗ (n = 0) ⊢ P
        P Q : 1 = 1 → P ∗ Q
        l : lenght l = 0
        (l : list A) : True
        (l : list) : True
        : @nil nat = []
        : length nat [] = 0
        : “a” = 1
        : S 1 2 = 0
        : _ = 1
        : 1 = 2 = 3
        (n : nat) : n = -1
        (b : bool) : b + b = b
        f : f f
        : (1 + 2
        P : |={⊤ P
        l : match l with [] => True | [_; _] => True end
        x : match x with Some _ => True | Nonne => True | None => True end
        x : match x with Some (y, y) => True | None => True end
        x : match x with n + 1 => True | _ => True end
        : {| hass := λ _, True |} = ∅
    "), @r#"
    type error at `P * Q`: no meaning of `_ * _` has type `iProp → iProp → iProp` (the separating conjunction is `∗`, or `**`)
    type error at `n = 0`: this has type `Prop`, but `iProp` is expected (a proposition `φ` is the assertion `⌜φ⌝`, or `[! φ !]`)
    type error at `(n = 0)`: this has type `Prop`, but `iProp` is expected (a proposition `φ` is the assertion `⌜φ⌝`, or `[! φ !]`)
    type error at `P ∗ Q`: this has type `iProp`, but `Prop` is expected (an assertion `P` holds outright if `⊢ P`)
    name error at `lenght`: unknown name `lenght` (did you mean `length`?)
    name error at `A`: unknown type `A` (bind a type variable in the header, as `{A}`)
    type error at `list`: the type `list` takes 1 argument, not 0
    syntax error at `@`: expected a term, found `@` (type arguments are always implicit: leave out `@` and the types)
    type error at `nat`: `nat` is a type, but a term is expected (type arguments are always implicit: leave it out, or write `(term : type)`)
    syntax error at `“`: expected a term, found `“` (strings take straight quotes: `"`)
    type error at `2`: one argument too many: `S` has type `nat → nat`
    type error at `_`: cannot infer this term of type `nat` (write it out)
    syntax error at `=`: expected the end of the sentence, found `=`
    type error at `-1`: a negative numeral has type `Z`, but `nat` is expected (convert it with `Z.to_nat`)
    type error at `b + b`: no meaning of `_ + _` has type `bool → bool → bool` (its meanings have the types `nat → nat → nat`, `Z → Z → Z`)
    type error at `f`: `f` has type `?T1 → Prop`, but `?T1` is expected
    syntax error at ``: expected `)`, but the sentence ends here
    syntax error at ``: expected `,` or `}=>` or `}=>>`, but the sentence ends here
    type error at `match l with [] => True | [_; _] => True end`: this match has no case for `[_]`
    type error at `None`: this case is never reached (the cases before it cover it; a misspelt constructor is a variable)
    name error at `y`: this pattern binds `y` twice
    type error at `n + 1`: a pattern is made of constructors, literals and variables
    name error at `hass`: unknown field `hass` (did you mean `has`?)
    "#);
}

#[test]
fn coercions_are_inserted_where_types_clash() {
    let mut scope = library();
    run(&mut scope, "Coercion Z.of_nat. Coercion Loc : nat >-> loc. Coercion LitLoc.").unwrap();
    assert_snapshot!(terms(&scope, "
        λ (z : Z) (n : nat), z + n
        λ n : nat, 3 ↦ n
    "), @r"
    λ (z : Z) (n : nat), z + Z.of_nat n
    λ n : nat, 3 ↦ ml{ $(Loc n) }
    ");
}

#[test]
fn a_second_language_needs_a_type_to_tell_them_apart() {
    let mut scope = library();
    run(&mut scope, "Definition counting := {| of_val := Z.of_nat |}. Canonical counting.")
        .unwrap();
    assert_snapshot!(lemmas(&scope, "
        e : ⊢ WP e {{ v, True }}
        e : ⊢ WP e {{ v, ⌜v = 1⌝ }}
        w : ⌜w = ml{ 1 }⌝ ⊢ WP ml{ 1 } {{ v, ⌜v = w⌝ }}
        : ⊢ WP true {{ v, True }}
    "), @r"
    type error at `WP e {{ v, True }}`: this could be about `ml_lang` or `counting` (give a type to one of its variables)
    ∀ e : Z, ⊢ WP e {{ v, ⌜v = 1⌝ }}
    ∀ w : val, ⌜w = ml{ 1 }⌝ ⊢ WP ml{ 1 } {{ v, ⌜v = w⌝ }}
    type error at `WP true {{ v, True }}`: nothing canonical has type `language bool ?T1` (bind a variable of this type, or declare a term with `Canonical`)
    ");
}

#[test]
fn holes_are_made_with_the_binders_around_them() {
    let (scope, mut metas) = (library(), TypeMetas::default());
    let mut hole = |ty, around: &[Var]| {
        let types: Vec<Type> = around.iter().map(|var| var.ty).collect();
        let meta = Var { meta: true, ..Var::named("h", Type::curried(&types, ty)) };
        Term::var(meta)
            .apply(&around.iter().map(|var| Term::var(*var)).collect::<Vec<_>>())
            .unwrap()
    };
    let text = expr(&scope, "∀ x : nat, _ = x ∧ [] = []").unwrap();
    let found = elaborate(&scope, &NoLocals, &mut metas, &mut hole, &text, None).unwrap();
    assert_snapshot!(print(&scope, &NoLocals, found, 80), @"∀ x : nat, ?h x = x ∧ [] = []");
    assert!(found.type_vars().iter().all(|var| var.meta));
}

#[test]
fn unification_checks_occurrence_and_smallness_and_can_be_undone() {
    let (mut metas, kernel) = (TypeMetas::default(), builtin());
    let (any, small) = (metas.fresh(false), metas.fresh(true));
    assert!(!metas.unify(any, Type::fun(any, any)));
    assert!(!metas.unify(small, Type::var(TypeVar::named("A"))));
    assert!(!metas.unify(Type::fun(any, small), Type::fun(kernel.nat, kernel.iprop)));
    assert_eq!(metas.resolve(any), any);
    let mark = metas.mark();
    assert!(metas.unify(small, Type::fun(any, kernel.nat)));
    assert!(!metas.unify(any, kernel.iprop));
    metas.rollback(mark);
    assert!(metas.unify(any, kernel.iprop));
}

#[test]
fn tactics_read_applications_and_substitute_into_them() {
    let scope = library();
    let mut parser = parser(&scope, "((lemma x) (n := λ x, x) _) as [|->].");
    let written = parser.expr(0).unwrap();
    assert!(["as", "[", "|", "→", "]"].iter().all(|token| parser.eat(token)) && parser.at_end());
    let kinds: Vec<_> = written.spine().1.iter().map(|arg| &arg.kind).collect();
    assert!(matches!(kinds[..], [ExprKind::Ident(_), ExprKind::Named(..), ExprKind::Hole]));

    let seven = |name| (name == Name::new("x")).then(|| expr(&scope, "7").unwrap());
    let replaced = expr(&scope, "(x, λ x : Z, x)").unwrap().substitute(&seven);
    assert_eq!(irisrs_syntax::elaborate_closed(&scope, &replaced), term(&scope, "(7, λ y : Z, y)"));
}

#[test]
fn long_terms_break_into_lines() {
    let scope = library();
    let text = "∀ l v, l ↦ v ∗ ▷ (l ↦ v -∗ ∃ w, ⌜w = v⌝ ∗ l ↦ w) ⊢ \
                WP ml{ let x = !$l in if x = 1 then $l := x + 1 else fork { $l := 0 }; x } \
                {{ w, match w with LitInt n => ⌜n ≤ 3⌝ | _ => l ↦ v ∗ l ↦ w end }}";
    assert_snapshot!(print(&scope, &NoLocals, term(&scope, text).unwrap(), 40), @r"
    ∀ (l : loc) (v : val),
      l ↦ v ∗
      ▷ (l ↦ v -∗
        ∃ w : val, ⌜w = v⌝ ∗ l ↦ w) ⊢
      WP ml{ let x = !$l in
          if x = 1 then $l := x + 1
          else fork { $l := 0 };
          x }
      {{ w,
        match w with
        | LitInt n => ⌜n ≤ 3⌝
        | _ => l ↦ v ∗ l ↦ w
        end }}
    ");
}

#[test]
fn notations_are_declared_as_in_coq() {
    let mut scope = library();
    let script = r#"
        Fixpoint big {A} (Φ : nat → A → iProp) l := match l with [] => emp | x :: l => Φ 0 x ∗ big (λ k, Φ (S k)) l end.
        Notation "[∗ 'list]' k ↦ x ∈ l , P" := (big (fun k x => P) l) (at level 200, l at level 10, format "[∗  list]  k  ↦  x  ∈  l ,  P").
        Notation "[∗ list] x ∈ l , P" := (big (fun _ x => P) l).
        Definition fst {A B} (p : A * B) := let (a, _) := p in a.
        Notation "p .1" := (fst p) (at level 2, left associativity).
        Notation "x ≤ y ≤ z" := (x ≤ y ∧ y ≤ z) (at level 70, y at next level).
        Notation "x `div` y" := (Z.div x y) (at level 35).
        Definition typed (Γ : list nat) (e : expr) (τ : nat) := Γ = [τ] ∧ e = e.
        Notation "Γ ⊢ e : τ" := (typed Γ e τ) (at level 99, e at level 200, τ at level 69).
        Definition frac (l : loc) (q : nat) (v : val) := own (l, q, v).
        Notation "l ↦{ q } v" := (frac l q v) (at level 20).
        Notation "{{{ P }}} e {{{ v , Q }}}" := (∀ Φ, P -∗ ▷ (∀ v, Q -∗ Φ v) -∗ WP e {{ Φ }})%I (at level 20).
        Notation twice f x := (f (f x)).
        Notation "x < y" := (S x ≤ y) (at level 70).
    "#;
    run(&mut scope, script).unwrap();
    assert_snapshot!(lemmas(&scope, r"
        l : [∗ list] i ↦ v ∈ l, Loc i ↦ v
        l : ([* list] v ∈ l, Loc 0 ↦ v) ⊢ True
        (p : nat * Z * Z) : S p.1.1 ≤ 2 ≤ 3 ∧ 4 `div` 2 = 1
        Γ e (H : Γ ⊢ e : 1) P : (P ⊢ P) → Γ ⊢ e : 2
        l v : l ↦{1} v ⊢ l |->{2} v
        e P : {{{ P }}} e {{{ w, ⌜w = w⌝ }}}
        : twice S 0 < 3
        x y : x<y → x+1<=y
        P Q : P-∗Q-∗P∗Q
        P Q : ▷P∗□Q⊢▷(P∗Q)
        (f : nat → nat) : f match 1 with 0 => 1 | _ => 2 end = 1
    "), @r"
    ∀ l : list val, ⊢ [∗ list] i ↦ v ∈ l, Loc i ↦ v
    ∀ l : list val, ([∗ list] v ∈ l, Loc 0 ↦ v) ⊢ True
    ∀ p : nat * Z * Z, S p.1.1 ≤ 2 ≤ 3 ∧ 4%Z `div` 2 = 1
    ∀ (Γ : list nat) (e : expr), (Γ ⊢ e : 1) → ∀ P : iProp, (P ⊢ P) → Γ ⊢ e : 2
    ∀ (l : loc) (v : val), l ↦{1} v ⊢ l ↦{2} v
    ∀ (e : expr) (P : iProp), ⊢ {{{ P }}} e {{{ v, ⌜v = v⌝ }}}
    S (S 0) < 3
    ∀ x y : nat, x < y → x + 1 ≤ y
    ∀ P Q : iProp, ⊢ P -∗ Q -∗ P ∗ Q
    ∀ P Q : iProp, ▷ P ∗ □ Q ⊢ ▷ (P ∗ Q)
    ∀ f : nat → nat, f (match 1 with | 0 => 1 | S _ => 2 end) = 1
    ");
}

#[test]
fn recursive_notations_are_printed_with_their_items() {
    let mut scope = library();
    let declared = r#"
        Notation "[| x ; .. ; y |]" := (Some (cons x .. (cons y nil) ..)).
        Notation "[| x , .. , y |]" := (plus x .. (plus y 7) ..).
        Notation "'some' x .. y , P" := (▷ ∃ x, .. (∃ y, P) ..) (at level 200, x binder).
        Notation "'never' x .. y , P" := (∀ x, .. (∀ y, P → False) ..) (at level 200, x binder).
        Notation "'sure' P" := (□ □ P) (at level 20, pure True).
    "#;
    run(&mut scope, declared).unwrap();
    assert_snapshot!(terms(&scope, r"
        [| 1 |]
        [| 1; 2 + 3; 4 |]
        [| 1, 2, 3 |]
        [| 1; 2, 3 |]
        [| 1; 2; 3; 4; 5; 6; 7; 8; 9; 10; 11; 12; 13 |]
        some a (b c : nat) _ : Z, ⌜a = 0%Z ∧ b = c⌝
        λ k, k = 1 ∧ never m n, m + n = k
        sure (True ∗ True%I)
    "), @r"
    [| 1 |]
    [| 1; 2 + 3; 4 |]
    [| 1, 2, 3 |]
    syntax error at `,`: expected `|]`, found `,`
    Some [1; 2; 3; 4; 5; 6; 7; 8; 9; 10; 11; 12; 13]
    some a b c _, ⌜a = 0 ∧ b = c⌝
    λ k : nat, k = 1 ∧ (never m n, m + n = k)
    sure (True ∗ True%I)
    ");
}

#[test]
fn sections_are_functions() {
    assert_snapshot!(terms(&library(), r"
        (∗)
        (.+ 1)
        (1 + 2 *.)
        (emp ⊢.)
        (., 1) 2
        λ u : (), u
    "), @r"
    bi_sep
    λ x : nat, x + 1
    times (1 + 2)
    entails emp
    (2, 1)
    λ u : unit, u
    ");
}

#[test]
fn integers_show_their_type_where_nothing_else_does() {
    assert_snapshot!(terms(&library(), r"
        (0 : Z) + 1 ≠ 0
        0 + 1 ≠ 0
        Some (1 : Z) = None
        λ z : Z, z + 1 ≤ 2
    "), @r"
    0%Z + 1 ≠ 0
    0 + 1 ≠ 0
    Some 1%Z = None
    λ z : Z, z + 1 ≤ 2
    ");
}
