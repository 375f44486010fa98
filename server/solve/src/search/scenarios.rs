//! The scenario engine: plan for a few opponents at once, and add the one that beats the plan.
//!
//! Each *scenario* is a way for ∀ to play, with a copy of the matrix that ∃ must satisfy. Two scenarios that
//! have shown ∃ the same moves get the same reply. A model is a set of plays, which a decision tree turns
//! into a whole policy; the refuter accepts that or gives the next scenario. With no model, ∀ wins.
//!
//! This is counterexample-guided expansion (Janota et al., RAReQS) over all blocks at once. One thing is
//! added. Encodings let ∃ win when ∀ makes an illegal move or reports a false observation, so ∃ could escape
//! a fixed sequence of moves by making one of them illegal. A scenario therefore has *guards*, taken from the
//! constraint that the play broke, and switches to another move where its own would fail them.
//!
//! In `∀x ∃z. z ↔ x`, the scenario `x = 0` gives the policy `z = 0`, which `x = 1` beats. The two scenarios together give `z = x`.

use qasp_logic::Quantifier::{Exists, Forall};
use rustc_hash::FxHashMap;

use super::copies::Copies;
use super::counterexample::Refuter;
use super::generalise::generalise;
use super::strategy::Play;
use super::tree::Tree;
use crate::circuit::{Circuit, Lit, Node, NodeMap};
use crate::clock::{Clock, Stopped};
use crate::game::Game;

/// A winning tree and the plays it was learnt from, or `None` if ∀ wins.
pub type Found = Option<(Tree, Vec<Play>)>;

/// The most moves that a scenario can switch to in one block.
const MOST_ALTERNATIVES: usize = 32;

pub fn search(game: &Game, clock: &mut Clock, report: &dyn Fn(u64)) -> Result<Found, Stopped> {
    let mut scenarios = Scenarios::new(game);
    let mut refuter = Refuter::new(game, Exists);
    let mut plays: Vec<Play> = Vec::new();
    loop {
        let tree = Tree::learn(game, Exists, &plays);
        let policy = tree.strategy(game);
        let Some(mut lost) = refuter.refute(&policy, clock)? else { return Ok(Some((tree, plays))) };
        generalise(game, &policy, &mut lost, clock)?;
        clock.effort.refinements += 1;
        report(clock.effort.refinements);
        scenarios.add(&lost, clock)?;
        let Some(won) = scenarios.solve(clock)? else { return Ok(None) };
        invariant!(
            won.iter().all(|play| game.circuit.evaluated(play).of(game.root)),
            "∃ wins each play of the model"
        );
        plays = won;
    }
}

struct Scenarios<'a> {
    game: &'a Game,
    copies: Copies<'a>,
    /// When a scenario knows a node: 1 + its last block, and 0 for what is fixed from the start.
    stage: NodeMap<usize>,
    gates_of_stage: Vec<Vec<Node>>,
    /// ∃'s variables for a block, by the block and the moves of ∀ before it.
    replies: FxHashMap<(usize, Vec<Lit>), Vec<Lit>>,
    /// The moves that ∀ has made in each block.
    alternatives: Vec<Vec<Vec<bool>>>,
    last_guards: Vec<Vec<Lit>>,
}

impl<'a> Scenarios<'a> {
    fn new(game: &'a Game) -> Self {
        // ∀'s last block is not seen by ∃ if it ends the game. Fixing it first lets earlier guards read it.
        let mut stage = game.circuit.node_map(0);
        for (index, block) in game.blocks.iter().enumerate() {
            if block.player == Exists || index + 1 < game.blocks.len() {
                for &variable in &block.variables {
                    stage[variable] = index + 1;
                }
            }
        }
        game.circuit.propagate_ranks(&mut stage);
        let mut gates_of_stage: Vec<Vec<Node>> = vec![Vec::new(); game.blocks.len() + 1];
        for node in game.circuit.nodes() {
            gates_of_stage[stage[node]].push(node);
        }
        let copies = Copies::new(game, Circuit::new());
        let alternatives = vec![Vec::new(); game.blocks.len()];
        let last_guards = vec![Vec::new(); game.blocks.len()];
        Self { game, copies, stage, gates_of_stage, replies: FxHashMap::default(), alternatives, last_guards }
    }

    fn add(&mut self, lost: &Play, clock: &mut Clock) -> Result<(), Stopped> {
        let game = self.game;
        let mut values = game.circuit.evaluated(lost);
        let (guards, decided) = self.guards(&values);
        let last_guarded = guards.iter().rposition(|guard| !guard.is_empty());
        // Witnesses stay false in this image: ∀ may not look at what ∃ picks after the game.
        let mut image = game.blank_image();
        for variable in game.moves_of(Forall) {
            image[variable] = lost[variable].into();
        }
        let mut history: Vec<Lit> = Vec::new();
        for (index, block) in game.blocks.iter().enumerate() {
            if last_guarded.is_some_and(|last| index <= last) {
                self.copies.circuit.import(
                    &game.circuit,
                    self.gates_of_stage[index].iter().copied(),
                    &mut image,
                );
                clock.spend_on_copy(2 * self.gates_of_stage[index].len())?;
            }
            if block.player == Exists {
                let fresh = || block.variables.iter().map(|_| self.copies.circuit.variable().lit()).collect();
                let reply = self.replies.entry((index, history.clone())).or_insert_with(fresh);
                for (&variable, lit) in block.variables.iter().zip(reply) {
                    image[variable] = *lit;
                }
            } else {
                if !guards[index].is_empty() {
                    let moves =
                        self.moves_in_order(index, &guards[index], (index < decided).then_some(&mut values));
                    self.guard_move(index, &guards[index], &moves, &mut image);
                }
                history.extend(block.variables.iter().map(|&variable| image[variable]));
            }
        }
        self.copies.add(image, clock)
    }

    /// For each block of ∀, the part of a broken constraint that its move there decides; and how many blocks
    /// it takes to break the constraint. The blocks after those get the guards that they had last.
    fn guards(&mut self, values: &NodeMap<bool>) -> (Vec<Vec<Lit>>, usize) {
        let Game { circuit, blocks, root, witnesses, .. } = self.game;
        let mut guards: Vec<Vec<Lit>> = vec![Vec::new(); blocks.len()];
        let broken = circuit.conjuncts(*root).into_iter().filter(|&conjunct| !values.of(conjunct));
        let Some(broken) = broken.max_by_key(|conjunct| self.stage[conjunct.node()]) else {
            return (guards, blocks.len());
        };
        for condition in circuit.conjuncts(!broken) {
            if let Some(block) = self.stage[condition.node()].checked_sub(1)
                && blocks[block].player == Forall
            {
                guards[block].push(condition);
            }
        }
        // With witnesses, other moves later on might let ∃ mend the constraint.
        let decided = if witnesses.is_empty() { self.stage[broken.node()] } else { blocks.len() };
        guards[decided..].clone_from_slice(&self.last_guards[decided..]);
        self.last_guards.clone_from(&guards);
        (guards, decided)
    }

    /// The moves to try in `block`. They keep one order wherever the play allows it, since a move that differs
    /// for no reason would tell ∃ which scenario it is in. `values` are the play's, if it must be repeated.
    fn moves_in_order(
        &mut self,
        block: usize,
        guard: &[Lit],
        values: Option<&mut NodeMap<bool>>,
    ) -> Vec<Vec<bool>> {
        let circuit = &self.game.circuit;
        let variables = &self.game.blocks[block].variables;
        let gates = self.gates_below(block, guard);
        let known = &mut self.alternatives[block];
        if known.is_empty() {
            // Most blocks are one bit, or a choice of at most one atom.
            let ones = 0..=variables.len().min(MOST_ALTERNATIVES);
            known.extend(ones.map(|one| (1..=variables.len()).map(|at| at == one).collect()));
        }
        let Some(values) = values else { return known.clone() };
        let played: Vec<bool> = variables.iter().map(|&variable| values[variable]).collect();
        if !known.contains(&played) && known.len() <= MOST_ALTERNATIVES {
            known.push(played.clone());
        }
        let mut meets_guard = |candidate: &Vec<bool>| {
            for (&variable, &value) in variables.iter().zip(candidate) {
                values[variable] = value;
            }
            circuit.evaluate(gates.iter().copied(), values);
            guard.iter().all(|&condition| values.of(condition))
        };
        let first = known.iter().find(|candidate| meets_guard(candidate));
        meets_guard(&played);
        if first == Some(&played) {
            return known.clone();
        }
        std::iter::once(&played).chain(known.iter().filter(|&known| *known != played)).cloned().collect()
    }

    fn gates_below(&self, block: usize, guard: &[Lit]) -> Vec<Node> {
        self.game.circuit.cone_within(guard.iter().copied(), |node| self.stage[node] == block + 1)
    }

    /// Makes ∀'s move in `block` the first of `moves` that meets `guard`.
    fn guard_move(&mut self, block: usize, guard: &[Lit], moves: &[Vec<bool>], image: &mut NodeMap<Lit>) {
        let variables = &self.game.blocks[block].variables;
        let gates = self.gates_below(block, guard);
        let circuit = &mut self.copies.circuit;
        let mut none_yet = Lit::TRUE;
        let mut taken: Vec<(Lit, &Vec<bool>)> = Vec::new();
        for candidate in moves {
            for (&variable, &value) in variables.iter().zip(candidate) {
                image[variable] = value.into();
            }
            circuit.import(&self.game.circuit, gates.iter().copied(), image);
            let meets = circuit.and(guard.iter().map(|&condition| image.of(condition)));
            if meets != Lit::FALSE && none_yet != Lit::FALSE {
                taken.push((none_yet, candidate));
                none_yet = circuit.and([none_yet, !meets]);
            }
        }
        // Each move is made from its turn until the next one's; the last also when no move meets the guard.
        for (at, &variable) in variables.iter().enumerate() {
            let turn = |index: usize| taken.get(index).map_or(Lit::FALSE, |&(turn, _)| turn);
            let turns = (0..taken.len()).filter(|&index| taken[index].1[at]);
            let turns: Vec<Lit> = turns.map(|index| circuit.and([turn(index), !turn(index + 1)])).collect();
            image[variable] = circuit.or(turns);
        }
    }

    /// Makes two scenarios get the same replies for as long as ∀ has made the same moves in them. Few pairs
    /// ever need this, so it waits until they disagree.
    fn tie(&mut self, one: usize, other: usize) {
        let mut same = Lit::TRUE;
        for block in &self.game.blocks {
            let images = self.copies.images();
            let pairs =
                block.variables.iter().map(|&variable| (images[one][variable], images[other][variable]));
            let pairs: Vec<(Lit, Lit)> = pairs.filter(|(left, right)| left != right).collect();
            for (left, right) in pairs {
                if block.player == Forall {
                    let equal = self.copies.circuit.iff(left, right);
                    same = self.copies.circuit.and([same, equal]);
                } else if same != Lit::FALSE {
                    self.copies.require_clause(&[!same, !left, right]);
                    self.copies.require_clause(&[!same, left, !right]);
                }
            }
            if same == Lit::FALSE {
                break;
            }
        }
    }

    /// Plays that win all scenarios and belong to one policy.
    fn solve(&mut self, clock: &mut Clock) -> Result<Option<Vec<Play>>, Stopped> {
        loop {
            let Some(plays) = self.copies.solve(clock)? else { return Ok(None) };
            clock.spend(10 * (plays.len() * self.game.variable_count()) as u64)?;
            let clashes = self.clashes(&plays);
            if clashes.is_empty() {
                return Ok(Some(plays));
            }
            for (one, other) in clashes {
                self.tie(one, other);
            }
        }
    }

    /// Pairs of plays that first differ in a move of ∃.
    fn clashes(&self, plays: &[Play]) -> Vec<(usize, usize)> {
        let mut order: Vec<usize> = (0..plays.len()).collect();
        order.sort_by_key(|&index| &plays[index]);
        let clash = |&(one, other): &(usize, usize)| {
            let difference =
                self.game.moves().find(|&(_, variable)| plays[one][variable] != plays[other][variable]);
            difference.is_some_and(|(player, _)| player == Exists)
        };
        order.windows(2).map(|pair| (pair[0], pair[1])).filter(clash).collect()
    }
}
