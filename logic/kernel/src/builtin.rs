//! The types and constants that the kernel itself knows. Trusted.
//!
//! Only `=`, `→` and `∀` are primitive among the connectives; the others are defined from them.

use std::sync::LazyLock;

use crate::types::{TypeConData, TypeOrigin};
use crate::{Const, ConstructorSpec, Datatype, DatatypeSpec, Name, Result, Term};
use crate::{Type, TypeCon, TypeVar, Var, budget, define};

/// The built-in types and constants.
pub struct Builtin {
    /// `Prop`, the two truth values.
    pub prop: Type,
    /// `iProp`, the assertions. The kernel knows only that this type is not small.
    pub iprop: Type,
    /// `nat`, the datatype of `O` and `S`.
    pub nat: Type,
    /// `Z`, the integers.
    pub int: Type,
    /// `string`.
    pub string: Type,
    /// `eq : A → A → Prop`.
    pub eq: Const,
    /// `implies : Prop → Prop → Prop`.
    pub implies: Const,
    /// `all : (A → Prop) → Prop`.
    pub all: Const,
    /// `choose : (A → Prop) → A`, an element that satisfies the predicate if any does.
    pub choose: Const,
    /// `True := ∀ r, r → r`.
    pub truth: Const,
    /// `False := ∀ r, r`.
    pub falsity: Const,
    /// `not p := p → False`.
    pub not: Const,
    /// `and p q := ∀ r, (p → q → r) → r`.
    pub and: Const,
    /// `or p q := ∀ r, (p → r) → (q → r) → r`.
    pub or: Const,
    /// `ex φ := ∀ r, (∀ x, φ x → r) → r`.
    pub ex: Const,
    /// `ite p a b := choose (λ x, (p → x = a) ∧ (¬ p → x = b))`.
    pub ite: Const,
    /// `S : nat → nat`.
    pub succ: Const,
    /// `Z.add`.
    pub int_add: Const,
    /// `Z.mul`.
    pub int_mul: Const,
    /// `Z.opp`.
    pub int_opp: Const,
    /// `Z.div`, which rounds down; division by 0 gives 0.
    pub int_div: Const,
    /// `Z.le`.
    pub int_le: Const,
    /// `Z.of_nat`.
    pub of_nat: Const,
    /// `Z.to_nat`, which gives 0 for a negative integer.
    pub to_nat: Const,
}

/// The built-in types and constants.
pub fn builtin() -> &'static Builtin {
    static BUILTIN: LazyLock<Builtin> =
        LazyLock::new(|| budget::unmetered(Builtin::new).expect("the built-ins are well typed"));
    &BUILTIN
}

/// The part of [`Builtin`] that is needed to make any term.
pub(crate) struct Base {
    pub(crate) prop: Type,
    pub(crate) iprop: Type,
    pub(crate) int: Type,
    pub(crate) string: Type,
    pub(crate) eq: Const,
    pub(crate) implies: Const,
    pub(crate) all: Const,
}

pub(crate) static BASE: LazyLock<Base> = LazyLock::new(|| {
    let primitive_type = |name: &str, mentions_iprop: bool| {
        let (name, origin) = (Name::new(name), TypeOrigin::Primitive);
        TypeCon::new(TypeConData { name, params: Vec::new(), mentions_iprop, origin }).generic()
    };
    let (prop, a) = (primitive_type("Prop", false), Type::var(TypeVar::named("A")));
    Base {
        prop,
        iprop: primitive_type("iProp", true),
        int: primitive_type("Z", false),
        string: primitive_type("string", false),
        eq: primitive("eq", &[a, a], prop),
        implies: primitive("implies", &[prop, prop], prop),
        all: primitive("all", &[Type::fun(a, prop)], prop),
    }
});

pub(crate) static NAT: LazyLock<Datatype> = LazyLock::new(|| {
    let placeholder = TypeVar::named("nat");
    let predecessor = (Name::new("n"), Type::var(placeholder));
    let constructors = vec![
        ConstructorSpec { name: Name::new("O"), fields: vec![] },
        ConstructorSpec { name: Name::new("S"), fields: vec![predecessor] },
    ];
    let spec = DatatypeSpec { name: Name::new("nat"), placeholder, constructors };
    budget::unmetered(|| Datatype::define(&[], vec![spec])).expect("nat is a datatype")[0]
});

fn primitive(name: &str, args: &[Type], result: Type) -> Const {
    Const::primitive(Name::new(name), Type::curried(args, result))
}

/// `premises₁ → … → premisesₙ → conclusion`.
pub(crate) fn chain(premises: &[Term], conclusion: Term) -> Result<Term> {
    premises.iter().rev().try_fold(conclusion, |rest, &premise| Term::implies(premise, rest))
}

impl Builtin {
    /// The built-in type constructors.
    pub fn types(&self) -> [Type; 5] {
        [self.prop, self.iprop, self.nat, self.int, self.string]
    }

    /// The built-in constants, other than the constructors of `nat`.
    pub fn constants(&self) -> Vec<Const> {
        let logic = [self.eq, self.implies, self.all, self.choose, self.truth, self.falsity];
        let derived = [self.not, self.and, self.or, self.ex, self.ite];
        let arithmetic = [self.int_add, self.int_mul, self.int_opp, self.int_div, self.int_le];
        [&logic[..], &derived, &arithmetic, &[self.of_nat, self.to_nat]].concat()
    }

    fn new() -> Result<Builtin> {
        let Base { prop, iprop, int, string, eq, implies, all } = *BASE;
        let (nat, any) = (NAT.ty(), Type::var(TypeVar::named("A")));
        let [vp, vq, vr] = ["p", "q", "r"].map(|name| Var::named(name, prop));
        let [va, vb, vx] = ["a", "b", "x"].map(|name| Var::named(name, any));
        let vphi = Var::named("φ", Type::fun(any, prop));
        let [p, q, r, a, b, x, phi] = [vp, vq, vr, va, vb, vx, vphi].map(Term::var);
        let def = |name, params: &[Var], body| define(Name::new(name), Term::lambda(params, body)?);
        let eliminator = |cases: &[Term]| Term::forall(&[vr], chain(cases, r)?);

        let choose = primitive("choose", &[vphi.ty], any);
        let falsity = def("False", &[], eliminator(&[])?)?;
        let not = def("not", &[vp], chain(&[p], falsity.generic())?)?;
        let and = def("and", &[vp, vq], eliminator(&[chain(&[p, q], r)?])?)?;
        let witnessed = Term::forall(&[vx], chain(&[phi.app(x)?], r)?)?;
        let if_true = chain(&[p], Term::equals(x, a)?)?;
        let if_false = chain(&[not.apply(&[p])?], Term::equals(x, b)?)?;
        let chosen = choose.apply(&[Term::lambda(&[vx], and.apply(&[if_true, if_false])?)?])?;
        Ok(Builtin {
            prop,
            iprop,
            nat,
            int,
            string,
            eq,
            implies,
            all,
            choose,
            truth: def("True", &[], eliminator(&[r])?)?,
            falsity,
            not,
            and,
            or: def("or", &[vp, vq], eliminator(&[chain(&[p], r)?, chain(&[q], r)?])?)?,
            ex: def("ex", &[vphi], eliminator(&[witnessed])?)?,
            ite: def("ite", &[vp, va, vb], chosen)?,
            succ: NAT.constructors()[1],
            int_add: primitive("Z.add", &[int, int], int),
            int_mul: primitive("Z.mul", &[int, int], int),
            int_opp: primitive("Z.opp", &[int], int),
            int_div: primitive("Z.div", &[int, int], int),
            int_le: primitive("Z.le", &[int, int], prop),
            of_nat: primitive("Z.of_nat", &[nat], int),
            to_nat: primitive("Z.to_nat", &[int], nat),
        })
    }
}
