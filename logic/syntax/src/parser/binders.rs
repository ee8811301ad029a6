//! Binders: `x`, `_`, `(x y : T)`, `{x : T}` and `` `{!Persistent P, Affine Q} ``, also with
//! parentheses.

use super::Parser;
use crate::grammar::TOP;
use crate::{Binder, Error, ErrorKind, Ident, Result};

impl Parser<'_> {
    /// Reads binders for as long as there are any, which may be none.
    pub fn binders(&mut self) -> Result<Vec<Binder>> {
        let mut binders = Vec::new();
        loop {
            if let Some(binder) = self.bare_binder()? {
                binders.push(binder);
            } else if self.eat("(") {
                binders.extend(self.group(false)?);
                self.expect(")")?;
            } else if !self.at_struct() && self.eat("{") {
                binders.extend(self.group(true)?);
                self.expect("}")?;
            } else if self.eat("`{") {
                binders.extend(self.separated(",", Self::assumption)?);
                self.expect("}")?;
            } else if self.eat("`(") {
                binders.extend(self.separated(",", Self::assumption)?);
                self.expect(")")?;
            } else {
                return Ok(binders);
            }
        }
    }

    /// Reads binders, of which the untyped ones may share a type: `x y : T`.
    pub(crate) fn open_binders(&mut self) -> Result<Vec<Binder>> {
        let mut binders = self.binders()?;
        if binders.is_empty() {
            return Err(self.error("a name to bind"));
        }
        if self.eat(":") {
            let ty = self.expr(TOP)?;
            for binder in binders.iter_mut().rev().take_while(|binder| binder.ty.is_none()) {
                binder.ty = Some(ty.clone());
            }
        }
        Ok(binders)
    }

    /// Reads a name that is being introduced, and so has no dots.
    pub(crate) fn new_name(&mut self) -> Result<Ident> {
        let ident = self.ident()?;
        if ident.name.as_str().contains('.') {
            let message = format!("`{}` cannot be a new name: it has a dot", ident.name);
            return Err(Error::new(ErrorKind::Syntax, ident.span, message));
        }
        Ok(ident)
    }

    pub(super) fn bare_binder(&mut self) -> Result<Option<Binder>> {
        let start = self.pos();
        let name = match self.peek_ident() {
            Some(_) => Some(self.new_name()?.name),
            None if self.eat("_") => None,
            None => return Ok(None),
        };
        Ok(Some(Binder::untyped(name, self.span_from(start))))
    }

    fn at_struct(&self) -> bool {
        let mut ahead = self.clone();
        ahead.eat("{") && ahead.eat("struct")
    }

    /// The names and the type between brackets.
    fn group(&mut self, implicit: bool) -> Result<Vec<Binder>> {
        let mut names = Vec::new();
        while let Some(binder) = self.bare_binder()? {
            names.push(binder);
        }
        if names.is_empty() {
            return Err(self.error("a name to bind"));
        }
        let ty = if self.eat(":") { Some(self.expr(TOP)?) } else { None };
        Ok(names.into_iter().map(|name| Binder { ty: ty.clone(), implicit, ..name }).collect())
    }

    /// `!Persistent P` or `H : Persistent P`.
    fn assumption(&mut self) -> Result<Binder> {
        let mut ahead = self.clone();
        let name = ahead.new_name().ok().filter(|_| ahead.eat(":")).map(|ident| ident.name);
        if name.is_some() {
            *self = ahead;
        }
        let start = self.pos();
        self.eat("!");
        let ty = self.expr(TOP)?;
        Ok(Binder { name, span: self.span_from(start), ty: Some(ty), implicit: true })
    }
}
