//! Beam search, for a timeline in which only ∃ moves: a plan.
//!
//! It goes breadth first, and keeps at each cut the positions in which the fewest constraints would break if ∃ did no more.
//! The beam widens until it holds a plan, or holds every position and so shows that there is none.

use qasp_logic::Quantifier::{self, Exists, Forall};

use super::cuts::Timeline;
use super::minimax::{Minimax, Ply, Successors};
use super::table::{FLAG_BITS, Table};
use crate::circuit::Lit;
use crate::clock::{Clock, Stopped};

const FIRST_WIDTH: usize = 16;

/// For each cut, the later constraints as they are if no later variable is true.
pub fn goals(timeline: &mut Timeline) -> Vec<Vec<Lit>> {
    let Timeline { circuit, turns, cuts } = timeline;
    let mut goals: Vec<Vec<Lit>> = vec![Vec::new(); cuts.len()];
    for (at, turn) in turns.iter().enumerate().rev() {
        let idle = turn.variables.iter().map(|&variable| (variable, Lit::FALSE));
        let roots = [&goals[at + 1][..], &turn.constraints].concat();
        let mut image: rustc_hash::FxHashMap<_, Lit> = idle.collect();
        let of = |image: &rustc_hash::FxHashMap<_, Lit>, lit: Lit| {
            image.get(&lit.node()).map_or(lit, |new| new.negated_if(lit.is_negated()))
        };
        for node in
            circuit.cone_within(roots.iter().copied(), |node| cuts[at].nodes.binary_search(&node).is_err())
        {
            if circuit.is_gate(node) {
                let inputs: Vec<Lit> = circuit.inputs(node).iter().map(|&input| of(&image, input)).collect();
                image.insert(node, circuit.and(inputs));
            }
        }
        goals[at] =
            roots.into_iter().map(|root| of(&image, root)).filter(|goal| goal.constant().is_none()).collect();
        goals[at].sort_unstable();
        goals[at].dedup();
    }
    goals
}

/// The turns of a plan, compiled so that each position is followed by one bit for each goal that it breaks.
pub struct Beam {
    pub plies: Vec<Ply>,
    /// For each cut, the number of bits of a position and of goals.
    pub bits: Vec<(usize, usize)>,
}

/// The positions that are kept at a cut.
#[derive(Default)]
struct Layer {
    positions: Vec<u64>,
    /// The index of each one's predecessor in the layer before.
    parents: Vec<u32>,
}

impl Beam {
    /// A plan goes into the tables of `minimax`. `None` if a beam that fits in `memory` bytes settles nothing.
    pub fn search(
        &mut self,
        minimax: &mut Minimax,
        memory: usize,
        clock: &mut Clock,
    ) -> Result<Option<Quantifier>, Stopped> {
        let layers: usize = (0..self.bits.len()).map(|cut| 8 * self.words(cut) + 4).sum();
        let fanned = |(at, ply): (usize, &Ply)| 32 * self.words(at + 1) * ply.move_count();
        let bytes = layers + self.plies.iter().enumerate().map(fanned).max().unwrap_or(0);
        let widths = std::iter::successors(Some(FIRST_WIDTH), |width| Some(4 * width));
        for width in widths.take_while(|width| width * bytes <= memory) {
            if let Some(winner) = self.sweep(width, minimax, clock)? {
                return Ok(Some(winner));
            }
        }
        Ok(None)
    }

    fn sweep(
        &mut self,
        width: usize,
        minimax: &mut Minimax,
        clock: &mut Clock,
    ) -> Result<Option<Quantifier>, Stopped> {
        let mut layers = vec![Layer { positions: vec![0], parents: vec![0] }];
        let mut is_whole = true;
        let mut next = Successors::default();
        for at in 0..self.plies.len() {
            let words = self.words(at + 1);
            let (bits, goals) = self.bits[at + 1];
            let mut met = Table::new(bits + goals);
            let mut all = Layer::default();
            for (parent, position) in layers[at].positions.chunks_exact(self.words(at)).enumerate() {
                clock.effort.positions += 1;
                if self.plies[at].expand(position, words, &mut next).is_some() {
                    self.record(&layers, parent, minimax);
                    return Ok(Some(Exists));
                }
                clock.spend(self.plies[at].cost(&next) + 20 * next.positions.len() as u64)?;
                for child in next.positions.chunks_exact(words) {
                    if met.get(child).is_none() {
                        met.make_room();
                        met.insert(child, Exists);
                        all.positions.extend_from_slice(child);
                        all.parents.push(parent as u32);
                    }
                }
            }
            is_whole &= all.parents.len() <= width;
            layers.push(all.best(width, words, FLAG_BITS + bits, &met));
        }
        Ok(is_whole.then_some(Forall))
    }

    /// Marks as won the positions that lead to position `index` of the last layer.
    fn record(&self, layers: &[Layer], mut index: usize, minimax: &mut Minimax) {
        for (cut, layer) in layers.iter().enumerate().rev() {
            let bits = FLAG_BITS + self.bits[cut].0;
            let mut position = layer.positions[index * self.words(cut)..][..bits.div_ceil(64)].to_vec();
            position[(bits - 1) / 64] &= u64::MAX >> (63 - (bits - 1) % 64);
            minimax.remember(cut, &position, Exists);
            index = layer.parents[index] as usize;
        }
    }

    fn words(&self, cut: usize) -> usize {
        (FLAG_BITS + self.bits[cut].0 + self.bits[cut].1).div_ceil(64)
    }
}

impl Layer {
    /// Keeps the `width` positions with the fewest set bits from `first_goal` on.
    /// Ties go by a hash, which keeps the beam varied.
    fn best(self, width: usize, words: usize, first_goal: usize, table: &Table) -> Self {
        if self.parents.len() <= width {
            return self;
        }
        let rate = |(index, position): (usize, &[u64])| {
            let goals = position[first_goal / 64..]
                .iter()
                .zip([first_goal % 64].into_iter().chain(std::iter::repeat(0)));
            (
                goals.map(|(word, skipped)| (word >> skipped).count_ones()).sum::<u32>(),
                table.home(position),
                index,
            )
        };
        let mut rated: Vec<(u32, usize, usize)> =
            self.positions.chunks_exact(words).enumerate().map(rate).collect();
        rated.select_nth_unstable(width);
        let kept = || rated[..width].iter().map(|&(_, _, index)| index);
        Self {
            positions: kept().flat_map(|index| &self.positions[index * words..][..words]).copied().collect(),
            parents: kept().map(|index| self.parents[index]).collect(),
        }
    }
}
