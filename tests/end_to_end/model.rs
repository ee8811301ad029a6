//! `irisrs model`. The crate `irisrs-model` has the tests that go through every rule.

use crate::sandbox::Sandbox;

/// The numbers on the line of `rule`.
fn counts(output: &str, rule: &str) -> Vec<usize> {
    let line = output.lines().find(|line| line.split_whitespace().next() == Some(rule)).unwrap();
    line.split_whitespace().filter_map(|word| word.parse().ok()).collect()
}

#[test]
fn each_rule_has_its_counts_and_the_limits_are_listed() {
    let run = Sandbox::new().run("model --rule sep_mono --rule pvs_allocI");
    run.exits(0).prints("pvs_allocI: an unbounded set").prints("Not covered:").prints("0 failed");
    let [tried, _, held, exercised] = counts(&run.out, "sep_mono")[..] else {
        panic!("{}", run.out)
    };
    assert!(tried > held && held > exercised && exercised > 0, "{}", run.out);
}

#[test]
fn more_effort_tries_more_instances_at_more_indices() {
    let run = |effort| Sandbox::new().run(&format!("model --rule sep_comm --effort {effort}"));
    let (less, more) = (run(1), run(2));
    less.exits(0).prints("indices up to 3");
    more.exits(0).prints("indices up to 4");
    assert!(counts(&more.out, "sep_comm")[0] > counts(&less.out, "sep_comm")[0]);
}

#[test]
fn an_unknown_rule_or_an_effort_out_of_range_is_a_wrong_call() {
    let sandbox = Sandbox::new();
    sandbox.run("model --rule psvs_intro").exits(2).complains("there is no rule `psvs_intro`");
    sandbox.run("model --effort 0").exits(2);
    sandbox.run("model --effort 101").exits(2);
}
