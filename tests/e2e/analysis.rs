//! Openings, marks, changing sides, reasons, and what the editor shows of a play.

use serde_json::{Value, json};

use crate::support::{Editor, Folder, assert_contains, each, qasp};

const NIM: &str = "left(4,0).
%@repeat t = 1..5
%@alternate
{ take(K,t) : K = 1..2, left(N,t-1), K <= N } = 1.
left(N-K,t) :- left(N,t-1), take(K,t).
";
const NOUGHTS: &str = include_str!("../../examples/board-game.qasp");

/// ∃ wins by `easy`. After `hard` it has to seat 14 pigeons in 13 holes.
const HARD: &str = "%@forall
{ easy; hard } = 1.
%@exists
{ in(P,1..13) } = 1 :- P = 1..14, hard.
:- in(P,H), in(Q,H), P < Q.
{ done } = 1.
";

fn play(options: &str, program: &str, typed: &str) -> crate::support::Output {
    Folder::with(&[("a.qasp", program)]).run(&format!("play {options} a.qasp"), typed)
}

#[test]
fn an_opening_may_be_written_in_several_ways() {
    for opening in ["'take(2,1); take(1,2)'", "'take(2, 1) take(1,2);'", "'{take(2,1)}' --after 'left(1,2)'"]
    {
        let output = qasp(&format!("solve --verify --after {opening}"), NIM);
        assert_contains(output.verified(), "after ∃ take(2,1); ∀ take(1,2)\n");
    }
    assert_eq!(qasp("solve --format json --after 'take(2,1)'", NIM).json()["result"], "unsatisfiable");
    let configured = format!("% qasp: --after 'take(2,1)' --expect unsatisfiable\n{NIM}");
    assert_contains(qasp("test --verify", &configured).stdout, "1 passed");
    assert_eq!(Editor::with(&configured).run()["title"], "no policy, as expected");
}

#[test]
fn an_opening_that_cannot_be_played_is_an_error_that_says_why() {
    let sensing = include_str!("../../examples/aspq/sensing.aspq");
    for (options, program, why) in [
        ("'tkae(1,1)'", NIM, "did you mean `take(1,1)`?"),
        ("'take(1,1) take(1,3)'", NIM, "no move is given for section 2, a turn of ∀"),
        ("'take(1,1); take(2,1)'", NIM, "the turn of `take(2,1)` is over"),
        ("'take(1,1), take(2,1)'", NIM, "(legal moves: `take(1,1)`, `take(2,1)`)"),
        ("'take(2,1) take(2,2) take(1,3)'", NIM, "the game is over before `take(1,3)`"),
        ("'broken(2)'", sensing, "`broken(2)` is hidden from ∃"),
        ("x --engine qem", "#forall x. { x }.", "takes no `--after`"),
    ] {
        let output = qasp(&format!("solve --after {options}"), program);
        assert_eq!(output.status, 1, "{options}");
        assert_contains(output.stderr, why);
    }
    assert_contains(
        qasp("solve --after 'x(1,1) o(1,2)'", NOUGHTS).stderr,
        "`o(1,2)` loses at once in block 2",
    );
}

#[test]
fn deepening_passes_over_games_that_are_too_short_for_the_opening() {
    let connect = include_str!("../../examples/aspq/connect.aspq");
    let answer =
        qasp("solve --format json --deepen turns=1..9 --after 'drop(2,1) drop(2,2) drop(3,3)'", connect)
            .json();
    assert_eq!(answer["constants"]["turns"], "5");
}

#[test]
fn the_user_takes_either_side_or_both_and_may_hide_the_marks() {
    let game = play("--side exists", NIM, "2\n:back\n:marks\n1\n:side both\n:back\n2\n").stdout;
    assert_contains(&game, "   1  take(1,1)  wins\n   2  take(2,1)  loses\nWith best play ∃ wins.\n");
    assert_contains(&game, "∃ plays take(2,1)\n∀ plays take(2,2)\n\n∀ wins");
    assert_contains(&game, "∃ plays take(2,1)\n\nYour move for ∀:\n   1  take(1,2)\n   2  take(2,2)\n");
    assert!(!play("--no-marks", NIM, "").stdout.contains("loses"));
}

#[test]
fn a_hard_move_does_not_hold_up_an_easy_one() {
    let output = qasp("analyse --format json --time-limit 8", HARD);
    let answer = output.json();
    assert_eq!(each(&answer["position"]["next"]["moves"], "/true/0"), ["easy", "hard"]);
    assert_eq!((output.status, &answer["analysis"]["moves"]), (3, &json!([{"winner": "exists"}, null])));
    assert_contains(&answer["analysis"]["cause"], "time limit of 8 s");
}

#[test]
fn a_game_that_is_not_solved_in_time_is_played_all_the_same() {
    let output = play("--time-limit 3 --no-marks", HARD, "easy\n");
    assert_eq!(output.status, 0, "{output:?}");
    assert_contains(&output.stdout, "The game was not solved from its start.");
    assert_contains(&output.stdout, "∃ wins");

    let mut editor = Editor::on(&[("a.aspq", HARD)], json!({"timeLimit": 2.5}));
    editor.command("qasp.run");
    let clock = editor.status(|status| !status["clock"].is_null())["clock"].take();
    assert_contains(&clock["text"], " s of 2.5 s");
    assert_eq!(editor.outcome()["longer"], "10 s");
    assert_eq!(editor.lenses()[1..], ["out of time", "Run for up to 10 s", "Explore"]);
    assert_eq!(editor.panel("position", json!({"line": [["easy"]]}))["outcome"]["winner"], "exists");
    editor.click("Run for up to");
    editor.status(|status| status["clock"]["text"].to_string().contains("of 10 s"));
}

#[test]
fn the_reasons_lead_from_the_goal_down_to_the_moves() {
    let reasons = |opening: &str, program: &str| {
        let answer = qasp(&format!("analyse --format json --after '{opening}'"), program).json();
        let line = |cause: &Value| {
            program.lines().nth(cause["location"]["line"].as_u64().unwrap() as usize - 1).unwrap()
        };
        let told = |cause: &Value| format!("{} {}", line(cause), cause["message"].as_str().unwrap());
        answer["reasons"].as_array().unwrap().iter().map(told).collect::<Vec<String>>().join("\n")
    };
    expect_test::expect![[r#"
        :- not won(5). this constraint is kept, as `won(5)` holds
        won(T) :- three(cross,T). this rule derives `won(5)` from `three(cross,5)`
        three(P,T) :- line(A,B,C), has(P,A,T), has(P,B,T), has(P,C,T). this rule derives `three(cross,5)` from `has(cross,9,5)`, `has(cross,5,5)` and `has(cross,1,5)`
        has(P,C,T) :- has(P,C,T-1), turn(T). this rule derives `has(cross,9,5)` from `has(cross,9,3)`
        has(cross,C,T) :- x(C,T). this rule derives `has(cross,9,3)` from `x(9,3)`"#]]
    .assert_eq(&reasons("x(1,1) o(3,2) x(9,3)", NOUGHTS));
    expect_test::expect![[r#"
        :- three(nought,T), not won(T). this constraint is broken for `T = 4`
        three(P,T) :- line(A,B,C), has(P,A,T), has(P,B,T), has(P,C,T). this rule derives `three(nought,4)` from `has(nought,3,4)`, `has(nought,2,4)` and `has(nought,1,4)`
        has(nought,C,T) :- o(C,T). this rule derives `has(nought,3,4)` from `o(3,4)`
        has(P,C,T) :- has(P,C,T-1), turn(T). this rule derives `has(nought,1,4)` from `has(nought,1,2)`
        won(T) :- three(cross,T). `won(4)` is false: neither this rule nor any other derives it in this play"#]].assert_eq(&reasons("x(4,1) o(1,2) x(7,3) o(3,4) x(8,5)", NOUGHTS));
    expect_test::expect![[r#"
        %@alternate ∀ has no move in section 4, and so loses
        { take(K,t) : K = 1..2, left(N,t-1), K <= N } = 1. the bound of this choice cannot be kept"#]]
    .assert_eq(&reasons("take(1,1) take(1,2) take(2,3)", NIM));
}

#[test]
fn the_panel_gets_marks_and_a_reply_from_any_position() {
    let mut editor = Editor::with(NIM);
    editor.run();
    let mut analysed = |mut params: Value| loop {
        let answer = editor.panel("analysis", params.clone());
        params["resume"] = answer["resume"].clone();
        if answer["resume"].is_null() {
            break answer;
        }
    };
    let marks = analysed(json!({"line": [], "moves": [["take(1,1)"], ["take(2,1)"]]}));
    assert_eq!(each(&marks["moves"], "/winner"), ["exists", "forall"]);
    assert_eq!(
        analysed(json!({"line": [["take(2,1)"]], "picksMove": true}))["bestMove"],
        json!(["take(2,2)"])
    );
    assert_contains(&analysed(json!({"line": [["take(3,1)"]]}))["cause"], "`take(3,1)`");

    let followed = editor.panel("position", json!({"line": [], "opponent": "exists"}));
    assert_eq!(
        [&followed["line"], &followed["evaluation"]],
        [&json!([["take(1,1)"]]), &json!({"winner": "exists"})]
    );
    // The policy has nothing to say once its side has made another move.
    let left =
        editor.panel("position", json!({"line": [["take(2,1)"], ["take(1,2)"]], "opponent": "exists"}));
    assert_eq!([&left["evaluation"], &left["outcome"]["winner"]], [&json!(null), &json!("exists")]);
}

#[test]
fn a_hover_tells_of_the_play_on_show_and_otherwise_of_plays_that_the_policy_allows() {
    let mut editor = Editor::with(NOUGHTS);
    editor.run();
    let line = |start: &str| (NOUGHTS.lines().position(|line| line.starts_with(start)).unwrap() as u32, 1);
    let forfeit = editor.hover_with(line("forfeit(T)"), &["in some plays of the policy"]);
    assert_contains(&forfeit, "**Derived**");
    assert_contains(&forfeit, "| --- |\n| `{}` |");

    assert_contains(editor.hover_with(line("has(nought,C,T)"), &["plays of the policy"]), "has(nought,");
    let fact = editor.hover_with(line("has(cross,5,0)"), &["holds in **all**"]);
    assert!(!fact.contains("plays of the policy"), "{fact}");

    let play = json!({"uri": editor.uri, "line": [["x(1,1)"], ["o(9,2)"]]});
    let shown = editor.ask("qasp/showPlay", play);
    assert_contains(
        editor.hover_with(line("forfeit(T)"), &["play on show"]),
        "**no** instance of `forfeit(_)` is true so far",
    );
    assert_contains(editor.hover_with(line("has(nought,C,T)"), &["play on show"]), "has(nought,9,2)");
    assert_contains(editor.hover_with(line("has(cross,5,0)"), &["play on show"]), "is **true**");
    editor.notify("$/cancelRequest", json!({"id": shown}));
    editor.hover_with(line("forfeit(T)"), &["in some plays of the policy"]);

    let models = editor.panel("models", json!({"limit": 30}));
    let plays = models["plays"].as_u64().unwrap() as usize;
    assert!(plays > 5 && each(&models["models"], "").len() == 30, "{models}");
    assert!(
        each(&models["models"], "/shown")[..plays].iter().all(|play| !play.contains("forfeit(2)")),
        "{models}"
    );
}

#[test]
fn every_instance_stays_within_reach() {
    let names: Vec<String> = (1..=5).map(|number| format!("i{number}.lp")).collect();
    let encoding = "#exists pick(X) : item(X).\n{ pick(X) } :- item(X).\n";
    let mut files = vec![("a.qasp", encoding)];
    files.extend(names.iter().map(|name| (name.as_str(), "item(1).")));
    let mut editor = Editor::on(&files, json!({}));
    assert_eq!(editor.lenses()[1..], ["Run with i1.lp", "Run with i2.lp", "Run with i3.lp", "2 more…"]);
    editor.rewrite(&format!("% qasp: i2.lp\n{encoding}"));
    let offers: Vec<String> = editor.lenses().into_iter().filter(|title| title != "Run QEM").collect();
    assert_eq!(offers, ["Run with i1.lp", "Run with i3.lp", "Run with i4.lp", "1 more…"]);
    editor.click("1 more…");
    let asked = editor.wait(|message| message["method"] == "window/showMessageRequest");
    assert_eq!(each(&asked["params"]["actions"], "/title"), ["i1.lp", "i3.lp", "i4.lp", "i5.lp"]);
}

#[test]
fn the_starting_board_of_a_game_in_sections_has_its_facts() {
    let chomp = "% qasp-board: bar(Column, Row, Time)
bar(1..2,1..2,0).
%@repeat t = 1..4
%@alternate
{ bite(X,Y,t) : bar(X,Y,t-1), (X,Y) != (1,1) } = 1.
gone(X,Y,t) :- bite(A,B,t), bar(X,Y,t-1), X >= A, Y >= B.
bar(X,Y,t) :- bar(X,Y,t-1), not gone(X,Y,t).";
    let position = qasp("analyse --format json", chomp).json()["position"].clone();
    let frames = position["grid"]["frames"].as_array().unwrap();
    assert_eq!((frames.len(), frames[0]["pieces"].as_array().unwrap().len()), (1, 4));
    let cells = |choice: &Value| choice["cells"].as_array().unwrap().len();
    assert_eq!(
        position["next"]["moves"].as_array().unwrap().iter().map(cells).collect::<Vec<_>>(),
        [2, 2, 1]
    );
}

#[test]
fn a_policy_for_the_whole_game_goes_on_after_an_opening() {
    let copy = "#exists a. #forall b(1..2). #exists c(1..2). { a; b(1..2); c(1..2) }.
:- not a. :- b(I), not c(I). :- c(I), not b(I).";
    for (program, opening, reply) in [
        (copy, "a; b(1)", "∃ plays c(1)\n"),
        (copy, "a; b(2)", "∃ plays c(2)\n"),
        (NIM, "take(1,1); take(1,2)", "∃ plays take(2,3)\n"),
        (NIM, "take(1,1); take(2,2)", "∃ plays take(1,3)\n"),
    ] {
        let folder = Folder::with(&[("a.qasp", program)]);
        folder.write("policy.json", folder.run("solve a.qasp --format json", "").stdout);
        let arguments = format!("a.qasp --policy policy.json --after '{opening}'");
        let played = folder.run(&format!("analyse {arguments}"), "");
        assert_eq!(played.stderr, "");
        assert_contains(played.stdout, reply);
        assert_contains(folder.run(&format!("verify {arguments}"), "").stdout, "the policy wins");
    }
}

#[test]
fn a_mistyped_move_gets_advice_that_fits_its_turn() {
    assert_contains(qasp("solve --after 'take(2,1); tkae(1,2)'", NIM).stderr, "did you mean `take(1,2)`?");
    assert!(!qasp("solve --after 'tkae(1,2)'", NIM).stderr.contains("`take(1,2)`"));
    for negated in ["not take(1,1)", "-take(1,1)"] {
        assert_contains(
            qasp(&format!("solve --after '{negated}'"), NIM).stderr,
            "name only the atoms that are true",
        );
    }
    let game = play("--side both", NIM, "9\n\nfly\n").stdout;
    assert_contains(&game, "There is no number 9 in the list, which ends at 2.");
    assert_contains(&game, "the rules of this section do not allow it");
    assert_contains(&game, "`fly` is no move in this section");
}
