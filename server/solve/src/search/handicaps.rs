//! The tuning numbers of the [race](crate::race): when each engine starts, how much of the time it leaves to the favourite, and
//! how long the winner's strategy is simplified afterwards.
//!
//! These numbers decide only how fast a verdict comes, and which policy. `scripts/bench` shows what a change to them does.

use super::Engine::{self, Beliefs, Levels, Positions, Scenarios};
use super::positions;
use crate::clock::MILLISECOND;
use crate::game::Game;
use crate::race::{Entry, Yielding};

/// Before any race, `scenarios` runs alone for this much work. Most small parts need no more.
pub const SOLO: u64 = MILLISECOND / 4;
/// A part with more edges is seldom solved in that time, and the race would only repeat the attempt.
pub const MOST_EDGES_FOR_SOLO: usize = 400;

/// The first engine works alone for this long, so that an easy game does not pay for setting up the others.
const HEAD_START: u64 = MILLISECOND;
/// The head start grows by this for each edge of the circuit, as setting up does.
const HEAD_START_PER_EDGE: u64 = 200;

/// A game with more blocks than ∃∀∃ has is taken to be played in turns.
const MOST_BLOCKS_WITHOUT_TURNS: usize = 3;

/// The engines with their entries. The last is the favourite, to which the others may yield.
pub type Field = [(Engine, Entry); 3];

/// For a game that the search of beliefs takes, which is then nearly always the fastest.
pub const BESIDE_BELIEFS: Field = [
    (Scenarios, Entry { start: 0, yields: Some(Yielding { after: 0, handicap: 4 }) }),
    (Levels, Entry { start: HEAD_START, yields: Some(Yielding { after: 0, handicap: 8 }) }),
    (Beliefs, Entry { start: 0, yields: None }),
];

/// For a second race, when `scenarios` or `beliefs` has found that ∀ wins. Those two give no strategy for ∀.
pub const FOR_COUNTER_POLICY: [(Engine, Entry); 2] = [
    (Levels, Entry { start: 0, yields: None }),
    (Positions, Entry { start: 10 * MILLISECOND, yields: None }),
];

/// The field for any other game.
pub fn field(game: &Game) -> Field {
    let late = HEAD_START + HEAD_START_PER_EDGE * game.circuit.size() as u64;
    let has_turns = game.blocks.len() > MOST_BLOCKS_WITHOUT_TURNS;
    if has_turns && !positions::has_hidden_state(game) {
        // A board game. Positions recur, so their search starts at once and gets most of the time.
        [
            (Scenarios, Entry { start: 0, yields: Some(Yielding { after: 0, handicap: 16 }) }),
            (Levels, Entry { start: late, yields: Some(Yielding { after: 0, handicap: 3 }) }),
            (Positions, Entry { start: 0, yields: None }),
        ]
    } else if has_turns {
        // A plan with sensing. `positions` has to copy the circuit for each world, so the others get a short try first.
        [
            (Scenarios, Entry { start: 0, yields: Some(Yielding { after: 20 * MILLISECOND, handicap: 4 }) }),
            (Levels, Entry { start: late, yields: Some(Yielding { after: 10 * MILLISECOND, handicap: 6 }) }),
            (Positions, Entry { start: late + 10 * MILLISECOND, yields: None }),
        ]
    } else if game.has_sections {
        // A problem of a few sections. It has no turns to search along, so `positions` is a last resort.
        [
            (Scenarios, Entry { start: 0, yields: None }),
            (Levels, Entry { start: late / 4, yields: None }),
            (Positions, Entry { start: late + 500 * MILLISECOND, yields: None }),
        ]
    } else {
        // A plan without sensing, which suits `scenarios`, or a formula, which suits `levels`.
        [
            (Scenarios, Entry { start: 0, yields: None }),
            (Levels, Entry { start: late, yields: Some(Yielding { after: 200 * MILLISECOND, handicap: 2 }) }),
            (Positions, Entry { start: late + 20 * MILLISECOND, yields: None }),
        ]
    }
}

/// How much work goes into making a strategy shorter to read, once it has been found.
#[derive(Clone, Copy)]
pub struct Tidying {
    /// The most that all parts of a game get together, apart from the bonus.
    allowance: u64,
    /// After a long search there is a bonus: the search's own work, divided by this number.
    bonus_divisor: u64,
}

/// For a program under a prefix, where a raw strategy sets many atoms that do not matter.
pub const TIDYING: Tidying = Tidying { allowance: 150 * MILLISECOND, bonus_divisor: 4 };
/// For sections. Their variables are the real choices already, so there is less to gain.
pub const BRIEF_TIDYING: Tidying = Tidying { allowance: MILLISECOND, bonus_divisor: 32 };

/// After a quick search the allowance is cut to this, plus a few times the work of the search.
const LEAST_TIDYING: u64 = 15 * MILLISECOND;
const TIDYING_PER_SEARCH_TICK: u64 = 3;

/// A strategy over more positions than this is a long read however it is tidied.
pub const MOST_POSITIONS_TO_TIDY: usize = 40;

impl Tidying {
    /// The ticks for one of the game's `parts`, whose search took `search_ticks`. A strategy that `is_plain` already gets less.
    pub fn budget(self, search_ticks: u64, parts: usize, is_plain: bool) -> u64 {
        let earned = if is_plain { 0 } else { TIDYING_PER_SEARCH_TICK * search_ticks };
        let share = (self.allowance / parts as u64).min(LEAST_TIDYING + earned);
        share + search_ticks / self.bonus_divisor
    }
}
