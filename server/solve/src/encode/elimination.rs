//! The least fixpoint of a positive loop in which each rule reads at most one atom of the loop, as in
//! reachability. Such a loop is a linear system, and eliminating its atoms one by one solves it in a size
//! that depends on the treewidth of the graph and not on the length of its paths.
//!
//! With `a = s ∨ (e ∧ b)` and `b = (f ∧ a) ∨ t`, putting `a` into `b` gives `b = (f ∧ s) ∨ t ∨ (f ∧ e ∧ b)`. The last term only supports
//! itself, so the least fixpoint drops it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use crate::circuit::{Circuit, Lit};

/// An atom holds if `outright` does, or if an atom that it reads holds along with that one's condition.
#[derive(Clone)]
pub struct Equation {
    pub outright: Lit,
    pub through: BTreeMap<usize, Lit>,
}

/// An order that joins few paths, by always taking the cheapest atom. `None` if it joins more than `limit`.
/// `reads[a]` are the atoms that `a` reads.
pub fn order(mut reads: Vec<BTreeSet<usize>>, limit: usize) -> Option<Vec<usize>> {
    for (atom, read) in reads.iter_mut().enumerate() {
        read.remove(&atom);
    }
    let mut readers = readers(reads.iter().map(|read| read.iter().copied()));
    let cost = |atom: usize, reads: &[BTreeSet<usize>], readers: &[BTreeSet<usize>]| {
        (reads[atom].len() + 1) * readers[atom].len()
    };
    let mut queue: BinaryHeap<Reverse<(usize, usize)>> =
        (0..reads.len()).map(|a| Reverse((cost(a, &reads, &readers), a))).collect();
    let mut order = Vec::new();
    let mut is_gone = vec![false; reads.len()];
    let mut room = limit;
    while let Some(Reverse((joined, atom))) = queue.pop() {
        if is_gone[atom] || joined != cost(atom, &reads, &readers) {
            continue;
        }
        room = room.checked_sub(joined)?;
        is_gone[atom] = true;
        order.push(atom);
        let sources = std::mem::take(&mut reads[atom]);
        let targets = std::mem::take(&mut readers[atom]);
        for (sides, near, far) in [(&mut reads, &targets, &sources), (&mut readers, &sources, &targets)] {
            for &neighbour in near {
                sides[neighbour].remove(&atom);
                sides[neighbour].extend(far.iter().filter(|&&other| other != neighbour));
            }
        }
        queue.extend(sources.union(&targets).map(|&other| Reverse((cost(other, &reads, &readers), other))));
    }
    Some(order)
}

/// The least solution. Atoms are eliminated in the order of their equations.
pub fn solve(circuit: &mut Circuit, mut equations: Vec<Equation>) -> Vec<Lit> {
    let mut readers = readers(equations.iter().map(|equation| equation.through.keys().copied()));
    for atom in 0..equations.len() {
        // An atom gives itself no support.
        equations[atom].through.remove(&atom);
        let Equation { outright, through } = equations[atom].clone();
        for reader in readers[atom].split_off(&(atom + 1)) {
            let equation = &mut equations[reader];
            let Some(link) = equation.through.remove(&atom) else { continue };
            let mut widen = |condition: &mut Lit, further: Lit| {
                let path = circuit.and([link, further]);
                *condition = circuit.or([*condition, path]);
            };
            widen(&mut equation.outright, outright);
            for (&source, &further) in through.iter().filter(|&(&source, _)| source != reader) {
                widen(equation.through.entry(source).or_insert(Lit::FALSE), further);
                readers[source].insert(reader);
            }
        }
    }
    let mut values = vec![Lit::FALSE; equations.len()];
    for (atom, Equation { outright, through }) in equations.into_iter().enumerate().rev() {
        let paths: Vec<Lit> =
            through.into_iter().map(|(source, link)| circuit.and([link, values[source]])).collect();
        values[atom] = circuit.or(paths.into_iter().chain([outright]));
    }
    values
}

fn readers<I: Iterator<Item = usize>>(reads: impl ExactSizeIterator<Item = I>) -> Vec<BTreeSet<usize>> {
    let mut readers: Vec<BTreeSet<usize>> = vec![BTreeSet::new(); reads.len()];
    for (reader, read) in reads.enumerate() {
        for atom in read {
            readers[atom].insert(reader);
        }
    }
    readers
}
