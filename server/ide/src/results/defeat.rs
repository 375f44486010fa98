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
    let (mut always, mut never, mut replies) = (Vec::new(), Vec::new(), Vec::new());
    for rule in listed().take(MAX_MOVES).filter_map(|&(atom, _)| view.rule(atom)) {
        let name = format!("`{}`", rule.name);
        match rule.condition {
            Condition::Always => always.push(name),
            Condition::Never => never.push(name),
            Condition::When { formula, .. } if formula.chars().count() <= MAX_CONDITION_CHARS => {
                replies.push(format!("{name} true just when `{formula}`"));
            }
            Condition::When { .. } => replies.push(format!("{name} true in reply to some moves")),
        }
    }
    let fixed = |atoms: Vec<String>, value: &str| {
        (!atoms.is_empty()).then(|| format!("{} {value}", atoms.join(", ")))
    };
    let mut parts: Vec<String> =
        fixed(always, "true").into_iter().chain(replies).chain(fixed(never, "false")).collect();
    match listed().count() {
        0 => parts.push("every ∀ atom false".to_owned()),
        count if count > MAX_MOVES => parts.push(format!("so on for {} more", count - MAX_MOVES)),
        count if count < policy.moves.len() => parts.push("the other ∀ atoms false".to_owned()),
        _ => {}
    }
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{} and {last}", parts.join(", ")) }
}

#[cfg(test)]
mod tests {
    use qasp_logic::{Atom, Prefix};

    use super::*;
    use crate::results::Form;

    /// Against ∃z, with one character for each move: `0`, `1`, or `z` to copy it.
    fn words(moves: &str) -> String {
        let signal = |mark| if mark == 'z' { Signal::Atom(Atom(0)) } else { Signal::Const(mark == '1') };
        let moves: Vec<_> = (1..).map(Atom).zip(moves.chars().map(signal)).collect();
        let universal = moves.iter().map(|&(atom, _)| (Quantifier::Forall, atom));
        let prefix: Prefix = [(Quantifier::Exists, Atom(0))].into_iter().chain(universal).collect();
        let names: Vec<String> = "zabcdefg".chars().map(String::from).collect();
        let strategy =
            Strategy { player: Quantifier::Forall, form: Form::Circuit(Policy { moves, gates: vec![] }) };
        let words = defeat_in_words(Board { prefix: &prefix, names: &names, bound_at: &[] }, Some(&strategy));
        words.replace("no policy: the opponent (∀) wins by making ", "")
    }

    #[test]
    fn moves_are_grouped_and_those_left_out_are_accounted_for() {
        assert_eq!(words("1z01"), "`a`, `d` true, `b` true just when `z` and `c` false");
        assert_eq!(words("00100"), "`c` true and the other ∀ atoms false");
        assert_eq!(words("00000"), "every ∀ atom false");
        assert_eq!(words("1111101"), "`a`, `b`, `c`, `d` true and so on for 2 more");
        assert_eq!(words(""), "no policy: no choice of the ∃ atoms leads to a model");
    }
}
