//! Counterexample generalisation: turns a play that a policy loses into one that teaches more, by flipping single moves of ∀.
//!
//! Suppose that ∀ hides bombs and the policy disarms none. The refuter may answer with a bomb in parcel 1 alone, and the next
//! policy disarms just that. With a bomb in every parcel the play breaks more constraints, and one round does for all. So a
//! hidden move is flipped while that breaks more. A move that ∃ sees is made false if the play stays lost, so that scenarios
//! look alike for as long as they can.

use qasp_logic::Quantifier::Forall;

use super::strategy::{Play, Strategy};
use crate::circuit::{Node, lanes};
use crate::clock::{Clock, Stopped};
use crate::game::Game;

/// The most moves that are flipped in one play. Each flip costs a pass over the matrix.
const MOST_FLIPS: usize = 24;

pub fn generalise(game: &Game, policy: &Strategy, lost: &mut Play, clock: &mut Clock) -> Result<(), Stopped> {
    if !game.is_plain() {
        return Ok(());
    }
    let conjuncts = game.circuit.conjuncts(game.root);
    let unseen =
        game.blocks.last().filter(|block| block.player == Forall).and_then(|block| block.variables.first());
    let is_seen = |variable: Node| unseen.is_none_or(|&first| variable < first);
    let moves: Vec<Node> = game.moves_of(Forall).collect();
    let mut flips = 0;
    // The last lane keeps the play as it is.
    for chunk in moves.chunks(63) {
        while flips < MOST_FLIPS {
            flips += 1;
            clock.spend(3 * (game.circuit.size() + policy.circuit.size()) as u64)?;
            let mut plays = lost.first(game.variable_count(), |value| if value { u64::MAX } else { 0 });
            for (lane, &variable) in chunk.iter().enumerate() {
                plays[variable] ^= 1 << lane;
            }
            policy.reply(&mut plays);
            let values = game.circuit.evaluated(&plays);
            let mut broken = [0_usize; 64];
            for &conjunct in conjuncts.iter() {
                for lane in lanes(!values.of(conjunct)) {
                    broken[lane] += 1;
                }
            }
            let is_better = |&(lane, &variable): &(usize, &Node)| match (is_seen(variable), lost[variable]) {
                (true, was_true) => was_true && broken[lane] > 0,
                (false, true) => broken[lane] >= broken[63],
                (false, false) => broken[lane] > broken[63],
            };
            let Some((lane, _)) = chunk.iter().enumerate().find(is_better) else { break };
            *lost = plays.first(game.variable_count(), |word| word >> lane & 1 == 1);
        }
    }
    Ok(())
}
