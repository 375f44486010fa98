//! The text that the author has laid out by hand, and the formatter leaves alone.

use qasp_syntax::{Parse, SyntaxKind as K, TextRange, TextSize};

/// A token that is no comment, with its columns in characters.
#[derive(PartialEq, Eq)]
struct Cell {
    kind: K,
    start: usize,
    end: usize,
    /// Whether more than one space stands between it and a token before it.
    is_padded: bool,
}

/// What lies between `% fmt: off` and `% fmt: on`, and the lines of tables, sorted by their starts.
pub fn ranges(parse: &Parse) -> Vec<TextRange> {
    let mut kept: Vec<TextRange> = Vec::new();
    let mut off: Option<TextSize> = None;
    let mut lines: Vec<(TextRange, Vec<Cell>)> = vec![(TextRange::default(), Vec::new())];
    let mut at = TextSize::default();
    let mut column = 0;
    let mut is_padded = false;
    for (kind, text) in qasp_syntax::tokens(parse.text()) {
        let range = TextRange::at(at, TextSize::of(text));
        at = range.end();
        match text
            .strip_prefix('%')
            .filter(|_| kind == K::LineComment)
            .and_then(|it| it.trim().strip_prefix("fmt:"))
            .map(str::trim)
        {
            Some("off") => off = off.or(Some(range.end())),
            Some("on") => kept.extend(off.take().map(|start| TextRange::new(start, range.start()))),
            _ => {}
        }
        if let Some(last_break) = text.rfind(['\n', '\r']) {
            let start = TextRange::empty(range.start() + TextSize::of(&text[..=last_break]));
            // A blank line ends a table.
            let breaks = text.replace("\r\n", "\n").matches(['\n', '\r']).count().min(2);
            lines.extend((0..breaks).map(|_| (start, Vec::new())));
            (column, is_padded) = (text[last_break + 1..].chars().count(), false);
            continue;
        }
        let (start, end) = (column, column + text.chars().count());
        if let Some((line, cells)) = lines.last_mut().filter(|_| !kind.is_trivia()) {
            *line = line.cover(range);
            cells.push(Cell { kind, start, end, is_padded: is_padded && !cells.is_empty() });
        }
        (column, is_padded) = (end, kind == K::Whitespace && text.len() > 1);
    }
    kept.extend(off.map(|start| TextRange::new(start, at)));

    let mut is_table = vec![false; lines.len()];
    for (index, pair) in lines.windows(2).enumerate() {
        if is_aligned(&pair[0].1, &pair[1].1) || is_aligned(&pair[1].1, &pair[0].1) {
            is_table[index..index + 2].fill(true);
        }
    }
    // A row that needs no padding belongs to the table beside it.
    let ends = |index: usize| lines[index].1.iter().map(|cell| (cell.kind, cell.end));
    for (from, to) in
        (1..lines.len()).map(|it| (it - 1, it)).chain((1..lines.len()).rev().map(|it| (it, it - 1)))
    {
        is_table[to] |= is_table[from] && ends(from).eq(ends(to));
    }
    kept.extend(lines.iter().zip(is_table).filter(|it| it.1).map(|(line, _)| line.0));
    kept.sort_by_key(|range| range.start());
    kept
}

/// Whether padding in one line puts a token under its like in the other. Numbers line up at their ends.
fn is_aligned(line: &[Cell], other: &[Cell]) -> bool {
    let has_like = |cell: &Cell| {
        let found = other[1.min(other.len())..]
            .iter()
            .skip(other.partition_point(|it| it.end <= cell.start).saturating_sub(1));
        found.take_while(|it| it.start < cell.end).any(|it| {
            it.kind == cell.kind && (it.start == cell.start || it.kind == K::Digits && it.end == cell.end)
        })
    };
    line.iter().filter(|cell| cell.is_padded).any(has_like)
}
