//! Goals as text, laid out as Coq and the Iris Proof Mode lay them out.

use irisrs_kernel::{Name, Term};
use irisrs_prover::{Goal, Section, Store, sections};
use irisrs_syntax::{print, print_type};

use crate::layers::Env;

const RULE: &str = "--------------------------------------";

struct Page<'a> {
    env: Env<'a>,
    store: &'a Store,
    goal: &'a Goal,
    width: usize,
    lines: Vec<String>,
}

impl Page<'_> {
    /// Adds `term` after `label`, with its further lines aligned to its first.
    fn term(&mut self, label: &str, term: Term) {
        let indent = label.chars().count();
        let term = self.store.resolve(term).unwrap_or(term);
        let width = self.width.saturating_sub(indent + 2).max(20);
        for (number, line) in
            print(self.env.scope, &self.goal.context, term, width).lines().enumerate()
        {
            self.lines.push(format!("{:indent$}{line}", if number == 0 { label } else { "" }));
        }
    }

    fn context(&mut self) {
        let context = &self.goal.context;
        let ty = |name: Name| context.var(name).map(|var| self.store.types.resolve(var.ty));
        for names in context.names().chunk_by(|&a, &b| ty(a).is_some() && ty(a) == ty(b)) {
            let label =
                names.iter().map(|name| name.as_str()).collect::<Vec<_>>().join(", ") + " : ";
            match (context.var(names[0]), context.hyp(names[0])) {
                (Some(var), _) => {
                    self.lines.push(
                        label + &print_type(self.env.scope, self.store.types.resolve(var.ty)),
                    );
                }
                (_, Some(hyp)) => self.term(&label, hyp.known.prop),
                _ => {}
            }
        }
        self.lines.push("=".repeat(28));
    }

    fn target(&mut self) {
        let target = self.store.resolve(self.goal.target).unwrap_or(self.goal.target);
        let Some((sections, conclusion)) = sections(target) else {
            return self.term("", target);
        };
        for Section { hypotheses, mark } in sections {
            let shown = !hypotheses.is_empty()
                || (mark == '∗' && !self.lines.last().is_some_and(|l| l.ends_with('□')));
            for (name, prop) in hypotheses {
                self.term(&format!("{name} : "), prop);
            }
            if shown {
                self.lines.push(format!("{RULE}{mark}"));
            }
        }
        self.term("", conclusion);
    }

    fn text(self) -> String {
        self.lines.iter().map(|line| format!("  {line}")).collect::<Vec<_>>().join("\n")
    }
}

/// A goal with its context.
pub(crate) fn goal(env: Env, store: &Store, goal: &Goal, width: usize) -> String {
    let mut page = Page { env, store, goal, width, lines: Vec::new() };
    page.context();
    page.target();
    page.text()
}

/// A goal without its pure context.
pub(crate) fn target(env: Env, store: &Store, goal: &Goal, width: usize) -> String {
    let mut page = Page { env, store, goal, width, lines: Vec::new() };
    page.target();
    page.text()
}
