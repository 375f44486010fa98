//! From paths to texts: the one place that reads and decodes files and follows includes.

mod encoding;
mod layout;
mod load;

use std::fs;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

pub use encoding::{Decoded, Encoding, decode};
pub use layout::MAX_INCLUDE_DEPTH;
pub(crate) use layout::{Cause, Layout};
pub(crate) use load::load_with;
pub use load::{Loaded, load};
pub use qasp_syntax::STDIN_NAME;

/// A larger file is not read.
pub const MAX_FILE_BYTES: u64 = 64 << 20;

/// What stands for standard input among the files of a command.
pub const STDIN: &str = "-";

/// The search of a folder for programs stops after this many files and folders.
pub(crate) const MAX_SEARCHED_ENTRIES: usize = 100_000;

/// Where a [`Workspace`](crate::Workspace) reads its files from: the [`Disk`], or memory in a test.
pub trait FileSystem: Send + Sync {
    /// Refuses anything but a regular file, as reading a device or a pipe may never end.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// Like `read`, for a file that the user named, which may well be a pipe.
    fn read_named(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.read(path)
    }

    /// A path that is the same for every way to name one file, even if the file does not exist.
    fn identity(&self, path: &Path) -> PathBuf;

    /// Changes when the file does. `None` if there is nothing at `path`.
    fn stamp(&self, path: &Path) -> Option<Stamp>;

    /// The `.qasp`, `.aspq` and `.lp` files at most `depth` levels below `folder`.
    fn programs_in(&self, folder: &Path, depth: usize) -> Vec<PathBuf>;

    /// Like `programs_in`, but also tells whether the search came to its end.
    fn search(&self, folder: &Path, depth: usize) -> Listing {
        Listing { programs: self.programs_in(folder, depth), is_complete: true }
    }
}

/// What the search of a folder has found.
pub struct Listing {
    /// The `.qasp`, `.aspq` and `.lp` files.
    pub programs: Vec<PathBuf>,
    /// False if the folder has too many entries, so that there may be more programs in it.
    pub is_complete: bool,
}

/// Enough of a file's state to notice that it has changed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stamp {
    /// Its size in bytes.
    pub len: u64,
    /// When it was last written, if the system tells.
    pub modified: Option<SystemTime>,
}

/// The machine's own files.
pub struct Disk;

impl FileSystem for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let metadata = fs::metadata(path)?;
        if !metadata.is_file() && !metadata.is_dir() {
            return Err(io::Error::other("it is a device or a pipe, not a file"));
        }
        self.read_named(path)
    }

    fn read_named(&self, path: &Path) -> io::Result<Vec<u8>> {
        if path == Path::new(STDIN) {
            return read_limited(io::stdin().lock());
        }
        match fs::metadata(path)? {
            metadata if metadata.is_dir() => Err(io::Error::other("it is a folder, not a file")),
            metadata if metadata.len() > MAX_FILE_BYTES => Err(too_large()),
            _ => read_limited(fs::File::open(path)?),
        }
    }

    fn identity(&self, path: &Path) -> PathBuf {
        let through_parent = || Some(path.parent()?.canonicalize().ok()?.join(path.file_name()?));
        let spelled = || tidy(&std::path::absolute(path).unwrap_or_else(|_| path.to_owned()));
        as_users_write(path.canonicalize().ok().or_else(through_parent).unwrap_or_else(spelled))
    }

    fn stamp(&self, path: &Path) -> Option<Stamp> {
        fs::metadata(path)
            .ok()
            .map(|metadata| Stamp { len: metadata.len(), modified: metadata.modified().ok() })
    }

    fn programs_in(&self, folder: &Path, depth: usize) -> Vec<PathBuf> {
        self.search(folder, depth).programs
    }

    fn search(&self, folder: &Path, depth: usize) -> Listing {
        let is_searched = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            entry.depth() == 0 || !(name.starts_with('.') || name == "node_modules" || name == "target")
        };
        let mut entries =
            walkdir::WalkDir::new(folder).max_depth(depth).into_iter().filter_entry(is_searched);
        let programs = (entries.by_ref().take(MAX_SEARCHED_ENTRIES).flatten())
            .map(walkdir::DirEntry::into_path)
            .filter(|path| is_program(path) && self.stamp(path).is_some())
            .collect();
        Listing { programs, is_complete: entries.next().is_none() }
    }
}

/// Whether the file is named as a QASP, ASP(Q) or clingo program.
pub fn is_program(path: &Path) -> bool {
    path.extension().is_some_and(|extension| ["qasp", "aspq", "lp"].iter().any(|known| extension == *known))
}

/// The text of a file, or why it has none, as the end of a sentence that names the file.
pub fn text_of(bytes: io::Result<Vec<u8>>) -> Result<Decoded, String> {
    decode(bytes.map_err(|error| match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    })?)
}

/// The path without `.`, and without `..` where a name precedes it.
pub(crate) fn tidy(path: &Path) -> PathBuf {
    let mut tidied = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if tidied.file_name().is_some() => _ = tidied.pop(),
            _ => tidied.push(component),
        }
    }
    tidied
}

/// Windows resolves `C:\a` to `\\?\C:\a`, which is unequal to every path that an editor or a user names.
fn as_users_write(path: PathBuf) -> PathBuf {
    let Some(verbatim) = path.to_str().and_then(|text| text.strip_prefix(r"\\?\")) else { return path };
    match verbatim.strip_prefix(r"UNC\") {
        Some(share) => format!(r"\\{share}").into(),
        None if verbatim.get(1..2) == Some(":") => verbatim.into(),
        None => path,
    }
}

/// The path that `name` has when the file at `path` says it.
pub(crate) fn beside(path: &Path, name: &str) -> PathBuf {
    path.parent().unwrap_or(Path::new("")).join(name)
}

fn read_limited(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_FILE_BYTES { Err(too_large()) } else { Ok(bytes) }
}

fn too_large() -> io::Error {
    io::Error::other(format!("it is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_resolved_path_of_windows_is_written_as_users_do() {
        for (resolved, written) in [
            (r"\\?\C:\a\b.lp", r"C:\a\b.lp"),
            (r"\\?\UNC\host\share\b.lp", r"\\host\share\b.lp"),
            (r"\\?\Volume{1}\b.lp", r"\\?\Volume{1}\b.lp"),
            ("/a/b.lp", "/a/b.lp"),
        ] {
            assert_eq!(as_users_write(resolved.into()), Path::new(written));
        }
    }
}
