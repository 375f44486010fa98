//! Lexer, lossless tree and incremental parser for QASP.
//!
//! Parsing always gives a tree and a list of errors. This crate does no I/O and knows nothing of clingo.

mod diagnostic;
mod source;

pub use diagnostic::{Code, Diagnostic, Edit, Fix, Label, Severity};
pub use source::{FileId, Source, Sources, Span};
pub use text_size::{TextRange, TextSize};
