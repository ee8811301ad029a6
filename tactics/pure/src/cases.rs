//! Case analysis and induction, on terms and on facts. Each case first becomes a goal with the
//! constructor's fields as its leading binders, and patterns then introduce those.

use irisrs_kernel::{Name, Origin, Principle, Term, Theorem, TypeView, Var, View, builtin};
use irisrs_prover::{
    Applied, Cursor, Entry, Failure, Goal, Known, Outcome, Parsed, Pf, Prover, Result, Step,
    Transparency, abstract_term, binder_of, head_const, run, unfold_head,
};
use irisrs_syntax::{Expr, ExprKind, Ident, Span};
use rpds::ListSync;

use crate::apply::Use;
use crate::patterns::{Pattern, branches, pattern};
use crate::place::Places;
use crate::{
    application, apply, commas, conditions, context, equality, names, naming, patterns, place,
    reduce, rewrite,
};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "destruct",
        "`destruct t as [x | y] eqn:H`: cases on a term, a fact, or `(decide P)`",
        read_destruct,
    ),
    Entry("edestruct", "the same as `destruct`", read_destruct),
    Entry(
        "induction",
        "`induction x as [| y IH] using lemma generalizing z`, on a term or a derivation",
        read_induction,
    ),
];

/// The patterns for the fields of each case. No patterns at all, or `[]`, fit any cases.
#[derive(Clone, Default)]
pub struct Branches {
    /// Lists, so that the rest of `(a & b & c)` is passed on without a copy.
    pub cases: Vec<ListSync<Pattern>>,
    /// Where they are written.
    pub span: Option<Span>,
    /// Whether a case that has no patterns to spare has none for its induction hypotheses.
    pub may_skip_hypotheses: bool,
    /// Whether the fields stay in the goal and the context is left alone, as in ssreflect.
    pub leaves_fields: bool,
}

impl Branches {
    /// Patterns for each case, written at `span`.
    pub fn new(cases: Vec<Vec<Pattern>>, span: Span) -> Branches {
        let cases = cases.into_iter().map(ListSync::from_iter).collect();
        Branches { cases, span: Some(span), ..Branches::default() }
    }

    /// No patterns: the fields stay in the goal.
    pub(crate) fn in_goal() -> Branches {
        Branches { leaves_fields: true, ..Branches::default() }
    }
}

/// How to take something apart.
#[derive(Clone, Copy)]
pub struct Elimination<'a> {
    /// The patterns for the cases.
    pub branches: &'a Branches,
    /// Whether the cases get induction hypotheses.
    pub induction: bool,
    /// A principle other than the usual one.
    pub using: Option<&'a Expr>,
    /// The pattern for the equation between the term and each of its cases.
    pub equation: Option<&'a Pattern>,
}

impl<'a> Elimination<'a> {
    /// Plain cases, with no equation.
    pub fn cases(branches: &'a Branches) -> Self {
        Elimination { branches, induction: false, using: None, equation: None }
    }
}

/// What an induction is on.
#[derive(Clone, Copy)]
enum Subject {
    Term(Term),
    Derivation(Known),
}

/// What a case has to introduce: a variable, a premise, or an induction hypothesis.
#[derive(Clone, Copy)]
pub(crate) enum Field {
    Var(irisrs_kernel::Type),
    Premise,
    Hypothesis,
    /// A variable or a premise with the name that it should have.
    Called(Name),
}

pub(crate) type Case = (Goal, Vec<Field>);

/// `eqn:H`, if it comes next.
pub(crate) fn equation_name(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Option<Pattern>> {
    parser.eat("eqn").then(|| parser.expect(":").and_then(|()| pattern(parser))).transpose()
}

fn read_destruct(parser: &mut dyn Cursor) -> Parsed {
    let item = |parser: &mut dyn Cursor| {
        let used = Use::read(parser)?;
        let early = equation_name(parser)?;
        let pattern = parser.eat("as").then(|| pattern(parser)).transpose()?;
        Ok((used, pattern, early.or(equation_name(parser)?)))
    };
    let items = commas(parser, item)?;
    // The hypotheses are taken apart in any case.
    if parser.eat("in") {
        parser.expect("*")?;
    }
    run(move |p, goal| {
        items.iter().try_fold(vec![goal], |goals, (used, pattern, equation)| {
            p.each(goals, |p, goal| destruct(p, goal, used, pattern.as_ref(), equation.as_ref()))
        })
    })
}

fn read_induction(parser: &mut dyn Cursor) -> Parsed {
    let expr = application(parser)?;
    let mut given = Branches::default();
    let mut using = None;
    let mut general = Vec::new();
    let mut equation = None;
    loop {
        if parser.peek("as") {
            given = branches(parser)?;
        } else if parser.eat("using") {
            using = Some(application(parser)?);
        } else if parser.peek("eqn") {
            equation = equation_name(parser)?;
        } else if parser.eat("generalizing") || parser.eat("in") {
            while general.is_empty() || parser.eat(",") {
                general.push(parser.ident()?);
                general.extend(names(parser));
            }
            let _ = parser.eat("⊢") && parser.eat("*");
        } else {
            break;
        }
    }
    run(move |p, goal| {
        let how = Elimination {
            branches: &given,
            induction: true,
            using: using.as_ref(),
            equation: equation.as_ref(),
        };
        induction(p, goal, &expr, &general, &how)
    })
}

/// The fields of each of the first `count` cases of a principle, whose motive is a free variable.
fn fields_of(mut principle: Term, motive: Var, count: usize) -> Result<Vec<Vec<Field>>> {
    let mut cases = Vec::new();
    while let Some((mut case, rest)) = principle.as_implies().filter(|_| cases.len() < count) {
        let mut fields = Vec::new();
        loop {
            if let Some(predicate) = case.as_forall() {
                fields.push(Field::Var(binder_of(predicate)?.1));
                case = if let View::Lam(_, _, body) = predicate.view() { body } else { predicate };
            } else if let Some((premise, rest)) = case.as_implies() {
                fields.push(if premise.has_free(motive) {
                    Field::Hypothesis
                } else {
                    Field::Premise
                });
                case = rest;
            } else {
                break;
            }
        }
        cases.push(fields);
        principle = rest;
    }
    Ok(cases)
}

/// Names for the fields of a case about `subject`, as Coq chooses them.
fn default_names(fields: &[Field], subject: Option<Var>, stem: &str) -> Vec<Option<Name>> {
    let recursive =
        |field: &Field| matches!((field, subject), (Field::Var(ty), Some(var)) if *ty == var.ty);
    let inductive = |field: &Field| matches!(field, Field::Hypothesis);
    let numbered = |prefix: &str, position: usize, like: &dyn Fn(&Field) -> bool| {
        let number = fields[..=position].iter().filter(|field| like(field)).count();
        let only = fields.iter().filter(|field| like(field)).count() == 1;
        Name::new(&if only { format!("{prefix}{stem}") } else { format!("{prefix}{stem}{number}") })
    };
    let name = |(position, field): (usize, &Field)| match field {
        _ if recursive(field) => Some(numbered("", position, &recursive)),
        Field::Hypothesis => Some(numbered("IH", position, &inductive)),
        Field::Called(name) => Some(*name),
        Field::Var(..) | Field::Premise => None,
    };
    fields.iter().enumerate().map(name).collect()
}

/// Introduces binders until `expr`, if it is the name of one or the number of a premise.
/// Gives what it is called then.
pub(crate) fn intro_until(p: &mut Prover, mut goal: Goal, expr: &Expr) -> Result<(Goal, Expr)> {
    if let ExprKind::Number(number) = &expr.kind {
        let mut name = Name::new("H");
        for _ in 0..u32::try_from(number).unwrap_or(u32::MAX).max(1) {
            while goal.target.as_implies().is_none() {
                goal = context::expose_product(p, &goal)?;
                goal = context::intro_all(p, goal, false)?;
            }
            let known;
            (goal, known) = context::intro_premise(p, &goal)?;
            name = goal.context.fresh_name(Name::new("H"));
            goal.context.set_hyp(name, known);
        }
        return Ok((goal, Ident { name, span: expr.span }.into()));
    }
    let Some(name) = expr.as_ident().filter(|name| !goal.context.contains(name.name)) else {
        return Ok((goal, expr.clone()));
    };
    let reached = p.search(|p| {
        let mut goal = goal.clone();
        while !goal.context.contains(name.name) {
            if goal.target.as_forall().is_none() && goal.target.as_implies().is_none() {
                return Ok(None);
            }
            let Some(next) = patterns::intro_pattern(p, goal, &Pattern::Any, None)?.pop() else {
                return Ok(None);
            };
            goal = next;
        }
        Ok(Some(goal))
    })?;
    Ok((reached.unwrap_or(goal), expr.clone()))
}

/// The term to take apart. Its `_`s, and the arguments that it lacks, are filled in from the goal.
pub(crate) fn subject(p: &mut Prover, goal: &Goal, expr: &Expr) -> Result<Term> {
    let written = p.term(&goal.context, expr, None)?;
    let mut term = written;
    while let Some((ty, _)) = term.ty().as_fun() {
        term = term.app(p.meta(Name::new("x"), ty))?;
    }
    if term.ty() == builtin().prop && term.has_meta() && p.edition().chooses_as_coq() {
        // `decide _` is about a condition that is tested.
        for (_, tested) in conditions::tests_in_sight(p, goal)? {
            if p.unify_with(Transparency::None, term, tested)? {
                return Ok(tested);
            }
        }
    }
    let found = rewrite::find_instance(p, goal, term)?;
    Ok(if term != written && found == term { written } else { found })
}

fn destruct(
    p: &mut Prover,
    goal: Goal,
    used: &Use,
    pattern: Option<&Pattern>,
    equation: Option<&Pattern>,
) -> Outcome {
    let (mut goal, head) = intro_until(p, goal, &used.head)?;
    let unnamed = Branches::default();
    let used = &Use { head, ..used.clone() };
    let branches = if let Some(Pattern::Cases(branches)) = pattern { branches } else { &unnamed };
    let how = Elimination { equation, ..Elimination::cases(branches) };
    if !p.is_proof(&goal.context, &used.head) {
        let term = subject(p, &goal, &used.head)?;
        return case_on_term(p, goal, term, &how);
    }
    let Applied { known, premises } = used.applied(p, &goal.context)?;
    let hyp = used
        .head
        .as_ident()
        .filter(|_| p.resolve(known.prop).is_ok_and(|prop| prop.as_forall().is_none()));
    hyp.into_iter().for_each(|name| goal.context.remove(name.name));
    let goals = match pattern {
        Some(Pattern::Cases(_)) | None => case_on_fact(p, goal, known, &how)?,
        Some(pattern) => patterns::use_pattern(p, goal, known, pattern, None)?,
    };
    Ok([p.settle(premises)?, goals].concat())
}

/// Induction on what `expr` names, with the variables `general` arbitrary in the hypotheses.
pub fn induction(
    p: &mut Prover,
    goal: Goal,
    expr: &Expr,
    general: &[Ident],
    how: &Elimination,
) -> Outcome {
    let (mut goal, expr) = intro_until(p, goal, expr)?;
    let expr = &expr;
    let subject = if p.is_proof(&goal.context, expr) {
        Subject::Derivation(p.proof(&goal.context, expr)?.known)
    } else {
        Subject::Term(p.term(&goal.context, expr, None)?)
    };
    if let (Subject::Derivation(_), Some(name)) = (subject, expr.as_ident()) {
        goal.context.remove(name.name);
    }
    let vars: Vec<Term> =
        general.iter().filter_map(|name| goal.context.var(name.name)).map(Term::var).collect();
    let (goal, hyps) = context::revert_about(p, goal, &vars)?;
    let general: Vec<Ident> =
        general.iter().copied().filter(|name| !hyps.contains(&name.name)).collect();
    let goal = context::revert_all(p, goal, &general)?;
    let names: Vec<Name> = general.iter().map(|name| name.name).chain(hyps).collect();
    let spared = if p.edition().names_as_coq() { &names[..] } else { &[] };
    let goals = naming::reserving(p, goal, spared, |p, goal| match subject {
        Subject::Derivation(known) => {
            case_on_hypothesis(p, goal, known, expr.as_ident().map(|ident| ident.name), how)
        }
        Subject::Term(term) => case_on_term(p, goal, term, how),
    })?;
    p.each(goals, |p, goal| reintroduce(p, goal, &names))
}

fn reintroduce(p: &mut Prover, goal: Goal, names: &[Name]) -> Outcome {
    names.iter().try_fold(vec![goal], |goals, &name| {
        p.each(goals, |p, goal| patterns::intro_pattern(p, goal, &Pattern::Any, Some(name)))
    })
}

/// Uses a principle `∀ params P, cases → rest` at `motive`. Gives the cases and the rest.
pub(crate) fn cases_of(
    p: &mut Prover,
    goal: &Goal,
    principle: Known,
    motive: Term,
    count: usize,
) -> Result<(Vec<Case>, Known)> {
    let stand_in = p.fresh_var(Name::new("P"), motive.ty());
    let shape = p.specialize(principle, &[Term::var(stand_in)])?;
    let fields = fields_of(shape.prop, stand_in, count)?;
    let known = p.specialize(principle, &[motive])?;
    let mut applied = Applied::from(known);
    for _ in &fields {
        p.open_next(&goal.context, &mut applied)?;
    }
    Ok((applied.premises.into_iter().zip(fields).collect(), applied.known))
}

pub(crate) fn principle(p: &mut Prover, theorem: Theorem) -> Result<Known> {
    p.at_fresh_types(&theorem, &theorem.conclusion().type_vars())
}

/// Introduces the fields of each case by its patterns, and then does `after`.
pub(crate) fn open_cases(
    p: &mut Prover,
    cases: Vec<Case>,
    branches: &Branches,
    (subject, stem): (Option<Var>, &str),
    mut after: impl FnMut(&mut Prover, Goal) -> Outcome,
) -> Outcome {
    if branches.leaves_fields {
        return Ok(cases.into_iter().map(|(goal, _)| goal).collect());
    }
    let located = |failure: Failure| {
        if let Some(span) = branches.span { failure.at(span) } else { failure }
    };
    let free = branches.cases.len() <= 1 && branches.cases.iter().all(ListSync::is_empty);
    if !free && branches.cases.len() != cases.len() {
        return Err(located(Failure::new(format!(
            "the pattern has {} branches, but there are {} cases",
            branches.cases.len(),
            cases.len()
        ))));
    }
    let mut left = Vec::new();
    for (position, (goal, fields)) in cases.into_iter().enumerate() {
        let mut patterns = branches.cases.get(position).cloned().unwrap_or_default();
        if fields.is_empty() && !patterns.is_empty() {
            return Err(located(Failure::new(format!(
                "case {} has nothing to name",
                position + 1
            ))));
        }
        let mut goals = vec![goal];
        let plain = fields.iter().filter(|field| !matches!(field, Field::Hypothesis)).count();
        let skips = branches.may_skip_hypotheses && patterns.len() <= plain;
        for (at, default) in default_names(&fields, subject, stem).into_iter().enumerate() {
            if skips && matches!(fields[at], Field::Hypothesis) {
                goals = p.each(goals, |p, goal| {
                    patterns::intro_pattern(p, goal, &Pattern::Any, default)
                })?;
                continue;
            }
            // More patterns than fields take the last field apart, as in `(a & b & c)`.
            let nested = (at + 1 == fields.len() && patterns.len() > 1)
                .then(|| Pattern::Cases(Branches { cases: vec![patterns.clone()], ..*branches }));
            let pattern = nested.as_ref().or(patterns.first()).unwrap_or(&Pattern::Any);
            let later = || patterns.iter().skip(1).take_while(|_| nested.is_none());
            goals = p.each(goals, |p, goal| {
                patterns::intro_before(p, goal, pattern, default, later())
            })?;
            patterns.drop_first_mut();
        }
        left.extend(p.each(goals, &mut after)?);
    }
    Ok(left)
}

/// Cases or induction on a term.
pub fn case_on_term(p: &mut Prover, goal: Goal, term: Term, how: &Elimination) -> Outcome {
    let term = p.resolve(term)?;
    if term.ty() == builtin().prop {
        return conditions::case_on_proposition(p, goal, term, how.branches);
    }
    let principle = match (how.using, term.ty().datatype()) {
        (Some(expr), _) => custom_principle(p, &goal, expr)?,
        (None, Some(datatype))
            if how.induction
                && let Some(fact) = p.env.scope.nested_induction(datatype) =>
        {
            p.use_fact(fact)?
        }
        (None, Some(datatype)) => principle(
            p,
            datatype.principle(if how.induction {
                Principle::Induction
            } else {
                Principle::Cases
            })?,
        )?,
        (None, None) => return Err(p.failure("{} is not of a datatype", &[term])),
    };
    let affected = if how.branches.leaves_fields { &[][..] } else { &[term] };
    let (mut goal, reverted) = context::revert_about(p, goal, affected)?;
    let subject = goal.context.as_local(term);
    let mut motive = abstract_term(p, term, p.resolve(goal.target)?)?;
    if how.equation.is_some() {
        let value = p.fresh_var(Name::new("x"), term.ty());
        let equation = Term::equals(term, Term::var(value))?;
        motive = Term::lambda(&[value], Term::implies(equation, motive.app(Term::var(value))?)?)?;
    } else if let Some(var) = subject.filter(|_| !how.branches.leaves_fields) {
        goal.context.remove(var.name);
    }
    let count = if how.using.is_some() {
        usize::MAX
    } else {
        term.ty().datatype().map_or(0, |d| d.constructors().len())
    };
    let (cases, all) = cases_of(p, &goal, principle, motive, count)?;
    let mut proof = p.specialize(all, &[term])?.proof;
    if how.equation.is_some() {
        let same = p.step(Step::Refl(term));
        proof = p.step(Step::ImpliesElim(proof, same));
    }
    p.close(&goal, proof);
    let mut cases: Vec<Case> = cases
        .into_iter()
        .map(|(goal, fields)| Ok((reduce::reduce_matches(p, goal)?, fields)))
        .collect::<Result<_>>()?;
    let as_coq = p.edition().names_as_coq();
    if as_coq && !how.induction {
        name_by_types(&mut cases, term);
    }
    let spared = spared_names(p, &reverted, how.equation);
    let equation_name = match subject {
        _ if !as_coq => "Heq".to_owned(),
        Some(var) => format!("Heq{}", var.name),
        None => format!("Heq{}", naming::for_type(term.ty())),
    };
    let stem = subject.map_or("", |var| var.name.as_str());
    let subject = subject.map(|var| Var { ty: term.ty(), ..var });
    reserve(&mut cases, &spared);
    open_cases(p, cases, how.branches, (subject, stem), |p, mut case| {
        case.context.reserved = goal.context.reserved.clone();
        let goal = reduce::reduce_matches(p, case)?;
        let goals = match how.equation {
            Some(pattern) => {
                patterns::intro_pattern(p, goal, pattern, Some(Name::new(&equation_name)))?
            }
            None => vec![goal],
        };
        p.each(goals, |p, goal| reintroduce(p, goal, &reverted))
    })
}

/// Calls a field after its type in this instance, if it is called after a parameter of the datatype.
fn name_by_types(cases: &mut [Case], subject: Term) {
    let Some(datatype) = subject.ty().datatype() else { return };
    for ((_, fields), constructor) in cases.iter_mut().zip(&datatype.spec().constructors) {
        for (field, &(name, declared)) in fields.iter_mut().zip(&constructor.fields) {
            if let (Field::Var(ty), TypeView::Var(_)) = (*field, declared.view())
                && ty != subject.ty()
                && name == naming::for_type(declared)
            {
                *field = Field::Called(naming::for_type(ty));
            }
        }
    }
}

/// The names that are given after the fields of a case, so that no field may take them.
fn spared_names(p: &Prover, reverted: &[Name], equation: Option<&Pattern>) -> Vec<Name> {
    let mut names = if p.edition().names_as_coq() { reverted.to_vec() } else { Vec::new() };
    if let Some(Pattern::Name(ident)) = equation {
        names.push(ident.name);
    }
    names
}

fn reserve(cases: &mut [Case], names: &[Name]) {
    for (goal, _) in cases {
        names.iter().for_each(|&name| goal.context.reserved.insert_mut(name));
    }
}

/// A lemma `∀ params P, cases → ∀ x, P x`, with its parameters left to infer.
fn custom_principle(p: &mut Prover, goal: &Goal, expr: &Expr) -> Result<Known> {
    let mut known = p.proof(&goal.context, expr)?.known;
    while let Some(predicate) = known.prop.as_forall() {
        if binder_of(predicate)?.1.as_fun().is_some_and(|(_, result)| result == builtin().prop) {
            return Ok(known);
        }
        known = p.open_foralls(known, 1)?;
    }
    Err(Failure::new("a principle has the form `∀ P, cases → ∀ x, P x`").at(expr.span))
}

/// Cases or induction on a fact.
pub fn case_on_fact(p: &mut Prover, goal: Goal, known: Known, how: &Elimination) -> Outcome {
    case_on_hypothesis(p, goal, known, None, how)
}

/// As [`case_on_fact`]. The cases of a derivation are called after `name`.
fn case_on_hypothesis(
    p: &mut Prover,
    goal: Goal,
    known: Known,
    name: Option<Name>,
    how: &Elimination,
) -> Outcome {
    let k = builtin();
    let mut applied = Applied::from(known);
    let connectives =
        [(k.and, &[2][..]), (k.or, &[1, 1]), (k.ex, &[2]), (k.falsity, &[]), (k.truth, &[0])];
    let goals = loop {
        applied = p.open_all(&goal.context, applied)?;
        let known = apply::as_conjunction(p, applied.known)?.unwrap_or(applied.known);
        let head = head_const(known.prop);
        if let Some((_, counts)) =
            connectives.iter().find(|(connective, _)| Some(*connective) == head)
        {
            break case_on_connective(p, goal, known, counts, how.branches)?;
        } else if let Some(Origin::Inductive(predicate)) = head.map(|head| head.origin()) {
            break case_on_derivation(p, goal, known, (predicate, name), how)?;
        } else if known.prop.as_eq().is_some() {
            break case_on_equation(p, goal, known)?;
        }
        let unfolded = match p.abbreviation(p.resolve(known.prop)?)? {
            Some(equation) => Some(p.rewrite_known(known, equation)),
            None => p.unfold_known(known)?,
        };
        applied.known = unfolded.ok_or_else(|| p.failure("{} has no cases", &[known.prop]))?;
    };
    Ok([p.settle(applied.premises)?, goals].concat())
}

/// A connective is defined as its own elimination rule. `counts` has the fields of each case.
fn case_on_connective(
    p: &mut Prover,
    goal: Goal,
    known: Known,
    counts: &[usize],
    branches: &Branches,
) -> Outcome {
    if head_const(known.prop) == Some(builtin().truth) {
        return Ok(vec![goal]);
    }
    let eliminator =
        unfold_head(known.prop)?.map_or(known, |equation| p.rewrite_known(known, equation));
    let mut applied = Applied::from(p.specialize(eliminator, &[goal.target])?);
    for _ in counts {
        p.open_next(&goal.context, &mut applied)?;
    }
    p.close(&goal, applied.known.proof);
    let mut cases: Vec<Case> = applied
        .premises
        .into_iter()
        .zip(counts.iter().map(|&count| vec![Field::Premise; count]))
        .collect();
    if let (Some([predicate]), [(case, _)]) = (known.prop.args_of(builtin().ex), &mut cases[..]) {
        let (binder, ty) = binder_of(predicate)?;
        let name = if p.edition().names_as_coq() { Name::new("x") } else { binder };
        let var = p.fresh_var(name, ty);
        case.target = Term::forall(&[var], p.resolve(case.target)?.specialize(&[Term::var(var)])?)?;
    }
    open_cases(p, cases, branches, (None, ""), |_, goal| Ok(vec![goal]))
}

fn case_on_equation(p: &mut Prover, goal: Goal, known: Known) -> Outcome {
    let back = p.flip(known)?;
    Ok(vec![match equality::substitute_either(p, &goal, back, &|_| true)? {
        Some(goal) => goal,
        None => place::replace_all(p, goal, &Places::EVERYWHERE, back)?,
    }])
}

fn case_on_derivation(
    p: &mut Prover,
    goal: Goal,
    known: Known,
    (predicate, name): (irisrs_kernel::Predicate, Option<Name>),
    how: &Elimination,
) -> Outcome {
    let args = known.prop.spine().1;
    let (params, indices) = args.split_at(predicate.params().len());
    let affected = if how.branches.leaves_fields { &[] } else { indices };
    let (mut goal, reverted) = context::revert_about(p, goal, affected)?;
    let motive = indices
        .iter()
        .rev()
        .try_fold(p.resolve(goal.target)?, |body, &index| abstract_term(p, index, body))?;
    for var in
        affected.iter().filter_map(|&index| goal.context.as_local(index)).collect::<Vec<Var>>()
    {
        if !params.iter().any(|param| param.has_free(var)) {
            goal.context.remove(var.name);
        }
    }
    let kind = if how.induction { Principle::Induction } else { Principle::Cases };
    let (mut cases, proof) = derivation_cases(p, &goal, known, predicate, kind, motive)?;
    p.close(&goal, proof);
    // As in Coq, a name such as `H` or `H1` is not worth passing on.
    let is_telling = |name: &Name| name.as_str().trim_end_matches(char::is_numeric) != "H";
    let name = name.filter(|name| p.edition().names_as_coq() && is_telling(name));
    if let Some(name) = name {
        cases.iter_mut().for_each(|(_, fields)| name_subderivations(fields, name));
    }
    reserve(&mut cases, &spared_names(p, &reverted, None));
    let stem = name.map_or(predicate.spec().name.base(), Name::as_str);
    open_cases(p, cases, how.branches, (None, stem), |p, mut case| {
        case.context.reserved = goal.context.reserved.clone();
        let goal = reduce::reduce_matches(p, case)?;
        reintroduce(p, goal, &reverted)
    })
}

/// Calls the premises that have induction hypotheses `name`, or `name1`, `name2`, ….
fn name_subderivations(fields: &mut [Field], name: Name) {
    let is_recursive =
        |at: &usize| matches!(fields[*at..], [Field::Premise, Field::Hypothesis, ..]);
    let positions: Vec<usize> = (0..fields.len()).filter(is_recursive).collect();
    for (number, &at) in (1..).zip(&positions) {
        let numbered = Name::new(&format!("{name}{number}"));
        fields[at] = Field::Called(if positions.len() == 1 { name } else { numbered });
    }
}

/// The cases of a derivation of `known`, and the proof of the motive at its indices.
pub(crate) fn derivation_cases(
    p: &mut Prover,
    goal: &Goal,
    known: Known,
    predicate: irisrs_kernel::Predicate,
    kind: Principle,
    motive: Term,
) -> Result<(Vec<Case>, Pf)> {
    let args = known.prop.spine().1;
    let (params, indices) = args.split_at(predicate.params().len());
    let principle = principle(p, predicate.principle(kind)?)?;
    let principle = p.specialize(principle, params)?;
    let (cases, all) = cases_of(p, goal, principle, motive, predicate.spec().rules.len())?;
    let instance = p.specialize(all, indices)?;
    Ok((cases, p.step(Step::ImpliesElim(instance.proof, known.proof))))
}
