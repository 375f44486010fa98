//! Diagnostics in the style of rustc, and as JSON.

use std::io::{self, Write};

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};
use qasp_syntax::{Diagnostic, Severity, Span};
use serde_json::{Value, json};

use super::texts::Texts;
use crate::worker::protocol::Cause;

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
    let snippets = marks.chunk_by(|a, b| a.0.file == b.0.file).map(|marks| snippet(marks, sources));
    let fixes =
        diagnostic.fixes.iter().filter(|_| diagnostic.help.is_none()).map(|fix| uncapitalised(&fix.title));
    let help = diagnostic.help.iter().cloned().chain(fixes).map(|help| Level::HELP.message(help));
    Renderer::styled().render(&[title.elements(snippets).elements(help)])
}

/// The report has colours and no final newline. An `anstream` stream drops them where they do not belong.
pub fn render_cause(cause: &Cause, sources: &Texts) -> String {
    let snippet = cause.at.map(|at| snippet(&[(at, AnnotationKind::Primary, None)], sources));
    Renderer::styled()
        .render(&[Level::NOTE.with_name("cause").primary_title(&cause.message).elements(snippet)])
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
fn snippet<'a>(marks: &[Mark<'a>], sources: &'a Texts) -> Snippet<'a, Annotation<'a>> {
    let Span { file, range } = marks[0].0;
    let marked = marks.iter().fold(range, |all, (at, ..)| all.cover(at.range));
    let (first_line, first) = sources.line_at(file, marked.start());
    let shown = marked.cover(first).cover(sources.line_at(file, marked.end()).1);
    let annotations =
        marks.iter().map(|&(at, kind, label)| kind.span((at.range - shown.start()).into()).label(label));
    let source = sources.file(file);
    Snippet::source(with_newlines(&source.text[shown]))
        .path(&source.name)
        .line_start(first_line)
        .annotations(annotations)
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

/// The renderer does not take a lone `\r` for the end of a line. Offsets stay as they are.
fn with_newlines(text: &str) -> String {
    text.split("\r\n").map(|part| part.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n")
}
