//! A program's texts, ready to be ground.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use qasp_syntax::{Diagnostic, Source, Sources, Span, Tester};

use super::layout::Identify;
use super::{Cause, Disk, FileSystem, Layout, STDIN, STDIN_NAME, beside, text_of};
use crate::summary::Links;
use crate::{Configuration, Location};

/// The texts of one program: the files that were named, and all that they include.
#[derive(Clone, Debug)]
pub struct Loaded {
    /// The texts, as the solver takes them.
    pub sources: Sources,
    /// The path of each of `sources.files`.
    pub paths: Vec<PathBuf>,
    /// Errors for files that cannot be read or included. A program with any must not be solved.
    pub diagnostics: Vec<Diagnostic>,
    pub(crate) layout: Layout,
}

/// Reads the files of a command and those they include. It analyses nothing. `-` is standard input.
pub fn load(roots: &[PathBuf]) -> Loaded {
    load_with(
        roots,
        &|path| Disk.stamp(path).is_some(),
        &|path| Disk.identity(path),
        &mut |path, _, cause| {
            let bytes = if matches!(cause, Cause::Root(_)) { Disk.read_named(path) } else { Disk.read(path) };
            let text: Arc<str> = text_of(bytes)?.text.into();
            Ok((Links::of_text(&text), text))
        },
    )
}

type Reader<'a> = dyn FnMut(&Path, &Path, Cause) -> Result<(Links, Arc<str>), String> + 'a;

pub(crate) fn load_with(
    roots: &[PathBuf],
    exists: &dyn Fn(&Path) -> bool,
    identify: &Identify,
    read: &mut Reader,
) -> Loaded {
    let mut contents = Vec::new();
    let layout = Layout::new(roots, exists, identify, &mut |path, identity, cause| {
        let (links, text) = read(path, identity, cause)?;
        let names = links.included_names();
        contents.push((links, text));
        Ok(names)
    });
    let diagnostics = layout.problems.iter().map(|problem| {
        let at = match problem.cause {
            Cause::Root(_) => None,
            Cause::Include(file, number) => {
                Some(Span { file, range: contents[file.0 as usize].0.includes[number].1 })
            }
        };
        Diagnostic::new(problem.code, at, problem.message.clone())
    });
    let diagnostics = diagnostics.collect();
    let files = layout.members.iter().zip(contents).map(|(member, (_, text))| {
        let name = if member.path == Path::new(STDIN) {
            STDIN_NAME.to_owned()
        } else {
            member.path.display().to_string()
        };
        Source { name, text, includes: member.includes.clone() }
    });
    Loaded {
        sources: Sources { files: files.collect(), roots: layout.roots.clone() },
        paths: layout.members.iter().map(|member| member.path.clone()).collect(),
        diagnostics,
        layout,
    }
}

impl Loaded {
    /// The path and range of a place in these sources.
    pub fn location(&self, span: Span) -> Location {
        Location { path: self.paths[span.file.0 as usize].clone(), range: span.range }
    }

    /// The tester that consists of the files at these `positions` among those that were named. `shared` is `--share`.
    pub fn tester(&self, positions: &[usize], shared: &[(String, usize)]) -> Tester {
        let mut tester = Tester { shared: shared.to_vec(), ..Tester::default() };
        for (position, &file) in self.layout.named.iter().enumerate() {
            let list =
                if positions.contains(&position) { &mut tester.files } else { &mut tester.also_in_generator };
            list.extend(file.filter(|file| !list.contains(file)));
        }
        tester.also_in_generator.retain(|file| tester.files.contains(file));
        tester
    }
}

impl Configuration {
    /// Its tester, given the files that were `loaded` from its [roots](Self::roots).
    pub fn tester_in(&self, loaded: &Loaded) -> Tester {
        let positions: Vec<usize> = self.testers.iter().map(|index| index + 1).collect();
        loaded.tester(&positions, &self.share)
    }

    /// The files to load, given the path of the file that has the comment.
    pub fn roots(&self, owner: &Path) -> Vec<PathBuf> {
        std::iter::once(owner.to_owned())
            .chain(self.files.iter().map(|(name, _)| beside(owner, name)))
            .collect()
    }
}
