//! The input languages. Each is a front end, which grounds its texts and poses a [`Problem`].

mod aspq;
mod causes;
pub mod constants;
pub mod empty;
mod prefixed;
mod qasp;
mod qbf;

pub use causes::{broken, unkept, why_not};
pub use prefixed::Prefixed;
pub use qasp::Qasp;
use qasp_logic::EarlierMoves;
use qasp_syntax::Diagnostic;

use crate::problem::Problem;
use crate::{Input, Refusal};

pub trait FrontEnd {
    /// Lends the problem to `task`, with the warnings on it. Only one `with_weights` can give optimal models.
    fn pose(&self, with_weights: bool, task: Borrower) -> Result<(), Refusal>;

    /// The input as one program under a prefix, which `what` needs.
    fn as_qasp(&self, what: &str) -> Result<&Qasp, Refusal>;
}

pub type Borrower<'a> = &'a mut dyn FnMut(&dyn Problem, Vec<Diagnostic>) -> Result<(), Refusal>;

/// The front end for the game that remains after the `earlier` moves. It does not look at [`Input::after`].
///
/// aspif is a way to write a QASP program, which the grounder recognises.
pub fn recognise(input: &Input, earlier: EarlierMoves) -> Result<Box<dyn FrontEnd + '_>, Refusal> {
    Ok(match qbf::QbfFile::read(input)? {
        Some(file) if earlier.turns == 0 => Box::new(file),
        Some(file) => Box::new(file.as_qasp("")?.clone().after(earlier)),
        None if input.tester.is_some() || qasp_ground::has_sections(&input.sources) => {
            Box::new(aspq::AspQ::new(input, earlier)?)
        }
        None => Box::new(Qasp::new(input).after(earlier)),
    })
}
