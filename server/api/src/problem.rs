//! The one kind of problem that every input language poses: a game with a prefix, which ∃ wins by an answer set.

use std::ops::ControlFlow;

use qasp_logic::program::Literal;
use qasp_logic::{Policy, Quantifier};
use qasp_solve::{Count, Finder, Replay, Report, Resources, Solution, TooManyNodes};

use crate::names::Names;
use crate::{Emit, Explanation, ExportFormat, Grounded, Models, Outcome, Refusal};

/// Strategies and plays are over the atoms of [`Self::grounded`].
pub trait Problem {
    fn grounded(&self) -> &Grounded;

    fn names(&self) -> Names;

    /// How many ground atoms and rules there are.
    fn size(&self) -> (usize, usize);

    /// It may report costs.
    fn solve(&self, resources: Resources, emit: Emit) -> Solution;

    /// A policy in whose plays none of the `forbidden` conjunctions holds.
    fn policy_avoiding(&self, forbidden: &[Vec<Literal>], resources: Resources) -> Option<Policy>;

    /// Whether the strategy wins, by another route than the `finder`'s.
    fn verify(&self, finder: &Finder, player: Quantifier, strategy: &Policy) -> bool;

    fn count(&self, most_nodes: usize) -> Result<Count, TooManyNodes>;

    /// Calls `visit` on each policy but `first`, in a fixed order, until it breaks.
    fn other_policies(&self, first: &Policy, report: Report, visit: Visit) -> Result<(), TooManyNodes>;

    fn export(&self, format: ExportFormat) -> String;

    /// A play that has not begun.
    fn replay(&self, winner: Quantifier) -> Box<dyn Replay + '_>;

    /// Tells `found` ever more exactly why there is no policy.
    fn explain(&self, counter_policy: Policy, found: &mut dyn FnMut(Explanation)) -> Result<(), Refusal>;

    /// Who has won after so many `turns`, in which the literals were played. The play is whole, or decided.
    fn outcome(&self, play: &[Literal], turns: usize) -> Result<Outcome, Refusal>;

    fn models(&self, task: Models, resources: Resources, emit: Emit) -> Result<(), Refusal>;
}

pub type Visit<'a> = &'a mut dyn FnMut(Policy, &Finder) -> ControlFlow<()>;
