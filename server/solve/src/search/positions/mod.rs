//! The position engine: minimax search with a transposition table, for games with few moves at each turn and many ways to
//! one position.
//!
//! It knows no boards and no names. [`cuts`] finds the turns and the positions in the circuit, and [`moves`] the moves of
//! each turn. A [`kernel`] makes all moves from a position at once, [`minimax`] searches, and [`extraction`] turns its
//! tables into a strategy. For a plan under uncertainty, [`worlds`] first makes the positions belief states. Where that
//! leaves ∀ no turn, a [`beam`] does better than minimax.

mod beam;
mod classifier;
mod cuts;
mod deepening;
mod extraction;
mod kernel;
mod minimax;
mod moves;
mod narrowing;
mod table;
mod worlds;

use qasp_logic::Quantifier::{self, Exists, Forall};
use rustc_hash::FxHashMap;

use crate::circuit::{Lit, Ternary};
use crate::clock::{Clock, Stopped};
use crate::game::Game;
use beam::Beam;
use cuts::Timeline;
use deepening::Deepening;
use kernel::{Kernel, Masked};
use minimax::{Minimax, Ply};
pub use moves::{Move, enumerate as enumerate_moves};
pub use narrowing::accumulate;

/// The search for quick wins may always expand this many positions.
const LEAST_DEEPENING: u64 = 10_000;
/// It may expand more after a long search for the verdict, but never more than this.
const MOST_DEEPENING: u64 = 60_000;
/// In sections a play seldom ends early, so that search gains less. It may expand as many positions as the verdict took.
const LEAST_DEEPENING_IN_SECTIONS: u64 = 500;
/// So many cuts at the end are those of the check for the goal.
const LAST_TURNS: usize = 4;

pub struct Positions {
    timeline: Timeline,
    /// The moves of each turn.
    moves: Vec<Vec<Move>>,
    /// The turns of ∃ that may have other moves than those.
    supposed: Vec<usize>,
    /// The worlds that ∀ can name in the last block, if that block was expanded.
    worlds: Option<Vec<Move>>,
    minimax: Minimax,
    memory: usize,
    deepening: Deepening,
    has_sections: bool,
    /// What [`Self::reply`] has chosen, by the turn and the position.
    replies: FxHashMap<(usize, Vec<u64>), u64>,
}

/// Whether ∀'s last block names a state on which most of the game depends, as in a plan under uncertainty.
pub fn has_hidden_state(game: &Game) -> bool {
    !game.has_board && worlds::hidden_constraints(game).is_some()
}

impl Positions {
    /// Prepares the search. `None` if a turn has too many moves or a position too many bits. The tables
    /// take at most `memory` bytes.
    pub fn new(game: &Game, memory: usize, clock: &mut Clock) -> Result<Option<Self>, Stopped> {
        let expanded = match worlds::hidden_constraints(game) {
            Some(constraints) => worlds::expand(game, &constraints, clock)?,
            None => None,
        };
        let (expanded, worlds) = expanded.unzip();
        for with_codes in [true, false] {
            let Some(timeline) = Timeline::new(expanded.as_ref().unwrap_or(game), with_codes, clock)? else {
                break;
            };
            let mut supposed: Vec<usize> = Vec::new();
            if let Some(moves) = all_moves(&timeline, &mut supposed, clock)? {
                let plies = compile(&timeline, &moves, &[], clock)?;
                let minimax = Minimax::new(plies, timeline.cuts.iter().map(|cut| cut.stored.len()), memory);
                return Ok(Some(Self {
                    timeline,
                    moves,
                    supposed,
                    worlds,
                    minimax,
                    memory,
                    deepening: Deepening::new(0),
                    has_sections: game.has_sections,
                    replies: FxHashMap::default(),
                }));
            } else if timeline.turns.iter().all(|turn| turn.code.is_empty()) {
                break;
            }
        }
        Ok(None)
    }

    /// Finds the winner. `None` if ∃ loses with single variables as its moves, in a turn in which it may have other moves too.
    pub fn search(&mut self, clock: &mut Clock) -> Result<Option<Quantifier>, Stopped> {
        let winner = match &self.timeline.cuts[0] {
            first if first.is_decided() => {
                if first.won.is_empty() {
                    Forall
                } else {
                    Exists
                }
            }
            _ => match self.plan(clock)? {
                Some(winner) => winner,
                None => self.minimax.winner(0, &[0], clock)?,
            },
        };
        for &at in self.supposed.iter().filter(|_| winner == Forall) {
            if !moves::are_singles(&self.timeline, at, clock)? {
                return Ok(None);
            }
        }
        // Where ∃ cannot win before the last few turns, no win is much quicker than another.
        let early = &self.timeline.cuts[..self.timeline.cuts.len().saturating_sub(LAST_TURNS)];
        if winner == Exists && early.len() > LAST_TURNS && early.iter().all(|cut| cut.won.is_empty()) {
            return Ok(Some(winner));
        }
        // A plan that the beam has found is not worth a second search.
        if self.timeline.turns.iter().any(|turn| turn.player == Forall || !turn.code.is_empty()) {
            self.deepening = Deepening::new(match self.has_sections {
                true => clock.effort.positions.clamp(LEAST_DEEPENING_IN_SECTIONS, MOST_DEEPENING),
                false => (4 * clock.effort.positions).clamp(LEAST_DEEPENING, MOST_DEEPENING),
            });
        }
        Ok(Some(winner))
    }

    fn plan(&mut self, clock: &mut Clock) -> Result<Option<Quantifier>, Stopped> {
        if self.timeline.turns.iter().any(|turn| turn.player == Forall || !turn.code.is_empty()) {
            return Ok(None);
        }
        clock.spend_on_copy(8 * self.timeline.circuit.size())?;
        let goals = beam::goals(&mut self.timeline);
        let plies = compile(&self.timeline, &self.moves, &goals, clock)?;
        let bits = self.timeline.cuts.iter().zip(&goals).map(|(cut, goals)| (cut.stored.len(), goals.len()));
        Beam { plies, bits: bits.collect() }.search(&mut self.minimax, self.memory, clock)
    }
}

fn all_moves(
    timeline: &Timeline,
    supposed: &mut Vec<usize>,
    clock: &mut Clock,
) -> Result<Option<Vec<Vec<Move>>>, Stopped> {
    let mut values = timeline.circuit.node_map(Ternary::UNKNOWN);
    let mut all = Vec::new();
    for (at, turn) in timeline.turns.iter().enumerate() {
        // A turn with as many variables as one that had too many moves will have too many.
        let is_alike = |&other: &usize| timeline.turns[other].variables.len() <= turn.variables.len();
        let is_hopeless = turn.player == Exists && supposed.iter().any(is_alike);
        let moves = match if is_hopeless { None } else { moves::local(timeline, at, &mut values, clock)? } {
            None if turn.player == Exists && at > 0 => {
                supposed.push(at);
                Some(moves::singles(&turn.variables))
            }
            None if at > 0 => moves::reachable(timeline, at, clock)?,
            moves => moves,
        };
        match moves {
            Some(moves) if turn.code.is_empty() || moves.len() <= 64 => all.push(moves),
            _ => return Ok(None),
        }
    }
    Ok(Some(all))
}

/// Compiles each turn to kernels. `goals` has the goals of each cut for a beam search, and is otherwise empty.
fn compile(
    timeline: &Timeline,
    moves: &[Vec<Move>],
    goals: &[Vec<Lit>],
    clock: &mut Clock,
) -> Result<Vec<Ply>, Stopped> {
    let mut image = timeline.circuit.node_map(Masked::TRUE);
    let mut plies = Vec::new();
    for (at, (turn, moves)) in timeline.turns.iter().zip(moves).enumerate() {
        let mut kernels: Vec<Kernel> = Vec::new();
        for chunk in moves.chunks(64).chain(moves.is_empty().then_some(&[][..])) {
            clock.spend(100 * turn.gates.len() as u64)?;
            kernels.push(Kernel::new(
                timeline,
                at,
                chunk,
                goals.get(at + 1).map_or(&[], Vec::as_slice),
                &mut image,
            ));
        }
        plies.push(Ply::new(turn.player, !turn.code.is_empty(), kernels, moves.len()));
    }
    Ok(plies)
}
