//! The patterns by which ssreflect's `rewrite` chooses a part of the goal, such as `[X in _ = X]`.

use irisrs_kernel::{Name, Term, Type, Var};
use irisrs_prover::{Context, Cursor, Prover, Result, abstract_term};
use irisrs_syntax::{Expr, Ident, level};

use crate::rewrite::{abstract_occurrences, first_match};

/// At how many types a pattern is read, if it has notations that several types share.
const TYPES: usize = 12;

/// What stands in the brackets.
pub(crate) struct Selection {
    /// Each is looked for in what the one before it has chosen.
    steps: Vec<Step>,
    /// Whether a rule must match all of what is chosen. With `[in …]`, a part of it will do.
    is_exact: bool,
}

/// `X in pattern`, or a pattern that chooses all that it matches.
struct Step {
    hole: Option<Ident>,
    pattern: Expr,
}

/// A part of a term, which is `around part`.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    pub(crate) around: Term,
    pub(crate) part: Term,
    pub(crate) is_exact: bool,
}

impl Selection {
    /// Reads `[p]`, `[in p]`, `[X in p]`, `[in X in p]` or `[q in X in p]`, if one comes next.
    pub(crate) fn read(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Option<Selection>> {
        if !parser.eat("[") {
            return Ok(None);
        }
        let is_exact = !parser.eat("in");
        let mut parts = vec![parser.expr(level::TERM)?];
        while parts.len() < 3 && parser.eat("in") {
            parts.push(parser.expr(level::TERM)?);
        }
        parser.expect("]")?;
        let mut steps = Vec::new();
        while let Some(pattern) = parts.pop() {
            let is_hole = |hole: &mut Expr| hole.as_ident().is_some() && side(&pattern).is_none();
            let hole = parts.pop_if(is_hole).and_then(|hole| hole.as_ident());
            steps.push(Step { hole, pattern });
        }
        Ok(Some(Selection { steps, is_exact }))
    }

    /// Chooses the first instance of a pattern.
    pub(crate) fn of(pattern: Expr) -> Selection {
        Selection { steps: vec![Step { hole: None, pattern }], is_exact: true }
    }

    /// Whether occurrences count those of the last pattern, rather than those of a rule.
    pub(crate) fn takes_occurrences(&self) -> bool {
        self.is_exact
    }

    /// The chosen part of `term`.
    pub(crate) fn find(
        &self,
        p: &mut Prover,
        context: &Context,
        term: Term,
        occurrences: &[u64],
    ) -> Result<Region> {
        let mut around = abstract_term(p, term, term)?;
        let mut part = term;
        for (position, step) in (1..).zip(&self.steps) {
            let chosen = if position == self.steps.len() { occurrences } else { &[] };
            let (inner, found) = step.find(p, context, part, chosen)?;
            let var = p.fresh_var(Name::new("x"), found.ty());
            around = Term::lambda(&[var], p.resolve(around)?.app(inner.app(Term::var(var))?)?)?;
            part = found;
        }
        Ok(Region { around, part, is_exact: self.is_exact })
    }
}

/// For `LHS` and `RHS`, how many arguments of a relation come after that side.
fn side(pattern: &Expr) -> Option<usize> {
    let name = pattern.as_ident()?.name.as_str();
    ["RHS", "LHS"].into_iter().position(|own| own == name)
}

impl Step {
    /// A function and the chosen part, which it makes `term` of.
    fn find(
        &self,
        p: &mut Prover,
        context: &Context,
        term: Term,
        occurrences: &[u64],
    ) -> Result<(Term, Term)> {
        if let Some(after) = side(&self.pattern) {
            return side_of(p, term, after);
        }
        let first = p.atomically(|p| self.find_at(p, context, term, occurrences, (None, None)));
        let failure = match first {
            Ok(found) => return Ok(found),
            Err(failure) => failure.catch()?,
        };
        // `_ + _` is read as about `nat`, unless something says otherwise.
        let mut types: Vec<Type> = Vec::new();
        for ty in term.subterms(|_| true).map(Term::ty).filter(|ty| ty.as_fun().is_none()) {
            if types.len() < TYPES && !types.contains(&ty) {
                types.push(ty);
            }
        }
        for guess in types.into_iter().flat_map(|ty| [(Some(ty), None), (None, Some(ty))]) {
            if let Some(found) =
                p.attempt(|p| self.find_at(p, context, term, occurrences, guess))?
            {
                return Ok(found);
            }
        }
        Err(failure.at(self.pattern.span))
    }

    /// As [`Step::find`], with these types for the pattern and for its hole.
    fn find_at(
        &self,
        p: &mut Prover,
        context: &Context,
        term: Term,
        occurrences: &[u64],
        (whole, of_hole): (Option<Type>, Option<Type>),
    ) -> Result<(Term, Term)> {
        let mut context = context.clone();
        let ty = of_hole.unwrap_or_else(|| p.store.types.fresh(false));
        let hole = self.hole.map(|name| p.fresh_var(name.name, ty));
        hole.into_iter().for_each(|var| context.add_var(var));
        let written = p.term(&context, &self.pattern, whole)?;
        let (shape, chosen) = match hole {
            Some(var) => {
                let var = Var { ty: p.store.types.resolve(var.ty), ..var };
                (Term::lambda(&[var], written)?, p.meta(var.name, var.ty))
            }
            None => (abstract_term(p, written, written)?, written),
        };
        let found = first_match(p, shape.app(chosen)?, term)?;
        let instance =
            found.ok_or_else(|| p.failure("found no subterm that matches {}", &[written]))?;
        let instance = p.resolve(instance)?;
        let outer = abstract_occurrences(p, instance, p.resolve(term)?, occurrences)?;
        let part = if hole.is_some() { p.resolve(chosen)? } else { instance };
        let var = p.fresh_var(Name::new("x"), part.ty());
        let body = outer.app(p.resolve(shape)?.app(Term::var(var))?)?;
        Ok((Term::lambda(&[var], body)?, part))
    }
}

/// The argument of a relation that has `after` more after it, and the rest as a function of it.
fn side_of(p: &mut Prover, term: Term, after: usize) -> Result<(Term, Term)> {
    if let Some((premise, conclusion)) = term.as_implies() {
        let (inner, part) = irisrs_kernel::budget::deep(|| side_of(p, conclusion, after))?;
        let var = p.fresh_var(Name::new("x"), part.ty());
        let body = Term::implies(premise, inner.app(Term::var(var))?)?;
        return Ok((Term::lambda(&[var], body)?, part));
    }
    let (head, mut args) = term.spine();
    if args.len() < 2 {
        return Err(p.failure("{} does not have two sides", &[term]));
    }
    let position = args.len() - 1 - after;
    let var = p.fresh_var(Name::new("x"), args[position].ty());
    let part = std::mem::replace(&mut args[position], Term::var(var));
    Ok((Term::lambda(&[var], head.apply(&args)?)?, part))
}
