//! Better moves where the matrix is mostly clauses: a first move that satisfies many, and a last one that wins against more
//! plays.
//!
//! Against `x = 1` the clauses `x ∨ y` and `x ∨ ¬z` are satisfied by any move, but `y = 1, z = 0` also wins against `x = 0`.
//! The fewer clauses a move leaves to the earlier levels, the more those learn from it.

use qasp_logic::Quantifier;
use rustc_hash::FxHashMap;

use crate::circuit::{Lit, Node, NodeMap};
use crate::game::{Block, Game};

const PASSES: usize = 3;

/// A first block with more variables gets no preferred literals, because each one that cannot hold costs a SAT call.
const MOST_PREFERRED: usize = 64;

pub struct Clauses {
    /// The literals of the last level, and the others.
    clauses: Vec<(Vec<Lit>, Vec<Lit>)>,
    /// The variables that are only in such clauses, with each clause and the literal there.
    variables: Vec<(Node, Vec<(usize, Lit)>)>,
}

impl Clauses {
    /// `None` if no variable of the block is in clauses alone. `is_own` says whether a node reads the block.
    pub fn new(game: &Game, block: &Block, is_own: impl Fn(Node) -> bool) -> Option<Self> {
        let circuit = &game.circuit;
        let mut clauses = Vec::new();
        let mut others = Vec::new();
        for conjunct in circuit.conjuncts(game.root).into_iter().filter(|lit| is_own(lit.node())) {
            let literals = circuit.inputs(conjunct.node()).iter().map(|&input| !input);
            let (own, earlier): (Vec<Lit>, Vec<Lit>) = literals.partition(|lit| is_own(lit.node()));
            if !own.is_empty() && own.iter().all(|lit| !circuit.is_gate(lit.node())) {
                clauses.push((own, earlier))
            } else {
                others.push(conjunct)
            }
        }
        let mut occurrences: FxHashMap<Node, Vec<(usize, Lit)>> = FxHashMap::default();
        for (index, (own, _)) in clauses.iter().enumerate() {
            for &lit in own.iter() {
                occurrences.entry(lit.node()).or_default().push((index, lit));
            }
        }
        for node in circuit.cone(others).iter() {
            occurrences.remove(node);
        }
        let variables: Vec<_> =
            block.variables.iter().filter_map(|variable| occurrences.remove_entry(variable)).collect();
        (block.player == Quantifier::Exists && !variables.is_empty()).then_some(Self { clauses, variables })
    }

    /// Flips variables for as long as no more clauses come to depend on the earlier levels. Returns the ticks that it took.
    pub fn improve(&self, values: &mut NodeMap<bool>) -> u64 {
        let mut held: Vec<usize> =
            self.clauses.iter().map(|(own, _)| own.iter().filter(|&&lit| values.of(lit)).count()).collect();
        for (variable, occurrences) in (0..PASSES).flat_map(|_| &self.variables) {
            let mut lost = occurrences.iter().filter(|&&(clause, lit)| values.of(lit) && held[clause] == 1);
            let gained = occurrences.iter().filter(|&&(clause, _)| held[clause] == 0).count();
            if gained > 0
                && lost.clone().count() <= gained
                && lost.all(|&(clause, _)| self.clauses[clause].1.iter().any(|&lit| values.of(lit)))
            {
                values[*variable] = !values[*variable];
                for &(clause, lit) in occurrences.iter() {
                    held[clause] = if values.of(lit) { held[clause] + 1 } else { held[clause] - 1 };
                }
            }
        }
        10 * (PASSES * self.clauses.len()) as u64
    }
}

/// For a first block that is small, the literals that satisfy more clauses than their negations or, for ∀, fewer. Those with
/// the widest margin come first.
pub fn preferred_literals(game: &Game, block: &Block) -> Vec<Lit> {
    let mut margins: FxHashMap<Node, i64> = block.variables.iter().map(|&variable| (variable, 0)).collect();
    for &input in
        game.circuit.conjuncts(game.root).iter().flat_map(|clause| game.circuit.inputs(clause.node()))
    {
        margins.entry(input.node()).and_modify(|margin| *margin += if input.is_negated() { 1 } else { -1 });
    }
    let mut variables: Vec<Node> = block
        .variables
        .iter()
        .copied()
        .filter(|it| margins.len() <= MOST_PREFERRED && margins[it] != 0)
        .collect();
    variables.sort_by_key(|variable| -margins[variable].abs());
    variables
        .into_iter()
        .map(|it| it.is((margins[&it] > 0) == (block.player == Quantifier::Exists)))
        .collect()
}
