//! Using facts: of the library by name, and as the user writes them, with arguments.

use std::sync::Arc;

use irisrs_kernel::{Name, Term, Type, TypeVar, Var, View, builtin};
use irisrs_syntax::{Binder, Error, Expr, ExprKind, Fact, closest, elaborate, elaborate_type};

use crate::{
    Context, Failure, Goal, Inline, Known, Lemma, Outcome, Pf, Prover, Result, Step, binder_of,
    conclusion_of, connectives, head_const, library,
};

/// A fact that has been given arguments, and the premises that this left to prove.
pub struct Applied {
    /// What it now says.
    pub known: Known,
    /// What is left to prove for that.
    pub premises: Vec<Goal>,
}

impl From<Known> for Applied {
    fn from(known: Known) -> Applied {
        Applied { known, premises: Vec::new() }
    }
}

fn no_proof(name: Name) -> Failure {
    Failure::new(format!("`{name}` is a term, not a proof"))
}

impl<'a> Prover<'a> {
    /// A fact as the user names it. As in Iris, `bi.` may stand before a law of the base logic.
    fn named_fact(&self, name: Name) -> Option<&'a Arc<Fact>> {
        let scope = self.env.scope;
        scope.fact(name.as_str()).or_else(|| {
            let law = name.as_str().strip_prefix("bi.")?;
            let modules = ["connectives", "modalities", "properties", "laws"];
            let derived = modules.iter().find_map(|file| scope.fact(&format!("base.{file}.{law}")));
            derived.or_else(|| scope.exact_fact(law)).or_else(|| scope.fact(law))
        })
    }

    /// A lemma of the library, at `terms` for all its variables, applied to proofs of its premises.
    /// This is the quick way: nothing is checked until the proof is replayed.
    pub fn lemma(&mut self, lemma: Lemma, terms: &[Term], premises: &[Pf]) -> Result<Pf> {
        let fact = self.fact(lemma)?.clone();
        Ok(self.step(Step::Lemma(fact, terms.to_vec(), premises.to_vec())))
    }

    /// A theorem with unification variables for the type variables `generic`.
    pub fn at_fresh_types(
        &mut self,
        theorem: &irisrs_kernel::Theorem,
        generic: &[TypeVar],
    ) -> Result<Known> {
        let types: Vec<(TypeVar, Type)> =
            generic.iter().map(|&var| (var, self.store.types.fresh(var.small))).collect();
        let prop = theorem.conclusion().instantiate_types(&types)?;
        Ok(Known { prop, proof: self.step(Step::Theorem(theorem.clone(), types)) })
    }

    /// A fact, with unification variables for its type variables.
    pub fn use_fact(&mut self, fact: &Fact) -> Result<Known> {
        self.at_fresh_types(&fact.theorem, &fact.generic)
    }

    /// A `∀` at `terms`, whose types are made to fit.
    pub fn specialize(&mut self, known: Known, terms: &[Term]) -> Result<Known> {
        let mut statement = known.prop;
        for &term in terms {
            let Some(predicate) = statement.as_forall() else { break };
            if !self.store.types.unify(binder_of(predicate)?.1, term.ty()) {
                return Err(
                    self.failure("{} does not have the type that {} needs", &[term, known.prop])
                );
            }
            statement = if let View::Lam(_, _, body) = predicate.view() { body } else { predicate };
        }
        let terms = terms.iter().map(|&term| self.resolve(term)).collect::<Result<Vec<Term>>>()?;
        let prop = self.resolve(known.prop)?.specialize(&terms)?;
        Ok(Known { prop, proof: self.step(Step::ForallElim(known.proof, terms)) })
    }

    /// Gives unification variables to the leading `∀`s of a fact, at most `limit` of them.
    pub fn open_foralls(&mut self, known: Known, limit: usize) -> Result<Known> {
        let mut metas = Vec::new();
        let mut statement = known.prop;
        while let Some(predicate) = statement.as_forall().filter(|_| metas.len() < limit) {
            let (name, ty) = binder_of(predicate)?;
            metas.push(self.meta(name, ty));
            statement = if let View::Lam(_, _, body) = predicate.view() { body } else { predicate };
        }
        if metas.is_empty() {
            return Ok(known);
        }
        Ok(Known {
            prop: known.prop.specialize(&metas)?,
            proof: self.step(Step::ForallElim(known.proof, metas)),
        })
    }

    /// Passes the leading `∀`s of a fact, or else its first premise, if it has either.
    pub fn open_next(&mut self, context: &Context, applied: &mut Applied) -> Result<bool> {
        let known = applied.known;
        if known.prop.as_forall().is_some() {
            applied.known = self.open_foralls(known, usize::MAX)?;
        } else if let Some((premise, prop)) = known.prop.as_implies() {
            let premise = self.premise(context, premise);
            applied.known =
                Known { prop, proof: self.step(Step::ImpliesElim(known.proof, premise.hole)) };
            applied.premises.push(premise);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    /// Passes all `∀`s and premises of a fact.
    pub fn open_all(&mut self, context: &Context, mut applied: Applied) -> Result<Applied> {
        applied.known.prop = self.resolve(applied.known.prop)?;
        while self.open_next(context, &mut applied)? {}
        Ok(applied)
    }

    /// Proves `goal` by a lemma of the library, with `terms` for its first variables and the rest
    /// by unification. Gives the premises that instances do not settle.
    pub fn refine(&mut self, goal: &Goal, lemma: Lemma, terms: &[Term]) -> Outcome {
        self.refine_by(goal, self.fact(lemma)?, terms)
    }

    /// As [`Prover::refine`], by any fact.
    pub fn refine_by(&mut self, goal: &Goal, fact: &Fact, terms: &[Term]) -> Outcome {
        let known = self.use_fact(fact)?;
        let known = self.specialize(known, terms)?;
        let Applied { known, premises } = self.open_all(&goal.context, known.into())?;
        if !self.unify(known.prop, goal.target)? {
            return Err(
                self.failure("the goal {} is not of the form {}", &[goal.target, known.prop])
            );
        }
        self.close(goal, known.proof);
        self.settle(premises)
    }

    /// Proves by instances the goals that their lemma states as a class, where it can. Gives the others.
    pub fn settle(&mut self, goals: Vec<Goal>) -> Outcome {
        let mut left = Vec::new();
        for goal in goals {
            let goal = self.refresh(goal)?;
            let found = if self.is_instance_premise(&goal) {
                self.instance(&goal.context, goal.target)?
            } else {
                None
            };
            match found {
                Some(proof) => self.close(&goal, proof),
                None => left.push(goal),
            }
        }
        left.into_iter().map(|goal| self.refresh(goal)).collect()
    }

    /// A term as the user wrote it. Each `_` becomes a unification variable.
    pub fn term(&mut self, context: &Context, expr: &Expr, expected: Option<Type>) -> Result<Term> {
        match self.elaborate(context, expr, expected) {
            // Few terms have an `ltac:(…)`, so one is looked for only when it is in the way.
            Err(failure) if !failure.is_fatal() => match self.with_inlines_run(context, expr)? {
                Some(plain) => self.elaborate(context, &plain, expected),
                None => Err(failure),
            },
            result => result,
        }
    }

    /// `expr` with the terms that its `ltac:(…)`s give, if it has any.
    fn with_inlines_run(&mut self, context: &Context, expr: &Expr) -> Result<Option<Expr>> {
        let mut outcome = Ok(false);
        let plain = expr.splice(self.env.scope, None, &mut |part: &Expr| {
            let inline = part.as_foreign::<Inline>().filter(|_| outcome.is_ok())?;
            let goal = self.subgoal(context, builtin().truth.generic());
            match (inline.term)(self, goal) {
                Ok(term) => {
                    outcome = Ok(true);
                    Some(Expr::value(part.span, Some(term), None))
                }
                Err(failure) => {
                    outcome = Err(failure.at(part.span));
                    None
                }
            }
        });
        Ok(outcome?.then_some(plain))
    }

    fn elaborate(
        &mut self,
        context: &Context,
        expr: &Expr,
        expected: Option<Type>,
    ) -> Result<Term> {
        let mut types = std::mem::take(&mut self.store.types);
        let scope = self.env.scope;
        let mut hole = |ty: Type, binders: &[Var]| {
            let domain: Vec<Type> = binders.iter().map(|var| var.ty).collect();
            let meta = self.meta(Name::new("x"), Type::curried(&domain, ty));
            let args: Vec<Term> = binders.iter().map(|&var| Term::var(var)).collect();
            meta.apply(&args).unwrap_or(meta)
        };
        let term = elaborate(scope, context, &mut types, &mut hole, expr, expected);
        self.store.types = types;
        self.resolve(term?)
    }

    /// A proposition as the user wrote it.
    pub fn proposition(&mut self, context: &Context, expr: &Expr) -> Result<Term> {
        self.term(context, expr, Some(builtin().prop))
    }

    /// Whether `expr` is a hypothesis or a fact, perhaps with arguments, rather than a term.
    pub fn is_proof(&self, context: &Context, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::App(head, _) => self.is_proof(context, head),
            ExprKind::Ident(name) if context.contains(*name) => context.hyp(*name).is_some(),
            ExprKind::Ident(name) => self.named_fact(*name).is_some(),
            _ if let Some(global) = expr.as_global() => global.fact().is_some(),
            _ => expr.as_foreign::<Inline>().is_some(),
        }
    }

    /// Whether `expr` is a term, rather than a proof or a name that is unknown.
    pub fn is_term(&self, context: &Context, expr: &Expr) -> bool {
        let known =
            |name: Name| context.contains(name) || self.env.scope.constant(name.as_str()).is_some();
        !self.is_proof(context, expr)
            && expr.spine().0.as_ident().is_none_or(|ident| known(ident.name))
    }

    /// A hypothesis or a fact as the user wrote it, applied to its arguments.
    pub fn proof(&mut self, context: &Context, expr: &Expr) -> Result<Applied> {
        let (head, args) = match &expr.kind {
            ExprKind::App(head, args) => (&**head, &args[..]),
            _ => (expr, &[][..]),
        };
        self.proof_applied(context, head, args).map_err(|failure| failure.at(expr.span))
    }

    /// As [`Prover::proof`], for `head` applied to `args`.
    pub fn proof_applied(
        &mut self,
        context: &Context,
        head: &Expr,
        args: &[Expr],
    ) -> Result<Applied> {
        if let ExprKind::App(inner, first) = &head.kind {
            return self.proof_applied(context, inner, &[first, args].concat());
        }
        if let Some((binders, body)) = head.as_lambda().filter(|_| args.is_empty()) {
            return irisrs_kernel::budget::deep(|| self.general_proof(context, binders, body));
        }
        let (known, implicit) = self.named_proof(context, head)?;
        let mut applied = Applied::from(known);
        let (named, args): (Vec<&Expr>, Vec<&Expr>) =
            args.iter().partition(|a| matches!(a.kind, ExprKind::Named(..)));
        let mut cursor =
            Arguments { implicit: implicit.iter().copied(), named, inferred: Vec::new() };
        for arg in args {
            while !irisrs_kernel::budget::deep(|| {
                self.pass(context, &mut applied, &mut cursor, Some(arg))
            })
            .map_err(|failure| failure.at(arg.span))?
            {}
        }
        while let Some(arg) = cursor.named.first().copied() {
            self.pass(context, &mut applied, &mut cursor, None)
                .map_err(|failure| failure.at(arg.span))?;
        }
        for argument in cursor.inferred {
            self.choose_algebra(context, argument, head)?;
        }
        Ok(applied)
    }

    /// `λ x y, fact`: the fact for all values of these variables.
    fn general_proof(
        &mut self,
        outer: &Context,
        binders: &[Binder],
        body: &Expr,
    ) -> Result<Applied> {
        let mut context = outer.clone();
        let mut vars = Vec::new();
        let mut body = body.clone();
        for binder in binders {
            let ty = match &binder.ty {
                Some(ty) => elaborate_type(self.env.scope, &context, &mut self.store.types, ty)?,
                None => self.store.types.fresh(false),
            };
            // The variable hides none of the context, which an argument of a tactic may mention.
            let name = binder.name.unwrap_or_else(|| Name::new("_"));
            let var = self.fresh_var(context.fresh_name(name), ty);
            body = body.splice(self.env.scope, None, &mut |part: &Expr| {
                let is_bound = part.as_ident().is_some_and(|ident| ident.name == name);
                is_bound.then(|| Expr::value(part.span, Some(Term::var(var)), None))
            });
            context.add_var(var);
            vars.push(var);
        }
        let Applied { known, premises } = self.proof(&context, &body)?;
        vars.iter_mut().for_each(|var| var.ty = self.store.types.resolve(var.ty));
        let prop = Term::forall(&vars, self.resolve(known.prop)?)?;
        let proof = self.step(Step::ForallIntro(vars, known.proof));
        Ok(Applied { known: Known { prop, proof }, premises })
    }

    /// An implicit algebra whose carrier the other arguments have fixed is the canonical one.
    fn choose_algebra(&mut self, context: &Context, argument: Term, lemma: &Expr) -> Result<()> {
        let argument = self.resolve(argument)?;
        let ty = argument.ty();
        let is_algebra = ty.datatype() == Some(connectives().algebras);
        if is_algebra && Self::is_flexible(argument) && !ty.has_meta() {
            let expr = Expr { span: lemma.span, kind: ExprKind::Ident(Name::new("canonical")) };
            if let Some(algebra) = self.attempt(|p| p.term(context, &expr, Some(ty)))? {
                self.unify(argument, algebra)?;
            }
        }
        Ok(())
    }

    fn named_proof<'e>(&mut self, context: &Context, head: &'e Expr) -> Result<(Known, &'e [bool])>
    where
        'a: 'e,
    {
        if let Some(global) = head.as_global() {
            let fact = global.fact().ok_or_else(|| no_proof(global.name()).at(head.span))?;
            return Ok((self.use_fact(fact)?, &fact.implicit));
        }
        let ExprKind::Ident(name) = head.kind else {
            return Err(Failure::new("expected the name of a hypothesis or a lemma").at(head.span));
        };
        if let Some(hyp) = context.hyp(name) {
            return Ok((Known { prop: self.resolve(hyp.known.prop)?, ..hyp.known }, &[]));
        }
        let scope = self.env.scope;
        if let Some(fact) = self.named_fact(name).filter(|_| !context.contains(name)) {
            return Ok((self.use_fact(fact)?, &fact.implicit));
        }
        if context.contains(name) || scope.constant(name.as_str()).is_some() {
            return Err(no_proof(name).at(head.span));
        }
        let local = closest(name.as_str(), context.hyps().map(|hyp| hyp.name.as_str()));
        let guess = local.or_else(|| scope.suggest(name.as_str()));
        Err(Error::unknown("hypothesis or lemma", name.as_str(), head.span, guess).into())
    }

    /// Passes one binder or premise of a fact. Tells whether that used up `arg`.
    fn pass(
        &mut self,
        context: &Context,
        applied: &mut Applied,
        cursor: &mut Arguments<impl Iterator<Item = bool>>,
        arg: Option<&Expr>,
    ) -> Result<bool> {
        let known = Known { prop: self.resolve(applied.known.prop)?, ..applied.known };
        applied.known = known;
        if let Some(predicate) = known.prop.as_forall() {
            let (name, ty) = binder_of(predicate)?;
            let implicit = cursor.implicit.next().unwrap_or(false);
            let positional = arg.filter(|arg| !implicit && !self.is_proof(context, arg));
            let named = cursor.take(name);
            let term = match named.or(positional) {
                Some(expr) => self.term(context, expr, Some(ty))?,
                None => self.meta(name, ty),
            };
            cursor.inferred.extend((implicit && named.is_none()).then_some(term));
            applied.known = self.specialize(known, &[term])?;
            return Ok(named.is_none() && positional.is_some());
        }
        let Some((premise, prop)) = known.prop.as_implies() else {
            let unfolded = self.unfold_known(known)?;
            let message = if arg.is_some() {
                "{} takes no more arguments"
            } else {
                "no variable of this name comes before {}"
            };
            applied.known = unfolded.ok_or_else(|| self.failure(message, &[known.prop]))?;
            return Ok(false);
        };
        let is_hole = arg.is_some_and(|arg| matches!(arg.kind, ExprKind::Hole));
        let mut give = |p: &mut Self, arg: &Expr| {
            let goal = p.subgoal(context, premise);
            if let Some(inline) = arg.as_foreign::<Inline>() {
                return inline.tactic.solve(p, goal.clone()).map(|()| goal.hole);
            }
            let given = p.proof(context, arg)?;
            let premises = p.exact(&goal, given)?;
            applied.premises.extend(premises);
            Ok(goal.hole)
        };
        // An instance is implicit, unless the argument is one.
        let given = match arg.filter(|_| !is_hole) {
            Some(arg) if self.is_class(premise) => self.attempt(|p| give(p, arg))?,
            Some(arg) => Some(give(self, arg)?),
            None => None,
        };
        match given {
            Some(proof) => {
                applied.known =
                    Known { prop, proof: self.step(Step::ImpliesElim(known.proof, proof)) }
            }
            None => {
                self.open_next(context, applied)?;
            }
        }
        // A `_` passes over the instances among a lemma's binders, to the variable after them.
        let past_instance = |prop: &Term| {
            prop.as_implies().filter(|(first, _)| self.is_class(*first)).map(|(_, rest)| rest)
        };
        let among_binders = std::iter::successors(Some(known.prop), past_instance)
            .any(|rest| rest.as_forall().is_some());
        Ok(given.is_some() || (is_hole && !among_binders))
    }

    /// Proves `goal` by a fact whose variables and instances are left to infer.
    pub fn exact(&mut self, goal: &Goal, mut applied: Applied) -> Outcome {
        let stated = applied.known.prop;
        loop {
            if let Some(proof) = self.fit_statement(applied.known, goal.target)? {
                self.close(goal, proof);
                return Ok(applied.premises);
            }
            let prop = self.resolve(applied.known.prop)?;
            applied.known.prop = prop;
            if prop.as_forall().is_some() {
                applied.known = self.open_foralls(applied.known, 1)?;
            } else if prop.as_implies().is_some_and(|(premise, _)| self.is_class(premise)) {
                self.open_next(&goal.context, &mut applied)?;
            } else if let Some((a, b)) = prop.as_eq().filter(|(a, _)| a.ty() == builtin().prop)
                && head_const(goal.target) == Some(builtin().and)
            {
                // An equivalence is the conjunction of its directions, as `proj1 H` needs.
                let prop = builtin().and.apply(&[Term::implies(a, b)?, Term::implies(b, a)?])?;
                let proof = self.lemma(library::iff_and, &[a, b], &[applied.known.proof])?;
                applied.known = Known { prop, proof };
            } else {
                return Err(
                    self.failure("this proves {}, but {} is needed", &[stated, goal.target])
                );
            }
        }
    }

    /// Whether `prop` is an application of a class.
    pub fn is_class(&self, prop: Term) -> bool {
        head_const(conclusion_of(prop))
            .is_some_and(|constant| self.env.hints.class(constant).is_some())
    }
}

/// What decides how the `∀`s of a fact get their values.
struct Arguments<'e, I> {
    implicit: I,
    /// The arguments `(x := e)` that have not been used.
    named: Vec<&'e Expr>,
    /// The unification variables that stand for implicit arguments.
    inferred: Vec<Term>,
}

impl<'e, I> Arguments<'e, I> {
    fn take(&mut self, binder: Name) -> Option<&'e Expr> {
        let value = |arg: &'e Expr| match &arg.kind {
            ExprKind::Named(name, value) if name.name == binder => Some(&**value),
            _ => None,
        };
        let position = self.named.iter().position(|&arg| value(arg).is_some())?;
        value(self.named.remove(position))
    }
}
