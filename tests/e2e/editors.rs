//! Neovim, Emacs and Helix, with the set-ups that ship in `editors/`.

use std::env;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Folder, Output, assert_contains, eventually, programs};

const PROJECT: &str = env!("CARGO_MANIFEST_DIR");

/// The copies of a program to test: those listed in `QASP_TEST_<NAME>`, or else the one on the PATH, if any.
fn installed(name: &str) -> Vec<PathBuf> {
    if let Some(listed) = env::var_os(format!("QASP_TEST_{}", name.to_uppercase())) {
        return env::split_paths(&listed).collect();
    }
    if Command::new(name).arg("--version").output().is_err() {
        eprintln!("skipped: `{name}` is not on the PATH");
        return Vec::new();
    }
    vec![name.into()]
}

/// As `installed`, for a program that `.ci/run` installs, so that CI must not pass without it.
fn required_in_ci(name: &str) -> Vec<PathBuf> {
    let copies = installed(name);
    assert!(!copies.is_empty() || env::var_os("CI").is_none(), "`{name}` is not on the PATH");
    copies
}

/// A command that finds the server on its PATH, and has `folder` for its home.
fn at_home(program: impl AsRef<OsStr>, folder: &Folder) -> Command {
    let server = Path::new(env!("CARGO_BIN_EXE_qasp")).parent().unwrap().to_owned();
    let path = env::var_os("PATH").unwrap_or_default();
    let homes = ["HOME", "XDG_CONFIG_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME", "XDG_CACHE_HOME"];
    let mut command = Command::new(program);
    command
        .current_dir(folder.root())
        .env("PATH", env::join_paths([server].into_iter().chain(env::split_paths(&path))).unwrap())
        .envs(homes.map(|name| (name, folder.root())));
    command
}

/// Runs an editor's test script. Arguments with a slash are paths in the project.
fn run_script(editor: &Path, arguments: &[&str]) -> Folder {
    let folder = Folder::with(&[("main.qasp", programs::COPY)]);
    let resolve = |it: &&str| if it.contains('/') { Path::new(PROJECT).join(it) } else { it.into() };
    let output = Output::from(at_home(editor, &folder).args(arguments.iter().map(resolve)).output().unwrap());
    assert_eq!((output.status, &*output.stdout), (0, "passed"), "{editor:?}: {}", output.stderr);
    folder
}

/// A screen and a keyboard for an editor that cannot be scripted: a tmux server of its own.
struct Terminal<'a>(&'a Folder);

impl Terminal<'_> {
    fn tmux(&self, arguments: &[&str]) -> Output {
        at_home("tmux", self.0).args(["-u", "-S", "tmux.socket"]).args(arguments).output().unwrap().into()
    }

    fn press(&self, keys: &[&str]) {
        let output = self.tmux(&[&["send-keys"], keys].concat());
        assert_eq!(output.status, 0, "{}", output.stderr);
    }

    fn screen(&self) -> String {
        self.tmux(&["capture-pane", "-p"]).stdout
    }

    /// Waits until the screen shows `text`, and returns the screen.
    #[track_caller]
    fn await_text(&self, text: &str) -> String {
        eventually(|| Some(self.screen()).filter(|screen| screen.contains(text)))
    }
}

impl Drop for Terminal<'_> {
    fn drop(&mut self) {
        // The test harness shows this only after a failure.
        eprintln!("the last screen:\n{}", self.screen());
        self.tmux(&["kill-server"]);
    }
}

#[test]
fn neovim_gets_diagnostics_hover_rename_lenses_and_hints() {
    let arguments =
        ["--clean", "--headless", "-n", "-u", "editors/neovim/qasp.lua", "-l", "tests/e2e/neovim.lua"];
    for neovim in installed("nvim") {
        assert_eq!(run_script(&neovim, &arguments).read("main.qasp"), programs::COPY.replace('z', "reply"));
    }
}

#[test]
fn eglot_gets_the_result_of_each_save() {
    let arguments =
        ["--batch", "-f", "package-initialize", "-L", "editors/emacs", "-l", "tests/e2e/eglot.el"];
    for emacs in required_in_ci("emacs") {
        assert!(run_script(&emacs, &arguments).read("main.qasp").ends_with(":- x.\n"));
    }
}

#[test]
fn helix_gets_the_result_of_a_code_action_and_of_a_save() {
    if required_in_ci("tmux").is_empty() {
        return;
    }
    for helix in installed("hx") {
        let folder = Folder::with(&[
            ("main.qasp", &format!("p(X).\n{}", programs::COPY)),
            ("helix/languages.toml", include_str!("../../editors/helix/languages.toml")),
        ]);
        let terminal = Terminal(&folder);
        terminal.tmux(&["new-session", "-d", "-x", "120", "-y", "30", helix.to_str().unwrap(), "main.qasp"]);
        // The mark of the unsafe variable shows that the server is up.
        terminal.await_text("●");

        terminal.press(&["x", "d", "Space", "a"]);
        terminal.await_text("Run QEM");
        terminal.press(&["Enter"]);
        terminal.await_text("main.qasp: policy 1 of 1: z = x");
        terminal.press(&["]", "d"]);
        assert_contains(terminal.await_text("(result)").lines().nth(1).unwrap(), "z = x");

        terminal.press(&["g", "e", "o", ":- x."]);
        terminal.await_text(":- x.");
        // A key right after Escape would be read as Alt with that key.
        terminal.press(&["Escape"]);
        terminal.await_text(" NOR ");
        terminal.press(&[":w", "Enter"]);
        terminal.await_text("main.qasp: no policy");
        terminal.press(&["g", "g"]);
        assert!(!terminal.await_text("wins by making `x` true").contains("z = x"));
    }
}
