//! Why a set of atoms is not an answer set.

use qasp_ground::Clasp;
use qasp_logic::Atom;
use qasp_logic::program::{Literal, Program};

use crate::blame::minimal_core;
use crate::reduct::derive_if_undercut;

/// Why a set of atoms is no answer set.
#[derive(Debug, PartialEq, Eq)]
pub enum Objection {
    /// It is no model. This is the index of the switch of a rule that it breaks, if that rule has one.
    Breaks(Option<usize>),
    /// A minimal model of the reduct has just these of its atoms.
    Undercut(Vec<Atom>),
}

/// `None` if `set` is the `named` part of an answer set. The other atoms must be determined by the named
/// ones, but for the `switches`, which no rule derives and which turn a rule off when true.
pub fn why_not(program: &Program, named: &[Atom], set: &[Atom], switches: &[Atom]) -> Option<Objection> {
    let mut classical = program.clone();
    for &atom in set.iter().chain(switches) {
        classical.choose(atom);
    }
    let members: rustc_hash::FxHashSet<Atom> = set.iter().copied().collect();
    let exactly: Vec<Literal> =
        named.iter().map(|&atom| Literal { atom, positive: members.contains(&atom) }).collect();
    let all_on: Vec<Literal> = switches.iter().copied().map(Literal::negative).collect();
    let mut clasp = Clasp::new(&classical);
    let Ok(model) = clasp.solve(&[&exactly[..], &all_on].concat()) else {
        return Some(Objection::Breaks(minimal_core(&mut clasp, &exactly, &all_on)?.first().copied()));
    };

    let mut target = Program::default();
    let never = target.fresh_atom();
    let undercut = target.fresh_atom();
    let model: Vec<Literal> =
        model.into_iter().map(|value| Literal { atom: never, positive: !value }).collect();
    let subset = derive_if_undercut(&mut target, undercut, program, &model);
    target.forbid([Literal::negative(undercut)]);
    let mut clasp = Clasp::new(&target);
    let mut values = clasp.solve(&[]).ok()?;
    let is_kept = |values: &[bool], atom: &Atom| values[subset[atom.index()].atom.index()];
    for atom in set {
        if is_kept(&values, atom) {
            let dropped = set.iter().filter(|&other| other == atom || !is_kept(&values, other));
            values = clasp
                .solve(&dropped.map(|other| !subset[other.index()]).collect::<Vec<Literal>>())
                .unwrap_or(values);
        }
    }
    Some(Objection::Undercut(set.iter().copied().filter(|atom| is_kept(&values, atom)).collect()))
}
