//! Plays and strategies of a game whose first nodes are its variables.

use qasp_logic::Quantifier;

use crate::circuit::{Circuit, Lanes, Lit, Node, NodeMap};
use crate::game::{Definitions, Game};

/// A value for each variable.
pub type Play = NodeMap<bool>;

#[derive(Clone)]
pub struct Strategy {
    /// Its first nodes are the game's variables.
    pub circuit: Circuit,
    /// Each of the player's moves as a function of the opponent's earlier ones.
    pub moves: Vec<(Node, Lit)>,
}

impl Strategy {
    /// From moves that may also read the player's own earlier moves. A move without a definition is false.
    pub fn new(game: &Game, player: Quantifier, mut circuit: Circuit, mut definitions: Definitions) -> Self {
        let variables: Vec<Node> = game.moves_of(player).collect();
        for &variable in &variables {
            definitions.entry(variable).or_insert(Lit::FALSE);
        }
        let roots: Vec<Lit> = variables.iter().map(|variable| variable.lit()).collect();
        let functions = circuit.compose(&roots, &definitions);
        let mut compact = variables_of(game);
        let mut image = identity(game);
        image.grow(&circuit, Lit::FALSE);
        compact.import(&circuit, circuit.wide_cone(functions.iter().copied()), &mut image);
        let moves = variables.into_iter().zip(functions.iter().map(|&function| image.of(function))).collect();
        Self { circuit: compact, moves }
    }

    /// Sets the player's moves to the strategy's replies, in one play (`bool`) or in 64 (`u64`).
    pub fn reply<T: Lanes>(&self, play: &mut NodeMap<T>) {
        let values = self.circuit.evaluated(play);
        for &(variable, function) in &self.moves {
            play[variable] = values.of(function);
        }
    }
}

/// A circuit with the variables of `game` and no gates.
pub fn variables_of(game: &Game) -> Circuit {
    let mut circuit = Circuit::new();
    for _ in 0..game.variable_count() {
        circuit.variable();
    }
    circuit
}

/// The image that maps each variable to itself.
pub fn identity(game: &Game) -> NodeMap<Lit> {
    let mut image = variables_of(game).node_map(Lit::TRUE);
    for (_, variable) in game.variables() {
        image[variable] = variable.lit();
    }
    image
}
