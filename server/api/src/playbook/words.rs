//! The words in which moves are told.
//!
//! A move is told by its own atoms. If none of its block is shown, as with a binary code, it may be told by the shown atoms that
//! follow from it. What is shown is what `--show` names, or else what `#show` does, or else the predicates that ∃ decides on.

use qasp_logic::program::Literal;
use qasp_logic::show::signature;
use qasp_logic::{Atom, Quantifier};
use qasp_solve::Replay;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::names::Names;

/// An action counts as a pass only if ∃ may take it in at least this many turns.
const LEAST_PASSING_TURNS: usize = 3;

pub struct Vocabulary {
    /// Each with the literals under which it holds.
    words: Vec<(String, Vec<Literal>)>,
    shown: FxHashSet<String>,
    /// The decisions of ∃ that only say that a player does not move, as `does(x,noop,2)` does: no rule reads them, though one
    /// reads others of their predicate, and they come back turn after turn.
    passes: FxHashSet<String>,
    is_chosen: bool,
}

impl Vocabulary {
    /// Collects the atoms by which moves may be named. `quantified` has the name of each atom of the prefix.
    pub fn new(names: &Names, show: &[(String, usize)], quantified: &[String], replay: &dyn Replay) -> Self {
        let varying = || names.named.iter().filter(|named| !named.is_fact);
        let mut words: Vec<(String, Vec<Literal>)> = if show.is_empty() && names.has_show {
            names.shown.iter().filter(|(_, condition)| !condition.is_empty()).cloned().collect()
        } else {
            let own = replay
                .turns()
                .iter()
                .filter(|turn| turn.quantifier == Quantifier::Exists)
                .flat_map(|turn| &turn.atoms);
            let predicates: FxHashSet<(&str, usize)> = match show {
                [] => own.map(|atom| signature(&quantified[atom.index()])).collect(),
                _ => show.iter().map(|(name, arity)| (name.as_str(), *arity)).collect(),
            };
            let chosen = varying().filter(|named| predicates.contains(&signature(&named.name)));
            chosen.map(|named| (named.name.clone(), vec![Literal::positive(named.atom)])).collect()
        };
        // Of the terms that `#show` shows under several conditions, no one condition tells whether they hold.
        let mut conditions: FxHashMap<String, usize> = FxHashMap::default();
        for (word, _) in &words {
            *conditions.entry(word.clone()).or_default() += 1;
        }
        words.retain(|(word, _)| conditions[word] == 1);
        Self {
            shown: conditions.into_keys().collect(),
            words,
            passes: if replay.allows_gaps() {
                passes(names, quantified, replay)
            } else {
                FxHashSet::default()
            },
            is_chosen: names.has_show || !show.is_empty(),
        }
    }

    /// Whether the user has said what to show.
    pub fn is_chosen(&self) -> bool {
        self.is_chosen
    }

    pub fn is_shown(&self, atom: &str) -> bool {
        self.shown.contains(atom)
    }

    pub fn is_pass(&self, atom: &str) -> bool {
        self.passes.contains(atom)
    }

    pub fn len(&self) -> usize {
        self.words.len()
    }

    pub fn text(&self, word: usize) -> &str {
        &self.words[word].0
    }

    /// The literals under which a word holds.
    pub fn condition(&self, word: usize) -> &[Literal] {
        &self.words[word].1
    }

    /// The atom that a word stands for, if it stands for just one.
    pub fn atom(&self, word: usize) -> Option<Atom> {
        match self.condition(word) {
            [only] if only.positive => Some(only.atom),
            _ => None,
        }
    }
}

fn passes(names: &Names, quantified: &[String], replay: &dyn Replay) -> FxHashSet<String> {
    let read = names.named.iter().filter(|named| !named.is_fact && names.has_effect[named.atom.index()]);
    let read: FxHashSet<(&str, usize)> = read.map(|named| signature(&named.name)).collect();
    let mut actions: FxHashMap<String, Vec<(usize, Atom)>> = FxHashMap::default();
    for (turn, block) in
        replay.turns().iter().enumerate().filter(|(_, it)| it.quantifier == Quantifier::Exists)
    {
        for &atom in &block.atoms {
            let name = &quantified[atom.index()];
            if let Some(action) = at_any_time(name).filter(|_| read.contains(&signature(name))) {
                actions.entry(action).or_default().push((turn, atom));
            }
        }
    }
    let mut passes = FxHashSet::default();
    for chances in actions.values() {
        let turns = chances.chunk_by(|one, other| one.0 == other.0).count();
        if turns >= LEAST_PASSING_TURNS && chances.iter().all(|(_, atom)| !names.has_effect[atom.index()]) {
            passes.extend(chances.iter().map(|(_, atom)| quantified[atom.index()].clone()));
        }
    }
    passes
}

/// The last of an atom's several arguments, if it is a number. In a plan or a game that is the time.
pub fn time_of(atom: &str) -> Option<i64> {
    atom.strip_suffix(')')?.rsplit_once(',')?.1.parse().ok()
}

/// The atom with `_` in the place of its time: `does(x,noop,_)` for `does(x,noop,2)`. `None` for an atom without a time.
pub fn at_any_time(atom: &str) -> Option<String> {
    time_of(atom)?;
    Some(format!("{},_)", atom.rsplit_once(',')?.0))
}

/// A key that sorts words as a reader expects, with `drop(2)` before `drop(10)`.
pub fn natural_order(word: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = word.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run.to_vec())).collect()
}
