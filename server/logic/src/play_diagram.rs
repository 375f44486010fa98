//! Sets of policies, kept factored: a set of plays stands for all the policies that stay inside it.
//!
//! A set of policies is doubly exponential in the prefix, but a set of plays is a decision diagram. Policies
//! add up at ∃ and multiply at ∀, so they can be counted, and the k-th one built, without listing any.
//!
//! Under `∀x ∃z`, the plays {00, 01, 11} stand for the two policies `z = x` and `z = 1`.

use num_bigint::BigUint;
use rustc_hash::FxHashMap;

use crate::tree::{self, Subtree};
use crate::{PolicyTree, Quantifier, Truth};

/// A set of plays of the atoms from some depth on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Plays(u32);

impl Plays {
    /// The empty set of plays, which holds no policy.
    pub const NONE: Self = Self(0);
    /// The one play of no atoms: the set {λ}.
    pub const LAMBDA: Self = Self(1);
}

/// The rest of the plays after each value of an atom, indexed by [`Truth`].
pub type Branches = [Plays; 3];

pub struct PlayDiagram {
    binder: Vec<Quantifier>,
    /// The values that a player may give an atom.
    values: &'static [Truth],
    nodes: Vec<Node>,
    shared: FxHashMap<(usize, Branches), Plays>,
}

struct Node {
    depth: usize,
    branches: Branches,
    /// How many policies there are, or `u64::MAX` for that many or more.
    policies: u64,
}

impl PlayDiagram {
    pub fn new(binder: Vec<Quantifier>, values: &'static [Truth]) -> Self {
        let leaf = |policies: u64| Node { depth: binder.len(), branches: [Plays::NONE; 3], policies };
        Self { nodes: vec![leaf(0), leaf(1)], binder, values, shared: FxHashMap::default() }
    }

    pub fn binder(&self) -> &[Quantifier] {
        &self.binder
    }

    /// Under ∃ the policies `v;π` with π from the branch of v; under ∀ those with one π from each branch.
    pub fn join(&mut self, depth: usize, branches: Branches) -> Plays {
        if branches == [Plays::NONE; 3] {
            return Plays::NONE;
        }
        if let Some(&plays) = self.shared.get(&(depth, branches)) {
            return plays;
        }
        let counts = self.values.iter().map(|&value| self.policies(branches[value as usize]));
        let policies = match self.binder[depth] {
            Quantifier::Exists => counts.fold(0, u64::saturating_add),
            Quantifier::Forall => counts.fold(1, u64::saturating_mul),
        };
        let plays = Plays(self.nodes.len() as u32);
        self.nodes.push(Node { depth, branches, policies });
        self.shared.insert((depth, branches), plays);
        plays
    }

    pub fn branches(&self, plays: Plays) -> Branches {
        self.nodes[plays.0 as usize].branches
    }

    /// How many policies there are, or `u64::MAX` for that many or more.
    pub fn policies(&self, plays: Plays) -> u64 {
        self.nodes[plays.0 as usize].policies
    }

    /// How many policies there are.
    pub fn count(&self, plays: Plays) -> BigUint {
        self.count_with(plays, &mut FxHashMap::default())
    }

    /// The policy at `index`, in the order of their notation with 0 before ½ before 1.
    pub fn policy(&self, plays: Plays, index: u64) -> Option<PolicyTree> {
        let depth = self.nodes[plays.0 as usize].depth;
        (index < self.policies(plays)).then(|| self.tree(Quantifier::Exists, depth, plays, index))
    }

    /// A strategy for ∀ that leaves the set of whole plays, if there is no policy.
    pub fn counter_policy(&self, plays: Plays) -> Option<PolicyTree> {
        (self.policies(plays) == 0).then(|| self.tree(Quantifier::Forall, 0, plays, 0))
    }

    fn count_with(&self, plays: Plays, known: &mut FxHashMap<Plays, BigUint>) -> BigUint {
        let node = &self.nodes[plays.0 as usize];
        if node.policies < u64::MAX {
            return node.policies.into();
        }
        if let Some(count) = known.get(&plays) {
            return count.clone();
        }
        let counts = self.values.iter().map(|&value| self.count_with(node.branches[value as usize], known));
        let count: BigUint =
            if self.binder[node.depth] == Quantifier::Exists { counts.sum() } else { counts.product() };
        known.insert(plays, count.clone());
        count
    }

    fn tree(&self, player: Quantifier, depth: usize, plays: Plays, index: u64) -> PolicyTree {
        let mut builder =
            Builder { diagram: self, player, tree: PolicyTree::default(), built: FxHashMap::default() };
        builder.build(depth, plays, index);
        builder.tree
    }
}

struct Builder<'a> {
    diagram: &'a PlayDiagram,
    player: Quantifier,
    tree: PolicyTree,
    built: FxHashMap<(usize, Plays, u64), Subtree>,
}

impl Builder<'_> {
    fn build(&mut self, depth: usize, plays: Plays, index: u64) -> Subtree {
        let quantifier = *self.diagram.binder.get(depth)?;
        if let Some(&subtree) = self.built.get(&(depth, plays, index)) {
            return subtree;
        }
        let branches = self.diagram.branches(plays);
        let options = self.diagram.values.iter().map(|&value| (value, branches[value as usize]));
        let mut rest = index;
        let mut edges: Vec<(Truth, Subtree)> = Vec::new();
        if quantifier == self.player {
            for (value, next) in options {
                if rest < self.strategies(next) {
                    edges.push((value, self.build(depth + 1, next, rest)));
                    break;
                }
                rest -= self.strategies(next);
            }
        } else {
            for (value, next) in options.rev() {
                edges.insert(0, (value, self.build(depth + 1, next, rest % self.strategies(next))));
                rest /= self.strategies(next);
            }
        }
        self.tree.nodes.push(tree::Node { depth, edges });
        self.built.insert((depth, plays, index), self.tree.root());
        self.tree.root()
    }

    /// How many strategies the player can choose from. Of the counter-policies only one is offered.
    fn strategies(&self, plays: Plays) -> u64 {
        match self.player {
            Quantifier::Exists => self.diagram.policies(plays),
            Quantifier::Forall => u64::from(self.diagram.policies(plays) == 0),
        }
    }
}
