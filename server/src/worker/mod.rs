//! Grounding and solving in a child process, which can be killed where the grounder cannot be interrupted.

pub mod answer;
pub mod child;
pub mod job;
pub mod limits;
pub mod protocol;
pub mod supervisor;
