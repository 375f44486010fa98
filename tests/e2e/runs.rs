//! Running programs in the editor: lenses, hints, hovers and staleness.

use serde_json::{Value, json};

use crate::support::client::{Client, position};
use crate::support::programs::{BOMB, COPY, ENDLESS, FREE, GUESS, QUEENS, VAST};
use crate::support::{Editor, assert_contains, each, eventually};

const RULES: &str =
    "_forall(2,x).\n_exists(3,z(1..n)).\n{x; z(1..n)}.\n:- x, not z(n).\n:- z(I), I < n.\n:- z(n), not x.\n";
const INSTANCE: &str = "% qasp: rules.lp -c n=2\n% qasp: rules.lp -c n=3\n";

fn has_code(diagnostics: &Value, code: &str) -> bool {
    each(diagnostics, "/code").iter().any(|known| known == code)
}

#[test]
fn the_lens_runs_an_edit_makes_the_result_stale_and_saving_renews_it() {
    let mut editor = Editor::with(COPY);
    assert_eq!((editor.lenses(), editor.hints()), (vec!["Run QEM".into()], vec![]));
    editor.click("Run QEM");
    editor.outcome();
    assert_eq!(editor.lenses(), ["Run QEM", "policy 1 of 1", "Explore"]);
    assert_eq!(editor.hints(), ["1: z = x"]);

    editor.replace((3, 0), (5, 0), ":- x, z.\n:- not x, not z.\n");
    assert!(editor.hints().is_empty());
    assert_eq!(editor.lenses()[1], "out of date (policy 1 of 1)");
    assert!(!editor.hover((1, 8)).contains("z = x"));

    editor.save();
    editor.outcome();
    assert_eq!(editor.hints(), ["1: z = ¬x"]);
}

#[test]
fn a_hint_follows_its_statement_on_the_line_of_its_atoms() {
    let mut editor = Editor::with("#exists a. #exists b. % two\n#exists c,\n  d.\na. b. c. d.");
    editor.run();
    let hints =
        editor.document("inlayHint", json!({"range": {"start": position((0, 0)), "end": position((9, 0))}}));
    assert_eq!(each(&hints, "/label"), ["a = 1", "b = 1", "c = 1", "d = 1"]);
    assert_eq!(each(&hints, "/position/character"), ["10", "21", "10", "4"]);
}

#[test]
fn the_setting_says_when_a_program_runs() {
    let mut editor = Editor::on(&[("main.qasp", COPY)], json!({"run": "manual"}));
    editor.save();
    assert_eq!(editor.panel("result", json!({}))["state"], "idle");
    editor.configure(json!({"run": "onType"}));
    editor.rewrite(FREE);
    assert_eq!(editor.outcome()["title"], "policy 1 of 4");
}

#[test]
fn next_and_previous_walk_through_every_policy() {
    let mut editor = Editor::with(FREE);
    assert_eq!(editor.run()["hasPrevious"], false);
    let mut seen = editor.hints();
    for number in 2..=4 {
        editor.click("Next");
        assert_eq!(editor.outcome()["title"], format!("policy {number} of 4"));
        seen.extend(editor.hints());
    }
    assert_eq!(editor.lenses(), ["Run QEM", "policy 4 of 4", "Previous", "Explore"]);
    editor.click("Previous");
    editor.outcome();
    assert_eq!(editor.hints(), seen[2..3]);
    seen.sort();
    assert_eq!(seen, ["1: z = 0", "1: z = 1", "1: z = x", "1: z = ¬x"]);
}

#[test]
fn a_long_count_stays_out_of_the_title() {
    let status = Editor::with(VAST).run();
    assert_eq!([&status["title"], &status["policyCount"]], ["policy 1", "about 10^1233"]);
}

#[test]
fn the_policy_does_not_wait_for_the_count() {
    let mut editor = Editor::on(&[("main.qasp", QUEENS)], json!({"countTimeLimit": 0}));
    editor.command("qasp.run");
    assert_eq!(editor.status(|status| status["state"] == "satisfiable")["policyCount"], Value::Null);
    assert_contains(&editor.hints()[0], "q(");
    editor.command("qasp.stop");
    assert_eq!(editor.outcome()["title"], "policy 1");
    assert_contains(&editor.hints()[0], "q(");
}

#[test]
fn a_limit_is_named_with_its_setting_and_the_next_run_works() {
    for (setting, value, program) in [("timeLimit", json!(0.1), ENDLESS), ("memoryLimit", json!(60), BOMB)] {
        let mut editor = Editor::on(&[("main.qasp", program)], json!({setting: value}));
        editor.save();
        assert_eq!(editor.outcome()["state"], "unknown");
        let problems = editor.problems(|problems| has_code(problems, "no-answer"));
        assert_contains(problems, &format!("qasp.{setting}"));
        editor.configure(json!({}));
        editor.rewrite(COPY);
        assert_eq!(editor.run()["state"], "satisfiable");
    }
}

#[test]
fn a_loss_is_explained_on_the_prefix_until_the_next_edit() {
    let mut editor = Editor::with(GUESS);
    editor.save();
    let problems = editor
        .problems(|problems| each(problems, "/relatedInformation/1").iter().any(|cause| cause != "null"));
    assert_eq!(each(&problems, "/code"), ["no-policy"]);
    assert_contains(&problems[0]["message"], "wins by making `x` true just when `¬z`");
    assert_eq!(problems[0]["range"]["start"]["line"], 0);
    assert_eq!(each(&problems[0]["relatedInformation"], "/location/range/start/line"), ["3", "4"]);
    assert_eq!(editor.hints(), ["1: x = ¬z"]);
    editor.replace((0, 0), (0, 0), " ");
    assert_eq!(editor.current_problems(), json!([]));
}

#[test]
fn an_explanation_past_its_budget_leaves_the_verdict() {
    let mut editor = Editor::on(&[("main.qasp", GUESS)], json!({"explainTimeLimit": 1e-9}));
    assert_eq!(editor.run()["title"], "no policy");
    editor.problems(|problems| problems[0]["message"].to_string().contains("qasp.explainTimeLimit"));
    assert_eq!(editor.hints(), ["1: x = ¬z"]);
}

#[test]
fn without_a_count_the_last_policy_is_found_by_stepping_past_it() {
    let mut editor = Editor::on(&[("main.qasp", "#exists z. {z}.")], json!({"countTimeLimit": 1e-9}));
    assert_eq!(editor.run()["title"], "policy 1");
    for title in ["policy 2", "policy 2 of 2"] {
        editor.click("Next");
        assert_eq!(editor.outcome()["title"], title);
    }
    assert!(!editor.lenses().contains(&"Next".into()));
}

#[test]
fn an_expected_or_silenced_loss_is_no_problem() {
    for (comment, settings, title) in [
        ("% qasp: --expect unsatisfiable\n", json!({}), "no policy, as expected"),
        ("", json!({"diagnostics": {"severity": {"no-policy": "off"}}}), "no policy"),
    ] {
        let mut editor = Editor::on(&[("main.qasp", &format!("{comment}{GUESS}"))], settings);
        editor.save();
        assert_eq!(editor.outcome()["title"], title);
        editor.hints();
        assert!(!editor.unread.iter().any(|message| message.to_string().contains("no-policy")));
    }
}

#[test]
fn each_configuration_has_a_lens_and_shows_a_prefix_from_another_file() {
    let mut editor = Editor::on(&[("main.qasp", INSTANCE), ("rules.lp", RULES)], json!({}));
    assert_eq!(editor.lenses(), ["Run QEM", "Run QEM"]);
    editor.save();
    editor.outcome();
    editor.outcome();
    assert_eq!(editor.hints(), ["0: z(2) if x", "1: z(3) if x"]);
    editor.visit("rules.lp");
    assert_eq!(editor.hints(), ["1: z(2) if x"]);
}

#[test]
fn the_prefix_shares_the_result_of_a_configuration_that_only_expects() {
    let mut editor = Editor::with(&format!("% qasp: --expect satisfiable\n{COPY}"));
    editor.click("Run QEM");
    assert_eq!(editor.outcome()["run"], 1);
    assert_eq!(editor.lenses(), [["Run QEM", "policy 1 of 1", "Explore"]; 2].concat());
}

#[test]
fn editing_a_part_outdates_the_whole_and_saving_it_runs_the_whole() {
    let mut editor = Editor::on(&[("main.qasp", INSTANCE), ("rules.lp", RULES)], json!({}));
    editor.run();
    editor.visit("rules.lp");
    editor.replace((5, 0), (6, 0), ":- not z(n).\n");
    editor.save();
    assert_eq!(editor.panel("result", json!({"run": 0}))["state"], "idle");
    editor.uri = editor.folder.uri("main.qasp");
    editor.status(|status| status["stale"] == true || status["busy"] == true);
    eventually(|| (editor.hints() == ["0: z(2)", "1: z(3)"]).then_some(()));
}

#[test]
fn a_change_on_disk_outdates_a_result_though_no_client_reports_it() {
    let mut editor = Editor::on(&[("main.qasp", "#include \"part.lp\".\n"), ("part.lp", COPY)], json!({}));
    editor.save();
    editor.outcome();
    assert_eq!(editor.hints(), ["0: z = x"]);
    editor.folder.write("part.lp", FREE);
    editor.status(|status| status["stale"] == true);
    assert!(editor.hints().is_empty());
}

#[test]
fn saving_plain_asp_or_a_part_runs_nothing() {
    let files = [("plain.lp", "a. :- a."), ("rules.lp", RULES), ("main.qasp", INSTANCE)];
    for name in ["plain.lp", "rules.lp"] {
        let mut editor = Editor::on(&files, json!({}));
        editor.visit(name);
        editor.save();
        assert_eq!(editor.panel("result", json!({"run": 0}))["state"], "idle", "{name}");
    }
}

#[test]
fn saving_a_broken_file_adds_nothing_to_its_one_error() {
    for mistake in ["a :- b\nb.", "p(X).", "#include \"missing.lp\"."] {
        let mut editor = Editor::with(&format!("{COPY}{mistake}"));
        let before = editor.current_problems();
        editor.save();
        assert_eq!(editor.outcome()["title"], "errors");
        let published =
            editor.unread.iter().rfind(|message| message["method"] == "textDocument/publishDiagnostics");
        assert_eq!(published.unwrap()["params"]["diagnostics"], before);
    }
}

#[test]
fn settings_choose_the_game_and_outdate_results() {
    let mut editor = Editor::with("#exists z.\n{a}.\n:- a, not z.\nz :- z.\n");
    assert_eq!(editor.run()["policyCount"], "1");
    editor.configure(json!({"semantics": "stephan"}));
    editor.status(|status| status["stale"] == true);
    assert_eq!(editor.run()["policyCount"], "2");
    editor.configure(json!({"semantics": "stephan", "given": "a=1", "engine": "qem"}));
    assert_eq!(editor.run()["policyCount"], "1");
    assert_eq!(
        (editor.hints(), &editor.panel("result", json!({}))["engine"]),
        (vec!["0: z = 1".into()], &json!("qem"))
    );
}

#[test]
fn a_late_reply_about_old_settings_does_not_undo_new_ones() {
    let mut editor = Editor::with(COPY);
    editor.answers = false;
    let question = editor.wait(|message| message["method"] == "workspace/configuration");
    editor.configure(json!({"semantics": "classical"}));
    editor.send(json!({"jsonrpc": "2.0", "id": question["id"], "result": [{"semantics": "stephan"}]}));
    editor.hints();
    editor.run();
    assert_eq!(editor.panel("result", json!({}))["semantics"], "classical");
}

#[test]
fn a_bad_setting_is_named_and_the_others_hold() {
    let mut editor =
        Editor::on(&[("main.qasp", COPY)], json!({"timeLimit": "soon", "semantics": "classical"}));
    assert_contains(&editor.notification("window/showMessage", |_| true)["message"], "qasp.timeLimit");
    editor.run();
    assert_eq!(editor.panel("result", json!({}))["semantics"], "classical");
}

#[test]
fn a_g3_policy_is_a_hint_in_the_papers_notation() {
    let mut editor = Editor::on(&[("main.qasp", "∀x ∃z (z ↔ x).")], json!({"semantics": "g3"}));
    editor.run();
    assert_eq!(editor.hints(), ["0: [0 → 0;λ | ½ → ½;λ | 1 → 1;λ]"]);
}

#[test]
fn comparing_the_semantics_shows_a_policy_that_only_stephans_accepts() {
    let mut editor = Editor::with("#exists z.\nz :- z.\n");
    assert_contains(&editor.command("qasp.compareSemantics")["markdown"], "z = 1");
}

#[test]
fn a_client_without_a_panel_is_told_the_comparison_with_no_link_in_it() {
    let mut client = Client::spawn();
    client.initialize(json!({"capabilities": {}}));
    client.open("untitled:a", "#exists z(\"[a](command:b)\").\n");
    let command = json!({"command": "qasp.compareSemantics", "arguments": [{"uri": "untitled:a"}]});
    client.request("workspace/executeCommand", command);
    let message = client.notification("window/showMessage", |_| true)["message"].take();
    assert_contains(&message, "1 under Fandinno's semantics, 2 under Stéphan's");
    assert_contains(&message, "[a] (command:b)");
}

#[test]
fn hover_tells_the_quantifier_the_models_and_the_policy() {
    let mut editor = Editor::with(COPY);
    assert_contains(editor.hover_with((3, 10), &["**some**", "| 1 | `{x, z}` |"]), "block 2 of 2");
    editor.run();
    assert_contains(editor.hover((3, 10)), "z = x");
    assert_contains(editor.hover((1, 2)), "x = 1");
}

#[test]
fn hover_in_plain_asp_says_how_many_models_there_are() {
    let mut editor = Editor::with("a.\n{p(1..4)}.\nb :- p(X), not a.\n");
    editor.hover_with((0, 0), &["**all**", "a sample of the 16"]);
    assert_contains(editor.hover((2, 0)), "**no**");
    assert_contains(editor.hover((2, 5)), "only **some** equilibrium models: `{p(1), p(2), p(3), p(4)}`");
}

#[test]
fn hover_keeps_the_users_text_as_text() {
    let mut editor = Editor::with("#exists p(\"```|<img src=x>\").\n{ p(\"```|<img src=x>\") }.\n");
    editor.run();
    let text = editor.hover_with((1, 2), &["**some**", "| ```` p(\"```\\|<img src=x>\") ```` |"]);
    assert_contains(&text, "````text\np(\"```|<img src=x>\") = 0\n````");
}

#[test]
fn the_grounders_errors_are_published_where_they_are() {
    let mut editor = Editor::with("{a}.\n_exists(1,a).\n_exists(first,a).\n");
    assert_eq!(editor.run()["state"], "error");
    let problems = editor.problems(|problems| has_code(problems, "bad-level"));
    assert_eq!(each(&problems, "/code").iter().filter(|code| *code == "bad-level").count(), 1);
}
