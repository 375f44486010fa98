//! A game against a strategy in which ∀ makes choices that ∃ does not see.
//!
//! The user, as ∀, may pick just what ∃ observes and leave the world open, or pick the hidden atoms too. Those are then a
//! *secret*: the later observations have to fit it, and ∃ learns nothing from it.

use qasp_logic::Atom;
use qasp_logic::program::Literal;

use super::options::OpenMoves;
use super::walk::Walk;
use crate::{Choice, Knowledge};

/// The most worlds that are offered for one turn.
const MOST_OFFERED: usize = 256;
/// The most that are counted.
const MOST_COUNTED: usize = 2000;

/// The hidden decisions that the user has fixed, as literals of the program.
#[derive(Clone, Default)]
pub struct Secret(Vec<Literal>);

impl Secret {
    /// Whether the play so far fits it.
    pub fn is_kept(&self, walk: &mut Walk) -> bool {
        self.0.is_empty() || !walk.replay.worlds(&self.0, 1).is_empty()
    }

    /// The moves of ∀ that fit it.
    pub fn options(&self, walk: &mut Walk) -> OpenMoves {
        let turn = walk.turn();
        let mut options = walk.options();
        if self.0.is_empty() {
            return options;
        } else if options.is_partial && walk.grounded.hidden_block() == Some(turn) {
            let worlds = walk.replay.worlds(&self.0, MOST_OFFERED + 1);
            let named = |world: &Vec<bool>| {
                let atoms = holding(walk, walk.decisions(), world);
                (atoms.clone(), walk.names_of(&atoms))
            };
            return OpenMoves {
                moves: worlds.iter().map(named).collect(),
                others: None,
                is_partial: worlds.len() > MOST_OFFERED,
            };
        }
        options.moves.retain(|(true_atoms, _)| {
            let fits = walk.step(Some(true_atoms)) && self.is_kept(walk);
            walk.back_to(turn);
            fits
        });
        options
    }

    /// Takes the hidden decisions of this turn out of `names`, and returns them. If there is one, the others are false.
    pub fn take_from(&mut self, walk: &Walk, names: &mut Vec<String>) -> Vec<String> {
        let hidden = walk.replay.hidden_decisions(walk.turn());
        let is_hidden =
            |name: &mut String| hidden.iter().any(|&atom| walk.name(atom) == name.trim_start_matches('¬'));
        let taken: Vec<String> = names.extract_if(.., is_hidden).collect();
        for &atom in hidden.iter().filter(|_| !taken.is_empty()) {
            let positive = taken.iter().any(|name| name == walk.name(atom));
            self.0.push(Literal { atom: walk.replay.atom(atom), positive });
        }
        taken
    }

    /// For each of the `observations`, the moves that also fix this turn's hidden decisions. The flag says whether the list is
    /// complete.
    pub fn choices(&self, walk: &mut Walk, observations: &[(Vec<Atom>, Vec<String>)]) -> (Vec<Choice>, bool) {
        let turn = walk.turn();
        let hidden = walk.replay.hidden_decisions(turn);
        let mut choices = Vec::<Choice>::new();
        let mut is_whole = true;
        for (seen, _) in observations.iter().filter(|_| !hidden.is_empty()) {
            walk.step(Some(seen));
            let worlds = walk.replay.worlds(&self.0, MOST_OFFERED + 1);
            walk.back_to(turn);
            is_whole &= worlds.len() <= MOST_OFFERED;
            let mut picks: Vec<Vec<Atom>> =
                worlds.iter().map(|world| holding(walk, &hidden, world)).collect();
            picks.sort();
            picks.dedup();
            for picked in picks {
                let mut names = walk.names_of(&picked);
                if picked.is_empty() {
                    names.extend(hidden.iter().map(|&atom| format!("¬{}", walk.name(atom))));
                }
                names.extend(walk.names_of(seen));
                choices.push(Choice { words: names.clone(), true_atoms: names, cells: Vec::new() });
            }
        }
        is_whole &= choices.len() <= MOST_OFFERED;
        choices.truncate(MOST_OFFERED);
        (choices, is_whole)
    }

    /// The hidden decisions of some world that fits it and the play so far, as literals of the prefix.
    pub fn world(&self, walk: &mut Walk) -> Vec<Literal> {
        let Some(world) = walk.replay.worlds(&self.0, 1).pop() else { return Vec::new() };
        let hidden = (0..walk.turn()).flat_map(|turn| walk.replay.hidden_decisions(turn));
        hidden.map(|atom| Literal { atom, positive: world[walk.replay.atom(atom).index()] }).collect()
    }
}

/// What ∃ knows before the hidden decisions are named. `None` if none has been made.
pub fn knowledge(walk: &mut Walk) -> Option<Knowledge> {
    let seen_turns = walk.turn().min(walk.grounded.hidden_block()?);
    if (0..seen_turns).all(|turn| walk.replay.hidden_decisions(turn).is_empty()) {
        return None;
    }
    let revealed = walk.steps.get(seen_turns).map(|(atoms, _)| atoms.clone());
    walk.back_to(seen_turns);
    let worlds = walk.replay.worlds(&[], MOST_COUNTED + 1).len();
    let known = |value: bool| -> Vec<String> {
        let hidden = walk.names.named.iter().filter(|it| walk.replay.is_hidden(it.atom));
        hidden.filter(|it| walk.replay.value(it.atom) == Some(value)).map(|it| it.name.clone()).collect()
    };
    let knowledge = Knowledge {
        worlds,
        is_exact: worlds <= MOST_COUNTED,
        true_atoms: known(true),
        false_atoms: known(false),
    };
    if let Some(atoms) = revealed {
        walk.step(atoms.as_deref());
    }
    Some(knowledge)
}

/// Those of the `decisions` that are true in the `world`.
fn holding(walk: &Walk, decisions: &[Atom], world: &[bool]) -> Vec<Atom> {
    decisions.iter().copied().filter(|&atom| world[walk.replay.atom(atom).index()]).collect()
}
