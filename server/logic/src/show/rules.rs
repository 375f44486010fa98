//! A policy as rules: `z = x`, or for an encoding `dunk(2) if tick(1)`.

use std::fmt;

use super::{View, condition};
use crate::ite::FALSE;
use crate::{Atom, Formula, Signal};

/// When the policy makes an atom true.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Condition {
    /// The atom is false in every play.
    Never,
    /// The atom is true in every play.
    Always,
    /// A formula over the opponent's atoms. If it is `cut`, each `…` stands for a part that is left out.
    When {
        /// The condition on the opponent's earlier atoms, ready to print.
        formula: String,
        /// Whether the formula was too long, and is cut short.
        cut: bool,
    },
}

/// What the policy does with one atom. Displays as an equation: `z = 0`, `z = 1` or `z = x ∧ ¬y`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule<'a> {
    /// The atom that the rule decides.
    pub atom: Atom,
    /// That atom as it is printed.
    pub name: &'a str,
    /// When the policy makes it true.
    pub condition: Condition,
}

impl fmt::Display for Rule<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.condition {
            Condition::Never => write!(f, "{} = 0", self.name),
            Condition::Always => write!(f, "{} = 1", self.name),
            Condition::When { formula, .. } => write!(f, "{} = {formula}", self.name),
        }
    }
}

impl<'a> View<'a> {
    /// Whether the policy reads as a plan: a list of the atoms that can be true, with their conditions.
    /// Otherwise each atom has an equation.
    pub fn lists_true_atoms(&self) -> bool {
        self.prefix.reads_as_plan(self.names, self.player)
    }

    /// The rule for one of the player's atoms.
    pub fn rule(&self, atom: Atom) -> Option<Rule<'a>> {
        self.policy.moves.iter().position(|&(moved, _)| moved == atom).map(|index| self.rule_at(index))
    }

    /// The rules for the chosen atoms on one line, for a hint. It ends in `… 3 more` where they pass `width`
    /// characters, and is empty if the player has no such atom.
    pub fn summary(&self, chosen: impl Fn(Atom) -> bool, width: usize) -> String {
        let listed = self.listed(&chosen);
        if listed.is_empty() && self.policy.moves.iter().any(|&(atom, _)| chosen(atom)) {
            return "all false".to_owned();
        }
        let mut line = String::new();
        for (shown, &index) in listed.iter().enumerate() {
            let rule = self.phrase(&self.rule_at(index));
            if shown == 0 {
                line = shorten(&rule, width);
            } else if line.chars().count() + rule.chars().count() + 2 <= width {
                line = format!("{line}, {rule}");
            } else {
                return format!("{line}, … {} more", listed.len() - shown);
            }
        }
        line
    }

    /// The rules for the chosen atoms, one a line and at most `max_rules`, then a line on what is left out.
    pub fn rules(&self, chosen: impl Fn(Atom) -> bool, max_rules: usize) -> String {
        let total = self.policy.moves.iter().filter(|&&(atom, _)| chosen(atom)).count();
        let listed = self.listed(&chosen);
        let rules: Vec<Rule> = listed.iter().take(max_rules).map(|&index| self.rule_at(index)).collect();
        let mut lines: Vec<String> = rules.iter().map(|rule| self.phrase(rule)).collect();
        let player = self.player.symbol();
        if rules.iter().any(|rule| matches!(rule.condition, Condition::When { cut: true, .. })) {
            lines.push("(… stands for a part too long to read; see the tree, or the JSON form)".to_owned());
        }
        match (listed.len() - rules.len(), total - listed.len()) {
            (0, 0) if total == 0 => lines.push(format!("λ ({player} has no move to make)")),
            (0, 0) => {}
            (0, _) if listed.is_empty() => lines.push(format!("(every {player} atom is false)")),
            (0, _) => lines.push(format!("(every other {player} atom is false)")),
            (cut, _) => lines.push(format!("… cut here, with {cut} more to come; the JSON form is whole")),
        }
        lines.join("\n")
    }

    /// Puts atoms such as `occ(dunk(1),3)` in the order of their last argument, which in a plan is the time.
    pub(super) fn sort_by_time<T>(&self, items: &mut [T], atom: impl Fn(&T) -> Atom) {
        let time = |item: &T| -> Option<i64> {
            self.name(atom(item)).strip_suffix(')')?.rsplit_once(',')?.1.parse().ok()
        };
        if items.iter().all(|item| time(item).is_some()) {
            items.sort_by_key(time);
        }
    }

    /// The moves that get a line, as indices, in reading order.
    fn listed(&self, chosen: &impl Fn(Atom) -> bool) -> Vec<usize> {
        let is_plan = self.lists_true_atoms();
        let atom = |&index: &usize| self.policy.moves[index].0;
        let mut listed: Vec<usize> = Vec::new();
        let mut start = 0;
        for block in self.prefix.blocks().iter().filter(|block| block.quantifier == self.player) {
            let moves = start..start + block.atoms.len();
            let before = listed.len();
            start = moves.end;
            listed.extend(
                moves.filter(|index| chosen(atom(index)) && !(is_plan && self.signals[*index] == FALSE)),
            );
            self.sort_by_time(&mut listed[before..], atom);
        }
        listed
    }

    fn phrase(&self, rule: &Rule) -> String {
        match &rule.condition {
            Condition::Always if self.lists_true_atoms() => rule.name.to_owned(),
            Condition::When { formula, .. } if self.lists_true_atoms() => {
                format!("{} if {formula}", rule.name)
            }
            _ => rule.to_string(),
        }
    }

    fn rule_at(&self, index: usize) -> Rule<'a> {
        let (atom, original): (Atom, Signal) = self.policy.moves[index];
        let condition =
            match condition::shortest(&self.graph, self.signals[index], &self.policy.gates, original) {
                Formula::Const(false) => Condition::Never,
                Formula::Const(true) => Condition::Always,
                sketch => Condition::When {
                    formula: sketch.text(&|atom| atom.map_or("…", |atom| self.name(atom))),
                    cut: condition::is_cut(&sketch),
                },
            };
        Rule { atom, name: self.name(atom), condition }
    }
}

fn shorten(text: &str, width: usize) -> String {
    if text.chars().count() <= width {
        return text.to_owned();
    }
    text.chars().take(width.saturating_sub(1)).chain(['…']).collect()
}
