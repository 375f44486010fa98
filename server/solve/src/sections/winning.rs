//! The quantified answer sets, which are the winning moves of a first section of ∃, and the best of them.

use std::ops::ControlFlow;

use qasp_logic::Atom;
use qasp_logic::sections::{Cost, cost};

use super::SectionGame;
use super::costs::Objective;
use crate::circuit::{Circuit, Lit};
use crate::clock::Clock;
use crate::game::Definitions;
use crate::search::{self, Resources};
use crate::solution::{Solution, solve_game};

impl SectionGame<'_> {
    /// A policy starts with a move that the ranking puts first. `improved` gets each better one that wins, with its cost.
    pub fn optimise(&self, resources: Resources, mut improved: impl FnMut(Cost, &[bool])) -> Solution {
        let ranking = self.sections.ranking.as_deref().unwrap_or_default();
        self.winning_moves(&[], resources, |circuit, objective, _, values| {
            improved(cost(ranking, |atom| values[atom.index()]), values);
            Some(objective?.is_below(&self.paid(values)?, circuit))
        })
    }

    /// Calls `visit` with the value of each atom in each quantified answer set until it breaks. With `at_most`, it takes only
    /// those that cost no more than the answer set with these values.
    pub fn answer_sets(
        &self,
        at_most: Option<&[bool]>,
        resources: Resources,
        visit: impl FnMut(&[bool]) -> ControlFlow<()>,
    ) {
        let first = self.decisions().take_while(|&(_, section)| section == 0);
        self.projected_answer_sets(
            &first.map(|(atom, _)| atom).collect::<Vec<Atom>>(),
            at_most,
            resources,
            visit,
        );
    }

    /// The same, but of those that agree on the `projection`, which has atoms of the first section, it visits only one.
    pub fn projected_answer_sets(
        &self,
        projection: &[Atom],
        at_most: Option<&[bool]>,
        resources: Resources,
        mut visit: impl FnMut(&[bool]) -> ControlFlow<()>,
    ) {
        let ranking = self.sections.ranking.as_deref().unwrap_or_default();
        let cost_of = |values: &[bool]| cost(ranking, |atom| values[atom.index()]);
        self.winning_moves(projection, resources, |circuit, objective, projected, values| {
            // A move that is too dear must not rule out a cheaper one that looks the same.
            let mut is_same = Lit::FALSE;
            if at_most.is_none_or(|bound| cost_of(values) <= cost_of(bound)) {
                visit(values).continue_value()?;
                let same = projected
                    .iter()
                    .zip(projection)
                    .map(|(&lit, atom)| lit.negated_if(!values[atom.index()]));
                is_same = circuit.and(same);
            }
            let bound = at_most.and_then(|values| self.paid(values)).zip(objective);
            let is_dearer = bound.map_or(Lit::FALSE, |(bound, objective)| bound.is_below(objective, circuit));
            Some(circuit.and([!is_same, !is_dearer]))
        });
    }

    /// The ranking with constants for its literals.
    fn paid(&self, values: &[bool]) -> Option<Objective> {
        let constants: Vec<Lit> = values.iter().map(|&value| value.into()).collect();
        Objective::new(self.sections.ranking.as_deref()?, &constants)
    }

    /// `next` gets a circuit, the ranking and the atoms of `projection` in it, and the atoms' values in a winning move. It gives
    /// what the next move must satisfy. The solution has the last move that won.
    fn winning_moves(
        &self,
        projection: &[Atom],
        resources: Resources,
        next: impl FnMut(&mut Circuit, Option<&Objective>, &[Lit], &[bool]) -> Option<Lit>,
    ) -> Solution {
        let (mut game, variables) = self.game(&mut Clock::unlimited());
        let objective =
            Objective::new(self.sections.ranking.as_deref().unwrap_or_default(), &self.circuits.atoms);
        let first = self.decisions().take_while(|&(_, section)| section == 0);
        game.watched = first.map(|(atom, _)| self.circuits.atoms[atom.index()]).collect();
        let count = game.watched.len();
        game.watched.extend(projection.iter().map(|atom| self.circuits.atoms[atom.index()]));
        let costs_start = game.watched.len();
        game.watched.extend(objective.iter().flat_map(Objective::literals));
        let next = std::cell::RefCell::new(next);
        let visit = |circuit: &mut Circuit, watched: &[Lit], holds: &[bool]| {
            let values = self.values(1, |decision: Atom| decision.index() < count && holds[decision.index()]);
            let objective =
                objective.as_ref().map(|objective| objective.on(watched[costs_start..].iter().copied()));
            next.borrow_mut()(circuit, objective.as_ref(), &watched[count..costs_start], &values)
        };
        game.is_whole = true;
        solve_game(game, variables, Definitions::default(), &|game| {
            search::winning_moves(game, costs_start, resources, &visit)
        })
    }
}
