//! What must hold of every text. The fuzzer and the test suite both check it; each function panics if it fails.

use std::io;
use std::path::{Path, PathBuf};

use qasp_ide::{FileSystem, Stamp, Workspace};
use qasp_logic::qbf;
use qasp_syntax::{Parse, SyntaxKind, TextRange, TextSize, parse};

/// The tokens spell the text, and any bytes that decode are encoded as they were.
pub fn lexer(text: &str) {
    assert_eq!(qasp_syntax::tokens(text).map(|(_, token)| token).collect::<String>(), text);
    let narrow: Vec<u8> = text.chars().map(|character| character as u8).collect();
    for bytes in [narrow, text.into()] {
        if let Ok(decoded) = qasp_ide::decode(bytes.clone()) {
            assert_eq!(decoded.encoding.encode(&decoded.text), bytes);
        }
    }
}

/// The trees spell the text, and skipped text never goes without an error.
pub fn parser(text: &str) {
    let parsed = parse(text);
    assert_eq!(parsed.items().map(|item| item.root().to_string()).collect::<String>(), text);
    for item in parsed.items() {
        assert!(item.root().children().count() <= 1);
        assert!(item.is_broken() || item.root().descendants().all(|node| node.kind() != SyntaxKind::Error));
    }
    let no_readings = parsed.statements().filter_map(|statement| qasp_syntax::to_formula(&statement).err());
    for error in parsed.errors().into_iter().chain(qasp_syntax::unsupported(&parsed)).chain(no_readings) {
        assert!(!text[error.at.unwrap()].is_empty());
    }
}

/// Edits give the trees and errors of a fresh parse. In the text, each `«old»«new»` is an edit.
pub fn reparser(text: &str) {
    let parts: Vec<&str> = text.split(['«', '»']).collect();
    let mut parsed = parse(
        &parts.iter().enumerate().filter(|(index, _)| index % 4 != 3).map(|(_, it)| *it).collect::<String>(),
    );
    let mut at = TextSize::default();
    for edit in parts.chunks_exact(4) {
        at += TextSize::of(edit[0]);
        parsed.edit(TextRange::at(at, TextSize::of(edit[1])), edit[3]);
        assert!(parsed == parse(parsed.text()), "after the edit at {at:?}: {:?}", parsed.text());
        at += TextSize::of(edit[3]) + TextSize::of(edit[2]);
    }
}

/// Formatting keeps every token and comment, leaves broken statements as they are, and is idempotent.
pub fn formatter(text: &str) {
    let tokens = |parsed: &Parse| -> Vec<_> {
        let all = parsed
            .items()
            .flat_map(|item| item.tokens())
            .filter(|token| token.kind() != SyntaxKind::Whitespace);
        all.map(|token| (token.kind(), token.parent().map(|node| node.kind()), token.text().to_owned()))
            .collect()
    };
    let broken = |parsed: &Parse| -> Vec<_> {
        parsed
            .items()
            .filter(|item| item.is_broken())
            .filter_map(|item| Some(item.statement()?.node.to_string()))
            .collect()
    };
    let formatted = qasp_ide::format(text);
    let before = parse(text);
    let after = parse(&formatted);
    assert_eq!(tokens(&before), tokens(&after));
    assert_eq!(broken(&before), broken(&after));
    assert_eq!(qasp_ide::format(&formatted), formatted);
    // The formatter gives up if its result would differ, which on sound text it never may.
    assert!(!before.errors().is_empty() || formatted.is_empty() || formatted.ends_with(['\n', '\r']));
}

/// Every feature answers at every place, with ranges that are in the text.
pub fn analysis(text: &str) {
    let mut workspace = Workspace::new(NoFiles);
    let path = Path::new("main.qasp");
    workspace.open(path, text);
    let document = workspace.document(path).unwrap();
    let mut ranges: Vec<TextRange> =
        workspace.semantic_tokens(path, None).into_iter().map(|(range, _)| range).collect();
    assert!(ranges.is_sorted_by(|a, b| a.end() <= b.start()));
    for diagnostic in workspace.diagnostics(path, Vec::new()) {
        ranges.push(diagnostic.at.unwrap().range);
        ranges.extend(diagnostic.fixes.iter().flat_map(|fix| &fix.edits).map(|edit| edit.range));
    }
    ranges.extend(document.symbols().iter().map(|symbol| symbol.selection));
    assert!(document.folds().iter().all(|fold| fold.first_line < fold.last_line));
    let places = text.char_indices().map(|(at, _)| at).chain([text.len()]).rev();
    for offset in places.step_by(1 + text.len() / 5).map(|at| TextSize::new(at as u32)) {
        ranges.extend(workspace.hover(path, offset).map(|hover| hover.range));
        ranges.extend(workspace.atom_at(path, offset).map(|atom| atom.range));
        ranges.push(workspace.completions(path, offset).range);
        ranges.extend(document.prefix_statement_at(offset).map(|statement| statement.range));
        ranges.extend(document.selection_ranges(offset));
        ranges.extend(workspace.definitions(path, offset).iter().map(|at| at.range));
        ranges.extend(workspace.rename(path, offset, "fresh").unwrap_or_default().iter().map(|at| at.range));
        assert!(
            workspace.signature_help(path, offset).is_none_or(|it| it.active_signature < it.signatures.len())
        );
    }
    assert!(ranges.into_iter().all(|range| text.get(range.start().into()..range.end().into()).is_some()));
}

pub fn qdimacs(text: &str) {
    reads_or_points_at_the_fault(qbf::Format::Qdimacs, text);
}

pub fn qcir(text: &str) {
    reads_or_points_at_the_fault(qbf::Format::Qcir, text);
}

fn reads_or_points_at_the_fault(format: qbf::Format, text: &str) {
    match qbf::read(format, text) {
        Ok(read) => {
            assert_eq!(read.prefix.len(), read.names.len());
            assert!(read.program().atoms >= read.names.len());
            assert!(read.formulas(50, 10_000).is_none_or(|formulas| formulas.len() == read.clauses.len()));
            let places =
                read.clauses.into_iter().map(|(_, at)| at).chain(read.warning.map(|warning| warning.at));
            assert!(places.into_iter().all(|at| text.get(at).is_some()));
        }
        Err(problem) => assert!(text.get(problem.at).is_some()),
    }
}

/// Keeps the includes of a random text away from the disk.
pub struct NoFiles;

impl FileSystem for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::ErrorKind::NotFound.into())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn stamp(&self, _: &Path) -> Option<Stamp> {
        None
    }

    fn programs_in(&self, _: &Path, _: usize) -> Vec<PathBuf> {
        Vec::new()
    }
}
