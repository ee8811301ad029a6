//! Programs between `ml{` and `}`.

use insta::assert_snapshot;
use irisrs_syntax::Scope;

use crate::{facts, lemmas, library, term, terms};

#[test]
fn programs_print_back() {
    assert_snapshot!(terms(&library(), r#"
        ml{ fun a b -> let t = !a in a := !b; b := t }
        ml{ let flag = ref false in fork { flag := true }; (rec wait _ -> if !flag then 1 else wait ()) () }
        ml{ let (x, _) = (1, -2) in cas(x, f !x (g y), x - -1 - (2-1) * 3 <= 4) }
        ml{ match f x with none -> none | some (a, b) -> some (a; b) end }
        ml{ rec go x y -> (if x then y else go); (fun _ -> x); #(1, fun z -> z) }
        λ e v n l x, ml{ fun $x -> $e $(v : val) $(n + 1%Z) $(l : loc) }
        (Var "let", BNamed "x", LitInt 1)
        λ e, match e with ml{ $a + $_ } => a | _ => e end
        ml{ 1 + }
        ml{ fun 1 -> 2 }
        ml{ $tt }
    "#), @r#"
    ml{ fun a b -> let t = !a in a := !b; b := t }
    ml{ let flag = ref false in fork { flag := true }; (rec wait _ -> if !flag then 1 else wait ()) () }
    ml{ let (x, _) = (1, -2) in cas(x, f !x (g y), x - -1 - (2 - 1) * 3 <= 4) }
    ml{ match f x with none -> none | some (a, b) -> some (a; b) end }
    ml{ rec go x y -> if x then y else go; (fun _ -> x); #(1, fun z -> z) }
    λ (e : expr) (v : val) (n : Z) (l : loc) (x : binder), ml{ fun $x -> $e $v $(n + 1) $l }
    (Var "let", BNamed "x", ml{ 1 })
    λ e : expr, match e with | BinOp op a _ => match op with | Plus => a | _ => e end | _ => e end
    syntax error at `}`: expected a program, found `}`
    type error at `1`: no meaning of `ml{ integer }` has type `Z → binder` (its meanings have the types `Z → expr`, `Z → val`)
    type error at `ml{ $tt }`: no meaning of `ml{ $ _ }` has type `unit → ?T0` (its meanings have the types `expr → expr`, `val → expr`, `Z → expr`, `loc → expr`, `val → val`, `Z → val`, `loc → val`, `binder → binder`)
    "#);
}

#[test]
fn precedence_is_ocaml_s() {
    let scope = library();
    for (bare, grouped) in [
        ("if a then b else c := d; e", "(if a then b else (c := d)); e"),
        ("a; let x = b in c; d", "a; (let x = b in (c; d))"),
        ("a := f !b + 1 * 2 = 3", "a := (((f (!b)) + (1 * 2)) = 3)"),
        ("rec f x y -> x; y", "rec f x -> (fun y -> (x; y))"),
        ("ref f x", "(ref f) x"),
        ("f -1", "f - 1"),
    ] {
        let [bare, grouped] = [bare, grouped].map(|text| term(&scope, &format!("ml{{ {text} }}")));
        assert_eq!(bare.unwrap(), grouped.unwrap());
    }
}

#[test]
fn a_quotation_is_a_value_where_one_is_expected() {
    let scope = library();
    for (quoted, plain) in [
        ("ml{ (1, ()) }", "Pair (Val (LitInt 1)) (Val LitUnit)"),
        ("(ml{ (1, ()) } : val)", "PairV (LitInt 1) LitUnit"),
        ("(ml{ fun x _ -> x } : val)", r#"RecV BAnon (BNamed "x") (Rec BAnon BAnon (Var "x"))"#),
    ] {
        assert_eq!(term(&scope, quoted).unwrap(), term(&scope, plain).unwrap());
    }
    assert_snapshot!(lemmas(&scope, "
        (f : val) a b v : ⊢ WP ml{ $f $a $b } {{ _, a ↦ v ∗ b ↦ ml{ (1, $a) } }}
        : ⊢ WP ml{ let c = ref 0 in c := !c + 1; !c } {{ v, ⌜v = ml{ 1 }⌝ }}
    "), @r"
    ∀ (f : val) (a b : loc) (v : val), ⊢ WP ml{ $f $a $b } {{ _, a ↦ v ∗ b ↦ ml{ (1, $a) } }}
    ⊢ WP ml{ let c = ref 0 in c := !c + 1; !c } {{ v, ⌜v = ml{ 1 }⌝ }}
    ");
}

#[test]
fn the_language_in_the_manual_works() {
    let manual = include_str!("../../../../docs/notations.md");
    let script = manual.split("```").find(|block| block.contains("Quotation tiny")).unwrap();
    let facts = facts(&mut Scope::new(), &script.trim_start_matches("coq").replace('\n', " "));
    assert!(facts.contains("add_eq: add = tiny{ fun a b -> a + b }"), "{facts}");
    assert!(facts.contains("successor n = tiny{ $add $n 1 }"), "{facts}");
}
