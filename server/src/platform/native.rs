//! What the language server takes from an operating system. `wasm/` has the same without one.

use std::path::{Path, PathBuf};

pub use qasp_ide::Disk as EditorFiles;
pub use tokio::io::stdin as async_stdin;
use tower_lsp::lsp_types::Url;

/// The path that stands for a URI which no disk has. There is none, as only the disk can be read.
pub fn foreign_path(_uri: &Url) -> Option<PathBuf> {
    None
}

/// The URI of an absolute path.
pub fn uri_of(path: &Path) -> Option<Url> {
    Url::from_file_path(path).ok()
}
