//! Open buffers over a file system, and the programs that they are part of.
//!
//! A buffer is named by a path that need not exist, so an untitled one takes any unused name. Paths may be
//! spelled in any way; results spell an open buffer's as it was opened, and any other with its links resolved.

mod diagnostics;
mod index;
mod instances;
mod nearby;
mod programs;

use std::collections::VecDeque;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

pub use diagnostics::MAX_SHOWN_PER_CODE;
use index::ProgramIndex;
use nearby::Nearby;
use programs::{Context, OnDisk};
use qasp_syntax::TextRange;
use rustc_hash::FxHashMap;

use crate::document::MAX_ANALYSED_BYTES;
use crate::files::{self, FileSystem, text_of};
use crate::summary::Links;
use crate::whole_program::Sections;
use crate::{Configuration, Document, Loaded, Settings};

/// [`Workspace::poll_some`] looks at this many files in one call.
const FILES_PER_POLL: usize = 100;

/// The files that an editor has open, and all that follows from their texts. Every language feature is a method of it.
pub struct Workspace {
    files: Box<dyn FileSystem>,
    settings: Settings,
    folders: Vec<PathBuf>,
    /// The identity of each open buffer, by the path that it was opened with. The other maps are by identity.
    open: FxHashMap<PathBuf, PathBuf>,
    /// The open buffers, and the other files of their programs.
    documents: FxHashMap<PathBuf, Document>,
    nearby: Nearby,
    on_disk: FxHashMap<PathBuf, OnDisk>,
    /// Those of closed files, once they have been asked for.
    interfaces: Mutex<FxHashMap<PathBuf, Arc<instances::Interface>>>,
    index: ProgramIndex,
    /// The programs that open buffers are checked in.
    contexts: Vec<Context>,
    /// The closed files that those programs read or miss. The ones that were polled longest ago come first.
    watched: VecDeque<PathBuf>,
}

impl Workspace {
    /// A workspace with no folder and no open file.
    pub fn new(files: impl FileSystem + 'static) -> Self {
        Self {
            files: Box::new(files),
            settings: Settings::default(),
            folders: Vec::new(),
            open: FxHashMap::default(),
            documents: FxHashMap::default(),
            nearby: Nearby::default(),
            on_disk: FxHashMap::default(),
            interfaces: Mutex::default(),
            index: ProgramIndex::default(),
            contexts: Vec::new(),
            watched: VecDeque::new(),
        }
    }

    /// The folders to search for workspace symbols, and for programs that an open file is a part of.
    pub fn set_folders(&mut self, folders: Vec<PathBuf>) {
        self.folders = folders;
        self.nearby = self.search_anew();
        self.relink();
    }

    /// Checks the open files anew under these settings.
    pub fn set_settings(&mut self, settings: Settings) {
        self.settings = settings;
        self.relink();
    }

    /// From now on `text` stands for the file at `path`, whatever the disk has.
    pub fn open(&mut self, path: &Path, text: &str) {
        let mut identity = self.identity(path);
        // Two open copies of one file are edited apart. The one that is named through a link goes by that name.
        if let Some(other) =
            self.open.iter().find(|it| *it.1 == identity && it.0 != path).map(|it| it.0.clone())
        {
            if path == identity {
                self.rekey(&other, other.clone());
            } else {
                identity = path.to_owned();
            }
        }
        self.open.insert(path.to_owned(), identity.clone());
        match self.documents.get_mut(&identity) {
            Some(document) if document.text() == text => document.path = path.to_owned(),
            _ => {
                self.forget(&identity);
                self.documents.insert(identity.clone(), Document::new(path, text));
            }
        }
        self.nearby.search_beside(&*self.files, &identity);
        self.relink();
    }

    /// Replaces a range of an open file. `range` comes from [`Document::offset`]. An edit to a file that is not open does
    /// nothing.
    pub fn edit(&mut self, path: &Path, range: TextRange, insert: &str) {
        let identity = self.identity(path);
        let is_open = self.is_open(&identity);
        let Some(document) = self.documents.get_mut(&identity).filter(|_| is_open) else { return };
        let removed = document.edit(range, insert);
        let added = document.edited.clone().map(|item| document.index.summary(item));
        let relinks = removed.iter().chain(added).any(|summary| summary.links.is_some());
        for context in &mut self.contexts {
            context.update(&self.documents, &identity, &removed);
        }
        if relinks {
            self.relink();
        }
    }

    /// From now on the disk counts again for the file at `path`.
    pub fn close(&mut self, path: &Path) {
        if let Some(identity) = self.open.remove(path).filter(|identity| !self.is_open(identity)) {
            let copy = self.open.keys().find(|other| self.files.identity(other) == identity).cloned();
            if let Some(copy) = copy {
                self.rekey(&copy, identity.clone());
            }
            self.changed(&[identity]);
        }
    }

    /// Notes that files were created, changed or deleted. An open buffer wins over its file.
    pub fn disk_changed(&mut self, paths: &[PathBuf]) {
        self.changed(&paths.iter().map(|path| self.identity(path)).collect::<Vec<_>>());
    }

    /// Notices changes to the closed files of open programs, for clients that report none, and returns their paths.
    pub fn poll_disk(&mut self) -> Vec<PathBuf> {
        self.notice_changes(self.watched.iter().cloned().collect())
    }

    /// Like `poll_disk`, at a cost that does not grow with the workspace: each call looks at the next hundred files.
    pub fn poll_some(&mut self) -> Vec<PathBuf> {
        let count = self.watched.len().min(FILES_PER_POLL);
        let files = self.watched.iter().take(count).cloned().collect();
        self.watched.rotate_left(count);
        self.notice_changes(files)
    }

    /// Like `poll_disk`, but for all files, and it also finds new ones. Call it before a [`rename`](Self::rename).
    pub fn rescan(&mut self) -> Vec<PathBuf> {
        let found = self.search_anew();
        let mut changed = found.differences(&self.nearby);
        self.nearby = found;
        if !changed.is_empty() {
            self.changed(&changed);
        }
        changed.extend(self.notice_changes(self.on_disk.keys().cloned().collect()));
        changed
    }

    /// An open buffer, or another file of its programs.
    pub fn document(&self, path: &Path) -> Option<&Document> {
        self.documents.get(&self.identity(path))
    }

    /// Like `document`, but reads any other file, such as one that a rename reaches.
    pub fn with_document<T>(&self, path: &Path, action: impl FnOnce(&Document) -> T) -> Option<T> {
        match self.document(path) {
            Some(document) => Some(action(document)),
            None => Some(action(&Document::new(path, &text_of(self.files.read(path)).ok()?.text))),
        }
    }

    /// The open buffers whose diagnostics depend on the file. An edit to an include or a run configuration also
    /// affects those that it took out of a program, so ask before the edit as well as after.
    pub fn affected_by(&self, path: &Path) -> Vec<PathBuf> {
        let changed = self.identity(path);
        let depends =
            |identity: &Path| self.contexts_of(identity).any(|it| it.program.layout.depends_on(&changed));
        let mut affected: Vec<_> =
            self.open.iter().filter(|(_, it)| depends(it)).map(|(path, _)| path.clone()).collect();
        affected.sort();
        affected
    }

    /// Whether another file includes this one or names it in a run configuration, and it has no configuration itself.
    pub fn is_part(&self, path: &Path) -> bool {
        let identity = self.identity(path);
        self.contexts_of(&identity).any(|context| context.program.owner != identity)
    }

    /// Whether a program that the file is checked in has a prefix, or the sections of ASP(Q).
    pub fn has_prefix(&self, path: &Path) -> bool {
        self.views(path).any(|view| view.has_prefix() || Sections::of(&view).is_some())
    }

    /// The texts of a run of the file, by itself or with one of its configurations. Closed files are read anew.
    pub fn load(&self, path: &Path, configuration: Option<&Configuration>) -> Loaded {
        let roots =
            configuration.map_or_else(|| vec![path.to_owned()], |configuration| configuration.roots(path));
        let mut loaded = files::load_with(
            &roots,
            &|path| self.exists(path),
            &|path| self.identity(path),
            &mut |path, identity, _| {
                if let Some(document) = self.buffer(identity) {
                    return Ok((document.links(), document.text().into()));
                }
                let text: Arc<str> = text_of(self.files.read(path))?.text.into();
                Ok((Links::of_text(&text), text))
            },
        );
        for (path, member) in loaded.paths.iter_mut().zip(&loaded.layout.members) {
            *path = self.buffer(&member.identity).map_or(&member.identity, |document| &document.path).clone();
        }
        loaded
    }

    /// Whether a change to the file at `path`, or its creation, makes a run of `loaded` stale.
    pub fn reads(&self, loaded: &Loaded, path: &Path) -> bool {
        loaded.layout.depends_on(&self.identity(path))
    }

    pub(crate) fn is_too_large_to_analyse(&self, path: &Path) -> bool {
        match self.document(path) {
            Some(document) => document.is_oversize(),
            None => self.files.stamp(path).is_some_and(|stamp| stamp.len > MAX_ANALYSED_BYTES as u64),
        }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.open.get(path).cloned().unwrap_or_else(|| self.files.identity(path))
    }

    /// Gives an open buffer another identity.
    fn rekey(&mut self, path: &Path, identity: PathBuf) {
        let Some(old) = self.open.insert(path.to_owned(), identity.clone()) else { return };
        let document = self.documents.remove(&old);
        self.forget(&old);
        self.forget(&identity);
        self.documents.extend(document.map(|document| (identity, document)));
    }

    fn is_open(&self, identity: &Path) -> bool {
        self.open.values().any(|open| open == identity)
    }

    fn buffer(&self, identity: &Path) -> Option<&Document> {
        self.documents.get(identity).filter(|_| self.is_open(identity))
    }

    fn exists(&self, path: &Path) -> bool {
        self.files.stamp(path).is_some() || self.is_open(&self.identity(path))
    }

    /// Takes note of those `files` that are no longer as they were read, and returns them.
    fn notice_changes(&mut self, mut files: Vec<PathBuf>) -> Vec<PathBuf> {
        files
            .retain(|file| self.on_disk.get(file).is_some_and(|known| known.stamp != self.files.stamp(file)));
        if !files.is_empty() {
            self.changed(&files);
        }
        files
    }

    fn changed(&mut self, identities: &[PathBuf]) {
        for identity in identities {
            self.on_disk.remove(identity);
            if !self.is_open(identity) {
                self.forget(identity);
            }
            self.nearby.update(&*self.files, identity);
        }
        self.relink();
    }

    /// Drops a document and all that was concluded from it.
    fn forget(&mut self, identity: &Path) {
        self.documents.remove(identity);
        if self.index.holding(identity).next().is_some() {
            self.contexts.retain(|context| context.program.layout.id_of(identity).is_none());
        }
    }

    fn search_anew(&self) -> Nearby {
        let mut nearby = Nearby::default();
        for folder in &self.folders {
            nearby.search(&*self.files, folder, usize::MAX);
        }
        for identity in self.open.values() {
            nearby.search_beside(&*self.files, identity);
        }
        nearby
    }
}
