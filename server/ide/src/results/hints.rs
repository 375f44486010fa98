//! A strategy as inlay hints, at the end of each line that binds atoms of its player.

use std::collections::BTreeMap;

use qasp_logic::Atom;
use qasp_syntax::{FileId, TextRange, TextSize};

use super::markdown;
use super::{Board, Strategy};

const LABEL_CHARS: usize = 100;
const TOOLTIP_RULES: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub offset: TextSize,
    pub label: String,
    /// Markdown.
    pub tooltip: String,
}

/// The hints within `range` of `file`, whose text this is. Atoms that other files bind are shown at `elsewhere`.
pub fn hints(
    board: Board<'_>,
    strategy: &Strategy,
    (file, text): (FileId, &str),
    elsewhere: Option<TextSize>,
    range: TextRange,
) -> Vec<Hint> {
    let mut groups: BTreeMap<TextSize, Vec<Atom>> = BTreeMap::new();
    // Atoms mostly come in the order of the text, and one line may bind thousands.
    let mut line = TextRange::default();
    for atom in board.prefix.atoms_of(strategy.player) {
        let bound_here = board.bound_at.get(atom.index()).copied().flatten().filter(|at| at.file == file);
        let Some(offset) = bound_here.map(|at| at.range.end()).or(elsewhere) else { continue };
        if !line.contains(offset) {
            line = rest_of_line(text, offset);
        }
        groups.entry(line.end()).or_default().push(atom);
    }
    let Some(view) = strategy.view(board) else {
        let notation = strategy.notation(board);
        let first = groups.into_keys().next().filter(|&offset| range.contains_inclusive(offset));
        let label = match notation.char_indices().nth(LABEL_CHARS) {
            Some((end, _)) => format!("{}…", &notation[..end]),
            None => notation,
        };
        let tooltip = strategy.hover(board, strategy.name());
        return first.map(|offset| Hint { offset, label, tooltip }).into_iter().collect();
    };
    let hint = |(&offset, atoms): (&TextSize, &Vec<Atom>)| {
        let chosen = |atom: Atom| atoms.binary_search(&atom).is_ok();
        let tooltip = markdown::block(&view.rules(chosen, TOOLTIP_RULES));
        Hint { offset, label: view.summary(chosen, LABEL_CHARS), tooltip }
    };
    groups.range(range.start()..=range.end()).map(hint).collect()
}

fn rest_of_line(text: &str, offset: TextSize) -> TextRange {
    let rest = &text[offset.into()..];
    TextRange::at(offset, TextSize::of(rest.split(['\n', '\r']).next().unwrap_or(rest).trim_end()))
}
