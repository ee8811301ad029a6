//! Instance search: how tactics find out what they may do with an assertion.
//!
//! The search is depth-first and commits to the first instance that works. Instances are tried by
//! priority, the latest first, and only if the heads of their arguments agree with the query. If
//! none works, an input that is an abbreviation is unfolded and the search is repeated. A query
//! that comes up again while it is being searched for fails there, so that cycles end.

use irisrs_kernel::{Const, Name, Term, Theorem, Type, View};

use crate::{
    Applied, Context, Goal, Known, Pf, Prover, Result, Step, Transparency, conclusion_of,
    head_const, open_binder, right_side, symmetric,
};

/// What proves a premise of an instance that is no class itself, or tells that it cannot.
pub struct SideConditions(pub fn(&mut Prover, &Goal) -> Result<bool>);

/// What answers a query about a class that has no instances, if it knows that class.
pub struct BuiltInClasses(pub fn(&mut Prover, &Context, Term) -> Result<Option<Pf>>);

/// `query` without its last arguments that are wholly unknown, if nothing else in it is unknown.
fn given_part(mut query: Term) -> Option<Term> {
    while query.has_meta() {
        let View::App(function, arg) = query.view() else { return None };
        arg.as_var().filter(|&var| var.meta && !function.has_free(var))?;
        query = function;
    }
    Some(query)
}

impl Prover<'_> {
    /// Proves an application of a class, and so determines its outputs.
    pub fn instance(&mut self, context: &Context, query: Term) -> Result<Option<Pf>> {
        let locals = context.hyps().map(|hyp| hyp.known).filter(|known| self.is_class(known.prop));
        let locals: Vec<Known> = locals.collect();
        self.search(|p| p.solve_class(context, &locals, query))
    }

    /// Searches for `class inputs… outputs…`, and gives the outputs and the proof.
    pub fn query<const N: usize>(
        &mut self,
        context: &Context,
        class: Const,
        inputs: &[Term],
    ) -> Result<Option<([Term; N], Pf)>> {
        self.search(|p| {
            let types: Vec<Type> =
                class.params().iter().map(|var| p.store.types.fresh(var.small)).collect();
            let mut query = class.instantiate(&types)?;
            let expected = query.ty().uncurry().0;
            for (input, &ty) in inputs.iter().zip(&expected) {
                p.store.types.unify(input.ty(), ty);
            }
            query = p.resolve(query)?;
            for &input in inputs {
                query = query.app(p.resolve(input)?)?;
            }
            let mut outputs = [query; N];
            for (output, ty) in outputs.iter_mut().zip(query.ty().uncurry().0) {
                *output = p.meta(Name::new("P"), ty);
            }
            let Some(proof) = p.instance(context, query.apply(&outputs)?)? else { return Ok(None) };
            for output in &mut outputs {
                *output = p.resolve(*output)?;
            }
            Ok(Some((outputs, proof)))
        })
    }

    /// The queries that instance search is in the middle of, in no order. Each may lack its outputs.
    pub fn open_queries(&self) -> impl Iterator<Item = Term> {
        self.store.open_queries.iter().copied()
    }

    fn solve_class(
        &mut self,
        context: &Context,
        locals: &[Known],
        query: Term,
    ) -> Result<Option<Pf>> {
        let query = self.resolve(query)?;
        if let Some(predicate) = query.as_forall() {
            let (var, body) = open_binder(self, predicate)?;
            let proof = self.search(|p| p.solve_class(context, locals, body))?;
            return Ok(proof.map(|proof| self.step(Step::ForallIntro(vec![var], proof))));
        }
        if let Some((premise, body)) = query.as_implies() {
            let mut context = context.clone();
            let known = self.assume(premise);
            context.set_hyp(context.fresh_name(Name::new("H")), known);
            let proof = self.instance(&context, body)?;
            return Ok(proof.map(|proof| self.step(Step::ImpliesIntro(premise, proof))));
        }
        let given = given_part(query);
        let key = given.unwrap_or(query);
        let given = given.filter(|_| locals.is_empty());
        if let Some(&known) = given.and_then(|given| self.store.instances.get(&given))
            && self.unify_with(Transparency::None, query, known.prop)?
        {
            return Ok(Some(known.proof));
        }
        let side_conditions = self.store.side_conditions;
        if !self.store.open_queries.insert(key) {
            return Ok(None);
        }
        let proof = self.try_instances(context, locals, query);
        self.store.open_queries.remove(&key);
        let proof = proof?;
        if let Some((given, proof)) = given.zip(proof)
            && side_conditions == self.store.side_conditions
            && let prop = self.resolve(query)?
            && !prop.has_meta()
        {
            self.store.remember_instance(given, Known { prop, proof });
        }
        Ok(proof)
    }

    fn try_instances(
        &mut self,
        context: &Context,
        locals: &[Known],
        query: Term,
    ) -> Result<Option<Pf>> {
        let (head, args) = query.spine();
        let Some(class) = head.as_const().and_then(|c| self.env.hints.class(c)) else {
            return Ok(None);
        };
        for &local in locals.iter().rev() {
            if head_const(conclusion_of(local.prop)) == head.as_const()
                && let Some(proof) =
                    self.search(|p| p.try_instance(context, locals, local, query))?
            {
                return Ok(Some(proof));
            }
        }
        if class.instances().next().is_none() {
            let built_in = self.given::<BuiltInClasses>()?.0;
            if let Some(proof) = self.search(|p| built_in(p, context, query))? {
                self.store.side_conditions += 1;
                return Ok(Some(proof));
            }
        }
        // An output that is given may still unfold to what an instance makes of it.
        let unfolds: Vec<bool> =
            args.iter().map(|&arg| self.may_reduce(Transparency::Instances, arg)).collect();
        let fits = |position: usize, key: &Option<Const>| match (key, args.get(position)) {
            (_, Some(_)) if unfolds[position] && !class.is_input(position) => true,
            (_, Some(&arg)) if Self::is_flexible(arg) => !class.is_input(position),
            (Some(key), Some(&arg)) => head_const(arg) == Some(*key) || arg.as_literal().is_some(),
            _ => true,
        };
        for instance in class.instances() {
            if instance.keys.iter().enumerate().all(|(position, key)| fits(position, key)) {
                let attempt = |p: &mut Self| {
                    let known = p.use_fact(&instance.fact)?;
                    p.try_instance(context, locals, known, query)
                };
                if let Some(proof) = self.search(attempt)? {
                    return Ok(Some(proof));
                }
            }
        }
        for position in (0..args.len()).filter(|&position| class.is_input(position)) {
            let Some(unfolded) = self.head_step(Transparency::Instances, args[position])? else {
                continue;
            };
            let mut equation =
                Theorem::refl(head.apply(&args[..position])?)?.congruence(&unfolded)?;
            for &arg in &args[position + 1..] {
                equation = equation.congruence(&Theorem::refl(arg)?)?;
            }
            let proof = self.search(|p| p.solve_class(context, locals, right_side(&equation)))?;
            let Some(proof) = proof else { return Ok(None) };
            let back = self.theorem(symmetric(&equation)?).proof;
            return Ok(Some(self.step(Step::Transport(back, proof))));
        }
        Ok(None)
    }

    fn try_instance(
        &mut self,
        context: &Context,
        locals: &[Known],
        known: Known,
        query: Term,
    ) -> Result<Option<Pf>> {
        let Applied { known, premises } = self.open_all(context, known.into())?;
        if !self.unify_arguments(known.prop, query)? {
            return Ok(None);
        }
        for premise in premises {
            if self.is_class(premise.target) {
                let Some(proof) =
                    self.search(|p| p.solve_class(context, locals, premise.target))?
                else {
                    return Ok(None);
                };
                self.close(&premise, proof);
            } else {
                self.store.side_conditions += 1;
                if !self.given::<SideConditions>()?.0(self, &premise)? {
                    return Ok(None);
                }
            }
        }
        Ok(Some(known.proof))
    }
}
