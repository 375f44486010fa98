//! Sections for the [belief engine](crate::beliefs).

use std::sync::{Mutex, PoisonError};

use qasp_logic::Atom;
use qasp_logic::Quantifier::{Exists, Forall};

use super::SectionGame;
use crate::beliefs::{Beliefs, Mover, Script, Step, plainest_policy};
use crate::circuit::Lit;
use crate::clock::{Clock, MILLISECOND};
use crate::encode::SectionCircuits;
use crate::game::{Definitions, Game};
use crate::search::{self, Outcome, Resources, on_large_stack};
use crate::solution::{Solution, solve_game};

/// The belief engine works alone for this long, and then in a race with the others.
const ALONE: u64 = 300 * MILLISECOND;

impl SectionGame<'_> {
    /// Who wins a game with hidden decisions. `None` if the belief engine does not take it.
    pub(super) fn solve_with_beliefs(&self, resources: Resources) -> Option<Solution> {
        let mut clock = Clock::with_budget(ALONE);
        let mut beliefs =
            Beliefs::new(self.script()?.0, resources.table_bytes, &mut Clock::unlimited()).ok()??;
        let winner = on_large_stack(|| beliefs.winner(&mut clock)).ok();
        if beliefs.has_given_up() {
            return None;
        }
        if winner != Some(Exists) {
            let (game, variables) = self.game(&mut Clock::unlimited());
            let shared = Mutex::new(&mut beliefs);
            let go_on =
                |clock: &mut Clock| shared.lock().unwrap_or_else(PoisonError::into_inner).winner(clock);
            let decide = |game: &Game| match winner {
                Some(winner) => Outcome::of_beliefs(winner, &clock),
                None => search::decide_beside_beliefs(game, resources, &go_on),
            };
            let solution =
                solve_game(Game { is_whole: true, ..game }, variables, Definitions::default(), &decide);
            if solution.winner == Forall || !solution.is_of_beliefs() {
                return Some(solution.briefly_tidied(resources));
            }
            clock.effort += solution.effort;
        }
        let prefix = self.prefix();
        let is_worth_tidying = self.sections.costs.is_empty() && winner.is_some();
        let plainest =
            is_worth_tidying.then(|| plainest_policy(self.script()?.0, &prefix, resources)).flatten();
        Some(Solution::of_beliefs(plainest.unwrap_or_else(|| beliefs.policy_with_cost(&prefix).0), &clock))
    }

    /// The game without its costs, and the value of each atom in it. `None` if a move has to be shown minimal or optimal.
    pub(super) fn script(&self) -> Option<(Script, Vec<Lit>)> {
        if self.has_weights() || self.circuits.sections.iter().any(|own| !own.challenges.is_empty()) {
            return None;
        }
        // The engine works out what ∃ observes, so ∀ need not say it.
        let mut circuits = self.circuits.clone();
        for own in &mut circuits.sections {
            own.picks.retain(|pick| !self.announced.contains(&pick.0));
        }
        let SectionCircuits { mut circuit, atoms, sections, .. } = circuits.restated(&self.sections.owners);
        let mut steps: Vec<Step> = Vec::new();
        for (at, own) in sections.into_iter().enumerate() {
            let mover = match self.player(at) {
                _ if at == self.sections.quantified() => Mover::Informed,
                Exists => Mover::Exists,
                Forall => Mover::Forall,
            };
            let variables =
                if mover == Mover::Informed { own.picks.iter().map(|it| it.1).collect() } else { Vec::new() };
            let is_legal = circuit.and(own.conditions);
            steps.push(Step { mover, variables, decisions: Vec::new(), is_legal, seen: Vec::new() });
        }
        for (index, &(atom, at, variable)) in self.decisions.iter().enumerate() {
            let step = &mut steps[at];
            if !self.announced.contains(&atom) {
                step.variables.push(variable);
                step.decisions.push(Atom::new(index));
            }
            if step.mover == Mover::Forall && index < self.visible {
                step.seen.push((Atom::new(index), atoms[atom.index()]));
            }
        }
        Some((Script { circuit, steps, costs: Vec::new() }, atoms))
    }
}
