//! What is shown of a position: its board, and the moves that can be made.

use qasp_logic::Atom;
use qasp_logic::show::Grid;

use super::hidden::Secret;
use super::options::OpenMoves;
use super::walk::Walk;
use crate::{Choice, Turn};

/// Where every move loses at once, the moves with one true atom are offered all the same, up to this many.
const MOST_SINGLES: usize = 64;

/// A block that is played atom by atom has its moves listed too, if it has no more atoms than this.
const MOST_ATOMS_TO_LIST: usize = 4;

/// The board of the play so far, if the program has one. A board without a time gets a frame for each move that changes it.
pub fn grid(walk: &mut Walk) -> Option<Grid> {
    let now =
        |walk: &Walk| walk.names.board.as_ref().map(|board| board.grid(&|atom| walk.replay.value(atom)));
    let mut grid = now(walk)?;
    if grid.frames[0].time.is_none() {
        let steps: Vec<Option<Vec<Atom>>> = walk.steps.iter().map(|(atoms, _)| atoms.clone()).collect();
        walk.back_to(0);
        grid = now(walk)?;
        for atoms in steps {
            walk.step(atoms.as_deref());
            grid.frames.extend(now(walk)?.frames);
        }
        grid.frames.dedup();
    }
    Some(grid)
}

/// The turn at which the `walk` stands, with every subset of its block as a move if those are few.
pub fn offer_atoms(walk: &Walk) -> Turn {
    let block = &walk.grounded.blocks()[walk.turn()];
    let atoms = walk.names_of(&block.atoms);
    let subset = |members: usize| {
        let chosen = atoms.iter().enumerate().filter(|(index, _)| members >> index & 1 == 1);
        let true_atoms: Vec<String> = chosen.map(|(_, name)| name.clone()).collect();
        let words = if true_atoms.is_empty() { vec!["nothing".to_owned()] } else { true_atoms.clone() };
        Choice { words, true_atoms, cells: Vec::new() }
    };
    let count = if atoms.len() <= MOST_ATOMS_TO_LIST { 1 << atoms.len() } else { 0 };
    let moves = (0..count).map(subset).collect();
    Turn { block: walk.turn(), quantifier: block.quantifier, atoms, moves, is_whole: false }
}

/// The turn at which the `walk` stands, and which has these `options`.
pub fn offer(walk: &mut Walk, mut options: OpenMoves, secret: &Secret) -> Turn {
    let quantifier = walk.grounded.blocks()[walk.turn()].quantifier;
    let block = walk.turn();
    let is_whole = !options.is_partial && !options.moves.is_empty();
    let mut open = walk.open_decisions();
    let (worlds, has_all_worlds) = secret.choices(walk, &options.moves);
    if !worlds.is_empty() {
        open.extend(walk.replay.hidden_decisions(block));
        for (_, words) in &mut options.moves {
            words.push(if words.is_empty() { "leave the world open" } else { "in any world" }.to_owned());
        }
    }
    if !is_whole && walk.replay.allows_gaps() {
        let singles = open.iter().filter(|_| open.len() <= MOST_SINGLES);
        options.moves = singles.map(|&atom| (vec![atom], walk.names_of(&[atom]))).collect();
    }
    let before = grid(walk);
    let choice = |(true_atoms, words): (Vec<Atom>, Vec<String>)| {
        let mut cells = Vec::new();
        if before.is_some() && walk.step(Some(&true_atoms)) {
            let changed = walk.names.board.as_ref().zip(before.as_ref());
            cells = changed
                .map(|(board, before)| board.changes(before, &|atom| walk.replay.value(atom)))
                .unwrap_or_default();
            walk.back_to(block);
        }
        Choice { words, true_atoms: walk.names_of(&true_atoms), cells }
    };
    let moves = options.moves.into_iter().map(choice).chain(worlds).collect();
    Turn { block, quantifier, atoms: walk.names_of(&open), moves, is_whole: is_whole && has_all_worlds }
}

impl Walk<'_> {
    /// The atom with this name in the block whose turn it is.
    pub fn atom_named(&self, name: &str) -> Option<Atom> {
        self.grounded.blocks()[self.turn()].atoms.iter().copied().find(|&atom| self.name(atom) == name)
    }

    /// The true decisions and the words of the move that has these atoms, or else these words. In a section, atoms that follow
    /// from the move may stand for it too.
    pub fn read_move(
        &mut self,
        names: &[String],
        options: &OpenMoves,
    ) -> Result<(Vec<Atom>, Vec<String>), String> {
        let atoms: Result<Vec<Atom>, &String> =
            names.iter().map(|name| self.atom_named(name).ok_or(name)).collect();
        let mut atoms = match atoms {
            Ok(atoms) => atoms,
            Err(name) => {
                let has_words =
                    |(_, words): &&(Vec<Atom>, Vec<String>)| names.iter().all(|name| words.contains(name));
                let mut fitting: Vec<_> = options.moves.iter().filter(has_words).cloned().collect();
                if fitting.is_empty() && !options.is_partial {
                    fitting = self.moves_that_derive(names, options);
                }
                return match &fitting[..] {
                    [only] => Ok(only.clone()),
                    [] if self.grounded.sections.is_empty() => Err(format!("`{name}` is not in this block")),
                    [] => Err(format!("`{name}` is no move in this section")),
                    _ => Err(format!("`{name}` fits {} moves; name one by its own atoms", fitting.len())),
                };
            }
        };
        atoms.retain(|&atom| self.decisions().contains(&atom) && self.value(atom).is_none());
        if self.grounded.hidden_block() == Some(self.turn()) {
            // What ∃ has worked out need not be named.
            atoms.extend(self.decisions().iter().filter(|&&atom| self.value(atom) == Some(true)));
        }
        atoms.sort_unstable();
        atoms.dedup();
        let listed = options.moves.iter().find(|(listed, _)| *listed == atoms).cloned();
        Ok(listed.unwrap_or_else(|| {
            let words = if atoms.is_empty() { vec!["nothing".to_owned()] } else { self.names_of(&atoms) };
            (atoms, words)
        }))
    }

    /// The moves of a section that make all these atoms true, none of which is known before.
    pub fn moves_that_derive(
        &mut self,
        names: &[String],
        options: &OpenMoves,
    ) -> Vec<(Vec<Atom>, Vec<String>)> {
        let open = |name: &String| {
            let named = self.names.named.iter().find(|named| named.name == *name)?;
            self.replay.value(named.atom).is_none().then_some(named.atom)
        };
        let wanted: Option<Vec<Atom>> = names.iter().map(open).collect();
        let Some(wanted) = wanted.filter(|_| !self.grounded.sections.is_empty()) else { return Vec::new() };
        let turn = self.turn();
        let mut fitting = options.moves.clone();
        fitting.retain(|(true_atoms, _)| {
            let fits =
                self.step(Some(true_atoms)) && wanted.iter().all(|&it| self.replay.value(it) == Some(true));
            self.back_to(turn);
            fits
        });
        fitting
    }
}
