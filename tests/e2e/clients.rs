//! Clients that differ from VS Code in what they send, can take, or call a file.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::programs::COPY;
use crate::support::{Editor, assert_contains, each};

#[test]
fn capabilities_from_a_later_protocol_are_accepted() {
    let mut client = Client::spawn_with(&["--stdio", &format!("--clientProcessId={}", std::process::id())]);
    client.initialize(json!({"capabilities": {"textDocument": {
        "hover": {"contentFormat": ["asciidoc", "markdown"]},
        "foldingRange": {"foldingRangeKind": {"valueSet": ["comment", "chapter"]}},
        "semanticTokens": {"requests": {"range": {}, "full": {}}, "tokenTypes": [], "tokenModifiers": [], "formats": []},
    }}}));
    client.open("untitled:a", COPY);
    assert_eq!(client.at("textDocument/hover", "untitled:a", (0, 8))["contents"]["kind"], "markdown");
}

#[test]
fn each_request_gets_markdown_only_if_the_client_asks_for_it_there() {
    let mut client = Client::spawn();
    let offered = client.initialize(json!({"capabilities": {"textDocument": {
        "hover": {"contentFormat": ["plaintext", "markdown"]},
        "signatureHelp": {"signatureInformation": {"documentationFormat": ["markdown"]}},
    }}}));
    assert_eq!(offered["capabilities"]["renameProvider"], true, "options need `prepareSupport`");
    client.open("untitled:a", "a.\n\n% An edge (directed), weighted.\nedge(1,2).\nb :- edge(1,2).\n");
    let hover = client.at("textDocument/hover", "untitled:a", (4, 6));
    assert_eq!(hover["contents"]["kind"], "plaintext");
    assert_contains(hover["contents"]["value"].as_str().unwrap(), "An edge (directed), weighted.");
    let completions = client.at("textDocument/completion", "untitled:a", (4, 7));
    assert_contains(each(&completions["items"], "/documentation").concat(), "An edge (directed), weighted.");
    let help = client.at("textDocument/signatureHelp", "untitled:a", (4, 10));
    assert_eq!(help["signatures"][0]["documentation"]["kind"], "markdown");
}

/// As Helix and Eglot are.
#[test]
fn a_client_that_cannot_refresh_hints_gets_the_policy_as_a_diagnostic_and_a_message() {
    let mut client = Client::spawn();
    client.initialize(json!({"capabilities": {"workspace": {"inlayHint": {"refreshSupport": false}}, "textDocument": {"inlayHint": {}}}}));
    client.open("untitled:a", COPY);
    client.notify("textDocument/didSave", json!({"textDocument": {"uri": "untitled:a"}}));
    let has_result = |params: &Value| each(&params["diagnostics"], "/code") == ["result"];
    assert_contains(
        &client.notification("textDocument/publishDiagnostics", has_result)["diagnostics"][0]["message"],
        "z = x",
    );
    assert_contains(&client.notification("window/showMessage", |_| true)["message"], "z = x");
    client.edit("untitled:a", (0, 0), (0, 0), "\n");
    assert_eq!(client.diagnostics("untitled:a"), json!([]));
}

#[test]
fn a_hover_starts_nothing_when_runs_are_manual() {
    let mut editor = Editor::on(&[("main.qasp", COPY)], json!({"run": "manual"}));
    let hover = editor.hover((3, 10));
    assert!(hover.contains("existential") && !hover.contains("equilibrium"), "{hover}");
}

#[cfg(unix)]
#[test]
fn a_linked_folder_keeps_its_name_and_two_copies_stay_apart() {
    use crate::support::Folder;
    use crate::support::client::position;

    let main = "#include \"facts.lp\".\nseen :- item(1).\n";
    let facts = "item(1).\n";
    let folder = Folder::with(&[("real/main.lp", main), ("real/facts.lp", facts)]);
    std::os::unix::fs::symlink(folder.root().join("real"), folder.root().join("link")).unwrap();
    let mut client = Client::start(Some(&folder.uri("link")), json!({}));
    let [linked, real] = ["link/main.lp", "real/main.lp"].map(|name| folder.uri(name));
    client.open(&linked, main);
    assert_eq!(
        each(&client.at("textDocument/definition", &linked, (1, 9)), "/uri"),
        [folder.uri("link/facts.lp")]
    );

    client.open(&real, main);
    client.edit(&real, (0, 0), (0, 0), "\n\n\n");
    for (uri, line) in [(&linked, 1), (&real, 4)] {
        let renamed = client.request(
            "textDocument/rename",
            json!({"textDocument": {"uri": uri}, "position": position((line, 1)), "newName": "met"}),
        );
        assert_eq!(each(&renamed["changes"][uri], "/range/start/line"), [line.to_string()]);
    }
}

#[test]
fn a_long_outline_is_cut_and_says_so() {
    let atoms: Vec<String> = (0..5010).map(|number| format!("p{number}")).collect();
    let mut editor = Editor::with(&format!("{{ {} }}.", atoms.join("; ")));
    let names = each(&editor.document("documentSymbol", json!({})), "/name");
    assert_eq!(names[4999..], ["p4999/0", "… and 10 more"]);
}
