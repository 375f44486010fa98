//! The start of a play, from which the rest of the game is solved.

use serde::{Deserialize, Serialize};

/// The first turns of a play, by the names of their atoms.
///
/// Under `%@observe` it holds only what ∃ has seen, so every world that fits those moves is still possible.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct EarlierMoves {
    /// How many blocks of the prefix, or sections, have been played.
    pub turns: usize,
    /// The atoms of those turns that are true, as clingo prints them.
    pub true_atoms: Vec<String>,
    /// Under a prefix, the atoms of those turns that are false. The rules settle any that are in neither list.
    /// In sections the list is empty, and all that is not true is false.
    pub false_atoms: Vec<String>,
}

impl EarlierMoves {
    /// Looks up an atom by its name. The function gives `None` for one that is in neither list.
    pub fn values<'a>(&'a self) -> impl Fn(&str) -> Option<bool> + 'a {
        let true_atoms = self.true_atoms.iter().map(|name| (name.as_str(), true));
        let false_atoms = self.false_atoms.iter().map(|name| (name.as_str(), false));
        let known: std::collections::HashMap<&str, bool> = true_atoms.chain(false_atoms).collect();
        move |name| known.get(name).copied()
    }
}
