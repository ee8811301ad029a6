//! What scripts have told the tactics: classes and instances, hints for `auto` and `simpl`, and
//! which definitions are opaque.

mod codec;
mod commands;

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::{Const, Name};
use irisrs_syntax::Fact;

use crate::{Tactic, conclusion_of, head_const};

pub use self::commands::{databases, hint_command};

/// All hints that are in force. Cloning it is cheap.
#[derive(Clone, Default)]
pub struct Hints {
    classes: Arc<HashMap<Const, Arc<Class>>>,
    auto: Arc<HashMap<AutoKey, Vec<AutoHint>>>,
    /// The lemmas of each database of `auto`, whatever they conclude.
    lemmas: Arc<HashMap<Name, Vec<Arc<Fact>>>>,
    simpl_rules: Arc<HashMap<Const, Vec<Arc<Fact>>>>,
    simpl_unfolds: Arc<HashSet<Const>>,
    rewrites: Arc<HashMap<Name, Vec<Arc<Fact>>>>,
    opacity: Arc<HashMap<Const, Opacity>>,
}

/// A database, and the head of the goals that a hint is for, unless it is for all.
type AutoKey = (Name, Option<Const>);

/// One addition to the [`Hints`].
#[derive(Clone)]
pub struct Hint(Kind);

/// Each says where it is filed, so that a cached fact need not be read to put it in force.
#[derive(Clone)]
enum Kind {
    /// A class, and which of its arguments are inputs.
    Class(Const, Vec<bool>),
    Instance(Const, Instance),
    /// A lemma for `auto`.
    Resolve(AutoKey, Arc<Fact>),
    /// A definition that `auto` may unfold, and its database.
    Unfold(Name, Const),
    /// An equation for `simpl`, and the head of its left side.
    SimplRule(Const, Arc<Fact>),
    SimplUnfold(Const),
    /// An equation for `autorewrite`, and its database.
    Rewrite(Name, Arc<Fact>),
    Opacity(Const, Opacity),
}

/// When a definition is unfolded without being asked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opacity {
    /// By unification and by instance search.
    Transparent,
    /// By unification only.
    ForInstances,
    /// By neither.
    Opaque,
}

/// A predicate that is proved by instances.
#[derive(Clone, Default)]
pub struct Class {
    inputs: Vec<bool>,
    /// Ordered so that the last is tried first.
    instances: Vec<Instance>,
}

/// A fact that instance search may use.
#[derive(Clone)]
pub struct Instance {
    /// The fact itself.
    pub fact: Arc<Fact>,
    /// The head of each argument of its conclusion, where that is a constant.
    pub keys: Arc<[Option<Const>]>,
    priority: u64,
}

/// Something that `auto` may try.
#[derive(Clone)]
pub enum AutoHint {
    /// A lemma to apply.
    Resolve(Arc<Fact>),
    /// A definition to unfold.
    Unfold(Const),
    /// A tactic to run.
    Extern(Tactic),
}

/// The priority of an instance that states none. Lower numbers are tried first.
const DEFAULT_PRIORITY: u64 = 10;

impl Hint {
    /// Makes a predicate a class, whose first argument is its input.
    pub fn class(constant: Const) -> Hint {
        Hint(Kind::Class(constant, vec![true]))
    }

    /// Makes a fact an instance.
    pub fn instance(fact: Arc<Fact>, priority: Option<u64>) -> Result<Hint, String> {
        let (head, args) = conclusion_of(fact.theorem.conclusion()).spine();
        let Some(class) = head.as_const() else {
            return Err(format!("`{}` does not conclude a class", fact.name.base()));
        };
        let keys = args.into_iter().map(head_const).collect();
        let priority = priority.unwrap_or(DEFAULT_PRIORITY);
        Ok(Hint(Kind::Instance(class, Instance { fact, keys, priority })))
    }
}

impl Class {
    /// Whether the head of the argument at `position` must be known before the search.
    pub(crate) fn is_input(&self, position: usize) -> bool {
        self.inputs.get(position).copied().unwrap_or(false)
    }

    /// The instances, in the order in which they are tried.
    pub fn instances(&self) -> impl Iterator<Item = &Instance> {
        self.instances.iter().rev()
    }
}

impl Hints {
    /// Puts a hint in force.
    pub fn declare(&mut self, hint: &Hint) {
        match hint.0.clone() {
            Kind::Class(constant, inputs) => self.class_mut(constant).inputs = inputs,
            Kind::Instance(class, instance) => {
                let instances = &mut self.class_mut(class).instances;
                let place = instances.partition_point(|other| other.priority >= instance.priority);
                instances.insert(place, instance);
            }
            Kind::Resolve(key, fact) => {
                Arc::make_mut(&mut self.lemmas).entry(key.0).or_default().push(fact.clone());
                self.add_auto(key, AutoHint::Resolve(fact));
            }
            Kind::Unfold(database, constant) => {
                self.add_auto((database, Some(constant)), AutoHint::Unfold(constant));
            }
            Kind::SimplRule(head, fact) => {
                Arc::make_mut(&mut self.simpl_rules).entry(head).or_default().push(fact);
            }
            Kind::SimplUnfold(constant) => {
                Arc::make_mut(&mut self.simpl_unfolds).insert(constant);
            }
            Kind::Rewrite(database, fact) => {
                Arc::make_mut(&mut self.rewrites).entry(database).or_default().push(fact)
            }
            Kind::Opacity(constant, opacity) => {
                Arc::make_mut(&mut self.opacity).insert(constant, opacity);
            }
        }
    }

    /// Lets `auto` run a tactic, on the goals with the head `key` or else on all.
    pub fn add_tactic(&mut self, database: Name, key: Option<Const>, tactic: Tactic) {
        self.add_auto((database, key), AutoHint::Extern(tactic));
    }

    fn add_auto(&mut self, key: AutoKey, hint: AutoHint) {
        Arc::make_mut(&mut self.auto).entry(key).or_default().push(hint);
    }

    fn class_mut(&mut self, constant: Const) -> &mut Class {
        let new = || Arc::new(Class { inputs: vec![true], instances: Vec::new() });
        Arc::make_mut(Arc::make_mut(&mut self.classes).entry(constant).or_insert_with(new))
    }

    /// The class that this predicate is, if it is one.
    pub fn class(&self, constant: Const) -> Option<&Class> {
        self.classes.get(&constant).map(|class| &**class)
    }

    /// The hints of a database for goals with the head `key`, the latest first.
    pub fn auto(&self, database: Name, key: Option<Const>) -> impl Iterator<Item = &AutoHint> {
        let keys = key.map(Some).into_iter().chain([None]);
        keys.filter_map(move |key| self.auto.get(&(database, key)))
            .flat_map(|hints| hints.iter().rev())
    }

    /// The lemmas of a database, the latest first.
    pub fn lemmas(&self, database: &str) -> impl Iterator<Item = &Arc<Fact>> + use<'_> {
        self.lemmas.get(&Name::new(database)).into_iter().flatten().rev()
    }

    pub(crate) fn simpl_rules(&self, head: Const) -> &[Arc<Fact>] {
        self.simpl_rules.get(&head).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn simpl_unfolds(&self, constant: Const) -> bool {
        self.simpl_unfolds.contains(&constant)
    }

    /// The equations that `Hint Rewrite` has put into a database.
    pub fn rewrites(&self, database: Name) -> &[Arc<Fact>] {
        self.rewrites.get(&database).map_or(&[], Vec::as_slice)
    }

    /// When the definition of `constant` is unfolded.
    pub fn opacity(&self, constant: Const) -> Opacity {
        self.opacity.get(&constant).copied().unwrap_or(Opacity::Transparent)
    }
}
