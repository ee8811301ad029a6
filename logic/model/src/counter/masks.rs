//! Takes the masks out of a problem, so that a countermodel to what is left is one in the full
//! model, which has infinitely many invariant names and any assertion as a body.
//!
//! A mask has the name 0 or not, and all other names or none. The world of a countermodel may know
//! an invariant at 0. Its body `I` is one more unknown, and a shift then takes `<affine> ▷ I` if
//! it starts with 0 enabled, and gives it back if it ends so. Other invariants may be allocated or
//! framed. Their effect is not computed but bounded: the left side of the entailment is replaced
//! by something stronger, and the right side by something weaker.

use hashbrown::HashMap;

use super::formula::{Binary, Entailment, Formula, Formulas, Node, Unary};
use super::problem::{Mask, Problem};

/// A mask's value, as the bits [`ZERO`] and [`OTHERS`].
pub(super) type Names = u8;

pub(super) const ZERO: Names = 1;
pub(super) const OTHERS: Names = 2;

/// How many unknown masks are given each of their four values. Any further ones are empty.
const FREE_MASKS: usize = 5;

/// The most variants of a problem.
const VARIANTS: usize = 12;

/// A problem for one choice of masks. Its shifts have the empty mask.
pub(super) struct Variant {
    pub masks: Vec<Names>,
    pub goal: Entailment,
    pub assumptions: Vec<Entailment>,
    /// Whether a shift must fail at worlds with any ghost state. A shift can see the ghost state
    /// of the linear algebra, so the model must have that.
    pub tied: bool,
}

impl Variant {
    pub(super) fn roots(&self) -> impl Iterator<Item = Formula> {
        self.assumptions.iter().chain([&self.goal]).flat_map(|&(left, right)| [left, right])
    }
}

/// How a formula of the finite model bounds one of the full model.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Bound {
    /// Where it holds, the original does, whatever else the world has.
    Stronger,
    /// Where it fails, the original does, whatever else the world has.
    Weaker,
    /// Where it fails, the original does if the world has nothing else.
    WeakerAlone,
}

/// The variants of a problem, plainest first. The body of the invariant is the name after the last.
pub(super) fn variants(
    problem: &Problem,
    formulas: &mut Formulas,
    goal: Entailment,
) -> Vec<Variant> {
    let mut used = Vec::new();
    for formula in formulas.closure([goal.0, goal.1]) {
        if let Node::Unary(Unary::View(from, to) | Unary::Step(from, to), _) =
            formulas.node(formula)
        {
            used.extend([from, to]);
        }
    }
    let wanted = if used.iter().all(|&mask| mask == used[0]) { 1 } else { VARIANTS };
    let unknown = problem.masks.iter().filter(|mask| matches!(mask, Mask::Unknown(_))).count();
    let choices = 4usize.pow(unknown.min(FREE_MASKS) as u32);
    let body = formulas.add(Node::Name(problem.names.len()));
    let mut variants: Vec<Variant> = Vec::new();
    for masks in (0..choices).map(|choice| values(problem, choice, unknown.min(FREE_MASKS))) {
        if problem.empty.iter().any(|&mask| masks[mask] != 0) {
            continue;
        }
        for body in [None, Some(body)] {
            let memo = HashMap::new();
            let mut eraser = Eraser { formulas, masks: &masks, body, memo, tied: false };
            let goal =
                (eraser.erase(goal.0, Bound::Stronger), eraser.erase(goal.1, Bound::WeakerAlone));
            // An assumption speaks of all worlds, also of those that know no invariant.
            eraser.body = None;
            eraser.memo.clear();
            let strengthen = |&(left, right): &Entailment| {
                (eraser.erase(left, Bound::Weaker), eraser.erase(right, Bound::Stronger))
            };
            let assumptions: Vec<Entailment> = problem.assumptions.iter().map(strengthen).collect();
            if !variants.iter().any(|v| v.goal == goal && v.assumptions == assumptions) {
                variants.push(Variant {
                    masks: masks.clone(),
                    goal,
                    assumptions,
                    tied: eraser.tied,
                });
            }
            if variants.len() == wanted {
                return variants;
            }
        }
    }
    variants
}

/// The value of each mask. `choice` says which of the first `free` unknown ones have the name 0,
/// and then which have the others.
fn values(problem: &Problem, choice: usize, free: usize) -> Vec<Names> {
    let mut values = Vec::<Names>::new();
    let mut unknown = 0;
    for mask in &problem.masks {
        values.push(match *mask {
            Mask::Empty => 0,
            Mask::Top => ZERO | OTHERS,
            Mask::Unknown(_) if unknown == free => 0,
            Mask::Unknown(_) => {
                let bit = |position: usize| (choice >> position & 1) as Names;
                unknown += 1;
                (ZERO * bit(unknown - 1)) | (OTHERS * bit(free + unknown - 1))
            }
            Mask::Union(a, b) => values[a] | values[b],
            Mask::Intersection(a, b) => values[a] & values[b],
            Mask::Difference(a, b) => values[a] & !values[b],
        });
    }
    values
}

/// Replaces the masks of shifts, as the head of this file describes.
struct Eraser<'a> {
    formulas: &'a mut Formulas,
    masks: &'a [Names],
    /// The body of the invariant at 0, if the world knows one.
    body: Option<Formula>,
    memo: HashMap<(Formula, Bound), Formula>,
    tied: bool,
}

impl Eraser<'_> {
    fn erase(&mut self, formula: Formula, bound: Bound) -> Formula {
        if let Some(&known) = self.memo.get(&(formula, bound)) {
            return known;
        }
        let opposite = if bound == Bound::Stronger { Bound::Weaker } else { Bound::Stronger };
        let node = match self.formulas.node(formula) {
            Node::Unary(Unary::View(from, to), p) => {
                self.shift(Unary::View(0, 0), [from, to], p, bound)
            }
            Node::Unary(Unary::Step(from, to), p) => {
                self.shift(Unary::Step(0, 0), [from, to], p, bound)
            }
            Node::Unary(modality, p) => Node::Unary(modality, self.erase(p, bound)),
            Node::Binary(arrow @ (Binary::Implies | Binary::Wand), p, q) => {
                Node::Binary(arrow, self.erase(p, opposite), self.erase(q, bound))
            }
            Node::Binary(connective, p, q) => {
                Node::Binary(connective, self.erase(p, bound), self.erase(q, bound))
            }
            leaf => leaf,
        };
        let erased = self.formulas.add(node);
        self.memo.insert((formula, bound), erased);
        erased
    }

    fn shift(&mut self, shift: Unary, masks: [usize; 2], mut p: Formula, bound: Bound) -> Node {
        while let Node::Unary(Unary::View(from, to), inner) = self.formulas.node(p)
            && [from, to] == [masks[1]; 2]
        {
            p = inner;
        }
        let [from, to] = masks.map(|mask| self.masks[mask]);
        let unknown = if self.body.is_some() { OTHERS } else { ZERO | OTHERS };
        // The frame may have an invariant that nothing can pay for.
        let must_close = to & !from & unknown != 0;
        self.tied |= bound == Bound::Weaker;
        let mut result = match bound {
            // The world may have an invariant whose opening is absurd.
            Bound::Weaker if from & unknown != 0 => return Node::True,
            Bound::Stronger | Bound::WeakerAlone if must_close => self.formulas.add(Node::False),
            Bound::Stronger => self.erase(p, Bound::Stronger),
            Bound::Weaker | Bound::WeakerAlone => self.erase(p, Bound::Weaker),
        };
        let Some(body) = self.body else { return Node::Unary(shift, result) };
        let later = self.formulas.unary(Unary::Later, body);
        let content = self.formulas.unary(Unary::Affine, later);
        if to & ZERO != 0 {
            result = self.formulas.binary(Binary::Sep, content, result);
        }
        if from & ZERO == 0 {
            return Node::Unary(shift, result);
        }
        Node::Binary(Binary::Wand, content, self.formulas.unary(shift, result))
    }
}
