//! Loading and opening modules, as Coq's `Require` and `Import` do.
//!
//! To *load* a module gives its qualified names and its global hints. To *open* it also gives its
//! short names, notations, tactics and `#[export]` hints, and opens all that it exports. Edition 1
//! makes no such difference, and uses [`Module::apply_to`].

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::{Name, budget};
use irisrs_syntax::{Declaration, Edition};
use rpds::VectorSync;

use crate::item::{Item, Member, Target, members};
use crate::module::Module;
use crate::world::World;

/// The inner modules that the kernel has begun, and that the prelude goes on with.
const BUILT_IN_MODULES: [&str; 2] = ["Z", "Nat"];

/// What is in force at the start of a script in `edition`.
pub(crate) fn starting_world(prelude: Option<&Arc<Module>>, edition: Edition) -> World {
    let mut world = match prelude {
        None if edition.imports_as_coq() => initial_world(),
        None => World::initial(),
        Some(prelude) if edition.imports_as_coq() => opened_world(prelude).clone(),
        Some(prelude) => prelude.world().clone(),
    };
    world.scope.set_edition(edition);
    world
}

fn initial_world() -> World {
    let mut world = World::initial();
    BUILT_IN_MODULES.iter().for_each(|module| world.scope.qualify_built_in(module, 1));
    world
}

fn opened_world(module: &Arc<Module>) -> &World {
    module.opened_world.get_or_init(|| {
        let mut world = initial_world();
        let required = std::slice::from_ref(module);
        let nothing = Script { name: module.name, items: &VectorSync::new_sync() };
        open(&mut world, required, nothing, &[module.target()]);
        world
    })
}

/// The running script, as far as it has come.
#[derive(Clone, Copy)]
pub(crate) struct Script<'a> {
    pub name: Name,
    pub items: &'a VectorSync<Item>,
}

/// Loads the `required` modules with all that they require, and then opens `targets` in order.
pub(crate) fn open(world: &mut World, required: &[Arc<Module>], own: Script, targets: &[Target]) {
    let files = Module::closure(required, |_| false);
    let positions = files.iter().enumerate().map(|(at, file)| (file.fingerprint, at)).collect();
    let modules = Modules { files, positions, own };
    let (opened, plan) = modules.plan(targets);

    for file in &modules.files {
        if !world.applied.contains(&file.address()) {
            world.applied.insert_mut(file.address());
            let will_be_opened = opened.contains(&file.target());
            load(world, file.name, file.items(), !will_be_opened);
        }
    }
    for module in BUILT_IN_MODULES {
        if opened.iter().any(|target| target.inner.is_some_and(|name| name.base() == module)) {
            world.scope.qualify_built_in(module, 0);
        }
    }
    // Overloaded meanings and hints add up, so they first come in the order of their dependencies.
    let mut new: Vec<Target> = opened;
    new.retain(|target| !world.opened.contains(target));
    new.sort_by_key(|target| modules.position(target));
    for target in new {
        world.opened.insert_mut(target);
        for member in modules.members(target) {
            if member.depth == 0 && adds_up(member.item) {
                world.apply(member.item);
            }
        }
    }
    for member in plan {
        world.qualify_tactics(member, member.depth);
        if member.depth > 0 {
            declare_qualified(world, member.item, member.depth);
        } else if may_hide(member.item) {
            world.apply(member.item);
        }
    }
}

/// Puts the global hints among the `items` of the module `name` in force, and if `with_names`,
/// their qualified names.
pub(crate) fn load(world: &mut World, name: Name, items: &[Item], with_names: bool) {
    for member @ Member { item, depth, .. } in members(name, items) {
        match item {
            Item::Hint(hint) if hint.defines_tactic() => world.qualify_tactics(member, depth + 1),
            Item::Hint(_) | Item::Broken(_) => world.apply(item),
            _ if with_names => declare_qualified(world, item, depth + 1),
            _ => {}
        }
    }
}

fn declare_qualified(world: &mut World, item: &Item, qualifiers: usize) {
    budget::unmetered(|| match item {
        Item::Declaration(declaration) => world.scope.declare_qualified(declaration, qualifiers),
        Item::Theorem(fact) => {
            world.scope.declare_qualified(&Declaration::Fact(Arc::clone(fact)), qualifiers);
        }
        _ => {}
    });
}

/// Whether `item` joins what is in force, so that it matters what came before.
fn adds_up(item: &Item) -> bool {
    match item {
        Item::ExportedHint(_) => true,
        Item::Declaration(declaration) => declaration.name().is_none(),
        _ => false,
    }
}

/// Whether `item` may take the place of another, and so counts anew each time that it is opened.
fn may_hide(item: &Item) -> bool {
    match item {
        Item::Declaration(_) | Item::Theorem(_) | Item::DefaultUsing(_) => true,
        Item::Hint(hint) => hint.defines_tactic(),
        _ => false,
    }
}

/// The modules that a script can open.
struct Modules<'a> {
    /// Each comes after those that it requires.
    files: Vec<&'a Arc<Module>>,
    /// The position among `files` of each fingerprint.
    positions: HashMap<usize, usize>,
    own: Script<'a>,
}

impl<'a> Modules<'a> {
    /// The position of the file that has `target`. The running script comes last.
    fn position(&self, target: &Target) -> usize {
        let position = target.file.and_then(|file| self.positions.get(&file));
        position.copied().unwrap_or(self.files.len())
    }

    /// A script may have several blocks of one name, which together are one module.
    fn members(&self, target: Target) -> Vec<Member<'a>> {
        let all: Vec<Member> = match self.files.get(self.position(&target)) {
            Some(file) => members(file.name, file.items()).collect(),
            None => members(self.own.name, self.own.items).collect(),
        };
        let Some(inner) = target.inner else { return all };
        let mut members = Vec::new();
        let mut block_depth = None;
        for member @ Member { item, depth, .. } in all {
            block_depth = block_depth.filter(|block_depth| depth >= *block_depth);
            if let Some(block_depth) = block_depth {
                members.push(Member { depth: depth - block_depth, ..member });
            } else if matches!(item, Item::Begin(name) if *name == inner) {
                block_depth = Some(depth);
            }
        }
        members
    }

    /// The modules that opening `targets` opens, and their members in order. A module that is
    /// reached several times counts where it is reached last, so this works from the end.
    fn plan(&self, targets: &[Target]) -> (Vec<Target>, Vec<Member<'a>>) {
        enum Step<'a> {
            Open(Target),
            Apply(Member<'a>),
        }
        let mut pending: Vec<Step> = targets.iter().copied().map(Step::Open).collect();
        let mut seen = HashSet::new();
        let mut opened = Vec::new();
        let mut members = Vec::new();
        while let Some(step) = pending.pop() {
            match step {
                Step::Apply(member) => members.push(member),
                Step::Open(target) if seen.insert(target) => {
                    opened.push(target);
                    pending.extend(self.members(target).into_iter().map(|member| match member {
                        Member { item: Item::Export(exported), depth: 0, .. } => {
                            Step::Open(Target { file: exported.file.or(target.file), ..*exported })
                        }
                        _ => Step::Apply(member),
                    }));
                }
                Step::Open(_) => {}
            }
        }
        opened.reverse();
        members.reverse();
        (opened, members)
    }
}
