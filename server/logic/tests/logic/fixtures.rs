//! Formulas, prefixes and plays for the tests. An atom is named by one letter.

use std::collections::BTreeSet;

use qasp_logic::{Atom, Edge, Formula, Policy, Prefix, Quantifier, Truth};

pub fn names() -> Vec<String> {
    ('a'..='z').map(String::from).collect()
}

pub fn atom(letter: char) -> Atom {
    Atom(letter as u32 - 'a' as u32)
}

pub fn var(letter: char) -> Formula {
    Formula::Atom(atom(letter))
}

pub fn choice(formula: Formula) -> Formula {
    Formula::Or(vec![formula.clone(), formula.negated()])
}

/// From text such as `∀x ∃z`.
pub fn prefix(text: &str) -> Prefix {
    let binding = |word: &str| {
        let quantifier = if word.starts_with('∀') { Quantifier::Forall } else { Quantifier::Exists };
        (quantifier, atom(word.chars().last().unwrap()))
    };
    text.split_whitespace().map(binding).collect()
}

/// Binds `bound` of the first `atoms` atoms, in any order.
pub fn random_prefix(rng: &mut fastrand::Rng, atoms: u32, bound: usize) -> Prefix {
    let mut atoms: Vec<_> = (0..atoms).map(Atom).collect();
    rng.shuffle(&mut atoms);
    let quantifier = |roll: u8| if roll < 3 { Quantifier::Exists } else { Quantifier::Forall };
    atoms[..bound].iter().map(|&atom| (quantifier(rng.u8(0..5)), atom)).collect()
}

/// Values in prefix order.
pub type Play = Vec<Truth>;

pub fn plays_of_tree(length: usize, edges: impl Iterator<Item = Edge>) -> BTreeSet<Play> {
    let mut plays = BTreeSet::from_iter((length == 0).then(Vec::new));
    let mut play = Vec::new();
    for Edge { depth, value } in edges {
        play.truncate(depth);
        play.push(value);
        if play.len() == length {
            assert!(plays.insert(play.clone()), "a play comes twice");
        }
    }
    plays
}

/// The plays of a circuit, in which each move sees only the atoms before it.
pub fn plays_of_policy(prefix: &Prefix, policy: &Policy, player: Quantifier) -> BTreeSet<Play> {
    let order: Vec<_> = prefix.bindings().map(|(_, atom)| atom).collect();
    let mut plays = BTreeSet::from([Vec::new()]);
    for (quantifier, atom) in prefix.bindings() {
        let extend = |play: &Play| {
            let seen =
                |atom| order.iter().zip(play).any(|(&played, &value)| played == atom && value == Truth::True);
            let values = if quantifier == player {
                vec![policy.reply(seen).contains(&(atom, true))]
            } else {
                vec![false, true]
            };
            values.into_iter().map(|value| [&play[..], &[value.into()]].concat()).collect::<Vec<_>>()
        };
        plays = plays.iter().flat_map(extend).collect();
    }
    plays
}
