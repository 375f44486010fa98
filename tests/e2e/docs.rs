//! Runs the examples in the manual.
//!
//! A block that opens with `% NAME.qasp` or `% NAME.aspq` is a file. In a `console` block, each `$ qasp …` line is run beside the
//! page's files and must print the lines below it: standard error, then standard output. A line that starts with
//! `> ` is typed into the command. With `UPDATE_EXPECT=1`, the pages are rewritten to what is printed.

use std::path::{Path, PathBuf};

use serde_json::json;

use crate::support::{Editor, Folder, assert_contains};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(name)
}

fn page(name: &str) -> String {
    std::fs::read_to_string(path(name)).unwrap().replace("\r\n", "\n")
}

/// The block with what its commands really print.
fn replayed(block: &str, folder: &Folder) -> String {
    let replay = |example: &str| {
        let (arguments, rest) = example.split_once('\n').unwrap();
        let typed = || rest.split_inclusive('\n').filter(|line| line.starts_with("> "));
        let output = folder.run(arguments, &typed().map(|line| &line[2..]).collect::<String>());
        let printed = output.stderr + &output.stdout;
        let gap = &rest[rest.trim_end().len()..];
        format!("$ qasp {arguments}\n{}{}{}", typed().collect::<String>(), printed.trim_end(), gap.max("\n"))
    };
    block.split("$ qasp ").skip(1).map(replay).collect()
}

fn check_examples(name: &str) {
    let text = page(name);
    let folder = Folder::with(&[]);
    assert!(text.contains("```console\n$ qasp "), "{name} has no examples");
    let parts = text.split("```").map(|part| match part.split_once('\n') {
        Some(("console", block)) => format!("console\n{}", replayed(block, &folder)),
        Some((_, block)) => {
            let file = block.strip_prefix("% ").and_then(|rest| rest.lines().next());
            file.filter(|file| file.ends_with(".qasp") || file.ends_with(".aspq"))
                .inspect(|file| folder.write(file, block));
            part.to_owned()
        }
        None => part.to_owned(),
    });
    expect_test::expect_file![path(name)].assert_eq(&parts.collect::<Vec<String>>().join("```"));
}

#[test]
fn the_command_line_examples_hold() {
    check_examples("command-line.md");
}

#[test]
fn the_tutorial_holds() {
    check_examples("tutorial.md");
}

#[test]
fn the_modelling_guide_holds() {
    check_examples("modelling.md");
}

#[test]
fn the_policy_examples_hold() {
    check_examples("policies.md");
}

#[test]
fn the_analysis_examples_hold() {
    check_examples("analysis.md");
}

#[test]
fn the_aspq_examples_hold() {
    check_examples("aspq.md");
}

#[test]
fn the_language_examples_hold() {
    check_examples("language.md");
}

#[test]
fn the_semantics_examples_hold() {
    check_examples("semantics.md");
}

#[test]
fn the_format_examples_hold() {
    check_examples("formats.md");
}

#[test]
fn the_limit_examples_hold() {
    check_examples("limits.md");
}

#[test]
fn every_command_and_flag_is_documented() {
    let text = page("command-line.md");
    let folder = Folder::with(&[]);
    let help = folder.run("--help", "").stdout;
    let commands =
        help.split("Commands:\n").nth(1).unwrap().lines().map_while(|line| line.split_whitespace().next());
    for command in commands.filter(|&command| command != "help") {
        assert_contains(&text, &format!("qasp {command}"));
        let help = folder.run(&format!("{command} -h"), "").stdout;
        let words = help.split(|character: char| character != '-' && !character.is_ascii_lowercase());
        for flag in words.filter(|word| word.starts_with("--") && *word != "--help") {
            assert_contains(&text, flag);
        }
    }
}

#[test]
fn the_server_takes_the_documented_settings_and_offers_the_documented_commands() {
    let text = page("protocol.md");
    let rows = text.split("## Runs").next().unwrap().lines().filter_map(|row| row.strip_prefix("| `qasp."));
    let names: Vec<&str> = rows.filter_map(|row| row.split('`').next()).collect();
    assert!(!names.is_empty());
    for name in names {
        let wrong = name.rsplit('.').fold(json!([0]), |value, key| json!({key: value}));
        let mut editor = Editor::on(&[("main.qasp", "")], wrong);
        assert_contains(
            &editor.notification("window/showMessage", |_| true)["message"],
            &format!("qasp.{name}"),
        );
    }
    let offered = crate::support::client::Client::spawn().initialize(json!({"capabilities": {}}));
    for command in crate::support::each(&offered["capabilities"]["executeCommandProvider"]["commands"], "") {
        assert_contains(&text, &format!("`{command}`"));
    }
}
