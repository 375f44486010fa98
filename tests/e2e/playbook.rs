//! Policies as they are read and used: by moves, on a board, and as clingo programs.

use serde_json::{Value, json};

use crate::support::policy::reply;
use crate::support::programs::COPY;
use crate::support::{Editor, Folder, assert_contains, each, eventually, qasp};

const CONNECT: &str = include_str!("../../examples/connect.qasp");
const BOARD_GAME: &str = include_str!("../../examples/board-game.qasp");
const SENSING: &str = include_str!("../../examples/sensing.qasp");

/// The opponent's moves are codes, as in games that are translated from a description language.
const CODED: &str = "lane(1..3). #forall bit(1..2). #exists go(1..3); lane(1..3).
{ bit(1..2) }. { go(1..3) } 1.
block(1) :- bit(1), not bit(2). block(2) :- bit(2), not bit(1). block(3) :- bit(1), bit(2).
:- block(L), not go(L).";

/// Visits each case with the opponent's true atoms on the way to it, by each of its moves.
fn walk<'a>(cases: &'a Value, index: usize, play: &[&'a str], visit: &mut impl FnMut(&Value, &[&str])) {
    visit(&cases[index], play);
    for child in cases[index]["children"].as_array().unwrap() {
        let child = child.as_u64().unwrap() as usize;
        for made in cases[child]["moves"].as_array().unwrap() {
            let atoms = made["true"].as_array().unwrap().iter().map(|atom| atom.as_str().unwrap());
            walk(cases, child, &play.iter().copied().chain(atoms).collect::<Vec<_>>(), visit);
        }
    }
}

#[test]
fn the_tree_has_only_legal_moves_and_the_replies_of_the_policy() {
    for program in [CONNECT, BOARD_GAME] {
        let answer = qasp("solve --format json --json-tree --verify", program).json();
        let mut editor = Editor::with(program);
        editor.run();
        let exported = editor.panel("export", json!({"format": "json"}));
        let policy =
            serde_json::from_str::<Value>(exported["text"].as_str().unwrap()).unwrap()["policies"][0].take();
        assert_eq!((&answer["verified"], &answer["policies"][0]), (&json!(true), &policy));
        let mut visited = 0;
        walk(&editor.panel("result", json!({}))["cases"], 0, &[], &mut |case, play| {
            let replies = reply(&policy, play);
            assert!(
                each(&case["replies"], "/text").iter().all(|word| replies.contains(word)),
                "{case} after {play:?}"
            );
            assert!(
                case["moves"].as_array().unwrap().iter().all(|it| each(&it["true"], "").len() == 1),
                "{case}"
            );
            visited += 1;
        });
        assert!(visited > 5);
    }
}

#[test]
fn a_code_is_told_by_what_follows_from_it_and_facts_are_left_out() {
    let tree = qasp("solve --format tree --show block/1,go/1", CODED).stdout;
    let (_, policy) = tree.split_once("policy:").unwrap();
    for lane in 1..=3 {
        assert_contains(policy, &format!("∀ block({lane}) → ∃ go({lane})"));
    }
    assert!(!policy.contains("bit") && !policy.contains("lane"), "{tree}");
    assert_contains(qasp("solve --all-atoms", CODED).stdout.split_once("policy:").unwrap().1, "lane(2)");
}

#[test]
fn moves_are_listed_by_their_words_and_not_by_their_codes() {
    let program = CODED.replace("block(1)", "block(10)").replace("1..3", "2;3;10");
    let tree = qasp("solve --format tree --show block/1,go/1", &program).stdout;
    let lanes: Vec<&str> = tree.split("∀ block(").skip(1).filter_map(|rest| rest.split(')').next()).collect();
    assert_eq!(lanes, ["2", "3", "10"], "{tree}");
}

#[test]
fn a_rule_keeps_its_condition_where_the_other_moves_need_no_reply() {
    for (opponent, condition) in [("x", "x"), ("x(1..3)", "x(")] {
        let program = format!(
            "#forall {opponent}. #exists z(1). {{ {opponent}; z(1) }}. any :- {opponent}. :- any, not z(1). :- z(1), not any."
        );
        assert_contains(qasp("solve", &program).stdout, &format!("z(1) if {condition}"));
    }
}

#[test]
fn the_clingo_program_makes_the_moves_of_the_policy() {
    for program in [COPY, CODED, SENSING, CONNECT] {
        let answer = qasp("solve --format json", program).json();
        let agent = qasp("solve --format asp", program).stdout;
        let blocks =
            answer["prefix"].as_array().unwrap().iter().filter(|block| block["quantifier"] == "forall");
        let theirs: Vec<String> = blocks.flat_map(|block| each(&block["atoms"], "")).collect();
        for seed in 0..8 {
            let mut random = fastrand::Rng::with_seed(seed);
            let play: Vec<&str> = theirs.iter().map(String::as_str).filter(|_| random.u8(..3) == 0).collect();
            let facts: String = play.iter().map(|atom| format!("{atom}.\n")).collect();
            let listed = qasp("models -n all --format json", &format!("{agent}\n{facts}")).json();
            let mut made = each(&listed["models"][0]["shown"], "");
            made.sort();
            let mut expected: Vec<String> =
                reply(&answer["policies"][0], &play).iter().map(|atom| format!("_policy({atom})")).collect();
            expected.sort();
            assert_eq!((&listed["count"], made), (&json!(1), expected));
        }
    }
}

#[test]
fn deepening_stops_at_the_least_value_with_a_policy() {
    let program = "#exists step(1..h). { step(1..h) }. :- #count { T : step(T) } < 7.";
    let answer = qasp("solve --format json --deepen h=1..30", program).json();
    assert_eq!([&answer["result"], &answer["constants"]], [&json!("satisfiable"), &json!({"h": "7"})]);
    assert_eq!(qasp("solve --format json --deepen h=1..6", program).json()["result"], "unsatisfiable");
    assert_eq!(qasp("solve --deepen h=3", program).status, 2);

    let mut editor = Editor::with(&format!("% qasp: --deepen h=1..30\n{program}"));
    editor.save();
    assert_contains(&editor.outcome()["title"], "h=7");
    assert_eq!(each(&editor.panel("play", json!({"moves": []}))["history"][0]["true"], "").len(), 7);
}

#[test]
fn a_game_on_the_board_drops_one_disc_at_a_time() {
    let mut editor = Editor::with(CONNECT);
    editor.run();
    let mut moves = Vec::new();
    let end = loop {
        let play = editor.panel("play", json!({"moves": moves, "byMoves": true}));
        let frames = play["grid"]["frames"].as_array().unwrap();
        assert_eq!(each(&frames.last().unwrap()["pieces"], "").len(), 2 * moves.len() + 1, "{play}");
        let Some(offered) = play["next"]["moves"].as_array() else { break play };
        assert!(offered.iter().all(|it| each(&it["cells"], "").len() == 1), "{play}");
        moves.push(offered[moves.len() % offered.len()]["true"].clone());
    };
    assert_eq!(end["outcome"]["winner"], "exists");

    let cases = editor.panel("result", json!({}))["cases"].take();
    let below = editor.panel("cases", json!({"path": [cases[1]["moves"][0]]}));
    assert_eq!(each(&below["grid"]["frames"].as_array().unwrap().last().unwrap()["pieces"], "").len(), 3);
}

#[test]
fn a_piece_cannot_steer_the_terminal() {
    let program = "% qasp-board: at(X,Y,P)\nat(1,1,\"\u{1b}[2J\"). at(2,1,o).";
    let output = Folder::with(&[("a.lp", program)])
        .command("models a.lp")
        .env_remove("NO_COLOR")
        .env("CLICOLOR_FORCE", "1")
        .output()
        .unwrap();
    let text = String::from_utf8(output.stdout).unwrap();
    let board =
        text.lines().find(|line| line.starts_with('1') && !line.contains("at(") && line.contains('o'));
    assert!(board.is_some_and(|line| !line.contains("\u{1b}[2J")), "{text:?}");
}

#[test]
fn next_goes_to_a_policy_with_another_tree() {
    let mut editor = Editor::with(BOARD_GAME);
    assert_eq!(editor.run()["title"], "policy 1");
    let first = editor.panel("result", json!({}))["cases"].take();
    editor.command("qasp.nextPolicy");
    editor.status(|status| status["policyIndex"] == 1 && status["busy"] == false);
    assert_ne!(editor.panel("result", json!({}))["cases"], first);
}

#[test]
fn the_rows_of_a_hover_differ() {
    let line =
        SENSING.lines().position(|line| !line.starts_with(['%', '#']) && line.contains("live(")).unwrap();
    let column = SENSING.lines().nth(line).unwrap().find("live(").unwrap();
    let mut editor = Editor::with(SENSING);
    let rows_of = |hover: &str| -> Vec<String> {
        hover.lines().filter(|row| row.starts_with("| ") && row.contains('{')).map(str::to_owned).collect()
    };
    // The sentence on all models comes first, and the models that differ in this predicate follow.
    let hover = eventually(|| {
        Some(editor.hover((line as u32, column as u32)))
            .filter(|text| text.contains("**some**") && rows_of(text).len() > 1)
    });
    let rows = rows_of(&hover);
    assert_eq!(rows.iter().collect::<std::collections::BTreeSet<_>>().len(), rows.len(), "{hover}");
}

#[test]
fn a_player_without_decisions_keeps_its_derived_atoms() {
    let text =
        qasp("solve", "#forall x(1..20). #exists y(1..20); fact. { x(1..20) }. y(I) :- x(I). fact.").stdout;
    assert!(text.contains("y(20) if x(20)") && !text.contains("fact"), "{text}");
}

#[test]
fn a_policy_that_is_cut_for_want_of_time_says_how_to_see_more() {
    let nim =
        "left(16,0).\n%@repeat t = 1..17\n%@alternate\n{ take(K,t) : K = 1..2, left(N,t-1), K <= N } = 1.
left(N-K,t) :- left(N,t-1), take(K,t).";
    let hurried = qasp("solve --format tree --view-time 0.001", nim).stdout;
    assert_contains(&hurried, "… cut here");
    assert_contains(&hurried, "`--view-time SECONDS`");

    let whole = qasp("solve --format tree --view-time 0", nim).stdout;
    assert!(!whole.contains("cut here") && !whole.contains("--view-time"), "{whole}");
    // ∀ has two moves at each of its five turns.
    assert_eq!(whole.matches("∀ take").count(), 2 + 4 + 8 + 16 + 32);
    assert_eq!(qasp("solve --format tree", nim).stdout, whole);
}
