//! Turns, observation and costs, as a user meets them in the commands and in the editor.

use serde_json::json;

use crate::support::{Editor, Folder, assert_contains, each, qasp};

const MATCHES: &str = "#const turns = 5.\nleft(4,0).\n%@repeat t = 1..turns\n%@alternate\n\
    { take(K,t) : K = 1..2, left(N,t-1), K <= N } = 1.\nleft(N-K,t) :- left(N,t-1), take(K,t).\n";
const PROBES: &str = "%@observe signal/1\n%@forall\n{ broken(1..4) } = 1.\n#const probes = 2.\n%@repeat t = 1..probes\n\
    %@exists\n{ probe(1..4,t) } 1.\n%@forall\nsignal(t) :- probe(S,t), broken(B), B > S.\n%@end\n\
    %@exists\n{ replace(1..4) } = 1.\n%@constraint\n:- broken(S), not replace(S).\n:~ probe(S,T). [S,T]\n";

#[test]
fn the_exported_program_has_the_same_policies() {
    let exported = qasp("export --format aspq -c turns=3", MATCHES).stdout;
    assert!(!exported.contains("%@repeat") && !exported.contains("%@alternate"), "{exported}");
    assert_contains(
        &exported,
        "%@forall\n#const turns = 3.\n{ take(K,2) : K = 1..2, left(N,2-1), K <= N } = 1.\n",
    );
    let [unrolled, written] = [(&exported[..], ""), (MATCHES, "-c turns=3")]
        .map(|(program, options)| qasp(&format!("solve --count --format json {options}"), program).json());
    assert_eq!(
        [&unrolled["prefix"], &unrolled["policy_count"]],
        [&written["prefix"], &written["policy_count"]]
    );
}

#[test]
fn what_other_solvers_cannot_express_is_refused() {
    for (program, cause) in [
        (PROBES, "cannot hide a move, and `%@observe` hides `broken(1)`"),
        ("%@exists\n{ a }.\n%@constraint\n:~ a. [1]", "cannot give a play a cost"),
        ("%@exists\n(a ∨ ¬a).", "do not read formulas"),
        ("#exists a. { a }.", "needs a program with `%@exists`"),
    ] {
        let output = qasp("export --format aspq", program);
        assert_eq!((output.status, &output.stdout[..]), (1, ""));
        assert_contains(output.stderr, cause);
    }
}

#[test]
fn deepening_finds_the_fewest_rounds() {
    assert_contains(qasp("solve --deepen probes=0..4", PROBES).stdout, "satisfiable with probes=2");
}

#[test]
fn each_line_and_each_policy_has_its_own_cost() {
    let tree = qasp("solve --format tree", PROBES).stdout;
    assert_contains(&tree, "∃ probe(2,1)  [cost 5]");
    assert_contains(&tree, "∀ ¬signal(1) → ∃ probe(1,2)  [cost 3]");
    assert!(!qasp("solve --format tree --ignore-costs", PROBES).stdout.contains("cost"));

    let ranked = "%@exists\n{ a(1..2) } = 1.\n%@global\n:~ a(I). [6+I]";
    let costed = "#exists a(1..2). { a(1..2) } = 1. :~ a(I). [6+I]";
    for program in [ranked, costed] {
        let answer = qasp("solve --policies all --verify --format json", program).json();
        assert_eq!(
            json!([answer["policies"][0]["cost"], answer["policies"][1]["cost"]]),
            json!([{"0": 7}, {"0": 8}])
        );
        let mut editor = Editor::with(program);
        assert_contains(&editor.run()["title"], "optimal cost 7");
        editor.command("qasp.nextPolicy");
        let title =
            editor.status(|status| status["title"].to_string().contains("policy 2"))["title"].to_string();
        assert_contains(&title, "cost 8 (the best costs 7)");
        assert_eq!(editor.panel("result", json!({}))["cost"], json!({"0": 8}));
    }
}

#[test]
fn the_user_picks_a_world_or_just_the_observations() {
    let mut editor = Editor::with(PROBES);
    editor.run();
    let mut play = |moves| editor.panel("play", json!({"moves": moves, "byMoves": true}));
    let start = play(json!([]));
    assert_eq!(
        each(&start["next"]["moves"], "/words/0"),
        ["leave the world open", "broken(1)", "broken(2)", "broken(3)", "broken(4)"]
    );

    let open = play(json!([[], ["signal(1)"]]));
    assert_eq!(
        open["knowledge"],
        json!({"worlds": 2, "isExact": true, "true": [], "false": ["broken(1)", "broken(2)"]})
    );
    assert_eq!(open["next"]["moves"].as_array().unwrap().len(), 2);

    let picked = play(json!([["broken(2)"]]));
    assert_eq!(picked["knowledge"]["true"], json!(["broken(2)"]));
    assert_eq!(
        json!([picked["outcome"]["winner"], picked["outcome"]["model"]["cost"]]),
        json!(["exists", {"0": 3}])
    );
}

#[test]
fn the_explanation_names_worlds_that_look_alike() {
    let printed = qasp("solve --explain -c probes=1", PROBES).stdout;
    assert_contains(&printed, "∃ cannot tell the worlds `{broken(");
    assert_contains(&printed, "no move in section 4 wins in both");
}

#[test]
fn slips_in_the_markers_show_as_one_types() {
    let found = |program: &str| each(&Editor::with(program).current_problems(), "/message");
    assert_eq!([found(MATCHES), found(PROBES)], [[""; 0]; 2]);
    for (program, message) in [
        (MATCHES.replace("%@alternate\n", "a.\n%@alternate\n"), "this is in no section"),
        (MATCHES.replace("1..turns", "1..turn"), "`turn` has no value"),
        (MATCHES.replace("t = 1..turns", "t = 5"), "needs a constant and a range"),
        (format!("{MATCHES}over :- left(0,t)."), "`over` lacks `t`"),
        (format!("{MATCHES}%@constraint\n:- left(0,t)."), "`t` has no value here"),
        (format!("{MATCHES}%@end\n%@end\n"), "no `%@repeat` is open"),
        (PROBES.replace("%@observe signal", "%@observe signl"), "no rule derives `signl/1`"),
        (PROBES.replace("%@observe", "%@observes"), "the marker is `%@observe`"),
    ] {
        assert_contains(found(&program).join("\n"), message);
        let reported = qasp("check --format json", &program).json();
        assert_eq!(reported["diagnostics"].to_string().matches(message).count(), 1, "{reported}");
    }
}

#[test]
fn names_in_markers_are_renamed_explained_and_completed() {
    let mut editor = Editor::with(PROBES);
    let mut renamed_lines = |at: (u32, u32)| {
        let params = json!({"position": {"line": at.0, "character": at.1}, "newName": "fresh"});
        let edit = editor.document("rename", params);
        let edits = edit["changes"].as_object().unwrap().values().next().unwrap().as_array().unwrap();
        edits.iter().map(|it| it["range"]["start"]["line"].as_u64().unwrap()).collect::<Vec<u64>>()
    };
    assert_eq!(renamed_lines((8, 2)), [0, 8]);
    assert_eq!(renamed_lines((4, 9)), [4, 6, 8, 8]);
    assert_eq!(renamed_lines((3, 8)), [3, 4]);

    assert_contains(editor.hover((4, 3)), "stand once for each integer");
    assert_contains(editor.hover((6, 13)), "The number of the round");
    assert_contains(editor.hover((2, 4)), "**hidden** from ∃");
    assert_contains(editor.hover((0, 12)), "∃ **observes** it");

    let folds = editor.document("foldingRange", json!({}));
    assert!(folds.as_array().unwrap().iter().any(|it| it["startLine"] == 4 && it["endLine"] == 8), "{folds}");
    let mut offered = |at| each(&editor.cursor("completion", at)["items"], "/label");
    assert!(offered((5, 2)).contains(&"%@alternate".to_owned()));
    assert!(offered((0, 10)).contains(&"signal/1".to_owned()));
    assert_eq!(offered((4, 16)), ["probes"]);
}

#[test]
fn a_repeated_marker_has_a_hint_and_formatting_keeps_the_markers() {
    let mut editor = Editor::with(MATCHES);
    editor.run();
    assert_contains(editor.hints().join("\n"), "take(1,1)");
    let formatted = Folder::with(&[]).run("fmt -", PROBES).stdout;
    let markers = |text: &str| {
        text.lines().filter(|line| line.starts_with("%@")).map(str::to_owned).collect::<Vec<String>>()
    };
    assert_eq!(markers(&formatted), markers(PROBES));
}

#[test]
fn a_head_condition_on_the_round_before_is_grounded_as_if_unrolled() {
    let program = "b(0).\n%@repeat t = 0..1\n%@exists\nc(t+1).\n\
        b(t+1) : not not b(t); a(t+1) :- c(t+1), 2 #sum { 2 : b(t) } 5.\na(t+1) : a(t); c(t+1) :- a(t+1).\n\
        %@constraint\n:- not a(1).";
    let answer = qasp("solve --verify --format json", program).json();
    assert_eq!(json!([answer["result"], answer["verified"]]), json!(["satisfiable", true]));
}
