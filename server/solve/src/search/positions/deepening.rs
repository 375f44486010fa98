//! Among the winning moves, one that ends the game soonest, by iterative deepening.
//!
//! The tables say who wins a position, not when. So the question "is it won before turn `d`?" is asked for ever larger `d`.
//! That is cheap where a quick win exists, which is where a slow one would look foolish, and it has a budget for the rest.

use qasp_logic::Quantifier;
use rustc_hash::FxHashMap;

use super::minimax::{Minimax, Successors};

/// What is known about how soon positions are won.
pub struct Deepening {
    /// By the turn and the position: the latest deadline that is known to be missed, and the earliest that is met.
    deadlines: FxHashMap<(usize, Vec<u64>), (usize, usize)>,
    /// How many more positions it may expand.
    budget: u64,
}

impl Deepening {
    pub fn new(budget: u64) -> Self {
        Self { deadlines: FxHashMap::default(), budget }
    }

    /// The index of the option whose successors `player` wins soonest. `None` if half of the budget does not tell.
    pub fn soonest(
        &mut self,
        minimax: &mut Minimax,
        (at, turns): (usize, usize),
        player: Quantifier,
        next: &Successors,
        options: &[(usize, Vec<usize>)],
    ) -> Option<usize> {
        let saved = self.budget / 2;
        self.budget -= saved;
        let mut search = Search { known: self, minimax, player };
        let found = (at + 1..=turns).map_while(|deadline| {
            for (index, (_, children)) in options.iter().enumerate() {
                if search.quantify(true, children, |search, &child| {
                    search.is_won(at + 1, next.position(child), deadline)
                })? {
                    return Some(Some(index));
                }
            }
            Some(None)
        });
        let found = found.flatten().next();
        self.budget += saved;
        found
    }
}

struct Search<'a> {
    known: &'a mut Deepening,
    minimax: &'a mut Minimax,
    player: Quantifier,
}

impl Search<'_> {
    /// Whether the player wins in a turn before `deadline`. `None` once the budget is spent.
    fn is_won(&mut self, at: usize, position: &[u64], deadline: usize) -> Option<bool> {
        if at >= deadline || self.minimax.table(at).get(position) == Some(self.player.opponent()) {
            return Some(false);
        }
        let key = (at, position.to_vec());
        let (missed, met) = self.known.deadlines.get(&key).copied().unwrap_or((0, usize::MAX));
        if deadline <= missed || deadline >= met {
            return Some(deadline >= met);
        }
        self.known.budget = self.known.budget.checked_sub(1)?;
        let words = self.minimax.table(at + 1).words;
        let mut next = Successors::default();
        let ply = self.minimax.ply(at);
        let is_own = ply.mover == self.player;
        let has_code = ply.has_code;
        let is_won = match ply.expand(position, words, &mut next) {
            Some(_) => is_own,
            None => self.quantify(!is_own, &next.options(has_code), |search, (_, children)| {
                search.quantify(is_own, children, |search, &child| {
                    search.is_won(at + 1, next.position(child), deadline)
                })
            })?,
        };
        self.known.deadlines.insert(key, if is_won { (missed, deadline) } else { (deadline, met) });
        Some(is_won)
    }

    /// Whether `test` holds for all of the items or, without `all`, for some.
    fn quantify<T>(
        &mut self,
        all: bool,
        items: &[T],
        mut test: impl FnMut(&mut Self, &T) -> Option<bool>,
    ) -> Option<bool> {
        for item in items {
            if test(self, item)? != all {
                return Some(!all);
            }
        }
        Some(all)
    }
}
