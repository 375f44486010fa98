//! A play of an ASP(Q) program, whose moves are the answer sets of its sections.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use qasp_logic::program::Literal;
use qasp_logic::{Atom, Block};
use rustc_hash::FxHashMap;

use super::definition::Worlds;
use super::observed_replay::ObservedReplay;
use super::{Rulebook, SectionGame};
use crate::replay::{Moves, Replay};

/// A play that keeps a list of the worlds that ∃ cannot tell apart. Without hidden decisions there is just one.
pub struct SectionReplay<'a> {
    game: &'a SectionGame<'a>,
    rulebook: Rulebook<'a>,
    turns: Vec<Block>,
    /// Before the first move, and after each.
    worlds: Vec<Worlds>,
    /// How many answer sets clasp has found.
    answer_sets: u64,
    /// Without hidden decisions: the earlier atoms that each section reads, once it has been played.
    inputs: Vec<Option<Vec<Atom>>>,
    /// The moves that are known to be legal, by their section and its true inputs. Many plays meet in one position.
    known: FxHashMap<(usize, Vec<Atom>), KnownMoves>,
    looks: u64,
}

#[derive(Default)]
struct KnownMoves {
    /// For the true decisions of each, all atoms that it makes true.
    effects: BTreeMap<Vec<Atom>, Vec<Atom>>,
    is_whole: bool,
}

impl<'a> SectionGame<'a> {
    /// A play that has not begun. Its turns are the [`Self::blocks`].
    pub fn replay(&'a self) -> Box<dyn Replay + 'a> {
        // Which answer sets are optimal differs from world to world, so with weights the worlds have to be listed.
        if self.has_hidden_decisions() && !self.has_weights() {
            Box::new(ObservedReplay::new(self))
        } else {
            Box::new(SectionReplay::new(self))
        }
    }

    /// The decisions of section `at` that ∃ does not see.
    pub(super) fn hidden_decisions(&self, at: usize) -> Vec<Atom> {
        (self.visible..self.decisions.len())
            .filter(|&index| self.decisions[index].1 == at)
            .map(Atom::new)
            .collect()
    }

    /// The decisions of `turn` whose atoms hold in `values`.
    pub(super) fn true_decisions(&self, turn: &Block, values: &[bool]) -> Vec<Atom> {
        turn.atoms.iter().copied().filter(|it| values[self.decisions[it.index()].0.index()]).collect()
    }
}

impl<'a> SectionReplay<'a> {
    /// A play that has not begun.
    pub fn new(game: &'a SectionGame<'a>) -> Self {
        Self {
            game,
            rulebook: Rulebook::new(game.sections),
            turns: game.blocks(),
            worlds: vec![vec![vec![false; game.sections.owners.len()]]],
            answer_sets: 0,
            inputs: vec![None; game.sections.sections.len()],
            known: FxHashMap::default(),
            looks: 0,
        }
    }

    fn now(&self) -> &Worlds {
        self.worlds.last().expect("the start is never undone")
    }

    /// All that bears on the moves of `turn`, in a game without hidden decisions.
    fn position(&mut self, turn: usize) -> (usize, Vec<Atom>) {
        self.looks += 1;
        let inputs = self.inputs[turn].get_or_insert_with(|| self.game.sections.inputs(turn));
        (turn, inputs.iter().copied().filter(|atom| self.worlds[turn][0][atom.index()]).collect())
    }

    /// The world after a move, in a game without hidden decisions. `literals` are those of the `true_atoms`.
    fn after(&mut self, turn: usize, true_atoms: &[Atom], literals: &[Literal]) -> Option<Vec<bool>> {
        let position = self.position(turn);
        let before = &self.worlds[turn][0];
        let known = self.known.entry(position).or_default();
        if let Some(effect) = known.effects.get(true_atoms) {
            let mut after = before.clone();
            for atom in effect {
                after[atom.index()] = true;
            }
            return Some(after);
        }
        self.answer_sets += 1;
        let after = self.rulebook.make(turn, before, literals)?;
        known.effects.insert(self.game.true_decisions(&self.turns[turn], &after), effect(before, &after));
        Some(after)
    }

    /// The moves of `turn`, or more than `most` of them, in a game without hidden decisions.
    fn listed(&mut self, turn: usize, most: usize) -> Vec<Vec<Atom>> {
        let position = self.position(turn);
        let before = &self.worlds[turn][0];
        let known = self.known.entry(position).or_default();
        if known.is_whole {
            return known.effects.keys().take(most.saturating_add(1)).cloned().collect();
        }
        let mut list: Vec<Vec<Atom>> = Vec::new();
        self.rulebook.moves(turn, before, |after| {
            let true_atoms = self.game.true_decisions(&self.turns[turn], &after);
            known.effects.insert(true_atoms.clone(), effect(before, &after));
            list.push(true_atoms);
            if list.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        known.is_whole = list.len() <= most;
        self.answer_sets += 1 + list.len() as u64;
        list
    }

    /// The worlds after each move of `turn`, in a game with hidden decisions.
    fn branches(&mut self, turn: usize, literals: &[Literal]) -> Vec<Worlds> {
        let before = &self.worlds[turn];
        let branches = if turn < self.game.sections.quantified() {
            self.rulebook.branches(turn, before, literals)
        } else {
            let fits = |world: &&Vec<bool>| literals.iter().all(|it| world[it.atom.index()] == it.positive);
            before.iter().filter(fits).map(|world| vec![world.clone()]).collect()
        };
        self.answer_sets += (before.len() + branches.iter().map(Vec::len).sum::<usize>()) as u64;
        branches
    }
}

impl Replay for SectionReplay<'_> {
    fn turns(&self) -> &[Block] {
        &self.turns
    }

    fn atom(&self, quantified: Atom) -> Atom {
        self.game.decisions[quantified.index()].0
    }

    fn value(&self, atom: Atom) -> Option<bool> {
        let played = (self.worlds.len() - 1).min(self.game.sections.quantified());
        let value = self.now()[0][atom.index()];
        let is_played = self.game.sections.owners[atom.index()] < played;
        (is_played && self.now().iter().all(|world| world[atom.index()] == value)).then_some(value)
    }

    fn make(&mut self, turn: usize, true_atoms: &[Atom]) -> bool {
        let literal =
            |decision: &Atom| Literal { atom: self.atom(*decision), positive: true_atoms.contains(decision) };
        let literals: Vec<Literal> = self.turns[turn].atoms.iter().map(literal).collect();
        let after = if self.game.has_hidden_decisions() {
            self.branches(turn, &literals).pop()
        } else {
            self.after(turn, true_atoms, &literals).map(|world| vec![world])
        };
        after.map(|after| self.worlds.push(after)).is_some()
    }

    fn mark(&self) -> usize {
        self.worlds.len()
    }

    fn undo(&mut self, mark: usize) {
        self.worlds.truncate(mark);
    }

    fn moves(&mut self, turn: usize, most: usize) -> Moves {
        let mut list: Vec<Vec<Atom>> = Vec::new();
        if self.game.has_hidden_decisions() {
            for after in self.branches(turn, &[]).iter().take(most.saturating_add(1)) {
                list.push(self.game.true_decisions(&self.turns[turn], &after[0]));
            }
        } else {
            list = self.listed(turn, most);
        }
        sorted_moves(list, most)
    }

    fn work(&self) -> u64 {
        let atoms = self.game.sections.owners.len() as u64;
        let atoms_per_section = atoms / self.game.sections.sections.len() as u64;
        self.answer_sets * (20_000 + 120 * atoms_per_section + 2 * atoms) + self.looks * (2000 + atoms)
    }

    fn hidden_decisions(&self, turn: usize) -> Vec<Atom> {
        self.game.hidden_decisions(turn)
    }

    fn is_hidden(&self, atom: Atom) -> bool {
        self.game.sections.is_hidden(atom)
    }

    fn worlds(&mut self, supposed: &[Literal], most: usize) -> Vec<Vec<bool>> {
        let fits = |world: &&Vec<bool>| supposed.iter().all(|it| world[it.atom.index()] == it.positive);
        self.now().iter().rev().filter(fits).take(most).cloned().collect()
    }
}

/// The atoms that are true `after` a move, and were not `before`.
fn effect(before: &[bool], after: &[bool]) -> Vec<Atom> {
    (0..after.len()).filter(|&index| after[index] && !before[index]).map(Atom::new).collect()
}

/// The shortest moves first. There are more than were asked for if `list` has more than `most`.
pub(super) fn sorted_moves(mut list: Vec<Vec<Atom>>, most: usize) -> Moves {
    list.sort_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
    Moves { is_partial: list.len() > most, has_forfeits: false, list }
}
