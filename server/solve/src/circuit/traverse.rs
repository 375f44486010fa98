//! Walking, evaluating and copying circuits. Nothing here recurses: circuits are as deep as plans are long.

use std::ops::{BitAnd, Not};

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Circuit, Lit, Node, NodeMap};

/// A node's value in one assignment (`bool`) or in 64 at once (`u64`).
pub trait Lanes: Copy + Default + Not<Output = Self> + BitAnd<Output = Self> {}

impl Lanes for bool {}
impl Lanes for u64 {}

/// The positions of the set bits.
pub fn lanes(word: u64) -> impl Iterator<Item = usize> {
    let rests = std::iter::successors(Some(word), |rest| Some(rest & rest.wrapping_sub(1)));
    rests.take_while(|&rest| rest != 0).map(|rest| rest.trailing_zeros() as usize)
}

impl Circuit {
    /// The nodes that `roots` read, inputs first, in time that depends on their number alone.
    pub fn cone(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<Node> {
        self.cone_within(roots, |_| true)
    }

    /// The part of the cone that is reached through nodes that are `inside`.
    pub fn cone_within(
        &self,
        roots: impl IntoIterator<Item = Lit>,
        inside: impl Fn(Node) -> bool,
    ) -> Vec<Node> {
        let mut seen: FxHashSet<Node> = FxHashSet::from_iter([Node::CONSTANT]);
        let mut cone: Vec<Node> =
            roots.into_iter().map(Lit::node).filter(|&node| inside(node) && seen.insert(node)).collect();
        let mut next = 0;
        while let Some(&node) = cone.get(next) {
            next += 1;
            let inputs = self.inputs(node).iter().map(|input| input.node());
            cone.extend(inputs.filter(|&input| inside(input) && seen.insert(input)));
        }
        cone.sort_unstable();
        cone
    }

    /// The same nodes as [`Self::cone`], faster where they are much of the circuit.
    pub fn wide_cone(&self, roots: impl IntoIterator<Item = Lit>) -> Vec<Node> {
        let mut read = self.node_map(false);
        for root in roots {
            read[root.node()] = true;
        }
        for node in self.nodes().rev() {
            if read[node] {
                for input in self.inputs(node).iter() {
                    read[input.node()] = true;
                }
            }
        }
        self.nodes().filter(|&node| read[node]).collect()
    }

    /// Whether `root`, written out as a formula, has fewer than `limit` subformulas that are `inside`.
    pub fn is_smaller_than(&self, root: Node, limit: usize, inside: impl Fn(Node) -> bool) -> bool {
        let mut met = vec![root];
        let mut next = 0;
        while let Some(&node) = met.get(next).filter(|_| met.len() < limit) {
            met.extend(
                self.inputs(node).iter().map(|input| input.node()).filter(|&input| inside(input)).take(limit),
            );
            next += 1;
        }
        met.len() < limit
    }

    /// Literals whose conjunction is `root`, none of them a conjunction itself.
    pub fn conjuncts(&self, root: Lit) -> Vec<Lit> {
        self.conjuncts_within(root, |_| true)
    }

    /// The same, but only the conjunctions that are `inside` are taken apart.
    pub fn conjuncts_within(&self, root: Lit, inside: impl Fn(Node) -> bool) -> Vec<Lit> {
        let mut seen: FxHashSet<Lit> = FxHashSet::from_iter([Lit::TRUE]);
        let mut conjuncts: Vec<Lit> = Vec::new();
        let mut pending = vec![root];
        while let Some(lit) = pending.pop() {
            if !seen.insert(lit) {
                continue;
            }
            if !lit.is_negated() && self.is_gate(lit.node()) && inside(lit.node()) {
                pending.extend(self.inputs(lit.node()).iter().rev());
            } else {
                conjuncts.push(lit);
            }
        }
        conjuncts
    }

    /// The value of every node, from those of the variables, which must be the first nodes.
    pub fn evaluated<T: Lanes>(&self, variables: &NodeMap<T>) -> NodeMap<T> {
        let mut values = variables.clone();
        values.grow(self, T::default());
        self.evaluate(self.nodes(), &mut values);
        values
    }

    /// Fills in those of `nodes` that are gates.
    pub fn evaluate<T: Lanes>(&self, nodes: impl Iterator<Item = Node>, values: &mut NodeMap<T>) {
        let all = !T::default();
        values[Node::CONSTANT] = all;
        for gate in nodes.filter(|&node| self.is_gate(node)) {
            values[gate] = self.inputs(gate).iter().fold(all, |so_far, &input| so_far & values.of(input));
        }
    }

    /// Copies `nodes` of `source`, which stand inputs first. `image` says what each variable becomes, and
    /// learns what each gate does.
    pub fn import(
        &mut self,
        source: &Circuit,
        nodes: impl IntoIterator<Item = Node>,
        image: &mut NodeMap<Lit>,
    ) {
        image[Node::CONSTANT] = Lit::TRUE;
        for gate in nodes.into_iter().filter(|&node| source.is_gate(node)) {
            image[gate] = self.and(source.inputs(gate).iter().map(|&input| image.of(input)));
        }
    }

    /// `roots` with each variable replaced by its definition, and so on within definitions, which may not
    /// be circular.
    pub fn compose(&mut self, roots: &[Lit], definitions: &FxHashMap<Node, Lit>) -> Vec<Lit> {
        let mut image: NodeMap<Lit> = self.node_map(Lit::TRUE);
        let mut done = self.node_map(false);
        let mut pending: Vec<Node> = roots.iter().map(|root| root.node()).collect();
        let mut inputs: Vec<Lit> = Vec::new();
        while let Some(&node) = pending.last() {
            if done[node] {
                pending.pop();
                continue;
            }
            inputs.clear();
            inputs.extend_from_slice(self.inputs(node));
            if inputs.is_empty() {
                inputs.extend(definitions.get(&node));
            }
            let waiting = pending.len();
            pending.extend(inputs.iter().map(|input| input.node()).filter(|&input| !done[input]));
            if pending.len() > waiting {
                continue;
            }
            let unchanged =
                inputs.is_empty() || self.is_gate(node) && inputs.iter().all(|&i| image.of(i) == i);
            image[node] = if unchanged { node.lit() } else { self.and(inputs.iter().map(|&i| image.of(i))) };
            done[node] = true;
        }
        roots.iter().map(|&root| image.of(root)).collect()
    }

    /// For each gate the greatest of the ranks that `ranks` gives the variables below it.
    pub fn propagate_ranks(&self, ranks: &mut NodeMap<usize>) {
        for gate in self.nodes() {
            if let Some(highest) = self.inputs(gate).iter().map(|input| ranks[input.node()]).max() {
                ranks[gate] = highest;
            }
        }
    }
}
