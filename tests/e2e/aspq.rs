//! ASP(Q) on the command line and in the editor.

use serde_json::json;

use crate::support::{Editor, Folder, assert_contains, each, qasp};

const UMBRELLA: &str = "%@forall\n{ rain }.\n%@exists\n{ umbrella }.\n%@constraint\n:- rain, not umbrella.\n:- umbrella, not rain.\n";
const FORECAST: &str = "%@exists\n{ umbrella }.\n%@forall\n{ rain }.\n%@constraint\n:- rain, not umbrella.\n:- umbrella, not rain.\n";

fn codes(program: &str) -> Vec<String> {
    each(&qasp("check --format json", program).json()["diagnostics"], "/code")
}

#[test]
fn an_instance_file_belongs_to_the_first_section() {
    let cover = "%@exists\n{ in(N) : edge(N,_); in(N) : edge(_,N) } 1.\n%@forall\n{ hit(X,Y) : edge(X,Y) } = 1.\n%@constraint\n:- hit(X,Y), not in(X), not in(Y).\n";
    let star: String =
        (2..3000).map(|leaf| format!("edge(1,{leaf}). name({leaf},\"a\\\"b\",f(-{leaf},(c,))).\n")).collect();
    let folder = Folder::with(&[("cover.aspq", cover), ("star.lp", &star), ("far.lp", "edge(7,8).")]);
    let result =
        |files: &str| folder.run(&format!("solve --format json {files}"), "").json()["result"].take();
    assert_eq!(
        [result("cover.aspq star.lp"), result("star.lp cover.aspq"), result("cover.aspq star.lp far.lp")],
        ["satisfiable", "satisfiable", "unsatisfiable"]
    );
}

#[test]
fn a_tester_must_have_no_answer_set() {
    let folder = Folder::with(&[("guess.lp", "{ a; b }."), ("test.lp", ":- a, not b.")]);
    let listed = folder.run("models -n all --format json guess.lp --tester test.lp", "").json();
    assert_eq!(each(&listed["models"], "/shown"), [r#"["a"]"#]);
}

#[test]
fn each_better_cost_is_told_and_the_last_is_the_optimum() {
    let output = qasp(
        "solve --format json",
        "%@exists\n{ pay(1..5) } = 1.\n%@forall\n{ bill(1..3) } = 1.\n%@constraint\n:- pay(P), bill(B), P < B.\n%@global\n:~ pay(P). [P]\n",
    );
    assert_eq!(output.json()["cost"], json!({"0": 3}));
    assert!(output.stderr.trim_end().ends_with("costs 3"), "{output:#?}");
}

#[test]
fn a_loss_is_explained_by_its_constraints() {
    let text = qasp("solve --explain", FORECAST).stdout;
    assert_contains(&text, ":- rain, not umbrella.");
    assert_contains(&text, ":- umbrella, not rain.");
}

#[test]
fn play_takes_only_legal_moves() {
    let program = "%@forall\n{ door(1..3) } = 1.\n:- door(2).\n%@exists\n{ key(1..3) } = 1.\n%@constraint\n:- door(D), not key(D).\n";
    let game = Folder::with(&[("a.aspq", program)]).run("play a.aspq", "door(2)\n2\n").stdout;
    for part in
        ["1  door(1)  loses\n   2  door(3)  loses\n", "That move cannot be made", "∃ plays key(3)", "∃ wins"]
    {
        assert_contains(&game, part);
    }
}

#[test]
fn sections_are_checked() {
    assert_eq!(codes(UMBRELLA), [""; 0]);
    assert_eq!(codes("%@constraint\n%@exists\n{a}.\n"), ["bad-section"]);
    assert_eq!(codes("%@exists\n{a}.\n%@forall\n{b}.\na :- b.\n"), ["earlier-atom"]);
    assert_eq!(codes("%@exists\n{a} :- b.\n%@forall\n{b}.\n"), ["later-atom"]);
    assert_eq!(codes("%@exists\n{a}.\n%@forall\n{b}.\n:- b.\n:- not b.\n"), ["no-move"]);
}

#[test]
fn the_formatter_keeps_markers_on_their_lines() {
    let folder = Folder::with(&[("a.aspq", "%@forall\n{rain}.\n\n%@exists\nwet:-rain.\n")]);
    folder.run("fmt a.aspq", "");
    assert_eq!(folder.read("a.aspq"), "%@forall\n{ rain }.\n\n%@exists\nwet :- rain.\n");
}

#[test]
fn saving_shows_the_policy_on_its_marker() {
    let mut editor = Editor::on(&[("main.aspq", UMBRELLA)], json!({}));
    editor.save();
    assert_eq!(editor.outcome()["state"], "satisfiable");
    assert_eq!(editor.hints(), ["2: umbrella = rain"]);
    let hover = editor.hover_with((3, 3), &["**some**"]);
    assert_contains(hover, "section 2");
    let result = editor.panel("result", json!({}));
    assert_eq!([&result["hasSections"], &result["rules"]], [&json!(true), &json!(["umbrella = rain"])]);
    assert_eq!(
        editor.panel("play", json!({"moves": [["rain"]], "byMoves": true}))["outcome"]["winner"],
        "exists"
    );
}

#[test]
fn sections_have_an_outline_folds_and_colours() {
    let mut editor = Editor::on(&[("main.aspq", UMBRELLA)], json!({}));
    let outline = editor.document("documentSymbol", json!({}));
    assert_eq!(each(&outline, "/name"), ["%@forall", "%@exists", "%@constraint"]);
    assert_eq!(each(&outline, "/children/0/name"), ["rain/0", "umbrella/0", "null"]);
    assert_eq!(each(&editor.document("foldingRange", json!({})), "/endLine"), ["1", "3", "6"]);
    let data = each(&editor.document("semanticTokens/full", json!({}))["data"], "");
    let kinds = |length: &str| {
        data.chunks(5).filter(|token| token[2] == length).map(|token| token[3].clone()).collect::<Vec<_>>()
    };
    let mut rain = kinds("4");
    let mut umbrella = kinds("8");
    umbrella.drain(..umbrella.len() - 3);
    rain.dedup();
    umbrella.dedup();
    assert!(rain.len() == 1 && umbrella.len() == 1 && rain != umbrella, "{data:?}");
}
