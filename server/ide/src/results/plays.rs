//! What an atom does in the play that is on show, and in some plays of the policy, in Markdown.

use rustc_hash::FxHashSet;

use super::markdown::{cell, code};
use super::models::{MAX_ROWS, abridged};
use crate::AtomAt;

/// A sentence on the atom's value in a play. Atoms that are neither among the `true_atoms` nor the `open_atoms` are false.
pub fn atom_in_play(mention: &AtomAt, true_atoms: &[String], open_atoms: &[String]) -> String {
    let [holding, open]: [Vec<&str>; 2] = [true_atoms, open_atoms]
        .map(|atoms| atoms.iter().map(String::as_str).filter(|atom| mention.covers(atom)).collect());
    let name = code(&mention.text());
    let value = match (&mention.ground, holding.len(), open.len()) {
        (Some(_), 1.., _) => format!("{name} is **true**"),
        (Some(_), _, 1..) => format!("{name} is **not known yet**"),
        (Some(_), ..) => format!("{name} is **false**"),
        (None, 0, 0) => format!("**no** instance of {name} is true"),
        (None, 0, _) => format!("**no** instance of {name} is true so far"),
        (None, _, 0) => format!("{name} is {}", code(&abridged(holding))),
        (None, ..) => format!("{name} is {} so far", code(&abridged(holding))),
    };
    format!("In the play on show, {value}.")
}

/// A table of what the atom does in the `plays`, each of which is given by its true atoms apart from the `facts`. `None` if
/// there is no play, or if the atom is a fact wherever it holds.
pub fn atom_in_plays(mention: &AtomAt, plays: &[Vec<String>], facts: &[String]) -> Option<String> {
    let facts: FxHashSet<&String> = facts.iter().filter(|fact| mention.covers(fact)).collect();
    let is_open = |atom: &String| mention.covers(atom) && !facts.contains(atom);
    if !facts.is_empty() && !plays.iter().flatten().any(is_open) {
        return None;
    }
    let mut common: FxHashSet<&String> = plays.first()?.iter().collect();
    for play in plays {
        let own: FxHashSet<&String> = play.iter().collect();
        common.retain(|atom| own.contains(atom));
    }
    let mut rows: Vec<String> = Vec::new();
    for play in plays {
        let is_listed = |atom: &&String| match mention.ground {
            Some(_) => plays.len() == 1 || !common.contains(atom),
            None => is_open(atom),
        };
        let atoms = cell(&abridged(play.iter().filter(is_listed).map(String::as_str).collect()));
        let row = match &mention.ground {
            Some(name) => format!("| {} | {atoms} |", u8::from(play.contains(name))),
            None => format!("| {atoms} |"),
        };
        if !rows.contains(&row) && rows.len() < MAX_ROWS {
            rows.push(row);
        }
    }
    let heading = match &mention.ground {
        Some(name) => format!("| {} | In some plays of the policy |\n| :-: | --- |", cell(name)),
        None => {
            let besides = if facts.is_empty() { "" } else { ", besides the facts" };
            format!("| {} in some plays of the policy{besides} |\n| --- |", cell(&mention.text()))
        }
    };
    Some(format!("{heading}\n{}", rows.join("\n")))
}
