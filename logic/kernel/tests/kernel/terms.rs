//! Terms: typing, equality up to αβη, loose indices and the cached summaries.

use std::collections::HashSet;

use irisrs_kernel::*;

use crate::support::*;

fn binary() -> Term {
    var("f", Type::curried(&[nat(), nat()], nat()))
}

#[test]
fn application_is_well_typed() {
    let identity = lam(&[var("x", nat())], var("x", nat()));
    assert_eq!(identity.app(num(1)), Ok(num(1)));
    refused!(identity.app(truth()), IllTyped);
    refused!(identity.apply(&[truth()]), IllTyped);
    refused!(num(1).app(num(1)), NotAFunction);
    refused!(identity.apply(&[num(1), num(1)]), NotAFunction);
}

#[test]
fn connectives_are_well_typed() {
    refused!(Term::equals(num(0), Term::int(0)), IllTyped);
    refused!(Term::implies(num(0), truth()), IllTyped);
    refused!(Term::forall(&[Var::named("x", nat())], num(0)), IllTyped);
}

#[test]
fn binder_names_are_kept_but_do_not_count() {
    let [x, y, blank] = vars(["x", "y", "_"], nat());
    let spellings = [x, y, blank].map(|var| lam(&[var], succ(succ(var))));
    assert_eq!(HashSet::from(spellings).len(), 1);
    assert_eq!(format!("{:?}", spellings[1]), "λ y, S (S #0)");
}

#[test]
fn eta_expansions_are_equal_at_any_depth() {
    let (f, [x, y]) = (binary(), vars(["x", "y"], nat()));
    let expanded = lam(&[x, y], app(f, &[x, y]));
    assert_eq!(expanded, f);
    let h = var("h", Type::fun(f.ty(), nat()));
    assert_eq!(lam(&[f], app(h, &[expanded])), h);
}

#[test]
fn eta_does_not_drop_a_variable_that_is_used() {
    let (f, [x, y]) = (binary(), vars(["x", "y"], nat()));
    let bodies = [[x, x], [x, y], [y, x], [y, y]];
    assert_eq!(HashSet::from(bodies.map(|args| lam(&[x, y], app(f, &args)))).len(), 4);
    assert_eq!(app(lam(&[x], app(f, &[x, x])), &[num(1)]), app(f, &[num(1), num(1)]));
}

#[test]
fn substitution_can_make_an_eta_redex() {
    let (f, [x, y]) = (binary(), vars(["x", "y"], nat()));
    let g = var("g", Type::fun(nat(), nat()));
    let ignoring = lam(&[y], app(f, &[num(0), x]));
    let term = lam(&[x], app(f, &[app(g, &[x]), x]));
    assert_eq!(term.substitute(&[(as_var(g), ignoring)]).unwrap().free_vars(), as_vars(&[f, x]));
    assert_eq!(term.substitute(&[(as_var(g), lam(&[y], num(0)))]), Ok(app(f, &[num(0)])));
}

#[test]
fn substitution_does_not_capture() {
    let [x, y] = vars(["x", "y"], nat());
    let constantly_y = lam(&[y], x).substitute(&[(as_var(x), y)]).unwrap();
    assert_eq!(app(constantly_y, &[num(1)]), y);
}

#[test]
fn substitution_keeps_types() {
    let x = var("x", nat());
    refused!(x.substitute(&[(as_var(x), truth())]), IllTyped);
}

#[test]
fn instantiating_types_does_not_capture() {
    let (general, special) = (var("x", any("A")), var("x", nat()));
    let term = lam(&[general], special).instantiate_types(&[(TypeVar::named("A"), nat())]);
    assert_eq!(app(term.unwrap(), &[num(1)]), special);
}

#[test]
fn of_two_equal_binders_the_nearer_binds() {
    let x = var("x", nat());
    assert_eq!(app(lam(&[x, x], x), &[num(1), num(2)]), num(2));
}

#[test]
fn a_loose_index_cannot_be_bound() {
    let p = Var::named("p", prop());
    refused!(Term::lambda(&[Var::named("n", nat())], loose(prop())), LooseVariable);
    refused!(Term::forall(&[p], loose(prop())), LooseVariable);
    refused!(loose(prop()).substitute(&[(p, truth())]), LooseVariable);
}

#[test]
fn a_loose_argument_stays_loose_under_a_binder() {
    let [x, y] = vars(["x", "y"], nat());
    let constant = app(lam(&[x, y], x), &[loose(nat())]);
    assert_eq!(constant.loose(), 1);
    assert_eq!(app(constant, &[num(1)]), loose(nat()));
}

#[test]
fn variables_that_share_a_summary_are_told_apart() {
    let x = Var::named("x", nat());
    for other in [Var { index: 64, ..x }, Var { meta: true, ..x }, Var { ty: prop(), ..x }] {
        assert!(!Term::var(other).has_free(x));
        assert_eq!(Term::lambda(&[x], Term::var(other)).unwrap().free_vars(), [other]);
    }
}

#[test]
fn a_type_variable_is_seen_in_an_unused_binder() {
    let term = all(&[var("x", any("A"))], truth());
    assert!(term.has_type_var());
    assert_eq!(term.type_vars(), [TypeVar::named("A")]);
}

#[test]
fn only_unification_variables_are_instantiated_as_such() {
    let unknown = TypeVar { meta: true, ..TypeVar::named("A") };
    let hole = Term::var(Var { meta: true, ..Var::named("x", Type::var(unknown)) });
    let term = eq(hole, var("x", hole.ty()));
    let fill = |types, value| term.instantiate_metas(&[(types, nat())], &mut |_| Ok(Some(value)));
    assert_eq!(fill(unknown, num(1)), Ok(eq(num(1), var("x", nat()))));
    refused!(fill(TypeVar::named("A"), num(1)), NotAMeta);
    refused!(fill(unknown, loose(nat())), LooseVariable);
    refused!(fill(unknown, truth()), IllTyped);
}

#[test]
fn zero_has_one_form() {
    assert_eq!(nat().datatype().unwrap().constructors()[0].generic(), num(0));
    assert_eq!(num(3).as_constructor(), Some((builtin().succ, vec![num(2)])));
    assert_eq!(builtin().succ.generic().as_constructor(), None);
}

#[test]
fn threads_agree_on_a_term() {
    let build = || (0..1000).fold(var("shared", nat()), |term, _| succ(term)).id();
    let other = std::thread::spawn(build);
    assert_eq!(build(), other.join().unwrap());
}

#[test]
fn eta_looks_under_binders_and_into_large_terms() {
    let (f, [x, y, z]) = (binary(), vars(["x", "y", "z"], nat()));
    let g = var("g", Type::curried(&[Type::fun(nat(), nat()), nat()], nat()));
    for padding in [0, 200] {
        let padded = |term| (0..padding).fold(term, |term, _| succ(term));
        let function = |used| app(g, &[lam(&[z], padded(app(f, &[y, app(f, &[used, z])])))]);
        assert_eq!(lam(&[y, x], app(function(y), &[x])), lam(&[y], function(y)));
        // Dropping the binder of `x` would leave its index to `y` or to `z`.
        for captor in [y, z] {
            assert_ne!(lam(&[y, x], app(function(x), &[x])), lam(&[y], function(captor)));
        }
    }
}

#[test]
fn eta_looks_into_a_shared_subterm_at_each_depth() {
    let (f, [w, v, y, x, z]) = (binary(), vars(["w", "v", "y", "x", "z"], nat()));
    let bind = var("bind", Type::fun(Type::fun(nat(), nat()), nat()));
    let g = var("g", Type::curried(&[nat(); 3], nat()));
    let large = |a, b| (0..200).fold(app(f, &[a, b]), |term, _| succ(term));
    // With `x` for `used`, the two large terms have the same indices, but only one mentions `x`.
    let parts = |used| [large(y, w), app(bind, &[lam(&[z], large(used, v))])];
    for [first, second] in [[0, 1], [1, 0]] {
        let function = |used| app(g, &[parts(used)[first], parts(used)[second]]);
        let expanded = lam(&[w, v, y, x], app(function(x), &[x]));
        for captor in [y, z] {
            assert_ne!(expanded, lam(&[w, v, y], function(captor)));
        }
    }
}

#[test]
fn variables_that_share_a_summary_are_bound_together() {
    let x = Var::named("x", nat());
    let [x, twin] = [x, Var { index: 64, ..x }].map(Term::var);
    let function = lam(&[x, twin], app(binary(), &[twin, x]));
    assert_eq!(app(function, &[num(1), num(2)]), app(binary(), &[num(2), num(1)]));
}

#[test]
fn a_function_argument_is_shifted_past_its_own_binders() {
    let (f, [x, y, z, w]) = (binary(), vars(["x", "y", "z", "w"], nat()));
    let g = var("g", Type::fun(nat(), nat()));
    let bind = var("bind", Type::fun(g.ty(), nat()));
    let under = |var, body| app(bind, &[lam(&[var], body)]);
    // `h` uses its argument under two binders, and the argument has a binder around `x`.
    let (h, context) = (var("h", g.ty()), |arg| under(y, under(z, app(f, &[z, arg]))));
    let arg = under(w, app(f, &[x, app(f, &[w, x])]));
    let hole = var("hole", nat());
    let filled = lam(&[x], app(h, &[arg])).substitute(&[(as_var(h), lam(&[hole], context(hole)))]);
    assert_eq!(filled, Ok(lam(&[x], context(arg))));
}

#[test]
fn summaries_stay_right_where_the_size_saturates() {
    let (f, [x, y]) = (binary(), vars(["x", "y"], nat()));
    for levels in 13..20 {
        let tree = |leaf| (0..levels).fold(leaf, |term, _| app(f, &[term, term]));
        assert_eq!(u32::from(tree(x).size()), ((4 << levels) - 3).min(u32::from(u16::MAX)));
        assert!(tree(x).has_free(as_var(x)) && !tree(x).has_free(as_var(y)));
        assert_eq!(app(lam(&[x], app(f, &[tree(x), x])), &[y]), app(f, &[tree(y), y]));
        refused!(assume(eq(tree(x), y)).forall_intro(&[as_var(x)]), NotFresh);
    }
}

#[test]
fn more_binders_than_fit_in_a_byte_are_told_apart() {
    let xs: Vec<Term> = (0..300).map(|n| var(&format!("x{n}"), nat())).collect();
    let numbers: Vec<Term> = (0..300).map(num).collect();
    for position in [0, 43, 44, 299] {
        assert_eq!(app(lam(&xs, xs[position]), &numbers), numbers[position]);
    }
}

#[test]
fn only_the_first_constructor_of_nat_is_zero() {
    let lookalike = datatype("nat", &[], &[("O", &[]), ("S", &[any("nat")])]).unwrap();
    assert_eq!(lookalike.constructors()[0].generic().ty(), lookalike.ty());
    assert_ne!(lookalike.ty(), nat());
}

#[test]
fn reducing_under_a_binder_keeps_the_outer_variables() {
    let (f, [w, x, y, z]) = (binary(), vars(["w", "x", "y", "z"], nat()));
    let g = var("g", Type::fun(nat(), nat()));
    let [bind, h] = vars(["bind", "h"], Type::fun(g.ty(), nat()));
    let inner = |y| app(bind, &[lam(&[z], app(f, &[app(f, &[w, x]), app(f, &[y, z])]))]);
    let term = lam(&[w, x], app(h, &[lam(&[y], inner(y))]));
    let at_one = lam(&[g], app(g, &[num(1)]));
    assert_eq!(term.substitute(&[(as_var(h), at_one)]), Ok(lam(&[w, x], inner(num(1)))));
}

#[test]
fn every_built_in_constant_of_an_axiom_is_listed() {
    let listed = builtin().constants();
    let parts = axioms().iter().flat_map(|(_, axiom)| axiom.conclusion().subterms(|_| true));
    for constant in parts.filter_map(Term::as_const) {
        assert!(constant == builtin().succ || listed.contains(&constant), "{constant:?}");
    }
}

#[test]
fn instantiation_changes_just_the_leaves_whose_types_change() {
    let build = |a: Type| {
        let ([x, y], [z, w]) = (vars(["x", "y"], a), vars(["z", "w"], any("B")));
        all(&[x, z], given(&[eq(z, w)], eq(x, y)))
    };
    let instance = |ty| build(any("A")).instantiate_types(&[(TypeVar::named("A"), ty)]).unwrap();
    for ty in [nat(), any("A"), any("B")] {
        assert_eq!(instance(ty).id(), build(ty).id());
    }
}
