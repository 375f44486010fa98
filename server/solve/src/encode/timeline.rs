//! A guess at the order in time of the moves within a block.
//!
//! The order is free, but search and decision diagrams both do far better when a plan's actions come step by
//! step. An action is combined with the state before it, which is the deeper in the program the later it is.

use qasp_logic::program::{Body, Program};

use super::loops::{Cycle, Loops};

/// A time for each atom that is `known`, which rules read and do not work out.
pub fn times(program: &Program, loops: &Loops, cycles: &[Cycle], known: &[bool]) -> Vec<usize> {
    let mut depth = vec![0; program.atoms];
    let deepest =
        |body: &Body, depth: &[usize]| body.literals().map(|literal| depth[literal.atom.index()]).max();
    for cycle in cycles {
        let atoms =
            || cycle.units.iter().flat_map(|&unit| loops.atoms(unit)).filter(|atom| !known[atom.index()]);
        let below = atoms()
            .flat_map(|&atom| loops.rules_for(atom))
            .filter_map(|rule| deepest(&rule.body, &depth))
            .max();
        atoms().for_each(|atom| depth[atom.index()] = below.map_or(0, |below| below + 1));
    }
    let mut times = vec![0; program.atoms];
    for rule in &program.rules {
        let heads = rule.head.iter().map(|atom| depth[atom.index()]);
        let time = heads.chain(deepest(&rule.body, &depth)).max().unwrap_or(0);
        rule.body
            .literals()
            .for_each(|literal| times[literal.atom.index()] = time.max(times[literal.atom.index()]));
    }
    // Actions that are counted together belong to one step. The smallest count that an action is in decides.
    let mut counts: Vec<&Body> = program
        .rules
        .iter()
        .map(|rule| &rule.body)
        .filter(|body| matches!(body, Body::AtLeast { .. }))
        .collect();
    counts.sort_by_cached_key(|body| std::cmp::Reverse(body.literals().count()));
    let own = times.clone();
    for body in counts {
        let latest = deepest(body, &own).unwrap_or(0);
        body.literals().for_each(|literal| times[literal.atom.index()] = latest);
    }
    times
}
