//! Finds clingo's source, and makes a copy that is patched and configured.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::Result;

const PACKAGE: &str = "clingox-sys";

/// What CMake would put into clasp's header. Threads are on, since they make its shared tables safe for ours.
const CLASP_SETTINGS: [(&str, &str); 8] = [
    ("@CLASP_VERSION_STRING@", "3.4.1"),
    ("@CLASP_VERSION_MAJOR@", "3"),
    ("@CLASP_VERSION_MINOR@", "4"),
    ("@CLASP_VERSION_PATCH@", "1"),
    ("#cmakedefine01 CLASP_HAS_THREADS", "#define CLASP_HAS_THREADS 1"),
    ("@CLASP_USE_STD_VECTOR@", "0"),
    ("@CLASP_DEFINE_ATOMIC@", "namespace mt { using std::atomic; }"),
    ("@CLASP_ATOMIC_TYPE@", "std::atomic"),
];

/// Makes the grounder bind the parameters of a program part before it matches the rest of a body. Otherwise a rule such as
/// `at(P,t) :- at(P,t-1).` scans the atoms of all earlier rounds in each round, which takes quadratic time. The order of a
/// join has no bearing on the instances that it finds.
const PARAMETERS_FIRST: (&str, &str) = (
    "    return naf_ == NAF::POS ? estimate(domain_.size(), *repr_, bound) : 0;",
    "    if (domain_.sig().name().startsWith(\"#inc_\")) { return -1; }
    return naf_ == NAF::POS ? estimate(domain_.size(), *repr_, bound) : 0;",
);

/// The folder of the package, which cargo downloads if it must.
pub fn package() -> Result<PathBuf> {
    let listed = Command::new(std::env::var("CARGO")?)
        .args(["metadata", "--format-version=1", "--locked", "--manifest-path"])
        .arg(Path::new(&std::env::var("CARGO_MANIFEST_DIR")?).join("Cargo.toml"))
        .output()?;
    if !listed.status.success() {
        return Err(format!("`cargo metadata` failed: {}", String::from_utf8_lossy(&listed.stderr)).into());
    }
    let metadata: Value = serde_json::from_slice(&listed.stdout)?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let manifest = packages.find(|package| package["name"] == PACKAGE).map(|found| &found["manifest_path"]);
    let folder = manifest.and_then(Value::as_str).and_then(|manifest| Path::new(manifest).parent());
    Ok(folder.ok_or_else(|| format!("`{PACKAGE}` is not in the lock file"))?.to_owned())
}

pub fn prepare(package: &Path, root: &Path) -> Result<()> {
    let original = package.join("clingo");
    for entry in walkdir::WalkDir::new(&original) {
        let entry = entry?;
        let copy = root.join(entry.path().strip_prefix(&original)?);
        if entry.file_type().is_dir() {
            fs::create_dir_all(copy)?;
        } else {
            // `fs::copy` would keep a registry's files read-only.
            fs::write(copy, fs::read(entry.path())?)?;
        }
    }
    for entry in walkdir::WalkDir::new(package.join("patches")).min_depth(1).sort_by_file_name() {
        let patch = entry?.into_path();
        apply(&fs::read_to_string(&patch)?, root).map_err(|error| format!("{}: {error}", patch.display()))?;
    }
    replace(&root.join("libgringo/src/ground/literals.cc"), PARAMETERS_FIRST)?;
    configure(&root.join("clasp/clasp/config.h"), &CLASP_SETTINGS)?;
    configure(&root.join("libgringo/src/input/clingopath.hh"), &[("@CLINGO_CLINGOPATH@", "")])
}

/// Changes the files under `root`. `patch` is a description, and then what `git diff` prints.
fn apply(patch: &str, root: &Path) -> Result<()> {
    for part in patch
        .split_inclusive('\n')
        .collect::<Vec<&str>>()
        .split(|line| line.starts_with("diff --git "))
        .skip(1)
    {
        let text = part.concat();
        let changes = diffy::Patch::from_str(&text)?;
        let file =
            changes.modified().and_then(|name| name.strip_prefix("b/")).ok_or("a change names no file")?;
        let patched = diffy::apply(&fs::read_to_string(root.join(file))?, &changes)?;
        fs::write(root.join(file), patched)?;
    }
    Ok(())
}

/// Writes `header` from the template beside it.
fn replace(file: &Path, (old, new): (&str, &str)) -> Result<()> {
    let text = fs::read_to_string(file)?;
    if text.matches(old).count() != 1 {
        return Err(format!("{} does not have the line `{}` just once", file.display(), old.trim()).into());
    }
    Ok(fs::write(file, text.replace(old, new))?)
}

fn configure(header: &Path, settings: &[(&str, &str)]) -> Result<()> {
    let template = fs::read_to_string(format!("{}.in", header.display()))?;
    let text = settings.iter().fold(template, |text, (name, value)| text.replace(name, value));
    Ok(fs::write(header, text)?)
}
