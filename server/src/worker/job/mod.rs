//! Carries out a request inside the child process.

use super::protocol::{Event, Request};

/// Reports everything but `Done`, which is the caller's to send.
pub fn run(_request: &Request, emit: &(dyn Fn(Event) + Sync)) {
    emit(Event::Fault("no engine is linked yet".to_owned()));
}
