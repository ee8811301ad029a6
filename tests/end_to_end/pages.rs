//! `irisrs doc`. `engine/browser` tests the pages in a browser.

use std::fs;

use crate::sandbox::{BAD, GOOD, Sandbox};

fn page(sandbox: &Sandbox, name: &str) -> String {
    fs::read_to_string(sandbox.path(&format!("out/{name}"))).unwrap()
}

#[test]
fn a_page_has_prose_goals_links_and_trust() {
    let sandbox = Sandbox::new();
    sandbox.bare("b.irisrs", "Axiom given : 1 = 2.");
    sandbox.bare(
        "a.irisrs",
        "Require Import b.\n(* On `x` <b>. *)\nLemma x : 1 = 2. exact given. Qed.",
    );
    sandbox.run("doc a.irisrs -o out").exits(0);
    let text = page(&sandbox, "a.html");
    for part in [
        "<p>On <code>x</code> &lt;b&gt;.</p>",
        "====\n  1 = 2",
        "href=\"b.html#given\"",
        ">assumes<",
    ] {
        assert!(text.contains(part), "no `{part}` in\n{text}");
    }
    assert!(page(&sandbox, "b.html").contains("<dfn id=\"given\">"));
}

#[test]
fn only_untouched_pages_are_replaced() {
    let sandbox = Sandbox::new();
    sandbox.bare("index.irisrs", GOOD).run("doc . -o out").exits(0);
    sandbox.bare("index.irisrs", &GOOD.replace("good", "better")).run("doc . -o out").exits(0);
    assert!(page(&sandbox, "names.js").contains("better"));

    let edited = format!("body {{ color: red }}\n{}", page(&sandbox, "style.css"));
    sandbox.write("out/style.css", &edited).bare("index.irisrs", GOOD);
    sandbox.run("doc . -o out").exits(2).complains("style.css is not as `irisrs doc` left it");
    assert_eq!(page(&sandbox, "style.css"), edited);
    assert!(page(&sandbox, "names.js").contains("better"));

    sandbox.write("mine/index.html", "").run("doc . -o mine").exits(2);
    sandbox.run("doc . -o index.irisrs").exits(2).complains("cannot write");
}

#[test]
fn a_failed_proof_gives_no_pages() {
    let sandbox = Sandbox::new();
    sandbox.bare("a.irisrs", BAD).run("doc . -o out").exits(1).complains("a.irisrs:2:8");
    assert!(!sandbox.path("out").exists());
}
