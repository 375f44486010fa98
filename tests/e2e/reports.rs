//! Small inputs of the kinds on which grounders and solvers have gone wrong.

use serde_json::json;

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
    use crate::support::programs::{BOMB, FREE};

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

#[test]
fn a_player_may_set_an_atom_that_the_grounder_takes_for_false() {
    let program = "#forall b. b ; d :- b, a. a :- not b. :- b.";
    for engine in ["auto", "qem"] {
        let arguments = format!("solve --format json --semantics stephan --engine {engine}");
        assert_eq!(qasp(&arguments, program).json()["result"], "unsatisfiable");
    }
    let given = qasp("solve --format json --semantics classical --given w=1", "#exists a. a | not a.").json();
    assert_eq!(json!([given["result"], given["diagnostics"]]), json!(["satisfiable", []]));
}

#[test]
fn nothing_to_read_is_no_success() {
    let folder = Folder::with(&[("a.aspif", ""), ("a.lp", " \n"), ("b.lp", "b.")]);
    for command in ["solve", "models", "check", "export"] {
        for (files, cause) in
            [("-", "before the pipe"), ("b.lp -", "before the pipe"), ("a.aspif", "grounder")]
        {
            let output = folder.run(&format!("{command} {files}"), "\n");
            assert_eq!(output.status, 1, "{output:?}");
            assert_contains(output.stderr, cause);
        }
        let output = folder.run(&format!("{command} b.lp a.lp"), "");
        assert_eq!(output.status, 0, "{output:?}");
        assert_contains(output.stderr, "`a.lp` is empty");
    }
}

#[test]
fn a_condition_that_depends_on_its_head_gets_one_warning() {
    let warnings = |command: &str, program: &str| {
        let mut codes =
            each(&qasp(&format!("{command} --format json"), program).json()["diagnostics"], "/code");
        codes.retain(|code| code == "recursive-condition");
        codes.len()
    };
    for command in ["solve", "models", "check", "check --no-ground"] {
        for program in [
            "lamp. glow :- lamp. lamp : lamp :- glow.",
            "n(1..2). p(X) : q(X) ; r :- n(X). q(X) :- #count { Y : p(Y) } > X, n(X).",
            "%@repeat t = 1..3\n%@alternate\na(t) : b(t). b(t) :- a(t).",
        ] {
            assert_eq!(warnings(command, program), 1, "{command}: {program}");
        }
        for program in ["{ a : b }. b :- a.", "a : b. b :- not a.", "{ p(1) }. p(2) : p(1).", "a : not a."] {
            assert_eq!(warnings(command, program), 0, "{command}: {program}");
        }
    }
}

#[test]
fn costs_may_pass_32_bits() {
    let weak =
        ":~ a. [2000000000,x]\n:~ b. [2000000000,y]\n:~ not c. [-2147483647-1,z]\n:~ c. [2147483647,w]\n";
    let rules = "{ a }. b :- a. c :- b. :- not a.\n";
    let listed = qasp("models --optimal --format json", &format!("{rules}{weak}")).json();
    assert_eq!(listed["models"][0]["cost"]["0"], 6_147_483_647_i64, "{listed}");
    let ranked = qasp("solve --verify --format json", &format!("%@exists\n{rules}%@global\n{weak}")).json();
    assert_eq!(json!([ranked["cost"]["0"], ranked["verified"]]), json!([6_147_483_647_i64, true]));
    let restricted = format!("%@forall\n{{ a }}. b :- a. c :- b.\n{weak}%@constraint\n:- a.");
    assert_eq!(qasp("solve --verify --format json", &restricted).json()["result"], "satisfiable");
}

#[test]
fn a_sum_that_overflows_is_refused_at_its_place() {
    let small = ":- #sum { 1,a : a; 2,b : b } > 2.";
    let large = "1500000000,a : a; 1500000000,b : b";
    for (program, place) in [
        (format!("{{ a; b }}.\n{small}\n:- #sum {{ {large} }} > 2000000000."), "main.qasp:3:4"),
        (format!("{small}\n#sum {{ {large} }} 2000000000."), "main.qasp:2:1"),
        ("{ a; b }.\nc :- -5 < #sum { -1500000000,a : a; 1500000000,b : b }.".to_owned(), "main.qasp:2:6"),
        (format!("%@exists\n{{ a; b }}. {small}\n%@forall\nc :- #sum {{ {large} }} > 5."), "main.qasp:4:6"),
    ] {
        let output = qasp("solve", &program);
        assert_eq!(output.status, 1, "{program}");
        assert_contains(&output.stderr, "add up to more than");
        assert_contains(&output.stderr, place);
    }
}

#[test]
fn aspif_may_have_any_names_and_line_ends() {
    for end in ["\n", "\r\n", "\r"] {
        let lines = ["asp 1 0 0", "1 1 1 1 0 0", "4 3 Foo 1 1", "4 3 1+1 1 1", "4 5 é (x 1 -1", "0", ""];
        assert_eq!(models(&lines.join(end)), ["1+1 Foo", "é (x"]);
    }
}

#[test]
fn qem_takes_a_wide_aggregate() {
    let program = "#forall a(1). #exists a(2..9). { a(1..9) }. :- #count { X,Y : a(X), a(Y), X < Y } > 17.";
    let count = |engine: &str| {
        qasp(&format!("solve --format json --count --engine {engine}"), program).json()["policy_count"].take()
    };
    // At most six atoms hold: up to six of the other eight without `a(1)`, and up to five with it.
    assert_eq!([count("qem"), count("auto")], [(247 * 219).to_string(), (247 * 219).to_string()]);
}

#[test]
fn a_head_condition_that_is_recursive_through_negation_and_an_aggregate_gets_a_warning() {
    let program = "t(0). { a(0); c(1) }. b(T+1) : not a(T); c(T+1) :- t(T).\n\
        a(T+1); b(T+1) :- t(T), c(T+1), 2 #sum { 2 : a(T); 2 : b(T+1) } 4.";
    assert_contains(qasp("solve", program).stderr, "warning[recursive-condition]");
}
