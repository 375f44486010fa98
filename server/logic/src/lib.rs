//! Formulas, G3, policies and QEM as in the paper, and the ground programs that the other layers exchange.
//!
//! This crate knows no other layer: no source text, no clingo, no SAT solver and no I/O.

mod earlier_moves;
mod evaluation;
mod formula;
pub mod g3;
mod interpretation;
mod ite;
mod play_diagram;
mod policies;
mod policy;
mod prefix;
mod print;
pub mod program;
pub mod qbf;
pub mod qem;
pub mod qg3;
pub mod sections;
mod shared_formula;
pub mod show;
mod tree;

pub use earlier_moves::EarlierMoves;
pub use evaluation::PolicyEvaluation;
pub use formula::{Formula, Truth};
#[doc(hidden)]
pub use interpretation::TooManyAtoms as TooLarge;
pub use interpretation::{MAX_ATOMS, TooManyAtoms};
pub use policies::Policies;
pub use policy::{Gate, Policy, Signal};
pub use prefix::{Atom, Block, Prefix, Quantifier, Semantics};
pub use shared_formula::{Part, SharedFormula};
pub use tree::{Edge, PolicyTree};
