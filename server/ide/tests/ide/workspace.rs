use std::path::{Path, PathBuf};

use expect_test::expect;
use qasp_ide::{Location, MAX_ANALYSED_BYTES, MAX_INCLUDE_DEPTH, MAX_SHOWN_PER_CODE, Settings};
use qasp_syntax::{Code, Diagnostic, Severity, TextRange};

use crate::fixture::Fixture;

#[test]
fn a_part_is_checked_within_the_program_of_a_closed_file() {
    let part = "//- meta.lp\nt(1..h) :- goal.\n";
    assert_eq!(Fixture::new(part).codes(), ["undefined-constant", "undefined-predicate"]);
    for whole in ["% qasp: meta.lp -c h=2\ngoal.", "#include \"meta.lp\". #const h=1. goal."] {
        let fixture = Fixture::new(&format!("{part}//- main.lp\n{whole}"));
        assert_eq!(fixture.report(), "");
        assert!(fixture.workspace.is_part(&fixture.path));
    }
}

#[test]
fn a_part_is_blamed_only_for_what_is_wrong_in_all_its_programs() {
    let fixture = Fixture::new(
        "//- meta.lp\nt(1..h, 1..k).\n//- a.lp\n% qasp: meta.lp -c h=1\n//- b.lp\n% qasp: meta.lp\n",
    );
    assert_eq!(fixture.codes(), ["undefined-constant"]);
    assert!(fixture.report().contains("`k`"));
    assert_eq!(Fixture::new("% qasp: -c h=1\n% qasp:\nt(1..h).").codes(), ["undefined-constant"]);
}

#[test]
fn buffers_win_over_the_disk_and_changes_on_disk_are_noticed() {
    let mut fixture = Fixture::new("//- main.lp\n#include \"b.lp\". a :- b.\n//- b.lp\nb.");
    let other = Path::new("b.lp");
    fixture.workspace.open(other, "c.");
    assert_eq!(fixture.codes(), ["undefined-predicate"]);
    assert_eq!(&*fixture.workspace.load(&fixture.path, None).sources.files[1].text, "c.");
    assert_eq!(fixture.workspace.affected_by(other), ["b.lp", "main.lp"].map(PathBuf::from));
    fixture.workspace.edit(other, TextRange::up_to(1.into()), "b");
    assert_eq!(fixture.report(), "");
    fixture.workspace.edit(other, TextRange::up_to(1.into()), "d");
    fixture.workspace.close(other);
    assert_eq!(fixture.report(), "");

    fixture.disk.0.lock().unwrap().remove(other);
    fixture.workspace.disk_changed(&[other.into()]);
    assert_eq!(fixture.codes(), ["bad-file"]);
    fixture.disk.0.lock().unwrap().insert(other.into(), "other.".into());
    assert_eq!(fixture.workspace.poll_disk(), [other]);
    assert_eq!(fixture.codes(), ["undefined-predicate"]);
    fixture.replace("#include \"b.lp\".", "b.");
    assert_eq!(fixture.report(), "");
}

#[test]
fn include_errors_show_in_the_open_file() {
    let fixture = Fixture::new(
        "//- a.lp\n#include \"b.lp\". #include \"c.lp\". #include \"no.lp\".\n//- b.lp\n#include \"a.lp\".\n//- c.lp\n",
    );
    expect![[r#"
        Error[include-cycle] a.lp:1:10 `"b.lp"`: the includes form a cycle: `a.lp` → `b.lp` → `a.lp`
        Error[bad-file] a.lp:1:44 `"no.lp"`: cannot read `no.lp`: there is no such file
    "#]]
    .assert_eq(&fixture.report());
    let chain = |files: usize| {
        (0..files).map(|n| format!("//- {n}.lp\n#include \"{}.lp\".\n", n + 1)).collect::<String>()
            + &format!("//- {files}.lp\n")
    };
    assert_eq!(Fixture::new(&chain(MAX_INCLUDE_DEPTH)).report(), "");
    assert_eq!(Fixture::new(&chain(MAX_INCLUDE_DEPTH + 1)).codes(), ["limit"]);
}

#[test]
fn diagnostics_of_runs_are_merged_and_obey_comments_and_settings() {
    let mut fixture = Fixture::new("#forall x.\nt(1..h). % qasp-ignore: grounder-warning, free-variable\n");
    let from_run = |code, start: u32, end: u32| {
        Diagnostic::new(
            code,
            Location { path: "main.qasp".into(), range: TextRange::new(start.into(), end.into()) },
            "",
        )
    };
    let run = vec![
        from_run(Code::UnderivableUniversal, 8, 9),
        from_run(Code::UndefinedOperation, 13, 17),
        from_run(Code::GrounderWarning, 11, 12),
        from_run(Code::NoPolicy, 0, 10),
        from_run(Code::NoPolicy, 0, 10),
    ];
    let merged = |fixture: &Fixture| {
        let all = fixture.workspace.diagnostics(&fixture.path, run.clone());
        all.iter().map(|it| (it.code, it.severity)).collect::<Vec<_>>()
    };
    let warnings = [Code::NoPolicy, Code::UnderivableUniversal, Code::UndefinedConstant]
        .map(|code| (code, Severity::Warning));
    assert_eq!(merged(&fixture), warnings);
    let severities =
        [(Code::NoPolicy, Some(Severity::Hint)), (Code::UndefinedConstant, None)].into_iter().collect();
    fixture.workspace.set_settings(Settings { severities, ..Settings::default() });
    assert_eq!(merged(&fixture), [(Code::NoPolicy, Severity::Hint), warnings[1]]);
}

#[test]
fn a_flood_of_diagnostics_is_cut_with_a_note_but_keeps_what_was_just_typed() {
    let mut fixture =
        Fixture::new(&(0..3 * MAX_SHOWN_PER_CODE).map(|n| format!("a :- u{n}.\n")).collect::<String>());
    fixture.replace("u250", "zzz");
    let report = fixture.report();
    assert!(fixture.codes().len() < 2 * MAX_SHOWN_PER_CODE);
    assert!(report.contains("`zzz/0`") && report.contains("not all may be shown"));
}

#[test]
fn a_text_past_the_limit_is_kept_but_not_analysed() {
    let mut fixture = Fixture::new("a :- b.\n%%");
    let padding = "x".repeat(MAX_ANALYSED_BYTES);
    fixture.replace("%%", &format!("%{padding}"));
    assert_eq!((fixture.codes(), fixture.text().len()), (vec!["limit"], MAX_ANALYSED_BYTES + 9));
    assert_eq!(fixture.workspace.hover(&fixture.path, 0.into()), None);
    fixture.workspace.edit(&fixture.path, TextRange::at(9.into(), (MAX_ANALYSED_BYTES as u32).into()), "");
    assert_eq!(fixture.codes(), ["undefined-predicate"]);
}
