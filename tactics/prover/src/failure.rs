//! Why a tactic failed. Most failures are caught by a tactic that tries something else, so the
//! terms in a message are printed only if it reaches the user.

use irisrs_kernel::{Name, Term, Var};
use irisrs_syntax::{Error, ErrorKind, Scope, Span, print};

use crate::sequent::as_entailments;
use crate::{Context, Goal};

/// The result of anything that can make a tactic fail.
pub type Result<T> = std::result::Result<T, Failure>;

/// The goals that a tactic leaves.
pub type Outcome = Result<Vec<Goal>>;

/// Why a tactic has failed.
pub struct Failure(Box<Details>);

struct Details {
    cause: Cause,
    span: Option<Span>,
    hint: Option<String>,
    /// The innermost tactic that was running.
    tactic: Option<&'static str>,
    /// Where the terms of the message make sense.
    context: Option<Context>,
    /// Whether `try` and its like must pass it on.
    fatal: bool,
    /// How many of them must pass it on before one may catch it: the number after `fail`.
    level: u64,
    /// The user's tactics that were running, innermost first.
    calls: Vec<Name>,
}

enum Cause {
    /// A text with `{}` for each term.
    Tactic(String, Vec<Term>),
    Syntax(Error),
    Kernel(irisrs_kernel::Error),
}

impl Failure {
    fn of(cause: Cause, fatal: bool) -> Failure {
        let span = if let Cause::Syntax(error) = &cause { Some(error.span) } else { None };
        Failure(Box::new(Details {
            cause,
            span,
            hint: None,
            tactic: None,
            context: None,
            fatal,
            level: 0,
            calls: Vec::new(),
        }))
    }

    /// A failure whose message mentions no term.
    pub fn new(message: impl Into<String>) -> Failure {
        Failure::about(message, Vec::new())
    }

    /// A failure with `{}` in `message` for each of `terms`, which are resolved.
    pub fn about(message: impl Into<String>, terms: Vec<Term>) -> Failure {
        Failure::of(Cause::Tactic(message.into(), terms), false)
    }

    /// An error in the script itself, which no other choice of tactic can make right.
    pub fn fatal(error: Error) -> Failure {
        Failure::of(Cause::Syntax(error), true)
    }

    /// Whether no tactic may go on from it.
    pub fn is_fatal(&self) -> bool {
        self.0.fatal
    }

    /// The failure, if a tactic that tries something else may go on from it. If not, it is passed
    /// on as an error, one level lower.
    pub fn catch(self) -> Result<Failure> {
        match self.0.level.checked_sub(1) {
            Some(lower) => Err(self.at_level(lower)),
            None if self.is_fatal() => Err(self),
            None => Ok(self),
        }
    }

    /// Makes it pass through this many tactics that would catch it.
    pub fn at_level(mut self, level: u64) -> Failure {
        self.0.level = level;
        self
    }

    /// Says that it comes out of a call of the user's tactic `name`.
    pub fn in_call_of(mut self, name: Name) -> Failure {
        self.0.calls.push(name);
        self
    }

    /// Adds a likely fix.
    pub fn hint(mut self, hint: impl Into<String>) -> Failure {
        self.0.hint = Some(hint.into());
        self
    }

    /// Places the failure, unless something more precise already has.
    pub fn at(mut self, span: Span) -> Failure {
        self.0.span.get_or_insert(span);
        self
    }

    /// Forgets a place that is not in the script, so that the next one given counts.
    pub fn unplaced(mut self) -> Failure {
        self.0.span = None;
        self
    }

    /// Names the built-in tactic that has failed, unless one inside it has.
    pub fn within(mut self, tactic: &'static str) -> Failure {
        self.0.tactic.get_or_insert(tactic);
        self
    }

    /// Says where the terms of the message make sense, unless that has been said.
    pub fn in_context(mut self, context: &Context) -> Failure {
        self.0.context.get_or_insert_with(|| context.clone());
        self
    }

    /// Whether a term of the message has this variable.
    pub(crate) fn mentions(&self, var: Var) -> bool {
        let Cause::Tactic(_, terms) = &self.0.cause else { return false };
        let key = |var: Var| (var.name, var.index, var.meta);
        let mut parts = terms.iter().flat_map(|term| term.subterms(Term::has_vars));
        parts.any(|part| part.as_var().map(key) == Some(key(var)))
    }

    /// The error to show. One that has no place of its own is about all of `sentence`.
    pub fn into_error(self, scope: &Scope, sentence: Span) -> Error {
        let Details { cause, span, hint, tactic, context, calls, .. } = *self.0;
        let span = span.unwrap_or(sentence);
        let mut error = match cause {
            Cause::Syntax(error) => Error { span, ..error },
            Cause::Kernel(error) => Error::from_kernel(error, span, scope),
            Cause::Tactic(text, terms) => {
                let context = context.unwrap_or_default();
                let mut message = tactic.map(|name| format!("{name}: ")).unwrap_or_default();
                let mut pieces = text.splitn(terms.len() + 1, "{}");
                message.extend(pieces.next());
                for (&term, piece) in terms.iter().zip(pieces) {
                    let term = as_entailments(term, 0).unwrap_or(term);
                    message +=
                        &format!("`{}`{piece}", brief(&print(scope, &context, term, 10_000)));
                }
                Error::new(ErrorKind::Tactic, span, message)
            }
        };
        error.message += &chain(&calls);
        match hint {
            Some(hint) => error.with_hint(hint),
            None => error,
        }
    }
}

/// The most calls that a message names at each end of a chain.
const SHOWN_CALLS: usize = 4;

/// Says which of the user's tactics were running. One that calls itself is named once.
fn chain(calls: &[Name]) -> String {
    let mut names: Vec<String> = calls.iter().map(|name| format!("`{name}`")).collect();
    names.dedup();
    if names.len() > 2 * SHOWN_CALLS + 1 {
        names.splice(SHOWN_CALLS..names.len() - SHOWN_CALLS, ["…".to_owned()]);
    }
    if names.is_empty() { String::new() } else { format!(" (in {})", names.join(", called by ")) }
}

/// A term on one line, cut short if it is long.
fn brief(text: &str) -> String {
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    match line.char_indices().nth(300) {
        Some((cut, _)) => format!("{} …", &line[..cut]),
        None => line,
    }
}

impl From<irisrs_kernel::Error> for Failure {
    fn from(error: irisrs_kernel::Error) -> Failure {
        let fatal = error.is_limit();
        Failure::of(Cause::Kernel(error), fatal)
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let fatal = error.kind == ErrorKind::Limit;
        Failure::of(Cause::Syntax(error), fatal)
    }
}
