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
use rustc_hash::FxHashSet;

use super::dominance;
use super::local_search::{self, Clauses};
use super::progression::Progression;
use super::strategy::Strategy;
use crate::circuit::{Circuit, Lit, Node, NodeMap};
use crate::clock::{Clock, Stopped};
use crate::game::{Block, Definitions, Game};
use crate::sat::Sat;

/// How many conflicts a SAT call may spend looking for a preferred move before it settles for any move. In a race the limit is
/// high, because `scenarios` is looking for any move meanwhile.
const INSISTENCE_IN_RACE: u64 = 2_000_000;
const INSISTENCE_ALONE: u64 = 20_000;

/// Called after each winning first move with the circuit, the watched gates and their values. It returns a condition that all
/// further first moves have to meet, or `None` to end the search.
pub type Next<'a> = &'a dyn Fn(&mut Circuit, &[Lit], &[bool]) -> Option<Lit>;

pub fn search(game: &Game, clock: &mut Clock) -> Result<(Quantifier, Strategy), Stopped> {
    let mut search = Levels::new(game);
    let winner = search.run(game, clock)?;
    Ok((winner, search.strategy(game, winner)))
}

/// Lists winning first moves through `next`. What is learnt about the later levels holds for every first move, so each search
/// goes on from the one before.
///
/// Each candidate has as few of the watched gates from `costs_start` on as it can, so no move is tried before a part of it.
pub fn winning_moves(
    game: &Game,
    costs_start: usize,
    clock: &mut Clock,
    next: Next,
) -> Result<(Quantifier, Strategy), Stopped> {
    let mut search = Levels::new(game);
    let mut winner = Quantifier::Forall;
    if costs_start < game.watched.len() {
        let costs = &game.watched[costs_start..];
        search.prefer(0, &costs.iter().map(|&cost| !cost).collect::<Vec<Lit>>(), INSISTENCE_ALONE);
        search.progression = Some(Progression::new(costs));
    }
    while search.run(game, clock)? == Quantifier::Exists {
        winner = Quantifier::Exists;
        let wins = &mut search.levels[0].wins;
        wins.drain(..wins.len() - 1);
        let values: Vec<bool> = game.watched.iter().map(|&lit| search.values.of(lit)).collect();
        if let Some(progression) = &mut search.progression {
            progression.has_won(values[costs_start..].iter().filter(|&&is_paid| is_paid).count());
        }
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
    preferred: Vec<Lit>,
    /// The clauses on which local search improves the moves of the last level.
    clauses: Option<Clauses>,
    /// What the last player needs, given that the first has done what it plainly must.
    last_goal: Lit,
    /// The search for cheap first moves, if those have costs.
    progression: Option<Progression>,
    /// The nodes below that goal that the last level decides, which each of its wins is put into.
    last_cone: Vec<Node>,
    /// In a game of two levels, each variable of the second that is read only together with a literal of the first, and that literal.
    masked: Vec<(Node, Lit)>,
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
            for &variable in &block.variables {
                rank[variable] = index + 1;
            }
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
            preferred: Vec::new(),
            clauses: None,
            last_goal: Lit::TRUE,
            progression: None,
            last_cone: Vec::new(),
            masked: Vec::new(),
        };
        search.register(game.circuit.nodes());
        if let Some(last) = search.levels.len().checked_sub(1) {
            // With one or two levels `scenarios` does much the same, and another way of solving makes the race worthwhile.
            let solvers: [fn() -> Sat; 2] =
                [Sat::heavy, if game.has_sections { Sat::new } else { Sat::deciding_only_variables }];
            search.levels[0].sat =
                solvers.get(last).filter(|_| game.watched.is_empty()).map(|solver| solver());
            search.last_goal = game.goal(search.levels[last].block.player);
            if last == 1 {
                search.prepare_two_levels(if game.watched.is_empty() {
                    INSISTENCE_IN_RACE
                } else {
                    INSISTENCE_ALONE
                });
            }
            search.require(last, search.last_goal);
            search.last_cone = search.circuit.wide_cone([search.last_goal]);
            search.last_cone.retain(|&node| search.rank[node] > last);
            search.clauses = Clauses::new(game, &search.levels[last].block, |node| search.rank[node] > last);
            if search.clauses.is_some() && last > 1 && game.watched.is_empty() {
                search.preferred = local_search::preferred_literals(game, &search.levels[0].block);
                let sat = search.levels[0].sat.get_or_insert_with(Sat::new);
                for &literal in &search.preferred {
                    sat.load(&game.circuit, literal);
                }
            }
            search.read(game.watched.iter().copied());
            // ∃ need not learn one by one the constraints that its own move decides.
            for conjunct in game.circuit.conjuncts(game.root) {
                let at = search.rank[conjunct.node()].saturating_sub(1);
                if at < last && last > 1 && search.levels[at].block.player == Quantifier::Exists {
                    search.require(at, conjunct);
                }
            }
        }
        search
    }

    /// Gives the first level what it plainly needs, and both levels their [dominant](dominance) moves.
    fn prepare_two_levels(&mut self, conflicts: u64) {
        let known = self.circuit.node_count();
        let rank = &self.rank;
        let (needed, rest) = dominance::factor(&mut self.circuit, !self.last_goal, &|node| rank[node] <= 1);
        self.register(self.circuit.nodes_from(known));
        self.last_goal = !rest;
        for lit in needed {
            self.require(0, lit);
        }
        let preferences = dominance::preferences(&self.circuit, rest, |node| self.rank[node] <= 1);
        // What is asserted anyway needs no gate.
        let asserted: FxHashSet<Lit> = self.circuit.conjuncts(self.last_goal).into_iter().collect();
        for (at, mut literals) in preferences.into_iter().enumerate() {
            literals.retain(|&lit| !self.circuit.conjuncts(lit).iter().all(|it| asserted.contains(it)));
            // The best counter-move pays only against a candidate that was the best of its kind too.
            if literals.is_empty() {
                break;
            }
            self.prefer(at, &literals, conflicts);
        }
        let mut readers = self.circuit.node_map((0, Node::CONSTANT));
        for gate in self.circuit.wide_cone([rest]) {
            for input in self.circuit.inputs(gate) {
                readers[input.node()] = (readers[input.node()].0 + 1, gate);
            }
        }
        for &variable in self.levels[1].block.variables.iter().filter(|&&variable| readers[variable].0 == 1) {
            let inputs = self.circuit.inputs(readers[variable].1);
            self.masked
                .extend(inputs.iter().find(|it| self.rank[it.node()] == 1).map(|&mask| (variable, mask)));
        }
        self.read(self.masked.iter().map(|&(_, mask)| mask).collect::<Vec<Lit>>());
    }

    fn prefer(&mut self, at: usize, literals: &[Lit], conflicts: u64) {
        let sat = self.levels[at].sat.get_or_insert_with(Sat::new);
        for &lit in literals {
            sat.load(&self.circuit, lit);
        }
        sat.prefer(literals, conflicts);
    }

    fn run(&mut self, game: &Game, clock: &mut Clock) -> Result<Quantifier, Stopped> {
        let Some(last) = self.levels.len().checked_sub(1) else {
            return Ok(if game.root == Lit::TRUE { Quantifier::Exists } else { Quantifier::Forall });
        };
        let mut at = 0;
        loop {
            let lost = if at > last { Some(self.last_goal) } else { self.play(at, clock)? };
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
        let sat = self.levels[at].sat.get_or_insert_with(Sat::new);
        let given = sat.leaves().iter().filter(|&&leaf| self.rank[leaf] <= at);
        let given: Vec<Lit> = given.map(|&leaf| leaf.is(self.values[leaf])).collect();
        let progression = self.progression.as_mut().filter(|_| at == 0);
        let known = self.circuit.node_count();
        let is_cheap = progression.map_or(Ok(false), |it| it.propose(&mut self.circuit, sat, clock))?;
        self.register(self.circuit.nodes_from(known));
        let Level { block, sat, gates, .. } = &mut self.levels[at];
        let sat = sat.get_or_insert_with(Sat::new);
        if !is_cheap && !sat.solve(&given, clock)? {
            let core = sat.core(&given);
            let core = shrink(sat, core, clock)?;
            let position = self.conjoin(core);
            return Ok(Some(position));
        }
        if at == 0 && !self.preferred.is_empty() {
            satisfy_many(sat, self.preferred.clone(), clock)?;
        }
        for &variable in &block.variables {
            self.values[variable] = sat.value(variable.lit());
        }
        for &(variable, mask) in self.masked.iter().filter(|_| is_last) {
            // A choice that has no effect now would only tie the move to what the first level has not done.
            self.values[variable] &= self.values.of(mask);
        }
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
        let is_last = mover + 1 == self.levels.len();
        let decided = if is_last {
            std::mem::take(&mut self.last_cone)
        } else {
            self.circuit.cone_within([position], |node| self.rank[node] > mover)
        };
        let after = |levels: &Self, lit: Lit| {
            if levels.rank[lit.node()] > mover { levels.image.of(lit) } else { lit }
        };
        let known = self.circuit.node_count();
        let mut inputs: Vec<Lit> = Vec::new();
        for &node in &decided {
            inputs.clear();
            let is_false = self.circuit.inputs(node).iter().map(|&input| after(self, input)).any(|input| {
                inputs.push(input);
                input == Lit::FALSE
            });
            self.image[node] = match inputs[..] {
                [] => self.values[node].into(),
                _ if is_false => Lit::FALSE,
                _ => self.circuit.and(inputs.iter().copied()),
            };
        }
        self.register(self.circuit.nodes_from(known));
        // Finding a cone costs more than copying it, and the last level's is known.
        let ticks = if is_last { 15 } else { 60 } * decided.len() + 60 * (self.circuit.node_count() - known);
        if is_last {
            self.last_cone = decided;
        }
        clock.spend(ticks as u64)?;
        let before = after(self, position);
        invariant!(
            self.rank[before.node()] <= mover,
            "a position that a level wins reads only earlier levels"
        );
        let level = &mut self.levels[mover];
        level
            .wins
            .push((before, level.block.variables.iter().copied().filter(|&v| self.values[v]).collect()));
        Ok(before)
    }

    /// From now on, every move of level `at` has to make `lit` true.
    fn require(&mut self, at: usize, lit: Lit) {
        invariant!(self.rank[lit.node()] <= at + 1, "a level cannot decide what later levels play");
        let sat = self.levels[at].sat.get_or_insert_with(Sat::new);
        sat.assert_flat(&self.circuit, lit, |node| self.rank[node] <= at);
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

/// Leaves `sat`, which has a model, with one that has many of the `preferred` literals.
fn satisfy_many(sat: &mut Sat, mut preferred: Vec<Lit>, clock: &mut Clock) -> Result<(), Stopped> {
    while !sat.solve(&preferred, clock)? {
        let given_up = sat.core(&preferred).pop().expect("without assumptions there is a model");
        preferred.retain(|&literal| literal != given_up);
    }
    Ok(())
}
