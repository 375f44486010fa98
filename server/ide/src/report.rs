//! The diagnostics of a file as the user sees them: from its text, its program and its runs, less what is silenced.

use std::path::Path;

use qasp_logic::Semantics;
use qasp_syntax::{Code, Diagnostic, FileId, Severity, Sources, Span, TextRange, TextSize};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::summary::Key;
use crate::whole_program::{EDITED_ITEMS, ProgramChecker, View};
use crate::{Document, Loaded, MAX_ANALYSED_BYTES, ProgramOptions};

/// The user's settings that bear on diagnostics.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings {
    /// `None` turns a code off.
    pub severities: FxHashMap<Code, Option<Severity>>,
    /// These two hold where a run configuration does not give them.
    pub semantics: Option<Semantics>,
    /// Free atoms with their values, as `--given` has them.
    pub given: Vec<(String, bool)>,
}

/// The codes that are only hints where they just say that an instance, or another part of the program, is missing.
const OF_INPUTS: [Code; 4] =
    [Code::UndefinedPredicate, Code::UndefinedConstant, Code::UnderivableUniversal, Code::UnusedQuantifier];

/// The analysis of a program that does not change, for the command line.
pub struct Analysis {
    documents: Vec<Document>,
    found: Vec<Diagnostic>,
}

impl Analysis {
    /// Runs the static checks on all files of the program.
    pub fn new(loaded: &Loaded, options: &ProgramOptions) -> Self {
        Self::of_sources(&loaded.sources, loaded.diagnostics.clone(), options)
    }

    /// Like [`Self::new`], from the `sources` and the `diagnostics` of a [`Loaded`]. Those can be sent to another process.
    pub fn of_sources(sources: &Sources, mut found: Vec<Diagnostic>, options: &ProgramOptions) -> Self {
        let documents: Vec<_> =
            sources.files.iter().map(|source| Document::new(Path::new(&source.name), &source.text)).collect();
        let is_partial = !found.is_empty() || documents.iter().any(Document::is_oversize);
        let view = View { documents: documents.iter().collect(), options, is_partial };
        let checker = ProgramChecker::new(&view);
        for (file, document) in (0..).map(FileId).zip(&documents) {
            found.extend(own_diagnostics(document, usize::MAX).into_iter().map(|it| it.in_file(file)));
            found.extend(checker.diagnostics(&view, file, usize::MAX));
        }
        Self { documents, found }
    }

    /// Whether the text has an error. If so, grounding would add nothing but the same errors in other words.
    pub fn has_errors(&self) -> bool {
        self.found.iter().any(Diagnostic::is_error)
    }

    /// The static diagnostics together with the grounder's on the same program, by file and place. An encoding that lacks
    /// its inputs is not blamed for what follows from that.
    pub fn diagnostics(&self, mut from_run: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let has_inputs =
            self.found.iter().any(|it| it.severity == Severity::Hint && OF_INPUTS.contains(&it.code));
        let follows = |code: Code| {
            OF_INPUTS.contains(&code)
                || matches!(
                    code,
                    Code::UndefinedOperation
                        | Code::EmptyQuantifier
                        | Code::NoMove
                        | Code::GrounderWarning
                        | Code::BadBoard
                )
        };
        from_run.retain(|found| !has_inputs || !follows(found.code));
        from_run.retain(|found| found.code != Code::UndefinedPredicate);
        self.diagnostics_of_run(from_run)
    }

    /// Like [`Self::diagnostics`], for a run that was to give an answer. There a missing input is more than a hint.
    pub fn diagnostics_of_run(&self, from_run: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let mut by_file: std::collections::BTreeMap<_, (Vec<_>, Vec<_>)> = Default::default();
        let file = |diagnostic: &Diagnostic| diagnostic.at.map(|at| at.file);
        for it in &self.found {
            by_file.entry(file(it)).or_default().0.push(it.clone());
        }
        for it in from_run {
            by_file.entry(file(&it)).or_default().1.push(it);
        }
        let merged = by_file.into_iter().flat_map(|(file, (found, from_run))| match file {
            Some(file) => {
                merge(&self.documents[file.0 as usize], &Settings::default(), found, from_run, |at: &Span| {
                    at.range
                })
            }
            None => [found, from_run].concat(),
        });
        merged.collect()
    }
}

/// What single statements show: `limit` for each code, and any in what the last edit touched.
pub(crate) fn own_diagnostics(document: &Document, limit: usize) -> Vec<Diagnostic<TextRange>> {
    if document.is_oversize() {
        let message =
            format!("this file is larger than {} MiB, so it is not analysed", MAX_ANALYSED_BYTES >> 20);
        return vec![Diagnostic {
            severity: Severity::Warning,
            ..Diagnostic::new(Code::Limit, TextRange::default(), message)
        }];
    }
    let near_markers =
        document.index.items(&Key::Marker).flat_map(|item| qasp_syntax::markers(document.parse.item(item)).1);
    let mut diagnostics: Vec<_> = near_markers.take(limit).collect();
    for &code in Code::ALL {
        let of = |item: usize| {
            let own = document.index.summary(item).diagnostics.iter().filter(move |it| it.code == code);
            own.map(move |diagnostic| diagnostic.clone().shifted(document.parse.item(item).offset))
        };
        let edited = document.edited.start..document.edited.end.min(document.edited.start + EDITED_ITEMS);
        let others = document.index.items(&Key::Diagnostic(code)).filter(|item| !edited.contains(item));
        diagnostics.extend(others.flat_map(of).take(limit).chain(edited.clone().flat_map(of).take(limit)));
    }
    diagnostics
}

/// Joins the diagnostics of one document, and applies its comments and the settings.
pub(crate) fn merge<S>(
    document: &Document,
    settings: &Settings,
    mut found: Vec<Diagnostic<S>>,
    from_runs: Vec<Diagnostic<S>>,
    range_of: impl Fn(&S) -> TextRange,
) -> Vec<Diagnostic<S>> {
    let range = |diagnostic: &Diagnostic<S>| diagnostic.at.as_ref().map(&range_of).unwrap_or_default();
    let line = |diagnostic: &Diagnostic<S>| document.lines().line_of(range(diagnostic).start());
    let statement = |diagnostic: &Diagnostic<S>| document.parse.index_at(range(diagnostic).start());
    let mut said: FxHashMap<_, Vec<TextRange>> = FxHashMap::default();
    for diagnostic in found.iter().filter(|_| !from_runs.is_empty()) {
        // A constant without a value is why the operation on it is undefined.
        let code = if diagnostic.code == Code::UndefinedConstant {
            Code::UndefinedOperation
        } else {
            diagnostic.code
        };
        said.entry((code, statement(diagnostic))).or_default().push(range(diagnostic));
    }
    for input in found.iter_mut().filter(|it| it.severity == Severity::Hint) {
        let is_felt = |code: Code| from_runs.iter().any(|it| it.code == code);
        match input.code {
            Code::UndefinedConstant if is_felt(Code::UndefinedOperation) => {
                input.severity = Severity::Warning
            }
            Code::UnderivableUniversal if is_felt(input.code) => input.severity = Severity::Warning,
            Code::UndefinedPredicate if is_felt(input.code) => input.severity = Severity::Info,
            _ => {}
        }
    }
    let mut repeated = FxHashSet::default();
    found.extend(from_runs.into_iter().filter(|diagnostic| {
        let same = said.get(&(diagnostic.code, statement(diagnostic)));
        let is_said = match diagnostic.code {
            // The static check finds all of these, and knows better which of them matter.
            Code::UndefinedPredicate => !document.is_oversize(),
            Code::UnderivableUniversal
            | Code::UniversalFact
            | Code::BoundTwice
            | Code::UndefinedOperation => same.is_some_and(|ranges| {
                ranges.iter().any(|other| other.intersect(range(diagnostic)).is_some())
            }),
            _ => same.is_some(),
        };
        !is_said && repeated.insert((diagnostic.code, range(diagnostic), diagnostic.message.clone()))
    }));
    found.retain_mut(|diagnostic| {
        let severity =
            settings.severities.get(&diagnostic.code).copied().unwrap_or(Some(diagnostic.severity));
        diagnostic.severity = severity.unwrap_or(diagnostic.severity);
        severity.is_some() && !is_silenced(document, diagnostic.code, line(diagnostic))
    });
    found.sort_by_cached_key(|it| (range(it).start(), it.code, it.message.clone()));
    found.dedup_by(|later, earlier| {
        let is_repeat = (later.code, &later.message) == (earlier.code, &earlier.message);
        let says_less = (later.code, earlier.code) == (Code::SingletonVariable, Code::CapitalisedConstant);
        range(later) == range(earlier) && (is_repeat || says_less)
    });
    found
}

/// A comment silences its own line or, if it is alone on its line, the next line that is not a comment.
fn is_silenced(document: &Document, code: Code, line: u32) -> bool {
    if document.index.has(&Key::SilencedInFile(code)) {
        return true;
    }
    let range = |line: u32| document.lines().line(document.text(), line);
    if !document.index.has(&Key::SilencedInLine) {
        return false;
    }
    let above =
        (0..line).rev().map(range).take_while(|&range| document.text()[range].trim_start().starts_with('%'));
    let ends_in_silencer = |line: TextRange| {
        let last = line.end().checked_sub(TextSize::new(1));
        last.and_then(|last| document.parse.index_at(last)).is_some_and(|item| {
            let offset = document.parse.item(item).offset;
            document
                .index
                .summary(item)
                .silencers
                .iter()
                .any(|it| it.code == code && it.end + offset == line.end())
        })
    };
    std::iter::once(range(line)).chain(above).any(ends_in_silencer)
}
