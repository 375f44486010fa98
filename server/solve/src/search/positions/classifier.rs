//! A decision tree over the bits of a position, which gives each of some positions its label.
//!
//! If every position with bit 7 set has the move "block the left" and every other "take the middle", the tree is one question.

use rustc_hash::FxHashMap;

use super::table::FLAG_BITS;
use crate::circuit::{Circuit, Lit, Node, lanes};

/// A question is rated on about this many positions.
const SAMPLE: usize = 64;

/// Different positions, each with the label that the tree has to give it.
pub struct Samples<'a> {
    pub positions: &'a [u64],
    /// How many 64-bit words one position takes.
    pub words: usize,
    pub labels: &'a [u64],
}

impl Samples<'_> {
    /// Each label, in order, with when it applies. `bits` are the nodes that a position gives values to.
    pub fn classify(&self, circuit: &mut Circuit, bits: &[Node]) -> Vec<(u64, Lit)> {
        self.split(&mut (0..self.labels.len()).collect::<Vec<usize>>(), circuit, bits)
    }

    fn split(&self, rows: &mut [usize], circuit: &mut Circuit, bits: &[Node]) -> Vec<(u64, Lit)> {
        let Some(&first) = rows.first() else { return Vec::new() };
        let Some(&other) = rows.iter().find(|&&row| self.labels[row] != self.labels[first]) else {
            return vec![(self.labels[first], Lit::TRUE)];
        };
        // Some bit has to tell these two apart.
        let differing = (0..self.words).flat_map(|word| {
            let [one, another] = [first, other].map(|row| self.positions[row * self.words + word]);
            lanes(one ^ another).map(move |lane| 64 * word + lane)
        });
        let bit =
            differing.take(SAMPLE).max_by_key(|&bit| self.purity(rows, bit)).expect("the positions differ");
        rows.sort_by_key(|&row| self.has(row, bit));
        let (low, high) = rows.split_at_mut(rows.partition_point(|&row| !self.has(row, bit)));
        let mut cases: Vec<(u64, [Lit; 2])> = Vec::new();
        for (side, rows) in [low, high].into_iter().enumerate() {
            for (label, when) in self.split(rows, circuit, bits) {
                let at = cases.binary_search_by_key(&label, |case| case.0).unwrap_or_else(|at| {
                    cases.insert(at, (label, [Lit::FALSE; 2]));
                    at
                });
                cases[at].1[side] = when;
            }
        }
        let test = bits[bit - FLAG_BITS].lit();
        cases.into_iter().map(|(label, [low, high])| (label, circuit.ite(test, high, low))).collect()
    }

    /// Gini's measure, which is the greater the fewer labels each side has.
    fn purity(&self, rows: &[usize], bit: usize) -> u64 {
        let mut counts: FxHashMap<u64, [u64; 2]> = FxHashMap::default();
        for &row in rows.iter().step_by(rows.len().div_ceil(SAMPLE)) {
            counts.entry(self.labels[row]).or_default()[usize::from(self.has(row, bit))] += 1;
        }
        let of = |side: usize| {
            let sum = |power: u32| counts.values().map(|count| count[side].pow(power)).sum::<u64>();
            (1024 * sum(2)).checked_div(sum(1)).unwrap_or(0)
        };
        of(0) + of(1)
    }

    fn has(&self, row: usize, bit: usize) -> bool {
        self.positions[row * self.words + bit / 64] >> (bit % 64) & 1 == 1
    }
}
