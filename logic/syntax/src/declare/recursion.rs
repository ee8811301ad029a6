//! Recursive functions, also those that recur through `map` and its like.
//!
//! The kernel accepts only calls on the fields that a `match` has taken out. For `map f kids` in
//! the body of `f`, a *helper* joins the definition: `map` with `f` in place of its function. That
//! the helper equals `map f` is proved by induction, which gives `f` the equation that was written.

use irisrs_kernel::{Const, Error, FunctionSpec, Name, Origin, Principle, Result, Term, Theorem};
use irisrs_kernel::{Type, Var, View, define_recursive};

use crate::deep;
use crate::equations::{Fresh, applied, definition_at, reduced, sides, symmetric, transitive};
use crate::section::{applied_equation, terms};

/// The most ways to choose the decreasing arguments of mutual functions that are tried.
const MAX_GUESSES: usize = 4096;

/// The most helpers of one definition. A function that changes its argument would need no end.
const MAX_HELPERS: usize = 32;

/// What a recursive definition gives.
pub(super) struct Defined {
    /// Each function, with `⊢ function = its body as written`.
    pub functions: Vec<(Const, Theorem)>,
    /// Each helper, with `⊢ ∀ args, helper args = the call that it stands for`.
    pub helpers: Vec<(Const, Theorem)>,
}

/// Defines the functions, each decreasing at one of its `positions`.
pub(super) fn define(specs: Vec<FunctionSpec>, positions: &[Vec<usize>]) -> Result<Defined> {
    match define_guessing(specs.clone(), positions) {
        Err(first @ Error::NotDecreasing { .. }) => match with_helpers(specs, positions) {
            Err(error) if !error.is_limit() => Err(first),
            result => result,
        },
        constants => {
            let defined = |constant| Ok((constant, Theorem::definition(constant)?));
            let functions = constants?.into_iter().map(defined).collect::<Result<_>>()?;
            Ok(Defined { functions, helpers: Vec::new() })
        }
    }
}

/// Defines the functions with the first choice among `positions` that the kernel accepts.
fn define_guessing(mut specs: Vec<FunctionSpec>, positions: &[Vec<usize>]) -> Result<Vec<Const>> {
    let total = positions.iter().fold(1, |total: usize, some| total.saturating_mul(some.len()));
    let mut attempt = |mut guess: usize| {
        for (spec, positions) in specs.iter_mut().zip(positions).rev() {
            spec.decreasing = positions[guess % positions.len()];
            guess /= positions.len();
        }
        define_recursive(specs.clone())
    };
    match attempt(0) {
        Err(first @ Error::NotDecreasing { .. }) => (1..total.min(MAX_GUESSES))
            .map(attempt)
            .find(|result| !matches!(result, Err(Error::NotDecreasing { .. })))
            .unwrap_or(Err(first)),
        result => result,
    }
}

fn with_helpers(mut specs: Vec<FunctionSpec>, positions: &[Vec<usize>]) -> Result<Defined> {
    let mut search = Search {
        owner: specs[0].name,
        functions: specs.iter().map(|spec| spec.placeholder).collect(),
        helpers: Vec::new(),
        finished: Vec::new(),
        fresh: Fresh::default(),
    };
    for spec in &mut specs {
        spec.body = search.visit(spec.body)?;
    }
    let Search { functions, helpers, finished, mut fresh, .. } = search;
    specs.extend(finished.iter().map(|(_, spec)| spec.clone()));
    let positions = [positions, &vec![vec![0]; finished.len()]].concat();
    let constants = define_guessing(specs, &positions)?;
    let (own, helping) = constants.split_at(functions.len());
    let actual: Vec<(Var, Term)> =
        functions.into_iter().zip(own.iter().map(|c| c.generic())).collect();

    let (mut rules, mut stated) = (Vec::new(), Vec::new());
    for (&(index, _), &constant) in finished.iter().zip(helping) {
        let Helper { subject, ref others, call, .. } = helpers[index];
        let mut proof = Agreement { helper: constant, others, rules: &rules, fresh: &mut fresh };
        let equation = proof.by_induction(subject, call.substitute(&actual)?)?;
        let pointwise = applied_equation(equation.clone(), others)?;
        stated.push((constant, pointwise.forall_intro(&[&[subject], &others[..]].concat())?));
        rules.push((constant.generic(), equation.abstraction(subject)?));
    }
    let as_written = |&constant: &Const| {
        Ok((constant, rewritten(&mut fresh, Theorem::definition(constant)?, &rules)?))
    };
    Ok(Defined { functions: own.iter().map(as_written).collect::<Result<_>>()?, helpers: stated })
}

/// `equation`, with its right side rewritten by each of the `rules` at the term that it is for.
fn rewritten(fresh: &mut Fresh, equation: Theorem, rules: &[(Term, Theorem)]) -> Result<Theorem> {
    rules
        .iter()
        .try_fold(equation, |equation, (part, rule)| fresh.rewritten(&equation, *part, rule))
}

/// A function such as `map`, specialised to arguments that mention what is being defined.
#[derive(Clone)]
struct Helper {
    placeholder: Var,
    head: Term,
    /// For each argument of `head`, the term that it is fixed to, if it is.
    fixed: Vec<Option<Term>>,
    /// The first parameter: the argument that `head` takes apart.
    subject: Var,
    /// The other parameters: the variables of the fixed arguments, then the remaining arguments.
    others: Vec<Var>,
    /// How many of those are variables of the fixed arguments.
    captured: usize,
    /// What the helper stands for.
    call: Term,
}

/// Finds the calls that need a helper.
struct Search {
    owner: Name,
    /// What is being defined.
    functions: Vec<Var>,
    helpers: Vec<Helper>,
    /// The number and the definition of each helper, after those that it calls.
    finished: Vec<(usize, FunctionSpec)>,
    fresh: Fresh,
}

impl Search {
    fn recurs(&self, term: Term) -> bool {
        self.functions.iter().any(|&function| term.has_free(function))
    }

    /// `term`, with helpers in place of the calls that pass on what is being defined.
    fn visit(&mut self, term: Term) -> Result<Term> {
        if !self.recurs(term) {
            return Ok(term);
        } else if let View::Lam(..) = term.view() {
            let (var, body) = self.fresh.open(term)?;
            return Term::lambda(&[var], deep(|| self.visit(body))?);
        }
        let (mut head, mut args) = term.spine();
        if let Some(subject) = taken_apart(head).filter(|&subject| subject < args.len())
            && let Some(helper) = self.helper(head, &args, subject)?
        {
            let is_passed =
                |&at: &usize| at != subject && helper.fixed.get(at).is_none_or(Option::is_none);
            let passed = (0..args.len()).filter(is_passed).map(|at| args[at]);
            let captured = terms(&helper.others[..helper.captured]);
            args = [args[subject]].into_iter().chain(captured).chain(passed).collect();
            head = Term::var(helper.placeholder);
        }
        let args = args.into_iter().map(|arg| deep(|| self.visit(arg)));
        head.apply(&args.collect::<Result<Vec<_>>>()?)
    }

    /// The helper for `head args`, if any function among the arguments recurs.
    fn helper(&mut self, head: Term, args: &[Term], subject: usize) -> Result<Option<Helper>> {
        let is_fixed = |arg: &Term| arg.ty().as_fun().is_some() && self.recurs(*arg);
        let Some(last) = args.iter().rposition(is_fixed) else { return Ok(None) };
        let args = &args[..=last.max(subject)];
        let fixed: Vec<Option<Term>> = args.iter().map(|&arg| Some(arg).filter(is_fixed)).collect();
        let known = self.helpers.iter().find(|known| known.head == head && known.fixed == fixed);
        let (None, Some(constant)) = (known, head.as_const()) else { return Ok(known.cloned()) };
        let index = self.helpers.len();
        if index == MAX_HELPERS {
            return Err(Error::NotDecreasing { name: self.owner, callee: self.owner });
        }

        let mut others = Vec::new();
        for var in fixed.iter().flatten().flat_map(|arg| arg.free_vars()) {
            if !self.functions.contains(&var) && !others.contains(&var) {
                others.push(var);
            }
        }
        let captured = others.len();
        let params: Vec<Var> =
            args.iter().map(|arg| self.fresh.var(Name::new("x"), arg.ty())).collect();
        let passed = (0..args.len()).filter(|&at| at != subject && fixed[at].is_none());
        others.extend(passed.map(|at| params[at]));
        let general: Vec<Term> = fixed
            .iter()
            .zip(&params)
            .map(|(arg, &param)| arg.unwrap_or(Term::var(param)))
            .collect();
        let (subject, call) = (params[subject], head.apply(&general)?);
        let params = [&[subject], &others[..]].concat();

        let number = if index == 0 { String::new() } else { (index + 1).to_string() };
        let name = Name::new(&format!("{}_nested{number}", self.owner));
        let types: Vec<Type> = params.iter().map(|param| param.ty).collect();
        let placeholder = self.fresh.var(name, Type::curried(&types, call.ty()));
        let helper = Helper { placeholder, head, fixed, subject, others, captured, call };
        self.helpers.push(helper.clone());
        let unfolded = sides(&definition_at(constant, head.ty())?)?.1.apply(&general)?;
        let body = Term::lambda(&params, self.visit(unfolded)?)?;
        self.finished.push((index, FunctionSpec { name, placeholder, body, decreasing: 0 }));
        Ok(Some(helper))
    }
}

/// The position of the argument that the function `head` recurs on, or begins by matching on.
fn taken_apart(head: Term) -> Option<usize> {
    let constant = head.as_const()?;
    match constant.origin() {
        Origin::Recursive(function) => Some(function.decreasing()),
        _ => matched_argument(constant),
    }
}

/// The argument that a definition starts by matching on, if it does.
pub fn matched_argument(constant: Const) -> Option<usize> {
    let Origin::Defined(mut body) = constant.origin() else { return None };
    let mut arity: usize = 0;
    while let View::Lam(_, _, inner) = body.view() {
        (body, arity) = (inner, arity + 1);
    }
    let (head, args) = body.spine();
    match (head.as_const()?.origin(), args.first()?.view()) {
        (Origin::Case(_), View::Bound(index)) => arity.checked_sub(index as usize + 1),
        _ => None,
    }
}

/// The proof that a helper equals the call that it stands for.
struct Agreement<'a> {
    helper: Const,
    others: &'a [Var],
    /// The equations of the helpers that it may call.
    rules: &'a [(Term, Theorem)],
    fresh: &'a mut Fresh,
}

impl Agreement<'_> {
    /// `⊢ helper subject = λ others, call`.
    fn by_induction(&mut self, subject: Var, call: Term) -> Result<Theorem> {
        let name = self.helper.name();
        let datatype =
            subject.ty.datatype().ok_or(Error::NoDecreasingArgument { name, position: 0 })?;
        let left = self.helper.generic().app(Term::var(subject))?;
        let claim = Term::equals(left, Term::lambda(self.others, call)?)?;
        let principle = datatype.principle(Principle::Induction)?;
        let mut theorem =
            crate::equations::instance(&principle, &[Term::lambda(&[subject], claim)?])?;
        while let Some((case, _)) = theorem.conclusion().as_implies() {
            theorem = theorem.implies_elim(&self.case(case, self.rules.to_vec())?)?;
        }
        theorem.forall_elim(&[Term::var(subject)])
    }

    /// Proves one case: both sides unfold to the same, once `rules` have rewritten the left one.
    fn case(&mut self, goal: Term, mut rules: Vec<(Term, Theorem)>) -> Result<Theorem> {
        if let Some(predicate) = goal.as_forall() {
            let (field, rest) = self.fresh.open(predicate)?;
            return deep(|| self.case(rest, rules))?.forall_intro(&[field]);
        } else if let Some((hypothesis, rest)) = goal.as_implies() {
            if let Some((part, _)) = hypothesis.as_eq() {
                rules.push((part, Theorem::assume(hypothesis)?));
            }
            return deep(|| self.case(rest, rules))?.implies_intro(hypothesis);
        }
        let (left, right) = sides(&Theorem::assume(goal)?)?;
        let left = reduced(&rewritten(self.fresh, unfolded(left)?, &rules)?)?;
        let right = unfolded(right.apply(&terms(self.others))?)?;
        let right =
            self.others.iter().try_rfold(right, |equation, &var| equation.abstraction(var))?;
        transitive(&left, &symmetric(&right)?)
    }
}

/// `⊢ call = the body of its function`, with the matches on constructors reduced.
fn unfolded(call: Term) -> Result<Theorem> {
    let (head, args) = call.spine();
    let constant = head.as_const().ok_or(Error::NotAFunction { term: head })?;
    reduced(&applied(definition_at(constant, head.ty())?, &args)?)
}
