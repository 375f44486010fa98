//! The opponent's moves at a turn, each with words that no other move of the turn fits.

use std::collections::BTreeSet;

use qasp_logic::show::Others;
use qasp_logic::{Atom, Quantifier};
use rustc_hash::FxHashSet;

use super::codes::Code;
use super::walk::Walk;
use super::words::natural_order;

/// The most moves that are listed for one turn.
const MOST_MOVES: usize = 256;

/// A move that differs from the others by more false atoms than this says "nothing else" instead.
const MOST_NEGATED: usize = 3;

/// What the opponent can do at a turn.
#[derive(Default)]
pub struct OpenMoves {
    /// The true decisions of each move, and its words. Only a move that the winner need not notice has no words.
    pub moves: Vec<(Vec<Atom>, Vec<String>)>,
    pub others: Option<Others>,
    /// Whether there are too many to list.
    pub is_partial: bool,
}

impl Walk<'_> {
    /// The moves of the player whose turn it is.
    pub fn options(&mut self) -> OpenMoves {
        let found = self.replay.moves(self.turn(), MOST_MOVES);
        let mut others = found.has_forfeits.then_some(Others::Forfeit);
        let mut list = found.list;
        // A forfeit of ∃ loses whatever ∀ does next. After one of ∀, the reply to another move may well lose.
        let must_spot_forfeits = found.has_forfeits && self.mover() == Some(Quantifier::Forall);

        let mut codes = self.codes();
        codes.retain(|code| list.contains(&code.true_atoms));
        let is_blank = |true_atoms: &Vec<Atom>| codes.iter().all(|code| code.true_atoms != *true_atoms);
        if others.is_none()
            && !found.is_partial
            && !codes.is_empty()
            && self.mover() == Some(Quantifier::Forall)
        {
            let blanks: Vec<Vec<Atom>> = list.iter().filter(|it| is_blank(it)).cloned().collect();
            if self.are_wildcards(&blanks, &codes) {
                list.retain(|it| !is_blank(it));
                others = Some(Others::Alike);
            }
        }

        let is_lone = list.len() == 1 && !found.is_partial && !must_spot_forfeits;
        let mut words = if !codes.is_empty() {
            self.code_words(&list, &codes)
        } else if self.is_unshown() && self.vocabulary.is_chosen() && !must_spot_forfeits && !found.is_partial
        {
            self.consequences(&list)
        } else {
            vec![Vec::new(); list.len()]
        };
        self.has_retold |= others.is_some() || words.iter().any(|own| !own.is_empty());
        if is_lone && self.is_forced_pass(&list[0], &codes, others) {
            words[0].clear();
        } else {
            self.name_apart(&list, &mut words, is_lone, must_spot_forfeits);
        }
        let mut moves: Vec<(Vec<Atom>, Vec<String>)> = list.into_iter().zip(words).collect();
        moves.sort_by_cached_key(|(_, words)| {
            let said = words.iter().filter(|word| !word.starts_with('¬') && !word.contains("nothing "));
            let said: Vec<_> = said.map(|word| natural_order(word)).collect();
            (said.is_empty(), said)
        });
        OpenMoves { moves, others, is_partial: found.is_partial }
    }

    /// Whether the player whose turn it is has a move that does not lose at once.
    pub fn has_moves(&mut self) -> bool {
        !self.replay.moves(self.turn(), MOST_MOVES).list.is_empty()
    }

    /// For each move, the words that name its code.
    fn code_words(&self, list: &[Vec<Atom>], codes: &[Code]) -> Vec<Vec<String>> {
        let words_of = |true_atoms: &Vec<Atom>| {
            let own = codes.iter().filter(|code| code.true_atoms == *true_atoms);
            own.flat_map(|code| &code.words).map(|&word| self.vocabulary.text(word).to_owned()).collect()
        };
        list.iter().map(words_of).collect()
    }

    /// For each move, the words that it makes true, of those that every move makes either true or false.
    fn consequences(&mut self, list: &[Vec<Atom>]) -> Vec<Vec<String>> {
        let turn = self.turn();
        let mut settled: Vec<usize> =
            (0..self.vocabulary.len()).filter(|&word| self.word_value(word).is_none()).collect();
        let mut gained: Vec<Vec<usize>> = Vec::new();
        self.spend_on_words();
        for true_atoms in list {
            self.step(Some(true_atoms));
            settled.retain(|&word| self.word_value(word).is_some());
            gained
                .push(settled.iter().copied().filter(|&word| self.word_value(word) == Some(true)).collect());
            self.back_to(turn);
        }
        let texts = |words: Vec<usize>| {
            let kept = words.into_iter().filter(|word| settled.binary_search(word).is_ok());
            kept.map(|word| self.vocabulary.text(word).to_owned()).collect()
        };
        gained.into_iter().map(texts).collect()
    }

    /// Whether the only move is the code of a pass, which ∃ has to pick if ∀ plays a wildcard.
    fn is_forced_pass(&mut self, true_atoms: &[Atom], codes: &[Code], others: Option<Others>) -> bool {
        let [code] = codes else { return false };
        if code.true_atoms != true_atoms || !self.is_pass(code) {
            return false;
        }
        let turn = self.turn();
        for &word in &code.words {
            let is_forced =
                self.next_decision(word).is_some_and(|atom| self.replay.is_forced(turn + 1, atom));
            if others == Some(Others::Alike) && !is_forced {
                return false;
            }
        }
        for &word in &code.words {
            self.leave_out(self.vocabulary.text(word).to_owned());
        }
        true
    }

    /// Names a move by its own atoms where its `words` are none, or are those of another move too. Then adds what is false
    /// where another move has all the same words and more.
    fn name_apart(
        &mut self,
        list: &[Vec<Atom>],
        words: &mut [Vec<String>],
        is_lone: bool,
        must_spot_forfeits: bool,
    ) {
        let mut own: Vec<Vec<String>> = list.iter().map(|true_atoms| self.names_of(true_atoms)).collect();
        // A pass that every move has tells none from another.
        let mut common: Vec<String> = own.first().cloned().unwrap_or_default();
        common.retain(|name| self.vocabulary.is_pass(name) && own.iter().all(|it| it.contains(name)));
        for name in common {
            for names in &mut own {
                names.retain(|it| *it != name);
            }
            self.leave_out(name);
        }
        // Each move is compared with each other one.
        self.spend(2000 * list.len() + 20 * list.len().pow(2));
        let told = words.to_vec();
        let told_sets = as_sets(&told);
        let own_sets = as_sets(&own);
        for (index, words) in words.iter_mut().enumerate() {
            let is_unique = !words.is_empty() && told.iter().filter(|other| *other == words).count() == 1;
            let (all, sets) = if is_unique { (&told, &told_sets) } else { (&own, &own_sets) };
            words.clone_from(&all[index]);
            let mut absent = absent_from(&sets[index], sets);
            if words.is_empty() && absent.is_empty() && must_spot_forfeits {
                absent.extend(self.names_of(&self.open_decisions()));
            }
            match absent.len() {
                _ if is_lone => {}
                0..=MOST_NEGATED => words.extend(absent.iter().map(|word| format!("¬{word}"))),
                _ if words.is_empty() => words.push(format!("nothing in {}", self.turn_name())),
                _ => words.push("nothing else".to_owned()),
            }
        }
    }
}

fn as_sets(moves: &[Vec<String>]) -> Vec<FxHashSet<&str>> {
    moves.iter().map(|words| words.iter().map(String::as_str).collect()).collect()
}

/// The further words of those `moves` that have all of `words`. It stops once they are too many to spell out.
fn absent_from(words: &FxHashSet<&str>, moves: &[FxHashSet<&str>]) -> BTreeSet<String> {
    let mut absent: BTreeSet<String> = BTreeSet::new();
    let wider = moves.iter().filter(|other| other.len() > words.len() && words.is_subset(other));
    for &word in wider.flat_map(|other| other.difference(words)) {
        absent.insert(word.to_owned());
        if absent.len() > MOST_NEGATED {
            break;
        }
    }
    absent
}
