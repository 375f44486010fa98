//! End-to-end tests through the real binary. They are one program, because each takes seconds to link.

mod analysis;
mod aspq;
mod aspq_definition;
mod check;
mod cli;
mod clients;
mod definition;
mod docs;
mod editors;
mod engines;
mod features;
mod fmt;
mod inputs;
mod irregular;
mod panel;
mod pictures;
mod plain;
mod platforms;
mod playbook;
#[cfg(target_os = "linux")]
mod processes;
mod reports;
mod runs;
mod slips;
mod support;
mod transport;
mod turns;
mod vacuity;
mod verify;
mod view;
