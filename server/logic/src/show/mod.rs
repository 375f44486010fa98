//! The forms in which a policy is shown: rules, the paper's notation, trees, DOT, JSON and clingo.
//!
//! A policy may have 2^100 plays and gates in chains of any depth, so every form here is either linear in
//! the circuit or made lazily and cut at a limit, and a form that is cut says so.

mod asp;
mod condition;
mod explore;
mod follow;
mod grid;
mod json;
mod outline;
mod paper;
mod playbook;
mod rules;
mod tree;

pub use asp::{asp_program, signature};
pub use explore::{Branch, Reply};
pub use follow::Followed;
pub use grid::{Drawing, Frame, Grid, Placed, Shape, Spot};
pub use json::PolicyJson;
pub use playbook::{Case, Move, MoveTree, Others, Playbook, Word, note_on_passes};
pub use rules::{Condition, Rule};
pub use tree::{TreeJson, TreeView};

use crate::ite::IteGraph;
use crate::{Atom, Edge, Policy, Prefix, Quantifier, Signal};
use paper::Paper;

/// The most lines of a text tree, and the most nodes of a DOT graph.
pub const MAX_TREE_LINES: usize = 500;

/// With more moves than this, those that are never true are left out.
const MAX_EQUATIONS: usize = 8;

/// The most gates that are rebuilt for one form of a policy.
const MAX_WORK: usize = 500_000;

/// A policy with all that is needed to show it. Making one takes time linear in the policy.
pub struct View<'a> {
    prefix: &'a Prefix,
    names: &'a [String],
    policy: &'a Policy,
    player: Quantifier,
    /// The gates of `policy`, simplified.
    graph: IteGraph,
    /// The signal in `circuit` of each move, in prefix order.
    signals: Vec<Signal>,
}

impl<'a> View<'a> {
    /// Prepares a strategy for showing. `names` is indexed by atom. `player` is ∃ for a policy and ∀ for a counter-policy.
    pub fn new(prefix: &'a Prefix, names: &'a [String], policy: &'a Policy, player: Quantifier) -> Self {
        let mut graph = IteGraph::new(prefix, policy.gates.len());
        let signals = graph.import(policy);
        Self { prefix, names, policy, player, graph, signals }
    }

    /// Whether the paper's tree, with a node for each atom in each play, is small enough to read.
    pub fn is_small(&self) -> bool {
        self.prefix.is_small(self.names, self.player)
    }

    /// The edges of the paper's tree in preorder, lazily.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        explore::Edges::new(self, usize::MAX)
    }

    /// The paper's notation, such as `[0 → 0;λ | 1 → 1;λ]`.
    pub fn notation(&self) -> String {
        self.paper().notation(explore::Edges::new(self, MAX_WORK))
    }

    /// A text tree: atom by atom if [small](Self::is_small), else by block with only the true atoms.
    pub fn tree(&self) -> String {
        if self.is_small() { self.paper().tree(self.edges()) } else { self.outline().text() }
    }

    /// A Graphviz graph: as in the paper's figures if [small](Self::is_small), else by block.
    pub fn dot(&self) -> String {
        if self.is_small() { self.paper().dot(self.edges()) } else { self.outline().dot() }
    }

    /// The circuit with its atoms named, ready to serialise.
    pub fn json(&self) -> PolicyJson<'a> {
        PolicyJson::new(self.names, self.policy)
    }

    fn paper(&self) -> Paper<'a> {
        Paper::new(self.prefix, self.names, self.player)
    }

    fn name(&self, atom: Atom) -> &'a str {
        &self.names[atom.index()]
    }
}

impl Prefix {
    /// Whether a strategy of `player` reads best as in the paper, with every atom in it.
    pub fn is_small(&self, names: &[String], player: Quantifier) -> bool {
        self.len() <= 12
            && self.atoms_of(player.opponent()).count() <= 4
            && !self.reads_as_plan(names, player)
    }

    fn reads_as_plan(&self, names: &[String], player: Quantifier) -> bool {
        self.atoms_of(player)
            .enumerate()
            .any(|(index, atom)| index >= MAX_EQUATIONS || names[atom.index()].contains('('))
    }

    /// The binder as the paper writes it: `∀x ∃z`.
    pub fn text(&self, names: &[String]) -> String {
        let binders: Vec<String> = self
            .bindings()
            .map(|(quantifier, atom)| format!("{}{}", quantifier.symbol(), names[atom.index()]))
            .collect();
        binders.join(" ")
    }
}
