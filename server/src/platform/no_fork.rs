//! What stands for `fork.rs` on the systems where a child is never a copy of its parent.

use std::io::{PipeReader, PipeWriter};
use std::process::ExitStatus;

pub enum Fork {}

pub fn fork(_main: fn() -> !) -> Option<(Fork, PipeWriter, PipeReader)> {
    None
}

impl Fork {
    pub fn kill(&self) {
        match *self {}
    }

    pub fn wait(self) -> Option<ExitStatus> {
        match self {}
    }
}
