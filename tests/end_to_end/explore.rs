//! `irisrs run`, `irisrs refines`, and `Refute` on a refinement.

use crate::sandbox::{PROGRAM, Run, Sandbox, finish};

fn call(sandbox: &Sandbox, args: &[&str]) -> Run {
    finish(sandbox.command(PROGRAM).args(args), "")
}

#[test]
fn programs_are_run_explored_or_refused() {
    let sandbox = Sandbox::new();
    let run = |program| call(&sandbox, &["run", "--max-steps", "1000", program]);
    assert_eq!(run("ml{ 6 * 7 }").exits(0).out, "42\n");
    run("chan{ fork { recv(1) }; 2 }").exits(1).prints("thread 1 is stuck at `recv(1)`");
    run("ml{ (rec f _ -> f ()) () }").exits(3).prints("Undecided").prints("--max-steps");
    run("ml{ let x = in x }").exits(2).complains("1:13").complains("^^");
    run("ml{ (fun x -> x) (x + 1) }").exits(2).complains("free variable").complains("1:19");
    run("chan{ fun x -> y }").exits(2).complains("`y` is a free variable").complains("1:16");
    run("ml{ subst 1 }").exits(2).complains("write `$subst`");
    run("ml{ $(_) }").exits(2);
    run("ml{ $(bool_decide (∀ n : nat, n = n)) }").exits(2).complains("does not compute");
    run("1 + 1").exits(2).complains("no program");
    run("let x = 1 in x").exits(2).complains("write a quotation");
    run("").exits(2);

    let refines =
        |target, source| call(&sandbox, &["refines", "--max-states", "500", target, source]);
    refines("ml{ 6 * 7 }", "chan{ 42 }").exits(0).prints("holds").prints("not a kernel theorem");
    refines("ml{ 1 + () }", "chan{ 42 }")
        .exits(1)
        .prints("Condition 1")
        .prints("stuck at `1 + ()`");
    refines("ml{ (rec f n -> f (n + 1)) 0 }", "ml{ 1 }").exits(3).prints("--max-states");
    refines("ml{ 1 }", "chan{ z }").exits(2).complains("<source>:1:7");
    refines("chan{ 1 }", "ml{ 1 }").exits(2).complains("the target comes first");

    let waiting =
        "ml{ let x = ref 0 in fork { x := 0 }; (rec f _ -> if !x = 0 then f () else 1) () }";
    let expected = "\
The refinement fails. Condition 3: the target can diverge fairly, and the source cannot.

Stem (7 steps, counting pure ones):
  thread 0  ref 0  →  $(Loc 0)
            fork { $(Loc 0) := 0 }  starts thread 1
  thread 1  $(Loc 0) := 0  →  ()
            ends with ()
  cells     0 ↦ 0
Loop (4 steps, counting pure ones):
  thread 0  !$(Loc 0)  →  0
  cells     0 ↦ 0
This loop repeats for ever, and is fair.

Explored the whole target (4 states) and the whole source (1 state).
This is exploration, not a kernel theorem.
";
    assert_eq!(refines(waiting, "ml{ 1 }").exits(1).out, expected);

    sandbox.write("dice.irisrs", include_str!("../explore/dice.irisrs"));
    assert_eq!(call(&sandbox, &["run", "--import", "dice", "Tick Report"]).exits(0).out, "1\n");
    call(&sandbox, &["refines", "--import", "dice", "ml{ 2 }", "Tick Report"]).exits(1);

    let header = "Require Import refinement.observations.";
    let refute = |goal| sandbox.pipe("repl", &format!("{header} Goal {goal}. intros. Refute."));
    refute("ml{ 1 } ⊑ chan{ 2 }").prints("Condition 2").prints("not a kernel theorem");
    refute("ml{ 1 + 1 } ⊑ ml{ 2 }").prints("The refinement holds");
    refute("∀ n : Z, ml{ $n } ⊑ chan{ 2 }").complains("these depend on `n`");
}
