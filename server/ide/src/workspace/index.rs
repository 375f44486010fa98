//! From each file to the programs that hold it, and why that knowledge may be incomplete.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use rustc_hash::FxHashMap;

use super::Workspace;
use super::nearby::LARGE_FILES_BYTES;
use super::programs::ConfiguredProgram;
use crate::files::{MAX_SEARCHED_ENTRIES, text_of};
use crate::summary::Links;

/// Every program of an open or nearby file.
#[derive(Default)]
pub(super) struct ProgramIndex {
    pub programs: Vec<ConfiguredProgram>,
    /// For each file, the numbers of the programs that hold it, in ascending order.
    holding: FxHashMap<PathBuf, Vec<usize>>,
}

impl ProgramIndex {
    pub fn new(programs: Vec<ConfiguredProgram>) -> Self {
        let mut holding: FxHashMap<PathBuf, Vec<usize>> = FxHashMap::default();
        for (number, program) in programs.iter().enumerate() {
            for identity in program.identities() {
                holding.entry(identity.clone()).or_default().push(number);
            }
        }
        Self { programs, holding }
    }

    /// The programs that hold the file, with their numbers.
    pub fn holding(&self, identity: &Path) -> impl Iterator<Item = (usize, &ConfiguredProgram)> + use<'_> {
        let numbers = self.holding.get(identity).map_or(&[][..], Vec::as_slice);
        numbers.iter().map(|&number| (number, &self.programs[number]))
    }

    /// The file, and those that share a program with it, directly or through others.
    pub fn connected(&self, identity: PathBuf) -> BTreeSet<PathBuf> {
        let mut is_visited = vec![false; self.programs.len()];
        let mut files = BTreeSet::from([identity.clone()]);
        let mut waiting = vec![identity];
        while let Some(file) = waiting.pop() {
            for (number, program) in self.holding(&file) {
                if !std::mem::replace(&mut is_visited[number], true) {
                    waiting.extend(program.identities().filter(|&it| files.insert(it.clone())).cloned());
                }
            }
        }
        files
    }
}

impl Workspace {
    /// Why there may be programs that the index lacks, as the start of a sentence. `None` if it is complete.
    pub(crate) fn gap_in_index(&self) -> Option<String> {
        if let Some(folder) = self.nearby.cut_short.first() {
            return Some(format!(
                "The folder `{}` has more than {MAX_SEARCHED_ENTRIES} entries, and was not searched to the end",
                folder.display()
            ));
        }
        let may_name_others = |file: &&PathBuf| {
            !self.is_open(file) && text_of(self.files.read(file)).is_ok_and(|it| Links::may_be_in(&it.text))
        };
        let file = self.nearby.unread().into_iter().find(may_name_others)?;
        Some(format!(
            "`{}` may include other files and was not read, as the workspace has more than {} MiB of large programs",
            file.display(),
            LARGE_FILES_BYTES >> 20
        ))
    }
}
