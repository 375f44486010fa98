//! The files of an editor that has no disk, or does not let the server at it. The host reads them by their URIs.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use qasp_ide::{Disk, FileSystem, Listing, Stamp};
use serde::de::DeserializeOwned;
use serde_json::json;
use tower_lsp::lsp_types::Url;

use super::host::{Call, Stream};

/// The host's files or, if it has none to offer, the disk.
pub struct EditorFiles;

impl FileSystem for EditorFiles {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if is_hosted() { ask("read", path, 0) } else { Disk.read(path) }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        // With a host the disk is empty, so this only tidies the path.
        Disk.identity(path)
    }

    fn stamp(&self, path: &Path) -> Option<Stamp> {
        if !is_hosted() {
            return Disk.stamp(path);
        }
        let (len, milliseconds) = ask_for_json("stamp", path, 0)?;
        Some(Stamp { len, modified: UNIX_EPOCH.checked_add(Duration::from_millis(milliseconds)) })
    }

    fn programs_in(&self, folder: &Path, depth: usize) -> Vec<PathBuf> {
        self.search(folder, depth).programs
    }

    fn search(&self, folder: &Path, depth: usize) -> Listing {
        if !is_hosted() {
            return Disk.search(folder, depth);
        }
        // A `null` stands for the programs that the host may have missed.
        let names: Vec<Option<String>> = ask_for_json("programs", folder, depth).unwrap_or(vec![None]);
        let programs = names.iter().flatten().map(|name| folder.join(name)).collect();
        Listing { programs, is_complete: !names.contains(&None) }
    }
}

fn is_hosted() -> bool {
    Call::HasFiles.on(0).is_ok_and(|answer| answer == 1)
}

/// The answer's first byte is 0 before a result, and 1 before the message of an error.
fn ask(question: &str, path: &Path, depth: usize) -> io::Result<Vec<u8>> {
    let uri = uri_of(path).ok_or(io::ErrorKind::NotFound)?;
    let question = json!({"question": question, "uri": uri, "depth": depth}).to_string();
    let mut answer = Stream(Call::AskFiles.with(0, question.as_bytes())?);
    let mut failed = [0];
    let mut bytes = Vec::new();
    answer.read_exact(&mut failed)?;
    answer.read_to_end(&mut bytes)?;
    if failed == [0] { Ok(bytes) } else { Err(io::Error::other(String::from_utf8_lossy(&bytes))) }
}

fn ask_for_json<T: DeserializeOwned>(question: &str, path: &Path, depth: usize) -> Option<T> {
    serde_json::from_slice(&ask(question, path, depth).ok()?).ok()
}

/// The path that stands for a URI which no disk has: `/vscode-vfs:@github/a/b.qasp` for `vscode-vfs://github/a/b.qasp`.
pub fn foreign_path(uri: &Url) -> Option<PathBuf> {
    let is_local = uri.scheme() == "file" && !uri.has_host();
    if is_local || uri.scheme() == "untitled" || uri.cannot_be_a_base() {
        return None;
    }
    let path = Url::parse(&format!("file://{}", uri.path())).ok()?.to_file_path().ok()?;
    let root = PathBuf::from(format!("/{}:@{}", uri.scheme(), uri.authority()));
    Some(root.join(path.strip_prefix("/").ok()?))
}

/// The URI of an absolute path, which may have come from [`foreign_path`].
pub fn uri_of(path: &Path) -> Option<Url> {
    let mut parts = path.strip_prefix("/").ok()?.iter();
    let Some((scheme, authority)) = parts.next().and_then(|root| root.to_str()?.split_once(":@")) else {
        return Url::from_file_path(path).ok();
    };
    let inner = Url::from_file_path(Path::new("/").join(parts.as_path())).ok()?;
    let slashes = if authority.is_empty() { "" } else { "//" };
    Url::parse(&format!("{scheme}:{slashes}{authority}{}", inner.path())).ok()
}
