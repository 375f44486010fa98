//! Lexer, lossless tree and incremental parser for QASP.
//!
//! Parsing always gives a tree and a list of errors. This crate does no I/O and does not call clingo.

pub mod ast;
mod board;
mod diagnostic;
mod dlv;
mod gringo3;
mod integers;
mod kind;
mod lexer;
mod lookalike;
mod markers;
mod parser;
pub mod pattern;
pub mod recursion;
mod source;
mod spelling;
mod tester;
mod to_formula;
mod tree;
pub mod turns;
mod unsupported;

pub use board::{BOARD_COMMENT, BoardKind, BoardPattern, Piece, board_patterns};
pub use diagnostic::{Code, Diagnostic, Edit, Fix, Label, Severity};
pub use integers::{Integers, NoInteger};
pub use kind::{Qasp, SyntaxElement, SyntaxKind, SyntaxNode, SyntaxToken};
pub use lexer::tokens;
pub use markers::{Marker, MarkerKind, later_atom, markers, may_have_marker};
pub use parser::MAX_NESTING;
pub use rowan::WalkEvent;
pub use source::{FileId, STDIN_NAME, Source, Sources, Span};
pub use spelling::{as_constant, closest, excerpt, is_misspelling};
pub use tester::Tester;
pub use text_size::{TextRange, TextSize};
pub use to_formula::to_formula;
#[doc(hidden)]
pub use to_formula::to_formula as reading;
pub use tree::{Item, Parse, Splice, Statement, parse};
pub use unsupported::{unsupported, unsupported_in};
