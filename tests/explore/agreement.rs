//! The evaluator against the kernel's `compute`, and the explorer against one with no reductions.

use std::collections::{BTreeSet, HashMap};

use irisrs_kernel::{Term, compute};
use irisrs_model::Random;
use irisrs_model::evaluator::{Error, Evaluator};
use irisrs_model::explore::{Fault, Verdict};
use irisrs_syntax::{Parser, Span, elaborate_closed};

use crate::programs::{any_chan, any_ml, racy_ml};
use crate::support::{SESSION, explore};

fn term(text: &str) -> Term {
    let expr = Parser::new(SESSION.scope(), text, Span::new(0, text.len())).expr(200);
    let term = expr.and_then(|expr| elaborate_closed(SESSION.scope(), &expr));
    term.unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

fn evaluator() -> Evaluator {
    Evaluator::new(1_000_000_000, 100_000_000)
}

/// The value of `term`, on which the evaluator and the kernel must agree.
fn agreed(evaluator: &mut Evaluator, term: Term) -> Term {
    let (_, expected) = compute(term, &|_, _| true).unwrap().conclusion().as_eq().unwrap();
    assert_eq!(evaluator.normalise(term), Ok(expected), "{term:?}");
    expected
}

fn fields(term: Term) -> Vec<Term> {
    term.as_constructor().expect("it is data").1
}

/// The expression, the cells and the forked thread of the only step in a list, if it has one.
fn only_step(steps: Term) -> Option<(Term, Term, Option<Term>)> {
    let step = fields(*fields(steps).first()?);
    Some((fields(step[0])[0], fields(step[0])[1], fields(step[1]).pop()))
}

#[test]
fn the_evaluator_agrees_with_the_kernel_on_the_library() {
    let texts = [
        "rev (map (λ n, n * n - 10) (seq 0 8))",
        "(7 / 2, -7 / 2, 7 / -2, 7 / 0, -7 mod 2, Z.abs (-4), Z.to_nat (-4))%Z",
        "(1073741823 + 1, -1073741824 - 1, - (-1073741824), 3 ^ 90 / 3 ^ 88, 2 ^ 70 - 2 ^ 70)%Z",
        "(Nat.pred 1073741824, match 1073741824 with 0 => 0 | S n => S (S n) end, 3 - 5)",
        "foldr (λ f g, f ∘ g) id (map Nat.add [1; 2; 3]) 4",
        "zip (map Some [\"a\"; \"b\"]) (filter (λ n, n ≠ 1 ∧ (n < 3 → n = 2)) [0; 1; 2; 3])",
        "map (λ f, f [1]) (map cons [2; 3])",
        "map bool_decide [\"a\" = \"b\"; [1] = [1]; (1 = 2) = False; ¬ True ∨ 2 ≤ 1; 2 ∈ [1; 2]]",
        "(match Some 2 with Some n => λ m, n + m | None => id end) 5",
    ];
    for text in texts {
        agreed(&mut evaluator(), term(text));
    }
}

#[test]
fn what_does_not_compute_is_an_error() {
    let error = |text| *evaluator().normalise(term(text)).unwrap_err();
    assert!(matches!(error("bool_decide (∀ n : nat, n = n)"), Error::NotComputable(_)));
    assert_eq!(error("bool_decide ([λ n, n + 0] = [λ n : nat, n])"), Error::Function);
    let endless = term("length (replicate 100000 0)");
    assert_eq!(Evaluator::new(1000, 1 << 20).normalise(endless), Err(Error::Work.into()));
    assert_eq!(Evaluator::new(1 << 20, 1000).normalise(endless), Err(Error::Memory.into()));
    assert_eq!(evaluator().normalise(endless), Ok(Term::nat(100_000_u32)));
}

#[test]
fn the_evaluator_agrees_with_the_kernel_on_the_steps_of_random_programs() {
    let (mut random, mut evaluator, mut compared) = (Random::new(1), evaluator(), 0);
    for round in 0..160 {
        let (program, machine, cells) = if round % 4 == 0 {
            let body = any_chan(&mut random, 4);
            let program = format!("chan{{ let a = 1 in let (x, y) = newch in {body} }}");
            (program, "chan_machine", "[] : channels")
        } else {
            let body = any_ml(&mut random, 4);
            let program =
                format!("ml{{ let a = 1 in let b = ref 2 in let f = fun a -> a in {body} }}");
            (program, "ml_machine", "[] : heap")
        };
        let (step, mut cells) =
            (term(&format!("machine_step {machine} 64")), term(&format!("({cells})")));
        let mut pool = vec![term(&program)];
        for _ in 0..40 {
            let Some(last) = pool.len().checked_sub(1) else { break };
            let thread = pool.swap_remove(random.below(last + 1));
            let steps = agreed(&mut evaluator, step.apply(&[thread, cells]).unwrap());
            if let Some((next, new_cells, forked)) = only_step(steps) {
                pool.extend(std::iter::once(next).chain(forked));
                (cells, compared) = (new_cells, compared + 1);
            }
        }
    }
    assert!(compared > 1500, "{compared}");
}

/// What a MiniML program can do, found on whole pools and heaps, one step at a time.
struct Behaviour {
    stuck: bool,
    results: usize,
    diverges: bool,
}

fn behaviour(program: &str) -> Behaviour {
    let (step, mut evaluator) = (term("machine_step ml_machine 64"), evaluator());
    let value = SESSION.scope().constant("Val").unwrap();
    let mut states = vec![(vec![term(program)], term("([] : heap)"))];
    let mut numbers = HashMap::from([(states[0].clone(), 0)]);
    let (mut edges, mut results, mut stuck) = (Vec::new(), Vec::new(), false);
    while let Some((pool, cells)) = states.get(edges.len()).cloned() {
        let mut own = Vec::new();
        for (mover, &thread) in pool.iter().enumerate() {
            let steps = evaluator.normalise(step.apply(&[thread, cells]).unwrap()).unwrap();
            let Some((next, cells, forked)) = only_step(steps) else {
                stuck |= thread.args_of::<1>(value).is_none();
                continue;
            };
            let mut pool = pool.clone();
            pool[mover] = next;
            pool.extend(forked);
            let number = *numbers.entry((pool, cells)).or_insert_with_key(|state| {
                states.push(state.clone());
                states.len() - 1
            });
            own.push((mover, number));
        }
        if own.is_empty() && !results.contains(&pool[0]) {
            results.push(pool[0]);
        }
        edges.push(own);
    }
    let diverges = !stuck && has_fair_loop(&edges);
    Behaviour { stuck, results: results.len(), diverges }
}

/// Whether every thread that can move in some state moves on a way from there and back.
fn has_fair_loop(edges: &[Vec<(usize, usize)>]) -> bool {
    let reach = |start: usize| {
        let (mut seen, mut pending) = (vec![false; edges.len()], vec![start]);
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut seen[state], true) {
                pending.extend(edges[state].iter().map(|edge| edge.1));
            }
        }
        seen
    };
    let reaches: Vec<Vec<bool>> = (0..edges.len()).map(reach).collect();
    (0..edges.len()).any(|state| {
        let ahead = (0..edges.len()).filter(|&other| reaches[state][other]).flat_map(|s| &edges[s]);
        let movers: BTreeSet<usize> = ahead.filter(|e| reaches[e.1][state]).map(|e| e.0).collect();
        !movers.is_empty() && edges[state].iter().all(|edge| movers.contains(&edge.0))
    })
}

#[test]
fn the_reductions_change_no_verdict() {
    let (mut random, mut counts) = (Random::new(2), [0; 3]);
    for _ in 0..80 {
        let program = racy_ml(&mut random);
        let expected = behaviour(&program);
        match explore(&program, &program).verdict {
            Verdict::Holds { results, diverges, .. } => {
                let found = (false, results, diverges);
                assert_eq!(
                    found,
                    (expected.stuck, expected.results, expected.diverges),
                    "{program}"
                );
                // A source that is stuck at once leaves only divergence to fail, with a replay.
                let fails = matches!(explore(&program, "ml{ 1 2 }").verdict, Verdict::Fails(_));
                assert_eq!(fails, diverges, "{program}");
                counts[usize::from(diverges)] += 1;
            }
            Verdict::Fails(failure) => {
                assert!(
                    matches!(failure.fault, Fault::Stuck { .. }) && expected.stuck,
                    "{program}"
                );
                counts[2] += 1;
            }
            Verdict::Undecided(..) => panic!("{program} is finite"),
        }
    }
    assert!(counts.iter().all(|&count| count >= 5), "{counts:?}");
}
