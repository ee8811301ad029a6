//! What `run` says, also of programs that are deep or long.

use irisrs_model::explore::DEFAULT_STEPS;

use crate::support::SESSION;

fn run_for(steps: usize, text: &str) -> String {
    SESSION.describe_run(&SESSION.run_program(&SESSION.program(text).unwrap(), steps).unwrap())
}

fn run(text: &str) -> String {
    run_for(DEFAULT_STEPS, text)
}

#[test]
fn both_languages_run() {
    assert_eq!(run("running_example"), "42");
    assert_eq!(run("compile running_example"), "42");
    assert_eq!(run("ml{ (1 < 2, some (0 - 3)) }"), "(true, some (-3))");
    assert_eq!(run("clh_release"), "fun lk -> !(fst lk) := false");
}

#[test]
fn integers_are_exact() {
    let factorial = "(rec f n -> if n = 0 then 1 else n * f (n - 1))";
    assert_eq!(run(&format!("ml{{ {factorial} 25 }}")), "15511210043330985984000000");
    let large = format!("ml{{ {factorial} 4000 - 4000 * {factorial} 3999 - 1 }}");
    assert_eq!(run(&large), "-1");
}

#[test]
fn the_scheduler_lets_a_writer_past_a_poller() {
    let polling = "ml{ let lk = $spin_new () in let flag = ref false in
        fork { $(sync spin) lk (fun _ -> flag := true) };
        (rec poll _ -> if $(sync spin) lk (fun _ -> !flag) then 1 else poll ()) () }";
    assert_eq!(run_for(10_000, polling), "1");
}

#[test]
fn a_run_names_the_stuck_thread_or_those_that_go_on() {
    assert!(
        run("ml{ fork { () }; fork { 2 * (1 + true) }; 3 }")
            .ends_with("thread 2 is stuck at `1 + true`.")
    );
    let text = run_for(100, "ml{ fork { (rec f _ -> f ()) () }; 7 }");
    assert!(
        text.ends_with("100 steps. Still running: thread 1. Thread 0 has ended with `7`."),
        "{text}"
    );
    assert_eq!(run_for(1, "ml{ 1 + 1 }"), "2");
    assert!(run_for(0, "ml{ 1 + 1 }").starts_with("Undecided"));
}

#[test]
fn deep_recursion_and_long_lists_need_no_stack() {
    let program = "ml{
        let list = (rec build n -> if n = 0 then none else some (n, ref (build (n - 1)))) 30000 in
        (rec sum l -> match l with none -> 0 | some (x, rest) -> x + sum !rest end) list }";
    assert_eq!(run(program), "450015000");
    let value = run("ml{ (rec build n -> if n = 0 then () else (0, build (n - 1))) 20000 }");
    assert!(value.starts_with("(0, (0, (0, "));
}
