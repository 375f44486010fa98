//! Answer sets and policies by their definitions, and random programs to try them on.

use std::collections::BTreeSet;

use fastrand::Rng;
use num_bigint::BigUint;
use qasp_logic::program::{Body, Literal, Program, Rule};
use qasp_logic::{Atom, Policy, Prefix, Quantifier};

/// A set of atoms, as bits.
pub type Set = u32;

pub fn has(set: Set, atom: Atom) -> bool {
    set >> atom.0 & 1 == 1
}

pub fn satisfies_reduct(rule: &Rule, here: Set, there: Set) -> bool {
    let holds = |literal: &Literal| {
        if literal.positive { has(here, literal.atom) } else { !has(there, literal.atom) }
    };
    let body = match &rule.body {
        Body::All(literals) => literals.iter().all(holds),
        Body::AtLeast { bound, terms } => {
            terms.iter().filter(|t| holds(&t.0)).map(|t| i64::from(t.1)).sum::<i64>() >= *bound
        }
    };
    let mut head = rule.head.iter();
    !body
        || if rule.choice {
            head.all(|&a| has(here, a) == has(there, a))
        } else {
            head.any(|&a| has(here, a))
        }
}

pub fn answer_sets(program: &Program) -> Vec<Set> {
    let is_model = |here, there| program.rules.iter().all(|rule| satisfies_reduct(rule, here, there));
    let subsets =
        |set: Set| std::iter::successors(Some(set), move |&last| Some(last.checked_sub(1)? & set)).skip(1);
    let is_minimal = |set: Set| subsets(set).all(|subset| !is_model(subset, set));
    (0..1 << program.atoms).filter(|&set| is_model(set, set) && is_minimal(set)).collect()
}

pub struct Case {
    pub program: Program,
    pub prefix: Prefix,
    pub won: BTreeSet<Set>,
}

impl Case {
    pub fn new(program: Program, prefix: Prefix) -> Self {
        let won = answer_sets(&program).into_iter().map(|set| set & ((1 << prefix.len()) - 1)).collect();
        Self { program, prefix, won }
    }

    /// Half of the programs are mostly choices and constraints, which makes for long games; the others are
    /// mostly loops, disjunctions and aggregates.
    pub fn random(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let mut program = Program { atoms: random.usize(2..=9), rules: Vec::new() };
        let atoms = program.atoms;
        let gamelike = random.bool();
        let bound = random.usize(1..=atoms.min(7));
        let quantifier =
            |random: &mut Rng| if random.u8(..5) < 2 { Quantifier::Forall } else { Quantifier::Exists };
        let prefix: Prefix = (0..bound).map(|index| (quantifier(random), Atom::new(index))).collect();
        for (player, atom) in prefix.bindings() {
            if random.u8(..20) < if gamelike || player == Quantifier::Forall { 19 } else { 8 } {
                program.choose(atom);
            }
        }
        for _ in 0..random.usize(1..=2 * atoms) {
            let first_head = if gamelike { bound.min(atoms - 1) } else { 0 };
            let heads = [0, 1, 1, 1, 1, 2, 2, 3, 0, 0, 0][random.usize(..if gamelike { 11 } else { 8 })];
            let head = (0..heads).map(|_| Atom::new(random.usize(first_head..atoms))).collect();
            let size = if heads == 0 { random.usize(3..=4) } else { random.usize(..=3) };
            let literals: Vec<_> = (0..size)
                .map(|_| Literal { atom: Atom::new(random.usize(..atoms)), positive: random.u8(..5) < 3 })
                .collect();
            let body = if heads > 0 && random.u8(..5) == 0 {
                Body::AtLeast {
                    bound: random.i64(1..5),
                    terms: literals.into_iter().map(|l| (l, random.u32(1..4))).collect(),
                }
            } else {
                Body::All(literals)
            };
            program.rules.push(Rule { choice: heads > 0 && random.u8(..5) == 0, head, body });
        }
        Self::new(program, prefix)
    }

    /// Heads of up to 8 atoms, on positive loops.
    pub fn disjunctive(seed: u64) -> Self {
        let random = &mut Rng::with_seed(seed);
        let atoms = random.usize(4..=9);
        let mut program = Program { atoms, rules: Vec::new() };
        let some = |random: &mut Rng, count: usize| {
            let mut all: Vec<Atom> = (0..atoms).map(Atom::new).collect();
            random.shuffle(&mut all);
            all.truncate(count);
            all
        };
        let literals = |random: &mut Rng, most: usize| -> Vec<Literal> {
            let count = random.usize(..=most);
            some(random, count)
                .into_iter()
                .map(|atom| Literal { atom, positive: random.u8(..4) > 0 })
                .collect()
        };
        for _ in 0..random.usize(1..=3) {
            let width = random.usize(2..=8);
            let head = some(random, width);
            let body = literals(random, 1);
            let body = match random.u8(..8) {
                0 => Body::AtLeast {
                    bound: random.i64(1..4),
                    terms: literals(random, 4).into_iter().map(|l| (l, random.u32(1..3))).collect(),
                },
                _ => Body::All(body),
            };
            program.rules.push(Rule { choice: random.u8(..10) == 0, head, body });
        }
        for _ in 0..random.usize(1..=3) {
            let length = random.usize(2..=3);
            let ring = some(random, length);
            for (at, &head) in ring.iter().enumerate() {
                let mut body = if random.u8(..3) == 0 { literals(random, 1) } else { Vec::new() };
                body.push(Literal::positive(ring[(at + 1) % length]));
                program.derive(head, body);
            }
        }
        for _ in 0..random.usize(..=2) {
            let head = some(random, 1)[0];
            let body = literals(random, 2);
            if body.is_empty() || random.bool() { program.derive(head, body) } else { program.forbid(body) }
        }
        let player =
            |random: &mut Rng| if random.u8(..4) == 0 { Quantifier::Forall } else { Quantifier::Exists };
        let prefix = (0..random.usize(1..=4)).map(|index| (player(random), Atom::new(index))).collect();
        Self::new(program, prefix)
    }

    pub fn count(&self) -> BigUint {
        fn from(case: &Case, rest: &[(Quantifier, Atom)], play: Set) -> BigUint {
            let Some((&(player, atom), rest)) = rest.split_first() else {
                return case.won.contains(&play).into();
            };
            let (low, high) = (from(case, rest, play), from(case, rest, play | 1 << atom.0));
            if player == Quantifier::Exists { low + high } else { low * high }
        }
        from(self, &self.prefix.bindings().collect::<Vec<_>>(), 0)
    }

    pub fn winner(&self) -> Quantifier {
        if self.count() == BigUint::ZERO { Quantifier::Forall } else { Quantifier::Exists }
    }

    /// The plays that a strategy allows. Each reply is worked out from the earlier blocks alone.
    pub fn plays(&self, player: Quantifier, strategy: &Policy) -> BTreeSet<Set> {
        assert!(strategy.moves.iter().map(|entry| entry.0).eq(self.prefix.atoms_of(player)));
        let mut plays = BTreeSet::from([0]);
        for (owner, atom) in self.prefix.bindings() {
            let go_on = |&play: &Set| {
                let reply = || strategy.reply(|read| has(play, read)).contains(&(atom, true));
                let values = if owner == player { vec![reply()] } else { vec![false, true] };
                values.into_iter().map(move |value| play | Set::from(value) << atom.0)
            };
            plays = plays.iter().flat_map(go_on).collect();
        }
        plays
    }

    pub fn wins(&self, player: Quantifier, strategy: &Policy) -> bool {
        self.plays(player, strategy)
            .iter()
            .all(|play| self.won.contains(play) == (player == Quantifier::Exists))
    }
}
