//! The arithmetic of the explorer's evaluator and of the one for laws, against the kernel's.

use irisrs_kernel::{BigInt, Term, builtin, compute};
use irisrs_model::evaluator::Evaluator;
use irisrs_model::laws::{self, Verdict};

use crate::SCOPE;

/// Small numbers, those at the edges of what the explorer stores in one word, and a large one.
fn integers() -> Vec<Term> {
    let word = BigInt::from(1 << 30);
    let magnitudes = [0.into(), 1.into(), 2.into(), 7.into(), &word - 1, word.clone(), word.pow(3)];
    magnitudes.into_iter().flat_map(|n| [Term::int(-&n), Term::int(n)]).collect()
}

/// Each arithmetic constant of the kernel, applied to each choice of those numbers.
fn calculations() -> Vec<Term> {
    let kernel = builtin();
    let mut terms = Vec::new();
    for a in integers() {
        let natural = kernel.to_nat.apply(&[a]).unwrap();
        terms.push(natural);
        terms.push(kernel.succ.apply(&[natural]).unwrap());
        terms.push(kernel.of_nat.apply(&[natural]).unwrap());
        terms.push(kernel.int_opp.apply(&[a]).unwrap());
        for b in integers() {
            for operation in [kernel.int_add, kernel.int_mul, kernel.int_div, kernel.int_le] {
                terms.push(operation.apply(&[a, b]).unwrap());
            }
        }
    }
    terms
}

#[test]
fn both_evaluators_calculate_as_the_kernel_does() {
    let mut evaluator = Evaluator::new(1_000_000, 1_000_000);
    for term in calculations() {
        let equation = compute(term, &|_, _| true).unwrap().conclusion();
        let (_, expected) = equation.as_eq().unwrap();
        assert_eq!(evaluator.normalise(term), Ok(expected), "{term:?}");
        let verdict = laws::test(&SCOPE, equation, &[]).unwrap();
        assert!(matches!(verdict, Verdict::Passed(_)), "{equation:?}");
    }
}
