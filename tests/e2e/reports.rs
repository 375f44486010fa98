//! Small inputs of the kinds on which grounders and solvers have gone wrong.

use serde_json::json;

use crate::support::programs::{BOMB, FREE};
use crate::support::{Folder, Output, assert_contains, each, qasp};

fn models(program: &str) -> Vec<String> {
    let listed = qasp("models -n all --format json --time-limit 60", program).json();
    assert_eq!(listed["exact"], true, "{listed}");
    let mut models: Vec<String> = listed["models"]
        .as_array()
        .unwrap()
        .iter()
        .map(|model| each(&model["shown"], "").join(" "))
        .collect();
    models.sort();
    models
}

#[test]
fn a_wide_disjunction_on_a_loop_has_just_its_minimal_models() {
    assert_eq!(
        models("in | out. p | q | r | s | t :- in. in :- s. in :- t."),
        ["in p", "in q", "in r", "in s", "in t", "out"]
    );
    let pairs = "p :- q. q :- p. r :- s. s :- r. t :- u. u :- t. r | z. p | q | t | u | r | s.";
    assert_eq!(models(pairs), ["p q z", "r s", "t u z"]);
    for (program, verdict) in [
        ("#exists b. a|b|c|e|f|g. b :- a. a :- b, c. :- not b.".to_owned(), "satisfiable"),
        (format!("#exists p, r, t. {pairs} :- p. :- r. :- t."), "unsatisfiable"),
    ] {
        let answer = qasp("solve --format json --counter-policy --verify", &program).json();
        assert_eq!([&answer["result"], &answer["verified"]], [&json!(verdict), &json!(true)], "{program}");
    }
}

#[test]
fn numbers_keep_their_value() {
    assert_eq!(models("p(0xFF, 0xff, 0xaB, 0o17, 0b101)."), ["p(255,255,171,15,5)"]);
    assert_eq!(models("p(5). q(X) :- p(X), 0 < X, X < 1000000, 3600*X > 100."), ["p(5) q(5)"]);
}

#[test]
fn corners_of_arithmetic_neither_hang_nor_crash() {
    assert_eq!(models("p(1;7). q :- p(X), p(Y), 0 < Y, X <= Y, Y < X."), ["p(1) p(7)"]);
    assert_eq!(models("#const k = 1. -k."), ["-k"]);
    assert_eq!(models("p(2147483646..2147483647)."), ["p(2147483646) p(2147483647)"]);
    assert_eq!(models("p(X) :- 2147483646 < X <= 2147483647."), ["p(2147483647)"]);
    assert_eq!(models("p(X) :- X = 2147483647+1."), ["p(-2147483648)"]);
    let least = "m(-2147483647-1). #show. #show";
    for term in ["X/(-1)", "X\\(-1)", "X/0", "X\\0", "(-2147483647-1)/(-1)"] {
        assert_eq!(models(&format!("{least} q({term}) : m(X).")), [""], "{term}");
    }
    assert_eq!(models(&format!("{least} q(X) : m(-1*X).")), [""]);
    assert_eq!(models("d(1). #external e(X\\2) : d(X). [true] #show e/1."), ["e(1)"]);
    assert_contains(qasp("models --why-not 'p(1\\0)'", "p(1).").stderr, "is not a ground atom");
}

#[test]
fn an_external_atom_keeps_its_value_when_a_player_sets_it() {
    let count = |semantics: &str, value: &str| {
        let arguments = format!("solve --format json --count --semantics {semantics}");
        qasp(&arguments, &format!("#exists f. #external f. [{value}]")).json()["policy_count"].take()
    };
    assert_eq!(["true", "false", "free"].map(|value| count("fandinno", value)), ["1", "1", "2"]);
    assert_eq!(["true", "false", "free"].map(|value| count("stephan", value)), ["1", "2", "2"]);
    for semantics in ["classical", "g3"] {
        assert_contains(qasp(&format!("solve --semantics {semantics}"), "#external f.").stderr, "no reading");
    }
}

#[test]
fn players_may_set_many_atoms_of_any_shape() {
    let program = "#forall x(1..30000), -y(\"s\",(1,)), w. #exists z(1..30000).";
    for (semantics, rules) in [("stephan", ":- x(T), not z(T)."), ("classical", "w -> z(7).")] {
        let arguments = format!("solve --format json --semantics {semantics}");
        assert_eq!(qasp(&arguments, &format!("{program} {rules}")).json()["result"], "satisfiable");
    }
}

#[test]
fn includes_are_also_found_on_clingopath() {
    let files = [
        ("a.lp", "#include \"b.lp\". #include \"c.lp\"."),
        ("b.lp", "near."),
        ("one/b.lp", "far."),
        ("two/c.lp", "c."),
    ];
    let folder = Folder::with(&files);
    let output: Output = folder
        .command("models a.lp")
        .env("CLINGOPATH", std::env::join_paths(["one", "two"]).unwrap())
        .output()
        .unwrap()
        .into();
    assert_eq!(output.stdout, "{c, near}\n1 equilibrium model\n");
}

#[test]
fn qcir_is_read_as_it_is_written() {
    let solve = |text: &str| Folder::with(&[("a.qcir", text)]).run("solve a.qcir", "");
    let cut = solve("forall(1)\noutput(3)\n2 = and(1)\n");
    assert_eq!(cut.status, 1);
    assert_contains(cut.stderr, "a.qcir:2:8");
    assert_contains(solve("output(2)\n2 = and(1)\n").stderr, "`1` is not declared");
    for (quantifier, verdict) in [("exists", "satisfiable"), ("forall", "unsatisfiable")] {
        let text = format!("forall(p)\noutput(f)\ng = xor(p, q)\nf = {quantifier}(q; g)\ng = xor(p, q)\n");
        assert!(solve(&text).stdout.starts_with(verdict));
    }
}

#[test]
fn the_qdimacs_answer_has_the_winners_first_move() {
    let answer = |text: &str| Folder::with(&[]).run("solve - --format qdimacs", text).stdout;
    assert_eq!(answer("p cnf 9 3\ne 7 4 0\na 2 0\n7 2 0\n7 -2 0\n-4 0\n"), "s cnf 1 9 3\nV 7 0\nV -4 0\n");
    assert_eq!(answer("p cnf 2 2\na 1 0\ne 2 0\n-1 2 0\n-1 -2 0\n"), "s cnf 0 2 2\nV 1 0\n");
    assert_eq!(answer("p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n"), "s cnf 1 2 1\n");
    assert_eq!(answer("#exists a, b. {a; b}. :- a. :- not b."), "s cnf 1 2 2\nV -1 0\nV 2 0\n");
}

#[test]
fn errors_on_one_long_line_quote_only_their_surroundings() {
    let output = qasp("check", &"p(\"é\",X). ".repeat(2000));
    assert_contains(&output.stderr, &format!("main.qasp:1:{}\n", 10 * 1999 + 7));
    assert!(output.stderr.lines().all(|line| line.len() < 200));
}

#[test]
fn a_fact_is_no_free_variable() {
    let found =
        qasp("check --format json", "#exists z. p(1). q(1..3). { z; w } :- p(1), q(2), q(1..2).").json();
    assert_eq!(each(&found["diagnostics"], "/code"), ["free-variable"]);
    assert_contains(&found["diagnostics"][0]["message"], "`w`");
}

#[cfg(target_os = "linux")]
#[test]
fn a_capped_address_space_loses_no_verdict_and_is_no_error() {
    let capped = |kilobytes: u32, program: &str| {
        let script = format!("ulimit -v {kilobytes}; exec \"$0\" solve a.qasp --count --format json");
        let folder = Folder::with(&[("a.qasp", program)]);
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_qasp")]).current_dir(folder.root());
        let output = Output::from(shell.output().unwrap());
        (output.status, output.json())
    };
    let constrained = format!("{FREE} :- x, z.");
    assert_eq!(capped(1_000_000, &constrained).1["policy_count"], "2");
    let (status, tight) = capped(200_000, &constrained);
    assert_eq!(json!([status, tight["result"], tight["cause"]["kind"]]), json!([0, "satisfiable", "memory"]));
    let (status, bomb) = capped(300_000, BOMB);
    assert_eq!(json!([status, bomb["result"], bomb["cause"]["kind"]]), json!([3, "unknown", "memory"]));
}

/// Many plain facts take a shorter way to the grounder. A space before the dot keeps them on the usual one.
#[test]
fn many_facts_mean_what_a_few_do() {
    for rest in [
        "",
        "#show.",
        "#show p/1.",
        "#show q/2. #show r/1. r(X) :- p(X), X > 18.",
        "#show -p/1. -p(30).",
        "#show X : q(X,a).",
        "#const a = 3. #show q/2.",
        "-p(15).",
        "-p(X) :- q(X,_), X > 17.",
        "{ p(10..22) }. #show p/1.",
        "#external p(15). [false]\nn(N) :- N = #count { X : p(X) }. #show n/1.",
        "#program other. #show p/1.",
        "{ r(X) } :- p(X), X > 18. #show r/1.\n%@exists\n%@forall\n{ s }.\n%@constraint\n:- s, p(20), not r(20).",
    ] {
        let program =
            |dot: &str| (1..=20).map(|n| format!("p({n}){dot} q({n},a){dot}\n")).collect::<String>() + rest;
        assert_eq!(models(&program(".")), models(&program(" .")), "{rest}");
        let codes = |dot| each(&qasp("check --format json", &program(dot)).json()["diagnostics"], "/code");
        assert_eq!(codes("."), codes(" ."), "{rest}");
    }
}
