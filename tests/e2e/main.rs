//! End-to-end tests through the real binary. They are one program, because each takes seconds to link.

mod check;
mod cli;
mod definition;
mod docs;
mod editors;
mod engines;
mod features;
mod fmt;
mod inputs;
mod panel;
#[cfg(target_os = "linux")]
mod processes;
mod reports;
mod runs;
mod support;
mod transport;
