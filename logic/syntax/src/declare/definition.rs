//! `Definition`, `Fixpoint` and the body of `Guarded`.

use std::sync::Arc;

use irisrs_kernel::{FunctionSpec, Name, Term, Theorem, Type, TypeView, Var, View};

use super::datatype::local_type;
use super::{Command, Header, annotation, recursion, refusal};
use crate::elaborate::{Elaborator, LocalId, Sort, inferring, sort_of};
use crate::grammar::TOP;
use crate::parser::Patterns;
use crate::section::{applied_equation, terms};
use crate::{Declaration, Error, Expr, Ident, Parser, Result, TypeAlias};

/// `header {struct x} := body`.
struct Equation {
    header: Header,
    decreasing: Option<Ident>,
    body: Expr,
}

impl Equation {
    fn parse(parser: &mut Parser) -> Result<Equation> {
        let (name, mut binders) = (parser.new_name()?, parser.binders()?);
        let mut patterns = Patterns::default();
        while let Some(binder) = patterns.read(parser)? {
            binders.push(binder);
            binders.extend(parser.binders()?);
        }
        let mut decreasing = None;
        if parser.eat("{") {
            parser.expect("struct")?;
            decreasing = Some(parser.ident()?);
            parser.expect("}")?;
        }
        let header = Header { name, binders, ty: annotation(parser)? };
        parser.expect(":=")?;
        Ok(Equation { header, decreasing, body: patterns.around(parser.expr(TOP)?) })
    }
}

/// A function whose body may mention `itself`.
struct Recursive {
    itself: Var,
    params: Vec<Var>,
    /// `λ params, body`.
    term: Term,
}

/// A `Guarded` definition, before its fixed point is taken.
#[derive(Clone, Debug)]
pub struct Guarded {
    /// Its name as written.
    pub ident: Ident,
    /// Its qualified name.
    pub name: Name,
    /// The variables of its header.
    pub params: Vec<Var>,
    /// `λ f params, body`, in which the variables of the section are free.
    pub functional: Term,
}

/// Reads `f binders : T := body`, which follows the word `Guarded`, to the end of the sentence.
pub fn guarded(parser: &mut Parser, prefix: &str) -> Result<Guarded> {
    let command = Command::new(parser, prefix);
    let equations = [Equation::parse(parser)?];
    parser.finish()?;
    let ident = equations[0].header.name;
    let Recursive { itself, params, term } = command.recursive(&equations)?.swap_remove(0);
    let functional = command.kernel(Term::lambda(&[itself], term))?;
    Ok(Guarded { ident, name: command.qualified(ident), params, functional })
}

impl Command<'_> {
    pub(super) fn definition(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        let Equation { header, body, .. } = Equation::parse(parser)?;
        parser.finish()?;
        let is_bare = header.binders.is_empty() && header.ty.is_none();
        let synonym = is_bare.then(|| self.synonym(header.name, &body)).flatten();
        synonym.unwrap_or_else(|| self.define(&header, &body))
    }

    pub(super) fn define(&self, header: &Header, body: &Expr) -> Result<Vec<Declaration>> {
        self.claim([header.name])?;
        let name = self.qualified(header.name);
        inferring(self.scope, |this| {
            let locals = this.parameters(&header.binders)?;
            if header.ty.as_ref().map_or_else(|| this.is_type(body), |ty| sort_of(ty).is_some()) {
                return self.type_alias(this, name, &locals, body, false);
            }
            let ty = this.annotation(header.ty.as_ref())?;
            this.head = Some(body.span);
            let node = this.check(body, ty)?;
            let body = this.generalised(&locals, &[node], self.span)?[0];
            let vars = variables(this, &locals);
            let defined = Term::lambda(&vars, body).and_then(|term| self.scope.define(name, term));
            let (mut declarations, equation) = self.kernel(defined)?;
            declarations.extend(self.derived(name, "eq", pointwise(equation, &vars))?);
            Ok(declarations)
        })
    }

    /// Declares `name` as the type `body`, with the type variables `locals` as its parameters.
    pub(super) fn type_alias(
        &self,
        this: &mut Elaborator,
        name: Name,
        locals: &[LocalId],
        body: &Expr,
        printed: bool,
    ) -> Result<Vec<Declaration>> {
        let params = self.type_parameters(this, locals)?;
        let ty = this.ty(body)?;
        let ty = this.metas.resolve(ty);
        if ty.has_meta() {
            return Err(refusal(body.span, "this type must be written out in full"));
        }
        let printed = printed && !matches!(ty.view(), TypeView::Var(_) | TypeView::App(_, []));
        let section = self.section_types(&[ty]);
        let alias = TypeAlias { name, params: [&section[..], &params].concat(), body: ty, printed };
        let local = (!section.is_empty()).then(|| local_type(name, &params, ty));
        Ok([Declaration::TypeAlias(Arc::new(alias))].into_iter().chain(local).collect())
    }

    pub(super) fn fixpoint(&self, parser: &mut Parser) -> Result<Vec<Declaration>> {
        let equations = parser.separated("with", Equation::parse)?;
        parser.finish()?;
        let functions = self.recursive(&equations)?;
        let section =
            self.scope.variables_in(&functions.iter().map(|f| f.term).collect::<Vec<_>>());
        let specs = self.kernel(self.specs(&functions, &section))?;
        let mut positions = Vec::new();
        for ((equation, function), spec) in equations.iter().zip(&functions).zip(&specs) {
            positions.push(decreasing_positions(equation, function, spec.body, section.len())?);
        }
        let defined = self.kernel(recursion::define(specs, &positions))?;
        let mut declarations = Vec::new();
        for &(constant, _) in &defined.functions {
            declarations.extend(self.kernel(self.scope.declare_constant(constant, &section))?);
        }
        for (helper, equation) in defined.helpers {
            declarations.push(Declaration::Constant(helper));
            declarations.extend(self.derived(helper.name(), "simpl", Ok(equation))?);
        }
        for ((constant, equation), function) in defined.functions.into_iter().zip(&functions) {
            let equation = applied_equation(equation, &section);
            let equation = equation.and_then(|equation| pointwise(equation, &function.params));
            declarations.extend(self.derived(constant.name(), "eq", equation)?);
        }
        Ok(declarations)
    }

    /// Infers functions that may mention each other.
    fn recursive(&self, equations: &[Equation]) -> Result<Vec<Recursive>> {
        self.claim(equations.iter().map(|equation| equation.header.name))?;
        inferring(self.scope, |this| {
            let mut functions = Vec::new();
            for Equation { header, .. } in equations {
                let params = this.parameters(&header.binders)?;
                let result = this.annotation(header.ty.as_ref())?;
                params.iter().for_each(|id| this.decide(*id, false));
                this.leave(None);
                let variables = params.iter().filter(|id| this.is_term(**id));
                let types: Vec<Type> = variables.map(|id| this.type_of(*id)).collect();
                let itself =
                    this.local(Some(header.name.name), Type::curried(&types, result), Sort::Term);
                functions.push((itself, params, result));
            }
            let selves: Vec<LocalId> = functions.iter().map(|function| function.0).collect();
            selves.iter().for_each(|id| this.enter(*id));
            let (depth, mut nodes) = (this.depth(), Vec::new());
            for (equation, (_, params, result)) in equations.iter().zip(&functions) {
                params.iter().for_each(|id| this.enter(*id));
                nodes.push(this.check(&equation.body, *result)?);
                this.leave(depth);
            }
            let bodies = this.generalised(&selves, &nodes, self.span)?;
            let function = |((itself, params, _), body): (&(LocalId, Vec<LocalId>, Type), Term)| {
                let params = variables(this, params);
                let term = self.kernel(Term::lambda(&params, body))?;
                Ok(Recursive { itself: this.var(*itself), params, term })
            };
            functions.iter().zip(bodies).map(function).collect()
        })
    }

    /// The functions as the kernel wants them: closed, with the section's variables in front.
    fn specs(
        &self,
        functions: &[Recursive],
        section: &[Var],
    ) -> irisrs_kernel::Result<Vec<FunctionSpec>> {
        let types: Vec<Type> = section.iter().map(|var| var.ty).collect();
        let general = |f: &Recursive| Var { ty: Type::curried(&types, f.itself.ty), ..f.itself };
        let calls =
            functions.iter().map(|f| Ok((f.itself, Term::var(general(f)).apply(&terms(section))?)));
        let calls = calls.collect::<irisrs_kernel::Result<Vec<_>>>()?;
        let spec = |f: &Recursive| {
            let name = crate::qualified(self.prefix, f.itself.name.as_str());
            let body = Term::lambda(section, f.term.substitute(&calls)?)?;
            Ok(FunctionSpec { name, placeholder: general(f), body, decreasing: 0 })
        };
        functions.iter().map(spec).collect()
    }
}

/// The variables among `locals`.
pub(super) fn variables(this: &Elaborator, locals: &[LocalId]) -> Vec<Var> {
    locals.iter().filter(|id| this.is_term(**id)).map(|id| this.var(*id)).collect()
}

/// From `⊢ f = g`, `⊢ ∀ vars, f vars = g vars`.
fn pointwise(equation: Theorem, vars: &[Var]) -> irisrs_kernel::Result<Theorem> {
    applied_equation(equation, vars)?.forall_intro(vars)
}

/// The positions at which a function might decrease, after the first `skipped`.
fn decreasing_positions(
    equation: &Equation,
    function: &Recursive,
    mut body: Term,
    skipped: usize,
) -> Result<Vec<usize>> {
    if let Some(Ident { name, span }) = equation.decreasing {
        let position = function.params.iter().rposition(|var| var.name == name);
        let position =
            position.ok_or_else(|| Error::unknown("argument", name.as_str(), span, None))?;
        return Ok(vec![skipped + position]);
    }
    let types = std::iter::from_fn(|| {
        let View::Lam(_, ty, inner) = body.view() else { return None };
        body = inner;
        Some(ty)
    });
    let positions = types.enumerate().skip(skipped).filter(|(_, ty)| ty.datatype().is_some());
    let positions: Vec<usize> = positions.map(|(position, _)| position).collect();
    if positions.is_empty() {
        let Ident { name, span } = equation.header.name;
        return Err(refusal(span, format!("`{name}` has no argument of a datatype to recur on")));
    }
    Ok(positions)
}
