//! Plans under uncertainty, in which ∀ names the initial state last.
//!
//! Every gate then waits for that last block, and no cut is narrow. Expanding it gives one copy of the circuit for each
//! *world* that ∀ can name without forfeiting. A position of those copies is what planners call a belief state.
//!
//! With a bomb in one of three parcels there are three worlds, and a position has a bit for each: whether its bomb is still armed.

use qasp_logic::Quantifier::Forall;

use super::moves::{Move, enumerate};
use crate::circuit::{Circuit, Lit, Node, NodeMap, Ternary};
use crate::clock::{Clock, Stopped};
use crate::game::{Definitions, Game};

const MOST_EDGES: usize = 4_000_000;
const MOST_WORLDS: usize = 1024;

/// The constraints that read a last block of ∀, if it holds up gates that belong early in the game.
pub fn hidden_constraints(game: &Game) -> Option<Vec<Lit>> {
    let hidden = game
        .blocks
        .last()
        .filter(|last| last.player == Forall && game.is_plain() && game.blocks.len() > 1)?;
    let mut reads = game.circuit.node_map(0);
    for &variable in &hidden.variables {
        reads[variable] = 1;
    }
    game.circuit.propagate_ranks(&mut reads);
    let mut conjuncts = game.circuit.conjuncts(game.root);
    conjuncts.retain(|conjunct| reads[conjunct.node()] == 1);
    // The last other variable that each node reads. Variables are numbered in the order of play.
    let mut latest = game.circuit.node_map(0);
    let others = game.variable_count() - hidden.variables.len();
    for (_, variable) in game.moves().take(others) {
        latest[variable] = variable.index();
    }
    game.circuit.propagate_ranks(&mut latest);
    let mixed = || game.circuit.nodes().filter(|&node| reads[node] == 1 && latest[node] > 0);
    (16 * mixed().filter(|&node| 3 * latest[node] <= 2 * others).count() > mixed().count())
        .then_some(conjuncts)
}

/// The game without its last block, and the worlds. `None` if they are too many.
pub fn expand(
    game: &Game,
    constraints: &[Lit],
    clock: &mut Clock,
) -> Result<Option<(Game, Vec<Move>)>, Stopped> {
    let circuit = &game.circuit;
    let mut expanded = game.clone();
    let hidden = expanded.blocks.pop().map(|block| block.variables).unwrap_or_default();
    let gates = circuit.wide_cone(constraints.iter().copied());
    let mut values = circuit.node_map(Ternary::UNKNOWN);
    let is_harmless =
        |values: &NodeMap<Ternary>| constraints.iter().fold(u64::MAX, |all, &lit| all & values.of(lit).holds);
    let most = MOST_WORLDS.min(MOST_EDGES / circuit.size().max(1));
    let Some(worlds) = enumerate(circuit, &hidden, &gates, &mut values, most, clock, is_harmless)? else {
        return Ok(None);
    };
    let mut conjuncts = circuit.conjuncts(game.root);
    let hidden_constraints: rustc_hash::FxHashSet<Lit> = constraints.iter().copied().collect();
    conjuncts.retain(|conjunct| !hidden_constraints.contains(conjunct));
    for world in &worlds {
        clock.spend_on_copy(circuit.size())?;
        conjuncts.push(matrix_in(world, &hidden, game, &mut expanded.circuit));
    }
    expanded.root = expanded.circuit.and(conjuncts);
    Ok(Some((expanded, worlds)))
}

/// ∀'s last move, in `circuit`: the first world in which the matrix fails.
pub fn refutation(game: &Game, worlds: &[Move], circuit: &mut Circuit) -> Definitions {
    let hidden = game.blocks.last().map_or(&[][..], |block| &block.variables);
    let mut moves: Definitions = hidden.iter().map(|&variable| (variable, Lit::FALSE)).collect();
    for world in worlds.iter().rev() {
        let holds = matrix_in(world, hidden, game, circuit);
        for (variable, value) in
            hidden.iter().map(|variable| (*variable, Lit::from(world.contains(variable))))
        {
            moves.insert(variable, circuit.ite(holds, moves[&variable], value));
        }
    }
    moves
}

/// The same move in one play.
pub fn refute(game: &Game, worlds: &[Move], play: &mut NodeMap<bool>) {
    let hidden = game.blocks.last().map_or(&[][..], |block| &block.variables);
    for world in worlds {
        for variable in hidden.iter() {
            play[*variable] = world.contains(variable);
        }
        if !game.circuit.evaluated(play).of(game.root) {
            return;
        }
    }
}

fn matrix_in(world: &Move, hidden: &[Node], game: &Game, target: &mut Circuit) -> Lit {
    let mut image = game.blank_image();
    for (_, variable) in game.moves() {
        image[variable] = variable.lit();
    }
    for variable in hidden.iter() {
        image[*variable] = world.contains(variable).into();
    }
    game.instantiate(target, &mut image)
}
