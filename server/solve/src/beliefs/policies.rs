//! Whole tasks for the belief engine: the cheapest policy, and a policy without idle moves.

use qasp_logic::sections::Cost;
use qasp_logic::{Policy, Prefix, Quantifier};

use super::{ANY_COST, Beliefs, Mover, Script};
use crate::cheapest::{Cheapest, Improved, Scale};
use crate::circuit::Lit;
use crate::clock::{Clock, MILLISECOND, Stopped};
use crate::search::{Resources, on_large_stack};
use crate::solution::Solution;

/// Polishing may take this long, and as long again as the search did.
const POLISHING: u64 = 200 * MILLISECOND;
/// In a game without costs, this much work goes into finding the policy with the fewest true decisions.
const TIDYING: u64 = 20 * MILLISECOND;

/// A cheapest policy of a game that ∃ wins, or `None` if the engine does not find one before `clock` stops it. `atoms` has the
/// value of each atom of the program.
pub fn cheapest_policy(
    mut script: Script,
    (scale, atoms): (&Scale, &[Lit]),
    prefix: &Prefix,
    resources: Resources,
    mut clock: Clock,
    improved: Improved,
) -> Option<Cheapest> {
    let places = place_values(scale)?;
    for (level, &place) in scale.levels.iter().zip(&places) {
        let terms =
            level.terms.iter().map(|&(it, weight)| (atoms[it.atom.index()].negated_if(!it.positive), weight));
        script.costs.extend(terms.map(|(lit, weight)| (lit, i64::from(weight) * place)));
    }
    let cost_of = |mut value: i64| -> Cost {
        let mut cost = Cost::new();
        for (level, &place) in scale.levels.iter().zip(&places) {
            cost.push((level.priority, level.least + value / place));
            value %= place;
        }
        cost
    };
    let mut beliefs = Beliefs::new(script, resources.table_bytes, &mut clock).ok()??;
    let winner = on_large_stack(|| beliefs.winner(&mut clock)).ok()?;
    assert_eq!(winner, Quantifier::Exists, "the engines disagree");
    let value = loop {
        let (policy, value) = beliefs.policy_with_cost(prefix);
        improved(value.map(cost_of).as_ref(), policy);
        if !on_large_stack(|| beliefs.improve(&mut clock)).ok()? {
            break value;
        }
    };
    let mut polishing = Clock::with_budget(POLISHING + clock.ticks());
    let _: Result<(), Stopped> = on_large_stack(|| beliefs.polish(&mut polishing));
    let solution = Solution::of_beliefs(beliefs.policy_with_cost(prefix).0, &clock);
    Some(Cheapest { solution, cost: value.map(cost_of) })
}

/// A policy of a game without costs that makes as few decisions true as it can, if one is found quickly. ∃ wins the game.
pub fn plainest_policy(mut script: Script, prefix: &Prefix, resources: Resources) -> Option<Policy> {
    let own = script.steps.iter().filter(|step| step.mover == Mover::Exists).flat_map(|step| &step.variables);
    script.costs = own.map(|variable| (variable.lit(), 1)).collect();
    let clock = &mut Clock::with_budget(TIDYING);
    let mut beliefs = Beliefs::new(script, resources.table_bytes, clock).ok()??;
    on_large_stack(|| beliefs.winner(clock).and_then(|_| beliefs.polish(clock))).ok()?;
    Some(beliefs.policy_with_cost(prefix).0)
}

/// The engine adds up one number, in which each priority is a digit. This is what a unit of each is worth there, unless the
/// number would get too large.
fn place_values(scale: &Scale) -> Option<Vec<i64>> {
    let mut places: Vec<i64> = Vec::new();
    let mut place: i64 = 1;
    for level in scale.levels.iter().rev() {
        places.push(place);
        place = place.checked_mul(level.total() + 1).filter(|&place| place < ANY_COST / 4)?;
    }
    places.reverse();
    Some(places)
}
