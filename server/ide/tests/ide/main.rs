//! The features of the editor, on files in memory.

mod diagnostics;
mod features;
mod files;
mod fixture;
mod format;
mod incremental;
mod large;
mod workspace;
