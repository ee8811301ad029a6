//! Finding where a program takes its next step, and what is left once it has.

use irisrs_kernel::{Name, Origin, Term, Var, View};
use irisrs_proofmode as proofmode;
use irisrs_proofmode::in_proof_mode;
use irisrs_prover::{
    Applied, Entry, Failure, Goal, Known, Pf, Prover, Result, Transparency, binder_of,
    conclusion_of, connectives, head_const, make,
};
use irisrs_pure as pure;
use irisrs_syntax::level;

use crate::effects::{EFFECTS, concluded};
use crate::{library, payment};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "wp_bind",
        "`wp_bind (Load _)`: goes into the evaluation context around this expression",
        |parser| {
            let expr = parser.expr(level::APPLICATION)?;
            in_proof_mode(move |p, goal| {
                let goal = at_program(p, goal)?;
                let wp = program(p, &goal)?;
                let wanted = p.term(&goal.context, &expr, Some(wp.expr.ty()))?;
                for focus in foci(p, &goal, wp)? {
                    if p.unify_with(Transparency::None, wanted, focus.inner)? {
                        return Ok(vec![bind_at(p, &goal, wp, focus)?]);
                    }
                }
                Err(p.failure("{} is not in an evaluation context of {}", &[wanted, wp.expr]))
            })
        },
    ),
    Entry("wp_value", "proves the postcondition of a program that is a value", |_| {
        in_proof_mode(|p, goal| {
            let goal = at_program(p, goal)?;
            let expr = program(p, &goal)?.expr;
            let next = finish_value(p, &goal)?;
            Ok(vec![next.ok_or_else(|| p.failure("{} is no value", &[expr]))?])
        })
    }),
];

/// The parts of a conclusion `wp language mode mask expr post`.
#[derive(Clone, Copy)]
pub struct Program {
    /// The language of the program.
    pub language: Term,
    /// Whether it is `WP` or `SWP`.
    pub mode: Term,
    /// The invariants that may be opened.
    pub mask: Term,
    /// The program.
    pub expr: Term,
    /// The postcondition.
    pub post: Term,
}

impl Program {
    /// The parts of `conclusion`, if it is a `WP` or an `SWP`.
    pub fn of(conclusion: Term) -> Option<Program> {
        let [language, mode, mask, expr, post] = conclusion.args_of(connectives().wp)?;
        Some(Program { language, mode, mask, expr, post })
    }

    /// The parts, in the order in which lemmas take them.
    pub fn parts(self) -> [Term; 5] {
        [self.language, self.mode, self.mask, self.expr, self.post]
    }

    /// The assertion that it is.
    pub fn term(self) -> Result<Term> {
        Ok(connectives().wp.apply(&self.parts())?)
    }
}

/// Finds the language and the expression that the conclusion of a rule is about.
pub(crate) type Subject = fn(Term) -> Option<(Term, Term)>;

/// An expression inside an evaluation context.
#[derive(Clone, Copy)]
pub struct Focus {
    /// The part of the program that is in focus.
    pub inner: Term,
    /// The context `K`, and the proof of `evaluates_in language K`, unless it is empty.
    pub context: Option<(Term, Pf)>,
}

/// The `WP` or `SWP` that a goal concludes.
pub fn program(p: &Prover, goal: &Goal) -> Result<Program> {
    let conclusion = p.sequent(goal)?.conclusion;
    Program::of(conclusion).ok_or_else(|| {
        let failure = p.failure("the conclusion {} is no `WP` or `SWP`", &[conclusion]);
        let owed = head_const(conclusion) == Some(connectives().step_shift);
        if owed {
            failure
                .hint("first pay for the last step, by a `src_…` tactic or `iMod`, and `iModIntro`")
        } else {
            failure
        }
    })
}

/// The goal without what may stand before its program: a run, or a view shift that keeps the mask.
pub(crate) fn at_program(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let goal = payment::leave_run(p, goal)?;
    if shifted_program(p, &goal)?.is_some() { proofmode::mod_intro(p, &goal) } else { Ok(goal) }
}

/// The program of a conclusion `|={E}=> WP …`.
pub(crate) fn shifted_program(p: &Prover, goal: &Goal) -> Result<Option<Program>> {
    let shift = p.sequent(goal)?.conclusion.args_of(connectives().view_shift);
    Ok(shift.and_then(|[from, to, rest]| Program::of(rest).filter(|_| from == to)))
}

/// `λ var, body parts`. The parts, which may be long programs, are not searched for `var`.
pub(crate) fn lambda_around<const N: usize>(
    p: &mut Prover,
    var: Var,
    parts: [Term; N],
    body: impl FnOnce(&Prover, [Term; N]) -> Result<Term>,
) -> Result<Term> {
    let places = parts.map(|part| p.fresh_var(Name::new("part"), part.ty()));
    let body = body(p, places.map(Term::var))?;
    Ok(Term::lambda(&[&places[..], &[var]].concat(), body)?.apply(&parts)?)
}

/// The first rule of `database` that is about `expr` in `language`, and its premises.
/// Nothing is unfolded to make a rule fit.
pub(crate) fn rule_for(
    p: &mut Prover,
    goal: &Goal,
    database: &str,
    (language, expr): (Term, Term),
    subject: Subject,
) -> Result<Option<Applied>> {
    find_rule(p, goal, database, (language, expr), subject, |_, rule| Ok(Some(rule)))
}

/// As [`rule_for`], among the rules whose premises are easy.
pub(crate) fn fact_for(
    p: &mut Prover,
    goal: &Goal,
    database: &str,
    about: (Term, Term),
    subject: Subject,
) -> Result<Option<Known>> {
    find_rule(p, goal, database, about, subject, |p, Applied { known, premises }| {
        let proved = premises
            .iter()
            .try_fold(true, |all, premise| Result::Ok(all && pure::side_condition(p, premise)?))?;
        Ok(proved.then_some(Known { prop: p.resolve(known.prop)?, ..known }))
    })
}

/// What `accept` makes of the first rule about `expr` that it takes.
pub(crate) fn find_rule<T>(
    p: &mut Prover,
    goal: &Goal,
    database: &str,
    (language, expr): (Term, Term),
    subject: Subject,
    accept: impl Fn(&mut Prover, Applied) -> Result<Option<T>>,
) -> Result<Option<T>> {
    for fact in p.env.hints.lemmas(database) {
        let may_fit = |(_, pattern): (Term, Term)| {
            head_const(pattern).is_none_or(|key| Some(key) == head_const(expr))
                && !clash(pattern, expr)
        };
        if !subject(conclusion_of(fact.theorem.conclusion())).is_some_and(may_fit) {
            continue;
        }
        let fit = |p: &mut Prover| {
            let known = p.use_fact(fact)?;
            let rule = p.open_all(&goal.context, known.into())?;
            let Some(patterns) = subject(rule.known.prop) else { return Ok(None) };
            let fits = p.unify_with(Transparency::None, patterns.0, language)?
                && p.unify_with(Transparency::None, patterns.1, expr)?;
            if fits { accept(p, rule) } else { Ok(None) }
        };
        if let Some(known) = p.search(fit)? {
            return Ok(Some(known));
        }
    }
    Ok(None)
}

/// The value that `expr` is, and the proof of that.
pub(crate) fn as_value(
    p: &mut Prover,
    goal: &Goal,
    language: Term,
    expr: Term,
) -> Result<Option<(Term, Pf)>> {
    let rule = fact_for(p, goal, "wp_value", (language, expr), first_two_of_left_side)?;
    Ok(rule.and_then(|known| match known.prop.as_eq()?.1.view() {
        View::App(_, value) => Some((value, known.proof)),
        _ => None,
    }))
}

/// The program in each of its evaluation contexts, from the empty one to that of its redex.
pub fn foci(p: &mut Prover, goal: &Goal, wp: Program) -> Result<Vec<Focus>> {
    foci_in(p, goal, wp.language, wp.expr)
}

/// The outermost frame of `whole`, what stands in it, and the proof that it is evaluated there.
/// A frame is that of a rule, or a context that a hypothesis speaks of.
fn outer_frame(
    p: &mut Prover,
    goal: &Goal,
    language: Term,
    whole: Term,
) -> Result<Option<(Term, Term, Pf)>> {
    if let Some(rule) = fact_for(p, goal, "wp_frame", (language, whole), first_two)? {
        let [_, _, frame, inner] = rule.prop.spine().1[..] else { return Ok(None) };
        let proof =
            p.lemma(library::frame_evaluates, &[language, whole, frame, inner], &[rule.proof])?;
        return Ok(Some((frame, inner, proof)));
    }
    let (View::App(frame, inner), None) = (whole.view(), whole.as_constructor()) else {
        return Ok(None);
    };
    let evaluates = p.constant(library::evaluates_in)?;
    for hyp in p.hyps(goal)? {
        if let Some([stated, context]) = hyp.known.prop.args_of(evaluates)
            && context == frame
            && p.unify(stated, language)?
        {
            return Ok(Some((frame, inner, hyp.known.proof)));
        }
    }
    Ok(None)
}

/// The context of `focus`, also if it is empty, and the proof of `evaluates_in language K`.
pub(crate) fn context_of(
    p: &mut Prover,
    goal: &Goal,
    language: Term,
    focus: Focus,
) -> Result<(Term, Pf)> {
    if let Some(context) = focus.context {
        return Ok(context);
    }
    let lawful = p.constant(library::is_language)?.apply(&[language])?;
    let lawful = p.subgoal(&goal.context, lawful);
    if !pure::side_condition(p, &lawful)? {
        return Err(p.unsolved(&lawful).hint("register its proof with `Hint Resolve`"));
    }
    let hole = p.fresh_var(Name::new("e"), focus.inner.ty());
    let proof = p.lemma(library::evaluates_here, &[language], &[lawful.hole])?;
    Ok((Term::lambda(&[hole], Term::var(hole))?, proof))
}

/// The part of `expr` that is evaluated next.
pub fn redex(p: &mut Prover, goal: &Goal, language: Term, expr: Term) -> Result<Focus> {
    Ok(foci_in(p, goal, language, expr)?.pop().unwrap_or(Focus { inner: expr, context: None }))
}

/// As [`foci`], for any expression.
pub(crate) fn foci_in(
    p: &mut Prover,
    goal: &Goal,
    language: Term,
    expr: Term,
) -> Result<Vec<Focus>> {
    let mut foci = vec![Focus { inner: expr, context: None }];
    while let Some(&Focus { inner: whole, context: outer }) = foci.last() {
        irisrs_kernel::budget::spend(10)?;
        let Some((frame, inner, proof)) = outer_frame(p, goal, language, whole)? else {
            break;
        };
        if as_value(p, goal, language, inner)?.is_some() {
            break;
        }
        let context = match outer {
            None => (frame, proof),
            Some((outer, outer_proof)) => {
                let hole = p.fresh_var(Name::new("e"), inner.ty());
                let both = lambda_around(p, hole, [outer, frame], |_, [outer, frame]| {
                    Ok(outer.app(frame.app(Term::var(hole))?)?)
                })?;
                (
                    both,
                    p.lemma(
                        library::evaluates_compose,
                        &[language, outer, frame],
                        &[outer_proof, proof],
                    )?,
                )
            }
        };
        foci.push(Focus { inner, context: Some(context) });
    }
    Ok(foci)
}

/// Makes the focused expression the program, and its context a part of the postcondition.
pub fn bind_at(p: &mut Prover, goal: &Goal, wp: Program, focus: Focus) -> Result<Goal> {
    let Some((context, evaluates)) = focus.context else { return Ok(goal.clone()) };
    let (_, ty) = binder_of(wp.post)?;
    let value = p.fresh_var(Name::new("v"), ty);
    let embedded = p.constant(library::lang_of_val)?.apply(&[wp.language, Term::var(value)])?;
    let embedded = p.simplified(embedded)?.unwrap_or(embedded);
    let post = lambda_around(p, value, [context, wp.post], |_, [context, post]| {
        Program { expr: context.app(embedded)?, post, ..wp }.term()
    })?;
    let inner = Program { expr: focus.inner, post, ..wp };
    let entails = p.lemma(
        library::tac_wp_bind,
        &[wp.language, wp.mode, wp.mask, focus.inner, wp.post, context],
        &[evaluates],
    )?;
    proofmode::strengthen(p, goal, inner.term()?, entails)
}

/// The postcondition, if the program is a value. It is under a view shift, unless it would
/// absorb one anyway.
fn finish_value(p: &mut Prover, goal: &Goal) -> Result<Option<Goal>> {
    let Some(wp) = Program::of(p.sequent(goal)?.conclusion) else { return Ok(None) };
    let Some((value, is_value)) = as_value(p, goal, wp.language, wp.expr)? else {
        return Ok(None);
    };
    let result = wp.post.app(value)?;
    let c = connectives();
    let absorbs = absorbs_view_shift(result);
    let entails = p.lemma(
        if absorbs { library::tac_wp_value } else { library::tac_wp_value_pvs },
        &[&wp.parts()[..], &[value]].concat(),
        &[is_value],
    )?;
    proofmode::strengthen(
        p,
        goal,
        if absorbs { result } else { make(c.view_shift, &[wp.mask, wp.mask, result])? },
        entails,
    )
    .map(Some)
}

/// Goes on to the postcondition as long as the program is a value.
pub fn finish_values(p: &mut Prover, mut goal: Goal) -> Result<Goal> {
    while let Some(next) = finish_value(p, &goal)? {
        goal = next;
    }
    Ok(goal)
}

/// Deals with the conclusion `wp_shift mode E E P` that a step leaves.
pub(crate) fn after_step(p: &mut Prover, goal: Goal) -> Result<Goal> {
    let conclusion = p.sequent(&goal)?.conclusion;
    let Some([mode, from, to, rest]) = conclusion.args_of(p.constant(library::wp_shift)?) else {
        return finish_values(p, goal);
    };
    match head_const(mode) {
        Some(mode) if library::Safe.is(mode) && from == to => {
            let keeps = keeps_view_shift(rest);
            let entails = p.lemma(
                if keeps { library::safe_shift } else { library::safe_shift_intro },
                &[from, rest],
                &[],
            )?;
            let goal = proofmode::strengthen(
                p,
                &goal,
                if keeps { make(connectives().view_shift, &[from, to, rest])? } else { rest },
                entails,
            )?;
            finish_values(p, goal)
        }
        Some(mode) if library::Refine.is(mode) => {
            let entails = p.lemma(library::refine_shift, &[from, to, rest], &[])?;
            proofmode::strengthen(
                p,
                &goal,
                make(connectives().step_shift, &[from, to, rest])?,
                entails,
            )
        }
        _ => Ok(goal),
    }
}

/// The failure of a tactic that finds no step of its kind.
pub fn no_such_step(p: &mut Prover, goal: &Goal, kind: &str) -> Result<Failure> {
    let wp = program(p, goal)?;
    let redex = foci(p, goal, wp)?.last().map_or(wp.expr, |focus| focus.inner);
    let failure = p.failure(format!("the next redex is {{}}, which is no {kind}"), &[redex]);
    let about = (wp.language, redex);
    if as_value(p, goal, wp.language, redex)?.is_some() {
        return Ok(failure.hint("the program has ended: go on with `wp_value`"));
    }
    for tactic in ["wp_pure", "wp_lam"] {
        if fact_for(p, goal, tactic, about, first_two)?.is_some() {
            return Ok(failure.hint(format!("`{tactic}` takes this step")));
        }
    }
    for tactic in EFFECTS.into_iter().chain(["wp_cas_suc"]) {
        if rule_for(p, goal, tactic, about, concluded)?.is_some() {
            return Ok(
                failure.hint(format!("`{}` takes this step", tactic.trim_end_matches("_suc")))
            );
        }
    }
    Ok(failure.hint("no rule fits it as it stands: find out what its operands are, unfold it, or use `wp_apply`"))
}

/// Whether a view shift before `prop` is worth having.
pub(crate) fn keeps_view_shift(prop: Term) -> bool {
    // After a fork, it is the last part that goes on with a program.
    let last = prop.args_of(connectives().sep).map_or(prop, |[_, last]| last);
    !absorbs_view_shift(prop) && Program::of(last).is_none()
}

fn absorbs_view_shift(prop: Term) -> bool {
    [Some(connectives().wp), Some(connectives().view_shift)].contains(&head_const(prop))
}

/// The first two arguments of a proposition.
pub(crate) fn first_two(prop: Term) -> Option<(Term, Term)> {
    let mut rest = prop;
    let mut first = None;
    let mut second = None;
    while let View::App(function, arg) = rest.view() {
        (rest, first, second) = (function, Some(arg), first);
    }
    first.zip(second)
}

/// Whether two terms have different constructors at one place, so that they cannot be unified.
fn clash(mut pattern: Term, mut term: Term) -> bool {
    let constructor =
        |term| head_const(term).filter(|c| matches!(c.origin(), Origin::Constructor(..)));
    let Some((wanted, found)) = constructor(pattern).zip(constructor(term)) else { return false };
    while let (View::App(f, x), View::App(g, y)) = (pattern.view(), term.view()) {
        if wanted != found || (x.size() < 100 && clash(x, y)) {
            return true;
        }
        (pattern, term) = (f, g);
    }
    wanted != found
}

fn first_two_of_left_side(prop: Term) -> Option<(Term, Term)> {
    first_two(prop.as_eq()?.0)
}
