//! All that the server knows, and what the client's notifications do to it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use qasp_ide::{Document, Workspace};
use qasp_syntax::{TextRange, TextSize};
use serde_json::{Value, json};
use tower_lsp::lsp_types::notification::{DidChangeWatchedFiles, Notification};
use tower_lsp::lsp_types::request::{RegisterCapability, SemanticTokensRefresh, WorkspaceConfiguration};
use tower_lsp::lsp_types::{self as lsp, MessageType, Url};

use super::capabilities::ClientTakes;
use super::documents::{Documents, Open, file_path};
use super::from_proto;
use super::main_loop::MainLoop;
use super::outbox::Outbox;
use super::runs::Runs;
use super::settings::{SECTION, Settings, Trigger};
use crate::platform::EditorFiles;

/// Many clients watch no files, and none watches those outside its folders.
const DISK_POLL_INTERVAL: Duration = Duration::from_millis(500);

/// The pause in typing after which a program runs, if the user wants that.
const TYPING_PAUSE: Duration = Duration::from_millis(250);

pub struct State {
    pub workspace: Workspace,
    pub documents: Documents,
    pub runs: Runs,
    pub settings: Settings,
    pub client: ClientTakes,
    pub outbox: Outbox,
    /// The open files whose diagnostics are to be published.
    pub unpublished: BTreeSet<PathBuf>,
    /// A document, and the arguments of a run configuration that the client has been asked to write into it.
    pub awaited_run: Option<(Url, String)>,
    main_loop: MainLoop,
    complaints: Vec<String>,
    /// Counts the changes of settings, so that the reply to a question about older ones is ignored.
    settings_changes: u64,
    typed: BTreeSet<PathBuf>,
    last_typed: Instant,
    last_polled: Instant,
}

impl State {
    pub fn new(outbox: Outbox, main_loop: MainLoop) -> Self {
        Self {
            workspace: Workspace::new(EditorFiles),
            documents: Documents::default(),
            runs: Runs::new(outbox.clone(), main_loop.clone()),
            settings: Settings::read(&Value::Null).0,
            client: ClientTakes::default(),
            outbox,
            unpublished: BTreeSet::new(),
            main_loop,
            awaited_run: None,
            complaints: Vec::new(),
            settings_changes: 0,
            typed: BTreeSet::new(),
            last_typed: Instant::now(),
            last_polled: Instant::now(),
        }
    }

    /// Does what the last messages have left to do, and what is due by now.
    pub fn settle(&mut self) {
        if self.last_polled.elapsed() >= DISK_POLL_INTERVAL {
            self.poll_disk(Workspace::poll_some);
        }
        if self.last_typed.elapsed() >= TYPING_PAUSE {
            for path in std::mem::take(&mut self.typed).iter() {
                self.queue_runs_of(path);
            }
        }
        self.start_awaited_run();
        self.start_queued_runs();
        self.runs.tick();
        self.publish_diagnostics();
        self.publish_statuses();
        if self.client.progress {
            self.runs.request_bars();
        }
    }

    pub fn initialize(&mut self, params: lsp::InitializeParams) {
        self.client = ClientTakes::from(&params);
        let folders =
            params.workspace_folders.map(|folders| folders.into_iter().map(|folder| folder.uri).collect());
        let folders: Vec<Url> = folders.unwrap_or_else(|| params.root_uri.into_iter().collect());
        self.documents.folders = folders.iter().filter_map(file_path).collect();
        self.documents.home = self.documents.folders.first().cloned().unwrap_or_else(std::env::temp_dir);
        if let Some(options) = params.initialization_options {
            self.configure(options["settings"].get(SECTION).unwrap_or(&options["settings"]));
        }
    }

    pub fn initialized(&mut self) {
        self.workspace.set_folders(self.documents.folders.clone());
        self.pull_settings();
        if self.client.file_watchers {
            let registration = lsp::Registration {
                id: "programs".to_owned(),
                method: DidChangeWatchedFiles::METHOD.to_owned(),
                register_options: Some(json!({"watchers": [{"globPattern": "**/*.{qasp,aspq,lp}"}]})),
            };
            self.outbox.request::<RegisterCapability>(
                lsp::RegistrationParams { registrations: vec![registration] },
                drop,
            );
        }
    }

    pub fn settings_changed(&mut self, params: lsp::DidChangeConfigurationParams) {
        self.settings_changes += 1;
        match params.settings.get(SECTION) {
            Some(section) => self.configure(section),
            None => self.pull_settings(),
        }
    }

    pub fn folders_changed(&mut self, params: lsp::DidChangeWorkspaceFoldersParams) {
        let paths =
            |folders: Vec<lsp::WorkspaceFolder>| folders.into_iter().filter_map(|it| file_path(&it.uri));
        for removed in paths(params.event.removed) {
            self.documents.folders.retain(|folder| *folder != removed);
        }
        self.documents.folders.extend(paths(params.event.added));
        self.workspace.set_folders(self.documents.folders.clone());
        self.anything_may_have_changed();
    }

    pub fn open(&mut self, params: lsp::DidOpenTextDocumentParams) {
        let lsp::TextDocumentItem { uri, version, text, .. } = params.text_document;
        let path = self.documents.path(&uri);
        self.documents.open.insert(path.clone(), Open { uri, version, selected: None });
        self.workspace.open(&path, &text);
        self.unpublished.extend(self.workspace.affected_by(&path));
        self.recheck_runs(&[path]);
    }

    pub fn change(&mut self, params: lsp::DidChangeTextDocumentParams) {
        let path = self.documents.path(&params.text_document.uri);
        let Some(open) = self.documents.open.get_mut(&path) else { return };
        open.version = params.text_document.version;
        self.runs.outdate(|spec| self.workspace.reads(&spec.loaded, &path));
        self.unpublished.extend(self.workspace.affected_by(&path));
        for change in params.content_changes {
            let Some(document) = self.workspace.document(&path) else { break };
            let whole = TextRange::up_to(TextSize::of(document.text()));
            let range = change.range.map_or(whole, |range| from_proto::range(document, range));
            self.workspace.edit(&path, range, &change.text);
        }
        self.unpublished.extend(self.workspace.affected_by(&path));
        if self.settings.trigger == Trigger::OnType {
            self.typed.insert(path);
            self.last_typed = Instant::now();
        }
    }

    pub fn save(&mut self, params: lsp::DidSaveTextDocumentParams) {
        if self.settings.trigger != Trigger::Manual {
            self.poll_disk(Workspace::poll_disk);
            self.queue_runs_of(&self.documents.path(&params.text_document.uri));
        }
    }

    pub fn close(&mut self, params: lsp::DidCloseTextDocumentParams) {
        let path = self.documents.path(&params.text_document.uri);
        let Some(open) = self.documents.open.remove(&path) else { return };
        self.unpublished.extend(self.workspace.affected_by(&path));
        self.workspace.close(&path);
        self.runs.forget(|key| key.path == path);
        self.recheck_runs(&[path]);
        self.send_diagnostics(open.uri, None, Vec::new());
    }

    pub fn files_changed(&mut self, params: lsp::DidChangeWatchedFilesParams) {
        let paths: Vec<PathBuf> = params.changes.iter().filter_map(|change| file_path(&change.uri)).collect();
        self.workspace.disk_changed(&paths);
        self.recheck_runs(&paths);
        self.anything_may_have_changed();
    }

    pub fn shut_down(&mut self) {
        self.typed.clear();
        self.runs.forget(|_| true);
    }

    pub fn document(&self, uri: &Url) -> Option<&Document> {
        self.open_document(&self.documents.path(uri))
    }

    pub fn open_document(&self, path: &Path) -> Option<&Document> {
        self.documents.open.get(path).and(self.workspace.document(path))
    }

    /// Takes note of the files that have changed on disk. `poll` is the method of the workspace that looks for changed files.
    pub fn poll_disk(&mut self, poll: fn(&mut Workspace) -> Vec<PathBuf>) {
        self.last_polled = Instant::now();
        let changed = poll(&mut self.workspace);
        if !changed.is_empty() {
            self.recheck_runs(&changed);
            self.anything_may_have_changed();
        }
    }

    fn pull_settings(&self) {
        if self.client.configuration_requests {
            let items = vec![lsp::ConfigurationItem { scope_uri: None, section: Some(SECTION.to_owned()) }];
            let main_loop = self.main_loop.clone();
            let changes = self.settings_changes;
            self.outbox.request::<WorkspaceConfiguration>(
                lsp::ConfigurationParams { items },
                move |sections| {
                    // A client that has no such section leaves the settings from `initialize` in force.
                    if let Some(section) = sections.into_iter().find(|section| !section.is_null()) {
                        main_loop.tell(move |state| {
                            if state.settings_changes == changes {
                                state.configure(&section);
                            }
                        });
                    }
                },
            );
        }
    }

    fn configure(&mut self, section: &Value) {
        let (settings, complaints) = Settings::read(section);
        for complaint in complaints.iter().filter(|complaint| !self.complaints.contains(complaint)) {
            self.outbox.show(MessageType::WARNING, complaint.clone());
        }
        self.complaints = complaints;
        if !settings.plays_the_same(&self.settings) {
            self.runs.outdate(|_| true);
        }
        if settings.analysis != self.settings.analysis {
            self.workspace.set_settings(settings.analysis.clone());
            self.anything_may_have_changed();
        }
        self.settings = settings;
    }

    fn anything_may_have_changed(&mut self) {
        self.unpublished.extend(self.documents.open.keys().cloned());
        if self.client.token_refresh && !self.documents.open.is_empty() {
            self.outbox.refresh::<SemanticTokensRefresh>();
        }
    }
}
