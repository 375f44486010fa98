//! How many worlds ∃ can still hope to handle, by the observations that remain.
//!
//! Three weighings have 27 outcomes, and one accusation is right in one world only. So with three weighings to go, a belief
//! of more than 27 worlds is lost. Both figures are proven with a SAT solver, and where that fails there is no bound.

use super::stages::{Mover, Turn, Turns};
use crate::circuit::{Circuit, Lit};
use crate::clock::{Clock, MILLISECOND, Stopped};
use crate::sat::Sat;

/// The work that all these proofs may take together, in one game.
const BUDGET: u64 = 400 * MILLISECOND;
/// It tries to prove that one sequence of moves wins in at most one world, then in at most two, and so on up to this number.
const MOST_SUITED: usize = 2;
/// The most observations of one stage that are listed.
const MOST_SIGHTS: usize = 64;
/// No belief is larger than this, so a larger bound is of no use.
const LARGEST_BOUND: usize = 1 << 16;

pub struct Capacity {
    /// The most worlds that a belief can have and still be won, before each stage and after the last.
    pub most_worlds: Vec<usize>,
    /// For each stage that has a bound after it, all that ∃ may see there.
    pub sights: Vec<Option<Vec<Vec<bool>>>>,
}

impl Capacity {
    pub fn new(whole: &Turns, clock: &mut Clock) -> Result<Self, Stopped> {
        let turns = &whole.turns;
        let mut capacity =
            Self { most_worlds: vec![usize::MAX; turns.len() + 1], sights: vec![None; turns.len()] };
        // From here on, a world is just what ∀ has chosen so far.
        let first = turns.iter().rposition(|turn| turn.mover == Mover::Forall).map_or(0, |last| last + 1);
        if !turns[..first].iter().any(hides_a_choice) {
            return Ok(capacity);
        }
        let mut prover = Prover { end: clock.ticks() + BUDGET, clock };
        let mut bound = None;
        for suited in 1..=MOST_SUITED {
            if bound.is_none() && prover.no_moves_suit(whole, first, suited + 1)? {
                bound = Some(suited);
            }
        }
        let Some(mut bound) = bound else { return Ok(capacity) };
        for at in (first..turns.len()).rev() {
            let Some(sights) = prover.sights(whole, at)?.filter(|_| bound <= LARGEST_BOUND) else { break };
            bound *= sights.len().max(1);
            capacity.most_worlds[at] = bound;
            capacity.sights[at] = Some(sights);
        }
        Ok(capacity)
    }
}

fn hides_a_choice(turn: &Turn) -> bool {
    turn.mover == Mover::Forall
        && !turn.decisions.iter().all(|&atom| turn.seen.iter().any(|seen| seen.0 == atom))
}

struct Prover<'a> {
    clock: &'a mut Clock,
    /// The reading of the clock at which its budget is spent.
    end: u64,
}

impl Prover<'_> {
    /// Whether it is proven that no moves of ∃ avoid a loss in `count` different worlds, which are chosen before turn `first`.
    fn no_moves_suit(&mut self, whole: &Turns, first: usize, count: usize) -> Result<bool, Stopped> {
        let mut circuit = Circuit::new();
        let mut image = whole.circuit.node_map(Lit::FALSE);
        let mut worlds: Vec<Vec<Lit>> = Vec::new();
        let mut demands: Vec<Lit> = Vec::new();
        for copy in 0..count {
            self.clock.spend_on_copy(whole.circuit.size())?;
            let mut world: Vec<Lit> = Vec::new();
            for turn in whole.turns.iter().filter(|turn| copy == 0 || turn.mover != Mover::Exists) {
                for &variable in &turn.variables {
                    image[variable] = circuit.variable().lit();
                    world.extend((turn.mover == Mover::Forall).then_some(image[variable]));
                }
            }
            circuit.import(&whole.circuit, whole.circuit.nodes(), &mut image);
            let mut is_reached = Lit::TRUE;
            for (at, turn) in whole.turns.iter().enumerate() {
                demands.push(circuit.implies(is_reached, !image.of(turn.is_lost)));
                if at < first {
                    demands.push(image.of(turn.goes_on));
                } else {
                    is_reached = circuit.and([is_reached, image.of(turn.goes_on)]);
                }
            }
            for other in &worlds {
                let same: Vec<Lit> =
                    world.iter().zip(other).map(|(&one, &other)| circuit.iff(one, other)).collect();
                demands.push(!circuit.and(same));
            }
            worlds.push(world);
        }
        let mut sat = Sat::new();
        for demand in demands {
            sat.assert(&circuit, demand);
        }
        Ok(self.solve(&mut sat)? == Some(false))
    }

    /// All that ∃ may see in turn `at`, if that is little and found in time.
    fn sights(&mut self, whole: &Turns, at: usize) -> Result<Option<Vec<Vec<bool>>>, Stopped> {
        let seen: Vec<Lit> = whole.turns[at].seen.iter().map(|it| it.1).collect();
        if seen.is_empty() {
            return Ok(Some(vec![Vec::new()]));
        }
        let mut sat = Sat::new();
        for turn in &whole.turns[..=at] {
            sat.assert(&whole.circuit, !turn.is_lost);
            sat.assert(&whole.circuit, turn.goes_on);
        }
        for &lit in &seen {
            sat.load(&whole.circuit, lit);
        }
        let mut sights: Vec<Vec<bool>> = Vec::new();
        while sights.len() <= MOST_SIGHTS {
            match self.solve(&mut sat)? {
                Some(true) => {}
                Some(false) => return Ok(Some(sights)),
                None => break,
            }
            let sight: Vec<bool> = seen.iter().map(|&lit| sat.value(lit)).collect();
            let differs: Vec<Lit> =
                seen.iter().zip(&sight).map(|(&lit, &value)| lit.negated_if(value)).collect();
            sat.add_clause(&whole.circuit, &differs);
            sights.push(sight);
        }
        Ok(None)
    }

    fn solve(&mut self, sat: &mut Sat) -> Result<Option<bool>, Stopped> {
        match self.end.checked_sub(self.clock.ticks()) {
            Some(left) => sat.solve_within(&[], left / 2, self.clock),
            None => Ok(None),
        }
    }
}
