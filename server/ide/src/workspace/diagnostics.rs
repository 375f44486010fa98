//! The diagnostics of an open file.

use std::path::Path;

use qasp_syntax::{Code, Diagnostic, Fix, Severity, TextRange};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Workspace;
use super::programs::Context;
use crate::files::Cause;
use crate::report::{merge, own_diagnostics};
use crate::{Document, Location};

/// An editor is sent about this many diagnostics of one code for a file, and then one that says there are more.
pub const MAX_SHOWN_PER_CODE: usize = 100;

impl Workspace {
    /// The static diagnostics of an open file, merged with those of current runs. Of the latter it takes those
    /// that are in this file. Comments and settings apply to both, and each result has a place.
    pub fn diagnostics(
        &self,
        path: &Path,
        mut from_runs: Vec<Diagnostic<Location>>,
    ) -> Vec<Diagnostic<Location>> {
        let identity = self.identity(path);
        let Some(document) = self.documents.get(&identity) else { return Vec::new() };
        let mut own = own_diagnostics(document, MAX_SHOWN_PER_CODE + 1);
        offer_to_mend_all_pasted(&mut own);
        own.extend(self.link_errors(&identity, document));
        let mut found: Vec<_> = own.into_iter().map(|it| it.map(|range| document.location(range))).collect();

        // A file answers for each of its own runs, but as a part of others only for what is wrong in all of them.
        let place =
            |diagnostic: &Diagnostic<Location>| (diagnostic.code, diagnostic.at.as_ref().map(|at| at.range));
        let is_part = self.is_part(path);
        let checked = self.contexts_of(&identity).map(|context| self.checked(context, &identity));
        let agreed = checked.reduce(|mut all, next| {
            let places: FxHashSet<_> = next.iter().map(place).collect();
            all.retain(|diagnostic| places.contains(&place(diagnostic)) == is_part);
            if is_part { all } else { [all, next].concat() }
        });
        found.extend(agreed.into_iter().flatten());

        let is_here = |at: &Location| {
            self.identity(&at.path) == identity
                && document.text().get(at.range.start().into()..at.range.end().into()).is_some()
        };
        from_runs.retain(|diagnostic| diagnostic.at.as_ref().is_some_and(is_here));
        let mut merged = merge(document, &self.settings, found, from_runs, |at| at.range);
        merged.extend(overflow_notes(&merged));
        merged
    }

    fn checked(&self, context: &Context, identity: &Path) -> Vec<Diagnostic<Location>> {
        let Some(file) = context.program.layout.id_of(identity) else { return Vec::new() };
        let view = context.program.view(&self.documents);
        let diagnostics = context.checker.diagnostics(&view, file, MAX_SHOWN_PER_CODE + 1).into_iter();
        diagnostics
            .map(|it| it.map(|span| view.documents[span.file.0 as usize].location(span.range)))
            .collect()
    }

    /// Errors at the includes and run configurations of the file.
    fn link_errors(&self, identity: &Path, document: &Document) -> Vec<Diagnostic<TextRange>> {
        let mut errors = Vec::new();
        let mut links = None;
        for program in self.contexts_of(identity).map(|context| &context.program) {
            for problem in &program.layout.problems {
                let links = links.get_or_insert_with(|| document.links());
                let range = match problem.cause {
                    Cause::Include(file, number) if program.layout.id_of(identity) == Some(file) => {
                        links.includes.get(number).map(|(_, range)| *range)
                    }
                    Cause::Root(number) if program.owner == identity => (program.configuration)
                        .and_then(|configuration| {
                            links.configurations.get(configuration)?.files.get(number.checked_sub(1)?)
                        })
                        .map(|(_, range)| *range),
                    // The fault is in another file, so it shows where that one is included.
                    Cause::Include(file, _) => {
                        let own =
                            program.layout.id_of(identity).map(|own| &program.layout.members[own.0 as usize]);
                        let before = own
                            .into_iter()
                            .flat_map(|own| &own.includes)
                            .filter(|(_, id)| program.layout.reaches(*id, file));
                        before
                            .take(1)
                            .find_map(|(name, _)| links.includes.iter().find(|(own, _)| own == name))
                            .map(|it| it.1)
                    }
                    Cause::Root(_) => None,
                };
                let error = Diagnostic::new(problem.code, range, problem.message.clone());
                if range.is_some() && !errors.contains(&error) {
                    errors.push(error);
                }
            }
        }
        errors
    }
}

/// Adds a fix that replaces all pasted characters at once, since they seldom come alone.
fn offer_to_mend_all_pasted(diagnostics: &mut [Diagnostic<TextRange>]) {
    let pasted: Vec<_> = diagnostics.iter_mut().filter(|it| it.code == Code::PastedCharacter).collect();
    let mut edits: Vec<_> =
        pasted.iter().flat_map(|it| &it.fixes).flat_map(|fix| fix.edits.clone()).collect();
    edits.sort_by_key(|edit| edit.range.start());
    let all = Fix { title: format!("Replace pasted characters in all {} places", edits.len()), edits };
    for it in pasted.into_iter().filter(|_| all.edits.len() > 1) {
        it.fixes.push(all.clone());
    }
}

fn overflow_notes(diagnostics: &[Diagnostic<Location>]) -> Vec<Diagnostic<Location>> {
    let mut counts: FxHashMap<Code, usize> = FxHashMap::default();
    let last_shown = diagnostics.iter().filter(|diagnostic| {
        let count = counts.entry(diagnostic.code).or_default();
        *count += 1;
        *count == MAX_SHOWN_PER_CODE + 1
    });
    let note = |last: &Diagnostic<Location>| {
        let message = format!(
            "there are over {MAX_SHOWN_PER_CODE} of these, and not all may be shown; `qasp check` lists them"
        );
        Diagnostic {
            severity: last.severity.min(Severity::Info),
            ..Diagnostic::new(last.code, last.at.clone(), message)
        }
    };
    last_shown.map(note).collect()
}
