//! Comments that qasp acts on.

use qasp_syntax::{
    BOARD_COMMENT, Code, Diagnostic, Edit, Item, Severity, SyntaxKind, SyntaxToken, TextRange, TextSize,
};

use super::Summary;
use crate::Configuration;

const CONFIGURATION: &str = "qasp:";
pub(crate) const SILENCE_LINE: &str = "qasp-ignore:";
pub(crate) const SILENCE_FILE: &str = "qasp-ignore-file:";

#[derive(Clone, Debug)]
pub(crate) struct Silencer {
    pub code: Code,
    pub whole_file: bool,
    /// Where its comment, and so its line, ends.
    pub end: TextSize,
}

/// Whether a comment is meant for qasp and not for the reader.
pub(crate) fn is_instruction(comment: &str) -> bool {
    comment.starts_with("%@")
        || [CONFIGURATION, SILENCE_LINE, SILENCE_FILE, BOARD_COMMENT]
            .iter()
            .any(|marker| after(comment, marker).is_some())
}

pub(super) fn configurations(item: Item) -> Vec<Configuration> {
    let parse = |token: SyntaxToken| {
        Some(Configuration::parse(after(token.text(), CONFIGURATION)?, token.text_range()))
    };
    line_comments(item).filter_map(parse).collect()
}

pub(super) fn silencers(item: Item, summary: &mut Summary) {
    if !item.text.contains("qasp-ignore") {
        return;
    }
    for comment in line_comments(item) {
        let for_file = after(comment.text(), SILENCE_FILE);
        let Some(list) = for_file.or(after(comment.text(), SILENCE_LINE)) else { continue };
        let end = comment.text_range().end();
        let mut at = end - TextSize::of(list);
        // A second `%` starts a remark.
        for name in list.split('%').next().unwrap_or_default().split([',', ' ', '\t']) {
            let range = TextRange::at(at, TextSize::of(name));
            at = range.end() + TextSize::new(1);
            match Code::from_name(name) {
                Some(code) if code.default_severity() < Severity::Error => {
                    summary.silencers.push(Silencer { code, whole_file: for_file.is_some(), end });
                }
                Some(_) => {
                    let message = format!("`{name}` is an error, and cannot be silenced");
                    summary.diagnostics.push(Diagnostic::new(Code::UnknownCode, range, message));
                }
                None if name.is_empty() => {}
                None => summary.diagnostics.push(unknown_code(name, range)),
            }
        }
    }
}

fn unknown_code(name: &str, range: TextRange) -> Diagnostic<TextRange> {
    let message = format!("no diagnostic has the code `{}`", qasp_syntax::excerpt(name));
    let diagnostic = Diagnostic::new(Code::UnknownCode, range, message);
    match qasp_syntax::closest(name, Code::ALL.iter().map(|code| code.name())) {
        Some(code) => diagnostic.with_fix(format!("Replace with `{code}`"), vec![Edit::replace(range, code)]),
        None => diagnostic,
    }
}

fn line_comments(item: Item) -> impl Iterator<Item = SyntaxToken> {
    item.tokens().filter(|token| token.kind() == SyntaxKind::LineComment)
}

fn after<'a>(comment: &'a str, marker: &str) -> Option<&'a str> {
    comment.strip_prefix('%')?.trim_start().strip_prefix(marker)
}
