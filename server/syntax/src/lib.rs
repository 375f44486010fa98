//! Lexer, lossless tree and incremental parser for QASP.
//!
//! Parsing always gives a tree and a list of errors. This crate does no I/O and does not call clingo.

pub mod ast;
mod board;
mod diagnostic;
mod gringo3;
mod kind;
mod lexer;
mod lookalike;
mod markers;
mod parser;
mod reading;
mod source;
mod tree;
mod unsupported;
mod wording;

pub use board::{BOARD_COMMENT, BoardPattern, Piece, board_patterns};
pub use diagnostic::{Code, Diagnostic, Edit, Fix, Label, Severity};
pub use kind::{Qasp, SyntaxElement, SyntaxKind, SyntaxNode, SyntaxToken};
pub use lexer::tokens;
pub use markers::{Marker, MarkerKind, later_atom, markers, may_have_marker};
pub use parser::MAX_NESTING;
pub use reading::reading;
pub use rowan::WalkEvent;
pub use source::{FileId, Source, Sources, Span};
pub use text_size::{TextRange, TextSize};
pub use tree::{Item, Parse, Splice, Statement, parse};
pub use unsupported::{unsupported, unsupported_in};
pub use wording::{as_constant, closest, excerpt, is_misspelling};
