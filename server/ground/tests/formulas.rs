//! Formulas keep their meaning on the way through clingo, under each semantics.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use fastrand::Rng;
use qasp_ground::{Clasp, Ground, GroundOptions, Switchable, ground};
use qasp_logic::{Atom, Formula, Semantics, Truth};
use qasp_syntax::Sources;

const NAMES: [&str; 4] = ["a", "b", "p(1)", "q(x,\"y\")"];

/// Sets of atoms, as bits.
type Models = BTreeSet<u32>;

fn random_formula(random: &mut Rng, depth: usize) -> Formula {
    let kind = if depth == 0 { 0 } else { random.usize(..9) };
    let mut part = || random_formula(random, depth - 1);
    match kind {
        1 | 2 => part().negated(),
        3 => Formula::And(vec![part(), part()]),
        4 | 5 => Formula::Or(vec![part(), part()]),
        6 | 7 => part().implies(part()),
        8 => Formula::Iff(Box::new(part()), Box::new(part())),
        _ if random.u8(..15) == 0 => Formula::Const(random.bool()),
        _ => Formula::Atom(Atom::new(random.usize(..NAMES.len()))),
    }
}

fn holds(formula: &Formula, here: u32, there: u32) -> bool {
    formula.value(&|atom| Truth::ALL[((here >> atom.0 & 1) + (there >> atom.0 & 1)) as usize]) == Truth::True
}

/// The models in which the atoms of `chosen` need no support.
fn models(formula: &Formula, atoms: usize, chosen: u32) -> Models {
    let is_minimal = |set: u32| {
        let smaller = (0..set).filter(|here| here & !set == 0 && here & chosen == set & chosen);
        smaller.into_iter().all(|here| !holds(formula, here, set))
    };
    (0..1 << atoms).filter(|&set| holds(formula, set, set) && is_minimal(set)).collect()
}

/// Also checks that no model comes twice, as it would if a label were not determined.
fn answer_sets(ground: &Ground, names: &[&str], text: &str) -> Models {
    let named = ground.named();
    let mut found = Models::new();
    Clasp::new(&ground.program).enumerate(|values| {
        let values = values();
        let bit = |name: &str| 1 << names.iter().position(|known| *known == name).unwrap();
        assert!(
            found.insert(
                named.iter().filter(|named| values[named.atom.index()]).map(|named| bit(&named.name)).sum()
            ),
            "{text}"
        );
        ControlFlow::Continue(())
    });
    found
}

/// The equilibrium models of the matrix that the paper's engines get.
fn matrix_models(ground: &Ground, names: &[&str]) -> Models {
    let matrix = ground.matrix().unwrap();
    let bit = |atom: usize| names.iter().position(|name| *name == matrix.names[atom]).map_or(0, |at| 1 << at);
    let rename = |set: u32| (0..matrix.names.len()).filter(|atom| set >> atom & 1 == 1).map(bit).sum();
    models(&matrix.formula, matrix.names.len(), 0).into_iter().map(rename).collect()
}

#[test]
fn random_formulas_have_the_models_of_the_definition() {
    for seed in 0..500 {
        let random = &mut Rng::with_seed(seed);
        let parts: Vec<Formula> = (0..random.usize(1..4)).map(|_| random_formula(random, 3)).collect();
        let statements = parts.iter().map(|part| format!("{}.\n", part.text(&|atom| NAMES[atom.index()])));
        let text = format!("#forall a. #exists p(1).\n{}", statements.collect::<String>());
        let formula = Formula::And(parts);
        let mut mentioned = 0b0101;
        formula.for_each_atom(&mut |atom| mentioned |= 1 << atom.0);
        for (semantics, chosen) in
            [(Semantics::Fandinno, 0), (Semantics::Stephan, 0b0101), (Semantics::Classical, mentioned)]
        {
            let switchable =
                [Switchable::Nothing, Switchable::Constraints, Switchable::Everything][seed as usize % 3];
            let options =
                GroundOptions { semantics, switchable, wants_matrix: true, ..GroundOptions::default() };
            let ground = ground(&Sources::single("", &text), &options)
                .unwrap_or_else(|errors| panic!("{text}{errors:?}"));
            let expected = models(&formula, NAMES.len(), chosen);
            assert_eq!(answer_sets(&ground, &NAMES, &text), expected, "{semantics:?}\n{text}");
            assert_eq!(matrix_models(&ground, &NAMES), expected, "{semantics:?}\n{text}");
        }
    }
}

#[test]
fn the_matrix_of_rules_with_aggregates_has_their_answer_sets() {
    let names = ["a", "b", "c", "d"];
    for seed in 0..300 {
        let random = &mut Rng::with_seed(seed);
        let shapes = [
            "{A}.",
            "A; A :- L.",
            "A :- L, L.",
            "A :- 2 {L; L; L}.",
            "1 {A; A} 1 :- L.",
            ":- L, L, L.",
            "A :- L : A.",
            "A :- #sum {2,1 : L; -1,2 : L; 1,3 : L} >= 1.",
            "A :- #count {1 : L; 2 : L} != 1.",
            "not A :- L, L.",
        ];
        let shape: String = (0..5).map(|_| format!("{}\n", random.choice(shapes).unwrap())).collect();
        let mut fill = |letter: char| match letter {
            'A' => random.choice(names).unwrap().to_owned(),
            'L' => format!(
                "{}{}",
                ["", "", "not ", "not not "][random.usize(..4)],
                random.choice(names).unwrap()
            ),
            other => other.to_string(),
        };
        let text = format!("#exists a, b, c, d.\n{}", shape.chars().map(&mut fill).collect::<String>());
        let [plain, switched] = [Switchable::Nothing, Switchable::Everything].map(|switchable| {
            ground(
                &Sources::single("", &text),
                &GroundOptions { switchable, wants_matrix: true, ..GroundOptions::default() },
            )
            .unwrap()
        });
        let expected = answer_sets(&plain, &names, &text);
        assert_eq!(answer_sets(&switched, &names, &text), expected, "{text}");
        if plain.matrix().unwrap().names.len() <= 8 {
            assert_eq!(matrix_models(&plain, &names), expected, "{text}");
        }
    }
}
