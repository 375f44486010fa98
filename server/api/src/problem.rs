//! The one kind of problem that every input language poses: a game with a prefix, which ∃ wins by an answer set.

use std::ops::ControlFlow;

use qasp_logic::program::Literal;
use qasp_logic::sections::Cost;
use qasp_logic::{Atom, Policy, Quantifier};
use qasp_solve::{
    Appraiser, Cheapest, Count, Finder, Improved, Replay, Report, Resources, Solution, TooManyNodes,
};

use crate::game_rules::GameRules;
use crate::names::Names;
use crate::traced::Traced;
use crate::{Emit, Explanation, ExportFormat, Grounded, Models, Outcome, Refusal, Sources};

/// Strategies and plays are over the atoms of [`Self::grounded`].
pub trait Problem {
    fn grounded(&self) -> &Grounded;

    fn names(&self) -> Names;

    /// The ground rules, with who chooses each atom.
    fn rules(&self) -> GameRules<'_>;

    /// The whole game grounded again, so that its ground rules lead back to the text. Of ASP(Q) it has the sections up to
    /// and with the one whose index is `last_section`.
    fn traced(&self, last_section: usize) -> Result<Traced, Refusal>;

    /// How many ground atoms and rules there are.
    fn size(&self) -> (usize, usize);

    /// Finds out who wins. On the way it may report the costs of winning moves through `emit`.
    fn solve(&self, resources: Resources, emit: Emit) -> Solution;

    /// The costs of its plays. `None` unless it has weak constraints that give them some.
    fn costs(&self) -> Option<&dyn Costs>;

    /// A policy in whose plays none of the `forbidden` conjunctions holds.
    fn policy_avoiding(&self, forbidden: &[Vec<Literal>], resources: Resources) -> Option<Policy>;

    /// Whether the strategy wins, by another route than the `finder`'s.
    fn verify(&self, finder: &Finder, player: Quantifier, strategy: &Policy) -> bool;

    /// The opponent's true atoms in a play that beats the strategy, if there is one.
    fn refutation(&self, player: Quantifier, strategy: &Policy, resources: Resources) -> Option<Vec<Atom>>;

    /// The cost of the policy's first move under `%@global`.
    fn rank(&self, policy: &Policy) -> Option<Cost>;

    /// Whether `%@global` ranks its first moves.
    fn is_ranked(&self) -> bool;

    /// How many turns of a whole `play` come before the first whose move is illegal.
    fn legal_turns(&self, play: &[Literal]) -> usize;

    /// The program as text for a fresh clingo, or why it cannot be had.
    fn text(&self) -> Result<&Sources, String>;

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

/// What can be asked of a problem whose plays have costs.
pub trait Costs {
    /// Improves on `won`, a solution in which ∃ wins.
    fn cheapest(&self, won: Solution, resources: Resources, improved: Improved) -> Cheapest;

    /// Prepares for questions about what the plays of `policy` cost.
    fn appraiser(&self, policy: &Policy) -> Appraiser;

    /// Whether `policy` wins and costs at most `limit`, by another route than the search. Without a limit, none of its plays
    /// may be counted.
    fn verify_within(&self, policy: &Policy, limit: Option<&Cost>) -> bool;
}

pub type Visit<'a> = &'a mut dyn FnMut(Policy, &Finder) -> ControlFlow<()>;
