//! What to write in place of a look-alike, or of a habit from Coq.

const PROGRAMS: &str = "a program is a quotation, as in `ml{ fun x -> !$l + 1 }`, where `$l` is a \
                        term of the logic";
const NO_SIGMA: &str = "there is no `Σ`: assertions are of type `iProp`, and need no context";

/// How the text may go on where it does not parse, and the advice for that. The first fit counts.
const SYMBOLS: &[(&[&str], &str)] = &[
    (&["“", "”", "„", "«", "»", "‘"], "strings take straight quotes: `\"`"),
    (&["’", "′", "´"], "a prime is the ASCII `'`, and strings take straight quotes: `\"`"),
    (&["@"], "type arguments are always implicit: leave out `@` and the types"),
    (&["−", "–", "—", "‐", "‑"], "write the ASCII minus sign `-`"),
    (&["∗"], "`∗` stands between two assertions"),
    (&["⋆", "★", "✱", "＊", "⁎", "⊗"], "the separating conjunction is `∗`, or `**`"),
    (&["⊸"], "the wand is `-∗`, or `-*`"),
    (&["⊳", "▹", "▶"], "the later modality is `▷`, or `|>`"),
    (&["◻", "☐", "■", "<pers>"], "the box is `□`, or `<#>`; `<affine> □ P` can also be dropped"),
    (&["◊", "⋄", "♢"], "the except-0 modality is `◇`"),
    (&["⌈", "⌉", "┌", "┐"], "a pure assertion is `⌜φ⌝`, or `[! φ !]`"),
    (&["⇒", "⟶", "⟹"], "implication is `→`, or `->`; a case or function takes `=>`"),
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
    (&["}▷=>"], "write `|={E}=> ▷ |={E}=> P`"),
    (&["#"], "a value needs no `#`: write `ml{ 1 }` or `ml{ $l }`, and a fraction as `l ↦{q} v`"),
    (&["//", "--", "/*"], "a comment is `(* … *)`"),
    (&["Qed", "Proof", "Lemma", "Definition"], "end the sentence before it with `.`"),
];

/// How the text may end before that place and go on after it, and the advice for that.
const JUNCTIONS: &[(&[&str], &str, &str)] = &[
    (&["λ", "let", "rec", "if", "match"], ":", PROGRAMS),
    (&["WP"], "!", PROGRAMS),
    (&["{{"], "{", "a Hoare triple is `{{ P }} e {{ v, Q }}`"),
    (&["∃", "exists"], "!", "write `∃ x, φ x ∧ ∀ y, φ y → y = x`"),
    (&["▷"], "^", "write `▷` that many times"),
    (&["="], "=", "equality is `=`; the test on numbers is `=?`"),
];

const NAMES: &[(&[&str], &str)] = &[
    (&["Σ", "gFunctors", "heapGS", "heapG", "inG", "invGS", "irisGS", "subG"], NO_SIGMA),
    (&["bi", "PROP", "uPred"], "there is one logic: assertions are of type `iProp`"),
    (&["sumbool", "Decision", "EqDecision"], "the logic is classical: `if` tests any proposition"),
    (&["Proper"], "none is needed: `⊣⊢` and `↔` are equality"),
    (&["Ø", "ø"], "the empty set is `∅`, or `empty`"),
];

/// Advice for a syntax error between the texts `before` and `rest`.
pub(crate) fn at_error(before: &str, rest: &str) -> Option<String> {
    let junction = JUNCTIONS.iter().find(|(ends, start, _)| {
        rest.starts_with(start) && ends.iter().any(|end| before.ends_with(end))
    });
    let symbol = || SYMBOLS.iter().find(|(starts, _)| starts.iter().any(|it| rest.starts_with(it)));
    let known = junction.map(|row| row.2).or_else(|| symbol().map(|row| row.1));
    known.map(str::to_owned).or_else(|| {
        // The full-width forms of ASCII, which an input method for Chinese or Japanese types.
        let ascii = match rest.chars().next()? {
            '。' => '.',
            wide @ '！'..='～' => char::from_u32(u32::from(wide) - 0xfee0)?,
            _ => return None,
        };
        Some(format!("write the ASCII `{ascii}`"))
    })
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
