//! Finite executions of a pool of threads, as the paper's section "Concurrent language" defines
//! them, and what its section "Adequacy" says of them. Trusted as parts of the statements of the
//! rules.
//!
//! An execution is given by functions of the time. Nothing here is about infinite executions or
//! fairness: the library proves that part of adequacy from the part that is stated here.

use std::sync::LazyLock;

use irisrs_kernel::{Const, Datatype, Type, builtin};

use crate::algebra::*;
use crate::connectives::{own, ownl, pvs};
use crate::data::{names, option, some, top};
use crate::language::*;
use crate::notation::*;

pub(crate) static TRACE: LazyLock<Datatype> = LazyLock::new(|| {
    let fields = [
        ("trace_length", nat()),
        ("trace_size", arrow(&[nat()], nat())),
        ("trace_thread", arrow(&[nat(), nat()], expr())),
        ("trace_state", arrow(&[nat()], state())),
        ("trace_mover", arrow(&[nat()], nat())),
    ];
    datatype("trace", &[expr(), state()], &[("Build_trace", &fields)])
});

static FIELDS: LazyLock<Vec<Const>> = LazyLock::new(|| projections(*TRACE));

/// The number of steps.
fn length(run: T) -> T {
    call(FIELDS[0], &[run])
}

/// The number of threads at time `k`.
fn size(run: T, k: T) -> T {
    call(FIELDS[1], &[run, k])
}

/// Thread `i` at time `k`.
fn thread(run: T, k: T, i: T) -> T {
    call(FIELDS[2], &[run, k, i])
}

fn state_at(run: T, k: T) -> T {
    call(FIELDS[3], &[run, k])
}

/// The thread that steps between the times `k` and `k + 1`.
fn mover(run: T, k: T) -> T {
    call(FIELDS[4], &[run, k])
}

fn next(n: T) -> T {
    call(builtin().succ, &[n])
}

fn below(m: T, n: T) -> T {
    at_most(next(m), n)
}

/// The type of the linear algebra's elements.
pub(crate) fn linear() -> Type {
    small("A")
}

/// The type of `B`, where `B k i` is the linear resource of thread `i` at time `k`.
pub(crate) fn sharing() -> Type {
    arrow(&[nat(), nat()], linear())
}

/// `f` has the same value after time `k` as at it, for each thread that does not step then.
fn others_keep(run: T, k: T, f: impl Fn(T, T) -> T) -> T {
    let j = var("j", nat());
    forall(&[j], given(&[below(j, size(run, k)), !j.is(mover(run, k))], f(next(k), j).is(f(k, j))))
}

constants! {
    /// `p` follows, by a view shift, from `b` and from valid ghost state at three names.
    starts "starts_with" (
        m: cmra(linear()), n1: cmra(small("B")), n2: cmra(small("C")), b: linear(), p: iprop()
    ) = {
        let ([a, unit], x1, x2) = (vars(["a", "u"], linear()), var("x1", small("B")), var("x2", small("C")));
        let ([name1, name2], all) = (vars(["γ1", "γ2"], nat()), top().at(names()));
        let algebras = lawful(m) & (is_unit(m, unit) & (lawful(n1) & lawful(n2)));
        let valid = always_valid(m, op(m, a, b)) & (always_valid(n1, x1) & always_valid(n2, x2));
        let apart = !name1.is(zero()) & (!name2.is(zero()) & !name1.is(name2));
        let owned = own(m, zero(), a) * (ownl(m, b) * (own(n1, name1, x1) * own(n2, name2, x2)));
        exists(&[a, unit, name1, x1, name2, x2], algebras & (valid & (apart & owned.entails(pvs(all, all, p)))))
    };

    /// The pool takes a step at time `k`. A forked thread gets the next number.
    steps_at "trace_steps_at" (l: LANGUAGE.ty(), run: TRACE.ty(), k: nat()) = {
        let (i, later, new) = (mover(run, k), next(k), var("ef", expr()));
        let (forked, n) = (var("forked", option(expr())), size(run, k));
        let stepped =
            step(l, [thread(run, k, i), state_at(run, k)], [thread(run, later, i), state_at(run, later), forked]);
        let grown = size(run, later).is(next(n)) & thread(run, later, n).is(new);
        let added = case(forked, &[fun(&[new], grown), size(run, later).is(n)]);
        below(i, n) & (others_keep(run, k, |k, j| thread(run, k, j)) & exists(&[forked], stepped & added))
    };
    /// `run` is an execution of the one thread `e` from the state `s`.
    executes "is_trace" (l: LANGUAGE.ty(), e: expr(), s: state(), run: TRACE.ty()) = {
        let (k, start) = (var("k", nat()), zero());
        let first = size(run, start).is(next(zero())) & (thread(run, start, zero()).is(e) & state_at(run, start).is(s));
        first & forall(&[k], below(k, length(run)) >> steps_at(l, run, k))
    };
    /// In the end no thread is stuck, and a result of the main thread satisfies `post`.
    ends_safe "trace_safe" (l: LANGUAGE.ty(), run: TRACE.ty(), post: arrow(&[val()], prop())) = {
        let (end, i, v) = (length(run), var("i", nat()), var("v", val()));
        let unfinished = [below(i, size(run, end)), not_value(l, thread(run, end, i))];
        forall(&[i], given(&unfinished, reducible(l, thread(run, end, i), state_at(run, end))))
            & forall(&[v], to_val(l, thread(run, end, zero())).is(some(v)) >> post.of(&[v]))
    };

    /// The share of the thread that steps at time `k` takes a step too. After a fork, it is split.
    shares_step "shares_step" (m: cmra(linear()), n: nat(), run: TRACE.ty(), shares: sharing(), k: nat()) = {
        let (i, later, count) = (mover(run, k), next(k), size(run, k));
        let (share, same) = (|k, i| shares.of(&[k, i]), size(run, later).is(count));
        let reaches = |result| steps(m, n, share(k, i), result);
        others_keep(run, k, share)
            & ((same >> reaches(share(later, i))) & (!same >> reaches(op(m, share(later, i), share(later, count)))))
    };
    /// `share 0 · … · share (count - 1)` is valid. `product i` is that up to `share i`.
    shares_valid "shares_valid" (m: cmra(linear()), n: nat(), count: nat(), share: arrow(&[nat()], linear())) = {
        let (product, i) = (var("product", arrow(&[nat()], linear())), var("i", nat()));
        let (upto, own) = (|i| product.of(&[i]), |i| share.of(&[i]));
        let recurs = forall(&[i], upto(next(i)).is(op(m, upto(i), own(next(i)))));
        exists(&[product], upto(zero()).is(own(zero())) & (recurs & forall(&[i], below(i, count) >> valid_at(m, n, upto(i)))))
    };
    /// At time `k`, the share of a finished main thread satisfies `post`, and that of any other
    /// finished thread cannot step.
    shares_finish "shares_finish" (
        l: LANGUAGE.ty(), m: cmra(linear()), n: nat(), post: arrow(&[val(), linear()], prop()),
        run: TRACE.ty(), shares: sharing(), k: nat()
    ) = {
        let (i, v, c) = (var("i", nat()), var("v", val()), var("c", linear()));
        let (share, done) = (|i| shares.of(&[k, i]), |i| to_val(l, thread(run, k, i)).is(some(v)));
        forall(&[v], done(zero()) >> exists(&[c], post.of(&[v, c]) & dist(m, n, c, share(zero()))))
            & forall(&[i, v, c], given(&[below(i, size(run, k)), !i.is(zero()), done(i)], !steps(m, zero(), share(i), c)))
    };
    /// At the step index `n`, the resource `b` can be shared out so that it follows `run`.
    follows "trace_followed" (
        l: LANGUAGE.ty(), m: cmra(linear()), n: nat(), b: linear(), post: arrow(&[val(), linear()], prop()), run: TRACE.ty()
    ) = {
        let (shares, k) = (var("B", sharing()), var("k", nat()));
        let sound = shares_valid(m, n, size(run, k), shares.of(&[k])) & shares_finish(l, m, n, post, run, shares, k);
        let each_step = forall(&[k], below(k, length(run)) >> shares_step(m, n, run, shares, k));
        let each_time = forall(&[k], at_most(k, length(run)) >> sound);
        exists(&[shares], shares.of(&[zero(), zero()]).is(b) & (each_step & each_time))
    };
}
