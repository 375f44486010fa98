//! A strategy for reading: its decisions, against the opponent's moves as the user's own atoms tell them.
//!
//! ```text
//! ∃ mark(5,1)
//! ├─ ∀ mark(1,2) or mark(3,2) → ∃ mark(2,3)
//! ├─ ∀ mark(2,2) → ∃ mark(1,3)
//! └─ ∀ any other move → ∃ has won
//! ```
//!
//! Invariant: someone who does what a form of it says, and nothing else, wins. A form that leaves something out says so.

use serde::{Deserialize, Serialize};

use super::MAX_TREE_LINES;
use super::outline::{Line, Outline};
use crate::sections::{Cost, cost_in_words};
use crate::{Atom, Quantifier};

/// A case with more moves than this is described by the moves that it excludes.
const MAX_ALTERNATIVES: usize = 3;

/// What a reader needs of a strategy: which of its atoms are decisions, and the tree of moves and replies.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Playbook {
    /// The player's atoms that are worth reading, sorted. The others are facts, or follow from the rules.
    pub decisions: Vec<Atom>,
    /// The decisions as predicates and atoms, where a reader could not tell them from the program: of `a | b.` only one is.
    #[serde(default)]
    pub guesses: Vec<String>,
    /// Absent where the opponent has too many moves to list.
    pub tree: Option<MoveTree>,
}

/// A strategy as a tree, in which each branch is a move of the opponent with the player's reply.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct MoveTree {
    /// Whose strategy it is.
    pub player: Quantifier,
    /// The root is the first, and a case comes before its children.
    pub cases: Vec<Case>,
    /// Whether some move is left out, or told by other atoms than its own. A formula over those would then mislead.
    pub is_retold: bool,
    /// The passes that are left out where they are the only move, each with `_` for its time: `does(x,noop,_)`.
    #[serde(default)]
    pub passes: Vec<String>,
    /// For the root, what [`Move::unsaid`] is for the other cases.
    #[serde(default)]
    pub unsaid: Vec<Atom>,
}

/// Some moves of the opponent, and what the player does until the opponent next has a choice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Case {
    /// Empty at the root.
    pub moves: Vec<Move>,
    /// The player's answer to any of those moves.
    pub replies: Vec<Word>,
    /// The cases for the opponent's next turn, as indices into [`MoveTree::cases`].
    pub children: Vec<usize>,
    /// What the opponent's next moves are, besides those of the children.
    pub others: Option<Others>,
    /// What the player must still play after a forfeit, to keep the constraints on its own atoms.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub closing: Vec<Word>,
    /// The block of the opponent's next move, unless the line ends here.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub block: Option<usize>,
    /// Whether the play goes on, though the children are not worked out.
    pub is_cut: bool,
    /// The cost of the dearest play of this line, as priorities with their sums, if plays have costs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub cost: Option<Cost>,
}

/// One move of the opponent.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Move {
    /// The index of the block or section in which it is made.
    pub block: usize,
    /// The atoms by which the user knows it. They may be others than its own, such as `block(2)` for `bit(2)`.
    pub words: Vec<String>,
    /// The atoms of the block that it makes true.
    #[serde(rename = "true")]
    pub true_atoms: Vec<String>,
    /// The decisions that the player makes true in reply, and that no word of the reply spells out: those that the rules
    /// derive, passes, and the atoms of a code.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unsaid: Vec<Atom>,
}

/// One atom of a reply, as the user knows it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Word {
    /// The atom as it is printed.
    pub text: String,
    /// The decision that it tells of.
    pub atom: Atom,
}

/// What becomes of the opponent's moves that a [`Case`] does not list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Others {
    /// They lose at once: the player wins by the case's closing moves, or by doing nothing if it has none.
    Forfeit,
    /// They are codes that name no move. ∃ picks one of the children, makes its words true, and goes on from there.
    Alike,
}

impl MoveTree {
    /// Whether some line goes on beyond what the tree has.
    pub fn is_cut(&self) -> bool {
        self.cases.iter().any(|case| case.is_cut)
    }

    /// Whether some move is told by other atoms than its own.
    pub fn has_codes(&self) -> bool {
        let mut moves = self.cases.iter().flat_map(|case| &case.moves);
        moves.any(|it| it.true_atoms.iter().any(|atom| !it.words.contains(atom)))
    }

    /// Whether the opponent can lose at once by a move that is not listed.
    pub fn has_forfeits(&self) -> bool {
        self.cases.iter().any(|case| case.others == Some(Others::Forfeit))
    }

    /// Whether the player must still move after some forfeit.
    pub fn has_closings(&self) -> bool {
        self.cases.iter().any(|case| !case.closing.is_empty())
    }

    /// Whether some move of the opponent is answered as another.
    pub fn has_wildcards(&self) -> bool {
        self.cases.iter().any(|case| case.others == Some(Others::Alike))
    }

    /// What every form leaves out, if there are [passes](Self::passes).
    pub fn note_on_passes(&self) -> Option<String> {
        note_on_passes(&self.passes)
    }

    /// What its [rules](Self::rules) leave out, a sentence for each kind.
    pub fn notes_on_rules(&self) -> Vec<String> {
        let own = self.player.symbol();
        let mut notes = Vec::new();
        if self.has_closings() {
            notes.push(format!(
                "after a move that forfeits, these rules end, and {own} wins by any moves that keep its own constraints"
            ));
        } else if self.has_forfeits() {
            notes.push(format!("after a move that forfeits, {own} has won and these rules end"));
        }
        if self.has_wildcards() {
            notes.push(format!("after a code that names no move, {own} picks the move, as the tree shows"));
        }
        notes.extend(self.note_on_passes());
        notes
    }

    /// The tree as indented lines, for a terminal.
    pub fn text(&self) -> String {
        let note = self.note_on_passes().map(|note| format!("\n({note})"));
        self.outline().text() + &note.unwrap_or_default()
    }

    /// The tree as a graph in the language of Graphviz.
    pub fn dot(&self) -> String {
        self.dot_with(&[])
    }

    /// The same graph, with more `notes` below it.
    pub fn dot_with(&self, notes: &[String]) -> String {
        let notes: Vec<String> = notes.iter().cloned().chain(self.note_on_passes()).collect();
        self.outline().dot_with(&notes)
    }

    /// A line for each case that has a `chosen` reply, earlier turns first: `mark(2,3) if mark(1,2)`.
    pub fn rules(&self, chosen: impl Fn(&Word) -> bool) -> Vec<String> {
        self.rules_with(chosen, usize::MAX)
    }

    /// The same with one reply in each rule, so that rules can stand in a row with commas between them.
    pub fn single_rules(&self, chosen: impl Fn(&Word) -> bool) -> Vec<String> {
        self.rules_with(chosen, 1)
    }

    fn rules_with(&self, chosen: impl Fn(&Word) -> bool, most_replies: usize) -> Vec<String> {
        let mut lines = Vec::new();
        let mut waiting = std::collections::VecDeque::from([(&self.cases[0], Vec::<String>::new())]);
        while let Some((case, conditions)) = waiting.pop_front() {
            let replies: Vec<&str> =
                case.replies.iter().filter(|it| chosen(it)).map(|it| &*it.text).collect();
            if conditions.is_empty() {
                lines.extend(replies.into_iter().map(str::to_owned));
            } else {
                let rule = |replies: &[&str]| format!("{} if {}", replies.join(", "), conditions.join(" ∧ "));
                lines.extend(replies.chunks(most_replies).map(rule));
            }
            for &child in &case.children {
                let is_one_of_several = case.children.len() > 1
                    || case.others == Some(Others::Forfeit)
                        && self.cases[child].moves.len() <= MAX_ALTERNATIVES;
                let own = is_one_of_several.then(|| self.condition(case, child));
                waiting.push_back((&self.cases[child], conditions.iter().cloned().chain(own).collect()));
            }
        }
        lines
    }

    fn condition(&self, parent: &Case, child: usize) -> String {
        let any = |moves: Vec<&Move>| match &moves[..] {
            [only] => only.words.join(" ∧ "),
            _ => format!("({})", moves.iter().map(|it| it.words.join(" ∧ ")).collect::<Vec<_>>().join(" ∨ ")),
        };
        let siblings = parent.children.iter().filter(|&&other| other != child);
        let others: Vec<&Move> = siblings.flat_map(|&other| &self.cases[other].moves).collect();
        let own: Vec<&Move> = self.cases[child].moves.iter().collect();
        let is_one_atom = |it: &&Move| matches!(&it.words[..], [only] if !only.starts_with('¬'));
        if (1..own.len()).contains(&others.len()) && others.iter().all(is_one_atom) {
            format!("¬{}", any(others))
        } else {
            any(own)
        }
    }

    fn outline(&self) -> Outline {
        let own = self.player.symbol();
        let theirs = self.player.opponent().symbol();
        let mut lines: Vec<Line> = Vec::new();
        let mut stack = vec![(self.line(0, true, String::new(), &self.cases[0]), Some(&self.cases[0]))];
        while lines.len() < MAX_TREE_LINES
            && let Some((line, case)) = stack.pop()
        {
            let depth = line.depth + 1;
            lines.push(line);
            let Some(case) = case else { continue };
            let last = |when: String, moves: Vec<String>| (Line { depth, is_last: true, when, moves }, None);
            let any_other = format!("{theirs} any other move");
            stack.extend(match case.others {
                _ if case.is_cut => Some(last("…".to_owned(), Vec::new())),
                Some(Others::Forfeit) if case.closing.is_empty() => {
                    Some(last(any_other, vec![format!("{own} has won")]))
                }
                Some(Others::Forfeit) => Some(last(any_other, self.said(&case.closing))),
                Some(Others::Alike) => Some(last(any_other, vec![format!("{own} picks one of these")])),
                None => None,
            });
            for (index, child) in case.children.iter().map(|&child| &self.cases[child]).enumerate().rev() {
                let is_last = index + 1 == case.children.len();
                let when = match is_last && child.moves.len() > MAX_ALTERNATIVES {
                    true => format!("any {}legal move", if index > 0 { "other " } else { "" }),
                    false => {
                        child.moves.iter().map(|it| it.words.join(", ")).collect::<Vec<_>>().join(" or ")
                    }
                };
                let line =
                    self.line(depth, is_last && case.others.is_none(), format!("{theirs} {when}"), child);
                stack.push((line, Some(child)));
            }
        }
        Outline { lines, is_cut: !stack.is_empty() || self.is_cut() }
    }

    fn line(&self, depth: usize, is_last: bool, mut when: String, case: &Case) -> Line {
        let mut moves = self.said(&case.replies);
        if moves.is_empty() && case.children.is_empty() && case.others.is_none() && !case.is_cut {
            moves.push(format!("{} has nothing to do", self.player.symbol()));
        }
        if let Some(cost) = &case.cost {
            let end = moves.last_mut().unwrap_or(&mut when);
            *end += &format!("{}  [cost {}]", if end.is_empty() { "start" } else { "" }, cost_in_words(cost));
        }
        Line { depth, is_last, when, moves }
    }

    /// The words, with the player before the first.
    fn said(&self, words: &[Word]) -> Vec<String> {
        let mut texts: Vec<String> = words.iter().map(|word| word.text.clone()).collect();
        if let Some(first) = texts.first_mut() {
            *first = format!("{} {first}", self.player.symbol());
        }
        texts
    }
}

/// The sentence which says that these passes are left out. `None` if there are none.
pub fn note_on_passes(passes: &[String]) -> Option<String> {
    (!passes.is_empty())
        .then(|| format!("not shown: {}, played wherever there is no other move", passes.join(" and ")))
}
