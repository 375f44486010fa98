//! Evaluates a policy on demand, while the opponent's atoms are only partly known.
//!
//! A policy for a board game has a million gates, of which one reply needs a few thousand: those of one turn, and of each gate
//! only the branch that is taken. [`Policy::reply`] and [`Policy::reads`] give the same answers by evaluating every gate.

use crate::{Atom, Policy, Signal};

/// The values of a policy's gates in one play, as far as they have been asked for.
pub struct PolicyEvaluation<'a, K> {
    policy: &'a Policy,
    known: K,
    /// The outer option is `None` for a gate that has not been evaluated, and the inner one for a gate that is undecided.
    gates: Vec<Option<Option<bool>>>,
    /// Whether [`Self::visit_reads`] has been through each gate. It is empty before the first call.
    is_visited: Vec<bool>,
    pending: Vec<u32>,
    steps: u64,
}

impl<'a, K: Fn(Atom) -> Option<bool>> PolicyEvaluation<'a, K> {
    /// `known` gives the value of each of the opponent's atoms, or `None` if it has not been played.
    pub fn new(policy: &'a Policy, known: K) -> Self {
        let gates = vec![None; policy.gates.len()];
        Self { policy, known, gates, is_visited: Vec::new(), pending: Vec::new(), steps: 0 }
    }

    /// How many times it has looked at a gate.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// The value of a signal. `None` if it is not evident from the known atoms.
    pub fn value(&mut self, signal: Signal) -> Option<bool> {
        loop {
            match self.settled(signal) {
                Ok(value) => return value,
                Err(gate) => self.evaluate(gate),
            }
        }
    }

    /// Calls `visit` on the unknown atoms that `signal` may depend on, until it returns false. Returns whether it never did.
    /// Gates that an earlier call has been through are skipped.
    pub fn visit_reads(&mut self, signal: Signal, mut visit: impl FnMut(Atom) -> bool) -> bool {
        self.is_visited.resize(self.gates.len(), false);
        let mut open = vec![signal];
        while let Some(signal) = open.pop() {
            match signal {
                _ if self.value(signal).is_some() => {}
                Signal::Atom(atom) if !visit(atom) => return false,
                Signal::Gate(index) if !self.is_visited[index as usize] => {
                    self.is_visited[index as usize] = true;
                    self.steps += 1;
                    let [test, then, otherwise] = self.policy.gates[index as usize];
                    match self.value(test) {
                        Some(value) => open.push(if value { then } else { otherwise }),
                        None => open.extend([test, then, otherwise]),
                    }
                }
                _ => {}
            }
        }
        true
    }

    /// Gates form chains of any length, so this keeps a stack of its own.
    fn evaluate(&mut self, root: u32) {
        self.pending.push(root);
        while let Some(&gate) = self.pending.last() {
            self.steps += 1;
            match self.output(gate) {
                Ok(value) => {
                    self.gates[gate as usize] = Some(value);
                    self.pending.pop();
                }
                Err(input) => self.pending.push(input),
            }
        }
    }

    /// The value of a gate, or else an input that has to be evaluated first.
    fn output(&self, gate: u32) -> Result<Option<bool>, u32> {
        let [test, then, otherwise] = self.policy.gates[gate as usize];
        match self.settled(test)? {
            Some(true) => self.settled(then),
            Some(false) => self.settled(otherwise),
            None => match self.settled(then)? {
                Some(value) => Ok(self.settled(otherwise)?.filter(|&other| other == value)),
                None => Ok(None),
            },
        }
    }

    /// The value of a signal, or else its gate, if that has not been evaluated.
    fn settled(&self, signal: Signal) -> Result<Option<bool>, u32> {
        match signal {
            Signal::Const(value) => Ok(Some(value)),
            Signal::Atom(atom) => Ok((self.known)(atom)),
            Signal::Gate(index) => self.gates[index as usize].ok_or(index),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn it_agrees_with_evaluating_every_gate() {
        for seed in 0..2000 {
            let random = &mut fastrand::Rng::with_seed(seed);
            let signal = |random: &mut fastrand::Rng, gates: u32| match random.u8(..5) {
                0 => Signal::Const(random.bool()),
                1 | 2 if gates > 0 => Signal::Gate(random.u32(..gates)),
                _ => Signal::Atom(Atom::new(random.usize(..6))),
            };
            let count = random.u32(..30);
            let gates = (0..count).map(|before| [(); 3].map(|()| signal(random, before))).collect();
            let moves = (6..10).map(|atom| (Atom::new(atom), signal(random, count))).collect();
            let policy = Policy { moves, gates };

            let played = [(); 6].map(|()| random.bool());
            let mut whole = PolicyEvaluation::new(&policy, |atom| Some(played[atom.index()]));
            let replies: Vec<_> = policy.moves.iter().map(|it| (it.0, whole.value(it.1).unwrap())).collect();
            assert_eq!(replies, policy.reply(|atom| played[atom.index()]), "seed {seed}");

            let known = played.map(|value| random.bool().then_some(value));
            let mut partial = PolicyEvaluation::new(&policy, |atom| known[atom.index()]);
            let mut reads = BTreeSet::new();
            for &(_, signal) in &policy.moves {
                assert!(partial.visit_reads(signal, |atom| {
                    reads.insert(atom);
                    true
                }));
            }
            let expected = policy.reads(|_| true, |atom| known[atom.index()]);
            assert_eq!(reads, expected.into_iter().collect(), "seed {seed}");
        }
    }
}
