use expect_test::{Expect, expect};

use super::*;

fn check(name: &str, text: &str, expected: Expect) {
    let problem = |problem: &Problem| format!("{:?}: {}", &text[problem.at.clone()], problem.message);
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
        expect![[r#"∃x("F") ∃z ∀x("1") ∀x1 ∃x2 / ((¬x("1") ∨ x2) ∧ (x("1") ∨ ¬x2)) ∧ z ∧ ⊥"#]],
    );
    check("a.qcir", "exists(a,b,c)\noutput(g)\ng = ite(a, b, -c)", expect!["∃a ∃b ∃c / (a ∧ b) ∨ (¬a ∧ ¬c)"]);
}

#[test]
fn qcir_errors_have_a_place() {
    check("a.qcir", "exists(a)", expect![[r#""": `output(literal)` is missing"#]]);
    check("a.qcir", "output(g)\ng = and(h)\nh = or(g)", expect![[r#""g": the gate `g` depends on itself"#]]);
    check(
        "a.qcir",
        "output(g)\ng = forall(a; h)",
        expect![[r#""g = forall(a; h)": a quantifier inside the circuit: only prenex QCIR is supported"#]],
    );
    check(
        "a.qcir",
        "exists(a)\noutput(a)\na = and()",
        expect![[r#""a": `a` already names a variable or a gate"#]],
    );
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
