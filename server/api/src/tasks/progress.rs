//! Tells how far a long search has come.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use qasp_solve::Effort;

use crate::{Emit, Event};

const INTERVAL: Duration = Duration::from_millis(250);

/// Does the `work`, and meanwhile reports what the engines have done in it.
pub fn reported<T>(emit: Emit, work: impl FnOnce() -> T) -> T {
    let (done, waiting) = mpsc::channel::<()>();
    let before = qasp_solve::effort_so_far();
    std::thread::scope(|scope| {
        // Without room for a thread there is no report, and the work may still succeed.
        let _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            while waiting.recv_timeout(INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if let Some(words) = in_words(qasp_solve::effort_so_far().since(before)) {
                    emit(Event::Progress(words));
                }
            }
        });
        let result = work();
        drop(done);
        result
    })
}

/// The effort in words, such as "1.2 million positions searched, 40 candidate moves refuted". `None` if nothing has been done.
fn in_words(effort: Effort) -> Option<String> {
    let mut figures =
        vec![(effort.positions, "positions searched"), (effort.refinements, "candidate moves refuted")];
    figures.retain(|&(count, _)| count > 1);
    if figures.is_empty() && effort.conflicts > 1 {
        figures.push((effort.conflicts, "conflicts"));
    }
    let parts: Vec<String> =
        figures.iter().map(|(count, what)| format!("{} {what}", rounded(*count))).collect();
    (!parts.is_empty()).then(|| parts.join(", "))
}

fn rounded(count: u64) -> String {
    match count {
        0..1000 => count.to_string(),
        1000..1_000_000 => format!("{},{:03}", count / 1000, count % 1000),
        _ => format!("{:.1} million", count as f64 / 1e6),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_figures_that_a_user_can_picture_come_first() {
        let effort = Effort { positions: 1_250_001, refinements: 1040, conflicts: 7, sat_calls: 9 };
        assert_eq!(
            in_words(effort).unwrap(),
            "1.3 million positions searched, 1,040 candidate moves refuted"
        );
        assert_eq!(in_words(Effort { conflicts: 7, ..Effort::default() }).unwrap(), "7 conflicts");
        assert_eq!(in_words(Effort::default()), None);
    }
}
