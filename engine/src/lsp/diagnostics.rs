//! The diagnostics of a document, in the form of the protocol.

use std::slice;
use std::sync::Arc;

use irisrs_syntax::Span;
use lsp_types::{DiagnosticRelatedInformation, DiagnosticSeverity, Location, NumberOrString};

use super::buffer::Buffer;
use super::text::Text;
use crate::diagnostic::{Diagnostic, Kind};
use crate::header::{Request, requests};
use crate::module::Module;

/// What is wrong with the imports, and then what is known of the text.
pub(super) fn diagnostics(buffer: &Buffer) -> Vec<lsp_types::Diagnostic> {
    let own = buffer.document.diagnostics();
    let own = own.iter().map(|diagnostic| shown(&buffer.text, diagnostic));
    broken_imports(buffer).into_iter().chain(own).collect()
}

pub(super) fn shown(text: &Text, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let Diagnostic { kind, span, message, goal, note, hint } = diagnostic;
    let mut message = message.clone();
    for (label, text) in [("help: ", hint), ("note: ", note), ("goal:\n", goal)] {
        message.extend(text.iter().map(|text| format!("\n{label}{text}")));
    }
    let severity = match kind {
        Kind::Answer if diagnostic.is_warning() => DiagnosticSeverity::WARNING,
        Kind::Answer => DiagnosticSeverity::INFORMATION,
        Kind::Admitted => DiagnosticSeverity::WARNING,
        _ => DiagnosticSeverity::ERROR,
    };
    lsp_types::Diagnostic {
        range: text.range(*span),
        severity: Some(severity),
        code: Some(NumberOrString::String(diagnostic.reported_kind().name().into())),
        source: Some("irisrs".into()),
        message,
        ..Default::default()
    }
}

/// The error of a manifest, or else one at the name of each required module that has an error or
/// imports one that has.
pub(super) fn broken_imports(buffer: &Buffer) -> Vec<lsp_types::Diagnostic> {
    if let Some(manifest) = buffer.imported.files.iter().find(|file| file.is_manifest()) {
        return first_error(buffer, &manifest.module, Span::default()).into_iter().collect();
    }
    let imports = buffer.document.imports();
    if imports.are_sound() {
        return Vec::new();
    }
    // No sentence asks for the prelude, and every other module has its errors too.
    if let Some(Ok(prelude)) = &imports.prelude
        && !prelude.sound
    {
        return first_error(buffer, prelude, Span::default()).into_iter().collect();
    }
    let broken = |request: Request| {
        first_error(buffer, imports.of(&request)?.as_ref().ok()?, request.ident.span)
    };
    requests(buffer.text.as_str()).into_iter().filter_map(broken).collect()
}

/// The first error in `module` or in what it imports, as an error at `span`.
fn first_error(buffer: &Buffer, module: &Arc<Module>, span: Span) -> Option<lsp_types::Diagnostic> {
    let unsound = Module::closure(slice::from_ref(module), |module| module.sound);
    let (culprit, error) = unsound.into_iter().find_map(|module| {
        Some((module, module.diagnostics().iter().find(|said| said.kind.is_error())?))
    })?;
    let file = buffer.imported.files.iter().find(|file| Arc::ptr_eq(&file.module, culprit))?;
    let (name, line) = (file.source.name(), file.source.position(error.span.start).0);
    let what = if file.is_manifest() { "a manifest" } else { "an import" };
    let message = format!("{what} has an error, at {name}:{line}: {}", error.message);
    let mut shown = shown(&buffer.text, &Diagnostic::new(error.kind, span, message));
    let uri = file.path.as_ref().and_then(|path| buffer.uri_of(path));
    if let Some(uri) = uri.filter(|_| buffer.abilities.related_information) {
        let location = Location::new(uri, Text::new(file.source.text()).range(error.span));
        let message = error.message.clone();
        shown.related_information = Some(vec![DiagnosticRelatedInformation { location, message }]);
    }
    Some(shown)
}
