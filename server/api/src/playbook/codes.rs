//! Codes: moves whose own atoms mean nothing to a reader, such as the bits from which a rule derives `does(o,mark(1,2),4)`.
//!
//! A word *names* a code if it follows from that move and from no other move of the turn. Only then can a reader go from the
//! word back to the move.

use qasp_logic::Atom;

use super::walk::Walk;

/// A turn is searched for moves that are given as binary codes only if it has at most this many open decisions.
const MOST_BITS: usize = 16;

/// A move, and the words that name it.
#[derive(Clone)]
pub struct Code {
    pub true_atoms: Vec<Atom>,
    /// As indices into the vocabulary.
    pub words: Vec<usize>,
}

/// What is left of a game. Plays that leave the same go on alike.
#[derive(PartialEq, Eq)]
struct Remainder {
    values: Vec<Option<bool>>,
    residue: u64,
}

impl Walk<'_> {
    /// The moves of this turn that some word names. There are none if the turn has a shown decision.
    pub fn codes(&mut self) -> Vec<Code> {
        let bits = self.open_decisions();
        if !self.replay.allows_gaps() || !(2..=MOST_BITS).contains(&bits.len()) || !self.is_unshown() {
            return Vec::new();
        }
        let is_open = |word: &usize| self.may_follow(*word) && !self.holds(*word);
        let mut candidates: Vec<(usize, Vec<Atom>)> =
            (0..self.vocabulary.len()).filter(is_open).map(|word| (word, Vec::new())).collect();
        self.spend_on_words();
        for &bit in &bits {
            let survivors = [false, true].map(|value| {
                let mark = self.replay.mark();
                self.replay.suppose(bit, value);
                let survivors: Vec<bool> =
                    candidates.iter().map(|(word, _)| self.may_follow(*word)).collect();
                self.replay.undo(mark);
                survivors
            });
            let mut fates = survivors[0].iter().zip(&survivors[1]);
            candidates.retain_mut(|(_, true_atoms)| {
                let (&if_false, &if_true) = fates.next().expect("each candidate has a fate");
                true_atoms.extend(if_true.then_some(bit));
                if_false != if_true
            });
        }
        let mut codes: Vec<Code> = Vec::new();
        for (word, true_atoms) in candidates {
            match codes.iter_mut().find(|code| code.true_atoms == true_atoms) {
                Some(code) => code.words.push(word),
                None => codes.push(Code { true_atoms, words: vec![word] }),
            }
        }
        let turn = self.turn();
        codes.retain_mut(|code| {
            self.step(Some(&code.true_atoms));
            code.words.retain(|&word| self.holds(word));
            self.back_to(turn);
            !code.words.is_empty()
        });
        codes
    }

    /// Whether each of the `blanks`, the moves that no word names, just lets ∃ pick any of the `codes`, by making its words true.
    pub fn are_wildcards(&mut self, blanks: &[Vec<Atom>], codes: &[Code]) -> bool {
        let Some((first, others)) = blanks.split_first() else { return false };
        let Some(after_first) = self.remainder_after(first, &[]) else { return false };
        if !others.iter().all(|blank| self.remainder_after(blank, &[]).as_ref() == Some(&after_first)) {
            return false;
        }
        codes.iter().all(|code| {
            let picked: Option<Vec<Atom>> = code.words.iter().map(|&word| self.next_decision(word)).collect();
            let after_pick = picked.and_then(|picked| self.remainder_after(first, &picked));
            after_pick.is_some() && after_pick == self.remainder_after(&code.true_atoms, &[])
        })
    }

    /// Whether a code says only that its player passes.
    pub fn is_pass(&self, code: &Code) -> bool {
        code.words.iter().all(|&word| self.vocabulary.is_pass(self.vocabulary.text(word)))
    }

    /// The open decision of the next turn that a word stands for.
    pub fn next_decision(&self, word: usize) -> Option<Atom> {
        let atom = self.vocabulary.atom(word)?;
        let next = self.replay.turns().get(self.turn() + 1)?;
        (next.atoms.binary_search(&atom).is_ok() && self.value(atom).is_none()).then_some(atom)
    }

    /// What is left of the game after a move, with the `picked` decisions of the next turn true. `None` if ∃ has then lost.
    fn remainder_after(&mut self, true_atoms: &[Atom], picked: &[Atom]) -> Option<Remainder> {
        let turn = self.turn();
        let own = self.decisions().to_vec();
        self.step(Some(true_atoms));
        for &atom in picked {
            self.replay.suppose(atom, true);
        }
        let others = self.names.named.iter().filter(|named| own.binary_search(&named.atom).is_err());
        let values = others.map(|named| self.replay.value(named.atom)).collect();
        let residue = self.replay.residue();
        self.spend(30 * self.names.named.len());
        self.back_to(turn);
        Some(Remainder { values, residue: residue? })
    }

    fn may_follow(&self, word: usize) -> bool {
        self.vocabulary.condition(word).iter().all(|literal| match literal.positive {
            true => self.replay.may_follow(literal.atom),
            false => self.replay.value(literal.atom) != Some(true),
        })
    }

    fn holds(&self, word: usize) -> bool {
        self.word_value(word) == Some(true)
    }
}
