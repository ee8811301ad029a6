//! The expressions that give a term, a type or a name.

use irisrs_kernel::{Name, Term, Type, builtin};
use irisrs_prover::{Goal, Prover, Result, hypothesis_names};
use irisrs_syntax::{Expr, elaborate_type};

use super::{calls, close, misuse, tactic};
use crate::tree::{Argument, Giver, Tree};
use crate::value::{Environment, Value};

pub(super) fn give(p: &mut Prover, giver: &Giver, env: &Environment, goal: &Goal) -> Result<Value> {
    let context = &goal.context;
    match giver {
        Giver::Plain(arg) => calls::argument(p, arg, env, goal),
        Giver::Constr(written) => {
            let expr = written.expr.as_ref().ok_or_else(|| misuse("this is no term"))?;
            let expr = close(p, expr, env)?;
            if !p.is_proof(context, &expr) {
                return term_or_type(p, &expr, goal);
            }
            // A proof is no term, so it stays as it is written once it has been checked.
            p.undo_unless(|p| p.proof(context, &expr).map(drop), |_| false)?;
            Ok(match expr.as_ident() {
                Some(hypothesis) => Value::name(hypothesis.name),
                None => calls::written(p, written, env, goal),
            })
        }
        Giver::TypeOf(expr) => {
            let expr = close(p, expr, env)?;
            if p.is_proof(context, &expr) {
                let prop = p.proof(context, &expr)?.known.prop;
                return Ok(Value::of_term(p.resolve(prop)?, context));
            }
            let term = p.term(context, &expr, None)?;
            Ok(match assertion_named(p, term, goal) {
                Some(assertion) => Value::of_term(assertion, context),
                None => Value::Type(term.ty()),
            })
        }
        Giver::Fresh(parts) => {
            let name = fresh_stem(p, parts, env, goal)?;
            Ok(Value::name(unused(name, env, goal)))
        }
        Giver::FreshLabel => {
            let taken = hypothesis_names(p.resolve(goal.target)?);
            let mut labels = std::iter::repeat_with(|| format!("~{}", p.fresh_number()));
            Ok(Value::string(&labels.find(|label| !taken.contains(label)).unwrap_or_default()))
        }
        Giver::Eval(computation, expr) => {
            let term = p.term(context, &close(p, expr, env)?, None)?;
            Ok(Value::of_term(computed(p, computation, term, env, goal)?, context))
        }
        Giver::Plug(name, expr) => {
            let &Value::Context(around) = calls::variable(env, name.name)? else {
                return Err(misuse(format!("`{}` is no context", name.name)).at(name.span));
            };
            let hole = around.ty().as_fun().map(|(hole, _)| hole);
            let filling = p.term(context, &close(p, expr, env)?, hole)?;
            Ok(Value::of_term(p.resolve(around)?.app(filling)?, context))
        }
    }
}

/// What the hypothesis of the proof mode says whose name is the string `label`.
fn assertion_named(p: &Prover, label: Term, goal: &Goal) -> Option<Term> {
    let irisrs_kernel::Literal::Str(name) = label.as_literal()? else { return None };
    Some(p.sequent(goal).ok()?.find(name)?.0.prop)
}

pub(super) fn type_of(p: &mut Prover, expr: &Expr, goal: &Goal) -> Result<Type> {
    Ok(elaborate_type(p.env.scope, &goal.context, &mut p.store.types, expr)?)
}

/// What `expr` means: a term if it can be one, and else a type.
pub(super) fn term_or_type(p: &mut Prover, expr: &Expr, goal: &Goal) -> Result<Value> {
    match p.atomically(|p| p.term(&goal.context, expr, None)) {
        Ok(term) => Ok(Value::of_term(term, &goal.context)),
        Err(failure) => {
            let failure = failure.catch()?;
            p.attempt(|p| type_of(p, expr, goal))?.map(Value::Type).ok_or(failure)
        }
    }
}

/// The strings and names after `fresh`, joined.
fn fresh_stem(p: &mut Prover, parts: &[Argument], env: &Environment, goal: &Goal) -> Result<Name> {
    let mut stem = String::new();
    for part in parts {
        let Value::Text(text) = calls::argument(p, part, env, goal)? else {
            return Err(misuse("`fresh` takes strings and names"));
        };
        stem += &text.as_string().unwrap_or_else(|| text.text.to_string());
    }
    let is_name = stem.starts_with(|c: char| c.is_alphabetic() || c == '_')
        && stem.chars().all(|c| c.is_alphanumeric() || "_'".contains(c));
    match stem.as_str() {
        "" => Ok(Name::new("H")),
        _ if is_name && stem != "_" && !p.env.scope.is_keyword(&stem) => Ok(Name::new(&stem)),
        _ => Err(misuse(format!("`{stem}` is no name"))),
    }
}

/// A name like `wanted` that the goal does not use, and that no variable of the tactic stands for.
fn unused(wanted: Name, env: &Environment, goal: &Goal) -> Name {
    let mut context = goal.context.clone();
    loop {
        let name = context.fresh_name(wanted);
        if !env.has_name(name) {
            return name;
        }
        context.add_var(irisrs_kernel::Var::named(name.as_str(), builtin().prop));
    }
}

/// What a tactic makes of `term`, when it is run on a goal that says something unknown of it.
fn computed(
    p: &mut Prover,
    computation: &Tree,
    term: Term,
    env: &Environment,
    goal: &Goal,
) -> Result<Term> {
    let predicate = Term::var(p.fresh_var(Name::new("P"), Type::fun(term.ty(), builtin().prop)));
    let question = p.subgoal(&goal.context, predicate.app(term)?);
    let left = tactic(p, computation, env, question)?;
    let target = if let [only] = &left[..] { Some(p.resolve(only.target)?) } else { None };
    match target.map(Term::view) {
        Some(irisrs_kernel::View::App(_, result)) => Ok(result),
        _ => Err(misuse("`eval` takes a tactic that computes, such as `simpl` or `unfold f`")),
    }
}
