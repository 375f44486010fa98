//! The moves of a turn: the values of its variables that do not lose on the spot in every position.
//!
//! The variables are set one by one, and a partial move is dropped once three-valued simulation shows it to lose. Of the
//! 2^9 ways to mark nine cells that leaves nine, whether a constraint or a forfeit rules out the others.
//!
//! Where that leaves many, a SAT solver lists the moves instead. It may take the whole past to show that they are few, as
//! where a robot takes one step because it is in one place. For ∃ that proof is put off: its moves are supposed to be single
//! variables, which matters only if it loses.

use qasp_logic::Quantifier::Exists;

use super::cuts::Timeline;
use crate::circuit::{Circuit, Lit, Node, NodeMap, Ternary, lanes};
use crate::clock::{Clock, MILLISECOND, Stopped};
use crate::sat::Sat;

/// The most moves in one turn. A game with more is left to the other engines.
const MOST_MOVES: usize = 1024;
/// The work that a SAT solver may spend on listing the moves of one turn.
const BUDGET: u64 = 100 * MILLISECOND;

/// A move, given by the variables that it makes true.
pub type Move = Vec<Node>;

/// The moves that the turn itself leaves, or `None` if they are too many. `values` is scratch space.
pub fn local(
    timeline: &Timeline,
    at: usize,
    values: &mut NodeMap<Ternary>,
    clock: &mut Clock,
) -> Result<Option<Vec<Move>>, Stopped> {
    let Timeline { circuit, turns, cuts } = timeline;
    let turn = &turns[at];
    let cut = &cuts[at];
    let next = &cuts[at + 1];
    if cut.is_decided() {
        return Ok(Some(Vec::new()));
    }
    for &node in cut.nodes.iter().chain(&turn.code).chain(&turn.variables) {
        values[node] = Ternary::UNKNOWN;
    }
    for lit in cut.won.iter().chain(&cut.lost) {
        values[lit.node()] = lit.is_negated().into();
    }
    let roots = turn.constraints.iter().chain(&next.won).chain(&next.lost).copied();
    let gates = circuit.cone_within(roots, |node| cut.nodes.binary_search(&node).is_err());
    let loses = |values: &NodeMap<Ternary>| timeline.decided(at, turn.player.opponent(), values);
    let few = MOST_MOVES.min(turn.variables.len() + 32);
    if let Some(moves) = enumerate(circuit, &turn.variables, &gates, values, few, clock, loses)? {
        return Ok(Some(moves));
    }
    models(timeline, at, at, clock)
}

/// The moves that are possible in a position that can be reached, or `None` if they are too many.
pub fn reachable(timeline: &Timeline, at: usize, clock: &mut Clock) -> Result<Option<Vec<Move>>, Stopped> {
    models(timeline, 0, at, clock)
}

pub fn singles(variables: &[Node]) -> Vec<Move> {
    [Move::new()].into_iter().chain(variables.iter().map(|&variable| vec![variable])).collect()
}

/// Whether no move that is possible in a position that can be reached has two variables. The proof looks ever further back.
pub fn are_singles(timeline: &Timeline, at: usize, clock: &mut Clock) -> Result<bool, Stopped> {
    let variables = &timeline.turns[at].variables;
    let mut from = at;
    loop {
        from = from.saturating_sub(at - from + 1);
        let mut sat = possible_moves(timeline, from, at);
        for single in singles(variables) {
            let differs: Vec<Lit> = variables.iter().map(|it| it.is(!single.contains(it))).collect();
            sat.add_clause(&timeline.circuit, &differs);
        }
        let has_others = sat.solve(&[], clock)?;
        if !has_others || from == 0 {
            return Ok(!has_others);
        }
    }
}

/// A solver with a model for each move of turn `at` that does not lose on the spot in some undecided play from cut `from` on.
fn possible_moves(timeline: &Timeline, from: usize, at: usize) -> Sat {
    let Timeline { circuit, turns, cuts } = timeline;
    let turn = &turns[at];
    let next = &cuts[at + 1];
    let mut sat = Sat::new();
    // A gate over the cut, such as "the heap is not empty", stays tied to its inputs.
    let closed = |node: Node| cuts[from].is_input(node);
    let undecided = cuts[from..=at].iter().flat_map(|cut| cut.won.iter().chain(&cut.lost)).map(|&lit| !lit);
    let kept = turns[from..at].iter().flat_map(|turn| &turn.constraints).copied();
    for lit in undecided.chain(kept) {
        sat.add_clause_above(circuit, &[lit], &closed);
    }
    let broken = || turn.constraints.iter().map(|&lit| !lit);
    if turn.player == Exists {
        for lit in broken().chain(next.lost.iter().copied()) {
            sat.add_clause_above(circuit, &[!lit], &closed);
        }
    } else {
        for &won in &next.won {
            sat.add_clause_above(circuit, &broken().chain([!won]).collect::<Vec<Lit>>(), &closed);
        }
    }
    for variable in &turn.variables {
        sat.load(circuit, variable.lit());
    }
    sat
}

/// Lists the models of [`possible_moves`]. `None` if they are too many.
fn models(
    timeline: &Timeline,
    from: usize,
    at: usize,
    clock: &mut Clock,
) -> Result<Option<Vec<Move>>, Stopped> {
    let circuit = &timeline.circuit;
    let turn = &timeline.turns[at];
    let mut sat = possible_moves(timeline, from, at);
    let mut moves = Vec::new();
    let end = clock.ticks() + BUDGET;
    while moves.len() <= MOST_MOVES && clock.ticks() < end {
        match sat.solve_within(&[], end - clock.ticks(), clock)? {
            Some(true) => {}
            Some(false) => {
                moves.sort_unstable();
                return Ok(Some(moves));
            }
            None => break,
        }
        let differs: Vec<Lit> =
            turn.variables.iter().map(|variable| variable.is(!sat.value(variable.lit()))).collect();
        moves.push(differs.iter().filter(|lit| lit.is_negated()).map(|lit| lit.node()).collect());
        sat.add_clause(circuit, &differs);
    }
    Ok(None)
}

/// The values of `variables`, which are unknown in `values`, for which `is_dropped` never has the lane set. It may read
/// `gates`. `None` if there are more than `most`.
pub fn enumerate(
    circuit: &Circuit,
    variables: &[Node],
    gates: &[Node],
    values: &mut NodeMap<Ternary>,
    most: usize,
    clock: &mut Clock,
    is_dropped: impl Fn(&NodeMap<Ternary>) -> u64,
) -> Result<Option<Vec<Move>>, Stopped> {
    let mut moves: Vec<Move> = vec![Move::new()];
    for (count, &variable) in variables.iter().enumerate() {
        let with_it: Vec<Move> = moves.iter().map(|set| [&set[..], &[variable]].concat()).collect();
        let mut candidates = std::mem::take(&mut moves);
        candidates.extend(with_it);
        for chunk in candidates.chunks_mut(64) {
            clock.spend(8 * (gates.len() + count + 200) as u64)?;
            for &set in variables[..=count].iter() {
                values[set] = false.into();
            }
            for (lane, candidate) in chunk.iter().enumerate() {
                for &set in candidate.iter() {
                    values[set] = Ternary::known(values[set].holds | 1 << lane);
                }
            }
            circuit.evaluate(gates.iter().copied(), values);
            let open = !is_dropped(values) & u64::MAX >> (64 - chunk.len());
            moves.extend(lanes(open).map(|lane| std::mem::take(&mut chunk[lane])));
        }
        if moves.len() > most {
            return Ok(None);
        }
    }
    Ok(Some(moves))
}
