//! Files in memory, written as one text: `//- name` starts a file, and `$0` is the cursor.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use qasp_ide::{FileSystem, Location, Stamp, Workspace};
use qasp_syntax::{Edit, TextRange, TextSize};

#[derive(Clone, Default)]
pub struct Memory(pub Arc<Mutex<BTreeMap<PathBuf, String>>>);

impl FileSystem for Memory {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        Ok(self.0.lock().unwrap().get(path).ok_or(io::ErrorKind::NotFound)?.clone().into_bytes())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn stamp(&self, path: &Path) -> Option<Stamp> {
        self.read(path).ok().map(|bytes| Stamp { len: bytes.len() as u64, modified: None })
    }

    fn programs_in(&self, folder: &Path, _: usize) -> Vec<PathBuf> {
        self.0.lock().unwrap().keys().filter(|path| path.starts_with(folder)).cloned().collect()
    }
}

/// The first file is open.
pub struct Fixture {
    pub workspace: Workspace,
    pub disk: Memory,
    pub path: PathBuf,
    pub cursor: TextSize,
}

impl Fixture {
    pub fn new(text: &str) -> Self {
        let text = if text.starts_with("//- ") { text.to_owned() } else { format!("//- main.qasp\n{text}") };
        let files: Vec<_> = text.split("//- ").skip(1).map(|file| file.split_once('\n').unwrap()).collect();
        let disk = Memory::default();
        disk.0.lock().unwrap().extend(files.iter().map(|(name, text)| (name.into(), text.replace("$0", ""))));
        let path = PathBuf::from(files[0].0);
        let text = files[0].1;
        let mut workspace = Workspace::new(disk.clone());
        workspace.open(&path, &text.replace("$0", ""));
        Self { workspace, disk, path, cursor: TextSize::new(text.find("$0").unwrap_or(0) as u32) }
    }

    pub fn text(&self) -> &str {
        self.workspace.document(&self.path).unwrap().text()
    }

    pub fn replace(&mut self, old: &str, new: &str) {
        let start = TextSize::new(self.text().find(old).unwrap() as u32);
        self.workspace.edit(&self.path, TextRange::at(start, TextSize::of(old)), new);
    }

    pub fn codes(&self) -> Vec<&'static str> {
        self.workspace.diagnostics(&self.path, Vec::new()).iter().map(|it| it.code.name()).collect()
    }

    /// As `file:line:column text`.
    pub fn show(&self, at: &Location) -> String {
        let show = |document: &qasp_ide::Document| {
            let position = document.position(at.range.start());
            format!(
                "{}:{}:{} `{}`",
                at.path.display(),
                position.line + 1,
                position.column + 1,
                &document.text()[at.range]
            )
        };
        self.workspace.with_document(&at.path, show).unwrap()
    }

    /// The diagnostics, and the text after each fix.
    pub fn report(&self) -> String {
        let mut out = String::new();
        for it in self.workspace.diagnostics(&self.path, Vec::new()) {
            out += &format!(
                "{:?}[{}] {}: {}\n",
                it.severity,
                it.code.name(),
                self.show(it.at.as_ref().unwrap()),
                it.message
            );
            out.extend(
                it.labels.iter().map(|label| format!("  {}: {}\n", self.show(&label.at), label.message)),
            );
            out.extend(it.help.map(|help| format!("  help: {help}\n")));
            out.extend(it.fixes.iter().map(|fix| format!("  fix: {:?}\n", applied(self.text(), &fix.edits))));
        }
        out
    }
}

pub fn applied(text: &str, edits: &[Edit]) -> String {
    let mut text = text.to_owned();
    for edit in edits.iter().rev() {
        text.replace_range(std::ops::Range::<usize>::from(edit.range), &edit.insert);
    }
    text
}
