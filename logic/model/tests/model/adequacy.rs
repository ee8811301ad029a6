//! What `wp` says about the executions of tiny programs.

use irisrs_model::check::adequacy::{self, Breach, DEPTH, Program, specification};
use irisrs_model::finite::{Algebra, Language, Mode, Model, Shape, Step, World, catalogue};

const DONE: usize = 0;
const ONE_STEP: usize = 1;
const TWO_STEPS: usize = 2;
const LOOP: usize = 3;
const STUCK: usize = 4;
const SOON_STUCK: usize = 5;
const FORK_LOOP: usize = 6;

fn language(model: &Model) -> Language {
    let step = |from, to, forked| Step { from: (from, 0), to: (to, 0), forked };
    Language {
        to_val: (DONE..=FORK_LOOP).map(|e| (e == DONE).then_some(0)).collect(),
        state_interp: vec![model.emp()],
        steps: vec![
            step(ONE_STEP, DONE, None),
            step(TWO_STEPS, ONE_STEP, None),
            step(LOOP, LOOP, None),
            step(SOON_STUCK, STUCK, None),
            step(FORK_LOOP, DONE, Some(LOOP)),
        ],
    }
}

/// The valid linear resources with which `wp e` holds at the greatest index.
fn resources(linear: Algebra, mode: Mode, e: usize) -> Vec<String> {
    let model = Model::new(&Shape::new(DEPTH, linear)).unwrap();
    let wp = specification(&model, &language(&model), mode, &[true]);
    let holding = (0..model.linear().size()).filter(|&b| wp[e].holds(World { n: DEPTH, a: 0, b }));
    holding.map(|b| model.linear().labels[b].clone()).collect()
}

#[test]
fn specified_programs_are_safe_and_matched() {
    for mode in [Mode::Safe, Mode::Refine] {
        let tally = adequacy::check(mode, 1);
        assert_eq!(tally.breach, None);
        assert!(tally.stepped.min(tally.forked).min(tally.unfinished) >= 10, "{tally:?}");
    }
}

#[test]
fn each_step_costs_one_step_of_the_resource() {
    assert_eq!(resources(catalogue::fuel(), Mode::Refine, DONE), ["ε", "0"]);
    assert_eq!(resources(catalogue::fuel(), Mode::Refine, ONE_STEP), ["1"]);
    assert_eq!(resources(catalogue::fuel(), Mode::Refine, TWO_STEPS), ["2"]);
}

#[test]
fn a_diverging_program_needs_a_resource_that_keeps_stepping() {
    for e in [LOOP, FORK_LOOP] {
        assert!(resources(catalogue::fuel(), Mode::Refine, e).is_empty());
        assert_eq!(resources(catalogue::snapshot(), Mode::Refine, e), ["t"]);
        assert_eq!(resources(catalogue::token(), Mode::Safe, e), ["ε", "t"]);
    }
}

#[test]
fn a_program_that_gets_stuck_has_no_specification() {
    for mode in [Mode::Safe, Mode::Refine] {
        assert!(resources(catalogue::snapshot(), mode, SOON_STUCK).is_empty());
    }
}

#[test]
fn exploring_finds_each_kind_of_breach() {
    let model = Model::new(&Shape::new(DEPTH, catalogue::fuel())).unwrap();
    let language = language(&model);
    let breach = |e, post: &[bool], source| {
        Program { language: &language, start: (e, 0), post }.explore(source, 4).err()
    };
    assert_eq!(breach(SOON_STUCK, &[true], None), Some(Breach::Stuck));
    assert_eq!(breach(TWO_STEPS, &[false], None), Some(Breach::WrongResult));
    assert_eq!(breach(LOOP, &[true], Some((model.linear(), 3))), Some(Breach::Unmatched));
    assert_eq!(breach(ONE_STEP, &[true], Some((model.linear(), 3))), Some(Breach::Unmatched));
    assert_eq!(breach(TWO_STEPS, &[true], Some((model.linear(), 3))), None);
}

/// A thread that owns an exclusive `state_interp σ` is never given another, so its `wp` is vacuous.
#[test]
fn the_state_interpretation_must_be_kept_apart_from_wp() {
    let tally = adequacy::check_against(Mode::Safe, 1, |_, interp, wp| interp.and(wp));
    assert!(tally.breach.is_some());
}
