//! The level engine: a SAT solver for each block, which learns the positions that its player must avoid
//! (Janota, "Circuit-based search space pruning in QBF").
//!
//! A block's solver sees earlier blocks only through the gates that they decide, so what it learns is about
//! the state of the game and holds for every order of moves that leads there. When it has no move, the core
//! of those gates, with the opponent's last move put in, is a position that the opponent wins by that move.
//!
//! Invariant: from a position of `wins[i]`, the move of the first one that holds leaves the next player only
//! moves that lead to a position of `wins[i + 2]`. So these lists are strategies, for either player.
//!
//! In `∃a b ∀x. (a ∨ x) ∧ (¬a ∨ ¬x ∨ b)`, ∃ tries `a = 0`, and ∀ wins by `x = 0`. With that move put in, the matrix is `a`. So ∃ learns
//! to avoid every position in which `a` is false, whatever else it has played.

use qasp_logic::Quantifier;

use super::local_search::{self, Clauses};
use super::strategy::Strategy;
use crate::circuit::{Circuit, Lit, Node, NodeMap};
use crate::clock::{Clock, Stopped};
use crate::game::{Block, Definitions, Game};
use crate::sat::Sat;

/// Gets a circuit, the watched gates in it, and their values.
pub type Next<'a> = &'a dyn Fn(&mut Circuit, &[Lit], &[bool]) -> Option<Lit>;

pub fn search(game: &Game, clock: &mut Clock) -> Result<(Quantifier, Strategy), Stopped> {
    let mut search = Levels::new(game);
    let winner = search.run(game, clock)?;
    Ok((winner, search.strategy(game, winner)))
}

/// What is learnt about the later levels holds for every first move, so each search goes on from the one before.
pub fn winning_moves(game: &Game, clock: &mut Clock, next: Next) -> Result<(Quantifier, Strategy), Stopped> {
    let (mut search, mut winner) = (Levels::new(game), Quantifier::Forall);
    while search.run(game, clock)? == Quantifier::Exists {
        winner = Quantifier::Exists;
        let wins = &mut search.levels[0].wins;
        wins.drain(..wins.len() - 1);
        let values: Vec<bool> = game.watched.iter().map(|&lit| search.values.of(lit)).collect();
        let known = search.circuit.node_count();
        let Some(demand) = next(&mut search.circuit, &game.watched, &values) else { break };
        search.register(search.circuit.nodes_from(known));
        search.require(0, demand);
    }
    Ok((winner, search.strategy(game, winner)))
}

struct Levels {
    circuit: Circuit,
    levels: Vec<Level>,
    /// 1 + the last level that a node reads.
    rank: NodeMap<usize>,
    /// Up to date for variables, and for the gates that are read.
    values: NodeMap<bool>,
    is_read: NodeMap<bool>,
    image: NodeMap<Lit>,
    /// The literals that the first level would like to hold, the dearest first.
    wishes: Vec<Lit>,
    /// For the last level.
    clauses: Option<Clauses>,
}

struct Level {
    block: Block,
    sat: Option<Sat>,
    /// The gates that this level's move decides and a later level reads.
    gates: Vec<Node>,
    /// How many of the solver's leaves have their gates in those lists.
    known_leaves: usize,
    /// Positions that this level's player wins, each with the variables to make true.
    wins: Vec<(Lit, Vec<Node>)>,
}

impl Levels {
    fn new(game: &Game) -> Self {
        let circuit = game.circuit.clone();
        let mut rank = circuit.node_map(0);
        let level = |(index, block): (usize, Block)| {
            block.variables.iter().for_each(|&variable| rank[variable] = index + 1);
            Level { block, sat: None, gates: Vec::new(), known_leaves: 0, wins: Vec::new() }
        };
        let levels = game.levels().into_iter().enumerate().map(level).collect();
        let mut search = Self {
            values: circuit.node_map(true),
            is_read: circuit.node_map(false),
            image: game.blank_image(),
            circuit,
            levels,
            rank,
            wishes: Vec::new(),
            clauses: None,
        };
        search.register(game.circuit.nodes());
        if let Some(last) = search.levels.len().checked_sub(1) {
            // With one or two levels `scenarios` does much the same, and another way of solving makes the race worthwhile.
            let solvers: [fn() -> Sat; 2] =
                [Sat::heavy, if game.has_sections { Sat::heavy } else { Sat::deciding_only_variables }];
            search.levels[0].sat =
                solvers.get(last).filter(|_| game.watched.is_empty()).map(|solver| solver());
            search.require(last, game.goal(search.levels[last].block.player));
            search.clauses = Clauses::new(game, &search.levels[last].block, |node| search.rank[node] > last);
            if search.clauses.is_some() && last > 1 && game.watched.is_empty() {
                search.wishes = local_search::wishes(game, &search.levels[0].block);
                let sat = search.levels[0].sat.get_or_insert_with(Sat::new);
                search.wishes.iter().for_each(|&wish| sat.load(&game.circuit, wish));
            }
            search.read(game.watched.iter().copied());
            // ∃ need not learn one by one the constraints that its own move decides.
            for conjunct in game.circuit.conjuncts(game.root) {
                let at = search.rank[conjunct.node()].saturating_sub(1);
                if at < last && search.levels[at].block.player == Quantifier::Exists {
                    search.require(at, conjunct);
                }
            }
        }
        search
    }

    fn run(&mut self, game: &Game, clock: &mut Clock) -> Result<Quantifier, Stopped> {
        let Some(last) = self.levels.len().checked_sub(1) else {
            return Ok(if game.root == Lit::TRUE { Quantifier::Exists } else { Quantifier::Forall });
        };
        let last_goal = game.goal(self.levels[last].block.player);
        let mut at = 0;
        loop {
            let lost = if at > last { Some(last_goal) } else { self.play(at, clock)? };
            let Some(position) = lost else {
                at += 1;
                continue;
            };
            let Some(mover) = at.checked_sub(1) else { return Ok(self.levels[0].block.player.opponent()) };
            let before = self.record_win(mover, position, clock)?;
            let Some(loser) = mover.checked_sub(1) else { return Ok(self.levels[0].block.player) };
            self.require(loser, !before);
            clock.effort.refinements += 1;
            at = loser;
        }
    }

    /// Makes a move at level `at`, or returns a position in which there is none.
    fn play(&mut self, at: usize, clock: &mut Clock) -> Result<Option<Lit>, Stopped> {
        let Level { sat, known_leaves, .. } = &mut self.levels[at];
        let leaves = sat.get_or_insert_with(Sat::new).leaves();
        let fresh: Vec<Lit> =
            leaves[std::mem::replace(known_leaves, leaves.len())..].iter().map(|leaf| leaf.lit()).collect();
        self.read(fresh);
        let is_last = at + 1 == self.levels.len();
        let Level { block, sat, gates, .. } = &mut self.levels[at];
        let sat = sat.get_or_insert_with(Sat::new);
        let given = sat.leaves().iter().filter(|&&leaf| self.rank[leaf] <= at);
        let given: Vec<Lit> = given.map(|&leaf| leaf.is(self.values[leaf])).collect();
        if !sat.solve(&given, clock)? {
            let core = sat.core(&given);
            let core = shrink(sat, core, clock)?;
            let position = self.conjoin(core);
            return Ok(Some(position));
        }
        if at == 0 && !self.wishes.is_empty() {
            grant(sat, self.wishes.clone(), clock)?;
        }
        block.variables.iter().for_each(|&variable| self.values[variable] = sat.value(variable.lit()));
        if let Some(clauses) = self.clauses.as_ref().filter(|_| is_last && at > 0) {
            clock.spend(clauses.improve(&mut self.values))?;
        }
        for &gate in gates.iter() {
            self.values[gate] = self.circuit.inputs(gate).iter().all(|&input| self.values.of(input));
        }
        clock.spend(5 * gates.len() as u64)?;
        Ok(None)
    }

    /// The player at level `mover` has reached `position`. Returns from where the same move reaches it.
    fn record_win(&mut self, mover: usize, position: Lit, clock: &mut Clock) -> Result<Lit, Stopped> {
        let decided = self.circuit.cone_within([position], |node| self.rank[node] > mover);
        clock.spend_on_copy(10 * decided.len())?;
        let after = |levels: &Self, lit: Lit| {
            if levels.rank[lit.node()] > mover { levels.image.of(lit) } else { lit }
        };
        for node in decided {
            self.image[node] = if self.circuit.is_gate(node) {
                self.conjoin(self.circuit.inputs(node).iter().map(|&input| after(self, input)).collect())
            } else {
                self.values[node].into()
            };
        }
        let before = after(self, position);
        let level = &mut self.levels[mover];
        level
            .wins
            .push((before, level.block.variables.iter().copied().filter(|&v| self.values[v]).collect()));
        Ok(before)
    }

    fn require(&mut self, at: usize, lit: Lit) {
        let sat = self.levels[at].sat.get_or_insert_with(Sat::new);
        sat.assert_above(&self.circuit, lit, |node| self.rank[node] <= at);
    }

    fn conjoin(&mut self, inputs: Vec<Lit>) -> Lit {
        let known = self.circuit.node_count();
        let gate = self.circuit.and(inputs);
        if self.circuit.node_count() > known {
            self.register([gate.node()]);
        }
        gate
    }

    fn register(&mut self, nodes: impl IntoIterator<Item = Node>) {
        self.rank.grow(&self.circuit, 0);
        self.values.grow(&self.circuit, false);
        self.is_read.grow(&self.circuit, false);
        self.image.grow(&self.circuit, Lit::FALSE);
        for gate in nodes {
            let inputs = self.circuit.inputs(gate);
            if let Some(rank) = inputs.iter().map(|input| self.rank[input.node()]).max() {
                self.rank[gate] = rank;
            }
        }
    }

    /// Keeps the values of the gates below `roots` up to date from now on.
    fn read(&mut self, roots: impl IntoIterator<Item = Lit>) {
        for gate in self.circuit.cone_within(roots, |node| self.circuit.is_gate(node) && !self.is_read[node])
        {
            self.is_read[gate] = true;
            self.values[gate] = self.circuit.inputs(gate).iter().all(|&input| self.values.of(input));
            self.levels[self.rank[gate] - 1].gates.push(gate);
        }
    }

    fn strategy(mut self, game: &Game, player: Quantifier) -> Strategy {
        let mut definitions = Definitions::default();
        for level in self.levels.iter().take(game.blocks.len()).filter(|level| level.block.player == player) {
            let mut cases: Vec<(Node, Lit)> = Vec::new();
            let mut none_yet = Lit::TRUE;
            for (index, (position, set)) in level.wins.iter().enumerate() {
                // Where no position holds any move will do, so the last one needs no test.
                let position = if index + 1 == level.wins.len() { Lit::TRUE } else { *position };
                let first = self.circuit.and([none_yet, position]);
                none_yet = self.circuit.and([none_yet, !position]);
                cases.extend(set.iter().map(|&variable| (variable, first)));
            }
            cases.sort_unstable();
            for of_one in cases.chunk_by(|a, b| a.0 == b.0) {
                definitions.insert(of_one[0].0, self.circuit.or(of_one.iter().map(|&(_, first)| first)));
            }
        }
        Strategy::new(game, player, self.circuit, definitions)
    }
}

/// A smaller core is a more general position.
fn shrink(sat: &mut Sat, mut core: Vec<Lit>, clock: &mut Clock) -> Result<Vec<Lit>, Stopped> {
    core.reverse();
    Ok(if sat.solve(&core, clock)? { core } else { sat.core(&core) })
}

/// Leaves `sat`, which has a model, with one that has many of the `wishes`.
fn grant(sat: &mut Sat, mut wishes: Vec<Lit>, clock: &mut Clock) -> Result<(), Stopped> {
    while !sat.solve(&wishes, clock)? {
        let given_up = sat.core(&wishes).pop().expect("without wishes there is a model");
        wishes.retain(|&wish| wish != given_up);
    }
    Ok(())
}
