//! A running total of the effort of all searches in this process, for showing progress. No search ever reads it.

use std::sync::{Mutex, PoisonError};

use crate::clock::{Effort, MILLISECOND};

/// A clock adds to the total after so many ticks.
pub const INTERVAL: u64 = 5 * MILLISECOND;

static TOTAL: Mutex<Effort> = Mutex::new(Effort { refinements: 0, sat_calls: 0, conflicts: 0, positions: 0 });

/// The effort of all searches in this process so far, but for their last few milliseconds. It may be read from any thread
/// while a search runs.
pub fn effort_so_far() -> Effort {
    *TOTAL.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Adds the effort that one clock has counted between `before` and `now`.
pub fn add(before: Effort, now: Effort) {
    *TOTAL.lock().unwrap_or_else(PoisonError::into_inner) += now.since(before);
}

impl Effort {
    /// The effort that has been added to an `earlier` reading.
    pub fn since(self, earlier: Self) -> Self {
        Self {
            refinements: self.refinements.saturating_sub(earlier.refinements),
            sat_calls: self.sat_calls.saturating_sub(earlier.sat_calls),
            conflicts: self.conflicts.saturating_sub(earlier.conflicts),
            positions: self.positions.saturating_sub(earlier.positions),
        }
    }
}
