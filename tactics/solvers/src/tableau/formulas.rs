//! The form of a proposition, and what an atom stands for.

use irisrs_kernel::{Const, Name, Term, Theorem, Type, builtin};
use irisrs_prover::{
    Known, Prover, Result, Transparency, connectives, head_const, rewrite_by, right_side,
    rule_pattern, transitive, unfold_head,
};

use super::{Logic, Tableau};
use crate::library;

/// The outermost connective of a proposition.
#[derive(Clone, Copy)]
pub(crate) enum Form {
    Constant(bool),
    Not(Term),
    And(Term, Term),
    Or(Term, Term),
    Implies(Term, Term),
    Iff(Term, Term),
    All(Term),
    Exists(Term),
    Atom,
}

pub(crate) fn form(prop: Term) -> Form {
    let k = builtin();
    let (head, args) = prop.spine();
    match (head.as_const(), &args[..]) {
        (Some(c), []) if c == k.truth || c == k.falsity => Form::Constant(c == k.truth),
        (Some(c), &[a]) if c == k.not => Form::Not(a),
        (Some(c), &[a]) if c == k.all => Form::All(a),
        (Some(c), &[a]) if c == k.ex => Form::Exists(a),
        (Some(c), &[a, b]) if c == k.and => Form::And(a, b),
        (Some(c), &[a, b]) if c == k.or => Form::Or(a, b),
        (Some(c), &[a, b]) if c == k.implies => Form::Implies(a, b),
        (Some(c), &[a, b]) if c == k.eq && a.ty() == k.prop => Form::Iff(a, b),
        _ => Form::Atom,
    }
}

/// Whether a type is that of sets or of lists.
pub(super) fn is_collection(ty: Type) -> bool {
    is_set(ty) || library::nil.constructs(ty)
}

pub(super) fn is_set(ty: Type) -> bool {
    ty.datatype() == Some(connectives().sets)
}

/// Whether an atom relates something to a set or a list, other than by an equation.
pub(super) fn is_membership(atom: Term) -> bool {
    atom.ty() == builtin().prop
        && atom.as_eq().is_none()
        && atom.spine().1.iter().any(|arg| is_collection(arg.ty()))
}

/// Whether an equation of `set_unfold` is about applications of `constant`.
pub(crate) fn has_set_rule(p: &Prover, constant: Const) -> bool {
    p.env.hints.rewrites(Name::new("set_unfold")).iter().any(|rule| concerns(rule, constant))
}

fn concerns(rule: &irisrs_syntax::Fact, constant: Const) -> bool {
    rule_pattern(rule.theorem.conclusion()).and_then(|(_, left)| head_const(left)) == Some(constant)
}

/// `⊢ term = …`, by the latest equation of `set_unfold` that matches all of `term`.
pub(crate) fn set_rule(p: &Prover, term: Term) -> Result<Option<Theorem>> {
    let Some(head) = head_const(term) else { return Ok(None) };
    let rules = p.env.hints.rewrites(Name::new("set_unfold")).iter().rev();
    let mut instances =
        rules.filter(|rule| concerns(rule, head)).map(|rule| rewrite_by(rule, term));
    instances.find_map(Result::transpose).transpose()
}

impl Tableau<'_, '_> {
    /// That an atom equals a plainer proposition, if it does.
    pub(super) fn meaning(&mut self, atom: Term) -> Result<Option<Known>> {
        if self.logic == Logic::Propositional {
            return Ok(None);
        }
        if let Some(&known) = self.meanings.get(&atom) {
            return Ok(known);
        }
        self.spend(20)?;
        let equation = self
            .unfold(atom)?
            .filter(|equation| equation.conclusion().as_eq().is_some_and(|(old, new)| old != new));
        let known = equation.map(|equation| self.p.theorem(equation));
        self.meanings.insert(atom, known);
        Ok(known)
    }

    /// The proposition that [`Tableau::meaning`] gives.
    pub(super) fn meant(&mut self, atom: Term) -> Result<Option<Term>> {
        Ok(self.meaning(atom)?.and_then(|known| known.prop.as_eq()).map(|(_, new)| new))
    }

    fn unfold(&mut self, atom: Term) -> Result<Option<Theorem>> {
        let (head, args) = atom.spine();
        if args.iter().any(|arg| arg.ty().mentions_iprop()) {
            return Ok(None);
        }
        if !args.is_empty()
            && args.iter().all(|arg| arg.as_literal().is_some())
            && let Some((_, equation)) = self.p.evaluate(atom)?
        {
            return Ok(Some(equation));
        }
        let about_sets = self.logic == Logic::Sets;
        if about_sets {
            if let Some(equation) = set_rule(self.p, atom)? {
                return Ok(Some(equation));
            }
            if !is_membership(atom) {
                return Ok(None);
            }
        }
        if args.iter().any(|arg| arg.as_var().is_none())
            && let Some(equation) = self.p.simpl(atom)?
        {
            return Ok(Some(equation));
        }
        if let Some(equation) = self.definition(atom)? {
            return Ok(Some(equation));
        }
        // A set may be an abbreviation for one that the equations know.
        if let Some((&set, others)) = args.split_last().filter(|_| about_sets)
            && let Some(inner) = self.definition(set)?
        {
            return Ok(Some(Theorem::refl(head.apply(others)?)?.congruence(&inner)?));
        }
        Ok(None)
    }

    /// Unfolds the head of a term, unless that is opaque or would only show a `match`.
    fn definition(&mut self, term: Term) -> Result<Option<Theorem>> {
        let transparent = |c| self.p.is_transparent(Transparency::All, c);
        if !head_const(term).is_some_and(transparent) {
            return Ok(None);
        }
        let Some(mut equation) = unfold_head(term)? else { return Ok(None) };
        if let Some(more) = self.p.simpl(right_side(&equation))? {
            equation = transitive(&equation, &more)?;
        }
        let is_match = |c: Const| matches!(c.origin(), irisrs_kernel::Origin::Case(_));
        Ok((!head_const(right_side(&equation)).is_some_and(is_match)).then_some(equation))
    }
}
