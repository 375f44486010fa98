//! Our parser and safety check against the embedded clingo.

#[path = "../../../fuzz/programs.rs"]
mod programs;

use std::path::Path;

use fastrand::Rng;
use programs::{generate, mutate};
use qasp_ground::check_with_clingo;
use qasp_ide::{Disk, Workspace};
use qasp_syntax::{Code, SyntaxKind, parse};

/// `QASP_SEED=10000` tries other cases.
fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    let first = std::env::var("QASP_SEED").map_or(0, |seed| seed.parse().unwrap());
    (first..first + count).map(Rng::with_seed)
}

/// The project's programs, without the statements that make clingo read files or look for an interpreter.
fn sample_programs() -> Vec<String> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let entries = ["examples", "benches/families", "fuzz/inputs/parser"]
        .into_iter()
        .flat_map(|folder| walkdir::WalkDir::new(root.join(folder)).sort_by_file_name());
    let files = entries.map(|entry| entry.unwrap().into_path()).filter(|file| file.is_file());
    let texts = files.map(|it| std::fs::read_to_string(it).unwrap());
    let plain = |text: String| {
        let parsed = parse(&text);
        let is_plain = |item: &qasp_syntax::Item| {
            item.is_broken()
                || item.statement().is_none_or(|it| {
                    !matches!(
                        it.kind(),
                        SyntaxKind::Script | SyntaxKind::Include | SyntaxKind::QuantifierDirective
                    )
                })
        };
        parsed.items().filter(is_plain).map(|item| item.text).collect::<String>()
    };
    let programs: Vec<String> = texts.map(plain).collect();
    assert!(programs.len() > 10, "only {} programs in {}", programs.len(), root.display());
    programs
}

/// Returns whether clingo accepts the text.
fn assert_same_syntax(text: &str) -> bool {
    let parsed = parse(text);
    let is_ours = |kind| {
        matches!(
            kind,
            SyntaxKind::FormulaStatement | SyntaxKind::BinderStatement | SyntaxKind::QuantifierDirective
        )
    };
    let is_clingo =
        parsed.errors().is_empty() && !parsed.statements().any(|statement| is_ours(statement.kind()));
    // After a stray character clingo misreads an arity, and for `#project` makes that many variables.
    if text.contains("#project")
        && qasp_syntax::tokens(text).any(|(kind, _)| {
            matches!(kind, SyntaxKind::Unknown | SyntaxKind::UnknownKw | SyntaxKind::UnclosedString)
        })
    {
        return false;
    }
    let by_clingo = check_with_clingo(text);
    assert_eq!(is_clingo, by_clingo.syntax_ok, "{text}\n{:#?}\n{:#?}", parsed.errors(), by_clingo.errors);
    is_clingo
}

/// Returns whether the text is safe.
fn assert_same_safety(text: &str) -> bool {
    let mut workspace = Workspace::new(Disk);
    let path = Path::new("untitled");
    workspace.open(path, text);
    let errors =
        workspace.diagnostics(path, Vec::new()).into_iter().filter(|it| it.code == Code::UnsafeVariable);
    let mut ours: Vec<&str> = errors.map(|error| &text[error.at.unwrap().range]).collect();
    ours.sort_unstable();
    ours.dedup();
    let by_clingo = check_with_clingo(text);
    assert!(by_clingo.syntax_ok, "{text}");
    let mut theirs: Vec<&str> =
        by_clingo.unsafe_variables.iter().map(|it| if it.starts_with("#Anon") { "_" } else { it }).collect();
    theirs.retain(|name| !name.starts_with('#'));
    theirs.sort_unstable();
    theirs.dedup();
    assert_eq!(ours, theirs, "{text}\n{}", by_clingo.errors.concat());
    ours.is_empty()
}

fn assert_both_outcomes(outcomes: impl Iterator<Item = bool>) {
    let (yes, no): (Vec<bool>, Vec<bool>) = outcomes.partition(|&outcome| outcome);
    assert!(yes.len().min(no.len()) * 10 > yes.len() + no.len(), "{} against {}", yes.len(), no.len());
}

#[test]
fn whole_programs_and_their_mutations_are_parsed_alike() {
    let programs = sample_programs();
    for text in programs.iter().filter(|text| text.len() < 20_000 && assert_same_syntax(text)) {
        assert_same_safety(text);
    }
    assert_both_outcomes(seeds(1500).map(|mut random| {
        let parsed = parse(&programs[random.usize(..programs.len())].chars().take(3000).collect::<String>());
        let few = parsed.items().skip(random.usize(..=parsed.items().len()).saturating_sub(2)).take(2);
        assert_same_syntax(&mutate(&mut random, &few.map(|item| item.text).collect::<String>()))
    }));
}

#[test]
fn mutations_of_random_statements_are_accepted_alike() {
    let texts = seeds(3000).map(|mut random| {
        let template = ["$S", "$O", "$O $O"][random.usize(..3)];
        let text = generate(&mut random, template);
        mutate(&mut random, &text)
    });
    assert_both_outcomes(texts.map(|text| assert_same_syntax(&text)));
}

#[test]
fn corners_of_the_lexer_are_accepted_alike() {
    let texts = r#"#showp/1.|#show p/1..2.|#show $p/1.|p(0o0).|p(0o10).|p(0o8).|p(0XF).|p(0xaBc).|p(0x).|p(0b2).|p(0b00).|p(0x1F,0b1,0o7).|p(00).|_'a'.|p(__).|p("\t").|p("\\").|a.#!b|a.%*%*%|:-a,.|a:;b.|#sum+{}.|#infimum<1.|&a{}:-b.|&a{}:--b.|p((,)).|p(a,).|default:-override.|#const a==1.|a.."#;
    for text in texts.split('|') {
        assert_same_syntax(text);
    }
}

#[test]
fn random_statements_have_the_same_unsafe_variables() {
    let texts = seeds(5000).map(|mut random| {
        let template = ["$S", "#const n=7919. $S"][random.usize(..2)];
        generate(&mut random, template)
    });
    assert_both_outcomes(texts.map(|text| assert_same_safety(&text)));
}
