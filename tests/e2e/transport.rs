//! The faults of tower-lsp that the server works around, and clients that are odd or plain.

use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::programs::{COPY, ENDLESS, GUESS};
use crate::support::{Editor, assert_contains, each, eventually};

fn symbols(editor: &mut Editor) -> Vec<String> {
    each(&editor.document("documentSymbol", json!({})), "/name")
}

fn exit_status(client: &mut Client) -> Option<i32> {
    eventually(|| client.server.try_wait().unwrap()).code()
}

#[test]
fn edits_are_applied_in_order_and_before_later_requests() {
    let mut editor = Editor::with("a.");
    let name: String = (0..500_u32).map(|index| char::from(b'a' + (index % 26) as u8)).collect();
    for (letter, column) in name.chars().zip(1..) {
        editor.replace((0, column), (0, column), &letter.to_string());
    }
    assert_eq!(symbols(&mut editor), [format!("a{name}/0")]);
}

#[test]
fn slow_requests_stall_neither_others_nor_their_own_cancellation() {
    let mut editor = Editor::on(&[("main.qasp", ENDLESS)], json!({"timeLimit": 0}));
    let command = json!({"command": "qasp.compareSemantics", "arguments": [{"uri": editor.uri}]});
    let slow: Vec<i64> = (0..6).map(|_| editor.ask("workspace/executeCommand", command.clone())).collect();
    assert_contains(symbols(&mut editor).join(" "), "n/1");
    for id in slow {
        editor.notify("$/cancelRequest", json!({"id": id}));
        assert_eq!(editor.response(id)["error"]["code"], -32800);
    }
}

#[test]
fn unanswered_refreshes_block_nothing_and_do_not_pile_up() {
    let mut editor = Editor::with(COPY);
    editor.answers = false;
    for round in 0..300 {
        editor.replace((0, 0), (0, 0), " ");
        if round % 100 == 0 {
            editor.run();
        }
    }
    editor.run();
    assert_eq!(editor.hints(), ["1: z = x"]);
    let refreshes = editor.unread.iter().filter(|message| message["method"] == "workspace/inlayHint/refresh");
    assert_eq!(refreshes.count(), 1);
    editor.input = None;
    assert_eq!(exit_status(&mut editor), Some(1));
}

#[test]
fn a_reply_that_comes_after_its_run_is_over_is_harmless() {
    let mut editor = Editor::with(ENDLESS);
    editor.answers = false;
    editor.command("qasp.run");
    let create = editor.wait(|message| message["method"] == "window/workDoneProgress/create");
    editor.command("qasp.stop");
    assert_eq!(editor.outcome()["title"], "stopped");
    editor.send(json!({"jsonrpc": "2.0", "id": create["id"], "result": null}));
    editor.notification("$/progress", |progress| progress["value"]["kind"] == "end");
    assert_eq!(editor.panel("result", json!({}))["title"], "stopped");
}

#[test]
fn cancelling_the_progress_bar_stops_the_run() {
    let mut editor = Editor::with(ENDLESS);
    editor.command("qasp.run");
    let begin = editor.notification("$/progress", |progress| progress["value"]["kind"] == "begin");
    editor.notify("window/workDoneProgress/cancel", json!({"token": begin["token"]}));
    assert_eq!(editor.outcome()["title"], "stopped");
    editor.notification("$/progress", |progress| progress["value"]["kind"] == "end");
}

#[test]
fn exit_ends_the_process_while_its_input_is_open() {
    for (shuts_down, status) in [(true, 0), (false, 1)] {
        let mut client = Client::start(None, json!({}));
        if shuts_down {
            assert_eq!(client.request("shutdown", Value::Null), Value::Null);
        }
        client.notify("exit", Value::Null);
        assert_eq!(exit_status(&mut client), Some(status));
    }
}

#[test]
fn a_whole_session_that_is_sent_at_once_is_answered() {
    let mut client = Client::spawn();
    let document = json!({"uri": "untitled:a", "languageId": "qasp", "version": 1, "text": "a."});
    let session = [
        json!({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": {"capabilities": {}}}),
        json!({"jsonrpc": "2.0", "method": "textDocument/didOpen", "params": {"textDocument": document}}),
        json!({"jsonrpc": "2.0", "id": 2, "method": "textDocument/documentSymbol", "params": {"textDocument": document}}),
    ];
    let frames =
        session.map(|message| format!("Content-Length: {}\r\n\r\n{message}", message.to_string().len()));
    client.send_bytes(frames.concat().as_bytes());
    assert_eq!(each(&client.response(2)["result"], "/name"), ["a/0"]);
}

#[test]
fn a_malformed_message_gets_an_error_and_the_server_goes_on() {
    let mut editor = Editor::with("a.");
    for (body, id, code) in [
        ("{not json", json!(null), -32700),
        ("", json!(null), -32700),
        ("[1]", json!(null), -32600),
        (r#"{"id": 901, "method": "shutdown"}"#, json!(901), -32600),
        (r#"{"jsonrpc": "2.0", "id": 1.5, "method": "x"}"#, json!(null), -32600),
        (r#"{"jsonrpc": "2.0", "id": 902, "method": "textDocument/hover", "params": 3}"#, json!(902), -32602),
        (r#"{"jsonrpc": "2.0", "id": 903, "method": "$/unknown"}"#, json!(903), -32601),
    ] {
        editor.send(body);
        let answer = editor.wait(|message| message.get("error").is_some());
        assert_eq!((&answer["id"], &answer["error"]["code"]), (&id, &json!(code)), "{body}");
    }
    editor.send_bytes(b"stray \xff output\r\nContent-Length: many\r\n\r\n{}");
    let body = r#"{"jsonrpc": "2.0", "id": 904, "method": "workspace/symbol", "params": {"query": "a"}}"#;
    editor.send_bytes(format!("content-length: {}\r\nA: 1\r\nB: 2\r\n\r\n{body}", body.len()).as_bytes());
    assert_eq!(each(&editor.response(904)["result"], "/name"), ["a/0"]);
}

#[test]
fn half_a_surrogate_pair_is_one_character() {
    let mut editor = Editor::with("");
    let document = json!({"uri": editor.uri, "version": 2});
    let params = json!({"textDocument": document, "contentChanges": [{"text": "p(\"HALF\"). q."}]});
    let message = json!({"jsonrpc": "2.0", "method": "textDocument/didChange", "params": params});
    editor.send(message.to_string().replace("HALF", "\\ud83d"));
    editor.replace((0, 8), (0, 9), "r");
    assert_eq!(symbols(&mut editor), ["p/1", "r/0"]);
}

#[test]
fn a_panic_is_an_error_response() {
    let mut editor = Editor::with("a.");
    let id = editor.ask("qasp/panic", Value::Null);
    assert_eq!(editor.response(id)["error"]["code"], -32603);
    assert_eq!(symbols(&mut editor), ["a/0"]);
}

#[test]
fn a_file_is_one_document_however_its_uri_is_spelled() {
    let mut client = Client::start(None, json!({}));
    let spelling = "file:///c%3A/my%20work/a%2Bb.qasp";
    client.open(spelling, "a. b :- a, c.");
    assert_eq!(each(&client.diagnostics(spelling), "/code"), ["undefined-predicate"]);
    let found = client.at("textDocument/definition", "file:///C:/my%20work/a+b.qasp", (0, 8));
    assert_eq!(each(&found, "/uri"), [spelling]);
}

#[test]
fn an_untitled_document_runs() {
    let mut editor = Editor::with("");
    editor.uri = "untitled:Untitled-1".to_owned();
    editor.open("untitled:Untitled-1", COPY);
    editor.run();
    assert_eq!(editor.hints(), ["1: z = x"]);
}

#[test]
fn positions_count_utf16_units_end_lines_in_three_ways_and_clamp() {
    let mut editor = Editor::with("a.\rb.\r\np(\"😀\"). c :- d.\n");
    let range = json!({"start": {"line": 2, "character": 14}, "end": {"line": 2, "character": 15}});
    assert_eq!(editor.current_problems()[0]["range"], range);
    editor.replace((1, 99), (1, 999), " d.");
    editor.replace((99, 0), (99, 0), "e.");
    editor.replace((2, 4), (2, 4), "x");
    assert_eq!(editor.current_problems(), json!([]));
    assert_eq!(symbols(&mut editor), ["a/0", "b/0", "d/0", "p/1", "c/0", "e/0"]);
}

#[test]
fn a_client_without_capabilities_is_sent_only_what_every_client_takes() {
    let mut client = Client::spawn();
    client.initialize(json!({"capabilities": {}}));
    let uri = "untitled:plain";
    client.open(uri, GUESS);
    client.notify("textDocument/didSave", json!({"textDocument": {"uri": uri}}));
    let explained = |params: &Value| params["diagnostics"][0]["message"].to_string().contains("line 4");
    let published = client.notification("textDocument/publishDiagnostics", explained);
    assert!(published["diagnostics"][0].get("relatedInformation").is_none());

    let document = json!({"textDocument": {"uri": uri}});
    assert!(
        !each(&client.request("textDocument/codeLens", document.clone()), "/command/command")
            .contains(&"qasp.openPanel".into())
    );
    assert!(client.request("textDocument/documentSymbol", document)[0]["location"].is_object());
    assert_eq!(client.at("textDocument/hover", uri, (0, 8))["contents"]["kind"], "plaintext");
    assert!(!client.at("textDocument/completion", uri, (7, 0)).to_string().contains('$'));
    let others: Vec<_> = client
        .unread
        .iter()
        .filter(|message| message["method"] != "textDocument/publishDiagnostics")
        .filter(|message| message["method"] != "window/showMessage")
        .collect();
    assert!(others.is_empty(), "{others:?}");
}

#[test]
fn requests_about_an_unknown_document_have_empty_answers() {
    let mut client = Client::start(None, json!({}));
    client.edit("file:///nowhere.qasp", (0, 0), (0, 0), "a.");
    assert_eq!(client.at("textDocument/hover", "file:///nowhere.qasp", (0, 0)), Value::Null);
}
