//! A program as a command has read it.

use std::path::{Path, PathBuf};

use qasp_ide::{Analysis, Configuration, Loaded, ProgramOptions};
use qasp_syntax::{Diagnostic, Severity, Tester};

use super::texts::Texts;
use crate::worker::answer;
use crate::worker::limits::{Limits, Stop};
use crate::worker::text_check::{Findings, TextCheck};
use qasp_api::{Input, InputFormat, Request, Task};

/// The static checks of a program up to this size take milliseconds, so the command runs them itself and not in a child.
const MAX_ANALYSED_BYTES: usize = 100_000;

pub struct LoadedProgram {
    pub loaded: Loaded,
    pub options: ProgramOptions,
    /// It has no files unless the program is a stable-unstable one.
    pub tester: Tester,
    pub show: Vec<(String, usize)>,
    /// The moves of `--after`.
    pub after: Vec<Vec<String>>,
    /// The run configuration that it was loaded for, as that is written.
    pub configuration: Option<String>,
    texts: Texts,
}

impl LoadedProgram {
    pub fn load(files: &[PathBuf], options: ProgramOptions) -> Self {
        let loaded = qasp_ide::load(files);
        Self {
            texts: Texts::new(loaded.sources.clone()),
            loaded,
            options,
            tester: Tester::default(),
            show: Vec::new(),
            after: Vec::new(),
            configuration: None,
        }
    }

    pub fn configured(owner: &Path, configuration: &Configuration) -> Self {
        let program = Self::load(&configuration.roots(owner), configuration.options.clone());
        Self {
            tester: configuration.tester_in(&program.loaded),
            show: configuration.show.clone(),
            after: configuration.after.clone(),
            configuration: Some(configuration.label.clone()),
            ..program
        }
    }

    pub fn sources(&self) -> &Texts {
        &self.texts
    }

    /// Whether it is in clingo's language, and not in a format for solvers.
    pub fn is_text(&self) -> bool {
        self.sources().files.iter().all(|it| InputFormat::of(&it.name, &it.text) == InputFormat::Program)
    }

    pub fn input(&self) -> Input {
        let input = answer::input(self.loaded.sources.clone(), self.options.clone());
        Input { show: self.show.clone(), after: self.after.clone(), ..input }.with_tester(self.tester.clone())
    }

    pub fn request(&self, task: Task) -> Request {
        Request { input: self.input(), task }
    }

    /// The static checks of a program that is small enough for them to end before the child has grounded it.
    pub fn quick_analysis(&self) -> Option<Analysis> {
        let bytes: usize = self.sources().files.iter().map(|source| source.text.len()).sum();
        (bytes <= MAX_ANALYSED_BYTES && self.is_text()).then(|| Analysis::new(&self.loaded, &self.options))
    }

    /// The static diagnostics, merged with the grounder's `findings`. Without a `quick_analysis`, a child works them out
    /// within the `limits`.
    pub fn checked(
        &self,
        quick_analysis: Option<&Analysis>,
        findings: Findings,
        limits: Limits,
    ) -> Result<Vec<Diagnostic>, Stop> {
        if let Some(analysis) = quick_analysis {
            return Ok(findings.merged_with(analysis));
        }
        let check = TextCheck {
            sources: self.loaded.sources.clone(),
            load_errors: self.loaded.diagnostics.clone(),
            options: self.options.clone(),
            findings,
        };
        check.run(limits)
    }

    /// The static checks word the same faults better, know which ones comments silence, and see where the text does
    /// not mean what it seems to. A large program gets them only for its errors or its comments.
    pub fn reworded(
        &self,
        from_run: Vec<Diagnostic>,
        analysis: Option<Analysis>,
        limits: Limits,
    ) -> Vec<Diagnostic> {
        let has_errors = from_run.iter().any(Diagnostic::is_error);
        let may_silence = || self.sources().files.iter().any(|source| source.text.contains("qasp-ignore"));
        let is_worth_it = || !from_run.is_empty() && (has_errors || may_silence()) && self.is_text();
        if analysis.is_none() && !is_worth_it() {
            return from_run;
        }
        let Ok(mut all) = self.checked(analysis.as_ref(), Findings::OfRun(from_run.clone()), limits) else {
            return from_run;
        };
        all.retain(|found| match has_errors {
            true => found.is_error(),
            false => {
                matches!(found.severity, Severity::Info | Severity::Warning)
                    && (found.code.is_misreading() || from_run.iter().any(|it| it.code == found.code))
            }
        });
        if has_errors && all.is_empty() { from_run } else { all }
    }
}
