//! After the verdict: ever cheaper policies, or answer sets, up to a cheapest one.

use qasp_logic::Policy;
use qasp_logic::Quantifier::Exists;
use qasp_logic::sections::Cost;
use qasp_solve::{Cheapest, Resources, Solution};

use crate::problem::{Costs, Problem};
use crate::{Emit, Event, Models, Phase, Refusal};

/// A solution whose strategy is a cheapest policy, and its cost. `won` is any solution in which ∃ wins.
pub fn policy(
    costs: &dyn Costs,
    won: Solution,
    resources: Resources,
    emit: Emit,
) -> (Solution, Option<Cost>) {
    // A limit may end the process at any point from here on, so the host always has a policy to fall back on.
    if let Some(raw) = won.raw_strategy() {
        emit(Event::RawStrategy(Exists, raw));
    }
    emit(Event::Phase(Phase::Optimising));
    let Cheapest { solution, cost } = costs.cheapest(won, resources, &mut |cost, policy| {
        emit(match cost {
            Some(cost) => Event::Cheaper(cost.clone(), policy),
            None => Event::RawStrategy(Exists, policy),
        })
    });
    emit(Event::Cheapest(cost.clone()));
    (solution, cost)
}

/// Reports one answer set of a program that is no game: an optimal one if it `is_weighed`.
pub fn answer_set(
    problem: &dyn Problem,
    is_weighed: bool,
    resources: Resources,
    emit: Emit,
) -> Result<(), Refusal> {
    emit(Event::Phase(if is_weighed { Phase::Optimising } else { Phase::Listing }));
    let one = Models { limit: Some(1), optimal: is_weighed, ..Models::default() };
    problem.models(one, resources, &|event| {
        match &event {
            Event::Better(model) => emit(Event::Cost(model.cost.clone())),
            Event::Model(model) if is_weighed => emit(Event::Cheapest(Some(model.cost.clone()))),
            _ => {}
        }
        emit(event);
    })
}

/// What a policy that wins costs: its first move under `%@global`, and otherwise its dearest play.
pub fn cost_of(problem: &dyn Problem, policy: &Policy) -> Option<Cost> {
    problem.rank(policy).or_else(|| problem.costs()?.appraiser(policy).cost(&[]))
}
