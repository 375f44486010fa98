//! The beliefs before one stage, and what is known of the value of each.
//!
//! The *value* of a belief is what its cheapest policy costs from there on.

use super::interner::Interner;
use crate::search::Move;

/// The value of a belief in which ∃ can see to it that no play is counted.
pub const UNCOUNTED: i64 = -1;
/// More than any play costs.
pub const ANY_COST: i64 = 1 << 62;
/// The value of a belief without a policy.
pub const LOST: i64 = i64::MAX;

/// One of the states that ∃ cannot tell apart.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct World {
    pub state: u32,
    /// How much more its dearest play has paid than that of the cheapest world of the belief.
    pub extra: i64,
}

pub struct Entry {
    /// The value is at least this.
    pub lower: i64,
    /// It is at most this, which `choice` achieves.
    pub upper: i64,
    pub choice: u32,
}

pub struct Table {
    /// Each is the number of its worlds' extra costs, and then their states in order.
    beliefs: Interner<u32>,
    /// Number 0 stands for no extra costs.
    extras: Interner<i64>,
    pub entries: Vec<Entry>,
    /// The moves that a SAT solver has chosen, where the stage has no list of moves.
    pub found_moves: Vec<Move>,
    /// Whether ∀ may run out of moves in this stage or a later one.
    pub may_end: bool,
    /// About the memory that it takes.
    pub bytes: usize,
    key: Vec<u32>,
}

impl Table {
    pub fn new(may_end: bool) -> Self {
        let mut extras = Interner::new();
        extras.number(&[]);
        Self {
            beliefs: Interner::new(),
            extras,
            entries: Vec::new(),
            found_moves: Vec::new(),
            may_end,
            bytes: 0,
            key: Vec::new(),
        }
    }

    /// The number of the belief with these `worlds`, which are sorted and have different states.
    pub fn number(&mut self, worlds: &[World]) -> u32 {
        invariant!(worlds.is_sorted_by(|one, next| one.state < next.state), "a belief has one spelling");
        let dearest = worlds.iter().map(|world| world.extra).max().unwrap_or(0);
        self.key.clear();
        self.key.push(match dearest {
            0 => 0,
            _ => self.extras.number(&worlds.iter().map(|world| world.extra).collect::<Vec<i64>>()),
        });
        self.key.extend(worlds.iter().map(|world| world.state));
        let number = self.beliefs.number(&self.key);
        if number as usize == self.entries.len() {
            let lower = if self.may_end { UNCOUNTED } else { dearest };
            self.entries.push(Entry { lower, upper: LOST, choice: 0 });
            self.bytes += 48 + worlds.len() * if dearest == 0 { 4 } else { 12 };
        }
        number
    }

    pub fn worlds(&self, belief: u32) -> Vec<World> {
        let (extras, states) = self.beliefs.get(belief).split_at(1);
        let extras = self.extras.get(extras[0]).iter().copied().chain(std::iter::repeat(0));
        states.iter().zip(extras).map(|(&state, extra)| World { state, extra }).collect()
    }

    /// A bound on the value that settles whether it is within `budget`, if one is known.
    pub fn settled(&self, belief: u32, budget: i64) -> Option<i64> {
        let &Entry { lower, upper, .. } = &self.entries[belief as usize];
        (upper <= budget).then_some(upper).or((lower > budget).then_some(lower))
    }
}

/// The value of a belief as seen from before `paid` was paid.
pub fn after_paying(paid: i64, value: i64) -> i64 {
    if value == UNCOUNTED || value == LOST { value } else { paid + value }
}

/// What is left of `budget` once `paid` is paid. If that is too much, only plays that are not counted are within it.
pub fn left_of(budget: i64, paid: i64) -> i64 {
    (budget - paid).max(UNCOUNTED)
}
