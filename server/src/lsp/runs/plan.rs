//! What a run solves: the texts as they were when it started, and its options.

use std::path::Path;

use qasp_ide::{Configuration, Document, Loaded, Options};
use qasp_syntax::{Diagnostic, FileId, TextRange};

use super::RunKey;
use crate::lsp::state::State;
use crate::worker::limits::Limits;
use crate::worker::protocol::{Engine, Input, Request, Task};

pub struct Plan {
    pub label: String,
    pub loaded: Loaded,
    pub input: Input,
    pub engine: Engine,
    pub expect: Option<bool>,
    pub limits: Limits,
    /// Errors that leave nothing to run. The workspace reports them.
    pub problems: Vec<Diagnostic>,
}

impl Plan {
    pub fn request(&self, task: Task) -> Request {
        Request { input: self.input.clone(), task }
    }

    pub fn file(&self, path: &Path) -> Option<FileId> {
        self.loaded.paths.iter().zip(0..).find(|(known, _)| *known == path).map(|(_, id)| FileId(id))
    }
}

/// One way to run a document.
pub struct Target {
    pub label: String,
    /// Where its lens is, and what is said about the run as a whole.
    pub anchor: TextRange,
    configuration: Option<Configuration>,
}

impl Target {
    /// Whether it adds no file and no option to the document.
    pub fn is_bare(&self) -> bool {
        self.configuration.as_ref().is_none_or(|own| {
            own.files.is_empty()
                && own.options == Options::default()
                && own.qem.is_none()
                && own.errors.is_empty()
        })
    }
}

impl State {
    /// By the index of a run.
    pub fn targets(&self, document: &Document) -> Vec<Target> {
        let path = document.path();
        let first_include = || self.workspace.links(path).first().map(|(range, _)| *range);
        let alone = Target {
            label: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            anchor: document.first_prefix_statement().or_else(first_include).unwrap_or_default(),
            configuration: None,
        };
        let configured = document.configurations().into_iter().map(|configuration| Target {
            label: configuration.label.clone(),
            anchor: configuration.range,
            configuration: Some(configuration),
        });
        [alone].into_iter().chain(configured).collect()
    }

    pub fn target(&self, key: &RunKey) -> Option<Target> {
        self.targets(self.open_document(&key.path)?).into_iter().nth(key.index)
    }

    pub fn plan(&self, key: &RunKey) -> Option<Plan> {
        let Target { label, configuration, .. } = self.target(key)?;
        let loaded = self.workspace.load(&key.path, configuration.as_ref());
        let Configuration { mut options, qem, expect, errors, .. } = configuration.unwrap_or_default();
        options.semantics = options.semantics.or(self.settings.analysis.semantics);
        if options.given.is_empty() {
            options.given.clone_from(&self.settings.analysis.given);
        }
        let input = Input::new(loaded.sources.clone(), options);
        let errors = errors.into_iter().map(|error| error.in_file(FileId(0)));
        let problems = errors.chain(loaded.diagnostics.clone()).collect();
        let engine = qem.map_or(self.settings.engine, Engine::from_qem);
        Some(Plan { label, loaded, input, engine, expect, limits: self.settings.limits, problems })
    }
}
