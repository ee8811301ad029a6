//! What the variables of a tactic stand for.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use irisrs_kernel::{Literal, Name, Term, Type};
use irisrs_prover::Context;
use irisrs_syntax::{Expr, Ident, Span};
use rpds::ListSync;

use crate::definition::{Definition, Home};
use crate::tree::{Lambda, Tree};

#[derive(Clone)]
pub(crate) enum Value {
    Text(Arc<Text>),
    Term(Term),
    Type(Type),
    /// A term with a hole, as a function of what fills it.
    Context(Term),
    /// A tactic, which may wait for arguments.
    Function(Arc<Function>),
}

/// Something as a user writes it: a name, a number, a string, a pattern, a fact or a term.
pub(crate) struct Text {
    pub text: Arc<str>,
    /// The variables of the place where it was written.
    pub env: Environment,
    /// What it means as a term or a fact, with the values of those variables.
    expr: Option<Expr>,
    /// Set once a tactic has taken it as the name of a hypothesis or a variable. From then on it
    /// means that, even if it is also a global name.
    is_local: AtomicBool,
}

#[derive(Clone)]
pub(crate) struct Function {
    pub code: Code,
    /// The arguments that it has been given so far.
    pub args: Vec<Value>,
}

#[derive(Clone)]
pub(crate) enum Code {
    Defined(Definition),
    Lambda(Arc<Lambda>, Environment),
    /// One of the functions of a `let rec`, by its position.
    Recursive(Arc<[(Name, Arc<Lambda>)]>, usize, Environment),
}

/// The variables that have a value at one place of a tactic.
#[derive(Clone, Default)]
pub(crate) struct Environment {
    variables: ListSync<(Name, Value)>,
    /// What the other names meant where the tactic was defined. Without it, they are looked up.
    pub home: Option<Arc<Home>>,
}

impl Environment {
    pub fn at(home: Option<Arc<Home>>) -> Environment {
        Environment { variables: ListSync::default(), home }
    }

    pub fn is_empty(&self) -> bool {
        self.variables.is_empty()
    }

    pub fn get(&self, name: Name) -> Option<&Value> {
        self.variables.iter().find(|(own, _)| *own == name).map(|(_, value)| value)
    }

    /// Whether a variable stands for this name.
    pub fn has_name(&self, name: Name) -> bool {
        let is_it =
            |value: &Value| matches!(value, Value::Text(text) if text.as_name() == Some(name));
        self.variables.iter().any(|(_, value)| is_it(value))
    }

    pub fn bind(&mut self, name: Name, value: Value) {
        self.variables.push_front_mut((name, value));
    }

    /// With the functions of a `let rec`.
    pub fn with_recursive(&self, functions: &Arc<[(Name, Arc<Lambda>)]>) -> Environment {
        let mut env = self.clone();
        for (position, &(name, _)) in functions.iter().enumerate() {
            env.bind(
                name,
                Value::of_code(Code::Recursive(functions.clone(), position, self.clone())),
            );
        }
        env
    }
}

impl Drop for Environment {
    /// A value holds the environment of its caller, so a deep recursion leaves a long chain.
    fn drop(&mut self) {
        if !self.variables.is_empty() {
            let variables = std::mem::take(&mut self.variables);
            stacker::maybe_grow(64 << 10, 1 << 20, || drop(variables));
        }
    }
}

impl Text {
    /// The name that it is, if it is one.
    pub fn as_name(&self) -> Option<Name> {
        let expr = self.expr.as_ref()?;
        expr.as_ident().map(|ident| ident.name).or(expr.as_global().map(|global| global.name()))
    }

    pub fn has_expr(&self) -> bool {
        self.expr.is_some()
    }

    pub fn expr(&self) -> Option<Expr> {
        match self.as_name().filter(|_| self.is_local.load(Ordering::Relaxed)) {
            Some(name) => Some(ident(name)),
            None => self.expr.clone(),
        }
    }

    pub fn take_as_local(&self) {
        self.is_local.store(true, Ordering::Relaxed);
    }

    /// Its contents, if it is a string.
    pub fn as_string(&self) -> Option<String> {
        Some(self.text.strip_prefix('"')?.strip_suffix('"')?.replace("\"\"", "\""))
    }
}

fn ident(name: Name) -> Expr {
    Ident { name, span: Span::default() }.into()
}

impl Value {
    pub fn text(text: Arc<str>, env: Environment, expr: Option<Expr>) -> Value {
        Value::Text(Arc::new(Text { text, env, expr, is_local: AtomicBool::new(false) }))
    }

    /// The name of a hypothesis or a variable.
    pub fn name(name: Name) -> Value {
        Value::text(name.as_str().into(), Environment::default(), Some(ident(name)))
    }

    /// A string, such as the name of a hypothesis of the proof mode.
    pub fn string(contents: &str) -> Value {
        let text = format!("\"{}\"", contents.replace('"', "\"\""));
        let expr = Expr::value(Span::default(), Some(Term::string(contents)), None);
        Value::text(text.into(), Environment::default(), Some(expr))
    }

    /// A term. A variable, a number or a string can also stand where a tactic wants one of those.
    pub fn of_term(term: Term, context: &Context) -> Value {
        let digits = match (context.as_local(term), term.as_literal()) {
            (Some(var), _) => return Value::name(var.name),
            (_, Some(Literal::Str(contents))) => return Value::string(contents),
            (_, Some(Literal::Nat(number))) => number.to_string(),
            (_, Some(Literal::Int(number))) => number.to_string(),
            _ => return Value::Term(term),
        };
        let expr = Expr::value(Span::default(), Some(term), None);
        Value::text(digits.into(), Environment::default(), Some(expr))
    }

    pub fn of_code(code: Code) -> Value {
        Value::Function(Arc::new(Function { code, args: Vec::new() }))
    }

    /// A tactic that waits to be run.
    pub fn delayed(body: &Arc<Tree>, env: &Environment) -> Value {
        let lambda = Lambda { params: Vec::new(), body: body.clone() };
        Value::of_code(Code::Lambda(Arc::new(lambda), env.clone()))
    }
}
