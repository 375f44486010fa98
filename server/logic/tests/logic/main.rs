//! The crate against the paper's examples and against the definitions.

mod definitions;
mod fixtures;
mod paper;
mod show;
