//! The induction principle of a datatype that occurs in its own fields inside lists, options and
//! pairs. The kernel's principle has no hypothesis for such a field. This one has `Forall P kids`.
//!
//! It is proved by induction on a weight, with the lemmas of `prelude.nested`.

use std::sync::Arc;

use irisrs_kernel::{Datatype, Error, FunctionSpec, Name, Principle, Result, Term, Theorem};
use irisrs_kernel::{Type, TypeView, Var, builtin};

use super::recursion;
use crate::equations::{Fresh, applied, instance, reduced, sides};
use crate::section::terms;
use crate::{Fact, Scope, deep};

/// Where the datatype occurs in the type of a field.
enum Shape {
    /// Nowhere that a hypothesis could speak of.
    Absent(Type),
    Own,
    List(Box<Shape>),
    Option(Box<Shape>),
    Pair(Box<Shape>, Box<Shape>),
}

impl Shape {
    fn of(ty: Type, own: Type) -> Shape {
        let (name, args) = match ty.view() {
            _ if ty == own => return Shape::Own,
            TypeView::App(con, args) => (con.name().as_str(), args),
            _ => return Shape::Absent(ty),
        };
        let part = |at: usize| Box::new(deep(|| Shape::of(args[at], own)));
        let shape = match name {
            "prelude.datatypes.list" => Shape::List(part(0)),
            "option" if args.len() == 1 => Shape::Option(part(0)),
            "prelude.datatypes.prod" => Shape::Pair(part(0), part(1)),
            _ => Shape::Absent(ty),
        };
        match &shape {
            Shape::List(inner) | Shape::Option(inner) if inner.is_absent() => Shape::Absent(ty),
            Shape::Pair(first, second) if first.is_absent() && second.is_absent() => {
                Shape::Absent(ty)
            }
            _ => shape,
        }
    }

    fn is_absent(&self) -> bool {
        matches!(self, Shape::Absent(_))
    }
}

/// Whether the principle that is derived here says more than the kernel's, and no less.
fn is_nested(datatype: Datatype) -> bool {
    let own = datatype.ty();
    let fields = || datatype.constructors().iter().flat_map(|c| c.ty().uncurry().0);
    datatype.group().len() == 1
        && fields().any(|ty| !matches!(Shape::of(ty, own), Shape::Own | Shape::Absent(_)))
        && fields().all(|ty| ty == own || ty.uncurry().1 != own)
}

impl Scope {
    /// The induction principle that was declared with `datatype`, if that is a nested one.
    pub fn nested_induction(&self, datatype: Datatype) -> Option<&Arc<Fact>> {
        let name = is_nested(datatype).then(|| format!("{}_ind", datatype.spec().name))?;
        let constructor = datatype.constructors().first().copied();
        self.exact_fact(&name).filter(|fact| {
            fact.theorem.conclusion().subterms(|_| true).any(|part| part.as_const() == constructor)
        })
    }
}

/// The strongest induction principle that `scope` allows for `datatype`.
pub(super) fn principle(scope: &Scope, datatype: Datatype) -> Result<Theorem> {
    if scope.edition().derives_nested_induction() && is_nested(datatype) {
        match (Derivation { scope, datatype, fresh: Fresh::default() }).principle() {
            // A script may do without the library, or have an `option` of its own.
            Err(error) if !error.is_limit() => {}
            result => return result,
        }
    }
    datatype.principle(Principle::Induction)
}

struct Derivation<'a> {
    scope: &'a Scope,
    datatype: Datatype,
    fresh: Fresh,
}

/// What the cases of the proof share.
struct Induction {
    motive: Term,
    weight: Term,
    /// `⊢ weight = its body`.
    definition: Theorem,
}

impl Derivation<'_> {
    fn lemma(&self, name: &str, args: &[Term]) -> Result<Theorem> {
        let name = format!("prelude.nested.{name}");
        let fact = self.scope.exact_fact(&name);
        instance(&fact.ok_or(Error::NotDefined { name: Name::new(&name) })?.theorem, args)
    }

    fn constant(&self, name: &str, args: &[Term]) -> Result<Term> {
        let constant = self.scope.exact_constant(name);
        constant.ok_or(Error::NotDefined { name: Name::new(name) })?.apply(args)
    }

    /// Variables for the fields of a constructor.
    fn fields(&mut self, position: usize) -> Vec<Var> {
        let types = self.datatype.constructors()[position].ty().uncurry().0;
        let fields = &self.datatype.spec().constructors[position].fields;
        fields.iter().zip(types).map(|(field, ty)| self.fresh.var(field.0, ty)).collect()
    }

    /// Those of the `fields` that get a hypothesis.
    fn parts(&self, fields: &[Var]) -> Vec<(Var, Shape)> {
        let shaped = fields.iter().map(|&field| (field, Shape::of(field.ty, self.datatype.ty())));
        shaped.filter(|(_, shape)| !shape.is_absent()).collect()
    }

    /// The function that adds up the `weight` of the datatype's values inside a `shape`.
    fn weigher(&mut self, shape: &Shape, weight: Term) -> Result<Term> {
        let (name, parts) = match shape {
            Shape::Own => return Ok(weight),
            Shape::Absent(ty) => {
                return Term::lambda(&[self.fresh.var(Name::new("_"), *ty)], Term::nat(0_u8));
            }
            Shape::List(inner) => ("prelude.nested.list_weight", vec![inner]),
            Shape::Option(inner) => ("prelude.nested.option_weight", vec![inner]),
            Shape::Pair(first, second) => ("prelude.nested.pair_weight", vec![first, second]),
        };
        let parts = parts.into_iter().map(|part| deep(|| self.weigher(part, weight)));
        let parts = parts.collect::<Result<Vec<_>>>()?;
        self.constant(name, &parts)
    }

    /// Defines the weight of a value as one more than that of its parts.
    fn define_weight(&mut self) -> Result<(Term, Theorem)> {
        let own = self.datatype.ty();
        let name = Name::new(&format!("{}_weight", self.datatype.spec().name));
        let placeholder = self.fresh.var(name, Type::fun(own, builtin().nat));
        let subject = self.fresh.var(Name::new("x"), own);
        let mut args = vec![Term::var(subject)];
        for position in 0..self.datatype.constructors().len() {
            let fields = self.fields(position);
            let mut sum = None;
            for (field, shape) in self.parts(&fields).iter().rev() {
                let first = self.weigher(shape, Term::var(placeholder))?.app(Term::var(*field))?;
                sum = Some(match sum {
                    Some(rest) => self.constant(ADD, &[first, rest])?,
                    None => first,
                });
            }
            let total = sum.map_or(Ok(Term::nat(0_u8)), |sum| builtin().succ.apply(&[sum]))?;
            args.push(Term::lambda(&fields, total)?);
        }
        let body = Term::lambda(&[subject], self.datatype.case().apply(&args)?)?;
        let spec = FunctionSpec { name, placeholder, body, decreasing: 0 };
        let (weight, definition) = recursion::define(vec![spec], &[vec![0]])?.functions.remove(0);
        Ok((weight.generic(), definition))
    }

    fn principle(&mut self) -> Result<Theorem> {
        let (weight, definition) = self.define_weight()?;
        let motive = self.fresh.var(Name::new("P"), Type::fun(self.datatype.ty(), builtin().prop));
        let induction = Induction { motive: Term::var(motive), weight, definition };
        let by_weight = self.lemma("weight_ind", &[weight, induction.motive])?;
        let step = predicate_of(premise_of(&by_weight)?)?;
        let mut by_cases = self.datatype.principle(Principle::Cases)?.forall_elim(&[step])?;
        let mut cases = Vec::new();
        for position in 0..self.datatype.constructors().len() {
            let (case, proof) = self.case(&induction, position, step)?;
            by_cases = by_cases.implies_elim(&proof)?;
            cases.push(case);
        }
        let all = by_weight.implies_elim(&by_cases)?;
        cases.iter().try_rfold(all, |all, &case| all.implies_intro(case))?.forall_intro(&[motive])
    }

    /// The premise of the principle for one constructor, and from it `⊢ ∀ fields, step (C fields)`.
    fn case(
        &mut self,
        induction: &Induction,
        position: usize,
        step: Term,
    ) -> Result<(Term, Theorem)> {
        let fields = self.fields(position);
        let value = self.datatype.constructors()[position].generic().apply(&terms(&fields))?;
        let lighter = premise_of(&Theorem::assume(step.app(value)?)?)?;
        let hypotheses = self.hypotheses(induction, value, &fields, lighter)?;
        let hypothesis = |field: Var| hypotheses.iter().find(|(part, _)| *part == field);

        let mut case = induction.motive.app(value)?;
        for &field in fields.iter().rev() {
            if let Some((_, hypothesis)) = hypothesis(field) {
                case = Term::implies(hypothesis.conclusion(), case)?;
            }
            case = Term::forall(&[field], case)?;
        }
        let mut proof = Theorem::assume(case)?;
        for &field in &fields {
            proof = proof.forall_elim(&[Term::var(field)])?;
            if let Some((_, hypothesis)) = hypothesis(field) {
                proof = proof.implies_elim(hypothesis)?;
            }
        }
        Ok((case, proof.implies_intro(lighter)?.forall_intro(&fields)?))
    }

    /// The induction hypotheses for the `fields` of `value`, if the motive holds of all `lighter` ones.
    fn hypotheses(
        &mut self,
        induction: &Induction,
        value: Term,
        fields: &[Var],
        lighter: Term,
    ) -> Result<Vec<(Var, Theorem)>> {
        let parts = self.parts(fields);
        let equation = reduced(&applied(induction.definition.clone(), &[value])?)?;
        let Some([sum]) = sides(&equation)?.1.args_of(builtin().succ) else {
            return Ok(Vec::new());
        };
        let below =
            self.lemma("weight_below", &[induction.weight, induction.motive, value, sum])?;
        let below = below.implies_elim(&equation)?.implies_elim(&Theorem::assume(lighter)?)?;

        let mut hypotheses = Vec::new();
        let (mut rest, mut rest_is_light) = (sum, self.lemma("weight_whole", &[sum])?);
        for (position, (field, shape)) in parts.iter().enumerate() {
            let mut is_light = rest_is_light.clone();
            if position + 1 < parts.len() {
                let args = [&rest.spine().1[..], &[sum]].concat();
                is_light = self.lemma("weight_first", &args)?.implies_elim(&rest_is_light)?;
                rest_is_light = self.lemma("weight_rest", &args)?.implies_elim(&rest_is_light)?;
                rest = args[1];
            }
            let inside = self.inside(shape, induction.weight, sum, &below)?;
            hypotheses
                .push((*field, inside.forall_elim(&terms(&[*field]))?.implies_elim(&is_light)?));
        }
        Ok(hypotheses)
    }

    /// From `below`, which says that the motive holds of what weighs at most `bound`, the same of
    /// all that is inside a `shape`.
    fn inside(
        &mut self,
        shape: &Shape,
        weight: Term,
        bound: Term,
        below: &Theorem,
    ) -> Result<Theorem> {
        let (name, parts) = match shape {
            Shape::Own | Shape::Absent(_) => return Ok(below.clone()),
            Shape::List(inner) => ("weight_list", vec![inner]),
            Shape::Option(inner) => ("weight_option", vec![inner]),
            Shape::Pair(first, second) if second.is_absent() => ("weight_fst", vec![first, second]),
            Shape::Pair(first, second) if first.is_absent() => ("weight_snd", vec![first, second]),
            Shape::Pair(first, second) => ("weight_pair", vec![first, second]),
        };
        let (mut args, mut premises) = (Vec::new(), Vec::new());
        for part in parts {
            args.push(self.weigher(part, weight)?);
            if !part.is_absent() {
                premises.push(deep(|| self.inside(part, weight, bound, below))?);
            }
        }
        for premise in &premises {
            args.push(self.property(premise)?);
        }
        args.push(bound);
        premises
            .iter()
            .try_fold(self.lemma(name, &args)?, |lemma, premise| lemma.implies_elim(premise))
    }

    /// `φ`, from `⊢ ∀ x, … → φ x`.
    fn property(&mut self, theorem: &Theorem) -> Result<Term> {
        let (var, body) = self.fresh.open(predicate_of(theorem.conclusion())?)?;
        let holds = body.as_implies().map_or(body, |(_, holds)| holds);
        match holds.view() {
            irisrs_kernel::View::App(function, arg)
                if arg.as_var() == Some(var) && !function.has_free(var) =>
            {
                Ok(function)
            }
            _ => Term::lambda(&[var], holds),
        }
    }
}

const ADD: &str = "prelude.numbers.operations.Nat.add";

fn premise_of(theorem: &Theorem) -> Result<Term> {
    let found = theorem.conclusion();
    Ok(found.as_implies().ok_or(Error::WrongShape { rule: "induction", shape: "a →", found })?.0)
}

fn predicate_of(found: Term) -> Result<Term> {
    found.as_forall().ok_or(Error::WrongShape { rule: "induction", shape: "a ∀", found })
}
