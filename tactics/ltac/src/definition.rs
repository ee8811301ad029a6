//! The tactics that scripts define.

use std::panic::AssertUnwindSafe;
use std::sync::{Arc, OnceLock, Weak};

use irisrs_kernel::{Const, Name};
use irisrs_prover::{Hints, Tactic};
use irisrs_syntax::{Excerpt, Result, Scope, qualified};
use rpds::HashTrieMapSync;

use crate::tree::Tree;
use crate::value::{Code, Value};

/// The tactics that one sentence defines. They may call each other.
pub(crate) struct Group {
    pub members: Vec<Member>,
    /// It has none if its text does not parse without the values of its parameters.
    pub home: Option<Arc<Home>>,
    /// Whether a call in a script of the first edition reads the body anew, under the names and
    /// notations of that place.
    pub binds_late: bool,
    /// The number of groups on the longest chain of calls that starts here.
    pub chain: usize,
}

pub(crate) struct Member {
    pub name: Name,
    pub header: Header,
    pub body: Box<str>,
    /// The body as a tree, once a group with a home has needed it.
    pub tree: OnceLock<Result<Arc<Tree>>>,
}

/// How a tactic is called.
#[derive(PartialEq)]
pub(crate) enum Header {
    /// By its name, and an argument for each of these.
    Parameters(Vec<Name>),
    /// By its name, and then these.
    Notation(Vec<Item>),
    /// By `auto`. The body is a pattern for the goal, `=>` and a tactic.
    Pattern,
}

/// A part of a `Tactic Notation`.
#[derive(Clone, PartialEq)]
pub(crate) enum Item {
    Token(Name),
    Slot(Name, Sort),
    /// Several of one sort, with the token that stands between them.
    List {
        name: Name,
        sort: Sort,
        separator: Option<Name>,
        may_be_empty: bool,
    },
}

/// What may fill a slot of a notation.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sort {
    Atom,
    Term,
    Name,
    Pattern,
    Number,
    String,
    SimpleTactic,
    Tactic,
}

/// What the names in a group's text meant where it was defined.
pub(crate) struct Home {
    pub excerpt: Excerpt,
    /// The user's tactics that it mentions, oldest first.
    pub callees: Vec<Definition>,
    /// The names by which the members call each other.
    pub siblings: Vec<Name>,
    pub group: Weak<Group>,
}

/// One tactic of a group.
#[derive(Clone)]
pub(crate) struct Definition {
    pub group: Arc<Group>,
    pub position: usize,
    /// What it is called by: the name of its member, which may have modules before it.
    pub name: Name,
}

impl Member {
    pub fn new(name: Name, header: Header, body: &str) -> Member {
        Member { name, header, body: body.into(), tree: OnceLock::new() }
    }

    /// The variables that a call gives values to.
    pub fn params(&self) -> Vec<Name> {
        let slot = |item: &Item| match *item {
            Item::Token(_) => None,
            Item::Slot(name, _) | Item::List { name, .. } => Some(name),
        };
        match &self.header {
            Header::Parameters(params) => params.clone(),
            Header::Notation(items) => items.iter().filter_map(slot).collect(),
            Header::Pattern => Vec::new(),
        }
    }
}

impl Group {
    /// A group whose names and callees are as `meanings` says.
    pub fn new(
        members: Vec<Member>,
        meanings: Option<(Excerpt, Vec<Definition>)>,
        binds_late: bool,
    ) -> Arc<Group> {
        let callees = meanings.iter().flat_map(|(_, callees)| callees);
        let chain = 1 + callees.map(|callee| callee.group.chain).max().unwrap_or(0);
        Arc::new_cyclic(|group| {
            let home = meanings.map(|(excerpt, callees)| {
                Arc::new(Home {
                    excerpt,
                    callees,
                    siblings: siblings(&members),
                    group: group.clone(),
                })
            });
            Group { members, home, binds_late, chain }
        })
    }

    /// What the names mean for a call in `scope`, unless they are to be looked up there.
    pub fn home_for(&self, scope: &Scope) -> Option<&Arc<Home>> {
        self.home.as_ref().filter(|_| !self.binds_late || scope.edition().binds_tactics_early())
    }
}

/// The names by which `members` may call each other. A notation cannot call itself.
pub(crate) fn siblings(members: &[Member]) -> Vec<Name> {
    let named = members.iter().filter(|member| matches!(member.header, Header::Parameters(_)));
    named.map(|member| member.name).collect()
}

impl Definition {
    pub fn new(group: Arc<Group>, position: usize) -> Definition {
        Definition { name: group.members[position].name, group, position }
    }

    pub fn member(&self) -> &Member {
        &self.group.members[self.position]
    }

    pub fn is_notation(&self) -> bool {
        matches!(self.member().header, Header::Notation(_))
    }

    /// Whether `self` is called in the same way as `earlier`, and so takes its place.
    fn replaces(&self, earlier: &Definition) -> bool {
        match (&self.member().header, &earlier.member().header) {
            (Header::Parameters(_), Header::Parameters(_)) => true,
            (own, other) => own == other,
        }
    }
}

/// What a sentence declares: tactics with names, or one for `auto`.
pub struct Declared {
    pub(crate) group: AssertUnwindSafe<Arc<Group>>,
    /// For a `Hint Extern`, its databases and the head of the goals that it is for.
    pub(crate) hint: Option<(Vec<Name>, Option<Const>)>,
}

impl Declared {
    /// Whether it gives a name to a tactic, and is no entry of a database.
    pub fn names_tactic(&self) -> bool {
        self.hint.is_none()
    }
}

/// The user's tactics that are in force, by their first word. Cloning it is cheap.
#[derive(Default)]
pub struct Definitions(AssertUnwindSafe<HashTrieMapSync<Name, Vec<Definition>>>);

impl Clone for Definitions {
    fn clone(&self) -> Definitions {
        Definitions(AssertUnwindSafe(self.0.0.clone()))
    }
}

impl Definitions {
    /// Puts a declaration in force: here, or in `hints`.
    pub fn declare(&mut self, declared: &Declared, hints: &mut Hints) {
        for position in 0..declared.group.members.len() {
            let definition = Definition::new(declared.group.0.clone(), position);
            let Some((databases, key)) = &declared.hint else {
                self.add(definition);
                continue;
            };
            let function = Value::of_code(Code::Defined(definition));
            // No `fail n` reaches beyond the hint.
            let tactic = Tactic::new(move |p, goal| {
                crate::run::value(p, &function, goal).map_err(|failure| failure.at_level(0))
            });
            databases.iter().for_each(|&database| hints.add_tactic(database, *key, tactic.clone()));
        }
    }

    /// Lets the tactics of `declared` be called with `module` before their names.
    pub fn declare_in(&mut self, module: &str, declared: &Declared) {
        for position in 0..declared.group.members.len() {
            let definition = Definition::new(declared.group.0.clone(), position);
            if declared.names_tactic() && !definition.is_notation() {
                let name = qualified(module, definition.name.as_str());
                self.add(Definition { name, ..definition });
            }
        }
    }

    fn add(&mut self, definition: Definition) {
        let name = definition.name;
        let mut all = self.named(name).to_vec();
        all.retain(|earlier| !definition.replaces(earlier));
        all.push(definition);
        self.0.insert_mut(name, all);
    }

    /// The tactic and the notations that begin with `name`, oldest first.
    pub(crate) fn named(&self, name: Name) -> &[Definition] {
        self.0.get(&name).map_or(&[], Vec::as_slice)
    }

    /// The first word of each, in order.
    pub fn names(&self) -> Vec<&'static str> {
        let mut names: Vec<&str> = self.0.keys().map(|name| name.as_str()).collect();
        names.retain(|name| !name.contains('.'));
        names.sort_unstable();
        names
    }
}
