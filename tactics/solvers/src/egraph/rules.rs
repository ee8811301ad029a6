//! Facts with variables and premises, as rules. An instance is proved only if an explanation uses it.

use std::rc::Rc;
use std::sync::Arc;

use irisrs_kernel::{Term, TypeVar, Var, builtin};
use irisrs_prover::{Applied, Context, Failure, Known, Pf, Prover, Result};
use irisrs_syntax::{Expr, Fact};

use crate::library;

/// How large a side may be. Matching recurses once for each of its nodes.
const SIZE: u16 = 200;

/// Where a rule comes from. It is read again for each instance that is proved.
pub(super) enum Source {
    Hypothesis(Known),
    Written(Expr),
    Registered(Arc<Fact>),
}

/// `premises → conclusion`, with unification variables that stay unassigned for its variables.
pub(super) struct Rule {
    source: Source,
    pub(super) vars: Vec<Var>,
    pub(super) types: Vec<TypeVar>,
    pub(super) premises: Vec<Term>,
    pub(super) conclusion: Term,
    /// The terms whose presence in the graph calls for an instance. With none, the premises do.
    pub(super) triggers: Vec<Term>,
}

/// A rule at values for its variables, whose premises have been found to hold.
pub(super) struct Instance {
    pub(super) rule: Rc<Rule>,
    pub(super) values: Vec<Term>,
    pub(super) conclusion: Term,
    /// Each premise, with its proof unless the graph has it.
    pub(super) premises: Vec<(Term, Option<Pf>)>,
}

/// The two terms that a proposition makes equal: its sides, or itself and a truth value.
pub(super) fn sides(prop: Term) -> (Term, Term) {
    let truth = builtin().truth.generic();
    let falsity = builtin().falsity.generic();
    let absurd = prop.as_implies().filter(|&(_, conclusion)| conclusion == falsity);
    let denied = prop.args_of(builtin().not).map(|[prop]| prop).or(absurd.map(|(prop, _)| prop));
    prop.as_eq().or(denied.map(|prop| (prop, falsity))).unwrap_or((prop, truth))
}

/// From a fact, that its [`sides`] are equal.
pub(super) fn as_equation(p: &mut Prover, known: Known) -> Result<Pf> {
    match sides(known.prop) {
        _ if known.prop.as_eq().is_some() => Ok(known.proof),
        (prop, _) if prop == known.prop => p.lemma(library::eq_true, &[prop], &[known.proof]),
        (prop, _) => p.lemma(library::eq_false, &[prop], &[known.proof]),
    }
}

impl Source {
    /// The fact with all its variables and premises passed, and those variables in order.
    fn open(&self, p: &mut Prover, context: &Context) -> Result<(Applied, Vec<Var>)> {
        let first = p.next_meta();
        let applied = match self {
            Source::Hypothesis(known) => (*known).into(),
            Source::Written(expr) => p.proof(context, expr)?,
            Source::Registered(fact) => p.use_fact(fact)?.into(),
        };
        let mut applied = p.open_all(context, applied)?;
        applied.known.prop = p.resolve(applied.known.prop)?;
        let mut vars = applied.known.prop.free_vars();
        for premise in &mut applied.premises {
            premise.target = p.resolve(premise.target)?;
            vars.extend(premise.target.free_vars());
        }
        let mut seen = hashbrown::HashSet::new();
        vars.retain(|var| var.meta && var.index >= first && seen.insert(var.index));
        Ok((applied, vars))
    }
}

impl Rule {
    /// The rule that a fact gives, unless nothing would ever call for it.
    pub(super) fn new(p: &mut Prover, context: &Context, source: Source) -> Result<Option<Rule>> {
        let (Applied { known, premises }, vars) = source.open(p, context)?;
        let conclusion = known.prop;
        let (left, right) = sides(known.prop);
        let premises: Vec<Term> = premises.iter().map(|premise| premise.target).collect();
        let mut types: Vec<TypeVar> =
            premises.iter().chain([&conclusion]).flat_map(|part| part.type_vars()).collect();
        types.retain(|var| var.meta && !matches!(source, Source::Hypothesis(_)));
        let is_rigid = |term: Term| {
            term.size() <= SIZE && term.head().as_var().is_none_or(|head| !vars.contains(&head))
        };
        let matched: Vec<Term> =
            premises.iter().copied().filter(|&it| is_rigid(sides(it).0)).collect();
        let determines = |trigger: Option<Term>| {
            vars.iter().all(|&var| matched.iter().chain(&trigger).any(|part| part.has_free(var)))
        };
        // A registered law is not used backwards where that only makes a term larger.
        let grows = matches!(source, Source::Registered(_)) && right.size() < left.size();
        let backwards = (conclusion.as_eq().is_some() && !grows).then_some(right);
        let mut triggers: Vec<Term> = [left].into_iter().chain(backwards).collect();
        let is_ground = vars.is_empty() && types.is_empty();
        triggers.retain(|&side| !is_ground && is_rigid(side) && determines(Some(side)));
        let is_usable = !triggers.is_empty() || determines(None);
        Ok(is_usable.then_some(Rule { source, vars, types, premises, conclusion, triggers }))
    }

    pub(super) fn is_plain_equation(&self) -> bool {
        self.premises.is_empty() && self.conclusion.as_eq().is_some()
    }
}

impl Instance {
    /// Proves that the sides of the conclusion are equal, from proofs of the premises.
    pub(super) fn prove(&self, p: &mut Prover, context: &Context, premises: &[Pf]) -> Result<Pf> {
        let (applied, vars) = self.rule.source.open(p, context)?;
        let values = vars.into_iter().map(Term::var).zip(self.values.iter().copied());
        for (pattern, value) in values.chain([(applied.known.prop, self.conclusion)]) {
            if !p.store.types.unify(pattern.ty(), value.ty()) || !p.unify(pattern, value)? {
                return Err(Failure::new("an instance of a rule does not fit the rule"));
            }
        }
        for (goal, &proof) in applied.premises.iter().zip(premises) {
            p.close(goal, proof);
        }
        as_equation(p, Known { prop: self.conclusion, proof: applied.known.proof })
    }
}
