//! The forms that are built into the logic's grammar: atoms, binders, `let`, `match` and `if`.

use irisrs_kernel::Name;
use num_bigint::BigInt;

use super::{Context, MISSING, Parser};
use crate::expr::{Arm, Form, Quantifier};
use crate::grammar::{Level, NEGATIVE, TOP};
use crate::{Binder, Error, ErrorKind, Expr, ExprKind, Ident, Result, Span, lexer};

/// The most parentheses and projections that may stand around one term.
const MAX_NESTING: usize = 4096;

/// The most digits in a numeral; reading one takes quadratic time.
const MAX_DIGITS: usize = 100_000;

/// The projections of a pair.
const HALVES: [(&str, &str); 2] =
    [(".1", "prelude.datatypes.fst"), (".2", "prelude.datatypes.snd")];

impl Parser<'_> {
    /// Reads an operand that no notation begins.
    pub(super) fn built_in(&mut self, context: Context<'_>) -> Result<(Expr, Level)> {
        let start = self.pos();
        let form = if self.eat("∀") {
            self.quantified(context, Quantifier::Forall)?
        } else if self.eat("∃") {
            self.quantified(context, Quantifier::Exists)?
        } else if self.eat("λ") {
            self.quantified(context, Quantifier::Lambda)?
        } else if self.eat("let") {
            self.binding(context)?
        } else if self.eat("if") {
            self.conditional(context)?
        } else {
            let level = if self.peek("-") { NEGATIVE } else { 0 };
            let atom = self.atom()?;
            return Ok((self.suffixes(atom)?, level));
        };
        Ok((Expr::compound(self.span_from(start), form), TOP))
    }

    /// Reads a name, a literal or something in brackets.
    pub(super) fn atom(&mut self) -> Result<Expr> {
        let start = self.pos();
        if let Some(expr) = self.quotation()? {
            return Ok(expr);
        } else if let Some(numeral) = self.numeral()? {
            return Ok(numeral);
        }
        self.skip_at_sign();
        let meta = lexer::wildcard(self.rest()).ok();
        let kind = if self.rest().starts_with("ltac:(") {
            self.advance("ltac:".len());
            let (from, text) = (self.pos(), self.rest());
            self.skip_bracket()?;
            ExprKind::Tactic(text[..self.last - from].to_owned())
        } else if let Some(ident) = self.peek_ident() {
            self.reset(ident.span.end);
            ExprKind::Ident(ident.name)
        } else if let Some((after, word)) = meta {
            self.advance(self.rest().len() - after.len());
            ExprKind::Ident(lexer::name(&format!("?{word}")))
        } else if self.eat("_") {
            ExprKind::Hole
        } else if self.peek("\"") {
            ExprKind::String(lexer::composed(&self.string()?.0))
        } else if self.eat("(") {
            self.parenthesised()?.kind
        } else if self.ellipses.is_some() && self.eat("..") {
            return self.ellipsis(start);
        } else {
            let form = self.bracketed()?;
            return Ok(Expr::compound(self.span_from(start), form));
        };
        Ok(Expr { span: self.span_from(start), kind })
    }

    /// Passes the `@` before a name that has no arguments, where it changes nothing.
    fn skip_at_sign(&mut self) {
        if !self.rest().starts_with('@') {
            return;
        }
        let mut ahead = self.clone();
        if ahead.eat("@") && ahead.ident().is_ok() && !ahead.starts_atom() {
            self.eat("@");
        }
    }

    /// Reads a numeral, with its sign, if one comes next.
    pub(super) fn numeral(&mut self) -> Result<Option<Expr>> {
        let rest = self.rest();
        let sign = usize::from(rest.starts_with('-'));
        let Ok((_, digits)) = lexer::digits(&rest[sign..]) else { return Ok(None) };
        let text = &rest[..sign + digits.len()];
        let span = self.advance(text.len());
        match (digits.len() <= MAX_DIGITS).then(|| text.parse::<BigInt>()) {
            Some(Ok(value)) => Ok(Some(Expr { span, kind: ExprKind::Number(value) })),
            _ => Err(Error::new(ErrorKind::Limit, span, "this numeral is too long")),
        }
    }

    /// Reads `.1` or `.2`, unless a notation gives it another meaning, and names its function.
    fn half(&mut self) -> Option<&'static str> {
        let &(token, half) = HALVES.iter().find(|(token, _)| self.peek(token))?;
        let is_declared = crate::grammar::longest(self.grammar().operators(), token).is_some();
        (!is_declared && self.eat(token)).then_some(half)
    }

    /// Reads the projections `.(f)`, `.1` and `.2`, and the keys `%Z` that touch the end of `expr`.
    pub(super) fn suffixes(&mut self, mut expr: Expr) -> Result<Expr> {
        let start = expr.span.start;
        while self.last == self.next {
            let key = self.rest().strip_prefix('%').and_then(|key| lexer::word(key).ok());
            if self.eat(".(") {
                let field = self.ident()?;
                self.expect(")")?;
                expr = Expr::app(self.span_from(start), field.into(), vec![expr]);
            } else if let Some(half) = self.half() {
                let span = self.span_from(start);
                expr = Expr::app(span, Expr::named(half, span), vec![expr]);
            } else if let Some((_, key)) = key {
                let key = Ident { name: Name::new(key), span: self.advance(key.len() + 1) };
                expr = Expr::compound(self.span_from(start), Form::Delimited(expr, key));
            } else {
                break;
            }
            self.nest()?;
        }
        Ok(expr)
    }

    fn nest(&mut self) -> Result<()> {
        self.nesting += 1;
        if self.nesting > MAX_NESTING { Err(self.too_deep()) } else { Ok(()) }
    }

    /// What follows the `..` at `start`.
    fn ellipsis(&mut self, start: usize) -> Result<Expr> {
        self.ellipses = self.ellipses.map(|count| count + 1);
        self.expect("(")?;
        let inner = self.parenthesised()?;
        self.expect("..")?;
        Ok(Expr::compound(self.span_from(start), Form::Ellipsis(inner)))
    }

    /// What follows `(`.
    fn parenthesised(&mut self) -> Result<Expr> {
        self.nest()?;
        let expr = match self.section_without_left()? {
            Some(section) => section,
            None => self.in_parentheses()?,
        };
        self.expect(")")?;
        self.nesting -= 1;
        Ok(expr)
    }

    fn in_parentheses(&mut self) -> Result<Expr> {
        let first = self.expr(TOP)?;
        let span = first.span;
        Ok(if let Some(section) = self.section_without_right(&first) {
            section
        } else if let Some(name) = first.as_ident().filter(|_| self.eat(":=")) {
            Expr { span, kind: ExprKind::Named(name, Box::new(self.expr(TOP)?)) }
        } else if self.eat(":") {
            Expr::compound(span, Form::Ascription(first, self.expr(TOP)?))
        } else if self.eat(",") {
            Expr::compound(span, Form::Tuple(self.more(first, ",")?))
        } else if self.eat("|") {
            Expr::compound(span, Form::Alternatives(self.more(first, "|")?))
        } else {
            first
        })
    }

    /// `first`, then the terms that follow it with `separator` between them.
    fn more(&mut self, first: Expr, separator: &str) -> Result<Vec<Expr>> {
        let mut items = self.terms(separator)?;
        items.insert(0, first);
        Ok(items)
    }

    fn terms(&mut self, separator: &str) -> Result<Vec<Expr>> {
        let depth = self.depth;
        let terms = self.separated(separator, |parser| {
            parser.descend()?;
            parser.expr(TOP)
        });
        self.depth = depth;
        terms
    }

    /// A list, a record or a `match`.
    fn bracketed(&mut self) -> Result<Form> {
        if self.eat("[") {
            let items = if self.peek("]") { Vec::new() } else { self.terms(";")? };
            self.expect("]")?;
            Ok(Form::List(items))
        } else if self.eat("{|") {
            let mut fields = vec![self.field()?];
            while self.eat(";") && !self.peek("|}") {
                fields.push(self.field()?);
            }
            self.expect("|}")?;
            Ok(Form::Record(fields))
        } else if self.eat("match") {
            self.cases()
        } else {
            Err(self.error("a term"))
        }
    }

    /// What follows `match`.
    fn cases(&mut self) -> Result<Form> {
        let start = self.pos();
        let scrutinees = self.terms(",")?;
        let ty = self.eat("return").then(|| self.expr(TOP)).transpose()?;
        self.expect("with")?;
        self.eat("|");
        let cases = Form::Match(scrutinees, self.separated("|", Self::arm)?);
        self.expect("end")?;
        Ok(match ty {
            Some(ty) => Form::Ascription(Expr::compound(self.span_from(start), cases), ty),
            None => cases,
        })
    }

    /// What follows `if`: a condition, or `term is pattern`, and the two branches.
    fn conditional(&mut self, context: Context<'_>) -> Result<Form> {
        let may_match = self.scope.edition().reads_if_is();
        let before_is = Context::new(self.grammar()).ending_at_is(may_match);
        let condition = self.expression(before_is, TOP)?;
        let pattern = (may_match && self.eat("is")).then(|| self.expr(TOP)).transpose()?;
        self.expect("then")?;
        let yes = self.expr(TOP)?;
        self.expect("else")?;
        let no = self.expression(context, TOP)?;
        let Some(pattern) = pattern else { return Ok(Form::If(condition, yes, no)) };
        let otherwise = Arm { rows: vec![vec![Expr::hole(no.span)]], body: no };
        Ok(Form::Match(
            vec![condition],
            vec![Arm { rows: vec![vec![pattern]], body: yes }, otherwise],
        ))
    }

    fn field(&mut self) -> Result<(Ident, Expr)> {
        let name = self.ident()?;
        let binders = self.binders()?;
        self.expect(":=")?;
        Ok((name, abstracted(binders, self.expr(TOP)?)))
    }

    fn arm(&mut self) -> Result<Arm> {
        let rows = self.separated("|", |parser| parser.terms(","))?;
        self.expect("=>")?;
        Ok(Arm { rows, body: self.expr(TOP)? })
    }

    /// What follows `∀`, `∃` or `λ`: binders and patterns such as `'(a, b)`, then the body.
    fn quantified(&mut self, context: Context<'_>, quantifier: Quantifier) -> Result<Form> {
        let is_function = quantifier == Quantifier::Lambda;
        let (mut binders, mut patterns) = (Vec::new(), Patterns::default());
        while binders.is_empty() || !(self.eat(",") || is_function && self.eat("=>")) {
            if let Some(binder) = patterns.read(self)? {
                binders.push(binder);
            } else if binders.is_empty() || self.starts_atom() {
                binders.extend(self.open_binders()?);
            } else {
                return Err(self.error(if is_function { "`,` or `=>`" } else { "`,`" }));
            }
        }
        Ok(Form::Bind(quantifier, binders, patterns.around(self.expression(context, TOP)?)))
    }

    /// What follows `let`.
    fn binding(&mut self, context: Context<'_>) -> Result<Form> {
        let Some(mut binder) = self.bare_binder()? else {
            self.eat("'");
            let pattern = self.expr(TOP)?;
            self.expect(":=")?;
            let value = self.expr(TOP)?;
            self.expect("in")?;
            return Ok(destructuring(pattern, value, self.expression(context, TOP)?));
        };
        let parameters = self.binders()?;
        let ty = if self.eat(":") { Some(self.expr(TOP)?) } else { None };
        self.expect(":=")?;
        let mut value = self.expr(TOP)?;
        match ty {
            Some(ty) if !parameters.is_empty() => {
                value = Expr::compound(value.span, Form::Ascription(value, ty));
            }
            ty => binder.ty = ty,
        }
        self.expect("in")?;
        Ok(Form::Let(binder, abstracted(parameters, value), self.expression(context, TOP)?))
    }
}

/// The patterns among some binders, each with the name of the variable that it takes apart.
#[derive(Default)]
pub(crate) struct Patterns(Vec<(Ident, Expr)>);

impl Patterns {
    /// Reads `'pattern` if that comes next, and gives the binder that stands for it.
    pub fn read(&mut self, parser: &mut Parser) -> Result<Option<Binder>> {
        if !parser.eat("'") {
            return Ok(None);
        }
        let pattern = parser.atom()?;
        let name = Name::new(&format!("{MISSING}x{}", self.0.len()));
        let span = pattern.span;
        self.0.push((Ident { name, span }, pattern));
        Ok(Some(Binder::untyped(Some(name), span)))
    }

    /// `body`, under a `match` for each pattern.
    pub fn around(self, body: Expr) -> Expr {
        self.0.into_iter().rfold(body, |body, (name, pattern)| {
            Expr::compound(body.span, destructuring(pattern, name.into(), body))
        })
    }
}

fn destructuring(pattern: Expr, value: Expr, body: Expr) -> Form {
    Form::Match(vec![value], vec![Arm { rows: vec![vec![pattern]], body }])
}

/// `λ binders, body`, or `body` if there are no binders.
fn abstracted(binders: Vec<Binder>, body: Expr) -> Expr {
    let Some(first) = binders.first() else { return body };
    let span = Span::new(first.span.start, body.span.end);
    Expr::compound(span, Form::Bind(Quantifier::Lambda, binders, body))
}
