//! Loading and opening modules, as Coq's `Require` and `Import` do.
//!
//! To *load* a module gives its qualified names and its global hints. To *open* it also gives its
//! short names, notations, tactics and `#[export]` hints, and opens all that it exports. Edition 1
//! makes no such difference, and uses [`Module::apply_to`].

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::budget;
use irisrs_syntax::{Declaration, Edition};
use rpds::VectorSync;

use crate::item::{Item, Target};
use crate::module::Module;
use crate::world::World;

/// What is in force at the start of a script in `edition`.
pub(crate) fn starting_world(prelude: Option<&Arc<Module>>, edition: Edition) -> World {
    let mut world = match prelude {
        None => World::initial(),
        Some(prelude) if edition.imports_as_coq() => opened_world(prelude).clone(),
        Some(prelude) => prelude.world().clone(),
    };
    world.scope.set_edition(edition);
    world
}

fn opened_world(module: &Arc<Module>) -> &World {
    module.opened_world.get_or_init(|| {
        let mut world = World::initial();
        let required = std::slice::from_ref(module);
        open(&mut world, required, &VectorSync::new_sync(), &[module.target()]);
        world
    })
}

/// Loads the `required` modules with all that they require, and then opens `targets` in order.
/// `own` has the items of the running script.
pub(crate) fn open(
    world: &mut World,
    required: &[Arc<Module>],
    own: &VectorSync<Item>,
    targets: &[Target],
) {
    let files = Module::closure(required, |_| false);
    let positions = files.iter().enumerate().map(|(at, file)| (file.fingerprint, at)).collect();
    let modules = Modules { files, positions, own };
    let (opened, members) = modules.plan(targets);

    for file in &modules.files {
        if !world.applied.contains(&file.address()) {
            world.applied.insert_mut(file.address());
            let will_be_opened = opened.contains(&file.target());
            load(world, file.items(), !will_be_opened);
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
    for Member { item, depth } in members {
        if depth > 0 {
            declare_qualified(world, item, depth);
        } else if may_hide(item) {
            world.apply(item);
        }
    }
}

/// Puts the global hints among the `items` of one module in force, and their qualified `names`.
pub(crate) fn load(world: &mut World, items: &[Item], names: bool) {
    for Member { item, depth } in nested(items.iter()) {
        match item {
            Item::Hint(hint) if hint.defines_tactic() => {}
            Item::Hint(_) | Item::Broken(_) => world.apply(item),
            _ if names => declare_qualified(world, item, depth + 1),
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

/// An item of a module, and the number of inner modules around it.
#[derive(Clone, Copy)]
struct Member<'a> {
    item: &'a Item,
    depth: usize,
}

fn nested<'a>(items: impl Iterator<Item = &'a Item>) -> impl Iterator<Item = Member<'a>> {
    let mut depth = 0;
    items.map(move |item| {
        match item {
            Item::Begin(_) => depth += 1,
            Item::End => depth -= 1,
            _ => {}
        }
        Member { item, depth }
    })
}

/// The modules that a script can open.
struct Modules<'a> {
    /// Each comes after those that it requires.
    files: Vec<&'a Arc<Module>>,
    /// The position among `files` of each fingerprint.
    positions: HashMap<usize, usize>,
    own: &'a VectorSync<Item>,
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
            Some(file) => nested(file.items().iter()).collect(),
            None => nested(self.own.iter()).collect(),
        };
        let Some(inner) = target.inner else { return all };
        let mut members = Vec::new();
        let mut block_depth = None;
        for Member { item, depth } in all {
            block_depth = block_depth.filter(|block_depth| depth >= *block_depth);
            if let Some(block_depth) = block_depth {
                members.push(Member { item, depth: depth - block_depth });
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
                        Member { item: Item::Export(exported), depth: 0 } => {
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
