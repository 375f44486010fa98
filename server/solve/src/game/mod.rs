//! A game over a circuit: `blocks ∃witnesses ∀challenges. root`.
//!
//! The blocks are the user's prefix. Witnesses are what an answer set has to guess beyond the play, and
//! challenges name an unfounded set that would show the guess not to be minimal. Strategies cover the
//! blocks only.

mod components;
mod definitions;
mod simplify;
mod skolem;

use qasp_logic::Quantifier;
use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Lit, Node, NodeMap};
pub use components::Part;
pub use simplify::Preserve;

#[derive(Clone, Debug)]
pub struct Game {
    pub circuit: Circuit,
    pub root: Lit,
    pub blocks: Vec<Block>,
    pub witnesses: Vec<Node>,
    /// With all of them false, no challenge is made.
    pub challenges: Vec<Node>,
    /// Gates over the first block, which is ∃'s, for a search that looks at its winning moves one by one.
    pub watched: Vec<Lit>,
    /// Whether the game must stay one part, with every move of its first block.
    pub is_whole: bool,
    /// Whether the blocks are sections of ASP(Q). Only speed depends on it.
    pub has_sections: bool,
    /// Whether the last block names a cell of a board, and is no state hidden from a plan. Only speed depends on it.
    pub has_board: bool,
    /// When each move seems to be made. Only speed depends on it.
    pub times: FxHashMap<Node, usize>,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub player: Quantifier,
    pub variables: Vec<Node>,
}

/// What variables are to be, as literals over variables that are played no later. Not circular.
pub type Definitions = FxHashMap<Node, Lit>;

impl Game {
    /// A game that ∃ has won, with nothing to play.
    pub fn new() -> Self {
        Self {
            circuit: Circuit::new(),
            root: Lit::TRUE,
            blocks: Vec::new(),
            witnesses: Vec::new(),
            challenges: Vec::new(),
            watched: Vec::new(),
            is_whole: false,
            has_sections: false,
            has_board: false,
            times: FxHashMap::default(),
        }
    }

    /// Makes `variable` the innermost of the blocks.
    pub fn bind(&mut self, player: Quantifier, variable: Node) {
        match self.blocks.last_mut() {
            Some(block) if block.player == player => block.variables.push(variable),
            _ => self.blocks.push(Block { player, variables: vec![variable] }),
        }
    }

    /// The order within a block has no bearing on the game, but it has on speed.
    pub fn sort_blocks_by(&mut self, key: impl Fn(Node) -> usize) {
        for block in &mut self.blocks {
            block.variables.sort_by_key(|&variable| key(variable));
        }
    }

    pub fn sort_blocks_by_time(&mut self) {
        for block in &mut self.blocks {
            block.variables.sort_by_key(|variable| self.times.get(variable));
        }
    }

    /// The variables of the blocks, outermost first.
    pub fn moves(&self) -> impl Iterator<Item = (Quantifier, Node)> + '_ {
        self.blocks.iter().flat_map(|block| block.variables.iter().map(|&variable| (block.player, variable)))
    }

    pub fn moves_of(&self, player: Quantifier) -> impl Iterator<Item = Node> + '_ {
        self.moves().filter(move |&(owner, _)| owner == player).map(|(_, variable)| variable)
    }

    /// Every variable, outermost first.
    pub fn variables(&self) -> impl Iterator<Item = (Quantifier, Node)> + '_ {
        let witnesses = self.witnesses.iter().map(|&variable| (Quantifier::Exists, variable));
        let challenges = self.challenges.iter().map(|&variable| (Quantifier::Forall, variable));
        self.moves().chain(witnesses).chain(challenges)
    }

    pub fn variable_count(&self) -> usize {
        self.blocks.iter().map(|block| block.variables.len()).sum::<usize>()
            + self.witnesses.len()
            + self.challenges.len()
    }

    /// Whether the matrix alone says who wins a play.
    pub fn is_plain(&self) -> bool {
        self.witnesses.is_empty() && self.challenges.is_empty()
    }

    /// All variables as one alternating prefix.
    pub fn levels(&self) -> Vec<Block> {
        let mut flat = Self::new();
        for (player, variable) in self.variables() {
            flat.bind(player, variable);
        }
        flat.blocks
    }

    /// What `player` wants to hold.
    pub fn goal(&self, player: Quantifier) -> Lit {
        self.root.negated_if(player == Quantifier::Forall)
    }

    /// Copies the matrix into `target`, with each variable replaced as `image` says.
    pub fn instantiate(&self, target: &mut Circuit, image: &mut NodeMap<Lit>) -> Lit {
        target.import(&self.circuit, self.circuit.nodes(), image);
        image.of(self.root)
    }

    /// An image in which every variable is false.
    pub fn blank_image(&self) -> NodeMap<Lit> {
        let mut image = self.circuit.node_map(Lit::FALSE);
        image[Node::CONSTANT] = Lit::TRUE;
        image
    }

    pub fn substitute(&mut self, definitions: &Definitions) {
        self.root = self.circuit.compose(&[self.root], definitions)[0];
    }
}
