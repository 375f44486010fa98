//! No child outlives its parent, and no parent suffers from its child. The tests read `/proc`.

use serde_json::json;

use crate::support::programs::{COPY, ENDLESS};
use crate::support::{Editor, Folder, Output, assert_contains, eventually};

/// The state and the parent of a process.
fn stat(process: u32) -> Option<(char, u32)> {
    let stat = std::fs::read_to_string(format!("/proc/{process}/stat")).ok()?;
    let mut fields = stat.rsplit_once(") ")?.1.split(' ');
    Some((fields.next()?.chars().next()?, fields.next()?.parse().ok()?))
}

/// With those that have ended and were never reaped.
fn children(parent: u32) -> Vec<u32> {
    let all = std::fs::read_dir("/proc")
        .unwrap()
        .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    all.filter(|&process| stat(process).is_some_and(|(_, own)| own == parent)).collect()
}

/// Waits until the child has its request, which is when it starts its third thread.
fn working_child(parent: u32) -> u32 {
    let threads = |child: u32| std::fs::read_dir(format!("/proc/{child}/task")).map_or(0, Iterator::count);
    eventually(|| children(parent).into_iter().find(|&child| threads(child) >= 3))
}

#[track_caller]
fn assert_ends(process: u32) {
    eventually(|| stat(process).is_none_or(|(state, _)| state == 'Z').then_some(()));
}

fn signal(process: u32, signal: i32) {
    // SAFETY: `kill` has no preconditions, and the process is one that the test started.
    assert_eq!(unsafe { libc::kill(process as i32, signal) }, 0);
}

fn busy_editor() -> (Editor, u32) {
    let mut editor = Editor::on(&[("main.qasp", ENDLESS)], json!({"timeLimit": 0}));
    editor.command("qasp.run");
    let child = working_child(editor.server.id());
    (editor, child)
}

#[test]
fn no_child_outlives_the_command() {
    let folder = Folder::with(&[("main.qasp", ENDLESS)]);
    for ending in [libc::SIGINT, libc::SIGKILL] {
        let mut command = folder.command("solve main.qasp").spawn().unwrap();
        let child = working_child(command.id());
        signal(command.id(), ending);
        assert!(!command.wait().unwrap().success());
        assert_ends(child);
    }
}

#[test]
fn a_child_that_gets_no_request_ends_with_the_command() {
    let folder = Folder::with(&[]);
    let waiting = |arguments| {
        let command = folder.command(arguments).spawn().unwrap();
        let child = eventually(|| children(command.id()).pop());
        (command, child)
    };

    let (mut killed, child) = waiting("solve -");
    killed.kill().unwrap();
    assert_eq!(killed.wait_with_output().unwrap().stderr, b"");
    assert_ends(child);

    let (failed, child) = waiting("solve - missing.qasp");
    assert_contains(Output::from(failed.wait_with_output().unwrap()).stderr, "missing.qasp");
    assert_eq!(stat(child), None);
}

#[test]
fn the_command_says_how_its_child_died() {
    let folder = Folder::with(&[("main.qasp", ENDLESS)]);
    for (ending, words) in [(libc::SIGKILL, "`--memory-limit`"), (libc::SIGABRT, "crashed while grounding")] {
        let command = folder.command("solve main.qasp --format json").spawn().unwrap();
        signal(working_child(command.id()), ending);
        let output = Output::from(command.wait_with_output().unwrap());
        assert_eq!((output.status, &output.json()["result"]), (3, &json!("unknown")));
        assert_contains(output.stderr, words);
    }
}

fn under_ulimit(folder: &Folder, kilobytes: u32, arguments: &str) -> Output {
    let script = format!("ulimit -v {kilobytes} && exec \"$0\" {arguments}");
    let mut shell = std::process::Command::new("sh");
    Output::from(
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_qasp")]).current_dir(folder.root()).output().unwrap(),
    )
}

#[test]
fn the_command_works_with_its_address_space_capped() {
    let folder =
        Folder::with(&[("main.qasp", COPY), ("two.qasp", "#forall x.\n#exists z.\n{ x; z }.\nz -> x.\n")]);
    assert_contains(under_ulimit(&folder, 400_000, "solve main.qasp").stdout, "z = x");
    assert_contains(under_ulimit(&folder, 300_000, "solve --count two.qasp").stdout, "number of policies: 2");
}

#[test]
fn the_checks_of_a_large_text_keep_to_the_limits() {
    let facts: String = (0..400_000).map(|node| format!("edge({node},{}).\n", node + 1)).collect();
    let folder = Folder::with(&[("facts.lp", &facts)]);
    let output = folder.run("check facts.lp --memory-limit 50", "");
    assert_eq!(output.status, 3);
    assert_contains(output.stderr, "the memory limit of 50 MB was reached while checking");
    for (kilobytes, command) in [(200_000, "check facts.lp"), (100_000, "fmt facts.lp")] {
        let output = under_ulimit(&folder, kilobytes, command);
        assert_eq!(output.status, 3, "{output:#?}");
        assert_contains(output.stderr, "the system refused more memory");
    }
    assert_eq!(folder.read("facts.lp"), facts);
}

#[test]
fn a_large_text_gets_the_same_diagnostics_as_a_small_one() {
    let padding = format!("%{}\n", "-".repeat(100_000));
    for program in ["#exists umbrela.\n{ umbrella }.\np(1/0).\n", "p(X) :- not q(X).\n"] {
        let run = |command: &str, text: &str| Folder::with(&[("a.qasp", text)]).run(command, "").stderr;
        let small = run("check a.qasp", program);
        let large = run("check a.qasp", &format!("{program}{padding}"));
        assert!(small == large && small.contains("a.qasp:1:"), "{small}\n{large}");
    }
}

#[test]
fn no_child_outlives_a_killed_server() {
    let (editor, child) = busy_editor();
    signal(editor.server.id(), libc::SIGKILL);
    assert_ends(child);
}

#[test]
fn stop_an_edit_closing_and_shutdown_each_end_the_child() {
    let endings: [fn(&mut Editor); 4] = [
        |editor| editor.click("Stop"),
        |editor| editor.replace((0, 0), (0, 0), " "),
        |editor| {
            let document = json!({"textDocument": {"uri": editor.uri}});
            editor.notify("textDocument/didClose", document);
        },
        |editor| drop(editor.request("shutdown", json!(null))),
    ];
    for end in endings {
        let (mut editor, _) = busy_editor();
        end(&mut editor);
        eventually(|| children(editor.server.id()).is_empty().then_some(()));
    }
}

#[test]
fn the_next_run_works_after_a_child_is_killed() {
    let (mut editor, child) = busy_editor();
    signal(child, libc::SIGKILL);
    assert_contains(&editor.outcome()["message"], "qasp.memoryLimit");
    editor.rewrite(COPY);
    assert_eq!(editor.run()["title"], "policy 1 of 1");
}

#[test]
fn a_cancelled_request_ends_its_child() {
    let mut editor = Editor::on(&[("main.qasp", ENDLESS)], json!({"timeLimit": 0}));
    let command = json!({"command": "qasp.compareSemantics", "arguments": [{"uri": editor.uri}]});
    let id = editor.ask("workspace/executeCommand", command);
    let child = working_child(editor.server.id());
    editor.notify("$/cancelRequest", json!({"id": id}));
    assert_eq!(editor.response(id)["error"]["code"], -32800);
    assert_ends(child);
}

#[test]
fn a_thousand_edits_and_saves_leave_the_last_result_and_no_children() {
    let mut editor = Editor::with("#exists p(0000).\n{p(0..1000)}.\n:- not p(1000).\n");
    let mut most = 0;
    for number in 1..=1000 {
        editor.replace((0, 10), (0, 14), &format!("{number:>4}"));
        editor.save();
        if number % 50 == 0 {
            most = most.max(children(editor.server.id()).len());
        }
    }
    eventually(|| {
        (editor.hints() == ["0: p(1000)"] && children(editor.server.id()).is_empty()).then_some(())
    });
    assert!(most <= 20, "{most} children at once");
}

#[test]
fn memory_is_flat_over_ten_thousand_edits() {
    let rules: String = (0..200).map(|number| format!("p({number}) :- not q({number}).\n")).collect();
    let mut editor = Editor::with(&format!("a00000.\n{{q(0..200)}}.\n{rules}"));
    let mut size_after = |edits: std::ops::Range<u32>| {
        // Each edit brings a new name, so that a table of names that only grows would show.
        for number in edits {
            editor.replace((0, 1), (0, 6), &format!("{number:05}"));
            if number % 10 == 9 {
                editor.current_problems();
                editor.unread.clear();
            }
        }
        editor.memory_kb("RssAnon").unwrap()
    };
    let before = size_after(0..2000);
    let after = size_after(2000..12000);
    assert!(after <= before + 1024, "from {before} kB to {after} kB");
}
