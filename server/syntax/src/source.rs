//! The texts that make up one program.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use text_size::TextRange;

/// The [`Source::name`] of standard input.
pub const STDIN_NAME: &str = "<stdin>";

/// An index into [`Sources::files`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct FileId(pub u32);

/// A range of UTF-8 bytes in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Span {
    /// The file, among the [`Sources`].
    pub file: FileId,
    /// The bytes in that file.
    pub range: TextRange,
}

/// One file of a program.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Source {
    /// The file's name as messages show it.
    pub name: String,
    /// Decoded, without a byte-order mark, with the line ends it came with.
    pub text: Arc<str>,
    /// The file that each `#include "…"` names, by the unescaped content of its string.
    pub includes: Vec<(String, FileId)>,
}

/// A whole program with its includes resolved, so that grounding it needs no I/O.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sources {
    /// Every file, included ones too, at the index of its [`FileId`].
    pub files: Vec<Source>,
    /// The files that were named, in order; the others are reached through includes.
    pub roots: Vec<FileId>,
}

impl Sources {
    /// A program of one file.
    pub fn single(name: &str, text: &str) -> Self {
        let source = Source { name: name.to_owned(), text: text.into(), includes: Vec::new() };
        Self { files: vec![source], roots: vec![FileId(0)] }
    }

    /// Panics if `id` is not of these sources.
    pub fn file(&self, id: FileId) -> &Source {
        &self.files[id.0 as usize]
    }

    /// The text at a place. Panics if `span` is not of these sources.
    pub fn text(&self, span: Span) -> &str {
        &self.file(span.file).text[span.range]
    }
}
