//! A program as a command has read it.

use std::path::PathBuf;

use qasp_ide::{Analysis, Loaded, Options};
use qasp_logic::qbf;
use qasp_syntax::{Diagnostic, Sources};

use crate::worker::protocol::{Input, Request, Task};

pub struct Program {
    pub loaded: Loaded,
    pub options: Options,
}

impl Program {
    pub fn load(files: &[PathBuf], options: Options) -> Self {
        Self { loaded: qasp_ide::load(files), options }
    }

    pub fn sources(&self) -> &Sources {
        &self.loaded.sources
    }

    pub fn is_qbf(&self) -> bool {
        self.sources().files.iter().any(|source| qbf::Format::of(&source.name, &source.text).is_some())
    }

    pub fn request(&self, task: Task) -> Request {
        Request { input: Input::new(self.sources().clone(), self.options.clone()), task }
    }

    /// The static checks word the same faults better and know which ones comments silence, but they cost more than
    /// many a whole run. So they are made only where they may change what is printed.
    pub fn reworded(&self, from_run: Vec<Diagnostic>) -> Vec<Diagnostic> {
        let has_errors = from_run.iter().any(Diagnostic::is_error);
        let may_silence = || self.sources().files.iter().any(|source| source.text.contains("qasp-ignore"));
        if from_run.is_empty() || !(has_errors || may_silence()) || self.is_qbf() {
            return from_run;
        }
        let mut all = Analysis::new(&self.loaded, &self.options).diagnostics(from_run.clone());
        all.retain(|found| {
            if has_errors { found.is_error() } else { from_run.iter().any(|it| it.code == found.code) }
        });
        if has_errors && all.is_empty() { from_run } else { all }
    }
}
