//! What an editor asks about a place in a text.

mod atoms;

pub use atoms::{AtomAt, PrefixStatement};
