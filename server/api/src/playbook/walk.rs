//! A play against a strategy, which can go forward by a turn and back to any earlier one.

use qasp_logic::show::{Others, Word};
use qasp_logic::{Atom, Quantifier};
use qasp_solve::Replay;
use rustc_hash::FxHashSet;

use super::Strategy;
use super::words::{Vocabulary, natural_order};
use crate::names::Names;
use crate::problem::Problem;
use crate::{Grounded, Input};

/// The most moves that are listed for one turn, before those with the same consequence are merged.
const MOST_MOVES: usize = 256;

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
    tells_codes: bool,
    strategy: Strategy<'a>,
    vocabulary: Vocabulary,
    own_work: u64,
}

/// What the opponent can do at a turn.
#[derive(Default)]
pub struct Options {
    /// The true decisions of each move, and its words.
    pub moves: Vec<(Vec<Atom>, Vec<String>)>,
    pub others: Option<Others>,
    /// Whether there are too many to list.
    pub is_partial: bool,
}

impl<'a> Walk<'a> {
    pub fn new(problem: &'a dyn Problem, input: &Input, winner: Quantifier, strategy: Strategy<'a>) -> Self {
        let (grounded, names, replay) = (problem.grounded(), problem.names(), problem.replay(winner));
        let vocabulary = Vocabulary::new(&names, &input.show, &grounded.names, &*replay);
        Self {
            grounded,
            names,
            replay,
            winner,
            steps: Vec::new(),
            has_retold: false,
            tells_codes: false,
            strategy,
            vocabulary,
            own_work: 0,
        }
    }

    pub fn turn(&self) -> usize {
        self.steps.len()
    }

    /// `None` once the play is whole.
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

    /// Of an atom of the prefix.
    pub fn value(&self, atom: Atom) -> Option<bool> {
        self.replay.value(self.replay.atom(atom))
    }

    /// In about nanoseconds.
    pub fn work(&self) -> u64 {
        self.own_work + self.replay.work()
    }

    pub fn is_decided(&mut self) -> bool {
        self.replay.is_decided(self.steps.len())
    }

    /// The winner's decisions that are shown or, if none is, all of them. Asked before the first move.
    pub fn told_decisions(&self) -> Vec<Atom> {
        let own = self
            .replay
            .turns()
            .iter()
            .filter(|turn| turn.quantifier == self.winner)
            .flat_map(|turn| &turn.atoms);
        let (shown, hidden): (Vec<Atom>, Vec<Atom>) = own
            .filter(|&&atom| self.value(atom).is_none())
            .partition(|&&atom| self.vocabulary.is_shown(self.name(atom)));
        if shown.is_empty() { hidden } else { shown }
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

    /// Makes a move, and returns its words, with those for passing. `None` if it is not allowed.
    pub fn tell(&mut self, true_atoms: &[Atom]) -> Option<Vec<String>> {
        let is_coded = !self.decisions().iter().any(|&atom| self.vocabulary.is_shown(self.name(atom)));
        let fresh =
            true_atoms.iter().filter(|&&atom| self.value(atom).is_none()).map(|&atom| self.name(atom));
        let own: Vec<String> =
            fresh.filter(|name| self.vocabulary.is_shown(name)).map(str::to_owned).collect();
        let holding = |walk: &Self| walk.vocabulary.holding(|atom| walk.replay.value(atom));
        let before = is_coded.then(|| holding(self));
        self.own_work += 10 * self.vocabulary.len() as u64;
        self.step(Some(true_atoms))
            .then(|| before.map_or(own, |before| self.vocabulary.gained(&before, &holding(self))))
    }

    /// Makes the winner's move, and returns its words. `None` if it has no move, as after a mistake in the strategy.
    pub fn reply(&mut self) -> Option<Vec<Word>> {
        let (turn, true_atoms) = (self.turn(), self.winners_move());
        let is_coded = !self.decisions().iter().any(|&atom| self.vocabulary.is_shown(self.name(atom)));
        let fresh: Vec<Atom> =
            true_atoms.iter().copied().filter(|&atom| self.value(atom).is_none()).collect();
        let first = self.decisions().first().copied();
        let mut forced_passes: Vec<Atom> =
            fresh.iter().copied().filter(|&it| self.vocabulary.is_pass(self.name(it))).collect();
        forced_passes.retain(|&atom| self.replay.is_forced(turn, atom));
        let gained = self.tell(&true_atoms)?;
        // The decisions of ∃ are the point, whatever follows from them.
        // A code that says nothing, where other codes have told a move, is a pass.
        if is_coded
            && (self.tells_codes || !gained.is_empty())
            && self.winner == Quantifier::Forall
            && self.replay.allows_gaps()
        {
            (self.has_retold, self.tells_codes) = (true, true);
            return Some(
                self.without_passes(gained)
                    .into_iter()
                    .filter_map(|text| Some(Word { text, atom: first? }))
                    .collect(),
            );
        }
        let is_told = |atom: &Atom| {
            !forced_passes.contains(atom) && (is_coded || self.vocabulary.is_shown(self.name(*atom)))
        };
        let mut words: Vec<Word> = fresh
            .into_iter()
            .filter(is_told)
            .map(|atom| Word { text: self.name(atom).to_owned(), atom })
            .collect();
        let time = |word: &Word| word.text.strip_suffix(')')?.rsplit_once(',')?.1.parse::<i64>().ok();
        if words.iter().all(|word| time(word).is_some()) {
            words.sort_by_key(time);
        }
        Some(words)
    }

    /// The first turn from this one on whose move the winner's later decisions depend on.
    pub fn next_read(&mut self) -> Option<usize> {
        let Strategy::Whole(policy) = self.strategy else { return Some(self.turn()) };
        let later = self.replay.turns()[self.turn()..].iter().filter(|turn| turn.quantifier == self.winner);
        let later: FxHashSet<Atom> = later.flat_map(|turn| turn.atoms.iter().copied()).collect();
        let played = self.grounded.blocks()[..self.turn()].iter().rev().find_map(|block| block.atoms.last());
        let known = |atom: Atom| self.value(atom).or((Some(&atom) <= played).then_some(false));
        let first = policy.reads(|atom| later.contains(&atom), known).into_iter().min();
        self.own_work += 15 * policy.gates.len() as u64;
        first.map(|atom| self.turn_of(atom))
    }

    /// Whether the winner has a decision left.
    pub fn has_later_decisions(&self) -> bool {
        self.replay.turns()[self.turn()..]
            .iter()
            .any(|turn| turn.quantifier == self.winner && !turn.atoms.is_empty())
    }

    /// The opponent's moves at this turn. A move that says nothing of its own, and can be answered as another, is left out.
    pub fn options(&mut self) -> Options {
        let (turn, found) = (self.turn(), self.replay.moves(self.steps.len(), MOST_MOVES));
        let mut told: Vec<(Vec<Atom>, Vec<String>)> = Vec::new();
        for true_atoms in found.list {
            told.extend(self.tell(&true_atoms).map(|words| (true_atoms, words)));
            self.back_to(turn);
        }
        let mut options = Options {
            others: found.has_forfeits.then_some(Others::Forfeit),
            is_partial: found.is_partial,
            moves: Vec::new(),
        };
        let is_coded = !self.decisions().iter().any(|&atom| self.vocabulary.is_shown(self.name(atom)));
        let has_words = told.iter().any(|(_, words)| !words.is_empty());
        let mut answers: Vec<Option<Answered>> = Vec::new();
        told.sort_by_cached_key(|(_, words)| {
            (words.is_empty(), words.iter().map(|word| natural_order(word)).collect::<Vec<_>>())
        });
        for (true_atoms, words) in told {
            let rivals = (0..options.moves.len())
                .filter(|&it| has_words && (words.is_empty() || options.moves[it].1 == words));
            let is_alike = rivals.collect::<Vec<usize>>().into_iter().any(|rival| {
                let known =
                    answers[rival].take().unwrap_or_else(|| self.answered(&options.moves[rival].0, None));
                let is_same =
                    known.residue.is_some() && self.answered(&true_atoms, Some(&known.reply)) == known;
                answers[rival] = Some(known);
                is_same
            });
            if is_alike {
                options.others = Some(Others::Alike);
            } else {
                options.moves.push((true_atoms, words));
                answers.push(None);
            }
        }
        self.has_retold |= options.others.is_some() || is_coded && has_words;
        self.name_apart(&mut options.moves, is_coded && !has_words);
        options
    }

    pub fn without_passes(&self, mut words: Vec<String>) -> Vec<String> {
        words.retain(|word| !self.vocabulary.is_pass(word));
        words
    }

    /// Gives the moves words that tell each from the others. A lone move keeps only those that are no pass.
    fn name_apart(&self, moves: &mut [(Vec<Atom>, Vec<String>)], by_atoms: bool) {
        let brief: Vec<Vec<String>> =
            moves.iter().map(|(_, words)| self.without_passes(words.clone())).collect();
        for ((true_atoms, words), own) in moves.iter_mut().zip(&brief) {
            let is_unique = brief.iter().filter(|other| *other == own).count() == 1;
            if by_atoms || !is_unique {
                let more: Vec<String> =
                    self.names_of(true_atoms).into_iter().filter(|name| !words.contains(name)).collect();
                words.extend(more);
            } else if !own.is_empty() || brief.len() == 1 {
                words.clone_from(own);
            }
        }
        let all: Vec<Vec<String>> = moves.iter().map(|(_, words)| words.clone()).collect();
        for (_, words) in moves.iter_mut().filter(|_| all.len() > 1) {
            let wider = all.iter().filter(|other| words.iter().all(|word| other.contains(word))).flatten();
            let absent: std::collections::BTreeSet<&String> =
                wider.filter(|word| !words.contains(word)).collect();
            match absent.len() {
                0..=3 => words.extend(absent.iter().map(|word| format!("¬{word}"))),
                _ => words.push(if words.is_empty() { "nothing" } else { "nothing else" }.to_owned()),
            }
        }
    }

    /// The state after a move and a reply to it, which is the winner's own unless one is given.
    fn answered(&mut self, true_atoms: &[Atom], reply: Option<&[Atom]>) -> Answered {
        let turn = self.turn();
        let own: FxHashSet<Atom> = self.decisions().iter().map(|&atom| self.replay.atom(atom)).collect();
        self.step(Some(true_atoms));
        let has_reply = self.mover() == Some(self.winner);
        let reply =
            reply.map_or_else(|| if has_reply { self.winners_move() } else { Vec::new() }, <[Atom]>::to_vec);
        if has_reply {
            self.step(Some(&reply));
        }
        let others = self.names.named.iter().filter(|named| !own.contains(&named.atom));
        let values = others.map(|named| self.replay.value(named.atom)).collect();
        let answered = Answered { reply, values, residue: self.replay.residue() };
        self.own_work += 30 * self.names.named.len() as u64;
        self.back_to(turn);
        answered
    }

    fn winners_move(&mut self) -> Vec<Atom> {
        self.own_work += match self.strategy {
            Strategy::Whole(policy) => 6 * (policy.gates.len() + policy.moves.len()) as u64,
            Strategy::OnDemand(_) => REPLY_WORK,
        };
        let all = self.strategy.reply(|atom| self.value(atom) == Some(true)).into_iter();
        all.filter(|(atom, value)| *value && self.decisions().binary_search(atom).is_ok())
            .map(|(atom, _)| atom)
            .collect()
    }

    /// The atoms of the prefix are numbered in its order.
    fn turn_of(&self, atom: Atom) -> usize {
        self.grounded
            .blocks()
            .iter()
            .take_while(|block| block.atoms.last().is_none_or(|&last| last < atom))
            .count()
    }
}

#[derive(PartialEq, Eq)]
struct Answered {
    reply: Vec<Atom>,
    values: Vec<Option<bool>>,
    residue: Option<u64>,
}
