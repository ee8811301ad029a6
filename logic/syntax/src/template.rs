//! Recursive notations, such as `[| x ; .. ; y |]` for `cons x .. (cons y nil) ..`.
//!
//! With a given number of items, such a notation is an ordinary one that has a hole for each. Its
//! meanings for a few items are made where it is declared, and the printer uses them like any
//! others. For more items, the body is read again from its text.

use std::fmt;
use std::mem::discriminant;
use std::sync::Arc;

use irisrs_kernel::Name;
use irisrs_kernel::archive::{Reader, Writer};

use crate::declaration::{read_meaning, write_meaning};
use crate::elaborate::inferring;
use crate::expr::Form;
use crate::splice::Given;
use crate::{Binder, Error, ErrorKind, Excerpt, Expr, ExprKind, Meaning, Parser, Result, Scope};
use crate::{Span, deep};

/// The most items that a recursive notation is printed with.
const MAX_PRINTED: usize = 12;
/// The most items that one is read with.
const MAX_ITEMS: usize = 1000;
/// The most bytes in its body.
const MAX_TEXT: usize = 4096;

/// The holes of a recursive notation.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Holes {
    /// From left to right, with only the first name of `x .. y`.
    pub names: Vec<Name>,
    /// The position of that name.
    pub repeated: usize,
    /// The last name of `x .. y`.
    pub last: Name,
}

/// What a recursive notation means with more than one item.
pub(crate) struct Template {
    pub holes: Holes,
    /// The meanings for two items, for three, and so on.
    pub longer: Vec<Arc<Meaning>>,
    text: String,
    excerpt: Excerpt,
}

/// The name of the hole for an item. No script can write it.
pub(crate) fn item_name(position: usize) -> Name {
    Name::new(&format!("item {position}"))
}

impl Holes {
    /// The meaning of `body` with this many items.
    pub fn meaning(&self, scope: &Scope, body: &Expr, count: usize) -> Result<Meaning> {
        if body.span.end - body.span.start > MAX_TEXT {
            let message = format!("the body of a recursive notation has at most {MAX_TEXT} bytes");
            return Err(Error::new(ErrorKind::Limit, body.span, message));
        }
        let unrolled = self.unrolled(body, count)?;
        let mut names = self.names.clone();
        names.splice(self.repeated..=self.repeated, (0..count).map(item_name));
        inferring(scope, |this| this.meaning(Name::new("_"), &names, &unrolled))
    }

    /// `expr` with `count` steps in place of each `step x .. (step y end) ..`.
    fn unrolled(&self, expr: &Expr, count: usize) -> Result<Expr> {
        let Some(inner) = first_ellipsis(expr) else { return Ok(expr.clone()) };
        let first = self.names[self.repeated];
        if is_ellipsis(expr) {
            let last = self.last;
            let message = format!(
                "this must repeat what stands around it, with `{first}` and `{last}` swapped"
            );
            let hint = format!("an example is `cons {first} .. (cons {last} nil) ..`");
            return Err(Error::new(ErrorKind::Definition, expr.span, message).with_hint(hint));
        }
        for (outer_name, inner_name) in [(first, self.last), (self.last, first)] {
            let mut step = Step { outer_name, inner_name, has_item: false, end: None };
            if !step.is_repeated(expr, &inner) || !step.has_item {
                continue;
            }
            let Some(end) = &step.end else { continue };
            let mut from_inside: Vec<Name> = (0..count).map(item_name).collect();
            if outer_name == first {
                from_inside.reverse();
            }
            let end = deep(|| self.unrolled(end, count))?;
            return Ok(from_inside
                .into_iter()
                .fold(end, |rest, item| step.filled(expr, item, &rest)));
        }
        let unrolled = parts(expr).into_iter().map(|part| deep(|| self.unrolled(&part, count)));
        let mut unrolled = unrolled.collect::<Result<Vec<_>>>()?.into_iter();
        Ok(expr.map(&mut |part| unrolled.next().unwrap_or_else(|| part.clone())))
    }
}

/// What is known of the step that a body repeats.
struct Step {
    outer_name: Name,
    inner_name: Name,
    /// Whether the step mentions its item.
    has_item: bool,
    /// What the last step has where the others have the next one.
    end: Option<Expr>,
}

impl Step {
    /// Whether `inner` is `outer`, but for the name of the item and for what `..` encloses.
    fn is_repeated(&mut self, outer: &Expr, inner: &Expr) -> bool {
        if is_ellipsis(outer) {
            return self.end.replace(inner.clone()).is_none();
        }
        let (outer_names, inner_names) = (own_names(outer), own_names(inner));
        self.has_item |= outer_names.contains(&self.outer_name);
        let swapped = |name| if name == self.outer_name { self.inner_name } else { name };
        let (outer_parts, inner_parts) = (parts(outer), parts(inner));
        discriminant(&outer.kind) == discriminant(&inner.kind)
            && outer.form().map(discriminant) == inner.form().map(discriminant)
            && outer_names.into_iter().map(swapped).eq(inner_names)
            && outer_parts.len() == inner_parts.len()
            && outer_parts.iter().zip(&inner_parts).all(|(a, b)| deep(|| self.is_repeated(a, b)))
    }

    /// The step `expr` for the hole `item`, with `rest` in place of what `..` encloses.
    fn filled(&self, expr: &Expr, item: Name, rest: &Expr) -> Expr {
        if is_ellipsis(expr) {
            return rest.clone();
        }
        let renamed = |name| if name == self.outer_name { item } else { name };
        let filled = expr.map(&mut |part| self.filled(part, item, rest));
        match (&filled.kind, filled.form()) {
            (&ExprKind::Ident(name), _) => Expr { kind: ExprKind::Ident(renamed(name)), ..filled },
            (_, Some(Form::Bind(quantifier, binders, body))) => {
                let binder = |old: &Binder| Binder { name: old.name.map(renamed), ..old.clone() };
                let binders = binders.iter().map(binder).collect();
                Expr::compound(expr.span, Form::Bind(*quantifier, binders, body.clone()))
            }
            _ => filled,
        }
    }
}

/// What tells `expr` from others of its form, its parts aside.
fn own_names(expr: &Expr) -> Vec<Name> {
    match (&expr.kind, expr.form()) {
        (ExprKind::Ident(name), _) | (_, Some(Form::Notation(name, ..))) => vec![*name],
        (ExprKind::Number(value), _) => vec![Name::new(&value.to_string())],
        (ExprKind::String(text), _) => vec![Name::new(&format!("{text:?}"))],
        (_, Some(Form::Given(Given::Global(global)))) => vec![global.name],
        (_, Some(Form::Bind(quantifier, binders, _))) => {
            let names = binders.iter().filter_map(|binder| binder.name);
            names.chain([Name::new(&format!("{quantifier:?} "))]).collect()
        }
        _ => Vec::new(),
    }
}

fn parts(expr: &Expr) -> Vec<Expr> {
    let mut parts = Vec::new();
    expr.map(&mut |part| {
        parts.push(part.clone());
        Expr::hole(part.span)
    });
    parts
}

fn is_ellipsis(expr: &Expr) -> bool {
    matches!(expr.form(), Some(Form::Ellipsis(_)))
}

/// What the first `.. e ..` in `expr` encloses.
fn first_ellipsis(expr: &Expr) -> Option<Expr> {
    match expr.form() {
        Some(Form::Ellipsis(inner)) => Some(inner.clone()),
        _ => parts(expr).iter().find_map(|part| deep(|| first_ellipsis(part))),
    }
}

impl Template {
    /// The template of the notation that means `single` with one item. Its body is written `text`.
    pub fn new(
        scope: &Scope,
        holes: Holes,
        single: &Meaning,
        body: &Expr,
        text: &str,
    ) -> Result<Template> {
        let longer = (2..=MAX_PRINTED)
            .map(|count| Ok(Arc::new(holes.meaning(scope, body, count)?.declared_as(single))));
        let longer = longer.collect::<Result<_>>()?;
        let is_hole = |name| name == holes.last || holes.names.contains(&name);
        let excerpt = Excerpt::new(scope, text, &is_hole);
        Ok(Template { holes, longer, text: text.to_owned(), excerpt })
    }

    /// The meaning with `count` items, for the use at `span`.
    pub fn meaning(
        &self,
        scope: &Scope,
        single: &Meaning,
        count: usize,
        span: Span,
    ) -> Result<Meaning> {
        let Some(position) = count.checked_sub(2) else { return Ok(single.clone()) };
        if let Some(known) = self.longer.get(position) {
            return Ok(Meaning::clone(known));
        } else if count > MAX_ITEMS {
            let message = format!("a recursive notation takes at most {MAX_ITEMS} items");
            return Err(Error::new(ErrorKind::Limit, span, message));
        }
        let mut parser =
            Parser::new(self.excerpt.scope(), &self.text, Span::new(0, self.text.len()));
        let meaning = parser.notation_body().and_then(|(body, _)| {
            let body = body.splice(scope, Some(&self.excerpt), &mut |_: &Expr| None);
            self.holes.meaning(scope, &body, count)
        });
        Ok(meaning.map_err(|error| Error { span, ..error })?.declared_as(single))
    }

    pub fn write(&self, out: &mut Writer) {
        out.list(&self.holes.names, |out, name| out.name(*name));
        out.number(self.holes.repeated);
        out.name(self.holes.last);
        out.list(&self.longer, |out, meaning| write_meaning(meaning, out));
        out.string(&self.text);
        self.excerpt.write(out);
    }

    pub fn read(input: &mut Reader) -> irisrs_kernel::Result<Template> {
        let names = input.list(Reader::name)?;
        Ok(Template {
            holes: Holes { names, repeated: input.number()?, last: input.name()? },
            longer: input.list(read_meaning)?,
            text: input.string()?.to_owned(),
            excerpt: Excerpt::read(input)?,
        })
    }
}

impl PartialEq for Template {
    fn eq(&self, other: &Template) -> bool {
        self.holes == other.holes && self.longer == other.longer
    }
}

impl Eq for Template {}

impl fmt::Debug for Template {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.text.fmt(f)
    }
}
