//! Shows types, on one line.

use irisrs_kernel::{Type, TypeCon, TypeView};

use crate::grammar::{APPLICATION, ARGUMENT, Level, TOP};
use crate::scope::TypeName;
use crate::{Scope, TypeAlias, deep};

/// The length past which a type is cut short.
const MAX_LENGTH: usize = 20_000;

/// `ty` as it is written in `scope`.
pub fn print_type(scope: &Scope, ty: Type) -> String {
    let mut text = String::new();
    write(scope, ty, TOP, &mut text);
    text
}

fn write(scope: &Scope, ty: Type, max: Level, out: &mut String) {
    if out.len() > MAX_LENGTH {
        return out.push('…');
    }
    let alias = scope.printed_types.iter().rev().find_map(|alias| as_alias(scope, alias, ty));
    let is = |con: TypeCon, name| scope.type_con(name) == Some(con);
    let (level, parts) = match (alias, ty.view()) {
        (Some((name, args)), _) => applied(name, &args),
        (_, TypeView::Var(var)) if var.meta => {
            return out.push_str(&format!("?{}{}", var.name, var.index));
        }
        (_, TypeView::Var(var)) => return out.push_str(var.name.as_str()),
        (_, TypeView::Fun(from, to)) => (99, vec![("", Some((from, 98))), (" → ", Some((to, 99)))]),
        (_, TypeView::App(con, &[a, b])) if is(con, "prod") => {
            (40, vec![("", Some((a, 40))), (" * ", Some((b, 39)))])
        }
        (_, TypeView::App(con, &[a, b])) if is(con, "sum") => {
            (50, vec![("", Some((a, 50))), (" + ", Some((b, 49)))])
        }
        (_, TypeView::App(con, args)) => {
            let is_con = |entry: &TypeName| matches!(entry, TypeName::Con(other) if *other == con);
            let name = scope.types.shortest(con.name().base(), is_con, |_| true);
            applied(name.unwrap_or(con.name().as_str()), args)
        }
    };
    out.extend((level > max).then_some('('));
    for (text, part) in parts {
        out.push_str(text);
        if let Some((part, level)) = part {
            deep(|| write(scope, part, level, out));
        }
    }
    out.extend((level > max).then_some(')'));
}

/// Some text, and then perhaps a type that may have at most a level.
type Part = (&'static str, Option<(Type, Level)>);

fn applied(name: &'static str, args: &[Type]) -> (Level, Vec<Part>) {
    let parts =
        [(name, None)].into_iter().chain(args.iter().map(|arg| (" ", Some((*arg, ARGUMENT)))));
    (if args.is_empty() { 0 } else { APPLICATION }, parts.collect())
}

/// The name and the arguments with which `alias` means `ty`.
fn as_alias(scope: &Scope, alias: &TypeAlias, ty: Type) -> Option<(&'static str, Vec<Type>)> {
    let mut found = Vec::new();
    let is_instance = alias.body.matches(ty, &mut found)
        && found.iter().all(|&(var, ty)| alias.params.contains(&var) || Type::var(var) == ty);
    if !is_instance {
        return None;
    }
    let args = alias.params.iter().map(|param| Some(found.iter().find(|(var, _)| var == param)?.1));
    let is_alias = |entry: &TypeName| matches!(entry, TypeName::Alias(other) if **other == *alias);
    Some((
        scope.types.shortest(alias.name.base(), is_alias, |_| true)?,
        args.collect::<Option<_>>()?,
    ))
}
