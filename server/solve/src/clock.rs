//! A clock that counts work and not time, so that budgets and races end the same way in every run.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::mpsc::Sender;

/// A tick is meant to take about a nanosecond. Only speed depends on how well it does.
pub const MILLISECOND: u64 = 1_000_000;

#[derive(Debug)]
pub struct Clock {
    ticks: u64,
    deadline: Arc<AtomicU64>,
    /// Tells a rival that its start has come.
    alarm: Option<(u64, Sender<()>)>,
    pub effort: Effort,
}

/// The work that a search took.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effort {
    pub refinements: u64,
    pub sat_calls: u64,
    pub conflicts: u64,
}

/// The deadline has passed.
#[derive(Debug)]
pub struct Stopped;

impl Clock {
    pub fn unlimited() -> Self {
        Self::with_budget(u64::MAX)
    }

    pub fn with_budget(ticks: u64) -> Self {
        Self { ticks: 0, deadline: Arc::new(AtomicU64::new(ticks)), alarm: None, effort: Effort::default() }
    }

    /// A clock with the same deadline that starts at `start`; `wake` gets a message when this one is there.
    pub fn rival(&mut self, start: u64, wake: Sender<()>) -> Self {
        self.alarm = Some((start, wake));
        Self { ticks: start, deadline: self.deadline.clone(), alarm: None, effort: Effort::default() }
    }

    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    pub fn spend(&mut self, ticks: u64) -> Result<(), Stopped> {
        self.ticks += ticks;
        if let Some((_, wake)) = self.alarm.take_if(|(start, _)| *start <= self.ticks) {
            // A rival that has gone needs no waking.
            let _ = wake.send(());
        }
        if self.ticks > self.deadline.load(Ordering::Relaxed) { Err(Stopped) } else { Ok(()) }
    }

    /// The cost of copying a circuit with this many edges.
    pub fn spend_on_copy(&mut self, edges: usize) -> Result<(), Stopped> {
        self.spend(8 * edges as u64)
    }

    /// Stops the rival as soon as it has worked for longer than this clock has.
    pub fn finish(&mut self) {
        self.deadline.fetch_min(self.ticks, Ordering::Relaxed);
        self.alarm = None;
    }
}

impl std::ops::AddAssign for Effort {
    fn add_assign(&mut self, other: Self) {
        self.refinements += other.refinements;
        self.sat_calls += other.sat_calls;
        self.conflicts += other.conflicts;
    }
}

/// Runs `work` with no deadline.
pub fn to_the_end<T>(work: impl FnOnce(&mut Clock) -> Result<T, Stopped>) -> T {
    work(&mut Clock::unlimited()).expect("an unlimited clock does not stop")
}
