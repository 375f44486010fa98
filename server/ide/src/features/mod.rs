//! What an editor asks about a place in a text. The features are methods of `Workspace` and `Document`.

mod atoms;
mod completion;
mod format;
mod hover;
mod keywords;
mod navigation;
mod outline;
mod rename;
mod semantic;
mod signature;
mod target;

pub use atoms::{AtomAt, PrefixStatement};
pub use completion::{Completion, CompletionKind, Completions};
pub use format::format;
pub use hover::Hover;
pub use navigation::{Reference, References};
pub use outline::{Fold, MAX_WORKSPACE_SYMBOLS, Symbol, SymbolKind};
pub use semantic::TokenKind;
pub use signature::{Signature, SignatureHelp};
