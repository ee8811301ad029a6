//! What `refines` says of programs whose behaviour is known.

use irisrs_model::explore::{Exploration, Fault, Limit, Schedule, Side, Verdict};

use crate::support::{SESSION, explore, explore_in, session};

const LOOP: &str = "ml{ (rec f _ -> f ()) () }";
const COUNTER: &str = "ml{ let c = ref 0 in (rec f _ -> c := !c + 1; f ()) () }";

/// `holds`, `undecided`, or the number of the condition that fails.
fn verdict(exploration: Exploration) -> &'static str {
    match exploration.verdict {
        Verdict::Holds { .. } => "holds",
        Verdict::Undecided(..) => "undecided",
        Verdict::Fails(failure) => match failure.fault {
            Fault::Stuck { .. } => "1",
            Fault::Result { .. } => "2",
            Fault::Divergence(_) => "3",
        },
    }
}

fn decide(target: &str, source: &str) -> &'static str {
    verdict(explore(target, source))
}

fn fair_loop(target: &str, source: &str) -> Schedule {
    match explore(target, source).verdict {
        Verdict::Fails(failure) => match failure.fault {
            Fault::Divergence(cycle) => cycle,
            other => panic!("{other:?}"),
        },
        other => panic!("{other:?}"),
    }
}

#[test]
fn the_running_example_holds_and_without_its_sender_diverges() {
    assert_eq!(decide("running_example_target", "running_example"), "holds");
    let miscompiled = "ml{ let (x, y) = $heapNewch in let (_, v) = $heapRecv y in v }";
    assert_eq!(fair_loop(miscompiled, "running_example").length, 3);
    let without_sender = "chan{ let (x, y) = newch in let (_, v) = recv(y) in v }";
    assert_eq!(decide(miscompiled, without_sender), "holds");
}

#[test]
fn a_loop_that_waits_for_a_write_ends_under_fairness() {
    let waits = |write| {
        format!(
            "ml{{ let x = ref 0 in fork {{ {write} }}; (rec f _ -> if !x = 0 then f () else 1) () }}"
        )
    };
    assert_eq!(decide(&waits("x := 1"), "chan{ 1 }"), "holds");
    assert_eq!(decide(&waits("x := 0"), "chan{ 1 }"), "3");
    assert_eq!(decide(&waits("x := 1; x := 0"), "chan{ 1 }"), "3");
}

/// Two threads run `increment` on the counter `c`, with a lock `lk`; the result is the count.
fn counting(lock: &str, increment: &str) -> String {
    format!(
        "ml{{ let lk = $(lock_new {lock}) () in let c = ref 0 in let done = ref false in
              fork {{ {increment}; done := true }}; {increment};
              (rec wait _ -> if !done then !c else wait ()) () }}"
    )
}

#[test]
fn a_lost_update_is_found() {
    let exploration = explore(&counting("spin", "c := !c + 1"), "ml{ 2 }");
    let text = SESSION.describe_exploration(&exploration);
    assert!(text.contains("with the result `1`. The source can only end with `2`."), "{text}");
    let Verdict::Fails(failure) = exploration.verdict else { panic!("{text}") };
    let steps = failure.schedule.steps.iter();
    let writers: Vec<usize> = steps.filter(|s| s.written == Some(1)).map(|s| s.thread).collect();
    assert_eq!(writers.len(), 2, "the counter is allocated, and then changes only once");
    assert!(failure.schedule.steps.last().unwrap().after.threads.iter().all(|thread| thread.ended));
    assert_eq!(decide(&counting("spin", "fai(c)"), "ml{ 2 }"), "holds");
}

#[test]
fn two_threads_count_to_two_under_any_lock() {
    let locked = |lock| counting(lock, &format!("$(sync {lock}) lk (fun _ -> c := !c + 1)"));
    for lock in ["clh", "ticket", "spin"] {
        assert_eq!(decide(&locked(lock), "ml{ 2 }"), "holds", "{lock}");
    }
    assert_eq!(decide(&locked("clh"), &locked("ticket")), "holds");
    assert_eq!(decide(&locked("ticket"), &locked("clh")), "holds");
}

#[test]
fn a_poller_can_starve_the_writer_under_a_spin_lock_but_not_under_a_clh_lock() {
    let polling = |lock| {
        format!(
            "ml{{ let lk = $(lock_new {lock}) () in let flag = ref false in
                  fork {{ $(sync {lock}) lk (fun _ -> flag := true) }};
                  (rec poll _ -> if $(sync {lock}) lk (fun _ -> !flag) then 1 else poll ()) () }}"
        )
    };
    let starvation = fair_loop(&polling("spin"), "ml{ 1 }");
    assert!((0..2).all(|thread| starvation.steps.iter().any(|step| step.thread == thread)));
    assert_eq!(decide(&polling("clh"), "ml{ 1 }"), "holds");
    assert_eq!(decide(&polling("spin"), &polling("clh")), "3");
    assert_eq!(decide(&polling("clh"), &polling("spin")), "holds");
}

#[test]
fn the_two_misuses_of_a_lock_tell_clh_from_ticket() {
    let forged = |lock| format!("ml{{ let l = (ref 0, ref 0) in ${lock}_acquire l }}");
    assert_eq!(decide(&forged("ticket"), "ml{ () }"), "holds");
    assert_eq!(decide(&forged("clh"), &forged("ticket")), "1");
    let released_first =
        |lock| format!("ml{{ let l = ${lock}_new () in ${lock}_release l; ${lock}_acquire l }}");
    assert_eq!(decide(&released_first("clh"), &released_first("ticket")), "2");
    assert_eq!(decide(&released_first("ticket"), &released_first("clh")), "3");
}

#[test]
fn a_counter_that_grows_for_ever_is_undecided() {
    for source in ["ml{ 1 }", LOOP, COUNTER] {
        let exploration = explore_in(&SESSION, COUNTER, source, 1000);
        assert!(matches!(exploration.verdict, Verdict::Undecided(Side::Target, Limit::States)));
    }
    assert_eq!(decide(COUNTER, "ml{ 1 }"), "undecided");
}

#[test]
fn an_infinite_source_is_undecided_only_if_it_is_needed() {
    let side = |target, source| match explore_in(&SESSION, target, source, 1000).verdict {
        Verdict::Undecided(side, _) => Some(side),
        _ => None,
    };
    assert_eq!(side("ml{ 1 }", COUNTER), Some(Side::Source));
    assert_eq!(side(LOOP, COUNTER), Some(Side::Source));
    let any_number = "ml{ let stop = ref false in fork { stop := true };
                          (rec f n -> if !stop then n else f (n + 1)) 0 }";
    assert_eq!(decide("ml{ 70 }", any_number), "holds");
    assert_eq!(decide(any_number, "ml{ 0 }"), "2");
}

#[test]
fn a_stuck_source_excuses_a_result_and_nothing_else() {
    let stuck = "chan{ fork { 1 2 }; 3 }";
    assert_eq!(decide("ml{ 4 }", stuck), "holds");
    assert_eq!(decide("ml{ fork { 1 2 }; 3 }", stuck), "1");
    assert_eq!(decide(LOOP, stuck), "3");
    // A thread that is stuck is not enabled, so a fair execution need not move it.
    assert_eq!(decide(LOOP, "ml{ fork { 1 2 }; (rec f _ -> f ()) () }"), "holds");
}

#[test]
fn a_result_counts_only_when_all_threads_end() {
    let never = format!("ml{{ fork {{ $({LOOP}) }}; 1 }}");
    assert_eq!(decide(&never, LOOP), "holds");
    assert_eq!(decide(&never, "ml{ 1 }"), "3");
    assert_eq!(decide("ml{ 1 }", &never), "2");
}

#[test]
fn results_are_compared_as_the_comparison_says() {
    assert_eq!(
        decide("ml{ (ref 1, fun x -> x) }", "chan{ let (a, _) = newch in (a, fun y -> 2) }"),
        "holds"
    );
    assert_eq!(decide("ml{ let l = ref 1 in (l, l) }", "ml{ (ref 2, ref 3) }"), "holds");
    assert_eq!(decide("ml{ true }", "ml{ false }"), "2");
    assert_eq!(decide("ml{ true }", "chan{ 1 }"), "2");
}

#[test]
fn garbage_and_ended_threads_do_not_hide_a_loop() {
    assert_eq!(decide("ml{ (rec f l -> f (ref !l)) (ref 0) }", LOOP), "holds");
    assert_eq!(decide("ml{ (rec f _ -> fork { f () }) () }", "ml{ () }"), "3");
    assert_eq!(
        decide("ml{ let c = ref 0 in (rec f _ -> fork { c := 1 }; f ()) () }", "ml{ 1 }"),
        "3"
    );
    // The chain of forks goes on only as long as the oldest thread is kept from its write.
    let chain = "ml{ let stop = ref false in fork { stop := true };
                     (rec f _ -> if !stop then () else fork { f () }) () }";
    assert_eq!(decide(chain, "ml{ () }"), "holds");
}

#[test]
fn a_program_that_names_a_location_is_explored_without_renaming() {
    assert_eq!(decide("ml{ ref 5; ref 6; !$(Loc 1) }", "ml{ 6 }"), "holds");
    assert_eq!(decide("ml{ ref 5; !$(Loc 1) }", "ml{ 6 }"), "1");
}

#[test]
fn a_long_schedule_keeps_its_ends() {
    let deep = "ml{ (rec f n -> if n = 0 then true else 1 + f (n - 1)) 3000 }";
    let Verdict::Fails(failure) = explore(deep, "ml{ 1 }").verdict else { panic!("it is stuck") };
    let Schedule { length, steps, .. } = failure.schedule;
    assert_eq!((length, steps[0].number, steps.last().unwrap().number), (12_004, 0, 12_003));
    assert!(steps.len() < 1000 && steps.last().unwrap().after.threads[0].abridged);
}

#[test]
fn a_language_of_the_user_is_explored() {
    let session = session(include_str!("dice.irisrs"));
    let decide = |target, source| verdict(explore_in(&session, target, source, 1000));
    let racy = "Spawn (Tick (Done 0)) Report";
    assert_eq!(decide(racy, "Toss (Done 0) (Done 1)"), "holds");
    assert_eq!(decide("Toss (Done 0) (Done 2)", racy), "2");
    assert_eq!(decide("Toss (Done 0) Forever", racy), "3");
    assert_eq!(decide("Spawn (Tick (Done 0)) (Await Report)", "Done 1"), "1");
    assert_eq!(decide("Tick (Await Report)", "Done 1"), "holds");
    assert_eq!(decide("ml{ 3 - 2 }", racy), "holds");
    let run = session.run_program(&session.program("Tick (Tick Report)").unwrap(), 10).unwrap();
    assert_eq!(session.describe_run(&run), "2");
}
