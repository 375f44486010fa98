//! The sections of an ASP(Q) program as circuits over their true choices.
//!
//! A variable *picks* an atom where the rules leave that open: `{a} :- b.` makes `a` the gate `b ∧ pick`. Everything else is
//! a gate too, so one player's choices keep a meaning when another's earlier move changes. Giving each variable the value
//! of its atom reproduces any answer set.

use qasp_logic::Atom;
use qasp_logic::sections::Sections;
use rustc_hash::FxHashMap;

use super::loops::Loops;
use super::{Encoder, Settings};
use crate::circuit::{Circuit, Lit, Node};

#[derive(Clone)]
pub struct SectionCircuits {
    pub circuit: Circuit,
    /// The value of each atom.
    pub atoms: Vec<Lit>,
    pub sections: Vec<SectionCircuit>,
}

#[derive(Clone, Default)]
pub struct SectionCircuit {
    pub picks: Vec<(Atom, Node)>,
    /// They all hold for an answer set, whatever the challenges are.
    pub conditions: Vec<Lit>,
    /// They name an unfounded set, and are the opponent's to choose.
    pub challenges: Vec<Node>,
}

pub fn encode_sections(sections: &Sections) -> SectionCircuits {
    let program = sections.joined(sections.sections.len());
    let mut loops = Loops::new(&program, Settings::EXACT.unrolling_limit);
    // A cycle is cut where it starts. Of `in :- not out. out :- not in.` that should be the atom that matters.
    let mut readers = vec![0_usize; program.atoms];
    program
        .rules
        .iter()
        .flat_map(|rule| rule.body.literals())
        .for_each(|read| readers[read.atom.index()] += 1);
    loops.prefer(|atom| (sections.is_named[atom.index()], readers[atom.index()], std::cmp::Reverse(atom)));

    let mut encoder = Encoder::new(&loops, program.atoms, Settings::EXACT);
    encoder.picked = Some(FxHashMap::default());
    let is_named = |atom: &&Atom| sections.is_named[atom.index()];
    let mut guessed: Vec<Atom> = loops.challenged().flatten().filter(is_named).copied().collect();
    // A helper of the grounder has no name to be told by, so a cycle is cut at one only if it must be.
    let mut known = vec![false; program.atoms];
    guessed.iter().for_each(|atom| known[atom.index()] = true);
    let mut cycles = loops.cycles(&known);
    let unnamed = cycles.iter().filter(|cycle| !cycle.cut.iter().all(|atom| is_named(&atom)));
    let more: Vec<Atom> = unnamed
        .flat_map(|cycle| &cycle.units)
        .flat_map(|&unit| loops.atoms(unit))
        .filter(is_named)
        .copied()
        .collect();
    if !more.is_empty() {
        more.iter().for_each(|atom| known[atom.index()] = true);
        guessed.extend(more);
        cycles = loops.cycles(&known);
    }
    guessed.extend(loops.challenged().flat_map(|atoms| loops.circular(atoms, &known)));
    for atom in guessed {
        let variable = encoder.witness(atom);
        encoder.make_variable(atom, variable);
    }
    encoder.known.clone_from(&encoder.is_variable);

    let mut circuits: Vec<SectionCircuit> =
        sections.sections.iter().map(|_| SectionCircuit::default()).collect();
    for cycle in &cycles {
        encoder.solve_cycle(cycle);
        let owner = sections.owners[loops.atoms(cycle.units[0])[0].index()];
        circuits[owner].conditions.append(&mut encoder.constraints);
    }
    for atoms in loops.challenged() {
        encoder.forbid_unfounded_sets(atoms);
        let own = &mut circuits[sections.owners[atoms[0].index()]];
        own.conditions.append(&mut encoder.constraints);
        own.challenges.append(&mut encoder.game.challenges);
    }
    for (own, section) in circuits.iter_mut().zip(&sections.sections) {
        let constraints = section.rules.iter().filter(|rule| !rule.choice && rule.head.is_empty());
        own.conditions.extend(constraints.map(|rule| !encoder.body(&rule.body, &FxHashMap::default())));
    }
    let mut picks: Vec<(Atom, Node)> = encoder.picked.take().into_iter().flatten().collect();
    picks.sort_unstable();
    picks.into_iter().for_each(|pick| circuits[sections.owners[pick.0.index()]].picks.push(pick));
    SectionCircuits { circuit: encoder.game.circuit, atoms: encoder.values, sections: circuits }
}
