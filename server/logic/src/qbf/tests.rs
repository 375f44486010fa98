use expect_test::{Expect, expect};

use super::*;

fn check(name: &str, text: &str, expected: Expect) {
    let problem = |problem: &FileFault| format!("{:?}: {}", &text[problem.at.clone()], problem.message);
    let shown = match read(Format::of(name, text).unwrap(), text) {
        Err(error) => problem(&error),
        Ok(qbf) => {
            let formulas = qbf.formulas(20, 1000).unwrap();
            let clauses = formulas.iter().map(|clause| clause.text(&|atom| &qbf.names[atom.index()]));
            let parts = [qbf.prefix.text(&qbf.names)]
                .into_iter()
                .chain(clauses)
                .chain(qbf.warning.iter().map(problem));
            parts.collect::<Vec<_>>().join(" / ")
        }
    };
    expected.assert_eq(&shown);
}

#[test]
fn qdimacs_as_people_write_it() {
    let text = "c by hand\r\n\r\np  cnf 2 4\r\na 1 0\r\ne 2 0\r\ne 0\r\nc now the clauses\r\n1 -2\r\n 0 -1 07 0 c two\r\n0\r\n2";
    check("stdin", text, expect!["∃x7 ∀x1 ∃x2 / x1 ∨ ¬x2 / ¬x1 ∨ x7 / ⊥ / x2"]);
    check(
        "a.cnf",
        "p cnf 1 2\n1 0\n%\n0\n",
        expect![[r#"∃x1 / x1 / "p cnf 1 2": the header announces 2 clauses, and the file has 1"#]],
    );
}

#[test]
fn qdimacs_errors_have_a_place() {
    check("a.qdimacs", "1 0", expect![[r#""": the header `p cnf VARIABLES CLAUSES` is missing"#]]);
    check("a.qdimacs", "p cnf 1", expect![[r#""p cnf 1": the header must read `p cnf VARIABLES CLAUSES`"#]]);
    check("a.qdimacs", "p cnf 1 1\n1 0\na 1 0", expect![[r#""a": a quantifier after the first clause"#]]);
    check("a.qdimacs", "p cnf 1 1\na 1 0\ne 1 0", expect![[r#""1": the variable `1` is bound twice"#]]);
    check("a.qdimacs", "p cnf 1 1\n1 é 0", expect![[r#""é": expected an integer, `a` or `e`"#]]);
}

#[test]
fn qcir_as_people_write_it() {
    let text = "#QCIR-G14 9\r\n# a comment\r\nfree(F)\r\nFORALL(1, x1)\r\nexists( 2 )\r\noutput(-g)\r\ng = or(h, -z, t)\r\nh=xor(1,2) # late\r\nt = and()";
    check(
        "stdin",
        text,
        expect![[
            r#"∃x("F") ∃z ∀x("1") ∀x1 ∃x2 / ((¬x("1") ∨ x2) ∧ (x("1") ∨ ¬x2)) ∧ z ∧ ⊥ / "z": `z` is not declared, and is taken for an outermost ∃ variable"#
        ]],
    );
    check("a.qcir", "exists(a,b,c)\noutput(g)\ng = ite(a, b, -c)", expect!["∃a ∃b ∃c / (a ∧ b) ∨ (¬a ∧ ¬c)"]);
}

#[test]
fn qcir_errors_have_a_place() {
    check("a.qcir", "exists(a)", expect![[r#""": `output(literal)` is missing"#]]);
    check("a.qcir", "output(g)\ng = and(h)\nh = or(g)", expect![[r#""g": the gate `g` depends on itself"#]]);
    check(
        "a.qcir",
        "output(g)\ng = forall(a, h)",
        expect![[r#""g = forall(a, h)": expected `forall(variables; literal)`"#]],
    );
    check(
        "a.qcir",
        "output(g)\ng = forall(h; h)\nh = or()",
        expect![[r#""h": `h` names a gate, and cannot be bound"#]],
    );
    check(
        "a.qcir",
        "exists(a)\noutput(4)\n3 = and(a)",
        expect![[r#""4": the output `4` is neither a gate nor a variable; is the file cut short?"#]],
    );
    check(
        "a.qcir",
        "exists(a,b)\noutput(g)\ng = and(a, b)\ng = and(a, -b)",
        expect![[r#""g": the gate `g` already has another definition"#]],
    );
    check(
        "a.qcir",
        "exists(a,b)\noutput(g)\ng = ite(a, b, a)\ng = ite(a, a, b)",
        expect![[r#""g": the gate `g` already has another definition"#]],
    );
    check("a.qcir", "exists(a)\noutput(a)\na = and()", expect![[r#""a": `a` already names a variable"#]]);
    check(
        "a.qcir",
        "output(g)\ng = xor(a)",
        expect![[r#""g = xor(a)": a gate is `and`, `or`, `xor` of two inputs or `ite` of three"#]],
    );
}

#[test]
fn programs_are_not_taken_for_either() {
    assert_eq!(Format::of("a.lp", "c :- d.\np :- c."), None);
}

#[test]
fn shared_gates_are_not_written_out_past_the_limit() {
    let gates: String = (1..40).map(|n| format!("g{n} = xor(g{}, a)\n", n - 1)).collect();
    let qbf = read(Format::Qcir, &format!("output(g39)\n{gates}")).unwrap();
    assert_eq!(qbf.formulas(200, 10_000), None);
}

#[test]
fn a_gate_may_be_repeated() {
    check(
        "a.qcir",
        "exists(a,b)\noutput(g)\ng = or(a, -b)\ng = or(a, -b)\ng = OR(-b, a)",
        expect!["∃a ∃b / a ∨ ¬b"],
    );
}

#[test]
fn inner_quantifiers_move_to_the_prefix() {
    check("a.qcir", "forall(x)\noutput(g)\ng = exists(y; h)\nh = or(x, y)", expect!["∀x ∃y / x ∨ y"]);
    check(
        "a.qcir",
        "forall(x)\noutput(f)\nf = and(g, -g, y)\ng = exists(y; h)\nh = or(x, y)",
        expect![[
            r#"∃y ∀x ∀x("y",1) ∃x("y",0) / (x ∨ x("y",0)) ∧ (¬x ∧ ¬x("y",1)) ∧ y / "y": `y` is not declared, and is taken for an outermost ∃ variable"#
        ]],
    );
}

#[test]
fn random_circuits_with_inner_quantifiers_keep_their_truth() {
    const VARIABLES: usize = 4;
    type Line = (&'static str, Vec<usize>, Vec<(usize, bool)>);
    fn holds(lines: &[Line], (node, positive): (usize, bool), set: u32) -> bool {
        let Some((kind, bound, inputs)) = node.checked_sub(VARIABLES).map(|gate| &lines[gate]) else {
            return (set >> node & 1 == 1) == positive;
        };
        let input = |at: usize| holds(lines, inputs[at], set);
        let mask: u32 = bound.iter().fold(0, |mask, variable| mask | 1 << variable);
        let mut cases = (0..1 << VARIABLES).filter(|other| (other ^ set) & !mask == 0);
        positive
            == match *kind {
                "and" => input(0) && input(1),
                "or" => input(0) || input(1),
                "xor" => input(0) != input(1),
                "ite" => input(if input(0) { 1 } else { 2 }),
                "exists" => cases.any(|other| holds(lines, inputs[0], other)),
                _ => cases.all(|other| holds(lines, inputs[0], other)),
            }
    }
    fn is_true(qbf: &Qbf, values: &mut Vec<bool>) -> bool {
        let Some((quantifier, _)) = qbf.prefix.bindings().nth(values.len()) else {
            let mut values = values.clone();
            let value = |values: &[bool], literal: &Literal| values[literal.atom.index()] == literal.positive;
            for inputs in &qbf.gates {
                values.push(inputs.iter().all(|input| value(&values, input)));
            }
            return value(&values, &qbf.clauses[0].0[0]);
        };
        let wanted = quantifier == Quantifier::Exists;
        wanted
            == [false, true].into_iter().any(|value| {
                values.push(value);
                let outcome = is_true(qbf, values);
                values.pop();
                outcome == wanted
            })
    }
    let mut outcomes = [0; 2];
    for seed in 0..3000 {
        let random = &mut fastrand::Rng::with_seed(seed);
        let mut lines: Vec<Line> = Vec::new();
        let mut text = format!("exists(0, 1)\nforall(2, 3)\noutput({})\n", VARIABLES + 6);
        for gate in VARIABLES..=VARIABLES + 6 {
            let kinds = [("and", 2), ("or", 2), ("xor", 2), ("ite", 3), ("exists", 1), ("forall", 1)];
            let (kind, arity) = random.choice(kinds).unwrap();
            let bound: Vec<_> = (0..random.usize(1..3)).map(|_| random.usize(..VARIABLES)).collect();
            let inputs: Vec<_> = (0..arity)
                .map(|at| (random.usize(if at == 0 { gate - 2 } else { 0 }..gate), random.bool()))
                .collect();
            let names: Vec<_> = bound.iter().map(usize::to_string).collect();
            let binder = if arity == 1 { names.join(",") + ";" } else { String::new() };
            let list: Vec<_> = inputs
                .iter()
                .map(|&(node, plain)| format!("{}{node}", ["-", ""][usize::from(plain)]))
                .collect();
            text += &format!("{gate} = {kind}({binder}{})\n", list.join(","));
            lines.push((kind, bound, inputs));
        }
        let qbf = read(Format::Qcir, &text).unwrap();
        assert_eq!(qbf.names.iter().collect::<FxHashSet<_>>().len(), qbf.names.len(), "{text}");
        if qbf.names.len() <= 14 {
            let expected =
                (0..4).any(|low| (0..4).all(|high| holds(&lines, (VARIABLES + 6, true), low | high << 2)));
            assert_eq!(is_true(&qbf, &mut Vec::new()), expected, "{text}");
            outcomes[usize::from(expected)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 800), "{outcomes:?}");
}
