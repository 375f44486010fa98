use expect_test::{Expect, expect};

use crate::fixture::{Fixture, applied};

fn check(texts: &[&str], expected: Expect) {
    expected.assert_eq(
        &texts.iter().map(|text| format!("{text:?}\n{}", Fixture::new(text).report())).collect::<String>(),
    );
}

fn clean(texts: &[&str]) {
    for text in texts {
        assert_eq!(Fixture::new(text).report(), "", "{text}");
    }
}

#[test]
fn unsafe_variables_say_why() {
    check(
        &[
            "q(1). p(X) :- not q(X).",
            "q(1). p(X) :- q(X*X).",
            "p(X) :- X > 1.",
            "p(X) :- X = Y+1.",
            "q(1). p(X) :- 1 { q(X) }.",
            "q(1). { p(X) : q(_); r }.",
            "q(1). p(X) :- q(X;1).",
            "likes(John, mary).",
            "q(1). p(Nod) :- q(Node), q(Node).",
            "p(_).",
            "#exists p(X).",
        ],
        expect![[r##"
            "q(1). p(X) :- not q(X)."
            Error[unsafe-variable] main.qasp:1:9 `X`: the variable `X` is unsafe: an atom under `not` binds nothing
              main.qasp:1:21 `X`: this does not bind it
              help: add an atom that says what it ranges over, such as `item(X)`
            "q(1). p(X) :- q(X*X)."
            Error[unsafe-variable] main.qasp:1:9 `X`: the variable `X` is unsafe: the arithmetic around it cannot be solved for it
              main.qasp:1:19 `X`: this does not bind it
              help: add an atom that says what it ranges over, such as `item(X)`
            "p(X) :- X > 1."
            Error[unsafe-variable] main.qasp:1:3 `X`: the variable `X` is unsafe: a comparison binds it only with `=`, or between two numbers
              main.qasp:1:9 `X`: this does not bind it
              help: add an atom that says what it ranges over, such as `item(X)`
            "p(X) :- X = Y+1."
            Error[unsafe-variable] main.qasp:1:3 `X`: the variable `X` is unsafe: its equation has a part whose value is not known
              main.qasp:1:9 `X`: this does not bind it
              help: add an atom that says what it ranges over, such as `item(X)`
            Error[unsafe-variable] main.qasp:1:13 `Y`: the variable `Y` is unsafe: its equation has a part whose value is not known
              help: add an atom that says what it ranges over, such as `item(Y)`
            "q(1). p(X) :- 1 { q(X) }."
            Error[unsafe-variable] main.qasp:1:9 `X`: the variable `X` is unsafe: it is global, so no atom in an aggregate or condition binds it
              main.qasp:1:21 `X`: this does not bind it
              help: add an atom that says what it ranges over, such as `item(X)`
            "q(1). { p(X) : q(_); r }."
            Error[unsafe-variable] main.qasp:1:11 `X`: the variable `X` is unsafe: no positive atom of its condition binds it
              help: add an atom that says what it ranges over, such as `item(X)`
            "q(1). p(X) :- q(X;1)."
            Error[unsafe-variable] main.qasp:1:9 `X`: the variable `X` is unsafe: it is not bound in every case that its statement unfolds to
              main.qasp:1:17 `X`: this does not bind it
              help: add an atom that says what it ranges over, such as `item(X)`
            "likes(John, mary)."
            Error[unsafe-variable] main.qasp:1:7 `John`: the variable `John` is unsafe: no positive atom of the body binds it
              help: a capital letter makes it a variable; the constant is `john`
              fix: "likes(john, mary)."
            "q(1). p(Nod) :- q(Node), q(Node)."
            Error[unsafe-variable] main.qasp:1:9 `Nod`: the variable `Nod` is unsafe: no positive atom of the body binds it
              help: did you mean `Node`?
              fix: "q(1). p(Node) :- q(Node), q(Node)."
            "p(_)."
            Error[unsafe-variable] main.qasp:1:3 `_`: the variable `_` is unsafe: no positive atom of the body binds it
              help: `_` can stand only for an argument of an atom in a body or condition
            "#exists p(X)."
            Warning[unused-quantifier] main.qasp:1:9 `p(X)`: `p(X)` is quantified, but is in no rule or formula
              fix: ""
            Error[unsafe-variable] main.qasp:1:11 `X`: the variable `X` is unsafe: no positive atom of its condition binds it
              help: add an atom that says what it ranges over, such as `item(X)`
        "##]],
    );
}

#[test]
fn safety_follows_the_values_of_constants() {
    clean(&["#const n=3. p(X) :- 0 < X < n.", "% qasp: -c n=3\nq(1). p(X) :- q(X+n)."]);
    assert_eq!(Fixture::new("p(X) :- 0 < X < n.").codes(), ["unsafe-variable"]);
    assert_eq!(Fixture::new("q(1). p(Y) :- q(1+n).").codes(), ["undefined-constant"]);
    assert_eq!(Fixture::new("#const n=1. #const m=1. q(1). p(Y) :- q(m+n).").codes(), ["unsafe-variable"]);
}

#[test]
fn variables_that_stand_once() {
    check(
        &[
            "e(1,2). n(X) :- e(X,Y).",
            "e(1,2). n(Node) :- e(Node,1), e(Nod,2).",
            "e(1,2). n(X) :- e(X,1), e(Y,2).",
            "e(john,2). n(X) :- e(John,X).",
            "q(1). a :- q(X) : q(1).",
        ],
        expect![[r#"
            "e(1,2). n(X) :- e(X,Y)."
            "e(1,2). n(Node) :- e(Node,1), e(Nod,2)."
            Hint[singleton-variable] main.qasp:1:33 `Nod`: the variable `Nod` is used only once
              help: did you mean `Node`?
              fix: "e(1,2). n(Node) :- e(Node,1), e(Node,2)."
              fix: "e(1,2). n(Node) :- e(Node,1), e(_,2)."
            "e(1,2). n(X) :- e(X,1), e(Y,2)."
            Hint[singleton-variable] main.qasp:1:27 `Y`: the variable `Y` is used only once
              help: if any value will do, write `_` or start the name with `_`
              fix: "e(1,2). n(X) :- e(X,1), e(_,2)."
            "e(john,2). n(X) :- e(John,X)."
            Warning[capitalised-constant] main.qasp:1:22 `John`: `John` is a variable, and matches any term
              help: did you mean the constant `john`?
              fix: "e(john,2). n(X) :- e(john,X)."
            "q(1). a :- q(X) : q(1)."
        "#]],
    );
    clean(&["e(1,2). n(X) :- e(X,_Y).", "q(1). :- 2 { q(X) }."]);
}

#[test]
fn undefined_predicates_suggest_spelling_and_arity() {
    check(
        &[
            "edge(1,2). a :- egde(1,2).",
            "edge(1,2). a :- edge(1).",
            "#show b/0.",
            "p(1). #show p. #show hello.",
            "#exists a. :- not a.",
        ],
        expect![[r##"
            "edge(1,2). a :- egde(1,2)."
            Warning[undefined-predicate] main.qasp:1:17 `egde(1,2)`: no rule derives `egde/2`
              help: did you mean `edge/2`?
              fix: "edge(1,2). a :- edge(1,2)."
              fix: "edge(1,2). a :- egde(1,2).\n#defined egde/2."
            "edge(1,2). a :- edge(1)."
            Warning[undefined-predicate] main.qasp:1:17 `edge(1)`: no rule derives `edge/1`
              main.qasp:1:1 `edge(1,2)`: `edge/2` is derived here
              help: did you mean `edge/2`?
              fix: "edge(1,2). a :- edge(1).\n#defined edge/1."
            "#show b/0."
            Hint[undefined-predicate] main.qasp:1:7 `b/0`: `b/0` is an input: no rule derives it
              help: its atoms are false unless an instance has them; a comment `% qasp: FILE` names one
              fix: "#show b/0.\n#defined b/0."
            "p(1). #show p. #show hello."
            Warning[undefined-predicate] main.qasp:1:13 `p`: this shows the term `p`, and no atoms
              help: did you mean `p/1`?
              fix: "p(1). #show p/1. #show hello."
            "#exists a. :- not a."
            Warning[undefined-predicate] main.qasp:1:19 `a`: no rule derives `a/0`
              help: it is quantified, but can only be false
              fix: "#exists a.\n{a}. :- not a."
        "##]],
    );
    clean(&[
        "#defined b/0. a :- b.",
        "#external b. a :- b.",
        "% qasp: --semantics stephan\n#exists a. :- not a.",
        "-b. a :- -b.",
    ]);
}

#[test]
fn a_broken_statement_causes_no_other_diagnostic() {
    for text in [
        "p(1, .\nq :- p(1,2).",
        "p(X :- r(X).\nq :- p(1).",
        "#exists a b.\n{a;b}.",
        "#const n 3.\np(1..n).",
        "p(1)\nq :- p(1).",
    ] {
        assert_eq!(Fixture::new(text).codes().len(), 1, "{}", Fixture::new(text).report());
    }
}

#[test]
fn constants_and_numbers() {
    check(
        &[
            "t(1..h).",
            "#const horizon=1. t(horizn+1).",
            "a :- flag = 1.",
            "p(2147483648, 2**31+1, -2147483648, 2**30).",
        ],
        expect![[r##"
            "t(1..h)."
            Hint[undefined-constant] main.qasp:1:6 `h`: the constant `h` is an input: it has no value
              help: give it one with `-c h=…` or `#const h = ….`
              fix: "#const h = 1.\nt(1..h)."
            "#const horizon=1. t(horizn+1)."
            Warning[undefined-constant] main.qasp:1:21 `horizn`: the constant `horizn` has no value
              help: did you mean `horizon`?
              fix: "#const horizon=1. t(horizon+1)."
              fix: "#const horizon=1. #const horizn = 1.\nt(horizn+1)."
            "a :- flag = 1."
            Hint[undefined-constant] main.qasp:1:6 `flag`: the constant `flag` is an input: it has no value
              help: give it one with `-c flag=…` or `#const flag = ….`
              fix: "#const flag = 1.\na :- flag = 1."
            "p(2147483648, 2**31+1, -2147483648, 2**30)."
            Warning[integer-overflow] main.qasp:1:3 `2147483648`: `2147483648` does not fit in 32 bits, and wraps around
              help: clingo's integers run from -2147483648 to 2147483647
            Warning[integer-overflow] main.qasp:1:15 `2**31`: `2**31` does not fit in 32 bits, and wraps around
              help: clingo's integers run from -2147483648 to 2147483647
        "##]],
    );
    clean(&[
        "p(-a, f(b)). q :- p(X,_), X = c, X < d.",
        "% qasp: -c h=2\nt(1..h).",
        "p(a). :- #min { X : p(X) } = b.",
    ]);
}

#[test]
fn left_arrows() {
    check(
        &["b. a <- b."],
        expect![[r#"
        "b. a <- b."
        Warning[left-arrow] main.qasp:1:6 `<-`: `<-` is not an arrow: this compares a term with a negative one
          help: write a rule with `:-`, or an implication with `->`; for the comparison, write `< -`
          fix: "b. a :- b."
          fix: "b. a < - b."
    "#]],
    );
    clean(&["p(1). :- p(X), X<-1.", "p(1). :- p(X), p(Y), X<-Y."]);
}

#[test]
fn free_atoms_are_warnings_without_variables_and_hints_with() {
    check(
        &[
            "#forall x. % why\n{x}. x -> w. w | v.",
            "_exists(1,p(1)). {p(1); p(2)}.",
            "d(1..2). #exists m(X) : d(X). {m(X)} :- d(X). e(X) :- d(X), not f(X). f(1). g(X) :- m(X). a :- not b. b :- not a.",
        ],
        expect![[r##"
            "#forall x. % why\n{x}. x -> w. w | v."
            Warning[free-variable] main.qasp:2:11 `w`: `w` is free: it is in no quantifier
              help: it may take any value in each play, and is no part of the policy
              fix: "#forall x. % why\n#exists w.\n{x}. x -> w. w | v."
              fix: "#forall x. % why\n#forall w.\n{x}. x -> w. w | v."
            Warning[free-variable] main.qasp:2:18 `v`: `v` is free: it is in no quantifier
              help: it may take any value in each play, and is no part of the policy
              fix: "#forall x. % why\n#exists v.\n{x}. x -> w. w | v."
              fix: "#forall x. % why\n#forall v.\n{x}. x -> w. w | v."
            "_exists(1,p(1)). {p(1); p(2)}."
            Warning[free-variable] main.qasp:1:25 `p(2)`: `p(2)` is free: it is in no quantifier
              help: it may take any value in each play, and is no part of the policy
              fix: "_exists(1,p(1)).\n_exists(1,p(2)). {p(1); p(2)}."
              fix: "_exists(1,p(1)).\n_forall(2,p(2)). {p(1); p(2)}."
            "d(1..2). #exists m(X) : d(X). {m(X)} :- d(X). e(X) :- d(X), not f(X). f(1). g(X) :- m(X). a :- not b. b :- not a."
            Hint[free-variable] main.qasp:1:77 `g(X)`: `g/1` is in no quantifier: its atoms hold where a rule derives them
            Hint[free-variable] main.qasp:1:91 `a`: `a/0` is in no quantifier: its atoms hold where a rule derives them
            Hint[free-variable] main.qasp:1:100 `b`: `b/0` is in no quantifier: its atoms hold where a rule derives them
        "##]],
    );
    clean(&[
        "{a}. b :- a.",
        "∀x ∃z ((z → x) ∧ (z ∨ ¬z)).",
        "#exists p(1..3). {p(2); p(1+2)}.",
        "#const n=2. #exists p(n). {p(2)}.",
        "% qasp: --given w=1\n#exists z. z | w.",
        "act(a). _exists(1,A) :- act(A). {a}.",
    ]);
}

#[test]
fn faults_of_the_prefix() {
    check(
        &[
            "#forall x. #exists z. x -> z.",
            "d(1). #forall x(D) : d(D).",
            "d(1). _forall(2,x(D)) :- d(D).",
            "∀x. x.",
            "#exists a, b. #forall c, a. {a;b;c}.",
            "∃a ∃b a.",
            "_exists(2,a). {a}.",
            "{d(1)}. #exists a(X) : d(X). {a(1)}. % qasp-ignore: free-variable",
            "#exists a. _forall(2,b). {a;b}.",
            "#program step(t). p(t+1).",
        ],
        expect![[r##"
            "#forall x. #exists z. x -> z."
            Warning[underivable-universal] main.qasp:1:9 `x`: no rule can derive the universal atom `x`
              help: the opponent wins by making it true; a choice rule lets it be either
              fix: "#forall x.\n{x}. #exists z. x -> z."
            "d(1). #forall x(D) : d(D)."
            Warning[underivable-universal] main.qasp:1:15 `x(D)`: no rule can derive the universal atom `x(D)`
              help: the opponent wins by making it true; a choice rule lets it be either
              fix: "d(1). #forall x(D) : d(D).\n{x(D) : d(D)}."
            "d(1). _forall(2,x(D)) :- d(D)."
            Hint[underivable-universal] main.qasp:1:17 `x(D)`: `x/1` is quantified, and its rules are left to another file
            "∀x. x."
            Warning[universal-fact] main.qasp:1:2 `x`: the universal atom `x` is a fact
              main.qasp:1:5 `x`: it is a fact here
              help: the opponent wins by making it false; a choice rule lets it be either
              fix: "∀x. {x}."
            "#exists a, b. #forall c, a. {a;b;c}."
            Warning[bound-twice] main.qasp:1:26 `a`: `a` is bound twice
              main.qasp:1:9 `a`: it is first bound here
              help: as the inner binding is universal, there is no policy
              fix: "#exists a, b. #forall c. {a;b;c}."
            "∃a ∃b a."
            Warning[unused-quantifier] main.qasp:1:5 `b`: `b` is quantified, but is in no rule or formula
              fix: "∃a  a."
            "_exists(2,a). {a}."
            Warning[wrong-quantifier] main.qasp:1:1 `_exists(2,a)`: level 2 is ∀ by convention, but `_exists` is ∃
              help: odd levels are existential and even ones universal; qasp goes by the name
              fix: "_exists(3,a). {a}."
              fix: "_forall(2,a). {a}."
            "{d(1)}. #exists a(X) : d(X). {a(1)}. % qasp-ignore: free-variable"
            Error[prefix-not-fact] main.qasp:1:24 `d(X)`: the prefix depends on `d(X)`, which is not a fact
              main.qasp:1:2 `d(1)`: it is chosen here
              help: the prefix is fixed before play begins, so its conditions must follow from facts
            "#exists a. _forall(2,b). {a;b}."
            Error[mixed-prefix] main.qasp:1:12 `_forall(2,b).`: the prefix is written both with levels and with quantifiers
              main.qasp:1:1 `#exists a.`: a quantifier is here
              help: nothing says how the two interleave; use one form
            "#program step(t). p(t+1)."
        "##]],
    );
    clean(&[
        "% qasp: --semantics stephan\n#forall x. #exists z. x -> z.",
        "#forall x. #exists z. x <-> z.",
        "_exists(1,a). _exists(1,a). {a}.",
        "#forall x(1). {x(X)} :- X = 1..2.",
    ]);
}

#[test]
fn comments_silence_a_line_or_a_file() {
    clean(&[
        "a :- b. % qasp-ignore: undefined-predicate",
        "% qasp-ignore: undefined-constant, undefined-predicate % on purpose\n% more\na(n+1) :- b.",
        "a :- b.\nc :- d.\n% qasp-ignore-file: undefined-predicate",
    ]);
    assert_eq!(
        Fixture::new("a :- b. % qasp-ignore: undefined-predicate\nc :- d.").codes(),
        ["undefined-predicate"]
    );
    check(
        &["% qasp-ignore: free-varable syntax"],
        expect![[r#"
        "% qasp-ignore: free-varable syntax"
        Warning[unknown-code] main.qasp:1:16 `free-varable`: no diagnostic has the code `free-varable`
          fix: "% qasp-ignore: free-variable syntax"
        Warning[unknown-code] main.qasp:1:29 `syntax`: `syntax` is an error, and cannot be silenced
    "#]],
    );
}

#[test]
fn run_configurations_are_checked() {
    check(
        &[
            "% qasp: -c N=1",
            "% qasp: --expect sat",
            "% qasp: --count",
            "% qasp: -c",
            "% qasp: 'a b",
            "% qasp: gone.lp\na :- b.",
        ],
        expect![[r#"
            "% qasp: -c N=1"
            Error[bad-option] main.qasp:1:9 `-c N=1`: `N` is not the name of a constant, which starts with a lower-case letter
            "% qasp: --expect sat"
            Error[bad-option] main.qasp:1:9 `--expect sat`: expected `satisfiable` or `unsatisfiable`, found `sat`
            "% qasp: --count"
            Error[bad-option] main.qasp:1:9 `--count`: a run configuration takes files, `-c`, `--semantics`, `--engine`, `--given`, `--tester`, `--share`, `--show`, `--all-atoms`, `--ignore-costs`, `--deepen`, `--after` and `--expect`, not `--count`
            "% qasp: -c"
            Error[bad-option] main.qasp:1:9 `-c`: `-c` needs a value
            "% qasp: 'a b"
            Error[bad-option] main.qasp:1:9 `'`: this quote is never closed
            "% qasp: gone.lp\na :- b."
            Error[bad-file] main.qasp:1:9 `gone.lp`: cannot read `gone.lp`: there is no such file
        "#]],
    );
}

#[test]
fn long_statements_are_checked_atom_by_atom() {
    let atoms =
        |range: std::ops::Range<usize>| range.map(|n| format!("x({n})")).collect::<Vec<_>>().join(";");
    let fixture = Fixture::new(&format!("#forall {}. {{{}}}.", atoms(0..50), atoms(1..51)));
    assert_eq!(fixture.codes(), ["underivable-universal", "free-variable"]);
    assert!(fixture.report().contains("`x(0)`") && fixture.report().contains("`x(50)`"));
}

#[test]
fn one_fix_mends_all_that_was_pasted_from_a_paper() {
    let fixture = Fixture::new("∀𝑥\u{a0}∃𝑧 (𝑧 ⟶ 𝑥).\nﬂuent(𝑋′, “ℎ”) ← 𝑋′ = −1.");
    let found = fixture.workspace.diagnostics(&fixture.path, Vec::new());
    assert!(fixture.codes().iter().all(|&code| code == "pasted-character"));
    assert_eq!(
        applied(fixture.text(), &found[0].fixes[1].edits),
        "∀x ∃z (z → x).\nfluent(X', \"ℎ\") :- X' = -1."
    );
}

#[test]
fn a_typo_in_an_encoding_without_its_instance_is_still_a_warning() {
    let tour = "{ cycle(X,Y) : edge(X,Y) } = 1 :- node(X).
        { cycle(X,Y) : edge(X,Y) } = 1 :- node(Y).
        reached(Y) :- start(X), cycle(X,Y).
        reached(Y) :- reached(X), cycle(X,Y).
        :- node(Y), not reached(Y).
        #minimize { C,X,Y : cycle(X,Y), cost(X,Y,C) }.
        #show cycle/2.";
    let plan = "#include <incmode>.
        holds(F,0) :- init(F).
        #program step(t).
        { occurs(A,t) : action(A) } = 1.
        :- occurs(A,t), needs(A,F), not holds(F,t-1).
        holds(F,t) :- occurs(A,t), adds(A,F).
        holds(F,t) :- holds(F,t-1), not occurs(A,t) : deletes(A,F).
        #program check(t).
        :- query(t), goal(F), not holds(F,t).";
    let warnings =
        |text: &str| Fixture::new(text).report().lines().filter(|line| line.starts_with(['W', 'E'])).count();
    assert_eq!([warnings(tour), warnings(plan)], [0, 0]);
    for (text, right, wrong) in [
        (tour, "not reached", "not raeched"),
        (tour, "start(X), cycle", "start(X), cycel"),
        (tour, "reached(X), cycle(X,Y)", "reached(X,Y), cycle(X,Y)"),
        (tour, ":- node(Y), not", ":- nodes(Y), not"),
        (tour, "cycle/2", "cycle/3"),
        (plan, "not holds(F,t).", "not hold(F,t)."),
        (plan, ":- occurs(A,t), needs", ":- ocurs(A,t), needs"),
        (plan, "not holds(F,t-1)", "not holds(F)"),
    ] {
        assert_eq!(warnings(&text.replace(right, wrong)), 1, "{wrong}");
    }
}

#[test]
fn the_syntax_of_gringo_3_is_named_with_the_modern_form() {
    for (text, modern) in [
        ("#hide. a.", "`#show.`"),
        ("#hide p/1.", "`#show p/1.`"),
        ("#domain node(X).", "into the body"),
        ("{ a }. #minimize [ a = 2 ].", "`#minimize { W,X"),
        ("p(7 #mod 2).", "`X \\ Y`"),
    ] {
        let report = Fixture::new(text).report();
        assert!(report.contains("gringo 3") && report.contains(modern), "{report}");
    }
}
