//! Definitions, references, highlights and links.

use std::cell::RefCell;
use std::path::{Path, PathBuf};

use qasp_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;

use super::target::{Mention, Target};
use crate::files::beside;
use crate::whole_program::Input;
use crate::{Document, Location, Workspace};

/// A place at which a name occurs.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reference {
    /// The name alone, without its arguments.
    pub location: Location,
    /// A head, a `#const` or `-c`, or an atom that binds the variable.
    pub is_definition: bool,
}

/// The result of [`Workspace::find_references`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct References {
    /// File by file, in the order of the text.
    pub found: Vec<Reference>,
    /// A sentence on why there may be more. `None` if these are all.
    pub incomplete: Option<String>,
}

impl Workspace {
    /// The heads of a predicate, the values of a constant, the atoms that bind a variable, or a file that is named.
    /// For an input, its first in each instance. For a predicate that nothing derives, where it is quantified or first mentioned.
    pub fn definitions(&self, path: &Path, offset: TextSize) -> Vec<Location> {
        if let Some((_, path)) =
            self.links(path).into_iter().find(|(range, _)| range.contains_inclusive(offset))
        {
            return vec![Location { path, range: TextRange::default() }];
        }
        let Some((target, _)) = self.target_at(path, offset) else { return Vec::new() };
        let files = match target {
            Target::Variable(..) => vec![path.to_owned()],
            _ => self.files_of_its_programs(path),
        };
        let all = self.references_in_files(path, &files, &target);
        let instances = target.as_input().map(|input| self.instances_with(path, &input)).unwrap_or_default();
        let mut in_instances = self.references_in_files(path, &instances, &target);
        in_instances.retain(|it| it.is_definition);
        in_instances.dedup_by(|next, first| next.location.path == first.location.path);
        let own = all.iter().filter(|it| it.is_definition).cloned();
        let defining: Vec<_> = own.chain(in_instances).map(|it| it.location).collect();
        if defining.is_empty() { all.into_iter().take(1).map(|it| it.location).collect() } else { defining }
    }

    /// Every use of the name at `offset`. It looks in each file that shares a program with this one and, for an input, in the
    /// encodings and instances that share it.
    pub fn references(&self, path: &Path, offset: TextSize) -> Vec<Reference> {
        self.find_references(path, offset).found
    }

    /// Like `references`, and it tells whether a limit kept it from some files.
    pub fn find_references(&self, path: &Path, offset: TextSize) -> References {
        let Some((target, _)) = self.target_at(path, offset) else { return References::default() };
        let (files, gap) = self.reach(path, &target);
        let is_oversize = |file: &&PathBuf| self.is_too_large_to_analyse(file);
        let gap = gap.or_else(|| {
            Some(format!("`{}` is too large to be analysed", files.iter().find(is_oversize)?.display()))
        });
        References {
            found: self.references_in_files(path, &files, &target),
            incomplete: gap.map(|why| format!("{why}, so there may be more references.")),
        }
    }

    /// The references in this file.
    pub fn highlights(&self, path: &Path, offset: TextSize) -> Vec<Reference> {
        let found = self.target_at(path, offset).zip(self.document(path));
        let has_value = self.constants_with_values(path);
        found.map_or_else(Vec::new, |((target, _), document)| references_in(document, &target, &has_value))
    }

    /// The files that includes and run configurations name, where they exist.
    pub fn links(&self, path: &Path) -> Vec<(TextRange, PathBuf)> {
        let Some(links) = self.document(path).map(Document::links) else { return Vec::new() };
        let included = self.included_by(path);
        let includes = links
            .includes
            .iter()
            .filter_map(|(name, range)| Some((*range, (*included.get(name.as_str())?).to_owned())));
        let named = links.configurations.iter().flat_map(|configuration| &configuration.files);
        let named = named.filter_map(|(name, range)| {
            Some((*range, self.document(&beside(path, name))?.path().to_owned()))
        });
        let mut all: Vec<_> = includes.chain(named).collect();
        all.sort_by_key(|(range, _)| range.start());
        all
    }

    pub(super) fn target_at(&self, path: &Path, offset: TextSize) -> Option<(Target, TextRange)> {
        self.document(path)?.target_at(offset, &|name| self.has_value(path, name))
    }

    pub(super) fn has_value(&self, path: &Path, constant: &str) -> bool {
        self.views(path).any(|view| view.has_value(constant))
    }

    /// The files in which the target may be mentioned and, as the start of a sentence, why there may be others.
    pub(super) fn reach(&self, path: &Path, target: &Target) -> (Vec<PathBuf>, Option<String>) {
        let Some(name) = target.as_input() else { return (vec![path.to_owned()], None) };
        let (sharing, gap) = self.sharing(path, &name);
        (self.connected(path).into_iter().chain(sharing).collect(), gap.or_else(|| self.gap_in_index()))
    }

    fn references_in_files(&self, path: &Path, files: &[PathBuf], target: &Target) -> Vec<Reference> {
        let values = self.constants_with_values(path);
        let in_file =
            |file: &PathBuf| self.with_document(file, |document| references_in(document, target, &values));
        files.iter().filter_map(in_file).flatten().collect()
    }

    /// [`Self::has_value`] with a memory, as a search asks the same of thousands of programs for each of their files.
    pub(super) fn constants_with_values(&self, path: &Path) -> impl Fn(&str) -> bool {
        let known: RefCell<FxHashMap<String, bool>> = RefCell::default();
        move |name| *known.borrow_mut().entry(name.to_owned()).or_insert_with(|| self.has_value(path, name))
    }
}

/// The uses of a target in some files. `has_value` tells which constants have a value in the programs of the file in which the
/// target was found.
pub(super) fn references_in(
    document: &Document,
    target: &Target,
    has_value: &dyn Fn(&str) -> bool,
) -> Vec<Reference> {
    let reference =
        |Mention { range, defines }| Reference { location: document.location(range), is_definition: defines };
    let has_value = |name: &str| has_value(name) || document.index.defined_constants().any(|it| it == name);
    document.mentions(target, &has_value).into_iter().map(reference).collect()
}

impl Target {
    /// What it would be if it were an input, which a variable never is.
    fn as_input(&self) -> Option<Input> {
        match self {
            Self::Predicate(predicate) => Some(Input::Predicate(predicate.clone())),
            Self::Constant(name) => Some(Input::Constant(name.clone())),
            Self::Variable(..) => None,
        }
    }
}
