//! Why there is no policy, in plain words.

use qasp_logic::show::{Condition, View};
use qasp_logic::{Policy, Quantifier, Signal};

use super::{Board, Strategy};

/// The most moves that a message spells out; hints and the panel have the rest.
const MAX_MOVES: usize = 4;
const MAX_CONDITION_CHARS: usize = 60;

/// A diagnostic's message. The counter-policy may not be known yet.
pub fn defeat_in_words(board: Board<'_>, counter_policy: Option<&Strategy>) -> String {
    let has_moves = |player| board.prefix.atoms_of(player).next().is_some();
    match (
        has_moves(Quantifier::Exists),
        has_moves(Quantifier::Forall),
        counter_policy.and_then(Strategy::circuit),
    ) {
        (false, false, _) => "no policy: the program has no model".to_owned(),
        (true, false, _) => "no policy: no choice of the ∃ atoms leads to a model".to_owned(),
        (_, true, None) => "no policy: the opponent (∀) can force a loss".to_owned(),
        (_, true, Some(policy)) => {
            format!("no policy: the opponent (∀) wins by making {}", moves_in_words(board, policy))
        }
    }
}

fn moves_in_words(board: Board<'_>, policy: &Policy) -> String {
    let view = View::new(board.prefix, board.names, policy, Quantifier::Forall);
    let lists_all = policy.moves.len() <= MAX_MOVES;
    let listed = || policy.moves.iter().filter(|&&(_, signal)| lists_all || signal != Signal::Const(false));
    let rules = listed().take(MAX_MOVES).filter_map(|&(atom, _)| view.rule(atom));
    let mut parts: Vec<String> = rules
        .map(|rule| match rule.condition {
            Condition::Never => format!("`{}` false", rule.name),
            Condition::Always => format!("`{}` true", rule.name),
            Condition::When { formula, .. } if formula.chars().count() <= MAX_CONDITION_CHARS => {
                format!("`{}` true just when `{formula}`", rule.name)
            }
            Condition::When { .. } => format!("`{}` true in reply to some moves", rule.name),
        })
        .collect();
    match listed().count() {
        0 => parts.push("every ∀ atom false".to_owned()),
        count if count > MAX_MOVES => parts.push(format!("{} more such moves", count - MAX_MOVES)),
        count if count < policy.moves.len() => parts.push("the other ∀ atoms false".to_owned()),
        _ => {}
    }
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}
