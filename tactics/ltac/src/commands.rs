//! The commands that define tactics: `Ltac`, `Tactic Notation` and `Hint Extern`.

use std::panic::AssertUnwindSafe;

use irisrs_kernel::{Const, Name};
use irisrs_prover::{Context, Env, Prover, Store, conclusion_of, databases, head_const};
use irisrs_syntax::{
    Error, ErrorKind, Excerpt, Expr, ExprKind, Ident, Parser, Result, Span, level,
};

use crate::definition::{Declared, Definition, Group, Header, Item, Member, Sort, siblings};
use crate::read::{Reader, wildcards};
use crate::table::Language;
use crate::value::Environment;

/// The most definitions that may lie on a chain of calls from one of them.
const MAX_CHAIN: usize = 2000;

/// Reads a command that defines a tactic. Gives `None`, and reads nothing, if it is another.
pub fn command<'a>(
    language: Language<'a>,
    env: Env,
    parser: &mut Parser<'a>,
) -> Result<Option<Declared>> {
    let mut after_hint = parser.clone();
    let is_early = language.scope.edition().binds_tactics_early();
    let mut draft =
        Draft { language, is_early, is_parsed: true, members: Vec::new(), locals: Vec::new() };
    let start = parser.pos();
    let mut hint = None;
    if parser.eat("Ltac") {
        draft.tactics(parser)?;
    } else if parser.eat("Tactic") {
        parser.expect("Notation")?;
        draft.notation(parser)?;
    } else if after_hint.eat("Hint") && after_hint.eat("Extern") {
        *parser = after_hint;
        let key = draft.hint(env, parser)?;
        hint = Some((databases(parser)?, key));
    } else {
        return Ok(None);
    }
    parser.finish()?;
    let group = draft.finish(parser.span_from(start))?;
    Ok(Some(Declared { group: AssertUnwindSafe(group), hint }))
}

/// The tactics of a sentence, as far as it has been read.
struct Draft<'a> {
    language: Language<'a>,
    /// Whether names get their meanings here, rather than at each call.
    is_early: bool,
    /// Whether all bodies have been read.
    is_parsed: bool,
    members: Vec<Member>,
    /// The names that the bodies use for hypotheses and variables of the goal.
    locals: Vec<Name>,
}

impl<'a> Draft<'a> {
    /// `f x y := tactic with g z := tactic`.
    fn tactics(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        let mut unknown = Vec::new();
        while self.members.is_empty() || parser.eat("with") {
            let name = parser.ident()?.name;
            let mut params = Vec::new();
            while !parser.eat(":=") {
                params.push(if parser.eat("_") { Name::new("_") } else { parser.ident()?.name });
            }
            let has_params = !params.is_empty();
            let text = parser.rest();
            match self.body(parser, name, Header::Parameters(params.clone())) {
                Ok(names) => unknown.extend(names),
                // What a parameter stands for may decide how the text around it reads.
                Err(_) if has_params && !self.is_early => {
                    self.is_parsed = false;
                    parser.reset(parser.pos() + text.len());
                    self.members.push(Member::new(name, Header::Parameters(params), text));
                }
                Err(error) => return Err(error),
            }
        }
        self.refuse(unknown)
    }

    /// `"word" constr(x) "as" ident(y) := tactic`.
    fn notation(&mut self, parser: &mut Parser<'a>) -> Result<()> {
        // No script of the first edition has one, so there is no habit to keep.
        self.is_early = true;
        if parser.eat("(") {
            ["at", "level"].into_iter().try_for_each(|word| parser.expect(word))?;
            parser.number()?;
            parser.expect(")")?;
        }
        let expected = parser.error("the first word of the tactic, in double quotes");
        let (first, _) = parser.string().map_err(|_| expected.clone())?;
        let whole = Parser::new(self.language.scope, &first, Span::new(0, first.len())).peek_word();
        let name = whole.filter(|word| word.span.end == first.len()).ok_or(expected)?.name;
        let mut items = Vec::new();
        while !parser.eat(":=") {
            items.push(item(parser)?);
        }
        let unknown = self.body(parser, name, Header::Notation(items))?;
        self.refuse(unknown)
    }

    /// `cost pattern => tactic`. Gives the head of the pattern, which is all that counts of a
    /// pattern without variables.
    fn hint(&mut self, env: Env, parser: &mut Parser<'a>) -> Result<Option<Const>> {
        parser.number()?;
        let mut key = None;
        let mut header = Header::Parameters(Vec::new());
        if !parser.eat("=>") {
            let mut after = parser.clone();
            let pattern = after.expr(level::TERM)?;
            after.expect("=>")?;
            key = head_of(env, &pattern)?;
            if wildcards(env.scope, &pattern).is_empty() {
                *parser = after;
            } else {
                header = Header::Pattern;
            }
        }
        let unknown = self.body(parser, Name::new("Hint Extern"), header)?;
        self.refuse(unknown).map(|()| key)
    }

    /// Reads the body of a member. Gives the names that it calls, and that mean nothing so far.
    fn body(&mut self, parser: &mut Parser<'a>, name: Name, header: Header) -> Result<Vec<Ident>> {
        let start = parser.pos();
        let text = parser.rest();
        let mut member = Member::new(name, header, "");
        let env = Environment::default();
        let mut reader = Reader::new(self.language, parser.clone(), &env);
        reader.body(&member, member.params())?;
        let length = reader.parser().span_from(start).end - start;
        parser.reset(start + length);
        member.body = text[..length].into();
        self.members.push(member);
        self.locals.append(&mut reader.locals);
        Ok(reader.unknown_calls)
    }

    /// Fails at the first of these names that no member has either.
    fn refuse(&self, unknown: Vec<Ident>) -> Result<()> {
        let own = siblings(&self.members);
        match unknown.into_iter().find(|name| self.is_early && !own.contains(&name.name)) {
            Some(name) => Err(crate::advice::unknown(self.language, name)),
            None => Ok(()),
        }
    }

    fn finish(self, span: Span) -> Result<std::sync::Arc<Group>> {
        if !self.is_parsed {
            return Ok(Group::new(self.members, None, true));
        }
        let bodies: Vec<&str> = self.members.iter().map(|member| &*member.body).collect();
        let text = bodies.join(" ");
        let excerpt = Excerpt::new(self.language.scope, &text, &|name| self.locals.contains(&name));
        let mut words: Vec<&str> = text.split(|c: char| !is_in_word(c)).collect();
        words.extend(text.split(|c: char| !is_in_word(c) && c != '.'));
        words.sort_unstable();
        words.dedup();
        let callees =
            words.iter().flat_map(|word| self.language.definitions.named(Name::new(word)));
        let callees: Vec<Definition> = callees.cloned().collect();
        if callees.iter().all(|callee| callee.group.chain < MAX_CHAIN) {
            Ok(Group::new(self.members, Some((excerpt, callees)), !self.is_early))
        } else if !self.is_early {
            Ok(Group::new(self.members, None, true))
        } else {
            let message = format!("a chain of calls may pass through {MAX_CHAIN} definitions");
            Err(Error::new(ErrorKind::Limit, span, message))
        }
    }
}

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

/// The constant that a goal of this form concludes with.
fn head_of(env: Env, pattern: &Expr) -> Result<Option<Const>> {
    let anonymous = pattern.splice(env.scope, None, &mut |part: &Expr| {
        let is_wildcard = part.as_ident().is_some_and(|ident| ident.name.as_str().starts_with('?'));
        is_wildcard.then_some(Expr { span: part.span, kind: ExprKind::Hole })
    });
    let prop = Prover { env, store: &mut Store::default() }
        .proposition(&Context::default(), &anonymous)
        .map_err(|failure| failure.into_error(env.scope, pattern.span))?;
    Ok(head_const(conclusion_of(prop)))
}

/// Coq's names for what may fill a slot.
const SORTS: &[(&[&str], Sort)] = &[
    (&["constr", "open_constr", "uconstr", "reference", "smart_global"], Sort::Atom),
    (&["lconstr"], Sort::Term),
    (&["ident", "hyp", "var"], Sort::Name),
    (&["simple_intropattern", "intropattern"], Sort::Pattern),
    (&["integer", "int", "natural", "int_or_var", "nat_or_var"], Sort::Number),
    (&["string"], Sort::String),
    (&["tactic0", "tactic1", "tactic2", "tactic3"], Sort::SimpleTactic),
    (&["tactic", "tactic4", "tactic5"], Sort::Tactic),
];

fn token(parser: &mut Parser) -> Result<Name> {
    let (token, span) = parser.string()?;
    if token.is_empty() || token.contains(char::is_whitespace) {
        return Err(Error::new(ErrorKind::Syntax, span, "a token is one word or symbol"));
    }
    Ok(Name::new(&token))
}

/// `"token"`, `sort(x)`, `ne_sort_list(x)` or `sort_list_sep(x, ",")`.
fn item(parser: &mut Parser) -> Result<Item> {
    if parser.peek("\"") {
        return Ok(Item::Token(token(parser)?));
    }
    let expected = parser.error("a token in double quotes, a slot such as `constr(x)`, or `:=`");
    let written = parser.ident().map_err(|_| expected.clone())?.name.as_str();
    let separated = written.strip_suffix("_list_sep");
    let listed = separated.or(written.strip_suffix("_list"));
    let not_empty = listed.and_then(|sort| sort.strip_prefix("ne_"));
    let single = not_empty.or(listed).unwrap_or(written);
    let is_tactic = |sort| matches!(sort, Sort::SimpleTactic | Sort::Tactic);
    let sort = SORTS.iter().find(|(names, _)| names.contains(&single)).map(|&(_, sort)| sort);
    let sort = sort.filter(|&sort| listed.is_none() || !is_tactic(sort)).ok_or(expected)?;
    parser.expect("(")?;
    let name = parser.ident()?.name;
    let mut separator = None;
    if separated.is_some() {
        parser.expect(",")?;
        separator = Some(token(parser)?);
    }
    parser.expect(")")?;
    Ok(match listed {
        Some(_) => Item::List { name, sort, separator, may_be_empty: not_empty.is_none() },
        None => Item::Slot(name, sort),
    })
}
