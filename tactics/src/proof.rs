//! A proof in progress: its goals, how bullets and braces have focused them, and its end.

use std::collections::VecDeque;

use irisrs_automation::{Effort, Refutation};
use irisrs_kernel::{Name, Term, Theorem, TypeVar};
use irisrs_ltac::Messages;
use irisrs_prover::{Context, Escapes, Goal, Known, Pf, Prover, Step, Store, hypothesis_names};
use irisrs_syntax::{Error, ErrorKind, Locals, Parser, Result, Span, StatementBinder};

use crate::display;
use crate::layers::Env;

/// How deeply braces may nest.
const MAX_FRAMES: usize = 50_000;

/// A proof in progress.
#[derive(Clone)]
pub struct Proof {
    store: Store,
    root: Pf,
    /// The goals in focus.
    goals: VecDeque<Goal>,
    /// The goals out of focus, innermost last.
    frames: Vec<Frame>,
}

#[derive(Clone)]
struct Frame {
    /// The bullet that opened it, or `None` for a brace.
    bullet: Option<String>,
    waiting: VecDeque<Goal>,
}

fn refusal(span: Span, message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Tactic, span, message.into())
}

/// `place`, if it is a part of the sentence. A value that a tactic gives has places of its own.
fn inside(place: Span, sentence: Span, source: &str) -> Span {
    let is_inside = sentence.start <= place.start && place.end <= sentence.end;
    if is_inside && source.get(place.start..place.end).is_some() { place } else { sentence }
}

fn count(goals: usize) -> String {
    if goals == 1 { "1 goal".to_owned() } else { format!("{goals} goals") }
}

impl Proof {
    /// Starts to prove `goal` from the variables and hypotheses of `binders`.
    pub fn start(type_vars: &[TypeVar], binders: &[StatementBinder], goal: Term) -> Proof {
        let index = |binder: &StatementBinder| match binder {
            StatementBinder::Var { var, .. } => var.index,
            StatementBinder::Hypothesis { .. } => 0,
        };
        let mut store = Store::above(binders.iter().map(index).max().unwrap_or(0));
        let mut context = Context::default();
        type_vars.iter().for_each(|&var| context.add_type(var));
        for binder in binders {
            match *binder {
                StatementBinder::Var { var, .. } => context.add_var(var),
                StatementBinder::Hypothesis { name, prop } => {
                    let name = name.unwrap_or_else(|| context.fresh_name(Name::new("H")));
                    context.set_hyp(name, Known { prop, proof: store.push(Step::Assume(prop)) });
                }
            }
        }
        let root = store.push(Step::Hole(false));
        let goals = VecDeque::from([Goal { context, target: goal, hole: root }]);
        Proof { store, root, goals, frames: Vec::new() }
    }

    /// Runs the sentence at `span`: a tactic, a bullet or a brace. If it fails, nothing changes.
    pub fn step(&mut self, env: Env, source: &str, span: Span) -> Result<()> {
        let mut parser = Parser::new(env.scope, source, span);
        let text = parser.rest();
        if ['-', '+', '*'].iter().any(|&mark| !text.is_empty() && text.chars().all(|c| c == mark)) {
            return self.bullet(text, span);
        }
        if parser.eat("}") {
            return self.close_brace(span);
        }
        if self.goals.is_empty() {
            let only_tidies = ["auto", "eauto", "trivial"].contains(&text);
            if only_tidies && env.scope.edition().allows_auto_without_goal() {
                return Ok(());
            }
            let hint = self.what_next().unwrap_or_else(|| "end the proof with `Qed`".to_owned());
            return Err(refusal(span, "there is no goal left here").with_hint(hint));
        }
        let selected = irisrs_ltac::selector(&mut parser, self.goals.len())?;
        if parser.rest() == "{" {
            let [position] = selected[..] else {
                return Err(refusal(span, "a brace takes one goal"));
            };
            if self.frames.len() >= MAX_FRAMES {
                let message = format!("braces may nest {MAX_FRAMES} deep");
                return Err(Error::new(ErrorKind::Limit, span, message));
            }
            self.focus(None, position);
            return Ok(());
        }
        let placed = |error: Error| Error { span: inside(error.span, span, source), ..error };
        let tactic = irisrs_ltac::sentence(env.language(), parser)?;
        let goals = &self.goals;
        let run =
            |p: &mut Prover| selected.iter().map(|&at| tactic.run(p, goals[at].clone())).collect();
        let (first_new_meta, results) =
            env.with_prover(&mut self.store, |p| (p.next_meta(), p.atomically(run)));
        let escapes = std::mem::take(self.store.memo::<Escapes>());
        let results: Vec<Vec<Goal>> = results.map_err(|failure| {
            let context = &goals[selected.first().copied().unwrap_or(0)].context;
            placed(escapes.explain(failure, context, first_new_meta).into_error(env.scope, span))
        })?;
        for (position, new) in selected.into_iter().zip(results).rev() {
            self.goals.remove(position);
            new.into_iter().rev().for_each(|goal| self.goals.insert(position, goal));
        }
        Ok(())
    }

    /// What `idtac` has said since the last call, also in sentences that failed.
    pub fn take_messages(&mut self) -> Vec<String> {
        std::mem::take(&mut self.store.memo::<Messages>().0)
    }

    /// Whether the first goal has too many nodes to count, as a program of thousands of statements has.
    pub fn is_large(&self) -> bool {
        self.goals.front().is_some_and(|goal| goal.target.size() == u16::MAX)
    }

    fn focus(&mut self, bullet: Option<&str>, position: usize) {
        let mut waiting = std::mem::take(&mut self.goals);
        self.goals.extend(waiting.remove(position));
        self.frames.push(Frame { bullet: bullet.map(str::to_owned), waiting });
    }

    /// What the script must do now that the goals in focus are proved, unless it is to end.
    fn what_next(&self) -> Option<String> {
        let frame = self
            .frames
            .iter()
            .rfind(|frame| frame.bullet.is_none() || !frame.waiting.is_empty())?;
        Some(match &frame.bullet {
            Some(bullet) => format!("start the next goal with `{bullet}`"),
            None => "close the brace with `}`".to_owned(),
        })
    }

    /// Checks that all is proved in the frames from `first` on.
    fn finished_from(&self, first: usize, span: Span) -> Result<()> {
        if !self.goals.is_empty() {
            return Err(refusal(span, format!("{} must be proved first", count(self.goals.len()))));
        }
        let waiting: usize = self.frames[first..].iter().map(|frame| frame.waiting.len()).sum();
        match self.what_next().filter(|_| waiting > 0) {
            Some(hint) => {
                Err(refusal(span, format!("{} must be proved first", count(waiting)))
                    .with_hint(hint))
            }
            None => Ok(()),
        }
    }

    fn bullet(&mut self, bullet: &str, span: Span) -> Result<()> {
        let inside =
            self.frames.iter().rposition(|frame| frame.bullet.is_none()).map_or(0, |at| at + 1);
        let same = (inside..self.frames.len())
            .find(|&at| self.frames[at].bullet.as_deref() == Some(bullet));
        if let Some(position) = same {
            self.finished_from(position + 1, span)?;
        }
        if same.map_or(&self.goals, |position| &self.frames[position].waiting).is_empty() {
            let hint = self.what_next().unwrap_or_else(|| "end the proof with `Qed`".to_owned());
            return Err(refusal(span, format!("there is no goal left for the bullet `{bullet}`"))
                .with_hint(hint));
        }
        if let Some(frame) = same.and_then(|position| self.frames.drain(position..).next()) {
            self.goals = frame.waiting;
        }
        self.focus(Some(bullet), 0);
        Ok(())
    }

    fn close_brace(&mut self, span: Span) -> Result<()> {
        let position = self.frames.iter().rposition(|frame| frame.bullet.is_none());
        let position = position.ok_or_else(|| refusal(span, "no brace is open"))?;
        self.finished_from(position + 1, span)?;
        self.goals =
            self.frames.drain(position..).next().map(|frame| frame.waiting).unwrap_or_default();
        Ok(())
    }

    /// The goals in focus: the first with its context, and the conclusions of the others.
    pub fn show(&self, env: Env, width: usize) -> String {
        let Some(first) = self.show_first(env, width) else {
            return match self.what_next() {
                Some(hint) => format!("This subproof is complete: {hint}."),
                None => "No more goals.".to_owned(),
            };
        };
        let mut text = format!("{}\n\n{first}", count(self.goals.len()));
        for (position, goal) in self.goals.iter().enumerate().skip(1) {
            let target = display::target(env, &self.store, goal, width);
            text += &format!("\n\ngoal {} is:\n{target}", position + 1);
        }
        text
    }

    /// The first goal in focus, with its context.
    pub fn show_first(&self, env: Env, width: usize) -> Option<String> {
        self.goals.front().map(|goal| display::goal(env, &self.store, goal, width))
    }

    /// Searches for a countermodel to the first goal. Gives nothing if that is no entailment.
    pub fn refute(&self, env: Env, effort: Effort, span: Span) -> Result<Option<Refutation>> {
        let Some(goal) = self.goals.front() else { return Ok(None) };
        let refutation = env.with_prover(&mut self.store.clone(), |p| {
            irisrs_automation::countermodel(p, goal.clone(), effort)
        });
        refutation.map_err(|failure| failure.into_error(env.scope, span))
    }

    /// The names of the variables and hypotheses of the first goal.
    pub fn names(&self) -> Vec<String> {
        let Some(goal) = self.goals.front() else { return Vec::new() };
        let pure = goal.context.names().into_iter().map(|name| name.to_string());
        pure.chain(hypothesis_names(goal.target)).collect()
    }

    /// The variables of the first goal.
    pub fn locals(&self) -> impl Locals + use<> {
        self.goals.front().map(|goal| goal.context.clone()).unwrap_or_default()
    }

    /// What the first goal concludes.
    pub fn conclusion(&self) -> Option<Term> {
        self.store.resolve(self.goals.front()?.target).ok()
    }

    /// What the hypothesis `name` of the first goal says.
    pub fn hypothesis(&self, name: Name) -> Option<Term> {
        self.store.resolve(self.goals.front()?.context.hyp(name)?.known.prop).ok()
    }

    /// Whether any step so far turns the assumption `prop` into a premise.
    pub fn introduces(&self, prop: Term) -> bool {
        self.store.introduces(prop)
    }

    /// Has the kernel check the proof. The theorem has the hypotheses that the proof used, and the
    /// variables that it started with are free.
    pub fn finish(&mut self, env: Env, span: Span) -> Result<Theorem> {
        let left =
            self.goals.len() + self.frames.iter().map(|frame| frame.waiting.len()).sum::<usize>();
        if left > 0 || self.what_next().is_some() {
            let error = refusal(span, format!("the proof is not complete: {} left", count(left)));
            return Err(match self.what_next().filter(|_| self.goals.is_empty()) {
                Some(hint) => error.with_hint(hint),
                None => error,
            });
        }
        let theorem = env.with_prover(&mut self.store, |p| p.replay(self.root));
        theorem.map_err(|failure| failure.into_error(env.scope, span))
    }
}
