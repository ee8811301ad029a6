//! What checking has to say about a place in a script, as data.

use irisrs_kernel::archive::{Reader, Writer};
pub use irisrs_syntax::ErrorKind as Kind;
use irisrs_syntax::{Error, Span};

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

impl Diagnostic {
    /// A diagnostic with no goal and no hint.
    pub fn new(kind: Kind, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { kind, span, message: message.into(), goal: None, note: None, hint: None }
    }

    /// The same, with a likely fix.
    pub fn with_hint(self, hint: impl Into<String>) -> Diagnostic {
        Diagnostic { hint: Some(hint.into()), ..self }
    }

    /// A remark that fails nothing. It is an answer that nobody asked for, and has a hint.
    pub(crate) fn warning(remark: Error) -> Diagnostic {
        Diagnostic::new(Kind::Answer, remark.span, remark.message)
            .with_hint(remark.hint.unwrap_or_default())
    }

    pub(crate) fn is_warning(&self) -> bool {
        self.kind == Kind::Answer && self.hint.is_some()
    }

    /// The kind that it is reported with. Every warning is about a name.
    pub(crate) fn reported_kind(&self) -> Kind {
        if self.is_warning() { Kind::Name } else { self.kind }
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
        Diagnostic { hint: error.hint, ..Diagnostic::new(error.kind, error.span, error.message) }
    }
}
