//! What differs between systems, in tests that run on each: line ends, paths, drive letters, and the end of a child.

use std::io::{BufRead, BufReader, Read};
use std::sync::mpsc;

use serde_json::json;

use crate::support::client::{Client, PATIENCE};
use crate::support::programs::COPY;
use crate::support::{Editor, Folder, assert_contains, each};

const WHOLE: &str =
    "#forall x.\n#exists z.\n{ x; z }.\n:- z, not x, item.\n:- x, not z.\n#include \"parts/rule.lp\".\n";

#[test]
fn lines_may_end_in_a_carriage_return() {
    let turns = "% qasp: -c n=2 --expect satisfiable\n#const n = 1.\n%@repeat t = 1..n\n%@alternate\n{ a(t) }.\n\
                 %@constraint\n:- not a(1).\n";
    let [turns, copy] = [turns, COPY].map(|text| text.replace('\n', "\r\n"));
    let folder =
        Folder::with(&[("turns.aspq", &turns), ("copy.qasp", &copy), ("untidy.lp", "a:-b.\r\nb.\r\n")]);
    assert_contains(folder.run("test turns.aspq", "").stdout, "1 passed, 0 failed");
    assert_contains(folder.run("play copy.qasp", "x\r\n").stdout, "∃ wins");
    assert_eq!(folder.run("fmt untidy.lp", "").status, 0);
    assert_eq!(folder.read("untidy.lp"), "a :- b.\r\nb.\r\n");
}

/// VS Code writes a drive as `c%3A`, and Windows as `C:`.
#[test]
fn a_closed_file_is_found_and_named_from_a_drive_as_vs_code_spells_it() {
    let folder = Folder::with(&[("main.qasp", WHOLE), ("parts/rule.lp", "item.\n")]);
    let spelled =
        |name| match folder.uri(name).strip_prefix("file:///").and_then(|path| path.split_once(":/")) {
            Some((drive, rest)) => format!("file:///{}%3A/{rest}", drive.to_lowercase()),
            None => folder.uri(name),
        };
    let mut client = Client::start(Some(&spelled("")), json!({}));
    client.open(&spelled("main.qasp"), WHOLE);
    assert_eq!(client.diagnostics(&spelled("main.qasp")), json!([]));
    let definition = |client: &mut Client| {
        each(&client.at("textDocument/definition", &spelled("main.qasp"), (3, 14)), "/uri")
    };
    assert_eq!(definition(&mut client).concat().to_lowercase(), folder.uri("parts/rule.lp").to_lowercase());
    // Once it is open, its unsaved text counts, under the client's name for it.
    client.open(&spelled("parts/rule.lp"), "\nitem.\n");
    assert_eq!(definition(&mut client), [spelled("parts/rule.lp")]);
}

#[test]
fn an_include_is_found_once_its_folder_has_been_made() {
    let mut editor = Editor::with(WHOLE);
    editor.problems(|found| each(found, "/code").contains(&"bad-file".to_owned()));
    editor.folder.write("parts/rule.lp", "item.\n");
    editor.problems(|found| *found == json!([]));
    editor.run();
    assert_eq!(editor.hints(), ["1: z = x"]);
}

/// The child shares its parent's standard error, so that pipe ends only when both have.
#[test]
fn a_child_ends_when_its_parent_is_killed() {
    // The first model is printed at once. There is no second, and proving that takes for ever.
    let pigeons = "{ in(1..20,1..19) } :- hard. { hard }.\n:- hard, P = 1..20, not in(P,_).\n:- in(P,H), in(Q,H), P < Q.\n";
    let folder = Folder::with(&[("main.qasp", pigeons)]);
    let mut command = folder.command("models -n all main.qasp").spawn().unwrap();
    let mut output = BufReader::new(command.stdout.take().unwrap());
    assert!(output.read_line(&mut String::new()).unwrap() > 0);
    assert!(command.try_wait().unwrap().is_none());
    command.kill().unwrap();
    command.wait().unwrap();
    let mut errors = command.stderr.take().unwrap();
    let (ended, end) = mpsc::channel();
    std::thread::spawn(move || ended.send(errors.read_to_end(&mut Vec::new()).is_ok()));
    assert_eq!(end.recv_timeout(PATIENCE), Ok(true));
}
