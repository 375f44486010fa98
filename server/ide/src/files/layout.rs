//! Which files make up a program.

use std::path::{Path, PathBuf};

use qasp_syntax::{Code, FileId};
use rustc_hash::FxHashMap;

use super::{beside, tidy};

/// A longer chain of files that include one another is an error.
pub const MAX_INCLUDE_DEPTH: usize = 100;

#[derive(Clone, Debug, Default)]
pub(crate) struct Layout {
    /// Indexed by `FileId`.
    pub members: Vec<Member>,
    pub roots: Vec<FileId>,
    /// The file for each path that was named, if it could be read. A file that is named twice is a root only once.
    pub named: Vec<Option<FileId>>,
    pub problems: Vec<LinkError>,
    /// The identities of files that were looked for and could not be read.
    pub missing: Vec<PathBuf>,
}

#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub identity: PathBuf,
    /// As it was reached.
    pub path: PathBuf,
    pub includes: Vec<(String, FileId)>,
}

/// A fault in the way that files include one another. It has no range, as it outlives edits that move its cause.
#[derive(Clone, Debug)]
pub(crate) struct LinkError {
    pub cause: Cause,
    pub code: Code,
    pub message: String,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Cause {
    /// By its number among the roots.
    Root(usize),
    /// By its number among the includes of the file.
    Include(FileId, usize),
}

/// Given a file's path and identity and the cause to read it, gives what it includes or why it cannot be read.
pub(crate) type Reader<'a> = dyn FnMut(&Path, &Path, Cause) -> Result<Vec<String>, String> + 'a;

pub(crate) type Identify<'a> = dyn Fn(&Path) -> PathBuf + 'a;

impl Layout {
    /// An included file is looked for beside the including one, then in the working directory, and then in the
    /// folders of `CLINGOPATH`.
    pub fn new(
        roots: &[PathBuf],
        exists: &dyn Fn(&Path) -> bool,
        identify: &Identify,
        read: &mut Reader,
    ) -> Self {
        let mut walk = Walk {
            layout: Self::default(),
            ids: FxHashMap::default(),
            stack: Vec::new(),
            exists,
            identify,
            read,
        };
        for (number, root) in roots.iter().enumerate() {
            let named = walk.visit(root, Cause::Root(number));
            walk.layout.named.push(named);
            if let Some(id) = named.filter(|id| !walk.layout.roots.contains(id)) {
                walk.layout.roots.push(id);
            }
        }
        walk.layout
    }

    pub fn id_of(&self, identity: &Path) -> Option<FileId> {
        self.members.iter().position(|member| member.identity == identity).map(|index| FileId(index as u32))
    }

    /// Whether `from` is `to` or includes it, perhaps through other files.
    pub fn reaches(&self, from: FileId, to: FileId) -> bool {
        let mut seen = vec![false; self.members.len()];
        let mut stack = vec![from];
        while let Some(FileId(next)) = stack.pop() {
            if !std::mem::replace(&mut seen[next as usize], true) {
                stack.extend(self.members[next as usize].includes.iter().map(|(_, id)| id));
            }
        }
        seen[to.0 as usize]
    }

    /// Whether a change to the file, or its creation, changes the program.
    pub fn depends_on(&self, identity: &Path) -> bool {
        self.id_of(identity).is_some() || self.missing.iter().any(|missing| missing == identity)
    }
}

struct Walk<'a, 'b> {
    layout: Layout,
    ids: FxHashMap<PathBuf, FileId>,
    /// The files whose includes are being followed.
    stack: Vec<FileId>,
    exists: &'a dyn Fn(&Path) -> bool,
    identify: &'a Identify<'a>,
    read: &'a mut Reader<'b>,
}

impl Walk<'_, '_> {
    fn visit(&mut self, path: &Path, cause: Cause) -> Option<FileId> {
        let identity = (self.identify)(path);
        if let Some(&id) = self.ids.get(&identity) {
            let Some(start) = self.stack.iter().position(|&open| open == id) else { return Some(id) };
            let cycle = self.stack[start..].iter().chain([&id]);
            let names: Vec<_> =
                cycle.map(|id| format!("`{}`", self.layout.members[id.0 as usize].path.display())).collect();
            return self.fail(
                cause,
                Code::IncludeCycle,
                format!("the includes form a cycle: {}", names.join(" → ")),
            );
        }
        if self.stack.len() > MAX_INCLUDE_DEPTH {
            return self.fail(
                cause,
                Code::Limit,
                format!("includes are nested more than {MAX_INCLUDE_DEPTH} files deep"),
            );
        }
        // Past a symbolic link, `..` does not undo the name before it.
        let shown = Some(tidy(path)).filter(|tidied| tidied == path || (self.identify)(tidied) == identity);
        let path = shown.filter(|shown| !shown.as_os_str().is_empty()).unwrap_or_else(|| path.to_owned());
        let names = match (self.read)(&path, &identity, cause) {
            Ok(names) => names,
            Err(why) => {
                self.layout.missing.push(identity);
                return self.fail(cause, Code::BadFile, format!("cannot read `{}`: {why}", path.display()));
            }
        };
        let id = FileId(self.layout.members.len() as u32);
        self.ids.insert(identity.clone(), id);
        self.layout.members.push(Member { identity, path: path.clone(), includes: Vec::new() });
        self.stack.push(id);
        for (number, name) in names.into_iter().enumerate() {
            let near = beside(&path, &name);
            let elsewhere =
                [PathBuf::new()].into_iter().chain(search_path()).map(|folder| folder.join(&name));
            let target =
                [near.clone()].into_iter().chain(elsewhere).find(|it| (self.exists)(it)).unwrap_or(near);
            if let Some(included) = self.visit(&target, Cause::Include(id, number)) {
                self.layout.members[id.0 as usize].includes.push((name, included));
            }
        }
        self.stack.pop();
        Some(id)
    }

    fn fail(&mut self, cause: Cause, code: Code, message: String) -> Option<FileId> {
        self.layout.problems.push(LinkError { cause, code, message });
        None
    }
}

fn search_path() -> Vec<PathBuf> {
    std::env::var_os("CLINGOPATH").map(|list| std::env::split_paths(&list).collect()).unwrap_or_default()
}
