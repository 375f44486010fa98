//! Diagnostics in the style of rustc, and as JSON.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};
use anstream::adapter::strip_str;
use qasp_syntax::{Diagnostic, Severity, Span, TextRange, TextSize};
use serde_json::{Value, json};

use super::texts::Texts;
use qasp_api::Cause;

/// Of a longer line, only the surroundings of each mark are shown.
const LONGEST_LINE: u32 = 1000;
const SURROUNDINGS: usize = 40;

fn render(diagnostic: &Diagnostic, sources: &Texts) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let title = level.primary_title(&diagnostic.message).id(diagnostic.code.name());
    let primary = diagnostic.at.map(|at| (at, AnnotationKind::Primary, None));
    let labels =
        diagnostic.labels.iter().map(|label| (label.at, AnnotationKind::Context, Some(&*label.message)));
    let mut marks: Vec<Mark<'_>> = primary.into_iter().chain(labels).collect();
    marks.sort_by_key(|(at, ..)| (Some(at.file) != diagnostic.at.map(|at| at.file), at.file));
    let snippets = marks.chunk_by(|a, b| a.0.file == b.0.file).flat_map(|marks| snippet(marks, sources));
    let fixes =
        diagnostic.fixes.iter().filter(|_| diagnostic.help.is_none()).map(|fix| uncapitalised(&fix.title));
    let help = diagnostic.help.iter().cloned().chain(fixes).map(|help| Level::HELP.message(help));
    rendered(title.elements(snippets).elements(help))
}

/// A cause with an excerpt of the source. The report has colours and no final newline. An `anstream` stream drops them where
/// they do not belong.
pub fn render_cause(cause: &Cause, sources: &Texts) -> String {
    let snippet =
        cause.at.into_iter().flat_map(|at| snippet(&[(at, AnnotationKind::Primary, None)], sources));
    rendered(Level::NOTE.with_name("cause").primary_title(&cause.message).elements(snippet))
}

/// Draws a report. An excerpt has no place of its own, and the renderer would give it an empty heading.
fn rendered(report: Group<'_>) -> String {
    let text = Renderer::styled().render(&[report]);
    let is_heading = |line: &str| line.contains(":::") && strip_str(line).to_string().trim() == ":::";
    text.split('\n').filter(|line| !is_heading(line)).collect::<Vec<&str>>().join("\n")
}

/// Writes the report and an empty line to standard error.
pub fn print(diagnostic: &Diagnostic, sources: &Texts) -> io::Result<()> {
    // Standard error has no buffer, and stripping colours on the way would write each stretch between them by itself.
    let mut text = anstream::AutoStream::new(Vec::new(), anstream::AutoStream::choice(&io::stderr()));
    writeln!(text, "{}\n", render(diagnostic, sources))?;
    io::stderr().write_all(&text.into_inner())
}

/// An error that has no place in a program.
pub fn error(message: &str) {
    headline(Level::ERROR, message);
}

pub fn note(message: &str) {
    headline(Level::NOTE, message);
}

pub fn to_json(diagnostic: &Diagnostic, sources: &Texts) -> Value {
    let labels: Vec<Value> = (diagnostic.labels.iter())
        .map(|label| json!({"location": location(label.at, sources), "message": label.message}))
        .collect();
    json!({
        "code": diagnostic.code,
        "severity": diagnostic.severity,
        "message": diagnostic.message,
        "location": diagnostic.at.map(|at| location(at, sources)),
        "labels": labels,
        "help": diagnostic.help,
    })
}

pub fn cause_json(cause: &Cause, sources: &Texts) -> Value {
    json!({"message": cause.message, "location": cause.at.map(|at| location(at, sources))})
}

/// Lines and columns count characters from 1; the end is exclusive.
pub fn location(at: Span, sources: &Texts) -> Value {
    let source = sources.file(at.file);
    let (line, column) = sources.line_and_column(at.file, at.range.start());
    let (end_line, end_column) = sources.line_and_column(at.file, at.range.end());
    json!({"file": source.name, "line": line, "column": column, "end_line": end_line, "end_column": end_column})
}

type Mark<'a> = (Span, AnnotationKind, Option<&'a str>);

/// The marks are in one file. Only their lines go to the renderer, whose time grows with the text it is given.
fn snippet<'a>(marks: &[Mark<'a>], sources: &'a Texts) -> Vec<Element<'a>> {
    let Span { file, range } = marks[0].0;
    let marked = marks.iter().fold(range, |all, (at, ..)| all.cover(at.range));
    let [first, last] = [marked.start(), marked.end()].map(|offset| sources.line_at(file, offset).1);
    let source = sources.file(file);
    let quote = |shown: TextRange, marks: &[Mark<'a>]| {
        let within = |at: Span| (at.range.intersect(shown).unwrap_or(shown) - shown.start()).into();
        Snippet::source(with_newlines(&source.text[shown]))
            .line_start(sources.line_at(file, shown.start()).0)
            .annotations(marks.iter().map(|&(at, kind, label)| kind.span(within(at)).label(label)))
    };
    if first.len().max(last.len()) <= LONGEST_LINE.into() {
        return vec![quote(marked.cover(first).cover(last), marks).path(&source.name).into()];
    }
    let excerpt = |mark: &Mark<'a>| {
        let (start, end) = (usize::from(mark.0.range.start()), usize::from(mark.0.range.end()));
        let ends = [start.saturating_sub(SURROUNDINGS), end.min(start + SURROUNDINGS) + SURROUNDINGS];
        let [from, to] = ends.map(|at| TextSize::new(source.text.floor_char_boundary(at) as u32));
        let line = sources.line_at(file, mark.0.range.start()).1.cover_offset(mark.0.range.start());
        let shown = TextRange::new(from, to).intersect(line).unwrap_or(line);
        quote(shown, std::slice::from_ref(mark)).into()
    };
    let (line, column) = sources.line_and_column(file, range.start());
    let origin = Origin::path(&source.name).line(line).char_column(column);
    [origin.into()].into_iter().chain(marks.iter().map(excerpt)).collect()
}

fn uncapitalised(title: &str) -> String {
    let mut characters = title.chars();
    characters.next().map(|first| first.to_ascii_lowercase()).into_iter().chain(characters).collect()
}

fn headline(level: Level<'_>, message: &str) {
    let text = Renderer::styled().render(&[Group::with_title(level.primary_title(message))]);
    // There is nowhere left to say that standard error is closed.
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// The text with each lone `\r` replaced by `\n`. The renderer does not take a lone `\r` for the end of a line. Offsets stay as
/// they are.
fn with_newlines(text: &str) -> String {
    text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n")
}
