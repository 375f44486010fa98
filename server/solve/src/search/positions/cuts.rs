//! A circuit cut into turns.
//!
//! A gate belongs to the turn of the last variable that it reads. A *cut* is the nodes of earlier turns that later ones
//! read, so their values are all that the past means for the future: a position. In noughts and crosses these are the
//! gates for "cell 5 has a cross after move 3", and not the moves that led there.
//!
//! A literal of a cut is *won* if ∃ can idle from there on and keep every constraint, as `forfeit` is in many encodings.
//! It is *lost* if some constraint will break. Both are found by three-valued simulation, from the last turn backwards.

use qasp_logic::Quantifier::{self, Exists, Forall};

use super::narrowing::narrowed;
use crate::circuit::{Circuit, Lit, Node, NodeMap, Ternary, lanes};
use crate::clock::{Clock, Stopped};
use crate::game::Game;

/// The search recurses once for each turn, and this many fit on its stack.
const MOST_TURNS: usize = 50_000;
/// The most nodes in one cut. The positions of a board game have far fewer bits.
const WIDEST_CUT: usize = 1 << 14;
/// The most variables in a code. A kernel tries all their values.
const LONGEST_CODE: usize = 8;

pub struct Timeline {
    /// Its first nodes are the game's variables.
    pub circuit: Circuit,
    pub turns: Vec<Turn>,
    /// Cut `k` is before turn `k`, and there is one after the last.
    pub cuts: Vec<Cut>,
}

pub struct Turn {
    pub player: Quantifier,
    pub variables: Vec<Node>,
    /// Variables that ∀ sets just before this move of ∃, and that only this turn's constraints read. They say what ∃ may
    /// play, as where the opponent's move is a binary code that the rules spell out.
    pub code: Vec<Node>,
    pub gates: Vec<Node>,
    pub constraints: Vec<Lit>,
    /// The variable that ∃ makes true once it has won, if it must make one true.
    pub idle: Option<Node>,
}

#[derive(Default)]
pub struct Cut {
    /// The nodes of earlier turns that later turns read, in ascending order.
    pub nodes: Vec<Node>,
    /// If one of these holds, ∃ has won.
    pub won: Vec<Lit>,
    /// If one of these holds, ∃ has lost.
    pub lost: Vec<Lit>,
    /// The nodes that tell undecided positions apart. The others are constant there, or are gates over the cut.
    pub stored: Vec<Node>,
}

impl Cut {
    /// Whether `node` is in the cut, and is not worked out from its other nodes.
    pub fn is_input(&self, node: Node) -> bool {
        self.stored.binary_search(&node).is_ok()
            || self.won.iter().chain(&self.lost).any(|lit| lit.node() == node)
    }

    /// Whether every position has the same, known winner.
    pub fn is_decided(&self) -> bool {
        self.won.contains(&Lit::TRUE) || self.lost.contains(&Lit::TRUE)
    }
}

impl Timeline {
    /// `None` if the game is too long or its cuts too wide.
    pub fn new(game: &Game, with_codes: bool, clock: &mut Clock) -> Result<Option<Self>, Stopped> {
        let mut turns = turns(game);
        if turns.is_empty() || turns.len() > MOST_TURNS {
            return Ok(None);
        }
        let conjuncts = game.circuit.conjuncts(game.root);
        if with_codes {
            turns = attach_codes(&game.circuit, &conjuncts, turns);
        }
        let (circuit, conjuncts) = narrowed(&game.circuit, &conjuncts, |circuit| ranks(circuit, &turns));
        clock.spend_on_copy(4 * circuit.size())?;
        let rank = ranks(&circuit, &turns);
        let cone = circuit.wide_cone(conjuncts.iter().copied());
        let mut last_read = circuit.node_map(0);
        for &gate in cone.iter().filter(|&&node| circuit.is_gate(node)) {
            turns[rank[gate]].gates.push(gate);
            for input in circuit.inputs(gate) {
                last_read[input.node()] = last_read[input.node()].max(rank[gate]);
            }
        }
        for conjunct in conjuncts {
            turns[rank[conjunct.node()]].constraints.push(conjunct);
        }
        let mut cuts: Vec<Cut> = (0..=turns.len()).map(|_| Cut::default()).collect();
        for node in cone {
            for cut in &mut cuts[rank[node] + 1..=last_read[node].max(rank[node])] {
                cut.nodes.push(node);
                if cut.nodes.len() > WIDEST_CUT {
                    return Ok(None);
                }
            }
        }
        let mut timeline = Self { circuit, turns, cuts };
        timeline.find_decisive_literals(clock)?;
        invariant!(timeline.turns_read_only_their_cuts(), "a position is all that a turn needs of the past");
        Ok(Some(timeline))
    }

    fn turns_read_only_their_cuts(&self) -> bool {
        self.turns.iter().zip(&self.cuts).all(|(turn, cut)| {
            let is_known = |node: Node| {
                cut.nodes.binary_search(&node).is_ok()
                    || turn.gates.binary_search(&node).is_ok()
                    || turn.variables.contains(&node)
                    || turn.code.contains(&node)
            };
            turn.gates.iter().flat_map(|&gate| self.circuit.inputs(gate)).all(|input| is_known(input.node()))
        })
    }

    fn find_decisive_literals(&mut self, clock: &mut Clock) -> Result<(), Stopped> {
        let mut values = self.circuit.node_map(Ternary::UNKNOWN);
        self.cuts[self.turns.len()].won.push(Lit::TRUE);
        for at in (0..self.turns.len()).rev() {
            let mut won = self.decisive(at, Exists, &mut values, clock)?;
            if won.is_empty() && self.turns[at].player == Exists {
                self.turns[at].idle = self.turns[at].variables.first().copied();
                won = self.decisive(at, Exists, &mut values, clock)?;
            }
            let lost = self.decisive(at, Forall, &mut values, clock)?;
            let cut = &mut self.cuts[at];
            let is_in_cut = |input: &Lit| cut.nodes.binary_search(&input.node()).is_ok();
            let mut fixed: Vec<Node> = won.iter().chain(&lost).map(|lit| lit.node()).collect();
            fixed.sort_unstable();
            let is_needed = |node: &Node| {
                fixed.binary_search(node).is_err()
                    && !(self.circuit.is_gate(*node) && self.circuit.inputs(*node).iter().all(is_in_cut))
            };
            cut.stored = cut.nodes.iter().copied().filter(is_needed).collect();
            (cut.won, cut.lost) = (won, lost);
        }
        Ok(())
    }

    /// The literals of cut `at` that each decide the game for `winner`.
    fn decisive(
        &self,
        at: usize,
        winner: Quantifier,
        values: &mut NodeMap<Ternary>,
        clock: &mut Clock,
    ) -> Result<Vec<Lit>, Stopped> {
        let turn = &self.turns[at];
        let cut = &self.cuts[at];
        let next = &self.cuts[at + 1];
        if winner == Exists && next.won.is_empty() {
            return Ok(Vec::new());
        }
        let literals = cut.nodes.iter().flat_map(|node| [node.lit(), !node.lit()]);
        let candidates: Vec<Lit> = [Lit::TRUE].into_iter().chain(literals).collect();
        let mut found: Vec<Lit> = Vec::new();
        for chunk in candidates.chunks(64) {
            clock.spend(8 * (turn.gates.len() + cut.nodes.len()) as u64)?;
            for &node in cut.nodes.iter().chain(&turn.code).chain(&turn.variables) {
                values[node] = Ternary::UNKNOWN;
            }
            for (lane, lit) in chunk.iter().enumerate() {
                let value = &mut values[lit.node()];
                *(if lit.is_negated() { &mut value.fails } else { &mut value.holds }) |= 1 << lane;
            }
            if winner == Exists && turn.player == Exists {
                for &variable in &turn.variables {
                    values[variable] = (turn.idle == Some(variable)).into();
                }
            }
            self.circuit.evaluate(turn.gates.iter().copied(), values);
            found.extend(lanes(self.decided(at, winner, values)).filter_map(|lane| chunk.get(lane)));
        }
        Ok(if found.first() == Some(&Lit::TRUE) { vec![Lit::TRUE] } else { found })
    }

    /// The lanes in which turn `at` is sure to decide the game for `winner`.
    pub fn decided(&self, at: usize, winner: Quantifier, values: &NodeMap<Ternary>) -> u64 {
        let kept =
            self.turns[at].constraints.iter().fold(Ternary::from(true), |all, &lit| all & values.of(lit));
        let any = |lits: &[Lit]| lits.iter().fold(0, |any, &lit| any | values.of(lit).holds);
        match winner {
            Exists => kept.holds & any(&self.cuts[at + 1].won),
            Forall => kept.fails | any(&self.cuts[at + 1].lost),
        }
    }
}

/// A block has a turn for each time at which its variables seem to be set.
fn turns(game: &Game) -> Vec<Turn> {
    let mut turns: Vec<Turn> = Vec::new();
    for block in game.levels() {
        for variables in block.variables.chunk_by(|one, other| game.times.get(one) == game.times.get(other)) {
            turns.push(Turn {
                player: block.player,
                variables: variables.to_vec(),
                code: Vec::new(),
                gates: Vec::new(),
                constraints: Vec::new(),
                idle: None,
            });
        }
    }
    turns
}

/// The turn of each node.
fn ranks(circuit: &Circuit, turns: &[Turn]) -> NodeMap<usize> {
    let mut rank = circuit.node_map(0);
    for (at, turn) in turns.iter().enumerate() {
        for &variable in turn.code.iter().chain(&turn.variables) {
            rank[variable] = at;
        }
    }
    circuit.propagate_ranks(&mut rank);
    rank
}

fn attach_codes(circuit: &Circuit, conjuncts: &[Lit], turns: Vec<Turn>) -> Vec<Turn> {
    // The last turn on which a node has any bearing.
    let mut reach = ranks(circuit, &turns);
    for gate in circuit.wide_cone(conjuncts.iter().copied()).into_iter().rev() {
        for input in circuit.inputs(gate).iter() {
            reach[input.node()] = reach[input.node()].max(reach[gate]);
        }
    }
    let count = turns.len();
    let mut joined = Vec::new();
    for (at, mut turn) in turns.into_iter().enumerate() {
        // Nothing reaches past the last turn, code or not.
        let is_code = |before: &mut Turn| {
            (before.player, turn.player) == (Forall, Exists)
                && at + 1 < count
                && before.variables.len() <= LONGEST_CODE
                && before.variables.iter().all(|&variable| reach[variable] <= at)
        };
        turn.code = joined.pop_if(is_code).map(|before| before.variables).unwrap_or_default();
        joined.push(turn);
    }
    joined
}
