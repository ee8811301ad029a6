//! What is in force at one place in a script: names, notations, hints and imported modules.

use std::sync::{Arc, LazyLock};

use irisrs_kernel::{Name, Principle, Theorem, budget, builtin};
use irisrs_syntax::{Declaration, Fact, Scope};
use irisrs_tactics::{Env, Hints};
use rpds::{HashTrieSetSync, ListSync};

use crate::item::{Item, Member, Target, members};
use crate::released;

/// What is in force. A clone shares nearly everything.
#[derive(Clone)]
pub(crate) struct World {
    pub scope: Scope,
    pub hints: Hints,
    /// The address of each module that has been applied. Whoever holds a world keeps them alive.
    pub applied: HashTrieSetSync<usize>,
    /// The modules that are open, if the edition tells that from being loaded.
    pub opened: HashTrieSetSync<Target>,
    /// What a bare `Proof` is using.
    pub default_using: Option<Name>,
    /// The names of the definitions and proofs that have failed.
    broken: ListSync<Name>,
}

impl World {
    /// The kernel's constants and axioms, and the primitive rules with all that they mention.
    pub(crate) fn initial() -> World {
        static INITIAL: LazyLock<World> = LazyLock::new(|| {
            let mut scope = Scope::new();
            budget::unmetered(primitives).iter().for_each(|primitive| scope.declare(primitive));
            World {
                scope,
                hints: Hints::default(),
                applied: HashTrieSetSync::new_sync(),
                opened: HashTrieSetSync::new_sync(),
                default_using: None,
                broken: ListSync::new_sync(),
            }
        });
        INITIAL.clone()
    }

    pub(crate) fn env(&self) -> Env<'_> {
        Env { scope: &self.scope, hints: &self.hints }
    }

    /// Puts `item` in force. No limit can stop that halfway.
    pub(crate) fn apply(&mut self, item: &Item) {
        budget::unmetered(|| match item {
            Item::Declaration(declaration) | Item::Repeated(declaration) => {
                self.scope.declare(declaration)
            }
            Item::Theorem(fact) => self.scope.declare(&Declaration::Fact(Arc::clone(fact))),
            Item::Hint(hint) | Item::ExportedHint(hint) => self.hints.declare(hint),
            Item::DefaultUsing(text) => self.default_using = *text,
            Item::Broken(name) => self.broken.push_front_mut(*name),
            Item::Begin(_) | Item::End | Item::Export(_) => {}
        });
    }

    /// Puts all `items` of the module `name` in force, as edition 1 does.
    pub(crate) fn apply_all(&mut self, name: Name, items: &[Item]) {
        for member in members(name, items) {
            self.apply(member.item);
            self.qualify_tactics(member, 1);
        }
    }

    /// The same for a module of the library, in which the names that are not released yield.
    pub(crate) fn apply_as_released(&mut self, module: Name, items: &[Item]) {
        for member in members(module, items) {
            match (member.item, member.item.name()) {
                (item, Some(name)) if !released::has_name(name) => self.apply_yielding(item),
                // What hid this name is new, and so has hidden nothing.
                (Item::Repeated(_), Some(name))
                    if !released::has_inner_name(module, name.base()) => {}
                (item, _) => self.apply(item),
            }
            self.qualify_tactics(member, 1);
        }
    }

    fn apply_yielding(&mut self, item: &Item) {
        if let Some(Item::Repeated(declaration)) = item.repeated() {
            budget::unmetered(|| self.scope.declare_yielding(&declaration));
        }
    }

    /// Lets the tactics that `member` defines be called by their qualified names: by each that has
    /// at least this many `qualifiers`.
    pub(crate) fn qualify_tactics(&mut self, member: Member, qualifiers: usize) {
        if let Item::Hint(hint) = member.item
            && hint.defines_tactic()
        {
            for module in endings(member.home.as_str()).skip(qualifiers.saturating_sub(1)) {
                self.hints.declare_in(module, hint);
            }
        }
    }

    /// Whether `written` may mean something whose failure has been reported.
    pub(crate) fn is_broken(&self, written: &str) -> bool {
        self.broken.iter().any(|name| ends_in(name.as_str(), written))
    }
}

/// `c`, `b.c` and `a.b.c`, for the name `a.b.c`.
pub(crate) fn endings(name: &str) -> impl Iterator<Item = &str> {
    name.rmatch_indices('.').map(|(dot, _)| &name[dot + 1..]).chain([name])
}

/// Whether the last parts of the qualified name `name` are `suffix`.
pub(crate) fn ends_in(name: &str, suffix: &str) -> bool {
    name.strip_suffix(suffix).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'))
}

/// A fact that is generic in all its type variables, and has no implicit argument.
pub(crate) fn general_fact(name: Name, theorem: Theorem) -> Arc<Fact> {
    let generic = theorem.conclusion().type_vars();
    Arc::new(Fact { name, theorem: theorem.into(), generic, implicit: Vec::new() })
}

fn primitives() -> Vec<Declaration> {
    let mut declarations = Vec::new();
    for datatype in irisrs_rules::datatypes() {
        declarations.push(Declaration::Type(datatype.con()));
        let constants = datatype.constructors().iter().copied().chain([datatype.case()]);
        declarations.extend(constants.map(Declaration::Constant));
    }
    declarations.extend(irisrs_rules::constants().into_iter().map(Declaration::Constant));
    let rules = irisrs_rules::rules().iter().map(|rule| (rule.name, rule.theorem.clone()));
    let datatypes = builtin().nat.datatype().into_iter().chain(irisrs_rules::datatypes());
    let inductions = datatypes.filter_map(|datatype| {
        let name = Name::new(&format!("{}_ind", datatype.con().name()));
        Some((name, datatype.principle(Principle::Induction).ok()?))
    });
    let facts = irisrs_kernel::axioms().iter().cloned().chain(inductions).chain(rules);
    declarations
        .extend(facts.map(|(name, theorem)| Declaration::Fact(general_fact(name, theorem))));
    declarations
}
