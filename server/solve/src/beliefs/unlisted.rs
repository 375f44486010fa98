//! Moves of ∃ that are too many to list, such as all ways to put 39 coins on a balance.
//!
//! A SAT solver proposes a move that is legal in every world, and after which no more worlds look alike than
//! [can still be handled](super::capacity). If a belief that follows is lost, the solver learns to bring no such worlds
//! together again.

use super::search::Child;
use super::stages::Turn;
use super::table::{ANY_COST, LOST, World};
use super::transitions::bit;
use super::{Beliefs, state_and_stage};
use crate::circuit::{Circuit, Lit, Node, NodeMap};
use crate::clock::{Clock, Stopped};
use crate::sat::Sat;
use crate::search::Move;

/// One stage in each world of a belief, over the same variables.
pub(super) struct Proposer {
    circuit: Circuit,
    sat: Sat,
    /// Each variable of the stage, and its own.
    variables: Vec<(Node, Node)>,
    /// For each world, its turn and the bits of its next state.
    copies: Vec<(Turn, Vec<Lit>)>,
}

impl Beliefs {
    /// As `best_move`, for a stage without a list of moves.
    pub(super) fn best_unlisted_move(
        &mut self,
        at: usize,
        worlds: &[World],
        budget: i64,
        clock: &mut Clock,
    ) -> Result<(i64, u32), Stopped> {
        let mut proposer = self.proposer(at, worlds, clock)?;
        if let Some(sights) = &self.capacity.sights[at] {
            proposer.limit_alike(sights, self.capacity.most_worlds[at + 1]);
        }
        let is_limited =
            budget < ANY_COST / 2 && !self.tables[at].may_end && proposer.limit_costs(worlds, budget);
        let mut least = if is_limited { budget + 1 } else { LOST };
        // With nothing left to find out, doing nothing is the likeliest move, and the plainest.
        let mut prefers_idling = worlds.len() == 1;
        while let Some(set) = proposer.propose(std::mem::take(&mut prefers_idling), clock)? {
            let numbers = self.make_in_each(at, worlds, &set, clock)?;
            let successors = numbers.iter().zip(worlds).map(|(&number, world)| (number, world.extra));
            let children = self.children(at, successors, clock)?.expect("a proposed move is legal");
            let (bound, to_blame) = self.worst_child(at, children, budget, clock)?;
            let Some(Child { sight, .. }) = to_blame else {
                let found = &mut self.tables[at].found_moves;
                found.push(set);
                return Ok((bound, found.len() as u32 - 1));
            };
            least = least.min(bound);
            let known = &self.stages[at].known;
            let is_to_blame =
                |index: &usize| known.get(numbers[*index] as usize).is_some_and(|it| it.sight == sight);
            let blamed: Vec<usize> = (0..worlds.len()).filter(is_to_blame).collect();
            proposer.forbid_again(&set, &blamed, bound != LOST, clock)?;
        }
        Ok((least, 0))
    }

    /// What `set` does to each of the `worlds`, as in a row.
    pub(super) fn make_in_each(
        &mut self,
        at: usize,
        worlds: &[World],
        set: &Move,
        clock: &mut Clock,
    ) -> Result<Vec<u32>, Stopped> {
        let mut numbers: Vec<u32> = Vec::new();
        for world in worlds {
            let (bits, stage) = state_and_stage(&mut self.stages, at, world.state);
            numbers.extend(stage.make(bits, std::slice::from_ref(set), clock)?);
        }
        Ok(numbers)
    }

    /// A SAT solver whose models are the moves that do not lose at once in any of the `worlds`.
    pub(super) fn proposer(
        &mut self,
        at: usize,
        worlds: &[World],
        clock: &mut Clock,
    ) -> Result<Proposer, Stopped> {
        let mut circuit = Circuit::new();
        let mut sat = Sat::new();
        let mut image = self.stages[at].stage.circuit.node_map(Lit::FALSE);
        let mut variables: Vec<(Node, Node)> = Vec::new();
        for &variable in &self.stages[at].stage.turn.variables {
            let own = circuit.variable();
            image[variable] = own.lit();
            sat.load(&circuit, own.lit());
            variables.push((variable, own));
        }
        let mut copies: Vec<(Turn, Vec<Lit>)> = Vec::new();
        for world in worlds {
            let (bits, transitions) = state_and_stage(&mut self.stages, at, world.state);
            let stage = &transitions.stage;
            clock.spend_on_copy(stage.circuit.size())?;
            for (index, &node) in stage.state.iter().enumerate() {
                image[node] = bit(bits, index).into();
            }
            circuit.import(&stage.circuit, stage.circuit.nodes(), &mut image);
            sat.assert(&circuit, !image.of(stage.turn.is_lost));
            copies.push((
                stage.turn.mapped(|lit| image.of(lit)),
                stage.next.iter().map(|&lit| image.of(lit)).collect(),
            ));
        }
        Ok(Proposer { circuit, sat, variables, copies })
    }
}

impl Proposer {
    /// A move that keeps all that was asked so far.
    pub fn propose(&mut self, prefers_idling: bool, clock: &mut Clock) -> Result<Option<Move>, Stopped> {
        let idle: Vec<Lit> = self.variables.iter().map(|(_, own)| !own.lit()).collect();
        if !(prefers_idling && self.sat.solve(&idle, clock)? || self.sat.solve(&[], clock)?) {
            return Ok(None);
        }
        let chosen = self.variables.iter().filter(|(_, own)| self.sat.value(own.lit()));
        Ok(Some(chosen.map(|&(variable, _)| variable).collect()))
    }

    /// Asks that none of the `sights` is that of more than `most` worlds.
    fn limit_alike(&mut self, sights: &[Vec<bool>], most: usize) {
        for sight in sights.iter().filter(|_| most < self.copies.len()) {
            let mut terms: Vec<(Lit, u32)> = Vec::new();
            for (turn, _) in &self.copies {
                let same = turn.seen.iter().zip(sight).map(|(seen, &value)| seen.1.negated_if(!value));
                terms.push((self.circuit.and(same.chain([turn.goes_on])), 1));
            }
            let are_too_many = self.circuit.at_least(most as i64 + 1, terms);
            self.sat.assert(&self.circuit, !are_too_many);
        }
    }

    /// Asks that the stage itself keeps within `budget` in each world. Returns whether there was anything to ask.
    fn limit_costs(&mut self, worlds: &[World], budget: i64) -> bool {
        let mut has_asked = false;
        for ((turn, _), world) in self.copies.iter().zip(worlds).filter(|(copy, _)| !copy.0.costs.is_empty())
        {
            // A weight that is cut down only asks less.
            let terms =
                turn.costs.iter().map(|&(lit, weight)| (lit, u32::try_from(weight).unwrap_or(u32::MAX)));
            let is_too_dear = self.circuit.at_least(budget - world.extra + 1, terms);
            self.sat.assert(&self.circuit, !is_too_dear);
            has_asked = true;
        }
        has_asked
    }

    /// Rules out every move that leaves the `blamed` worlds alike and in the same states as `set` does, and, `with_costs`, that
    /// makes them pay at least as much.
    fn forbid_again(
        &mut self,
        set: &Move,
        blamed: &[usize],
        with_costs: bool,
        clock: &mut Clock,
    ) -> Result<(), Stopped> {
        clock.spend_on_copy(self.circuit.size())?;
        let mut values: NodeMap<bool> = self.circuit.node_map(false);
        for &(variable, own) in &self.variables {
            values[own] = set.contains(&variable);
        }
        self.circuit.evaluate(self.circuit.nodes(), &mut values);
        let mut clause: Vec<Lit> = Vec::new();
        for (turn, next) in blamed.iter().map(|&index| &self.copies[index]) {
            clause.push(!turn.goes_on);
            clause.extend(next.iter().map(|&lit| lit.negated_if(values.of(lit))));
            clause
                .extend(turn.costs.iter().filter(|cost| with_costs && values.of(cost.0)).map(|cost| !cost.0));
            for (own, first) in turn.seen.iter().zip(&self.copies[blamed[0]].0.seen) {
                clause.push(!self.circuit.iff(own.1, first.1));
            }
        }
        clause.retain(|&lit| lit != Lit::FALSE);
        self.sat.add_clause(&self.circuit, &clause);
        Ok(())
    }
}
