//! Why a tactic failed. Most failures are caught by a tactic that tries something else, so the
//! terms in a message are printed only if it reaches the user.

use irisrs_kernel::Term;
use irisrs_syntax::{Error, ErrorKind, Scope, Span, print};

use super::{Context, Goal};

/// The result of anything that can make a tactic fail.
pub(crate) type Result<T> = std::result::Result<T, Failure>;

/// The goals that a tactic leaves.
pub(crate) type Outcome = Result<Vec<Goal>>;

pub(crate) struct Failure(Box<Details>);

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
        Failure(Box::new(Details { cause, span, hint: None, tactic: None, context: None, fatal }))
    }

    /// A failure whose message mentions no term.
    pub(crate) fn new(message: impl Into<String>) -> Failure {
        Failure::about(message, Vec::new())
    }

    pub(super) fn about(message: impl Into<String>, terms: Vec<Term>) -> Failure {
        Failure::of(Cause::Tactic(message.into(), terms), false)
    }

    /// An error in the script itself, which no other choice of tactic can make right.
    pub(crate) fn fatal(error: Error) -> Failure {
        Failure::of(Cause::Syntax(error), true)
    }

    pub(crate) fn is_fatal(&self) -> bool {
        self.0.fatal
    }

    pub(crate) fn hint(mut self, hint: impl Into<String>) -> Failure {
        self.0.hint = Some(hint.into());
        self
    }

    /// Places the failure, unless something more precise already has.
    pub(crate) fn at(mut self, span: Span) -> Failure {
        self.0.span.get_or_insert(span);
        self
    }

    /// Forgets a place that is not in the script, so that the next one given counts.
    pub(crate) fn unplaced(mut self) -> Failure {
        self.0.span = None;
        self
    }

    pub(crate) fn within(mut self, tactic: &'static str) -> Failure {
        self.0.tactic.get_or_insert(tactic);
        self
    }

    pub(crate) fn in_context(mut self, context: &Context) -> Failure {
        self.0.context.get_or_insert_with(|| context.clone());
        self
    }

    pub(crate) fn into_error(self, scope: &Scope, sentence: Span) -> Error {
        let Details { cause, span, hint, tactic, context, .. } = *self.0;
        let span = span.unwrap_or(sentence);
        let error = match cause {
            Cause::Syntax(error) => Error { span, ..error },
            Cause::Kernel(error) => Error::from_kernel(error, span, scope),
            Cause::Tactic(text, terms) => {
                let context = context.unwrap_or_default();
                let mut message = tactic.map(|name| format!("{name}: ")).unwrap_or_default();
                let mut pieces = text.splitn(terms.len() + 1, "{}");
                message.extend(pieces.next());
                for (&term, piece) in terms.iter().zip(pieces) {
                    message +=
                        &format!("`{}`{piece}", brief(&print(scope, &context, term, 10_000)));
                }
                Error::new(ErrorKind::Tactic, span, message)
            }
        };
        match hint {
            Some(hint) => error.with_hint(hint),
            None => error,
        }
    }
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
