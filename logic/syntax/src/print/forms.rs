//! The built-in forms: binders, `match`, `if`, tuples and lists.

use irisrs_kernel::{
    Const, ConstructorSpec, Datatype, Literal, Name, Origin, Term, Var, View, builtin,
};
use pretty::DocAllocator;

use super::layout::{Doc, Printed};
use super::{Detail, Printer, print_type};
use crate::grammar::APPLICATION;
use crate::section::terms;

/// The most `∀` at the end of a run that are tried as the start of a notation.
const MAX_BINDERS_OF_NOTATION: usize = 16;

impl<'a> Printer<'a> {
    /// Opens the binder of `function`, which need not be a λ. Gives its variable and its body.
    pub fn enter(&mut self, function: Term, default: Name) -> Option<(Var, Term)> {
        let name = if let View::Lam(name, ..) = function.view() { name } else { default };
        let var = self.open(name, function.ty().as_fun()?.0);
        Some((var, function.app(Term::var(var)).ok()?))
    }

    pub fn function(&mut self, term: Term) -> Printed<'a> {
        self.binding("λ", term, &|_, body| matches!(body.view(), View::Lam(..)).then_some(body))
    }

    /// `symbol x y, body` for `function`, and for the functions that `next` finds in its body.
    pub fn binding(
        &mut self,
        symbol: &'a str,
        function: Term,
        next: &dyn Fn(&Self, Term) -> Option<Term>,
    ) -> Printed<'a> {
        let (depth, mut body, mut function) = (self.bound.len(), function, Some(function));
        while let Some((_, inner)) = function.and_then(|f| self.enter(f, Name::new("x"))) {
            (body, function) = (inner, next(self, inner));
        }
        self.bound_since(symbol, depth, body)
    }

    /// A run of `∀` on propositions, opened in one walk because a lemma may have very many.
    fn universal(&mut self, term: Term) -> Option<Printed<'a>> {
        let (depth, mut rest) = (self.bound.len(), term);
        while let Some(View::Lam(name, ty, body)) = rest.as_forall().map(Term::view) {
            self.open(name, ty);
            rest = body;
        }
        let vars = terms(&self.bound[depth..]);
        // The last few may belong to a notation.
        let is_notation = |&count: &usize| {
            term.specialize(&vars[..count]).is_ok_and(|rest| self.has_own_notation(rest))
        };
        let last_few = vars.len().saturating_sub(MAX_BINDERS_OF_NOTATION)..vars.len();
        let count = last_few.into_iter().find(is_notation).unwrap_or(vars.len());
        self.close(depth + count);
        let body = term.specialize(&vars[..count]).ok()?;
        (count > 0).then(|| self.bound_since("∀", depth, body))
    }

    /// `let x := value in body`, where `function` is `λ x, body`.
    fn definition(&mut self, value: Term, function: Term) -> Option<Printed<'a>> {
        let (depth, value) = (self.bound.len(), self.term(value).doc);
        let (var, body) = self.enter(function, Name::new("x"))?;
        let header = self.arena.text(format!("let {} :=", self.spellings[&var]));
        let header = header.append(self.continued(value)).append(" in").group();
        let body = self.term(body).doc;
        self.close(depth);
        Some(Printed::loose(header.append(self.arena.line()).append(body)))
    }

    /// Closes the binders after the first `depth`, and prints them before `body`.
    fn bound_since(&mut self, symbol: &'a str, depth: usize, body: Term) -> Printed<'a> {
        let is_blank = |var: &&Var| var.name.as_str() == "_" && !body.has_free(**var);
        let blanks: Vec<Var> = self.bound[depth..].iter().filter(is_blank).copied().collect();
        blanks.into_iter().for_each(|var| self.blank(var));
        let groups: Vec<String> = self.bound[depth..]
            .chunk_by(|a, b| a.ty == b.ty)
            .map(|group| {
                let names: Vec<&str> =
                    group.iter().map(|var| self.spellings[var].as_str()).collect();
                format!("{} : {}", names.join(" "), print_type(self.scope, group[0].ty))
            })
            .collect();
        let (arena, is_single) = (self.arena, groups.len() == 1);
        let groups = groups
            .into_iter()
            .map(|g| if is_single { arena.text(g) } else { arena.text(g).parens() });
        let binders = self.indented(arena.intersperse(groups, arena.softline()));
        let body = if self.bound.len() > depth { self.term(body) } else { self.word("…") };
        self.close(depth);
        let header = arena.text(symbol).append(" ").append(binders).append(",");
        Printed::loose(header.append(self.continued(body.doc)))
    }

    /// The term `head args` in a built-in form, if it has one.
    pub fn built_in(&mut self, head: Term, args: &[Term], term: Term) -> Option<Printed<'a>> {
        let constant = head.as_const()?;
        let is =
            |name| constant.name().base() == name && self.scope.constant(name) == Some(constant);
        let (printed, used) = match (constant.origin(), args) {
            (_, [condition, yes, no, ..]) if constant == builtin().ite => {
                (self.conditional(*condition, *yes, *no), 3)
            }
            (_, [_]) if constant == builtin().all => (self.universal(term)?, 1),
            _ if let Some([value, function]) = crate::as_let(term) => {
                (self.definition(value, function)?, 2)
            }
            (_, []) if self.pure_truth && is("bi_true") => (self.word("True%I"), 0),
            (_, &[fact])
                if self.pure_truth && is("bi_pure") && fact == builtin().truth.generic() =>
            {
                (self.word("True"), 1)
            }
            (Origin::Case(datatype), [subject, rest @ ..]) => {
                let branches = rest.get(..datatype.constructors().len())?;
                (self.case(datatype, *subject, branches)?, 1 + branches.len())
            }
            (_, [_, _]) if is("pair") => {
                (self.listed("(", &components(term, constant), ",", ")"), 2)
            }
            (_, &[code]) if is("Spelled") => {
                let text = crate::label::spelling(self.scope, constant, code)?;
                (self.word(format!("\"{}\"", text.replace('"', "\"\""))), 1)
            }
            (_, &[numeral]) if self.is_coerced_numeral(constant, numeral) => {
                (self.term(numeral), 1)
            }
            (_, []) if is("nil") => (self.word("[]"), 0),
            (_, [_, _]) if is("cons") => {
                let (mut items, mut rest) = (Vec::new(), term);
                while let Some([item, tail]) = rest.args_of(constant) {
                    items.push(item);
                    rest = tail;
                }
                rest.as_const().filter(|nil| self.scope.constant("nil") == Some(*nil))?;
                (self.listed("[", &items, ";", "]"), 2)
            }
            _ => return None,
        };
        Some(self.applied(printed, &args[used..]))
    }

    /// Whether `head numeral` is how a numeral is read at a type that has none of its own.
    fn is_coerced_numeral(&self, head: Const, numeral: Term) -> bool {
        self.detail == Detail::Plain
            && matches!(numeral.as_literal(), Some(Literal::Nat(_)))
            && head.ty().uncurry().1 != builtin().int
            && self.scope.coercions.iter().any(|coercion| coercion.term.as_const() == Some(head))
    }

    fn conditional(&mut self, condition: Term, yes: Term, no: Term) -> Printed<'a> {
        let [condition, yes, no] = [condition, yes, no].map(|term| self.term(term).doc);
        let arena = self.arena;
        let first = arena.text("if ").append(condition).append(" then").append(self.continued(yes));
        Printed::loose(first.group().append(arena.line()).append("else ").append(self.indented(no)))
    }

    fn case(
        &mut self,
        datatype: Datatype,
        subject: Term,
        branches: &[Term],
    ) -> Option<Printed<'a>> {
        if let (Some((booleans, true_first)), &[first, second]) = (self.scope.booleans(), branches)
            && booleans == datatype
        {
            let (yes, no) = if true_first { (first, second) } else { (second, first) };
            return Some(self.conditional(subject, yes, no));
        }
        let mut instance = Vec::new();
        datatype.ty().matches(subject.ty(), &mut instance);
        let default = self.default_branch(datatype, branches);
        let (arena, subject) = (self.arena, self.term(subject).doc);
        let mut arms: Vec<(Doc<'a>, Doc<'a>)> = Vec::new();
        for (at, &constructor) in datatype.constructors().iter().enumerate() {
            let (depth, mut body) = (self.bound.len(), branches[at]);
            for (field, _) in &datatype.spec().constructors[at].fields {
                body = self.enter(body, *field)?.1;
            }
            let fields = self.bound[depth..].to_vec();
            fields.iter().filter(|var| !body.has_free(**var)).for_each(|var| self.blank(*var));
            if Some(body) != default {
                let head = constructor.generic().instantiate_types(&instance).ok()?;
                let outer = std::mem::replace(&mut self.in_pattern, true);
                let pattern = self.term(head.apply(&terms(&fields)).ok()?);
                self.in_pattern = outer;
                let level = if branches.len() == 1 { 0 } else { pattern.level };
                arms.push((pattern.within(level).doc, self.term(body).doc));
            }
            self.close(depth);
        }
        arms.extend(default.map(|body| (arena.text("_"), self.term(body).doc)));
        if let [(pattern, body)] = &arms[..] {
            let binding = arena
                .text("let '")
                .append(pattern.clone())
                .append(" :=")
                .append(self.continued(subject));
            return Some(Printed::loose(
                binding.append(" in").group().append(arena.line()).append(body.clone()),
            ));
        }
        let arms = arms.into_iter().map(|(pattern, body)| {
            let arm = arena.text("| ").append(pattern).append(" =>").append(self.continued(body));
            arena.line().append(arm.group())
        });
        let header = arena.text("match ").append(self.indented(subject)).append(" with");
        let doc = header.append(arena.concat(arms)).append(arena.line()).append("end");
        Some(Printed { level: APPLICATION, ..Printed::closed(doc.group()) })
    }

    /// The body that the most branches share without using their fields, if two but not all do.
    fn default_branch(&self, datatype: Datatype, branches: &[Term]) -> Option<Term> {
        let constant = |(spec, &branch): (&ConstructorSpec, &Term)| {
            let body = spec.fields.iter().try_fold(branch, |body, _| match body.view() {
                View::Lam(_, _, inner) => Some(inner),
                _ => None,
            });
            body.filter(|body| body.loose() == 0)
        };
        let bodies: Vec<Term> =
            datatype.spec().constructors.iter().zip(branches).filter_map(constant).collect();
        let count = |body: &Term| bodies.iter().filter(|other| *other == body).count();
        bodies
            .iter()
            .copied()
            .max_by_key(count)
            .filter(|body| (2..branches.len()).contains(&count(body)))
    }
}

/// The components of a tuple, whose pairs nest to the left.
fn components(mut tuple: Term, pair: Const) -> Vec<Term> {
    let mut items = Vec::new();
    while let Some([rest, last]) = tuple.args_of(pair) {
        items.push(last);
        tuple = rest;
    }
    items.push(tuple);
    items.reverse();
    items
}
