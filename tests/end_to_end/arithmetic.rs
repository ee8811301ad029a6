//! `lia` against brute force: of random statements about a small box of numbers, it must prove
//! exactly the true ones.

use crate::sandbox::Sandbox;

const NAMES: [&str; 3] = ["x", "y", "z"];
const SIDE: i64 = 7;

/// An expression, with its value at each point of the box.
type Table<T> = (String, Vec<T>);

type Relation = fn(i64, i64) -> bool;

struct Generator {
    state: u64,
    /// Whether the numbers are `nat` rather than `Z`.
    natural: bool,
}

fn zip<T: Copy, U>(a: &[T], b: &[T], operation: impl Fn(T, T) -> U) -> Vec<U> {
    a.iter().zip(b).map(|(&a, &b)| operation(a, b)).collect()
}

impl Generator {
    fn below(&mut self, bound: i64) -> i64 {
        self.state = self.state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.state >> 33) as i64 % bound
    }

    fn least(&self) -> i64 {
        if self.natural { 0 } else { -SIDE / 2 }
    }

    fn multiple(&mut self) -> Table<i64> {
        let (variable, factor, offset) = (self.below(3), 1 + self.below(7), self.below(9));
        let coordinate = |point| point / SIDE.pow(variable as u32) % SIDE + self.least();
        let values = (0..SIDE.pow(3)).map(|point| factor * coordinate(point) + offset);
        (format!("({factor} * {} + {offset})", NAMES[variable as usize]), values.collect())
    }

    fn number(&mut self, depth: u32) -> Table<i64> {
        if depth == 0 {
            return self.multiple();
        }
        let ((a, xs), (b, ys)) = (self.number(depth - 1), self.multiple());
        let (module, floor) = if self.natural { ("Nat", 0) } else { ("Z", i64::MIN) };
        let k = 2 + self.below(5);
        match self.below(8) {
            0 | 1 => (format!("({a} + {b})"), zip(&xs, &ys, |x, y| x + y)),
            2 | 3 => (format!("({a} - {b})"), zip(&xs, &ys, |x, y| floor.max(x - y))),
            4 => (format!("({module}.min {a} {b})"), zip(&xs, &ys, i64::min)),
            5 => (format!("({module}.max {a} {b})"), zip(&xs, &ys, i64::max)),
            6 => (format!("({a} / {k})"), xs.iter().map(|x| x.div_euclid(k)).collect()),
            _ => (format!("({a} mod {k})"), xs.iter().map(|x| x.rem_euclid(k)).collect()),
        }
    }

    fn proposition(&mut self, depth: u32) -> Table<bool> {
        if depth == 0 {
            let ((a, xs), (b, ys)) = (self.number(2), self.number(1));
            let relations: [(_, Relation); 4] = [
                ("≠", |x, y| x != y),
                ("=", |x, y| x == y),
                ("<", |x, y| x < y),
                ("≥", |x, y| x >= y),
            ];
            let (symbol, relation) = relations[self.below(4) as usize];
            return (format!("{a} {symbol} {b}"), zip(&xs, &ys, relation));
        }
        let ((a, ps), (b, qs)) = (self.proposition(depth - 1), self.proposition(depth - 1));
        let (symbol, values) = match self.below(6) {
            0 => ("∧", zip(&ps, &qs, |p, q| p && q)),
            1 => ("↔", zip(&ps, &qs, |p, q| p == q)),
            2 | 3 => ("∨", zip(&ps, &qs, |p, q| p || q)),
            _ => ("→", zip(&ps, &qs, |p, q| !p || q)),
        };
        (format!("({a}) {symbol} ({b})"), values)
    }

    /// A script of one line, and whether its statement is true.
    fn goal(&mut self) -> (String, bool) {
        let (statement, values) = self.proposition(2);
        let (ty, least) = (if self.natural { "nat" } else { "Z" }, self.least());
        let bounds = NAMES.map(|name| format!("{least} ≤ {name} < {}", least + SIDE)).join(" → ");
        let line = format!("Goal ∀ x y z : {ty}, {bounds} → ({statement}). Proof. lia. Qed.\n");
        (line, values.into_iter().all(|holds| holds))
    }
}

#[test]
fn lia_proves_exactly_the_true_statements() {
    for natural in [true, false] {
        let mut generator = Generator { state: 2024, natural };
        let (lines, truths): (String, Vec<bool>) = (0..150).map(|_| generator.goal()).unzip();
        let false_ones = (1..).zip(&truths).filter(|(_, holds)| !**holds);
        let expected: Vec<String> =
            false_ones.map(|(line, _)| format!("goals.irisrs:{line} tactic")).collect();
        assert!((20..130).contains(&expected.len()), "{} are false", expected.len());
        let run = Sandbox::new().write("goals.irisrs", lines).run("check --json goals.irisrs");
        assert_eq!(run.places(), expected);
        assert_eq!(run.out.matches("does not follow").count(), expected.len());
    }
}
