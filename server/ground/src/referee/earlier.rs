//! The referee of a game whose first moves are given.
//!
//! The text stays that of the whole game. The referee only refuses every play that starts in another way.

use qasp_logic::sections::Cost;
use qasp_logic::{EarlierMoves, Truth};

use super::{Move, Referee, Turn, Undecided};
use crate::Symbol;

/// A sampled play picks its world among at most this many of those that fit an observation.
const SAMPLED_WORLDS: usize = 64;

struct After {
    whole_game: Box<dyn Referee>,
    /// The played blocks of a prefix, which are no longer turns.
    played_blocks: Vec<Move>,
    /// The values that ∃ has seen in each played section. Sections stay turns, because they may hide a choice.
    played_sections: Vec<Vec<(Symbol, Truth)>>,
}

/// The referee of what remains of `whole_game` after the `earlier` moves.
pub fn after(whole_game: Box<dyn Referee>, earlier: &EarlierMoves) -> Box<dyn Referee> {
    if earlier.turns == 0 {
        return whole_game;
    }
    let value = earlier.values();
    let value = |atom: &Symbol| value(&atom.to_string()).or(whole_game.has_sections().then_some(false));
    let mut played_blocks = Vec::new();
    let mut played_sections = Vec::new();
    for turn in whole_game.turns().iter().take(earlier.turns) {
        let seen = turn.atoms.iter().filter(|atom| !turn.hidden.contains(atom));
        let mut values: Vec<(Symbol, Truth)> =
            seen.filter_map(|atom| Some((*atom, Truth::from(value(atom)?)))).collect();
        if whole_game.has_sections() {
            played_sections.push(values);
        } else {
            values.retain(|&(_, value)| value != Truth::False);
            let open = turn.atoms.iter().copied().filter(|atom| value(atom).is_none()).collect();
            played_blocks.push(Move { values, open });
        }
    }
    Box::new(After { whole_game, played_blocks, played_sections })
}

impl Referee for After {
    fn turns(&self) -> &[Turn] {
        &self.whole_game.turns()[self.played_blocks.len()..]
    }

    fn has_sections(&self) -> bool {
        self.whole_game.has_sections()
    }

    fn moves(&mut self, play: &[&Move], most: usize) -> Result<Option<Vec<Move>>, Undecided> {
        if play.len() < self.played_sections.len() {
            let moves = self.moves_with(play, &[], most.saturating_add(1))?;
            return Ok(Some(moves).filter(|moves| moves.len() <= most));
        }
        self.whole_game.moves(&whole(&self.played_blocks, play), most)
    }

    fn moves_with(
        &mut self,
        play: &[&Move],
        wanted: &[(Symbol, Truth)],
        most: usize,
    ) -> Result<Vec<Move>, Undecided> {
        let given = self.played_sections.get(play.len()).map_or(&[][..], Vec::as_slice);
        self.whole_game.moves_with(&whole(&self.played_blocks, play), &[wanted, given].concat(), most)
    }

    fn some_move(&mut self, play: &[&Move], seed: u64) -> Result<Option<Move>, Undecided> {
        if play.len() < self.played_sections.len() {
            let moves = self.moves_with(play, &[], SAMPLED_WORLDS)?;
            return Ok(fastrand::Rng::with_seed(seed.wrapping_add(play.len() as u64)).choice(moves));
        }
        self.whole_game.some_move(&whole(&self.played_blocks, play), seed)
    }

    fn outcome(&mut self, play: &[&Move], is_costed: bool) -> Result<Option<Cost>, Undecided> {
        self.whole_game.outcome(&whole(&self.played_blocks, play), is_costed)
    }

    fn rank(&mut self, first: &Move) -> Result<Option<Cost>, Undecided> {
        self.whole_game.rank(first)
    }

    fn work(&self) -> u64 {
        self.whole_game.work()
    }
}

fn whole<'a>(played_blocks: &'a [Move], play: &[&'a Move]) -> Vec<&'a Move> {
    played_blocks.iter().chain(play.iter().copied()).collect()
}
