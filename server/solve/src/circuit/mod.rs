//! Circuits of n-ary AND gates with negated edges.
//!
//! Invariants: a gate's inputs are sorted, distinct, free of constants and older than the gate, so the
//! order of nodes is topological; and no two gates have the same inputs, so copies share what they can.

mod ternary;
mod threshold;
mod traverse;
mod truth_table;

use std::hash::BuildHasher;
use std::ops::{Index, IndexMut, Not};

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

pub use ternary::Ternary;
pub use traverse::{Lanes, lanes};
pub use truth_table::TruthTable;

#[derive(Clone, Debug)]
pub struct Circuit {
    /// The inputs of node `n` are `edges[starts[n]..starts[n + 1]]`; a variable has none.
    starts: Vec<u32>,
    edges: Vec<Lit>,
    gates: HashTable<Node>,
    scratch: Vec<Lit>,
}

/// A variable, a gate, or the constant true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

/// A node or its negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

/// A value for each node of a circuit.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct NodeMap<T>(Vec<T>);

impl Circuit {
    pub fn new() -> Self {
        Self { starts: vec![0, 0], edges: Vec::new(), gates: HashTable::new(), scratch: Vec::new() }
    }

    pub fn variable(&mut self) -> Node {
        self.close_node()
    }

    pub fn and(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        self.scratch.clear();
        for input in inputs {
            match input {
                Lit::FALSE => return Lit::FALSE,
                Lit::TRUE => {}
                _ => self.scratch.push(input),
            }
        }
        if self.scratch.len() > 1 {
            self.scratch.sort_unstable();
            self.scratch.dedup();
        }
        match self.scratch[..] {
            [] => Lit::TRUE,
            [only] => only,
            _ if self.scratch.windows(2).any(|pair| pair[0] == !pair[1]) => Lit::FALSE,
            _ => self.intern_scratch().lit(),
        }
    }

    pub fn or(&mut self, inputs: impl IntoIterator<Item = Lit>) -> Lit {
        !self.and(inputs.into_iter().map(Not::not))
    }

    pub fn implies(&mut self, condition: Lit, consequence: Lit) -> Lit {
        self.or([!condition, consequence])
    }

    pub fn ite(&mut self, test: Lit, then: Lit, otherwise: Lit) -> Lit {
        match (then, otherwise) {
            _ if then == otherwise => then,
            (Lit::TRUE, _) => self.or([test, otherwise]),
            (_, Lit::TRUE) => self.or([!test, then]),
            _ => {
                let branches = [self.and([test, then]), self.and([!test, otherwise])];
                self.or(branches)
            }
        }
    }

    pub fn iff(&mut self, left: Lit, right: Lit) -> Lit {
        let both_ways = [self.implies(left, right), self.implies(right, left)];
        self.and(both_ways)
    }

    pub fn inputs(&self, node: Node) -> &[Lit] {
        inputs_of(&self.starts, &self.edges, node)
    }

    pub fn is_gate(&self, node: Node) -> bool {
        !self.inputs(node).is_empty()
    }

    /// Every node but the constant, inputs first.
    pub fn nodes(&self) -> impl DoubleEndedIterator<Item = Node> + use<> {
        self.nodes_from(1)
    }

    pub fn nodes_from(&self, index: usize) -> impl DoubleEndedIterator<Item = Node> + use<> {
        (index as u32..self.node_count() as u32).map(Node)
    }

    pub fn node_count(&self) -> usize {
        self.starts.len() - 1
    }

    /// The number of edges, which is what a pass over the circuit costs.
    pub fn size(&self) -> usize {
        self.edges.len()
    }

    pub fn node_map<T: Clone>(&self, value: T) -> NodeMap<T> {
        NodeMap(vec![value; self.node_count()])
    }

    /// The gate whose inputs are in `scratch`. It is made unless it exists.
    fn intern_scratch(&mut self) -> Node {
        invariant!(
            self.scratch.iter().all(|input| input.node().index() < self.node_count()),
            "inputs are older than their gate"
        );
        let hash = FxBuildHasher.hash_one(&self.scratch[..]);
        if let Some(&gate) = self.gates.find(hash, |&gate| self.inputs(gate) == self.scratch) {
            return gate;
        }
        self.edges.extend_from_slice(&self.scratch);
        let gate = self.close_node();
        let starts = &self.starts;
        let edges = &self.edges;
        self.gates.insert_unique(hash, gate, |&old| FxBuildHasher.hash_one(inputs_of(starts, edges, old)));
        gate
    }

    fn close_node(&mut self) -> Node {
        let index = i32::try_from(self.node_count()).expect("a circuit has fewer than 2^31 nodes");
        self.starts.push(u32::try_from(self.edges.len()).expect("a circuit has fewer than 2^32 edges"));
        Node(index.unsigned_abs())
    }
}

fn inputs_of<'a>(starts: &[u32], edges: &'a [Lit], node: Node) -> &'a [Lit] {
    &edges[starts[node.index()] as usize..starts[node.index() + 1] as usize]
}

impl Node {
    pub const CONSTANT: Self = Self(0);

    pub fn lit(self) -> Lit {
        Lit(self.0 << 1)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The literal that holds when this node has `value`.
    pub fn is(self, value: bool) -> Lit {
        self.lit().negated_if(!value)
    }
}

impl Lit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn node(self) -> Node {
        Node(self.0 >> 1)
    }

    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    pub fn constant(self) -> Option<bool> {
        (self.node() == Node::CONSTANT).then_some(self == Self::TRUE)
    }
}

impl From<bool> for Lit {
    fn from(value: bool) -> Self {
        Node::CONSTANT.is(value)
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl<T: Clone> NodeMap<T> {
    /// Makes room for the nodes that `circuit` has gained.
    pub fn grow(&mut self, circuit: &Circuit, value: T) {
        self.0.resize(circuit.node_count(), value);
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn get(&self, node: Node) -> Option<&T> {
        self.0.get(node.index())
    }

    /// The entries of the constant and of the `count` nodes after it, each passed through `convert`.
    pub fn first<U>(&self, count: usize, convert: impl FnMut(T) -> U) -> NodeMap<U> {
        NodeMap(self.0[..=count].iter().cloned().map(convert).collect())
    }
}

impl<T: Copy + Not<Output = T>> NodeMap<T> {
    pub fn of(&self, lit: Lit) -> T {
        if lit.is_negated() { !self[lit.node()] } else { self[lit.node()] }
    }
}

impl<T> Index<Node> for NodeMap<T> {
    type Output = T;

    fn index(&self, node: Node) -> &T {
        &self.0[node.index()]
    }
}

impl<T> IndexMut<Node> for NodeMap<T> {
    fn index_mut(&mut self, node: Node) -> &mut T {
        &mut self.0[node.index()]
    }
}
