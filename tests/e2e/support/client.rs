//! A language client that drives the real binary over its standard streams.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use serde_json::{Value, json};

/// Only a failing test waits this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub struct Client {
    pub server: Child,
    pub input: Option<ChildStdin>,
    incoming: Receiver<Value>,
    /// What the server has sent and no test has taken yet.
    pub unread: VecDeque<Value>,
    /// Whether the server's requests are answered as they are read.
    pub answers: bool,
    pub settings: Value,
    next_id: i64,
    version: i64,
}

impl Client {
    /// A server that has not been initialised.
    pub fn spawn() -> Self {
        Self::spawn_with(&["--stdio"])
    }

    pub fn spawn_with(arguments: &[&str]) -> Self {
        let mut server = Command::new(env!("CARGO_BIN_EXE_qasp"))
            .arg("lsp")
            .args(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut output = BufReader::new(server.stdout.take().unwrap());
        let (sender, incoming) = mpsc::channel();
        std::thread::spawn(move || {
            while read_message(&mut output).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        let input = server.stdin.take();
        Self {
            server,
            input,
            incoming,
            unread: VecDeque::new(),
            answers: true,
            settings: json!({}),
            next_id: 0,
            version: 0,
        }
    }

    /// A client with every capability that the server looks for.
    pub fn start(root: Option<&str>, settings: Value) -> Self {
        let refresh = json!({"refreshSupport": true});
        let mut client = Self::spawn();
        client.settings = settings.clone();
        client.initialize(json!({
            "rootUri": root,
            "initializationOptions": {"status": true, "panel": true, "settings": settings},
            "capabilities": {
                "window": {"workDoneProgress": true},
                "workspace": {
                    "configuration": true, "applyEdit": true,
                    "didChangeWatchedFiles": {"dynamicRegistration": true},
                    "inlayHint": refresh, "codeLens": refresh, "semanticTokens": refresh,
                },
                "textDocument": {
                    "hover": {"contentFormat": ["markdown"]},
                    "completion": {"completionItem": {"snippetSupport": true, "documentationFormat": ["markdown"]}},
                    "signatureHelp": {"signatureInformation": {"documentationFormat": ["markdown"]}},
                    "rename": {"prepareSupport": true},
                    "documentSymbol": {"hierarchicalDocumentSymbolSupport": true},
                    "publishDiagnostics": {"relatedInformation": true},
                    "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix"]}}},
                },
            },
        }));
        client
    }

    pub fn initialize(&mut self, params: Value) -> Value {
        let result = self.request("initialize", params);
        self.notify("initialized", json!({}));
        result
    }

    pub fn send_bytes(&mut self, bytes: &[u8]) {
        self.input.as_mut().unwrap().write_all(bytes).unwrap();
    }

    pub fn send(&mut self, body: impl ToString) {
        let body = body.to_string();
        self.send_bytes(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({"jsonrpc": "2.0", "method": method, "params": params}));
    }

    /// Sends a request and returns its id.
    pub fn ask(&mut self, method: &str, params: Value) -> i64 {
        self.next_id += 1;
        self.send(json!({"jsonrpc": "2.0", "id": self.next_id, "method": method, "params": params}));
        self.next_id
    }

    pub fn response(&mut self, id: i64) -> Value {
        self.wait(|message| message["id"] == id && message.get("method").is_none())
    }

    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut response = self.response(id);
        assert!(response.get("error").is_none(), "{method} failed: {response}");
        response["result"].take()
    }

    /// Takes the first message that is `wanted`, whether it has come or is still to come.
    #[track_caller]
    pub fn wait(&mut self, wanted: impl Fn(&Value) -> bool) -> Value {
        if let Some(index) = self.unread.iter().position(&wanted) {
            return self.unread.remove(index).unwrap();
        }
        let deadline = Instant::now() + PATIENCE;
        loop {
            let Ok(message) = self.incoming.recv_timeout(deadline.saturating_duration_since(Instant::now()))
            else {
                let last: Vec<String> =
                    self.unread.iter().rev().take(12).rev().map(Value::to_string).collect();
                panic!("the awaited message did not come; the last ones were:\n{}", last.join("\n"));
            };
            if self.answers && message.get("method").is_some() && message.get("id").is_some() {
                let result = if message["method"] == "workspace/configuration" {
                    json!([self.settings])
                } else {
                    Value::Null
                };
                self.send(json!({"jsonrpc": "2.0", "id": message["id"], "result": result}));
            }
            if wanted(&message) {
                return message;
            }
            self.unread.push_back(message);
        }
    }

    /// The parameters of the first such notification. Earlier ones of that method are dropped.
    #[track_caller]
    pub fn notification(&mut self, method: &str, wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut message = self.wait(|message| message["method"] == method);
            if wanted(&message["params"]) {
                return message["params"].take();
            }
        }
    }

    pub fn open(&mut self, uri: &str, text: &str) {
        self.version += 1;
        let document = json!({"uri": uri, "languageId": "qasp", "version": self.version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": document}));
    }

    /// Replaces the text between two pairs of line and character.
    pub fn edit(&mut self, uri: &str, start: (u32, u32), end: (u32, u32), text: &str) {
        let range = json!({"start": position(start), "end": position(end)});
        self.change(uri, json!([{"range": range, "text": text}]));
    }

    pub fn change(&mut self, uri: &str, changes: Value) {
        self.version += 1;
        let document = json!({"uri": uri, "version": self.version});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
    }

    /// The first diagnostics for the version that was sent last, which must be of this document.
    #[track_caller]
    pub fn diagnostics(&mut self, uri: &str) -> Value {
        let version = self.version;
        let wanted = |params: &Value| params["uri"] == uri && params["version"] == version;
        self.notification("textDocument/publishDiagnostics", wanted)["diagnostics"].take()
    }

    #[track_caller]
    pub fn at(&mut self, method: &str, uri: &str, at: (u32, u32)) -> Value {
        self.request(method, json!({"textDocument": {"uri": uri}, "position": position(at)}))
    }

    /// A size in kB from the kernel's account of the server, such as `VmRSS`. Only Linux has it.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    pub fn memory_kb(&self, field: &str) -> Option<u64> {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.server.id())).ok()?;
        status.lines().find(|line| line.starts_with(field))?.split_whitespace().nth(1)?.parse().ok()
    }

    /// The time that the server's threads have spent on a processor. Only Linux tells it.
    #[allow(dead_code, reason = "the benchmark uses it")]
    pub fn processor_time(&self) -> Option<Duration> {
        let mut nanoseconds = 0;
        for thread in std::fs::read_dir(format!("/proc/{}/task", self.server.id())).ok()? {
            let account = std::fs::read_to_string(thread.ok()?.path().join("schedstat")).ok()?;
            nanoseconds += account.split_whitespace().next()?.parse::<u64>().ok()?;
        }
        Some(Duration::from_nanos(nanoseconds))
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}

pub fn position((line, character): (u32, u32)) -> Value {
    json!({"line": line, "character": character})
}

fn read_message(output: &mut impl BufRead) -> Option<Value> {
    let mut header = String::new();
    output.read_line(&mut header).ok()?;
    let mut body = vec![0; header.strip_prefix("Content-Length: ")?.trim().parse().ok()?];
    output.read_line(&mut header).ok()?;
    output.read_exact(&mut body).ok()?;
    serde_json::from_slice(&body).ok()
}
