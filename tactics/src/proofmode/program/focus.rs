//! Finding where a program takes its next step, and what is left once it has.

use irisrs_kernel::{Name, Origin, Term, Var, View};

use super::effects::{EFFECTS, concluded};
use crate::base::{
    Applied, Failure, Goal, Known, Pf, Prover, Result, Transparency, conclusion_of, head_const,
};
use crate::proofmode::connectives::{connectives, make};
use crate::proofmode::in_proof_mode;
use crate::script::Entry;

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "wp_bind",
        "`wp_bind (Load _)`: goes into the evaluation context around this expression",
        |parser| {
            let expr = parser.expr(10)?;
            in_proof_mode(move |p, goal| {
                let goal = p.at_program(goal)?;
                let wp = p.program(&goal)?;
                let wanted = p.term(&goal.context, &expr, Some(wp.expr.ty()))?;
                for focus in p.foci(&goal, wp)? {
                    if p.unify_with(Transparency::None, wanted, focus.inner)? {
                        return Ok(vec![p.bind_at(&goal, wp, focus)?]);
                    }
                }
                Err(p.failure("{} is not in an evaluation context of {}", &[wanted, wp.expr]))
            })
        },
    ),
    Entry("wp_value", "proves the postcondition of a program that is a value", |_| {
        in_proof_mode(|p, goal| {
            let goal = p.at_program(goal)?;
            let expr = p.program(&goal)?.expr;
            let next = p.finish_value(&goal)?;
            Ok(vec![next.ok_or_else(|| p.failure("{} is no value", &[expr]))?])
        })
    }),
];

pub(super) const EVALUATES_IN: &str = "program_logic.tactics.evaluates_in";

/// The parts of a conclusion `wp language mode mask expr post`.
#[derive(Clone, Copy)]
pub(in crate::proofmode) struct Program {
    pub(in crate::proofmode) language: Term,
    pub(in crate::proofmode) mode: Term,
    pub(in crate::proofmode) mask: Term,
    pub(in crate::proofmode) expr: Term,
    pub(in crate::proofmode) post: Term,
}

impl Program {
    pub(in crate::proofmode) fn of(conclusion: Term) -> Option<Program> {
        let [language, mode, mask, expr, post] = conclusion.args_of(connectives().wp)?;
        Some(Program { language, mode, mask, expr, post })
    }

    pub(in crate::proofmode) fn parts(self) -> [Term; 5] {
        [self.language, self.mode, self.mask, self.expr, self.post]
    }

    pub(in crate::proofmode) fn term(self) -> Result<Term> {
        Ok(connectives().wp.apply(&self.parts())?)
    }
}

/// Finds the language and the expression that the conclusion of a rule is about.
pub(super) type Subject = fn(Term) -> Option<(Term, Term)>;

/// An expression inside an evaluation context.
#[derive(Clone, Copy)]
pub(in crate::proofmode) struct Focus {
    pub(in crate::proofmode) inner: Term,
    /// The context `K`, and the proof of `evaluates_in language K`, unless it is empty.
    pub(in crate::proofmode) context: Option<(Term, Pf)>,
}

impl Prover<'_> {
    /// A lemma of the library's module about these tactics.
    pub(super) fn wp_lemma(&mut self, name: &str, terms: &[Term], premises: &[Pf]) -> Result<Pf> {
        self.lemma(&["program_logic.tactics.", name].concat(), terms, premises)
    }

    pub(in crate::proofmode) fn program(&self, goal: &Goal) -> Result<Program> {
        let conclusion = self.sequent(goal)?.conclusion;
        Program::of(conclusion).ok_or_else(|| {
            let failure = self.failure("the conclusion {} is no `WP` or `SWP`", &[conclusion]);
            let owed = head_const(conclusion) == Some(connectives().step_shift);
            if owed {
                failure.hint(
                    "first pay for the last step, by a `src_…` tactic or `iMod`, and `iModIntro`",
                )
            } else {
                failure
            }
        })
    }

    /// The goal without what may stand before its program: a run, or a view shift that keeps the mask.
    pub(super) fn at_program(&mut self, goal: Goal) -> Result<Goal> {
        let goal = self.leave_run(goal)?;
        if self.shifted_program(&goal)?.is_some() { self.mod_intro(&goal) } else { Ok(goal) }
    }

    /// The program of a conclusion `|={E}=> WP …`.
    pub(super) fn shifted_program(&self, goal: &Goal) -> Result<Option<Program>> {
        let shift = self.sequent(goal)?.conclusion.args_of(connectives().view_shift);
        Ok(shift.and_then(|[from, to, rest]| Program::of(rest).filter(|_| from == to)))
    }

    /// `λ var, body parts`. The parts, which may be long programs, are not searched for `var`.
    pub(super) fn lambda_around<const N: usize>(
        &mut self,
        var: Var,
        parts: [Term; N],
        body: impl FnOnce(&Self, [Term; N]) -> Result<Term>,
    ) -> Result<Term> {
        let places = parts.map(|part| self.fresh_var(Name::new("part"), part.ty()));
        let body = body(self, places.map(Term::var))?;
        Ok(Term::lambda(&[&places[..], &[var]].concat(), body)?.apply(&parts)?)
    }

    /// The first rule of `database` that is about `expr` in `language`, and its premises.
    /// Nothing is unfolded to make a rule fit.
    pub(super) fn rule_for(
        &mut self,
        goal: &Goal,
        database: &str,
        (language, expr): (Term, Term),
        subject: Subject,
    ) -> Result<Option<Applied>> {
        self.find_rule(goal, database, (language, expr), subject, |_, rule| Ok(Some(rule)))
    }

    /// As [`Prover::rule_for`], among the rules whose premises are easy.
    pub(super) fn fact_for(
        &mut self,
        goal: &Goal,
        database: &str,
        about: (Term, Term),
        subject: Subject,
    ) -> Result<Option<Known>> {
        self.find_rule(goal, database, about, subject, |p, Applied { known, premises }| {
            let proved = premises
                .iter()
                .try_fold(true, |all, premise| Result::Ok(all && p.side_condition(premise)?))?;
            Ok(proved.then_some(Known { prop: p.resolve(known.prop)?, ..known }))
        })
    }

    /// What `accept` makes of the first rule about `expr` that it takes.
    pub(super) fn find_rule<T>(
        &mut self,
        goal: &Goal,
        database: &str,
        (language, expr): (Term, Term),
        subject: Subject,
        accept: impl Fn(&mut Self, Applied) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        for fact in self.env.hints.lemmas(database) {
            let may_fit = |(_, pattern): (Term, Term)| {
                head_const(pattern).is_none_or(|key| Some(key) == head_const(expr))
                    && !clash(pattern, expr)
            };
            if !subject(conclusion_of(fact.theorem.conclusion())).is_some_and(may_fit) {
                continue;
            }
            let fit = |p: &mut Self| {
                let known = p.use_fact(fact)?;
                let rule = p.open_all(&goal.context, known.into())?;
                let Some(patterns) = subject(rule.known.prop) else { return Ok(None) };
                let fits = p.unify_with(Transparency::None, patterns.0, language)?
                    && p.unify_with(Transparency::None, patterns.1, expr)?;
                if fits { accept(p, rule) } else { Ok(None) }
            };
            if let Some(known) = self.search(fit)? {
                return Ok(Some(known));
            }
        }
        Ok(None)
    }

    /// The value that `expr` is, and the proof of that.
    pub(super) fn as_value(
        &mut self,
        goal: &Goal,
        language: Term,
        expr: Term,
    ) -> Result<Option<(Term, Pf)>> {
        let rule = self.fact_for(goal, "wp_value", (language, expr), first_two_of_left_side)?;
        Ok(rule.and_then(|known| match known.prop.as_eq()?.1.view() {
            View::App(_, value) => Some((value, known.proof)),
            _ => None,
        }))
    }

    /// The program in each of its evaluation contexts, from the empty one to that of its redex.
    pub(in crate::proofmode) fn foci(&mut self, goal: &Goal, wp: Program) -> Result<Vec<Focus>> {
        self.foci_in(goal, wp.language, wp.expr)
    }

    /// The outermost frame of `whole`, what stands in it, and the proof that it is evaluated there.
    /// A frame is that of a rule, or a context that a hypothesis speaks of.
    fn outer_frame(
        &mut self,
        goal: &Goal,
        language: Term,
        whole: Term,
    ) -> Result<Option<(Term, Term, Pf)>> {
        if let Some(rule) = self.fact_for(goal, "wp_frame", (language, whole), first_two)? {
            let [_, _, frame, inner] = rule.prop.spine().1[..] else { return Ok(None) };
            let proof =
                self.wp_lemma("frame_evaluates", &[language, whole, frame, inner], &[rule.proof])?;
            return Ok(Some((frame, inner, proof)));
        }
        let (View::App(frame, inner), None) = (whole.view(), whole.as_constructor()) else {
            return Ok(None);
        };
        let evaluates = self.constant(EVALUATES_IN)?;
        for hyp in self.hyps(goal)? {
            if let Some([stated, context]) = hyp.known.prop.args_of(evaluates)
                && context == frame
                && self.unify(stated, language)?
            {
                return Ok(Some((frame, inner, hyp.known.proof)));
            }
        }
        Ok(None)
    }

    /// The context of `focus`, also if it is empty, and the proof of `evaluates_in language K`.
    pub(super) fn context_of(
        &mut self,
        goal: &Goal,
        language: Term,
        focus: Focus,
    ) -> Result<(Term, Pf)> {
        if let Some(context) = focus.context {
            return Ok(context);
        }
        let lawful = self.constant("is_language")?.apply(&[language])?;
        let lawful = self.subgoal(&goal.context, lawful);
        if !self.side_condition(&lawful)? {
            return Err(self.unsolved(&lawful).hint("register its proof with `Hint Resolve`"));
        }
        let hole = self.fresh_var(Name::new("e"), focus.inner.ty());
        let proof = self.wp_lemma("evaluates_here", &[language], &[lawful.hole])?;
        Ok((Term::lambda(&[hole], Term::var(hole))?, proof))
    }

    /// The part of `expr` that is evaluated next.
    pub(in crate::proofmode) fn redex(
        &mut self,
        goal: &Goal,
        language: Term,
        expr: Term,
    ) -> Result<Focus> {
        Ok(self
            .foci_in(goal, language, expr)?
            .pop()
            .unwrap_or(Focus { inner: expr, context: None }))
    }

    /// As [`Prover::foci`], for any expression.
    pub(super) fn foci_in(
        &mut self,
        goal: &Goal,
        language: Term,
        expr: Term,
    ) -> Result<Vec<Focus>> {
        let mut foci = vec![Focus { inner: expr, context: None }];
        while let Some(&Focus { inner: whole, context: outer }) = foci.last() {
            irisrs_kernel::budget::spend(10)?;
            let Some((frame, inner, proof)) = self.outer_frame(goal, language, whole)? else {
                break;
            };
            if self.as_value(goal, language, inner)?.is_some() {
                break;
            }
            let context = match outer {
                None => (frame, proof),
                Some((outer, outer_proof)) => {
                    let hole = self.fresh_var(Name::new("e"), inner.ty());
                    let both = self.lambda_around(hole, [outer, frame], |_, [outer, frame]| {
                        Ok(outer.app(frame.app(Term::var(hole))?)?)
                    })?;
                    (
                        both,
                        self.wp_lemma(
                            "evaluates_compose",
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
    pub(in crate::proofmode) fn bind_at(
        &mut self,
        goal: &Goal,
        wp: Program,
        focus: Focus,
    ) -> Result<Goal> {
        let Some((context, evaluates)) = focus.context else { return Ok(goal.clone()) };
        let (_, ty) = crate::base::binder_of(wp.post)?;
        let value = self.fresh_var(Name::new("v"), ty);
        let embedded = self.constant("lang_of_val")?.apply(&[wp.language, Term::var(value)])?;
        let embedded = self.simplified(embedded)?.unwrap_or(embedded);
        let post = self.lambda_around(value, [context, wp.post], |_, [context, post]| {
            Program { expr: context.app(embedded)?, post, ..wp }.term()
        })?;
        let inner = Program { expr: focus.inner, post, ..wp };
        let entails = self.wp_lemma(
            "tac_wp_bind",
            &[wp.language, wp.mode, wp.mask, focus.inner, wp.post, context],
            &[evaluates],
        )?;
        self.strengthen(goal, inner.term()?, entails)
    }

    /// The postcondition, if the program is a value. It is under a view shift, unless it would
    /// absorb one anyway.
    fn finish_value(&mut self, goal: &Goal) -> Result<Option<Goal>> {
        let Some(wp) = Program::of(self.sequent(goal)?.conclusion) else { return Ok(None) };
        let Some((value, is_value)) = self.as_value(goal, wp.language, wp.expr)? else {
            return Ok(None);
        };
        let (result, c) = (wp.post.app(value)?, connectives());
        let absorbs = absorbs_view_shift(result);
        let entails = self.wp_lemma(
            if absorbs { "tac_wp_value" } else { "tac_wp_value_pvs" },
            &[&wp.parts()[..], &[value]].concat(),
            &[is_value],
        )?;
        self.strengthen(
            goal,
            if absorbs { result } else { make(c.view_shift, &[wp.mask, wp.mask, result])? },
            entails,
        )
        .map(Some)
    }

    /// Goes on to the postcondition as long as the program is a value.
    pub(in crate::proofmode) fn finish_values(&mut self, mut goal: Goal) -> Result<Goal> {
        while let Some(next) = self.finish_value(&goal)? {
            goal = next;
        }
        Ok(goal)
    }

    /// Deals with the conclusion `wp_shift mode E E P` that a step leaves.
    pub(super) fn after_step(&mut self, goal: Goal) -> Result<Goal> {
        let conclusion = self.sequent(&goal)?.conclusion;
        let Some([mode, from, to, rest]) = conclusion.args_of(self.constant("wp_shift")?) else {
            return self.finish_values(goal);
        };
        match head_const(mode).map(|mode| mode.name().as_str()) {
            Some("Safe") if from == to => {
                let keeps = keeps_view_shift(rest);
                let entails = self.wp_lemma(
                    if keeps { "safe_shift" } else { "safe_shift_intro" },
                    &[from, rest],
                    &[],
                )?;
                let goal = self.strengthen(
                    &goal,
                    if keeps { make(connectives().view_shift, &[from, to, rest])? } else { rest },
                    entails,
                )?;
                self.finish_values(goal)
            }
            Some("Refine") => {
                let entails = self.wp_lemma("refine_shift", &[from, to, rest], &[])?;
                self.strengthen(&goal, make(connectives().step_shift, &[from, to, rest])?, entails)
            }
            _ => Ok(goal),
        }
    }

    /// The failure of a tactic that finds no step of its kind.
    pub(in crate::proofmode) fn no_such_step(
        &mut self,
        goal: &Goal,
        kind: &str,
    ) -> Result<Failure> {
        let wp = self.program(goal)?;
        let redex = self.foci(goal, wp)?.last().map_or(wp.expr, |focus| focus.inner);
        let failure = self.failure(format!("the next redex is {{}}, which is no {kind}"), &[redex]);
        let about = (wp.language, redex);
        if self.as_value(goal, wp.language, redex)?.is_some() {
            return Ok(failure.hint("the program has ended: go on with `wp_value`"));
        }
        for tactic in ["wp_pure", "wp_lam"] {
            if self.fact_for(goal, tactic, about, first_two)?.is_some() {
                return Ok(failure.hint(format!("`{tactic}` takes this step")));
            }
        }
        for tactic in EFFECTS.into_iter().chain(["wp_cas_suc"]) {
            if self.rule_for(goal, tactic, about, concluded)?.is_some() {
                return Ok(
                    failure.hint(format!("`{}` takes this step", tactic.trim_end_matches("_suc")))
                );
            }
        }
        Ok(failure.hint("no rule fits it as it stands: find out what its operands are, unfold it, or use `wp_apply`"))
    }
}

/// Whether a view shift before `prop` is worth having.
pub(super) fn keeps_view_shift(prop: Term) -> bool {
    // After a fork, it is the last part that goes on with a program.
    let last = prop.args_of(connectives().sep).map_or(prop, |[_, last]| last);
    !absorbs_view_shift(prop) && Program::of(last).is_none()
}

fn absorbs_view_shift(prop: Term) -> bool {
    [Some(connectives().wp), Some(connectives().view_shift)].contains(&head_const(prop))
}

/// The first two arguments of a proposition.
pub(super) fn first_two(prop: Term) -> Option<(Term, Term)> {
    let (mut rest, mut first, mut second) = (prop, None, None);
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
