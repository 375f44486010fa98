//! The requests behind a policy panel.

use serde_json::{Value, json};

use crate::support::programs::{COPY, GUESS};
use crate::support::{Editor, assert_contains, each};

fn solved(program: &str) -> Editor {
    let mut editor = Editor::with(program);
    editor.run();
    editor
}

fn refusal(editor: &mut Editor, method: &str, mut params: Value) -> String {
    params["uri"] = json!(editor.uri);
    let id = editor.ask(method, params);
    let error = editor.response(id)["error"].take();
    assert_eq!(error["code"], -32803, "{error}");
    error["message"].to_string()
}

#[test]
fn the_result_has_the_policy_and_says_when_it_is_stale() {
    let mut editor = solved(COPY);
    let result = editor.panel("result", json!({}));
    assert_eq!(
        [&result["player"], &result["rules"], &result["stale"]],
        [&json!("exists"), &json!(["z = x"]), &json!(false)]
    );
    assert_eq!(each(&result["prefix"], "/atoms/0"), ["x", "z"]);
    assert_eq!(each(&result["edges"], "/value"), ["0", "0", "1", "1"]);
    editor.rewrite("");
    let stale = editor.panel("result", json!({}));
    assert_eq!([&stale["rules"], &stale["stale"]], [&json!(["z = x"]), &json!(true)]);
    assert_eq!(editor.panel("play", json!({"moves": [["x"]]}))["outcome"]["winner"], "exists");
}

#[test]
fn a_policy_with_2_to_the_100_plays_is_walked_to_a_leaf() {
    let tied = "#forall x(1..100).\n#exists y(1..100).\n{x(1..100)}.\ny(I) :- x(I).\n";
    let mut editor = solved(tied);
    let mut path: Vec<Value> = Vec::new();
    let mut node = editor.panel("tree", json!({}))["branches"][0].take();
    while node["hasChildren"] == true {
        let branches = editor.panel("tree", json!({"path": path}))["branches"].take();
        node = branches[path.len() % branches.as_array().unwrap().len()].clone();
        path.extend(node["when"].as_array().unwrap().clone());
    }
    let made_true = path.iter().filter(|step| step["value"] == true);
    let expected: Vec<String> =
        made_true.map(|step| step["atom"].as_str().unwrap().replace('x', "y")).collect();
    assert_eq!((path.len(), each(&node["replies"][0]["true"], "")), (100, expected));
}

#[test]
fn a_game_against_the_policy_ends_in_a_model_that_respects_show() {
    let mut editor = solved(&format!("{COPY}#show z/0.\n"));
    let start = editor.panel("play", json!({"moves": []}));
    assert_eq!(
        start,
        json!({"user": "forall", "history": [], "next": {"block": 0, "atoms": ["x"]}, "outcome": null})
    );
    let end = editor.panel("play", json!({"moves": [["x"]]}));
    assert_eq!(each(&end["history"], "/true/0"), ["x", "z"]);
    assert_eq!(end["outcome"], json!({"winner": "exists", "model": {"shown": ["z"], "hidden": ["x"]}}));
}

#[test]
fn a_game_against_the_counter_policy_ends_at_the_broken_rule() {
    let mut editor = solved(GUESS);
    assert_eq!(each(&editor.panel("result", json!({}))["causes"], "/location/range/start/line"), ["3", "4"]);
    for (first, line) in [(json!([]), "3"), (json!(["z"]), "4")] {
        let end = editor.panel("play", json!({"moves": [first, []]}));
        assert_eq!([&end["user"], &end["outcome"]["winner"]], ["exists", "forall"]);
        assert_eq!(each(&end["outcome"]["causes"], "/location/range/start/line"), [line]);
    }
}

#[test]
fn a_cause_quotes_its_rule_on_one_line() {
    let mut editor = solved("#forall x.\n{x}.\n:- x, % never\n   \"a  b\" != 1.\n");
    assert_eq!(each(&editor.panel("result", json!({}))["causes"], "/text"), [":- x, \"a  b\" != 1."]);
}

#[test]
fn models_come_with_their_count() {
    let models = solved(COPY).panel("models", json!({"limit": 1}));
    assert_eq!(
        (each(&models["models"], "").len(), &models["count"], &models["exact"]),
        (1, &json!(2), &json!(true))
    );
}

#[test]
fn an_atom_leads_to_its_binding_or_its_definition() {
    let mut editor = solved(&format!("{COPY}seen(1,(2,3)) :- x.\n"));
    let mut line = |atom| editor.panel("atomSource", json!({"atom": atom}))["range"]["start"]["line"].take();
    assert_eq!([line("z"), line("seen(1,(2,3))"), line("other")], [json!(1), json!(5), json!(null)]);
}

#[test]
fn exports_are_those_of_the_command_line() {
    let mut editor = solved(COPY);
    let mut export =
        |format| editor.panel("export", json!({"format": format}))["text"].as_str().unwrap().to_owned();
    let exported: Value = serde_json::from_str(&export("json")).unwrap();
    assert_eq!(exported["policies"], json!([{"atoms": {"z": "x"}, "gates": []}]));
    assert_eq!(export("text"), "z = x\n");
    let dot = export("dot");
    assert_contains(editor.folder.run("solve main.qasp --format dot", "").stdout, dot.trim());
}

#[test]
fn what_cannot_be_answered_is_refused_in_words() {
    let mut editor = Editor::with(COPY);
    assert_contains(refusal(&mut editor, "qasp/tree", json!({})), "run");
    editor.run();
    assert_contains(refusal(&mut editor, "qasp/play", json!({"moves": [["z"]]})), "`z`");
    assert_contains(
        refusal(&mut editor, "qasp/tree", json!({"path": [{"atom": "q", "value": true}]})),
        "`q`",
    );
    assert_contains(refusal(&mut editor, "qasp/result", json!({"run": 7})), "configuration");
}

#[test]
fn a_vast_strategy_shows_its_first_move_and_replies_on_demand() {
    let game = include_str!("../../benches/families/pursuit.qasp");
    let mut editor = Editor::with(&format!("% qasp: -c n=7 -c rounds=12\n{game}"));
    assert_eq!(editor.run()["title"], "policy 1");
    let rules = editor.panel("result", json!({}))["rules"].to_string();
    assert!(rules.contains(",1)") && !rules.contains(",12)") && rules.contains("as you play"), "{rules}");
    assert!(editor.hints().concat().contains(",1)"));
    assert_eq!(editor.panel("tree", json!({}))["branches"][0]["hasChildren"], true);

    let mut moves = Vec::new();
    let mut before = Vec::new();
    let outcome = loop {
        let play = editor.panel("play", json!({"moves": moves}));
        let history = play["history"].as_array().unwrap().clone();
        assert_eq!(history[..before.len()], before);
        before = history;
        match play["next"]["atoms"].get(moves.len() * 3 % 4) {
            Some(atom) => moves.push(json!([atom])),
            None => break play["outcome"].clone(),
        }
    };
    assert_eq!(outcome["winner"], "exists");
    let exported = editor.panel("export", json!({"format": "json"}));
    let whole: serde_json::Value = serde_json::from_str(exported["text"].as_str().unwrap()).unwrap();
    assert_eq!(whole["policies"][0]["atoms"].as_object().unwrap().len(), 2 * 4 * 12);
}
