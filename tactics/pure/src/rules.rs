//! The tactic `rewrite`: its list of rules, in the syntax of Coq and of ssreflect alike.

use irisrs_kernel::{Term, Theorem, budget};
use irisrs_prover::{
    Applied, Cursor, Entry, Failure, Goal, Known, Outcome, Parsed, Prover, Reference, Result,
    Tactic, run, unfold_head,
};
use irisrs_syntax::{Expr, Ident, level};

use crate::place::{Place, Places};
use crate::selection::Selection;
use crate::ssreflect::Braces;
use crate::{application, auto, by_clause, commas, patterns, place, reduce, rewrite};

pub(crate) const TACTICS: &[Entry] = &[
    Entry(
        "rewrite",
        "`rewrite H, <- lemma in H' by t`; also ssreflect's `-H !H ?H [pattern]H /def /= //`",
        read,
    ),
    Entry("erewrite", "the same as `rewrite`", read),
    Entry("setoid_rewrite", "the same as `rewrite`", read),
];

/// One step of a `rewrite`.
struct Item {
    action: Action,
    backwards: bool,
    /// How often it must apply, and how often it may.
    times: (u64, u64),
    /// Which occurrences of the first instance, from 1; all if empty.
    occurrences: Vec<u64>,
    selection: Option<Selection>,
    /// The hypotheses to clear afterwards.
    cleared: Vec<Ident>,
    /// Whether only a space comes between it and the item before it, as in ssreflect.
    is_spaced: bool,
    /// Whether it has no marks, so that it may be an argument of the rule before it.
    is_plain: bool,
}

enum Action {
    /// A fact. If it is written `(A, B)`, it is the first of these that applies.
    Rule(Expr, Vec<Expr>),
    /// `(_ : a = b)`, which is left to prove.
    Claim(Expr),
    /// `/f`.
    Unfold(Reference),
    /// `/(f x)`, `-/f`, and the `/t` of `-[pattern]/t`.
    Term(Expr),
    Simpl,
    Done,
    /// Braces with nothing after them.
    Nothing,
}

fn times(parser: &mut dyn Cursor) -> (u64, u64) {
    let before_count = parser.mark();
    let count = parser.number().ok().filter(|_| parser.peek("!") || parser.peek("?"));
    if count.is_none() {
        parser.rewind(before_count);
    }
    if parser.eat("!") {
        (count.unwrap_or(1), count.unwrap_or(u64::MAX))
    } else if parser.eat("?") {
        (0, count.unwrap_or(u64::MAX))
    } else {
        (1, 1)
    }
}

/// Reads a fact, `(A, B)` or `(_ : a = b)`.
fn rule(parser: &mut dyn Cursor) -> irisrs_syntax::Result<Action> {
    let start = parser.mark();
    let mut choices = Vec::new();
    if parser.eat("(") {
        if parser.eat("_") && parser.eat(":") {
            let claim = parser.expr(level::TERM)?;
            return parser.expect(")").map(|()| Action::Claim(claim));
        }
        choices = commas(parser, application).unwrap_or_default();
        if choices.len() < 2 || !parser.peek(")") {
            choices.clear();
        }
    }
    parser.rewind(start);
    Ok(Action::Rule(parser.expr(level::ATOM)?, choices))
}

fn item(parser: &mut dyn Cursor, is_spaced: bool) -> irisrs_syntax::Result<Option<Item>> {
    let start = parser.pos();
    let backwards = !parser.eat("->") && (parser.eat("<-") || parser.eat("-"));
    let times = times(parser);
    let braces = Braces::read(parser)?;
    let selection = Selection::read(parser)?;
    let is_plain = parser.pos() == start;
    let action = if patterns::eat_done(parser) {
        Action::Done
    } else if parser.eat("/=") {
        Action::Simpl
    } else if parser.eat("/") {
        if backwards || !parser.at_ident() {
            Action::Term(parser.expr(level::ATOM)?)
        } else {
            Action::Unfold(parser.reference()?)
        }
    } else if is_plain && is_spaced && !parser.starts_atom() {
        return Ok(None);
    } else if braces.as_ref().is_some_and(|it| !it.cleared.is_empty()) && !parser.starts_atom() {
        Action::Nothing
    } else {
        rule(parser)?
    };
    let own = match (&braces, &action) {
        (Some(braces), Action::Rule(expr, _)) if braces.is_empty() => expr.as_ident(),
        _ => None,
    };
    let Braces { occurrences, mut cleared } = braces.unwrap_or_default();
    cleared.extend(own);
    Ok(Some(Item {
        action,
        backwards,
        times,
        occurrences,
        selection,
        cleared,
        is_spaced,
        is_plain,
    }))
}

fn read(parser: &mut dyn Cursor) -> Parsed {
    let mut items: Vec<Item> = Vec::new();
    loop {
        let is_spaced = !items.is_empty() && !parser.eat(",") && !parser.eat("with");
        let Some(item) = item(parser, is_spaced)? else { break };
        items.push(item);
    }
    let mut places = Places::read(parser)?;
    if parser.peek("at") {
        let occurrences = reduce::occurrences(parser);
        for item in items.iter_mut().filter(|item| matches!(item.action, Action::Rule(..))) {
            item.occurrences.clone_from(&occurrences);
        }
        if parser.peek("in") {
            places = Places::read(parser)?;
        }
    }
    let by = by_clause(parser)?;
    run(move |p, goal| rewrite_items(p, goal, &items, &places, by.as_ref()))
}

/// The unification variable that is to get the result of `iEval`, while that runs. `//` leaves
/// a goal with it alone: proving that would end the evaluation before the rules that follow.
#[derive(Clone, Default)]
pub struct Evaluation(pub Option<irisrs_kernel::Var>);

fn rewrite_items(
    p: &mut Prover,
    goal: Goal,
    items: &[Item],
    places: &Places,
    by: Option<&Tactic>,
) -> Outcome {
    let as_ssreflect = p.edition().follows_ssreflect();
    let reaches_side = as_ssreflect && places.is_target();
    let mut main = Some(goal);
    let mut side: Vec<Goal> = Vec::new();
    let mut items = items.iter().peekable();
    while let Some(item) = items.next() {
        let Some(goal) = main.as_ref().or(side.first().filter(|_| reaches_side)) else { break };
        // In `rewrite lemma x H`, x is an argument, and H is the next rule.
        let mut args = Vec::new();
        while let Some(arg) = items.peek().and_then(|next| item.argument(p, goal, next)) {
            args.push(arg.clone());
            items.next();
        }
        if let Action::Done = item.action {
            side = p.each(side, auto::try_done)?;
            let evaluating = p.store.memo::<Evaluation>().0.zip(main.as_ref());
            if !evaluating.is_some_and(|(result, goal)| goal.target.has_free(result)) {
                main = p.each(Vec::from_iter(main), auto::try_done)?.pop();
            }
            continue;
        }
        let mut premises = Vec::new();
        if let Some(goal) = main.take() {
            premises = item.run(p, goal, &args, places)?;
            main = Some(premises.remove(0));
        }
        if reaches_side && item.is_spaced {
            let on_side = |p: &mut Prover, goal| item.run(p, goal, &args, places);
            side = p.each(side, |p, goal| p.try_on(goal, on_side))?;
        }
        side = if as_ssreflect { [premises, side] } else { [side, premises] }.concat();
    }
    if let Some(by) = by {
        side.drain(..).try_for_each(|goal| by.solve(p, goal))?;
    }
    Ok(main.into_iter().chain(side).collect())
}

impl Item {
    /// The term that `next` is, if it is an argument of this rule.
    fn argument<'n>(&self, p: &Prover, goal: &Goal, next: &'n Item) -> Option<&'n Expr> {
        let (Action::Rule(..), Action::Rule(expr, choices)) = (&self.action, &next.action) else {
            return None;
        };
        let is_term = p.is_term(&goal.context, choices.first().unwrap_or(expr));
        (next.is_spaced && next.is_plain && is_term).then_some(expr)
    }

    /// Gives the goal, and then the premises of the rule.
    fn run(&self, p: &mut Prover, goal: Goal, args: &[Expr], places: &Places) -> Outcome {
        let mut goals = match &self.action {
            Action::Rule(expr, _) | Action::Claim(expr) => {
                self.repeat(p, goal, args, places).map_err(|failure| failure.at(expr.span))?
            }
            _ => vec![self.convert(p, goal, places)?],
        };
        for &name in &self.cleared {
            p.hyp(&goals[0], name)?;
            goals[0].context.remove(name.name);
        }
        Ok(goals)
    }

    /// Unfolds, folds or simplifies.
    fn convert(&self, p: &mut Prover, mut goal: Goal, places: &Places) -> Result<Goal> {
        let own;
        let selection = match (&self.selection, &self.action) {
            (Some(selection), _) => selection,
            (None, Action::Term(expr)) if self.backwards => {
                let term = p.term(&goal.context, expr, None)?;
                return reduce::fold(p, goal, term, places);
            }
            (None, Action::Term(expr)) => {
                own = Selection::of(expr.clone());
                &own
            }
            (None, Action::Unfold(name)) if self.occurrences.is_empty() => {
                return reduce::unfold(p, goal, *name, places);
            }
            (None, Action::Unfold(name)) => {
                return reduce::unfold_at(p, goal, *name, &self.occurrences, places);
            }
            (None, Action::Simpl) => return reduce::simpl(p, goal, places),
            (None, _) => return Ok(goal),
        };
        for place in places.in_goal(p, &goal)? {
            let term = place::term_at(p, &goal, place)?;
            let region = selection.find(p, &goal.context, term, &self.occurrences)?;
            let equation = self.converted(p, &goal, region.part)?;
            let equation = p.under(p.resolve(region.around)?, equation)?;
            goal = place::replace_at(p, goal, place, equation)?;
        }
        Ok(goal)
    }

    /// That the selected `part` equals what this item makes of it.
    fn converted(&self, p: &mut Prover, goal: &Goal, part: Term) -> Result<Known> {
        let equation = match &self.action {
            Action::Term(expr) if self.backwards => {
                let new = p.term(&goal.context, expr, Some(part.ty()))?;
                return reduce::convertible(p, part, new);
            }
            Action::Term(_) => unfold_head(part)?,
            Action::Unfold(name) => reduce::unfolded(p, reduce::definition(p, *name)?, part)?,
            _ => p.simpl(part)?,
        };
        Ok(p.theorem(equation.map_or_else(|| Theorem::refl(part), Ok)?))
    }

    /// Rewrites at each place, as often as the item says.
    fn repeat(&self, p: &mut Prover, mut goal: Goal, args: &[Expr], places: &Places) -> Outcome {
        let (least, most) = self.times;
        let own = if let Action::Rule(expr, _) = &self.action { expr.as_ident() } else { None };
        let mut side = Vec::new();
        let mut missed = None;
        let mut any = false;
        for place in places.in_goal(p, &goal)? {
            if places.is_open()
                && matches!((place, own), (Place::Hyp(name), Some(own)) if name == own.name)
            {
                continue;
            }
            for count in 0..most {
                budget::spend(50)?;
                match self.once(p, &goal, place, args) {
                    Ok((next, premises)) => {
                        side.push(premises);
                        goal = next;
                        any = true;
                    }
                    Err(failure) if failure.is_fatal() || (count < least && !places.is_open()) => {
                        return Err(failure);
                    }
                    Err(failure) => {
                        missed = Some(failure);
                        break;
                    }
                }
            }
        }
        if let Some(failure) = missed.filter(|_| !any && least > 0) {
            return Err(failure);
        }
        if p.edition().follows_ssreflect() {
            side.reverse();
        }
        Ok([vec![goal], side.concat()].concat())
    }

    /// Rewrites by the first choice that applies. A failure changes nothing.
    fn once(
        &self,
        p: &mut Prover,
        goal: &Goal,
        place: Place,
        args: &[Expr],
    ) -> Result<(Goal, Vec<Goal>)> {
        let choices = match &self.action {
            Action::Rule(_, choices) if !choices.is_empty() => choices,
            Action::Rule(expr, _) | Action::Claim(expr) => std::slice::from_ref(expr),
            _ => &[],
        };
        let mut last = Failure::new("there is no rule");
        for expr in choices {
            let by_it = |p: &mut Prover| {
                let rule = if let Action::Claim(_) = self.action {
                    let prop = p.proposition(&goal.context, expr)?;
                    let side = p.subgoal(&goal.context, prop);
                    Applied { known: Known { prop, proof: side.hole }, premises: vec![side] }
                } else {
                    p.proof_applied(&goal.context, expr, args)?
                };
                self.by_rule(p, goal.clone(), place, rule)
            };
            match p.atomically(by_it) {
                Err(failure) if !failure.is_fatal() => last = failure,
                result => return result,
            }
        }
        Err(last)
    }

    fn by_rule(
        &self,
        p: &mut Prover,
        goal: Goal,
        place: Place,
        rule: Applied,
    ) -> Result<(Goal, Vec<Goal>)> {
        let all = &self.occurrences[..];
        let Some(selection) = &self.selection else {
            return rewrite::rewrite_once(p, goal, place, rule, self.backwards, all);
        };
        let (of_pattern, of_rule) =
            if selection.takes_occurrences() { (all, &[][..]) } else { (&[][..], all) };
        let term = place::term_at(p, &goal, place)?;
        let region = selection.find(p, &goal.context, term, of_pattern)?;
        rewrite::rewrite_region(p, goal, (place, region), rule, self.backwards, of_rule)
    }
}
