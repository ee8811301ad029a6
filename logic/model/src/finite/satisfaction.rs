//! Tabulates world satisfaction, after the paper's section "Iris model". Resources satisfy the
//! world if they are valid, and pay for the body of each invariant that is enabled.

use super::algebra::UNIT;
use super::assertion::{Set, has, members, those};
use super::worlds::{Model, Satisfaction, Table};

/// The tables for `model`, whose own are not looked at.
pub(super) fn of(model: &Model) -> Satisfaction {
    let assumed = model.shape.spare.map(|spare| table(model, without_name(model, spare)));
    Satisfaction { assumed, restored: table(model, Set::MAX) }
}

/// The affine resources that have neither ghost state nor an invariant at the name `spare`.
fn without_name(model: &Model, spare: usize) -> Set {
    let ghost_names = model.shape.ghosts.iter().map(|ghost| &ghost.name);
    let mut resources = model.valid[0];
    for (position, &name) in ghost_names.chain(&model.shape.invariants).enumerate() {
        if name == spare {
            resources = those(resources, |a| model.part(position, a) == UNIT);
        }
    }
    resources
}

/// World satisfaction, where all affine resources together must be one of `allowed`.
fn table(model: &Model, allowed: Set) -> Table {
    let linear = model.linear();
    let affine = model.affine();
    let ghosts = &model.shape.ghosts;
    let tied = ghosts.iter().position(|g| g.name == 0 && g.algebra.same(linear, model.depth()));
    let with_tied = |total, b: usize| match tied.map(|place| model.part(place, total)) {
        None | Some(UNIT) => b,
        Some(part) => linear.op[b][part - 1],
    };
    let at = |k: usize, mask: usize| -> Vec<Vec<Set>> {
        let held: Vec<Set> = (0..affine.size()).map(|total| held(model, k, mask, total)).collect();
        let totals = |row: &Vec<usize>| {
            members(model.valid[k])
                .fold(0, |set, r| set | Set::from(has(held[row[r]], r)) << row[r])
        };
        let totals: Vec<Set> = affine.op.iter().map(totals).collect();
        let by_frame = |b| {
            let fits = those(model.valid[k] & allowed, |t| linear.valid[with_tied(t, b)].has(k));
            let satisfying = those(model.valid[k], |a| totals[a] & fits != 0);
            (0..affine.size()).map(|frame| model.quotient(k, satisfying, frame)).collect()
        };
        (0..linear.size()).map(by_frame).collect()
    };
    let masks = 1 << model.shape.invariants.len();
    (0..=model.depth()).map(|k| (0..masks).map(|mask| at(k, mask)).collect()).collect()
}

/// The resources that pay, one index below `k`, for the invariants of `total` that `mask` enables.
fn held(model: &Model, k: usize, mask: usize, total: usize) -> Set {
    let Some(n) = k.checked_sub(1) else { return Set::MAX };
    let first = model.shape.ghosts.len();
    let bodies =
        members(mask as Set).flat_map(|i| members(model.part(first + i, total) as Set).next());
    bodies.fold(model.valid[n], |set, body| model.compose(n, set, model.bodies[body].row(n, UNIT)))
}
