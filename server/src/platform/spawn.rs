//! A child that is this binary, started anew.

use std::io;
pub use std::io::{PipeReader, PipeWriter};
use std::path::PathBuf;
pub use std::process::Child;
use std::process::Command;

/// Starts this binary with one argument, and gives pipes to its standard input and from its standard output.
pub fn spawn(argument: &str) -> io::Result<(Child, PipeWriter, PipeReader)> {
    let (its_input, input) = io::pipe()?;
    let (output, its_output) = io::pipe()?;
    let child = Command::new(own_executable()?).arg(argument).stdin(its_input).stdout(its_output).spawn()?;
    Ok((child, input, output))
}

/// The running binary, even if an upgrade has replaced its file: a worker must speak its parent's protocol.
fn own_executable() -> io::Result<PathBuf> {
    let path = std::env::current_exe()?;
    Ok(if cfg!(target_os = "linux") && !path.exists() { "/proc/self/exe".into() } else { path })
}
