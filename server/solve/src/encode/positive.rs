//! The three ways to keep a positive loop from supporting itself.
//!
//! In `a :- b. b :- a. b :- x.` both atoms must come out as `x`, though `a = b = 1` satisfies the rules for any `x`. The loop is solved by
//! [elimination](super::elimination), or unrolled from "all false" for as many rounds as it has atoms, or guessed and then challenged
//! with an unfounded set.

use std::collections::BTreeMap;

use qasp_logic::Atom;
use qasp_logic::program::Rule;
use rustc_hash::FxHashMap;

use super::elimination::{self, Equation};
use super::{Derived, Encoder};
use crate::circuit::Lit;

impl Encoder<'_> {
    pub(super) fn unroll(&mut self, atoms: &[Atom], passes: usize) -> Derived {
        let mut derived: Derived = atoms.iter().map(|&atom| (atom, Lit::FALSE)).collect();
        for _ in 0..passes {
            let mut changed = false;
            for &atom in atoms {
                let (forced, allowed) = self.support(atom, self.loops.rules_for(atom), &derived);
                let value = self.chosen(atom, forced, allowed);
                changed |= derived.insert(atom, value) != Some(value);
            }
            if !changed {
                break;
            }
        }
        derived
    }

    pub(super) fn eliminate(&mut self, atoms: &[Atom]) -> Derived {
        let places: FxHashMap<Atom, usize> = atoms.iter().copied().zip(0..).collect();
        let mut equations: Vec<Equation> = Vec::new();
        for &atom in atoms {
            let mut equation = Equation { outright: Lit::FALSE, through: BTreeMap::new() };
            for rule in self.loops.rules_for(atom) {
                let mut positive =
                    rule.body.literals().filter(|literal| literal.positive).map(|literal| literal.atom);
                let source = positive.find(|source| places.contains_key(source));
                // A weight body may hold without the atom that it reads.
                for holds in [false, true].into_iter().take(1 + usize::from(source.is_some())) {
                    let (forced, allowed) = self.support(
                        atom,
                        [rule],
                        &source.map(|source| (source, holds.into())).into_iter().collect(),
                    );
                    let fires = self.chosen(atom, forced, allowed);
                    let condition = match source.filter(|_| holds) {
                        Some(source) => equation.through.entry(places[&source]).or_insert(Lit::FALSE),
                        None => &mut equation.outright,
                    };
                    *condition = self.game.circuit.or([*condition, fires]);
                }
            }
            equations.push(equation);
        }
        atoms.iter().copied().zip(elimination::solve(&mut self.game.circuit, equations)).collect()
    }

    /// Dropping the challenged atoms, if any of them is true, must break a rule of the reduct.
    pub(super) fn forbid_unfounded_sets(&mut self, atoms: &[Atom]) {
        let mut kept = Derived::default();
        let mut dropped: Vec<Lit> = Vec::new();
        for &atom in atoms {
            let challenge = self.game.circuit.variable();
            let value = self.values[atom.index()];
            self.game.challenges.push(challenge);
            kept.insert(atom, self.game.circuit.and([value, !challenge.lit()]));
            dropped.push(self.game.circuit.and([value, challenge.lit()]));
        }
        let mut broken: Vec<Lit> = Vec::new();
        for (&atom, &is_dropped) in atoms.iter().zip(&dropped) {
            for Rule { choice, head, body } in self.loops.rules_for(atom) {
                let body = self.body(body, &kept);
                let head =
                    head.iter().filter(|_| !choice).map(|a| !*kept.get(a).unwrap_or(&self.values[a.index()]));
                broken.push(self.game.circuit.and(head.chain([body, is_dropped])));
            }
        }
        let any_dropped = self.game.circuit.or(dropped);
        let any_broken = self.game.circuit.or(broken);
        self.constraints.push(self.game.circuit.implies(any_dropped, any_broken));
    }
}
