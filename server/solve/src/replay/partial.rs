//! A circuit in three values, in which assigning a variable, or taking that back, costs only the gates that it decides.

use crate::circuit::{Circuit, Lit, Node, NodeMap};

pub struct Partial {
    circuit: Circuit,
    /// The gates that read each node, negated where they read its negation.
    readers: NodeMap<Vec<Lit>>,
    values: NodeMap<Option<bool>>,
    true_inputs: NodeMap<usize>,
    /// The nodes that have a value, in the order in which they got it.
    trail: Vec<Node>,
    /// The Zobrist hash of the nodes on the trail.
    hash: u64,
    pub edges_visited: u64,
}

impl Partial {
    /// Only the gates below `roots` get values.
    pub fn new(circuit: Circuit, roots: impl IntoIterator<Item = Lit>) -> Self {
        let mut readers: NodeMap<Vec<Lit>> = circuit.node_map(Vec::new());
        for gate in circuit.wide_cone(roots) {
            for input in circuit.inputs(gate).iter() {
                readers[input.node()].push(gate.is(!input.is_negated()));
            }
        }
        let mut values = circuit.node_map(None);
        values[Node::CONSTANT] = Some(true);
        Self {
            readers,
            values,
            true_inputs: circuit.node_map(0),
            trail: Vec::new(),
            hash: 0,
            edges_visited: 0,
            circuit,
        }
    }

    pub fn value(&self, lit: Lit) -> Option<bool> {
        self.values[lit.node()].map(|value| value != lit.is_negated())
    }

    /// Does nothing to a variable that has a value.
    pub fn assign(&mut self, variable: Node, value: bool) {
        if self.values[variable].is_some() {
            return;
        }
        let mut next = self.trail.len();
        self.values[variable] = Some(value);
        self.trail.push(variable);
        while let Some(&node) = self.trail.get(next) {
            next += 1;
            self.hash ^= key(node);
            self.edges_visited += 1 + self.readers[node].len() as u64;
            for reader in &self.readers[node] {
                let gate = reader.node();
                let holds = self.values[node] != Some(reader.is_negated());
                self.true_inputs[gate] += usize::from(holds);
                if self.values[gate].is_none()
                    && (!holds || self.true_inputs[gate] == self.circuit.inputs(gate).len())
                {
                    self.values[gate] = Some(holds);
                    self.trail.push(gate);
                }
            }
        }
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    pub fn undo(&mut self, mark: usize) {
        for node in self.trail.drain(mark..) {
            let value = self.values[node].take();
            self.hash ^= key(node);
            for reader in self.readers[node].iter().filter(|reader| value != Some(reader.is_negated())) {
                self.true_inputs[reader.node()] -= 1;
            }
        }
    }

    /// Equal where the same gates are still open, which leaves the same function of the open variables.
    pub fn open_gates_hash(&self) -> u64 {
        self.hash
    }
}

/// A number for each node that looks random, by the finaliser of SplitMix64.
fn key(node: Node) -> u64 {
    let mut bits = (node.index() as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}
