//! Rewrites the matrix so that fewer gates cross each cut, and so more plays meet in one position.
//!
//! With `:- crash(C,T), not lie.` each instance waits for the end of the game, when `lie` is known, and a position would hold
//! every crash so far. As one constraint, `:- crashed, not lie.`, with `crashed` gathered turn by turn, it takes one bit.

use std::collections::BTreeMap;

use crate::circuit::{Circuit, Lit, NodeMap};

/// The part of a constraint that waits for no more turns than this is mostly a part of the position anyway.
const SHORT_WAIT: usize = 2;

/// A circuit with the same variables, and conjuncts in it that together equal the given ones. `ranks` gives each node's turn.
pub fn narrowed(
    source: &Circuit,
    conjuncts: &[Lit],
    ranks: impl Fn(&Circuit) -> NodeMap<usize>,
) -> (Circuit, Vec<Lit>) {
    let rank = ranks(source);
    let (mut kept, waiting) = by_last_condition(source, conjuncts, &rank);
    if waiting.is_empty() {
        return accumulate(source, &kept, &rank);
    }
    let mut circuit = source.clone();
    for (last, bodies) in waiting {
        let bodies: Vec<Lit> = bodies.into_iter().map(|body| circuit.and(body)).collect();
        let any = circuit.or(bodies);
        kept.push(!circuit.and(last.into_iter().chain([any])));
    }
    accumulate(&circuit, &kept, &ranks(&circuit))
}

/// The early conditions of some constraints, by the conditions of their last turn.
type Waiting = BTreeMap<Vec<Lit>, Vec<Vec<Lit>>>;

/// The conjuncts that do not wait long, and those that do.
fn by_last_condition(circuit: &Circuit, conjuncts: &[Lit], rank: &NodeMap<usize>) -> (Vec<Lit>, Waiting) {
    let mut kept = Vec::new();
    let mut waiting = Waiting::new();
    for &conjunct in conjuncts {
        let body = circuit.inputs(conjunct.node());
        let turn = rank[conjunct.node()];
        let (last, early): (Vec<Lit>, Vec<Lit>) = body.iter().partition(|it| rank[it.node()] == turn);
        let known = early.iter().map(|it| rank[it.node()]).max();
        if conjunct.is_negated() && known.is_some_and(|known| known + SHORT_WAIT < turn) {
            waiting.entry(last).or_default().push(early);
        } else {
            kept.push(conjunct);
        }
    }
    (kept, waiting)
}

/// A copy of the circuit in which a gate such as "some turn ends the game" gathers its inputs turn by turn. One bit then
/// crosses each cut for it, and not its whole history. The variables must be the first nodes.
pub fn accumulate(source: &Circuit, conjuncts: &[Lit], rank: &NodeMap<usize>) -> (Circuit, Vec<Lit>) {
    let cone = source.wide_cone(conjuncts.iter().copied());
    // The latest turn that reads a node, and how many gates of that turn do.
    let mut latest = source.node_map((0, 0));
    for &gate in &cone {
        for input in source.inputs(gate) {
            let (turn, readers) = latest[input.node()];
            latest[input.node()] = (turn, readers + usize::from(turn == rank[gate])).max((rank[gate], 1));
        }
    }
    let mut circuit = Circuit::new();
    let mut image = source.node_map(Lit::TRUE);
    let variables = source.nodes().take_while(|&node| !source.is_gate(node));
    for variable in variables {
        image[variable] = circuit.variable().lit();
    }
    let mut early: Vec<Lit> = Vec::new();
    for &gate in cone.iter().filter(|&&node| source.is_gate(node)) {
        let is_early =
            |input: &Lit| rank[input.node()] < rank[gate] && latest[input.node()] == (rank[gate], 1);
        early.clear();
        early.extend(source.inputs(gate).iter().copied().filter(is_early));
        early.sort_by_key(|input| rank[input.node()]);
        let by_turn = early.chunk_by(|one, other| rank[one.node()] == rank[other.node()]);
        let gathered = by_turn.fold(Lit::TRUE, |so_far, inputs| {
            circuit.and(inputs.iter().map(|&it| image.of(it)).chain([so_far]))
        });
        let others = source.inputs(gate).iter().filter(|input| !is_early(input));
        image[gate] = circuit.and(others.map(|&input| image.of(input)).chain([gathered]));
    }
    (circuit, conjuncts.iter().map(|&conjunct| image.of(conjunct)).collect())
}
