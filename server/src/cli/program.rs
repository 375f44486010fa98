//! A program as a command has read it.

use std::path::PathBuf;

use qasp_ide::{Analysis, Loaded, Options};
use qasp_logic::qbf;
use qasp_syntax::Diagnostic;

use super::texts::Texts;
use crate::worker::protocol::{Input, Request, Task};

const MAX_REWORDED_BYTES: usize = 100_000;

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

    /// The static checks word the same faults better and know which ones comments silence, but they cost more than
    /// many a whole run. So warnings get them only if a person will read those, and the program is not mostly data.
    pub fn reworded(&self, from_run: Vec<Diagnostic>, is_for_reading: bool) -> Vec<Diagnostic> {
        let has_errors = from_run.iter().any(Diagnostic::is_error);
        let is_small =
            self.sources().files.iter().map(|source| source.text.len()).sum::<usize>() <= MAX_REWORDED_BYTES;
        let may_silence = || self.sources().files.iter().any(|source| source.text.contains("qasp-ignore"));
        if from_run.is_empty()
            || !(has_errors || is_for_reading && is_small || may_silence())
            || self.is_qbf()
        {
            return from_run;
        }
        let mut all = Analysis::new(&self.loaded, &self.options).diagnostics(from_run.clone());
        all.retain(|found| {
            if has_errors { found.is_error() } else { from_run.iter().any(|it| it.code == found.code) }
        });
        if has_errors && all.is_empty() { from_run } else { all }
    }
}
