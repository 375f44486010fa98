//! Replacing the innermost variables by Skolem functions, in formulas that describe a board by one cell of ∀'s choosing.
//!
//! Such a formula ends in `∀cell ∃state₀ … stateₙ`, and says what each move does to that cell (Shaik and van de Pol, "Concise QBF
//! encodings for games on a grid"). Every gate then waits for the last block, and there is no position to search. But the state
//! is a function of the moves and the cell. With that put in, the cell is a hidden world, and [expanding
//! it](crate::search) gives back the board.
//!
//! The constraints stand under guards, such as "the game has not ended", so they do not [define](super::definitions) the state. The
//! functions are therefore a guess: a variable is true just where a constraint demands it. They are used only if a SAT solver
//! proves that they win every play that any values win.

use std::collections::BTreeMap;

use qasp_logic::Quantifier::Exists;
use rustc_hash::FxHashMap;

use super::{Block, Definitions, Game};
use crate::circuit::{Circuit, Lit, Node, NodeMap};
use crate::clock::{Clock, MILLISECOND, Stopped};
use crate::sat::Sat;

/// A game of several turns, followed by the cell and the state, has at least this many blocks.
const FEWEST_BLOCKS: usize = 5;
/// The most variables with which ∀ may name the cell. That is enough for a board of 32 by 32.
const MOST_CELL_VARIABLES: usize = 10;
/// The guess and its proof may take this long.
const BASE_BUDGET: u64 = 10 * MILLISECOND;
/// The ticks that are added to that budget for each edge of the circuit.
const BUDGET_PER_EDGE: u64 = 30_000;

/// What a node reads.
#[derive(Clone, Copy, Default)]
struct Reads {
    /// The last variable before the cell.
    last_move: Option<Node>,
    /// The place of the last variable after it, in the order in which those are replaced.
    last_state: Option<usize>,
}

/// A circuit, with what each of its nodes reads.
struct Matrix {
    circuit: Circuit,
    reads: NodeMap<Reads>,
}

impl Game {
    /// Removes the last block if the game has the shape, and returns what its variables were replaced by.
    pub fn skolemise(&mut self) -> Definitions {
        let mut clock = Clock::with_budget(BASE_BUDGET + BUDGET_PER_EDGE * self.circuit.size() as u64);
        let Some((mut matrix, state)) = Matrix::of(self) else { return Definitions::default() };
        let Ok(Some((root, functions))) = matrix.in_either_order(state, self.root, &mut clock) else {
            return Definitions::default();
        };
        // A turn ends where it has decided some of the state.
        let mut ends: Vec<Node> =
            functions.values().filter_map(|it| matrix.reads[it.node()].last_move).collect();
        ends.sort_unstable();
        self.times = self.moves().map(|(_, it)| (it, ends.partition_point(|&end| end < it))).collect();
        self.sort_blocks_by(Node::index);
        self.circuit = matrix.circuit;
        self.root = root;
        self.has_board = true;
        functions
    }
}

impl Matrix {
    /// The matrix, and the variables of the state. `None` unless the game ends in a cell and a state that a good part of it reads.
    fn of(game: &Game) -> Option<(Self, Vec<Node>)> {
        if game.blocks.len() < FEWEST_BLOCKS || game.has_sections || !game.is_plain() {
            return None;
        }
        let cone = game.circuit.wide_cone([game.root]);
        let mut live = Game::new();
        for (player, variable) in game.moves().filter(|(_, variable)| cone.binary_search(variable).is_ok()) {
            live.bind(player, variable);
        }
        let [moves @ .., cell, Block { player: Exists, variables: state }] = &live.blocks[..] else {
            return None;
        };
        if live.blocks.len() < FEWEST_BLOCKS || cell.variables.len() > MOST_CELL_VARIABLES {
            return None;
        }
        let mut reads = game.circuit.node_map(Reads::default());
        for &variable in moves.iter().flat_map(|block| &block.variables) {
            reads[variable].last_move = Some(variable);
        }
        let mut state = state.clone();
        state.sort_unstable();
        let mut matrix = Self { circuit: game.circuit.clone(), reads };
        matrix.order(&state);
        // In other games only the last turn reads the last block, and it reads the last moves too.
        let first_half = moves[moves.len() / 2].variables.iter().max().copied();
        let is_early = |&node: &Node| {
            let Reads { last_move, last_state } = matrix.reads[node];
            last_state.is_some() && last_move.is_some() && last_move <= first_half
        };
        cone.iter().any(is_early).then_some((matrix, state))
    }

    /// Notes that the variables of the `state` are replaced in this order.
    fn order(&mut self, state: &[Node]) {
        for node in self.circuit.nodes() {
            self.reads[node].last_state = None;
        }
        for (place, &variable) in state.iter().enumerate() {
            self.reads[variable].last_state = Some(place);
        }
        self.register(1);
    }

    /// A function may read only earlier states. A formula mostly lists them in time, but a program lists them by name, so the
    /// second attempt orders them by the moves that they are constrained with.
    fn in_either_order(
        &mut self,
        mut state: Vec<Node>,
        root: Lit,
        clock: &mut Clock,
    ) -> Result<Option<(Lit, Definitions)>, Stopped> {
        let constraints = self.flattened(root, clock)?;
        if let Some(found) = self.without(&state, root, &constraints, clock)? {
            return Ok(Some(found));
        }
        // For each node, the latest and the earliest of the last moves of the constraints that read it.
        let mut spans: NodeMap<Option<(Node, Node)>> = self.circuit.node_map(None);
        for constraint in &constraints {
            spans[constraint.node()] = self.reads[constraint.node()].last_move.map(|last| (last, last));
        }
        for gate in self.circuit.nodes().rev() {
            let Some((latest, earliest)) = spans[gate] else { continue };
            for input in self.circuit.inputs(gate) {
                let span = spans[input.node()].get_or_insert((latest, earliest));
                *span = (span.0.max(latest), span.1.min(earliest));
            }
        }
        state.sort_by_key(|&variable| spans[variable]);
        self.order(&state);
        self.without(&state, root, &constraints, clock)
    }

    /// `root`, which is the conjunction of the `constraints`, with a function for each variable of the `state`; and those
    /// functions. `None` if they may lose a play.
    fn without(
        &mut self,
        state: &[Node],
        root: Lit,
        constraints: &[Lit],
        clock: &mut Clock,
    ) -> Result<Option<(Lit, Definitions)>, Stopped> {
        let mut by_state: FxHashMap<Option<usize>, Vec<Lit>> = FxHashMap::default();
        for &constraint in constraints {
            by_state.entry(self.reads[constraint.node()].last_state).or_default().push(constraint);
        }
        let mut sat = Sat::new();
        sat.assert(&self.circuit, root);
        let mut functions = Definitions::default();
        for (place, &variable) in state.iter().enumerate() {
            let own = by_state.remove(&Some(place)).unwrap_or_default();
            functions.insert(variable, self.demand(variable, &own, &mut sat, clock)?);
        }
        let known = self.circuit.node_count();
        let roots: Vec<Lit> =
            state.iter().map(|variable| variable.lit()).chain(constraints.iter().copied()).collect();
        let composed = self.circuit.compose(&roots, &functions);
        let replaced = self.circuit.and(composed[state.len()..].iter().copied());
        self.register(known);
        // One constraint at a time is the easier proof, and each helps with the next.
        let mut conjuncts = self.circuit.conjuncts(replaced);
        conjuncts.sort_by_key(|conjunct| self.reads[conjunct.node()].last_move);
        for conjunct in conjuncts {
            sat.load(&self.circuit, conjunct);
            if sat.solve(&[!conjunct], clock)? {
                return Ok(None);
            }
            sat.add_clause(&self.circuit, &[conjunct]);
        }
        Ok(Some((replaced, state.iter().copied().zip(composed).collect())))
    }

    /// When the `constraints`, whose last variable is `variable`, need it to be true. A demand that comes with a later move, as
    /// a precondition does, is left out if it adds nothing in the models of `sat`.
    fn demand(
        &mut self,
        variable: Node,
        constraints: &[Lit],
        sat: &mut Sat,
        clock: &mut Clock,
    ) -> Result<Lit, Stopped> {
        let known = self.circuit.node_count();
        clock.spend_on_copy(known)?;
        let if_false = self.circuit.compose(constraints, &Definitions::from_iter([(variable, Lit::FALSE)]));
        let mut by_move: BTreeMap<Option<Node>, Vec<Lit>> = BTreeMap::new();
        for (constraint, holds) in constraints.iter().zip(if_false) {
            by_move.entry(self.reads[constraint.node()].last_move).or_default().push(!holds);
        }
        let mut demand = Lit::FALSE;
        for demands in by_move.into_values() {
            let more = self.circuit.or(demands);
            sat.load(&self.circuit, more);
            sat.load(&self.circuit, demand);
            if sat.solve(&[more, !demand], clock)? {
                demand = self.circuit.or([demand, more]);
            }
        }
        self.register(known);
        Ok(demand)
    }

    /// Small constraints whose conjunction is `root`: `g → (a ∧ (h → b))` becomes `g → a` and `g ∧ h → b`.
    fn flattened(&mut self, root: Lit, clock: &mut Clock) -> Result<Vec<Lit>, Stopped> {
        let mut constraints: Vec<Lit> = Vec::new();
        // The guards under which a literal must hold, by the last move that either reads. Readers come before what they read.
        let mut pending: BTreeMap<(Lit, Option<Node>), Vec<Lit>> = BTreeMap::new();
        pending.insert((root, None), vec![Lit::TRUE]);
        while let Some(((lit, _), guards)) = pending.pop_last() {
            let known = self.circuit.node_count();
            let mut guard = self.circuit.or(guards);
            let mut parts = self.circuit.inputs(lit.node()).to_vec();
            clock.spend_on_copy(20 * parts.len())?;
            if lit.is_negated() {
                let (inner, outer): (Vec<Lit>, Vec<Lit>) =
                    parts.iter().partition(|it| self.reads[it.node()].last_state.is_some());
                parts.clear();
                if let [only] = inner[..] {
                    guard = self.circuit.and(outer.into_iter().chain([guard]));
                    parts.push(!only);
                }
            }
            if parts.is_empty() {
                constraints.push(self.circuit.implies(guard, lit));
            }
            self.register(known);
            for part in parts {
                let last_move = self.reads[part.node()].last_move.max(self.reads[guard.node()].last_move);
                pending.entry((part, last_move)).or_default().push(guard);
            }
        }
        Ok(constraints)
    }

    /// Works out what the gates read, from the one with this index on.
    fn register(&mut self, first: usize) {
        self.reads.grow(&self.circuit, Reads::default());
        for gate in self.circuit.nodes_from(first) {
            for input in self.circuit.inputs(gate) {
                let own = self.reads[gate];
                let below = self.reads[input.node()];
                self.reads[gate] = Reads {
                    last_move: own.last_move.max(below.last_move),
                    last_state: own.last_state.max(below.last_state),
                };
            }
        }
    }
}
