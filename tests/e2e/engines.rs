//! The engines on programs too large for the definition, against each other and against DepQBF.

use std::process::Command;

use num_bigint::BigUint;
use serde_json::json;

use crate::support::{Folder, Output, assert_contains, each, qasp};

/// With the verdict that the game is known to have.
const GAMES: &[(&str, &str, bool)] = &[
    ("examples/conformant.qasp", "", true),
    ("examples/conformant.qasp", "-c steps=6", false),
    ("examples/sensing.qasp", "", true),
    ("examples/sensing.qasp", "-c segments=5", false),
    ("examples/board-game.qasp", "", true),
    ("examples/board-game.qasp", "-c answer=1", false),
    ("benches/families/line.qasp", "-c n=3 -c plies=5", false),
    ("benches/families/domineering.qasp", "-c w=3 -c h=3", true),
    ("benches/families/sabotage.qasp", "-c n=3 -c rounds=1", true),
    ("benches/families/sabotage.qasp", "-c n=3 -c rounds=1 -c cuts=2", false),
    ("benches/families/boxes.qasp", "-c w=2 -c h=1", false),
    ("benches/families/pairs.qasp", "-c n=3 -c k=3 -c turns=3", true),
    ("benches/families/pawns.qasp", "-c w=3 -c h=3 -c plies=7", false),
    ("benches/families/pursuit.qasp", "-c n=2 -c rounds=2", true),
    ("benches/families/cleaners.qasp", "-c n=2 -c steps=3", true),
    ("benches/families/blind.qasp", "-c n=3 -c steps=5", false),
    ("benches/families/companies.qasp", "-c n=5", true),
];

fn in_project(arguments: &str) -> Output {
    Folder::with(&[]).command(arguments).current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap().into()
}

fn verdict(won: bool) -> &'static str {
    if won { "satisfiable" } else { "unsatisfiable" }
}

/// `None` if it is not installed.
fn depqbf(qdimacs: &str) -> Option<bool> {
    let folder = Folder::with(&[("a.qdimacs", qdimacs)]);
    let Ok(output) = Command::new("depqbf").arg(folder.root().join("a.qdimacs")).output() else {
        assert!(std::env::var("CI").as_deref() != Ok("true"), "depqbf is not on PATH");
        return None;
    };
    assert!(matches!(output.status.code(), Some(10 | 20)), "{output:?}\n{qdimacs}");
    Some(output.status.code() == Some(10))
}

#[test]
fn the_examples_meet_their_expectations() {
    assert_contains(in_project("test examples").stdout, " passed, 0 failed, 0 unknown");
}

#[test]
fn strategies_pass_the_independent_check_and_exports_have_the_same_verdict() {
    for &(file, constants, won) in GAMES {
        let answer =
            in_project(&format!("solve {file} {constants} --format json --counter-policy --verify")).json();
        assert_eq!(
            (&answer["result"], &answer["verified"]),
            (&json!(verdict(won)), &json!(true)),
            "{file} {constants}"
        );
        for format in ["qdimacs", "qcir"] {
            let exported = in_project(&format!("export {file} {constants} --format {format}")).stdout;
            let again =
                Folder::with(&[]).run("solve - --format json --counter-policy --verify", &exported).json();
            assert_eq!(
                (&again["result"], &again["verified"]),
                (&answer["result"], &json!(true)),
                "{file} {constants} {format}"
            );
            assert!(
                format == "qcir" || depqbf(&exported).is_none_or(|theirs| theirs == won),
                "{file} {constants}"
            );
        }
    }
}

#[test]
fn minimal_sets_forced_plans_and_boards_told_by_one_cell_pass_the_independent_check() {
    for (instance, won) in [
        ("dominating.aspq -c n=60", true),
        ("switches.aspq -c n=10", true),
        ("switches.aspq -c n=10 -c steps=54", false),
        ("lifted.qasp -c turns=3", false),
        ("lifted.qasp -c turns=5", true),
    ] {
        let options = "--format json --counter-policy --verify";
        let answer = in_project(&format!("solve benches/families/{instance} {options}")).json();
        assert_eq!(
            (&answer["result"], &answer["verified"]),
            (&json!(verdict(won)), &json!(true)),
            "{instance}"
        );
    }
}

#[test]
fn a_board_told_by_one_cell_is_searched_by_its_positions() {
    let answer = in_project("solve benches/families/lifted.qasp -c turns=9 --format json").json();
    assert_eq!((&answer["result"], &answer["engine"]), (&json!("satisfiable"), &json!("positions")));
}

#[test]
fn a_cheap_first_move_is_found_among_many_dear_ones() {
    // The walk has to pass one of the three cells that are two steps from the corner.
    let answer = in_project("solve benches/families/blockade.aspq -c n=6 --format json --verify").json();
    assert_eq!((&answer["cost"], &answer["verified"]), (&json!({"0": 3}), &json!(true)));
}

#[test]
fn a_counter_policy_of_a_long_game_is_checked_by_its_positions() {
    let options = "-c n=4 -c k=4 -c plies=13 -c gravity=1 --format json --counter-policy --verify";
    let answer = in_project(&format!("solve benches/families/line.qasp {options}")).json();
    assert_eq!((&answer["result"], &answer["verified"]), (&json!("unsatisfiable"), &json!(true)));
}

#[test]
fn depqbf_agrees_on_random_programs_with_loops_and_disjunction() {
    let mut won = 0;
    for seed in 0..120 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let shapes = [
            "H :- P.",
            "H :- P.",
            "H :- P, L.",
            "H; H :- L.",
            "H :- 2 {P; P; L}.",
            "{H} :- P.",
            ":- L, L, not H.",
        ];
        let shape: String = (0..10).map(|_| format!("{}\n", random.choice(shapes).unwrap())).collect();
        let mut fill = |letter: char| match letter {
            'H' => char::from(random.choice(*b"cpqrs").unwrap()).to_string(),
            'P' => char::from(random.choice(*b"abxycpqrs").unwrap()).to_string(),
            'L' => format!(
                "{}{}",
                ["", "not "][random.usize(..2)],
                char::from(random.choice(*b"abxyp").unwrap())
            ),
            other => other.to_string(),
        };
        let rules: String = shape.chars().map(&mut fill).collect();
        let program = format!("#exists a. #forall x. #exists b, c. #forall y. {{a; b; x; y}}.\n{rules}");
        let Some(theirs) = depqbf(&qasp("export --format qdimacs", &program).stdout) else { return };
        // The paper's algorithm shares no code with the export.
        assert_eq!(
            qasp("solve --format json --engine qem", &program).json()["result"],
            verdict(theirs),
            "{program}"
        );
        won += usize::from(theirs);
    }
    assert!((20..100).contains(&won), "{won}");
}

#[test]
fn the_same_input_gives_the_same_policy() {
    for instance in [
        "benches/families/domineering.qasp -c w=3 -c h=4 --policies 3",
        "examples/conformant.qasp -c rooms=5 -c steps=15 --policies 3",
        "benches/families/boxes.qasp",
        "benches/families/cleaners.qasp",
        "benches/families/dominating.aspq",
        "benches/families/switches.aspq -c n=10",
        "benches/families/blockade.aspq -c n=6",
        "benches/families/lifted.qasp -c turns=5",
    ] {
        let solve = || in_project(&format!("solve {instance} --format json")).stdout;
        let answers: Vec<String> = std::thread::scope(|scope| {
            [(); 6].map(|()| scope.spawn(solve)).into_iter().map(|run| run.join().unwrap()).collect()
        });
        assert_contains(&answers[0], "\"satisfiable\"");
        assert!(answers.iter().all(|answer| *answer == answers[0]), "{instance}");
    }
}

#[test]
fn counts_are_exact_or_given_by_their_magnitude() {
    let count = |n: u32| {
        qasp("solve --format json --count", &format!("#forall x(1..{n}). #exists y. {{x(1..{n}); y}}."))
            .json()
    };
    assert_eq!(count(12)["policy_count"], (BigUint::from(1_u8) << 4096_u32).to_string());
    // 2^30 · log10(2) = 323,228,496.6.
    assert_eq!(
        (&count(30)["policy_count"], &count(30)["policy_count_log10"]),
        (&json!(null), &json!("323228496"))
    );
}

#[test]
fn a_policy_that_copies_a_thousand_atoms_has_no_gates() {
    let answer = in_project("solve benches/families/copy.qasp --format json --count --verify").json();
    assert_eq!(answer["policy_count"], "1");
    assert_eq!(
        (&answer["policies"][0]["atoms"]["y(617)"], &answer["policies"][0]["gates"]),
        (&json!("x(617)"), &json!([]))
    );
}

#[test]
fn atoms_that_each_follow_their_own_need_no_search_by_cases() {
    let program = "#forall x(1..200). #exists y(1..200). {x(1..200); y(1..200)}.
        :- x(I), not y(I). :- y(I), y(I + 1), not x(I), not x(I + 1).";
    assert_eq!(qasp("solve --format json --verify", program).json()["verified"], true);
}

#[test]
fn a_plan_has_no_needless_action_and_no_needless_question() {
    let plan = in_project("solve examples/conformant.qasp -c steps=14 --format json").json();
    let moves = plan["policies"][0]["atoms"].as_object().unwrap();
    assert_eq!(moves.values().filter(|signal| **signal != false).count(), 7);

    let search =
        in_project("solve examples/sensing.qasp -c segments=2 --format json").json()["policies"].to_string();
    assert_ne!(search.contains("signal(1)"), search.contains("signal(2)"), "{search}");
}

#[test]
fn a_loss_without_a_guilty_constraint_names_its_cause() {
    let causes = |program: &str| {
        each(&qasp("solve --format json --explain", program).json()["explanation"]["causes"], "/message")
    };
    assert_eq!(
        causes("#forall x. {y}. :- y."),
        ["no rule can derive `x`, so it cannot be true; `{x}.` would let it"]
    );
    assert_eq!(causes("#forall x. x."), ["`x` is a fact, so it cannot be false"]);
    assert_eq!(
        causes("#forall x. {x}. p :- x, not p."),
        ["`p` depends on its own negation, and this odd loop leaves no equilibrium model"]
    );
    assert_eq!(
        causes("#exists x. #forall x. {x}."),
        ["`x` is bound twice, and ∀ contradicts the value that it has"]
    );
    assert!(causes("#forall x, y. {x; y} 1.")[0].starts_with("the bound of this choice cannot be kept: "));
}

#[test]
fn a_qbf_can_be_read_under_the_other_semantics() {
    // x → y has the equilibrium model {} alone.
    let folder = Folder::with(&[("a.qdimacs", "p cnf 2 1\r\na 1 0\r\ne 2 0\r\n-1 2 0\r\n")]);
    let count = |options: &str| {
        folder.run(&format!("solve a.qdimacs --format json --count {options}"), "").json()["policy_count"]
            .clone()
    };
    assert_eq!(
        [count(""), count("--engine qem"), count("--semantics stephan"), count("--semantics fandinno")],
        ["2", "2", "2", "0"]
    );
}
