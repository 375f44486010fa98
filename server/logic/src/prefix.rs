//! Atoms, quantifier prefixes and the semantics that give them a meaning.

use serde::{Deserialize, Serialize};

/// A ground atom: an index into a table of names that is kept beside it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Atom(pub u32);

impl Atom {
    /// The atom with this number. Panics if it does not fit into 32 bits.
    pub fn new(index: usize) -> Self {
        Self(u32::try_from(index).expect("a program has fewer than 2^32 atoms"))
    }

    /// Its number, for indexing tables.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A quantifier, and so also a player.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Quantifier {
    /// ∃, who wins if the play ends in an answer set.
    Exists,
    /// ∀, who tries to prevent that.
    Forall,
}

impl Quantifier {
    /// The other player.
    pub fn opponent(self) -> Self {
        match self {
            Self::Exists => Self::Forall,
            Self::Forall => Self::Exists,
        }
    }

    /// `∃` or `∀`.
    pub fn symbol(self) -> char {
        match self {
            Self::Exists => '∃',
            Self::Forall => '∀',
        }
    }
}

/// One turn of a game: the atoms to which a player gives values at once.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Block {
    /// Whose turn it is.
    pub quantifier: Quantifier,
    /// The atoms, in prefix order.
    pub atoms: Vec<Atom>,
}

/// Maximal, non-empty blocks, outermost first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Prefix {
    blocks: Vec<Block>,
}

impl Prefix {
    /// Binds `atom`, which must not be bound yet, innermost.
    pub fn push(&mut self, quantifier: Quantifier, atom: Atom) {
        match self.blocks.last_mut() {
            Some(block) if block.quantifier == quantifier => block.atoms.push(atom),
            _ => self.blocks.push(Block { quantifier, atoms: vec![atom] }),
        }
    }

    /// The turns of the game, the first one first.
    pub fn blocks(&self) -> &[Block] {
        &self.blocks
    }

    /// Each atom with its quantifier, outermost first.
    pub fn bindings(&self) -> impl DoubleEndedIterator<Item = (Quantifier, Atom)> + '_ {
        self.blocks.iter().flat_map(|block| block.atoms.iter().map(|&atom| (block.quantifier, atom)))
    }

    /// The atoms that `player` sets, outermost first.
    pub fn atoms_of(&self, player: Quantifier) -> impl DoubleEndedIterator<Item = Atom> + '_ {
        self.bindings().filter(move |&(quantifier, _)| quantifier == player).map(|(_, atom)| atom)
    }

    /// The number of bound atoms.
    pub fn len(&self) -> usize {
        self.blocks.iter().map(|block| block.atoms.len()).sum()
    }

    /// Whether no atom is quantified.
    pub fn is_empty(&self) -> bool {
        self.blocks.is_empty()
    }
}

impl FromIterator<(Quantifier, Atom)> for Prefix {
    fn from_iter<I: IntoIterator<Item = (Quantifier, Atom)>>(bindings: I) -> Self {
        let mut prefix = Self::default();
        for (quantifier, atom) in bindings {
            prefix.push(quantifier, atom);
        }
        prefix
    }
}

/// When a play is won.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Semantics {
    /// The program has an equilibrium model that agrees with the play.
    #[default]
    Fandinno,
    /// It has one once the play's true atoms are facts and its false atoms are forbidden.
    Stephan,
    /// The matrix has a classical model that agrees with the play.
    Classical,
    /// The matrix has a G3 model that agrees with the play, whose values are 0, ½ and 1.
    G3,
}

impl Semantics {
    /// Every semantics.
    pub const ALL: [Self; 4] = [Self::Fandinno, Self::Stephan, Self::Classical, Self::G3];

    /// The name that `--semantics` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fandinno => "fandinno",
            Self::Stephan => "stephan",
            Self::Classical => "classical",
            Self::G3 => "g3",
        }
    }
}
