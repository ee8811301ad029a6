//! What names and notations mean at one place in a script.

use std::cmp::Reverse;
use std::sync::Arc;

use hashbrown::HashMap;
use irisrs_kernel::{Const, Datatype, Name, Term, Type, TypeCon, TypeVar, Var};
use rpds::HashTrieMapSync;

use crate::grammar::{Grammar, OR, Standing};
use crate::meaning::{Meanings, Role, overloaded};
use crate::names::{Names, closest, suffixes};
use crate::{Declaration, Edition, Fact, Meaning, Syntax, TypeAlias};

/// What the name of a type stands for.
#[derive(Clone, Debug)]
pub(crate) enum TypeName {
    Con(TypeCon),
    Alias(Arc<TypeAlias>),
    Var(TypeVar),
}

impl TypeName {
    /// The parameters of the type, and the type at those.
    pub(crate) fn definition(&self) -> (Vec<TypeVar>, Type) {
        match self {
            TypeName::Con(con) => (con.params().to_vec(), con.generic()),
            TypeName::Alias(alias) => (alias.params.clone(), alias.body),
            TypeName::Var(var) => (Vec::new(), Type::var(*var)),
        }
    }
}

/// The names, notations and section variables in force. A clone shares nearly everything.
#[derive(Clone)]
pub struct Scope {
    edition: Edition,
    pub(crate) terms: Names<Meanings>,
    pub(crate) types: Names<TypeName>,
    facts: Names<Arc<Fact>>,
    grammar: Arc<Grammar>,
    quotations: Vec<Arc<Grammar>>,
    notations: Arc<HashMap<Name, Meanings>>,
    /// The meanings to print with, by the constant at their head, in the order to try them.
    patterns: HashTrieMapSync<Option<Const>, Vec<Arc<Meaning>>>,
    pub(crate) printed_types: Vec<Arc<TypeAlias>>,
    pub(crate) canonicals: Vec<Arc<Meaning>>,
    pub(crate) coercions: Vec<Arc<Meaning>>,
    implicit_types: Vec<(Name, Type)>,
    pub(crate) variables: Vec<(Var, bool)>,
    pub(crate) type_variables: Vec<TypeVar>,
    pub(crate) hypotheses: Vec<Arc<Fact>>,
}

impl Scope {
    /// A scope that knows no name at all.
    pub(crate) fn empty() -> Scope {
        Scope {
            edition: Edition::default(),
            terms: Names::new(),
            types: Names::new(),
            facts: Names::new(),
            grammar: Arc::new(Grammar::new(None)),
            quotations: Vec::new(),
            notations: Arc::default(),
            patterns: HashTrieMapSync::new_sync(),
            printed_types: Vec::new(),
            canonicals: Vec::new(),
            coercions: Vec::new(),
            implicit_types: Vec::new(),
            variables: Vec::new(),
            type_variables: Vec::new(),
            hypotheses: Vec::new(),
        }
    }

    /// The edition of the script that is being read.
    pub fn edition(&self) -> Edition {
        self.edition
    }

    /// Reads the text that follows by the rules of `edition`.
    pub fn set_edition(&mut self, edition: Edition) {
        self.edition = edition;
        if !edition.has_boolean_or() {
            self.withdraw(|syntax| {
                syntax.standing == Standing::Yielding && syntax.key.as_str() == OR
            });
        }
    }

    /// Forgets the `unwanted` syntaxes of the logic, with their meanings.
    fn withdraw(&mut self, unwanted: impl Fn(&Syntax) -> bool) {
        let keys: Vec<Name> =
            self.grammar.syntaxes().filter(|syntax| unwanted(syntax)).map(|it| it.key).collect();
        if !keys.is_empty() {
            self.grammar = Arc::new(self.grammar.without(unwanted));
            Arc::make_mut(&mut self.notations).retain(|key, _| !keys.contains(key));
        }
    }

    /// Applies a declaration.
    pub fn declare(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Constant(constant) => self.shadow(&Arc::new(Meaning::constant(*constant))),
            Declaration::Type(con) => self.types.insert(con.name(), TypeName::Con(*con)),
            Declaration::Fact(fact) => self.facts.insert(fact.name, fact.clone()),
            Declaration::TypeAlias(alias) => {
                self.types.insert(alias.name, TypeName::Alias(alias.clone()));
                self.printed_types.retain(|other| !Arc::ptr_eq(other, alias));
                self.printed_types.extend(alias.printed.then(|| alias.clone()));
            }
            Declaration::Abbreviation(meaning) => {
                let known = self.terms.get(meaning.name.base()).map_or(&[][..], |known| known);
                self.terms.insert(meaning.name, overloaded(known, meaning));
                self.add_pattern(meaning);
            }
            Declaration::Alias(meaning) => self.shadow(meaning),
            Declaration::Syntax(syntax) => self.add_syntax(syntax),
            Declaration::Notation(meaning) => self.add_notation(meaning),
            Declaration::Quotation(name) if self.quotation(*name).is_some() => {}
            Declaration::Quotation(name) => {
                self.quotations.push(Arc::new(Grammar::new(Some(*name))))
            }
            Declaration::Canonical(meaning) => add_once(&mut self.canonicals, meaning),
            Declaration::Coercion(meaning) => add_once(&mut self.coercions, meaning),
            Declaration::Variable(var, implicit) => {
                self.shadow(&Arc::new(Meaning::plain(var.name, Term::var(*var), Vec::new())));
                self.variables.push((*var, *implicit));
            }
            Declaration::TypeVariable(var) => {
                self.types.insert(var.name, TypeName::Var(*var));
                self.type_variables.push(*var);
            }
            Declaration::Hypothesis(fact) => {
                self.facts.insert(fact.name, fact.clone());
                self.hypotheses.push(fact.clone());
            }
            Declaration::ImplicitType(name, ty) => self.implicit_types.push((*name, *ty)),
            Declaration::Local(inner) => self.declare(inner),
        }
    }

    /// Declares only the name that `declaration` has, if any, to be written after at least this
    /// many `qualifiers`. That is how a module is seen that has been loaded but not imported.
    pub fn declare_qualified(&mut self, declaration: &Declaration, qualifiers: usize) {
        let Some(name) = declaration.name() else { return };
        let meanings = match declaration {
            Declaration::Fact(fact) => {
                return self.facts.insert_qualified(name, qualifiers, fact.clone());
            }
            Declaration::Type(con) => {
                return self.types.insert_qualified(name, qualifiers, TypeName::Con(*con));
            }
            Declaration::TypeAlias(alias) => {
                return self.types.insert_qualified(
                    name,
                    qualifiers,
                    TypeName::Alias(alias.clone()),
                );
            }
            Declaration::Constant(constant) => [Arc::new(Meaning::constant(*constant))].into(),
            Declaration::Alias(meaning) => [meaning.clone()].into(),
            Declaration::Abbreviation(meaning) => {
                let written = suffixes(name).nth(qualifiers).unwrap_or(name.as_str());
                overloaded(self.terms.get(written).map_or(&[][..], |known| known), meaning)
            }
            _ => return,
        };
        self.terms.insert_qualified(name, qualifiers, meanings);
    }

    /// Applies a declaration whose name is to hide no other, unless that has been declared in this
    /// way too. An abbreviation hides nothing anyway: it is one more meaning.
    pub fn declare_yielding(&mut self, declaration: &Declaration) {
        self.declare(declaration);
        let Some(name) = declaration.name() else { return };
        match declaration {
            Declaration::Constant(_) | Declaration::Alias(_) => self.terms.demote(name),
            Declaration::Type(_) | Declaration::TypeAlias(_) => self.types.demote(name),
            Declaration::Fact(_) => self.facts.demote(name),
            _ => {}
        }
    }

    /// Whether the qualified `name` has been declared by [`Scope::declare_yielding`].
    pub fn is_yielding(&self, name: Name) -> bool {
        self.terms.is_demoted(name) || self.types.is_demoted(name) || self.facts.is_demoted(name)
    }

    /// Has the kernel's names in `module`, such as `Z.add`, need this many `qualifiers`.
    pub fn qualify_built_in(&mut self, module: &str, qualifiers: usize) {
        let is_member = |name: Name| {
            let path = name.as_str().trim_start_matches("builtin.");
            path.split_once('.').is_some_and(|(home, _)| home == module)
        };
        self.terms.requalify(is_member, qualifiers);
        self.facts.requalify(is_member, qualifiers);
    }

    /// Names the constant or the type that `declaration` declares, and changes the meaning of no
    /// text: where its short name is taken, it goes by a qualified one.
    pub fn declare_behind(&mut self, declaration: &Declaration) {
        match declaration {
            Declaration::Constant(constant) => {
                let meaning = Arc::new(Meaning::constant(*constant));
                self.terms.insert_behind(constant.name(), [meaning].into());
            }
            Declaration::Type(con) => self.types.insert_behind(con.name(), TypeName::Con(*con)),
            _ => {}
        }
    }

    fn shadow(&mut self, meaning: &Arc<Meaning>) {
        self.terms.insert(meaning.name, [meaning.clone()].into());
        self.add_pattern(meaning);
    }

    fn add_syntax(&mut self, syntax: &Arc<Syntax>) {
        if syntax.standing == Standing::Displacing {
            self.withdraw(|other| other.yields_to(syntax));
        }
        if let Some(name) = syntax.quotation {
            self.declare(&Declaration::Quotation(name));
        }
        let mut grammars = self.quotations.iter_mut().chain([&mut self.grammar]);
        if let Some(grammar) = grammars.find(|grammar| grammar.quotation == syntax.quotation)
            && grammar.syntax(syntax.key) != Some(syntax)
        {
            Arc::make_mut(grammar).add(syntax);
        }
    }

    pub(crate) fn add_notation(&mut self, meaning: &Arc<Meaning>) {
        let known = self.meanings(meaning.name).map_or(&[][..], |known| known);
        let meanings = overloaded(known, meaning);
        Arc::make_mut(&mut self.notations).insert(meaning.name, meanings);
        self.add_pattern(meaning);
        meaning.longer().iter().for_each(|longer| self.add_pattern(longer));
    }

    fn add_pattern(&mut self, meaning: &Arc<Meaning>) {
        let head = meaning.body().head();
        if !meaning.printed || (head.as_const().is_none() && head.as_var().is_none()) {
            return;
        }
        let rank = |m: &Meaning| {
            (m.specificity(), m.holes.contains(&Role::Binder), Reverse(m.generic.len()))
        };
        let mut patterns = self.patterns(head).to_vec();
        patterns.retain(|other| !Arc::ptr_eq(other, meaning));
        let place = patterns.partition_point(|other| rank(other) > rank(meaning));
        patterns.insert(place, meaning.clone());
        self.patterns.insert_mut(head.as_const(), patterns);
    }

    /// The theorem that `name` means.
    pub fn fact(&self, name: &str) -> Option<&Arc<Fact>> {
        self.facts.get(name)
    }

    /// Whether `name` means a term.
    pub fn names_term(&self, name: &str) -> bool {
        self.terms.get(name).is_some()
    }

    /// The latest constant that is called `name`, or that `name` abbreviates.
    pub fn constant(&self, name: &str) -> Option<Const> {
        self.terms.all(name).find_map(|(_, meanings)| {
            meanings.iter().find_map(|meaning| meaning.term.head().as_const())
        })
    }

    /// The theorem whose qualified name is exactly `name`, whatever hides it.
    pub fn exact_fact(&self, name: &str) -> Option<&Arc<Fact>> {
        self.facts.all(name).find(|(full, _)| full.as_str() == name).map(|(_, fact)| fact)
    }

    /// The constant whose qualified name is exactly `name`, whatever hides it.
    pub fn exact_constant(&self, name: &str) -> Option<Const> {
        let meanings = self.terms.all(name).flat_map(|(_, meanings)| meanings.iter());
        let mut heads = meanings.filter_map(|meaning| meaning.term.head().as_const());
        heads.find(|constant| constant.name().as_str() == name)
    }

    /// The type constructor that `name` means.
    pub fn type_con(&self, name: &str) -> Option<TypeCon> {
        self.types.all(name).find_map(|(_, entry)| match entry {
            TypeName::Con(con) => Some(*con),
            _ => None,
        })
    }

    /// The parameters and the body of the type abbreviation that `name` means.
    pub fn type_alias(&self, name: &str) -> Option<(&[TypeVar], Type)> {
        match self.types.get(name)? {
            TypeName::Alias(alias) => Some((&alias.params, alias.body)),
            _ => None,
        }
    }

    /// Every theorem, ordered by qualified name.
    pub fn facts(&self) -> impl Iterator<Item = &Arc<Fact>> {
        self.facts.sorted().into_iter().map(|(_, fact)| fact)
    }

    /// The qualified name of every term, type and theorem, in order.
    pub fn names(&self) -> impl Iterator<Item = Name> + use<> {
        let mut names: Vec<Name> = self.terms.sorted().iter().map(|entry| entry.0).collect();
        names.extend(self.types.sorted().iter().map(|entry| entry.0));
        names.extend(self.facts().map(|fact| fact.name));
        names.sort();
        names.dedup();
        names.into_iter()
    }

    /// Whether `name`, as it is written, means a term, a type or a theorem.
    pub fn has_name(&self, name: &str) -> bool {
        self.terms.get(name).is_some()
            || self.types.get(name).is_some()
            || self.facts.get(name).is_some()
    }

    /// Whether a term, type or theorem has exactly this qualified name.
    pub fn is_taken(&self, name: Name) -> bool {
        self.terms.all(name.as_str()).any(|entry| entry.0 == name)
            || self.types.all(name.as_str()).any(|entry| entry.0 == name)
            || self.facts.all(name.as_str()).any(|entry| entry.0 == name)
    }

    /// The known name that `name` is most likely a misspelling of.
    pub fn suggest(&self, name: &str) -> Option<&'static str> {
        let terms = self.terms.spellings().chain(self.types.spellings());
        closest(name, terms.chain(self.facts.spellings()))
    }

    /// The shortest name that means `fact`.
    pub fn short_name(&self, fact: &Fact) -> &'static str {
        let shortest = self.facts.shortest(fact.name.base(), |f| f.name == fact.name, |_| true);
        shortest.unwrap_or(fact.name.as_str())
    }

    /// Whether `word` is reserved, so that it cannot name a variable.
    pub fn is_keyword(&self, word: &str) -> bool {
        self.grammar.is_keyword(word)
    }

    /// The datatype `bool`, on which `if` is a `match`, and whether `true` comes first in it.
    pub(crate) fn booleans(&self) -> Option<(Datatype, bool)> {
        let datatype = self.type_con("bool").filter(|con| con.params().is_empty())?.datatype()?;
        let [first, second] = &datatype.spec().constructors[..] else { return None };
        let is_enumeration = first.fields.is_empty() && second.fields.is_empty();
        is_enumeration.then(|| (datatype, first.name.base() != "false"))
    }

    pub(crate) fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    pub(crate) fn quotation(&self, name: Name) -> Option<&Grammar> {
        self.grammars().find(|grammar| grammar.quotation == Some(name))
    }

    /// The grammar of the logic, then those of the quotations.
    pub(crate) fn grammars(&self) -> impl Iterator<Item = &Grammar> {
        [&self.grammar].into_iter().chain(&self.quotations).map(|grammar| &**grammar)
    }

    /// The meanings of the syntax with this key.
    pub(crate) fn meanings(&self, key: Name) -> Option<&Meanings> {
        self.notations.get(&key)
    }

    /// The meanings that may print a term with this head. Some may have been replaced since.
    pub(crate) fn patterns(&self, head: Term) -> &[Arc<Meaning>] {
        self.patterns.get(&head.as_const()).map_or(&[], Vec::as_slice)
    }

    /// The type that `Implicit Types` gives to `name`, whatever digits and primes end it.
    pub(crate) fn implicit_type(&self, name: Name) -> Option<Type> {
        let stem = name.as_str().trim_end_matches(|c: char| c.is_numeric() || "'_".contains(c));
        let mut known = self.implicit_types.iter().rev();
        known.find(|(other, _)| *other == name || other.as_str() == stem).map(|(_, ty)| *ty)
    }
}

fn add_once(meanings: &mut Vec<Arc<Meaning>>, meaning: &Arc<Meaning>) {
    if !meanings.iter().any(|known| known.term == meaning.term) {
        meanings.push(meaning.clone());
    }
}
