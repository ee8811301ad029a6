//! Guarded fixed points. The constant is defined by choice, and its equation is proved from the
//! rule `fixpoint_exists`, so the recursion must really be contractive.

use irisrs_kernel::{Const, Name, Origin, Term, Theorem, Var, View, define};
use irisrs_syntax::{ErrorKind, Span};

use crate::Env;
use crate::base::{Context, Prover, Result, Store, symmetric};

const MODULE: &str = "base.nonexpansive";

/// Whether `constant` is defined as a guarded fixed point is.
pub(crate) fn is_guarded(constant: Const) -> bool {
    let Origin::Defined(mut body) = constant.origin() else { return false };
    while let View::Lam(_, _, inner) = body.view() {
        body = inner;
    }
    body.head()
        .as_const()
        .is_some_and(|head| head.name().as_str().strip_prefix(MODULE) == Some(".fixpoint"))
}

/// Defines `name` as the fixed point of `functional`, and proves `∀ args, name args = body`. The
/// variables of the section that `functional` uses are the constant's first arguments.
pub fn guarded(
    env: Env,
    name: Name,
    functional: Term,
    span: Span,
) -> irisrs_syntax::Result<(Const, Theorem)> {
    let vars = functional.free_vars().into_iter().chain(env.scope.section_variables());
    let mut store = Store::above(vars.map(|var| var.index).max().unwrap_or(0));
    Prover { env, store: &mut store }.guarded(name, functional).map_err(|failure| {
        let mut error = failure.into_error(env.scope, span);
        if error.kind == ErrorKind::Tactic {
            error.kind = ErrorKind::Definition;
            error.message = format!("`{}` is not guarded: {}", name.base(), error.message);
        }
        error
    })
}

impl Prover<'_> {
    fn guarded(&mut self, name: Name, functional: Term) -> Result<(Const, Theorem)> {
        let mut context = Context::default();
        self.env.scope.section_variables().for_each(|var| context.add_var(var));
        for fact in self.env.scope.section_hypotheses() {
            let known = self.assume(fact.theorem.conclusion());
            context.set_hyp(Name::new(fact.name.base()), known);
        }
        let contractive = self.constant(&format!("{MODULE}.Contractive"))?.apply(&[functional])?;
        let goal = self.subgoal(&context, contractive);
        self.solve_nonexpansive(goal.clone())?;
        let unfolds =
            self.lemma(&format!("{MODULE}.fixpoint_unfold"), &[functional], &[goal.hole])?;
        let unfolds = self.replay(unfolds)?;

        let section = self.env.scope.variables_in(&[functional]);
        let fixpoint = self.constant(&format!("{MODULE}.fixpoint"))?.apply(&[functional])?;
        let constant = define(name, Term::lambda(&section, fixpoint)?)?;
        let at =
            |equation: Theorem, var: &Var| equation.congruence(&Theorem::refl(Term::var(*var))?);
        let folded = symmetric(&section.iter().try_fold(Theorem::definition(constant)?, at)?)?;
        let itself = self.fresh_var(Name::new("f"), fixpoint.ty());
        let is_fixed = Term::lambda(
            &[itself],
            Term::equals(Term::var(itself), functional.app(Term::var(itself))?)?,
        )?;
        let equation = Theorem::refl(is_fixed)?.congruence(&folded)?.transport(&unfolds)?;

        let (mut body, mut args) = (functional.app(Term::var(itself))?, Vec::new());
        while let View::Lam(name, ty, inner) = body.view() {
            args.push(self.fresh_var(name, ty));
            body = inner;
        }
        Ok((constant, args.iter().try_fold(equation, at)?.forall_intro(&args)?))
    }
}
