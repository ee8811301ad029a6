//! Finds the machine of a language, and the parts of a comparison, among a scope's theorems.

use irisrs_kernel::{Const, Literal, Term, Type, TypeView, Var, builtin, compute};
use irisrs_syntax::Scope;

use crate::evaluator::{Error, Evaluator, Result};

const MACHINE: &str = "program_logic.machine";
const REFINEMENT: &str = "refinement.definition";

/// The work and the words that reading a program or a first state may take.
const FUEL: u64 = 200_000_000;
const ROOM: usize = 50_000_000;

/// A record of `program_logic.machine` for which `is_machine` is proved: its fields, as terms.
#[derive(Clone, Copy)]
pub struct Machine {
    language: Term,
    start: Term,
    unbound: Term,
    location: Term,
    pub(super) of_val: Term,
    pub(super) to_val: Term,
    pub(super) globals: Term,
    pub(super) focus: Term,
    pub(super) plug: Term,
    pub(super) actions: Term,
    /// `machine_step`, the step of a whole thread.
    pub(super) step: Term,
}

/// The machines of the two languages of a `comparison`, and which of their results look alike.
#[derive(Clone, Copy)]
pub struct Comparison {
    pub(super) target: Machine,
    pub(super) source: Machine,
    pub(super) looks_like: Term,
}

fn field(scope: &Scope, module: &str, name: &str, record: Term) -> Option<Term> {
    scope.exact_constant(&format!("{module}.{name}"))?.apply(&[record]).ok()
}

fn normal_form(term: Term, unfolds: &dyn Fn(Const, &[Term]) -> bool) -> Option<Term> {
    Some(compute(term, unfolds).ok()?.conclusion().as_eq()?.1)
}

/// The field that `projection` takes, with nothing unfolded but the record.
fn projected(projection: Term) -> Option<Term> {
    let (head, args) = projection.spine();
    let record = args.first()?.ty().datatype();
    normal_form(projection, &|constant, _| {
        head.as_const() == Some(constant) || constant.ty().uncurry().1.datatype() == record
    })
}

/// The first argument of a type such as `list A`.
fn argument(ty: Type) -> Type {
    match ty.view() {
        TypeView::App(_, [first, ..]) => *first,
        _ => ty,
    }
}

impl Machine {
    /// The machine of each theorem `is_machine M` in `scope`.
    pub fn all(scope: &Scope) -> Vec<Machine> {
        let Some(law) = scope.exact_constant(&format!("{MACHINE}.is_machine")) else {
            return Vec::new();
        };
        let records = scope.facts().filter_map(|fact| fact.theorem.conclusion().args_of(law));
        let closed = records.filter(|[record]| !record.has_vars() && !record.has_type_var());
        closed.filter_map(|[record]| Machine::read(scope, record)).collect()
    }

    fn read(scope: &Scope, record: Term) -> Option<Machine> {
        let part = |name| field(scope, MACHINE, name, record);
        let language = projected(part("machine_lang")?)?;
        let of_language = |name| scope.exact_constant(name)?.apply(&[language]).ok();
        Some(Machine {
            language,
            start: part("machine_state")?.app(part("machine_globals")?).ok()?,
            unbound: part("machine_unbound")?,
            location: part("machine_location")?,
            of_val: of_language("lang_of_val")?,
            to_val: of_language("lang_to_val")?,
            globals: part("machine_globals")?,
            focus: part("machine_focus")?,
            plug: part("machine_plug")?,
            actions: part("machine_actions")?,
            step: part("machine_step")?,
        })
    }

    /// The type of its programs.
    pub fn expressions(&self) -> Type {
        self.of_val.ty().uncurry().1
    }

    /// The type of their results.
    pub fn values(&self) -> Type {
        self.of_val.ty().uncurry().0[0]
    }

    pub(super) fn cells(&self) -> Type {
        argument(self.globals.ty())
    }

    /// The program that has ended with `value`.
    pub fn of_value(&self, value: Term) -> Result<Term> {
        Ok(self.of_val.app(value)?)
    }

    /// The free variables of `program`, each as often as it occurs.
    pub fn unbound(&self, program: Term) -> Result<Vec<&'static str>> {
        let mut evaluator = Evaluator::new(FUEL, ROOM);
        let list = evaluator.evaluate(self.unbound.app(program)?)?;
        let mut names = Vec::new();
        for name in evaluator.elements(list).collect::<Vec<_>>() {
            let name = evaluator.reify(name, builtin().string)?;
            if let Some(Literal::Str(name)) = name.as_literal() {
                names.push(name.as_str());
            }
        }
        Ok(names)
    }

    /// The constructor that holds the number of a cell, and in which field, if there is one.
    pub(super) fn holder(&self) -> Result<Option<(Const, usize)>> {
        let unknown = || Error::NotComputable(self.location);
        let option = normal_form(self.location, &|_, _| true).and_then(Term::as_constructor);
        let (_, fields) = option.ok_or_else(unknown)?;
        let Some(&location) = fields.first() else { return Ok(None) };
        let number = Term::var(Var::named("i", builtin().nat));
        let holder = location.app(number)?.subterms(|_| true).find_map(|term| {
            let (constructor, fields) =
                term.as_constructor().filter(|_| term.ty() != number.ty())?;
            Some((constructor, fields.iter().position(|&field| field == number)?))
        });
        Ok(Some(holder.ok_or_else(unknown)?))
    }
}

impl Comparison {
    /// The comparison and the two programs of a proposition `refines C e E`.
    pub fn parts(scope: &Scope, proposition: Term) -> Option<[Term; 3]> {
        proposition.args_of(scope.exact_constant(&format!("{REFINEMENT}.refines"))?)
    }

    /// Reads a closed `comparison`, if both its languages have a machine that starts where it does.
    pub fn read(scope: &Scope, record: Term) -> Option<Comparison> {
        let machines = Machine::all(scope);
        let part = |name| field(scope, REFINEMENT, name, record);
        let machine = |language, start| {
            let language = projected(part(language)?)?;
            let start = part(start)?;
            let mut evaluator = Evaluator::new(FUEL, ROOM);
            let start = evaluator.evaluate(start).ok()?;
            let mut fitting = machines.iter().filter(|machine| machine.language == language);
            fitting.find(|machine| evaluator.evaluate(machine.start) == Ok(start)).copied()
        };
        Some(Comparison {
            target: machine("target_lang", "target_start")?,
            source: machine("source_lang", "source_start")?,
            looks_like: part("looks_like")?,
        })
    }
}
