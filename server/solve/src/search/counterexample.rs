//! Finds a counterexample to a strategy: a play that it loses.
//!
//! The strategy's functions replace its variables in the matrix, and a SAT solver looks for moves of the opponent that make the
//! result false. For `∀x ∃z. z ↔ x` and the policy `z = 1`, the matrix becomes `x`, and the counterexample is `x = 0`.
//!
//! With witnesses, a policy loses a play only when *none* of their values wins it, which is a ∃∀ question. The refuter keeps the
//! witnesses that have won plays so far, looks for a play that all of them lose, and then asks whether any others would win it.

use qasp_logic::Quantifier;

use super::copies::Copies;
use super::strategy::{Play, Strategy, identity, variables_of};
use crate::circuit::{Circuit, Lit, NodeMap};
use crate::clock::{self, Clock, Stopped};
use crate::game::Game;
use crate::sat::Sat;

pub struct Refuter<'a> {
    game: &'a Game,
    player: Quantifier,
    /// Only the witnesses of these plays matter.
    witnesses: Vec<Play>,
}

impl<'a> Refuter<'a> {
    pub fn new(game: &'a Game, player: Quantifier) -> Self {
        Self { game, player, witnesses: vec![variables_of(game).node_map(false)] }
    }

    pub fn refute(&mut self, strategy: &Strategy, clock: &mut Clock) -> Result<Option<Play>, Stopped> {
        let mut image = identity(self.game);
        for &(variable, function) in &strategy.moves {
            image[variable] = function;
        }
        match self.player {
            Quantifier::Exists => self.refute_policy(strategy, &image, clock),
            Quantifier::Forall => won_play(self.game, strategy.circuit.clone(), image, clock),
        }
    }

    fn refute_policy(
        &mut self,
        policy: &Strategy,
        moves: &NodeMap<Lit>,
        clock: &mut Clock,
    ) -> Result<Option<Play>, Stopped> {
        let game = self.game;
        let mut circuit = policy.circuit.clone();
        let mut sat = Sat::new();
        let mut tried = 0;
        loop {
            for witnesses in &self.witnesses[tried..] {
                let mut image = moves.clone();
                image.grow(&game.circuit, Lit::FALSE);
                for &witness in &game.witnesses {
                    image[witness] = witnesses[witness].into();
                }
                for &challenge in &game.challenges {
                    image[challenge] = circuit.variable().lit();
                }
                let matrix = game.instantiate(&mut circuit, &mut image);
                clock.spend_on_copy(game.circuit.size())?;
                sat.assert_flat(&circuit, !matrix, |_| false);
            }
            tried = self.witnesses.len();
            if !sat.solve(&[], clock)? {
                return Ok(None);
            }
            let mut play = variables_of(game).node_map(false);
            for variable in game.moves_of(Quantifier::Forall) {
                play[variable] = sat.value(variable.lit());
            }
            policy.reply(&mut play);
            if game.witnesses.is_empty() {
                return Ok(Some(play));
            }
            match won_play(game, Circuit::new(), play.first(game.variable_count(), Lit::from), clock)? {
                Some(won) => self.witnesses.push(won),
                None => return Ok(Some(play)),
            }
        }
    }
}

/// For a game in which ∃ has no move: plays such that the witnesses of one of them win any play there is.
pub fn witnesses_for_all_plays(game: &Game) -> Option<Vec<Play>> {
    let mut refuter = Refuter::new(game, Quantifier::Exists);
    let no_moves = Strategy { circuit: variables_of(game), moves: Vec::new() };
    clock::to_the_end(|clock| refuter.refute(&no_moves, clock)).is_none().then_some(refuter.witnesses)
}

/// A play that ∃ wins, among those that `moves` allows.
fn won_play(
    game: &Game,
    circuit: Circuit,
    moves: NodeMap<Lit>,
    clock: &mut Clock,
) -> Result<Option<Play>, Stopped> {
    let mut copies = Copies::new(game, circuit);
    copies.add(moves, clock)?;
    Ok(copies.solve(clock)?.and_then(|mut plays| plays.pop()))
}
