//! Shares equal tokens and small nodes between trees.
//!
//! rowan's own cache keeps all that it has seen, which makes up a third of the time to parse a large file. This one
//! has a fixed size, and a newcomer takes the place of whatever has the same hash.

use std::hash::{BuildHasher, Hash, Hasher};

use rowan::{GreenNode, GreenNodeData, GreenToken, GreenTokenData, Language, NodeOrToken};
use rustc_hash::{FxBuildHasher, FxHasher};

use crate::{Qasp, SyntaxKind};

pub(super) type Green = NodeOrToken<GreenNode, GreenToken>;

/// Equal nodes are shared only if they have at most this many children. Larger ones seldom repeat.
const MAX_SHARED_CHILDREN: usize = 7;

pub(crate) struct Interner {
    tokens: Vec<Option<GreenToken>>,
    nodes: Vec<Option<GreenNode>>,
}

impl Interner {
    pub fn for_bytes(bytes: usize) -> Self {
        let size = bytes.clamp(64, 1 << 13).next_power_of_two();
        Self { tokens: vec![None; size], nodes: vec![None; size] }
    }

    pub(super) fn token(&mut self, kind: SyntaxKind, text: &str) -> GreenToken {
        let kind = Qasp::kind_to_raw(kind);
        let index = FxBuildHasher.hash_one(text) as usize & (self.tokens.len() - 1);
        match &mut self.tokens[index] {
            Some(known) if known.kind() == kind && known.text() == text => known.clone(),
            place => place.insert(GreenToken::new(kind, text)).clone(),
        }
    }

    pub(super) fn node(&mut self, kind: SyntaxKind, children: std::vec::Drain<Green>) -> GreenNode {
        let kind = Qasp::kind_to_raw(kind);
        if children.len() > MAX_SHARED_CHILDREN {
            return GreenNode::new(kind, children);
        }
        let addresses = || children.as_slice().iter().map(|child| address(as_ref(child)));
        let mut hasher = FxHasher::with_seed(kind.0.into());
        for address in addresses() {
            address.hash(&mut hasher);
        }
        let index = hasher.finish() as usize & (self.nodes.len() - 1);
        match &mut self.nodes[index] {
            Some(known) if known.kind() == kind && known.children().map(address).eq(addresses()) => {
                known.clone()
            }
            place => place.insert(GreenNode::new(kind, children)).clone(),
        }
    }
}

fn as_ref(green: &Green) -> NodeOrToken<&GreenNodeData, &GreenTokenData> {
    match green {
        NodeOrToken::Node(node) => NodeOrToken::Node(node),
        NodeOrToken::Token(token) => NodeOrToken::Token(token),
    }
}

fn address(green: NodeOrToken<&GreenNodeData, &GreenTokenData>) -> usize {
    match green {
        NodeOrToken::Node(node) => std::ptr::from_ref(node).addr(),
        NodeOrToken::Token(token) => std::ptr::from_ref(token).addr(),
    }
}
