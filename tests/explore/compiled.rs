//! Draws well-typed channel programs, and has the explorer confirm what the compiler's theorem says.

use irisrs::Imports;
use irisrs_model::Random;
use irisrs_model::explore::Verdict;

use crate::support::{SESSION, explore, go_on};

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    Unit,
    Pair(Box<[Type; 2]>),
    Function(Box<[Type; 2]>),
    /// The messages to come, the next one last, each with whether this end sends it.
    Session(Vec<(bool, Type)>),
}

/// The variables that are left to use. Each is used once at most.
type Context = Vec<(String, Type)>;

struct Generator {
    random: Random,
    names: usize,
}

impl Generator {
    fn name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    fn ty(&mut self, depth: usize) -> Type {
        match self.random.below(if depth == 0 { 3 } else { 7 }) {
            0 | 1 => Type::Int,
            2 => Type::Unit,
            3 => Type::Pair(Box::new([self.ty(depth - 1), self.ty(depth - 1)])),
            4 => Type::Function(Box::new([self.ty(depth - 1), self.ty(depth - 1)])),
            _ => Type::Session(self.protocol(depth - 1)),
        }
    }

    fn protocol(&mut self, depth: usize) -> Vec<(bool, Type)> {
        (0..1 + self.random.below(3)).map(|_| (self.random.one_in(2), self.ty(depth))).collect()
    }

    /// A program of type `goal` that follows the protocols in `context`, or now and then drops one.
    fn program(&mut self, mut context: Context, goal: &Type) -> String {
        let is_busy = |ty: &Type| match ty {
            Type::Session(protocol) => !protocol.is_empty(),
            other => !matches!(other, Type::Int | Type::Unit),
        };
        let busy: Vec<usize> = (0..context.len()).filter(|&at| is_busy(&context[at].1)).collect();
        if busy.is_empty() || self.random.one_in(12) {
            return self.value(&mut context, goal);
        }
        let ((used, ty), x, y) =
            (context.remove(*self.random.pick(&busy)), self.name(), self.name());
        let binding = match ty {
            Type::Pair(parts) => {
                context.extend([x.clone(), y.clone()].into_iter().zip(*parts));
                format!("let ({x}, {y}) = {used}")
            }
            Type::Function(parts) => {
                let argument = self.value(&mut context, &parts[0]);
                context.push((x.clone(), parts[1].clone()));
                format!("let {x} = {used} {argument}")
            }
            Type::Session(mut rest) => {
                let (sends, message) = rest.pop().expect("the session is busy");
                let binding = if sends {
                    format!("let {x} = send({used}, {})", self.value(&mut context, &message))
                } else {
                    context.push((y.clone(), message));
                    format!("let ({x}, {y}) = recv({used})")
                };
                context.push((x, Type::Session(rest)));
                binding
            }
            Type::Int | Type::Unit => unreachable!("these are never busy"),
        };
        format!("({binding} in {})", self.program(context, goal))
    }

    /// A variable of type `goal`, or a new value of it. A new end point has a new thread at its other end.
    fn value(&mut self, context: &mut Context, goal: &Type) -> String {
        if let Some(at) = context.iter().rposition(|(_, ty)| ty == goal) {
            return context.remove(at).0;
        }
        match goal {
            Type::Int => self.random.below(100).to_string(),
            Type::Unit => "()".to_owned(),
            Type::Pair(parts) => {
                format!("({}, {})", self.value(context, &parts[0]), self.value(context, &parts[1]))
            }
            Type::Function(parts) => {
                let x = self.name();
                format!(
                    "(fun {x} -> {})",
                    self.program(vec![(x.clone(), parts[0].clone())], &parts[1])
                )
            }
            Type::Session(protocol) => {
                let (x, y) = (self.name(), self.name());
                let dual = protocol.iter().map(|(sends, ty)| (!sends, ty.clone())).collect();
                let peer = self.program(vec![(y.clone(), Type::Session(dual))], &Type::Unit);
                format!("(let ({x}, {y}) = newch in fork {{ {peer} }}; {x})")
            }
        }
    }
}

/// Well-typed programs, the same on every run.
pub fn programs() -> impl Iterator<Item = String> {
    let mut generator = Generator { random: Random::new(3), names: 0 };
    (0..40).map(move |_| {
        let (ty, goal) = (Type::Session(generator.protocol(1)), generator.ty(1));
        let end = generator.value(&mut Vec::new(), &ty);
        let body = generator.program(vec![("c".to_owned(), ty)], &goal);
        format!("chan{{ let c = {end} in {body} }}")
    })
}

/// A sample is enough to check the generator, and a derivation costs more than an exploration.
#[test]
fn the_kernel_accepts_the_types_of_drawn_programs() {
    for source in programs().step_by(5) {
        let typing =
            format!("Goal ∃ τ, has_type finite_types ∅ {source} τ. eexists. typecheck. Qed.");
        go_on(&mut SESSION.clone(), &typing, &Imports::default());
    }
}

#[test]
fn a_compiled_program_refines_its_source() {
    let mut counts = [0; 2];
    for source in programs() {
        match explore(&format!("compile {source}"), &source).verdict {
            Verdict::Holds { excused: false, diverges, .. } => counts[usize::from(diverges)] += 1,
            other => panic!("{source}: {other:?}"),
        }
    }
    assert!(counts[0] >= 15 && counts[1] >= 3, "{counts:?} end and deadlock");
}
