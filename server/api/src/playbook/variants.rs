//! Other policies that differ in a decision that matters.
//!
//! Most policies of a game differ only after a forfeit, or after a move that nobody would make. So each decision of the first
//! one's tree is forbidden in turn, earliest first, and the game is solved again.

use qasp_logic::Quantifier::Exists;
use qasp_logic::program::Literal;
use qasp_logic::{Atom, Policy};
use qasp_solve::{Finder, Resources};
use rustc_hash::FxHashSet;

use super::{StrategySource, Walk, tree};
use crate::Input;
use crate::problem::{Problem, Visit};

/// The milliseconds of work for the tree by which two policies are compared.
const WORK: u64 = 100;

pub fn variants(problem: &dyn Problem, input: &Input, first: &Policy, resources: Resources, visit: Visit) {
    let walk_of = |policy| Walk::new(problem, input, Exists, StrategySource::Whole(policy));
    let mut walk = walk_of(first);
    let told: FxHashSet<Atom> = walk.told_decisions().into_iter().collect();
    let Some(grown) = tree::grow(&mut walk, &[], WORK) else { return };
    let turns = walk.replay.turns();
    let mut trees = vec![grown.tree];
    let mut tried = FxHashSet::default();
    for play in &grown.plays {
        let mut history: Vec<Literal> = Vec::new();
        for (turn, true_atoms) in
            turns.iter().zip(play).filter_map(|(turn, atoms)| Some((turn, atoms.as_ref()?)))
        {
            if turn.quantifier != Exists {
                history.extend(
                    turn.atoms.iter().map(|&atom| Literal { atom, positive: true_atoms.contains(&atom) }),
                );
                continue;
            }
            let mut forbidden = Vec::new();
            let mut made = true_atoms.clone();
            loop {
                made.retain(|atom| told.contains(atom));
                let body: Vec<Literal> =
                    history.iter().copied().chain(made.iter().copied().map(Literal::positive)).collect();
                if made.is_empty() || !tried.insert(body.clone()) {
                    break;
                }
                forbidden.push(body);
                let Some(policy) = problem.policy_avoiding(&forbidden, resources) else { break };
                let reply = policy.reply(|atom| history.contains(&Literal::positive(atom))).into_iter();
                made = reply
                    .filter(|(atom, value)| *value && turn.atoms.contains(atom))
                    .map(|(atom, _)| atom)
                    .collect();
                let grown = tree::grow(
                    &mut Walk::new(problem, input, Exists, StrategySource::Whole(&policy)),
                    &[],
                    WORK,
                );
                if let Some(tree) = grown.map(|grown| grown.tree).filter(|tree| !trees.contains(tree)) {
                    trees.push(tree);
                    if visit(policy, &Finder::Other).is_break() {
                        return;
                    }
                }
            }
        }
    }
}
