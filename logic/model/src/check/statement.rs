//! A statement taken apart into variables, premises and a conclusion, and how finite models must
//! read what it mentions.

use irisrs_kernel::{Name, Term, Type, TypeVar, Var, View, builtin};

use crate::finite::Model;
use crate::terms::{Code, Compiler, Result, constant};

/// What no finite model reaches, whatever the statement.
pub const NOT_COVERED: [&str; 5] = [
    "step indices beyond the depth of the models, and so fixed points and laws at all indices",
    "infinite types, algebras and languages, and quantifiers over all assertions",
    "invariants whose bodies are outside a model's pool",
    "allocation followed by a second shift, which needs unboundedly many names",
    "infinite executions, and so fairness",
];

/// A way in which the finite models read a statement more narrowly than the logic does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reading {
    /// It mentions `set_unbounded`.
    Unbounded,
    /// It has a function from a type to itself, other than a context.
    FixedPoint,
    /// It mentions `is_context`.
    Context,
}

impl Reading {
    /// The readings that `statement` is given.
    pub fn of(statement: Term) -> Vec<Reading> {
        let closed = |ty: Type| ty.as_fun().is_some_and(|(a, b)| a == b && a != builtin().prop);
        let binds_endofunction =
            |part: Term| matches!(part.view(), View::Lam(_, ty, _) if closed(ty));
        let endofunction = statement.subterms(|_| true).any(binds_endofunction);
        let all = [
            (Reading::Unbounded, mentions(statement, "set_unbounded")),
            (Reading::FixedPoint, endofunction && !mentions(statement, "wp")),
            (Reading::Context, mentions(statement, "is_context")),
        ];
        all.into_iter().filter(|&(_, applies)| applies).map(|(reading, _)| reading).collect()
    }

    /// The reading, in a sentence.
    pub fn describe(self) -> &'static str {
        match self {
            Reading::Unbounded => {
                "an unbounded set has the greatest name, which a shift may assume to be unused; \
                 a new invariant has a body from the pool"
            }
            Reading::FixedPoint => {
                "the function maps a finite set, of assertions or not, to itself, and the equation \
                 holds up to the depth"
            }
            Reading::Context => {
                "in a finite language, a context that is not the identity takes a value to a value, \
                 or to a program that is stuck or never ends"
            }
        }
    }
}

fn mentions(term: Term, name: &str) -> bool {
    term.subterms(|_| true).any(|part| part.as_const() == Some(constant(name)))
}

pub(super) struct Statement {
    term: Term,
    /// Each has its position as its register.
    pub variables: Vec<Var>,
    pub types: Vec<TypeVar>,
    /// Each with the positions of its variables.
    pub premises: Vec<(Code, Vec<usize>)>,
    pub conclusion: Code,
    /// Whether the conclusion is `False ⊢ …`.
    pub from_false: bool,
    pub registers: usize,
}

impl Statement {
    pub(super) fn new(mut rest: Term) -> Result<Statement> {
        let mut compiler = Compiler::default();
        let types = rest.type_vars();
        let mut variables = Vec::new();
        let mut premises = Vec::new();
        loop {
            if let Some(predicate) = rest.as_forall() {
                let name =
                    if let View::Lam(name, ..) = predicate.view() { name } else { Name::new("x") };
                let variable = compiler.variable(name, predicate.ty().uncurry().0[0]);
                variables.push(variable);
                rest = predicate.app(Term::var(variable))?;
            } else if let Some((premise, conclusion)) = rest.as_implies() {
                premises.push(premise);
                rest = conclusion;
            } else {
                break;
            }
        }
        let term =
            premises.iter().try_rfold(rest, |rest, &premise| Term::implies(premise, rest))?;
        let compile = |premise: Term| {
            let positions = premise.free_vars().iter().map(|var| var.index as usize).collect();
            Ok((compiler.compile(premise)?, positions))
        };
        let premises = premises.into_iter().map(compile).collect::<Result<_>>()?;
        let left = rest.args_of(constant("entails")).map(|[left, _]| left);
        let from_false = left == Some(constant("bi_false").generic());
        let conclusion = compiler.compile(rest)?;
        let registers = compiler.registers();
        Ok(Statement { term, variables, types, premises, conclusion, from_false, registers })
    }

    pub(super) fn mentions(&self, name: &str) -> bool {
        mentions(self.term, name)
    }

    /// Whether `variable` is somewhere the argument of the constant `name` at `position`.
    pub(super) fn passes(&self, variable: Var, name: &str, position: usize) -> bool {
        self.term.subterms(Term::has_vars).any(|part| {
            let (head, args) = part.spine();
            head.as_const() == Some(constant(name))
                && args.get(position) == Some(&Term::var(variable))
        })
    }

    /// Whether `model` has what the statement mentions.
    pub(super) fn fits(&self, model: &Model) -> bool {
        let shape = model.shape();
        (!self.mentions("own") || !shape.ghosts.is_empty())
            && (!self.mentions("ownI") || !shape.invariants.is_empty())
            && (!self.mentions("wp") || shape.depth >= 2)
            && self.mentions("set_unbounded") == shape.spare.is_some()
    }
}
