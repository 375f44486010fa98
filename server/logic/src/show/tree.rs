//! The forms in which a QG3 policy is shown.

use serde::Serialize;

use super::json::as_map;
use super::paper::Paper;
use crate::tree::Subtree;
use crate::{PolicyTree, Prefix, Quantifier, Truth};

/// A QG3 policy with all that is needed to show it.
pub struct TreeView<'a> {
    paper: Paper<'a>,
    tree: &'a PolicyTree,
}

/// `{"root": 2, "nodes": [{"atom": "z", "edges": {"0": null}}, …]}`. An edge is labelled `0`, `1/2` or `1`
/// and leads to the index of an earlier node, or to `null` for λ.
#[derive(Clone, Debug, Serialize)]
pub struct TreeJson<'a> {
    root: Subtree,
    nodes: Vec<NodeJson<'a>>,
}

#[derive(Clone, Debug, Serialize)]
struct NodeJson<'a> {
    atom: &'a str,
    #[serde(serialize_with = "as_map")]
    edges: Vec<(&'static str, Subtree)>,
}

impl<'a> TreeView<'a> {
    /// Prepares a QG3 policy for showing. `names` is indexed by atom. `player` is ∃ for a policy and ∀ for a counter-policy.
    pub fn new(prefix: &Prefix, names: &'a [String], tree: &'a PolicyTree, player: Quantifier) -> Self {
        Self { paper: Paper::new(prefix, names, player), tree }
    }

    /// The paper's notation, such as `[0 → 0;λ | ½ → 0;λ | 1 → 1;λ]`.
    pub fn notation(&self) -> String {
        self.paper.notation(self.tree.edges())
    }

    /// The policy as indented lines, for a terminal.
    pub fn tree(&self) -> String {
        self.paper.tree(self.tree.edges())
    }

    /// The policy as a graph in the language of Graphviz.
    pub fn dot(&self) -> String {
        self.paper.dot(self.tree.edges())
    }

    /// The policy as a list of nodes that serialises to JSON.
    pub fn json(&self) -> TreeJson<'a> {
        let label = |value: Truth| ["0", "1/2", "1"][value as usize];
        let nodes = self.tree.nodes.iter().map(|node| NodeJson {
            atom: self.paper.label(node.depth),
            edges: node.edges.iter().map(|&(value, next)| (label(value), next)).collect(),
        });
        TreeJson { root: self.tree.root(), nodes: nodes.collect() }
    }
}
