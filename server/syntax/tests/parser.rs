//! The parser: its trees, its errors, and reparsing after an edit.

use expect_test::{Expect, expect};
use qasp_syntax::{
    MAX_NESTING, SyntaxKind, SyntaxNode, TextRange, TextSize, ast, parse, to_formula, unsupported,
};

fn sketch(node: &SyntaxNode) -> String {
    let children: Vec<_> = node.children().map(|child| sketch(&child)).collect();
    if children.is_empty() {
        format!("{:?}`{node}`", node.kind())
    } else {
        format!("{:?}({})", node.kind(), children.join(" "))
    }
}

fn trees(text: &str, expected: Expect) {
    let parsed = parse(text);
    assert_eq!(parsed.errors(), []);
    expected
        .assert_eq(&parsed.statements().map(|statement| sketch(&statement.node) + "\n").collect::<String>());
}

/// Each text, cut into statements, with its errors and what their fixes make of it.
fn errors(texts: &[&str], expected: Expect) {
    let mut out = String::new();
    for text in texts {
        let parsed = parse(text);
        out += &format!(
            "{:?}\n",
            parsed.statements().map(|statement| &text[statement.range]).collect::<Vec<_>>()
        );
        for error in parsed.errors().into_iter().chain(unsupported(&parsed)) {
            out += &format!("  {} at {:?}: {}\n", error.code.name(), &text[error.at.unwrap()], error.message);
            for fix in error.fixes {
                let mut fixed = parsed.clone();
                fixed.edit(fix.edits[0].range, &fix.edits[0].insert);
                out += &format!("    fix: {:?}\n", fixed.text());
            }
        }
    }
    expected.assert_eq(&out);
}

#[test]
fn what_clingo_accepts_is_never_a_formula() {
    trees(
        "a | b. not a. a <- b. a & b {c}. #true.",
        expect![[r#"
        Rule(Disjunction(Literal(Atom`a`) Literal(Atom`b`)))
        Rule(Literal(Atom`a`))
        Rule(Literal(Comparison(Constant`a` Unary(Constant`b`))))
        Rule(Aggregate(Guard(Binary(Constant`a` Constant`b`)) Element(Literal(Atom`c`))))
        Rule(Literal(Boolean`#true`))
    "#]],
    );
}

#[test]
fn rules() {
    trees(
        "-p(X;1..2) :- not q, 1 < X < 3, r : s, t; 1 #sum { X : u } .\n{ a : b } = 1.\n:- -a**2 = |1|.",
        expect![[r#"
        Rule(Literal(Atom(Arguments(Variable`X` Interval(Number`1` Number`2`)))) Body(Literal(Atom`q`) Literal(Comparison(Number`1` Variable`X` Number`3`)) ConditionalLiteral(Literal(Atom`r`) Condition(Literal(Atom`s`) Literal(Atom`t`))) Literal(Aggregate(Guard(Number`1`) Element(Variable`X` Condition(Literal(Atom`u`)))))))
        Rule(Aggregate(Element(Literal(Atom`a`) Condition(Literal(Atom`b`))) Guard(Number`1`)))
        Rule(Body(Literal(Comparison(Binary(Unary(Constant`a`) Number`2`) Absolute(Number`1`)))))
    "#]],
    );
}

#[test]
fn connectives_bind_in_order() {
    trees(
        "not a & b | c->d->e<->f. ¬a ∧ b ∧ ⊤ ∨ -q(1). (a).",
        expect![[r#"
        FormulaStatement(Iff(Implies(Or(And(Not(Atom`a`) Atom`b`) Atom`c`) Implies(Atom`d` Atom`e`)) Atom`f`))
        FormulaStatement(Or(And(Not(Atom`a`) Atom`b` Boolean`⊤`) Atom(Arguments(Number`1`))))
        FormulaStatement(Parenthesized(Atom`a`))
    "#]],
    );
}

#[test]
fn binders_take_only_touching_terms_as_arguments() {
    trees(
        "∃p(1). ∃z (z). ∃z(z → x). ∀x,y ∃z x. #exists a, p(X) : q(X), r; b.",
        expect![[r#"
        BinderStatement(Binder(Binding(Atom(Arguments(Number`1`)))))
        BinderStatement(Binder(Binding(Atom`z`)) Parenthesized(Atom`z`))
        BinderStatement(Binder(Binding(Atom`z`)) Parenthesized(Implies(Atom`z` Atom`x`)))
        BinderStatement(Binder(Binding(Atom`x`) Binding(Atom`y`)) Binder(Binding(Atom`z`)) Atom`x`)
        QuantifierDirective(Binding(Atom`a`) Binding(Atom(Arguments(Variable`X`)) Condition(Literal(Atom(Arguments(Variable`X`))) Literal(Atom`r`))) Binding(Atom`b`))
    "#]],
    );
}

#[test]
fn directives() {
    trees(
        "#show. #show -p/1. #show p/1 : q. #const n=1. [default] #external a. [true] :~ a. [1@2,x]
         #script (python) x = '%' #end. &a { 1 +- X : p } <= 2. %* %* *% % *% \n *% #project p/1.",
        expect![[r#"
            ShowSignature`#show.`
            ShowSignature(Signature`-p/1`)
            ShowTerm(Binary(Constant`p` Number`1`) Body(Literal(Atom`q`)))
            Const(Number`1`)
            External(Atom`a` Constant`true`)
            WeakConstraint(Body(Literal(Atom`a`)) Weight(Number`1` Number`2` Constant`x`))
            Script`#script (python) x = '%' #end.`
            Rule(TheoryAtom(TheoryElement(TheoryTerm(Variable`X`) Condition(Literal(Atom`p`))) TheoryTerm`2`))
            Project(Signature`p/1`)
        "#]],
    );
}

#[test]
fn one_mistake_gives_one_error_and_spares_the_next_statement() {
    errors(
        &[
            "a :- b\nc :- d.",
            "a :- b % why\n{c} :- d.",
            "a :- b\n     c.",
            "#show p/1\n#show q/1.",
            "a -> b\n(c | d).",
            "∀x",
            "a :- b,\nc :- d.",
            "p(1,\nq(2).",
            "p(a\nb).",
            "p(1.5). q.",
            "p(\"a).\nq.",
            "a :- b(,\n  c.\nd.",
            ":~ a b. [1]\nc.",
            "a.. b.",
            ". a.",
            "a. %* b.",
            "#script (lua) a.",
        ],
        expect![[r##"
            ["a :- b", "c :- d."]
              missing-dot at "b": missing `.` at the end of this statement
                fix: "a :- b.\nc :- d."
            ["a :- b", "{c} :- d."]
              missing-dot at "b": missing `.` at the end of this statement
                fix: "a :- b. % why\n{c} :- d."
            ["a :- b\n     c."]
              syntax at "c": expected `,` or `.`, found `c`
                fix: "a :- b,\n     c."
            ["#show p/1", "#show q/1."]
              missing-dot at "1": missing `.` at the end of this statement
                fix: "#show p/1.\n#show q/1."
            ["a -> b", "(c | d)."]
              missing-dot at "b": missing `.` at the end of this statement
                fix: "a -> b.\n(c | d)."
            ["∀x"]
              missing-dot at "x": missing `.` at the end of this statement
                fix: "∀x."
            ["a :- b,", "c :- d."]
              syntax at ",": expected a literal after `,`
            ["p(1,", "q(2)."]
              syntax at ",": expected a term after `,`
            ["p(a\nb)."]
              syntax at "b": expected `,` or `)`, found `b`
                fix: "p(a,\nb)."
            ["p(1.5).", "q."]
              syntax at ".": expected `,` or `)`, found `.`
            ["p(\"a).", "q."]
              syntax at "\"a).": this string is not closed on its line
            ["a :- b(,\n  c.", "d."]
              syntax at ",": expected a term, found `,`
            [":~ a b. [1]", "c."]
              syntax at "b": expected `.`, found `b`
            ["a.. b."]
              syntax at "a.. b": expected an atom or a comparison, found the term `a.. b`
            [".", "a."]
              syntax at ".": expected a statement, found `.`
            ["a."]
              syntax at "%*": this comment is never closed
            ["#script (lua) a."]
              syntax at ")": expected `#end.` after `)`
        "##]],
    );
}

#[test]
fn common_mistakes_are_named() {
    errors(
        &[
            "#exist a.",
            "Node(1).",
            "{a, b}.",
            ":- p(X), X =< 2.",
            "a :- b & c.",
            "a & b :- c.",
            "a :- ¬b.",
            "p(X) -> q.",
            "∃p(1..2).",
            "#const n = (1;2).",
            "p(007, \"\\t\").",
            "café.",
            "a\u{a0}:− p(“x”, −1), X’ ≤ 2.",
        ],
        expect![[r##"
            ["#exist a."]
              syntax at "#exist": unknown keyword `#exist`
                fix: "#exists a."
            ["Node(1)."]
              syntax at "Node": expected an atom, found the variable `Node`
                fix: "node(1)."
            ["{a, b}."]
              syntax at ",": expected `;` or `}`, found `,`
                fix: "{a; b}."
            [":- p(X), X =< 2."]
              syntax at "=<": this comparison is written `<=`
                fix: ":- p(X), X <= 2."
            ["a :- b & c."]
              syntax at "b & c": expected an atom or a comparison, found the term `b & c`
            ["a & b :- c."]
              syntax at ":-": expected a connective or `.`, found `:-`
            ["a :- ¬b."]
              syntax at "¬": expected a literal, found `¬`
                fix: "a :- not b."
            ["p(X) -> q."]
              syntax at "X": a variable cannot stand in a formula
            ["∃p(1..2)."]
              syntax at "..": an interval cannot stand in a binder or its formula
            ["#const n = (1;2)."]
              syntax at ";": a pool cannot stand in the value of a constant
            ["p(007, \"\\t\")."]
              syntax at "007": a number cannot start with `0`
                fix: "p(7, \"\\t\")."
              syntax at "\\t": unknown escape `\t`
                fix: "p(007, \"\\\\t\")."
            ["café."]
              syntax at "é": unexpected character `é` (U+00E9)
            ["a\u{a0}:− p(“x”, −1), X’ ≤ 2."]
              pasted-character at "\u{a0}": a non-breaking space (U+00A0) is not allowed here
                fix: "a :− p(“x”, −1), X’ ≤ 2."
              pasted-character at ":−": `−` (U+2212) is typeset text: write `:-`
                fix: "a\u{a0}:- p(“x”, −1), X’ ≤ 2."
              pasted-character at "“x”": a string needs straight quotes, not curly ones
                fix: "a\u{a0}:− p(\"x\", −1), X’ ≤ 2."
              pasted-character at "−": `−` (U+2212) is typeset text: write `-`
                fix: "a\u{a0}:− p(“x”, -1), X’ ≤ 2."
              pasted-character at "X’": `’` (U+2019) is typeset text: write `X'`
                fix: "a\u{a0}:− p(“x”, −1), X' ≤ 2."
              pasted-character at "≤": `≤` (U+2264) is typeset text: write `<=`
                fix: "a\u{a0}:− p(“x”, −1), X’ <= 2."
        "##]],
    );
}

#[test]
fn what_cannot_be_solved_is_named() {
    errors(
        &["#script (lua) #end.", "&a{}.", "p(@f(1)).", "#include <incmode>.", ":~ a. [1]"],
        expect![[r##"
            ["#script (lua) #end."]
              unsupported at "#script": `#script` is not supported: qasp never runs scripts
            ["&a{}."]
              unsupported at "&a": the theory atom `&a` is not supported
            ["p(@f(1))."]
              unsupported at "@f(1)": the external function `@f` is not supported: qasp never runs scripts
            ["#include <incmode>."]
              unsupported at "#include <incmode>.": `#include <incmode>` is not supported: qasp grounds the `base` part, once
            [":~ a. [1]"]
              ignored-optimization at ":~": a weak constraint is ignored by this command, engine or semantics
        "##]],
    );
}

#[test]
fn nesting_is_limited_before_the_stack_is() {
    let shapes = [
        ("p(", "f(", "1", ")", ")."),
        ("p(", "-", "1", "", ")."),
        ("p(", "1+", "1", "", ")."),
        ("p(", "2**", "1", "", ")."),
        ("p(", "|", "1", "|", ")."),
        ("", "(", "a", ")", "."),
        ("", "¬", "a", "", "."),
        ("", "a -> ", "a", "", "."),
        ("&a{", "[", "1", "]", "}."),
    ];
    for (before, open, core, close, after) in shapes {
        let parsed =
            |depth: usize| parse(&[before, &open.repeat(depth), core, &close.repeat(depth), after].concat());
        let deep = parsed(MAX_NESTING - 2);
        assert_eq!(deep.errors(), [], "{open}");
        assert_eq!(to_formula(&deep.statements().next().unwrap()).is_ok(), before != "&a{");
        let codes: Vec<_> = parsed(20_000).errors().iter().map(|error| error.code.name()).collect();
        assert_eq!(codes, ["limit"], "{open}");
    }
    let five_levels_each = |depth: usize| {
        parse(&["(".repeat(depth), "a".into(), "&a|a->a<->a)".repeat(depth), ".".into()].concat())
    };
    assert_eq!(five_levels_each(MAX_NESTING / 5 - 1).errors(), []);
    assert_eq!(five_levels_each(MAX_NESTING / 5 + 1).errors().len(), 1);
}

#[test]
fn rules_read_as_implications() {
    let text =
        "a. {a;b} :- not not c. a | b :- c, d. :- a. ∀x ¬x. p(X) :- q(X). {a} 1. p(1;2). :- {a}. #show.";
    let lines = parse(text)
        .statements()
        .map(|statement| match to_formula(&statement) {
            Ok(formula) => format!(
                "{:?}\n",
                formula.substitute(&mut |atom| qasp_logic::Formula::Atom(atom.syntax().to_string()))
            ),
            Err(why) => format!("{}: {}\n", &text[why.at.unwrap()], why.message),
        })
        .collect::<String>();
    expect![[r#"
        Atom("a")
        Implies(Not(Not(Atom("c"))), And([Or([Atom("a"), Not(Atom("a"))]), Or([Atom("b"), Not(Atom("b"))])]))
        Implies(And([Atom("c"), Atom("d")]), Or([Atom("a"), Atom("b")]))
        Implies(Atom("a"), Const(false))
        Not(Atom("x"))
        X: this statement has no reading as a formula: it has a variable
        1: this statement has no reading as a formula: it has a choice with a bound
        (1;2): this statement has no reading as a formula: it has a pool or an interval
        {a}: this statement has no reading as a formula: it has an aggregate
        #show.: this statement has no reading as a formula: it is a directive
    "#]]
    .assert_eq(&lines);
}

#[test]
fn global_variables_leave_out_local_ones() {
    let rule = parse("{ p(L,X) : q(L) } N :- r(X,_), s(M) : t(M); #count { K : u(K) } = N.")
        .statements()
        .next()
        .unwrap();
    assert_eq!(rule.kind(), SyntaxKind::Rule);
    assert_eq!(
        ast::global_variables(&rule.node).iter().map(ast::Variable::name).collect::<Vec<_>>(),
        ["N", "X"]
    );
}

#[test]
fn an_edit_reparses_only_the_statements_it_touches() {
    let reparsed = |old: &str, new: &str| {
        let mut parsed = parse("a :- b.\nc :- d.\n#external e.\nf :- g.\nh.\n");
        let start = TextSize::new(parsed.text().find(old).unwrap() as u32);
        let splice = parsed.edit(TextRange::at(start, TextSize::of(old)), new);
        assert!(parsed == parse(parsed.text()));
        splice.inserted.map(|index| parsed.item(index).text.trim().to_owned()).collect::<Vec<_>>()
    };
    assert_eq!(reparsed("c", "x"), ["x :- d."]);
    assert_eq!(reparsed("d.", "d"), ["c :- d"]);
    assert_eq!(reparsed("h", "x. y"), ["x.", "y."]);
    // Only the next token tells whether `#external` is over.
    assert_eq!(reparsed("f", "[true] f"), ["#external e.\n[true]", "f :- g."]);
    assert_eq!(reparsed("h", "%* h"), ["%* h."]);
}

#[test]
fn a_large_text_parses_the_same_wherever_its_middle_falls() {
    let comment = |len: usize| format!("%{}\n", "x".repeat(len));
    let middle = "a :- \"b. c\". %* d. *% #external e. [true] ∀f.\n";
    for shift in 0..middle.len() {
        let text = comment(70_000 - shift) + middle + &comment(70_000 - middle.len() + shift);
        let mut in_one_piece = parse(&text[..1]);
        in_one_piece.edit(TextRange::empty(1.into()), &text[1..]);
        assert!(parse(&text) == in_one_piece, "{shift}");
    }
}

#[test]
fn markers_start_a_line_and_near_misses_are_named() {
    let text = "%@exists % first\na. %@forall\n\t%@constraints\n% @forall\n%@forAll\n%@exist\n% @global variables\nb :-\n%@forall\nc.\r%@global";
    let parsed = qasp_syntax::parse(text);
    let mut lines = Vec::new();
    for (markers, warnings) in parsed.items().map(qasp_syntax::markers) {
        lines.extend(markers.iter().map(|marker| format!("{} {:?}", &text[marker.range], marker.kind)));
        lines.extend(warnings.into_iter().map(|warning| warning.message));
    }
    expect![[r#"
        %@exists Quantifier(Exists)
        %@constraints Constraint
        `%@forall` is only a comment: a marker starts its line
        `% @forall` is only a comment: the marker is `%@forall`
        `%@forAll` is only a comment: the marker is `%@forall`
        `%@exist` is only a comment: the marker is `%@exists`
        `%@forall` is only a comment: a marker cannot stand inside a statement
        %@global Global"#]]
    .assert_eq(&lines.join("\n"));
}
