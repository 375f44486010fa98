//! Which programs there are, and in which of them each open file is checked.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use qasp_syntax::FileId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Workspace;
use crate::files::{Layout, Stamp, text_of};
use crate::summary::{Links, Summary};
use crate::whole_program::{ProgramChecker, View};
use crate::{Document, Options};

/// A file with one of its run configurations, or by itself if it has none.
#[derive(Clone)]
pub(super) struct Program {
    pub owner: PathBuf,
    /// By its number among the owner's.
    pub configuration: Option<usize>,
    pub options: Options,
    pub layout: Layout,
}

pub(super) struct Context {
    pub program: Program,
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

impl Program {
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
        let mut files = BTreeSet::from([self.identity(path)]);
        let mut rest: Vec<_> = self.programs.iter().collect();
        while let Some(next) =
            rest.iter().position(|program| program.identities().any(|it| files.contains(it)))
        {
            files.extend(rest.swap_remove(next).identities().cloned());
        }
        files
    }

    pub(crate) fn all_files(&self) -> BTreeSet<PathBuf> {
        self.documents.keys().chain(&self.nearby).cloned().collect()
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
        self.programs = self.find_programs();
        let mut checked: Vec<Vec<PathBuf>> = vec![Vec::new(); self.programs.len()];
        let parts: FxHashSet<_> =
            self.programs.iter().flat_map(|program| program.identities().skip(1)).collect();
        for identity in self.open.values() {
            let has = |program: &Program| program.layout.id_of(identity).is_some();
            let tiers: [&dyn Fn(&Program) -> bool; 3] = [
                &|program| program.owner == *identity && program.configuration.is_some(),
                &|program| {
                    has(program) && (program.configuration.is_some() || !parts.contains(&program.owner))
                },
                &|program| program.owner == *identity,
            ];
            let is_chosen = tiers.into_iter().find(|is_chosen| self.programs.iter().any(is_chosen));
            for (program, checked) in self.programs.iter().zip(&mut checked) {
                if is_chosen.is_some_and(|is_chosen| is_chosen(program)) {
                    checked.push(identity.clone());
                }
            }
        }
        let mut old = std::mem::take(&mut self.contexts);
        for (program, checked) in self.programs.iter().zip(checked).filter(|(_, checked)| !checked.is_empty())
        {
            for identity in program.identities() {
                self.documents.entry(identity.clone()).or_insert_with(|| {
                    Document::new(
                        identity,
                        &text_of(self.files.read(identity)).map(|it| it.text).unwrap_or_default(),
                    )
                });
            }
            let checker = match old.iter().position(|context| context.program.is_checked_as(program)) {
                Some(same) => old.swap_remove(same).checker,
                None => ProgramChecker::new(&program.view(&self.documents)),
            };
            self.contexts.push(Context { program: program.clone(), checker, checked });
        }
        let needed: FxHashSet<_> =
            self.contexts.iter().flat_map(|context| context.program.identities()).collect();
        self.documents.retain(|identity, _| needed.contains(identity));
    }

    fn find_programs(&mut self) -> Vec<Program> {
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
        for owner in self.open.values().chain(&self.nearby).collect::<BTreeSet<_>>() {
            let Ok(links) = links_of(owner) else { continue };
            if links.includes.is_empty() && links.configurations.is_empty() && !self.is_open(owner) {
                continue;
            }
            let path = self.buffer(owner).map_or(owner, |document| &document.path);
            let configured = links.configurations.iter().enumerate();
            let runs = configured.map(|(number, it)| (Some(number), it.roots(path), it.options.clone()));
            let alone =
                links.configurations.is_empty().then(|| (None, vec![path.clone()], Options::default()));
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
                programs.push(Program { owner: owner.clone(), configuration, options, layout });
            }
        }
        on_disk.retain(|identity, _| wanted.contains(identity));
        self.on_disk = on_disk;
        programs
    }
}
