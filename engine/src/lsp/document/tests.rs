//! What an edit has checked again, and that the result is that of a check from nothing.

use super::*;

const SCRIPT: &str = "Definition two := 2. (* a comment *)
Lemma a : two = 2. Proof. unfold two. reflexivity. Qed.
Section s. Hypothesis H : 1 = 2.
Lemma b : 1 = 2. Proof. exact H. Qed.
End s.
Lemma c : 1 = 2 → 1 = 2. Proof. exact b. Qed.
Lemma d : two = 2. Proof. exact a. Qed.
Lemma e : two = 3. Proof. exact d. Qed.
";

fn checked(text: &str) -> Document {
    let mut document = Document::new(Identity::alone(Name::new("Top")));
    rerun(&mut document, text);
    document
}

/// Edits and checks. Gives the number of sentences that were run or chunks that were kept.
fn rerun(document: &mut Document, text: &str) -> usize {
    document.edit(text);
    std::iter::from_fn(|| (!document.is_checked()).then(|| document.advance().unwrap())).count()
}

#[test]
fn an_edit_inside_a_proof_runs_that_proof_alone() {
    let mut document = checked(SCRIPT);
    let (sentences, later_chunks, end) = (5, 7, 1);
    let broken = SCRIPT.replace("unfold two", "unfold one");
    assert_eq!(rerun(&mut document, &broken), sentences + later_chunks + end);
    assert_eq!(document.diagnostics().len(), 2, "the error in `e` is still there");
    assert_eq!(rerun(&mut document, SCRIPT), sentences + later_chunks + end);
    assert_eq!(document.diagnostics().len(), 1);
}

#[test]
fn an_edit_of_a_definition_reaches_its_uses() {
    let mut document = checked(SCRIPT);
    rerun(&mut document, &SCRIPT.replace(":= 2", ":= 3"));
    let places: Vec<_> =
        document.diagnostics().iter().map(|d| &SCRIPT[d.span.start..][..6]).collect();
    assert_eq!(places[0], "reflex");
}

#[test]
fn after_any_edits_all_is_as_if_checked_from_nothing() {
    let pieces = ["", ".", " ", "Qed. ", "(*", "*)", "Admitted. ", "Lemma z : 1 = 1. ", "x", "- "];
    let mut state = 1_u64;
    let mut below = |bound: usize| {
        state =
            state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % bound
    };
    let (mut document, mut text) = (checked(SCRIPT), SCRIPT.to_owned());
    for round in 0..600 {
        if round % 3 == 0 {
            SCRIPT.clone_into(&mut text);
        }
        let start = text.floor_char_boundary(below(text.len() + 1));
        let end = text.floor_char_boundary(start + below(2) * below(12));
        text.replace_range(start..end, pieces[below(pieces.len())]);
        document.edit(&text);
        let mut fresh = checked(&text);
        for offset in [below(text.len() + 1), start] {
            let goals = |document: &mut Document| document.session_at(offset).unwrap().goals();
            assert_eq!(goals(&mut document), goals(&mut fresh), "at {offset} of\n{text}");
        }
        if round % 2 == 0 {
            rerun(&mut document, &text);
            assert_eq!(document.diagnostics(), fresh.diagnostics(), "in\n{text}");
        }
    }
}
