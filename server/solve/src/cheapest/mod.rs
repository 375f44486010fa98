//! Cheapest policies. A won play costs what its best answer set does, and a policy what its dearest play does.
//!
//! A policy costs at most `c` just if it wins the game in which dearer answer sets are forbidden. So any engine can look for
//! a cheaper policy: [`descent`] picks the limits, [`scale`] states them, and the [`appraiser`] tells what a policy costs.
//! Where the game has few states, the [belief engine](crate::beliefs) does it all in one search.

mod appraiser;
mod descent;
mod scale;

use std::ops::ControlFlow;

use qasp_ground::Clasp;
use qasp_logic::Quantifier::{Exists, Forall};
use qasp_logic::program::Program;
use qasp_logic::sections::{Cost, Weight};
use qasp_logic::{Policy, Prefix};

use crate::beliefs::{Script, cheapest_policy};
use crate::circuit::Lit;
use crate::clock::{Clock, MILLISECOND};
use crate::encode::{Settings, encode};
use crate::search::Resources;
use crate::solution::{Solution, solve_within};
pub use appraiser::Appraiser;
use descent::{TooLow, least_cost};
pub(crate) use scale::Scale;

/// Where another engine gave the verdict, the belief engine gets this long to find the cheapest policy, and four times what
/// the verdict took.
const BELIEFS_FIRST: u64 = 100 * MILLISECOND;

/// A solution whose every strategy is a cheapest policy.
pub struct Cheapest {
    /// The win with the cheapest policy.
    pub solution: Solution,
    /// `None` if no play is counted, because ∀ runs out of moves in each.
    pub cost: Option<Cost>,
}

/// Gets each policy that is cheaper than any before, with its cost.
pub type Improved<'a> = &'a mut dyn FnMut(Option<&Cost>, Policy);

/// A ground program under a prefix, whose answer sets have costs.
#[derive(Clone, Copy)]
pub struct WeightedGame<'a> {
    /// The ground rules.
    pub program: &'a Program,
    /// Who chooses which atoms, and when.
    pub prefix: &'a Prefix,
    /// The weak constraints, which give each won play its cost.
    pub weights: &'a [Weight],
}

impl WeightedGame<'_> {
    /// Improves on `won`, a solution of the program in which ∃ wins.
    pub fn cheapest(self, won: Solution, resources: Resources, improved: Improved) -> Cheapest {
        if self.prefix.atoms_of(Forall).next().is_none() {
            return self.optimal_answer_set(improved);
        }
        let scale = Scale::new(self.weights);
        let with_beliefs = |clock: Clock, improved: Improved| {
            let encoding = encode(self.program, self.prefix, Settings::EXACT);
            let script = Script::of_prefix(encoding.game, self.prefix)?;
            cheapest_policy(script, (&scale, &encoding.atoms), self.prefix, resources, clock, improved)
        };
        let solve = |limit: Option<&Cost>| solve_within(&self.within(limit), self.prefix, resources);
        let engines =
            Engines { with_beliefs: &with_beliefs, solve: &solve, appraiser: &|it| self.appraiser(it) };
        engines.cheapest(&scale, won, improved)
    }

    /// The program without the answer sets that cost more than `limit`. Without a limit it has none at all.
    pub fn within(self, limit: Option<&Cost>) -> Program {
        let mut program = self.program.clone();
        Scale::new(self.weights).forbid_above(limit, &mut program);
        program
    }

    /// Prepares for questions about what the plays of `policy` cost.
    pub fn appraiser(self, policy: &Policy) -> Appraiser {
        let encoding = encode(self.program, self.prefix, Settings::EXACT);
        let variables =
            self.prefix.bindings().map(|(_, atom)| (atom, encoding.atoms[atom.index()].node())).collect();
        Appraiser::new(
            encoding.game,
            variables,
            (Scale::new(self.weights), &encoding.atoms),
            Lit::TRUE,
            policy,
        )
    }

    /// Without an opponent this is plain optimisation, which clasp does best.
    fn optimal_answer_set(self, improved: Improved) -> Cheapest {
        let scale = Scale::new(self.weights);
        let mut best: Option<Cheapest> = None;
        Clasp::optimising(self.program, self.weights).improve(|values, is_optimal| {
            let values = values();
            let cost = Some(scale.cost(|atom| values[atom.index()]));
            if best.as_ref().is_none_or(|best| cost < best.cost) {
                let solution = Solution::of_answer_set(self.prefix, Some(values));
                improved(cost.as_ref(), solution.raw_strategy().expect("an answer set is a policy"));
                best = Some(Cheapest { solution, cost });
            }
            if is_optimal { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        });
        best.expect("the program has an answer set")
    }
}

/// The ways to a cheaper policy of one game.
pub(crate) struct Engines<'a> {
    /// Finds a cheapest policy with the belief engine, unless the clock stops that.
    pub with_beliefs: &'a dyn Fn(Clock, Improved) -> Option<Cheapest>,
    /// Decides the game under a limit on the cost.
    pub solve: &'a dyn Fn(Option<&Cost>) -> Solution,
    pub appraiser: &'a dyn Fn(&Policy) -> Appraiser,
}

impl Engines<'_> {
    /// Improves on `won`, a solution in which ∃ wins.
    pub fn cheapest(&self, scale: &Scale, won: Solution, improved: Improved) -> Cheapest {
        let mut best: Option<Option<Cost>> = None;
        let mut if_better = |cost: Option<&Cost>, policy: Policy| {
            if best.as_ref().is_none_or(|best| cost < best.as_ref()) {
                best = Some(cost.cloned());
                improved(cost, policy);
            }
        };
        let budget = if won.is_of_beliefs() { u64::MAX } else { BELIEFS_FIRST + 4 * won.ticks() };
        (self.with_beliefs)(Clock::with_budget(budget), &mut if_better)
            .unwrap_or_else(|| self.descend(scale, won, &mut if_better))
    }

    fn descend(&self, scale: &Scale, won: Solution, found: Improved) -> Cheapest {
        let mut appraise = |solution: &Solution| {
            let policy = solution.raw_strategy().expect("a search that ∃ wins leaves a policy");
            let cost = (self.appraiser)(&policy).cost(&[]);
            found(cost.as_ref(), policy);
            cost
        };
        let first_cost = appraise(&won);
        // The last solution in which ∃ wins, and the limit that it had.
        let mut last = Cheapest { solution: won, cost: Some(scale.highest()) };
        let cost = first_cost.and_then(|first_cost| {
            least_cost(scale, first_cost, |limit| {
                let solution = (self.solve)(limit);
                if solution.winner == Forall {
                    return Err(TooLow);
                }
                last = Cheapest { solution, cost: limit.cloned() };
                Ok(appraise(&last.solution))
            })
        });
        if last.cost == cost {
            return last;
        }
        // Simplifying a strategy keeps only the limit under which it was found.
        let solution = (self.solve)(cost.as_ref());
        assert_eq!(solution.winner, Exists, "a policy was seen to keep this limit");
        Cheapest { solution, cost }
    }
}
