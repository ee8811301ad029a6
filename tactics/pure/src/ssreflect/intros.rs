//! The patterns after `=>`. Unlike those of `intros`, each acts on the top of the goal and leaves
//! its result there: `[]` takes a premise apart and introduces nothing.

use irisrs_kernel::budget::deep;
use irisrs_kernel::{Name, builtin};
use irisrs_prover::{Among, Cursor, Failure, Goal, Outcome, Prover, Result, binder_of};
use irisrs_syntax::{Error, ErrorKind, Expr, ExprKind, Ident, Span, level};

use crate::cases::{Branches, Elimination};
use crate::patterns::{MAX_NESTING, Pattern, pattern};
use crate::{apply, context, lets, names, patterns, rewrite};

/// How the names begin that `+` gives for a while.
const KEPT: &str = "_kept_";

/// A sequence of ssreflect's patterns.
#[derive(Default)]
pub struct Intros {
    items: Vec<Item>,
    /// The name of `case E: t`, for the equation that comes after the fields.
    pub(crate) equation: Option<Ident>,
}

/// The items before a bracket, its branches, and the items after it.
type AroundBracket<'a> = (&'a [Item], &'a [Vec<Item>], &'a [Item]);

/// A note on a premise of a view: the patterns that follow are not meant for it.
struct SideGoal;

enum Item {
    /// Patterns that mean the same as after `intros`.
    Plain(Vec<Pattern>),
    /// `//` or `/=`.
    Simplify(Pattern),
    /// `?`: a name that no later pattern would give.
    Hidden,
    /// `+`: passes over the top, which is back in the goal at the end.
    Keep,
    /// `-`, which only keeps a bracket from being the first.
    Nothing,
    /// `[p q | r]`.
    Split(Vec<Vec<Item>>, Span),
    /// `/lemma`, `/(_ x)`.
    View(Expr),
    /// `{H x}`.
    Clear(Vec<Ident>),
    /// `->`, `{2}<-`.
    Rewrite { backwards: bool, occurrences: Vec<u64>, span: Span },
}

/// `{1 3}`, which chooses occurrences, or `{H x}`, which clears.
#[derive(Default)]
pub(crate) struct Braces {
    pub(crate) occurrences: Vec<u64>,
    pub(crate) cleared: Vec<Ident>,
}

impl Braces {
    /// Reads them, if they come next.
    pub(crate) fn read(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Option<Braces>> {
        if parser.peek("{[") || parser.peek("{|") || !parser.eat("{") {
            return Ok(None);
        }
        parser.eat("+");
        let occurrences = std::iter::from_fn(|| parser.number().ok()).collect();
        let cleared = names(parser);
        parser.expect("}")?;
        Ok(Some(Braces { occurrences, cleared }))
    }

    /// Whether they are `{}`, which clears the name after them.
    pub(crate) fn is_empty(&self) -> bool {
        self.occurrences.is_empty() && self.cleared.is_empty()
    }
}

fn view(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Option<Expr>> {
    if parser.peek("//") || parser.peek("/=") || !parser.eat("/") {
        return Ok(None);
    }
    if parser.peek("(") { parser.expr(level::ATOM) } else { parser.global_name() }.map(Some)
}

/// The views `/lemma` that come next, if any.
pub(crate) fn views(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Vec<Expr>> {
    std::iter::from_fn(|| view(parser).transpose()).collect()
}

fn sequence(parser: &mut dyn Cursor, depth: usize) -> irisrs_syntax::Result<Vec<Item>> {
    std::iter::from_fn(|| item(parser, depth).transpose()).collect()
}

fn item(parser: &mut dyn Cursor, depth: usize) -> irisrs_syntax::Result<Option<Item>> {
    let start = parser.pos();
    if depth > MAX_NESTING {
        let message = format!("patterns may nest {MAX_NESTING} deep");
        return Err(Error::new(ErrorKind::Limit, parser.span_from(start), message));
    }
    let mut occurrences = Vec::new();
    if let Some(braces) = Braces::read(parser)? {
        if braces.is_empty() {
            let before = parser.mark();
            let name = parser.ident().ok();
            parser.rewind(before);
            return Ok(Some(Item::Clear(Vec::from_iter(name))));
        } else if braces.occurrences.is_empty() {
            return Ok(Some(Item::Clear(braces.cleared)));
        } else if !parser.peek("->") && !parser.peek("<-") {
            return Err(parser.error("`->` or `<-`"));
        }
        occurrences = braces.occurrences;
    }
    let backwards = parser.peek("<-");
    Ok(Some(if parser.eat("->") || parser.eat("<-") {
        Item::Rewrite { backwards, occurrences, span: parser.span_from(start) }
    } else if let Some(lemma) = view(parser)? {
        Item::View(lemma)
    } else if parser.peek("//") || parser.peek("/=") {
        Item::Simplify(pattern(parser)?)
    } else if parser.eat("?") {
        Item::Hidden
    } else if parser.eat("+") {
        Item::Keep
    } else if parser.eat("-") {
        Item::Nothing
    } else if parser.eat("**") || parser.eat("*") {
        Item::Plain(vec![Pattern::All(true)])
    } else if parser.eat(">") {
        Item::Plain(vec![Pattern::All(false)])
    } else if parser.peek("[") && !parser.peek("[=") {
        bracket(parser, depth)?
    } else if parser.at_ident() || ["_", "(", "[="].iter().any(|token| parser.peek(token)) {
        Item::Plain(vec![pattern(parser)?])
    } else {
        return Ok(None);
    }))
}

fn bracket(parser: &mut dyn Cursor, depth: usize) -> irisrs_syntax::Result<Item> {
    let start = parser.pos();
    let before = parser.mark();
    parser.expect("[")?;
    let mut branches = vec![sequence(parser, depth + 1)?];
    while parser.eat("|") {
        branches.push(sequence(parser, depth + 1)?);
    }
    parser.expect("]")?;
    if parser.peek("%") {
        parser.rewind(before);
        return Ok(Item::Plain(vec![pattern(parser)?]));
    }
    Ok(Item::Split(branches, parser.span_from(start)))
}

impl Intros {
    /// Reads the patterns that come next, if any.
    pub(crate) fn read(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Intros> {
        Ok(Intros { items: sequence(parser, 0)?, equation: None })
    }

    /// As [`Intros::read`]. In the first edition, what `intros` can read means what it does there.
    pub(crate) fn after_arrow(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Intros> {
        if !parser.edition().follows_ssreflect() {
            let start = parser.mark();
            if let Ok(plain) = patterns::patterns(parser)
                && !["/", "{", "-", "+", ">"].iter().any(|token| parser.peek(token))
            {
                return Ok(Intros { items: vec![Item::Plain(plain)], equation: None });
            }
            parser.rewind(start);
        }
        Intros::read(parser)
    }

    /// Reads the patterns of `have`, up to the names of its binders.
    pub(crate) fn before_binders(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Intros> {
        let mut items = Vec::new();
        let mut has_introduced = false;
        while !(has_introduced && (parser.at_ident() || parser.peek("(")))
            && let Some(item) = item(parser, 0)?
        {
            has_introduced |= !matches!(item, Item::Clear(_) | Item::View(_) | Item::Simplify(_));
            items.push(item);
        }
        Ok(Intros { items, equation: None })
    }

    pub(crate) fn run(&self, p: &mut Prover, goal: Goal) -> Outcome {
        let goals = self.all(p, vec![goal], &self.items)?;
        self.finish(p, goals)
    }

    /// The first bracket, if only simplifications and clearings come before it.
    fn first_bracket(&self) -> Option<AroundBracket<'_>> {
        let is_neutral = |item: &Item| matches!(item, Item::Simplify(_) | Item::Clear(_));
        let position = self.items.iter().position(|item| !is_neutral(item))?;
        let Item::Split(branches, _) = &self.items[position] else { return None };
        Some((&self.items[..position], branches, &self.items[position + 1..]))
    }

    /// Runs on one of the goals of a tactic. A first bracket has a branch for each of them.
    pub(crate) fn run_among(&self, p: &mut Prover, goal: Goal, among: Among) -> Outcome {
        let bracket = self.first_bracket().filter(|(_, branches, _)| branches.len() == among.count);
        let Some((before, branches, after)) = bracket else { return self.run(p, goal) };
        let dispatched = |p: &mut Prover| {
            let mut goals = vec![goal.clone()];
            for items in [before, &branches[among.position], after] {
                goals = self.all(p, goals, items)?;
            }
            self.finish(p, goals)
        };
        match p.atomically(dispatched) {
            // With one goal, `=> [a b]` is often written for `=> -[a b]`.
            Err(failure) if among.count == 1 && !failure.is_fatal() => {
                p.attempt(|p| self.run(p, goal))?.ok_or(failure)
            }
            outcome => outcome,
        }
    }

    /// Runs on all the goals of `case` or `elim`. A first bracket has a branch for each of them.
    pub(crate) fn run_on_cases(&self, p: &mut Prover, goals: Vec<Goal>) -> Outcome {
        let goals = match self.first_bracket() {
            Some((before, branches, after)) => {
                let goals = self.all(p, goals, before)?;
                let goals = self.dispatch(p, goals, branches)?;
                self.all(p, goals, after)?
            }
            None => self.all(p, goals, &self.items)?,
        };
        self.finish(p, goals)
    }

    fn dispatch(&self, p: &mut Prover, goals: Vec<Goal>, branches: &[Vec<Item>]) -> Outcome {
        if goals.is_empty() || matches!(branches, [only] if only.is_empty()) {
            return Ok(goals);
        }
        if goals.len() != branches.len() {
            return Err(Failure::new(format!(
                "the pattern has {} branches, but there are {} cases",
                branches.len(),
                goals.len()
            )));
        }
        let mut left = Vec::new();
        for (goal, items) in goals.into_iter().zip(branches) {
            left.extend(deep(|| self.all(p, vec![goal], items))?);
        }
        Ok(left)
    }

    fn all(&self, p: &mut Prover, goals: Vec<Goal>, items: &[Item]) -> Outcome {
        items.iter().try_fold(goals, |goals, item| {
            p.each(goals, |p, goal| {
                if p.noted::<SideGoal>(&goal).is_some() {
                    return Ok(vec![goal]);
                }
                let goal = self.name_equation(p, goal)?;
                self.one(p, goal, item)
            })
        })
    }

    fn one(&self, p: &mut Prover, mut goal: Goal, item: &Item) -> Outcome {
        match item {
            Item::Plain(plain) => patterns::intro_patterns(p, goal, plain),
            Item::Simplify(pattern) => patterns::intro_pattern(p, goal, pattern, None),
            Item::Hidden => intro_hidden(p, &goal),
            Item::Keep => patterns::intro_pattern(p, goal, &Pattern::Any, Some(Name::new(KEPT))),
            Item::Nothing => Ok(vec![goal]),
            Item::Split(branches, span) => {
                let cases = super::split_top(p, &goal, &Elimination::cases(&Branches::in_goal()));
                cases.and_then(|cases| self.dispatch(p, cases, branches)).map_err(|f| f.at(*span))
            }
            Item::View(lemma) => {
                let mut premises = Vec::new();
                let goal = apply_view(p, &goal, lemma, &mut premises)?;
                let premises = p.settle(premises)?;
                premises.iter().for_each(|premise| p.note(premise, SideGoal));
                Ok([vec![goal], premises].concat())
            }
            Item::Clear(names) => {
                for &name in names {
                    if !goal.context.contains(name.name) {
                        p.hyp(&goal, name)?;
                    }
                    goal.context.remove(name.name);
                }
                Ok(vec![goal])
            }
            Item::Rewrite { backwards, occurrences, span } => {
                let goal = context::expose_product(p, &goal)?;
                let (goal, known) = context::intro_premise(p, &goal)?;
                rewrite::rewrite_known_in_target(p, goal, known, *backwards, occurrences)
                    .map_err(|failure| failure.at(*span))
            }
        }
    }

    fn pending_equation(&self, goal: &Goal) -> Option<Ident> {
        self.equation.filter(|name| !goal.context.contains(name.name))
    }

    /// Introduces the equation of `case E: t`, if it has come to the top.
    fn name_equation(&self, p: &mut Prover, goal: Goal) -> Result<Goal> {
        let is_equation = goal
            .target
            .as_implies()
            .is_some_and(|(top, _)| top.args_of::<2>(builtin().eq).is_some());
        let Some(name) = self.pending_equation(&goal).filter(|_| is_equation) else {
            return Ok(goal);
        };
        let (mut goal, known) = context::intro_premise(p, &goal)?;
        goal.context.set_hyp(name.name, known);
        Ok(goal)
    }

    /// Introduces an equation that no pattern has reached, and puts back what `+` has passed.
    fn finish(&self, p: &mut Prover, goals: Vec<Goal>) -> Outcome {
        p.each(goals, |p, mut goal| {
            if p.noted::<SideGoal>(&goal).is_some() {
                // A new goal has no note, so the next tactic may introduce in it.
                return Ok(vec![p.reduce(&goal, goal.target, |_, proof| Ok(proof))?]);
            }
            while self.pending_equation(&goal).is_some() && goal.target.as_forall().is_some() {
                goal = intro_hidden(p, &goal)?.remove(0);
            }
            goal = self.name_equation(p, goal)?;
            if !goal.context.contains(Name::new(KEPT)) {
                return Ok(vec![goal]);
            }
            let kept =
                goal.context.names().into_iter().filter(|name| name.as_str().starts_with(KEPT));
            let kept: Vec<Ident> = kept.map(|name| Ident { name, span: Span::default() }).collect();
            Ok(vec![context::revert_all(p, goal, &kept)?])
        })
    }
}

fn intro_hidden(p: &mut Prover, goal: &Goal) -> Outcome {
    if let Some(body) = lets::intro_let(p, goal, &Pattern::Any)? {
        return Ok(vec![body]);
    }
    let goal = context::expose_product(p, goal)?;
    let binder = goal.target.as_forall().map(binder_of).transpose()?;
    let name = Name::new(&format!("_{}_", binder.map_or("H", |(name, _)| name.as_str())));
    patterns::intro_pattern(p, goal, &Pattern::Any, Some(name))
}

/// Replaces the first premise of the goal by what `view` concludes of it. The view `(_ x)` gives
/// it arguments instead.
pub(super) fn apply_view(
    p: &mut Prover,
    goal: &Goal,
    view: &Expr,
    premises: &mut Vec<Goal>,
) -> Result<Goal> {
    let goal = context::expose_product(p, goal)?;
    let (goal, top) = context::intro_premise(p, &goal)?;
    let (head, args) = view.spine();
    let result = if matches!(head.kind, ExprKind::Hole) {
        let mut context = goal.context.clone();
        let name = context.fresh_name(Name::new("_top_"));
        context.set_hyp(name, top);
        p.proof_applied(&context, &Ident { name, span: head.span }.into(), args)
    } else {
        let lemma = p.proof(&goal.context, view)?;
        apply::apply_to_first(p, &goal.context, lemma, top)
    };
    let result = result.map_err(|failure| failure.at(view.span))?;
    premises.extend(result.premises);
    context::revert_known(p, &goal, result.known)
}
