//! Large inputs work or are refused; none overflows the stack or takes exponential time.

use irisrs_kernel::Term;
use irisrs_syntax::{ErrorKind, NoLocals, print};

use crate::{claim, library, parser, term};

fn repeated(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn long_chains_parse_and_print_back() {
    let scope = library();
    for text in [
        repeated(10_000, " ∗ ", |n| format!("⌜{n} ≤ {n} + 1⌝")),
        repeated(10_000, " ∧ ", |_| "True".into()),
        repeated(3_000, " + ", |n| n.to_string()),
        format!("[{}]", repeated(10_000, "; ", |n| n.to_string())),
        format!("ml{{ {} }}", repeated(5_000, "; ", |n| format!("x := {n}"))),
        format!("{}0{}", "S (".repeat(3_000), ")".repeat(3_000)),
    ] {
        let chain = term(&scope, &text).unwrap();
        assert!(term(&scope, &print(&scope, &NoLocals, chain, 80)) == Ok(chain));
    }
}

#[test]
fn a_header_may_have_thousands_of_binders() {
    let names = |separator| repeated(2_000, separator, |n| format!("P{n}"));
    let text = format!("{} : {} ⊢ True", names(" "), names(" ∗ "));
    let (scope, lemma) = (library(), claim(&mut parser(&library(), &text)).unwrap());
    assert!(term(&scope, &print(&scope, &NoLocals, lemma, 80)) == Ok(lemma));
}

#[test]
fn absurd_nesting_is_a_limit_error() {
    let doubling = repeated(60, "", |n| format!("let x{} := (x{n}, x{n}) in ", n + 1));
    for text in [
        "(".repeat(1_000_000),
        "[".repeat(1_000_000),
        "▷ ".repeat(1_000_000),
        "1 + ".repeat(1_000_000),
        format!("r{}", ".(f)".repeat(1_000_000)),
        format!("ml{{ {}", "(".repeat(1_000_000)),
        format!("λ x0 : nat, {doubling} x60"),
        "λ n, match n with 1000000000 => 0 | _ => 1 end".into(),
        format!(
            "λ l, match l with [{}] => 0 | _ => 1 end",
            repeated(40, ";", |_| "(0 | 1)".into())
        ),
    ] {
        assert_eq!(term(&library(), &text).unwrap_err().kind, ErrorKind::Limit);
    }
}

#[test]
fn a_term_that_doubles_is_cut_short() {
    let scope = library();
    let sep = scope.constant("bi_sep").unwrap();
    let double = |p: Term, _| sep.apply(&[p, p]).unwrap();
    let text = print(&scope, &NoLocals, (0..40).fold(term(&scope, "emp").unwrap(), double), 80);
    assert!(text.contains('…') && text.len() < 200_000);
}
