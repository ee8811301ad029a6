//! Reads programs, runs them, and explores whether one refines another.

use irisrs_kernel::{Name, Term, Type, Var};
use irisrs_model::evaluator::Error;
use irisrs_model::explore::{self, Comparison, Exploration, Machine, Run};
use irisrs_syntax::{Locals, NoLocals, Parser, Span, TypeMetas, elaborate, print, print_type};

use super::{STEPS, Session, metered};
use crate::diagnostic::{Diagnostic, Kind};

/// A budget that is never used up, but heeds an interrupt. The explorer has limits of its own.
pub(super) const UNLIMITED: u64 = u64::MAX - 1;

/// How many occurrences of a free variable's name are tried, to find one that is free.
const OCCURRENCES: usize = 50;

const QUOTATION_HINT: &str = "write a quotation, such as `ml{ 1 + 1 }`";
const FILE_HINT: &str =
    "a program is a term: for `Definition p` in `a.irisrs`, give `--import a` and `p`";
const MACHINE_HINT: &str =
    "a language can be run once a theorem `is_machine M` about it is in scope";

/// A closed program, in a language that has a machine.
#[derive(Clone, Copy)]
pub struct Program {
    pub(super) term: Term,
    pub(super) machine: Machine,
    span: Span,
}

/// The variables `e` and `E`.
struct Operands([Term; 2]);

impl Locals for Operands {
    fn term(&self, name: Name) -> Option<Term> {
        ["e", "E"].iter().position(|&own| own == name.as_str()).map(|at| self.0[at])
    }

    fn type_var(&self, _: Name) -> Option<Type> {
        None
    }

    fn variables(&self) -> Vec<Var> {
        Vec::new()
    }
}

pub(super) fn guarded<T>(
    steps: u64,
    span: Span,
    work: impl FnOnce() -> Result<T, Diagnostic>,
) -> Result<T, Diagnostic> {
    let bug = || Diagnostic::new(Kind::Limit, span, "internal error: this has met a bug in irisrs");
    metered(steps, work).unwrap_or_else(|| Err(bug()))
}

impl Session {
    /// Reads an expression or a value of any language that has a machine.
    pub fn program(&self, text: &str) -> Result<Program, Diagnostic> {
        let (span, machines) = (Span::new(0, text.len()), Machine::all(self.scope()));
        let (program, unbound) = self.open_program(&machines, text)?;
        let Some(&name) = unbound.first() else { return Ok(program) };
        // An occurrence is free if there is one fewer when it is spelt otherwise.
        let count = |names: &[&str]| names.iter().filter(|&&other| other == name).count();
        let is_free = |at: &usize| {
            let changed = format!("{}'{}", &text[..at + name.len()], &text[at + name.len()..]);
            let names = self.open_program(&machines, &changed).map(|(_, names)| names);
            names.is_ok_and(|names| count(&names) < count(&unbound))
        };
        let in_word = |c: char| c.is_alphanumeric() || "_'".contains(c);
        let words = text.match_indices(name).map(|(at, _)| at).filter(|&at| {
            !text[..at].ends_with(in_word) && !text[at + name.len()..].starts_with(in_word)
        });
        let place = words.take(OCCURRENCES).find(is_free).map(|at| Span::new(at, at + name.len()));
        let message = format!("`{name}` is a free variable: nothing in the program binds it");
        let hint =
            self.scope().constant(name).map(|_| format!("for the definition, write `${name}`"));
        Err(Diagnostic { hint, ..Diagnostic::new(Kind::Name, place.unwrap_or(span), message) })
    }

    /// A program, and its free variables.
    fn open_program(
        &self,
        machines: &[Machine],
        text: &str,
    ) -> Result<(Program, Vec<&'static str>), Diagnostic> {
        let span = Span::new(0, text.len());
        let term = guarded(STEPS, span, || {
            let read = |expected| self.closed_term(text, &NoLocals, expected);
            let first = read(None);
            let is_program = |term: &Term| machines.iter().any(|m| m.expressions() == term.ty());
            if first.as_ref().is_ok_and(is_program) {
                return first;
            }
            machines.iter().find_map(|m| read(Some(m.expressions())).ok()).map_or(first, Ok)
        });
        let term = term.map_err(|error| match error.kind {
            _ if text.ends_with(".irisrs") => error.with_hint(FILE_HINT),
            Kind::Syntax if !text.contains('{') => error.with_hint(QUOTATION_HINT),
            _ => error,
        })?;
        let fits =
            |machine: &&Machine| [machine.expressions(), machine.values()].contains(&term.ty());
        let Some(&machine) = machines.iter().find(fits) else {
            let ty = print_type(self.scope(), term.ty());
            let message = format!("this has type `{ty}`, and is no program that can be run");
            let hint = format!("{QUOTATION_HINT}; {MACHINE_HINT}");
            return Err(Diagnostic::new(Kind::Type, span, message).with_hint(hint));
        };
        guarded(UNLIMITED, span, || {
            let is_program = term.ty() == machine.expressions();
            let term = if is_program { Ok(term) } else { machine.of_value(term) };
            term.and_then(|term| Ok((Program { term, machine, span }, machine.unbound(term)?)))
                .map_err(|error| self.cannot_run(&error, span))
        })
    }

    fn closed_term(
        &self,
        text: &str,
        locals: &dyn Locals,
        expected: Option<Type>,
    ) -> Result<Term, Diagnostic> {
        let (scope, span, mut metas) =
            (self.scope(), Span::new(0, text.len()), TypeMetas::default());
        let expr = super::query::last_term(&mut Parser::new(scope, text, span))?;
        let term =
            elaborate(scope, locals, &mut metas, &mut super::search::holes(), &expr, expected)?;
        let term = metas.resolve_term(term).map_err(self.refused(span))?;
        if term.has_vars() {
            return Err(Diagnostic::new(Kind::Type, span, "a program cannot have holes"));
        }
        Ok(term)
    }

    /// Runs `program` under a fair scheduler, for at most `max_steps` steps.
    pub fn run_program(&self, program: &Program, max_steps: usize) -> Result<Run, Diagnostic> {
        let Program { term, machine, span } = *program;
        guarded(UNLIMITED, span, || {
            explore::run(&machine, term, max_steps).map_err(|error| self.cannot_run(&error, span))
        })
    }

    /// Decides `target ⊑ source` on at most `max_states` states of each. An error is the target's.
    pub fn explore(
        &self,
        target: &Program,
        source: &Program,
        max_states: usize,
    ) -> Result<Exploration, Diagnostic> {
        let operands = Operands([target.term, source.term]);
        let claim = guarded(STEPS, target.span, || self.closed_term("e ⊑ E", &operands, None));
        let parts = claim.ok().and_then(|claim| Comparison::parts(self.scope(), claim));
        let parts = parts.ok_or_else(|| {
            let [e, other] = operands.0.map(|term| print_type(self.scope(), term.ty()));
            let message = format!("a target of type `{e}` cannot refine a source of type `{other}`");
            Diagnostic::new(Kind::Type, target.span, message).with_hint(
                "the target comes first, and one `comparison` of the two languages must be `Canonical`",
            )
        })?;
        self.explore_parts(parts, max_states, target.span)
    }

    /// What `Refute` says of `goal`, if that is a refinement.
    pub(super) fn refute_refinement(
        &self,
        goal: Term,
        span: Span,
    ) -> Result<Option<String>, Diagnostic> {
        let Some(parts) = Comparison::parts(self.scope(), goal) else { return Ok(None) };
        if let Some(var) = goal.free_vars().first() {
            let message =
                format!("`Refute` needs closed programs, but these depend on `{}`", var.name);
            return Err(Diagnostic::new(Kind::Tactic, span, message));
        }
        let exploration = self.explore_parts(parts, explore::DEFAULT_STATES, span)?;
        Ok(Some(self.describe_exploration(&exploration)))
    }

    pub(super) fn explore_parts(
        &self,
        [record, target, source]: [Term; 3],
        max_states: usize,
        span: Span,
    ) -> Result<Exploration, Diagnostic> {
        guarded(UNLIMITED, span, || {
            let comparison = Comparison::read(self.scope(), record).ok_or_else(|| {
                let record = print(self.scope(), &NoLocals, record, self.width());
                let message = format!(
                    "a language of `{record}` has no machine that starts in the same state"
                );
                Diagnostic::new(Kind::Definition, span, message).with_hint(MACHINE_HINT)
            })?;
            explore::refines(&comparison, target, source, max_states)
                .map_err(|error| self.cannot_run(&error, span))
        })
    }

    fn cannot_run(&self, error: &Error, span: Span) -> Diagnostic {
        let message = match error {
            Error::Kernel(refusal) => return self.refused(span)(refusal.clone()),
            Error::NotComputable(term) => {
                let name = term.as_const().map(|constant| constant.name().base().to_owned());
                let name =
                    name.unwrap_or_else(|| print(self.scope(), &NoLocals, *term, self.width()));
                format!(
                    "this cannot be run: it needs the value of `{name}`, which does not compute"
                )
            }
            Error::Function => {
                "this cannot be run: it compares or shows functions of the logic".into()
            }
            Error::NotSymmetric => {
                "the steps of this language depend on the numbers of its cells, \
                so its `machine_location` must be `None`"
                    .into()
            }
            Error::Work => "computing the program reaches the limit on work".into(),
            Error::Memory => "computing the program reaches the limit on memory".into(),
        };
        Diagnostic::new(
            if error.is_limit() { Kind::Limit } else { Kind::Definition },
            span,
            message,
        )
    }
}
