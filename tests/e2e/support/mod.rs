//! Scratch folders, and the binary as a command and as a server.

pub mod client;
mod editor;
pub mod irregular;
pub mod policy;
pub mod programs;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

pub use editor::Editor;
use serde_json::Value;
use tower_lsp::lsp_types::Url;

pub struct Folder {
    root: PathBuf,
    _guard: tempfile::TempDir,
}

#[derive(Debug)]
pub struct Output {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    /// Every test runs on a path with a space and an accent.
    pub fn with(files: &[(&str, &str)]) -> Self {
        let guard = tempfile::Builder::new().prefix("qasp é ").tempdir().unwrap();
        let folder = Self { root: guard.path().canonicalize().unwrap(), _guard: guard };
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn write(&self, name: &str, text: impl AsRef<[u8]>) {
        let path = self.root.join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.root.join(name)).unwrap()
    }

    pub fn uri(&self, name: &str) -> String {
        Url::from_file_path(self.root.join(name)).unwrap().into()
    }

    /// The arguments are split as a shell would.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_qasp"));
        command.args(shlex::split(arguments).unwrap()).current_dir(&self.root).env("NO_COLOR", "1");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str, input: &str) -> Output {
        let mut child = self.command(arguments).spawn().unwrap();
        // A command may rightly end without reading its input.
        let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
        child.wait_with_output().unwrap().into()
    }
}

impl Output {
    #[track_caller]
    pub fn verified(self) -> String {
        assert_contains(
            format!("{}{}", self.stderr, self.stdout),
            "replayed from the text with a fresh clingo",
        );
        self.stdout
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}

impl From<std::process::Output> for Output {
    fn from(output: std::process::Output) -> Self {
        Self {
            status: output.status.code().unwrap_or(-1),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

/// Runs a command on `program`, which is `main.qasp`.
pub fn qasp(arguments: &str, program: &str) -> Output {
    Folder::with(&[("main.qasp", program)]).run(&format!("{arguments} main.qasp"), "")
}

#[track_caller]
pub fn eventually<T>(mut attempt: impl FnMut() -> Option<T>) -> T {
    let deadline = Instant::now() + client::PATIENCE;
    loop {
        if let Some(found) = attempt() {
            return found;
        }
        assert!(Instant::now() < deadline, "it never happened");
        std::thread::sleep(Duration::from_millis(5));
    }
}

#[track_caller]
pub fn assert_contains(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}

/// The value at `pointer` in each element of an array, with strings unquoted.
#[track_caller]
pub fn each(array: &Value, pointer: &str) -> Vec<String> {
    let text = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let elements = array.as_array().unwrap_or_else(|| panic!("no array: {array}"));
    elements.iter().map(|element| text(element.pointer(pointer).unwrap_or(&Value::Null))).collect()
}

/// So many seeds, times the variable `QASP_SEEDS` if that is set.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("QASP_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}
