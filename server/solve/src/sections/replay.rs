//! A play of an ASP(Q) program, whose moves are the answer sets of its sections.

use std::ops::ControlFlow;

use qasp_logic::program::Literal;
use qasp_logic::{Atom, Block};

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
    answer_sets: u64,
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

    /// The decisions of `turn` whose atoms hold in `values`.
    pub(super) fn true_decisions(&self, turn: &Block, values: &[bool]) -> Vec<Atom> {
        turn.atoms.iter().copied().filter(|it| values[self.decisions[it.index()].0.index()]).collect()
    }
}

impl<'a> SectionReplay<'a> {
    pub fn new(game: &'a SectionGame<'a>) -> Self {
        Self {
            game,
            rulebook: Rulebook::new(game.sections),
            turns: game.blocks(),
            worlds: vec![vec![vec![false; game.sections.owners.len()]]],
            answer_sets: 0,
        }
    }

    fn now(&self) -> &Worlds {
        self.worlds.last().expect("the start is never undone")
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
            self.answer_sets += 1;
            self.rulebook.make(turn, &self.worlds[turn][0], &literals).map(|world| vec![world])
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
            self.rulebook.moves(turn, &self.worlds[turn][0], |after| {
                list.push(self.game.true_decisions(&self.turns[turn], &after));
                if list.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            self.answer_sets += list.len() as u64;
        }
        sorted_moves(list, most)
    }

    fn work(&self) -> u64 {
        self.answer_sets * (20_000 + 30 * self.game.sections.owners.len() as u64)
    }

    fn worlds(&mut self, most: usize) -> Vec<Vec<bool>> {
        self.now().iter().rev().take(most).cloned().collect()
    }
}

/// The shortest moves first. There are more than were asked for if `list` has more than `most`.
pub(super) fn sorted_moves(mut list: Vec<Vec<Atom>>, most: usize) -> Moves {
    list.sort_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
    Moves { is_partial: list.len() > most, has_forfeits: false, list }
}
