//! The body of a notation: its holes become the arguments of a closed function.

use irisrs_kernel::{Name, Term, Type};

use super::infer::Typed;
use super::{Elaborator, LocalId, Node, Sort};
use crate::meaning::Role;
use crate::{Error, ErrorKind, Expr, Ident, Meaning, Result};

pub(super) struct Holes {
    named: Vec<Hole>,
    /// The arguments that stand for `canonical`.
    hidden: Vec<LocalId>,
}

struct Hole {
    name: Name,
    /// Whether the body binds this name.
    binds: bool,
    /// The argument for it, and the binder holes around its first use.
    used: Option<(LocalId, Vec<usize>)>,
}

impl Holes {
    pub fn note_binder(&mut self, name: Name) {
        self.named.iter_mut().filter(|hole| hole.name == name).for_each(|hole| hole.binds = true);
    }
}

impl Elaborator<'_> {
    /// The meaning of a notation or abbreviation with the holes `names`.
    pub fn meaning(&mut self, name: Name, names: &[Name], body: &Expr) -> Result<Meaning> {
        let named = names.iter().map(|&name| Hole { name, binds: false, used: None }).collect();
        self.holes = Some(Holes { named, hidden: Vec::new() });
        let (node, _) = self.infer(body)?;
        self.settle()?;
        let (mut params, mut holes) = (Vec::new(), Vec::new());
        let mut canonicals = 0;
        if let Some(Holes { named, hidden }) = &self.holes {
            (canonicals, params) = (hidden.len(), hidden.clone());
            for hole in named {
                let problem = match (&hole.used, hole.binds) {
                    (Some(_), true) => "is used outside its binder",
                    (None, false) => "is not used",
                    (used, _) => {
                        params.extend(used.as_ref().map(|(local, _)| *local));
                        holes.push(
                            used.clone().map_or(Role::Binder, |(_, under)| Role::Term(under)),
                        );
                        continue;
                    }
                };
                let message = format!("the hole `{}` {problem}", hole.name);
                return Err(Error::new(ErrorKind::Definition, body.span, message));
            }
        }
        let binds =
            |at| holes.iter().any(|role| matches!(role, Role::Term(under) if under.contains(&at)));
        if let Some(at) = (0..holes.len()).find(|&at| holes[at] == Role::Binder && !binds(at)) {
            let message = format!("no other hole stands under the binder `{}`", names[at]);
            return Err(Error::new(ErrorKind::Definition, body.span, message));
        }
        let built = self.generalised(&params, &[node], body.span)?[0];
        let vars: Vec<_> = params.iter().map(|id| self.var(*id)).collect();
        let term = self.at(body.span, Term::lambda(&vars, built))?;
        let generic = self.scope.without_section(&term.type_vars());
        Ok(Meaning { canonicals, holes, printed: true, ..Meaning::plain(name, term, generic) })
    }

    /// The hole called `ident`, applied to the binder holes around it.
    pub(super) fn hole_of_notation(&mut self, ident: Ident) -> Result<Option<Typed>> {
        let Some(holes) = &self.holes else { return Ok(None) };
        let Some(at) = holes.named.iter().position(|hole| hole.name == ident.name) else {
            return Ok(None);
        };
        let bound: Vec<Option<LocalId>> = holes.named.iter().map(|h| self.lookup(h.name)).collect();
        let (local, under) = holes.named[at].used.clone().unwrap_or_else(|| {
            let ty = self.fresh();
            let under = (0..bound.len()).filter(|other| bound[*other].is_some()).collect();
            (self.local(Some(ident.name), ty, Sort::Term), under)
        });
        let binders: Vec<LocalId> = under.iter().filter_map(|other| bound[*other]).collect();
        let (types, result): (Vec<Type>, _) =
            (binders.iter().map(|id| self.type_of(*id)).collect(), self.fresh());
        if binders.len() != under.len()
            || !self.unify(self.type_of(local), Type::curried(&types, result))?
        {
            let message = format!("the hole `{}` stands under different binders", ident.name);
            return Err(Error::new(ErrorKind::Definition, ident.span, message));
        }
        if let Some(holes) = &mut self.holes {
            holes.named[at].used = Some((local, under));
        }
        let head = self.node(Node::Local(local));
        let args = binders.into_iter().map(|id| self.node(Node::Local(id))).collect();
        Ok(Some((self.node(Node::App(head, args)), result)))
    }

    /// An argument of the notation that each use finds by its type.
    pub(super) fn hidden_hole(&mut self, ty: Type) -> LocalId {
        let id = self.local(Some(Name::new("canonical")), ty, Sort::Term);
        if let Some(holes) = &mut self.holes {
            holes.hidden.push(id);
        }
        id
    }

    /// Whether `name` is a binder hole of the notation being declared.
    pub(super) fn is_binder_hole(&self, name: Name) -> bool {
        self.holes.iter().flat_map(|holes| &holes.named).any(|hole| hole.binds && hole.name == name)
    }
}
