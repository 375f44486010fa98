//! Which files of a stable-unstable program are its tester.

use serde::{Deserialize, Serialize};

use crate::{FileId, Sources};

/// What `--tester` and `--share` say. The program has no tester if there are no `files`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tester {
    /// The roots that make up the tester. The other roots make up the generator.
    pub files: Vec<FileId>,
    /// Those of the `files` that were named for the generator as well, as an instance often is.
    pub also_in_generator: Vec<FileId>,
    /// The names and arities of the predicates that are the generator's although the tester derives them. A name may start
    /// with `-`. If there are none, `#show` decides.
    pub shared: Vec<(String, usize)>,
}

impl Tester {
    /// The same tester with `file` among its files.
    pub fn with_file(mut self, file: Option<FileId>) -> Self {
        if let Some(file) = file.filter(|file| !self.files.contains(file)) {
            self.files.insert(0, file);
        }
        self
    }

    /// The roots that make up the generator, in the order in which they were named.
    pub fn generator(&self, sources: &Sources) -> Vec<FileId> {
        let generates = |root: &FileId| !self.files.contains(root) || self.also_in_generator.contains(root);
        sources.roots.iter().copied().filter(generates).collect()
    }
}
