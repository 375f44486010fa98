//! Plain clingo files: answer sets, instances, and aspif for what only clingo grounds.

use serde_json::{Value, json};

use crate::support::{Editor, Folder, assert_contains, each, eventually, qasp};

const COLOURING: &str =
    "{ paint(N,1..2) } = 1 :- node(N).\n:- edge(A,B), paint(A,C), paint(B,C).\n#show paint/2.\n";
const GRAPH: &str = "node(1..2).\nedge(1,2).\n";
const SHOPPING: &str = "2 { buy(1..4) }.\n#minimize { P,I : buy(I), P = (I+1)/2 + I/4 }.\n";

fn shown(listed: &Value) -> Vec<String> {
    let mut models: Vec<String> =
        listed["models"].as_array().unwrap().iter().map(|it| each(&it["shown"], "").join(" ")).collect();
    models.sort();
    models
}

#[test]
fn only_a_run_minds_what_needs_clingo_and_it_names_the_way_out() {
    for program in [
        "half(@halve(N)) :- size(N). size(8).",
        "#script (lua)\nfunction halve(n) return n end\n#end.\nhalf(@halve(8)).",
        "job(a;b). &sum { start(J) } >= 2 :- job(J).",
    ] {
        assert_eq!(qasp("check --deny-warnings", program).status, 0, "{program}");
        let run = qasp("solve", program);
        assert_eq!(run.status, 1);
        assert_contains(run.stderr, "clingo");
    }
    let steps = "#include <incmode>.\nlevel(0,0).\n#program step(k).\nlevel(L+2,k) :- level(L,k-1).\n#program check(k).\n:- query(k), not level(6,k).";
    for program in [steps, SHOPPING, COLOURING] {
        assert_eq!(qasp("check --deny-warnings", program).status, 0, "{program}");
    }
}

#[test]
fn aspif_has_its_prefix_in_shown_atoms() {
    let program = |order: &str| {
        format!(
            "asp 1 0 0\n1 1 2 1 2 0 0\n1 0 0 0 2 1 -2\n1 0 0 0 2 -1 2\n4 1 x 1 1\n4 1 z 1 2\n4 14 _quantify(2,x) 0\n4 12 _exists({order},z) 0\n0\n"
        )
    };
    let folder = Folder::with(&[("late.aspif", &program("3"))]);
    let answer = folder.run("solve late.aspif --format json --verify", "").json();
    assert_eq!(answer["policies"], json!([{"atoms": {"z": "x"}, "gates": []}]));
    assert_eq!(folder.run("solve - --format json", &program("1")).json()["result"], "unsatisfiable");
    for (broken, place) in [
        ("asp 1 0 0\n1 0 1 1 0 0\n", ":2:"),
        ("asp 1 0 0\n1 0 1 x 0 0\n0\n", ":2:"),
        ("asp 1 0 0\n9 0 1 5\n0\n", ":2:"),
    ] {
        let output = folder.run("solve -", broken);
        assert_eq!(output.status, 1, "{broken}");
        assert_contains(output.stderr, place);
    }
}

#[test]
fn optimal_and_projected_models_are_as_in_clingo() {
    let best = qasp("models -n all --optimal --format json", SHOPPING).json();
    assert_eq!(
        (shown(&best), &best["models"][0]["cost"]),
        (vec!["buy(1) buy(2)".to_owned()], &json!({"0": 2}))
    );
    let projected = |program| shown(&qasp("models -n all --project --format json", program).json());
    assert_eq!(projected("{ p; q; r }. #show q/0."), ["", "q"]);
    assert_eq!(projected("{ p; q; r }. #project p/0. #project r/0.").len(), 4);
    assert_contains(format!("{:?}", qasp("models -n 0", "{ p }.")), "-n all");
}

#[test]
fn the_result_of_a_plain_program_is_an_answer_set() {
    assert_contains(qasp("solve", "rain | sun. :- sun.").stdout, "rain");
    let mut editor = Editor::with(SHOPPING);
    editor.save();
    assert_eq!((editor.lenses(), editor.hints()), (vec!["Run".to_owned()], vec![]));
    editor.run();
    assert_eq!(editor.hints(), ["0: {buy(1), buy(2)}"]);
    editor.rewrite(&format!("{SHOPPING}:- buy(1).\n"));
    editor.save();
    editor.outcome();
    assert_eq!(editor.hints(), ["0: {buy(2), buy(3)}"]);
}

#[test]
fn an_encoding_finds_its_instance_and_a_lens_runs_with_it() {
    let mut editor =
        Editor::on(&[("colour.lp", COLOURING), ("graph.lp", GRAPH), ("other.lp", "tea.")], json!({}));
    assert_eq!(each(&editor.current_problems(), "/severity"), ["4", "4"]);
    let hover = editor.hover_with((0, 3), &["instance"]);
    assert!(!hover.contains("**no**"), "{hover}");

    let graph = editor.folder.uri("graph.lp");
    eventually(|| editor.lenses().iter().any(|title| title.contains("graph.lp")).then_some(()));
    assert_eq!(each(&editor.cursor("definition", (1, 4)), "/uri"), [graph.as_str()]);
    assert_contains(editor.hover((1, 4)), "graph.lp");
    assert_contains(editor.cursor("completion", (1, 5)), "edge");
    let renamed =
        editor.document("rename", json!({"position": {"line": 1, "character": 4}, "newName": "arc"}));
    assert_eq!(each(&renamed["changes"][&graph], "/range/start/line"), ["1"]);

    editor.click("graph.lp");
    let asked = editor.wait(|message| message["method"] == "workspace/applyEdit");
    assert_eq!(each(&asked["params"]["edit"]["changes"][&editor.uri], "/newText"), ["% qasp: graph.lp\n"]);
    editor.replace((0, 0), (0, 0), "% qasp: graph.lp\n");
    assert_eq!(editor.outcome()["state"], "satisfiable");
    assert_contains(editor.hints().concat(), "paint(2,");
}
