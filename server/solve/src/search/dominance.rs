//! Moves that dominate others, in a game of two levels.
//!
//! Each player bears on the other through a few gates, its *interface*. Where the matrix is monotone in such a gate, one value is
//! never worse than the other, and a move is best if it gives as many of those gates their better value as it can.
//!
//! Suppose that ∃ picks a set and ∀ wins by picking a strict subset with the same property. Each element that ∃ leaves out can only
//! hurt ∀, so ∃'s first candidate is a minimal set, and wins. Without that preference it would meet the subsets one by one.

use rustc_hash::FxHashSet;

use crate::circuit::{Circuit, Lit, Node};

/// Nested disjunctions are searched this deep for what all their branches have in common.
const FACTORING_DEPTH: usize = 2;

/// A gate of the interface counts only if it is read through at most so many disjunctions and conjunctions in turn, as in "some
/// element is in the one set and not in the other". What is monotone through a long chain of steps is so by accident.
const MOST_ALTERNATIONS: usize = 2;

const OUTER: u8 = 1;
const INNER: u8 = 2;

/// For the outer player and for the inner one, the literals of its interface that can only help it. `goal` is the outer player's.
pub fn preferences(circuit: &Circuit, goal: Lit, is_outer: impl Fn(Node) -> bool) -> [Vec<Lit>; 2] {
    let cone = circuit.wide_cone([goal]);
    let mut reads = circuit.node_map(0);
    for &node in &cone {
        let own = if is_outer(node) { OUTER } else { INNER };
        reads[node] =
            circuit.inputs(node).iter().map(|it| reads[it.node()]).reduce(|a, b| a | b).unwrap_or(own);
    }
    // Whether the goal can gain from each node being false, and from its being true, along gates that read both levels.
    let mut gains = circuit.node_map([false; 2]);
    gains[goal.node()][usize::from(!goal.is_negated())] = true;
    let mut alternations = circuit.node_map(0);
    let mut preferences = [Vec::new(), Vec::new()];
    for &node in cone.iter().rev() {
        let [if_false, if_true] = gains[node];
        match reads[node] {
            OUTER | INNER if alternations[node] > MOST_ALTERNATIONS => {}
            OUTER if if_false != if_true => preferences[0].push(node.is(if_true)),
            INNER if if_false != if_true => preferences[1].push(node.is(if_false)),
            OUTER | INNER => {}
            _ => {
                for input in circuit.inputs(node) {
                    let turns = input.is_negated() && reads[input.node()] == OUTER | INNER;
                    alternations[input.node()] =
                        alternations[input.node()].max(alternations[node] + usize::from(turns));
                    gains[input.node()][usize::from(input.is_negated())] |= if_false;
                    gains[input.node()][usize::from(!input.is_negated())] |= if_true;
                }
            }
        }
    }
    preferences
}

/// Splits `goal` into literals for which `is_outer` holds and that it plainly needs, and what is left of it given those.
///
/// In `(legal ∧ a) ∨ (legal ∧ b)` the outer player needs `legal`, and the inner one can then simply assert `¬a` and `¬b`.
pub fn factor(circuit: &mut Circuit, goal: Lit, is_outer: &impl Fn(Node) -> bool) -> (Vec<Lit>, Lit) {
    let needed = needs(circuit, goal, is_outer, FACTORING_DEPTH);
    let known: FxHashSet<Lit> = needed.iter().copied().collect();
    (needed, given(circuit, goal, &known, FACTORING_DEPTH))
}

fn needs(circuit: &Circuit, goal: Lit, is_outer: &impl Fn(Node) -> bool, depth: usize) -> Vec<Lit> {
    let mut needed: Vec<Lit> = Vec::new();
    for conjunct in circuit.conjuncts(goal) {
        if is_outer(conjunct.node()) {
            needed.push(conjunct);
        } else if let Some((&first, others)) =
            circuit.inputs(conjunct.node()).split_first().filter(|_| depth > 0)
        {
            let mut common = needs(circuit, !first, is_outer, depth - 1);
            for &other in others {
                if common.is_empty() {
                    break;
                }
                let own: FxHashSet<Lit> = needs(circuit, !other, is_outer, depth - 1).into_iter().collect();
                common.retain(|lit| own.contains(lit));
            }
            needed.extend(common);
        }
    }
    needed
}

/// `goal` without the conjuncts that are `known`, down to this `depth` of disjunctions.
fn given(circuit: &mut Circuit, goal: Lit, known: &FxHashSet<Lit>, depth: usize) -> Lit {
    if known.is_empty() {
        return goal;
    }
    let mut conjuncts = circuit.conjuncts(goal);
    let count = conjuncts.len();
    conjuncts.retain(|conjunct| !known.contains(conjunct));
    let mut is_changed = conjuncts.len() < count;
    // Only a lone disjunction becomes a conjunction for the opponent.
    if let [only] = &mut conjuncts[..]
        && depth > 0
        && circuit.is_gate(only.node())
    {
        let branches = circuit.inputs(only.node()).to_vec();
        let branches: Vec<Lit> =
            branches.into_iter().map(|it| given(circuit, !it, known, depth - 1)).collect();
        *only = circuit.or(branches);
        is_changed = true;
    }
    if is_changed { circuit.and(conjuncts) } else { goal }
}
