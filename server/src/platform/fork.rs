//! A child that is a copy of this process. Only Linux has one: macOS does not support its libraries after a fork.

use std::fs;
use std::io::{self, PipeReader, PipeWriter};
use std::os::fd::AsRawFd;
use std::os::unix::process::ExitStatusExt;
use std::process::ExitStatus;

/// A child that has not been waited for, so that no other process can have its number.
pub struct Fork(libc::pid_t);

/// Runs `main` in a copy of this process, and gives pipes to its standard input and from its standard output.
/// `None` if this process has other threads, or the system refuses.
pub fn fork(main: fn() -> !) -> Option<(Fork, PipeWriter, PipeReader)> {
    if fs::read_dir("/proc/self/task").ok()?.count() != 1 {
        return None;
    }
    let (its_input, input) = io::pipe().ok()?;
    let (output, its_output) = io::pipe().ok()?;
    // SAFETY: there is no other thread, whose locks the copy would find held.
    match unsafe { libc::fork() } {
        -1 => None,
        0 => {
            for (pipe, stream) in
                [(its_input.as_raw_fd(), libc::STDIN_FILENO), (its_output.as_raw_fd(), libc::STDOUT_FILENO)]
            {
                // SAFETY: the pipe is open, and the standard stream stays so.
                if unsafe { libc::dup2(pipe, stream) } == -1 {
                    super::exit_at_once(1);
                }
            }
            // With the parent's ends open here too, its death would close neither pipe.
            drop((its_input, input, output, its_output));
            main()
        }
        child => Some((Fork(child), input, output)),
    }
}

impl Fork {
    pub fn kill(&self) {
        // SAFETY: `kill` has no preconditions.
        unsafe { libc::kill(self.0, libc::SIGKILL) };
    }

    pub fn wait(self) -> Option<ExitStatus> {
        let mut status = 0;
        // SAFETY: the pointer is to a whole integer.
        while unsafe { libc::waitpid(self.0, &mut status, 0) } == -1 {
            if io::Error::last_os_error().kind() != io::ErrorKind::Interrupted {
                return None;
            }
        }
        Some(ExitStatus::from_raw(status))
    }
}
