//! A strategy as rules: over the opponent's atoms if those make short formulas, and else over its moves.

use qasp_logic::show::{Condition, MoveTree, View};
use qasp_logic::{Atom, Quantifier, Signal};

use super::{NamedPrefix, ShownStrategy, shortened};

const FORFEIT_ALLOWANCE: usize = 80;

/// A larger circuit hardly ever makes short formulas, and it takes long to find that out.
const MOST_GATES_TO_TRY: usize = 2000;

/// Picks rules by their atom and by the word that tells of it.
pub type Chosen<'a> = &'a dyn Fn(Atom, &str) -> bool;

pub struct Rules<'a> {
    named_prefix: NamedPrefix<'a>,
    strategy: &'a ShownStrategy,
    source: Source<'a>,
}

enum Source<'a> {
    Circuit(Box<View<'a>>),
    Cases(&'a MoveTree),
}

impl<'a> Rules<'a> {
    /// The strategy as rules. `None` for a QG3 policy.
    pub fn new(strategy: &'a ShownStrategy, named_prefix: NamedPrefix<'a>) -> Option<Self> {
        let source = match strategy.move_tree() {
            Some(tree) if tree.is_retold && (tree.is_cut() || tree.has_codes()) => Source::Cases(tree),
            Some(tree) if !tree.is_cut() => {
                let view = strategy.decisions(named_prefix)?;
                let formulas = view.rules(|_| true, usize::MAX);
                let cases = tree.rules(|_| true).join("\n");
                // The formulas end in a line on the other atoms.
                // Those are right after a forfeit too, where the cases need a line that says they are not.
                let allowance = if tree.has_forfeits() { FORFEIT_ALLOWANCE } else { 0 };
                let is_shorter = formulas.rsplit_once("\n(").map_or(formulas.len(), |it| it.0.len())
                    <= cases.len() + allowance;
                if (is_shorter || tree.has_closings()) && !formulas.contains('…') {
                    Source::Circuit(Box::new(view))
                } else {
                    Source::Cases(tree)
                }
            }
            // The first moves in full say more than formulas that are too long to print.
            Some(tree) if strategy.circuit()?.gates.len() > MOST_GATES_TO_TRY => Source::Cases(tree),
            Some(tree) if strategy.decisions(named_prefix)?.rules(|_| true, usize::MAX).contains('…') => {
                Source::Cases(tree)
            }
            _ => Source::Circuit(Box::new(strategy.decisions(named_prefix)?)),
        };
        Some(Self { named_prefix, strategy, source })
    }

    /// One a line and at most `max_rules`, then a line on what is left out.
    pub fn text(&self, chosen: Chosen, max_rules: usize) -> String {
        let player = self.strategy.player.symbol();
        let has_atoms = self.named_prefix.prefix.atoms_of(self.strategy.player).next().is_some();
        let text = match &self.source {
            Source::Circuit(view) => view.rules(|atom| chosen(atom, self.named_prefix.name(atom)), max_rules),
            Source::Cases(tree) => {
                let mut lines = tree.rules(|word| chosen(word.atom, &word.text));
                if lines.len() > max_rules || tree.is_cut() {
                    lines.truncate(max_rules);
                    lines.push("… cut here; the JSON form is whole".to_owned());
                } else if lines.is_empty() {
                    lines.push(format!("({player} has nothing to do)"));
                }
                lines.extend(tree.notes_on_rules().iter().map(|note| format!("({note})")));
                lines.join("\n")
            }
        };
        let note = self.strategy.note_on_guesses().map(|note| format!("\n({note})"));
        let text = text + &note.unwrap_or_default();
        match text {
            _ if has_atoms && text.starts_with('λ') => format!("(the rules leave {player} no decision)"),
            _ => text
                .replace(&format!("other {player} atom is"), &format!("other {player} {} is", self.noun())),
        }
    }

    /// The chosen rules on one line of about `width` characters, for a hint. It is empty if there is nothing to say.
    pub fn summary(&self, chosen: Chosen, width: usize) -> String {
        let tree = match &self.source {
            Source::Circuit(view) => {
                return view.summary(|atom| chosen(atom, self.named_prefix.name(atom)), width);
            }
            Source::Cases(tree) => tree,
        };
        let lines = tree.single_rules(|word| chosen(word.atom, &word.text));
        let has_gaps =
            tree.is_cut() || tree.has_closings() || tree.has_wildcards() || !tree.passes.is_empty();
        let mut length = 0;
        let fitting = lines.iter().take_while(|line| {
            length += line.chars().count() + 2;
            length <= width + 2
        });
        let shown = fitting.count().max(1).min(lines.len());
        let line = shortened(&lines[..shown].join(", "), width);
        if shown < lines.len() {
            format!("{line}, … {} more", lines.len() - shown)
        } else if line.is_empty() {
            let mut decisions = self.strategy.decision_atoms();
            let is_due = has_gaps && decisions.any(|atom| chosen(atom, self.named_prefix.name(atom)));
            if is_due { "…".to_owned() } else { line }
        } else if has_gaps {
            format!("{line}, …")
        } else if tree.has_forfeits() && tree.player == Quantifier::Exists {
            format!("{line} (until ∀ forfeits)")
        } else {
            line
        }
    }

    /// The rules for one atom. `None` if it has none.
    pub fn of(&self, atom: Atom, max_rules: usize) -> Option<String> {
        match &self.source {
            Source::Circuit(view) => view.rule(atom).map(|rule| rule.to_string()),
            Source::Cases(_) => {
                self.some(&|_, word| word == self.named_prefix.name(atom), max_rules).or_else(|| {
                    let constant = |value: &bool| {
                        self.strategy
                            .circuit()
                            .is_some_and(|it| it.moves.contains(&(atom, Signal::Const(*value))))
                    };
                    let value = [false, true].into_iter().find(constant)?;
                    Some(format!("{} = {}", self.named_prefix.name(atom), u8::from(value)))
                })
            }
        }
    }

    /// Like [`Self::text`], or `None` if no rule is chosen.
    pub fn some(&self, chosen: Chosen, max_rules: usize) -> Option<String> {
        (!self.summary(chosen, 1).is_empty()).then(|| self.text(chosen, max_rules))
    }

    /// When the atom is true, if that is a formula.
    pub fn condition(&self, atom: Atom) -> Option<Condition> {
        if let Source::Circuit(view) = &self.source { Some(view.rule(atom)?.condition) } else { None }
    }

    fn noun(&self) -> &'static str {
        if self.strategy.is_told() { "decision" } else { "atom" }
    }
}
