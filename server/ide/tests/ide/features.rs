use expect_test::{Expect, expect};
use qasp_ide::TokenKind;
use qasp_syntax::Edit;

use crate::fixture::{Fixture, applied};

fn check(texts: &[&str], feature: fn(&Fixture) -> Vec<String>, expected: Expect) {
    let answer = |text: &&str| {
        format!(
            "{text:?}\n{}",
            feature(&Fixture::new(text)).iter().map(|it| format!("  {it}\n")).collect::<String>()
        )
    };
    expected.assert_eq(&texts.iter().map(answer).collect::<String>());
}

#[test]
fn definitions() {
    check(
        &[
            "p(1). p(1,2). { p(2) }. a :- p$0(1).",
            "p(X$0) :- not r(X), q(X).",
            "% qasp: -c n=2\n#const n=1. p(n$0).",
            "//- a.lp\n#include \"b$0.lp\".\n//- b.lp\n",
            "//- a.lp\n% qasp: b.lp\n_exists(1,m$0(1)).\n//- b.lp\n{m(1)}.",
            "#forall x. :- x$0.",
        ],
        |it| it.workspace.definitions(&it.path, it.cursor).iter().map(|at| it.show(at)).collect(),
        expect![[r##"
            "p(1). p(1,2). { p(2) }. a :- p$0(1)."
              main.qasp:1:1 `p`
              main.qasp:1:17 `p`
            "p(X$0) :- not r(X), q(X)."
              main.qasp:1:21 `X`
            "% qasp: -c n=2\n#const n=1. p(n$0)."
              main.qasp:1:12 `n`
              main.qasp:2:8 `n`
            "//- a.lp\n#include \"b$0.lp\".\n//- b.lp\n"
              b.lp:1:1 ``
            "//- a.lp\n% qasp: b.lp\n_exists(1,m$0(1)).\n//- b.lp\n{m(1)}."
              b.lp:1:2 `m`
            "#forall x. :- x$0."
              main.qasp:1:9 `x`
        "##]],
    );
}

#[test]
fn references_reach_every_program_that_shares_a_file() {
    check(
        &[
            "//- a.lp\n% qasp: meta.lp\ngoal$0.\n//- meta.lp\n:- not goal.\n//- b.lp\n% qasp: meta.lp\ngoal.\n//- apart.lp\ngoal.",
        ],
        |it| {
            it.workspace
                .references(&it.path, it.cursor)
                .iter()
                .map(|at| format!("{} {}", it.show(&at.location), at.is_definition))
                .collect()
        },
        expect![[r#"
            "//- a.lp\n% qasp: meta.lp\ngoal$0.\n//- meta.lp\n:- not goal.\n//- b.lp\n% qasp: meta.lp\ngoal.\n//- apart.lp\ngoal."
              a.lp:2:1 `goal` true
              b.lp:2:1 `goal` true
              meta.lp:1:8 `goal` false
        "#]],
    );
}

fn renamed(fixture: &Fixture, name: &str) -> Vec<String> {
    let edits =
        |all: Vec<qasp_ide::Location>| all.iter().map(|at| Edit::replace(at.range, name)).collect::<Vec<_>>();
    vec![
        fixture
            .workspace
            .rename(&fixture.path, fixture.cursor, name)
            .map_or_else(|why| why, |all| format!("{:?}", applied(fixture.text(), &edits(all)))),
    ]
}

#[test]
fn predicates_and_constants_are_renamed_by_name_and_arity() {
    check(
        &[
            "% qasp: --given p(1)=1,p=0\np$0(1). p. -p(2). q(p(1)). _exists(1,p(X)) :- p(X). #show p/1. #show p(X) : p(X). ∀p(3) p(3).",
            "% qasp: -c n=2 -cn=3\n#const n=1. p(n$0, n(1)). n. #show n.",
            "p$0(1). new(2).",
            "p$0(1;1,2).",
            "p$0(1). a :- ) p(2).",
            "{p$0(1)}. act(p(1)). _exists(1,A) :- act(A).",
            "_exi$0sts(1,a).",
            "p(1$0).",
        ],
        |it| renamed(it, "new"),
        expect![[r#"
            "% qasp: --given p(1)=1,p=0\np$0(1). p. -p(2). q(p(1)). _exists(1,p(X)) :- p(X). #show p/1. #show p(X) : p(X). ∀p(3) p(3)."
              "% qasp: --given new(1)=1,p=0\nnew(1). p. -new(2). q(p(1)). _exists(1,new(X)) :- new(X). #show new/1. #show new(X) : new(X). ∀new(3) new(3)."
            "% qasp: -c n=2 -cn=3\n#const n=1. p(n$0, n(1)). n. #show n."
              "% qasp: -c new=2 -cnew=3\n#const new=1. p(new, n(1)). n. #show new."
            "p$0(1). new(2)."
              `new` is already in use (main.qasp, line 1).
            "p$0(1;1,2)."
              `p/1` shares a pool with another arity (main.qasp, line 1).
            "p$0(1). a :- ) p(2)."
              `p` is in a statement with a syntax error (main.qasp, line 1).
            "{p$0(1)}. act(p(1)). _exists(1,A) :- act(A)."
              `p/1` is also a term, which the prefix may quantify as an atom (main.qasp, line 1).
            "_exi$0sts(1,a)."
              `_exists/2` is built in, and cannot be renamed.
            "p(1$0)."
              Only predicates, constants and named variables can be renamed.
        "#]],
    );
}

#[test]
fn variables_are_renamed_within_their_scope() {
    check(
        &[
            "p(X$0) :- q(X), r(X) : s(X). p(X) :- q(X).",
            ":- 1 { p(X$0) : q(X); r(X,N) }.",
            "p(X$0) :- q(X), 1 { r(N) }.",
            "p$0.",
        ],
        |it| renamed(it, "N"),
        expect![[r#"
            "p(X$0) :- q(X), r(X) : s(X). p(X) :- q(X)."
              "p(N) :- q(N), r(N) : s(N). p(X) :- q(X)."
            ":- 1 { p(X$0) : q(X); r(X,N) }."
              ":- 1 { p(N) : q(N); r(X,N) }."
            "p(X$0) :- q(X), 1 { r(N) }."
              `N` is already in use (main.qasp, line 1).
            "p$0."
              `N` is not a name, which starts with a lower-case letter and has only letters, digits, `_` and `'`.
        "#]],
    );
}

#[test]
fn hovers() {
    check(
        &[
            "% Not this.\n\n% A road, <b>one</b> way.\n% qasp-ignore: free-variable\nedge(From,To) :- road(From,To). a :- edge$0(1,2).",
            "% qasp: -c h=6\n#const h=1. % the horizon\nt(1..h$0).",
            "#forall x. #exists z. (z -$0> x) & (z | not z).",
            "#forall x. #exists y, z. {a;b;c;z$0}.",
            "_forall(2,h(F,0)) :- f(F). {h(F,T)} :- f(F), t(T). :- h$0(F,T).",
            "_forall(2,h(F,0)) :- f(F). {h(F,T)} :- f(F), t(T). :- h$0(F,1).",
            "#for$0all x.",
            "p(X) :$0- q(X).",
        ],
        |it| {
            let hover = it.workspace.hover(&it.path, it.cursor).unwrap_or_default();
            [hover.about, hover.standing, hover.reading]
                .iter()
                .flatten()
                .flat_map(|it| it.lines())
                .filter(|it| !it.is_empty())
                .map(Into::into)
                .collect()
        },
        expect![[r##"
            "% Not this.\n\n% A road, <b>one</b> way.\n% qasp-ignore: free-variable\nedge(From,To) :- road(From,To). a :- edge$0(1,2)."
              ```text
              edge(From, To)
              ```
              A road\, \<b\>one\<\/b\> way\.
              As a formula:
              ```text
              edge(1,2) → a
              ```
              In G3:
              ```text
              a         │ 0 0 0 ½ ½ ½ 1 1 1
              edge(1,2) │ 0 ½ 1 0 ½ 1 0 ½ 1
              ──────────┼──────────────────
              φ         │ 1 0 0 1 1 ½ 1 1 1
              ```
            "% qasp: -c h=6\n#const h=1. % the horizon\nt(1..h$0)."
              ```text
              #const h=1.
              ```
              the horizon
              The run configuration sets `h=6`.
            "#forall x. #exists z. (z -$0> x) & (z | not z)."
              As a formula:
              ```text
              (z → x) ∧ (z ∨ ¬z)
              ```
              In G3:
              ```text
              x │ 0 0 0 ½ ½ ½ 1 1 1
              z │ 0 ½ 1 0 ½ 1 0 ½ 1
              ──┼──────────────────
              φ │ 1 0 0 1 ½ ½ 1 ½ 1
              ```
            "#forall x. #exists y, z. {a;b;c;z$0}."
              ```text
              z
              ```
              **∃ existential**, in block 2.
              As a formula:
              ```text
              (a ∨ ¬a) ∧ (b ∨ ¬b) ∧ (c ∨ ¬c) ∧ (z ∨ ¬z)
              ```
            "_forall(2,h(F,0)) :- f(F). {h(F,T)} :- f(F), t(T). :- h$0(F,T)."
              ```text
              h(F, T)
              ```
              **∀ universal** as far as it is bound by `_forall(2,h(F,0))`
            "_forall(2,h(F,0)) :- f(F). {h(F,T)} :- f(F), t(T). :- h$0(F,1)."
              ```text
              h(F, T)
              ```
              **Free**: in no quantifier, so it may take any value in each play.
            "#for$0all x."
              `#forall`: The opponent sets these atoms; a policy must win whatever they are.
            "p(X) :$0- q(X)."
        "##]],
    );
}

#[test]
fn completions() {
    check(
        &[
            "edge(A,B) :- e(A,B). #const n=1. a(Long) :- ed$0",
            "#const n=1. p(1). a(X,$0) :- p(Y).",
            "p(1). #show $0",
            "\\fora$0",
            "a. #ex$0",
            "//- a.lp\n#include \"$0\n//- b.lp\n",
            "% qasp-ignore: fr$0",
            "p(1). % p$0",
        ],
        |it| {
            let found = it.workspace.completions(&it.path, it.cursor);
            let typed = &it.text()[found.range];
            let items = found.items.iter().filter(|item| item.label.starts_with(typed));
            items
                .map(|item| format!("{typed:?} -> {} {}", item.text, item.snippet.as_deref().unwrap_or("-")))
                .collect()
        },
        expect![[r##"
            "edge(A,B) :- e(A,B). #const n=1. a(Long) :- ed$0"
              "ed" -> edge edge(${1:A},${2:B})
            "#const n=1. p(1). a(X,$0) :- p(Y)."
              "" -> X -
              "" -> Y -
              "" -> n -
            "p(1). #show $0"
              "" -> p/1 -
            "\\fora$0"
              "\\fora" -> ∀ -
            "a. #ex$0"
              "#ex" -> #exists #exists ${1:atom}.
              "#ex" -> #external #external ${1:atom}.
            "//- a.lp\n#include \"$0\n//- b.lp\n"
              "" -> b.lp -
            "% qasp-ignore: fr$0"
              "fr" -> free-variable -
            "p(1). % p$0"
        "##]],
    );
}

#[test]
fn completion_among_many_predicates_narrows_by_what_is_typed() {
    let fixture = Fixture::new(&((0..500).map(|n| format!("p{n}.\n")).collect::<String>() + ":- p49$0"));
    let found = fixture.workspace.completions(&fixture.path, fixture.cursor);
    assert!(found.is_incomplete);
    assert_eq!(found.items.iter().filter(|item| item.label.starts_with('p')).count(), 11);
}

#[test]
fn signature_help() {
    check(
        &[
            "e(A) :- n(A). e(From,To) :- r(From,To). :- e(f(1,2), $0",
            "e(1,2). :- e((1,$0",
            "_exists(1,$0",
            "e(1). :- e(1)$0",
        ],
        |it| {
            let help = it.workspace.signature_help(&it.path, it.cursor);
            let active =
                help.iter().map(|help| (&help.signatures[help.active_signature], help.active_parameter));
            active
                .map(|(it, parameter)| {
                    format!("{} at {}", it.label, &it.label[it.parameters[parameter].clone()])
                })
                .collect()
        },
        expect![[r#"
            "e(A) :- n(A). e(From,To) :- r(From,To). :- e(f(1,2), $0"
              e(From, To) at To
            "e(1,2). :- e((1,$0"
              e(X1, X2) at X1
            "_exists(1,$0"
              _exists(Level, Atom) at Atom
            "e(1). :- e(1)$0"
        "#]],
    );
}

#[test]
fn semantic_tokens_tell_the_players_atoms_apart() {
    check(
        &[
            "#forall x(1). #exists x(2), z. x(1) | x(2) | w -> z.",
            "#const n=1. d(n). _quantify(X,m(X)) :- d(X). g :- m(_). %* a\r\nb *%",
        ],
        |it| {
            let tokens = it.workspace.semantic_tokens(&it.path, None).into_iter();
            let tokens = tokens.filter(|(_, kind)| !matches!(kind, TokenKind::Number | TokenKind::Operator));
            vec![
                tokens
                    .map(|(range, kind)| format!("{}:{kind:?}", &it.text()[range]))
                    .collect::<Vec<_>>()
                    .join(" "),
            ]
        },
        expect![[r##"
            "#forall x(1). #exists x(2), z. x(1) | x(2) | w -> z."
              #forall:Keyword x:Universal #exists:Keyword x:Existential z:Existential x:Universal x:Existential w:Free z:Existential
            "#const n=1. d(n). _quantify(X,m(X)) :- d(X). g :- m(_). %* a\r\nb *%"
              #const:Keyword n:Constant d:Predicate n:Constant _quantify:Keyword X:Variable m:Quantified X:Variable d:Predicate X:Variable g:Free m:Quantified _:Variable %* a:Comment b *%:Comment
        "##]],
    );
}

#[test]
fn outline() {
    check(
        &[
            "//- a.lp\n% one\n% two\n#const n=1. % no\n∀x ∃y x.\np(1). p(2) :-\n  q(f(n$0)).\n#include \"b.lp\".\n//- b.lp\nother_pred.",
        ],
        |it| {
            let document = it.workspace.document(&it.path).unwrap();
            let symbols = document.symbols().into_iter().chain(it.workspace.workspace_symbols("OtP"));
            (symbols.map(|symbol| {
                format!(
                    "{:?} {} at {}",
                    symbol.kind,
                    symbol.name,
                    it.show(&symbol.location).replace('\n', " ")
                )
            }))
            .chain(document.folds().iter().map(|fold| format!("{fold:?}")))
            .chain(
                document
                    .selection_ranges(it.cursor)
                    .iter()
                    .take(7)
                    .map(|&range| format!("{:?}", &it.text()[range])),
            )
            .chain(
                it.workspace
                    .links(&it.path)
                    .iter()
                    .map(|(range, path)| format!("{} -> {}", &it.text()[*range], path.display())),
            )
            .collect()
        },
        expect![[r#"
            "//- a.lp\n% one\n% two\n#const n=1. % no\n∀x ∃y x.\np(1). p(2) :-\n  q(f(n$0)).\n#include \"b.lp\".\n//- b.lp\nother_pred."
              Constant n at a.lp:3:1 `#const n=1.`
              Quantifier ∀x ∃y at a.lp:4:1 `∀x ∃y x.`
              Predicate x/0 at a.lp:4:1 `∀x ∃y x.`
              Predicate p/1 at a.lp:5:1 `p(1).`
              Predicate other_pred/0 at b.lp:1:1 `other_pred.`
              Fold { first_line: 0, last_line: 1, is_comment: true }
              Fold { first_line: 4, last_line: 5, is_comment: false }
              "n"
              "(n)"
              "f(n)"
              "(f(n))"
              "q(f(n))"
              "p(2) :-\n  q(f(n))."
              "% one\n% two\n#const n=1. % no\n∀x ∃y x.\np(1). p(2) :-\n  q(f(n)).\n#include \"b.lp\".\n"
              "b.lp" -> b.lp
        "#]],
    );
}

#[test]
fn atoms_match_their_ground_instances() {
    let fixture = Fixture::new("#const n=1. :- -occ$0(go(X),1..3,n,(a,)).");
    let atom = fixture.workspace.atom_at(&fixture.path, fixture.cursor).unwrap();
    assert_eq!((atom.predicate.to_string(), atom.ground), ("-occ/4".to_owned(), None));
    let names =
        ["-occ(go(\"a\"),2,7,(a,))", "occ(go(1),2,7,(a,))", "-occ(go(1),4,7,(a,))", "-occ(go(1),2,7,a)"];
    assert_eq!(names.map(|name| atom.pattern.matches(name)), [true, false, false, false]);
}
