//! Grounding and solving in a child process, which can be killed where the grounder cannot be interrupted.

pub mod job;
pub mod protocol;
