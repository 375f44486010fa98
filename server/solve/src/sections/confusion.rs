//! Why there is no policy under observation: worlds that ∃ cannot tell apart, and that no one move suits.
//!
//! A set of worlds is grown one at a time. ∃ gets a policy for the worlds so far, and the counter-policy names a world in which
//! that fails. The last policy shows a sensible line of play, and the same search then runs at the end of that line.

use qasp_logic::Quantifier::{Exists, Forall};
use qasp_logic::{Atom, Policy, Signal};

use super::SectionGame;
use crate::circuit::Lit;
use crate::search::Resources;

/// A set of worlds is grown no further than this.
const MOST_WORLDS: usize = 24;
/// So many of ∃'s turns are tried, from the end of the line.
const MOST_TURNS: usize = 4;

/// After the `line`, ∃ has no policy for all of the `worlds`, and has one as soon as any of them is ruled out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Confusion {
    /// The true decisions that ∃ has seen in each section so far. The next section is ∃'s.
    pub line: Vec<Vec<Atom>>,
    /// The true hidden decisions of each world. There are at least two.
    pub worlds: Vec<Vec<Atom>>,
}

/// How far a set of worlds was grown.
struct Grown {
    worlds: Vec<Vec<Atom>>,
    /// Whether ∃ has no policy for them.
    is_lost: bool,
    /// The value of each decision in the last play that the counter-policy won.
    play: Vec<bool>,
}

impl SectionGame<'_> {
    /// `None` if none is found, as where ∃ loses even in a world that it knows. ∀ wins by the `counter_policy`.
    pub fn confusion(&self, counter_policy: &Policy, resources: Resources) -> Option<Confusion> {
        // A constraint that picks worlds would change which answer sets are optimal.
        if !self.has_hidden_decisions() || self.has_weights() {
            return None;
        }
        let blocks = self.blocks();
        let first_hidden = self.decisions[self.visible..].iter().map(|it| it.1).min()?;
        let choices = || {
            (first_hidden..self.sections.quantified())
                .filter(|&at| self.player(at) == Exists && !blocks[at].atoms.is_empty())
        };
        let line_of = |play: &[bool], count: usize| -> Vec<Vec<Atom>> {
            blocks[..count]
                .iter()
                .map(|block| block.atoms.iter().copied().filter(|it| play[it.index()]).collect())
                .collect()
        };
        let opening = self.play_between(&Policy::default(), counter_policy);
        let start = self.legal_start(line_of(&opening, choices().next()?));
        let play = self.grow(&start, counter_policy, resources).play;
        let line = self.legal_start(line_of(&play, self.sections.quantified()));
        let turns = choices().rev().filter(|&at| at <= line.len());
        turns.take(MOST_TURNS).find_map(|at| self.confusion_after(&line[..at], counter_policy, resources))
    }

    fn confusion_after(
        &self,
        line: &[Vec<Atom>],
        counter_policy: &Policy,
        resources: Resources,
    ) -> Option<Confusion> {
        let Grown { mut worlds, is_lost, .. } = self.grow(line, counter_policy, resources);
        for index in (0..worlds.len()).rev().filter(|_| is_lost) {
            let dropped = worlds.remove(index);
            if self.policy_for(line, &worlds, resources).is_some() {
                worlds.insert(index, dropped);
            }
        }
        worlds.sort();
        (is_lost && worlds.len() > 1).then(|| Confusion { line: line.to_vec(), worlds })
    }

    /// The part of a line before its first illegal move.
    fn legal_start(&self, mut line: Vec<Vec<Atom>>) -> Vec<Vec<Atom>> {
        let mut replay = self.replay();
        let legal =
            line.iter().enumerate().take_while(|(at, true_atoms)| replay.make(*at, true_atoms)).count();
        line.truncate(legal);
        line
    }

    fn grow(&self, line: &[Vec<Atom>], counter_policy: &Policy, resources: Resources) -> Grown {
        let mut grown = Grown { worlds: Vec::new(), is_lost: false, play: vec![false; self.decisions.len()] };
        let own = line.iter().flatten().filter(|atom| self.player(self.decisions[atom.index()].1) == Exists);
        let mut policy =
            Policy { moves: own.map(|&atom| (atom, Signal::Const(true))).collect(), gates: Vec::new() };
        let opening = policy.moves.clone();
        while grown.worlds.len() < MOST_WORLDS {
            grown.play = self.play_between(&policy, counter_policy);
            let hidden = (self.visible..self.decisions.len())
                .filter(|&it| grown.play[it] && self.decisions[it].1 < line.len());
            let world: Vec<Atom> = hidden.map(Atom::new).collect();
            if grown.worlds.contains(&world) {
                break;
            }
            grown.worlds.push(world);
            let Some(mut next) = self.policy_for(line, &grown.worlds, resources) else {
                grown.is_lost = true;
                break;
            };
            // Before the end of the line, a policy need not play the line in worlds that it was not made for.
            next.moves.retain(|(atom, _)| self.decisions[atom.index()].1 >= line.len());
            next.moves.extend(&opening);
            policy = next;
        }
        grown
    }

    /// The value of each decision when the two strategies meet. A decision for which neither has a move is false.
    fn play_between(&self, policy: &Policy, counter_policy: &Policy) -> Vec<bool> {
        let mut play = vec![false; self.decisions.len()];
        for block in self.blocks().iter().filter(|block| !block.atoms.is_empty()) {
            let strategy = if block.quantifier == Exists { policy } else { counter_policy };
            for (atom, value) in strategy.reply(|read| play[read.index()]) {
                if block.atoms.binary_search(&atom).is_ok() {
                    play[atom.index()] = value;
                }
            }
        }
        play
    }

    /// A policy for the game in which both players keep to the `line`, and ∀ to one of the `worlds`.
    fn policy_for(&self, line: &[Vec<Atom>], worlds: &[Vec<Atom>], resources: Resources) -> Option<Policy> {
        let mut circuits = self.circuits.clone();
        let value = |index: usize, true_atoms: &[Atom]| -> Lit {
            self.circuits.atoms[self.decisions[index].0.index()]
                .negated_if(!true_atoms.contains(&Atom::new(index)))
        };
        for (index, &(_, at, _)) in self.decisions[..self.visible].iter().enumerate() {
            circuits.sections[at].conditions.extend(line.get(at).map(|true_atoms| value(index, true_atoms)));
        }
        // In each section ∀ keeps to the start of some world, so ∃'s preconditions are about these worlds alone.
        for at in (0..line.len()).filter(|&at| self.player(at) == Forall) {
            let hidden =
                || (self.visible..self.decisions.len()).filter(|&index| self.decisions[index].1 <= at);
            let each: Vec<Lit> = worlds
                .iter()
                .map(|world| circuits.circuit.and(hidden().map(|index| value(index, world))))
                .collect();
            let any = circuits.circuit.or(each);
            circuits.sections[at].conditions.push(any);
        }
        let decisions = self.decisions.clone();
        let announced = self.announced.clone();
        let game =
            SectionGame { sections: self.sections, circuits, decisions, visible: self.visible, announced };
        let solution = game.solve(resources);
        (solution.winner == Exists).then(|| solution.strategy(resources.report))
    }
}
