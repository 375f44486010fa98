//! A policy as a circuit of if-then-else gates, which stays small where the paper's tree is exponential.

use serde::{Deserialize, Serialize};

use crate::Atom;

/// Where a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Signal {
    /// The same value in every play.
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
    /// The circuit that the signals refer to.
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

    /// The opponent's atoms that the `chosen` moves may still depend on, once some of those atoms are `known`.
    pub fn reads(&self, chosen: impl Fn(Atom) -> bool, known: impl Fn(Atom) -> Option<bool>) -> Vec<Atom> {
        let read = |signal: Signal, gates: &[Option<bool>]| match signal {
            Signal::Const(value) => Some(value),
            Signal::Atom(atom) => known(atom),
            Signal::Gate(index) => gates[index as usize],
        };
        let mut gates: Vec<Option<bool>> = Vec::with_capacity(self.gates.len());
        for gate in &self.gates {
            gates.push(match gate.map(|signal| read(signal, &gates)) {
                [Some(test), then, otherwise] => {
                    if test {
                        then
                    } else {
                        otherwise
                    }
                }
                [None, then, otherwise] => then.filter(|_| then == otherwise),
            });
        }
        let mut open: Vec<Signal> = self.moves.iter().filter(|it| chosen(it.0)).map(|it| it.1).collect();
        let mut atoms = Vec::new();
        let mut is_seen = vec![false; gates.len()];
        while let Some(signal) = open.pop() {
            match signal {
                _ if read(signal, &gates).is_some() => {}
                Signal::Atom(atom) => atoms.push(atom),
                Signal::Gate(index) if !std::mem::replace(&mut is_seen[index as usize], true) => {
                    let [test, then, otherwise] = self.gates[index as usize];
                    match read(test, &gates) {
                        Some(value) => open.push(if value { then } else { otherwise }),
                        None => open.extend([test, then, otherwise]),
                    }
                }
                _ => {}
            }
        }
        atoms
    }
}
