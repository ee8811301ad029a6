//! Makes kernel terms from inferred nodes, and generalises the types that stayed unknown.

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::{Name, Term, Type, TypeVar, Var, View};

use super::{Elaborator, HoleMaker, LocalId, Node, NodeId, type_error};
use crate::parser::MISSING;
use crate::{Result, Span, deep};

pub(super) struct Builder<'b, 'a, 'h> {
    pub elaborator: &'b Elaborator<'a>,
    pub span: Span,
    hole: Option<&'b mut HoleMaker<'h>>,
    /// The value of each `let`, by the number of its local.
    values: HashMap<usize, Term>,
    /// The number of variables that compiling patterns has made.
    pub made: u32,
}

impl Builder<'_, '_, '_> {
    pub fn kernel<T>(&self, result: irisrs_kernel::Result<T>) -> Result<T> {
        self.elaborator.at(self.span, result)
    }

    pub fn resolve(&self, ty: Type) -> Result<Type> {
        self.kernel(self.elaborator.metas.try_resolve(ty))
    }

    pub fn term(&mut self, node: NodeId) -> Result<Term> {
        let elaborator = self.elaborator;
        deep(|| match &elaborator.nodes[node.0] {
            Node::Instance(term, types) => {
                let types = types.iter().map(|&(var, ty)| Ok((var, self.resolve(ty)?)));
                self.kernel(term.instantiate_types(&types.collect::<Result<Vec<_>>>()?))
            }
            Node::Known(term) => self.kernel(elaborator.metas.resolve_term(*term)),
            Node::Local(id) => Ok(self
                .values
                .get(&id.0)
                .copied()
                .unwrap_or_else(|| Term::var(elaborator.var(*id)))),
            Node::App(head, args) => {
                let head = self.term(*head)?;
                let args = self.terms(args)?;
                self.kernel(head.apply(&args))
            }
            Node::Lambda(locals, body) => {
                let body = self.term(*body)?;
                self.lambda(locals, body)
            }
            Node::Forall(..) => {
                let (mut vars, mut body) = (Vec::new(), node);
                while let Node::Forall(id, inner) = elaborator.nodes[body.0] {
                    vars.push(elaborator.var(id));
                    body = inner;
                }
                let body = self.term(body)?;
                self.kernel(Term::forall(&vars, body))
            }
            Node::Let(local, value, body) => {
                let value = self.term(*value)?;
                self.values.insert(local.0, value);
                self.term(*body)
            }
            Node::Match(cases) => self.compile(cases),
            Node::Hole(ty, innermost, span) => self.hole(*ty, *innermost, *span),
            Node::Undecided => Err(type_error(self.span, "cannot infer what this means")),
        })
    }

    pub fn terms(&mut self, nodes: &[NodeId]) -> Result<Vec<Term>> {
        nodes.iter().map(|node| self.term(*node)).collect()
    }

    /// `λ locals, body`. In a notation, `λ v, Q v` is `Q`, so that each use keeps its name for `v`.
    /// So it is in an operator section.
    fn lambda(&self, mut locals: &[LocalId], mut body: Term) -> Result<Term> {
        let elaborator = self.elaborator;
        while let ([outer @ .., last], View::App(function, arg)) = (locals, body.view())
            && let name = elaborator.locals[last.0].name
            && (elaborator.is_binder_hole(name) || name.as_str().starts_with(MISSING))
            && arg.as_var() == Some(elaborator.var(*last))
            && !function.has_free(elaborator.var(*last))
        {
            (locals, body) = (outer, function);
        }
        let vars: Vec<Var> = locals.iter().map(|id| elaborator.var(*id)).collect();
        if vars.is_empty() { Ok(body) } else { self.kernel(Term::lambda(&vars, body)) }
    }

    fn hole(&mut self, ty: Type, innermost: Option<LocalId>, span: Span) -> Result<Term> {
        let (elaborator, ty) = (self.elaborator, self.resolve(ty)?);
        let Some(hole) = &mut self.hole else {
            let message = format!("cannot infer this term of type `{}`", elaborator.show(ty));
            return Err(type_error(span, message).with_hint("write it out"));
        };
        let mut vars: Vec<Var> =
            elaborator.enclosing(innermost).map(|id| elaborator.var(id)).collect();
        vars.reverse();
        Ok(hole(ty, &vars))
    }
}

impl Elaborator<'_> {
    /// The term for `node`, once all choices are settled.
    pub(super) fn build(
        &self,
        node: NodeId,
        span: Span,
        hole: Option<&mut HoleMaker>,
    ) -> Result<Term> {
        Builder { elaborator: self, span, hole, values: HashMap::new(), made: 0 }.term(node)
    }

    /// The terms for `nodes`. The types still unknown in them and in `locals` become variables.
    pub fn generalised(
        &mut self,
        locals: &[LocalId],
        nodes: &[NodeId],
        span: Span,
    ) -> Result<Vec<Term>> {
        self.settle()?;
        let build = |this: &Self| -> Result<Vec<Term>> {
            nodes.iter().map(|node| this.build(*node, span, None)).collect()
        };
        let terms = build(self)?;
        let mut unknowns = Vec::new();
        for &id in locals.iter().filter(|id| self.is_term(**id)) {
            unknowns.extend(self.at(span, self.metas.try_resolve(self.type_of(id)))?.vars());
        }
        unknowns
            .extend(terms.iter().filter(|term| term.has_meta()).flat_map(|term| term.type_vars()));
        unknowns.retain(|var| var.meta);
        if unknowns.is_empty() {
            return Ok(terms);
        }
        let (scope, taken): (_, HashSet<Name>) =
            (self.scope, self.type_vars.iter().map(|v| v.name).collect());
        let mut names = (0..)
            .map(type_name)
            .filter(|name| !taken.contains(name) && scope.types.get(name.as_str()).is_none());
        for unknown in unknowns {
            if self.metas.lookup(unknown).is_none()
                && let Some(name) = names.next()
            {
                let var = TypeVar { name, index: 0, meta: false, small: unknown.small };
                self.type_vars.push(var);
                self.metas.unify(Type::var(unknown), Type::var(var));
            }
        }
        build(self)
    }
}

/// `A`, `B`, `C`, `D`, `A1`, `B1` and so on.
fn type_name(number: usize) -> Name {
    let letter = ["A", "B", "C", "D"][number % 4];
    if number < 4 { Name::new(letter) } else { Name::new(&format!("{letter}{}", number / 4)) }
}
