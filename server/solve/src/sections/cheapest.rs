//! Cheapest policies, for weak constraints in the constraint section.

use qasp_logic::program::{Body, Literal, Program};
use qasp_logic::sections::{Cost, Sections};
use qasp_logic::{Atom, Policy};

use super::SectionGame;
use crate::beliefs::cheapest_policy;
use crate::cheapest::{Appraiser, Cheapest, Engines, Improved, Scale};
use crate::circuit::Lit;
use crate::clock::Clock;
use crate::search::Resources;
use crate::solution::Solution;

impl SectionGame<'_> {
    /// Improves on `won`, a solution of this game in which ∃ wins.
    pub fn cheapest(&self, won: Solution, resources: Resources, improved: Improved) -> Cheapest {
        let scale = Scale::new(&self.sections.costs);
        let with_beliefs = |clock: Clock, improved: Improved| {
            let (script, atoms) = self.script()?;
            cheapest_policy(script, (&scale, &atoms), &self.prefix(), resources, clock, improved)
        };
        let solve = |limit: Option<&Cost>| self.within(limit, |game| game.solve(resources));
        let engines =
            Engines { with_beliefs: &with_beliefs, solve: &solve, appraiser: &|it| self.appraiser(it) };
        engines.cheapest(&scale, won, improved)
    }

    /// Prepares for questions about what the plays of `policy` cost.
    pub fn appraiser(&self, policy: &Policy) -> Appraiser {
        let matrix = self.matrix(self.circuits.tied(), &mut Clock::unlimited());
        let variables =
            self.decisions.iter().enumerate().map(|(index, it)| (Atom::new(index), it.2)).collect();
        let weights = (Scale::new(&self.sections.costs), &matrix.atoms[..]);
        Appraiser::new(matrix.game, variables, weights, matrix.is_counted, policy)
    }

    /// Lends `task` the game in which ∃ also loses the plays that cost more than `limit`, or every counted play if there is no
    /// limit. It has the same decisions.
    pub fn within<T>(&self, limit: Option<&Cost>, task: impl FnOnce(&SectionGame) -> T) -> T {
        let mut added = Program { atoms: self.sections.owners.len(), rules: Vec::new() };
        Scale::new(&self.sections.costs).forbid_above(limit, &mut added);
        let last = self.sections.quantified();

        // Encoding the whole program anew might cut its cycles at other atoms, and so change the decisions.
        let mut circuits = self.circuits.clone();
        circuits.atoms.resize(added.atoms, Lit::FALSE);
        for rule in &added.rules {
            let value = |it: &Literal| circuits.atoms[it.atom.index()].negated_if(!it.positive);
            let body = match &rule.body {
                Body::All(literals) => circuits.circuit.and(literals.iter().map(value)),
                Body::AtLeast { bound, terms } => {
                    circuits.circuit.at_least(*bound, terms.iter().map(|(it, weight)| (value(it), *weight)))
                }
            };
            match rule.head.first() {
                Some(head) => circuits.atoms[head.index()] = body,
                None => circuits.sections[last].conditions.push(!body),
            }
        }

        let mut sections: Sections = self.sections.clone();
        sections.owners.resize(added.atoms, last);
        sections.is_named.resize(added.atoms, false);
        if let Some(hidden) = &mut sections.hidden {
            hidden.resize(added.atoms, false);
        }
        sections.sections[last].rules.extend(added.rules);
        let decisions = self.decisions.clone();
        let announced = self.announced.clone();
        task(&SectionGame { sections: &sections, circuits, decisions, visible: self.visible, announced })
    }
}
