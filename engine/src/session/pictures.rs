//! The picture of a transition system, and which sentences have a picture.

use irisrs_kernel::Term;
use irisrs_model::explore::Comparison;
use irisrs_model::explore::DEFAULT_STATES;
use irisrs_model::laws::{self, Chart, State};
use irisrs_syntax::{Parser, Span, print_type};
use irisrs_tactics::Effort;

use super::programs::guarded;
use super::test::{SYSTEM, arguments, operands};
use super::{STEPS, Sentence, Session, metered};
use crate::diagnostic::{Diagnostic, Kind};
use crate::drawing::{self, Diagram, Drawing, Edge, Look, Node};

/// The most tokens that a state shows.
const TOKENS: usize = 8;

impl Session {
    /// The states and transitions of `text`, which is `system` or `system on list, …`.
    pub(crate) fn transition_system(&self, text: &str) -> Result<Diagram, Diagnostic> {
        let span = Span::new(0, text.len());
        guarded(STEPS, span, || {
            let (written, lists) = operands(Parser::new(self.scope(), text, span), text, span.end)?;
            let (system, elements) = self.subject(&written, None, &lists)?;
            if arguments(system.ty(), SYSTEM).is_none() {
                let ty = print_type(self.scope(), system.ty());
                let message = format!("this has type `{ty}`, and is no `sts`");
                return Err(Diagnostic::new(Kind::Type, written.span, message));
            }
            let chart = laws::chart(self.scope(), system, &elements);
            Ok(self.diagram(system, &chart.map_err(|error| self.untestable(error, written.span))?))
        })
    }

    /// The picture for the sentence at `span` of `source`, which has just run: of the transition
    /// system that it defines, or of the countermodel or the schedule that it has found.
    pub(crate) fn picture(&self, source: &str, span: Span) -> Option<Drawing> {
        let sentence = Sentence::read(self.scope(), source, span).ok().filter(|s| s.fails == 0)?;
        match sentence.keyword {
            "Definition" => {
                let name = sentence.arguments(self.scope()).peek_ident()?.name;
                arguments(self.scope().constant(name.as_str())?.ty(), SYSTEM)?;
                self.transition_system(name.as_str()).ok().map(Drawing::Diagram)
            }
            "Refute" => metered(STEPS, || {
                let goal = self.proving.as_ref()?.proof.conclusion()?;
                match Comparison::parts(self.scope(), goal) {
                    Some(parts) => self
                        .draw_exploration(&self.explore_parts(parts, DEFAULT_STATES, span).ok()?),
                    None => drawing::countermodel(&self.refutation(Effort::Full, span).ok()??),
                }
            })?,
            _ => None,
        }
    }

    fn diagram(&self, system: Term, chart: &Chart) -> Diagram {
        let tokens = |tokens: &mut dyn Iterator<Item = &Term>| {
            let mut shown: Vec<String> =
                tokens.take(TOKENS).map(|&t| format!("[{}]", self.brief(t))).collect();
            shown.extend(tokens.next().map(|_| "…".to_owned()));
            shown
        };
        let states = &chart.states;
        let is_common =
            |token: &&Term| states.len() > 1 && states.iter().all(|s| s.tokens.contains(token));
        let node = |state: &State| Node {
            name: self.brief(state.term),
            details: tokens(&mut state.tokens.iter().filter(|token| !is_common(token))),
            look: if state.leads_on { Look::Dashed } else { Look::Plain },
        };
        let edges = states.iter().enumerate().flat_map(|(from, state)| {
            state.successors.iter().map(move |&to| Edge {
                from,
                to,
                label: String::new(),
                look: Look::Plain,
            })
        });

        let title = self.brief(system);
        let mut caption =
            vec![format!("The states of {title}, with the [tokens] that the protocol holds.")];
        let common = tokens(&mut states[0].tokens.iter().filter(is_common)).join(" ");
        caption.extend(
            (!common.is_empty()).then(|| format!("In all of these it holds {common} too.")),
        );
        if !chart.all_states {
            let one = |&ty| format!(", with one {}", print_type(self.scope(), ty));
            caption.push(format!(
                "This is a bounded part{}.",
                chart.names.iter().map(one).collect::<String>()
            ));
        }
        caption.extend((!chart.all_tokens).then(|| "Only some tokens were tried.".to_owned()));
        caption.extend(chart.sampled.then(|| "A quantifier was only tried on samples.".to_owned()));
        let mut caption = vec![caption.join(" ")];
        if states.iter().any(|state| state.leads_on) {
            caption.push("Further transitions start at the dashed states.".to_owned());
        }
        Diagram { title, nodes: states.iter().map(node).collect(), edges: edges.collect(), caption }
    }
}
