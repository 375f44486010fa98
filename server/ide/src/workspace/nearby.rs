//! The program files in the workspace's folders and beside its open files. Any of them may include an open file, or name it
//! in a run configuration.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use rustc_hash::FxHashSet;

use crate::files::{FileSystem, is_program};

/// A file up to this size is always read, to find out which files it names.
const SMALL_FILE_BYTES: u64 = 1 << 20;

/// Larger files are read too, the smallest first, until they add up to this.
pub(super) const LARGE_FILES_BYTES: u64 = 64 << 20;

#[derive(Default)]
pub(super) struct Nearby {
    /// The size of each file, by its identity.
    sizes: BTreeMap<PathBuf, u64>,
    searched: FxHashSet<PathBuf>,
    /// The folders that have too many entries to be searched to the end.
    pub cut_short: BTreeSet<PathBuf>,
}

impl Nearby {
    pub fn search(&mut self, files: &dyn FileSystem, folder: &Path, depth: usize) {
        if self.searched.contains(folder) {
            return;
        }
        let listing = files.search(folder, depth);
        for path in &listing.programs {
            self.update(files, &files.identity(path));
        }
        if listing.is_complete {
            self.searched.insert(folder.to_owned());
        } else {
            self.cut_short.insert(folder.to_owned());
        }
    }

    /// Searches the folder that holds a file, if that file exists.
    pub fn search_beside(&mut self, files: &dyn FileSystem, identity: &Path) {
        if let Some(folder) = identity.parent().filter(|_| files.stamp(identity).is_some()) {
            self.search(files, folder, 1);
        }
    }

    /// Takes note of a file that was created, changed or deleted.
    pub fn update(&mut self, files: &dyn FileSystem, identity: &Path) {
        match files.stamp(identity).filter(|_| is_program(identity)) {
            Some(stamp) => self.sizes.insert(identity.to_owned(), stamp.len),
            None => self.sizes.remove(identity),
        };
    }

    /// The files that only one of the two has.
    pub fn differences(&self, other: &Self) -> Vec<PathBuf> {
        let only_here = self.all().filter(|file| !other.sizes.contains_key(*file));
        let only_there = other.all().filter(|file| !self.sizes.contains_key(*file));
        only_here.chain(only_there).cloned().collect()
    }

    pub fn all(&self) -> impl Iterator<Item = &PathBuf> {
        self.sizes.keys()
    }

    pub fn small(&self) -> impl Iterator<Item = &PathBuf> {
        self.sizes.iter().filter(|(_, size)| **size <= SMALL_FILE_BYTES).map(|(file, _)| file)
    }

    /// The large files that do not fit into [`LARGE_FILES_BYTES`].
    pub fn unread(&self) -> BTreeSet<&PathBuf> {
        let mut large: Vec<_> = self.sizes.iter().filter(|(_, size)| **size > SMALL_FILE_BYTES).collect();
        large.sort_by_key(|(_, size)| **size);
        let mut total = 0;
        let fits = |(_, size): &(&PathBuf, &u64)| {
            total += **size;
            total <= LARGE_FILES_BYTES
        };
        large.into_iter().skip_while(fits).map(|(file, _)| file).collect()
    }
}
