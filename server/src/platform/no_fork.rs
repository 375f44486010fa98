//! What stands for `fork.rs` on the systems where a child is never a copy of its parent.

use std::process::ExitStatus;

use super::{PipeReader, PipeWriter};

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
