//! Diagnostics in the style of rustc, and as JSON.

use std::io::{self, Write};

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use qasp_syntax::{Diagnostic, Severity, Sources, Span, TextSize};
use serde_json::{Value, json};

use crate::worker::protocol::Cause;

/// The report has colours and no final newline. Write it to an `anstream` stream, which drops them where they do
/// not belong.
pub fn render(diagnostic: &Diagnostic, sources: &Sources) -> String {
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
    let snippets = marks.chunk_by(|a, b| a.0.file == b.0.file).map(|marks| snippet(marks, sources));
    let fixes = diagnostic.fixes.iter().map(|fix| &fix.title).filter(|_| diagnostic.help.is_none());
    let help = diagnostic.help.iter().chain(fixes).map(|help| Level::HELP.message(help));
    Renderer::styled().render(&[title.elements(snippets).elements(help)])
}

/// As [`render`], for a rule that is to blame.
pub fn render_cause(cause: &Cause, sources: &Sources) -> String {
    let snippet = cause.at.map(|at| snippet(&[(at, AnnotationKind::Primary, None)], sources));
    Renderer::styled()
        .render(&[Level::NOTE.with_name("cause").primary_title(&cause.message).elements(snippet)])
}

/// Writes the report and an empty line to standard error.
pub fn print(diagnostic: &Diagnostic, sources: &Sources) -> io::Result<()> {
    writeln!(anstream::stderr(), "{}\n", render(diagnostic, sources))
}

/// An error that has no place in a program.
pub fn error(message: &str) {
    headline(Level::ERROR, message);
}

pub fn note(message: &str) {
    headline(Level::NOTE, message);
}

pub fn to_json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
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

pub fn cause_json(cause: &Cause, sources: &Sources) -> Value {
    json!({"message": cause.message, "location": cause.at.map(|at| location(at, sources))})
}

/// Lines and columns count characters from 1; the end is exclusive.
pub fn location(at: Span, sources: &Sources) -> Value {
    let source = sources.file(at.file);
    let (line, column) = line_and_column(&source.text, at.range.start());
    let (end_line, end_column) = line_and_column(&source.text, at.range.end());
    json!({"file": source.name, "line": line, "column": column, "end_line": end_line, "end_column": end_column})
}

pub fn line_and_column(text: &str, offset: TextSize) -> (usize, usize) {
    let before = &text[..offset.into()];
    let breaks = before.matches('\n').count() + before.matches('\r').count() - before.matches("\r\n").count();
    let line_start = before.rfind(['\n', '\r']).map_or(0, |at| at + 1);
    (breaks + 1, before[line_start..].chars().count() + 1)
}

type Mark<'a> = (Span, AnnotationKind, Option<&'a str>);

/// The marks are in one file. Only their lines go to the renderer, whose time grows with the text it is given.
fn snippet<'a>(marks: &[Mark<'a>], sources: &'a Sources) -> Snippet<'a, Annotation<'a>> {
    let source = sources.file(marks[0].0.file);
    let start = marks.iter().map(|(at, ..)| usize::from(at.range.start())).min().unwrap_or(0);
    let end = marks.iter().map(|(at, ..)| usize::from(at.range.end())).max().unwrap_or(0);
    let start = source.text[..start].rfind(['\n', '\r']).map_or(0, |at| at + 1);
    let end = source.text[end..].find(['\n', '\r']).map_or(source.text.len(), |at| end + at);
    let annotations = marks.iter().map(|&(at, kind, label)| {
        kind.span(usize::from(at.range.start()) - start..usize::from(at.range.end()) - start).label(label)
    });
    Snippet::source(with_newlines(&source.text[start..end]))
        .path(&source.name)
        .line_start(line_and_column(&source.text, TextSize::new(start as u32)).0)
        .annotations(annotations)
}

fn headline(level: Level<'_>, message: &str) {
    let text = Renderer::styled().render(&[Group::with_title(level.primary_title(message))]);
    // There is nowhere left to say that standard error is closed.
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// The renderer does not take a lone `\r` for the end of a line. Offsets stay as they are.
fn with_newlines(text: &str) -> String {
    text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n")
}
