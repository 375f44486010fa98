//! Formulas, G3, policies and QEM as in the paper, and the ground programs that the other layers exchange.
//!
//! This crate knows no other layer: no source text, no clingo, no SAT solver and no I/O.

mod formula;
mod policy;
mod prefix;
pub mod program;

pub use formula::{Formula, Truth};
pub use policy::{Gate, Policy, Signal};
pub use prefix::{Atom, Block, Prefix, Quantifier, Semantics};
