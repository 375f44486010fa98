//! The winner's strategy, from the tables of a finished search.
//!
//! Turn by turn, it visits the positions that the strategy can meet and picks a winning move in each. A decision tree over
//! the bits of the position then gives that move. Positions that never come up may go to any leaf, so the tree is mostly
//! far smaller than the table.

use qasp_logic::Quantifier::{self, Exists, Forall};
use rustc_hash::FxHashMap;

use super::Positions;
use super::classifier::Samples;
use super::minimax::Successors;
use super::table::{FLAG_BITS, Table};
use super::worlds;
use crate::circuit::{Circuit, Lit, Node, NodeMap, lanes};
use crate::clock;
use crate::game::{Definitions, Game};
use crate::search::strategy::{Play, Strategy};

impl Positions {
    /// The strategy of `player`, who has won, and the number of positions that it covers.
    pub fn strategy(&mut self, game: &Game, player: Quantifier) -> (Strategy, usize) {
        let mut circuit = self.timeline.circuit.clone();
        let mut definitions = Definitions::default();
        let mut frontier: Vec<u64> = if self.timeline.cuts[0].is_decided() { Vec::new() } else { vec![0] };
        let mut covered = 0;
        let mut next = Successors::default();
        for at in 0..self.timeline.turns.len() {
            let words = self.minimax.table(at).words;
            let mut met = Table::new(self.timeline.cuts[at + 1].stored.len());
            let mut following = Vec::new();
            let mut labels: Vec<u64> = Vec::new();
            for position in frontier.chunks_exact(words) {
                let (label, children) = self.choose(at, position, player, &met, &mut next);
                labels.push(label);
                for child in children.into_iter().map(|index| next.position(index)) {
                    if met.get(child).is_none() {
                        met.make_room();
                        met.insert(child, player);
                        following.extend_from_slice(child);
                    }
                }
            }
            covered += labels.len();
            let turn = &self.timeline.turns[at];
            if turn.player == player || !turn.code.is_empty() {
                let samples = Samples { positions: &frontier, words, labels: &labels };
                let cases = samples.classify(&mut circuit, &self.timeline.cuts[at].stored);
                self.define(at, player, cases, &mut circuit, &mut definitions);
            }
            frontier = following;
        }
        if let Some(worlds) = self.worlds.as_ref().filter(|_| player == Forall) {
            definitions.extend(worlds::refutation(game, worlds, &mut circuit));
        }
        (Strategy::new(game, player, circuit, definitions), covered)
    }

    /// Sets the moves of `player` in `play` to winning replies. The same moves always get the same replies.
    pub fn reply(&mut self, game: &Game, player: Quantifier, play: &mut Play) {
        let mut values = play.clone();
        values.grow(&self.timeline.circuit, false);
        values[Node::CONSTANT] = true;
        let mut is_over = false;
        let mut next = Successors::default();
        for at in 0..self.timeline.turns.len() {
            let cut = &self.timeline.cuts[at];
            is_over |= cut.won.iter().chain(&cut.lost).any(|&lit| values.of(lit));
            let mut position = vec![0; self.minimax.table(at).words];
            for (bit, &node) in (FLAG_BITS..).zip(&cut.stored) {
                position[bit / 64] |= u64::from(values[node]) << (bit % 64);
            }
            let key = (at, position);
            let label = match self.replies.get(&key) {
                _ if is_over => None,
                Some(&label) => Some(label),
                None => Some(
                    self.choose(
                        at,
                        &key.1,
                        player,
                        &Table::new(self.timeline.cuts[at + 1].stored.len()),
                        &mut next,
                    )
                    .0,
                ),
            };
            self.replies.extend(label.map(|label| (key, label)));
            self.make_move(at, player, label, &mut values);
            is_over |= !self.timeline.turns[at].constraints.iter().all(|&lit| values.of(lit));
        }
        for variable in game.moves_of(player) {
            play[variable] = values[variable];
        }
        if let Some(worlds) = self.worlds.as_ref().filter(|_| player == Forall) {
            worlds::refute(game, worlds, play);
        }
    }

    /// What `player` does in a position that it wins, and the successors in `next` that this leaves possible. It prefers
    /// a quick win, and then those that it has `met`.
    ///
    /// The label is a move or an offer. Where ∃ answers a code, it is the moves to avoid.
    fn choose(
        &mut self,
        at: usize,
        position: &[u64],
        player: Quantifier,
        met: &Table,
        next: &mut Successors,
    ) -> (u64, Vec<usize>) {
        let ply = self.minimax.ply(at);
        let has_code = ply.has_code;
        let mover = ply.mover;
        if let Some(at_once) = ply.expand(position, met.words, next) {
            assert_eq!(mover, player, "a strategy meets only positions that it wins");
            return (at_once as u64, Vec::new());
        }
        if mover != player && !has_code {
            return (0, (0..next.moves.len()).collect());
        } else if mover != player {
            let mut chosen = next.forced();
            for &(_, moves) in &next.offers {
                if moves & chosen == 0 {
                    let answer = clock::to_the_end(|clock| self.minimax.answer(at, next, moves, clock));
                    chosen |= 1 << next.moves[answer.expect("∃ wins each offer")];
                }
            }
            return (next.undecided & !chosen, next.among(chosen));
        }
        let mut options = next.options(has_code);
        let turn = (at, self.timeline.turns.len());
        let soonest = (options.len() > 1)
            .then(|| self.deepening.soonest(&mut self.minimax, turn, player, next, &options));
        let is_known = |table: &Table, children: &[usize]| {
            children.iter().all(|&index| table.get(next.position(index)) == Some(player))
        };
        let known = [met, self.minimax.table(at + 1)]
            .into_iter()
            .find_map(|table| options.iter().position(|(_, children)| is_known(table, children)));
        let mut wins = |&index: &usize| {
            clock::to_the_end(|clock| self.minimax.winner(at + 1, next.position(index), clock)) == player
        };
        let found = soonest
            .flatten()
            .or(known)
            .or_else(|| options.iter().position(|(_, children)| children.iter().all(&mut wins)));
        let (label, children) = options.swap_remove(found.expect("a won position has a winning move"));
        (label as u64, children)
    }

    /// Defines the variables of `player` in turn `at`. Each case is a label, and when it applies.
    fn define(
        &mut self,
        at: usize,
        player: Quantifier,
        cases: Vec<(u64, Lit)>,
        circuit: &mut Circuit,
        definitions: &mut Definitions,
    ) {
        let turn = &self.timeline.turns[at];
        let moves = &self.moves[at];
        let sets: Vec<(&[Node], Lit)> = match (turn.code.is_empty(), player) {
            (true, _) => cases.into_iter().map(|(label, when)| (&moves[label as usize][..], when)).collect(),
            (false, Forall) => {
                let kernel = &self.minimax.ply(at).kernels[0];
                cases.into_iter().map(|(label, when)| (&kernel.code(label as usize)[..], when)).collect()
            }
            (false, Exists) => {
                moves.iter().map(Vec::as_slice).zip(self.first_legal(at, &cases, circuit)).collect()
            }
        };
        let mut made: FxHashMap<Node, Vec<Lit>> = FxHashMap::default();
        for (set, when) in sets {
            for &variable in set.iter() {
                made.entry(variable).or_default().push(when);
            }
        }
        let is_won = if player == Exists {
            circuit.or(self.timeline.cuts[at].won.iter().copied())
        } else {
            Lit::FALSE
        };
        for &variable in if turn.player == player { &turn.variables } else { &turn.code } {
            let undecided = circuit.or(made.remove(&variable).unwrap_or_default());
            let decided = Lit::from(turn.idle == Some(variable));
            definitions.insert(variable, circuit.ite(is_won, decided, undecided));
        }
    }

    /// For each move of a turn with a code, whether it is the first that is legal and not to be avoided.
    fn first_legal(&self, at: usize, cases: &[(u64, Lit)], circuit: &mut Circuit) -> Vec<Lit> {
        let source = &self.timeline.circuit;
        let turn = &self.timeline.turns[at];
        let next = &self.timeline.cuts[at + 1];
        let conditions = || turn.constraints.iter().copied().chain(next.lost.iter().map(|&lit| !lit));
        let gates = source.cone_within(conditions(), |node| turn.gates.binary_search(&node).is_ok());
        let mut image = source.node_map(Lit::TRUE);
        for node in source.nodes() {
            image[node] = node.lit();
        }
        let mut none_yet = Lit::TRUE;
        let is_first = |(lane, set): (usize, &Vec<Node>)| {
            for variable in &turn.variables {
                image[*variable] = set.contains(variable).into();
            }
            circuit.import(source, gates.iter().copied(), &mut image);
            let wanted = cases.iter().filter(|(avoided, _)| avoided >> lane & 1 == 1).map(|&(_, when)| !when);
            let legal = circuit.and(conditions().map(|lit| image.of(lit)).chain(wanted));
            let first = circuit.and([none_yet, legal]);
            none_yet = circuit.and([none_yet, !legal]);
            first
        };
        self.moves[at].iter().enumerate().map(is_first).collect()
    }

    /// Plays turn `at` in `values`. Without a label the game is decided.
    fn make_move(&mut self, at: usize, player: Quantifier, label: Option<u64>, values: &mut NodeMap<bool>) {
        let circuit = &self.timeline.circuit;
        let turn = &self.timeline.turns[at];
        let next = &self.timeline.cuts[at + 1];
        let own: &[Node] = if turn.player == player {
            &turn.variables
        } else if player == Forall {
            &turn.code
        } else {
            &[]
        };
        let mut make = |set: &[Node]| {
            for variable in own.iter() {
                values[*variable] = set.contains(variable);
            }
            circuit.evaluate(turn.gates.iter().copied(), values);
            turn.constraints.iter().all(|&lit| values.of(lit)) && !next.lost.iter().any(|&lit| values.of(lit))
        };
        let moves = &self.moves[at];
        let _ = match label.filter(|_| !own.is_empty()) {
            None => make(turn.idle.as_slice()),
            Some(label) if turn.code.is_empty() => make(&moves[label as usize]),
            Some(offer) if player == Forall => make(self.minimax.ply(at).kernels[0].code(offer as usize)),
            Some(avoided) => lanes(!avoided).map_while(|lane| moves.get(lane)).any(|set| make(set)),
        };
    }
}
