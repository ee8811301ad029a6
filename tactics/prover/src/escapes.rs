//! Explains a failure that comes of giving a unification variable a variable that is younger.

use irisrs_kernel::Var;

use crate::{Context, Failure};

/// How many are remembered of one sentence.
const KEPT: usize = 16;

/// The latest unification variables that could not take a value, each with the variable in the way.
#[derive(Clone, Default)]
pub struct Escapes(Vec<(Var, Var)>);

impl Escapes {
    pub(crate) fn record(&mut self, meta: Var, var: Var) {
        if self.0.len() == KEPT {
            self.0.remove(0);
        }
        self.0.push((meta, var));
    }

    /// Adds a hint, if the user can see both variables: in the message, or in the goal that the
    /// sentence began with. That has `context`, and unification variables below `first_new_meta`.
    pub fn explain(&self, failure: Failure, context: &Context, first_new_meta: u32) -> Failure {
        let is_visible = |&&(meta, var): &&(Var, Var)| {
            let in_context = context.var(var.name).is_some_and(|own| own.index == var.index);
            (meta.index < first_new_meta || failure.mentions(meta))
                && (in_context || failure.mentions(var))
        };
        let Some((meta, var)) = self.0.iter().rfind(is_visible) else { return failure };
        failure.hint(format!(
            "`{1}` was introduced after `?{0}`, so the value of `?{0}` cannot mention it",
            meta.name, var.name
        ))
    }
}
