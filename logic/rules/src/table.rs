//! The table of primitive rules. Trusted.
//!
//! A rule reads `name: premises => conclusion;` and holds for all values of its variables. A
//! comment marks each rule that corrects the paper or is not in it; `docs/trust.md` has the reasons.

use irisrs_kernel::{Name, Term, Theorem};

use crate::algebra::*;
use crate::connectives::*;
use crate::data::*;
use crate::execution::*;
use crate::language::*;
use crate::notation::*;
use crate::{ADEQUACY, Rule};

macro_rules! rules {
    ($group:tt $($name:ident: $($premise:expr),* => $conclusion:expr;)*) => {
        vec![$(rule($group, stringify!($name), given(&[$($premise),*], $conclusion))),*]
    };
}

fn rule(group: &'static str, name: &str, statement: T) -> Rule {
    let (name, closed) =
        (Name::new(name), checked(Term::forall(&statement.0.free_vars(), statement.0)));
    Rule { name, group, theorem: checked(Theorem::axiom(name, closed)) }
}

pub(crate) fn table() -> Vec<Rule> {
    let logic = [basic(), equality(), modalities(), ownership(), shifts(), weakest_preconditions()];
    [logic.concat(), adequacy()].concat()
}

fn assertions() -> [T; 5] {
    vars(["P", "Q", "R", "P'", "Q'"], iprop())
}

/// A variable `x`, and `Φ x`.
fn family() -> (T, T) {
    let x = var("x", any("A"));
    (x, var("Φ", arrow(&[any("A")], iprop())).of(&[x]))
}

fn masks() -> [T; 5] {
    vars(["E", "E1", "E2", "E3", "Ef"], names())
}

fn basic() -> Vec<Rule> {
    let [p, q, r, p2, q2] = assertions();
    let ((x, phi_x), fact) = (family(), var("φ", prop()));
    let intuitionistic = rules! { "Intuitionistic logic"
        entails_refl: => p.entails(p);
        entails_trans: p.entails(q), q.entails(r) => p.entails(r);
        // Added: assertions that entail each other are equal.
        entails_antisym: p.entails(q), q.entails(p) => p.is(q);
        false_elim: => falsity().entails(p);
        true_intro: => p.entails(truth());
        and_intro: p.entails(q), p.entails(r) => p.entails(q & r);
        and_elim_l: => (p & q).entails(p);
        and_elim_r: => (p & q).entails(q);
        or_intro_l: => p.entails(p | q);
        or_intro_r: => q.entails(p | q);
        or_elim: p.entails(r), q.entails(r) => (p | q).entails(r);
        impl_intro_r: (p & q).entails(r) => p.entails(q >> r);
        impl_elim: p.entails(q >> r), p.entails(q) => p.entails(r);
        forall_intro: forall(&[x], p.entails(phi_x)) => p.entails(forall(&[x], phi_x));
        forall_elim: => forall(&[x], phi_x).entails(phi_x);
        exist_intro: => phi_x.entails(exists(&[x], phi_x));
        exist_elim: forall(&[x], phi_x.entails(q)) => exists(&[x], phi_x).entails(q);
        // Added, with the next: the facts of the pure logic, which are affine like the paper's equality.
        pure_intro: fact => emp().entails(pure(fact));
        pure_elim: fact >> emp().entails(p) => pure(fact).entails(p);
    };
    let bunched = rules! { "Bunched implications"
        emp_sep: => (emp() * p).is(p);
        sep_comm: => (p * q).is(q * p);
        sep_assoc: => (p * (q * r)).is((p * q) * r);
        sep_mono: p.entails(q), p2.entails(q2) => (p * p2).entails(q * q2);
        wand_intro_r: (p * q).entails(r) => p.entails(wand(q, r));
        wand_uncurry: p.entails(wand(q, r)) => (p * q).entails(r);
    };
    [intuitionistic, bunched].concat()
}

/// The paper's terms are all non-expansive, and ours are not. So its rules Eq and μ become a
/// rule for each connective, and a premise of real contractiveness.
fn equality() -> Vec<Rule> {
    let [p, q, _, p2, q2] = assertions();
    let [_, e1, e2, ..] = masks();
    let [x, y, x2, y2] = vars(["x", "y", "x'", "y'"], any("A"));
    let [a, b] = vars(["a", "b"], small("A"));
    let [f, g] = vars(["f", "g"], arrow(&[any("A")], any("B")));
    let [phi, psi] = vars(["Φ", "Ψ"], arrow(&[any("A")], iprop()));
    let (functional, i) = (var("F", arrow(&[any("A")], any("A"))), var("i", nat()));
    let image = |x| functional.of(&[x]);
    let (both, next) = (equiv(p, p2) & equiv(q, q2), |x, y| affine(later(equiv(x, y))));
    rules! { "Equality and fixed points"
        // Corrected: from emp, not from any context.
        internal_eq_refl: => emp().entails(equiv(x, x));
        // Corrected: the equation is joined by ∗, since it is affine.
        internal_eq_rewrite: => (equiv(p, q) * p).entails(q);
        internal_eq_affine: => equiv(x, y).entails(emp());
        internal_eq_persistent: => equiv(x, y).entails(always(equiv(x, y)));
        // Added, with all the rest of this group: they stand for Eq and μ.
        internal_eq_discrete: => equiv(a, b).entails(pure(a.is(b)));
        internal_eq_fun: => equiv(f, g).is(forall(&[x], equiv(f.of(&[x]), g.of(&[x]))));
        internal_eq_ne: => (equiv(x, x2) & equiv(y, y2)).entails(equiv(equiv(x, y), equiv(x2, y2)));
        and_ne: => both.entails(equiv(p & q, p2 & q2));
        or_ne: => both.entails(equiv(p | q, p2 | q2));
        impl_ne: => both.entails(equiv(p >> q, p2 >> q2));
        sep_ne: => both.entails(equiv(p * q, p2 * q2));
        wand_ne: => both.entails(equiv(wand(p, q), wand(p2, q2)));
        forall_ne: => equiv(phi, psi).entails(equiv(all(phi), all(psi)));
        exist_ne: => equiv(phi, psi).entails(equiv(ex(phi), ex(psi)));
        always_ne: => equiv(p, q).entails(equiv(always(p), always(q)));
        pvs_ne: => equiv(p, q).entails(equiv(pvs(e1, e2, p), pvs(e1, e2, q)));
        psvs_ne: => equiv(p, q).entails(equiv(psvs(e1, e2, p), psvs(e1, e2, q)));
        later_contractive: => next(p, q).entails(equiv(later(p), later(q)));
        ownI_contractive: => next(p, q).entails(equiv(invariant(i, p), invariant(i, q)));
        fixpoint_exists: forall(&[x, y], next(x, y).entails(equiv(image(x), image(y))))
            => exists(&[x], x.is(image(x)));
    }
}

fn modalities() -> Vec<Rule> {
    let [p, q, r, ..] = assertions();
    let (x, phi_x) = family();
    let boxed = |p| affine(always(p));
    let laters = rules! { "The later modality"
        later_intro: => p.entails(later(p));
        // Added: the paper gives this name to the rule above.
        later_mono: p.entails(q) => later(p).entails(later(q));
        löb: => (later(p) >> p).entails(p);
        u_löb: => boxed(wand(boxed(later(p)), boxed(p))).entails(always(p));
        later_and: => later(p & q).is(later(p) & later(q));
        later_or: => later(p | q).is(later(p) | later(q));
        later_forall: => later(forall(&[x], phi_x)).is(forall(&[x], later(phi_x)));
        later_exist: => later(exists(&[x], phi_x)).is(exists(&[x], later(phi_x)));
        later_sep: => later(p * q).is(later(p) * later(q));
    };
    let timelessness = rules! { "Timelessness"
        // Added.
        emp_timeless: => timeless(emp());
        // Added.
        stopped_timeless: => timeless(stopped());
        impl_timeless: timeless(q) => timeless(p >> q);
        wand_timeless: timeless(q) => timeless(wand(p, q));
        forall_timeless: forall(&[x], timeless(phi_x)) => timeless(forall(&[x], phi_x));
        impl_atimeless: atimeless(q) => atimeless(p >> q);
        // Corrected: the premise of the wand must be affine.
        wand_atimeless: atimeless(q) => atimeless(wand(affine(p), q));
        forall_atimeless: forall(&[x], atimeless(phi_x)) => atimeless(forall(&[x], phi_x));
    };
    let boxes = rules! { "The always modality"
        // Corrected: the boxed context is not empty.
        always_intro: always(p).entails(q) => always(p).entails(always(q));
        always_elim: => always(p).entails(p);
        // Added.
        always_emp_intro: => emp().entails(always(emp()));
        always_and_sep_1: => always(p & q).entails(always(p * q));
        always_and_sep_l_1: => (always(p) & q).entails(always(p) * q);
        always_later_always: => always(later(p)).is(always(later(always(p))));
        always_sep_2: => (always(p) * always(q)).entails(always(p * q));
        always_and: => always(p & q).is(always(p) & always(q));
        always_or: => always(p | q).is(always(p) | always(q));
        always_forall: => always(forall(&[x], phi_x)).is(forall(&[x], always(phi_x)));
        always_exist: => always(exists(&[x], phi_x)).is(exists(&[x], always(phi_x)));
    };
    let affinity = rules! { "The affine modality"
        // Added: most of the paper's rules for this modality follow from it.
        affinely_and_emp: => affine(p).is(p & emp());
        // Corrected: the paper has P on both sides of the last ∗, and one direction only.
        affinely_later_sep: => affine(later(affine(p) * affine(q))).is(affine(later(p)) * affine(later(q)));
        // Added.
        affinely_later_always: => affine(later(always(p))).entails(always(later(p)));
        // Added: it replaces the boxed context that the paper allows in every rule.
        intuitionistically_sep_and: => ((boxed(r) * p) & q).entails(boxed(r) * (p & q));
    };
    [laters, timelessness, boxes, affinity].concat()
}

fn ownership() -> Vec<Rule> {
    let [mask, ..] = masks();
    let (m, other) = (var("M", cmra(small("A"))), var("N", cmra(small("B"))));
    let ([a, b, a2, b2], c) = (vars(["a", "b", "a'", "b'"], small("A")), var("c", small("B")));
    let ([name, n], pool) = (vars(["γ", "n"], nat()), var("G", names()));
    let goal = var("B", arrow(&[small("A")], prop()));
    let goal2 = var("B", arrow(&[small("A"), small("A")], prop()));
    let (owned, update) = (|x| own(m, name, x), |p| pvs(mask, mask, p));
    let affine_rules = rules! { "Affine ownership"
        own_op: => owned(op(m, a, b)).is(owned(a) * owned(b));
        own_valid: => owned(a).entails(valid(m, a));
        own_core_persistent: core(m, a).is(some(a)) => owned(a).entails(always(owned(a)));
        own_discrete_timeless: discrete(m, a) => timeless(owned(a));
        // Corrected: from emp, and by an update, since each algebra is one part of the resource.
        own_unit: lawful(m), is_unit(m, a) => emp().entails(update(owned(a)));
        // Added: fpfn-alloc-strong, for the map from ghost names.
        own_alloc_strong: lawful(m), always_valid(m, a), infinite(pool)
            => emp().entails(update(exists(&[name], pure(elem(name, pool)) * owned(a))));
        pvs_update: updates(m, a, goal)
            => owned(a).entails(update(exists(&[b], pure(goal.of(&[b])) * owned(b))));
        valid_always: => valid(m, a).entails(always(valid(m, a)));
        // Added, with the next two: what validity means.
        valid_intro: lawful(m), always_valid(m, a) => emp().entails(valid(m, a));
        valid_elim: => valid(m, a).entails(pure(lawful(m) & valid_at(m, zero(), a)));
        valid_mono: lawful(other), forall(&[n], valid_at(m, n, a) >> valid_at(other, n, c))
            => valid(m, a).entails(valid(other, c));
    };
    let both = |x, y| own(m, zero(), x) * ownl(m, y);
    let linear_rules = rules! { "Linear ownership"
        ownl_op: => ownl(m, op(m, a, b)).is(ownl(m, a) * ownl(m, b));
        // Corrected: the ownership is kept.
        ownl_valid: => ownl(m, b).entails(valid(m, b) * ownl(m, b));
        // Corrected: turned round, since emp entails it for the one linear algebra only.
        ownl_unit: is_unit(m, b) => ownl(m, b).entails(emp());
        ownl_core_persistent: core(m, b).is(some(b)) => ownl(m, b).entails(always(ownl(m, b)));
        // Added.
        ownl_discrete_timeless: discrete(m, b) => timeless(ownl(m, b));
        ownl_stopped: forall(&[n, b2], !steps(m, n, b, b2)) => ownl(m, b).entails(stopped());
        // Corrected: the affine part of the linear algebra is at name 0.
        psvs_step: step_updates(m, a, b, goal2)
            => both(a, b).entails(psvs(mask, mask, exists(&[a2, b2], pure(goal2.of(&[a2, b2])) * both(a2, b2))));
    };
    [affine_rules, linear_rules].concat()
}

fn shifts() -> Vec<Rule> {
    let [p, q, ..] = assertions();
    let [e, e1, e2, e3, ef] = masks();
    let (i, nothing) = (var("i", nat()), empty().at(names()));
    let (known, content) = (invariant(i, p), affine(later(p)));
    let composable = subset(e2, union(e1, e3));
    let view = rules! { "View shifts and invariants"
        pvs_intro: => p.entails(pvs(e, e, p));
        pvs_mono: p.entails(q) => pvs(e1, e2, p).entails(pvs(e1, e2, q));
        pvs_timeless: timeless(p) => later(p).entails(pvs(e, e, p));
        pvs_trans: composable => pvs(e1, e2, pvs(e2, e3, p)).entails(pvs(e1, e3, p));
        pvs_mask_frame: disjoint(union(e1, e2), ef)
            => pvs(e1, e2, p).entails(pvs(union(e1, ef), union(e2, ef), p));
        pvs_frame: => (q * pvs(e1, e2, p)).entails(pvs(e1, e2, q * p));
        // Corrected: in this direction only.
        pvs_affine: => affine(pvs(e1, e2, p)).entails(pvs(e1, e2, affine(p)));
        pvs_allocI: infinite(e) => content.entails(pvs(e, e, exists(&[i], pure(elem(i, e)) * known)));
        pvs_openI: => known.entails(pvs(singleton(i), nothing, content));
        pvs_closeI: => (known * content).entails(pvs(nothing, singleton(i), emp()));
        ownI_emp: => known.entails(emp());
        ownI_always: => known.entails(always(known));
    };
    // Corrected: there is no rule psvs-intro.
    let step = rules! { "Step shifts"
        psvs_mono: p.entails(q) => psvs(e1, e2, p).entails(psvs(e1, e2, q));
        pvs_psvs: composable => pvs(e1, e2, psvs(e2, e3, p)).entails(psvs(e1, e3, p));
        psvs_pvs: composable => psvs(e1, e2, pvs(e2, e3, p)).entails(psvs(e1, e3, p));
        psvs_mask_frame: disjoint(union(e1, e2), ef)
            => psvs(e1, e2, p).entails(psvs(union(e1, ef), union(e2, ef), p));
        psvs_frame: => (affine(q) * psvs(e1, e2, p)).entails(psvs(e1, e2, affine(q) * p));
    };
    [view, step].concat()
}

fn weakest_preconditions() -> Vec<Rule> {
    let [_, q, ..] = assertions();
    let [mask, e1, e2, ..] = masks();
    let (l, m, k) =
        (var("Λ", LANGUAGE.ty()), var("m", MODE.ty()), var("K", arrow(&[expr()], expr())));
    let ([e, s], [e_next, s_next, forked], v) = (before(), after(), var("v", val()));
    let [phi, psi] = vars(["Φ", "Ψ"], arrow(&[val()], iprop()));
    let (run, post) = (|mask, e, post| wp(l, m, mask, e, post), |body| fun(&[v], body));
    let (result, interp) = (phi.of(&[v]), |s| affine(state_interp(l, s)));
    let continuation = interp(s_next) * (run(e1, e_next, phi) * wp_forked(l, m, forked));
    let each_step =
        forall(&after(), wand(pure(step(l, before(), after())), shift(m, e2, e1, continuation)));
    rules! { "Weakest preconditions"
        wp_value: to_val(l, e).is(some(v)) => result.entails(run(mask, e, phi));
        wp_mono: subset(e1, e2), forall(&[v], result.entails(psi.of(&[v])))
            => run(e1, e, phi).entails(run(e2, e, psi));
        // Added: it stands for Eq.
        wp_ne: => equiv(phi, psi).entails(equiv(run(mask, e, phi), run(mask, e, psi)));
        pvs_wp: => pvs(mask, mask, run(mask, e, phi)).entails(run(mask, e, phi));
        wp_pvs: => run(mask, e, post(pvs(mask, mask, result))).entails(run(mask, e, phi));
        wp_atomic: subset(e2, e1), atomic(l, e)
            => pvs(e1, e2, run(e2, e, post(pvs(e2, e1, result)))).entails(run(e1, e, phi));
        wp_frame: => (affine(q) * run(mask, e, phi)).entails(run(mask, e, post(affine(q) * result)));
        // Added: where no step is owed, a frame may be linear.
        swp_frame: => (q * wp(l, safe(), mask, e, phi)).entails(wp(l, safe(), mask, e, post(q * result)));
        wp_frame_step: not_value(l, e), subset(e2, e1), disjoint(mask, e1)
            => (run(mask, e, phi) * affine(pvs(e1, e2, later(pvs(e2, e1, q)))))
                .entails(run(union(mask, e1), e, post(affine(q) * result)));
        wp_bind: is_language(l), is_context(l, k)
            => run(mask, e, post(run(mask, k.of(&[of_val(l, v)]), phi))).entails(run(mask, k.of(&[e]), phi));
        // Corrected: the state is described by the language's own assertion.
        wp_lift_step: subset(e2, e1), not_value(l, e)
            => forall(&[s], wand(interp(s), pvs(e1, e2, pure(reducible(l, e, s)) * later(each_step))))
                .entails(run(e1, e, phi));
    }
}

fn adequacy() -> Vec<Rule> {
    let (l, mode, run) = (var("Λ", LANGUAGE.ty()), var("m", MODE.ty()), var("run", TRACE.ty()));
    let (m, n1, n2) =
        (var("M", cmra(linear())), var("N1", cmra(small("B"))), var("N2", cmra(small("C"))));
    let ([e, s], v, n, [b, c]) =
        (before(), var("v", val()), var("n", nat()), vars(["b", "c"], linear()));
    let (phi, psi) =
        (var("φ", arrow(&[val()], prop())), var("ψ", arrow(&[val(), linear()], prop())));
    // The state's resource stands beside the weakest precondition, which so cannot spend it.
    let proved = |mode, post| {
        let program = wp(l, mode, top().at(names()), e, fun(&[v], post));
        starts(m, n1, n2, b, affine(state_interp(l, s)) * program)
    };
    rules! { ADEQUACY
        // Corrected: the postcondition may leave linear resources over.
        wp_safety: is_language(l), proved(mode, pure(phi.of(&[v])) * truth()), executes(l, e, s, run)
            => ends_safe(l, run, phi);
        // Corrected: this is what the proof of the theorem on diverging executions shows of each prefix.
        wp_simulation: is_language(l), proved(refine(), exists(&[c], pure(psi.of(&[v, c])) * ownl(m, c))), executes(l, e, s, run)
            => follows(l, m, n, b, psi, run);
    }
}
