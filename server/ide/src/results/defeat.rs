//! Why there is no policy, in plain words.

use qasp_logic::show::{Condition, MoveTree};
use qasp_logic::{Atom, Policy, Quantifier, Signal};

use super::rules::Rules;
use super::{NamedPrefix, ShownStrategy};

/// The most that a message spells out; hints and the panel have the rest.
const MAX_NAMES: usize = 4;
const MAX_REPLIES: usize = 3;
const MAX_CONDITION_CHARS: usize = 60;

/// A diagnostic's message. The counter-policy may not be known yet.
pub fn defeat_in_words(named_prefix: NamedPrefix<'_>, counter_policy: Option<&ShownStrategy>) -> String {
    let has_moves = |player| named_prefix.prefix.atoms_of(player).next().is_some();
    match (
        has_moves(Quantifier::Exists),
        has_moves(Quantifier::Forall),
        counter_policy.and_then(|strategy| Some((strategy, strategy.circuit()?))),
    ) {
        (false, false, _) => "no policy: the program has no model".to_owned(),
        (true, false, _) => "no policy: no choice of the ∃ atoms leads to a model".to_owned(),
        (_, true, None) => "no policy: the opponent (∀) can force a loss".to_owned(),
        (_, true, Some((strategy, policy))) => {
            match strategy.move_tree().filter(|tree| tree.is_retold).and_then(opening_in_words) {
                Some(opening) => format!("no policy: the opponent (∀) {opening}"),
                None => format!(
                    "no policy: the opponent (∀) wins by making {}",
                    moves_in_words(named_prefix, strategy, policy)
                ),
            }
        }
    }
}

/// The first thing that ∀ does.
fn opening_in_words(tree: &MoveTree) -> Option<String> {
    let listed =
        |words: &mut dyn Iterator<Item = &String>| some_of(words.map(|word| format!("`{word}`")).collect());
    let root = &tree.cases[0];
    if !root.replies.is_empty() {
        return Some(format!(
            "wins by starting with {}",
            listed(&mut root.replies.iter().map(|word| &word.text))
        ));
    }
    let case = root.children.iter().map(|&child| &tree.cases[child]).find(|case| !case.replies.is_empty())?;
    let [played, reply] =
        [listed(&mut case.moves[0].words.iter()), listed(&mut case.replies.iter().map(|word| &word.text))];
    Some(format!("has an answer to every move, such as {reply} to {played}"))
}

fn moves_in_words(named_prefix: NamedPrefix<'_>, strategy: &ShownStrategy, policy: &Policy) -> String {
    let name = |&(atom, _): &(Atom, Signal)| format!("`{}`", named_prefix.name(atom));
    let fixed = |value: bool| -> Vec<String> {
        policy.moves.iter().filter(|(_, signal)| *signal == Signal::Const(value)).map(name).collect()
    };
    let always = fixed(true);
    let never = fixed(false);
    let replies: Vec<_> =
        policy.moves.iter().filter(|(_, signal)| !matches!(signal, Signal::Const(_))).collect();
    let mut parts: Vec<String> = Vec::new();
    if !always.is_empty() {
        parts.push(format!("{} true", some_of(always)));
    }
    let whole = ShownStrategy::new(strategy.player, policy.clone(), None);
    let rules = Rules::new(&whole, named_prefix);
    let spelled = replies.iter().map(|reply| match rules.as_ref()?.condition(reply.0)? {
        Condition::When { formula, .. } if formula.chars().count() <= MAX_CONDITION_CHARS => {
            Some(format!("{} true just when `{formula}`", name(reply)))
        }
        _ => None,
    });
    match (replies.len() <= MAX_REPLIES).then(|| spelled.collect::<Option<Vec<String>>>()).flatten() {
        Some(spelled) => parts.extend(spelled),
        None => {
            parts.push(format!("{} depend on ∃'s moves", some_of(replies.into_iter().map(name).collect())))
        }
    }
    match never.len() {
        0 => {}
        1..=MAX_NAMES => parts.push(format!("{} false", some_of(never))),
        _ if parts.is_empty() => parts.push("every ∀ atom false".to_owned()),
        _ => parts.push("the other ∀ atoms false".to_owned()),
    }
    joined(parts, ", and ")
}

fn some_of(mut names: Vec<String>) -> String {
    if names.len() > MAX_NAMES {
        let more = names.drain(MAX_NAMES - 1..).count();
        names.push(format!("{more} more"));
    }
    joined(names, " and ")
}

fn joined(mut parts: Vec<String>, and: &str) -> String {
    let last = parts.pop().unwrap_or_default();
    if parts.is_empty() { last } else { format!("{}{and}{last}", parts.join(", ")) }
}

#[cfg(test)]
mod tests {
    use qasp_logic::Prefix;

    use super::*;
    use crate::results::Form;

    /// Against ∃z, with one character for each move: `0`, `1`, or `z` to copy it.
    fn words(moves: &str) -> String {
        let signal = |mark| if mark == 'z' { Signal::Atom(Atom(0)) } else { Signal::Const(mark == '1') };
        let moves: Vec<_> = (1..).map(Atom).zip(moves.chars().map(signal)).collect();
        let universal = moves.iter().map(|&(atom, _)| (Quantifier::Forall, atom));
        let prefix: Prefix = [(Quantifier::Exists, Atom(0))].into_iter().chain(universal).collect();
        let names: Vec<String> = "zabcdefg".chars().map(String::from).collect();
        let strategy = ShownStrategy {
            player: Quantifier::Forall,
            form: Form::Circuit(Policy { moves, gates: vec![] }),
        };
        let words =
            defeat_in_words(NamedPrefix { prefix: &prefix, names: &names, bound_at: &[] }, Some(&strategy));
        words.replace("no policy: the opponent (∀) wins by making ", "")
    }

    #[test]
    fn moves_are_grouped_and_those_left_out_are_accounted_for() {
        assert_eq!(words("1z01"), "`a` and `d` true, `b` true just when `z`, and `c` false");
        assert_eq!(words("001000"), "`c` true, and the other ∀ atoms false");
        assert_eq!(words("00000"), "every ∀ atom false");
        assert_eq!(words("11111"), "`a`, `b`, `c` and 2 more true");
        assert_eq!(words("zzzz"), "`a`, `b`, `c` and `d` depend on ∃'s moves");
        assert_eq!(words(""), "no policy: no choice of the ∃ atoms leads to a model");
    }
}
