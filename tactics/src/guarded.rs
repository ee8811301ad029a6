//! Guarded fixed points. The constant is defined by choice, and its equation is proved from the
//! rule `fixpoint_exists`, so the recursion must really be contractive.

use irisrs_kernel::{Const, Name, Term, Theorem, Var, View, define};
use irisrs_proofmode as proofmode;
use irisrs_prover::{Context, Prover, Result, Store, symmetric};
use irisrs_syntax::{ErrorKind, Span};

use crate::layers::Env;
use crate::library;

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
    env.with_prover(&mut store, |p| define_by_choice(p, name, functional)).map_err(|failure| {
        let mut error = failure.into_error(env.scope, span);
        if error.kind == ErrorKind::Tactic {
            error.kind = ErrorKind::Definition;
            error.message = format!("`{}` is not guarded: {}", name.base(), error.message);
        }
        error
    })
}

fn define_by_choice(p: &mut Prover, name: Name, functional: Term) -> Result<(Const, Theorem)> {
    let mut context = Context::default();
    p.env.scope.section_variables().for_each(|var| context.add_var(var));
    for fact in p.env.scope.section_hypotheses() {
        let known = p.assume(fact.theorem.conclusion());
        context.set_hyp(Name::new(fact.name.base()), known);
    }
    let contractive = p.constant(library::Contractive)?.apply(&[functional])?;
    let goal = p.subgoal(&context, contractive);
    proofmode::solve_nonexpansive(p, goal.clone())?;
    let unfolds = p.lemma(library::fixpoint_unfold, &[functional], &[goal.hole])?;
    let unfolds = p.replay(unfolds)?;

    let section = p.env.scope.variables_in(&[functional]);
    let fixpoint = p.constant(library::fixpoint)?.apply(&[functional])?;
    let constant = define(name, Term::lambda(&section, fixpoint)?)?;
    let at = |equation: Theorem, var: &Var| equation.congruence(&Theorem::refl(Term::var(*var))?);
    let folded = symmetric(&section.iter().try_fold(Theorem::definition(constant)?, at)?)?;
    let itself = p.fresh_var(Name::new("f"), fixpoint.ty());
    let is_fixed = Term::lambda(
        &[itself],
        Term::equals(Term::var(itself), functional.app(Term::var(itself))?)?,
    )?;
    let equation = Theorem::refl(is_fixed)?.congruence(&folded)?.transport(&unfolds)?;

    let mut body = functional.app(Term::var(itself))?;
    let mut args = Vec::new();
    while let View::Lam(name, ty, inner) = body.view() {
        args.push(p.fresh_var(name, ty));
        body = inner;
    }
    Ok((constant, args.iter().try_fold(equation, at)?.forall_intro(&args)?))
}
