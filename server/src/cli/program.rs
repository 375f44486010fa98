//! A program as a command has read it.

use std::path::PathBuf;

use qasp_ide::{Analysis, Loaded, Options};
use qasp_logic::qbf;
use qasp_syntax::{Code, Diagnostic};

use super::texts::Texts;
use crate::worker::protocol::{Input, Request, Task};

const MAX_ANALYSED_BYTES: usize = 100_000;

/// The grounder is silent on these, and the answer is then to another question than the one that was meant.
const MISREADINGS: [Code; 4] =
    [Code::LeftArrow, Code::IntegerOverflow, Code::IgnoredPart, Code::UndefinedConstant];

pub struct Program {
    pub loaded: Loaded,
    pub options: Options,
    texts: Texts,
}

impl Program {
    pub fn load(files: &[PathBuf], options: Options) -> Self {
        let loaded = qasp_ide::load(files);
        Self { texts: Texts::new(loaded.sources.clone()), loaded, options }
    }

    pub fn sources(&self) -> &Texts {
        &self.texts
    }

    pub fn is_qbf(&self) -> bool {
        self.sources().files.iter().any(|source| qbf::Format::of(&source.name, &source.text).is_some())
    }

    pub fn request(&self, task: Task) -> Request {
        Request { input: Input::new(self.loaded.sources.clone(), self.options.clone()), task }
    }

    /// The static checks of a program that is small enough for them to end before the child has grounded it.
    pub fn quick_analysis(&self) -> Option<Analysis> {
        let bytes: usize = self.sources().files.iter().map(|source| source.text.len()).sum();
        (bytes <= MAX_ANALYSED_BYTES && !self.is_qbf()).then(|| Analysis::new(&self.loaded, &self.options))
    }

    /// The static checks word the same faults better, know which ones comments silence, and see where the text does
    /// not mean what it seems to. A large program gets them only for its errors or its comments.
    pub fn reworded(&self, from_run: Vec<Diagnostic>, analysis: Option<Analysis>) -> Vec<Diagnostic> {
        let has_errors = from_run.iter().any(Diagnostic::is_error);
        let may_silence = || self.sources().files.iter().any(|source| source.text.contains("qasp-ignore"));
        let is_worth_it = || !from_run.is_empty() && (has_errors || may_silence()) && !self.is_qbf();
        let Some(analysis) =
            analysis.or_else(|| is_worth_it().then(|| Analysis::new(&self.loaded, &self.options)))
        else {
            return from_run;
        };
        let mut all = analysis.diagnostics(from_run.clone());
        all.retain(|found| match has_errors {
            true => found.is_error(),
            false => {
                !found.is_error()
                    && (MISREADINGS.contains(&found.code) || from_run.iter().any(|it| it.code == found.code))
            }
        });
        if has_errors && all.is_empty() { from_run } else { all }
    }
}
