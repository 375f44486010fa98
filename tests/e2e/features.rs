//! That each feature of the text reaches the client in the protocol's form. The ide crate tests what they find.

use serde_json::{Value, json};

use crate::support::client::{Client, position};
use crate::support::{Editor, assert_contains, each};

const MAIN: &str = "#include \"graph.lp\".\nreach(Y) :-\n  edge(1,Y).\n";
const GRAPH: &str = "% A directed edge.\nedge(1,2).\n";

fn project() -> Editor {
    Editor::on(&[("main.qasp", MAIN), ("graph.lp", GRAPH)], json!({}))
}

/// Applies edits to ASCII text.
fn edited(text: &str, edits: &Value) -> String {
    let offset = |at: &Value| {
        let before = text.split_inclusive('\n').take(at["line"].as_u64().unwrap() as usize);
        before.map(str::len).sum::<usize>() + at["character"].as_u64().unwrap() as usize
    };
    let mut edits: Vec<&Value> = edits.as_array().unwrap().iter().collect();
    edits.sort_by_key(|edit| offset(&edit["range"]["start"]));
    let mut result = text.to_owned();
    for edit in edits.into_iter().rev() {
        result.replace_range(
            offset(&edit["range"]["start"])..offset(&edit["range"]["end"]),
            edit["newText"].as_str().unwrap(),
        );
    }
    result
}

fn line(number: u32) -> Value {
    json!({"start": position((number, 0)), "end": position((number, 99))})
}

#[test]
fn a_diagnostic_has_a_quick_fix_that_removes_it() {
    let text = "a.\nb :- a\nc.\n";
    let mut editor = Editor::with(text);
    assert_eq!(each(&editor.current_problems(), "/range/start/line"), ["1"]);
    let actions = editor.document("codeAction", json!({"range": line(1), "context": {"diagnostics": []}}));
    editor.rewrite(&edited(text, &actions[0]["edit"]["changes"][&editor.uri]));
    assert_eq!(editor.current_problems(), json!([]));
}

#[test]
fn settings_change_severities() {
    let mut editor = Editor::with("edge(1). a :- egde(1).");
    assert_eq!(each(&editor.current_problems(), "/severity"), ["2"]);
    editor.settings = json!({"diagnostics": {"severity": {"undefined-predicate": "error"}}});
    editor.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    editor.problems(|problems| each(problems, "/severity") == ["1"]);
}

#[test]
fn a_buffer_wins_over_the_disk_until_it_is_closed() {
    let mut editor = project();
    let main = editor.uri.clone();
    editor.visit("graph.lp");
    editor.rewrite("arc(1,2).");
    let graph = std::mem::replace(&mut editor.uri, main);
    editor.problems(|problems| each(problems, "/code") == ["undefined-predicate"]);
    editor.notify("textDocument/didClose", json!({"textDocument": {"uri": graph}}));
    editor.problems(|problems| *problems == json!([]));
}

#[test]
fn a_new_file_that_the_client_reports_makes_this_one_a_part() {
    let mut editor = Editor::with("a :- b.");
    editor.wait(|message| message["method"] == "client/registerCapability");
    editor.problems(|problems| *problems != json!([]));
    editor.folder.write("whole.qasp", "#include \"main.qasp\".\nb.");
    let changes = json!({"changes": [{"uri": editor.folder.uri("whole.qasp"), "type": 1}]});
    editor.notify("workspace/didChangeWatchedFiles", changes);
    editor.problems(|problems| *problems == json!([]));
}

#[test]
fn navigation_crosses_includes() {
    let mut editor = project();
    let main = editor.uri.clone();
    let graph = editor.folder.uri("graph.lp");
    let definitions = editor.cursor("definition", (2, 3));
    assert_eq!(
        (each(&definitions, "/uri"), each(&definitions, "/range/start/line")),
        (vec![graph.clone()], vec!["1".into()])
    );
    let mut references = |all| {
        each(
            &editor.document(
                "references",
                json!({"position": position((2, 3)), "context": {"includeDeclaration": all}}),
            ),
            "/uri",
        )
    };
    assert_eq!((references(true).len(), references(false)), (2, vec![main]));
    assert_eq!(each(&editor.cursor("documentHighlight", (1, 6)), "/kind"), ["2", "3"]);
    assert_eq!(each(&editor.document("documentLink", json!({})), "/target"), [&*graph]);
    assert_eq!(each(&editor.request("workspace/symbol", json!({"query": "edg"})), "/location/uri"), [graph]);
    assert_contains(editor.hover((2, 3)), "A directed edge");
}

#[test]
fn rename_edits_closed_files_too_and_refuses_a_bad_name() {
    let mut editor = project();
    assert_eq!(editor.cursor("prepareRename", (2, 3))["end"], position((2, 6)));
    let changes =
        editor.document("rename", json!({"position": position((2, 3)), "newName": "arc"}))["changes"].take();
    assert_eq!(edited(MAIN, &changes[&editor.uri]), MAIN.replace("edge(", "arc("));
    assert_eq!(edited(GRAPH, &changes[editor.folder.uri("graph.lp")]), GRAPH.replace("edge(", "arc("));
    let params = json!({"textDocument": {"uri": editor.uri}, "position": position((2, 3)), "newName": "Arc"});
    let id = editor.ask("textDocument/rename", params);
    assert_eq!(editor.response(id)["error"]["code"], -32803);
}

#[test]
fn completion_and_signature_help() {
    let mut editor = project();
    editor.replace((3, 0), (3, 0), "a :- edge(1, X), ed");
    let items = editor.cursor("completion", (3, 19))["items"].take();
    let edge =
        items.as_array().unwrap().iter().find(|item| item["label"].to_string().contains("edge")).unwrap();
    assert_eq!(
        (&edge["insertTextFormat"], &edge["textEdit"]["range"]["start"]),
        (&json!(2), &position((3, 17)))
    );
    assert_contains(&edge["textEdit"]["newText"], "edge(${1");
    let help = editor.cursor("signatureHelp", (3, 13));
    assert_eq!(
        (&help["activeParameter"], each(&help["signatures"][0]["parameters"], "").len()),
        (&json!(1), 2)
    );
    editor.rewrite("\\fora");
    assert_contains(each(&editor.cursor("completion", (0, 5))["items"], "/textEdit/newText").join(" "), "∀");
}

#[test]
fn folds_and_selections() {
    let mut editor = project();
    assert_eq!(editor.document("foldingRange", json!({})), json!([{"startLine": 1, "endLine": 2}]));
    let selections = editor.document("selectionRange", json!({"positions": [position((2, 3))]}));
    assert_eq!(selections[0]["range"]["end"], position((2, 6)));
    assert_eq!(selections[0]["parent"]["range"]["end"], position((2, 11)));
}

#[test]
fn formatting_agrees_with_the_command() {
    let text = "a:-b,c.\nb:-c,a.\n";
    let mut editor = Editor::with(text);
    let options = json!({"tabSize": 2, "insertSpaces": true});
    let formatted = edited(text, &editor.document("formatting", json!({"options": options})));
    assert_eq!(formatted, "a :- b, c.\nb :- c, a.\n");
    assert_eq!(formatted, editor.folder.run("fmt -", text).stdout);
    let edits = editor.document("rangeFormatting", json!({"options": options, "range": line(1)}));
    assert_eq!(edited(text, &edits), "a:-b,c.\nb :- c, a.\n");
}

#[test]
fn semantic_tokens_tell_universal_existential_and_free_atoms_apart() {
    let mut client = Client::spawn();
    let legend =
        client.initialize(json!({"capabilities": {}}))["capabilities"]["semanticTokensProvider"]["legend"]
            .take();
    client.open("untitled:a", "∀x ∃z\n(%* 😀 *% x ∨ z ∨ free).");
    let tokens =
        client.request("textDocument/semanticTokens/full", json!({"textDocument": {"uri": "untitled:a"}}));
    let mut at = (0, 0);
    let mut atoms = Vec::new();
    for token in serde_json::from_value::<Vec<usize>>(tokens["data"].clone()).unwrap().chunks(5) {
        at = if token[0] == 0 { (at.0, at.1 + token[1]) } else { (at.0 + token[0], token[1]) };
        if at.0 == 1 && token[4] != 0 {
            let [kind, modifier] =
                [&legend["tokenTypes"][token[3]], &legend["tokenModifiers"][token[4].ilog2() as usize]];
            atoms.push(format!(
                "{}+{} {}.{}",
                at.1,
                token[2],
                kind.as_str().unwrap(),
                modifier.as_str().unwrap()
            ));
        }
    }
    assert_eq!(atoms, ["10+1 macro.universal", "14+1 type.existential", "18+4 function.free"]);
}

#[test]
fn an_editor_without_lenses_runs_a_program_by_a_code_action() {
    let mut client = Client::spawn();
    client.initialize(json!({"capabilities": {}, "initializationOptions": {"status": true}}));
    client.open("untitled:a", "#exists z. {z}.");
    let params =
        json!({"textDocument": {"uri": "untitled:a"}, "range": line(0), "context": {"diagnostics": []}});
    let actions = client.request("textDocument/codeAction", params);
    assert_eq!(each(&actions, "/title"), ["Run QEM", "Compare the two ASP semantics"]);
    client.request("workspace/executeCommand", actions[0].clone());
    client.notification("qasp/status", |status| status["title"] == "policy 1 of 2");
}
