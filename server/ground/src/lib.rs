//! From a QASP program to ground rules and a prefix, and the answer sets of ground rules.
//!
//! This is the only crate that knows clingo. It does no I/O, and knows nothing of policies. Grounding cannot
//! be interrupted and may never end, so it belongs in a process that can be killed.

mod aspif;
mod clingo;
mod clingo_check;
mod grounded;
mod grounding;
mod heads;
mod matrix;
mod messages;
mod overflow;
mod prefix;
mod recursion;
pub mod referee;
mod rules;
mod sections;
mod statements;
mod translate;

use qasp_logic::{EarlierMoves, Semantics};

pub use aspif::is_aspif;
pub use clingo::{Clasp, Consequences, OutOfMemory, Symbol};
#[doc(hidden)]
pub use clingo_check::{ClingoCheck as Judgement, check_with_clingo as clingo_judgement};
pub use clingo_check::{ClingoCheck, check_with_clingo};
pub use grounded::{Ground, Instance, Named, Statement};
pub use grounding::{ground, ground_with_weights};
pub use matrix::{Matrix, SharedMatrix};
pub use sections::{GroundSections, ground_sections, has_sections, unrolled};
pub use translate::Kind as StatementKind;

/// How a program is to be grounded.
#[derive(Clone, Debug, Default)]
pub struct GroundOptions {
    /// The semantics whose won plays the answer sets are to be.
    pub semantics: Semantics,
    /// `-c name=value`.
    pub constants: Vec<(String, String)>,
    /// Free atoms as the user spelled them, with the values that they must have.
    pub given: Vec<(String, bool)>,
    /// Which statements an explanation may later switch off.
    pub switchable: Switchable,
    /// Atoms as the user spelled them, which the grounder must not take for false.
    pub supposed: Vec<String>,
    /// Whether [`Ground::matrix`] should follow the text, where every statement reads as a formula.
    pub wants_matrix: bool,
    /// For [`ground_sections`]: further files of the tester, and what it shares with the generator.
    pub tester: qasp_syntax::Tester,
    /// The moves that have been made. The result is the game that remains: the played blocks leave the prefix, and the played
    /// sections have just this one move.
    pub earlier: EarlierMoves,
    /// With [`Switchable::Constraints`], the rules for these predicates get switches too, so that a ground rule can be traced
    /// to its statement. Each is a name and an arity.
    pub traced: Vec<(String, usize)>,
}

/// Another name for [`GroundOptions`].
pub type Options = GroundOptions;

/// Which statements get an atom for each ground instance that switches it off.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Switchable {
    /// No statement. This is enough for solving.
    #[default]
    Nothing,
    /// Those that derive nothing, and the bounds of choices.
    Constraints,
    /// Rules and formulas too.
    Everything,
}
