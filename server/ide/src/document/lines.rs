//! Between offsets and lines. `\n`, `\r\n` and a lone `\r` each end a line.

use qasp_syntax::{TextRange, TextSize};

/// Both count from 0, the column in UTF-16 units.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    /// The first line is 0.
    pub line: u32,
    /// In UTF-16 code units, as editors count, from 0.
    pub column: u32,
}

/// Where the lines of a text start. Its methods take that text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct LineIndex {
    starts: Vec<TextSize>,
}

impl LineIndex {
    /// Finds the lines of `text`. The methods that take a text have to be given this one.
    pub fn new(text: &str) -> Self {
        let mut index = Self { starts: vec![TextSize::default()] };
        index.edit(TextRange::default(), TextSize::of(text), text);
        index
    }

    /// The line that holds a byte offset, from 0.
    pub fn line_of(&self, offset: TextSize) -> u32 {
        self.starts.partition_point(|&start| start <= offset) as u32 - 1
    }

    /// The range of a line, without its line break. Past the last line it is empty, at the end of the text.
    pub fn line(&self, text: &str, line: u32) -> TextRange {
        let start_of = |line: usize| self.starts.get(line).copied().unwrap_or(TextSize::of(text));
        let whole = TextRange::new(start_of(line as usize), start_of(line as usize + 1));
        TextRange::at(whole.start(), TextSize::of(text[whole].trim_end_matches(['\r', '\n'])))
    }

    /// The line and column of a byte offset.
    pub fn position(&self, text: &str, offset: TextSize) -> Position {
        self.position_after(text, (TextSize::default(), Position::default()), offset)
    }

    /// Counts on from an earlier offset whose position is known, so that a long line is not read again and again.
    pub fn position_after(&self, text: &str, known: (TextSize, Position), offset: TextSize) -> Position {
        let line = self.line_of(offset);
        let (from, column) = match known {
            (from, position) if position.line == line && from <= offset => (from, position.column),
            _ => (self.starts[line as usize], 0),
        };
        let passed = &text[TextRange::new(from, offset)];
        let units = if passed.is_ascii() { passed.len() } else { passed.encode_utf16().count() };
        Position { line, column: column + units as u32 }
    }

    /// A position past the end of its line is that end, and one inside a character is its start.
    pub fn offset(&self, text: &str, position: Position) -> TextSize {
        let line = self.line(text, position.line);
        let mut units = 0;
        let before = text[line].chars().take_while(|character| {
            units += character.len_utf16() as u32;
            units <= position.column
        });
        line.start() + before.map(TextSize::of).sum::<TextSize>()
    }

    /// Updates the index after an edit. `text` is the new text, in which `inserted` bytes stand for what was at `range`.
    pub(crate) fn edit(&mut self, range: TextRange, inserted: TextSize, text: &str) {
        // Whether a line starts at an offset depends on the byte before it and on the one at it.
        let from = range.start().max(TextSize::new(1));
        let first = self.starts.partition_point(|&start| start < from);
        let kept = self.starts.partition_point(|&start| start <= range.end());
        for start in self.starts[kept..].iter_mut() {
            *start = *start - range.len() + inserted;
        }
        let bytes = text.as_bytes();
        let starts_line =
            |&at: &usize| bytes[at - 1] == b'\n' || bytes[at - 1] == b'\r' && bytes.get(at) != Some(&b'\n');
        let new = (from.into()..=usize::from(range.start() + inserted)).filter(starts_line);
        self.starts.splice(first..kept, new.map(|at| TextSize::new(at as u32)));
    }
}
