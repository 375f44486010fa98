//! The worked examples of the paper.

use expect_test::expect;
use qasp_logic::show::{TreeView, View};
use qasp_logic::{Formula, Quantifier, Truth, g3, qem, qg3};

use crate::fixtures::{atom, choice, names, prefix, var};

fn running_example() -> Formula {
    Formula::And(vec![var('z').implies(var('x')), choice(var('z'))])
}

/// The theory that tells the two ASP semantics apart.
fn gamma() -> Formula {
    let x = var('x');
    let y = var('y');
    let z = var('z');
    Formula::And(vec![z.clone().implies(x), z.clone().negated().implies(y.clone()), y.negated().implies(z)])
}

fn with_choices(formula: Formula, letters: &str) -> Formula {
    Formula::And(letters.chars().map(|letter| choice(var(letter))).chain([formula]).collect())
}

fn policies(binder: &str, formula: &Formula) -> Vec<String> {
    let prefix = prefix(binder);
    let names = names();
    let policies = qem::solve(&prefix, formula).unwrap();
    policies
        .list(0)
        .map(|policy| View::new(&prefix, &names, &policy, Quantifier::Exists).notation())
        .collect()
}

fn trace(binder: &str, formula: &Formula) -> String {
    let mut text = String::new();
    qem::solve_traced(&prefix(binder), formula, &names(), &mut |line| text += &(line + "\n")).unwrap();
    text
}

#[test]
fn two_classical_policies() {
    let found = policies("∀x ∃z", &with_choices(running_example(), "xz"));
    assert_eq!(found, ["[0 → 0;λ | 1 → 0;λ]", "[0 → 0;λ | 1 → 1;λ]"]);
}

#[test]
fn the_truth_table() {
    let names = names();
    let formula = running_example();
    assert_eq!(formula.text(&|atom| &names[atom.index()]), "(z → x) ∧ (z ∨ ¬z)");
    let table = g3::Table::new(&formula, 2).unwrap();
    expect![[r#"
        x │ 0 0 0 ½ ½ ½ 1 1 1
        z │ 0 ½ 1 0 ½ 1 0 ½ 1
        ──┼──────────────────
        φ │ 1 0 0 1 ½ ½ 1 ½ 1"#]]
    .assert_eq(&table.text(&|atom| &names[atom.index()]));
    let equilibria: Vec<_> =
        table.rows.iter().filter(|row| row.is_equilibrium).map(|row| &row.interpretation).collect();
    assert_eq!(equilibria, [&[Truth::False; 2], &[Truth::True; 2]]);
    assert_eq!(g3::Table::new(&formula, 1), None);
}

#[test]
fn equilibrium_models() {
    let x = atom('x');
    let y = atom('y');
    let z = atom('z');
    assert_eq!(g3::equilibrium_models(&running_example()).unwrap(), [vec![], vec![x, z]]);
    assert_eq!(g3::equilibrium_models(&gamma()).unwrap(), [vec![y], vec![x, z]]);
}

#[test]
fn the_two_asp_semantics_differ() {
    let both = "[0 → 1;0;λ | 1 → 0;1;λ]";
    let stephan_only = "[0 → 1;0;λ | 1 → 1;0;λ]";
    assert_eq!(policies("∀x ∃y ∃z", &gamma()), [both]);
    let stephan = policies("∀x ∃y ∃z", &with_choices(gamma(), "xyz"));
    assert_eq!(stephan, [both, stephan_only, "[0 → 1;0;λ | 1 → 1;1;λ]"]);
}

#[test]
fn two_qg3_policies() {
    let prefix = prefix("∀x ∃z");
    let names = names();
    let trees: Vec<_> = qg3::solve(&prefix, &running_example()).unwrap().list(0).collect();
    let views: Vec<_> =
        trees.iter().map(|tree| TreeView::new(&prefix, &names, tree, Quantifier::Exists)).collect();
    let notations: Vec<_> = views.iter().map(TreeView::notation).collect();
    assert_eq!(notations, ["[0 → 0;λ | ½ → 0;λ | 1 → 0;λ]", "[0 → 0;λ | ½ → 0;λ | 1 → 1;λ]"]);
    expect![[r#"
        start
        ├─ x = 0 → z = 0
        ├─ x = ½ → z = 0
        └─ x = 1 → z = 1"#]]
    .assert_eq(&views[1].tree());
    expect![[r#"{"root":2,"nodes":[{"atom":"z","edges":{"1":null}},{"atom":"z","edges":{"0":null}},{"atom":"x","edges":{"0":1,"1/2":1,"1":0}}]}"#]].assert_eq(&serde_json::to_string(&views[1].json()).unwrap());
}

#[test]
fn theta_pairs() {
    expect![[r#"
          QEM(∃z, φ, ⟨x=0⟩) = ({0;λ}, ∅)
          QEM(∃z, φ, ⟨x=½⟩) = ({0;λ}, {⟨x=½ z=0⟩})
          QEM(∃z, φ, ⟨x=1⟩) = ({0;λ, 1;λ}, ∅)
        QEM(∃x ∃z, φ, ε) = mc∃(x, …) = ({0;0;λ, 1;1;λ}, {⟨x=½ z=0⟩})

          QEM(∃z, φ, ⟨x=0⟩) = ({0;λ}, ∅)
          QEM(∃z, φ, ⟨x=½⟩) = ({0;λ}, {⟨x=½ z=0⟩})
          QEM(∃z, φ, ⟨x=1⟩) = ({0;λ, 1;λ}, ∅)
        QEM(∀x ∃z, φ, ε) = mc∀(x, …) = ({[0 → 0;λ | 1 → 1;λ]}, {⟨x=½ z=0⟩})

          QEM(∀z, φ, ⟨x=0⟩) = (∅, ∅)
          QEM(∀z, φ, ⟨x=½⟩) = (∅, {⟨x=½ z=0⟩})
          QEM(∀z, φ, ⟨x=1⟩) = ({[0 → λ | 1 → λ]}, ∅)
        QEM(∃x ∀z, φ, ε) = mc∃(x, …) = (∅, {⟨x=½ z=0⟩})
    "#]]
    .assert_eq(&["∃x ∃z", "∀x ∃z", "∃x ∀z"].map(|binder| trace(binder, &running_example())).join("\n"));
}

#[test]
fn equilibrium_policies_under_each_binder() {
    for binder in ["∃x ∃z", "∃z ∃x"] {
        assert_eq!(policies(binder, &running_example()), ["0;0;λ", "1;1;λ"]);
    }
    for binder in ["∀x ∃z", "∀z ∃x"] {
        assert_eq!(policies(binder, &running_example()), ["[0 → 0;λ | 1 → 1;λ]"]);
    }
    for binder in ["∃x ∀z", "∃z ∀x", "∀z ∀x", "∀x ∀z"] {
        assert_eq!(policies(binder, &running_example()), [""; 0]);
    }
}

#[test]
fn the_formula_that_needs_the_repair_has_no_policy() {
    let formula =
        Formula::And(vec![Formula::Or(vec![var('a'), var('b')]), choice(var('b')), var('c').negated()]);
    assert_eq!(policies("∃a ∀b ∃c", &formula), [""; 0]);
    expect![[r#"
            QEM(∃c, φ, ⟨a=0 b=0⟩) = (∅, ∅)
            QEM(∃c, φ, ⟨a=0 b=½⟩) = (∅, ∅)
            QEM(∃c, φ, ⟨a=0 b=1⟩) = ({0;λ}, ∅)
          QEM(∀b ∃c, φ, ⟨a=0⟩) = mc∀(b, …) = (∅, ∅)
            QEM(∃c, φ, ⟨a=½ b=0⟩) = (∅, ∅)
            QEM(∃c, φ, ⟨a=½ b=½⟩) = (∅, ∅)
            QEM(∃c, φ, ⟨a=½ b=1⟩) = ({0;λ}, {⟨a=½ b=1 c=0⟩})
          QEM(∀b ∃c, φ, ⟨a=½⟩) = mc∀(b, …) = (∅, {⟨a=½ b=1 c=0⟩})
            QEM(∃c, φ, ⟨a=1 b=0⟩) = ({0;λ}, ∅)
            QEM(∃c, φ, ⟨a=1 b=½⟩) = (∅, ∅)
            QEM(∃c, φ, ⟨a=1 b=1⟩) = ({0;λ}, ∅)
          QEM(∀b ∃c, φ, ⟨a=1⟩) = mc∀(b, …) = ({[0 → 0;λ | 1 → 0;λ]}, ∅)
        QEM(∃a ∀b ∃c, φ, ε) = mc∃(a, …) = (∅, {⟨a=½ b=1 c=0⟩})
    "#]]
    .assert_eq(&trace("∃a ∀b ∃c", &formula));
}

#[test]
fn a_long_trace_is_cut_but_keeps_its_result() {
    let text = trace("∀a ∀b ∀c ∀d ∀e ∀f ∀g ∃h", &with_choices(Formula::Const(true), "abcdefgh"));
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(lines.len(), 1002);
    assert!(lines[1000].starts_with("… cut here"));
    assert!(lines[1001].starts_with("QEM(∀a ∀b") && lines[1001].ends_with("… many more}, ∅)"));
}
