//! Runs a script one sentence at a time. A session does no I/O.

mod advice;
mod assume;
mod blocks;
mod bookmark;
mod decide;
mod define;
mod import;
mod lemma;
mod names;
mod pictures;
mod programs;
mod promise;
mod proving;
mod query;
mod schedule;
mod search;
mod show;
mod test;
mod timeline;
mod unimported;
mod using;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use irisrs_kernel::{Name, Var, budget};
use irisrs_syntax::{
    Declaration, Edition, Error, Fact, Ident, Parser, Scope, Span, closest, qualified,
    with_warnings,
};
use rpds::{HashTrieMapSync, HashTrieSetSync, ListSync, VectorSync};

use crate::command::{Verb, keywords};
use crate::diagnostic::{Diagnostic, Kind};
use crate::header::unsets_prelude;
use crate::identity::Identity;
use crate::item::Item;
use crate::module::{Imports, Module};
use crate::opening::starting_world;
use crate::sentence::Sentence;
use crate::world::World;
use blocks::Block;
use proving::Proving;

pub(crate) use bookmark::Bookmark;
pub use decide::Decision;
pub(crate) use names::Sort;
pub use programs::Program;

/// The steps of work that one sentence may take.
const STEPS: u64 = 20_000_000;

/// What takes its place in a proof that has had a large goal.
const LARGE_STEPS: u64 = 5 * STEPS;

/// The further steps that `Qed` may take for each sentence of its proof.
const STEPS_PER_SENTENCE: u64 = 2_000_000;

/// The size of the largest sentence. Reading one takes many times that much memory.
const SENTENCE_MIB: usize = 4;

/// The width to which terms are printed, unless the session is interactive.
const WIDTH: usize = 80;

/// What a sentence has to say, or why it is refused.
type Reply = Result<Vec<Diagnostic>, Diagnostic>;

/// The state of a script between two sentences. A clone is cheap, and is a state to go back to.
#[derive(Clone)]
pub struct Session {
    identity: Identity,
    /// The name of the module, then those of the open `Module`s, with dots.
    prefix: Name,
    world: World,
    imported: Vec<Arc<Module>>,
    /// What the importers of this module will get.
    items: VectorSync<Item>,
    /// How many of those only say how its modules are nested and exported.
    marks: usize,
    /// The qualified names that this module has given a meaning to.
    taken: HashTrieSetSync<Name>,
    /// The assumptions that a diagnostic has been given for.
    reported: HashTrieSetSync<Name>,
    /// The local forms in which the open sections see their own lasting declarations.
    views: VectorSync<Declaration>,
    /// For each lemma, the section variables that it takes only because of `Proof using`.
    extra_variables: HashTrieMapSync<Name, Vec<Var>>,
    /// The open sections and modules, innermost first.
    blocks: ListSync<Block>,
    proving: Option<Proving>,
    /// Whether any sentence has run.
    started: bool,
    /// The width of the terminal, if a person is watching.
    terminal: Option<usize>,
}

impl Session {
    /// The state before the first sentence of the module `name`, in edition 1.
    pub fn new(name: Name, prelude: Option<&Arc<Module>>) -> Session {
        Session::start(&Identity::alone(name), prelude)
    }

    /// The state before the first sentence of a script.
    pub(crate) fn start(identity: &Identity, prelude: Option<&Arc<Module>>) -> Session {
        Session {
            identity: identity.clone(),
            prefix: identity.name,
            world: starting_world(prelude, identity.edition),
            imported: prelude.into_iter().cloned().collect(),
            items: VectorSync::new_sync(),
            marks: 0,
            taken: HashTrieSetSync::new_sync(),
            reported: HashTrieSetSync::new_sync(),
            views: VectorSync::new_sync(),
            extra_variables: HashTrieMapSync::new_sync(),
            blocks: ListSync::new_sync(),
            proving: None,
            started: false,
            terminal: None,
        }
    }

    /// Prints to `width` columns from now on, and has `Fail` say what the failure was.
    pub fn set_interactive(&mut self, width: usize) {
        self.terminal = Some(width);
    }

    /// Runs the sentence at `span` of `source`, and gives its answers and its uses of assumptions.
    /// A sentence that is refused leaves the session as it was.
    ///
    /// A `Require` takes its modules from `imports`.
    pub fn run(&mut self, source: &str, span: Span, imports: &Imports) -> Reply {
        self.run_sentence(&Sentence::read(self.scope(), source, span)?, imports)
    }

    /// The names and notations in force.
    pub fn scope(&self) -> &Scope {
        &self.world.scope
    }

    /// An error for the open proof, and one for the innermost open section or module.
    pub fn unfinished(&self) -> Vec<Diagnostic> {
        let proof = self.proving.iter().map(Proving::unfinished);
        proof.chain(self.blocks.first().map(Block::unfinished)).collect()
    }

    pub(crate) fn run_sentence(&mut self, sentence: &Sentence, imports: &Imports) -> Reply {
        let steps = match (&self.proving, sentence.verb) {
            (Some(proving), Verb::Qed) => proving.steps_for_qed(),
            (Some(proving), Verb::Other) => proving.steps,
            _ => STEPS,
        };
        // A tactic undoes its own failure, and so saves the copy of the whole proof.
        let in_place = sentence.verb == Verb::Other && sentence.fails == 0;
        let mut copy = (!in_place).then(|| self.clone());
        let (result, warnings) = with_warnings(|| {
            metered(steps, || copy.as_mut().unwrap_or(self).dispatch(sentence, imports))
        });
        let mut reply = result.ok_or_else(|| {
            let message = "internal error: this sentence has met a bug in irisrs";
            Diagnostic::new(Kind::Tactic, sentence.span, message)
        })?;
        // The terms of a tactic may have been written in another sentence.
        if let Some(said) = reply.as_mut().ok().filter(|_| sentence.verb != Verb::Other) {
            said.extend(warnings.into_iter().map(Diagnostic::warning));
        }
        for _ in 0..sentence.fails {
            reply = match reply {
                Ok(_) => {
                    let message = "this sentence is marked `Fail`, but it succeeds";
                    let kind = if self.in_proof() { Kind::Tactic } else { Kind::Definition };
                    Err(Diagnostic::new(kind, sentence.span, message))
                }
                Err(error) if error.kind == Kind::Limit => Err(error),
                Err(_) if self.terminal.is_none() => Ok(Vec::new()),
                Err(error) => answer(sentence, format!("It fails indeed: {}", error.message)),
            };
        }
        if let Err(error) = &mut reply {
            error.hint = self.advice(sentence, error).or(error.hint.take());
        }
        match &mut reply {
            Ok(_) if sentence.fails == 0 => {
                if let Some(next) = copy {
                    *self = Session { started: true, ..next };
                }
            }
            Err(error) if matches!(sentence.verb, Verb::Other | Verb::Qed) => {
                error.goal = self.first_goal();
                if error.kind == Kind::Tactic && sentence.verb == Verb::Other && sentence.fails == 0
                {
                    error.note = error.note.take().or_else(|| self.note_on_goal(sentence));
                }
            }
            _ => {}
        }
        reply
    }

    /// What this module gives to its importers.
    pub(crate) fn items(&self) -> Vec<Item> {
        self.items.iter().cloned().collect()
    }

    /// The theorems that have been stated since this session was `earlier`.
    pub(crate) fn facts_since(&self, earlier: &Session) -> Vec<Arc<Fact>> {
        let fact = |at: usize| match &self.items[at] {
            Item::Theorem(fact) => Some(Arc::clone(fact)),
            _ => None,
        };
        (earlier.items.len()..self.items.len()).filter_map(fact).collect()
    }

    /// Notes that what `sentence` was to define stays undefined, so that its uses need no report.
    pub(crate) fn mark_broken(&mut self, sentence: &Sentence) {
        if let Some(ident) = sentence.arguments(self.scope()).peek_ident() {
            self.add(Item::Broken(self.qualify(ident.name.as_str())), false);
        }
    }

    /// Whether `error` only says that a name is unknown because its definition has failed.
    pub(crate) fn is_consequence(&self, error: &Diagnostic, source: &str) -> bool {
        let written = source.get(error.span.start..error.span.end).unwrap_or_default();
        error.kind == Kind::Name && self.world.is_broken(written) && !self.knows(written)
    }

    fn knows(&self, name: &str) -> bool {
        let scope = self.scope();
        scope.fact(name).is_some()
            || scope.constant(name).is_some()
            || self.type_kind(name).is_some()
    }

    fn dispatch(&mut self, sentence: &Sentence, imports: &Imports) -> Reply {
        if let Some(proving) = self.proving.as_ref().filter(|_| !sentence.verb.belongs_in_proof()) {
            return Err(proving.interrupted_by(sentence));
        }
        if sentence.span.end - sentence.span.start > SENTENCE_MIB << 20 {
            let message = format!("a sentence may have at most {SENTENCE_MIB} MiB");
            return Err(Diagnostic::new(Kind::Limit, sentence.keyword_span(), message));
        }
        match sentence.verb {
            Verb::Lemma | Verb::Goal | Verb::Instance => self.state(sentence),
            Verb::Axiom => self.axiom(sentence),
            Verb::Class => self.class(sentence),
            Verb::Guarded => self.guarded(sentence),
            Verb::Declaration => self.declaration(sentence),
            Verb::Hint => self.hint(sentence),
            Verb::Query => self.query(sentence),
            Verb::Proof => self.begin_proof(sentence),
            Verb::Qed | Verb::Admitted | Verb::Abort => self.end_proof(sentence),
            Verb::Undo | Verb::Restart => self.undo(sentence),
            Verb::Section | Verb::Module => self.open_block(sentence),
            Verb::End => self.close_block(sentence),
            Verb::Import => self.import(sentence),
            Verb::Require => self.require(sentence, imports),
            Verb::Setting => self.setting(sentence),
            Verb::Other if self.in_proof() => self.tactic(sentence.source, sentence.span),
            Verb::Other => Err(no_command(sentence, self.scope())),
        }
    }

    fn setting(&mut self, sentence: &Sentence) -> Reply {
        let error = |message| Diagnostic::new(Kind::Syntax, sentence.span, message);
        let scope = self.scope().clone();
        let mut parser = sentence.arguments(&scope);
        if unsets_prelude(sentence, self.scope()) {
            if self.started || !self.imported.is_empty() {
                return Err(error("`Unset Prelude` must be the first sentence of a file"));
            }
            Ok(Vec::new())
        } else if ["Default", "Proof", "Using"].iter().all(|word| parser.eat(word)) {
            self.set_default_using(sentence, &mut parser)
        } else {
            Err(error("irisrs has no such setting").with_hint("remove this sentence"))
        }
    }

    /// Puts `item` in force, and unless it is `local`, keeps it for the importers.
    fn add(&mut self, item: Item, local: bool) {
        self.world.apply(&item);
        self.proving.iter_mut().for_each(|proving| proving.has_declared = true);
        let lasting = !matches!(&item, Item::Declaration(declaration) if !declaration.is_lasting());
        if lasting && !local {
            // A script may state its own `f_eq` in place of the equation that comes with `f`.
            let yields = |name: &Name| {
                matches!(item.declaration(), Some(Declaration::Fact(_)))
                    && name.base().ends_with("_eq")
            };
            if let Some(name) = item.name().filter(|name| !yields(name)) {
                self.taken.insert_mut(name);
            }
            self.items.push_back_mut(item);
        }
    }

    /// Records an `item` that only importers act on.
    fn mark(&mut self, item: Item) {
        self.items.push_back_mut(item);
        self.marks += 1;
    }

    fn edition(&self) -> Edition {
        self.identity.edition
    }

    fn declare(&mut self, declarations: impl IntoIterator<Item = Declaration>) {
        for declaration in declarations {
            if let Declaration::Local(inner) = &declaration
                && inner.name().is_some_and(|name| {
                    self.taken.contains(&name) || matches!(**inner, Declaration::Fact(_))
                })
            {
                self.views.push_back_mut(declaration.clone());
            }
            self.add(Item::Declaration(declaration), false);
        }
    }

    fn qualify(&self, name: &str) -> Name {
        qualified(self.prefix.as_str(), name)
    }

    /// Refuses a qualified name that this module has used.
    fn ensure_free(&self, name: Name, span: Span) -> Result<Name, Diagnostic> {
        if self.taken.contains(&name) {
            let message = format!("`{}` is already defined in this module", name.base());
            return Err(Diagnostic::new(Kind::Name, span, message).with_hint("choose another name"));
        }
        Ok(name)
    }

    /// Turns a refusal by the kernel into a diagnostic at `span`.
    fn refused(&self, span: Span) -> impl Fn(irisrs_kernel::Error) -> Diagnostic {
        move |refusal| Error::from_kernel(refusal, span, self.scope()).into()
    }

    fn width(&self) -> usize {
        self.terminal.unwrap_or(WIDTH)
    }
}

/// Runs `work` with `steps` to spend. Gives nothing if it panics.
pub(crate) fn metered<T>(steps: u64, work: impl FnOnce() -> T) -> Option<T> {
    // The outer call restores the thread's budget and depth, which a panic would leave as they are.
    budget::unmetered(|| catch_unwind(AssertUnwindSafe(|| budget::with(steps, work))).ok())
}

/// Whether all work has been asked to stop: by Ctrl-C, a newer edit or the cap on memory.
pub(crate) fn is_interrupted() -> bool {
    budget::with(1, || budget::spend(0)).is_err()
}

/// Runs `work`, which only prints, with the budget of a sentence.
pub(crate) fn printing<T>(work: impl FnOnce() -> T) -> Option<T> {
    metered(STEPS, work)
}

fn answer(sentence: &Sentence, text: String) -> Reply {
    Ok(vec![Diagnostic::new(Kind::Answer, sentence.span, text)])
}

/// Reads a name that is being introduced, and so has no dots.
fn new_name(parser: &mut Parser) -> Result<Ident, Diagnostic> {
    let ident = parser.ident()?;
    if ident.name.as_str().contains('.') {
        let message = format!("`{}` cannot be a new name: it has a dot", ident.name);
        return Err(Diagnostic::new(Kind::Syntax, ident.span, message));
    }
    Ok(ident)
}

/// Why `sentence`, which stands outside any proof, is no command.
fn no_command(sentence: &Sentence, scope: &Scope) -> Diagnostic {
    let word = sentence.keyword;
    let error = |message: String| Diagnostic::new(Kind::Syntax, sentence.keyword_span(), message);
    if irisrs_tactics::tactic_names().iter().any(|(name, _)| *name == word) {
        return error(format!("`{word}` is a tactic, but no proof is open"))
            .with_hint("state something with `Lemma` or `Goal` first");
    }
    if word.is_empty() {
        return sentence.parser(scope).error("a command").into();
    }
    let hint = match word {
        "Delimit" | "Bind" | "Declare" => Some(
            "there are no notation scopes: types choose among the meanings of a notation".into(),
        ),
        "Program" | "Time" | "Polymorphic" => Some(format!("leave out `{word}`")),
        "CoInductive" | "CoFixpoint" => {
            Some("use `Guarded` for assertions, and any type with an unfolding for data".into())
        }
        "Locate" | "SearchAbout" | "SearchPattern" => Some("use `About` or `Search`".into()),
        _ => closest(word, keywords()).map(|other| format!("did you mean `{other}`?")),
    };
    Diagnostic { hint, ..error(format!("unknown command `{word}`")) }
}
