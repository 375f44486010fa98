//! Depth-first search of the positions, with a transposition table for each cut.
//!
//! All successors are looked up before any is searched. The rest are tried by the history heuristic: how often the move has
//! won at this turn.
//!
//! Marking 1 and then 5 leaves the same bits at the cut as marking 5 and then 1, so the second line costs one look in the table.

use qasp_logic::Quantifier::{self, Exists, Forall};

use super::kernel::Kernel;
use super::table::Table;
use crate::circuit::lanes;
use crate::clock::{Clock, Stopped};

const POSITIONS_BETWEEN_REVIEWS: u64 = 1 << 16;

/// The search and its tables.
///
/// In a turn with a [code](super::cuts::Turn::code), ∀ picks the code and ∃ then picks one of the moves that it allows. The set of
/// moves that a code allows is called an *offer*.
pub struct Minimax {
    plies: Vec<Ply>,
    /// One for each cut.
    tables: Vec<Table>,
    /// The bytes that the tables may still grow by.
    room: usize,
    /// How many successors were found in a table.
    hits: u64,
    has_forgotten: bool,
}

/// A turn, ready to be searched.
pub struct Ply {
    /// Who picks among the moves. With a code that is ∀, wherever it can leave ∃ just one.
    pub mover: Quantifier,
    /// Move `i` is lane `i % 64` of kernel `i / 64`. A turn with a code has one kernel.
    pub kernels: Vec<Kernel>,
    pub has_code: bool,
    /// For each move, how often it has won, less how often it failed before another won.
    history: Vec<i64>,
    /// The successors of the position that is being searched. The buffers are kept from one position to the next.
    successors: Successors,
}

/// The moves from a position that leave the game undecided.
#[derive(Default)]
pub struct Successors {
    pub moves: Vec<usize>,
    /// The position after each.
    pub positions: Vec<u64>,
    /// With a code: for each offer that ∃ does not win at once, its index and its moves.
    pub offers: Vec<(usize, u64)>,
    /// With a code: the legal moves that do not win at once, whether or not they are offered.
    pub undecided: u64,
    /// The moves to try, as indices into `moves`, with their scores.
    open: Vec<(i64, usize)>,
}

impl Ply {
    pub fn new(player: Quantifier, has_code: bool, kernels: Vec<Kernel>, moves: usize) -> Self {
        let mover = if has_code { Forall } else { player };
        Self { mover, kernels, has_code, history: vec![0; moves], successors: Successors::default() }
    }

    pub fn move_count(&self) -> usize {
        self.history.len()
    }

    /// The ticks for finding these successors and looking them up.
    pub fn cost(&self, found: &Successors) -> u64 {
        self.kernels.iter().map(Kernel::cost).sum::<u64>() + 200 + 50 * found.moves.len() as u64
    }

    /// A move or offer with which the mover wins at once. If there is none, fills in `found`.
    pub fn expand(&mut self, position: &[u64], words: usize, found: &mut Successors) -> Option<usize> {
        found.moves.clear();
        found.positions.clear();
        found.offers.clear();
        for (index, kernel) in self.kernels.iter_mut().enumerate() {
            let flags = kernel.evaluate(position);
            let mut undecided = flags.legal & !flags.won;
            if self.has_code {
                found.undecided = undecided;
                for (offer, moves) in kernel.offers().map(|allowed| allowed & flags.legal).enumerate() {
                    if moves == 0 {
                        return Some(offer);
                    } else if moves & flags.won == 0 {
                        found.offers.push((offer, moves));
                    }
                }
                undecided = found.offers.iter().fold(0, |all, &(_, moves)| all | moves);
            } else if let Some(lane) =
                lanes(if self.mover == Exists { flags.won } else { kernel.all() & !flags.legal }).next()
            {
                return Some(64 * index + lane);
            }
            if undecided != 0 {
                found.moves.extend(lanes(undecided).map(|lane| 64 * index + lane));
                kernel.successors(undecided, words, &mut found.positions);
            }
        }
        None
    }
}

impl Successors {
    /// The moves that some code leaves as the only one.
    pub fn forced(&self) -> u64 {
        self.offers
            .iter()
            .filter(|(_, moves)| moves.is_power_of_two())
            .fold(0, |all, &(_, moves)| all | moves)
    }

    /// What the mover can choose: a move or an offer, with the successors that it leaves possible.
    pub fn options(&self, has_code: bool) -> Vec<(usize, Vec<usize>)> {
        match has_code {
            true => self.offers.iter().map(|&(offer, moves)| (offer, self.among(moves))).collect(),
            false => self.moves.iter().enumerate().map(|(index, &label)| (label, vec![index])).collect(),
        }
    }

    /// The successors by these moves.
    pub fn among(&self, moves: u64) -> Vec<usize> {
        (0..self.moves.len()).filter(|&index| moves >> self.moves[index] & 1 == 1).collect()
    }

    pub fn position(&self, index: usize) -> &[u64] {
        let words = self.positions.len() / self.moves.len();
        &self.positions[index * words..][..words]
    }
}

impl Minimax {
    /// `bits` has the size of a position at each cut.
    pub fn new(plies: Vec<Ply>, bits: impl Iterator<Item = usize>, memory: usize) -> Self {
        Self { plies, tables: bits.map(Table::new).collect(), room: memory, hits: 0, has_forgotten: false }
    }

    pub fn ply(&mut self, at: usize) -> &mut Ply {
        &mut self.plies[at]
    }

    pub fn table(&self, cut: usize) -> &Table {
        &self.tables[cut]
    }

    /// Who wins from an undecided position before turn `at`.
    pub fn winner(&mut self, at: usize, position: &[u64], clock: &mut Clock) -> Result<Quantifier, Stopped> {
        self.tables[at].get(position).map_or_else(|| self.solve(at, position, clock), Ok)
    }

    fn solve(&mut self, at: usize, position: &[u64], clock: &mut Clock) -> Result<Quantifier, Stopped> {
        let ply = &mut self.plies[at];
        let mut next = std::mem::take(&mut ply.successors);
        clock.effort.positions += 1;
        let is_won = ply.expand(position, self.tables[at + 1].words, &mut next).is_some();
        clock.spend(ply.cost(&next))?;
        let mover = ply.mover;
        self.assess_progress(clock);
        let winner =
            if is_won || self.has_winning_move(at, &mut next, clock)? { mover } else { mover.opponent() };
        self.plies[at].successors = next;
        self.remember(at, position, winner);
        Ok(winner)
    }

    fn has_winning_move(
        &mut self,
        at: usize,
        next: &mut Successors,
        clock: &mut Clock,
    ) -> Result<bool, Stopped> {
        let table = &self.tables[at + 1];
        let ply = &self.plies[at];
        let mover = ply.mover;
        let words = table.words;
        let forced = next.forced();
        std::hint::black_box(
            next.positions.chunks_exact(words).fold(0, |all, child| all ^ table.touch(child)),
        );
        next.open.clear();
        for (index, child) in next.positions.chunks_exact(words).enumerate() {
            if !ply.has_code || forced >> next.moves[index] & 1 == 1 {
                let known = table.get(child);
                self.hits += u64::from(known.is_some());
                match known {
                    Some(winner) if winner == mover => return Ok(true),
                    Some(_) => {}
                    None => next.open.push((-ply.history[next.moves[index]], index)),
                }
            }
        }
        next.open.sort_unstable();
        for (tried, &(_, index)) in next.open.iter().enumerate() {
            if self.winner(at + 1, &next.positions[index * words..][..words], clock)? == mover {
                let history = &mut self.plies[at].history;
                for &(_, failed) in next.open[..tried].iter() {
                    history[next.moves[failed]] -= 1;
                }
                history[next.moves[index]] += 1;
                return Ok(true);
            }
        }
        // ∃ has won every move that ∀ can force, and so every offer with one of them.
        for &(_, moves) in next.offers.iter().filter(|(_, moves)| moves & forced == 0) {
            if self.answer(at, next, moves, clock)?.is_none() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// One of the offered `moves` that ∃ wins, as an index into `next.moves`.
    pub fn answer(
        &mut self,
        at: usize,
        next: &Successors,
        moves: u64,
        clock: &mut Clock,
    ) -> Result<Option<usize>, Stopped> {
        for index in (0..next.moves.len()).filter(|&index| moves >> next.moves[index] & 1 == 1) {
            if self.winner(at + 1, next.position(index), clock)? == Exists {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// Where positions hardly ever recur this is a search of all plays, and the other engines are the better bet.
    fn assess_progress(&self, clock: &mut Clock) {
        let searched = clock.effort.positions;
        if searched.is_multiple_of(POSITIONS_BETWEEN_REVIEWS)
            && let Some(runner) = clock.runner()
        {
            runner.handicap = if self.hits < searched / 16 || self.has_forgotten { 8 } else { 1 };
        }
    }

    /// Where memory is short, the largest table is forgotten, and its positions are searched again if they come up.
    pub fn remember(&mut self, at: usize, position: &[u64], winner: Quantifier) {
        while self.tables[at].is_full() {
            // While a table grows, it is there twice.
            let bytes = self.tables[at].bytes();
            if 2 * bytes <= self.room {
                self.room -= bytes;
                self.tables[at].grow();
            } else {
                let used = (0..self.tables.len()).filter(|&cut| !self.tables[cut].is_empty());
                let largest = used.max_by_key(|&cut| (self.tables[cut].bytes(), cut == at));
                let table = &mut self.tables[largest.unwrap_or(at)];
                self.room += table.bytes();
                self.has_forgotten = true;
                table.clear();
                self.room -= table.bytes();
            }
        }
        self.tables[at].insert(position, winner);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_full_table_gets_room_beside_a_larger_one_that_is_empty() {
        let mut minimax = Minimax::new(Vec::new(), [8, 1000].into_iter(), 0);
        for position in (0..100).map(|count| [count << 2]) {
            minimax.remember(0, &position, Exists);
            assert_eq!(minimax.table(0).get(&position), Some(Exists));
        }
    }
}
