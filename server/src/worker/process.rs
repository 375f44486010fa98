//! Where a child process comes from.
//!
//! Loading the binary a second time takes a quarter of a small run. So a command that will need a child [forks one
//! ahead](fork_spare), where the system allows. Every other child is the binary started anew: a fork of a process
//! with threads may find their locks held for ever.

use std::io;
use std::process::ExitStatus;
use std::sync::{Mutex, PoisonError};

use super::child;
use crate::platform::{self, Child, Fork, PipeReader, PipeWriter};

static SPARE: Mutex<Option<Process>> = Mutex::new(None);

/// A child that waits for its request.
pub struct Process {
    pub handle: Handle,
    pub input: PipeWriter,
    pub output: PipeReader,
}

pub enum Handle {
    Spawned(Child),
    Forked(Fork),
}

/// Dropping it ends the spare child, if no job has taken that.
pub struct SpareGuard(());

/// Makes the child that the next [`Process::start`] returns. It shares the buffers and locks of the standard streams
/// as they are now, so call this before any use of those.
pub fn fork_spare() -> SpareGuard {
    let spare = platform::fork(child::main).map(|(fork, input, output)| Process {
        handle: Handle::Forked(fork),
        input,
        output,
    });
    *SPARE.lock().unwrap_or_else(PoisonError::into_inner) = spare;
    SpareGuard(())
}

impl Process {
    pub fn start() -> io::Result<Self> {
        if let Some(spare) = take_spare() {
            return Ok(spare);
        }
        let (spawned, input, output) = platform::spawn(child::SUBCOMMAND)?;
        Ok(Self { handle: Handle::Spawned(spawned), input, output })
    }
}

impl Handle {
    pub fn kill(&mut self) {
        match self {
            Self::Spawned(child) => drop(child.kill()),
            Self::Forked(fork) => fork.kill(),
        }
    }

    /// Kills the child and waits for it. One that is already exiting keeps its own status.
    pub fn reap(mut self) -> Option<ExitStatus> {
        self.kill();
        match self {
            Self::Spawned(mut child) => child.wait().ok(),
            Self::Forked(fork) => fork.wait(),
        }
    }
}

impl Drop for SpareGuard {
    fn drop(&mut self) {
        take_spare().and_then(|spare| spare.handle.reap());
    }
}

fn take_spare() -> Option<Process> {
    SPARE.lock().unwrap_or_else(PoisonError::into_inner).take()
}
