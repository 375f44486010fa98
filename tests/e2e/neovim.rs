//! Headless Neovim with the set-up that ships in `editors/neovim`.

use std::path::Path;
use std::process::Command;

use crate::support::{Folder, Output, programs};

#[test]
fn neovim_gets_diagnostics_hover_rename_lenses_and_hints() {
    if Command::new("nvim").arg("--version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "`nvim` is not on the PATH");
        return eprintln!("skipped: `nvim` is not on the PATH");
    }
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = Folder::with(&[("main.qasp", programs::COPY)]);
    let server = Path::new(env!("CARGO_BIN_EXE_qasp")).parent().unwrap().to_owned();
    let path = std::env::var_os("PATH").unwrap_or_default();
    let output = Command::new("nvim")
        .args(["--clean", "--headless", "-n", "-u"])
        .arg(project.join("editors/neovim/qasp.lua"))
        .arg("-l")
        .arg(project.join("tests/e2e/neovim.lua"))
        .current_dir(folder.root())
        .env("PATH", std::env::join_paths([server].into_iter().chain(std::env::split_paths(&path))).unwrap())
        .envs(["XDG_STATE_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME"].map(|name| (name, folder.root())))
        .output()
        .unwrap();
    let output = Output::from(output);
    assert_eq!((output.status, &*output.stdout), (0, "passed"), "{}", output.stderr);
    assert_eq!(folder.read("main.qasp"), programs::COPY.replace('z', "reply"));
}
