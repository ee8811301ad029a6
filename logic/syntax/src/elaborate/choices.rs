//! Overloading by type. A choice watches the unknowns in its type, is made as soon as one
//! candidate alone fits, and otherwise gets a default when inference is over.

use std::sync::Arc;

use hashbrown::HashMap;
use irisrs_kernel::{BigInt, Name, Term, Type, TypeView, builtin};

use super::coerce::{MAX_CHAIN, STAR_HINT};
use super::infer::Typed;
use super::{Elaborator, LocalId, Node, NodeId, type_error};
use crate::grammar::PRODUCT;
use crate::meaning::Meanings;
use crate::{Error, Mark, Meaning, Result, Span, TypeMetas, advice};

pub(super) struct Choices {
    all: Vec<Choice>,
    /// The choices that have been made, in that order.
    made: Vec<usize>,
    /// The choices to look at again when an unknown is solved. Stale entries do no harm.
    watchers: HashMap<u32, Vec<usize>>,
    /// How much of the trail of solved unknowns has been acted on.
    seen: usize,
    /// Whether inference is over, so that `canonical` can be looked up.
    settling: bool,
}

impl Choices {
    pub fn new(metas: &TypeMetas) -> Choices {
        let (all, made, watchers) = Default::default();
        Choices { all, made, watchers, seen: metas.trail().len(), settling: false }
    }
}

/// A state of inference to go back to.
#[derive(Clone, Copy)]
pub(super) struct Checkpoint {
    mark: Mark,
    all: usize,
    made: usize,
    seen: usize,
}

#[derive(Clone)]
struct Choice {
    among: Among,
    ty: Type,
    /// Where the chosen term goes.
    node: NodeId,
    span: Span,
    innermost: Option<LocalId>,
    preferred: Option<Type>,
    is_made: bool,
}

#[derive(Clone)]
enum Among {
    Meanings(Name, Meanings),
    Numeral(BigInt),
    Canonical,
}

#[derive(Clone)]
enum Candidate {
    Meaning(Arc<Meaning>),
    Local(LocalId),
    Known(Term),
}

impl Elaborator<'_> {
    /// Unifies two types and makes the choices that this decides. `false` changes nothing.
    pub fn unify(&mut self, a: Type, b: Type) -> Result<bool> {
        self.metas.obstacle = None;
        let unified = self.metas.unify(a, b);
        self.propagate()?;
        Ok(unified)
    }

    pub(super) fn checkpoint(&self) -> Checkpoint {
        let Choices { all, made, seen, .. } = &self.choices;
        Checkpoint { mark: self.metas.mark(), all: all.len(), made: made.len(), seen: *seen }
    }

    /// Forgets the types that have been found since `checkpoint`, and the choices.
    pub(super) fn go_back(&mut self, checkpoint: Checkpoint) {
        self.metas.rollback(checkpoint.mark);
        for undone in self.choices.made.drain(checkpoint.made..) {
            self.choices.all[undone].is_made = false;
        }
        self.choices.all.truncate(checkpoint.all);
        self.choices.seen = checkpoint.seen;
    }

    pub(super) fn propagate(&mut self) -> Result<()> {
        while let Some(solved) = self.metas.trail().get(self.choices.seen) {
            self.choices.seen += 1;
            for choice in self.choices.watchers.get(solved).cloned().unwrap_or_default() {
                self.reconsider(choice)?;
            }
        }
        Ok(())
    }

    /// A use of a name or syntax, at the most special type that covers all its meanings.
    pub(super) fn choose(&mut self, name: Name, meanings: &Meanings, span: Span) -> Result<Typed> {
        if let [only] = &meanings[..] {
            return self.instantiate(only, span, self.innermost);
        }
        let types: Vec<Type> = meanings.iter().map(|meaning| meaning.ty()).collect();
        let ty = self.anti_unify(types, &mut Vec::new());
        let choice =
            self.postpone(Among::Meanings(name, meanings.clone()), ty, span, self.innermost);
        self.watch(choice);
        Ok((self.choices.all[choice].node, ty))
    }

    /// A use of a name or syntax at the type `ty`.
    pub(super) fn choose_at(
        &mut self,
        name: Name,
        meanings: &Meanings,
        span: Span,
        ty: Type,
    ) -> Result<NodeId> {
        self.open(Among::Meanings(name, meanings.clone()), ty, span)
    }

    pub(super) fn numeral(&mut self, value: &BigInt, span: Span, ty: Type) -> Result<NodeId> {
        self.open(Among::Numeral(value.clone()), ty, span)
    }

    /// A term of type `ty`, to be found among the variables and the canonical terms.
    pub(super) fn canonical(
        &mut self,
        ty: Type,
        span: Span,
        innermost: Option<LocalId>,
    ) -> Result<NodeId> {
        let choice = self.postpone(Among::Canonical, ty, span, innermost);
        self.reconsider(choice)?;
        Ok(self.choices.all[choice].node)
    }

    fn open(&mut self, among: Among, ty: Type, span: Span) -> Result<NodeId> {
        let choice = self.postpone(among, ty, span, self.innermost);
        self.reconsider(choice)?;
        self.propagate()?;
        Ok(self.choices.all[choice].node)
    }

    fn postpone(
        &mut self,
        among: Among,
        ty: Type,
        span: Span,
        innermost: Option<LocalId>,
    ) -> usize {
        let (node, preferred) = (self.node(Node::Undecided), self.preferred);
        self.choices.all.push(Choice {
            among,
            ty,
            node,
            span,
            innermost,
            preferred,
            is_made: false,
        });
        self.choices.all.len() - 1
    }

    fn watch(&mut self, choice: usize) {
        for var in self.metas.resolve(self.choices.all[choice].ty).vars() {
            let watchers = self.choices.watchers.entry(var.index).or_default();
            if var.meta && watchers.last() != Some(&choice) {
                watchers.push(choice);
            }
        }
    }

    /// The most special type of which all `types` are instances.
    fn anti_unify(&mut self, types: Vec<Type>, unknowns: &mut Vec<(Vec<Type>, Type)>) -> Type {
        let parts = |ty: &Type| match ty.view() {
            TypeView::Var(_) => None,
            TypeView::Fun(from, to) => Some((None, vec![from, to])),
            TypeView::App(con, args) => Some((Some(con), args.to_vec())),
        };
        if let Some(all) = types.iter().map(parts).collect::<Option<Vec<_>>>()
            && all.iter().all(|(con, _)| *con == all[0].0)
        {
            let column = |at: usize| all.iter().map(|(_, parts)| parts[at]).collect();
            let common =
                (0..all[0].1.len()).map(|at| crate::deep(|| self.anti_unify(column(at), unknowns)));
            let common: Vec<Type> = common.collect();
            return match all[0].0 {
                Some(con) => Type::apply(con, &common).unwrap_or_else(|_| self.fresh()),
                None => Type::fun(common[0], common[1]),
            };
        }
        unknowns.iter().find(|(same, _)| *same == types).map(|(_, ty)| *ty).unwrap_or_else(|| {
            let unknown = self.fresh();
            unknowns.push((types, unknown));
            unknown
        })
    }

    /// A use of one meaning, with new unknowns for its type variables.
    pub(super) fn instantiate(
        &mut self,
        meaning: &Meaning,
        span: Span,
        innermost: Option<LocalId>,
    ) -> Result<Typed> {
        let types: Vec<_> =
            meaning.generic.iter().map(|v| (*v, self.metas.fresh(v.small))).collect();
        let instance = |var| types.iter().find(|(generic, _)| *generic == var).map(|(_, ty)| *ty);
        let mut ty = self.at(span, meaning.term.ty().substitute(&instance))?;
        let mut node = self.node(Node::Instance(meaning.term, types));
        for _ in 0..meaning.canonicals {
            let Some((wanted, rest)) = ty.as_fun() else { break };
            let argument = self.canonical(wanted, span, innermost)?;
            (node, ty) = (self.node(Node::App(node, vec![argument])), rest);
        }
        Ok((node, ty))
    }

    /// Unifies `ty` with an instance of the type of `meaning`, and makes no choices.
    pub(super) fn assume_meaning(&mut self, meaning: &Meaning, ty: Type) -> bool {
        let types: Vec<_> =
            meaning.generic.iter().map(|v| (*v, self.metas.fresh(v.small))).collect();
        let instance = |var| types.iter().find(|(generic, _)| *generic == var).map(|(_, ty)| *ty);
        meaning.ty().substitute(&instance).is_ok_and(|found| self.metas.unify(found, ty))
    }

    /// The candidates that fit what is known of the type, the default first.
    fn candidates(&mut self, choice: &Choice) -> Vec<Candidate> {
        let mut candidates: Vec<Candidate> = match &choice.among {
            Among::Meanings(_, all) => all.iter().cloned().map(Candidate::Meaning).collect(),
            Among::Numeral(value) => return self.numerals(value, choice),
            Among::Canonical => self.canonical_candidates(choice),
        };
        candidates.retain(|candidate| {
            let mark = self.metas.mark();
            let fits = match candidate {
                Candidate::Meaning(meaning) => self.assume_meaning(meaning, choice.ty),
                Candidate::Local(id) => self.metas.unify(self.type_of(*id), choice.ty),
                Candidate::Known(term) => self.metas.unify(term.ty(), choice.ty),
            };
            self.metas.rollback(mark);
            fits
        });
        if let Some(preferred) = choice.preferred {
            let takes = |meaning: &Meaning| meaning.ty().uncurry().0.contains(&preferred);
            candidates.sort_by_key(|c| matches!(c, Candidate::Meaning(meaning) if !takes(meaning)));
        }
        candidates
    }

    fn numerals(&mut self, value: &BigInt, choice: &Choice) -> Vec<Candidate> {
        let mut literals: Vec<Term> = value.to_biguint().map(Term::nat).into_iter().collect();
        let place = if choice.preferred == Some(builtin().int) { 0 } else { literals.len() };
        literals.insert(place, Term::int(value.clone()));
        let ty = self.metas.shallow(choice.ty);
        if matches!(ty.view(), TypeView::Var(var) if var.meta) {
            return literals.into_iter().map(Candidate::Known).collect();
        }
        let exact = literals.iter().find(|literal| literal.ty() == ty);
        let mut coerced =
            |length| literals.iter().find(|l| self.chain(l.ty(), ty, length).is_some());
        let literal = exact.or_else(|| (1..=MAX_CHAIN).find_map(&mut coerced));
        literal.copied().map(Candidate::Known).into_iter().collect()
    }

    /// The variables whose type is built like the one wanted, innermost first, then the terms
    /// that are declared canonical.
    fn canonical_candidates(&self, choice: &Choice) -> Vec<Candidate> {
        let con = |ty: Type| match self.metas.shallow(ty).view() {
            TypeView::App(con, _) => Some(con),
            _ => None,
        };
        let is_alike = |ty: Type| con(ty).is_some() && con(ty) == con(choice.ty);
        let bound = self.enclosing(choice.innermost).filter(|id| is_alike(self.type_of(*id)));
        let mut outer = self.outer.variables();
        outer.reverse();
        let section: Vec<_> =
            self.scope.section_variables().filter(|v| !outer.contains(v)).collect();
        let outer =
            outer.into_iter().chain(section.into_iter().rev()).filter(|var| is_alike(var.ty));
        let declared = self.scope.canonicals.iter().cloned().map(Candidate::Meaning);
        let outer = outer.map(|var| Candidate::Known(Term::var(var)));
        bound.map(Candidate::Local).chain(outer).chain(declared).collect()
    }

    /// Makes a choice if one candidate alone fits, and otherwise waits for more to be known.
    fn reconsider(&mut self, index: usize) -> Result<()> {
        let Some(choice) = self.choices.all.get(index).filter(|c| !c.is_made).cloned() else {
            return Ok(());
        };
        let is_canonical = matches!(choice.among, Among::Canonical);
        if is_canonical && (!self.choices.settling || self.holes.is_some()) {
            return Ok(());
        }
        match self.candidates(&choice).as_slice() {
            [] => Err(self.no_candidate(&choice)),
            [only] => self.commit(index, only),
            _ => {
                self.watch(index);
                Ok(())
            }
        }
    }

    fn commit(&mut self, index: usize, candidate: &Candidate) -> Result<()> {
        let Choice { ty, node, span, innermost, .. } = self.choices.all[index];
        if let (Among::Canonical, Candidate::Meaning(meaning)) =
            (&self.choices.all[index].among, candidate)
            && meaning.canonicals > 0
            && !meaning.ty().matches(self.metas.resolve(ty), &mut Vec::new())
        {
            // Guessing the type would leave as much to guess for the arguments.
            return Err(self.no_candidate(&self.choices.all[index]));
        }
        self.choices.all[index].is_made = true;
        self.choices.made.push(index);
        let (mut chosen, found) = match candidate {
            Candidate::Meaning(meaning) => self.instantiate(meaning, span, innermost)?,
            Candidate::Local(id) => (self.node(Node::Local(*id)), self.type_of(*id)),
            Candidate::Known(term) => (self.node(Node::Known(*term)), term.ty()),
        };
        if !self.metas.unify(found, ty) {
            let coerced = self.coerce((chosen, found), ty, span)?;
            chosen = coerced.ok_or_else(|| self.mismatch("this", span, found, ty))?;
        }
        self.nodes[node.0] = Node::App(chosen, Vec::new());
        Ok(())
    }

    /// Makes all remaining choices: those under `%Z` first, and `canonical` last.
    pub fn settle(&mut self) -> Result<()> {
        self.choices.settling = true;
        for index in 0..self.choices.all.len() {
            if matches!(self.choices.all[index].among, Among::Canonical) {
                self.reconsider(index)?;
            }
        }
        self.propagate()?;
        let turn = |choice: &Choice| match choice.among {
            Among::Canonical => 2,
            _ => usize::from(choice.preferred.is_none()),
        };
        for round in 0..3 {
            let mut index = 0;
            while let Some(choice) = self.choices.all.get(index) {
                if !choice.is_made && turn(choice) <= round {
                    self.default(index)?;
                }
                index += 1;
            }
        }
        Ok(())
    }

    /// Takes the first candidate that leaves every other choice a candidate.
    fn default(&mut self, index: usize) -> Result<()> {
        let choice = self.choices.all[index].clone();
        let candidates = match choice.among {
            Among::Canonical if self.holes.is_some() => {
                vec![Candidate::Local(self.hidden_hole(choice.ty))]
            }
            _ => self.candidates(&choice),
        };
        if let (Among::Canonical, [Candidate::Meaning(a), Candidate::Meaning(b), ..]) =
            (&choice.among, &candidates[..])
        {
            let message = format!("this could be about `{}` or `{}`", a.name.base(), b.name.base());
            return Err(
                type_error(choice.span, message).with_hint("give a type to one of its variables")
            );
        }
        let mut first_error = None;
        for candidate in &candidates {
            let checkpoint = self.checkpoint();
            let Err(error) = self.commit(index, candidate).and_then(|()| self.propagate()) else {
                return Ok(());
            };
            first_error.get_or_insert(error);
            self.go_back(checkpoint);
        }
        Err(first_error.unwrap_or_else(|| self.no_candidate(&choice)))
    }

    fn no_candidate(&self, choice: &Choice) -> Error {
        let (ty, span) = (self.show(choice.ty), choice.span);
        match &choice.among {
            Among::Numeral(value) if *value < BigInt::ZERO => {
                self.mismatch("a negative numeral", span, builtin().int, choice.ty)
            }
            Among::Numeral(value) => {
                let is_program = ["val", "expr"].contains(&ty.as_str())
                    && self.scope.quotation(Name::new("ml")).is_some();
                let hint = is_program.then(|| format!("in a program, it is `ml{{ {value} }}`"));
                Error { hint, ..type_error(span, format!("a numeral cannot have type `{ty}`")) }
            }
            Among::Canonical => type_error(span, format!("nothing canonical has type `{ty}`"))
                .with_hint("bind a variable of this type, or declare a term with `Canonical`"),
            Among::Meanings(name, meanings) => {
                let error = type_error(span, format!("no meaning of `{name}` has type `{ty}`"));
                if name.as_str() == PRODUCT && self.metas.resolve(choice.ty).mentions_iprop() {
                    return error.with_hint(STAR_HINT);
                }
                if let Some(hint) = advice::for_meaning(name.as_str(), &ty) {
                    return error.with_hint(hint);
                }
                let types: Vec<_> =
                    meanings.iter().map(|m| format!("`{}`", self.show(m.ty()))).collect();
                error.with_hint(format!("its meanings have the types {}", types.join(", ")))
            }
        }
    }
}
