//! The circuits of the sections, put together as one game.
//!
//! With `ok_i` for "the move of section `i` is legal", the matrix says for each section of ∃ that its move is legal unless
//! an earlier one of ∀ was not: `ok_1 ∧ (ok_2 → ok_3) ∧ …`. That a move is minimal, or optimal, is for the other player to
//! refute: its next block also names an unfounded set, or a cheaper answer set.
//!
//! With hidden decisions, ∀ makes all of those in one block after the last section, so no move of ∃ can depend on them. It
//! still has to say at each section what ∃ observes there, and its move is legal only if the hidden decisions bear that out.

use qasp_logic::Atom;
use qasp_logic::Quantifier::{self, Exists, Forall};

use super::SectionGame;
use super::costs::Objective;
use crate::circuit::{Lit, Node};
use crate::clock::Clock;
use crate::encode::SectionCircuits;
use crate::game::Game;
use crate::policy::Variables;

/// The game that the sections stand for.
pub struct Matrix {
    pub game: Game,
    /// How the game's variables are told as decisions.
    pub variables: Variables,
    /// Whether every move of ∀ was legal, so that the play reaches the constraint section.
    pub is_counted: Lit,
    /// The value of each atom of the program.
    pub atoms: Vec<Lit>,
}

/// Variables with which a player shows that a move of the other was not minimal, or not optimal.
struct Refutation {
    player: Quantifier,
    variables: Vec<Node>,
    /// The variables with which the other player may refute this in turn.
    answer: Vec<Node>,
}

impl SectionGame<'_> {
    /// The game over `circuits`, which are this game's own in one of their forms. The `clock` is for finding the optimum of a
    /// section that depends on no earlier move.
    pub(super) fn matrix(&self, circuits: SectionCircuits, clock: &mut Clock) -> Matrix {
        let SectionCircuits { circuit, atoms, sections, .. } = circuits;
        let mut game = Game { circuit, has_sections: true, ..Game::new() };
        // Refutations that wait for a block of their player. Each may call for one of the other.
        let mut waiting: Vec<Refutation> = Vec::new();
        let mut is_legal = Lit::TRUE;
        let mut demands: Vec<Lit> = Vec::new();
        for (at, own) in sections.into_iter().enumerate() {
            let player = self.player(at);
            let is_last = at == self.sections.quantified();
            if is_last {
                for &(_, _, variable) in &self.decisions[self.visible..] {
                    game.times.insert(variable, at);
                    game.bind(Forall, variable);
                }
            }
            let mut has_block = false;
            for &(_, variable) in own.picks.iter().filter(|pick| !self.sections.is_hidden(pick.0)) {
                game.times.insert(variable, at);
                game.bind(player, variable);
                has_block = true;
            }
            // A refutation may depend on the hidden decisions, and must not give them away.
            if has_block && (is_last || !self.has_hidden_decisions()) {
                bind_refutations(&mut game, player, &mut waiting);
            }
            let mut ok = game.circuit.and(own.conditions);
            let refuter = player.opponent();
            waiting.push(Refutation {
                player: refuter,
                variables: own.challenges.clone(),
                answer: Vec::new(),
            });
            if let Some(objective) = Objective::new(&self.sections.sections[at].weights, &atoms) {
                let variables: Vec<Node> = own.picks.iter().map(|pick| pick.1).collect();
                let (is_optimal, rival) =
                    objective.optimality(&mut game.circuit, ok, &variables, &own.challenges, clock);
                ok = game.circuit.and([ok, is_optimal]);
                waiting.extend(rival.map(|(variables, answer)| Refutation {
                    player: refuter,
                    variables,
                    answer,
                }));
            }
            match player {
                Exists => demands.push(game.circuit.implies(is_legal, ok)),
                Forall => is_legal = game.circuit.and([is_legal, ok]),
            }
        }
        let last = game.blocks.last().map_or(Forall, |block| block.player);
        for player in [last, last.opponent(), last] {
            bind_refutations(&mut game, player, &mut waiting);
        }
        game.root = game.circuit.and(demands);
        let variables = self.variables(&game, &atoms);
        Matrix { game, variables, is_counted: is_legal, atoms }
    }

    /// The variables of `game` as decisions, whose values are in `atoms`.
    pub(super) fn variables(&self, game: &Game, atoms: &[Lit]) -> Variables {
        let told = self.decisions.iter().enumerate().map(|(index, &(atom, at, variable))| {
            (self.player(at), Atom::new(index), variable, atoms[atom.index()])
        });
        Variables::of_picks(told, game.moves())
    }
}

fn bind_refutations(game: &mut Game, player: Quantifier, waiting: &mut Vec<Refutation>) {
    let due: Vec<Refutation> = waiting.extract_if(.., |it| it.player == player).collect();
    for Refutation { variables, answer, .. } in due {
        for variable in variables {
            game.bind(player, variable);
        }
        if !answer.is_empty() {
            waiting.push(Refutation { player: player.opponent(), variables: answer, answer: Vec::new() });
        }
    }
}
