//! Substitution and abstraction. Trusted.
//!
//! All of it is one walk, which skips the subterms that cannot change, visits a shared subterm
//! once, and rebuilds through [`Term::app`], so that results are well typed and β-normal.

use hashbrown::{HashMap, HashSet};

use crate::budget::{deep, spend};
use crate::types::lookup;
use crate::{Error, Result, Term, Type, TypeVar, Var, View};

/// Subterms up to this size are walked again rather than remembered.
const SMALL: u16 = 40;

impl Term {
    /// Replaces type variables, all at once.
    pub fn instantiate_types(self, types: &[(TypeVar, Type)]) -> Result<Term> {
        if types.is_empty() { Ok(self) } else { run(Types(types), self) }
    }

    /// Replaces free variables, all at once.
    pub fn substitute(self, terms: &[(Var, Term)]) -> Result<Term> {
        let (vars, values): (Vec<Var>, Vec<Term>) = terms.iter().copied().unzip();
        Term::lambda(&vars, self)?.apply(&values)
    }

    /// Replaces unification variables, and visits only the subterms that have some. `terms` is
    /// given a variable whose type has already been instantiated.
    pub fn instantiate_metas(
        self,
        types: &[(TypeVar, Type)],
        terms: &mut dyn FnMut(Var) -> Result<Option<Term>>,
    ) -> Result<Term> {
        match types.iter().find(|(var, _)| !var.meta) {
            Some(&(var, _)) => Err(Error::NotAMeta { var }),
            None => run(Metas(Types(types), terms), self),
        }
    }
}

/// What a walk does. `depth` counts the binders that it has passed.
trait Change {
    fn affects(&self, term: Term, depth: u32) -> bool;

    /// The replacement of a term that is neither an application nor an abstraction.
    fn leaf(&mut self, term: Term, depth: u32) -> Result<Term>;

    fn binder(&self, ty: Type) -> Result<Type> {
        Ok(ty)
    }
}

fn run(mut change: impl Change, term: Term) -> Result<Term> {
    walk(&mut change, term, 0, &mut HashMap::new())
}

fn walk(
    change: &mut impl Change,
    term: Term,
    depth: u32,
    memo: &mut HashMap<(usize, u32), Term>,
) -> Result<Term> {
    if !change.affects(term, depth) {
        return Ok(term);
    }
    let remember = term.size() > SMALL;
    if remember && let Some(&known) = memo.get(&(term.id(), depth)) {
        return Ok(known);
    }
    let result = match term.view() {
        View::App(function, arg) => deep(|| {
            let new_function = walk(change, function, depth, memo)?;
            let new_arg = walk(change, arg, depth, memo)?;
            let same = new_function.id() == function.id() && new_arg.id() == arg.id();
            if same { Ok(term) } else { new_function.app(new_arg) }
        }),
        View::Lam(name, ty, body) => {
            deep(|| Term::bind(name, change.binder(ty)?, walk(change, body, depth + 1, memo)?))
        }
        _ => change.leaf(term, depth),
    }?;
    if remember {
        memo.insert((term.id(), depth), result);
    }
    Ok(result)
}

/// Replaces type variables.
struct Types<'a>(&'a [(TypeVar, Type)]);

impl Change for Types<'_> {
    fn affects(&self, term: Term, _: u32) -> bool {
        term.has_type_var()
    }

    fn leaf(&mut self, term: Term, _: u32) -> Result<Term> {
        let ty = self.binder(term.ty())?;
        Ok(match term.view() {
            _ if ty == term.ty() => term,
            View::Var(var) => Term::var(Var { ty, ..var }),
            View::Bound(index) => Term::bound(index, ty)?,
            View::Const(constant) => Term::instance(constant, ty),
            _ => term,
        })
    }

    fn binder(&self, ty: Type) -> Result<Type> {
        ty.substitute(&|var| lookup(self.0, var))
    }
}

/// Replaces unification variables, for types and for terms.
struct Metas<'a>(Types<'a>, &'a mut dyn FnMut(Var) -> Result<Option<Term>>);

impl Change for Metas<'_> {
    fn affects(&self, term: Term, _: u32) -> bool {
        term.has_meta()
    }

    fn leaf(&mut self, term: Term, depth: u32) -> Result<Term> {
        let term = self.0.leaf(term, depth)?;
        let Some(var) = term.as_var().filter(|var| var.meta) else { return Ok(term) };
        self.1(var)?.map_or(Ok(term), Term::closed)
    }

    fn binder(&self, ty: Type) -> Result<Type> {
        self.0.binder(ty)
    }
}

/// Replaces each loose index by `self.0(index, type, depth)`, where 0 is the nearest loose one.
struct Loose<F>(F);

impl<F: FnMut(u32, Type, u32) -> Result<Term>> Change for Loose<F> {
    fn affects(&self, term: Term, depth: u32) -> bool {
        term.loose() > depth
    }

    fn leaf(&mut self, term: Term, depth: u32) -> Result<Term> {
        (self.0)(term.loose() - 1 - depth, term.ty(), depth)
    }
}

/// Turns free variables into loose indices.
struct Close {
    indices: HashMap<Var, u32>,
    bits: u64,
}

impl Change for Close {
    fn affects(&self, term: Term, _: u32) -> bool {
        term.free_bits() & self.bits != 0
    }

    fn leaf(&mut self, term: Term, depth: u32) -> Result<Term> {
        let index = term.as_var().and_then(|var| self.indices.get(&var));
        index.map_or(Ok(term), |index| Term::bound(index.saturating_add(depth), term.ty()))
    }
}

/// The body of `args.len()` binders, with `args` for their variables, outermost first.
pub(crate) fn open(body: Term, args: &[Term]) -> Result<Term> {
    let count = u32::try_from(args.len()).or(Err(Error::TooDeep))?;
    let replace = |index: u32, ty: Type, depth: u32| {
        if index >= count {
            return Term::bound(index - count + depth, ty);
        }
        let arg = args[(count - 1 - index) as usize];
        if depth == 0 || arg.loose() == 0 {
            return Ok(arg);
        }
        run(Loose(|index, ty, inner| Term::bound(index + inner + depth, ty)), arg)
    };
    run(Loose(replace), body)
}

/// Moves a term out of the nearest binder, unless it uses that binder's variable.
pub(crate) fn strengthen(term: Term) -> Result<Option<Term>> {
    // Look before rebuilding: each λ that is rebuilt comes back here, which would double the work
    // at every level.
    if uses_nearest_binder(term)? {
        return Ok(None);
    }
    run(Loose(|index, ty, depth| Term::bound(index - 1 + depth, ty)), term).map(Some)
}

fn uses_nearest_binder(term: Term) -> Result<bool> {
    let (mut pending, mut seen) = (vec![(term, 0)], HashSet::new());
    while let Some((term, depth)) = pending.pop() {
        spend(1)?;
        if term.loose() == depth + 1 {
            return Ok(true);
        }
        if term.loose() > depth && (term.size() <= SMALL || seen.insert((term.id(), depth))) {
            match term.view() {
                View::App(function, arg) => pending.extend([(function, depth), (arg, depth)]),
                View::Lam(_, _, body) => pending.push((body, depth + 1)),
                _ => {}
            }
        }
    }
    Ok(false)
}

/// Binds `vars` in `body` in one walk, and passes each λ through `wrap`, innermost first.
pub(crate) fn introduce(
    vars: &[Var],
    body: Term,
    wrap: impl Fn(Term) -> Result<Term>,
) -> Result<Term> {
    let count = u32::try_from(vars.len()).or(Err(Error::TooDeep))?;
    // Of two equal variables the later, which is the nearer binder, stays in the map.
    let indices = vars.iter().copied().zip((0..count).rev()).collect();
    let bits = vars.iter().fold(0, |bits, var| bits | var.bit());
    let body = run(Close { indices, bits }, body.closed()?)?;
    vars.iter().rev().try_fold(body, |body, var| wrap(Term::bind(var.name, var.ty, body)?))
}

/// Applies `function_of(term)` to the first argument, `function_of` that to the second, and so
/// on. Nested λs are opened in one walk.
pub(crate) fn eliminate(
    mut term: Term,
    mut args: &[Term],
    function_of: impl Fn(Term) -> Result<Term>,
) -> Result<Term> {
    while let [first, rest @ ..] = args {
        let (mut body, mut passed) = (term, 0);
        while let Some(&arg) = args.get(passed)
            && let Ok(View::Lam(_, expected, inner)) = function_of(body).map(Term::view)
        {
            if arg.ty() != expected {
                return Err(Error::IllTyped { term: arg, expected });
            }
            (body, passed) = (inner, passed + 1);
        }
        (term, args) = match passed {
            0 => (function_of(term)?.app(*first)?, rest),
            _ => (open(body, &args[..passed])?, &args[passed..]),
        };
    }
    Ok(term)
}
