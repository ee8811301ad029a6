//! The `Test` commands, under `irisrs model PATH…` and against a direct reading of the laws.

use irisrs_model::Random;

use crate::sandbox::Sandbox;

const GOOD: &str = "Require Import algebra.ra.\nCheck 1.\nTest Algebra RA orb Some (λ _, True).\n";

#[test]
fn model_reports_the_tests_of_its_files_after_the_rules() {
    let sandbox = Sandbox::new();
    sandbox.write("good.irisrs", GOOD);
    let run = sandbox.run("model --rule sep_comm good.irisrs");
    run.exits(0).prints("all 2 values of `bool`").prints("1 test passed in 1 file, with 0 errors");
    let place = |text| run.out.find(text).unwrap();
    assert!(place("sep_comm") < place("good.irisrs:3: Tested, not proved"), "{}", run.out);
    assert!(!run.out.contains("1 : nat"), "{}", run.out);
}

#[test]
fn check_prints_the_passes_of_one_file_only() {
    let sandbox = Sandbox::new();
    sandbox.write("a.irisrs", GOOD).write("b.irisrs", GOOD);
    sandbox.run("check a.irisrs").exits(0).prints("Tested, not proved");
    assert!(!sandbox.run("check a.irisrs b.irisrs").exits(0).out.contains("Tested"));
}

#[test]
fn model_tells_a_broken_law_from_a_limit_and_from_a_missing_file() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.irisrs", format!("{GOOD}Test Algebra RA (λ a _, negb a) Some (λ _, True)."));
    sandbox.write("large.irisrs", format!("{GOOD}Test Algebra RA Nat.add Some (λ _, True)."));
    let model = |file| sandbox.run(&format!("model --rule sep_comm {file}"));
    model("bad.irisrs").exits(1).complains("`CmraAssoc` fails").complains("bad.irisrs:4");
    model("large.irisrs").exits(3).complains("the limit is 4096 values");
    model("missing.irisrs").exits(2);
}

const SIZE: usize = 3;

/// A resource algebra on the numbers below [`SIZE`], lawful or not.
struct Table {
    op: [[usize; SIZE]; SIZE],
    core: [Option<usize>; SIZE],
    valid: [bool; SIZE],
}

impl Table {
    /// Most random operations are not associative, so it starts from one that is.
    fn random(random: &mut Random) -> Table {
        let operations: [fn(usize, usize) -> usize; 4] =
            [usize::max, |a, b| (a + b).min(SIZE - 1), |a, b| (a + b) % SIZE, |a, _| a];
        let operation = operations[random.below(operations.len())];
        let mut op = std::array::from_fn(|a| std::array::from_fn(|b| operation(a, b)));
        if random.one_in(4) {
            let row: &mut [usize; SIZE] = &mut op[random.below(SIZE)];
            row[random.below(SIZE)] = random.below(SIZE);
        }
        let core = std::array::from_fn(|a| {
            [None, Some(0), Some(a), Some(a.saturating_sub(1))][random.below(4)]
        });
        Table { op, core, valid: std::array::from_fn(|_| random.below(4) > 0) }
    }

    fn first_broken_law(&self) -> Option<&'static str> {
        let Table { op, core, valid } = self;
        type Law<'a> = &'a dyn Fn(usize, usize, usize) -> bool;
        let laws: [(&str, Law); 6] = [
            ("CmraAssoc", &|a, b, c| op[op[a][b]][c] == op[a][op[b][c]]),
            ("CmraComm", &|a, b, _| op[a][b] == op[b][a]),
            ("CmraCoreId", &|a, b, _| core[a] != Some(b) || op[b][a] == a),
            ("CmraCoreIdem", &|a, b, _| core[a] != Some(b) || core[b] == Some(b)),
            ("CmraCoreMono", &|a, b, c| {
                core[a] != Some(c) || op[c].iter().any(|&more| core[op[a][b]] == Some(more))
            }),
            ("CmraValidOp", &|a, b, _| !valid[op[a][b]] || valid[a]),
        ];
        let holds =
            |law: Law| (0..SIZE.pow(3)).all(|i| law(i % SIZE, i / SIZE % SIZE, i / SIZE / SIZE));
        laws.into_iter().find(|&(_, law)| !holds(law)).map(|(name, _)| name)
    }

    fn command(&self) -> String {
        let by = |var: &str, case: &dyn Fn(usize) -> String| {
            let cases: String = (0..SIZE).map(|i| format!("| E{i} => {} ", case(i))).collect();
            format!("match {var} with {cases}end")
        };
        let op = by("a", &|a| by("b", &|b| format!("E{}", self.op[a][b])));
        let core = by("a", &|a| self.core[a].map_or("None".into(), |c| format!("Some E{c}")));
        let valid = by("a", &|a| if self.valid[a] { "True" } else { "False" }.into());
        format!("Test Algebra RA (λ a b, {op}) (λ a, {core}) (λ a, {valid}).\n")
    }
}

#[test]
fn a_random_table_is_blamed_for_the_first_law_that_it_breaks() {
    let mut random = Random::new(3);
    let tables: Vec<Table> = (0..400).map(|_| Table::random(&mut random)).collect();
    let commands: String = tables.iter().map(Table::command).collect();
    let sandbox = Sandbox::new();
    let header = "Require Import algebra.ra.\nInductive e := E0 | E1 | E2.\n";
    sandbox.write("tables.irisrs", format!("{header}{commands}"));
    let said = sandbox.run("check --json tables.irisrs").objects();
    assert_eq!(said.len(), tables.len());
    for (table, said) in tables.iter().zip(&said) {
        let law = table.first_broken_law();
        let expected = law.map_or("Tested, not proved".into(), |law| format!("`{law}` fails"));
        assert!(
            said["message"].as_str().unwrap().starts_with(&expected),
            "{}{said}",
            table.command()
        );
    }
    let verdicts: std::collections::BTreeSet<_> =
        tables.iter().map(Table::first_broken_law).collect();
    assert_eq!(
        verdicts.len(),
        7,
        "each law is the first to break somewhere, and some table is lawful"
    );
}
