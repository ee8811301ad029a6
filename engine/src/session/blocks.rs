//! `Section`, `Module` and their `End`.
//!
//! Whatever a block declares is general from the start. So to end it is to go back to what was in
//! force before it, and to apply again the items that last.

use std::sync::Arc;

use hashbrown::{HashMap, HashSet};
use irisrs_kernel::Name;
use irisrs_syntax::{Declaration, Ident, Span};
use rpds::VectorSync;

use super::lemma::fact_of;
use super::{Reply, Sentence, Session, Verb, new_name};
use crate::diagnostic::{Diagnostic, Kind};
use crate::item::Item;
use crate::module::Module;
use crate::opening;
use crate::released;
use crate::sentence::Locality;
use crate::world::World;

/// The most sections and modules that may be open at once.
const MAX_NESTING: usize = 100;

/// An open section or module.
#[derive(Clone)]
pub(super) struct Block {
    ident: Ident,
    is_section: bool,
    /// The session's prefix, world and views before it, and how many items there were.
    prefix: Name,
    world: World,
    first_item: usize,
    views: VectorSync<Declaration>,
    /// The hint commands of a section that are to run again after it, on the general facts.
    hints: VectorSync<(Arc<str>, Locality)>,
}

impl Block {
    pub(super) fn unfinished(&self) -> Diagnostic {
        let (sort, name) = (if self.is_section { "section" } else { "module" }, self.ident.name);
        let message = format!("the file ends inside the {sort} `{name}`");
        Diagnostic::new(Kind::Syntax, self.ident.span, message)
            .with_hint(format!("add `End {name}.`"))
    }
}

impl Session {
    pub(super) fn open_block(&mut self, sentence: &Sentence) -> Reply {
        let mut parser = sentence.arguments(self.scope());
        let ident = new_name(&mut parser)?;
        let is_section = sentence.verb == Verb::Section;
        let hint = "a module only groups names; for parameters, use a `Section`";
        parser.finish().map_err(|error| if is_section { error } else { error.with_hint(hint) })?;
        if !is_section && self.in_section() {
            let message = "a module cannot stand inside a section";
            return Err(Diagnostic::new(Kind::Syntax, sentence.keyword_span(), message));
        }
        if self.blocks.len() >= MAX_NESTING {
            let message = format!("more than {MAX_NESTING} sections and modules are open");
            return Err(Diagnostic::new(Kind::Limit, sentence.span, message));
        }
        self.blocks.push_front_mut(Block {
            ident,
            is_section,
            prefix: self.prefix,
            world: self.world.clone(),
            first_item: self.items.len(),
            views: std::mem::take(&mut self.views),
            hints: VectorSync::new_sync(),
        });
        if !is_section {
            self.prefix = self.qualify(ident.name.as_str());
            self.mark(Item::Begin(self.prefix));
        }
        Ok(Vec::new())
    }

    pub(super) fn close_block(&mut self, sentence: &Sentence) -> Reply {
        let mut parser = sentence.arguments(self.scope());
        let Ident { name, span } = parser.ident()?;
        parser.finish()?;
        let error = |message: String| Diagnostic::new(Kind::Name, span, message);
        let block = match self.blocks.first() {
            Some(block) if block.ident.name == name => block.clone(),
            Some(block) => {
                let hint = format!("write `End {}.`", block.ident.name);
                return Err(error(format!("`{name}` is not the last block opened")).with_hint(hint));
            }
            None => return Err(error("no section or module is open".into())),
        };
        self.blocks.drop_first_mut();
        let inside = std::mem::replace(&mut self.world, block.world).scope;
        let views = std::mem::replace(&mut self.views, block.views);
        self.prefix = block.prefix;
        self.open_modules(&[]);
        if block.is_section {
            self.apply_section(block.first_item);
        } else {
            self.mark(Item::End);
            self.apply_module(self.qualify(name.as_str()), block.first_item);
        }
        if self.in_section() {
            for view in &views {
                let extra = fact_of(view).and_then(|fact| self.extra_variables.get(&fact.name));
                let extra = extra.map_or(&[][..], Vec::as_slice);
                let widened = inside.widen_over(view, self.scope(), extra);
                self.declare(widened.map_err(self.refused(span))?);
            }
        }
        for (text, locality) in &block.hints {
            // A hint about one of the section's own hypotheses fails here, and so ends with it.
            if let Ok(again) = Sentence::read(self.scope(), text, Span::new(0, text.len())) {
                self.hint(&Sentence { locality: *locality, ..again }).ok();
            }
        }
        Ok(Vec::new())
    }

    fn items_from(&self, first: usize) -> Vec<Item> {
        (first..self.items.len()).map(|at| self.items[at].clone()).collect()
    }

    /// Applies the items of the section that has just ended.
    fn apply_section(&mut self, first_item: usize) {
        for item in self.items_from(first_item) {
            match item {
                Item::Export(target) => self.open_modules(&[target]),
                Item::Repeated(_) if self.edition().imports_as_coq() => {}
                item => self.world.apply(&item),
            }
        }
    }

    /// Applies the items of the module `name`, which has just ended.
    fn apply_module(&mut self, name: Name, first_item: usize) {
        let items = self.items_from(first_item);
        // All but its own `Begin` and `End`.
        let inside = &items[1..items.len() - 1];
        let mut hiding: HashSet<&str> =
            items.iter().filter_map(Item::name).map(Name::base).collect();
        if self.edition().imports_as_coq() {
            opening::load(&mut self.world, name, inside, true);
        } else {
            hiding.retain(|name| self.knows(name));
            self.world.apply_all(name, inside);
        }
        if !hiding.is_empty() {
            self.uncover(&hiding, first_item);
        }
    }

    /// For edition 1, gives the short names `hiding` back to what they meant among the imports and
    /// the first `outer` items.
    fn uncover(&mut self, hiding: &HashSet<&str>, outer: usize) {
        let modules = Module::closure(&self.imported, |_| false);
        let earlier =
            modules.iter().flat_map(|module| module.items()).chain(self.items.iter().take(outer));
        let is_hidden = |item: &&Item| {
            item.name().is_some_and(|name| hiding.contains(name.base()) && !self.gives_way(name))
        };
        let hidden: Vec<Item> = earlier.filter(is_hidden).cloned().collect();
        let latest: HashMap<&str, Name> =
            hidden.iter().filter_map(Item::name).map(|name| (name.base(), name)).collect();
        let is_latest = |item: &Item| item.name().is_some_and(|name| latest[name.base()] == name);
        self.bring_forward(hidden.into_iter().filter(is_latest).collect(), false);
    }

    /// Whether `name` is newer than a released name of this script, and so must not take its place.
    fn gives_way(&self, name: Name) -> bool {
        if self.identity.is_library {
            released::has_inner_name(self.identity.name, name.base()) && !released::has_name(name)
        } else {
            self.scope().is_yielding(name)
        }
    }

    pub(super) fn in_section(&self) -> bool {
        self.blocks.first().is_some_and(|block| block.is_section)
    }

    /// Has the hint command `sentence` run again when the innermost section ends.
    pub(super) fn defer_hint(&mut self, sentence: &Sentence) {
        let text = &sentence.source[sentence.span.start..sentence.span.end];
        if let Some(mut block) = self.blocks.first().cloned() {
            block.hints.push_back_mut((text.into(), sentence.locality));
            self.blocks.drop_first_mut();
            self.blocks.push_front_mut(block);
        }
    }
}
