//! What each move does to each state. It is worked out once, 64 moves at a time, and kept as a row of numbers.

use std::sync::Arc;

use super::interner::Interner;
use super::stages::{Mover, Stage};
use crate::circuit::{Lit, NodeMap, Ternary};
use crate::clock::{Clock, Stopped};
use crate::search::{Move, enumerate_moves};

/// With more moves than this, ∃'s are left to a SAT solver.
const MOST_MOVES_OF_EXISTS: usize = 4096;
/// With more than this in one state, ∀'s are too many for this engine.
const MOST_MOVES_OF_FORALL: usize = 1 << 15;

/// In a row: ∃ loses.
pub const LOSES: u32 = u32::MAX;
/// In a row: ∀ has no such move, so the world is no more.
pub const ENDS: u32 = u32::MAX - 1;

/// For each move, [`LOSES`], [`ENDS`], or the number of a [`Transition`].
pub type Row = Arc<[u32]>;

/// Where a move leads.
#[derive(Clone, Copy)]
pub struct Transition {
    /// The number of what ∃ sees.
    pub sight: u32,
    /// The number of the next state.
    pub state: u32,
    pub paid: i64,
}

/// The transitions of one stage, as far as they have been asked for.
pub struct Transitions {
    pub stage: Stage,
    /// The moves that may be legal in some state, unless they are too many to list.
    pub moves: Option<Vec<Move>>,
    pub known: Vec<Transition>,
    /// The bits of the states after the stage.
    pub states: Interner<u64>,
    pub sights: Interner<u64>,
    /// The bits of the state, the sight and the costs of each known transition.
    outputs: Interner<u64>,
    /// By the number of the state before the stage.
    rows: Vec<Option<Row>>,
    /// About the memory that all this takes.
    pub bytes: usize,
    values: NodeMap<u64>,
}

impl Transitions {
    pub fn new(stage: Stage, clock: &mut Clock) -> Result<Self, Stopped> {
        let is_of_exists = stage.turn.mover == Mover::Exists;
        // Where the state has a say, ∀'s moves are listed for each state instead of giving up.
        let most =
            if is_of_exists || !stage.state.is_empty() { MOST_MOVES_OF_EXISTS } else { MOST_MOVES_OF_FORALL };
        Ok(Self {
            moves: list_moves(&stage, None, most, clock)?,
            known: Vec::new(),
            states: Interner::new(),
            sights: Interner::new(),
            outputs: Interner::new(),
            rows: Vec::new(),
            bytes: 0,
            values: stage.circuit.node_map(0),
            stage,
        })
    }

    /// The row of the state with this `number` and these `bits`. `None` if its moves are too many.
    pub fn row(&mut self, number: u32, bits: &[u64], clock: &mut Clock) -> Result<Option<Row>, Stopped> {
        if let Some(Some(row)) = self.rows.get(number as usize) {
            return Ok(Some(row.clone()));
        }
        let row = match self.moves.take() {
            Some(moves) => {
                let row = self.make(bits, &moves, clock);
                self.moves = Some(moves);
                row?
            }
            None => match self.moves_in(bits, clock)? {
                Some(moves) => self.make(bits, &moves, clock)?,
                None => return Ok(None),
            },
        };
        self.bytes += 48 + 4 * row.len();
        self.rows.resize(self.rows.len().max(number as usize + 1), None);
        Ok(Some(self.rows[number as usize].insert(row.into()).clone()))
    }

    /// The moves that the row of this state stands for.
    pub fn moves_in(&self, bits: &[u64], clock: &mut Clock) -> Result<Option<Vec<Move>>, Stopped> {
        match &self.moves {
            Some(moves) => Ok(Some(moves.clone())),
            None => list_moves(&self.stage, Some(bits), MOST_MOVES_OF_FORALL, clock),
        }
    }

    /// What each of the `moves` does to the state with these `bits`.
    pub fn make(&mut self, bits: &[u64], moves: &[Move], clock: &mut Clock) -> Result<Vec<u32>, Stopped> {
        let Stage { state, turn, next, .. } = &self.stage;
        for (index, &node) in state.iter().enumerate() {
            self.values[node] = u64::from(bit(bits, index)).wrapping_neg();
        }
        let seen = turn.seen.iter().map(|it| it.1);
        let outputs: Vec<Lit> =
            next.iter().copied().chain(seen).chain(turn.costs.iter().map(|it| it.0)).collect();
        let words = outputs.len().div_ceil(64);
        let mut by_move = vec![0_u64; 64 * words];
        let mut row: Vec<u32> = Vec::with_capacity(moves.len());
        for chunk in moves.chunks(64) {
            clock.spend((2 * self.stage.circuit.size() + 300 * words + 30 * chunk.len()) as u64)?;
            self.evaluate(chunk);
            for (word, outputs) in outputs.chunks(64).enumerate() {
                let mut square = [0_u64; 64];
                for (lanes, &output) in square.iter_mut().zip(outputs) {
                    *lanes = self.values.of(output);
                }
                transpose(&mut square);
                for (lane, &bits) in square[..chunk.len()].iter().enumerate() {
                    by_move[lane * words + word] = bits;
                }
            }
            let is_lost = self.values.of(self.stage.turn.is_lost);
            let goes_on = self.values.of(self.stage.turn.goes_on);
            for lane in 0..chunk.len() {
                row.push(match (is_lost >> lane & 1, goes_on >> lane & 1) {
                    (1, _) => LOSES,
                    (_, 0) => ENDS,
                    _ => self.number(&by_move[lane * words..][..words]),
                });
            }
        }
        Ok(row)
    }

    fn evaluate(&mut self, moves: &[Move]) {
        for &variable in &self.stage.turn.variables {
            self.values[variable] = 0;
        }
        for (lane, set) in moves.iter().enumerate() {
            for &variable in set {
                self.values[variable] |= 1 << lane;
            }
        }
        self.stage.circuit.evaluate(self.stage.circuit.nodes(), &mut self.values);
    }

    /// The number of the transition with these `outputs`.
    fn number(&mut self, outputs: &[u64]) -> u32 {
        let number = self.outputs.number(outputs);
        if number as usize == self.known.len() {
            let state_bits = self.stage.next.len();
            let turn = &self.stage.turn;
            let first_cost = state_bits + turn.seen.len();
            let paid = turn.costs.iter().zip(first_cost..).filter(|&(_, index)| bit(outputs, index));
            self.known.push(Transition {
                paid: paid.map(|(cost, _)| cost.1).sum(),
                state: self.states.number(&slice_of_bits(outputs, 0..state_bits)),
                sight: self.sights.number(&slice_of_bits(outputs, state_bits..first_cost)),
            });
            self.bytes += 64 + 16 * outputs.len();
        }
        number
    }
}

/// The moves that are not seen to lose for their maker, in the state with these `bits` or else in every state.
fn list_moves(
    stage: &Stage,
    bits: Option<&[u64]>,
    most: usize,
    clock: &mut Clock,
) -> Result<Option<Vec<Move>>, Stopped> {
    let Stage { circuit, state, turn, .. } = stage;
    let mut values = circuit.node_map(Ternary::UNKNOWN);
    if let Some(bits) = bits {
        for (index, &node) in state.iter().enumerate() {
            values[node] = bit(bits, index).into();
        }
    }
    let is_useless = |values: &NodeMap<Ternary>| match turn.mover {
        Mover::Forall => values.of(turn.goes_on).fails & values.of(turn.is_lost).fails,
        Mover::Exists | Mover::Informed => values.of(turn.is_lost).holds,
    };
    let gates = circuit.wide_cone([turn.is_lost, turn.goes_on]);
    enumerate_moves(circuit, &turn.variables, &gates, &mut values, most, clock, is_useless)
}

/// Bit `index` of a sequence of words.
pub fn bit(words: &[u64], index: usize) -> bool {
    words[index / 64] >> (index % 64) & 1 == 1
}

fn slice_of_bits(words: &[u64], range: std::ops::Range<usize>) -> Vec<u64> {
    let word_at = |start: usize| {
        let word = start / 64;
        let shift = start % 64;
        let pair = u128::from(words[word]) | u128::from(words.get(word + 1).copied().unwrap_or(0)) << 64;
        (pair >> shift) as u64 & u64::MAX >> (64 - (range.end - start).min(64))
    };
    range.clone().step_by(64).map(word_at).collect()
}

/// Swaps bit `j` of word `i` with bit `i` of word `j`.
fn transpose(square: &mut [u64; 64]) {
    for width in [32, 16, 8, 4, 2, 1] {
        let mask = u64::MAX / ((1 << width) + 1);
        for block in square.chunks_exact_mut(2 * width) {
            let (upper, lower) = block.split_at_mut(width);
            for (upper, lower) in upper.iter_mut().zip(lower) {
                let swapped = (*upper >> width ^ *lower) & mask;
                *upper ^= swapped << width;
                *lower ^= swapped;
            }
        }
    }
}
