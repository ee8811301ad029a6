//! Shows terms in the notations of a scope, so that they parse back.

mod forms;
mod layout;
mod matching;
mod notations;
mod types;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::{Const, Literal, Name, Term, Type, TypeVar, Var, View, budget};
use pretty::{Arena, DocAllocator};

use crate::grammar::{Level, NEGATIVE, TOP};
use crate::meaning::Meanings;
use crate::{Locals, Meaning, Parser, Scope, Span, TypeMetas, deep, elaborate, lexer};

use layout::Printed;
pub use types::print_type;

/// `term` in lines of at most `width` columns where that is possible.
///
/// The text parses back to `term` as long as its context decides the types of overloaded and
/// polymorphic names. A term whose tree is far larger than its shared form is cut short with `…`.
pub fn print(scope: &Scope, locals: &dyn Locals, term: Term, width: usize) -> String {
    print_at(scope, locals, term, TOP, width)
}

/// Like [`print()`], with parentheses unless the term binds at least as tightly as `level`.
pub fn print_at(
    scope: &Scope,
    locals: &dyn Locals,
    term: Term,
    level: Level,
    width: usize,
) -> String {
    render(scope, locals, term, level, width, Detail::Plain)
}

/// Like [`print()`], with as many type ascriptions as it takes to parse back to `term`.
pub fn print_faithful(scope: &Scope, locals: &dyn Locals, term: Term, width: usize) -> String {
    let text = |detail| render(scope, locals, term, TOP, width, detail);
    // No ascription could name an unknown type, or restore what is cut short.
    let has_unknowns = term.type_vars().iter().any(|var| var.meta);
    let is_cut_short = |text: &str| text.split('"').step_by(2).any(|code| code.contains('…'));
    let will_do =
        |text: &String| has_unknowns || is_cut_short(text) || parses_to(scope, locals, text, term);
    let shorter = [Detail::Plain, Detail::Types].into_iter().map(text).find(will_do);
    shorter.unwrap_or_else(|| text(Detail::Explicit))
}

fn render(
    scope: &Scope,
    locals: &dyn Locals,
    term: Term,
    level: Level,
    width: usize,
    detail: Detail,
) -> String {
    budget::unmetered(|| {
        let arena = Arena::new();
        let printed = Printer::new(scope, locals, &arena, term, detail).term(term);
        printed.within(level).doc.pretty(width).to_string()
    })
}

fn parses_to(scope: &Scope, locals: &dyn Locals, text: &str, term: Term) -> bool {
    let locals = Surroundings { locals, vars: term.free_vars(), types: term.type_vars() };
    let mut parser = Parser::new(scope, text, Span::new(0, text.len()));
    let Ok(expr) = parser.expr(TOP) else { return false };
    let mut hole = |ty, _: &[Var]| Term::var(Var::named("_", ty));
    let parsed = elaborate(scope, &locals, &mut TypeMetas::default(), &mut hole, &expr, None);
    parser.at_end() && parsed == Ok(term)
}

/// Some locals, and the free variables of a term that they may not know.
struct Surroundings<'a> {
    locals: &'a dyn Locals,
    vars: Vec<Var>,
    types: Vec<TypeVar>,
}

impl Locals for Surroundings<'_> {
    fn term(&self, name: Name) -> Option<Term> {
        let own = self.vars.iter().find(|var| spelling(**var) == name.as_str());
        own.map(|var| Term::var(*var)).or_else(|| self.locals.term(name))
    }

    fn type_var(&self, name: Name) -> Option<Type> {
        let own = self.types.iter().find(|var| var.name == name);
        own.map(|var| Type::var(*var)).or_else(|| self.locals.type_var(name))
    }

    fn variables(&self) -> Vec<Var> {
        self.locals.variables()
    }
}

fn spelling(var: Var) -> String {
    format!("{}{}", if var.meta { "?" } else { "" }, var.name)
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Detail {
    Plain,
    /// Ascribes what its arguments do not decide the type of.
    Types,
    /// Does that, and uses no notation.
    Explicit,
}

struct Printer<'a> {
    scope: &'a Scope,
    locals: &'a dyn Locals,
    arena: &'a Arena<'a>,
    detail: Detail,
    /// The variables of the binders that are open, outermost first.
    bound: Vec<Var>,
    /// How each free or bound variable is written.
    spellings: HashMap<Var, String>,
    /// The names of those variables.
    in_use: HashSet<String>,
    /// The names of the constants and type variables in the term, which no binder may hide.
    mentioned: HashSet<&'static str>,
    /// The number of variables that have been made.
    made: u32,
    /// The number of subterms that may still be printed.
    fuel: usize,
    /// The number of subterms around the one being printed.
    depth: usize,
    in_pattern: bool,
    /// Whether `⌜True⌝` is written `True` here.
    pure_truth: bool,
    /// Whether the next integer must show that it is one.
    marks_integer: bool,
}

impl<'a> Printer<'a> {
    fn new(
        scope: &'a Scope,
        locals: &'a dyn Locals,
        arena: &'a Arena<'a>,
        term: Term,
        detail: Detail,
    ) -> Self {
        let mut printer = Printer {
            scope,
            locals,
            arena,
            detail,
            bound: Vec::new(),
            spellings: HashMap::new(),
            in_use: HashSet::new(),
            mentioned: term.type_vars().iter().map(|var| var.name.as_str()).collect(),
            made: 0,
            fuel: 5_000,
            depth: 0,
            in_pattern: false,
            pure_truth: false,
            marks_integer: false,
        };
        for part in term.subterms(|_| true) {
            printer.fuel += 8;
            printer.mentioned.extend(part.as_const().map(|constant| constant.name().base()));
            if let Some(var) = part.as_var() {
                let mut text = spelling(var);
                if var.name.as_str() != "_" && !printer.in_use.insert(text.clone()) {
                    text = format!("{text}_{}", var.index);
                }
                printer.spellings.insert(var, text);
            }
        }
        printer
    }

    fn term(&mut self, term: Term) -> Printed<'a> {
        self.step(|this| {
            let (head, args) = term.spine();
            let (printed, is_ambiguous) = match head.view() {
                View::Lam(..) => (this.function(term), false),
                View::Lit(literal) => (this.literal(literal), false),
                _ => this.application(head, &args, term),
            };
            let is_ambiguous = is_ambiguous || leaves_types_open(head, &args);
            if is_ambiguous && this.detail != Detail::Plain {
                this.ascribed(printed, term.ty())
            } else {
                printed
            }
        })
    }

    /// Prints one subterm with `work`, unless too much has been printed.
    fn step(&mut self, work: impl FnOnce(&mut Self) -> Printed<'a>) -> Printed<'a> {
        let Some(fuel) = self.fuel.checked_sub(1) else { return self.word("…") };
        (self.fuel, self.depth) = (fuel, self.depth + 1);
        let printed = deep(|| work(self));
        self.depth -= 1;
        printed
    }

    /// `head` applied to `args`, and whether the way it is written has other meanings too.
    fn application(&mut self, head: Term, args: &[Term], term: Term) -> (Printed<'a>, bool) {
        if let Some(printed) = self.built_in(head, args, term) {
            return (printed, false);
        } else if let Some(printed) = self.with_notation(term) {
            return printed;
        }
        let (name, is_overloaded) = match head.view() {
            View::Const(constant) => self.constant_name(constant),
            View::Var(var) => {
                (self.spellings.get(&var).cloned().unwrap_or_else(|| spelling(var)), false)
            }
            _ => (format!("{head:?}"), false),
        };
        let mut function = self.word(name);
        if is_overloaded && self.detail != Detail::Plain {
            function = self.ascribed(function, head.ty());
        }
        (self.applied(function, args), false)
    }

    fn literal(&mut self, literal: &Literal) -> Printed<'a> {
        let key = match literal {
            Literal::Int(_) if std::mem::take(&mut self.marks_integer) => "%Z",
            Literal::Int(_) if self.detail != Detail::Plain => "%Z",
            _ => "",
        };
        let printed = self.bare_literal(literal);
        Printed { doc: printed.doc.append(key), ..printed }
    }

    fn bare_literal(&self, literal: &Literal) -> Printed<'a> {
        let text = match literal {
            Literal::Nat(n) => n.to_string(),
            Literal::Int(n) => n.to_string(),
            Literal::Str(text) => format!("\"{}\"", text.replace('"', "\"\"")),
        };
        Printed { level: if text.starts_with('-') { NEGATIVE } else { 0 }, ..self.word(text) }
    }

    /// The shortest name for `constant`, and whether that name has other meanings too.
    fn constant_name(&self, constant: Const) -> (String, bool) {
        let name = self.name_for(constant.name(), |meaning| {
            meaning.term.as_const() == Some(constant) && meaning.term.ty() == constant.ty()
        });
        let (name, is_overloaded) = name.unwrap_or((constant.name().as_str(), false));
        (name.to_owned(), is_overloaded)
    }

    /// The shortest spelling of `name` that has a `wanted` meaning and that no variable hides.
    fn name_for(
        &self,
        name: Name,
        wanted: impl Fn(&Meaning) -> bool,
    ) -> Option<(&'static str, bool)> {
        let wanted = |meanings: &Meanings| meanings.iter().any(|meaning| wanted(meaning));
        // `Z.of_nat` keeps its module, whose name is that of a type and not that of a file.
        let module = name.as_str().rsplit('.').nth(1).filter(|m| m.starts_with(char::is_uppercase));
        let keeps_module = module.is_some_and(|module| self.scope.types.get(module).is_some());
        let usable = |name: &str| name.contains('.') || !(keeps_module || self.is_variable(name));
        let name = self.scope.terms.shortest(name.base(), wanted, usable)?;
        Some((name, self.scope.terms.get(name)?.len() > 1))
    }

    fn is_variable(&self, name: &str) -> bool {
        self.in_use.contains(name) || self.locals.term(Name::new(name)).is_some()
    }

    /// Opens a binder with a variable named like `hint` that clashes with nothing.
    fn open(&mut self, hint: Name, ty: Type) -> Var {
        let stem =
            Some(hint.as_str()).filter(|name| *name != "_" && lexer::is_word(name)).unwrap_or("x");
        let is_constructor = |meanings: &Meanings| meanings.iter().any(|m| m.is_constructor());
        let is_free = |name: &String| {
            !self.is_variable(name)
                && !self.mentioned.contains(name.as_str())
                && !self.scope.is_keyword(name)
                && self.scope.types.get(name).is_none()
                && !self.scope.terms.get(name).is_some_and(is_constructor)
        };
        let base = stem.trim_end_matches(|c: char| c.is_ascii_digit());
        // Starting near the depth keeps thousands of binders with one name from being quadratic.
        let numbered =
            (self.bound.len().saturating_sub(32)..).map(|number| format!("{base}{number}"));
        let name = [stem.to_owned()].into_iter().chain(numbered).find(is_free).unwrap_or_default();
        self.made += 1;
        let var = Var { name: hint, index: u32::MAX - self.made, meta: false, ty };
        self.in_use.insert(name.clone());
        self.spellings.insert(var, name);
        self.bound.push(var);
        var
    }

    /// Writes the open variable `var` as `_`.
    fn blank(&mut self, var: Var) {
        if let Some(name) = self.spellings.insert(var, "_".into()) {
            self.in_use.remove(&name);
        }
    }

    /// Closes all binders but the first `count`.
    fn close(&mut self, count: usize) {
        for var in self.bound.split_off(count) {
            self.spellings.remove(&var).map(|name| self.in_use.remove(&name));
        }
    }

    fn word(&self, text: impl Into<String>) -> Printed<'a> {
        Printed::closed(self.arena.text(text.into()))
    }
}

/// Whether `head` is a constant with a type variable that the types of `args` do not mention.
fn leaves_types_open(head: Term, args: &[Term]) -> bool {
    let Some(constant) = head.as_const().filter(|c| !c.params().is_empty()) else {
        return false;
    };
    let taken = constant.ty().uncurry().0;
    let decided: Vec<TypeVar> = taken.iter().take(args.len()).flat_map(|ty| ty.vars()).collect();
    constant.params().iter().any(|param| !decided.contains(param))
}
