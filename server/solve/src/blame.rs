//! Why a strategy of ∀ wins, or a play is lost: what would have to go for an answer set to agree with it.
//!
//! A *constraint* is a group of atoms that no rule derives, and that switch its instances off when true.
//!
//! With `:- x.` and `:- x, y.` against the move `x = 1`, switching off the first gives an answer set, so it alone is to blame.

use qasp_ground::Clasp;
use qasp_logic::program::{Body, Literal, Program, Rule};
use qasp_logic::{Atom, Policy, Prefix, Quantifier};

use crate::encode::odd_loops;
use crate::policy::add_rules;
use crate::search::Report;
use crate::solution::solve;

/// No answer set agrees with the strategy even if all other constraints are off, all other odd loops are
/// free choices and the other moves are not made. None of these can be left out.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Blame {
    /// Indices of constraints.
    pub constraints: Vec<usize>,
    /// The atoms of each loop through an odd number of negations.
    pub odd_loops: Vec<Vec<Atom>>,
    /// The strategy's atoms.
    pub moves: Vec<Atom>,
}

/// `None` if an answer set does agree with `strategy`. Constraints are blamed only where they must be.
pub fn blame(program: &Program, constraints: &[Vec<Atom>], strategy: &Policy) -> Option<Blame> {
    let mut target = program.clone();
    let switch = |target: &mut Program, choice: bool, freed: &[Atom]| {
        let off = target.fresh_atom();
        target.choose(off);
        let rule =
            |&atom: &Atom| Rule { choice, head: vec![atom], body: Body::All(vec![Literal::positive(off)]) };
        target.rules.extend(freed.iter().map(rule));
        Literal::negative(off)
    };
    let loops = odd_loops(program);
    let constraints_on: Vec<Literal> =
        constraints.iter().map(|instances| switch(&mut target, false, instances)).collect();
    let loops_on: Vec<Literal> = loops.iter().map(|atoms| switch(&mut target, true, atoms)).collect();
    let mut moves_on: Vec<Literal> = Vec::new();
    for (atom, wanted) in add_rules(strategy, &mut target, |atom| atom) {
        let on = switch(&mut target, false, &[]);
        target.forbid([on, Literal::positive(atom), !wanted]);
        target.forbid([on, Literal::negative(atom), wanted]);
        moves_on.push(on);
    }
    let mut clasp = Clasp::new(&target);
    let constraints = minimal_core(&mut clasp, &[&loops_on[..], &moves_on].concat(), &constraints_on)?;
    let mut kept: Vec<Literal> = constraints.iter().map(|&index| constraints_on[index]).collect();
    let odd_loops = minimal_core(&mut clasp, &[&kept[..], &moves_on].concat(), &loops_on)?;
    kept.extend(odd_loops.iter().map(|&index| loops_on[index]));
    let moves = minimal_core(&mut clasp, &kept, &moves_on)?;
    Some(Blame {
        constraints,
        odd_loops: odd_loops.into_iter().map(|index| loops[index].clone()).collect(),
        moves: moves.into_iter().map(|index| strategy.moves[index].0).collect(),
    })
}

/// Narrows down why there is no policy, and tells `found` each step, with a counter-policy that wins by the
/// causes alone. The last is flagged as minimal: without any one of its constraints, ∃ has a policy.
pub fn explain(
    program: &Program,
    prefix: &Prefix,
    constraints: &[Vec<Atom>],
    mut counter_policy: Policy,
    report: Report,
    mut found: impl FnMut(&Policy, &Blame, bool),
) {
    let only = |kept: &[usize]| {
        let mut relaxed = program.clone();
        let others = constraints.iter().enumerate().filter(|(index, _)| !kept.contains(index));
        for &off in others.flat_map(|(_, instances)| instances) {
            relaxed.derive(off, []);
        }
        relaxed
    };
    let mut needed: Vec<usize> = Vec::new();
    let mut relaxed = program.clone();
    loop {
        let causes =
            blame(&relaxed, constraints, &counter_policy).expect("a counter-policy leaves no answer set");
        let mut open: Vec<usize> =
            causes.constraints.iter().copied().filter(|index| !needed.contains(index)).collect();
        if !open.is_empty() {
            found(&counter_policy, &causes, false);
        }
        loop {
            let Some(dropped) = open.pop() else { return found(&counter_policy, &causes, true) };
            relaxed = only(
                &causes.constraints.iter().copied().filter(|&index| index != dropped).collect::<Vec<usize>>(),
            );
            let solution = solve(&relaxed, prefix, report);
            if solution.winner == Quantifier::Forall {
                counter_policy = solution.strategy(report);
                break;
            }
            needed.push(dropped);
        }
    }
}

/// The indices of a minimal set of `candidates` that, with `fixed`, leave no answer set; `None` if all leave one.
pub(crate) fn minimal_core(
    clasp: &mut Clasp,
    fixed: &[Literal],
    candidates: &[Literal],
) -> Option<Vec<usize>> {
    let mut core_of = |indices: &[usize]| {
        let assumptions: Vec<Literal> =
            fixed.iter().copied().chain(indices.iter().map(|&index| candidates[index])).collect();
        let core: rustc_hash::FxHashSet<Literal> = clasp.solve(&assumptions).err()?.into_iter().collect();
        Some(
            indices
                .iter()
                .copied()
                .filter(|&index| core.contains(&candidates[index]))
                .collect::<Vec<usize>>(),
        )
    };
    let mut kept = core_of(&(0..candidates.len()).collect::<Vec<usize>>())?;
    for dropped in kept.clone().into_iter().rev() {
        if kept.contains(&dropped) {
            kept = core_of(&kept.iter().copied().filter(|&index| index != dropped).collect::<Vec<usize>>())
                .unwrap_or(kept);
        }
    }
    Some(kept)
}
