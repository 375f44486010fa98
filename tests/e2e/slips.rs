//! Slips in modelling that would otherwise give a confident answer to another question.

use crate::support::{assert_contains, qasp};

#[test]
fn a_run_warns_of_a_prefix_that_is_not_what_was_meant() {
    for (options, program, warning) in [
        ("", "#exists umbrela. #forall rain. { rain; umbrella }.", "did you mean `umbrella`?"),
        ("", "#exists a. #forall rian. { rain; a }.", "did you mean `rain`?"),
        ("", "s(w). #exists a. #forall b(X) : s(X), X = v. { a; b(w) }.", "this gives no atom to ∀"),
        ("", "s(w). _exists(1,a). _forall(2,b(X)) :- s(X), X = v. { a; b(w) }.", "warning[empty-quantifier]"),
        ("", "_exists(1,a). _for_all(2,b). { a; b }.", "did you mean `_forall`?"),
        ("", "_exists(1,a). _forall(b). { a; b }.", "takes a level and an atom"),
        ("", "%@exists\n{ a }.\n%@constraint :- a.", "only a comment"),
        (
            "-c horizn=5",
            "#const horizon = 2. #exists p(horizon). { p(horizon) }. % horizn",
            "did you mean `horizon`?",
        ),
    ] {
        let output = qasp(&format!("solve {options}"), program);
        assert_eq!(output.status, 0, "{program}");
        assert_contains(output.stderr, warning);
    }
}

#[test]
fn a_constant_may_be_used_by_a_marker_or_by_another_constant() {
    assert_eq!(qasp("solve -c n=m -c m=2", "%@repeat t = 1..n\n%@exists\n{ a(t) }.").stderr, "");
}

#[test]
fn deepening_a_constant_that_is_never_used_is_an_error() {
    let output = qasp("solve --deepen steps=1..9", "#const h = 2. #exists p(1..h). { p(1..h) }.");
    assert_eq!(output.status, 1);
    assert_contains(output.stderr, "the program defines `h`");
}

#[test]
fn a_rule_that_was_meant_for_forall_is_named_as_such() {
    let explained = |rule: &str| {
        qasp("solve --explain", &format!("#forall m(1..2). #exists a. {{ a; m(1..2) }}. {rule}")).stdout
    };
    for rule in ["1 { m(1..2) } 1.", "both :- m(1), m(2). :- both."] {
        assert_contains(explained(rule), "put it in a `%@forall` section");
    }
    assert!(!explained(":- m(1), a. :- m(1), not a.").contains("%@forall"));
    assert_contains(qasp("solve", "#forall x. { x }. :- x.").stdout, "`--explain` says why");
}

#[test]
fn the_syntax_of_other_systems_is_named() {
    for (program, cause) in [
        ("a v -b v c :- d.", "`v` for a disjunction is DLV's syntax"),
        ("{ a }.\n:~ a. [1:2]", "`[weight:level]` is DLV's syntax"),
        ("1 { go(D,P) : d(D) : p(P) } 1.", "a second `:` in a condition is gringo 3 syntax"),
        ("1 2 0 0\n0\n2 p\n0\nB+\n0\nB-\n1\n0\n1\n", "is in the smodels format"),
    ] {
        let output = qasp("solve", program);
        assert_eq!(output.status, 1, "{program}");
        assert_contains(output.stderr, cause);
    }
}

#[test]
fn inputs_and_variables_that_only_look_like_slips_get_no_warning() {
    for program in [
        "{ on(V) } :- var(V), not pfix(V), not nfix(V). on(V) :- pfix(V).",
        "box(B,T+1) :- box(B,T), tick(T). :- lift(B,T), not box(B).",
        "field(name,text). link(owns,car,user). pair(A,B) :- link(Name,A,B).",
    ] {
        let output = qasp("check --deny-warnings", program);
        assert_eq!(output.status, 0, "{}", output.stderr);
    }
}
