//! The commands that run a program. Their usual output is checked in `docs`.

use std::io::{BufRead, BufReader};

use serde_json::json;

use crate::support::programs::{BOMB, COPY, ENDLESS, FREE, GUESS, QUEENS, VAST};
use crate::support::{Folder, Output, assert_contains, each, qasp};

#[test]
fn json_has_the_prefix_the_policy_and_the_count() {
    let answer = qasp("solve --format json --count --verify", COPY).json();
    assert_eq!(answer["result"], "satisfiable");
    assert_eq!(
        answer["prefix"],
        json!([{"quantifier": "forall", "atoms": ["x"]}, {"quantifier": "exists", "atoms": ["z"]}])
    );
    assert_eq!(answer["policies"], json!([{"atoms": {"z": "x"}, "gates": []}]));
    assert_eq!([&answer["policy_count"], &answer["verified"]], [&json!("1"), &json!(true)]);
    assert!(answer["counter_policy"].is_null() && answer["cause"].is_null());
}

#[test]
fn json_holds_as_many_distinct_policies_as_were_asked_for() {
    for (asked, expected) in [("0", 0), ("1", 1), ("3", 3), ("9", 4), ("all", 4)] {
        let answer = qasp(&format!("solve --format json --policies {asked}"), FREE).json();
        let distinct: std::collections::HashSet<_> = each(&answer["policies"], "").into_iter().collect();
        assert_eq!((distinct.len(), &answer["result"]), (expected, &json!("satisfiable")), "{asked}");
    }
}

#[test]
fn a_count_of_1234_digits_is_exact() {
    let expected = (num_bigint::BigUint::from(1_u8) << 4096_u32).to_string();
    assert_eq!(qasp("solve --format json --count", VAST).json()["policy_count"], expected);
}

#[test]
fn exit_statuses() {
    for (arguments, program, status) in [
        ("solve", COPY, 0),
        ("solve", GUESS, 0),
        ("solve --expect satisfiable", COPY, 0),
        ("solve --expect satisfiable", GUESS, 1),
        ("solve --solver-exit-codes", COPY, 10),
        ("solve --solver-exit-codes", GUESS, 20),
        ("solve", "a :- b", 1),
        ("solve", "p(X).", 1),
        ("solve missing.qasp", COPY, 1),
        ("solve --given nonsense", COPY, 2),
        ("solve --policies some", COPY, 2),
        ("solve --time-limit=-1", COPY, 2),
        ("solve --trace", COPY, 2),
        ("solve --time-limit 0.05 --expect satisfiable", ENDLESS, 3),
        ("solve --engine qem", "#exists p(1..40). {p(1..40)}.", 3),
    ] {
        let output = qasp(arguments, program);
        assert_eq!(output.status, status, "{arguments}: {output:#?}");
    }
}

#[test]
fn an_error_in_the_input_is_reported_once_and_in_json_too() {
    let output = qasp("solve --format json", "a.\r\nb :- a\r\nc.\r\n");
    assert_eq!(output.stderr.matches("error[").count(), 1, "{output:#?}");
    assert_contains(&output.stderr, "main.qasp:2:6");
    let answer = output.json();
    assert_eq!(
        (&answer["result"], each(&answer["diagnostics"], "/location/line")),
        (&json!("error"), vec!["2".into()])
    );
    assert_eq!(Folder::with(&[]).run("solve --format json missing.qasp", "").json()["result"], "error");
}

#[test]
fn a_limit_is_named_with_its_flag() {
    for (flag, program, kind) in
        [("--time-limit 0.1", ENDLESS, "time"), ("--memory-limit 60", BOMB, "memory")]
    {
        let output = qasp(&format!("solve --format json {flag}"), program);
        let answer = output.json();
        assert_eq!(
            (output.status, &answer["result"], &answer["cause"]["kind"]),
            (3, &json!("unknown"), &json!(kind))
        );
        assert_contains(&output.stderr, flag.split(' ').next().unwrap());
    }
}

#[test]
fn a_count_past_its_budget_leaves_the_policy() {
    let output = qasp("solve --format json --count --count-time-limit 0.05", QUEENS);
    let answer = output.json();
    assert_eq!((output.status, &answer["result"]), (0, &json!("satisfiable")));
    assert_eq!((each(&answer["policies"], "").len(), &answer["policy_count"]), (1, &json!(null)));
    assert_eq!(answer["cause"]["phase"], "counting");
}

#[test]
fn endless_policies_stream_and_a_closed_pipe_ends_the_command_quietly() {
    let folder = Folder::with(&[("main.qasp", VAST)]);
    for format in ["text", "json"] {
        let mut child =
            folder.command(&format!("solve main.qasp --policies all --format {format}")).spawn().unwrap();
        assert_eq!(BufReader::new(child.stdout.take().unwrap()).lines().take(40).count(), 40);
        let output = Output::from(child.wait_with_output().unwrap());
        assert_eq!((output.status, &*output.stderr), (0, ""));
    }
}

#[test]
fn the_explanation_names_just_the_guilty_constraints() {
    let explanation = &qasp("solve --format json --explain", GUESS).json()["explanation"];
    assert_eq!(each(&explanation["causes"], "/location/line"), ["4", "5"]);
    assert_eq!(explanation["message"], "no policy: the opponent (∀) wins by making `x` true just when `¬z`");
}

#[test]
fn dot_output_has_nothing_but_graphs_and_comments() {
    let output = qasp("solve --format dot --explain --counter-policy --count", GUESS);
    let (before, rest) = output.stdout.split_once("digraph").unwrap();
    let after = rest.rsplit_once("\n}\n").unwrap().1;
    assert!(before.lines().chain(after.lines()).all(|line| line.starts_with("//")), "{}", output.stdout);
}

#[test]
fn stats_go_to_standard_error() {
    let output = qasp("solve --format json --stats", COPY);
    assert_eq!(output.json()["result"], "satisfiable");
    for phase in ["grounding", "solving", "total"] {
        assert_contains(&output.stderr, phase);
    }
}

#[test]
fn standard_input_constants_and_several_files_make_one_program() {
    let folder = Folder::with(&[("a.lp", "#include \"sub/b.lp\"."), ("sub/b.lp", "#const n=1. {p(1..n)}.")]);
    let answer = folder.run("solve a.lp - -c n=3 --count --format json", "#exists p(1..n).").json();
    assert_eq!(answer["policy_count"], "8");
}

#[test]
fn an_export_is_read_back_with_the_same_verdict() {
    for (program, status) in [(COPY, 10), (GUESS, 20)] {
        for format in ["qdimacs", "qcir"] {
            let folder = Folder::with(&[("main.qasp", program)]);
            assert_eq!(
                folder.run(&format!("export main.qasp --format {format} -o out.{format}"), "").status,
                0
            );
            assert_eq!(folder.run(&format!("solve out.{format} --solver-exit-codes"), "").status, status);
            assert_eq!(
                folder.run("solve - --solver-exit-codes", &folder.read(&format!("out.{format}"))).status,
                status
            );
        }
    }
}

#[test]
fn a_failed_export_leaves_the_output_file_alone() {
    let folder = Folder::with(&[("main.qasp", "p(X)."), ("out", "kept")]);
    assert_eq!((folder.run("export main.qasp -o out", "").status, &*folder.read("out")), (1, "kept"));
}

#[test]
fn models_say_how_many_are_left_out() {
    assert_contains(qasp("models -n 2", "{p(1..3)}.").stdout, "2 of 8 equilibrium models");
    assert_contains(qasp("models -n 2", "{p(1..30)}.").stdout, "2 of at least");
    let answer = qasp("models -n all --format json", "{a}. b :- a. #show b/0.").json();
    let mut models = each(&answer["models"], "");
    models.sort();
    assert_eq!(models, [r#"{"hidden":["a"],"shown":["b"]}"#, r#"{"hidden":[],"shown":[]}"#]);
    assert_eq!([&answer["count"], &answer["exact"]], [&json!(2), &json!(true)]);
}

#[test]
fn why_not_tells_the_three_cases_apart() {
    for (atoms, kind) in [("a", "equilibrium"), ("''", "breaks"), ("a,b,c", "undercut")] {
        let output = qasp(&format!("models --format json --why-not {atoms}"), "a. b :- c. c :- b.");
        assert_eq!(output.json()["why_not"]["kind"], kind);
    }
}

#[test]
fn play_refuses_a_wrong_move_and_steps_back() {
    let output = Folder::with(&[("main.qasp", COPY)]).run("play main.qasp", "z\n1\n:back\n\n");
    let told: Vec<&str> =
        output.stdout.lines().filter(|line| line.starts_with(['∃', '∀']) || line.contains("`z`")).collect();
    let expected = [
        "That move cannot be made: `z` is not in this block.",
        "∀ plays {x}",
        "∃ plays {z}",
        "∃ wins, with the model {x, z}",
        "∀ plays {}",
        "∃ plays {}",
        "∃ wins, with the model {}",
    ];
    assert_eq!((output.status, told), (0, expected.to_vec()));
}

#[test]
fn play_without_a_policy_shows_the_rule_that_breaks() {
    let output = Folder::with(&[("main.qasp", GUESS)]).run("play main.qasp", "z\n\n");
    assert_contains(&output.stdout, "∀ wins");
    assert_contains(&output.stdout, ":- z, not x.");
}

#[test]
fn test_checks_every_configuration_in_a_folder() {
    let sized = "% qasp: -c n=1 --expect satisfiable\n% qasp: -c n=2 --expect unsatisfiable\n:- n > 1.\n";
    let folder =
        Folder::with(&[("a/sized.qasp", sized), ("a/plain.lp", "a."), ("a/notes.txt", "% qasp: nothing")]);
    let output = folder.run("test", "");
    assert_eq!(output.status, 0, "{output:#?}");
    assert_contains(output.stdout, "2 passed");

    for (text, status) in [
        ("% qasp: --expect unsatisfiable\n".to_owned(), 1),
        ("% qasp: missing.lp\n".to_owned(), 1),
        ("% qasp: --expekt satisfiable\n".to_owned(), 1),
        (format!("% qasp: --expect satisfiable\n{ENDLESS}"), 3),
        ("no_configuration.".to_owned(), 1),
    ] {
        folder.write("b.qasp", &text);
        let limit = if status == 3 { "0.2" } else { "60" };
        assert_eq!(folder.run(&format!("test b.qasp --time-limit {limit}"), "").status, status, "{text}");
    }
}

#[test]
fn completions_know_the_flags() {
    for shell in ["bash", "zsh", "fish", "powershell"] {
        assert_contains(Folder::with(&[]).run(&format!("completions {shell}"), "").stdout, "counter-policy");
    }
}

#[test]
fn solving_warns_where_the_text_does_not_mean_what_it_seems_to() {
    let answer = qasp("solve --format json", "#exists b. {b}. a <- b. p(1..n). q(4294967296).").json();
    assert_eq!(answer["result"], "satisfiable");
    assert_eq!(
        each(&answer["diagnostics"], "/code")[..3],
        ["left-arrow", "undefined-constant", "integer-overflow"]
    );
}
