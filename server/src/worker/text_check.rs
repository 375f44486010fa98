//! The static checks of a large program. They take time and memory as a run does, so a child carries them out.

use qasp_api::Event;
use qasp_ide::{Analysis, ProgramOptions};
use qasp_syntax::{Diagnostic, Sources};
use serde::{Deserialize, Serialize};

use super::limits::{Limits, Stop};
use super::supervisor::{Job, Step};

#[derive(Serialize, Deserialize)]
pub struct TextCheck {
    pub sources: Sources,
    /// On the files that could not be read.
    pub load_errors: Vec<Diagnostic>,
    pub options: ProgramOptions,
    pub findings: Findings,
}

/// What the grounder has found, to be merged with the static diagnostics.
#[derive(Clone, Serialize, Deserialize)]
pub enum Findings {
    /// Of `qasp check`, which does not blame an encoding for lacking its instance.
    OfCheck(Vec<Diagnostic>),
    /// Of a run that was to give an answer.
    OfRun(Vec<Diagnostic>),
}

impl Findings {
    pub fn merged_with(self, analysis: &Analysis) -> Vec<Diagnostic> {
        match self {
            Self::OfCheck(found) => analysis.diagnostics(found),
            Self::OfRun(found) => analysis.diagnostics_of_run(found),
        }
    }
}

impl TextCheck {
    /// The parent's side: it starts the child, and collects all diagnostics.
    pub fn run(self, limits: Limits) -> Result<Vec<Diagnostic>, Stop> {
        let mut job = Job::check_text(self, limits);
        let mut found = Vec::new();
        loop {
            match job.step(std::time::Duration::MAX) {
                Step::Event(Event::Diagnostic(diagnostic)) => found.push(diagnostic),
                Step::End(end) => return end.map(|()| found),
                _ => {}
            }
        }
    }

    /// The child's side.
    pub fn carry_out(&self, emit: &dyn Fn(Event)) {
        let analysis = Analysis::of_sources(&self.sources, self.load_errors.clone(), &self.options);
        for diagnostic in self.findings.clone().merged_with(&analysis) {
            emit(Event::Diagnostic(diagnostic));
        }
        emit(Event::Done);
    }
}
