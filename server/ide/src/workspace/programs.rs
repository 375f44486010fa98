//! Which programs there are, and in which of them each open file is checked.

use std::collections::{BTreeSet, VecDeque};
use std::path::{Path, PathBuf};

use qasp_syntax::FileId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Workspace;
use super::index::ProgramIndex;
use crate::files::{Layout, Stamp, text_of};
use crate::summary::{Links, Summary};
use crate::whole_program::{ProgramChecker, View};
use crate::{Document, ProgramOptions};

/// A file that is a part of many programs is checked in the smallest of them, until their closed files add up to this.
const MAX_CHECKED_BYTES: u64 = 16 << 20;

/// A file with one of its run configurations, or by itself if it has none.
#[derive(Clone)]
pub(super) struct ConfiguredProgram {
    pub owner: PathBuf,
    /// By its number among the owner's.
    pub configuration: Option<usize>,
    pub options: ProgramOptions,
    pub layout: Layout,
}

pub(super) struct Context {
    pub program: ConfiguredProgram,
    pub checker: ProgramChecker,
    /// The open files that are checked in it.
    checked: Vec<PathBuf>,
}

/// What was last read of a file.
pub(super) struct OnDisk {
    pub stamp: Option<Stamp>,
    links: Result<Links, String>,
}

type Documents = FxHashMap<PathBuf, Document>;

impl ConfiguredProgram {
    pub fn identities(&self) -> impl Iterator<Item = &PathBuf> {
        self.layout.members.iter().map(|member| &member.identity)
    }

    pub fn view<'a>(&'a self, documents: &'a Documents) -> View<'a> {
        let documents: Vec<_> = self.identities().map(|identity| &documents[identity]).collect();
        let is_partial =
            !self.layout.problems.is_empty() || documents.iter().any(|document| document.is_oversize());
        View { documents, options: &self.options, is_partial }
    }

    fn is_checked_as(&self, other: &Self) -> bool {
        self.options == other.options
            && self.identities().eq(other.identities())
            && self.layout.problems.is_empty() == other.layout.problems.is_empty()
    }
}

impl Context {
    pub fn update(&mut self, documents: &Documents, edited: &Path, removed: &[Summary]) {
        if let Some(file) = self.program.layout.id_of(edited) {
            self.checker.update(&self.program.view(documents), file, removed);
        }
    }
}

impl Workspace {
    pub(super) fn contexts_of<'a>(&'a self, identity: &Path) -> impl Iterator<Item = &'a Context> + use<'a> {
        let identity = identity.to_owned();
        self.contexts.iter().filter(move |context| context.checked.contains(&identity))
    }

    /// The programs that the file is checked in.
    pub(crate) fn views<'a>(&'a self, path: &Path) -> impl Iterator<Item = View<'a>> + use<'a> {
        self.contexts_of(&self.identity(path)).map(|context| context.program.view(&self.documents))
    }

    /// The first of those programs, and the file's number in it.
    pub(crate) fn checked_in(&self, path: &Path) -> Option<(View<'_>, &ProgramChecker, FileId)> {
        let identity = self.identity(path);
        let context = self.contexts_of(&identity).next()?;
        Some((
            context.program.view(&self.documents),
            &context.checker,
            context.program.layout.id_of(&identity)?,
        ))
    }

    pub(crate) fn programs_in(&self, folder: &Path) -> Vec<PathBuf> {
        self.files.programs_in(folder, 1)
    }

    /// The files that share a program with this one, directly or through others.
    pub(crate) fn connected(&self, path: &Path) -> BTreeSet<PathBuf> {
        self.index.connected(self.identity(path))
    }

    /// The file, and then the others of the programs that it can be checked in.
    pub(crate) fn files_of_its_programs(&self, path: &Path) -> Vec<PathBuf> {
        let own = self.identity(path);
        let programs = self.programs_to_check(&own, &self.parts());
        let mut seen = FxHashSet::default();
        let others = programs.into_iter().flat_map(|number| self.index.programs[number].identities());
        std::iter::once(&own).chain(others).filter(|&file| seen.insert(file)).cloned().collect()
    }

    /// The files to search for workspace symbols.
    pub(crate) fn all_files(&self) -> BTreeSet<PathBuf> {
        self.documents.keys().chain(self.nearby.small()).cloned().collect()
    }

    /// The file that each `#include` of an open file names, by the content of its string.
    pub(crate) fn included_by(&self, path: &Path) -> FxHashMap<&str, &Path> {
        let identity = self.identity(path);
        let layout = self.contexts_of(&identity).next().map(|context| &context.program.layout);
        let includes = layout.into_iter().flat_map(|layout| {
            let own = layout
                .members
                .iter()
                .filter(|member| member.identity == identity)
                .flat_map(|it| &it.includes);
            own.map(|(name, id)| {
                (name.as_str(), self.documents[&layout.members[id.0 as usize].identity].path())
            })
        });
        includes.collect()
    }

    /// Works out the programs anew, and keeps what was concluded about those that stay the same.
    pub(super) fn relink(&mut self) {
        self.index = ProgramIndex::new(self.find_programs());
        let mut checked: Vec<Vec<PathBuf>> = vec![Vec::new(); self.index.programs.len()];
        let parts = self.parts();
        for identity in self.open.values() {
            for number in self.smallest(identity, self.programs_to_check(identity, &parts)) {
                checked[number].push(identity.clone());
            }
        }
        let mut old: FxHashMap<PathBuf, Vec<Context>> = FxHashMap::default();
        for context in self.contexts.drain(..) {
            old.entry(context.program.owner.clone()).or_default().push(context);
        }
        for (program, checked) in
            self.index.programs.iter().zip(checked).filter(|(_, checked)| !checked.is_empty())
        {
            for identity in program.identities() {
                self.documents.entry(identity.clone()).or_insert_with(|| {
                    Document::new(
                        identity,
                        &text_of(self.files.read(identity)).map(|it| it.text).unwrap_or_default(),
                    )
                });
            }
            let old = old.entry(program.owner.clone()).or_default();
            let checker = match old.iter().position(|context| context.program.is_checked_as(program)) {
                Some(same) => old.swap_remove(same).checker,
                None => ProgramChecker::new(&program.view(&self.documents)),
            };
            self.contexts.push(Context { program: program.clone(), checker, checked });
        }
        let needed: FxHashSet<_> =
            self.contexts.iter().flat_map(|context| context.program.identities()).collect();
        self.documents.retain(|identity, _| needed.contains(identity));
        let missing = self.contexts.iter().flat_map(|context| &context.program.layout.missing);
        let read: BTreeSet<&PathBuf> = needed.into_iter().chain(missing).collect();
        let mut watched: VecDeque<PathBuf> =
            read.into_iter().filter(|it| !self.is_open(it)).cloned().collect();
        // The polls go on where they were, or a file that changes all the time would keep them from the later ones.
        let done = self.watched.front().map_or(0, |next| watched.partition_point(|file| file < next));
        watched.rotate_left(done);
        self.watched = watched;
    }

    /// The files that another one includes, or names in a run configuration.
    fn parts(&self) -> FxHashSet<&PathBuf> {
        self.index.programs.iter().flat_map(|program| program.identities().skip(1)).collect()
    }

    /// The numbers of a file's own run configurations. Without any, those of the whole programs that hold it. Without any of
    /// these either, that of the file by itself.
    fn programs_to_check(&self, identity: &Path, parts: &FxHashSet<&PathBuf>) -> Vec<usize> {
        let preferences: [&dyn Fn(&ConfiguredProgram) -> bool; 3] = [
            &|program| program.owner == identity && program.configuration.is_some(),
            &|program| program.configuration.is_some() || !parts.contains(&program.owner),
            &|program| program.owner == identity,
        ];
        let numbers_of = |is_wanted: &dyn Fn(&ConfiguredProgram) -> bool| -> Vec<usize> {
            self.index.holding(identity).filter(|(_, it)| is_wanted(it)).map(|(number, _)| number).collect()
        };
        preferences.into_iter().map(numbers_of).find(|numbers| !numbers.is_empty()).unwrap_or_default()
    }

    /// The programs, among those with these `numbers`, within which the file is checked: its own, and the smallest of the
    /// others up to [`MAX_CHECKED_BYTES`], but at least one.
    fn smallest(&self, identity: &Path, mut numbers: Vec<usize>) -> Vec<usize> {
        let size_of = |file: &PathBuf| self.on_disk.get(file).and_then(|it| it.stamp).map_or(0, |it| it.len);
        numbers
            .sort_by_cached_key(|&number| self.index.programs[number].identities().map(size_of).sum::<u64>());
        let mut kept = Vec::new();
        let mut counted = FxHashSet::default();
        let mut bytes = 0;
        for number in numbers {
            let program = &self.index.programs[number];
            bytes += program.identities().filter(|&file| counted.insert(file)).map(size_of).sum::<u64>();
            if bytes <= MAX_CHECKED_BYTES || kept.is_empty() || program.owner == identity {
                kept.push(number);
            }
        }
        kept
    }

    fn find_programs(&mut self) -> Vec<ConfiguredProgram> {
        let mut on_disk = std::mem::take(&mut self.on_disk);
        let mut wanted = FxHashSet::default();
        let mut links_of = |identity: &Path| {
            if let Some(document) = self.buffer(identity) {
                return Ok(document.links());
            }
            wanted.insert(identity.to_owned());
            let read = || OnDisk {
                stamp: self.files.stamp(identity),
                links: text_of(self.files.read(identity)).map(|decoded| Links::of_text(&decoded.text)),
            };
            on_disk.entry(identity.to_owned()).or_insert_with(read).links.clone()
        };
        let mut programs = Vec::new();
        let unread = self.nearby.unread();
        let closed = self.nearby.all().filter(|file| !unread.contains(file));
        for owner in self.open.values().chain(closed).collect::<BTreeSet<_>>() {
            let Ok(links) = links_of(owner) else { continue };
            if links.includes.is_empty() && links.configurations.is_empty() && !self.is_open(owner) {
                continue;
            }
            let path = self.buffer(owner).map_or(owner, |document| &document.path);
            let configured = links.configurations.iter().enumerate();
            let runs = configured.map(|(number, it)| (Some(number), it.roots(path), it.options.clone()));
            let alone = links
                .configurations
                .is_empty()
                .then(|| (None, vec![path.clone()], ProgramOptions::default()));
            for (configuration, roots, mut options) in runs.chain(alone) {
                options.semantics = options.semantics.or(self.settings.semantics);
                if options.given.is_empty() {
                    options.given.clone_from(&self.settings.given);
                }
                let identify = |path: &Path| self.identity(path);
                let layout =
                    Layout::new(&roots, &|path| self.exists(path), &identify, &mut |_, identity, _| {
                        Ok(links_of(identity)?.included_names())
                    });
                programs.push(ConfiguredProgram { owner: owner.clone(), configuration, options, layout });
            }
        }
        on_disk.retain(|identity, _| wanted.contains(identity));
        self.on_disk = on_disk;
        programs
    }
}
