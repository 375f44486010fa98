//! What a run solves: the texts as they were when it started, and its options.

use std::path::Path;
use std::sync::OnceLock;

use qasp_ide::{Configuration, Document, Loaded, ProgramOptions};
use qasp_syntax::{Diagnostic, FileId, TextRange};

use super::RunKey;
use crate::lsp::state::State;
use crate::worker::answer;
use crate::worker::limits::Limits;
use qasp_api::{Deepen, Engine, Input, Request, Task};

pub struct RunSpec {
    pub label: String,
    pub loaded: Loaded,
    pub input: Input,
    pub engine: Engine,
    pub expect: Option<bool>,
    pub limits: Limits,
    pub all_atoms: bool,
    pub ignores_costs: bool,
    pub counts_briefly: bool,
    pub deepen: Option<Deepen>,
    /// The value at which deepening has ended, for all later requests.
    pub depth: OnceLock<i32>,
    /// Errors that leave nothing to run. The workspace reports them.
    pub problems: Vec<Diagnostic>,
}

impl RunSpec {
    pub fn request(&self, task: Task) -> Request {
        Request { input: self.final_input(), task }
    }

    /// The input of the run. Once deepening has ended, it has the constant's last value.
    pub fn final_input(&self) -> Input {
        let mut input = self.input.clone();
        if let Some((Deepen { constant, .. }, depth)) = self.deepen.as_ref().zip(self.depth.get()) {
            input.constants.retain(|(name, _)| name != constant);
            input.constants.push((constant.clone(), depth.to_string()));
        }
        input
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
                && own.options == ProgramOptions::default()
                && own.qem.is_none()
                && own.show.is_empty()
                && own.after.is_empty()
                && !own.all_atoms
                && !own.ignores_costs
                && own.errors.is_empty()
        })
    }
}

impl State {
    /// What can be run from a document, in the order of [`RunKey::index`](super::RunKey).
    pub fn targets(&self, document: &Document) -> Vec<Target> {
        let path = document.path();
        let first_include = || self.workspace.links(path).first().map(|(range, _)| *range);
        let alone = Target {
            label: path.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            anchor: document
                .first_prefix_statement()
                .or_else(first_include)
                .or_else(|| document.first_statement())
                .unwrap_or_default(),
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

    pub fn spec(&self, key: &RunKey) -> Option<RunSpec> {
        let Target { label, configuration, .. } = self.target(key)?;
        let loaded = self.workspace.load(&key.path, configuration.as_ref());
        let tester = configuration.as_ref().map(|it| it.tester_in(&loaded)).unwrap_or_default();
        let Configuration {
            mut options,
            qem,
            expect,
            errors,
            show,
            all_atoms,
            ignores_costs,
            deepen,
            after,
            ..
        } = configuration.unwrap_or_default();
        options.semantics = options.semantics.or(self.settings.analysis.semantics);
        if options.given.is_empty() {
            options.given.clone_from(&self.settings.analysis.given);
        }
        let input =
            Input { show, after, ..answer::input(loaded.sources.clone(), options) }.with_tester(tester);
        let deepen = deepen.map(|(constant, values)| Deepen { constant, values });
        let limits = self.settings.limits;
        let counts_briefly = self.settings.counts_briefly();
        let errors = errors.into_iter().map(|error| error.in_file(FileId(0)));
        let problems = errors.chain(loaded.diagnostics.clone()).collect();
        let engine = qem.map_or(self.settings.engine, Engine::from_qem);
        Some(RunSpec {
            label,
            loaded,
            input,
            engine,
            expect,
            limits,
            all_atoms,
            ignores_costs,
            counts_briefly,
            deepen,
            depth: OnceLock::new(),
            problems,
        })
    }
}
