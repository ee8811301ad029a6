//! The commands that extend a scope without a proof: each is read, inferred and put to the kernel.

mod class;
mod context;
mod datatype;
mod definition;
mod induction;
mod notation;
mod predicate;
mod recursion;
mod shape;

pub use recursion::matched_argument;

use irisrs_kernel::{Name, Theorem};

use crate::grammar::TOP;
use crate::{Binder, Declaration, Error, ErrorKind, Expr, Ident, Parser, Result, Scope, Span};

pub use class::{Class, class};
pub use definition::{Guarded, guarded};

/// The first words of the commands that [`declaration`] reads.
pub const DECLARATION_KEYWORDS: &[&str] = &[
    "Arguments",
    "Canonical",
    "Close",
    "Coercion",
    "Context",
    "Definition",
    "Fixpoint",
    "Hypotheses",
    "Hypothesis",
    "Implicit",
    "Inductive",
    "Infix",
    "Let",
    "Notation",
    "Open",
    "Quotation",
    "Record",
    "Reserved",
    "Structure",
    "Subtype",
    "Variable",
    "Variables",
    "Variant",
];

/// Reads the rest of the sentence if it begins with one of the [`DECLARATION_KEYWORDS`], and
/// gives what it declares in the module `prefix`. Any other sentence is left unread.
pub fn declaration(parser: &mut Parser, prefix: &str) -> Result<Option<Vec<Declaration>>> {
    let Some(keyword) = DECLARATION_KEYWORDS.iter().find(|keyword| parser.eat(keyword)) else {
        return Ok(None);
    };
    let command = Command::new(parser, prefix);
    let declarations = match *keyword {
        "Definition" | "Let" => command.definition(parser),
        "Fixpoint" => command.fixpoint(parser),
        "Inductive" | "Variant" => command.inductive(parser),
        "Record" | "Structure" => command.record(parser),
        "Subtype" => command.subtype(parser),
        "Notation" => command.notation(parser),
        "Infix" => command.infix(parser),
        "Reserved" => command.reserved(parser),
        "Quotation" => command.quotation(parser),
        "Canonical" => command.canonical(parser),
        "Coercion" => command.coercion(parser),
        "Implicit" => command.implicit_types(parser),
        "Open" | "Close" => command.notation_scope(parser, *keyword == "Open"),
        "Arguments" => command.arguments(parser),
        _ => command.context(parser),
    }?;
    parser.finish()?;
    Ok(Some(declarations))
}

/// Where a command stands.
struct Command<'a> {
    scope: &'a Scope,
    prefix: &'a str,
    /// All that follows its keyword.
    span: Span,
}

/// `name binders : type`, where the type may be missing.
#[derive(Clone)]
struct Header {
    name: Ident,
    binders: Vec<Binder>,
    ty: Option<Expr>,
}

impl Header {
    fn parse(parser: &mut Parser) -> Result<Header> {
        let (name, binders) = (parser.new_name()?, parser.binders()?);
        Ok(Header { name, binders, ty: annotation(parser)? })
    }
}

/// Reads `: type`, if it comes next.
fn annotation(parser: &mut Parser) -> Result<Option<Expr>> {
    parser.eat(":").then(|| parser.expr(TOP)).transpose()
}

impl<'a> Command<'a> {
    fn new(parser: &Parser<'a>, prefix: &'a str) -> Self {
        let span = Span::new(parser.pos(), parser.pos() + parser.rest().trim_end().len());
        Command { scope: parser.scope(), prefix, span }
    }

    fn qualified(&self, ident: Ident) -> Name {
        crate::qualified(self.prefix, ident.name.as_str())
    }

    /// Refuses names that repeat each other, or one that this module has declared.
    fn claim(&self, idents: impl IntoIterator<Item = Ident>) -> Result<()> {
        let mut seen = hashbrown::HashSet::new();
        for ident in idents {
            if !seen.insert(ident.name) || self.scope.is_taken(self.qualified(ident)) {
                let message = format!("`{}` is already declared", ident.name);
                return Err(Error::new(ErrorKind::Name, ident.span, message));
            }
        }
        Ok(())
    }

    fn kernel<T>(&self, result: irisrs_kernel::Result<T>) -> Result<T> {
        result.map_err(|refusal| Error::from_kernel(refusal, self.span, self.scope))
    }

    /// Declares `ident` as a second name for `body`, if that is the name of a theorem.
    fn synonym(&self, ident: Ident, body: &Expr) -> Option<Result<Vec<Declaration>>> {
        let original = body.as_ident()?.name.as_str();
        let is_other = self.scope.names_term(original) || self.scope.types.get(original).is_some();
        let fact = self.scope.fact(original).filter(|_| !is_other)?;
        let theorem = Theorem::clone(&fact.theorem);
        let declared =
            self.scope.generalise_fact(self.qualified(ident), theorem, fact.implicit.clone());
        Some(self.claim([ident]).and_then(|()| self.kernel(declared)))
    }

    /// Declares `theorem` under the name of `subject` with `suffix` after it.
    fn derived(
        &self,
        subject: Name,
        suffix: &str,
        theorem: irisrs_kernel::Result<Theorem>,
    ) -> Result<Vec<Declaration>> {
        let name = Name::new(&format!("{subject}_{suffix}"));
        self.kernel(
            theorem.and_then(|theorem| self.scope.generalise_fact(name, theorem, Vec::new())),
        )
    }
}

fn refusal(span: Span, message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Definition, span, message)
}
