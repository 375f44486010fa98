//! The instances of an encoding: the open files, and those beside it, that define its inputs.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, PoisonError};

use qasp_syntax::Edit;

use super::Workspace;
use crate::document::MAX_ANALYSED_BYTES;
use crate::files::{Stamp, text_of};
use crate::summary::Role;
use crate::whole_program::{Input, View, Which, inputs};
use crate::{Document, ProgramOptions};

/// To offer instances, the smallest of the closed files beside an encoding are looked at, up to these bounds.
const MAX_FILES: usize = 200;
const MAX_BYTES: u64 = 4 << 20;

/// To find every use of a name, all files beside the encoding that contain it are parsed, up to this size together.
const MAX_BYTES_WITH_NAME: u64 = 32 << 20;

/// What a file by itself needs and gives.
pub(super) struct Interface {
    stamp: Option<Stamp>,
    inputs: Vec<Input>,
    defined: BTreeSet<Input>,
}

type Neighbour = (PathBuf, Arc<Interface>);

impl Workspace {
    /// The predicates and constants that the file's program needs and does not define, as in `edge/2` and `n`.
    pub fn inputs(&self, path: &Path) -> Vec<String> {
        self.inputs_of(path).iter().map(Input::to_string).collect()
    }

    /// The files that define the most of its inputs, and at least half of them, best first.
    pub fn instances(&self, path: &Path) -> Vec<PathBuf> {
        self.instances_for(path, &self.inputs_of(path))
    }

    /// The instances that fit the file by itself, without what its run configurations add to it. Files that those already name
    /// are left out.
    pub fn unused_instances(&self, path: &Path) -> Vec<PathBuf> {
        let Some(mut view) = self.views(path).next() else { return Vec::new() };
        let configurations = self.document(path).map(Document::configurations).unwrap_or_default();
        let added =
            configurations.iter().flat_map(|configuration| configuration.roots(path).into_iter().skip(1));
        let added: BTreeSet<PathBuf> = added.map(|file| self.identity(&file)).collect();
        view.documents.retain(|document| !added.contains(&self.identity(document.path())));
        self.instances_for(path, &inputs(&view))
    }

    fn instances_for(&self, path: &Path, inputs: &[Input]) -> Vec<PathBuf> {
        let neighbours = if inputs.is_empty() { Vec::new() } else { self.neighbours(path) };
        let mut ranked: Vec<_> =
            neighbours.into_iter().map(|(file, it)| (it.lacks(inputs), it.inputs.len(), file)).collect();
        ranked.retain(|it| 2 * it.0 <= inputs.len());
        ranked.sort();
        let best = ranked.first().map(|it| it.0);
        ranked.into_iter().filter(|it| Some(it.0) == best).map(|it| it.2).collect()
    }

    /// The files that define this input of the file.
    pub(crate) fn instances_with(&self, path: &Path, input: &Input) -> Vec<PathBuf> {
        let neighbours =
            if self.inputs_of(path).contains(input) { self.neighbours(path) } else { Vec::new() };
        neighbours.into_iter().filter(|(_, it)| it.defined.contains(input)).map(|it| it.0).collect()
    }

    /// If the name is an input of this file or of one beside it: the files that need it, and those that define it for them.
    /// With them comes the reason, if there is one, why there may be more.
    pub(crate) fn sharing(&self, path: &Path, name: &Input) -> (Vec<PathBuf>, Option<String>) {
        let (mut neighbours, gap) = self.neighbours_with(path, name);
        let is_input = self.inputs_of(path).contains(name);
        let defined = self.with_document(path, |document| Interface::of(document, None));
        // An encoding that only shares a name with this file is no client of it.
        let is_client = |other: &Interface| {
            other.inputs.contains(name)
                && (is_input
                    || defined.as_ref().is_some_and(|own| 2 * own.lacks(&other.inputs) <= other.inputs.len()))
        };
        let mut needed: Vec<Vec<Input>> =
            neighbours.iter().filter(|it| is_client(&it.1)).map(|it| it.1.inputs.clone()).collect();
        needed.extend(is_input.then(|| self.inputs_of(path)));
        let is_instance = |it: &Interface| {
            it.defined.contains(name) && needed.iter().any(|inputs| 2 * it.lacks(inputs) <= inputs.len())
        };
        let has_instance = !is_input || neighbours.iter().any(|it| is_instance(&it.1));
        neighbours.retain(|(_, it)| is_instance(it) || has_instance && is_client(it));
        (neighbours.into_iter().map(|it| it.0).collect(), gap)
    }

    fn inputs_of(&self, path: &Path) -> Vec<Input> {
        self.views(path).next().map(|view| inputs(&view)).unwrap_or_default()
    }

    /// The open files, and the smallest of those in its folder, that share no program with it.
    fn neighbours(&self, path: &Path) -> Vec<Neighbour> {
        let (mut found, closed) = self.unconnected(path);
        let mut bytes = 0;
        for (stamp, file) in closed.into_iter().take(MAX_FILES) {
            bytes += stamp.len;
            if bytes > MAX_BYTES {
                break;
            }
            found.extend(self.interface(file, stamp));
        }
        found.sort_by(|one, other| one.0.cmp(&other.0));
        found
    }

    /// The same without a bound on their number, but only those in whose text the name occurs. If some of these could not be
    /// looked at, the start of a sentence says why.
    fn neighbours_with(&self, path: &Path, input: &Input) -> (Vec<Neighbour>, Option<String>) {
        let name = match input {
            Input::Predicate(predicate) => &*predicate.name,
            Input::Constant(name) => name,
        };
        let (mut found, closed) = self.unconnected(path);
        let is_unanalysed = |it: &&Document| it.is_oversize() && it.text().contains(name);
        let mut skipped =
            found.iter().filter_map(|it| self.document(&it.0)).find(is_unanalysed).map(Document::path);
        let mut bytes = 0;
        for (stamp, file) in closed {
            let Ok(decoded) = text_of(self.files.read(file)) else { continue };
            if !decoded.text.contains(name) {
                continue;
            }
            bytes += stamp.len;
            if bytes > MAX_BYTES_WITH_NAME || decoded.text.len() > MAX_ANALYSED_BYTES {
                skipped = Some(file);
                break;
            }
            found.extend(self.interface(file, stamp));
        }
        found.sort_by(|one, other| one.0.cmp(&other.0));
        let gap = skipped.map(|file| {
            format!(
                "`{}` may use `{name}` and was not analysed, as the limit is {} MiB for a file and {} MiB for all instances",
                file.display(),
                MAX_ANALYSED_BYTES >> 20,
                MAX_BYTES_WITH_NAME >> 20
            )
        });
        (found, gap)
    }

    /// The files that share no program with this one: the open ones, and the closed ones in its folder, smallest first.
    fn unconnected(&self, path: &Path) -> (Vec<Neighbour>, Vec<(Stamp, &PathBuf)>) {
        let own = self.identity(path);
        let connected = self.connected(path);
        let open =
            self.open.values().filter(|it| !connected.contains(*it)).filter_map(|it| self.documents.get(it));
        let beside = self
            .nearby
            .all()
            .filter(|it| it.parent() == own.parent() && !connected.contains(*it) && !self.is_open(it));
        let mut closed: Vec<(Stamp, &PathBuf)> =
            beside.filter_map(|it| Some((self.files.stamp(it)?, it))).collect();
        closed.sort_by_key(|&(stamp, file)| (stamp.len, file));
        (open.map(|it| (it.path.clone(), Arc::new(Interface::of(it, None)))).collect(), closed)
    }

    /// What a file reads and defines. For a closed file this is cached until the file's `stamp` changes.
    fn interface(&self, file: &Path, stamp: Stamp) -> Option<Neighbour> {
        let mut known = self.interfaces.lock().unwrap_or_else(PoisonError::into_inner);
        if known.get(file).is_none_or(|it| it.stamp != Some(stamp)) {
            known.insert(
                file.to_owned(),
                self.with_document(file, |it| Arc::new(Interface::of(it, Some(stamp))))?,
            );
        }
        Some((file.to_owned(), known[file].clone()))
    }
}

impl Interface {
    fn of(document: &Document, stamp: Option<Stamp>) -> Self {
        let view = View { documents: vec![document], options: &ProgramOptions::default(), is_partial: false };
        let predicates = document.index.predicates().filter(|it| view.occurs(Which::All(it), Role::HEADS));
        let constants = document.index.defined_constants().cloned().map(Input::Constant);
        Self {
            stamp,
            inputs: inputs(&view),
            defined: predicates.cloned().map(Input::Predicate).chain(constants).collect(),
        }
    }

    fn lacks(&self, inputs: &[Input]) -> usize {
        inputs.iter().filter(|input| !self.defined.contains(input)).count()
    }
}

impl Document {
    /// The arguments of a run configuration that adds the file `instance`, and the edit that puts it at the top.
    /// `None` if a comment cannot hold its name.
    pub fn configuration_with(&self, instance: &Path) -> Option<(String, Edit)> {
        let folder = self.path().parent()?;
        let shared = folder.ancestors().find(|above| instance.starts_with(above));
        let relative = shared.and_then(|shared| {
            let up = folder.strip_prefix(shared).ok()?.components().map(|_| Path::new(".."));
            Some(up.chain([instance.strip_prefix(shared).ok()?]).collect::<PathBuf>())
        });
        let name = relative.as_deref().unwrap_or(instance).to_str()?;
        // With `/` the comment works on every system.
        let name = name.replace(std::path::MAIN_SEPARATOR, "/");
        let name = if name.starts_with(['-', '%']) { format!("./{name}") } else { name };
        let quote = ['"', '\''].into_iter().find(|&quote| !name.contains([quote, '\n', '\r']))?;
        let is_plain = !name.contains(|it: char| it.is_whitespace() || matches!(it, '"' | '\''));
        let arguments = if is_plain { name } else { format!("{quote}{name}{quote}") };
        let start =
            if self.text().starts_with("#!") { self.lines().line(self.text(), 1).start() } else { 0.into() };
        let edit = Edit::insert(start, format!("% qasp: {arguments}{}", self.newline()));
        Some((arguments, edit))
    }
}
