//! The features that need only the text, each a translation of one in the ide crate.

mod editing;
mod navigation;
mod outline;
pub mod tokens;
