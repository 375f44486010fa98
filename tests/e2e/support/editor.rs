//! An editor with one folder, as a user drives it.

use std::ops::{Deref, DerefMut};

use serde_json::{Value, json};

use super::client::{Client, position};
use super::{Folder, each};

pub struct Editor {
    client: Client,
    pub folder: Folder,
    /// The document that has the focus.
    pub uri: String,
}

impl Editor {
    /// Opens the first of the files.
    pub fn on(files: &[(&str, &str)], settings: Value) -> Self {
        let folder = Folder::with(files);
        let client = Client::start(Some(&folder.uri("")), settings);
        let mut editor = Self { client, folder, uri: String::new() };
        editor.visit(files[0].0);
        editor
    }

    pub fn with(program: &str) -> Self {
        Self::on(&[("main.qasp", program)], json!({}))
    }

    pub fn visit(&mut self, name: &str) {
        self.uri = self.folder.uri(name);
        self.client.open(&self.uri, &self.folder.read(name));
    }

    pub fn replace(&mut self, start: (u32, u32), end: (u32, u32), text: &str) {
        self.client.edit(&self.uri, start, end, text);
    }

    pub fn rewrite(&mut self, text: &str) {
        self.client.change(&self.uri, json!([{"text": text}]));
    }

    pub fn save(&mut self) {
        self.client.notify("textDocument/didSave", json!({"textDocument": {"uri": self.uri}}));
    }

    pub fn configure(&mut self, settings: Value) {
        self.client.settings = settings.clone();
        self.client.notify("workspace/didChangeConfiguration", json!({"settings": {"qasp": settings}}));
    }

    #[track_caller]
    pub fn command(&mut self, command: &str) -> Value {
        self.client.request(
            "workspace/executeCommand",
            json!({"command": command, "arguments": [{"uri": self.uri}]}),
        )
    }

    /// Takes statuses up to the first of this document that is `wanted`.
    #[track_caller]
    pub fn status(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        self.client.notification("qasp/status", |status| status["uri"] == self.uri && wanted(status))
    }

    /// The status with which a run next ends.
    #[track_caller]
    pub fn outcome(&mut self) -> Value {
        self.status(|status| status["state"] != "idle" && status["busy"] == false && status["stale"] == false)
    }

    #[track_caller]
    pub fn run(&mut self) -> Value {
        self.command("qasp.run");
        self.outcome()
    }

    /// Takes publications up to the first for this document that is `wanted`.
    #[track_caller]
    pub fn problems(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        let wanted = |params: &Value| params["uri"] == self.uri && wanted(&params["diagnostics"]);
        self.client.notification("textDocument/publishDiagnostics", wanted)["diagnostics"].take()
    }

    #[track_caller]
    pub fn current_problems(&mut self) -> Value {
        self.client.diagnostics(&self.uri)
    }

    /// A `textDocument/…` request about this document.
    #[track_caller]
    pub fn document(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri});
        self.client.request(&format!("textDocument/{method}"), params)
    }

    #[track_caller]
    pub fn cursor(&mut self, method: &str, at: (u32, u32)) -> Value {
        self.client.at(&format!("textDocument/{method}"), &self.uri, at)
    }

    /// A `qasp/…` request about this document's selected run.
    #[track_caller]
    pub fn panel(&mut self, method: &str, mut params: Value) -> Value {
        params["uri"] = json!(self.uri);
        self.client.request(&format!("qasp/{method}"), params)
    }

    pub fn hover(&mut self, at: (u32, u32)) -> String {
        self.cursor("hover", at)["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    /// Hovers until the text has all the `parts`. The sentence on all models and the rows of their table arrive one by one.
    #[track_caller]
    pub fn hover_with(&mut self, at: (u32, u32), parts: &[&str]) -> String {
        super::eventually(|| Some(self.hover(at)).filter(|text| parts.iter().all(|part| text.contains(part))))
    }

    pub fn lenses(&mut self) -> Vec<String> {
        each(&self.document("codeLens", json!({})), "/command/title")
    }

    /// Clicks the first lens whose title contains `title`.
    #[track_caller]
    pub fn click(&mut self, title: &str) {
        let lenses = self.document("codeLens", json!({}));
        let index = each(&lenses, "/command/title").iter().position(|known| known.contains(title));
        let command = &lenses[index.unwrap_or_else(|| panic!("no `{title}` in {lenses}"))]["command"];
        self.client.request("workspace/executeCommand", command.clone());
    }

    /// Each hint as `line: label`, with lines counted from 0.
    pub fn hints(&mut self) -> Vec<String> {
        let hints = self
            .document("inlayHint", json!({"range": {"start": position((0, 0)), "end": position((9999, 0))}}));
        let labels = each(&hints, "/position/line").into_iter().zip(each(&hints, "/label"));
        labels.map(|(line, label)| format!("{line}: {label}")).collect()
    }
}

impl Deref for Editor {
    type Target = Client;

    fn deref(&self) -> &Client {
        &self.client
    }
}

impl DerefMut for Editor {
    fn deref_mut(&mut self) -> &mut Client {
        &mut self.client
    }
}
