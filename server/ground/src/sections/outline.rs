//! Which section each statement of an ASP(Q) program is in.

use qasp_logic::Quantifier;
use qasp_syntax::{Code, Diagnostic, FileId, MarkerKind, Span, SyntaxKind as K};

use crate::statements::{Located, Text};
use crate::translate::level_head;

pub struct Outline {
    /// The player of each quantified section, and its marker if it has one.
    pub quantifiers: Vec<(Quantifier, Option<Span>)>,
    pub constraint: Option<Span>,
    pub global: Option<Span>,
    /// For each statement.
    pub parts: Vec<Part>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    /// The constraint section follows the quantified ones.
    Section(usize),
    Global,
}

impl Outline {
    /// With a `tester`, the program is `∃ the other files ∀ the tester : false`.
    pub fn new(text: &Text, tester: Option<FileId>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let mut outline = Self { quantifiers: Vec::new(), constraint: None, global: None, parts: Vec::new() };
        let mut error =
            |at: Span, message: &str| diagnostics.push(Diagnostic::new(Code::BadSection, at, message));
        let count = text.markers.iter().filter(|(kind, _)| matches!(kind, MarkerKind::Quantifier(_))).count();
        let mut opened: Vec<Part> = Vec::new();
        for &(kind, at) in &text.markers {
            opened.push(match kind {
                MarkerKind::Quantifier(player) => {
                    if tester.is_some() {
                        error(at, "a program with markers takes no `--tester`");
                    } else if outline.constraint.is_some() {
                        error(at, "a quantifier cannot follow the constraint section");
                    }
                    outline.quantifiers.push((player, Some(at)));
                    Part::Section(outline.quantifiers.len() - 1)
                }
                MarkerKind::Constraint => {
                    outline.constraint.get_or_insert(at);
                    Part::Section(count)
                }
                MarkerKind::Global => {
                    outline.global.get_or_insert(at);
                    Part::Global
                }
            });
        }
        if tester.is_some() {
            outline.quantifiers = vec![(Quantifier::Exists, None), (Quantifier::Forall, None)];
        }
        let part = |located: &Located| match tester {
            Some(tester) => Part::Section((located.root == tester).into()),
            None => located.marker.map_or(Part::Section(0), |marker| opened[marker]),
        };
        outline.parts = text.statements.iter().map(part).collect();
        diagnostics.extend(
            text.statements.iter().zip(&outline.parts).filter_map(|(it, &part)| outline.misfit(it, part)),
        );
        if let Some(at) = outline.global.filter(|_| !outline.is_ranked()) {
            let message = "`%@global` ranks the moves of a first ∃ section, and is ignored under a first ∀";
            diagnostics.push(Diagnostic::new(Code::IgnoredOptimization, at, message));
        }
        outline
    }

    pub fn is_ranked(&self) -> bool {
        self.global.is_some() && self.quantifiers[0].0 == Quantifier::Exists
    }

    /// Where section `at` starts.
    pub fn marker(&self, at: usize) -> Option<Span> {
        self.quantifiers.get(at).map_or(self.constraint, |&(_, marker)| marker)
    }

    fn misfit(&self, located: &Located, part: Part) -> Option<Diagnostic> {
        let kind = located.statement.kind();
        let is_weak = matches!(kind, K::WeakConstraint | K::Optimize);
        let is_level = || level_head(&located.statement.node).is_some();
        let found = |code: Code, message: &str| Diagnostic::new(code, located.span(), message);
        if matches!(kind, K::QuantifierDirective | K::BinderStatement) || kind == K::Rule && is_level() {
            let mixed =
                found(Code::MixedPrefix, "a program has either a QASP prefix or the sections of ASP(Q)");
            Some(
                self.marker(0)
                    .into_iter()
                    .fold(mixed, |mixed, at| mixed.with_label(at, "a section starts here")),
            )
        } else if part == Part::Global
            && matches!(kind, K::Rule | K::FormulaStatement | K::External | K::Edge)
        {
            Some(
                found(Code::BadSection, "`%@global` takes only weak constraints")
                    .with_help("move this to the first section"),
            )
        } else {
            (is_weak && part == Part::Section(self.quantifiers.len())).then(|| {
                found(
                    Code::IgnoredOptimization,
                    "the constraint section needs only some answer set, so this is ignored",
                )
            })
        }
    }
}
