//! A strategy as inlay hints, after each statement that binds atoms of its player.

use std::collections::BTreeMap;

use qasp_logic::Atom;
use qasp_syntax::{FileId, TextRange, TextSize};

use super::markdown;
use super::rules::Rules;
use super::{NamedPrefix, ShownStrategy, set, shortened};
use crate::Document;

const LABEL_CHARS: usize = 100;
const TOOLTIP_RULES: usize = 200;

/// A part of a policy that the editor shows within a line of the text.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    /// Where it is shown.
    pub offset: TextSize,
    /// The text to show.
    pub label: String,
    /// Markdown.
    pub tooltip: String,
}

/// The hints within `range` of a document, which is `file` among the sources. Atoms that other files bind are shown at `elsewhere`.
pub fn hints(
    named_prefix: NamedPrefix<'_>,
    strategy: &ShownStrategy,
    (file, document): (FileId, &Document),
    elsewhere: Option<TextSize>,
    range: TextRange,
) -> Vec<Hint> {
    let mut groups: BTreeMap<TextSize, Vec<Atom>> = BTreeMap::new();
    // Atoms mostly come in the order of the text, and one statement may bind thousands.
    let mut stretch = TextRange::default();
    for atom in named_prefix.prefix.atoms_of(strategy.player) {
        let bound_here =
            named_prefix.bound_at.get(atom.index()).copied().flatten().filter(|at| at.file == file);
        let Some(offset) = bound_here.map(|at| at.range.end()).or(elsewhere) else { continue };
        if !stretch.contains(offset) {
            stretch = up_to_hint(document, offset);
        }
        groups.entry(stretch.end()).or_default().push(atom);
    }
    let Some(rules) = Rules::new(strategy, named_prefix) else {
        let first = groups.into_keys().next().filter(|&offset| range.contains_inclusive(offset));
        let label = shortened(&strategy.notation(named_prefix), LABEL_CHARS);
        let tooltip = strategy.hover(named_prefix, strategy.name());
        return first.map(|offset| Hint { offset, label, tooltip }).into_iter().collect();
    };
    let hint = |(&offset, atoms): (&TextSize, &Vec<Atom>)| {
        let chosen = |atom: Atom, _: &str| atoms.binary_search(&atom).is_ok();
        let label = Some(rules.summary(&chosen, LABEL_CHARS)).filter(|label| !label.is_empty())?;
        Some(Hint { offset, label, tooltip: markdown::block(&rules.text(&chosen, TOOLTIP_RULES)) })
    };
    groups.range(range.start()..=range.end()).filter_map(hint).collect()
}

/// An answer set, at the end of the line that `offset` is in.
pub fn model_hint(document: &Document, offset: TextSize, shown: &[String]) -> Hint {
    let mut lines: Vec<&str> = shown.iter().take(TOOLTIP_RULES).map(String::as_str).collect();
    lines.extend((shown.len() > TOOLTIP_RULES).then_some("…"));
    let label = shortened(&set(&lines), LABEL_CHARS);
    Hint { offset: document.line_at(offset).end(), label, tooltip: markdown::block(&lines.join("\n")) }
}

/// The text from `offset` to where its hint goes: the end of the statement or, if that is on a later line, the end of this
/// line.
fn up_to_hint(document: &Document, offset: TextSize) -> TextRange {
    let line_end = document.lines().line(document.text(), document.lines().line_of(offset)).end();
    let statement_end = document.prefix_statement_at(offset).map_or(line_end, |statement| statement.end);
    TextRange::new(offset, statement_end.min(line_end).max(offset))
}
