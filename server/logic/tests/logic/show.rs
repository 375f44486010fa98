//! Each form of a policy says what its circuit does, at any size.

use std::collections::BTreeSet;

use expect_test::expect;
use qasp_logic::Quantifier::{Exists, Forall};
use qasp_logic::show::{Branch, Condition, View};
use qasp_logic::{Atom, Policy, Prefix, Quantifier, Signal, Truth};

use crate::fixtures::{atom, names, plays_of_policy, plays_of_tree, prefix, random_prefix};

const NO: Signal = Signal::Const(false);
const YES: Signal = Signal::Const(true);

fn read(letter: char) -> Signal {
    Signal::Atom(atom(letter))
}

fn forms(view: &View) -> String {
    [view.summary(|_| true, 40), view.rules(|_| true, 10), view.notation(), view.tree(), view.dot()]
        .join("\n\n")
}

/// Any circuit: gates test gates, and atoms come in any order and repeat.
fn random_policy(rng: &mut fastrand::Rng, prefix: &Prefix, player: Quantifier) -> Policy {
    let mut policy = Policy::default();
    let mut signals = vec![NO, YES];
    for (quantifier, atom) in prefix.bindings() {
        if quantifier != player {
            signals.extend([Signal::Atom(atom); 2]);
            continue;
        }
        for _ in 0..rng.u8(0..8) {
            policy.gates.push([(); 3].map(|()| signals[rng.usize(..signals.len())]));
            signals.push(Signal::Gate(policy.gates.len() as u32 - 1));
        }
        policy.moves.push((atom, signals[signals.len() - 1]));
    }
    policy
}

/// Evaluates a printed condition, in which parentheses stand wherever `∧` and `∨` meet.
fn evaluate(text: &mut impl Iterator<Item = char>, holds: &impl Fn(Atom) -> bool) -> bool {
    let mut left_of_iff = None;
    let mut value = true;
    let mut connective = '∧';
    let mut negated = false;
    while let Some(symbol) = text.next() {
        match symbol {
            ' ' => {}
            ')' => break,
            '¬' => negated = !negated,
            '∧' | '∨' => connective = symbol,
            '↔' => (left_of_iff, value, connective) = (Some(value), true, '∧'),
            _ => {
                let operand = if symbol == '(' { evaluate(text, holds) } else { holds(atom(symbol)) };
                let operand = operand != std::mem::take(&mut negated);
                value = if connective == '∧' { value && operand } else { value || operand };
            }
        }
    }
    left_of_iff.map_or(value, |left| left == value)
}

/// The atoms that the tree by blocks makes true when the opponent plays `holds`.
fn walk(view: &View, holds: &impl Fn(Atom) -> bool) -> BTreeSet<Atom> {
    let mut node = view.root();
    let mut path = Vec::new();
    let mut true_atoms = BTreeSet::new();
    loop {
        true_atoms.extend(node.replies.iter().flat_map(|reply| &reply.true_atoms));
        path.extend(&node.when);
        if !node.has_children {
            return true_atoms;
        }
        let fits = |child: &Branch| child.when.iter().all(|&(atom, value)| holds(atom) == value);
        [node] = view.children(&path).into_iter().filter(fits).collect::<Vec<_>>().try_into().unwrap();
    }
}

#[test]
fn every_form_agrees_with_the_circuit() {
    let names = names();
    for seed in 0..400 {
        let rng = &mut fastrand::Rng::with_seed(seed);
        let prefix = random_prefix(rng, 9, 9);
        let player = if rng.bool() { Exists } else { Forall };
        let policy = random_policy(rng, &prefix, player);
        let view = View::new(&prefix, &names, &policy, player);
        let plays = plays_of_policy(&prefix, &policy, player);
        assert_eq!(plays_of_tree(prefix.len(), view.edges()), plays, "seed {seed}");
        let rules: Vec<_> = prefix.atoms_of(player).map(|atom| view.rule(atom).unwrap()).collect();
        for play in plays {
            let holds = |atom| {
                prefix.bindings().zip(&play).any(|((_, at), &value)| at == atom && value == Truth::True)
            };
            assert_eq!(walk(&view, &holds), prefix.atoms_of(player).filter(|&atom| holds(atom)).collect());
            for rule in &rules {
                let said = match &rule.condition {
                    Condition::When { formula, .. } => evaluate(&mut formula.chars(), &holds),
                    constant => *constant == Condition::Always,
                };
                assert_eq!(said, holds(rule.atom), "seed {seed}: {rule}");
            }
        }
    }
}

#[test]
fn a_small_policy() {
    let prefix = prefix("∀x ∀y ∃z ∃w");
    let names = names();
    let moves = vec![(atom('z'), read('x')), (atom('w'), Signal::Gate(1))];
    let policy = Policy { moves, gates: vec![[read('y'), NO, YES], [read('x'), Signal::Gate(0), NO]] };
    let view = View::new(&prefix, &names, &policy, Exists);
    let json = r#"{"atoms":{"z":"x","w":1},"gates":[["y",false,true],["x",0,false]]}"#;
    assert_eq!(serde_json::to_string(&view.json()).unwrap(), json);
    expect![[r#"
        z = x, w = x ∧ ¬y

        z = x
        w = x ∧ ¬y

        [0 → [0 → 0;0;λ | 1 → 0;0;λ] | 1 → [0 → 1;1;λ | 1 → 1;0;λ]]

        start
        ├─ x = 0
        │  ├─ y = 0 → z = 0, w = 0
        │  └─ y = 1 → z = 0, w = 0
        └─ x = 1
           ├─ y = 0 → z = 1, w = 1
           └─ y = 1 → z = 1, w = 0

        digraph policy {
          ordering=out;
          node [shape=plaintext];
          n0 [label="x"];
          n1 [label="y"];
          n0 -> n1 [label="0"];
          n2 [label="z"];
          n1 -> n2 [label="0"];
          n3 [label="w"];
          n2 -> n3 [label="0"];
          n4 [label="λ"];
          n3 -> n4 [label="0"];
          n5 [label="z"];
          n1 -> n5 [label="1"];
          n6 [label="w"];
          n5 -> n6 [label="0"];
          n7 [label="λ"];
          n6 -> n7 [label="0"];
          n8 [label="y"];
          n0 -> n8 [label="1"];
          n9 [label="z"];
          n8 -> n9 [label="0"];
          n10 [label="w"];
          n9 -> n10 [label="1"];
          n11 [label="λ"];
          n10 -> n11 [label="1"];
          n12 [label="z"];
          n8 -> n12 [label="1"];
          n13 [label="w"];
          n12 -> n13 [label="1"];
          n14 [label="λ"];
          n13 -> n14 [label="0"];
        }"#]]
    .assert_eq(&forms(&view));
}

#[test]
fn the_empty_policy() {
    expect![[r#"


        λ (∃ has no move to make)

        λ

        λ

        digraph policy {
          ordering=out;
          node [shape=plaintext];
          n0 [label="λ"];
        }"#]]
    .assert_eq(&forms(&View::new(&Prefix::default(), &[], &Policy::default(), Exists)));
}

#[test]
fn a_plan_lists_its_actions_in_time_and_branches_on_what_matters() {
    let names = ["do(a,2)", "do(b,1)", "do(c,1)", "noise", "seen(\"<b>&\\\")", "do(a,3)", "do(b,3)"]
        .map(String::from);
    let prefix =
        [Exists, Exists, Exists, Forall, Forall, Exists, Exists].into_iter().zip((0..).map(Atom)).collect();
    let seen = Signal::Atom(Atom(4));
    let moves = [(0, YES), (1, YES), (2, NO), (5, seen), (6, Signal::Gate(0))]
        .map(|(atom, signal)| (Atom(atom), signal));
    let policy = Policy { moves: moves.to_vec(), gates: vec![[seen, NO, YES]] };
    expect![[r#"
        do(b,1), do(a,2), … 2 more

        do(b,1)
        do(a,2)
        do(a,3) if seen("<b>&\")
        do(b,3) if ¬seen("<b>&\")
        (every other ∃ atom is false)

        1;1;0;[0 → [0 → 0;1;λ | 1 → 1;0;λ] | 1 → [0 → 0;1;λ | 1 → 1;0;λ]]

        do(b,1), do(a,2)
        ├─ seen("<b>&\") → do(a,3)
        └─ ¬seen("<b>&\") → do(b,3)

        digraph policy {
          ordering=out;
          node [shape=box, style=rounded];
          n0 [label="do(b,1)\ndo(a,2)"];
          n1 [label="do(a,3)"];
          n0 -> n1 [label="seen(\"<b>&amp;\\\")"];
          n2 [label="do(b,3)"];
          n0 -> n2 [label="¬seen(\"<b>&amp;\\\")"];
        }"#]]
    .assert_eq(&forms(&View::new(&prefix, &names, &policy, Exists)));
}

#[test]
fn conditions_are_simplified() {
    let rule = |gates: &[[Signal; 3]]| {
        let policy =
            Policy { moves: vec![(atom('z'), Signal::Gate(gates.len() as u32 - 1))], gates: gates.to_vec() };
        View::new(&prefix("∀a ∀b ∀c ∃z"), &names(), &policy, Exists).rules(|_| true, 1)
    };
    let a = read('a');
    let b = read('b');
    let c = read('c');
    let first = Signal::Gate(0);
    let second = Signal::Gate(1);
    assert_eq!(rule(&[[a, NO, YES], [a, YES, first]]), "z = 1");
    assert_eq!(rule(&[[a, b, NO], [a, NO, b], [first, YES, second]]), "z = b");
    assert_eq!(rule(&[[b, NO, YES], [a, first, b]]), "z = a ↔ ¬b");
    assert_eq!(rule(&[[b, YES, c], [a, first, c]]), "z = (a ∧ b) ∨ c");
    assert_eq!(rule(&[[b, c, NO], [a, c, first]]), "z = (a ∨ b) ∧ c");
}

/// `∀x(0..inputs) ∃y(0..outputs)`.
fn wide(inputs: u32, outputs: u32) -> (Prefix, Vec<String>) {
    let prefix =
        (0..inputs + outputs).map(|atom| (if atom < inputs { Forall } else { Exists }, Atom(atom))).collect();
    (prefix, (0..inputs).map(|i| format!("x({i})")).chain((0..outputs).map(|i| format!("y({i})"))).collect())
}

#[test]
fn a_choice_among_many_reads_as_if_and_else() {
    let (prefix, names) = wide(3, 2);
    let x = |i| Signal::Atom(Atom(i));
    let gates = vec![[x(1), YES, x(2)], [x(0), NO, Signal::Gate(0)]];
    let policy = Policy { moves: vec![(Atom(3), x(0)), (Atom(4), Signal::Gate(1))], gates };
    expect![[r#"
        start
        ├─ if x(0) → y(0)
        ├─ else if x(1) → y(1)
        ├─ else if x(2) → y(1)
        └─ else → all false"#]]
    .assert_eq(&View::new(&prefix, &names, &policy, Exists).tree());
}

fn assert_cut(view: &View) {
    for form in [view.notation(), view.tree(), view.dot()] {
        assert!(form.contains("… cut here") && form.len() < 1_000_000);
    }
}

#[test]
fn a_policy_with_too_many_plays_is_cut_and_explored_lazily() {
    let (prefix, names) = wide(100, 100);
    let policy =
        Policy { moves: (0..100).map(|i| (Atom(100 + i), Signal::Atom(Atom(i)))).collect(), gates: vec![] };
    let view = View::new(&prefix, &names, &policy, Exists);
    assert_cut(&view);
    assert_eq!(view.children(&[]).len(), 16);
    assert_eq!(walk(&view, &|atom| atom == Atom(57)), BTreeSet::from([Atom(157)]));
    assert_eq!(view.summary(|_| true, 30), "y(0) if x(0), y(1) if x(1), … 98 more");
    assert_eq!(
        view.rules(|_| true, 1),
        "y(0) if x(0)\n… cut here, with 99 more to come; the JSON form is whole"
    );
}

#[test]
fn deep_chains_need_no_stack() {
    const LENGTH: u32 = 100_000;
    let (prefix, names) = wide(LENGTH, 1);
    let link =
        |i: u32| [Signal::Atom(Atom(LENGTH - 1 - i)), if i == 0 { YES } else { Signal::Gate(i - 1) }, NO];
    let policy = Policy {
        moves: vec![(Atom(LENGTH), Signal::Gate(LENGTH - 1))],
        gates: (0..LENGTH).map(link).collect(),
    };
    let view = View::new(&prefix, &names, &policy, Exists);
    assert_cut(&view);
    expect![[r#"
        y(0) if x(0) ∧ x(1) ∧ x(2) ∧ x(3) ∧ x(4) ∧ x(5) ∧ x(6) ∧ x(7) ∧ …
        (… stands for a part too long to read; see the tree, or the JSON form)"#]]
    .assert_eq(&view.rules(|_| true, 1));
}

/// A diagram for this function in prefix order would have 2^40 nodes.
#[test]
fn a_circuit_with_no_small_diagram_is_still_shown_right() {
    let (prefix, names) = wide(80, 1);
    let mut gates = vec![[YES, NO, NO]];
    for i in 0..40 {
        gates.push([Signal::Atom(Atom(i)), Signal::Atom(Atom(40 + i)), NO]);
        gates.push([Signal::Gate(2 * i + 1), YES, Signal::Gate(2 * i)]);
    }
    let policy = Policy { moves: vec![(Atom(80), Signal::Gate(80))], gates };
    let view = View::new(&prefix, &names, &policy, Exists);
    assert_cut(&view);
    assert!(matches!(view.rule(Atom(80)).unwrap().condition, Condition::When { cut: true, .. }));
    for seed in 0..4 {
        let holds = |atom: Atom| fastrand::Rng::with_seed(seed * 80 + u64::from(atom.0)).u8(..7) == 0;
        assert_eq!(walk(&view, &holds).contains(&Atom(80)), policy.reply(holds)[0].1);
    }
}
