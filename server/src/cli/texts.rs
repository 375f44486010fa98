//! The texts of a program, with lines and columns for the places in them.

use std::cell::OnceCell;
use std::ops::Deref;

use qasp_ide::LineIndex;
use qasp_syntax::{FileId, Sources, TextRange, TextSize};

pub struct Texts {
    sources: Sources,
    /// Made on demand, since most runs report no place.
    lines: Vec<OnceCell<LineIndex>>,
}

impl Texts {
    pub fn new(sources: Sources) -> Self {
        Self { lines: vec![OnceCell::new(); sources.files.len()], sources }
    }

    /// The number of the line at `offset`, from 1, and its range without its end.
    pub fn line_at(&self, file: FileId, offset: TextSize) -> (usize, TextRange) {
        let text = &self.file(file).text;
        let lines = self.lines[file.0 as usize].get_or_init(|| LineIndex::new(text));
        let line = lines.line_of(offset);
        (line as usize + 1, lines.line(text, line))
    }

    /// Both count from 1, the column in characters.
    pub fn line_and_column(&self, file: FileId, offset: TextSize) -> (usize, usize) {
        let (number, line) = self.line_at(file, offset);
        (number, self.file(file).text[TextRange::new(line.start(), offset)].chars().count() + 1)
    }
}

impl Deref for Texts {
    type Target = Sources;

    fn deref(&self) -> &Sources {
        &self.sources
    }
}
