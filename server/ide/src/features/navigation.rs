//! Definitions, references, highlights and links.

use std::path::{Path, PathBuf};

use qasp_syntax::{TextRange, TextSize};

use super::target::{Mention, Target};
use crate::files::beside;
use crate::whole_program::Input;
use crate::{Document, Location, Workspace};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reference {
    pub location: Location,
    /// A head, a `#const` or `-c`, or an atom that binds the variable.
    pub is_definition: bool,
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
        let mut documents: Vec<&Document> = self.document(path).into_iter().collect();
        for document in self.views(path).flat_map(|view| view.documents) {
            if !matches!(target, Target::Variable(..))
                && !documents.iter().any(|other| other.path() == document.path())
            {
                documents.push(document);
            }
        }
        let all: Vec<_> =
            documents.iter().flat_map(|document| self.references_in(path, document, &target)).collect();
        let instances = target.as_input().map(|input| self.instances_with(path, &input)).unwrap_or_default();
        let first_in = |file: &PathBuf| {
            self.with_document(file, |document| {
                self.references_in(path, document, &target).into_iter().find(|it| it.is_definition)
            })?
        };
        let own = all.iter().filter(|it| it.is_definition).cloned();
        let defining: Vec<_> =
            own.chain(instances.iter().filter_map(first_in)).map(|it| it.location).collect();
        if defining.is_empty() { all.into_iter().take(1).map(|it| it.location).collect() } else { defining }
    }

    /// In every file that shares a program with this one and, for an input, in the encodings and instances that share it.
    pub fn references(&self, path: &Path, offset: TextSize) -> Vec<Reference> {
        let Some((target, _)) = self.target_at(path, offset) else { return Vec::new() };
        let in_file =
            |file: &PathBuf| self.with_document(file, |document| self.references_in(path, document, &target));
        self.reach(path, &target).iter().filter_map(in_file).flatten().collect()
    }

    /// The references in this file.
    pub fn highlights(&self, path: &Path, offset: TextSize) -> Vec<Reference> {
        let found = self.target_at(path, offset).zip(self.document(path));
        found.map_or_else(Vec::new, |((target, _), document)| self.references_in(path, document, &target))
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

    /// The files in which the target may be mentioned.
    pub(super) fn reach(&self, path: &Path, target: &Target) -> Vec<PathBuf> {
        match target.as_input() {
            Some(name) => self.connected(path).into_iter().chain(self.sharing(path, &name)).collect(),
            None => vec![path.to_owned()],
        }
    }

    /// `path` is the file that the target was found in.
    pub(super) fn references_in(&self, path: &Path, document: &Document, target: &Target) -> Vec<Reference> {
        let reference = |Mention { range, defines }| Reference {
            location: document.location(range),
            is_definition: defines,
        };
        let has_value = |name: &str| {
            self.has_value(path, name) || document.index.defined_constants().any(|it| it == name)
        };
        document.mentions(target, &has_value).into_iter().map(reference).collect()
    }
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
