//! Every small change to a rule is refuted, or is listed as sound with the reason.

use std::collections::BTreeSet;

use irisrs_kernel::{Name, Term, Var, View};
use irisrs_model::check::Verdict;
use irisrs_syntax::{NoLocals, print};

use crate::{SCOPE, SUITE, evaluated_rules};

/// Lines `rule, change, change: reason`.
const SOUND: &str = include_str!("sound_mutants.txt");

const MODALITIES: [(&str, &str); 3] =
    [("bi_affinely", "<affine>"), ("bi_later", "▷"), ("bi_always", "□")];

/// The variables, and the premises followed by the conclusion.
fn opened(mut statement: Term) -> (Vec<Var>, Vec<Term>) {
    let mut variables = Vec::new();
    let mut parts = Vec::new();
    while let Some(predicate) = statement.as_forall() {
        let variable = bound_by(predicate, variables.len());
        variables.push(variable);
        statement = predicate.app(Term::var(variable)).unwrap();
    }
    while let Some((premise, rest)) = statement.as_implies() {
        parts.push(premise);
        statement = rest;
    }
    parts.push(statement);
    (variables, parts)
}

fn bound_by(function: Term, index: usize) -> Var {
    let name = if let View::Lam(name, ..) = function.view() { name } else { Name::new("x") };
    Var { name, index: index as u32, meta: false, ty: function.ty().as_fun().unwrap().0 }
}

/// `term` with `change` made at one place, for each place from left to right.
fn changed(term: Term, depth: usize, change: &dyn Fn(Term) -> Option<Term>) -> Vec<Term> {
    let mut all = Vec::from_iter(change(term));
    match term.view() {
        View::App(f, x) => {
            all.extend(changed(f, depth, change).into_iter().map(|f| f.app(x).unwrap()));
            all.extend(changed(x, depth, change).into_iter().map(|x| f.app(x).unwrap()));
        }
        View::Lam(..) => {
            let x = bound_by(term, depth);
            let bodies = changed(term.app(Term::var(x)).unwrap(), depth + 1, change);
            all.extend(bodies.into_iter().map(|body| Term::lambda(&[x], body).unwrap()));
        }
        _ => {}
    }
    all
}

/// The mutants of a rule, each with the change that made it, such as `no ▷ 2`.
fn mutants(rule: Term) -> Vec<(String, Term)> {
    let (variables, parts) = opened(rule);
    let chain = |parts: Vec<Term>| {
        parts.into_iter().rev().reduce(|rest, first| Term::implies(first, rest).unwrap()).unwrap()
    };
    let mut all = Vec::new();
    let mut add = |change: &str, mutants: Vec<Term>| {
        for (number, mutant) in (1..).zip(mutants) {
            all.push((
                format!("{change} {number}"),
                Term::forall(&mutant.free_vars(), mutant).unwrap(),
            ));
        }
    };
    let without = |at: usize| chain([&parts[..at], &parts[at + 1..]].concat());
    add("no premise", (0..parts.len() - 1).map(without).collect());

    let everywhere = |change: &dyn Fn(Term) -> Option<Term>| {
        changed(chain(parts.clone()), variables.len(), change)
    };
    let constant = |name| SCOPE.constant(name).unwrap();
    for (name, symbol) in [("entails", "⊢"), ("set_subseteq", "⊆")] {
        let reverse = |term: Term| {
            term.args_of(constant(name)).map(|[p, q]| constant(name).apply(&[q, p]).unwrap())
        };
        add(&format!("reversed {symbol}"), everywhere(&reverse));
    }
    for (name, symbol) in MODALITIES {
        add(&format!("no {symbol}"), everywhere(&|term| term.args_of(constant(name)).map(|[p]| p)));
    }
    all
}

/// `wp_frame_step` without disjoint masks is false only when the program and the frame race for the
/// content of one invariant, which samples all but never hit. This is its instance in which both
/// want the same ghost state, from the same mask.
fn racing(mutant: Term) -> Term {
    let (variables, _) = opened(mutant);
    let named = |name: &str| *variables.iter().find(|var| var.name.as_str() == name).unwrap();
    let own = SCOPE.constant("own").unwrap();
    let mask = named("E").ty;
    let fields = ["M", "γ", "a"].into_iter().zip(own.ty().uncurry().0);
    let q = own.apply(&Vec::from_iter(fields.map(|(x, ty)| Term::var(Var::named(x, ty))))).unwrap();
    let set = |name| SCOPE.constant(name).unwrap().at(mask).unwrap();
    let argument = |&var: &Var| match var.name.as_str() {
        "Φ" => Term::lambda(&[Var::named("v", var.ty.as_fun().unwrap().0)], q).unwrap(),
        "Q" => q,
        "E" | "E1" => set("set_top"),
        "E2" => set("set_empty"),
        "m" => SCOPE.constant("Safe").unwrap().generic(),
        _ => Term::var(var),
    };
    let instance = mutant.specialize(&variables.iter().map(argument).collect::<Vec<_>>()).unwrap();
    Term::forall(&instance.free_vars(), instance).unwrap()
}

#[test]
fn each_mutant_is_refuted_or_listed_as_sound() {
    let mut listed = BTreeSet::new();
    for line in SOUND.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (names, _reason) = line.split_once(": ").expect("each line gives a reason");
        let (rule, changes) = names.split_once(", ").unwrap();
        listed.extend(changes.split(", ").map(|change| format!("{rule}, {change}")));
    }
    let mut total = 0;
    let sound = listed.len();
    let mut wrong = Vec::new();
    for rule in evaluated_rules() {
        for (change, mutant) in mutants(rule.theorem.conclusion()) {
            let name = format!("{}, {change}", rule.name);
            let mutant =
                if name == "wp_frame_step, no premise 3" { racing(mutant) } else { mutant };
            let tally = SUITE.check(mutant).unwrap();
            total += 1;
            match (listed.remove(&name), tally.verdict()) {
                (true, Verdict::Refuted) => wrong.push(format!("{name} is false: {tally:?}")),
                (true, _) | (false, Verdict::Refuted) => {}
                (false, _) => {
                    wrong.push(format!(
                        "{name} survives: {}",
                        print(&SCOPE, &NoLocals, mutant, 400)
                    ));
                }
            }
        }
    }
    wrong.extend(listed.iter().map(|name| format!("{name} is no mutant")));
    println!("{total} mutants, {sound} of them sound");
    assert!(wrong.is_empty(), "\n{}", wrong.join("\n"));
}
