//! Changes a script by whole tokens, groups and sentences, so that much of it still makes sense.

use std::ops::Range;

use irisrs_model::Random;
use irisrs_syntax::sentences;

const NUMBERS: &[&str] =
    &["0", "1", "2", "(-1)", "64", "4294967296", "18446744073709551615", "18446744073709551616"];
const TERMS: &[&str] = &["_", "False", "True", "emp", "[]", "()", "\"\"", "(λ x, x)", "?x", "∅"];
const TACTICALS: &[&str] = &["try", "repeat", "all:", "2:", "do 2", "progress", "Fail", "by"];
const ABSURD: &[&str] = &["Goal False.", "Goal ⊢ False.", "Goal 0 = 1.", "Goal True ⊢ emp."];

/// The parts of some scripts, to put in the place of others.
pub struct Mutator {
    tokens: Vec<String>,
    groups: Vec<String>,
    sentences: Vec<String>,
}

impl Mutator {
    pub fn new<'a>(texts: impl Iterator<Item = &'a str> + Clone) -> Mutator {
        let all = |parts: fn(&str) -> Vec<Range<usize>>| {
            let of = |text: &'a str| parts(text).into_iter().map(|part| text[part].to_owned());
            let mut all: Vec<String> = texts.clone().flat_map(of).collect();
            all.sort();
            all.dedup();
            all
        };
        Mutator { tokens: all(tokens), groups: all(groups), sentences: all(sentence_ranges) }
    }

    /// `text` after a few changes.
    pub fn mutate(&self, text: &str, random: &mut Random) -> String {
        let mut text = text.to_owned();
        for _ in 0..=random.below(3) {
            if let Some((range, new)) = self.change(&text, random) {
                text.replace_range(range, &new);
            }
        }
        text
    }

    fn change(&self, text: &str, random: &mut Random) -> Option<(Range<usize>, String)> {
        let (mut parts, foreign) = match random.below(5) {
            0 | 1 => (tokens(text), &self.tokens),
            2 => (groups(text), &self.groups),
            _ => return self.change_sentence(text, random),
        };
        // A change to the statement mostly leaves nothing to run.
        let statement = sentence_ranges(text).first().map_or(0, |first| first.end);
        let own = parts.clone();
        if parts.last()?.start > statement && !random.one_in(3) {
            parts.retain(|part| part.start > statement);
        }
        let range = random.pick(&parts).clone();
        let old = &text[range.clone()];
        let own: Vec<&str> = own.into_iter().map(|part| &text[part]).collect();
        let new = match random.below(12) {
            0 => String::new(),
            1 => format!("{old} {old}"),
            2 => format!("{old} {}", random.pick(&own)),
            3 => format!("{} {old}", random.pick(foreign)),
            4 => (*random.pick(TERMS)).to_owned(),
            5 => random.pick(&self.groups).clone(),
            6..=8 if old.starts_with(char::is_numeric) => (*random.pick(NUMBERS)).to_owned(),
            6..=8 => like(old, &own, random),
            _ => like(old, foreign, random),
        };
        Some((range, new))
    }

    fn change_sentence(&self, text: &str, random: &mut Random) -> Option<(Range<usize>, String)> {
        let own = sentence_ranges(text);
        let (first, range) = (own.first()?.clone(), random.pick(&own).clone());
        let (old, other) = (&text[range.clone()], &text[random.pick(&own).clone()]);
        let foreign = random.pick(&self.sentences);
        let new = match random.below(12) {
            0 => String::new(),
            1 => format!("{old} {other}"),
            2 => format!("{}; {other}", old.trim_end_matches('.')),
            3 => format!("{} {old}", random.pick(TACTICALS)),
            4 if random.one_in(2) => return Some((first, (*random.pick(ABSURD)).to_owned())),
            4 | 5 => like(old, &self.sentences, random),
            // Another tactic, on the same arguments.
            6 | 7 => format!("{} {}", foreign.split([' ', '.']).next()?, old.split_once(' ')?.1),
            8 => format!("{old} {}.", foreign.split([' ', '.']).next()?),
            _ => format!("{old} {foreign}"),
        };
        Some((range, new))
    }
}

/// `text` in one of the ways in which an editor may save it.
pub fn save(text: &str, random: &mut Random) -> Vec<u8> {
    let text = text.replace('\n', ["\n", "\n", "\r\n", "\r"][random.below(4)]);
    let marked = format!("{}{text}", random.pick(&["", "\u{feff}"]));
    match random.below(8) {
        0 => marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        1 => marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        _ => marked.into_bytes(),
    }
}

/// One of `parts`, and if a few tries find one, of the same sort as `old`.
fn like(old: &str, parts: &[impl AsRef<str>], random: &mut Random) -> String {
    let sort = |part: &str| part.chars().next().map(|c| (c.is_lowercase(), c.is_uppercase()));
    let fits = |new: &&str| *new != old && sort(new) == sort(old);
    let fitting = (0..20).map(|_| random.pick(parts).as_ref()).find(fits);
    fitting.unwrap_or_else(|| random.pick(parts).as_ref()).to_owned()
}

/// Words, brackets, quotes and runs of other symbols, also inside strings.
fn tokens(text: &str) -> Vec<Range<usize>> {
    let in_word = |c: char| c.is_alphanumeric() || "_'".contains(c);
    let is_single = |c: char| "()[]{}\".,".contains(c);
    let (mut tokens, mut last) = (Vec::<Range<usize>>::new(), ' ');
    for (at, c) in text.char_indices() {
        let goes_on = !last.is_whitespace() && !is_single(last) && in_word(last) == in_word(c);
        match tokens.last_mut() {
            _ if c.is_whitespace() => {}
            Some(token) if goes_on && !is_single(c) => token.end = at + c.len_utf8(),
            _ => tokens.push(at..at + c.len_utf8()),
        }
        last = c;
    }
    tokens
}

/// All that stands in brackets or quotes, with them.
fn groups(text: &str) -> Vec<Range<usize>> {
    let (mut groups, mut open, mut quote) = (Vec::new(), Vec::new(), None);
    for (at, c) in text.char_indices() {
        match (c, quote) {
            ('(' | '[' | '{', _) => open.push(at),
            (')' | ']' | '}', _) => groups.extend(open.pop().map(|start| start..at + 1)),
            ('"', None) => quote = Some(at),
            ('"', Some(_)) => groups.extend(quote.take().map(|start| start..at + 1)),
            _ => {}
        }
    }
    groups
}

fn sentence_ranges(text: &str) -> Vec<Range<usize>> {
    sentences(text).flatten().map(|span| span.start..span.end).collect()
}
