//! The texts of a program, with lines and columns for the places in them.

use std::cell::OnceCell;
use std::ops::Deref;

use qasp_ide::LineIndex;
use qasp_syntax::{FileId, Sources, TextRange, TextSize};

pub struct Texts {
    sources: Sources,
    /// Made on demand, since most runs report no place.
    lines: Vec<OnceCell<LineIndex>>,
    /// For each file, the number of characters before every `STRIDE`-th byte.
    characters: Vec<OnceCell<Vec<usize>>>,
}

/// The column is noted every this many bytes, so that finding one is quick however long the line is.
const STRIDE: usize = 256;

impl Texts {
    pub fn new(sources: Sources) -> Self {
        let files = sources.files.len();
        Self { lines: vec![OnceCell::new(); files], characters: vec![OnceCell::new(); files], sources }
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
        (number, self.characters_before(file, offset) - self.characters_before(file, line.start()) + 1)
    }

    fn characters_before(&self, file: FileId, offset: TextSize) -> usize {
        let bytes = self.file(file).text.as_bytes();
        let offset = usize::from(offset);
        let count = |bytes: &[u8]| bytes.iter().filter(|&&byte| byte & 0xC0 != 0x80).count();
        let marks = self.characters[file.0 as usize].get_or_init(|| {
            let totals = bytes.chunks(STRIDE).scan(0, |total, chunk| {
                *total += count(chunk);
                Some(*total)
            });
            [0].into_iter().chain(totals).collect()
        });
        marks[offset / STRIDE] + count(&bytes[offset - offset % STRIDE..offset])
    }
}

impl Deref for Texts {
    type Target = Sources;

    fn deref(&self) -> &Sources {
        &self.sources
    }
}
