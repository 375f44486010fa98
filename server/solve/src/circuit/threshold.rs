//! Weight constraints as circuits (Eén and Sörensson, "Translating pseudo-Boolean constraints into SAT").
//!
//! A table of partial sums propagates best, and bounds over the same literals share it. Where that table
//! would be too large, adders keep the circuit linear.
//!
//! "At least 2 of a, b, c" is `(a ∧ "at least 1 of b, c") ∨ "at least 2 of b, c"`, and each quoted part is a cell of the table.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use super::{Circuit, Lit};

/// The most partial sums that are worth a table, for each term.
const SUMS_PER_TERM: usize = 48;

impl Circuit {
    /// Whether the weights of the true literals add up to `bound` or more.
    pub fn at_least(&mut self, bound: i64, terms: impl IntoIterator<Item = (Lit, u32)>) -> Lit {
        let mut bound = bound;
        let mut open: Vec<(Lit, i64)> = Vec::new();
        for (lit, weight) in terms {
            match lit {
                Lit::TRUE => bound -= i64::from(weight),
                Lit::FALSE => {}
                _ if weight > 0 => open.push((lit, weight.into())),
                _ => {}
            }
        }
        let total: i64 = open.iter().map(|&(_, weight)| weight).sum();
        if bound <= 0 || bound > total {
            return (bound <= 0).into();
        }
        if open.iter().all(|&(_, weight)| weight >= bound) {
            return self.or(open.iter().map(|&(lit, _)| lit));
        }
        if open.iter().all(|&(_, weight)| total - weight < bound) {
            return self.and(open.iter().map(|&(lit, _)| lit));
        }
        open.sort_unstable_by_key(|&(lit, weight)| (weight, lit));
        match sums_needed(bound, total, &open) {
            Some(needed) => self.partial_sums(bound, &open, &needed),
            None => self.adders(bound, &open),
        }
    }

    fn partial_sums(&mut self, bound: i64, terms: &[(Lit, i64)], needed: &[BTreeSet<i64>]) -> Lit {
        let mut reaches: FxHashMap<i64, Lit> = FxHashMap::default();
        for (&(lit, weight), sums) in terms.iter().zip(needed) {
            let before = |sum: i64| reaches.get(&sum).copied().unwrap_or((sum <= 0).into());
            let row = sums.iter().map(|&sum| {
                let with_this = self.and([lit, before(sum - weight)]);
                (sum, self.or([before(sum), with_this]))
            });
            reaches = row.collect();
        }
        reaches[&bound]
    }

    fn adders(&mut self, bound: i64, terms: &[(Lit, i64)]) -> Lit {
        let mut reached = Lit::TRUE;
        let mut carries: VecDeque<Lit> = VecDeque::new();
        for bit in 0..i64::BITS - 1 {
            let mut column = std::mem::take(&mut carries);
            column.extend(terms.iter().filter(|&&(_, weight)| weight >> bit & 1 == 1).map(|&(lit, _)| lit));
            while column.len() > 1 {
                let [a, b, c] = [(); 3].map(|()| column.pop_front().unwrap_or(Lit::FALSE));
                let same = self.iff(a, b);
                column.push_back(self.iff(same, c));
                carries.push_back(self.ite(same, a, c));
            }
            let digit = column.pop_front().unwrap_or(Lit::FALSE);
            reached =
                if bound >> bit & 1 == 1 { self.and([digit, reached]) } else { self.or([digit, reached]) };
        }
        reached
    }
}

/// For each prefix of `terms`, the sums that it may be asked to reach and can; `None` if they are too many.
fn sums_needed(bound: i64, total: i64, terms: &[(Lit, i64)]) -> Option<Vec<BTreeSet<i64>>> {
    let mut room = SUMS_PER_TERM * terms.len();
    let mut needed: Vec<BTreeSet<i64>> = Vec::with_capacity(terms.len());
    let mut sums = BTreeSet::from([bound]);
    let mut reachable = total;
    for &(_, weight) in terms.iter().rev() {
        room = room.checked_sub(sums.len())?;
        reachable -= weight;
        let earlier =
            sums.iter().flat_map(|&sum| [sum, sum - weight]).filter(|sum| (1..=reachable).contains(sum));
        let earlier: BTreeSet<i64> = earlier.collect();
        needed.push(std::mem::replace(&mut sums, earlier));
    }
    needed.reverse();
    Some(needed)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_arithmetic() {
        let mut random = fastrand::Rng::with_seed(1);
        for round in 0..400 {
            let mut circuit = Circuit::new();
            let variables: Vec<_> = (0..random.usize(1..30)).map(|_| circuit.variable()).collect();
            let heaviest = [1, 5, 1000, u32::MAX][round % 4];
            let terms: Vec<_> = (0..random.usize(..40))
                .map(|_| (random.choice(&variables).unwrap().is(random.bool()), random.u32(..=heaviest)))
                .chain([(Lit::TRUE, 1), (Lit::FALSE, 1)])
                .collect();
            let total: i64 = terms.iter().map(|term| i64::from(term.1)).sum();
            let bound = random.i64(-1..=total + 1);
            let gate = circuit.at_least(bound, terms.clone());
            for _ in 0..50 {
                let mut values = circuit.node_map(false);
                let odds = random.f32();
                for &variable in variables.iter() {
                    values[variable] = random.f32() < odds;
                }
                circuit.evaluate(circuit.nodes(), &mut values);
                let sum: i64 =
                    terms.iter().filter(|term| values.of(term.0)).map(|term| i64::from(term.1)).sum();
                assert_eq!(values.of(gate), sum >= bound, "round {round}");
            }
        }
    }
}
