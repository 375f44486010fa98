//! A few arbitrary plays, worked out roughly and all at once, with one bit of a word for each.
//!
//! The moves need not be legal, and a cycle may get a wrong value. That can only keep a warning from being given.

use std::collections::BTreeMap;

use fastrand::Rng;
use qasp_logic::Atom;
use qasp_logic::program::{Body, Literal, Rule};

use crate::game_rules::{GameRules, Mover, chooses};

type Bits = u16;

/// In this many of the sampled plays, each move makes a single atom true. In one more play it makes none true, and in the rest
/// about half.
const SINGLE_ATOM_PLAYS: u32 = 11;

/// The grounder writes most rules after those that they read, so a few passes are enough.
const MOST_PASSES: usize = 3;

/// The value of each atom in each play.
pub struct Plays(Vec<Bits>);

impl Plays {
    pub fn new(game: &GameRules) -> Self {
        let picks = picks(game);
        let mut last_rule = vec![0; game.atoms];
        for (index, rule) in game.rules.iter().enumerate() {
            for atom in &rule.head {
                last_rule[atom.index()] = index;
            }
        }
        let mut plays = Self(vec![0; game.atoms]);
        for _ in 0..MOST_PASSES {
            let mut derived = vec![0; game.atoms];
            let mut has_changed = false;
            for (index, rule) in game.rules.iter().enumerate().filter(|(_, rule)| !rule.head.is_empty()) {
                let applies = plays.of_body(&rule.body);
                for atom in rule.head.iter().map(|atom| atom.index()) {
                    derived[atom] |= if chooses(rule) { applies & picks[atom] } else { applies };
                    if last_rule[atom] == index {
                        has_changed |= std::mem::replace(&mut plays.0[atom], derived[atom]) != derived[atom];
                    }
                }
            }
            if !has_changed {
                break;
            }
        }
        plays
    }

    /// Whether the body of the `constraint` holds in one of them.
    pub fn break_rule(&self, constraint: &Rule) -> bool {
        self.of_body(&constraint.body) != 0
    }

    /// Whether the `atom` holds in all of them.
    pub fn all_have(&self, atom: Atom) -> bool {
        self.0[atom.index()] == Bits::MAX
    }

    fn of_body(&self, body: &Body) -> Bits {
        let value =
            |literal: &Literal| self.0[literal.atom.index()] ^ if literal.positive { 0 } else { Bits::MAX };
        match body {
            Body::All(literals) => literals.iter().fold(Bits::MAX, |all, literal| all & value(literal)),
            Body::AtLeast { bound, terms } => {
                let mut sums = [0_i64; Bits::BITS as usize];
                for (literal, weight) in terms {
                    let holds = value(literal);
                    for (play, sum) in sums.iter_mut().enumerate() {
                        *sum += i64::from(holds >> play & 1) * i64::from(*weight);
                    }
                }
                sums.iter().rev().fold(0, |reached, sum| reached << 1 | Bits::from(sum >= bound))
            }
        }
    }
}

/// For each atom that a player chooses, the plays in which it does.
fn picks(game: &GameRules) -> Vec<Bits> {
    let mut random = Rng::with_seed(0);
    let mut picks = vec![0; game.atoms];
    let mut turns: BTreeMap<Option<Mover>, Vec<usize>> = BTreeMap::new();
    for (atom, &mover) in game.movers.iter().enumerate().filter(|(_, mover)| mover.is_some()) {
        picks[atom] = random.u16(..) << (SINGLE_ATOM_PLAYS + 1);
        turns.entry(mover).or_default().push(atom);
    }
    for choices in turns.values() {
        for play in 0..SINGLE_ATOM_PLAYS {
            picks[choices[random.u32(..choices.len() as u32) as usize]] |= 1 << play;
        }
    }
    picks
}
