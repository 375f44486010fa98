//! Verdicts, policies, counts and explanations for a ground program under a prefix.
//!
//! A play is won when the program has an answer set that agrees with it; grounding reduces the other
//! semantics to that. This crate knows no source text and no names, and does no I/O. Nothing in it depends
//! on time or on the order of threads: the same input always gives the same output.

/// Like `debug_assert!`, but also checked by this crate's own tests, which are too slow to run without optimisation.
macro_rules! invariant {
    ($($condition:tt)+) => {
        if cfg!(any(test, debug_assertions)) {
            assert!($($condition)+);
        }
    };
}

mod beliefs;
mod blame;
mod cheapest;
mod circuit;
mod clock;
mod diagram;
mod encode;
mod export;
mod game;
mod listing;
mod meter;
mod policy;
mod race;
mod reachability;
mod reduct;
mod replay;
mod sat;
mod search;
mod sections;
mod solution;
#[cfg(test)]
mod tests;
mod verify;
mod why_not;

pub use blame::{Blame, blame, explain};
pub use cheapest::{Appraiser, Cheapest, Improved, WeightedGame};
pub use clock::Effort;
#[doc(hidden)]
pub use diagram::TooManyNodes as TooLarge;
pub use diagram::{Count, MOST_NODES, TooManyNodes, count, count_within, policy_only_of};
pub use export::{qcir, qdimacs};
pub use listing::{other_policies, other_policies_with_finders};
pub use meter::effort_so_far;
pub use replay::{Moves, PrefixReplay, Replay};
pub use search::{Report, Resources};
pub use sections::{Confusion, Rulebook, SectionGame, SectionReplay};
pub use solution::{Solution, solve, solve_within};
pub use verify::{Finder, refutation, verify, verify_against};
pub use why_not::{Objection, why_not};
