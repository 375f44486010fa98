//! The sections of an ASP(Q) program as circuits over their true choices.
//!
//! A variable *picks* an atom where the rules leave that open: `{a} :- b.` makes `a` the gate `b ∧ pick`. Everything else is
//! a gate too, so one player's choices keep a meaning when another's earlier move changes. Giving each variable the value
//! of its atom reproduces any answer set.

use qasp_logic::Atom;
use qasp_logic::program::Program;
use qasp_logic::sections::Sections;
use rustc_hash::{FxHashMap, FxHashSet};

use super::loops::{Cycle, Loops};
use super::{Encoder, Settings, timeline};
use crate::circuit::{Circuit, Lit, Node};

/// A section counts as a plan, whose order in time matters to the search, if it has this many steps and this many actions.
const FEWEST_PLAN_STEPS: usize = 16;
const FEWEST_PLAN_ACTIONS: usize = 128;

#[derive(Clone)]
pub struct SectionCircuits {
    pub circuit: Circuit,
    /// The value of each atom.
    pub atoms: Vec<Lit>,
    pub sections: Vec<SectionCircuit>,
    /// For the variables of a section that is a plan of many steps, when each seems to be set.
    pub steps: FxHashMap<Node, usize>,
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
    for read in program.rules.iter().flat_map(|rule| rule.body.literals()) {
        readers[read.atom.index()] += 1;
    }
    loops.prefer(|atom| (sections.is_named[atom.index()], readers[atom.index()], std::cmp::Reverse(atom)));

    let mut encoder = Encoder::new(&loops, program.atoms, Settings::EXACT);
    encoder.picked = Some(FxHashMap::default());
    let is_named = |atom: &&Atom| sections.is_named[atom.index()];
    let mut guessed: Vec<Atom> = loops.challenged().flatten().filter(is_named).copied().collect();
    // A helper of the grounder has no name to be told by, so a cycle is cut at one only if it must be.
    let mut known = vec![false; program.atoms];
    for atom in guessed.iter() {
        known[atom.index()] = true;
    }
    let mut cycles = loops.cycles(&known);
    let unnamed = cycles.iter().filter(|cycle| !cycle.cut.iter().all(|atom| is_named(&atom)));
    let more: Vec<Atom> = unnamed
        .flat_map(|cycle| &cycle.units)
        .flat_map(|&unit| loops.atoms(unit))
        .filter(is_named)
        .copied()
        .collect();
    if !more.is_empty() {
        for atom in more.iter() {
            known[atom.index()] = true;
        }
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
    for pick in picks {
        circuits[sections.owners[pick.0.index()]].picks.push(pick);
    }
    let steps = steps_of_plan(&program, &loops, &cycles, &circuits);
    SectionCircuits { circuit: encoder.game.circuit, atoms: encoder.values, sections: circuits, steps }
}

/// The step of each variable of the first section, if that has many and at most one other has a choice.
fn steps_of_plan(
    program: &Program,
    loops: &Loops,
    cycles: &[Cycle],
    sections: &[SectionCircuit],
) -> FxHashMap<Node, usize> {
    let choosing = sections.iter().filter(|section| !section.picks.is_empty()).count();
    let Some(first) =
        sections.first().filter(|first| first.picks.len() >= FEWEST_PLAN_ACTIONS && choosing <= 2)
    else {
        return FxHashMap::default();
    };
    let mut is_action = vec![false; program.atoms];
    for &(atom, _) in &first.picks {
        is_action[atom.index()] = true;
    }
    let times = timeline::times(program, loops, cycles, &is_action);
    let distinct: FxHashSet<usize> =
        first.picks.iter().map(|(atom, _)| times[atom.index()] / (program.atoms + 1)).collect();
    let steps = first.picks.iter().map(|&(atom, variable)| (variable, times[atom.index()]));
    steps.filter(|_| distinct.len() >= FEWEST_PLAN_STEPS).collect()
}
