//! A child that is another instance of this module, with a memory and threads of its own.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

use super::host::{Call, Stream};

/// The parent's end of a child's standard output.
pub type PipeReader = Stream;

/// The parent's end of a child's standard input.
pub type PipeWriter = Stream;

/// An instance that has not been waited for.
pub struct Child(i32);

/// Starts an instance with one argument, and gives pipes to its standard input and from its standard output.
pub fn spawn(argument: &str) -> io::Result<(Child, PipeWriter, PipeReader)> {
    let child = Call::Spawn.with(0, argument.as_bytes())?;
    Ok((Child(child), Stream(child + 1), Stream(child + 2)))
}

impl Child {
    /// Ends all its threads. One that has ended already keeps its status.
    pub fn kill(&mut self) -> io::Result<()> {
        Call::Kill.on(self.0).map(drop)
    }

    /// Blocks until it has ended.
    pub fn wait(&mut self) -> io::Result<ExitStatus> {
        Call::Wait.on(self.0).map(ExitStatus::from_raw)
    }
}
