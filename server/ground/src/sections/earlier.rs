//! The game that remains once its first sections have been played.
//!
//! A played section becomes the facts of its move, so the rest of the program simplifies. Under `%@observe`, a played section
//! of ∀ keeps its rules instead, since its hidden choices are still open, and gains a constraint for each observation.

use qasp_logic::program::{Body, Literal, Rule};
use qasp_logic::sections::Sections;
use qasp_logic::{Atom, EarlierMoves, Quantifier};
use qasp_syntax::{Code, Diagnostic};

use super::GroundSections;
use crate::Clasp;

/// Leaves each played section with the one move that was made in it. The moves must be legal.
pub fn play(ground: &mut GroundSections, earlier: &EarlierMoves) -> Result<(), Box<Diagnostic>> {
    let turns = earlier.turns.min(ground.sections.quantified());
    if turns == 0 {
        return Ok(());
    }
    let refusal =
        |at: usize, message: &str| Box::new(Diagnostic::new(Code::BadOption, ground.markers[at], message));
    let seen = seen_literals(ground, earlier, turns);
    let world = Clasp::new(&ground.sections.joined(turns))
        .solve(&seen)
        .map_err(|_| refusal(turns - 1, "the moves up to this section are not legal"))?;

    let varies = varies_with_the_world(&ground.sections, turns);
    let has_hidden_atoms = ground.sections.hidden.is_some();
    let Sections { sections, owners, .. } = &mut ground.sections;
    for (at, section) in sections[..turns].iter_mut().enumerate() {
        if has_hidden_atoms && section.player == Quantifier::Forall {
            // A constraint would change which of its answer sets are optimal.
            if !section.weights.is_empty() {
                return Err(refusal(
                    at,
                    "under `%@observe`, a game cannot be solved from behind a section of ∀ with weak constraints",
                ));
            }
        } else {
            section.weights.clear();
            section.rules.retain(|rule| rule.head.iter().any(|atom| varies[atom.index()]));
        }
    }
    let is_open = |at: usize| has_hidden_atoms && sections[at].player == Quantifier::Forall;
    let mut added: Vec<(usize, Rule)> = Vec::new();
    for literal in seen.into_iter().filter(|literal| is_open(owners[literal.atom.index()])) {
        let constraint = Rule { choice: false, head: Vec::new(), body: Body::All(vec![!literal]) };
        added.push((owners[literal.atom.index()], constraint));
    }
    for (index, &owner) in owners.iter().enumerate() {
        if owner < turns && !is_open(owner) && !varies[index] && world[index] {
            added.push((
                owner,
                Rule { choice: false, head: vec![Atom::new(index)], body: Body::All(Vec::new()) },
            ));
        }
    }
    for (at, rule) in added {
        sections[at].rules.push(rule);
    }
    Ok(())
}

/// The values of the named atoms that ∃ has seen in the first `turns` sections.
fn seen_literals(ground: &GroundSections, earlier: &EarlierMoves, turns: usize) -> Vec<Literal> {
    let sections = &ground.sections;
    let value = earlier.values();
    let atoms = (0..sections.owners.len()).map(Atom::new);
    let seen = atoms.filter(|&atom| sections.owners[atom.index()] < turns && !sections.is_hidden(atom));
    seen.filter_map(|atom| Some(Literal { atom, positive: value(&ground.name(atom)?) == Some(true) }))
        .collect()
}

/// For each atom, whether it is hidden, or is a helper in a played section of ∃ that reads a hidden atom.
fn varies_with_the_world(sections: &Sections, turns: usize) -> Vec<bool> {
    let mut varies = sections.hidden.clone().unwrap_or_else(|| vec![false; sections.owners.len()]);
    for section in sections.sections[..turns].iter().filter(|section| section.player == Quantifier::Exists) {
        let mut has_grown = sections.hidden.is_some();
        while std::mem::take(&mut has_grown) {
            for rule in &section.rules {
                if rule.body.literals().any(|literal| varies[literal.atom.index()]) {
                    for atom in rule.head.iter().filter(|atom| !sections.is_named[atom.index()]) {
                        has_grown |= !std::mem::replace(&mut varies[atom.index()], true);
                    }
                }
            }
        }
    }
    varies
}
