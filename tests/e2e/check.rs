use qasp_syntax::Code;
use serde_json::json;

use crate::support::{Folder, assert_contains, each, qasp};

fn examples(page: &str) -> impl Iterator<Item = &str> {
    page.split("```qasp\n").skip(1).map(|rest| rest.split("```").next().unwrap())
}

#[test]
fn every_code_is_documented_with_an_example_that_gives_it_alone() {
    let page = include_str!("../../docs/diagnostics.md").replace("\r\n", "\n");
    let found = |example| each(&qasp("check --format json", example).json()["diagnostics"], "/code");
    for code in Code::ALL {
        let name = code.name();
        assert_contains(&page, &format!("[{name}](#{name})"));
        let section = page.split(&format!("\n### {name}\n")).nth(1).unwrap().split("\n##").next().unwrap();
        match examples(section).next() {
            Some(example) => {
                let mut codes = found(example);
                codes.retain(|other| other == name || other != "free-variable");
                assert_eq!(codes, [name]);
            }
            None => assert!(
                matches!(
                    code,
                    Code::UnusedConstant
                        | Code::PrivateAtom
                        | Code::StoredPolicy
                        | Code::Unsupported
                        | Code::Limit
                        | Code::Result
                        | Code::NoPolicy
                        | Code::NoAnswer
                        | Code::VacuousWin
                ),
                "{name}"
            ),
        }
    }
    assert_eq!(found(examples(&page).next().unwrap()), [""; 0]);
}

#[test]
fn the_language_examples_are_clean_and_run_as_they_say() {
    for example in examples(&include_str!("../../docs/language.md").replace("\r\n", "\n")) {
        for command in ["check --deny-warnings", "test", "fmt --check"] {
            let output = qasp(command, example);
            assert_eq!(output.status, 0, "{example}{output:#?}");
        }
    }
}

#[test]
fn the_status_tells_errors_from_warnings() {
    let status = |arguments, program| qasp(arguments, program).status;
    assert_eq!([status("check", "a."), status("check", "a :- b."), status("check", "a :- b")], [0, 0, 1]);
    assert_eq!(status("check --deny-warnings", "a :- b."), 0);
    assert_eq!(status("check --deny-warnings", "edge(1). a :- egde(1)."), 1);
    assert_eq!(status("check --time-limit 0.2", "p(0). p(X+1) :- p(X)."), 3);
    assert_eq!(status("check --no-ground", "p(0). p(X+1) :- p(X)."), 0);
    assert_eq!(status("check", "p cnf 1 1\n1 0\n"), 0);
    assert_eq!(Folder::with(&[]).run("check missing.lp", "").status, 1);
}

#[test]
fn json_has_places_and_fixes() {
    let answer = Folder::with(&[]).run("check --format json -", "∀x. {x}\n#show.").json();
    let place = |column, end| json!({"file": "<stdin>", "line": 1, "column": column, "end_line": 1, "end_column": end});
    assert_eq!(answer["errors"], 1);
    assert_eq!(answer["diagnostics"][0]["location"], place(7, 8));
    assert_eq!(
        answer["diagnostics"][0]["fixes"],
        json!([{"title": "Add `.`", "edits": [{"location": place(8, 8), "text": "."}]}])
    );
}

#[test]
fn parts_are_checked_within_each_configuration_and_reported_once() {
    let folder = Folder::with(&[
        ("main.lp", "% qasp: meta.lp -c h=1\n% qasp: meta.lp -c h=2\ngoal."),
        ("meta.lp", "t(1..h) :- goal.\nlarge(2**31)."),
        ("other.lp", "a :- b."),
    ]);
    let found = |arguments: &str| {
        each(&folder.run(&format!("check --format json {arguments}"), "").json()["diagnostics"], "/code")
    };
    assert_eq!(found("main.lp"), ["integer-overflow"]);
    assert_eq!(found("."), ["integer-overflow", "undefined-predicate"]);
    assert_eq!(found("main.lp meta.lp"), ["undefined-constant", "integer-overflow"]);
}

#[test]
fn files_as_people_save_them_give_the_same_answer() {
    let text = "% caf\u{e9}\n#forall x. % one\n#exists z.\n{x}. z :- x.";
    let utf16: Vec<u8> = format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let latin1: Vec<u8> = text.chars().map(|character| character as u8).collect();
    let folder = Folder::with(&[]);
    let answer = |bytes: &[u8]| {
        folder.write("main.qasp", bytes);
        folder.run("solve --format json main.qasp", "").json()["policies"].clone()
    };
    assert_eq!(answer(text.as_bytes())[0]["atoms"], json!({"z": "x"}));
    let texts = [format!("\u{feff}{text}"), text.replace('\n', "\r\n"), text.replace('\n', "\r")];
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16, latin1]) {
        assert_eq!(answer(&bytes), answer(text.as_bytes()));
    }
}

#[test]
fn the_deepest_terms_and_formulas_are_solved_and_deeper_ones_refused() {
    let depth = qasp_syntax::MAX_NESTING - 3;
    for (before, open, close, after) in [
        ("p(", "f(", ")", ")."),
        ("p(", "1+", "", ")."),
        ("{a}. ", "a -> ", "", "."),
        ("{a}. ", "¬", "", "."),
    ] {
        let program = |depth| format!("{before}{}a{}{after}", open.repeat(depth), close.repeat(depth));
        assert_eq!(qasp("check", &program(depth)).status, 0);
        assert_eq!(qasp("solve", &program(depth)).status, 0);
        assert_eq!(
            each(&qasp("check --format json", &program(100 * depth)).json()["diagnostics"], "/code"),
            ["limit"]
        );
    }
}

#[test]
fn a_warning_that_only_some_configurations_get_names_one() {
    let program = "% qasp: -c n=2\n% qasp: -c n=0\nlarge(2**31).\n%@exists\n{ take(1..n) } = 1.\n";
    let found = qasp("check --format json", program).json()["diagnostics"].clone();
    let help = |code: &str| {
        found.as_array().unwrap().iter().find(|it| it["code"] == code).unwrap()["help"].to_string()
    };
    assert_contains(help("no-move"), "the run configuration `-c n=0`");
    assert!(!help("integer-overflow").contains("configuration"));
}

#[test]
fn a_folder_without_programs_is_not_passed_in_silence() {
    let folder = Folder::with(&[("formula.qdimacs", "broken")]);
    assert_contains(folder.run("check .", "").stderr, "nothing was checked");
}

#[test]
fn a_repetition_that_is_empty_by_mistake_gets_a_warning() {
    let program = |range: &str| format!("#const n = 3.\n%@repeat t = {range}\n%@alternate\n{{ go(n,t) }}.\n");
    for command in ["check", "check --no-ground", "solve"] {
        for (range, warnings) in [("3..1", 1), ("n..1", 1), ("1..0", 1), ("1..n-3", 0), ("1..n", 0)] {
            let printed = qasp(command, &program(range)).stderr;
            assert_eq!(printed.matches("are never played").count(), warnings, "{command} {range}: {printed}");
        }
    }
}
