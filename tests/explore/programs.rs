//! Random programs, as text.

use irisrs_model::Random;

/// A MiniML expression over the variables `a`, `b` and `f`, of any form. Many get stuck.
pub fn any_ml(random: &mut Random, depth: usize) -> String {
    const LEAVES: [&str; 12] =
        ["a", "a", "b", "b", "f", "0", "1", "(-7)", "1073741823", "true", "()", "(a, 2)"];
    let forms = [
        "@ + @",
        "@ - @",
        "@ * @",
        "@ = @",
        "@ < @",
        "@ <= @",
        "not (@ = @)",
        "f @",
        "@ @",
        "(@, @)",
        "fst (@, @)",
        "snd @",
        "inl @",
        "some @",
        "ref @",
        "!b",
        "!@",
        "b := @",
        "cas(b, @, @)",
        "swap(b, @)",
        "fai(b)",
        "fork { @ }",
        "@; @",
        "let a = @ in @",
        "let (a, b) = (@, ref @) in @",
        "if @ = @ then @ else @",
        "(fun a -> @) @",
        "(rec f a -> @) @",
        "match some @ with none -> @ | some a -> @ end",
        "match inl @ with inl b -> @ | inr a -> @ end",
    ];
    fill(random, depth, &forms, &LEAVES)
}

/// An expression of the channel language over `a`, and the end points `x` and `y`.
pub fn any_chan(random: &mut Random, depth: usize) -> String {
    let forms = [
        "send(x, @)",
        "send(y, @)",
        "send(@, @)",
        "recv(x)",
        "recv(y)",
        "recv(@)",
        "(@, @)",
        "@; @",
        "fork { @ }",
        "let a = @ in @",
        "let (a, y) = (@, y) in @",
        "let (x, y) = newch in @",
        "(fun a -> @) @",
    ];
    fill(random, depth, &forms, &["a", "x", "y", "3", "()"])
}

/// A form, with a smaller expression for each `@`.
fn fill(random: &mut Random, depth: usize, forms: &[&str], leaves: &[&str]) -> String {
    if depth == 0 || random.one_in(6) {
        return (*random.pick(leaves)).to_owned();
    }
    let mut parts = random.pick(forms).split('@');
    let first = parts.next().unwrap_or_default();
    let rest: String = parts.map(|part| fill(random, depth - 1, forms, leaves) + part).collect();
    format!("({first}{rest})")
}

/// A few threads that race on two cells. No loop allocates or counts, so the states are finite.
pub fn racy_ml(random: &mut Random) -> String {
    let statements = [
        "x := 1",
        "x := 0",
        "!p := 1",
        "x := 1 - !x",
        "p := x",
        "p := ref !x",
        "cas(x, 0, 1)",
        "fork { x := 1 }",
        "(if !x = !(!p) then () else fst ())",
        "fork { 1 + 1 }",
        "(rec w _ -> if !x = 0 then w () else ()) ()",
        "(rec w _ -> if !(!p) = 1 then w () else ()) ()",
        "(rec w _ -> x := 1; x := 0; if !(!p) = 0 then w () else ()) ()",
    ];
    let mut thread = || format!("{}; {}", random.pick(&statements), random.pick(&statements));
    let (forked, main) = (thread(), thread());
    format!(
        "ml{{ let x = ref 0 in let p = ref (ref 0) in fork {{ {forked} }}; {main}; (!x, !(!p)) }}"
    )
}
