//! The words in which moves are told.
//!
//! A move is told by those of its own atoms that are shown. If none of its block is, as with a binary code, it is told by the
//! shown atoms that follow from it. What is shown is what `--show` names, or else what `#show` does, or else the predicates
//! that ∃ decides on.

use qasp_logic::program::Literal;
use qasp_logic::show::signature;
use qasp_logic::{Atom, Quantifier};
use qasp_solve::Replay;
use rustc_hash::FxHashSet;

use crate::names::Names;

pub struct Vocabulary {
    /// Each with the literals under which it holds.
    words: Vec<(String, Vec<Literal>)>,
    shown: FxHashSet<String>,
    /// The atoms that only say that a player does not move, as `does(x,noop,2)` does: no rule reads them, though one
    /// reads others of their predicate.
    passes: FxHashSet<String>,
}

impl Vocabulary {
    /// `quantified` has the name of each atom of the prefix.
    pub fn new(names: &Names, show: &[(String, usize)], quantified: &[String], replay: &dyn Replay) -> Self {
        let varying = || names.named.iter().filter(|named| !named.is_fact);
        let words: Vec<(String, Vec<Literal>)> = if show.is_empty() && names.has_show {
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
        let (read, unread): (Vec<_>, Vec<_>) =
            varying().partition(|named| names.has_effect[named.atom.index()]);
        let read: FxHashSet<(&str, usize)> = read.iter().map(|named| signature(&named.name)).collect();
        let passes = unread
            .iter()
            .filter(|named| read.contains(&signature(&named.name)))
            .map(|named| named.name.clone());
        Self { shown: words.iter().map(|(word, _)| word.clone()).collect(), words, passes: passes.collect() }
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

    /// Whether each word is known to hold.
    pub fn holding(&self, value: impl Fn(Atom) -> Option<bool>) -> Vec<bool> {
        self.words
            .iter()
            .map(|(_, condition)| condition.iter().all(|it| value(it.atom) == Some(it.positive)))
            .collect()
    }

    pub fn gained(&self, before: &[bool], after: &[bool]) -> Vec<String> {
        let mut gained: Vec<String> = (0..self.len())
            .filter(|&it| after[it] && !before[it])
            .map(|it| self.words[it].0.clone())
            .collect();
        gained.dedup();
        gained
    }
}

/// A key that sorts words as a reader expects, with `drop(2)` before `drop(10)`.
pub fn natural_order(word: &str) -> Vec<(usize, Vec<u8>)> {
    let runs = word.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    runs.map(|run| (if run[0].is_ascii_digit() { run.len() } else { 0 }, run.to_vec())).collect()
}
