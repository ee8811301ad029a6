//! What holds of any input. Each property gives the fault, or else whether the input has come far
//! enough to put it to the test.

use std::sync::LazyLock;

use irisrs::script::{Header, check};
use irisrs::{Diagnostic, Imports, Kind, Session, Source, audit::Trust, decode};
use irisrs_kernel::{Name, Term, Type, TypeVar, Var, budget};
use irisrs_syntax::{Locals, Parser, Scope, Span, TypeMetas};
use irisrs_syntax::{elaborate, elaborate_closed, print_faithful, sentences};

/// Statements that no proof may arrive at. They are read where no script has redefined a name.
static ABSURD: LazyLock<[Term; 5]> = LazyLock::new(|| {
    let session = Session::new(Name::new("Top"), None);
    let linear = ["entails emp (bi_pure False)", "entails (bi_pure True) emp"];
    let read = |text| Free { vars: Vec::new(), types: Vec::new() }.read(session.scope(), text);
    ["False", "0 = 1", "∀ P : Prop, P", linear[0], linear[1]].map(|text| read(text).unwrap())
});

/// The work that reading and printing one statement may take.
const STEPS: u64 = 1_000_000;

/// Any bytes are refused or decoded, the sentences lie in order, and checking gives located errors.
pub fn file(bytes: &[u8]) -> Result<bool, String> {
    let Ok(text) = decode(bytes) else { return Ok(false) };
    if decode(format!("\u{feff}{text}").as_bytes()).as_ref() != Ok(&text) {
        return Err("decoding the decoded text changes it".into());
    }
    let (source, mut reached) = (Source::new("", &text), 0);
    for span in sentences(&text).flatten() {
        if span.start < reached || text.get(span.start..span.end).is_none_or(str::is_empty) {
            return Err(format!("a sentence is at {span:?}, after one that ends at {reached}"));
        }
        reached = span.end;
    }
    Header::of(&text);
    for diagnostic in check(Name::new("Top"), &text, &Imports::default(), &mut |_| {}).diagnostics()
    {
        source.position(diagnostic.span.end);
        is_sound(diagnostic, &text)?;
    }
    Ok(reached > 0)
}

/// The statement of `Lemma name binders : conclusion` or of `Goal conclusion` is refused with a
/// located error, or is printed so that it parses back.
pub fn statement(before: &Session, text: &str) -> Result<bool, String> {
    let scope = before.scope();
    let Some(Ok(span)) = sentences(text).next() else { return Ok(false) };
    let read = || {
        let mut parser = Parser::new(scope, text, span);
        let mut binders = Vec::new();
        if !["Goal", "Check", "Compute"].iter().any(|keyword| parser.eat(keyword)) {
            _ = (parser.word()?, parser.ident()?);
            binders = parser.binders()?;
            parser.expect(":")?;
        }
        let conclusion = parser.expr(200)?;
        let stated = irisrs_syntax::statement(scope, &binders, &conclusion);
        let stated = stated.map(|statement| statement.proposition().ok());
        stated.or_else(|_| elaborate_closed(scope, &conclusion).map(Some))
    };
    let term = match budget::with(STEPS, read) {
        Ok(Some(term)) => term,
        Ok(None) => return Ok(false),
        Err(error) => return is_sound(&error.into(), text).map(|()| false),
    };
    let locals = Free { vars: term.free_vars(), types: term.type_vars() };
    let printed = print_faithful(scope, &locals, term, 60);
    match budget::with(STEPS, || locals.read(scope, &printed)).map_err(Diagnostic::from) {
        Ok(again) if again == term => Ok(true),
        Err(error) if error.kind == Kind::Limit || printed.contains('…') => Ok(false),
        Ok(_) => Err(format!("it is printed as another term: {printed}")),
        Err(error) => Err(format!("it is printed as {printed}, but {}", error.message)),
    }
}

/// Each sentence is accepted or gets a located error, the kernel accepts what the tactics have
/// accepted, and nothing absurd is proved.
pub fn script(before: &Session, text: &str) -> Result<bool, String> {
    let (mut session, mut replayed) = (before.clone(), false);
    // It closes the goals that a damaged proof leaves.
    run(&mut session, "Axiom anything : ∀ P : Prop, P.").ok();
    for span in sentences(text).flatten() {
        let sentence = &text[span.start..span.end];
        if ["Qed.", "Defined.", "Abort.", "Admitted."].contains(&sentence) {
            replayed |= conclude(&mut session)?;
            continue;
        }
        match session.run(text, span, &Imports::default()) {
            Ok(said) => said.iter().try_for_each(|diagnostic| is_sound(diagnostic, text))?,
            Err(error) => is_sound(&error, text)?,
        }
        session.goals();
    }
    Ok(conclude(&mut session)? || replayed)
}

/// Ends the open proof by `Qed`, with the goals that are left assumed.
fn conclude(session: &mut Session) -> Result<bool, String> {
    let Some(name) = session.proving() else { return Ok(false) };
    loop {
        let error = match run(session, "Qed.") {
            Ok(()) => break,
            Err(error) => error,
        };
        if error.kind == Kind::Tactic && !error.message.starts_with("the proof is not complete") {
            return Err(format!("the tactics succeed, but Qed says: {}", error.message));
        }
        // The hint names the bullet or the brace that comes next.
        let next = error.hint.as_deref().and_then(|hint| hint.split('`').nth(1));
        let next = next.unwrap_or("all: exact (anything _).");
        if error.kind != Kind::Tactic || run(session, next).is_err() {
            run(session, "Abort.").ok();
            return Ok(false);
        }
    }
    let Some(fact) = session.scope().fact(name.as_str()) else { return Ok(true) };
    let theorem = &fact.theorem;
    let is_closed = theorem.hypotheses().is_empty() && Trust::of(theorem).assumptions.is_empty();
    if ABSURD.contains(&theorem.conclusion()) && is_closed {
        return Err(format!("`{name}` is absurd, and yet is proved"));
    }
    Ok(true)
}

fn run(session: &mut Session, text: &str) -> Result<(), Diagnostic> {
    session.run(text, Span::new(0, text.len()), &Imports::default()).map(drop)
}

fn is_sound(Diagnostic { span, message, .. }: &Diagnostic, text: &str) -> Result<(), String> {
    match text.get(span.start..span.end) {
        None => Err(format!("{span:?} is not in the text: {message}")),
        Some(place) if message.starts_with("internal error") => Err(format!("{place}: {message}")),
        Some(_) => Ok(()),
    }
}

/// The free variables of a term.
struct Free {
    vars: Vec<Var>,
    types: Vec<TypeVar>,
}

impl Free {
    fn read(&self, scope: &Scope, text: &str) -> irisrs_syntax::Result<Term> {
        let mut parser = Parser::new(scope, text, Span::new(0, text.len()));
        let expr = parser.expr(200)?;
        parser.finish()?;
        let mut hole = |ty, _: &[Var]| Term::var(Var::named("_", ty));
        elaborate(scope, self, &mut TypeMetas::default(), &mut hole, &expr, None)
    }
}

impl Locals for Free {
    fn term(&self, name: Name) -> Option<Term> {
        self.vars.iter().find(|var| var.name == name).map(|var| Term::var(*var))
    }

    fn type_var(&self, name: Name) -> Option<Type> {
        self.types.iter().find(|var| var.name == name).map(|var| Type::var(*var))
    }

    fn variables(&self) -> Vec<Var> {
        self.vars.clone()
    }
}
