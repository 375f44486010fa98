//! A clock that counts work and not time, so that budgets and races end the same way in every run.

use crate::meter;
use crate::race::Runner;

/// A tick is meant to take about a nanosecond. Only speed depends on how well it does.
pub const MILLISECOND: u64 = 1_000_000;

pub struct Clock {
    ticks: u64,
    budget: u64,
    runner: Option<Runner>,
    pub effort: Effort,
    /// What the meter has been told of the effort, and at which tick.
    metered: (Effort, u64),
}

/// The work that a search took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    /// How many candidate moves were refuted, and learnt from.
    pub refinements: u64,
    /// How often a SAT solver was asked.
    pub sat_calls: u64,
    /// The conflicts of those SAT solvers together.
    pub conflicts: u64,
    /// How many positions were searched.
    pub positions: u64,
}

/// The budget is spent, or a rival has won.
#[derive(Debug)]
pub struct Stopped;

impl Clock {
    pub fn unlimited() -> Self {
        Self::with_budget(u64::MAX)
    }

    pub fn with_budget(ticks: u64) -> Self {
        Self { ticks: 0, budget: ticks, runner: None, effort: Effort::default(), metered: Default::default() }
    }

    pub fn racing(runner: Runner) -> Self {
        Self { runner: Some(runner), ..Self::unlimited() }
    }

    pub fn runner(&mut self) -> Option<&mut Runner> {
        self.runner.as_mut()
    }

    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    pub fn spend(&mut self, ticks: u64) -> Result<(), Stopped> {
        self.ticks += ticks;
        if self.ticks - self.metered.1 >= meter::INTERVAL {
            meter::add(self.metered.0, self.effort);
            self.metered = (self.effort, self.ticks);
        }
        match &mut self.runner {
            Some(runner) => runner.advance(ticks),
            None if self.ticks > self.budget => Err(Stopped),
            None => Ok(()),
        }
    }

    /// The cost of copying a circuit with this many edges.
    pub fn spend_on_copy(&mut self, edges: usize) -> Result<(), Stopped> {
        self.spend(8 * edges as u64)
    }
}

impl std::ops::AddAssign for Effort {
    fn add_assign(&mut self, other: Self) {
        self.refinements += other.refinements;
        self.sat_calls += other.sat_calls;
        self.conflicts += other.conflicts;
        self.positions += other.positions;
    }
}

/// Runs `work` with no deadline.
pub fn to_the_end<T>(work: impl FnOnce(&mut Clock) -> Result<T, Stopped>) -> T {
    work(&mut Clock::unlimited()).expect("an unlimited clock does not stop")
}
