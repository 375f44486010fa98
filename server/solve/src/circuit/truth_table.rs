//! Cheap proofs about two literals, from a truth table over the top of their cones.
//!
//! `g ∧ h` and `¬g` exclude each other, however large the circuits below `g` and `h` are: four rows over `g` and `h` show it.

use rustc_hash::FxHashMap;

use super::{Circuit, Lit, Node};

/// What was proven. A field that is false says nothing.
#[derive(Clone, Copy)]
pub struct TruthTable {
    pub exclusive: bool,
    pub exhaustive: bool,
}

impl TruthTable {
    const COLUMNS: [u64; 6] = [
        0xAAAA_AAAA_AAAA_AAAA,
        0xCCCC_CCCC_CCCC_CCCC,
        0xF0F0_F0F0_F0F0_F0F0,
        0xFF00_FF00_FF00_FF00,
        0xFFFF_0000_FFFF_0000,
        0xFFFF_FFFF_0000_0000,
    ];
    const MOST_GATES: usize = 24;

    /// Opens the youngest gates one by one, and takes what is below them as unrelated inputs.
    pub fn of(circuit: &Circuit, left: Lit, right: Lit) -> Option<Self> {
        let mut cut: Vec<Node> = vec![left.node(), right.node()];
        let mut opened: Vec<Node> = Vec::new();
        let mut best: Option<Self> = None;
        loop {
            cut.retain(|&node| node != Node::CONSTANT);
            cut.sort_unstable();
            cut.dedup();
            if cut.len() <= Self::COLUMNS.len() {
                let mut rows: FxHashMap<Node, u64> = cut.iter().copied().zip(Self::COLUMNS).collect();
                rows.insert(Node::CONSTANT, u64::MAX);
                let row = |rows: &FxHashMap<Node, u64>, lit: Lit| {
                    if lit.is_negated() { !rows[&lit.node()] } else { rows[&lit.node()] }
                };
                for &gate in opened.iter().rev() {
                    rows.insert(
                        gate,
                        circuit.inputs(gate).iter().fold(u64::MAX, |all, &i| all & row(&rows, i)),
                    );
                }
                let (left, right) = (row(&rows, left), row(&rows, right));
                best = Some(Self { exclusive: left & right == 0, exhaustive: left | right == u64::MAX });
            }
            let youngest = cut.iter().rposition(|&node| circuit.is_gate(node));
            let proven = best.is_some_and(|table| table.exclusive && table.exhaustive);
            let Some(at) = youngest.filter(|_| !proven && opened.len() < Self::MOST_GATES && cut.len() < 32)
            else {
                return best;
            };
            let gate = cut.remove(at);
            opened.push(gate);
            cut.extend(circuit.inputs(gate).iter().map(|input| input.node()));
        }
    }
}
