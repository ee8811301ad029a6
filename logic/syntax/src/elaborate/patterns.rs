//! `match`. A pattern is inferred as a term, so that every notation works in it, and the rows
//! are then compiled to the `case` constants of the kernel, one column at a time.

use hashbrown::HashMap;
use irisrs_kernel::{Datatype, Literal, Name, Term, Type, Var, builtin};

use super::binders::FIRST_INDEX;
use super::build::Builder;
use super::infer::Typed;
use super::{Elaborator, LocalId, Node, NodeId, Sort, type_error};
use crate::expr::{Arm, Form};
use crate::section::terms;
use crate::{Error, ErrorKind, Expr, Ident, NoLocals, Result, Span, deep, print};

/// The most rows that the alternatives of one pattern may stand for.
const MAX_ALTERNATIVES: usize = 4096;
/// The most variables and cases that the matches of one term may be compiled to.
const MAX_CASES: u32 = 200_000;

pub(super) struct Match {
    span: Span,
    scrutinees: Vec<NodeId>,
    /// The patterns of each row, the number of its body, and where it stands.
    rows: Vec<(Vec<NodeId>, usize, Span)>,
    bodies: Vec<NodeId>,
    /// The variables of the patterns, each with its place.
    variables: Vec<(LocalId, Span)>,
}

/// The variables of one arm, and those that the row being read has bound.
#[derive(Default)]
pub(super) struct Variables {
    arm: Vec<(Ident, LocalId)>,
    row: Vec<Name>,
}

impl Elaborator<'_> {
    pub(super) fn check_match(
        &mut self,
        span: Span,
        scrutinees: &[Expr],
        arms: &[Arm],
        expected: Type,
    ) -> Result<NodeId> {
        let typed = scrutinees.iter().map(|scrutinee| self.infer(scrutinee));
        let (scrutinees, types): (Vec<_>, Vec<_>) = typed.collect::<Result<_>>()?;
        let mut cases =
            Match { span, scrutinees, rows: Vec::new(), bodies: Vec::new(), variables: Vec::new() };
        for arm in arms {
            let outer = self.pattern.replace(Variables::default());
            let mut bound = Vec::new();
            for written in &arm.rows {
                let span = written[0].span.to(written[written.len() - 1].span);
                if written.len() != types.len() {
                    return Err(type_error(
                        span,
                        "this case needs one pattern for each term matched",
                    ));
                }
                for row in alternatives(written, span)? {
                    let row = row.iter().zip(&types).map(|(pattern, ty)| self.check(pattern, *ty));
                    cases.rows.push((row.collect::<Result<_>>()?, cases.bodies.len(), span));
                    bound.extend(self.pattern.as_mut().map(|p| (span, p.row.drain(..).count())));
                }
            }
            let variables = std::mem::replace(&mut self.pattern, outer).unwrap_or_default().arm;
            if let Some((span, _)) = bound.iter().find(|(_, count)| *count != variables.len()) {
                return Err(type_error(*span, "alternative patterns must bind the same variables"));
            }
            let depth = self.depth();
            for (ident, id) in variables {
                self.enter(id);
                cases.variables.push((id, ident.span));
            }
            cases.bodies.push(self.check(&arm.body, expected)?);
            self.leave(depth);
        }
        Ok(self.node(Node::Match(Box::new(cases))))
    }

    pub(super) fn wildcard(&mut self, ty: Type) -> NodeId {
        let id = self.local(None, ty, Sort::Term);
        self.node(Node::Local(id))
    }

    /// The variable that `ident` binds in a pattern, or `None` if it is a constructor.
    pub(super) fn pattern_variable(
        &mut self,
        ident: Ident,
        applied: bool,
    ) -> Result<Option<Typed>> {
        let Ident { name, span } = ident;
        let meanings = self.scope.terms.get(name.as_str());
        if meanings.is_some_and(|all| all.iter().any(|meaning| meaning.is_constructor())) {
            return Ok(None);
        } else if applied || name.as_str().contains('.') {
            let suggestion = self.scope.suggest(name.as_str());
            return Err(Error::unknown("constructor", name.as_str(), span, suggestion));
        }
        let mut variables = self.pattern.take().unwrap_or_default();
        if variables.row.contains(&name) {
            return Err(Error::new(
                ErrorKind::Name,
                span,
                format!("this pattern binds `{name}` twice"),
            ));
        }
        crate::bound::note(name, span);
        variables.row.push(name);
        let known = variables.arm.iter().find(|(other, _)| other.name == name).map(|(_, id)| *id);
        let id = known.unwrap_or_else(|| {
            let ty = self.fresh();
            let id = self.local(Some(name), ty, Sort::Term);
            variables.arm.push((ident, id));
            id
        });
        self.pattern = Some(variables);
        Ok(Some((self.node(Node::Local(id)), self.type_of(id))))
    }
}

/// The rows without `(p | q)` that `row` stands for.
fn alternatives(row: &[Expr], span: Span) -> Result<Vec<Vec<Expr>>> {
    /// Replaces the first alternatives in `pattern` by one of them, and notes how many there are.
    fn pick(pattern: &Expr, which: usize, count: &mut usize) -> Expr {
        match pattern.form() {
            _ if *count > 0 => pattern.clone(),
            Some(Form::Alternatives(items)) => {
                *count = items.len();
                items[which].clone()
            }
            _ => pattern.map(&mut |part| pick(part, which, count)),
        }
    }
    let (mut rows, mut pending) = (Vec::new(), vec![row.to_vec()]);
    while let Some(row) = pending.pop() {
        let picked = |which, count: &mut usize| row.iter().map(|p| pick(p, which, count)).collect();
        let mut count = 0;
        let _: Vec<Expr> = picked(0, &mut count);
        if rows.len() + pending.len() + count > MAX_ALTERNATIVES {
            return Err(Error::new(
                ErrorKind::Limit,
                span,
                "this pattern has too many alternatives",
            ));
        }
        pending.extend((0..count).rev().map(|which| picked(which, &mut 0)));
        rows.extend((count == 0).then_some(row));
    }
    Ok(rows)
}

/// What is left to match of one row.
#[derive(Clone)]
struct Row {
    /// The constructor or literal patterns, each with the variable that it is matched against.
    tests: Vec<(Var, Term)>,
    bindings: Vec<(Var, Term)>,
    number: usize,
}

impl Row {
    /// Matches `patterns` against `subjects`, before the tests from position `at` on.
    fn add(&mut self, at: usize, subjects: &[Var], patterns: &[Term]) {
        for (&subject, &pattern) in subjects.iter().zip(patterns).rev() {
            match pattern.as_var() {
                Some(var) if var.name.as_str() == "_" => {}
                Some(var) => self.bindings.push((var, Term::var(subject))),
                None => self.tests.insert(at, (subject, pattern)),
            }
        }
    }

    fn test(&self, subject: Var) -> Option<(usize, Term)> {
        self.tests.iter().position(|test| test.0 == subject).map(|at| (at, self.tests[at].1))
    }
}

/// One `match` on its way to a term.
struct Compilation<'m> {
    cases: &'m Match,
    subjects: Vec<Var>,
    bodies: Vec<Term>,
    used: Vec<bool>,
    /// What the variables are known to be in the branch being compiled.
    path: Vec<(Var, Term)>,
    /// For each unused variable of a pattern, the constructors that it has stood for.
    caught: HashMap<Var, Vec<Term>>,
}

impl Compilation<'_> {
    /// Notes what the unused variables of `row` stand for in the branch being compiled.
    fn note_unused(&mut self, row: &Row, body: Term) {
        for &(var, subject) in &row.bindings {
            if let Some((_, value)) = self.path.iter().find(|step| subject.as_var() == Some(step.0))
                && !var.name.as_str().starts_with('_')
                && !body.has_free(var)
            {
                let caught = self.caught.entry(var).or_default();
                caught.extend(Some(value.head()).filter(|head| !caught.contains(head)));
            }
        }
    }
}

impl Builder<'_, '_, '_> {
    pub fn compile(&mut self, cases: &Match) -> Result<Term> {
        let scrutinees = self.terms(&cases.scrutinees)?;
        let subjects = scrutinees.iter().map(|term| self.variable(Name::new("_"), term.ty()));
        let subjects: Vec<Var> = subjects.collect();
        let mut rows = Vec::new();
        for (number, (patterns, ..)) in cases.rows.iter().enumerate() {
            let mut row = Row { tests: Vec::new(), bindings: Vec::new(), number };
            row.add(0, &subjects, &self.terms(patterns)?);
            rows.push(row);
        }
        let (bodies, used) = (self.terms(&cases.bodies)?, vec![false; rows.len()]);
        let mut state =
            Compilation { cases, subjects, bodies, used, path: Vec::new(), caught: HashMap::new() };
        let term = self.rows(&mut state, rows)?;
        if let Some(unused) = state.used.iter().position(|used| !used) {
            return Err(type_error(cases.rows[unused].2, "this case is never reached")
                .with_hint("the cases before it cover it; a misspelt constructor is a variable"));
        }
        for &(id, span) in &cases.variables {
            let var = self.elaborator.var(id);
            if state.caught.get(&var).is_some_and(|caught| caught.len() > 1) {
                crate::warnings::warn(unused_variable(var.name, span, &state.caught[&var]));
            }
        }
        let actual: Vec<_> = state.subjects.into_iter().zip(scrutinees).collect();
        self.kernel(term.substitute(&actual))
    }

    fn variable(&mut self, name: Name, ty: Type) -> Var {
        self.made += 1;
        Var { name, index: FIRST_INDEX - self.made, meta: false, ty }
    }

    fn rows(&mut self, state: &mut Compilation, rows: Vec<Row>) -> Result<Term> {
        self.made += 1;
        if self.made > MAX_CASES {
            return Err(Error::new(
                ErrorKind::Limit,
                state.cases.span,
                "this match has too many cases",
            ));
        }
        let Some(first) = rows.first() else { return Err(self.missing(state)?) };
        let Some(&(subject, pattern)) = first.tests.first() else {
            state.used[first.number] = true;
            let body = state.bodies[state.cases.rows[first.number].1];
            state.note_unused(first, body);
            return self.kernel(body.substitute(&first.bindings));
        };
        deep(|| match (pattern.as_literal(), subject.ty.datatype()) {
            (Some(Literal::Int(_) | Literal::Str(_)), _) => {
                self.compare(state, &rows, subject, pattern)
            }
            (_, Some(datatype)) => self.split(state, &rows, subject, datatype),
            _ => Err(not_a_pattern(state, first)),
        })
    }

    /// `if subject = literal then … else …`.
    fn compare(
        &mut self,
        state: &mut Compilation,
        rows: &[Row],
        subject: Var,
        literal: Term,
    ) -> Result<Term> {
        let (mut equal, mut different) = (Vec::new(), Vec::new());
        for mut row in rows.iter().cloned() {
            match row.test(subject) {
                Some((at, pattern)) if pattern == literal => {
                    row.tests.remove(at);
                    equal.push(row);
                }
                Some(_) => different.push(row),
                None => {
                    equal.push(row.clone());
                    different.push(row);
                }
            }
        }
        state.path.push((subject, literal));
        let yes = self.rows(state, equal)?;
        state.path.pop();
        let no = self.rows(state, different)?;
        let condition = self.kernel(Term::equals(Term::var(subject), literal))?;
        self.kernel(builtin().ite.apply(&[condition, yes, no]))
    }

    /// `case subject branch₁ … branchₙ`.
    fn split(
        &mut self,
        state: &mut Compilation,
        rows: &[Row],
        subject: Var,
        datatype: Datatype,
    ) -> Result<Term> {
        let mut heads = Vec::new();
        for row in rows {
            let head = row
                .test(subject)
                .map(|(at, pattern)| pattern.as_constructor().map(|(head, args)| (at, head, args)));
            heads.push(head.map(|head| head.ok_or_else(|| not_a_pattern(state, row))).transpose()?);
        }
        let mut instance = Vec::new();
        datatype.ty().matches(subject.ty, &mut instance);
        let mut args = vec![Term::var(subject)];
        for (&constructor, spec) in
            datatype.constructors().iter().zip(&datatype.spec().constructors)
        {
            let head = self.kernel(constructor.generic().instantiate_types(&instance))?;
            let fields = spec.fields.iter().zip(head.ty().uncurry().0).enumerate();
            let fields: Vec<Var> = fields
                .map(|(at, (field, ty))| {
                    let written = heads.iter().flatten().filter(|head| head.1 == constructor);
                    let mut names = written.filter_map(|head| Some(head.2[at].as_var()?.name));
                    self.variable(names.find(|name| name.as_str() != "_").unwrap_or(field.0), ty)
                })
                .collect();
            let branch = rows.iter().zip(&heads).filter_map(|(row, head)| match head {
                None => Some(row.clone()),
                Some((at, head, patterns)) => (*head == constructor).then(|| {
                    let mut row = row.clone();
                    row.tests.remove(*at);
                    row.add(*at, &fields, patterns);
                    row
                }),
            });
            let branch = branch.collect();
            state.path.push((subject, self.kernel(head.apply(&terms(&fields)))?));
            let body = self.rows(state, branch)?;
            state.path.pop();
            args.push(self.kernel(Term::lambda(&fields, body))?);
        }
        self.kernel(datatype.case().apply(&args))
    }

    /// The error that no row covers the branch being compiled.
    fn missing(&self, state: &Compilation) -> Result<Error> {
        let mut patterns = Vec::new();
        for &subject in &state.subjects {
            let known =
                state.path.iter().try_fold(Term::var(subject), |t, step| t.substitute(&[*step]));
            let known = self.kernel(known)?;
            let blanks =
                known.free_vars().into_iter().map(|v| (v, Term::var(Var::named("_", v.ty))));
            let pattern = self.kernel(known.substitute(&blanks.collect::<Vec<_>>()))?;
            patterns.push(print(self.elaborator.scope, &NoLocals, pattern, 200));
        }
        Ok(type_error(
            state.cases.span,
            format!("this match has no case for `{}`", patterns.join(", ")),
        ))
    }
}

fn unused_variable(name: Name, span: Span, caught: &[Term]) -> Error {
    let constructors = caught.iter().filter_map(|head| Some(head.as_const()?.name().base()));
    let hint = match crate::closest(name.as_str(), constructors) {
        Some(constructor) => format!("did you mean `{constructor}`? If not, write `_`"),
        None => "if that is meant, write `_`".to_owned(),
    };
    let message = format!("`{name}` is a variable that is not used, and it catches several cases");
    Error::new(ErrorKind::Name, span, message).with_hint(hint)
}

fn not_a_pattern(state: &Compilation, row: &Row) -> Error {
    let span = state.cases.rows[row.number].2;
    type_error(span, "a pattern is made of constructors, literals and variables")
}
