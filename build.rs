//! On Linux, links the C++ library statically if the compiler has it in that form.
//!
//! The binary then runs on systems whose libstdc++ is older than the builder's, and starts a millisecond sooner,
//! which every run pays twice.

use std::env;
use std::path::PathBuf;
use std::process::Command;

const ARCHIVE: &str = "libstdc++.a";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=CXX");
    let is_native_linux = cfg!(target_os = "linux") && env::var_os("HOST") == env::var_os("TARGET");
    if let Some(folder) = is_native_linux.then(folder_with_the_archive_alone).flatten() {
        // The linker takes the first folder that has the library, in either form.
        println!("cargo::rustc-link-search=native={}", folder.display());
    }
}

fn folder_with_the_archive_alone() -> Option<PathBuf> {
    let compiler = env::var_os("CXX").unwrap_or_else(|| "c++".into());
    let found = Command::new(compiler).arg(format!("-print-file-name={ARCHIVE}")).output().ok()?;
    let folder = PathBuf::from(env::var_os("OUT_DIR")?);
    let archive = std::fs::read(String::from_utf8(found.stdout).ok()?.trim()).ok()?;
    std::fs::write(folder.join(ARCHIVE), archive).ok()?;
    Some(folder)
}
