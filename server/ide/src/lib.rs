//! Editor features as functions from offsets to plain data.
//!
//! This crate knows no protocol, and neither grounds nor solves. Offsets count UTF-8 bytes. An edit costs in
//! proportion to the statements that it touches and the diagnostics that there are.

mod configuration;
mod document;
mod features;
mod files;
mod lint;
mod moves;
mod report;
pub mod results;
mod summary;
mod uses;
mod whole_program;
mod workspace;

use std::path::PathBuf;

pub use configuration::{
    Configuration, ProgramOptions, parse_constant, parse_deepening, parse_given, parse_signatures,
};
pub use document::{Document, LineIndex, MAX_ANALYSED_BYTES, Position};
pub use features::*;
pub use files::{
    Decoded, Disk, Encoding, FileSystem, Listing, Loaded, MAX_FILE_BYTES, MAX_INCLUDE_DEPTH, STDIN,
    STDIN_NAME, Stamp, decode, is_program, load, text_of,
};
pub use moves::{parse_moves, split_atoms};
use qasp_syntax::TextRange;
pub use qasp_syntax::pattern::{Pattern, Predicate};
pub use report::{Analysis, Settings};
pub use summary::configurations;
pub use workspace::{MAX_SHOWN_PER_CODE, Workspace};

/// Another name for [`ProgramOptions`].
pub type Options = ProgramOptions;

/// A place in a file of the workspace.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Location {
    /// The file. An open one is spelt as it was opened.
    pub path: PathBuf,
    /// The bytes in that file.
    pub range: TextRange,
}
