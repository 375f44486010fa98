//! A play against a strategy, which can go forward by a turn and back to any earlier one.

use std::collections::BTreeSet;

use qasp_logic::program::Literal;
use qasp_logic::sections::Cost;
use qasp_logic::show::{Word, signature};
use qasp_logic::{Atom, Policy, PolicyEvaluation, Quantifier};
use qasp_solve::{Appraiser, Replay};
use rustc_hash::FxHashSet;

use super::StrategySource;
use super::words::{Vocabulary, at_any_time, time_of};
use crate::names::Names;
use crate::problem::Problem;
use crate::{Grounded, Input};

/// What a reply that is worked out on demand counts as, in nanoseconds.
const REPLY_WORK: u64 = 2_000_000;

pub struct Walk<'a> {
    pub grounded: &'a Grounded,
    pub names: Names,
    pub replay: Box<dyn Replay + 'a>,
    pub winner: Quantifier,
    /// The true decisions of each turn so far, or `None` for a turn that was left out; and the replay's mark before it.
    pub steps: Vec<(Option<Vec<Atom>>, usize)>,
    /// Whether some move has been set aside, or told by other atoms than its own.
    pub has_retold: bool,
    /// The passes that have been left out, each with `_` for its time.
    pub passes: BTreeSet<String>,
    pub vocabulary: Vocabulary,
    /// For the cost of each line, if that is wanted.
    pub appraiser: Option<Appraiser>,
    strategy: StrategySource<'a>,
    own_work: u64,
}

impl<'a> Walk<'a> {
    pub fn new(
        problem: &'a dyn Problem,
        input: &Input,
        winner: Quantifier,
        strategy: StrategySource<'a>,
    ) -> Self {
        let grounded = problem.grounded();
        let names = problem.names();
        let replay = problem.replay(winner);
        let vocabulary = Vocabulary::new(&names, &input.show, &grounded.names, &*replay);
        Self {
            grounded,
            names,
            replay,
            winner,
            steps: Vec::new(),
            has_retold: false,
            passes: BTreeSet::new(),
            strategy,
            vocabulary,
            appraiser: None,
            own_work: 0,
        }
    }

    pub fn turn(&self) -> usize {
        self.steps.len()
    }

    /// The player whose turn it is. `None` once the play is whole.
    pub fn mover(&self) -> Option<Quantifier> {
        self.replay.turns().get(self.turn()).map(|turn| turn.quantifier)
    }

    pub fn decisions(&self) -> &[Atom] {
        &self.replay.turns()[self.turn()].atoms
    }

    pub fn name(&self, atom: Atom) -> &'a str {
        &self.grounded.names[atom.index()]
    }

    pub fn names_of(&self, atoms: &[Atom]) -> Vec<String> {
        atoms.iter().map(|&atom| self.name(atom).to_owned()).collect()
    }

    /// The value of an atom of the prefix. `None` if the moves so far do not decide it.
    pub fn value(&self, atom: Atom) -> Option<bool> {
        self.replay.value(self.replay.atom(atom))
    }

    /// The work that the walk has done, in units of about a nanosecond.
    pub fn work(&self) -> u64 {
        self.own_work + self.replay.work()
    }

    pub fn is_decided(&mut self) -> bool {
        self.replay.is_decided(self.steps.len())
    }

    /// Counts about so many nanoseconds of work.
    pub fn spend(&mut self, nanoseconds: usize) {
        self.own_work += nanoseconds as u64;
    }

    /// Counts a pass over the vocabulary.
    pub fn spend_on_words(&mut self) {
        self.spend(10 * self.vocabulary.len());
    }

    /// The decisions of this turn that the rules have not already made.
    pub fn open_decisions(&self) -> Vec<Atom> {
        self.decisions().iter().copied().filter(|&atom| self.value(atom).is_none()).collect()
    }

    /// Whether none of this turn's decisions is shown.
    pub fn is_unshown(&self) -> bool {
        !self.decisions().iter().any(|&atom| self.vocabulary.is_shown(self.name(atom)))
    }

    /// Whether a word of the vocabulary holds. `None` if the moves so far do not tell.
    pub fn word_value(&self, word: usize) -> Option<bool> {
        let mut value = Some(true);
        for literal in self.vocabulary.condition(word) {
            match self.replay.value(literal.atom) {
                Some(known) if known != literal.positive => return Some(false),
                Some(_) => {}
                None => value = None,
            }
        }
        value
    }

    /// The present turn as `block 2` or `section 2`, counted from 1.
    pub fn turn_name(&self) -> String {
        format!("{} {}", if self.grounded.sections.is_empty() { "block" } else { "section" }, self.turn() + 1)
    }

    /// Notes that a pass is not told.
    pub fn leave_out(&mut self, pass: String) {
        self.passes.insert(at_any_time(&pass).unwrap_or(pass));
    }

    /// The winner's decisions in all turns.
    pub fn own_decisions(&self) -> impl Iterator<Item = Atom> + '_ {
        let own = self.replay.turns().iter().filter(|turn| turn.quantifier == self.winner);
        own.flat_map(|turn| turn.atoms.iter().copied())
    }

    /// The winner's decisions that the rules do not make. Asked before the first move.
    pub fn told_decisions(&self) -> Vec<Atom> {
        self.own_decisions().filter(|&atom| self.value(atom).is_none()).collect()
    }

    /// The winner's decisions as predicates, or else as atoms, if some are in no choice rule.
    ///
    /// A section's `a | b.` has one decision, and a reader who is told to make it false has to know which.
    pub fn guesses(&self) -> Vec<String> {
        let decisions: FxHashSet<Atom> = self.own_decisions().map(|atom| self.replay.atom(atom)).collect();
        if self.grounded.sections.is_empty()
            || decisions.iter().all(|atom| self.names.is_choice[atom.index()])
        {
            return Vec::new();
        }
        let quantified = self.grounded.prefix.bindings().map(|(_, atom)| self.replay.atom(atom));
        let quantified: FxHashSet<Atom> = quantified.collect();
        let derived = self.names.named.iter().filter(|named| !quantified.contains(&named.atom));
        let partly_derived: FxHashSet<(&str, usize)> = derived.map(|named| signature(&named.name)).collect();
        let mut guesses: Vec<String> = Vec::new();
        let mut seen: FxHashSet<(&str, usize)> = FxHashSet::default();
        for name in self.own_decisions().map(|atom| self.name(atom)) {
            let (predicate, arity) = signature(name);
            if arity == 0 || partly_derived.contains(&(predicate, arity)) {
                guesses.push(name.to_owned());
            } else if seen.insert((predicate, arity)) {
                guesses.push(format!("{predicate}/{arity}"));
            }
        }
        guesses
    }

    /// Returns whether the move is allowed. `None` leaves the turn out.
    pub fn step(&mut self, true_atoms: Option<&[Atom]>) -> bool {
        let mark = self.replay.mark();
        let is_allowed = true_atoms.is_none_or(|atoms| self.replay.make(self.steps.len(), atoms));
        self.steps.extend(is_allowed.then(|| (true_atoms.map(<[Atom]>::to_vec), mark)));
        is_allowed
    }

    pub fn back_to(&mut self, turn: usize) {
        if let Some((_, mark)) = self.steps.drain(turn..).next() {
            self.replay.undo(mark);
        }
    }

    /// Makes the winner's move, and returns its words. `None` if it has no move, as after a mistake in the strategy.
    pub fn reply(&mut self) -> Option<Vec<Word>> {
        let turn = self.turn();
        let true_atoms = self.winners_move();
        if self.winner == Quantifier::Forall
            && let Some(words) = self.reply_by_code(&true_atoms)
        {
            return Some(words);
        }
        let mut words: Vec<Word> = Vec::new();
        for &atom in &true_atoms {
            let name = self.name(atom);
            if self.value(atom).is_some() {
                continue;
            } else if self.vocabulary.is_pass(name) && self.replay.is_forced(turn, atom) {
                self.leave_out(name.to_owned());
            } else {
                words.push(Word { text: name.to_owned(), atom });
            }
        }
        if words.iter().all(|word| time_of(&word.text).is_some()) {
            words.sort_by_key(|word| time_of(&word.text));
        }
        if self.winner == Quantifier::Exists {
            self.replay.vouch_for(&true_atoms);
        }
        self.step(Some(&true_atoms)).then_some(words)
    }

    /// Like [`Self::reply`], for a move of ∀ that is a binary code. If no word names the code, it makes no move and returns
    /// `None`.
    fn reply_by_code(&mut self, true_atoms: &[Atom]) -> Option<Vec<Word>> {
        let codes = self.codes();
        let code = match codes.iter().find(|code| code.true_atoms == true_atoms) {
            Some(code) => code,
            // A strategy that lets ∃ pick the move also wins if ∀ picks it.
            None => codes.first().filter(|_| self.are_wildcards(&[true_atoms.to_vec()], &codes[..1]))?,
        };
        let atom = self.decisions()[0];
        let texts = code.words.iter().map(|&word| self.vocabulary.text(word).to_owned());
        let mut words: Vec<Word> = texts.map(|text| Word { text, atom }).collect();
        if codes.len() == 1 && self.is_pass(code) {
            for pass in std::mem::take(&mut words) {
                self.leave_out(pass.text);
            }
        }
        self.has_retold = true;
        self.step(Some(&code.true_atoms));
        Some(words)
    }

    /// The winner's moves from here to the end, with the opponent's turns left out. The walk stays where it is.
    pub fn closing(&mut self) -> Vec<Word> {
        let start = self.turn();
        let mut atoms: Vec<Atom> = Vec::new();
        while let Some(mover) = self.mover() {
            let true_atoms = (mover == self.winner).then(|| self.winners_move());
            self.step(true_atoms.as_deref());
            atoms.extend(true_atoms.into_iter().flatten());
        }
        self.back_to(start);
        atoms.retain(|&atom| self.value(atom).is_none());
        atoms.into_iter().map(|atom| Word { text: self.name(atom).to_owned(), atom }).collect()
    }

    /// The first turn from this one on whose move the winner's later decisions depend on.
    pub fn next_read(&mut self) -> Option<usize> {
        let StrategySource::Whole(policy) = self.strategy else { return Some(self.turn()) };
        let later = self.replay.turns()[self.turn()..].iter().filter(|turn| turn.quantifier == self.winner);
        let later: FxHashSet<Atom> = later.flat_map(|turn| turn.atoms.iter().copied()).collect();
        let played = self.grounded.blocks()[..self.turn()].iter().rev().find_map(|block| block.atoms.last());
        let known = |atom: Atom| self.value(atom).or((Some(&atom) <= played).then_some(false));
        // An atom that the rules derive may depend on any earlier move.
        let first_turn = |atom: Atom| {
            let turn = self.turn_of(atom);
            if self.replay.turns()[turn].atoms.binary_search(&atom).is_ok() { turn } else { self.turn() }
        };
        let mut evaluation = PolicyEvaluation::new(policy, known);
        let mut first: Option<usize> = None;
        for &(_, signal) in policy.moves.iter().filter(|(atom, _)| later.contains(atom)) {
            let goes_on = evaluation.visit_reads(signal, |atom| {
                let turn = first_turn(atom);
                first = Some(first.map_or(turn, |first| first.min(turn)));
                turn > self.turn()
            });
            if !goes_on {
                break;
            }
        }
        self.own_work += work_of(policy, evaluation.steps());
        first
    }

    /// The cost of the dearest play that starts with the moves so far. `None` without an appraiser.
    pub fn cost(&mut self) -> Option<Cost> {
        let appraiser = self.appraiser.as_mut()?;
        let mut moves: Vec<Literal> = Vec::new();
        for ((true_atoms, _), turn) in self.steps.iter().zip(self.replay.turns()) {
            let made = turn.atoms.iter().filter(|_| true_atoms.is_some() && turn.quantifier != self.winner);
            moves.extend(made.filter_map(|&atom| {
                Some(Literal { atom, positive: self.replay.value(self.replay.atom(atom))? })
            }));
        }
        self.own_work += appraiser.work_of_question();
        appraiser.cost(&moves)
    }

    /// Whether the winner has a decision left.
    pub fn has_later_decisions(&self) -> bool {
        self.replay.turns()[self.turn()..]
            .iter()
            .any(|turn| turn.quantifier == self.winner && !turn.atoms.is_empty())
    }

    /// The value of each of the winner's atoms, if the opponent makes no more atoms true.
    pub fn replies(&self) -> Vec<(Atom, bool)> {
        self.strategy.reply(|atom| self.value(atom) == Some(true))
    }

    fn winners_move(&mut self) -> Vec<Atom> {
        let is_due = |atom: &Atom| self.decisions().binary_search(atom).is_ok();
        let StrategySource::Whole(policy) = self.strategy else {
            let true_atoms = self.replies().into_iter().filter_map(|(atom, value)| value.then_some(atom));
            let true_atoms = true_atoms.filter(is_due).collect();
            self.own_work += REPLY_WORK;
            return true_atoms;
        };
        let mut evaluation = PolicyEvaluation::new(policy, |atom| Some(self.value(atom) == Some(true)));
        let mut true_atoms: Vec<Atom> = Vec::new();
        for &(atom, signal) in &policy.moves {
            if is_due(&atom) && evaluation.value(signal) == Some(true) {
                true_atoms.push(atom);
            }
        }
        self.own_work += work_of(policy, evaluation.steps());
        true_atoms
    }

    /// The atoms of the prefix are numbered in its order.
    fn turn_of(&self, atom: Atom) -> usize {
        self.grounded.prefix.blocks().partition_point(|block| block.atoms.last() < Some(&atom))
    }
}

/// About the nanoseconds that an evaluation of the `policy` takes, if it has so many `steps`.
fn work_of(policy: &Policy, steps: u64) -> u64 {
    8 * steps + 10 * policy.moves.len() as u64 + policy.gates.len() as u64 / 16
}
