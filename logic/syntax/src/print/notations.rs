//! Chooses the notation for a term, in the logic or in a quotation, and prints its operands.

use std::sync::Arc;

use irisrs_kernel::{Literal, Name, Origin, Term, Type, Var, View, builtin};
use pretty::DocAllocator;

use super::layout::Printed;
use super::matching::{Instance, instance};
use super::{Detail, Printer};
use crate::grammar::{self, ARGUMENT, EXISTS, FORALL, Grammar, Syntax, hook};
use crate::meaning::Role;
use crate::{Meaning, lexer};

/// A way to print a term.
struct Use<'a> {
    meaning: &'a Meaning,
    /// `None` for an abbreviation or a quantifier.
    syntax: Option<(&'a Grammar, &'a Syntax)>,
    instance: Instance,
}

impl Use<'_> {
    fn quotation(&self) -> Option<Name> {
        self.syntax?.0.quotation
    }

    fn is_hook(&self, hook: &str) -> bool {
        self.syntax.is_some_and(|(_, syntax)| syntax.is_hook(hook))
    }

    fn values(&self) -> &[Term] {
        &self.instance.values[self.meaning.canonicals..]
    }

    /// Whether a binder would have to be invented for a function that is no λ.
    fn expands(&self) -> bool {
        let roles = self.meaning.holes.iter().filter(|role| **role != Role::Binder);
        roles.zip(self.values()).any(|(role, value)| {
            *role != Role::Term(Vec::new()) && !matches!(value.view(), View::Lam(..))
        })
    }

    fn quantifier(&self) -> Option<&'static str> {
        [FORALL, EXISTS].into_iter().find(|symbol| *symbol == self.meaning.name.as_str())
    }
}

impl<'a> Printer<'a> {
    /// The notations that `term` is an instance of and that would parse back, the best first.
    fn uses(&self, term: Term) -> impl Iterator<Item = Use<'a>> {
        let (scope, (head, args)) = (self.scope, term.spine());
        scope.patterns(head).iter().filter_map(move |meaning| {
            let instance = instance(meaning, term, &args)?;
            let syntax = scope.grammars().find_map(|g| Some((g, &**g.syntax(meaning.name)?)));
            let found = Use { meaning, syntax, instance };
            let is_current = match scope.meanings(meaning.name) {
                Some(all) => all
                    .iter()
                    .flat_map(|single| [single].into_iter().chain(single.longer()))
                    .any(|other| Arc::ptr_eq(other, meaning)),
                None => self.abbreviation(meaning).is_some(),
            };
            let canonicals = &found.instance.values[..meaning.canonicals];
            let applies = match found.quantifier() {
                Some(_) => found.instance.rest.len() == 1,
                None => found.quotation().is_none() || found.instance.rest.is_empty(),
            };
            (is_current && applies && canonicals.iter().all(|c| self.is_canonical(*c)))
                .then_some(found)
        })
    }

    /// Whether the `∀` that `term` begins with is part of a notation.
    pub fn has_own_notation(&self, term: Term) -> bool {
        self.detail != Detail::Explicit
            && self.uses(term).next().is_some_and(|best| best.syntax.is_some())
    }

    /// Whether `found` compares terms that have only numerals to tell their type by.
    fn compares_numerals(&self, found: &Use, is_overloaded: bool) -> bool {
        let result = found.meaning.body().ty();
        let is_test = result == builtin().prop
            || result.datatype().is_some_and(|datatype| {
                self.scope.booleans().is_some_and(|(booleans, _)| booleans == datatype)
            });
        let tells_nothing = |part: Term| match part.view() {
            View::Const(constant) if matches!(constant.origin(), Origin::Constructor(..)) => {
                !constant.params().is_empty()
            }
            View::Const(constant) => {
                let (params, result) = constant.ty().uncurry();
                let is_arithmetic =
                    params.into_iter().chain([result]).all(|ty| ty == builtin().int);
                is_arithmetic && !self.scope.patterns(part).is_empty()
            }
            View::App(..) | View::Lit(_) => true,
            _ => false,
        };
        is_test
            && (is_overloaded || !found.meaning.generic.is_empty())
            && found.values().iter().all(|value| value.subterms(|_| true).all(tells_nothing))
    }

    fn abbreviation(&self, meaning: &Meaning) -> Option<(&'static str, bool)> {
        self.name_for(meaning.name, |other| std::ptr::eq(other, meaning))
    }

    /// Whether `canonical` would stand for `term` here.
    fn is_canonical(&self, term: Term) -> bool {
        let outer = self.scope.section_variables().chain(self.locals.variables());
        let variables = outer.chain(self.bound.iter().copied());
        if let Some(var) = variables.rev().find(|var| var.ty == term.ty()) {
            return term.as_var() == Some(var);
        }
        let mut declared = self.scope.canonicals.iter().filter_map(|meaning| {
            let mut types = Vec::new();
            let fits = meaning.ty().matches(term.ty(), &mut types) && meaning.is_instance(&types);
            fits.then(|| Some((meaning.term.instantiate_types(&types).ok()?, meaning.canonicals)))
        });
        match (declared.next(), declared.next()) {
            (None, _) => term.as_var().is_some(),
            (Some(Some((function, count))), None) => {
                let (head, args) = term.spine();
                args.len().checked_sub(count).is_some_and(|own| {
                    head.apply(&args[..own]).is_ok_and(|found| found == function)
                        && args[own..].iter().all(|arg| crate::deep(|| self.is_canonical(*arg)))
                })
            }
            _ => false,
        }
    }

    /// `term` in the best notation for it, and whether that notation leaves its type open.
    pub fn with_notation(&mut self, term: Term) -> Option<(Printed<'a>, bool)> {
        let is_allowed = |found: &Use| match found.syntax {
            // A section's name for its own constant is the only name that the constant has there.
            _ if self.detail == Detail::Explicit => {
                found.syntax.is_none() && found.meaning.term.has_vars()
            }
            Some((grammar, _)) if grammar.quotation.is_some() => {
                !self.in_pattern && self.is_program(grammar, term.ty()) && is_writable(found)
            }
            _ => true,
        };
        let mut uses = self.uses(term).filter(is_allowed);
        let first = uses.next()?;
        let is_rival = |other: &Use| other.meaning.specificity() == first.meaning.specificity();
        let rival = first.expands().then(|| uses.next().filter(is_rival)).flatten();
        drop(uses);
        let best = rival.unwrap_or(first);
        if let Some(symbol) = best.quantifier() {
            let next = |this: &Self, body| {
                this.uses(body)
                    .next()
                    .filter(|next| std::ptr::eq(next.meaning, best.meaning))
                    .map(|next| next.instance.rest[0])
            };
            return Some((self.binding(symbol, best.instance.rest[0], &next), false));
        }
        let (printed, is_overloaded) = match best.syntax {
            Some((grammar, _)) if grammar.quotation.is_some() => {
                let program = self.quoted(grammar, term).doc;
                let open = self.arena.text(format!("{}{{ ", grammar.quotation?));
                return Some((
                    Printed::closed(open.append(self.indented(program)).append(" }")),
                    true,
                ));
            }
            Some((grammar, syntax)) => {
                let count = self.scope.meanings(syntax.key).map_or(0, |all| all.len());
                let marks_integer = self.compares_numerals(&best, count > 1);
                let pure_truth = self.pure_truth;
                self.marks_integer |= marks_integer;
                self.pure_truth |= best.meaning.pure_truth;
                let operands = self.operands(&best);
                self.marks_integer &= !marks_integer;
                self.pure_truth = pure_truth;
                let mut operands = operands?;
                self.gather(grammar, syntax, &mut operands);
                (self.fill(grammar, syntax, operands), count > 1)
            }
            None => {
                let (name, is_overloaded) = self.abbreviation(best.meaning)?;
                let args = [best.values(), &best.instance.rest].concat();
                return Some((self.applied(self.word(name), &args), is_overloaded));
            }
        };
        let is_open = is_overloaded && best.values().is_empty();
        Some((self.applied(printed, &best.instance.rest), is_open))
    }

    /// What fills each hole. The holes under a binder share its variable.
    fn operands(&mut self, found: &Use<'a>) -> Option<Vec<Printed<'a>>> {
        let (roles, depth) = (&found.meaning.holes, self.bound.len());
        let mut binders: Vec<Option<Var>> = vec![None; roles.len()];
        let (mut values, mut bodies) = (found.values().iter(), Vec::new());
        for role in roles {
            let Role::Term(under) = role else {
                bodies.push(None);
                continue;
            };
            let mut body = *values.next()?;
            for &hole in under {
                body = match binders[hole] {
                    Some(var) => body.app(Term::var(var)).ok()?,
                    None => {
                        let (var, inner) = self.enter(body, Name::new("v"))?;
                        binders[hole] = Some(var);
                        inner
                    }
                };
            }
            bodies.push(Some(body));
        }
        let mut operands = Vec::new();
        for (binder, body) in binders.into_iter().zip(&bodies) {
            operands.push(match binder {
                Some(var) => {
                    if !bodies.iter().flatten().any(|body| body.has_free(var)) {
                        self.blank(var);
                    }
                    let name = self.term(Term::var(var));
                    if self.detail == Detail::Plain { name } else { self.ascribed(name, var.ty) }
                }
                None => self.term((*body)?),
            });
        }
        self.close(depth);
        Some(operands)
    }

    /// Whether terms of type `ty` are worth a quotation of their own, as binders are not.
    fn is_program(&self, grammar: &Grammar, ty: Type) -> bool {
        let hooks =
            [hook::INTEGER, hook::JUXTAPOSITION].map(|h| grammar::key(grammar.quotation, h));
        let mut meanings = hooks
            .iter()
            .filter_map(|key| self.scope.meanings(*key))
            .flat_map(|all| all.iter())
            .peekable();
        meanings.peek().is_none()
            || meanings.any(|meaning| meaning.body().ty().matches(ty, &mut Vec::new()))
    }

    /// The notations of one quotation for `term`.
    fn quoted_uses(&self, grammar: &Grammar, term: Term) -> Vec<Use<'a>> {
        self.uses(term)
            .filter(|found| found.quotation() == grammar.quotation && is_writable(found))
            .collect()
    }

    /// The best of those. Between `$v` and `#v`, that is `#` if `v` can be written out.
    fn best_quoted(&self, grammar: &Grammar, term: Term) -> Option<Use<'a>> {
        let mut uses = self.quoted_uses(grammar, term).into_iter();
        let first = uses.next()?;
        let is_splice = |found: &Use| found.is_hook(hook::SPLICE);
        let rival = uses.find(|other| {
            other.values() == first.values() && is_splice(other) != is_splice(&first)
        });
        let (Some(rival), &[value]) = (rival, first.values()) else { return Some(first) };
        let is_written =
            value.as_literal().is_some() || !self.quoted_uses(grammar, value).iter().all(is_splice);
        Some(if is_splice(&first) == is_written { rival } else { first })
    }

    fn quoted(&mut self, grammar: &'a Grammar, term: Term) -> Printed<'a> {
        self.step(|this| {
            let best = this.best_quoted(grammar, term);
            let Some((found, syntax)) = best.as_ref().and_then(|b| Some((b, b.syntax?.1))) else {
                return this.splice(term);
            };
            let mut values = found.values().to_vec();
            match (values.first().and_then(|value| value.as_literal()), &values[..]) {
                (_, &[value]) if found.is_hook(hook::SPLICE) => return this.splice(value),
                (Some(Literal::Str(name)), _) if found.is_hook(hook::NAME) => {
                    return this.word(name);
                }
                (Some(literal), _) if syntax.symbols.len() == 1 => {
                    return this.bare_literal(literal);
                }
                _ => {}
            }
            let mut more = Vec::new();
            while let (Some(_), Some(function), Some(body)) =
                (syntax.repeated, &grammar.function, values.last_mut())
                && let Some(inner) = this
                    .best_quoted(grammar, *body)
                    .filter(|inner| inner.meaning.name == function.key)
                && let &[binder, inner] = inner.values()
            {
                more.push(binder);
                *body = inner;
            }
            let mut operands: Vec<_> =
                values.iter().map(|value| this.quoted(grammar, *value)).collect();
            if let Some(binders) = syntax.repeated.and_then(|hole| operands.get_mut(hole)) {
                for binder in more {
                    binders.doc += this.arena.space().append(this.quoted(grammar, binder).doc);
                }
            }
            this.fill(grammar, syntax, operands)
        })
    }

    fn splice(&mut self, term: Term) -> Printed<'a> {
        let printed = self.term(term);
        let is_name = matches!(term.view(), View::Var(_) | View::Const(_))
            && self.uses(term).next().is_none();
        let doc = if is_name { printed.within(ARGUMENT).doc } else { printed.doc.parens() };
        Printed::closed(self.arena.text("$").append(doc))
    }
}

/// Whether the operand of a name or literal hook is what that hook reads.
fn is_writable(found: &Use) -> bool {
    let literal = found.values().first().and_then(|value| value.as_literal());
    if found.is_hook(hook::NAME) {
        let is_name = |name: &str| {
            lexer::is_word(name)
                && lexer::name(name).as_str() == name
                && found.syntax.is_some_and(|(grammar, _)| !grammar.is_keyword(name))
        };
        return matches!(literal, Some(Literal::Str(name)) if is_name(name));
    }
    literal.is_some() || !(found.is_hook(hook::INTEGER) || found.is_hook(hook::STRING))
}
