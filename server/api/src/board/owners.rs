//! Which player places each kind of piece.
//!
//! A piece is placed where it first can stand on a cell. The move that places it is the nearest one from which the rules
//! derive that atom: `disc(1,1,o,2)` follows from `drop(o,1,2)`, which ∀ chooses.

use qasp_logic::program::{Body, Rule};
use qasp_logic::show::Placed;
use qasp_logic::{Atom, Quantifier};
use rustc_hash::FxHashSet;

use super::Board;
use crate::game_rules::{GameRules, Mover, chooses, is_constraint};

/// To find out whose a kind of piece is, at most this many atoms that place it are looked at.
const MOST_PLACINGS: usize = 64;
/// The search for the move behind one of them gives up after so many atoms.
const MOST_ATOMS: usize = 500;

impl Board {
    /// Fills in who places each kind of piece, where one player does so at least three times in four.
    pub fn with_owners(mut self, game: &GameRules) -> Self {
        let rules_for = rules_that_may_apply(game);
        let is_possible = |atom: Atom| !rules_for[atom.index()].is_empty();
        let mut placings: Vec<Vec<Atom>> = vec![Vec::new(); self.empty.pieces.len()];
        let mut before: FxHashSet<Placed> = FxHashSet::default();
        for pieces in self.times.iter().map(|(_, pieces)| pieces).chain([&self.lasting]) {
            let possible = || pieces.iter().filter(|(atom, _)| is_possible(*atom));
            for &(atom, placed) in possible().filter(|(_, placed)| !before.contains(placed)) {
                placings[placed.piece].push(atom);
            }
            before.extend(possible().map(|&(_, placed)| placed));
        }
        let owner = |atoms: &Vec<Atom>| {
            let players: Vec<Quantifier> =
                atoms.iter().take(MOST_PLACINGS).filter_map(|&atom| placer(atom, game, &rules_for)).collect();
            // A piece that stays where it is can look as if the other player's move had placed it.
            let places_most = |player: &Quantifier| {
                4 * players.iter().filter(|it| *it == player).count() >= 3 * players.len().max(1)
            };
            [Quantifier::Exists, Quantifier::Forall].into_iter().find(places_most)
        };
        self.empty.owners = placings.iter().map(owner).collect();
        self
    }
}

/// For each atom, the rules for it, but for those that need an atom which a constraint forbids outright. Some encodings let
/// each player choose at every turn, and forbid the moves of the one whose turn it is not.
fn rules_that_may_apply<'a>(game: &GameRules<'a>) -> Vec<Vec<&'a Rule>> {
    let mut is_impossible = vec![false; game.atoms];
    for rule in game.rules.iter().filter(|rule| is_constraint(rule)) {
        if let Body::All(literals) = &rule.body
            && let [only] = literals[..]
        {
            is_impossible[only.atom.index()] |= only.positive;
        }
    }
    let mut rules_for = game.by_head();
    // The grounder writes most rules after those that they read, so one pass finds most of the consequences.
    for atom in game.rules.iter().flat_map(|rule| &rule.head) {
        let needs_impossible = |rule: &&Rule| match &rule.body {
            Body::All(literals) => literals.iter().any(|it| it.positive && is_impossible[it.atom.index()]),
            Body::AtLeast { .. } => false,
        };
        rules_for[atom.index()].retain(|rule| !is_impossible[atom.index()] && !needs_impossible(rule));
        is_impossible[atom.index()] = rules_for[atom.index()].is_empty();
    }
    rules_for
}

/// Searches backwards from `atom` through positive bodies. Of the nearest moves it takes the last.
fn placer(atom: Atom, game: &GameRules, rules_for: &[Vec<&Rule>]) -> Option<Quantifier> {
    let mut layer = vec![atom];
    let mut seen = FxHashSet::from_iter([atom]);
    while !layer.is_empty() && seen.len() <= MOST_ATOMS {
        if let Some(mover) = layer.iter().filter_map(|&atom| mover_of(atom, game, rules_for)).max() {
            return Some(mover.player);
        }
        let read =
            layer.iter().flat_map(|atom| &rules_for[atom.index()]).flat_map(|rule| rule.body.literals());
        layer =
            read.filter(|literal| literal.positive && seen.insert(literal.atom)).map(|it| it.atom).collect();
    }
    None
}

/// The move that makes `atom` true. Where ∀ plays a code, ∃ chooses the atom that spells it out, and a rule forces it to. That
/// move is ∀'s.
fn mover_of(atom: Atom, game: &GameRules, rules_for: &[Vec<&Rule>]) -> Option<Mover> {
    let chooser = game.movers[atom.index()]?;
    let forcing =
        rules_for[atom.index()].iter().filter(|rule| !chooses(rule)).flat_map(|rule| rule.body.literals());
    let code = forcing
        .filter_map(|literal| game.movers[literal.atom.index()])
        .find(|it| it.player == Quantifier::Forall);
    Some(code.unwrap_or(chooser))
}
