//! Headless Neovim and Emacs, with the set-ups that ship in `editors/`.

use std::path::Path;
use std::process::Command;

use crate::support::{Folder, Output, programs};

/// `None` if the editor is not installed. Arguments with a slash are paths in the project.
fn drive(editor: &str, arguments: &[&str]) -> Option<Folder> {
    if Command::new(editor).arg("--version").output().is_err() {
        assert!(std::env::var_os("CI").is_none(), "`{editor}` is not on the PATH");
        eprintln!("skipped: `{editor}` is not on the PATH");
        return None;
    }
    let project = Path::new(env!("CARGO_MANIFEST_DIR"));
    let folder = Folder::with(&[("main.qasp", programs::COPY)]);
    let server = Path::new(env!("CARGO_BIN_EXE_qasp")).parent().unwrap().to_owned();
    let path = std::env::var_os("PATH").unwrap_or_default();
    let output = Command::new(editor)
        .args(arguments.iter().map(|it| if it.contains('/') { project.join(it) } else { it.into() }))
        .current_dir(folder.root())
        .env("PATH", std::env::join_paths([server].into_iter().chain(std::env::split_paths(&path))).unwrap())
        .envs(["HOME", "XDG_STATE_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME"].map(|name| (name, folder.root())))
        .output()
        .unwrap();
    let output = Output::from(output);
    assert_eq!((output.status, &*output.stdout), (0, "passed"), "{}", output.stderr);
    Some(folder)
}

#[test]
fn neovim_gets_diagnostics_hover_rename_lenses_and_hints() {
    let arguments =
        ["--clean", "--headless", "-n", "-u", "editors/neovim/qasp.lua", "-l", "tests/e2e/neovim.lua"];
    if let Some(folder) = drive("nvim", &arguments) {
        assert_eq!(folder.read("main.qasp"), programs::COPY.replace('z', "reply"));
    }
}

#[test]
fn eglot_gets_the_result_of_each_save() {
    let arguments =
        ["--batch", "-f", "package-initialize", "-L", "editors/emacs", "-l", "tests/e2e/eglot.el"];
    if let Some(folder) = drive("emacs", &arguments) {
        assert!(folder.read("main.qasp").ends_with(":- x.\n"));
    }
}
