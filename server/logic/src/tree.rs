//! A policy as the paper's tree, with equal subtrees shared. Its values may include ½.

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::ite::IteGraph;
use crate::{Atom, Policy, Prefix, Quantifier, Signal, Truth};

/// In the paper's tree, the atom at `depth` in the prefix gets `value`. The opponent's atoms have an edge for
/// each value, in rising order, and the player's have one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    /// The place of the atom in the prefix, from 0.
    pub depth: usize,
    /// The value that it gets.
    pub value: Truth,
}

/// An index into the nodes of a tree, or `None` for λ.
pub(crate) type Subtree = Option<u32>;

/// A QG3 policy or counter-policy.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PolicyTree {
    /// Children stand before their parents, and the root is last. With no nodes the tree is λ.
    pub(crate) nodes: Vec<Node>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Node {
    pub depth: usize,
    pub edges: Vec<(Truth, Subtree)>,
}

impl PolicyTree {
    /// The edges in preorder, lazily.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        let below = |subtree: Subtree| {
            let node = subtree.map(|index| &self.nodes[index as usize]).into_iter();
            node.flat_map(|node| {
                node.edges.iter().rev().map(|&(value, next)| (Edge { depth: node.depth, value }, next))
            })
        };
        let mut stack: Vec<(Edge, Subtree)> = below(self.root()).collect();
        std::iter::from_fn(move || {
            let (edge, next) = stack.pop()?;
            stack.extend(below(next));
            Some(edge)
        })
    }

    /// The value of each atom of the prefix, in order, when the opponent gives the atom at each depth this value.
    pub fn play(&self, opponent: impl Fn(usize) -> Truth) -> Vec<Truth> {
        let mut values = Vec::new();
        let mut subtree = self.root();
        while let Some(node) = subtree.map(|index| &self.nodes[index as usize]) {
            let is_played =
                |edge: &&(Truth, Subtree)| node.edges.len() == 1 || edge.0 == opponent(node.depth);
            let Some(&(value, next)) = node.edges.iter().find(is_played) else { break };
            values.push(value);
            subtree = next;
        }
        values
    }

    pub(crate) fn root(&self) -> Subtree {
        (self.nodes.len() as u32).checked_sub(1)
    }

    /// A tree over 0 and 1 as a reduced decision diagram for each atom of `player`.
    pub(crate) fn to_policy(&self, prefix: &Prefix, player: Quantifier) -> Policy {
        let bindings: Vec<(Quantifier, Atom)> = prefix.bindings().collect();
        let mut graph = IteGraph::new(prefix, self.nodes.len());
        let mut moves: Vec<(Atom, Signal)> = Vec::new();
        for (depth, &(_, atom)) in bindings.iter().enumerate().filter(|(_, binding)| binding.0 == player) {
            let mut signals: FxHashMap<Subtree, Signal> = FxHashMap::default();
            for (node, index) in self.nodes.iter().zip(0..).filter(|(node, _)| node.depth <= depth) {
                let signal = match node.edges[..] {
                    [(value, _)] if node.depth == depth => Signal::Const(value == Truth::True),
                    [(_, next)] => signals[&next],
                    [(_, zero), (_, one)] => {
                        graph.ite([Signal::Atom(bindings[node.depth].1), signals[&one], signals[&zero]])
                    }
                    _ => unreachable!("a tree over 0 and 1 has one or two edges at a node"),
                };
                signals.insert(Some(index), signal);
            }
            moves.push((atom, signals[&self.root()]));
        }
        Policy { moves, gates: graph.gates().to_vec() }
    }
}
