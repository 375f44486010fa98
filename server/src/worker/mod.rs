//! Runs the library in a child process, which can be killed where the grounder cannot be interrupted.
//!
//! The child reads one request and its memory limit as a line of JSON. It writes events as lines of JSON, each as soon as it
//! is known, so that the parent can show a verdict at once and kill a count that takes too long. A child that ends without
//! `Done` has crashed.

pub mod analysis;
pub mod answer;
pub mod child;
pub mod limits;
pub mod process;
pub mod supervisor;
pub mod text_check;
