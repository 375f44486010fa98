//! Looking for a cheapest first move from below (Ignatiev et al., "Progression in maximum satisfiability").
//!
//! A descent from above meets many dear moves, and has to refute many more. If the best move is cheap, it is found sooner among
//! the moves that pay for at most 0, 1, 2, … of the costs, since there are few of those. The two searches share a solver, and so all
//! that either learns, and each gets half of the time.

use crate::circuit::{Circuit, Lit};
use crate::clock::{Clock, MILLISECOND, Stopped};
use crate::sat::Sat;

/// The search from below may be this far ahead, so that a small problem needs no descent.
const HEAD_START: u64 = 20 * MILLISECOND;

pub struct Progression {
    costs: Vec<Lit>,
    /// How many of them a candidate may pay for. No move that pays for much fewer wins.
    most: usize,
    /// Whether a move pays for more, once that is a gate.
    excess: Option<Lit>,
    /// How many the best move so far pays for.
    best: usize,
    /// The ticks that this search has had, and when its present turn began.
    spent: u64,
    began: Option<u64>,
}

impl Progression {
    pub fn new(costs: &[Lit]) -> Self {
        Self { costs: costs.to_vec(), most: 0, excess: None, best: costs.len(), spent: 0, began: None }
    }

    /// Notes a winning move that pays for so many of the costs.
    pub fn has_won(&mut self, paid: usize) {
        self.best = paid;
    }

    /// Whether it has left `sat` with a cheap model. The time until the next call is then counted as its own.
    pub fn propose(
        &mut self,
        circuit: &mut Circuit,
        sat: &mut Sat,
        clock: &mut Clock,
    ) -> Result<bool, Stopped> {
        self.spent += self.began.take().map_or(0, |began| clock.ticks() - began);
        while self.most + 1 < self.best
            && let Some(budget) = (HEAD_START + clock.ticks()).checked_sub(2 * self.spent)
        {
            let began = clock.ticks();
            let terms = self.costs.iter().map(|&cost| (cost, 1));
            let excess = *self.excess.get_or_insert_with(|| circuit.at_least(self.most as i64 + 1, terms));
            sat.load(circuit, excess);
            match sat.solve_within(&[!excess], budget, clock)? {
                Some(true) => {
                    self.began = Some(began);
                    return Ok(true);
                }
                Some(false) => {
                    self.most += 1 + self.most / 2;
                    self.excess = None;
                }
                None => {}
            }
            self.spent += clock.ticks() - began;
        }
        Ok(false)
    }
}
