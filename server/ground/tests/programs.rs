//! Whole programs in, and their prefix, models and diagnostics out.

use std::fmt::Write;
use std::ops::ControlFlow;

use expect_test::{Expect, expect};
use qasp_ground::{Clasp, GroundOptions, ground};
use qasp_logic::Semantics;
use qasp_syntax::{Diagnostic, FileId, Source, Sources};

/// Files are separated by `=== name` lines; the first is the root.
fn check_with(options: GroundOptions, text: &str, expected: Expect) {
    let files: Vec<(&str, &str)> = text
        .split("=== ")
        .enumerate()
        .map(|(at, file)| if at == 0 { ("main", file) } else { file.split_once('\n').unwrap() })
        .collect();
    let includes: Vec<_> =
        files.iter().zip(0..).map(|((name, _), id)| (name.to_string(), FileId(id))).collect();
    let source = |&(name, text): &(&str, &str)| Source {
        name: name.into(),
        text: text.into(),
        includes: includes.clone(),
    };
    let sources = Sources { files: files.iter().map(source).collect(), roots: vec![FileId(0)] };
    let line = |diagnostic: &Diagnostic| {
        let place = diagnostic.at.map_or("", |at| sources.text(at));
        format!("{} at {place:?}: {}\n", diagnostic.code.name(), diagnostic.message)
    };
    let out = match ground(&sources, &options) {
        Err(errors) => errors.iter().map(line).collect(),
        Ok(ground) => {
            let mut out: String = ground.diagnostics.iter().map(line).collect();
            let names: Vec<String> = ground.quantified().map(|(name, _)| name).collect();
            let shown = ground.shown();
            let mut models = Vec::new();
            Clasp::new(&ground.program).enumerate(|values| {
                let values = values();
                let terms = shown
                    .iter()
                    .filter(|(_, when)| when.iter().all(|l| values[l.atom.index()] == l.positive));
                models
                    .push(format!("{{{}}}", terms.map(|(term, _)| &term[..]).collect::<Vec<_>>().join(" ")));
                ControlFlow::Continue(())
            });
            models.sort();
            write!(out, "{} {}", ground.prefix.text(&names), models.join(" ")).unwrap();
            out
        }
    };
    expected.assert_eq(out.trim());
}

fn check(text: &str, expected: Expect) {
    check_with(GroundOptions::default(), text, expected);
}

fn under(semantics: Semantics) -> GroundOptions {
    GroundOptions { semantics, ..GroundOptions::default() }
}

fn constants(pairs: &[(&str, &str)]) -> GroundOptions {
    GroundOptions {
        constants: pairs.iter().map(|&(name, value)| (name.into(), value.into())).collect(),
        ..GroundOptions::default()
    }
}

#[test]
fn the_three_ways_to_write_a_prefix() {
    check(
        "d(1..2). #exists m(C) : d(C), C > 0; -n. #forall r(1;2+1). {r(1;3)}. #show.",
        expect!["∃m(1) ∃m(2) ∃-n ∀r(1) ∀r(3) {} {} {} {}"],
    );
    check("∀x ∃z ((z → x) ∧ (z ∨ ¬z)).", expect!["∀x ∃z {x z} {}"]);
    check("_exists(7,z). _quantify(2,x). _quantify(-1,y). _quantify(7,z). {x}.", expect!["∃y ∀x ∃z {x} {}"]);
}

#[test]
fn a_constant_replaces_terms_and_not_the_names_of_atoms() {
    check_with(
        constants(&[("n", "2")]),
        "#const n=1. #exists n, p(n). n -> p(n+1). n.",
        expect!["∃n ∃p(2) {n p(3)}"],
    );
}

#[test]
fn faults_of_the_prefix() {
    check(
        "_exists(1,a). #forall b. {b}.",
        expect![[r#"mixed-prefix at "b": the prefix is written with both levels and quantifiers"#]],
    );
    check(
        "_exists(one,a). _forall(2,3).",
        expect![[r#"
        bad-level at "_exists(one,a)": `_exists(one,a)` needs an integer and an atom as its arguments
        bad-level at "_forall(2,3)": `_forall(2,3)` needs an integer and an atom as its arguments"#]],
    );
    check(
        "_forall(1,a). {a}.",
        expect![[r#"
        wrong-quantifier at "_forall(1,a)": `_forall(1,a)` is on a level that is ∃ by convention
        ∀a {a} {}"#]],
    );
    check(
        "_exists(1,a). _forall(1,b).",
        expect![[
            r#"bad-level at "_forall(1,b)": level 1 has both quantifiers: `_forall(1,b)` is on the other player's level"#
        ]],
    );
    check(
        "{c}. #exists a : c.",
        expect![[r#"prefix-not-fact at "a": whether `a` is quantified depends on atoms that are not facts"#]],
    );
    check(
        "{c}. _exists(1,a) :- c.",
        expect![[
            r#"prefix-not-fact at "_exists(1,a)": whether `a` is quantified depends on atoms that are not facts"#
        ]],
    );
    check(
        "{a}. #forall a. #exists a.",
        expect![[r#"
        bound-twice at "a": `a` is bound twice
        ∀a {a} {}"#]],
    );
    check(
        "{a}. #exists a. #forall a.",
        expect![[r#"
        bound-twice at "a": `a` is bound twice
        ∃a"#]],
    );
    check(
        "b. #forall a(1..9), b.",
        expect![[r#"
        underivable-universal at "a(1..9)": no rule can derive `a(1)`, so ∀ wins by making it true
        universal-fact at "b": `b` is a fact, so ∀ wins by making it false
        ∀a(1) ∀a(2) ∀a(3) ∀a(4) ∀a(5) ∀a(6) ∀a(7) ∀a(8) ∀a(9) ∀b {b}"#]],
    );
}

#[test]
fn stephan_forces_atoms_before_grounding() {
    let text = "#forall p(1). q(X) :- p(X).";
    check(
        text,
        expect![[r#"
        undefined-predicate at "p(X)": no rule derives `p(X)`
        underivable-universal at "p(1)": no rule can derive `p(1)`, so ∀ wins by making it true
        ∀p(1) {}"#]],
    );
    check_with(under(Semantics::Stephan), text, expect!["∀p(1) {p(1) q(1)} {}"]);
}

#[test]
fn classical_reads_rules_as_implications() {
    check_with(
        under(Semantics::Classical),
        "d(1..2). a :- b. #show a/0. #show b/0.",
        expect!["{a b} {a} {}"],
    );
    check_with(
        under(Semantics::Classical),
        "a :- 1 {b}. p(X) :- q(X). #external c.",
        expect![[r##"
        unsupported at "1 {b}": this statement has no reading as a formula: it has an aggregate
        unsupported at "X": this statement has no reading as a formula: it has a variable
        unsupported at "#external c.": this statement has no reading as a formula: it is a directive"##]],
    );
}

#[test]
fn given_fixes_free_atoms() {
    let given =
        |name: &str, value| GroundOptions { given: vec![(name.into(), value)], ..GroundOptions::default() };
    check_with(given("p( 1+1 )", true), "{p(1..2)}.", expect!["{p(1) p(2)} {p(2)}"]);
    check_with(
        given("b", true),
        "{a}.",
        expect![[r#"grounder-warning at "": `--given` names `b`, which no rule can derive"#]],
    );
    check_with(
        given("a", false),
        "#exists a.",
        expect![[r#"bad-option at "a": `a` is quantified, and `--given` fixes only free atoms"#]],
    );
    check_with(given("p(X)", false), "", expect![[r#"bad-option at "": `p(X)` is not a ground atom"#]]);
}

#[test]
fn statements_keep_their_clingo_meaning() {
    check(
        "#external a. #external b. [true] #external c. [free] #external d. [true] d :- a, c.",
        expect!["{b c} {b}"],
    );
    check("{e(1,2); e(2,1); e(3,3)}. #edge (X,Y) : e(X,Y).", expect!["{e(1,2)} {e(2,1)} {}"]);
    check(
        "{a}. -a :- not b. {b}. #show t : a. #minimize {1 : a}. #project a/0. #heuristic a. [1,sign]",
        expect![[r##"
            ignored-optimization at "#minimize": `#minimize` is ignored by this command, engine or semantics
             {-a} {a b t} {b}"##]],
    );
    check(
        "a. #program step(t). b. #exists b. #program base. c.",
        expect![[r##"
        ignored-part at "#program step(t).": the statements of this part are ignored: qasp grounds only `base`
         {a c}"##]],
    );
}

#[test]
fn includes_are_read_once_and_end_in_the_base_part() {
    let text = "#include \"one\". a. #include \"two\". #program late. #include \"three\". e.
=== one\n#include \"two\". b. #program other. x.
=== two\n#exists c. c.
=== three\nd.";
    check(
        text,
        expect![[r##"
            ignored-part at "#program other.": the statements of this part are ignored: qasp grounds only `base`
            ignored-part at "#program late.": the statements of this part are ignored: qasp grounds only `base`
            ∃c {a b c e}"##]],
    );
}

#[test]
fn messages_point_into_the_users_text() {
    check(
        "∀x.  {x}. % ∃\rp(X) :- %* é *% not q(X).",
        expect![[r#"unsafe-variable at "X": the variable `X` is unsafe"#]],
    );
    check("#exists p(Y) : q(X). q(1).", expect![[r#"unsafe-variable at "Y": the variable `Y` is unsafe"#]]);
    check(
        "p(\"é\"). q(X+1) :- p(X). r :- s(1).",
        expect![[r#"
        undefined-predicate at "s(1)": no rule derives `s(1)`
        undefined-operation at "X": operation undefined: `(X+1)`
         {p("é")}"#]],
    );
    check("a -> p(1/0).", expect![[r#"grounder-error at "a -> p(1/0).": operation undefined: `(1/0)`"#]]);
    check(
        "#const a=b. #const b=a.",
        expect![[r##"grounder-error at "#const a=b.": cyclic constant definition: `#const a=b.`"##]],
    );
    check("p(\"\0\").", expect![[r#"syntax at "\0": a string cannot hold a NUL character"#]]);
    check(
        "{x; y}. :- not #sum {2147483647,1 : x; 2147483647,2 : y} > 5.",
        expect![[
            r##"grounder-error at "#sum {2147483647,1 : x; 2147483647,2 : y} > 5": the weights of an aggregate add up to more than 2147483647"##
        ]],
    );
    check_with(
        constants(&[("n", "1..2")]),
        "",
        expect![[
            r#"bad-option at "": `-c n=1..2` needs a constant's name and a term without variables, pools or intervals"#
        ]],
    );
    check_with(
        constants(&[("n", "1"), ("n", "2")]),
        "",
        expect![[r#"bad-option at "": `-c`: redefinition of constant: `#const n=2.`"#]],
    );
}
