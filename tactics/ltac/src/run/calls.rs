//! Calls of the user's tactics, of functions and of arguments.

use std::sync::Arc;

use irisrs_kernel::{Name, budget};
use irisrs_prover::{Failure, Goal, Prover, Result};
use irisrs_syntax::{Excerpt, Expr};

use super::{Answer, Wanted, close, evaluate, interpret, misuse};
use crate::advice;
use crate::definition::Definition;
use crate::read::Reader;
use crate::table::Language;
use crate::tree::{Argument, Callee, Tree, Written};
use crate::value::{Code, Environment, Function, Text, Value};

pub(super) fn variable(env: &Environment, name: Name) -> Result<&Value> {
    env.get(name).ok_or_else(|| misuse(format!("`{name}` has no value here")))
}

pub(super) fn argument(
    p: &mut Prover,
    arg: &Argument,
    env: &Environment,
    goal: &Goal,
) -> Result<Value> {
    match arg {
        Argument::Variable(name) => variable(env, *name).cloned(),
        Argument::Written(text) => Ok(written(p, text, env, goal)),
        Argument::Computed(tree) => evaluate(p, tree, env, goal),
        Argument::Delayed(tree) => Ok(Value::delayed(tree, env)),
    }
}

/// A piece of text as a value. Whether it must be a term is up to its use.
pub(super) fn written(p: &Prover, written: &Written, env: &Environment, goal: &Goal) -> Value {
    let scope = p.env.scope;
    let closed = written.expr.as_ref().and_then(|expr| close(p, expr, env).ok());
    // The tactic that is called may introduce names that hide the global ones of its argument.
    let pinned = |expr: Expr| {
        if env.home.is_some() || !scope.edition().binds_tactics_early() {
            return expr;
        }
        let excerpt = Excerpt::new(scope, &written.text, &|name| goal.context.contains(name));
        expr.splice(scope, Some(&excerpt), &mut |_: &Expr| None)
    };
    Value::text(written.text.clone(), env.clone(), closed.map(pinned))
}

pub(super) fn call(
    p: &mut Prover,
    callee: &Callee,
    args: &[Argument],
    env: &Environment,
    goal: &Goal,
    wanted: Wanted,
) -> Result<Answer> {
    let function = match callee {
        Callee::Variable(name) => variable(env, *name)?.clone(),
        Callee::Defined(definition) => Value::of_code(Code::Defined(definition.clone())),
        &Callee::Sibling(position) => {
            let group = env.home.as_ref().and_then(|home| home.group.upgrade());
            let group = group.ok_or_else(|| misuse("this tactic is no longer defined"))?;
            Value::of_code(Code::Defined(Definition::new(group, position)))
        }
        // In the first edition, a tactic may call one that is defined after it.
        Callee::Unknown(name) if let Some(later) = plain_definition(p, name.name)? => {
            Value::of_code(Code::Defined(later))
        }
        &Callee::Unknown(name) => {
            let expr = close(p, &name.into(), env)?;
            let exists = p.is_term(&goal.context, &expr) || p.is_proof(&goal.context, &expr);
            if wanted == Wanted::Goals || !args.is_empty() || !exists {
                return Err(Failure::fatal(advice::unknown(Language::of(p)?, name)));
            }
            Value::text(name.name.as_str().into(), env.clone(), Some(expr))
        }
    };
    let args = args.iter().map(|arg| argument(p, arg, env, goal)).collect::<Result<_>>()?;
    apply(p, &function, args, goal, wanted)
}

fn plain_definition(p: &Prover, name: Name) -> Result<Option<Definition>> {
    let named = Language::of(p)?.definitions.named(name);
    Ok(named.iter().find(|definition| !definition.is_notation()).cloned())
}

/// Gives a value arguments, of which there may be none.
pub(super) fn apply(
    p: &mut Prover,
    value: &Value,
    args: Vec<Value>,
    goal: &Goal,
    wanted: Wanted,
) -> Result<Answer> {
    match value {
        Value::Function(function) => apply_function(p, function, args, goal, wanted),
        _ if args.is_empty() && wanted != Wanted::Goals => Ok(Answer::Value(value.clone())),
        Value::Text(text) => apply_text(p, text, args, goal, wanted).map_err(Failure::unplaced),
        _ => Err(no_tactic()),
    }
}

fn no_tactic() -> Failure {
    misuse("this is a term, where a tactic is needed")
        .hint("a term with arguments is written `constr:(…)`")
}

/// Reads an argument as a tactic, and runs that.
fn apply_text(
    p: &mut Prover,
    text: &Text,
    args: Vec<Value>,
    goal: &Goal,
    wanted: Wanted,
) -> Result<Answer> {
    budget::spend(20 + text.text.len() as u64)?;
    let tree = Reader::of_text(Language::of(p)?, &text.text, &text.env).whole(Reader::tactic_tree);
    let tree = Arc::new(tree.map_err(Failure::fatal)?);
    if args.is_empty() {
        return interpret(p, &tree, &text.env, goal, wanted);
    }
    match evaluate(p, &tree, &text.env, goal)? {
        Value::Function(function) => apply_function(p, &function, args, goal, wanted),
        _ => Err(no_tactic()),
    }
}

fn apply_function(
    p: &mut Prover,
    function: &Function,
    more: Vec<Value>,
    goal: &Goal,
    wanted: Wanted,
) -> Result<Answer> {
    let (name, params, mut env) = match &function.code {
        Code::Defined(definition) => {
            let member = definition.member();
            (
                Some(member.name),
                member.params(),
                Environment::at(definition.group.home_for(p.env.scope).cloned()),
            )
        }
        Code::Lambda(lambda, env) => (None, lambda.params.clone(), env.clone()),
        Code::Recursive(functions, position, env) => {
            let (name, lambda) = &functions[*position];
            (Some(*name), lambda.params.clone(), env.with_recursive(functions))
        }
    };
    let miscount = || {
        let name = name.map_or("this function".to_owned(), |name| format!("`{name}`"));
        let plural = if params.len() == 1 { "" } else { "s" };
        misuse(format!("{name} takes {} argument{plural}", params.len()))
    };
    let mut args = [function.args.clone(), more].concat();
    if args.len() < params.len() {
        let waiting = Value::Function(Arc::new(Function { code: function.code.clone(), args }));
        return if wanted == Wanted::Goals { Err(miscount()) } else { Ok(Answer::Value(waiting)) };
    }
    let spare = args.split_off(params.len());
    params.iter().zip(args).for_each(|(&param, arg)| env.bind(param, arg));
    budget::spend(20)?;
    let body = match &function.code {
        Code::Defined(definition) => body_of(p, definition, &env),
        Code::Lambda(lambda, _) => Ok(lambda.body.clone()),
        Code::Recursive(functions, position, _) => Ok(functions[*position].1.body.clone()),
    };
    let of_body = if spare.is_empty() { wanted } else { Wanted::Value };
    let answer = body.and_then(|body| interpret(p, &body, &env, goal, of_body));
    let answer = answer.map_err(|failure| match &function.code {
        // The places of a definition are not those of the script that calls it.
        Code::Defined(definition) => failure.unplaced().in_call_of(definition.member().name),
        _ => failure,
    })?;
    match answer {
        _ if spare.is_empty() => Ok(answer),
        Answer::Value(next @ Value::Function(_)) => apply(p, &next, spare, goal, wanted),
        _ => Err(miscount()),
    }
}

/// The tree of a definition that is called with the arguments in `env`.
fn body_of(p: &Prover, definition: &Definition, env: &Environment) -> Result<Arc<Tree>> {
    let member = definition.member();
    let language = Language::of(p)?;
    let read = |env: &Environment, unknown: Vec<Name>| {
        let reader = Reader::of_text(language, &member.body, env);
        reader.whole(|reader| reader.body(member, unknown)).map(Arc::new)
    };
    let tree = match &env.home {
        Some(home) => {
            // What is charged must not depend on whether the tree has been needed before.
            let once = || {
                budget::unmetered(|| read(&Environment::at(Some(home.clone())), member.params()))
            };
            member.tree.get_or_init(once).clone()
        }
        None => {
            budget::spend(200 + member.body.len() as u64)?;
            read(env, Vec::new())
        }
    };
    tree.map_err(Failure::fatal)
}
