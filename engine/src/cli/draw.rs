//! The option `--draw`, and `irisrs sts`.

use std::path::PathBuf;

use clap::Args;

use super::imports::{Imports, REPORTER};
use super::output::{complain, note, say};
use super::{Status, files};
use crate::diagnostic::Kind;
use crate::drawing::{Drawing, Look};
use crate::project::on_large_stack;
use crate::source::Source;

#[derive(Args)]
pub(super) struct Draw {
    /// Also write a picture to FILE, which ends in .svg or .dot
    #[arg(long, value_name = "FILE", value_parser = picture_file)]
    draw: Option<(PathBuf, Format)>,
}

#[derive(Clone, Copy)]
enum Format {
    Svg,
    Dot,
}

fn picture_file(text: &str) -> Result<(PathBuf, Format), &'static str> {
    let path = PathBuf::from(text);
    match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
        Some("svg") => Ok((path, Format::Svg)),
        Some("dot" | "gv") => Ok((path, Format::Dot)),
        _ => Err("the name must end in `.svg` or `.dot`"),
    }
}

impl Draw {
    /// Writes the picture if one is asked for, and gives `status` unless that fails.
    pub fn write(&self, status: Status, drawing: impl FnOnce() -> Option<Drawing>) -> Status {
        let Some((path, format)) = &self.draw else { return status };
        let Some(drawing) = drawing() else {
            note(format!("There is nothing to draw, so `{}` is not written.", path.display()));
            return status;
        };
        let text = match format {
            Format::Svg => drawing.svg(),
            Format::Dot => drawing.dot(),
        };
        if let Err(error) = files::replace(path, &text) {
            complain(format!("cannot write `{}`: {error}", path.display()));
            return Status::WrongCall;
        }
        status
    }
}

#[derive(Args)]
pub(super) struct StsOptions {
    #[command(flatten)]
    imports: Imports,
    #[command(flatten)]
    draw: Draw,
    /// Such as 'message', or 'session_sts on [0; 1], [Loc 0]' to choose a part of an infinite one
    system: String,
}

pub(super) fn sts(options: &StsOptions) -> Status {
    on_large_stack(|| {
        let Some(session) = options.imports.session(&["program_logic.sts"]) else {
            return Status::WrongCall;
        };
        let text = Source::new("<system>", options.system.as_str());
        match session.transition_system(text.text()) {
            Ok(diagram) => {
                for (number, node) in diagram.nodes.iter().enumerate() {
                    say(format!("{} {}", node.name, node.details.join(" ")).trim_end());
                    for edge in diagram.edges.iter().filter(|edge| edge.from == number) {
                        say(format!("  → {}", diagram.nodes[edge.to].name));
                    }
                    if node.look == Look::Dashed {
                        say("  → …");
                    }
                }
                say(format!("\n{}", diagram.caption[0]));
                options.draw.write(Status::Holds, || Some(Drawing::Diagram(diagram)))
            }
            Err(error) => {
                REPORTER.report(&text, &error);
                if error.kind == Kind::Limit { Status::Undecided } else { Status::WrongCall }
            }
        }
    })
}
