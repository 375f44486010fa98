//! The policy with a given index, as a small circuit.
//!
//! Policy 0 makes each atom false unless that loses. Any other is policy 0 with a few exceptions, each for
//! one sequence of the opponent's moves: an index has at most 64 digits that are not 0.

use qasp_logic::{Policy, Quantifier};
use rustc_hash::FxHashMap;

use super::{Diagram, Diagrams, TRUE, Tallies};
use crate::circuit::{Circuit, Lit, Node};
use crate::game::Definitions;

pub struct Catalogue<'a> {
    diagrams: &'a Diagrams,
    tallies: Vec<Tallies<'a, u64>>,
    /// The game's circuit, with the gates of policy 0 added.
    circuit: Circuit,
    definitions: Definitions,
}

/// The policy that is wanted from a point of the game on.
struct Task {
    level: usize,
    decision: usize,
    index: u64,
    /// The opponent's moves so far.
    history: Lit,
}

impl<'a> Catalogue<'a> {
    pub fn new(diagrams: &'a Diagrams) -> Self {
        let mut circuit = diagrams.circuit.clone();
        let mut definitions = diagrams.definitions.clone();
        let mut tallies: Vec<Tallies<u64>> = diagrams.parts.iter().map(Tallies::new).collect();
        for part in tallies.iter_mut() {
            definitions.extend(first_policy(part, &mut circuit));
        }
        Self { diagrams, tallies, circuit, definitions }
    }

    /// The policy with this `index`, counted from 0. `None` if there are not that many.
    pub fn policy(&mut self, mut index: u64) -> Option<Policy> {
        let mut circuit = self.circuit.clone();
        let mut definitions = self.definitions.clone();
        for part in &mut self.tallies {
            let policies = part.total();
            let own = index.checked_rem(policies)?;
            index /= policies;
            for (variable, history) in exceptions(part, own, &self.diagrams.universals, &mut circuit) {
                let usual = definitions.get(&variable).copied().unwrap_or(Lit::FALSE);
                definitions.insert(variable, circuit.or([usual, history]));
            }
        }
        (index == 0).then(|| self.diagrams.variables.policy(&mut circuit, Quantifier::Exists, definitions))
    }
}

fn first_policy(tallies: &mut Tallies<u64>, circuit: &mut Circuit) -> Definitions {
    let Diagram { levels, decisions, root } = tallies.diagram;
    let mut ways_in: Vec<Vec<Lit>> = vec![Vec::new(); decisions.len()];
    ways_in[*root].push(Lit::TRUE);
    let mut needed: Vec<(Node, Lit)> = Vec::new();
    for (index, decision) in decisions.iter().enumerate().skip(TRUE + 1).rev() {
        let level = &levels[decision.level];
        let reached = circuit.or(std::mem::take(&mut ways_in[index]));
        let wins = decision.next.map(|next| tallies.at(decision.level + 1, next) > 0);
        if level.player == Quantifier::Exists && !wins[0] {
            needed.push((level.variable, reached));
        }
        for value in [false, true].into_iter().filter(|&value| wins[usize::from(value)]) {
            // Where only one value wins, the policy need not test which one was played.
            let taken = if wins[0] == wins[1] { level.variable.is(value) } else { Lit::TRUE };
            ways_in[decision.next[usize::from(value)]].push(circuit.and([reached, taken]));
        }
    }
    let mut cases: FxHashMap<Node, Vec<Lit>> = FxHashMap::default();
    for (variable, reached) in needed {
        cases.entry(variable).or_default().push(reached);
    }
    levels
        .iter()
        .filter_map(|level| Some((level.variable, circuit.or(cases.remove(&level.variable)?))))
        .collect()
}

/// Where the policy with this `index` makes a variable true that need not be.
fn exceptions(
    tallies: &mut Tallies<u64>,
    index: u64,
    universals: &[Node],
    circuit: &mut Circuit,
) -> Vec<(Node, Lit)> {
    let diagram = tallies.diagram;
    let mut found: Vec<(Node, Lit)> = Vec::new();
    let mut tasks = vec![Task { level: 0, decision: diagram.root, index, history: Lit::TRUE }];
    while let Some(Task { level: at, decision, mut index, history }) = tasks.pop() {
        // Each way to set the variables that the level passes has a digit of the index.
        for branch in 0_u64.. {
            if index == 0 {
                break;
            }
            let level = &diagram.levels[at];
            let each = tallies.at(at, decision);
            let digit = index % each;
            index /= each;
            let passed = universals[level.passed.clone()].iter().zip(0_u32..);
            let passed = passed.map(|(variable, bit)| {
                variable.is(branch.checked_shr(bit).is_some_and(|rest| rest & 1 == 1))
            });
            let history = circuit.and(passed.chain([history]));
            let next = if diagram.decisions[decision].level == at {
                diagram.decisions[decision].next
            } else {
                [decision; 2]
            };
            let low = tallies.before(at + 1, next[0]);
            let mut go_on = |value: bool, index: u64, history: Lit| {
                tasks.push(Task { level: at + 1, decision: next[usize::from(value)], index, history });
            };
            match level.player {
                Quantifier::Forall => {
                    go_on(false, digit % low, circuit.and([history, level.variable.is(false)]));
                    go_on(true, digit / low, circuit.and([history, level.variable.is(true)]));
                }
                Quantifier::Exists if digit < low => go_on(false, digit, history),
                Quantifier::Exists => {
                    found.push((level.variable, history));
                    go_on(true, digit - low, history);
                }
            }
        }
    }
    found
}
