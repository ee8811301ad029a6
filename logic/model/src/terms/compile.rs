//! Terms to code for the evaluator: definitions are unfolded, functions η-expanded, and each
//! variable is given a register.

use std::sync::LazyLock;

use hashbrown::HashMap;
use irisrs_kernel::{Const, Literal, Name, Origin, Term, Type, Var, View, budget, builtin};

use super::{Error, Result};
use crate::constants::specialise;

/// A term, ready to be evaluated.
#[derive(Debug)]
pub(crate) enum Code {
    Number(usize),
    /// A variable, applied to arguments.
    Variable(usize, Vec<Code>),
    /// The field of a record at a position, applied to arguments.
    Field(Box<Code>, usize, Vec<Code>),
    Function(Binder),
    Quantified(Quantifier, Binder),
    Construct(usize, Vec<Code>),
    /// For each constructor, the registers for its fields and the branch.
    Case(Box<Code>, Vec<(Vec<usize>, Code)>),
    Primitive(Primitive, Vec<Code>),
    /// `is_cmra` of the first, which goes into the register. The evaluator remembers the answer.
    Lawful(Box<Code>, usize, Box<Code>),
}

#[derive(Debug)]
pub(crate) struct Binder {
    pub register: usize,
    pub ty: Type,
    pub body: Box<Code>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Quantifier {
    All,
    Exists,
    BiAll,
    BiExists,
}

/// The constants that are interpreted directly. Those of the rules carry the `Bi` of their names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Primitive {
    True,
    False,
    And,
    Or,
    Implies,
    Equal,
    AtMost,
    OfNat,
    Entails,
    BiFalse,
    BiTrue,
    Emp,
    Pure,
    InternalEq,
    BiAnd,
    BiOr,
    BiImplies,
    Sep,
    Wand,
    Always,
    Affinely,
    Later,
    Own,
    OwnLinear,
    /// Its last argument, which the term does not have, is `is_cmra` of its first.
    Valid,
    Stopped,
    Invariant,
    ViewShift,
    StepShift,
    Wp,
}

/// The constant of this name that the rules mention.
pub(crate) fn constant(name: &str) -> Const {
    static ALL: LazyLock<HashMap<&str, Const>> = LazyLock::new(|| {
        irisrs_rules::constants().into_iter().map(|c| (c.name().as_str(), c)).collect()
    });
    *ALL.get(name).unwrap_or_else(|| panic!("the rules mention `{name}`"))
}

#[rustfmt::skip]
static PRIMITIVES: LazyLock<HashMap<Const, Primitive>> = LazyLock::new(|| {
    use Primitive::*;
    let kernel = builtin();
    let pure = [
        (kernel.truth, True), (kernel.falsity, False), (kernel.and, And), (kernel.or, Or),
        (kernel.implies, Implies), (kernel.eq, Equal),
        (kernel.int_le, AtMost), (kernel.of_nat, OfNat),
    ];
    let connectives = [
        ("entails", Entails), ("bi_false", BiFalse), ("bi_true", BiTrue), ("emp", Emp),
        ("bi_pure", Pure), ("internal_eq", InternalEq), ("bi_and", BiAnd), ("bi_or", BiOr),
        ("bi_impl", BiImplies), ("bi_sep", Sep), ("bi_wand", Wand), ("bi_always", Always),
        ("bi_affinely", Affinely), ("bi_later", Later), ("own", Own), ("ownl", OwnLinear),
        ("bi_valid", Valid), ("stopped", Stopped), ("ownI", Invariant), ("pvs", ViewShift),
        ("psvs", StepShift), ("wp", Wp),
    ];
    let connectives = connectives.map(|(name, primitive)| (constant(name), primitive));
    pure.into_iter().chain(connectives).collect()
});

fn quantifier(head: Const) -> Option<Quantifier> {
    let all = [
        (builtin().all, Quantifier::All),
        (builtin().ex, Quantifier::Exists),
        (constant("bi_forall"), Quantifier::BiAll),
        (constant("bi_exist"), Quantifier::BiExists),
    ];
    all.into_iter().find(|&(known, _)| known == head).map(|(_, quantifier)| quantifier)
}

/// Gives out registers. A variable from [`Compiler::variable`] has its register as its index.
#[derive(Default)]
pub(crate) struct Compiler {
    variables: Vec<Var>,
}

impl Compiler {
    /// A new variable.
    pub(crate) fn variable(&mut self, name: Name, ty: Type) -> Var {
        let variable = Var { name, index: self.variables.len() as u32, meta: false, ty };
        self.variables.push(variable);
        variable
    }

    /// How many registers the code so far needs.
    pub(crate) fn registers(&self) -> usize {
        self.variables.len()
    }

    /// The code of `term`, whose free variables this compiler gave out.
    pub(crate) fn compile(&mut self, term: Term) -> Result<Code> {
        budget::deep(|| {
            if term.ty().as_fun().is_some() && term.head().as_var().is_none() {
                return Ok(Code::Function(self.binder(term)?));
            }
            let (head, args) = term.spine();
            match head.view() {
                View::Var(var) if self.variables.get(var.index as usize) == Some(&var) => {
                    Ok(Code::Variable(var.index as usize, self.each(&args)?))
                }
                View::Lit(Literal::Nat(n)) => {
                    usize::try_from(n).map(Code::Number).map_err(|_| Error::Uninterpreted(head))
                }
                View::Const(constant) => self.call(head, constant, &args),
                _ => Err(Error::Uninterpreted(head)),
            }
        })
    }

    fn each(&mut self, terms: &[Term]) -> Result<Vec<Code>> {
        terms.iter().map(|&term| self.compile(term)).collect()
    }

    fn fresh(&mut self, ty: Type) -> (usize, Term) {
        (self.registers(), Term::var(self.variable(Name::new("x"), ty)))
    }

    fn binder(&mut self, function: Term) -> Result<Binder> {
        let (ty, _) = function.ty().as_fun().ok_or(Error::Uninterpreted(function))?;
        let (register, variable) = self.fresh(ty);
        Ok(Binder { register, ty, body: Box::new(self.compile(function.app(variable)?)?) })
    }

    /// `head`, which is an instance of `called`, with all its arguments.
    fn call(&mut self, head: Term, called: Const, args: &[Term]) -> Result<Code> {
        if let Some(quantifier) = quantifier(called) {
            return Ok(Code::Quantified(quantifier, self.binder(args[0])?));
        }
        if let Some(&primitive) = PRIMITIVES.get(&called) {
            let mut code = self.each(args)?;
            if primitive == Primitive::Valid {
                code.push(self.compile(constant("is_cmra").apply(&args[..1])?)?);
            }
            return Ok(Code::Primitive(primitive, code));
        }
        match called.origin() {
            Origin::Defined(body) => {
                let body = specialise(body, head)?;
                if called != constant("is_cmra") {
                    return self.compile(body.apply(args)?);
                }
                let Binder { register, body, .. } = self.binder(body)?;
                Ok(Code::Lawful(Box::new(self.compile(args[0])?), register, body))
            }
            Origin::Constructor(datatype, _) | Origin::Case(datatype)
                if datatype.ty() == builtin().nat =>
            {
                Err(Error::Uninterpreted(head))
            }
            Origin::Constructor(_, position) => Ok(Code::Construct(position, self.each(args)?)),
            Origin::Case(datatype) => {
                let constructors = &datatype.spec().constructors;
                let (branches, further) = args[1..].split_at(constructors.len());
                let mut compiled = Vec::new();
                for (constructor, branch) in constructors.iter().zip(branches) {
                    let fields = branch.ty().uncurry().0.into_iter().take(constructor.fields.len());
                    let (registers, fields): (_, Vec<Term>) =
                        fields.map(|ty| self.fresh(ty)).unzip();
                    let body = branch.apply(&fields)?;
                    if branches.len() == 1
                        && let Some(at) = fields.iter().position(|&f| f == body)
                    {
                        return Ok(Code::Field(
                            Box::new(self.compile(args[0])?),
                            at,
                            self.each(further)?,
                        ));
                    }
                    compiled.push((registers, self.compile(body.apply(further)?)?));
                }
                Ok(Code::Case(Box::new(self.compile(args[0])?), compiled))
            }
            _ => Err(Error::Uninterpreted(head)),
        }
    }
}
