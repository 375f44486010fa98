//! QEM and the QG3 solver against the definitions, written out here with no code shared.

use std::collections::BTreeSet;

use num_bigint::BigUint;
use qasp_logic::{Atom, Formula, MAX_ATOMS, Prefix, Quantifier, TooManyAtoms, Truth, g3, qem, qg3};

use crate::fixtures::{Play, choice, plays_of_policy, plays_of_tree, random_prefix};

const CRISP: [Truth; 2] = [Truth::False, Truth::True];

fn random_formula(rng: &mut fastrand::Rng, atoms: u32, depth: u32) -> Formula {
    let roll = rng.u8(0..if depth == 0 { 3 } else { 11 });
    let mut part = || random_formula(rng, atoms, depth - 1);
    match roll {
        0..3 if atoms > 0 => Formula::Atom(Atom(rng.u32(0..atoms))),
        0..3 => Formula::Const(rng.bool()),
        3 | 4 => part().negated(),
        5 => Formula::And(vec![part(), part()]),
        6 | 7 => Formula::Or(vec![part(), part()]),
        8 | 9 => part().implies(part()),
        _ => Formula::Iff(Box::new(part()), Box::new(part())),
    }
}

/// A prefix, a theory with some choices so that ∀ does not nearly always win, and the number of atoms.
fn random_case(seed: u64, max_atoms: u32) -> (Prefix, Formula, usize) {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let atoms = rng.u32(0..=max_atoms);
    let mut parts: Vec<_> =
        (0..atoms).filter(|_| rng.bool()).map(|atom| choice(Formula::Atom(Atom(atom)))).collect();
    parts.extend((0..rng.u8(1..3)).map(|_| random_formula(rng, atoms, 3)));
    let bound = if rng.bool() { atoms } else { rng.u32(0..=atoms) };
    (random_prefix(rng, atoms, bound as usize), Formula::And(parts), atoms as usize)
}

fn assignments(atoms: usize, values: &[Truth]) -> Vec<Vec<Truth>> {
    (0..atoms).fold(vec![Vec::new()], |all, _| {
        all.iter()
            .flat_map(|start| values.iter().map(move |&value| [&start[..], &[value]].concat()))
            .collect()
    })
}

fn models(formula: &Formula, atoms: usize) -> Vec<Vec<Truth>> {
    assignments(atoms, &Truth::ALL)
        .into_iter()
        .filter(|m| formula.value(&|atom| m[atom.index()]) == Truth::True)
        .collect()
}

fn equilibrium_models(formula: &Formula, atoms: usize) -> Vec<Vec<Truth>> {
    let (non_crisp, crisp): (Vec<_>, Vec<_>) =
        models(formula, atoms).into_iter().partition(|m| m.contains(&Truth::Half));
    let raised =
        |m: &Vec<Truth>| m.iter().map(|&value| Truth::from(value != Truth::False)).collect::<Vec<_>>();
    crisp.into_iter().filter(|m| non_crisp.iter().all(|lower| raised(lower) != *m)).collect()
}

fn won_plays(prefix: &Prefix, models: &[Vec<Truth>]) -> BTreeSet<Play> {
    models.iter().map(|m| prefix.bindings().map(|(_, atom)| m[atom.index()]).collect()).collect()
}

fn count(prefix: &Prefix, values: &[Truth], won: &BTreeSet<Play>, play: &[Truth]) -> BigUint {
    let counts = values.iter().map(|&value| count(prefix, values, won, &[play, &[value]].concat()));
    match prefix.bindings().nth(play.len()) {
        None => u8::from(won.contains(play)).into(),
        Some((Quantifier::Exists, _)) => counts.sum(),
        Some((Quantifier::Forall, _)) => counts.product(),
    }
}

/// What an engine found, with each strategy as its plays.
struct Found {
    satisfiable: bool,
    count: BigUint,
    first_policies: Vec<BTreeSet<Play>>,
    counter_policy: Option<BTreeSet<Play>>,
}

const LISTED: usize = 30;

fn check(seed: u64, prefix: &Prefix, values: &[Truth], won: &BTreeSet<Play>, found: &Found) {
    let expected = count(prefix, values, won, &[]);
    let plays_against = |player| values.len().pow(prefix.atoms_of(player).count() as u32);
    assert_eq!(found.count, expected, "seed {seed}");
    assert_eq!(found.satisfiable, expected != BigUint::ZERO, "seed {seed}");
    let distinct: BTreeSet<_> = found.first_policies.iter().collect();
    assert_eq!(distinct.len(), found.first_policies.len(), "seed {seed}");
    assert_eq!(BigUint::from(distinct.len()), expected.min(LISTED.into()), "seed {seed}");
    for plays in distinct {
        assert!(plays.is_subset(won) && plays.len() == plays_against(Quantifier::Forall), "seed {seed}");
    }
    assert_eq!(found.counter_policy.is_none(), found.satisfiable, "seed {seed}");
    if let Some(plays) = &found.counter_policy {
        assert!(plays.is_disjoint(won) && plays.len() == plays_against(Quantifier::Exists), "seed {seed}");
    }
}

#[test]
fn qem_finds_the_equilibrium_policies() {
    let mut satisfiable = 0;
    for seed in 0..4000 {
        let (prefix, formula, atoms) = random_case(seed, 5);
        let policies = qem::solve(&prefix, &formula).unwrap();
        let plays = |policy| plays_of_policy(&prefix, &policy, Quantifier::Exists);
        let found = Found {
            satisfiable: policies.is_satisfiable(),
            count: policies.count(),
            first_policies: policies.list(0).take(LISTED).map(plays).collect(),
            counter_policy: policies
                .counter_policy()
                .map(|policy| plays_of_policy(&prefix, &policy, Quantifier::Forall)),
        };
        check(seed, &prefix, &CRISP, &won_plays(&prefix, &equilibrium_models(&formula, atoms)), &found);
        assert_eq!(policies.list(2).next(), policies.list(0).nth(2));
        satisfiable += u32::from(found.satisfiable);
    }
    assert!((1000..3000).contains(&satisfiable), "{satisfiable} cases have a policy");
}

#[test]
fn qg3_finds_the_three_valued_policies() {
    let mut satisfiable = 0;
    for seed in 0..2000 {
        let (prefix, formula, atoms) = random_case(seed, 4);
        let policies = qg3::solve(&prefix, &formula).unwrap();
        let plays = |tree: qasp_logic::PolicyTree| plays_of_tree(prefix.len(), tree.edges());
        let found = Found {
            satisfiable: policies.is_satisfiable(),
            count: policies.count(),
            first_policies: policies.list(0).take(LISTED).map(plays).collect(),
            counter_policy: policies.counter_policy().map(plays),
        };
        check(seed, &prefix, &Truth::ALL, &won_plays(&prefix, &models(&formula, atoms)), &found);
        satisfiable += u32::from(found.satisfiable);
    }
    assert!((500..1500).contains(&satisfiable), "{satisfiable} cases have a policy");
}

#[test]
fn equilibrium_models_are_the_minimal_crisp_models() {
    for seed in 0..1000 {
        let (_, formula, atoms) = random_case(seed, 5);
        let true_atoms =
            |m: Vec<Truth>| (0..atoms).filter(|&atom| m[atom] == Truth::True).map(Atom::new).collect();
        let expected: Vec<Vec<_>> = equilibrium_models(&formula, atoms).into_iter().map(true_atoms).collect();
        assert_eq!(g3::equilibrium_models(&formula).unwrap(), expected, "seed {seed}");
    }
}

fn universals_then_one_existential(universals: usize) -> Prefix {
    let quantifier = |atom| if atom < universals { Quantifier::Forall } else { Quantifier::Exists };
    (0..=universals).map(|atom| (quantifier(atom), Atom::new(atom))).collect()
}

#[test]
fn counts_are_exact_past_any_machine_word() {
    let prefix = universals_then_one_existential(9);
    let choices = Formula::And(prefix.bindings().map(|(_, atom)| choice(Formula::Atom(atom))).collect());
    let policies = qem::solve(&prefix, &choices).unwrap();
    assert_eq!(policies.count(), BigUint::from(2_u8).pow(512));
    assert_ne!(policies.list(1 << 62).next().unwrap(), policies.list(0).next().unwrap());
    assert_eq!(qg3::solve(&prefix, &Formula::Const(true)).unwrap().count(), BigUint::from(3_u8).pow(19683));
}

#[test]
fn free_atoms_count_towards_the_limit() {
    let prefix = universals_then_one_existential(MAX_ATOMS - 1);
    let free = Formula::Atom(Atom(99));
    let refusal = Some(TooManyAtoms { atoms: MAX_ATOMS + 1 });
    assert_eq!(qem::solve(&prefix, &free).err(), refusal);
    assert_eq!(qg3::solve(&prefix, &free).err(), refusal);
}
