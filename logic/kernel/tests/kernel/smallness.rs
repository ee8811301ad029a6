//! No route leads from a small type variable to a type that mentions `iProp`.

use irisrs_kernel::*;

use crate::support::*;

/// A stand-in for ghost ownership.
fn own() -> Const {
    Const::primitive(name("own"), Type::fun(Type::var(small("A")), builtin().iprop))
}

/// Types that mention `iProp`, or may.
fn large_types() -> Vec<Type> {
    let iprop = builtin().iprop;
    let hiding = |field| datatype("hiding", &[], &[("hide", &[field])]).unwrap().ty();
    let mutual = vec![spec("T", &[("t", &[any("U")])]), spec("U", &[("u", &[iprop])])];
    vec![
        iprop,
        any("B"),
        Type::fun(iprop, prop()),
        Type::fun(nat(), iprop),
        applied(list(), &[iprop]),
        applied(list(), &[any("B")]),
        hiding(iprop),
        hiding(hiding(iprop)),
        hiding(copy_of(iprop).con.generic()),
        copy_of(hiding(iprop)).con.generic(),
        Type::apply(copy_of(any("A")).con, &[iprop]).unwrap(),
        Datatype::define(&[], mutual).unwrap()[0].ty(),
    ]
}

/// Every way to use `own` at `ty`.
fn uses_at(ty: Type) -> Vec<Result<Term>> {
    let types = [(small("A"), ty)];
    let unknown = TypeVar { meta: true, ..small("A") };
    let pending = own().instantiate(&[Type::var(unknown)]).unwrap();
    let wrapper = define(name("wrapper"), own().generic()).unwrap();
    vec![
        own().instantiate(&[ty]),
        own().at(Type::fun(ty, builtin().iprop)),
        own().apply(&[var("a", ty)]),
        own().generic().instantiate_types(&types),
        pending.instantiate_metas(&[(unknown, ty)], &mut |_| Ok(None)),
        wrapper.instantiate(&[ty]),
        Theorem::definition(wrapper).unwrap().instantiate_types(&types).map(|t| t.conclusion()),
    ]
}

#[test]
fn a_small_variable_takes_small_types() {
    let sets = Type::fun(applied(list(), &[nat()]), prop());
    for ty in [nat(), sets, Type::var(small("B")), copy_of(sets).con.generic()] {
        assert!(uses_at(ty).iter().all(Result::is_ok), "{ty:?}");
    }
}

#[test]
fn a_small_variable_takes_no_type_that_may_mention_assertions() {
    for attempt in large_types().into_iter().flat_map(uses_at) {
        refused!(attempt, NotSmall);
    }
}

#[test]
fn an_ordinary_variable_does_not_show_a_small_one_of_its_name() {
    let ghost =
        call(own(), &[call(builtin().choose, &[lam(&[var("a", Type::var(small("A")))], truth())])]);
    refused!(define(name("c"), lam(&[var("x", any("A"))], ghost)), HiddenTypeVariable);
}

#[test]
fn a_small_placeholder_stands_for_a_small_datatype() {
    let define = |params: &[TypeVar], field| {
        let constructors = [("leaf", &[field][..]), ("node", &[Type::var(small("T"))])];
        let spec = DatatypeSpec { placeholder: small("T"), ..spec("T", &constructors) };
        Datatype::define(params, vec![spec])
    };
    assert!(define(&[small("A")], Type::var(small("A"))).unwrap()[0].ty().is_small());
    // The error blames the field: it must not hand out the datatype that it refuses.
    for (params, ty) in [(vec![], builtin().iprop), (vec![TypeVar::named("A")], any("A"))] {
        assert_eq!(define(&params, ty), Err(Error::NotSmall { var: small("T"), ty }));
    }
}
