//! What to write in place of a look-alike, or of a habit from Coq or OCaml.

use crate::grammar::hook;

const QUOTES: &str = "strings take straight quotes: `\"`";
const CURLY_QUOTES: &[&str] = &["“", "”", "„", "«", "»", "‘"];
const COMMENTS: &str = "a comment is `(* … *)`";
const WAND: &str = "the wand is `-∗`, or `-*`";
const PROGRAMS: &str = "a program is a quotation, as in `ml{ fun x -> !$l + 1 }`, where `$l` is a \
                        term of the logic";
const NO_SIGMA: &str = "there is no `Σ`: assertions are of type `iProp`, and need no context";

/// How the text may go on where it does not parse, and the advice for that. The first fit counts.
const SYMBOLS: &[(&[&str], &str)] = &[
    (CURLY_QUOTES, QUOTES),
    (&["’", "′", "´"], "a prime is the ASCII `'`, and strings take straight quotes: `\"`"),
    (&["@"], "type arguments are always implicit: leave out `@` and the types"),
    (&["−", "–", "—", "‐", "‑"], "write the ASCII minus sign `-`"),
    (&["∗"], "`∗` stands between two assertions"),
    (&["⋆", "★", "✱", "＊", "⁎", "⊗"], "the separating conjunction is `∗`, or `**`"),
    (&["⊸"], WAND),
    (&["⊳", "▹", "▶"], "the later modality is `▷`, or `|>`"),
    (&["◻", "☐", "■", "<pers>"], "the box is `□`, or `<#>`; `<affine> □ P` can also be dropped"),
    (&["◊", "⋄", "♢"], "the except-0 modality is `◇`"),
    (&["⌈", "⌉", "┌", "┐"], "a pure assertion is `⌜φ⌝`, or `[! φ !]`"),
    (&["⇒", "⟶", "⟹", "=>"], "implication is `→`, or `->`; a case or function takes `=>`"),
    (&["⇔", "⟷", "⟺"], "equivalence is `↔`, or `<->`"),
    (&["├", "⊦", "⊨"], "entailment is `⊢`, or `|-`"),
    (&["⟛"], "equivalence of assertions is `⊣⊢`, or `-|-`"),
    (&["⟼", "⤇"], "points-to is `↦`, or `|->`"),
    (&["⋀", "⋁"], "conjunction is `∧`, or `/\\`; disjunction is `∨`, or `\\/`"),
    (&["⊥"], "write `False`"),
    (&["⩽", "≦", "⩾", "≧"], "write `≤` or `<=`, and `≥` or `>=`"),
    (&["!="], "inequality is `≠`, or `<>`"),
    (&["∊", "ϵ"], "membership is `∈`"),
    (&["\\", "⧵"], "the difference of sets is `∖`"),
    (&["×"], "a product is written with `*`"),
    (&["·", "∙", "•"], "numbers are multiplied by `*`, and resources composed by `⋅`"),
    (&["#"], "a value needs no `#`: write `ml{ 1 }` or `ml{ $l }`, and a fraction as `l ↦{q} v`"),
    (&["//", "--", "/*"], COMMENTS),
    (&["? "], "a file saved as ANSI has `?` for each symbol: save it as UTF-8, or type `**`, `|-`"),
];

/// How a sentence may begin that is no command or tactic, and the advice for that.
const BEGINNINGS: &[(&[&str], &str)] = &[
    (&["//", "--", "/*", "#", "%"], COMMENTS),
    (&["```"], "this line is Markdown, and no part of the script: remove it"),
    (&["•", "·", "∗", "–", "—", "−"], "a bullet is the ASCII `-`, `+` or `*`"),
];

/// What the first bytes of `∗`, `⊢`, `→`, `▷` and `⌜` look like in Windows-1252 and in Latin-1.
const GARBLED: &[&str] =
    &["âˆ", "âŠ", "â†", "â–", "âŒ", "â\u{88}", "â\u{8a}", "â\u{86}", "â\u{96}", "â\u{8c}"];

/// How the text may end before that place and go on after it, and the advice for that.
const JUNCTIONS: &[(&[&str], &str, &str)] = &[
    (&["λ", "let", "rec", "if", "match"], ":", PROGRAMS),
    (&["WP"], "!", PROGRAMS),
    (&["∃", "exists"], "!", "write `∃ x, φ x ∧ ∀ y, φ y → y = x`"),
    (&["["], "∗ list", "`[∗ list]` needs `Require Import base.big_op.`"),
    (&["["], "∗ map", "`[∗ map]` needs `Require Import base.big_op_finite.`"),
    (&["["], "∗ set", "`[∗ set]` needs `Require Import base.big_op_finite.`"),
    (&["["], "∗ mset", "`[∗ mset]` needs `Require Import base.big_op.multisets.`"),
    (&["="], "=", "equality is `=`; the test on numbers is `=?`"),
    (&["-"], "∗", WAND),
    (&["-*"], "*", WAND),
];

/// The same for a program of the library's languages.
const PROGRAM_JUNCTIONS: &[(&[&str], &str, &str)] = &[
    (&["<"], "-", "a store is `l := v`"),
    (&[""], "←", "a store is `l := v`"),
    (&[";"], ";", "a sequence is `a; b`"),
    (&[";"], "}", "`;` stands between two expressions: leave out the last one"),
    (&["="], "=", "the test of equality is `a = b`"),
    (&["<"], ">", "write `not (a = b)`"),
    (&["!"], "=", "write `not (a = b)`"),
    (&[""], "≠", "write `not (a = b)`"),
    (&[""], ">", "the comparisons are `=`, `<` and `<=`: exchange the operands"),
    (&[""], "≥", "the comparisons are `=`, `<` and `<=`: exchange the operands"),
    (&[""], "≤", "in a program, write `<=`"),
    (&[""], "&&", "write `if a then b else false`"),
    (&[""], "||", "write `if a then true else b`"),
    (&[""], "//", COMMENTS),
    (&[""], "/", "there is no division: the operators are `+`, `-` and `*`"),
    (&[""], "=>", "in a program, the arrow is `->`"),
    (&[""], "→", "in a program, the arrow is `->`"),
    (&[""], "λ", "a function is `fun x -> e`"),
];

const NAMES: &[(&[&str], &str)] = &[
    (&["Σ", "gFunctors", "heapGS", "heapG", "inG", "invGS", "irisGS", "subG"], NO_SIGMA),
    (&["bi", "PROP", "uPred"], "there is one logic: assertions are of type `iProp`"),
    (&["sumbool", "Decision", "EqDecision"], "the logic is classical: `if` tests any proposition"),
    (&["Proper"], "none is needed: `⊣⊢` and `↔` are equality"),
    (&["Ø", "ø"], "the empty set is `∅`, or `empty`"),
    (&["ℕ"], "write `nat`"),
    (&["ℤ", "int"], "write `Z`"),
];

/// Advice for a syntax error between the texts `before` and `rest`.
pub(crate) fn at_error(before: &str, rest: &str) -> Option<String> {
    let begins_sentence = before.is_empty() || before.ends_with('.') || before.ends_with("*)");
    let known = (begins_sentence.then(|| starting(BEGINNINGS, rest)).flatten())
        .or_else(|| between(JUNCTIONS, before, rest))
        .or_else(|| starting(SYMBOLS, rest));
    garbled(before, rest).or(known).map(str::to_owned).or_else(|| for_character(rest))
}

/// Advice for a syntax error in a quotation, whose text up to there is `before`.
pub(crate) fn in_quotation(before: &str, rest: &str) -> Option<String> {
    if !["ml{", "chan{"].iter().any(|start| before.starts_with(start)) {
        return None;
    }
    let binding = before.rsplit_once("let ").filter(|_| rest.starts_with("in"));
    let advice = match binding.map(|(_, binding)| binding) {
        Some(binding) if binding.starts_with("rec ") => Some("write `let f = rec f x -> … in`"),
        Some(binding) if binding.split_once('=').is_some_and(|(name, _)| name.ends_with(':')) => {
            Some("write `let x = … in`")
        }
        _ => between(PROGRAM_JUNCTIONS, before, rest),
    };
    advice.map(str::to_owned)
}

/// Advice for a `sentence` that runs to the end of the text.
pub(crate) fn for_unfinished(sentence: &str) -> Option<String> {
    let is_curly = CURLY_QUOTES.iter().any(|quote| sentence.contains(quote));
    let known = starting(BEGINNINGS, sentence).or(is_curly.then_some(QUOTES));
    known.map(str::to_owned).or_else(|| for_character(sentence))
}

/// Advice for something other than a name where a program binds one.
pub(crate) fn for_binder(expected: &str) -> Option<&'static str> {
    (expected == "binder").then_some(
        "only a name or `_` is bound here: write `let f = fun x -> … in`, or `fun _ -> …`",
    )
}

/// Advice for the notation `key`, which has no meaning of the type `ty`.
pub(crate) fn for_meaning(key: &str, ty: &str) -> Option<&'static str> {
    match key.strip_suffix(" }").and_then(|key| key.split_once("{ "))?.1 {
        hook::NAME => Some("a bare name is a variable of the program: splice in a term as `$x`"),
        _ => for_binder(ty),
    }
}

fn starting(table: &[(&[&str], &'static str)], rest: &str) -> Option<&'static str> {
    table.iter().find(|(starts, _)| starts.iter().any(|it| rest.starts_with(it))).map(|row| row.1)
}

fn between(
    table: &[(&[&str], &str, &'static str)],
    before: &str,
    rest: &str,
) -> Option<&'static str> {
    let fitting = table.iter().find(|(ends, start, _)| {
        rest.starts_with(start) && ends.iter().any(|end| before.ends_with(end))
    });
    fitting.map(|row| row.2)
}

/// Whether the symbol here has been read in the wrong encoding, and then saved.
fn garbled(before: &str, rest: &str) -> Option<&'static str> {
    let tail = &before[before.floor_char_boundary(before.len().saturating_sub(4))..];
    let near = [tail, &rest[..rest.floor_char_boundary(4)]].concat();
    GARBLED.iter().any(|start| near.contains(start)).then_some(
        "this is a garbled symbol: the script is UTF-8, but has been opened as Windows-1252",
    )
}

/// Advice for the first character of `rest`, if it cannot be seen or only looks like ASCII.
fn for_character(rest: &str) -> Option<String> {
    let first = rest.chars().next()?;
    let ascii = match first {
        '。' => '.',
        // The full-width forms, which an input method for Chinese or Japanese types.
        '！'..='～' => char::from_u32(u32::from(first) - 0xfee0)?,
        '\0'..='\u{1f}'
        | '\u{7f}'..='\u{9f}'
        | '\u{ad}'
        | '\u{200c}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{206f}'
        | '\u{fe00}'..='\u{fe0f}' => {
            return Some(format!(
                "U+{:04X} is an invisible character: delete it",
                u32::from(first)
            ));
        }
        _ => return None,
    };
    Some(format!("write the ASCII `{ascii}`"))
}

/// Advice for a name that means nothing.
pub(crate) fn for_name(name: &str) -> Option<String> {
    let habit = NAMES.iter().find(|(names, _)| names.contains(&name));
    habit.map(|(_, advice)| (*advice).to_owned()).or_else(|| {
        // Each Cyrillic or Greek letter, and then the Latin one that it looks like.
        let twins = "АAВBЕEКKМMНHОOРPСCТTХXаaеeоoрpсcуyхxіiΑAΒBΕEΖZΗHΙIΚKΜMΝNΟOΡPΤTΧXοo";
        let twins: Vec<char> = twins.chars().collect();
        let pair = name.chars().find_map(|c| twins.chunks(2).find(|pair| pair[0] == c))?;
        let is_mixed = name.chars().all(|c| c.is_ascii() || twins.contains(&c));
        let (code, latin) = (u32::from(pair[0]), pair[1]);
        is_mixed.then(|| format!("`{}` is U+{code:04X}, and not the Latin `{latin}`", pair[0]))
    })
}
