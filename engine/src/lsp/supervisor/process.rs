//! A running worker, as the supervisor sees it.

use std::io::{self, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::Sender;
use std::{env, thread};

use super::Event;
use crate::lsp::orders::{Order, received, send};

/// Dropping it ends the worker.
pub(super) struct Process {
    /// What its events are known by.
    pub number: usize,
    child: Child,
    /// How many orders it has been sent, and how many it was last done with.
    told: usize,
    pub obeyed: usize,
    /// Whether it may still be checking the library.
    pub is_starting: bool,
}

impl Process {
    /// Runs this program with `arguments`, and passes what it says on to `events`.
    pub(super) fn start(
        number: usize,
        arguments: &[&str],
        events: Sender<Event>,
    ) -> io::Result<Process> {
        // This names the running program even after a newer one has been installed in its place.
        let itself = Some(PathBuf::from("/proc/self/exe")).filter(|path| path.exists());
        let mut command = Command::new(itself.map_or_else(env::current_exe, Ok)?);
        let mut child =
            command.args(arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let output = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        thread::Builder::new().spawn(move || {
            for report in received(output).map(Some).chain([None]) {
                events.send(Event::Worker(number, report)).ok();
            }
        })?;
        Ok(Process { number, child, told: 0, obeyed: 0, is_starting: true })
    }

    /// If the worker has died, this is lost, and its end is about to be heard of.
    pub(super) fn tell(&mut self, order: &Order) {
        self.told += 1;
        self.child.stdin.iter_mut().for_each(|input| _ = send(order, input));
    }

    pub(super) fn is_idle(&self) -> bool {
        self.obeyed == self.told
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.child.kill().ok();
        self.child.wait().ok();
    }
}
