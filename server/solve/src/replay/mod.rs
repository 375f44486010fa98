//! A play in progress, for telling a strategy move by move: which moves there are, and what follows from them.

mod partial;
mod prefixed;

use qasp_logic::program::Literal;
use qasp_logic::{Atom, Block};

pub use prefixed::PrefixReplay;

/// Moves name the atoms of the prefix, and values those of the program.
pub trait Replay {
    /// The decisions of each turn. An atom that the rules determine by its turn is none.
    fn turns(&self) -> &[Block];

    /// The atom of the program that an atom of the prefix stands for.
    fn atom(&self, quantified: Atom) -> Atom;

    /// `None` if the moves so far do not tell.
    fn value(&self, atom: Atom) -> Option<bool>;

    /// Makes the other decisions of the turn false, unless the rules have forced them. Returns whether the move is allowed.
    fn make(&mut self, turn: usize, true_atoms: &[Atom]) -> bool;

    /// Says that this move of the next turn is known to be allowed, so that [`Self::make`] need not check it.
    fn vouch_for(&mut self, _true_atoms: &[Atom]) {}

    /// Where to [undo](Self::undo) to.
    fn mark(&self) -> usize;

    /// Takes back all that was played since `mark` was made.
    fn undo(&mut self, mark: usize);

    /// The moves that do not lose at once, if there are no more than `most`.
    fn moves(&mut self, turn: usize, most: usize) -> Moves;

    /// About how many nanoseconds it has worked.
    fn work(&self) -> u64;

    /// With hidden decisions, the value of each atom in each world that fits the moves so far and has the `supposed`
    /// literals of the program, for at most so many worlds.
    fn worlds(&mut self, _supposed: &[Literal], _most: usize) -> Vec<Vec<bool>> {
        Vec::new()
    }

    /// The decisions that ∀ makes in this turn and ∃ does not see. They are not among those of [`Self::turns`] until the last.
    fn hidden_decisions(&self, _turn: usize) -> Vec<Atom> {
        Vec::new()
    }

    /// Whether ∃ does not see this atom of the program.
    fn is_hidden(&self, _atom: Atom) -> bool {
        false
    }

    /// Whether a turn may be left out, so that its atoms stay unknown.
    fn allows_gaps(&self) -> bool {
        false
    }

    /// Whether the winner wins by doing nothing more, whatever its opponent plays from this turn on.
    fn is_decided(&mut self, _turn: usize) -> bool {
        false
    }

    /// Whether ∀ can no longer affect the outcome, though ∃ may still have to move, to keep the constraints on its own atoms.
    fn is_uncontested(&self) -> bool {
        false
    }

    /// Whether ∃ is sure to lose if it does nothing from this turn on. A forfeit of ∀ then only leaves the play uncontested.
    fn is_lost_by_idling(&mut self, _turn: usize) -> bool {
        false
    }

    /// Gives one decision a value until the next [undo](Self::undo). Only for a replay that [allows gaps](Self::allows_gaps).
    fn suppose(&mut self, _decision: Atom, _value: bool) {}

    /// False if the atom cannot come to hold by the rules alone: it is false, or a decision that no rule can still derive.
    fn may_follow(&self, atom: Atom) -> bool {
        self.value(atom) != Some(false)
    }

    /// Whether every move of the turn without `decision` breaks a constraint.
    fn is_forced(&mut self, _turn: usize, _decision: Atom) -> bool {
        false
    }

    /// A hash of what is left to satisfy. `None` if that is not known, or cannot be done.
    fn residue(&self) -> Option<u64> {
        None
    }
}

/// The moves that the player to move can choose from.
#[derive(Default)]
pub struct Moves {
    /// The true decisions of each, sorted.
    pub list: Vec<Vec<Atom>>,
    /// Whether there are others, which lose at once.
    pub has_forfeits: bool,
    /// Whether there are too many to list.
    pub is_partial: bool,
}
