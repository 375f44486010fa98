//! clingo's messages as diagnostics on the user's text.
//!
//! A message is a line `PLACE: KIND: TEXT`, then indented lines that quote the program, then any number of
//! notes of the same form.

use qasp_syntax::{Code, Diagnostic, Span};

use crate::clingo::{Message, MessageKind};
use crate::translate::{Origin, RESERVED, Translation};

/// One paragraph of a message.
pub struct Remark<'a> {
    /// Lines and columns of the start and the end.
    pub place: Option<([usize; 2], [usize; 2])>,
    pub text: &'a str,
    pub quoted: Vec<&'a str>,
}

pub fn remarks(message: &str) -> Vec<Remark<'_>> {
    let mut remarks: Vec<Remark> = Vec::new();
    for line in message.lines().filter(|line| !line.trim().is_empty()) {
        match remarks.last_mut() {
            Some(last) if line.starts_with(' ') => last.quoted.push(line.trim()),
            _ => {
                let kinds = [": error: ", ": warning: ", ": info: ", ": note: "];
                let (place, text) = kinds.iter().find_map(|kind| line.split_once(kind)).unwrap_or(("", line));
                remarks.push(Remark {
                    place: read_place(place),
                    text: text.trim_end_matches(':'),
                    quoted: Vec::new(),
                });
            }
        }
    }
    remarks
}

impl<'a> Remark<'a> {
    /// The name in a note that says a variable is unsafe.
    pub fn unsafe_variable(&self) -> Option<&'a str> {
        let name = self.text.strip_prefix('\'')?.strip_suffix("' is unsafe")?;
        Some(if name.starts_with("#Anon") { "_" } else { name })
    }

    /// Quotes of statements that qasp wrote would only confuse.
    pub fn sentence(&self) -> String {
        let quoted = self.quoted.join(" ");
        if quoted.is_empty() || quoted.contains(RESERVED) {
            self.text.to_owned()
        } else {
            format!("{}: `{quoted}`", self.text)
        }
    }
}

pub fn diagnostics(messages: &[Message], translation: &Translation) -> Vec<Diagnostic> {
    if messages.is_empty() {
        return Vec::new();
    }
    let locate = translation.text.locator();
    let origin = |remark: &Remark| remark.place.and_then(|(start, end)| locate(start, end));
    let mut found: Vec<Diagnostic> = Vec::new();
    for message in messages {
        let remarks = remarks(&message.text);
        let Some((first, notes)) = remarks.split_first() else { continue };
        let unsafe_variables =
            notes.iter().filter_map(|note| Some((note.unsafe_variable()?, origin(note)?.span)));
        // clingo's own variables, whose names start with `#`, are unsafe only because the user's are.
        let unsafe_variables: Vec<(&str, Span)> =
            unsafe_variables.filter(|(name, _)| !name.starts_with('#')).collect();
        if unsafe_variables.is_empty() {
            let labels = notes.iter().filter_map(|note| Some((origin(note)?.span, note.sentence())));
            let first = as_written(first, origin(first), translation.text.as_str());
            let diagnostic = diagnostic(message.kind, &first, origin(&first), &translation.formulas);
            found.extend(
                diagnostic
                    .map(|diagnostic| labels.fold(diagnostic, |all, (at, text)| all.with_label(at, text))),
            );
        }
        found.extend(unsafe_variables.into_iter().map(|(name, at)| {
            Diagnostic::new(Code::UnsafeVariable, at, format!("the variable `{name}` is unsafe"))
                .with_help("bind it in a positive literal of the body")
        }));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    found.retain(|diagnostic| seen.insert((diagnostic.code, diagnostic.at, diagnostic.message.clone())));
    found
}

/// clingo quotes a round constant under a name of its own, so there the user's text is quoted instead.
fn as_written<'a>(remark: &Remark<'a>, origin: Option<Origin>, text: &'a str) -> Remark<'a> {
    let mut quoted = remark.quoted.clone();
    if quoted.iter().any(|line| line.contains("#Inc")) {
        let written = origin.filter(|origin| origin.verbatim).map(|origin| &text[origin.bytes]);
        quoted = written.into_iter().flat_map(str::lines).map(str::trim).collect();
    }
    Remark { quoted, ..*remark }
}

fn diagnostic(
    kind: MessageKind,
    remark: &Remark,
    origin: Option<Origin>,
    formulas: &[Span],
) -> Option<Diagnostic> {
    let at = origin.as_ref().map(|origin| origin.span);
    let in_formula = || {
        at.is_some_and(|at| formulas.iter().any(|f| f.file == at.file && f.range.contains_range(at.range)))
    };
    Some(match kind {
        MessageKind::Error => Diagnostic::new(Code::GrounderError, at, remark.sentence()),
        // An atom that is only a condition is the norm in a formula.
        MessageKind::UndefinedAtom if !origin.is_some_and(|origin| origin.verbatim) => return None,
        MessageKind::UndefinedAtom => Diagnostic::new(
            Code::UndefinedPredicate,
            at,
            format!("no rule derives `{}`", remark.quoted.join(" ")),
        ),
        // Dropping a rule of its translation would give a formula no meaning that can be stated.
        MessageKind::UndefinedOperation if in_formula() => {
            Diagnostic::new(Code::GrounderError, at, remark.sentence())
        }
        MessageKind::UndefinedOperation => Diagnostic::new(Code::UndefinedOperation, at, remark.sentence())
            .with_help("clingo drops each instance of the statement in which this has no value"),
        MessageKind::Other => Diagnostic::new(Code::GrounderWarning, at, remark.sentence()),
    })
}

/// Reads a place in one of clingo's messages. It has the form `<block>:LINE:COLUMN`, followed by `-COLUMN` or `-LINE:COLUMN`
/// unless the place is empty.
fn read_place(place: &str) -> Option<([usize; 2], [usize; 2])> {
    let place = place.strip_prefix("<block>:")?;
    let (start, end) = place.split_once('-').unwrap_or((place, place));
    let (line, column) = start.split_once(':')?;
    let (end_line, end_column) = end.split_once(':').unwrap_or((line, end));
    Some(([line.parse().ok()?, column.parse().ok()?], [end_line.parse().ok()?, end_column.parse().ok()?]))
}
