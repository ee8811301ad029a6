//! The connectives, which work on whole sets of worlds, against the paper's clauses read literally.

use irisrs_model::Random;
use irisrs_model::finite::{Assertion, Model, Shape, ShapeError, World, catalogue};

use crate::SUITE;

fn sample(random: &mut Random, model: &Model) -> Assertion {
    let worlds: Vec<World> = model.truth().worlds().collect();
    (0..3).fold(model.falsity(), |p, _| p.or(&model.principal(*random.pick(&worlds))))
}

/// Compares `connective` with `clause`, at each valid world of the models that are small enough.
fn agree(
    connective: impl Fn(&Model, &Assertion, &Assertion) -> Assertion,
    clause: impl Fn(&Model, &Assertion, &Assertion, World) -> bool,
) {
    let mut random = Random::new(0);
    let small = |model: &Model| model.affine().size() <= 20 && model.shape().spare.is_none();
    for (name, model) in SUITE.models().iter().filter(|(_, model)| small(model)) {
        for _ in 0..4 {
            let p = sample(&mut random, model);
            let q = sample(&mut random, model);
            let result = connective(model, &p, &q);
            for world in model.truth().worlds() {
                assert_eq!(result.holds(world), clause(model, &p, &q, world), "{name}, {world:?}");
            }
        }
    }
}

fn valid(model: &Model, World { n, a, b }: World) -> bool {
    model.affine().valid[a].has(n) && model.linear().valid[b].has(n)
}

fn joined(model: &Model, world: World, other: World) -> World {
    let a = model.affine().op[world.a][other.a];
    let b = model.linear().op[world.b][other.b];
    World { n: other.n, a, b }
}

#[test]
fn sep_splits_both_resources() {
    agree(Model::sep, |model, p, q, World { n, a, b }| {
        p.worlds().filter(|left| left.n == n).any(|left| {
            let mut wholes =
                q.worlds().filter(|w| w.n == n).map(|right| joined(model, left, right));
            wholes.any(|w| model.affine().dist[a][w.a].has(n) && model.linear().dist[b][w.b].has(n))
        })
    });
}

#[test]
fn a_wand_extends_both_resources() {
    agree(Model::wand, |model, p, q, world| {
        let wholes = p.worlds().filter(|w| w.n <= world.n).map(|added| joined(model, world, added));
        wholes.filter(|&whole| valid(model, whole)).all(|whole| q.holds(whole))
    });
}

#[test]
fn an_implication_extends_only_the_affine_resource() {
    agree(Model::implies, |model, p, q, World { n, a, b }| {
        let later = |w: &World| w.n <= n && w.b == b && model.affine().op[a].contains(&w.a);
        p.worlds().filter(later).all(|world| q.holds(world))
    });
}

/// Whether a shift from and to `⊤` holds, where `moves` says what may become of the linear resource.
fn shifts(model: &Model, p: &Assertion, world: World, moves: impl Fn(World) -> bool) -> bool {
    let satisfied = |mine, frame| model.satisfied(model.top(), joined(model, mine, frame));
    let frames =
        model.truth().worlds().filter(|f| (1..=world.n).contains(&f.n)).collect::<Vec<_>>();
    frames.into_iter().filter(|&frame| satisfied(world, frame)).all(|frame| {
        p.worlds().any(|next| next.n == frame.n && moves(next) && satisfied(next, frame))
    })
}

#[test]
fn a_view_shift_keeps_the_linear_resource() {
    agree(
        |model, p, _| model.view_shift(model.top(), model.top(), p),
        |model, p, _, world| shifts(model, p, world, |next| next.b == world.b),
    );
}

#[test]
fn a_step_shift_steps_the_linear_resource() {
    agree(
        |model, p, _| model.step_shift(model.top(), model.top(), p),
        |model, p, _, w| shifts(model, p, w, |next| model.linear().step[w.b][next.b].has(next.n)),
    );
}

#[test]
fn every_connective_gives_a_uniform_predicate() {
    let mut random = Random::new(0);
    for (name, model) in SUITE.models() {
        let p = sample(&mut random, model);
        let q = sample(&mut random, model);
        let top = model.top();
        let results = [
            model.sep(&p, &q),
            model.wand(&p, &q),
            model.implies(&p, &q),
            model.always(&p),
            model.later(&p),
            model.affinely(&p),
            model.stopped(),
            model.view_shift(top, model.mask(|_| false), &p),
            model.step_shift(top, top, &p),
        ];
        for result in results.iter().chain(model.bodies()) {
            assert!(result.worlds().all(|world| model.principal(world).entails(result)), "{name}");
        }
    }
}

#[test]
fn a_circular_body_solves_its_equation() {
    let circular = |model: &Model| model.invariant(0, &model.bodies()[1]);
    let shape = Shape::new(4, catalogue::token()).invariants(&[0], &[Model::falsity, circular]);
    let model = Model::new(&shape).unwrap();
    assert_eq!(model.bodies()[1], circular(&model));
    assert!(model.bodies()[1].satisfiable(4));
}

#[test]
fn all_assertions_are_enumerated() {
    // Each of ε and t holds up to some index, or never.
    let model = Model::new(&Shape::new(2, catalogue::token())).unwrap();
    assert_eq!(model.assertions(16).map(|all| all.len()), Some(16));
    assert_eq!(model.assertions(15), None);
}

#[test]
fn a_shape_beyond_the_limits_is_refused() {
    let ghosts = |shape: Shape, name| shape.ghost(catalogue::fuel(), name);
    let error = Model::new(&(0..40).fold(Shape::new(2, catalogue::token()), ghosts)).unwrap_err();
    assert_eq!(error.to_string(), "a finite model has at most 128 affine resources");
    assert_eq!(Model::new(&Shape::new(2, catalogue::halves())).unwrap_err(), ShapeError::NoUnit);
}
