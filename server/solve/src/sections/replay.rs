//! A play of an ASP(Q) program, whose moves are the answer sets of its sections.

use std::ops::ControlFlow;

use qasp_logic::program::Literal;
use qasp_logic::{Atom, Block};

use super::{Rulebook, SectionGame};
use crate::replay::{Moves, Replay};

pub struct SectionReplay<'a> {
    game: &'a SectionGame<'a>,
    rulebook: Rulebook<'a>,
    turns: Vec<Block>,
    /// Before the first move, and after each.
    histories: Vec<Vec<bool>>,
    answer_sets: u64,
}

impl<'a> SectionReplay<'a> {
    pub fn new(game: &'a SectionGame<'a>) -> Self {
        let histories = vec![vec![false; game.sections.owners.len()]];
        Self { game, rulebook: Rulebook::new(game.sections), turns: game.blocks(), histories, answer_sets: 0 }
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
        let played = self.histories.len() - 1;
        (self.game.sections.owners[atom.index()] < played).then(|| self.histories[played][atom.index()])
    }

    fn make(&mut self, turn: usize, true_atoms: &[Atom]) -> bool {
        let literal =
            |decision: &Atom| Literal { atom: self.atom(*decision), positive: true_atoms.contains(decision) };
        let literals: Vec<Literal> = self.turns[turn].atoms.iter().map(literal).collect();
        self.answer_sets += 1;
        let after = self.rulebook.make(turn, &self.histories[turn], &literals);
        after.map(|after| self.histories.push(after)).is_some()
    }

    fn mark(&self) -> usize {
        self.histories.len()
    }

    fn undo(&mut self, mark: usize) {
        self.histories.truncate(mark);
    }

    fn moves(&mut self, turn: usize, most: usize) -> Moves {
        let (mut list, decisions) = (Vec::<Vec<Atom>>::new(), &self.game.decisions);
        self.rulebook.moves(turn, &self.histories[turn], |after| {
            list.push(
                self.turns[turn]
                    .atoms
                    .iter()
                    .copied()
                    .filter(|it| after[decisions[it.index()].0.index()])
                    .collect(),
            );
            if list.len() > most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        self.answer_sets += list.len() as u64;
        list.sort_by(|one, other| (one.len(), one).cmp(&(other.len(), other)));
        Moves { is_partial: list.len() > most, has_forfeits: false, list }
    }

    fn work(&self) -> u64 {
        self.answer_sets * (20_000 + 30 * self.game.sections.owners.len() as u64)
    }
}
