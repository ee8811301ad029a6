//! What checking has to say about a place in a script, as data.

use irisrs_kernel::archive::{Reader, Writer};
use irisrs_syntax::{Error, ErrorKind, Span};

/// An error, a use of an assumption, or the answer to a query such as `Check`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// What sort of thing it says.
    pub kind: Kind,
    /// Where it belongs.
    pub span: Span,
    /// What it says.
    pub message: String,
    /// The goal that a tactic failed on.
    pub goal: Option<String>,
    /// Whether that goal was shown to be false.
    pub note: Option<String>,
    /// A likely fix.
    pub hint: Option<String>,
}

/// The sorts of [`Diagnostic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The text does not parse.
    Syntax,
    /// A name or a module is unknown, or is taken.
    Name,
    /// A term is ill typed.
    Type,
    /// A definition breaks a side condition.
    Definition,
    /// A proof does not go through.
    Tactic,
    /// Something is accepted without proof.
    Admitted,
    /// A limit was reached, so that nothing is known.
    Limit,
    /// The answer to a query: nothing is wrong.
    Answer,
}

impl Kind {
    /// Its name in messages.
    pub fn name(self) -> &'static str {
        match self {
            Kind::Syntax => "syntax",
            Kind::Name => "name",
            Kind::Type => "type",
            Kind::Definition => "definition",
            Kind::Tactic => "tactic",
            Kind::Admitted => "admitted",
            Kind::Limit => "limit",
            Kind::Answer => "answer",
        }
    }

    /// Whether it means that a sentence was refused.
    pub fn is_error(self) -> bool {
        !matches!(self, Kind::Admitted | Kind::Answer)
    }
}

impl Diagnostic {
    /// A diagnostic with no goal and no hint.
    pub fn new(kind: Kind, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { kind, span, message: message.into(), goal: None, note: None, hint: None }
    }

    /// The same, with a likely fix.
    pub fn with_hint(self, hint: impl Into<String>) -> Diagnostic {
        Diagnostic { hint: Some(hint.into()), ..self }
    }

    /// Archives a diagnostic that is no error.
    pub(crate) fn write(&self, writer: &mut Writer) {
        writer.flag(self.kind == Kind::Answer);
        writer.number(self.span.start);
        writer.number(self.span.end);
        writer.string(&self.message);
        writer.list(self.hint.as_slice(), |writer, hint| writer.string(hint));
    }

    pub(crate) fn read(reader: &mut Reader) -> irisrs_kernel::Result<Diagnostic> {
        let kind = if reader.flag()? { Kind::Answer } else { Kind::Admitted };
        let span = Span::new(reader.number()?, reader.number()?);
        let message = reader.string()?.to_owned();
        let hint = reader.list(|reader| reader.string().map(str::to_owned))?.pop();
        Ok(Diagnostic { hint, ..Diagnostic::new(kind, span, message) })
    }
}

impl From<Error> for Diagnostic {
    fn from(error: Error) -> Diagnostic {
        let kind = match error.kind {
            ErrorKind::Syntax => Kind::Syntax,
            ErrorKind::Name => Kind::Name,
            ErrorKind::Type => Kind::Type,
            ErrorKind::Definition => Kind::Definition,
            ErrorKind::Tactic => Kind::Tactic,
            ErrorKind::Admitted => Kind::Admitted,
            ErrorKind::Limit => Kind::Limit,
        };
        Diagnostic { hint: error.hint, ..Diagnostic::new(kind, error.span, error.message) }
    }
}
