//! A guess at the order in time of the moves within a block.
//!
//! The order is free, but search and decision diagrams both do far better when a plan's actions come step by
//! step. An action is combined with the state before it, which is the deeper in the program the later it is.

use petgraph::unionfind::UnionFind;
use qasp_logic::program::{Body, Program};
use rustc_hash::FxHashMap;

use super::loops::{Cycle, Loops};

/// A time for each atom that is `known`, which rules read and do not work out. Two sets of actions that are counted
/// apart, such as those of two robots, get different times.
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
        for atom in atoms() {
            depth[atom.index()] = below.map_or(0, |below| below + 1);
        }
    }
    let mut times = vec![0; program.atoms];
    for rule in &program.rules {
        let heads = rule.head.iter().map(|atom| depth[atom.index()]);
        let time = heads.chain(deepest(&rule.body, &depth)).max().unwrap_or(0);
        for literal in rule.body.literals() {
            times[literal.atom.index()] = time.max(times[literal.atom.index()]);
        }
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
    for body in &counts {
        let latest = deepest(body, &own).unwrap_or(0);
        for literal in body.literals() {
            times[literal.atom.index()] = latest;
        }
    }
    let mut together: UnionFind<usize> = UnionFind::new(program.atoms);
    let mut is_counted = vec![false; program.atoms];
    for body in counts {
        let mut last_at: FxHashMap<usize, usize> = FxHashMap::default();
        for atom in body.literals().map(|literal| literal.atom.index()).filter(|&atom| known[atom]) {
            if let Some(other) = last_at.insert(times[atom], atom) {
                together.union(atom, other);
                (is_counted[atom], is_counted[other]) = (true, true);
            }
        }
    }
    let mut first: FxHashMap<usize, usize> = FxHashMap::default();
    let refined = |(atom, time): (usize, usize)| {
        let set =
            if is_counted[atom] { *first.entry(together.find_mut(atom)).or_insert(atom + 1) } else { 0 };
        time.saturating_mul(program.atoms + 1).saturating_add(set)
    };
    times.into_iter().enumerate().map(refined).collect()
}
