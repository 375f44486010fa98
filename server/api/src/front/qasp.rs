//! QASP: one program under a prefix.

use qasp_ground::{Ground, GroundOptions};
use qasp_logic::{EarlierMoves, Semantics};
use qasp_syntax::{Diagnostic, Sources, Span, TextSize};

use super::{Borrower, FrontEnd, Prefixed};
use crate::{Input, Refusal};

#[derive(Clone)]
pub struct Qasp {
    pub sources: Sources,
    pub options: GroundOptions,
    /// If the text was made from another language: where each of its statements ends, and where that came from.
    origins: Option<Vec<(TextSize, Option<Span>)>>,
}

impl Qasp {
    pub fn new(input: &Input) -> Self {
        let constants = input.constants.clone();
        let given = input.given.clone();
        let options = GroundOptions {
            semantics: input.semantics.unwrap_or_default(),
            constants,
            given,
            ..GroundOptions::default()
        };
        Self { sources: input.sources.clone(), options, origins: None }
    }

    /// The front end for a text that is made of these statements. Each comes with its place in the user's input, for messages.
    pub fn translated(self, statements: impl Iterator<Item = (String, Option<Span>)>) -> Self {
        let mut text = String::new();
        let mut origins = Vec::new();
        for (statement, at) in statements {
            text.push_str(&statement);
            origins.push((TextSize::of(&text), at));
        }
        Self { sources: Sources::single("", &text), origins: Some(origins), ..self }
    }

    /// The game that remains after these moves.
    pub fn after(self, earlier: EarlierMoves) -> Self {
        Self { options: GroundOptions { earlier, ..self.options }, ..self }
    }

    pub fn under(&self, semantics: Semantics) -> Self {
        Self { options: GroundOptions { semantics, ..self.options.clone() }, ..self.clone() }
    }

    /// Places in the result must pass through [`Self::place`].
    pub fn ground(&self, options: &GroundOptions) -> Result<Ground, Refusal> {
        qasp_ground::ground(&self.sources, options).map_err(|found| self.located(&found))
    }

    /// Where a place that the grounder gave is in the user's input.
    pub fn place(&self, at: Span) -> Option<Span> {
        let Some(origins) = &self.origins else { return Some(at) };
        origins.get(origins.partition_point(|&(end, _)| end <= at.range.start()))?.1
    }

    pub fn located(&self, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
        let located = |found: &Diagnostic| {
            let labels = if self.origins.is_some() { Vec::new() } else { found.labels.clone() };
            Diagnostic { at: found.at.and_then(|at| self.place(at)), labels, ..found.clone() }
        };
        diagnostics.iter().map(located).collect()
    }
}

impl FrontEnd for Qasp {
    fn pose(&self, with_weights: bool, task: Borrower) -> Result<(), Refusal> {
        let ground = match with_weights {
            true => qasp_ground::ground_with_weights(&self.sources, &self.options)
                .map_err(|found| self.located(&found))?,
            false => self.ground(&self.options)?,
        };
        let problem = Prefixed::of_ground(self, &ground);
        task(&problem, problem.warnings())
    }

    fn as_qasp(&self, _: &str) -> Result<&Qasp, Refusal> {
        Ok(self)
    }
}
