//! The least limit on the cost that can be kept, by asking about one limit at a time.
//!
//! Each priority is settled in turn. The limit falls by steps that double until one fails, and the gap is then halved. A
//! limit that can be kept is mostly the easier question, and this way most questions are of that kind.

use qasp_logic::sections::Cost;

use super::Scale;

/// What the best policy costs. `None` stands for a policy under which no play is counted, which is the cheapest of all.
///
/// `best` can be kept. `attempt` gets a limit. It returns `Ok` with the cost of a policy that keeps it, or else `Err`.
pub fn least_cost(
    scale: &Scale,
    mut best: Cost,
    mut attempt: impl FnMut(Option<&Cost>) -> Result<Option<Cost>, TooLow>,
) -> Option<Cost> {
    let highest = scale.highest();
    let mut has_failed = false;
    for (at, level) in scale.levels.iter().enumerate() {
        let unit = level.unit();
        let mut lowest = level.least;
        let mut step = Some(unit);
        while lowest < best[at].1 {
            let halfway = lowest + (best[at].1 - lowest - unit) / unit / 2 * unit;
            let target = step.map_or(halfway, |step| lowest.max(best[at].1 - step));
            let limit = [&best[..at], &[(level.priority, target)], &highest[at + 1..]].concat();
            match attempt(Some(&limit)) {
                Ok(cost) => {
                    best = cost?;
                    assert!(best <= limit, "a policy costs more than the limit under which it was found");
                    step = step.map(|step| 2 * step);
                }
                Err(TooLow) => {
                    lowest = target + unit;
                    step = None;
                    has_failed = true;
                }
            }
        }
    }
    // A policy under which no play is counted would have kept every limit.
    if has_failed { Some(best) } else { attempt(None).unwrap_or(Some(best)) }
}

/// No policy keeps the limit.
pub struct TooLow;
