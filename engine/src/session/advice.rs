//! Hints for a refused sentence that take more than the place of the error: the whole sentence, the
//! goal, or the library. Those that need only the place are in the syntax and tactics crates.

use irisrs_kernel::Name;
use irisrs_syntax::{Ident, Locals};

use super::{Proving, Sentence, Session, Verb, keywords};
use crate::catalogue::Wanted;
use crate::diagnostic::{Diagnostic, Kind};
use crate::symbols::SYMBOLS;

/// The commands that stand inside no sentence, and often follow one that lacks its dot.
const FOLLOWERS: &[&str] =
    &["Proof", "Qed", "Defined", "Admitted", "Abort", "Lemma", "Theorem", "Definition"];

/// A sentence that has been refused.
struct Refused<'a> {
    session: &'a Session,
    sentence: &'a Sentence<'a>,
    error: &'a Diagnostic,
    /// The sentence up to the error, what the error marks, and the sentence from the error on.
    before: &'a str,
    marked: &'a str,
    rest: &'a str,
}

impl Session {
    /// A hint to take the place of that of `error`, with which `sentence` has been refused.
    pub(super) fn advice(&self, sentence: &Sentence, error: &Diagnostic) -> Option<String> {
        let (source, span) = (sentence.source, sentence.span);
        let refused = Refused {
            session: self,
            sentence,
            error,
            before: source.get(span.start..error.span.start)?,
            marked: source.get(error.span.start..error.span.end)?,
            rest: source.get(error.span.start..span.end)?,
        };
        match error.kind {
            Kind::Syntax => (refused.escape().or_else(|| refused.quotation()))
                .or_else(|| refused.show())
                .or_else(|| error.hint.is_none().then(|| refused.syntax()).flatten()),
            Kind::Name => refused.missing_dot().or_else(|| refused.name()),
            Kind::Type => refused.missing_dot(),
            Kind::Tactic => refused.miscased().or_else(|| refused.unspliced()),
            _ => None,
        }
    }

    /// Whether `name` is that of a hypothesis of the proof mode, and of nothing pure.
    pub(crate) fn is_assertion(&self, name: &str) -> bool {
        self.local_names().iter().any(|local| local == name)
            && self.proving.as_ref().is_some_and(|Proving { proof, .. }| {
                let name = Name::new(name);
                proof.hypothesis(name).or_else(|| proof.locals().term(name)).is_none()
            })
    }

    pub(crate) fn is_tactic(&self, word: &str) -> bool {
        irisrs_tactics::tactic_names().iter().any(|(name, _)| *name == word)
            || self.world.hints.user_tactics().contains(&word)
    }
}

impl Refused<'_> {
    fn syntax(&self) -> Option<String> {
        let mut symbol = self.rest.split(char::is_whitespace).next()?.to_owned();
        // Where `|->` is unknown, it is read as `|-` and `>`.
        if self.before.ends_with("|-") {
            symbol = symbol.replacen('>', "↦", 1);
        }
        let import = || self.session.how_to_import(Wanted::Symbol(&symbol), &symbol);
        let import = (!symbol.is_ascii()).then(import).flatten();
        import.or_else(|| self.missing_dot()).or_else(|| self.quotes())
    }

    fn name(&self) -> Option<String> {
        let name = self.marked;
        if !["unknown", "no tactic"].iter().any(|start| self.error.message.starts_with(start)) {
            return None;
        }
        if self.session.is_assertion(name) {
            return Some(format!(
                "\"{name}\" is a hypothesis of the proof mode: give it in quotes to a tactic such \
                 as `iDestruct` or `iApply`"
            ));
        }
        self.miscased().or_else(|| {
            let import = self.session.how_to_import(Wanted::Name(name), name)?;
            Some(self.error.hint.iter().fold(import, |import, hint| format!("{import}\n{hint}")))
        })
    }

    /// `ml{` that is not imported, or `ml {`.
    fn quotation(&self) -> Option<String> {
        let name = self.before.trim_end().rsplit(|c: char| !c.is_alphanumeric()).next()?;
        if !self.rest.starts_with('{') || !["ml", "chan"].contains(&name) {
            return None;
        }
        let opening = format!("{name}{{");
        let import = self.session.hint_for_library(Wanted::Name(name), &format!("{opening} … }}"));
        import.or_else(|| {
            (!self.before.ends_with(name)).then(|| format!("write `{opening}`, with no blank"))
        })
    }

    /// A backslash and a name, which only an editor turns into a symbol.
    fn escape(&self) -> Option<String> {
        let name = self.rest.strip_prefix('\\')?.split(|c: char| !c.is_alphabetic()).next()?;
        let (_, symbol) = SYMBOLS.iter().find(|(known, _)| *known == name)?;
        Some(format!("write `{symbol}`; it is an editor that completes `\\{name}` to that"))
    }

    fn show(&self) -> Option<String> {
        (self.sentence.keyword == "Show").then(|| "write `Show.`, which prints all goals".into())
    }

    /// The arguments of a tactic of the proof mode, not quoted as they must be.
    fn quotes(&self) -> Option<String> {
        let mut letters = self.sentence.keyword.chars();
        if letters.next() != Some('i') || !letters.next().is_some_and(char::is_uppercase) {
            return None;
        }
        let in_string = self.before.matches('"').count() % 2 == 1;
        let advice = match self.rest.chars().next()? {
            '“' | '”' => "strings take straight quotes: `\"`",
            ',' if in_string => {
                "names are set apart by blanks, as in `\"H1 H2\"` and `\"[H1 H2]\"`"
            }
            _ if in_string || !self.error.message.starts_with("expected the end") => return None,
            _ => {
                "hypotheses and patterns stand in one pair of double quotes, as in `\"H1 [H2 H3]\"`"
            }
        };
        Some(advice.into())
    }

    /// The sentence runs on into the next.
    fn missing_dot(&self) -> Option<String> {
        let begins = |word: &str| FOLLOWERS.contains(&word) || self.session.is_tactic(word);
        let glued = self.rest.split(|c: char| !c.is_alphanumeric() && !"_.".contains(c)).next()?;
        if let Some(next) = glued.split('.').nth(1).filter(|next| begins(next)) {
            return Some(format!(
                "a `.` ends a sentence only if a blank follows: write `. {next}`"
            ));
        }
        let is_new_line = self.before.trim_end_matches([' ', '\t']).ends_with('\n');
        let is_tactic = self.session.in_proof()
            && !self.before.is_empty()
            && (self.error.hint.is_none() || is_new_line)
            && self.session.is_tactic(self.marked);
        let follower = || {
            let mut words = self.words().skip(1).map(|word| word.name.as_str());
            words.find(|word| FOLLOWERS.contains(word) && !self.session.knows(word))
        };
        let next = is_tactic.then_some(self.marked).or_else(follower)?;
        Some(format!("end the sentence before `{next}` with `.`"))
    }

    /// The words of the sentence, outside its strings and comments.
    fn words(&self) -> impl Iterator<Item = Ident> {
        let mut parser = self.sentence.parser(self.session.scope());
        std::iter::from_fn(move || {
            loop {
                let next = parser.rest().chars().next()?;
                if let Some(word) = parser.peek_word() {
                    parser.reset(word.span.end);
                    return Some(word);
                } else if next != '"' || parser.string().is_err() {
                    parser.reset(parser.pos() + next.len_utf8());
                }
            }
        })
    }

    /// `qed`, which is read as a tactic.
    fn miscased(&self) -> Option<String> {
        let word = self.sentence.keyword;
        let command = keywords().find(|command| command.eq_ignore_ascii_case(word))?;
        (self.sentence.verb == Verb::Other && !self.session.is_tactic(word))
            .then(|| format!("did you mean `{command}`?"))
    }

    /// A program is stuck at a variable, which has the name of a term of the logic.
    fn unspliced(&self) -> Option<String> {
        let (_, redex) = self.error.message.split_once("redex is `")?;
        let name = redex.split_once("{ ")?.1.split_once(" }`")?.0;
        let is_local = || self.session.local_names().iter().any(|local| local == name);
        (self.session.scope().constant(name).is_some() || is_local()).then(|| {
            format!("nothing in the program binds `{name}`: splice in the logic's as `${name}`")
        })
    }
}
