//! `irisrs sts`, and the pictures of `--draw`.

use std::fs;

use roxmltree::{Document, Node};

use crate::sandbox::{PROGRAM, Run, Sandbox, finish};

const SYSTEMS: &str = r#"Require Import program_logic.sts.
Definition full : sts nat unit := Sts (λ _ _, True) (λ _, ∅).
Definition stack : sts (list bool) unit := Sts (λ l k, ∃ b, k = b :: l) (λ _, ∅).
Definition named : sts string unit := Sts (λ _ _, False) (λ _, ∅)."#;

fn call(sandbox: &Sandbox, args: &[&str]) -> Run {
    finish(sandbox.command(PROGRAM).args(args), "")
}

/// What a call prints, and the file that it draws.
fn draw(sandbox: &Sandbox, file: &str, args: &[&str]) -> (Run, String) {
    let run = call(sandbox, &[args, &["--draw", file]].concat());
    let picture = fs::read_to_string(sandbox.path(file)).unwrap_or_else(|_| panic!("{run:?}"));
    (run, picture)
}

/// The middle of the one line of `svg` that reads `text`. The file must be well formed.
fn place(svg: &str, text: &str) -> (f64, f64) {
    let document = Document::parse(svg).unwrap();
    let is_it = |node: &Node| node.has_tag_name("text") && node.text() == Some(text);
    let found: Vec<Node> = document.descendants().filter(is_it).collect();
    let [node] = found[..] else { panic!("`{text}` is there {} times:\n{svg}", found.len()) };
    let [x, y] = ["x", "y"].map(|name| node.attribute(name).unwrap().parse::<f64>().unwrap());
    (x + text.chars().count() as f64 * 3.95, y)
}

fn assert_in_lane(svg: &str, text: &str, thread: usize) {
    let distance = place(svg, text).0 - place(svg, &format!("thread {thread}")).0;
    assert!(distance.abs() < 2.0, "`{text}` is not under thread {thread}:\n{svg}");
}

#[test]
fn a_finite_system_is_shown_whole() {
    let args = ["sts", "--import", "examples.protocol", "message"];
    let sandbox = Sandbox::new();
    let (run, svg) = draw(&sandbox, "a.svg", &args);
    run.exits(0)
        .prints("Init\n  → Sent\nSent [Sender]\n  → Received\nReceived [Sender] [Receiver]\n\n");
    assert!(!run.out.contains("bounded"));
    assert!(place(&svg, "Init").1 < place(&svg, "Sent").1);
    assert!(place(&svg, "Received").1 < place(&svg, "[Receiver]").1);
    let (_, dot) = draw(&sandbox, "a.dot", &args);
    assert!(dot.contains(r#"n1 [label="Sent\n[Sender]"]"#) && dot.contains("n1 -> n2"), "{dot}");
    assert_eq!(dot.matches(" -> ").count(), 2);
}

#[test]
fn the_picture_of_the_session_sts_is_current() {
    let args = ["sts", "--import", "sessions.protocol", "session_sts"];
    let (run, svg) = draw(&Sandbox::new(), "a.svg", &args);
    run.exits(0)
        .prints("(At 1 (Loc 0), At 0 (Loc 0)) [Token SideLeft 1]\n")
        .prints("a bounded part");
    let remedy = format!("irisrs {} --draw docs/session_sts.svg", args.join(" "));
    assert!(svg == include_str!("../../docs/session_sts.svg"), "run `{remedy}`");
}

#[test]
fn a_part_of_any_system_is_shown_or_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("systems.irisrs", SYSTEMS);
    let sts = |file, system| draw(&sandbox, file, &["sts", "--import", "systems", system]);
    sts("a.svg", "stack")
        .0
        .exits(0)
        .prints("[]\n  → [true]\n  → [false]\n[true]\n")
        .prints("  → …");
    assert!(sts("a.svg", "full on seq 0 50").1.contains("Only 8 of 50 boxes"));
    assert_eq!(sts("a.dot", "full on seq 0 50").1.matches(" -> ").count(), 2500);

    let markup = r#"named on ["</text><script>&amp;"]"#;
    place(&sts("a.svg", markup).1, r#""</text><script>&amp;""#);
    assert!(sts("a.dot", markup).1.contains(r#"[label="\"</text><script>&amp;amp;\""]"#));
    Document::parse(&sts("a.svg", "named on [\"\u{1}\u{ffff}\"]").1).unwrap();

    let refused = |system| call(&sandbox, &["sts", "--import", "systems", system]);
    refused("full on seq 0 300").exits(3).complains("256");
    refused("1").exits(2).complains("is no `sts`");
    refused("ful").exits(2).complains("unknown name");
    refused("full on 1").exits(2).complains("takes lists");
}

#[test]
fn a_countermodel_is_drawn_with_its_meanings_and_its_steps() {
    let sandbox = Sandbox::new();
    let (run, svg) = draw(&sandbox, "a.svg", &["decide", "P ∗ Q ⊢ P"]);
    run.exits(1);
    let order = ["linear ε", "P holds", "linear t", "Q holds", "linear ⊥", "invalid"];
    assert!(order.map(|text| place(&svg, text).1).is_sorted());
    let (_, dot) = draw(&sandbox, "a.dot", &["decide", "(|={∅}=>> P) ⊢ |={∅}=> P"]);
    assert!(dot.contains(r#"n1 -> n0 [label="step""#), "{dot}");
    let (_, dot) = draw(&sandbox, "a.dot", &["decide", "<affine> P ⊢ □ P"]);
    assert!(dot.contains(r#"[label="affine g", color=darkorange"#), "{dot}");
}

#[test]
fn a_schedule_is_drawn_in_lanes() {
    let sandbox = Sandbox::new();
    let waiting =
        "ml{ let x = ref 0 in fork { x := 0 }; (rec f _ -> if !x = 0 then f () else 1) () }";
    let (run, svg) = draw(&sandbox, "a.svg", &["refines", waiting, "ml{ 1 }"]);
    run.exits(1);
    let (write, read) = ("$(Loc 0) := 0 → ()", "!$(Loc 0) → 0");
    assert_in_lane(&svg, write, 1);
    assert_in_lane(&svg, read, 0);
    let order =
        ["Stem (7 steps, counting pure ones)", write, "Loop (4 steps, counting pure ones)", read];
    assert!(order.map(|text| place(&svg, text).1).is_sorted());
    let (_, dot) = draw(&sandbox, "a.dot", &["refines", waiting, "ml{ 1 }"]);
    assert!(dot.contains(&format!("[label=\"{write}\", group=t1]")), "{dot}");

    let late =
        "ml{ let c = ref 7 in (rec f n -> if n = 0 then fork { !c + true } else f (n - 1)) 1000 }";
    let (run, svg) = draw(&sandbox, "a.svg", &["run", late]);
    run.exits(1);
    assert_in_lane(&svg, "ref 7 → $(Loc 0)", 0);
    assert_in_lane(&svg, "!$(Loc 0) → 7", 1);
    assert_in_lane(&svg, "is stuck at 7 + true", 1);
    assert!(svg.contains('⋮'));
    place(&draw(&sandbox, "a.svg", &["run", "ml{ 1 }"]).1, "The result is `1`.");
}

#[test]
fn a_picture_that_cannot_be_made_is_reported() {
    let sandbox = Sandbox::new();
    let decide = |entailment, file| call(&sandbox, &["decide", entailment, "--draw", file]);
    decide("P ⊢ Q", "a.png").exits(2).complains("`.svg` or `.dot`");
    decide("P ⊢ Q", "missing/a.svg").exits(2).complains("cannot write");
    decide("P ⊢ P", "a.svg").exits(0).complains("nothing to draw");
    assert!(!sandbox.path("a.svg").exists());
}

#[test]
fn a_page_has_the_picture_under_its_sentence() {
    let sandbox = Sandbox::new();
    let script = format!(
        "{SYSTEMS} Require Import refinement.observations.
         Definition counter (limit : nat) : sts nat unit := Sts (λ n m, m < limit) (λ _, ∅).
         Goal ∀ P Q : iProp, P ∗ Q ⊢ P. intros. Refute. Abort.
         Goal ml{{ 1 + () }} ⊑ ml{{ 2 }}. Refute. Abort.
         Goal ml{{ 2 }} ⊑ ml{{ 2 }}. Refute. Abort."
    );
    sandbox.write("a.irisrs", script).run("doc a.irisrs -o out").exits(0);
    let page = fs::read_to_string(sandbox.path("out/a.html")).unwrap();
    let title = |svg: &str| svg.split(['<', '>']).nth(3).unwrap().to_owned();
    let titles: Vec<String> = page.split("<svg ").skip(1).map(title).collect();
    assert_eq!(
        titles,
        ["full", "stack", "named", "A countermodel", "Condition 1: the target can get stuck."]
    );
}
