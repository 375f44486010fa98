//! Workspaces with many files, or with large ones.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use qasp_ide::{FileSystem, Listing, Stamp, Workspace};

use crate::fixture::Memory;

const ENCODING: &str = "reach(Y) :- edge(X,Y), start(X).\n";
const EDGE: u32 = 12;
const INCLUDER: &str = "#include \"encoding.lp\".\nedge(1,2). start(1).\n";

/// It counts the looks at a file's stamp. A file whose name starts with `huge` claims to have 40 MiB, and the search of a
/// folder named `crowded` is cut short.
#[derive(Clone, Default)]
struct Watched {
    memory: Memory,
    stamps: Arc<AtomicUsize>,
}

impl FileSystem for Watched {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.memory.read(path)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn stamp(&self, path: &Path) -> Option<Stamp> {
        self.stamps.fetch_add(1, Ordering::Relaxed);
        let is_huge = path.file_name()?.to_str()?.starts_with("huge");
        self.memory
            .stamp(path)
            .map(|stamp| Stamp { len: if is_huge { 40 << 20 } else { stamp.len }, ..stamp })
    }

    fn programs_in(&self, folder: &Path, depth: usize) -> Vec<PathBuf> {
        self.memory.programs_in(folder, depth)
    }

    fn search(&self, folder: &Path, depth: usize) -> Listing {
        Listing { programs: self.programs_in(folder, depth), is_complete: folder != Path::new("crowded") }
    }
}

impl Watched {
    fn write(&self, name: &str, text: &str) {
        self.memory.0.lock().unwrap().insert(name.into(), text.to_owned());
    }

    fn with_copies(count: usize, text: &str) -> Self {
        let disk = Self::default();
        for number in 0..count {
            disk.write(&format!("{number}.lp"), text);
        }
        disk
    }

    fn open_encoding(&self) -> Workspace {
        self.write("encoding.lp", ENCODING);
        let mut workspace = Workspace::new(self.clone());
        workspace.open(Path::new("encoding.lp"), ENCODING);
        workspace
    }
}

fn rename_edge(workspace: &Workspace) -> Result<usize, String> {
    workspace.rename(Path::new("encoding.lp"), EDGE.into(), "arc").map(|places| places.len())
}

#[test]
fn a_rename_reaches_every_instance_and_every_file_that_includes_the_encoding() {
    let disk = Watched::with_copies(250, "edge(1,2). start(1).\n");
    assert_eq!(rename_edge(&disk.open_encoding()), Ok(251));

    let disk = Watched::with_copies(250, INCLUDER);
    disk.write("large.lp", &format!("{INCLUDER}%{}\n", "-".repeat(1_300_000)));
    let workspace = disk.open_encoding();
    assert_eq!(rename_edge(&workspace), Ok(252));
    let references = workspace.find_references(Path::new("encoding.lp"), EDGE.into());
    assert_eq!((references.found.len(), references.incomplete), (252, None));
    assert_eq!(workspace.definitions(Path::new("encoding.lp"), EDGE.into()).len(), 251);
}

#[test]
fn a_rescan_finds_files_that_nobody_has_reported() {
    let disk = Watched::with_copies(2, "other.\n");
    let mut workspace = disk.open_encoding();
    disk.write("new.lp", INCLUDER);
    disk.write("0.lp", INCLUDER);
    assert_eq!(workspace.rescan(), [Path::new("new.lp"), Path::new("0.lp")]);
    assert_eq!(rename_edge(&workspace), Ok(3));
}

#[test]
fn past_a_limit_a_rename_is_refused_and_references_say_that_they_are_partial() {
    let refusal = |workspace: &Workspace, cause: &str| {
        let why = rename_edge(workspace).unwrap_err();
        assert!(why.contains(cause) && why.ends_with("a rename might miss some places."), "{why}");
        let references = workspace.find_references(Path::new("encoding.lp"), EDGE.into());
        assert!(references.incomplete.unwrap().contains(cause) && !references.found.is_empty());
        // A variable is in one statement, whatever else there is.
        assert_eq!(workspace.rename(Path::new("encoding.lp"), 6.into(), "Z").unwrap().len(), 2);
    };
    let disk = Watched::default();
    let mut workspace = disk.open_encoding();
    workspace.set_folders(vec!["crowded".into()]);
    refusal(&workspace, "`crowded` has more than 100000 entries");

    disk.write("huge1.lp", "other.\n");
    disk.write("huge2.lp", "other.\n");
    assert_eq!(rename_edge(&disk.open_encoding()), Ok(1), "large files that have nothing to do with it");
    disk.write("huge2.lp", "#include \"encoding.lp\".\n");
    refusal(&disk.open_encoding(), "`huge2.lp` may include other files and was not read");
    disk.write("huge2.lp", "edge(1,2). start(1).\n");
    refusal(&disk.open_encoding(), "`huge2.lp` may use `edge` and was not analysed");
}

#[test]
fn an_idle_poll_looks_at_a_hundred_files_and_at_each_in_its_turn() {
    let disk = Watched::with_copies(300, INCLUDER);
    let mut workspace = disk.open_encoding();
    disk.stamps.store(0, Ordering::Relaxed);
    assert!(workspace.poll_some().is_empty());
    assert_eq!(disk.stamps.load(Ordering::Relaxed), 100);
    for name in ["0.lp", "199.lp", "99.lp"] {
        disk.write(name, &format!("{INCLUDER}more.\n"));
        let changed: Vec<PathBuf> = (0..3).flat_map(|_| workspace.poll_some()).collect();
        assert_eq!(changed, [Path::new(name)]);
    }
}
