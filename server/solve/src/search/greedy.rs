//! The plainest policy there is: make an atom true only where a constraint that it decides demands that.
//!
//! The SAT engines learn a policy case by case, which takes exponentially many cases when each of many atoms
//! has to follow an atom of its own. This guess costs one pass and one call of the refuter.
//!
//! For `∀x₁…xₙ ∃z₁…zₙ` with the constraints `xᵢ → zᵢ`, it finds `zᵢ = xᵢ` at once.

use qasp_logic::Quantifier::Exists;

use super::counterexample::Refuter;
use super::strategy::{Strategy, identity};
use crate::circuit::{Lit, Node};
use crate::clock::{Clock, Stopped};
use crate::game::{Definitions, Game};
use crate::sat::Sat;

/// In sections, checking the policy may take this many ticks for each edge. It needs a limit there, because even finding a legal
/// move of ∀ can be hard.
const TICKS_PER_EDGE: u64 = 300;
/// The check goes through the constraints one by one until it has had this many conflicts for each. Then the SAT solver chooses
/// its own order.
const CONFLICTS_PER_CONSTRAINT: u64 = 8;

/// The greedy policy, if it wins.
pub fn attempt(game: &Game, clock: &mut Clock) -> Result<Option<Strategy>, Stopped> {
    if game.blocks.iter().skip(1).all(|block| block.player != Exists) {
        return Ok(None);
    }
    // The last variable that a node reads; the variables are the first nodes, in prefix order.
    let mut last = game.circuit.node_map(0);
    for (_, variable) in game.variables() {
        last[variable] = variable.index();
    }
    game.circuit.propagate_ranks(&mut last);
    let mut decided: Vec<(Vec<Node>, Vec<Lit>)> = vec![Default::default(); game.variable_count() + 1];
    for node in game.circuit.nodes() {
        decided[last[node]].0.push(node);
    }
    for conjunct in game.circuit.conjuncts(game.root) {
        decided[last[conjunct.node()]].1.push(conjunct);
    }

    let mut circuit = game.circuit.clone();
    let mut image = game.blank_image();
    for node in game.circuit.nodes() {
        image[node] = node.lit();
    }
    let mut definitions = Definitions::default();
    for variable in game.moves_of(Exists) {
        let (nodes, constraints) = &decided[variable.index()];
        image[variable] = Lit::FALSE;
        circuit.import(&game.circuit, nodes.iter().copied(), &mut image);
        definitions
            .insert(variable, !circuit.and(constraints.iter().map(|&constraint| image.of(constraint))));
        for &node in nodes.iter() {
            image[node] = node.lit();
        }
    }
    clock.spend_on_copy(3 * game.circuit.size())?;
    let policy = Strategy::new(game, Exists, circuit, definitions);
    let wins = if game.is_plain() {
        keeps_all_constraints(game, &policy, clock)?
    } else {
        Refuter::new(game, Exists).refute(&policy, clock)?.is_none()
    };
    Ok(wins.then_some(policy))
}

/// The solver tries to break each constraint in turn. For most of them a few propagations show that it cannot.
fn keeps_all_constraints(game: &Game, policy: &Strategy, clock: &mut Clock) -> Result<bool, Stopped> {
    let mut circuit = policy.circuit.clone();
    let mut image = identity(game);
    image.grow(&game.circuit, Lit::FALSE);
    for &(variable, function) in &policy.moves {
        image[variable] = function;
    }
    let matrix = game.instantiate(&mut circuit, &mut image);
    clock.spend_on_copy(game.circuit.size())?;
    let broken: Vec<Lit> = circuit.conjuncts(matrix).into_iter().map(|conjunct| !conjunct).collect();
    let mut sat = Sat::new();
    sat.add_clause(&circuit, &broken);
    sat.prefer(&broken, CONFLICTS_PER_CONSTRAINT * broken.len() as u64);
    let budget = if game.has_sections { TICKS_PER_EDGE * game.circuit.size() as u64 } else { u64::MAX };
    Ok(sat.solve_within(&[], budget, clock)? == Some(false))
}
