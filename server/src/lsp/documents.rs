//! The open documents by the client's names for them. The workspace knows them by path.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use qasp_ide::{Disk, FileSystem};
use tower_lsp::lsp_types::Url;

use crate::platform;

#[derive(Default)]
pub struct Documents {
    pub open: BTreeMap<PathBuf, Open>,
    /// The folder in which a document without a file is taken to be, for its includes.
    pub home: PathBuf,
    pub folders: Vec<PathBuf>,
}

pub struct Open {
    /// As the client spells it.
    pub uri: Url,
    pub version: i32,
    /// The run that a command last named.
    pub selected: Option<usize>,
}

impl Documents {
    /// Every spelling of a URI gives the same path.
    pub fn path(&self, uri: &Url) -> PathBuf {
        file_path(uri).unwrap_or_else(|| self.home.join(uri.as_str().replace('/', "%2F")))
    }

    pub fn uri(&self, path: &Path) -> Option<Url> {
        self.open.get(path).map(|open| open.uri.clone()).or_else(|| platform::uri_of(&self.as_spelled(path)))
    }

    /// The workspace resolves symbolic links, and an editor would take the result for another file. So a closed file is named
    /// through the nearest folder that the client itself has named.
    pub fn as_spelled(&self, path: &Path) -> PathBuf {
        let named = self
            .open
            .keys()
            .filter_map(|open| open.parent())
            .chain(self.folders.iter().map(PathBuf::as_path));
        let folders: BTreeSet<&Path> = named.flat_map(Path::ancestors).collect();
        let through =
            |folder: &Path| Some((path.strip_prefix(Disk.identity(folder)).ok()?, folder.to_owned()));
        let nearest = folders.into_iter().filter_map(through).min_by_key(|(rest, folder)| {
            (!self.folders.iter().any(|own| folder.starts_with(own)), rest.components().count())
        });
        nearest.map_or_else(|| path.to_owned(), |(rest, folder)| folder.join(rest))
    }
}

/// Clients write a drive as `c%3A` or as `C:`.
pub fn file_path(uri: &Url) -> Option<PathBuf> {
    if let Some(path) = platform::foreign_path(uri) {
        return Some(path);
    }
    let mut uri = Some(uri).filter(|uri| uri.scheme() == "file")?.clone();
    let (first, rest) = uri.path().strip_prefix('/')?.split_once('/').unwrap_or_default();
    if let [letter @ b'a'..=b'z', b':'] = first.to_ascii_lowercase().replace("%3a", ":").as_bytes() {
        let path = format!("/{}:/{rest}", char::from(*letter));
        uri.set_path(&path);
    }
    uri.to_file_path().ok()
}
