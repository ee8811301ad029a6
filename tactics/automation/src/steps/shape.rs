//! What an assertion is at its top, once definitions are unfolded; and quick tests on lemmas as they
//! are stated, which spare most of them from being instantiated.

use irisrs_kernel::{Const, Origin, Term, View, builtin};
use irisrs_proofmode as proofmode;
use irisrs_prover::{
    Opacity, Prover, Result, Transparency, conclusion_of, connectives, emp, head_const,
};

use super::Steps;
use crate::library;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    Emp,
    False,
    Pure(Term),
    /// A `∗`, a `∧` with a pure side, or the ownership of a composition.
    Sep,
    Exists,
    Or,
    /// An `if` or a `match` on this term.
    Test(Term),
    /// A recursive predicate that waits for this argument.
    Recursive(Term),
    /// What needs a proof of its own: a wand, a `∀`, a `∧`, a shift, a program, or `True`.
    Goal,
    Atom,
}

/// An assertion as its modalities and what is under them.
#[derive(Clone, Copy)]
pub(super) struct Form {
    /// The assertion, with its head exposed.
    pub(super) whole: Term,
    pub(super) core: Term,
    pub(super) shape: Shape,
    pub(super) later: bool,
    pub(super) boxed: bool,
}

impl Form {
    pub(super) fn is_bare(self) -> bool {
        self.whole == self.core
    }

    /// Whether it is proved by steps of its own, and not by a search for resources.
    pub(super) fn is_goal(self) -> bool {
        self.boxed || self.shape == Shape::Goal
    }
}

fn is_goal_head(head: Const) -> bool {
    let c = connectives();
    [c.wand, c.forall, c.implies, c.and, c.view_shift, c.step_shift, c.wp, c.truth].contains(&head)
}

/// The modality at the head of `prop`, and what is under it.
pub(super) fn modality(prop: Term) -> Option<(Const, Term)> {
    let c = connectives();
    [c.affine, c.later, c.always].into_iter().find_map(|m| Some((m, prop.args_of::<1>(m)?[0])))
}

/// What `term` tests, if it is an `if` or a `match`.
pub(super) fn tested(term: Term) -> Option<Term> {
    let head = head_const(term)?;
    let tests = head == builtin().ite || matches!(head.origin(), Origin::Case(_));
    if tests { term.spine().1.first().copied() } else { None }
}

fn has_pure_side(prop: Term) -> bool {
    let c = connectives();
    let is_pure = |side: &Term| head_const(*side) == Some(c.pure);
    prop.args_of::<2>(c.and).is_some_and(|sides| sides.iter().any(is_pure))
}

fn shape_of(core: Term) -> Shape {
    let (Some(head), c) = (head_const(core), connectives()) else { return Shape::Atom };
    let args = core.spine().1;
    let composed = |element: &Term| library::cmra_op.is_head_of(*element);
    match (tested(core), head.origin()) {
        _ if head == c.emp => Shape::Emp,
        _ if head == c.falsity => Shape::False,
        _ if head == c.pure => Shape::Pure(args[0]),
        _ if head == c.sep || has_pure_side(core) => Shape::Sep,
        _ if head == c.exists => Shape::Exists,
        _ if head == c.or => Shape::Or,
        _ if is_goal_head(head) => Shape::Goal,
        _ if is_ghost(core) && args.last().is_some_and(composed) => Shape::Sep,
        (Some(term), _) => Shape::Test(term),
        (_, Origin::Recursive(function)) => {
            args.get(function.decreasing()).map_or(Shape::Atom, |&arg| Shape::Recursive(arg))
        }
        _ => Shape::Atom,
    }
}

pub(super) fn is_ghost(atom: Term) -> bool {
    library::own.is_head_of(atom)
}

impl Steps {
    pub(super) fn expose(&self, p: &mut Prover, prop: Term) -> Result<Term> {
        if let Some(&known) = self.exposed.borrow().get(&prop) {
            return Ok(known);
        }
        let prop = p.resolve(prop)?;
        let exposed = proofmode::exposed(p, prop)?;
        if !prop.has_meta() {
            self.exposed.borrow_mut().insert(prop, exposed);
        }
        Ok(exposed)
    }

    pub(super) fn form(&self, p: &mut Prover, prop: Term) -> Result<Form> {
        let whole = self.expose(p, prop)?;
        let c = connectives();
        let mut form = Form { whole, core: whole, shape: Shape::Atom, later: false, boxed: false };
        while let Some((modality, inner)) = modality(form.core) {
            form.later |= modality == c.later;
            form.boxed |= modality == c.always;
            form.core = self.expose(p, inner)?;
        }
        Ok(Form { shape: shape_of(form.core), ..form })
    }
}

fn body_of(mut function: Term) -> Term {
    while let View::Lam(_, _, body) = function.view() {
        function = body;
    }
    function
}

/// `prop` without its modalities, or the body of its definition if it has one. Arguments are not
/// put in, so only the constants in it mean anything.
fn skeleton(p: &Prover, mut prop: Term) -> Term {
    loop {
        let constant = head_const(prop).filter(|&c| p.is_transparent(Transparency::Instances, c));
        prop = match (modality(prop), constant.map(|c| c.origin())) {
            (Some((_, inner)), _) => inner,
            (_, Some(Origin::Defined(definition))) => body_of(definition),
            _ => return prop,
        };
    }
}

/// Whether a part of a conclusion is a goal of its own.
pub(super) fn has_goal(p: &Prover, prop: Term) -> bool {
    let mut pending = vec![prop];
    let c = connectives();
    let mut seen = hashbrown::HashSet::new();
    while let Some(part) = pending.pop() {
        let boxed = is_boxed(part);
        let part = skeleton(p, part);
        match head_const(part) {
            _ if boxed => return true,
            _ if !seen.insert(part) => {}
            Some(head) if [c.sep, c.or, c.exists].contains(&head) || has_pure_side(part) => {
                pending.extend(part.spine().1.into_iter().map(body_of));
            }
            Some(head) if is_goal_head(head) || library::steps_gain.is(head) => return true,
            _ => {}
        }
    }
    false
}

fn is_boxed(prop: Term) -> bool {
    std::iter::successors(modality(prop), |&(_, inner)| modality(inner))
        .any(|(modality, _)| modality == connectives().always)
}

/// The conjuncts that a lemma or a hypothesis asks for and gives. They may have loose indices.
#[derive(Default)]
pub(super) struct Outline {
    pub(super) premises: Vec<Term>,
    pub(super) results: Vec<Term>,
    /// Whether the results are under an `∃`.
    pub(super) allocates: bool,
}

/// The parts of a `∗`, without `emp`.
pub(super) fn conjuncts(prop: Term) -> Vec<Term> {
    let mut pending = vec![prop];
    let mut parts = Vec::new();
    while let Some(part) = pending.pop() {
        match part.args_of(connectives().sep) {
            Some([left, right]) => pending.extend([right, left]),
            None => parts.extend((part != emp()).then_some(part)),
        }
    }
    parts
}

impl Outline {
    pub(super) fn of_lemma(statement: Term) -> Outline {
        let Some([premise, rest]) = conclusion_of(statement).args_of(connectives().entails) else {
            return Outline::default();
        };
        let outline = Outline::of(rest);
        Outline { premises: [conjuncts(premise), outline.premises].concat(), ..outline }
    }

    pub(super) fn of(mut prop: Term) -> Outline {
        let mut outline = Outline::default();
        let c = connectives();
        loop {
            let head = head_const(prop);
            let args = prop.spine().1;
            prop = match (head, &args[..]) {
                (Some(head), &[premise, rest]) if head == c.wand => {
                    outline.premises.extend(conjuncts(premise));
                    rest
                }
                (Some(head), &[body])
                    if [c.forall, c.exists, c.affine, c.always].contains(&head) =>
                {
                    outline.allocates |= head == c.exists;
                    body_of(body)
                }
                (Some(head), &[_, _, rest]) if head == c.view_shift => rest,
                _ => return Outline { results: conjuncts(prop), ..outline },
            };
        }
    }
}

/// A test that is true if an instance of `pattern` may be the exposed assertion `core`.
pub(super) fn may_be(p: &Prover, pattern: Term, core: Term) -> bool {
    let pattern = skeleton(p, pattern);
    let ours = pattern.head();
    let theirs = core.head();
    // Data that is built in different ways is different, unless it is a number.
    let builder = |term: Term| {
        let is_number = [builtin().nat, builtin().int].contains(&term.ty());
        let sealed = |c: &Const| {
            term.as_constructor().is_some() || p.env.hints.opacity(*c) == Opacity::Opaque
        };
        head_const(term).filter(|c| !is_number && sealed(c))
    };
    let differ = |(a, b): (Term, Term)| builder(a).zip(builder(b)).is_some_and(|(c, d)| c != d);
    if ours.as_const() == theirs.as_const()
        && pattern.spine().1.into_iter().zip(core.spine().1).any(differ)
    {
        return false;
    }
    match (ours.view(), theirs.view()) {
        (View::Const(c), View::Const(d)) => {
            c == d
                && (theirs.has_meta()
                    || ours.has_meta()
                    || ours.ty().matches(theirs.ty(), &mut Vec::new()))
        }
        (View::Bound(_), _) => true,
        _ => ours == theirs,
    }
}

/// Whether two terms have a variable in common.
pub(super) fn related(a: Term, b: Term) -> bool {
    a.free_vars().into_iter().any(|var| b.has_free(var))
}
