//! Located errors, as every layer above the kernel reports them.

/// The result of anything that reads a script.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// A range of bytes in a file.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: usize,
    /// The offset after the last byte.
    pub end: usize,
}

impl Span {
    /// The bytes from `start` up to `end`.
    pub fn new(start: usize, end: usize) -> Span {
        Span { start, end }
    }

    /// The least span that covers both.
    pub fn to(self, other: Span) -> Span {
        Span::new(self.start.min(other.start), self.end.max(other.end))
    }
}

/// What sort of thing a message about a script says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ErrorKind {
    /// The text does not parse.
    Syntax,
    /// A name means nothing, or is taken.
    Name,
    /// A term is ill typed.
    Type,
    /// A declaration is refused.
    Definition,
    /// A proof does not go through.
    Tactic,
    /// Something is assumed without proof.
    Admitted,
    /// A limit was reached, so nothing is known to be wrong.
    Limit,
    /// The answer to a query: nothing is wrong. No [`Error`] has this kind.
    Answer,
}

impl ErrorKind {
    /// The name that diagnostics give it.
    pub fn name(self) -> &'static str {
        match self {
            ErrorKind::Syntax => "syntax",
            ErrorKind::Name => "name",
            ErrorKind::Type => "type",
            ErrorKind::Definition => "definition",
            ErrorKind::Tactic => "tactic",
            ErrorKind::Admitted => "admitted",
            ErrorKind::Limit => "limit",
            ErrorKind::Answer => "answer",
        }
    }

    /// The same as [`ErrorKind::name`].
    pub fn as_str(self) -> &'static str {
        self.name()
    }

    /// Whether it means that a sentence was refused.
    pub fn is_error(self) -> bool {
        !matches!(self, ErrorKind::Admitted | ErrorKind::Answer)
    }
}

/// Something wrong at a place in a script.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    /// What sort of thing went wrong.
    pub kind: ErrorKind,
    /// Where.
    pub span: Span,
    /// What, in a sentence without a capital or a full stop.
    pub message: String,
    /// A likely fix.
    pub hint: Option<String>,
}

pub(crate) const SMALL_HINT: &str =
    "ghost state needs a type that cannot mention `iProp`; declare a variable as `{A : Small}`";

impl Error {
    /// An error without a hint.
    pub fn new(kind: ErrorKind, span: Span, message: impl Into<String>) -> Error {
        Error { kind, span, message: message.into(), hint: None }
    }

    /// The same error, with a likely fix.
    pub fn with_hint(self, hint: impl Into<String>) -> Error {
        Error { hint: Some(hint.into()), ..self }
    }

    /// The error that `name` is no known `what`, pointing to `suggestion` if there is one.
    pub fn unknown(what: &str, name: &str, span: Span, suggestion: Option<&str>) -> Error {
        let guess = || suggestion.map(|other| format!("did you mean `{other}`?"));
        let hint = crate::advice::for_name(name).or_else(guess);
        Error { hint, ..Error::new(ErrorKind::Name, span, format!("unknown {what} `{name}`")) }
    }
}
