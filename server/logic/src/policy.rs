//! A policy as a circuit of if-then-else gates, which stays small where the paper's tree is exponential.

use serde::{Deserialize, Serialize};

use crate::Atom;

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Signal {
    Const(bool),
    /// The value that an atom was given in an earlier block.
    Atom(Atom),
    /// An index into [`Policy::gates`].
    Gate(u32),
}

/// `[if, then, else]`. A gate reads only gates that stand before it.
pub type Gate = [Signal; 3];

/// One player's strategy: a policy for ∃, or a counter-policy for ∀.
///
/// The engines' policies read only the opponent's atoms, and only those of earlier blocks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Policy {
    /// Every atom of the player, in prefix order, with its signal.
    pub moves: Vec<(Atom, Signal)>,
    pub gates: Vec<Gate>,
}

impl Policy {
    /// The value of each of [`Self::moves`] when the opponent plays `opponent`.
    ///
    /// A move does not depend on later blocks, so atoms that are not played yet may have any value.
    pub fn reply(&self, opponent: impl Fn(Atom) -> bool) -> Vec<(Atom, bool)> {
        let read = |signal: Signal, gates: &[bool]| match signal {
            Signal::Const(value) => value,
            Signal::Atom(atom) => opponent(atom),
            Signal::Gate(index) => gates[index as usize],
        };
        let mut gates: Vec<bool> = Vec::with_capacity(self.gates.len());
        for &[test, then, otherwise] in &self.gates {
            gates.push(read(if read(test, &gates) { then } else { otherwise }, &gates));
        }
        self.moves.iter().map(|&(atom, signal)| (atom, read(signal, &gates))).collect()
    }
}
