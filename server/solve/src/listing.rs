//! The policies after the first, one at a time.
//!
//! If the won plays fit in [decision diagrams](crate::diagram), the k-th policy is read off them. Otherwise the game is solved again
//! under constraints that rule out the policies that are known.

use std::ops::ControlFlow;

use qasp_logic::program::{Literal, Program};
use qasp_logic::{Atom, Policy, Prefix, Quantifier, Signal};
use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Lit};
use crate::clock;
use crate::diagram::{Catalogue, Diagrams, TooManyNodes};
use crate::encode::{Settings, encode};
use crate::policy::functions;
use crate::sat::Sat;
use crate::search::Report;
use crate::solution::solve;
use crate::verify::Finder;

/// The largest decision diagram for listing. It is smaller than for counting, because listing can fall back on search.
pub(crate) const MOST_NODES: usize = 1 << 20;

/// Calls `visit` on each policy but `first`, in a fixed order, until it breaks. The error means that there
/// may be more policies than it was given.
pub fn other_policies(
    program: &Program,
    prefix: &Prefix,
    first: &Policy,
    report: Report,
    mut visit: impl FnMut(Policy) -> ControlFlow<()>,
) -> Result<(), TooManyNodes> {
    other_policies_with_finders(program, prefix, first, report, |policy, _| visit(policy))
}

/// Like [`other_policies`], for a caller that verifies them.
pub fn other_policies_with_finders(
    program: &Program,
    prefix: &Prefix,
    first: &Policy,
    report: Report,
    mut visit: impl FnMut(Policy, &Finder) -> ControlFlow<()>,
) -> Result<(), TooManyNodes> {
    let diagrams = Diagrams::new(encode(program, prefix, Settings::EXACT), prefix, MOST_NODES);
    let Some(diagrams) = diagrams.ok().filter(|diagrams| diagrams.is_repeatable) else {
        return by_search(program, prefix, first, report, visit)
            .then_some(())
            .ok_or(TooManyNodes { nodes: MOST_NODES / 2 });
    };
    let mut catalogue = Catalogue::new(&diagrams);
    let mut first = Some(first);
    let all = (0..).map_while(|index| catalogue.policy(index));
    let _ = all
        .filter(|policy| first.take_if(|first| are_the_same(first, policy)).is_none())
        .try_for_each(|policy| visit(policy, &Finder::Other));
    Ok(())
}

/// Finds policies that differ in their reply to an opponent who makes every atom false. Returns whether
/// `visit` has had enough, or all.
pub(crate) fn by_search(
    program: &Program,
    prefix: &Prefix,
    first: &Policy,
    report: Report,
    mut visit: impl FnMut(Policy, &Finder) -> ControlFlow<()>,
) -> bool {
    let mut program = program.clone();
    let mut last = first.clone();
    loop {
        let replies = last.reply(|_| false).into_iter().map(|(atom, positive)| Literal { atom, positive });
        program.forbid(replies.chain(prefix.atoms_of(Quantifier::Forall).map(Literal::negative)));
        let solution = solve(&program, prefix, report);
        if solution.winner == Quantifier::Forall {
            // A policy that never sees a move is known by that one reply.
            return prefix.blocks().iter().skip(1).all(|block| block.quantifier == Quantifier::Forall);
        }
        let finder = solution.finder();
        last = solution.strategy(report);
        if visit(last.clone(), &finder).is_break() {
            return true;
        }
    }
}

pub(crate) fn are_the_same(one: &Policy, other: &Policy) -> bool {
    if one.reply(|_| false) != other.reply(|_| false) {
        return false;
    }
    let mut circuit = Circuit::new();
    let mut variables: FxHashMap<Atom, Lit> = FxHashMap::default();
    for policy in [one, other] {
        for signal in policy.gates.iter().flatten().chain(policy.moves.iter().map(|(_, signal)| signal)) {
            if let Signal::Atom(atom) = signal {
                variables.entry(*atom).or_insert_with(|| circuit.variable().lit());
            }
        }
    }
    let [ones, others] = [one, other].map(|policy| functions(policy, &mut circuit, |atom| variables[&atom]));
    let agreements: Vec<Lit> = ones.iter().zip(&others).map(|(a, b)| circuit.iff(a.1, b.1)).collect();
    let agree = circuit.and(agreements);
    let mut sat = Sat::new();
    sat.assert(&circuit, !agree);
    !clock::to_the_end(|clock| sat.solve(&[], clock))
}
