//! Files as people save them, files past a limit, and half-typed text, when they are run and not just checked.

use serde_json::json;

use crate::support::client::position;
use crate::support::programs::{COPY, GUESS};
use crate::support::{Editor, Folder, assert_contains, each, qasp};

#[test]
fn encodings_and_line_ends_change_neither_the_answer_nor_its_places() {
    let text = format!("% é\n{GUESS}");
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let answer = |bytes: &[u8]| {
        let folder = Folder::with(&[]);
        folder.write("main.qasp", bytes);
        folder.run("solve main.qasp --explain --format json", "").json()
    };
    let clean = answer(text.as_bytes());
    assert_eq!(each(&clean["explanation"]["causes"], "/location/line"), ["5", "6"]);
    for saved in [
        format!("\u{feff}{text}").into_bytes(),
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.trim_end().into(),
        text.chars().map(|character| character as u8).collect(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
    ] {
        assert_eq!(answer(&saved), clean, "{saved:?}");
    }
}

#[test]
fn deep_nesting_is_refused_by_the_command_and_the_server() {
    let deep = 200_000;
    for text in [
        format!("#exists a. {}a{} -> a.", "(".repeat(deep), ")".repeat(deep)),
        format!("#exists a. p({}1{}).", "f(".repeat(deep), ")".repeat(deep)),
        format!("#exists a. {}a.", "a -> ".repeat(deep)),
    ] {
        let output = qasp("solve --memory-limit 500", &text);
        assert_eq!(output.status, 1);
        assert_contains(&output.stderr, "500");
        assert!(output.stderr.len() < 2000, "the report has {} bytes", output.stderr.len());
        let mut editor = Editor::with(&text);
        assert_contains(each(&editor.current_problems(), "/message").join("\n"), "500");
        assert_eq!(editor.run()["state"], "error");
    }
}

#[test]
fn what_cannot_be_included_is_an_error_that_says_why() {
    let mut cases = vec![
        ("missing.lp", "no such file"),
        ("folder", "folder"),
        ("main.qasp", "cycle"),
        ("huge.lp", "64 MiB"),
    ];
    cases.extend(cfg!(unix).then_some(("/dev/zero", "device")));
    for (name, words) in cases {
        let mut editor = Editor::on(&[("other.qasp", ""), ("folder/a.lp", "")], json!({}));
        std::fs::File::create(editor.folder.root().join("huge.lp")).unwrap().set_len(65 << 20).unwrap();
        editor.folder.write("main.qasp", format!("#include \"{name}\".\n{COPY}"));
        let output = editor.folder.run("solve main.qasp", "");
        assert_eq!((output.status, &*output.stdout), (1, ""));
        assert_contains(output.stderr, words);
        editor.visit("main.qasp");
        assert_contains(&editor.run()["message"], words);
    }
}

#[test]
fn no_request_fails_inside_the_server_while_text_is_typed_at_random() {
    const PIECES: [&str; 24] = [
        "",
        "\n",
        "\r",
        ".",
        ",",
        "(",
        ")",
        "\"",
        "%",
        "%*",
        ":-",
        "X",
        "p(",
        "z",
        "😀",
        "∀",
        "¬",
        "\u{a0}",
        "#exists ",
        "#const n=",
        "#include \"part.lp\".",
        "\n% qasp: part.lp -c n=1\n",
        "_forall(2,",
        "\\",
    ];
    const METHODS: [&str; 18] = [
        "hover",
        "completion",
        "signatureHelp",
        "definition",
        "references",
        "documentHighlight",
        "documentSymbol",
        "documentLink",
        "codeAction",
        "codeLens",
        "inlayHint",
        "prepareRename",
        "rename",
        "formatting",
        "rangeFormatting",
        "foldingRange",
        "selectionRange",
        "semanticTokens/range",
    ];
    let mut random = fastrand::Rng::with_seed(7);
    let mut editor = Editor::on(&[("main.qasp", GUESS), ("part.lp", "p(1..n).")], json!({}));
    for round in 0..240 {
        let mut place = || (random.u32(0..8), random.u32(0..14));
        let from = place();
        let to = place();
        let cursor = position(place());
        match round % 6 {
            0 => editor.rewrite([COPY, GUESS][round / 6 % 2]),
            1 => editor.replace(from, to, ""),
            _ => editor.replace(from, from, PIECES[random.usize(..PIECES.len())]),
        }
        if round % 9 == 0 {
            editor.run();
        }
        let params = json!({
            "textDocument": {"uri": editor.uri}, "position": cursor, "positions": [cursor], "newName": "n",
            "range": {"start": position(from), "end": position(to)}, "options": {"tabSize": 2, "insertSpaces": true},
            "context": {"includeDeclaration": true, "diagnostics": [], "triggerKind": 1, "isRetrigger": false},
        });
        for method in METHODS.into_iter().filter(|&method| method != "hover" || round % 3 == 0) {
            let id = editor.ask(&format!("textDocument/{method}"), params.clone());
            let error = editor.response(id)["error"].take();
            assert!(error.is_null() || error["code"] == -32803, "round {round}, {method}: {error}");
        }
        editor.current_problems();
        editor.unread.clear();
    }
}
