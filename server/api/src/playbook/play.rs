//! A game between the user and the winner's strategy.

use qasp_logic::program::Literal;
use qasp_logic::show::{Grid, note_on_passes};
use qasp_logic::{Atom, Quantifier};

use super::hidden::{self, Secret};
use super::options::Options;
use super::walk::Walk;
use crate::problem::Problem;
use crate::{Cause, Choice, Event, Outcome, PlayState, Played, Refusal, Turn};

/// Where every move loses at once, those with one atom are offered, up to this many.
const MOST_SINGLES: usize = 64;

/// The state after the user's `moves`, or why one of them cannot be made.
pub fn after(
    problem: &dyn Problem,
    walk: &mut Walk,
    moves: &[Vec<String>],
    passes: bool,
) -> Result<Event, Refusal> {
    let (mut history, mut moves) = (Vec::<Played>::new(), moves.iter().peekable());
    let mut secret = Secret::default();
    while let Some(quantifier) = walk.mover() {
        let block = walk.turn();
        let is_named = |names: &&Vec<String>| {
            !names.is_empty() && names.iter().all(|name| walk.atom_named(name).is_some())
        };
        let has_worlds = !walk.replay.hidden_decisions(block).is_empty();
        let is_meant = !passes || has_worlds || moves.peek().is_some_and(is_named);
        let words = if quantifier == walk.winner {
            let Some(words) = walk.reply() else { break };
            words.into_iter().map(|word| word.text).collect()
        } else {
            if !is_meant && walk.is_decided() {
                break;
            }
            // ∃ may still have to move, but what ∀ does no longer matters.
            let is_moot = !is_meant && walk.winner == Quantifier::Exists && walk.replay.is_uncontested();
            let options = if is_moot { Options::default() } else { secret.options(walk) };
            let mut picked: Vec<String> = Vec::new();
            let mut read = |walk: &mut Walk, names: &Vec<String>| {
                let mut names = names.clone();
                picked = secret.take_from(walk, &mut names);
                walk.read_move(&names, &options)
            };
            let (true_atoms, words) = match &options.moves[..] {
                _ if is_moot => (Vec::new(), Vec::new()),
                [] if !walk.replay.allows_gaps() => break,
                [only]
                    if !is_meant
                        && !options.is_partial
                        && (only.1.is_empty() || options.others.is_none()) =>
                {
                    only.clone()
                }
                _ => match moves.next().map(|names| read(walk, names)) {
                    Some(Ok(chosen)) => chosen,
                    Some(Err(why)) => return Ok(Event::IllegalMove(why)),
                    None => {
                        let (next, grid, knowledge) =
                            (Some(offer(walk, options, &secret)), grid(walk), hidden::knowledge(walk));
                        return Ok(Event::PlayState(Box::new(PlayState {
                            history,
                            next,
                            outcome: None,
                            grid,
                            knowledge,
                            notes: notes(walk),
                        })));
                    }
                },
            };
            if !walk.step(Some(&true_atoms)) {
                return Ok(Event::IllegalMove(
                    "that is no answer set of this section, or not an optimal one".to_owned(),
                ));
            } else if !secret.is_kept(walk) {
                return Ok(Event::IllegalMove(
                    "no world has these hidden atoms and these observations".to_owned(),
                ));
            }
            [picked, words].concat()
        };
        let atoms = walk.grounded.blocks()[block]
            .atoms
            .iter()
            .copied()
            .filter(|&atom| walk.value(atom) == Some(true));
        history.push(Played {
            block,
            quantifier,
            true_atoms: walk.names_of(&atoms.collect::<Vec<Atom>>()),
            words,
        });
    }
    if moves.next().is_some() {
        return Ok(Event::IllegalMove("the game is over before that move".to_owned()));
    }
    let (grid, outcome) = (grid(walk), outcome(problem, walk, &secret)?);
    let grid = match (&outcome, grid) {
        // Only the model has what the rules leave open.
        (Outcome::Won(model), Some(grid)) if walk.mover().is_none() && grid.frames[0].time.is_some() => {
            model.grid.clone()
        }
        (_, grid) => grid,
    };
    let knowledge = hidden::knowledge(walk);
    Ok(Event::PlayState(Box::new(PlayState {
        history,
        next: None,
        outcome: Some(outcome),
        grid,
        knowledge,
        notes: notes(walk),
    })))
}

fn notes(walk: &Walk) -> Vec<String> {
    Vec::from_iter(note_on_passes(&Vec::from_iter(walk.passes.iter().cloned())))
}

/// A board without a time gets a frame for each move that changes it.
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

/// In the rest of a play that ∃ has won, neither player does anything.
fn outcome(problem: &dyn Problem, walk: &mut Walk, secret: &Secret) -> Result<Outcome, Refusal> {
    let turns = walk.turn();
    let is_world_open = walk.grounded.hidden_block().is_some_and(|block| turns <= block);
    if is_world_open && walk.mover() == Some(Quantifier::Exists) {
        let at = walk.decisions().first().and_then(|atom| walk.grounded.bound_at[atom.index()]);
        let message =
            format!("∃ has no move in {} that is legal in every world that remains", walk.turn_name());
        return Ok(Outcome::Lost(vec![Cause { at, message }]));
    }
    while walk.mover().is_some() && walk.winner == Quantifier::Exists && walk.replay.allows_gaps() {
        walk.step(Some(&[]));
    }
    let played = walk.grounded.blocks()[..walk.turn()].iter().flat_map(|block| &block.atoms);
    let mut play: Vec<Literal> =
        played.map(|&atom| Literal { atom, positive: walk.value(atom) == Some(true) }).collect();
    if is_world_open {
        play.extend(secret.world(walk));
    }
    let outcome = problem.outcome(&play, walk.turn());
    walk.back_to(turns);
    outcome
}

fn offer(walk: &mut Walk, mut options: Options, secret: &Secret) -> Turn {
    let (block, is_whole) = (walk.turn(), !options.is_partial && !options.moves.is_empty());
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
    Turn { block, atoms: walk.names_of(&open), moves, is_whole: is_whole && has_all_worlds }
}

impl Walk<'_> {
    /// In the block whose turn it is.
    fn atom_named(&self, name: &str) -> Option<Atom> {
        self.grounded.blocks()[self.turn()].atoms.iter().copied().find(|&atom| self.name(atom) == name)
    }

    /// The true decisions and the words of the move that has these atoms, or else these words.
    fn read_move(&mut self, names: &[String], options: &Options) -> Result<(Vec<Atom>, Vec<String>), String> {
        let atoms: Result<Vec<Atom>, &String> =
            names.iter().map(|name| self.atom_named(name).ok_or(name)).collect();
        let mut atoms = match atoms {
            Ok(atoms) => atoms,
            Err(name) => {
                let mut fitting =
                    options.moves.iter().filter(|(_, words)| names.iter().all(|name| words.contains(name)));
                return fitting
                    .next()
                    .filter(|_| fitting.next().is_none())
                    .cloned()
                    .ok_or_else(|| format!("`{name}` is not in this block"));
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
}
