//! What a piece of text means, kept so that the text means the same wherever it is used.
//!
//! The body of a tactic is written in one scope and run in another, which may lack its notations
//! or hide its names. An excerpt is the part of the first scope that the body mentions.

use std::sync::{Arc, OnceLock};

use irisrs_kernel::archive::{Reader, Writer};
use irisrs_kernel::{Const, Name, Result};

use crate::grammar::{Grammar, Symbol};
use crate::meaning::Meanings;
use crate::scope::TypeName;
use crate::{Declaration, Edition, Fact, Scope, Syntax, lexer};

/// The notations that a text may use, and what its global names mean.
pub struct Excerpt {
    edition: Edition,
    quotations: Vec<Name>,
    notations: Vec<(Arc<Syntax>, Option<Meanings>)>,
    globals: Vec<Arc<Global>>,
    /// A scope with these notations, made when the text is first read.
    reading: OnceLock<Scope>,
}

/// All that one name means. A term, a type and a theorem may share it.
#[derive(Debug)]
pub struct Global {
    /// The name as it is written.
    pub(crate) name: Name,
    pub(crate) terms: Option<Meanings>,
    pub(crate) ty: Option<TypeName>,
    fact: Option<Arc<Fact>>,
}

impl Global {
    /// The name as it is written.
    pub fn name(&self) -> Name {
        self.name
    }

    /// The theorem of this name.
    pub fn fact(&self) -> Option<&Arc<Fact>> {
        self.fact.as_ref()
    }

    /// The constant that has this name, or that the name abbreviates.
    pub fn constant(&self) -> Option<Const> {
        self.terms.as_ref()?.iter().find_map(|meaning| meaning.term.head().as_const())
    }

    /// What `name` means, unless that is nothing, or belongs to the context of a section.
    fn look_up(scope: &Scope, name: Name) -> Option<Global> {
        let terms = scope.terms.get(name.as_str()).cloned();
        let ty = scope.types.get(name.as_str()).cloned();
        let fact = scope.fact(name.as_str()).cloned();
        let in_context = scope.section_variables().any(|var| var.name == name)
            || scope.section_hypotheses().iter().any(|fact| fact.name.base() == name.as_str())
            || matches!(ty, Some(TypeName::Var(_)));
        let exists = terms.is_some() || ty.is_some() || fact.is_some();
        (exists && !in_context).then_some(Global { name, terms, ty, fact })
    }
}

/// The words of `text`, with their dots. Some may be parts of strings or comments.
fn words(mut text: &str) -> Vec<Name> {
    let mut words = Vec::new();
    while let Some(start) = text.find(lexer::starts_word) {
        let Ok((rest, word)) = lexer::path(&text[start..]) else { break };
        words.push(lexer::name(word));
        text = rest;
    }
    words.sort();
    words.dedup();
    words
}

/// Whether `syntax` can matter to how `text` is read.
fn may_use(syntax: &Syntax, text: &str, words: &[Name]) -> bool {
    let token = |symbol: &Symbol| match *symbol {
        Symbol::Token(token) => Some(token),
        Symbol::Hole(_) => None,
    };
    let is_written = |token: Name| {
        let token = token.as_str();
        text.contains(token) || lexer::alias(token).is_some_and(|alias| text.contains(&alias))
    };
    let mut tokens = syntax.symbols.iter().filter_map(token);
    match syntax.quotation {
        Some(quotation) if !words.contains(&quotation) => false,
        // A function of several variables is made of the syntax for one.
        Some(_) if syntax.repeated.is_some() => true,
        // A later token that is a word is a keyword.
        _ => tokens.next().is_none_or(is_written) || tokens.any(|token| words.contains(&token)),
    }
}

impl Excerpt {
    /// What `text` means in `scope`. The names for which `is_local` holds are left out.
    pub fn new(scope: &Scope, text: &str, is_local: &dyn Fn(Name) -> bool) -> Excerpt {
        let text = lexer::composed(text);
        let words = words(&text);
        let quotations = scope.grammars().filter_map(|grammar| grammar.quotation);
        let syntaxes = scope.grammars().flat_map(Grammar::syntaxes);
        let notations = syntaxes
            .filter(|syntax| may_use(syntax, &text, &words))
            .map(|syntax| (syntax.clone(), scope.meanings(syntax.key).cloned()));
        let globals = words.iter().filter(|&&word| !is_local(word));
        let globals = globals.filter_map(|&word| Global::look_up(scope, word));
        Excerpt {
            edition: scope.edition(),
            quotations: quotations.filter(|quotation| words.contains(quotation)).collect(),
            notations: notations.collect(),
            globals: globals.map(Arc::new).collect(),
            reading: OnceLock::new(),
        }
    }

    /// A scope in which the text parses as it did. It knows no names.
    pub fn scope(&self) -> &Scope {
        self.reading.get_or_init(|| {
            let mut scope = Scope::new();
            scope.set_edition(self.edition);
            for &quotation in &self.quotations {
                scope.declare(&Declaration::Quotation(quotation));
            }
            for (syntax, _) in &self.notations {
                scope.declare(&Declaration::Syntax(syntax.clone()));
            }
            scope
        })
    }

    /// What `name` meant.
    pub fn global(&self, name: Name) -> Option<&Arc<Global>> {
        self.globals.iter().find(|global| global.name == name)
    }

    /// What the syntax with this key meant.
    pub(crate) fn meanings(&self, key: Name) -> Option<&Meanings> {
        self.notations.iter().find(|(syntax, _)| syntax.key == key)?.1.as_ref()
    }

    /// Writes it to an archive.
    pub fn write(&self, out: &mut Writer) {
        out.number(self.edition.number() as usize);
        out.list(&self.quotations, |out, &quotation| out.name(quotation));
        out.list(&self.notations, |out, (syntax, meanings)| {
            crate::declaration::write_syntax(syntax, out);
            write_meanings(meanings, out);
        });
        out.list(&self.globals, |out, global| {
            out.name(global.name);
            write_meanings(&global.terms, out);
            let ty = match &global.ty {
                Some(TypeName::Con(con)) => Some(Declaration::Type(*con)),
                Some(TypeName::Alias(alias)) => Some(Declaration::TypeAlias(alias.clone())),
                Some(TypeName::Var(_)) | None => None,
            };
            out.list(ty.as_slice(), |out, ty| ty.write(out));
            out.list(global.fact.as_slice(), |out, fact| fact.write(out));
        });
    }

    /// Reads what [`Excerpt::write`] wrote.
    pub fn read(input: &mut Reader) -> Result<Excerpt> {
        let number = input.number()?;
        let edition = Edition::ALL.iter().find(|edition| edition.number() as usize == number);
        let edition = *edition.ok_or(irisrs_kernel::Error::DamagedArchive)?;
        let quotations = input.list(Reader::name)?;
        let notations = input
            .list(|input| Ok((crate::declaration::read_syntax(input)?, read_meanings(input)?)))?;
        let globals = input.list(|input| {
            let name = input.name()?;
            let terms = read_meanings(input)?;
            let ty = match input.list(Declaration::read)?.pop() {
                Some(Declaration::Type(con)) => Some(TypeName::Con(con)),
                Some(Declaration::TypeAlias(alias)) => Some(TypeName::Alias(alias)),
                _ => None,
            };
            Ok(Arc::new(Global { name, terms, ty, fact: input.list(Fact::read)?.pop() }))
        })?;
        Ok(Excerpt { edition, quotations, notations, globals, reading: OnceLock::new() })
    }
}

fn write_meanings(meanings: &Option<Meanings>, out: &mut Writer) {
    let meanings = meanings.as_deref().unwrap_or_default();
    out.list(meanings, |out, meaning| crate::declaration::write_meaning(meaning, out));
}

fn read_meanings(input: &mut Reader) -> Result<Option<Meanings>> {
    let meanings = input.list(crate::declaration::read_meaning)?;
    Ok((!meanings.is_empty()).then(|| meanings.into()))
}
