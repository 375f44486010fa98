//! `qasp verify`, and what `--verify` says of itself.

use serde_json::json;

use crate::support::{Folder, Output, assert_contains, qasp};

const COPY: &str = "#forall x.\n#exists z.\n{ x; z }.\n:- x, not z.\n:- z, not x.\n";
const PROBE: &str = "%@observe signal/0\n%@forall\n{ broken(1..2) } = 1.\n%@exists\n{ probe }.\n%@forall\n\
    signal :- probe, broken(1).\n%@exists\n{ replace(1..2) } = 1.\n%@constraint\n:- broken(S), not replace(S).\n:~ probe. [3]\n";

fn verify(program: &str, policy: &str, options: &str) -> Output {
    Folder::with(&[("a.qasp", program), ("p.json", policy)])
        .run(&format!("verify a.qasp --policy p.json {options}"), "")
}

#[test]
fn what_solve_prints_passes() {
    let lost = "#exists z. #forall x. { x; z }. :- x, not z. :- z, not x.";
    for (program, options, said) in [
        (COPY, "", "the policy wins\n"),
        (COPY, "--semantics classical", "the policy wins\n"),
        ("∀x ∃z (x → z).", "--semantics g3", "all 3 plays"),
        (lost, "", "the counter-policy wins\n"),
        (PROBE, "", "the policy wins, at a cost of 3\n"),
        ("p cnf 2 2\na 1 0\ne 2 0\n1 -2 0\n-1 2 0\n", "", "all 2 plays"),
    ] {
        let stored = qasp(&format!("solve --format json --counter-policy {options}"), program).stdout;
        let output = verify(program, &stored, options);
        assert_eq!(output.status, 0, "{program}{}", output.stderr);
        assert_contains(output.stdout, said);
    }
}

#[test]
fn the_json_of_the_first_release_is_read() {
    let stored = r#"{"result": "satisfiable",
        "prefix": [{"quantifier":"forall","atoms":["x"]},{"quantifier":"exists","atoms":["z"]}],
        "policies": [{"atoms":{"z":0},"gates":[["x",true,false]]}, {"atoms":{"z":true},"gates":[]}],
        "policy_count": null, "counter_policy": null}"#;
    let answer = verify(COPY, stored, "--format json").json();
    assert_eq!(json!([answer["result"], answer["strategies"][0]["wins"]]), json!(["beaten", true]));
    assert_eq!(
        answer["strategies"][1]["play"],
        json!([{"block": 0, "quantifier": "forall", "true": []}, {"block": 1, "quantifier": "exists", "true": ["z"]}])
    );
    assert_eq!(answer["strategies"][1]["causes"][0]["location"]["line"], 5);
}

#[test]
fn a_play_that_beats_it_is_printed() {
    let output = verify(COPY, r#"{"atoms": {"z": false}}"#, "");
    assert_eq!(output.status, 1);
    assert_contains(&output.stdout, "the policy loses this play:\n  ∀ plays {x}\n  ∃ plays {}\n");
    assert_contains(&output.stdout, "a.qasp:4");

    let blind =
        verify(PROBE, r#"{"atoms": {"probe": false, "replace(1)": true, "replace( 2 )": false}}"#, "");
    assert_eq!(blind.stderr, "");
    assert_contains(blind.stdout, "∀ has played, unseen by ∃, {broken(2)}");
    let greedy = verify(PROBE, r#"{"atoms": {"probe": false, "replace(1)": true, "replace(2)": true}}"#, "");
    assert_contains(greedy.stdout, "the bound of this choice is broken");
    let tree = r#"{"root": 0, "nodes": [{"atom": "z", "edges": {"1/2": null}}]}"#;
    assert_contains(verify("∀x ∃z (x → z).", tree, "--semantics g3").stdout, "∀ plays {x}\n  ∃ plays {z=½}");
}

#[test]
fn a_move_may_read_an_earlier_move_of_its_own() {
    let program = "#exists a. #forall x. #exists b. { a; x; b }. :- not a. :- not b.";
    assert_eq!(verify(program, r#"{"atoms": {"a": true, "b": "a"}}"#, "").status, 0);
}

#[test]
fn atoms_that_have_come_or_gone_get_a_warning() {
    let output = verify(COPY, r#"{"atoms": {"old": "x", "z": 0}, "gates": [["gone", false, "x"]]}"#, "");
    assert_eq!(output.status, 0);
    assert_contains(&output.stderr, "sets `old`, which ∃ does not choose");
    assert_contains(&output.stderr, "reads `gone`, which this program does not have");
    assert_contains(verify(COPY, r#"{"atoms": {}}"#, "").stderr, "has no move for `z`");
}

#[test]
fn a_file_that_is_no_strategy_is_refused_with_the_cause() {
    for (program, policy, cause) in [
        (COPY, "{\n\"atoms\": {,}}", "line 2 column 11"),
        (COPY, r#"{"result": "unsatisfiable", "policies": []}"#, "it has no strategy"),
        (
            COPY,
            r#"{"atoms": {"z": 0}, "gates": [[0, true, false]]}"#,
            "gate 0, where only 0 gates come before",
        ),
        (COPY, r#"{"atoms": {"z": null}}"#, "`null` is no signal"),
        (COPY, r#"{"atoms": {"z": true, "x": true}}"#, "sets `x`, which is an atom of ∀"),
        (COPY, r#"{"root": 0, "nodes": [{"atom": "z", "edges": {"1": 4}}]}"#, "leads to node 4"),
        (COPY, r#"{"root": null, "nodes": []}"#, "add `--semantics g3`"),
        ("#exists z. #forall x. { x; z }.", r#"{"atoms": {"z": "x"}}"#, "reads `x`, which is not known yet"),
        (
            "#forall x. #exists z. { x; z }. y :- x.",
            r#"{"atoms": {"z": "y"}}"#,
            "reads `y`, and a strategy can read only",
        ),
        (PROBE, r#"{"atoms": {"replace(1)": "broken(1)"}}"#, "reads `broken(1)`, which is not known yet"),
    ] {
        let output = verify(program, policy, "");
        assert_eq!((output.status, &output.stdout[..]), (1, ""), "{policy}");
        assert_contains(&output.stderr, "cannot check `p.json`");
        assert_contains(&output.stderr, cause);
    }
}

#[test]
fn the_output_says_what_was_proven_and_what_was_sampled() {
    assert_contains(qasp("solve --verify", COPY).stdout, "with a fresh clingo: all 2 plays\n");
    let wide = "#forall x(1..12). #exists z. { x(1..12); z }. :- x(1), not z.";
    let printed = qasp("solve --verify", wide).stdout;
    assert_contains(&printed, "proven for every play of the ground program");
    assert_contains(&printed, "a sample of");
    assert_contains(&printed, "following the printed form");
    assert_contains(qasp("solve --verify", "#forall x.").stdout, "add `--counter-policy`");
}
