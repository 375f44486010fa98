//! A strategy for reading: its decisions, against the opponent's moves as the user's own atoms tell them.
//!
//! ```text
//! ∃ mark(5,1)
//! ├─ ∀ mark(1,2) or mark(3,2) → ∃ mark(2,3)
//! ├─ ∀ mark(2,2) → ∃ mark(1,3)
//! └─ ∀ any other move → ∃ has won
//! ```

use serde::{Deserialize, Serialize};

use super::MAX_TREE_LINES;
use super::outline::{Line, Outline};
use crate::{Atom, Quantifier};

/// A case with more moves than this is told by what it is not.
const MAX_ALTERNATIVES: usize = 3;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Playbook {
    /// The player's atoms that are worth reading, sorted. The others are facts, follow from the rules, or are not shown.
    pub decisions: Vec<Atom>,
    /// Absent where the opponent has too many moves to list.
    pub tree: Option<MoveTree>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct MoveTree {
    pub player: Quantifier,
    /// The root is the first, and a case comes before its children.
    pub cases: Vec<Case>,
    /// Whether some move is left out, or told by other atoms than its own. A formula over those would then mislead.
    pub is_retold: bool,
}

/// Some moves of the opponent, and what the player does until the opponent next has a choice.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Case {
    /// Empty at the root.
    pub moves: Vec<Move>,
    pub replies: Vec<Word>,
    pub children: Vec<usize>,
    /// What the opponent's next moves are, besides those of the children.
    pub others: Option<Others>,
    /// Whether the play goes on, though the children are not worked out.
    pub is_cut: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Move {
    pub block: usize,
    pub words: Vec<String>,
    /// The atoms of the block that it makes true.
    #[serde(rename = "true")]
    pub true_atoms: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Word {
    pub text: String,
    /// The decision that it tells of.
    pub atom: Atom,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Others {
    /// They lose at once.
    Forfeit,
    /// Each loses at once, or can be answered as if it were one of the children.
    Alike,
}

impl MoveTree {
    pub fn is_cut(&self) -> bool {
        self.cases.iter().any(|case| case.is_cut)
    }

    /// Whether some move is told by other atoms than its own.
    pub fn has_codes(&self) -> bool {
        let mut moves = self.cases.iter().flat_map(|case| &case.moves);
        moves.any(|it| it.true_atoms.iter().any(|atom| !it.words.contains(atom)))
    }

    pub fn has_forfeits(&self) -> bool {
        self.cases.iter().any(|case| case.others == Some(Others::Forfeit))
    }

    pub fn text(&self) -> String {
        self.outline().text()
    }

    pub fn dot(&self) -> String {
        self.outline().dot()
    }

    /// A line for each case that has a `chosen` reply, earlier turns first: `mark(2,3) if mark(1,2)`.
    pub fn rules(&self, chosen: impl Fn(&Word) -> bool) -> Vec<String> {
        let mut lines = Vec::new();
        let mut waiting = std::collections::VecDeque::from([(&self.cases[0], Vec::<String>::new())]);
        while let Some((case, conditions)) = waiting.pop_front() {
            let replies: Vec<&str> =
                case.replies.iter().filter(|it| chosen(it)).map(|it| &*it.text).collect();
            if conditions.is_empty() {
                lines.extend(replies.into_iter().map(str::to_owned));
            } else if !replies.is_empty() {
                lines.push(format!("{} if {}", replies.join(", "), conditions.join(" ∧ ")));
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
        let (own, theirs) = (self.player.symbol(), self.player.opponent().symbol());
        let mut lines: Vec<Line> = Vec::new();
        let mut stack = vec![(self.line(0, true, String::new(), &self.cases[0]), Some(&self.cases[0]))];
        while lines.len() < MAX_TREE_LINES
            && let Some((line, case)) = stack.pop()
        {
            let depth = line.depth + 1;
            lines.push(line);
            let Some(case) = case else { continue };
            let last = |when: String, reply: Option<String>| {
                (Line { depth, is_last: true, when, moves: reply.into_iter().collect() }, None)
            };
            stack.extend(match case.others {
                _ if case.is_cut => Some(last("…".to_owned(), None)),
                Some(Others::Forfeit) => {
                    Some(last(format!("{theirs} any other move"), Some(format!("{own} has won"))))
                }
                Some(Others::Alike) => {
                    Some(last(format!("{theirs} any other move"), Some("as one of these".to_owned())))
                }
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

    fn line(&self, depth: usize, is_last: bool, when: String, case: &Case) -> Line {
        let own = self.player.symbol();
        let mut moves: Vec<String> = case.replies.iter().map(|word| word.text.clone()).collect();
        match moves.first_mut() {
            Some(first) => *first = format!("{own} {first}"),
            None if case.children.is_empty() && !case.is_cut => {
                moves.push(format!("{own} has nothing to do"))
            }
            None => {}
        }
        Line { depth, is_last, when, moves }
    }
}
