//! Removing the variables whose best value is plain to see.
//!
//! A variable goes if the constraints [define](super::definitions) it, or if it is *pure*. In `∃a b ∀x. (a ∨ b) ∧ (b ∨ x)` the matrix is
//! monotone in `a` and `x`, so ∃ loses nothing by `a = 1`, nor ∀ by `x = 0`, and only `b` is left.

use qasp_logic::Quantifier;
use rustc_hash::FxHashMap;

use super::{Definitions, Game, definitions};
use crate::circuit::{Lit, Node};

/// What simplifying must leave as it is.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Preserve {
    /// Who wins.
    Winner,
    /// Every policy: only witnesses and moves that are forced may go.
    Policies,
    /// Which plays are won: only witnesses may go.
    Plays,
}

/// Each round is a pass over the circuit, and later rounds find less and less.
const ROUNDS: usize = 8;

impl Game {
    /// Returns what the removed variables were replaced by. A winning strategy of the simpler game, with
    /// these definitions for the same player's variables, wins the original.
    pub fn simplify(&mut self, preserve: Preserve) -> Definitions {
        let mut all = Definitions::default();
        for _ in 0..ROUNDS {
            let before = all.len();
            all.extend(definitions::eliminate(self, preserve));
            all.extend(self.eliminate_pure(preserve));
            if all.len() == before {
                break;
            }
        }
        all
    }

    /// A variable in which the matrix is monotone takes the value that its owner prefers.
    fn eliminate_pure(&mut self, preserve: Preserve) -> Definitions {
        // Whether each node occurs negated, and whether it occurs plain.
        let mut occurs = self.circuit.node_map([false; 2]);
        occurs[self.root.node()][usize::from(!self.root.is_negated())] = true;
        for gate in self.circuit.nodes().rev() {
            let [negated, plain] = occurs[gate];
            if negated || plain {
                for input in self.circuit.inputs(gate) {
                    occurs[input.node()][usize::from(input.is_negated())] |= negated;
                    occurs[input.node()][usize::from(!input.is_negated())] |= plain;
                }
            }
        }
        // Fixing a move of ∃ loses no policy's win, but it makes plans longer than they need to be.
        let kept =
            self.blocks.first().filter(|_| !self.watched.is_empty()).map_or(0, |first| first.variables.len());
        let moves = self.moves().skip(kept).filter(|&(player, variable)| {
            preserve == Preserve::Winner && (player == Quantifier::Forall || !occurs[variable][1])
        });
        let witnesses = self.witnesses.iter().map(|&variable| (Quantifier::Exists, variable));
        let pure: FxHashMap<Node, Lit> = moves
            .chain(witnesses)
            .filter(|&(_, variable)| occurs[variable][0] != occurs[variable][1])
            .map(|(player, variable)| {
                (variable, (occurs[variable][1] == (player == Quantifier::Exists)).into())
            })
            .collect();
        if !pure.is_empty() {
            self.substitute(&pure);
        }
        pure
    }
}
