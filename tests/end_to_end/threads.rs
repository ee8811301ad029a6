//! What is said of a script does not depend on how many threads check its proofs.

use std::fs;

use crate::sandbox::{PROGRAM, Run, Sandbox, finish};

/// Sections, instances, hints, assumptions and queries, with `#` for a number.
const SOUND: &str = r#"
Definition both# (P : iProp) := P ∗ P.
Instance: ∀ P, Affine P → Affine (both# P).
Proof. intros. unfold both#. apply _. Qed.
Lemma drop# P Q : both# (<affine> P) ∗ Q ⊢ Q.
Proof. iIntros "[_ HQ]". iExact "HQ". Qed.
Section s#.
  Context {A : Type} (f : A → A) (n : nat).
  Lemma same# x : f x = f x. Proof. reflexivity. Qed.
  Hypothesis fixed : ∀ x, f x = x.
  Hypothesis small : n ≤ 1.
  Lemma once# x : f x = x. Proof. apply fixed. Qed.
  Lemma twice# x : f (f x) = x. Proof. rewrite !once#. reflexivity. Qed.
  Lemma bound# : n + n ≤ 2. Proof. lia. Qed.
End s#.
Check twice#.
Lemma open# : # = S #. Proof. Admitted.
Lemma uses# : S # = S #. Proof. rewrite <- open#. apply (same# (λ n, n)). Qed.
Hint Resolve uses# drop# : core.
Goal ∀ P Q, both# (<affine> P) ∗ Q ⊢ Q. Proof. auto. Qed.
Goal # = #. Proof. Show. Fail fail. reflexivity. Qed.
Goal False. Proof. Abort.
Print Assumptions uses#.
"#;

/// Failures of each sort, and proofs that rest on them.
const BROKEN: &str = r#"
Lemma wrong# : # = S #. Proof. reflexivity. Qed.
Goal # = S #. Proof. apply wrong#. Qed.
Lemma short# : True ∧ True. Proof. split. done. Qed.
Definition undefined# := nothing.
Goal True. Proof. pose proof undefined#. done. Qed.
Lemma own# : False. Proof. exact own#. Qed.
Lemma unended# : True. Proof. done.
Lemma rests# : False. Proof. exact own#. Qed.
Print Assumptions rests#.
"#;

fn repeated(part: &str) -> String {
    (0..8).map(|number| part.replace('#', &number.to_string())).collect()
}

/// What `check` and `audit` say on `threads` threads, and the files that are then in the cache.
fn outputs(sandbox: &Sandbox, threads: &str) -> (Vec<Run>, Vec<Vec<u8>>) {
    let files = || fs::read_dir(sandbox.cache()).unwrap().map(|entry| entry.unwrap().path());
    let known: Vec<_> = files().collect();
    let mut stored = Vec::new();
    let runs = ["check", "audit"].map(|verb| {
        let mut command = sandbox.command(PROGRAM);
        command.args([verb, "--json", "a.irisrs"]).env("IRISRS_THREADS", threads);
        let run = finish(&mut command, "");
        for file in files().filter(|file| !known.contains(file)) {
            stored.push(fs::read(&file).unwrap());
            fs::remove_file(file).unwrap();
        }
        run
    });
    (runs.into(), stored)
}

#[test]
fn the_output_and_the_cache_are_the_same_on_any_number_of_threads() {
    let sandbox = Sandbox::with_own_cache();
    sandbox.write("a.irisrs", "").run("check a.irisrs").exits(0);
    for (part, errors) in [(SOUND.to_owned(), 0), (format!("{SOUND}{BROKEN}"), 8 * 5)] {
        sandbox.write("a.irisrs", repeated(&part));
        let (runs, stored) = outputs(&sandbox, "1");
        let is_error = |place: &&String| !place.ends_with("admitted") && !place.ends_with("answer");
        assert_eq!(runs[0].places().iter().filter(is_error).count(), errors, "{}", runs[0].out);
        assert_eq!(stored.is_empty(), errors > 0);
        for threads in ["1", "2", "8", "2", "8", "8"] {
            let again = outputs(&sandbox, threads);
            assert_eq!(again.0, runs, "on {threads} threads");
            assert!(again.1 == stored, "the cache differs on {threads} threads");
        }
    }
}
