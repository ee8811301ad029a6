//! Words what the kernel refuses, in the notations of the script.

use irisrs_kernel::{Error as Refusal, Term};

use crate::error::SMALL_HINT;
use crate::{Error, ErrorKind, NoLocals, Scope, Span, print, print_type};

impl Error {
    /// A refusal by the kernel, with its terms printed in the notations of `scope`.
    pub fn from_kernel(refusal: Refusal, span: Span, scope: &Scope) -> Error {
        use ErrorKind::{Definition, Limit, Tactic, Type};
        let show = |term: Term| print(scope, &NoLocals, term, 100);
        let plain = |kind| Error::new(kind, span, refusal.to_string());
        let error = |kind, message: String| Error::new(kind, span, message);
        match refusal {
            _ if refusal.is_limit() => plain(Limit),
            Refusal::IllTyped { term, expected } => {
                let (found, expected) = (print_type(scope, term.ty()), print_type(scope, expected));
                error(
                    Type,
                    format!("`{}` has type `{found}`, but `{expected}` is expected", show(term)),
                )
            }
            Refusal::NotAFunction { term } => {
                error(Type, format!("`{}` is not a function", show(term)))
            }
            Refusal::NotSmall { ty, .. } => {
                error(Type, format!("the type `{}` is not small", print_type(scope, ty)))
                    .with_hint(SMALL_HINT)
            }
            Refusal::WrongArity { .. } => plain(Type),
            Refusal::WrongShape { rule, shape, found } => {
                error(Tactic, format!("rule `{rule}` needs {shape}, not `{}`", show(found)))
            }
            Refusal::Mismatch { rule, expected, found } => error(
                Tactic,
                format!("rule `{rule}` needs `{}`, not `{}`", show(expected), show(found)),
            ),
            Refusal::NotFresh { var, hypothesis } => {
                error(Tactic, format!("`{}` must not be free in `{}`", var.name, show(hypothesis)))
            }
            Refusal::LooseVariable { .. } => plain(Tactic),
            Refusal::HiddenTypeVariable { name, .. } => {
                let name = name.base();
                error(
                    Definition,
                    format!("`{name}` depends on a type that its own type does not fix"),
                )
                .with_hint("add a type ascription, or an argument of that type")
            }
            Refusal::NotDecreasing { name, callee } => {
                let (name, callee) = (name.base(), callee.base());
                let argument = "an argument that is not structurally smaller";
                error(Definition, format!("`{name}` calls `{callee}` on {argument}"))
                    .with_hint("recur on a variable that a `match` took out of the argument")
            }
            _ => plain(Definition),
        }
    }
}
