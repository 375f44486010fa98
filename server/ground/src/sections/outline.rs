//! The sections of an ASP(Q) program as they are written and as they are unrolled, and the statements of each.

use std::ops::RangeInclusive;

use qasp_logic::Quantifier;
use qasp_syntax::recursion::has_head_condition;
use qasp_syntax::turns::{self, MAX_SECTIONS, Observed, Repeat};
use qasp_syntax::{
    Code, Diagnostic, FileId, Integers, MarkerKind, Sources, Span, SyntaxKind as K, Tester, ast,
};
use rustc_hash::FxHashSet;

use super::Interface;
use crate::statements::{Located, PlacedMarker, Text};
use crate::translate::level_head;

/// How many of the first rounds stand for all, where a warning would cost too much to check in each.
const SAMPLED_ROUNDS: usize = 4;

/// Everything that the markers of a program say.
#[derive(Default)]
pub struct Outline {
    /// The players' sections, as they stand in the text.
    pub written: Vec<Written>,
    /// The players' sections, unrolled. There is at least one.
    pub turns: Vec<Turn>,
    pub repetitions: Vec<Repetition>,
    /// The first `%@constraint`.
    pub constraint: Option<Span>,
    /// The first `%@global`, or the first weak constraint of a generator.
    pub global: Option<Span>,
    /// What `%@observe` names, if the program has that marker.
    pub observed: Option<Vec<(FileId, Observed)>>,
    /// For each statement.
    pub parts: Vec<Part>,
    pub integers: Integers,
    /// What a tester has in common with its generator, if the program is a stable-unstable one.
    pub interface: Option<Interface>,
}

/// A player's section in the text.
#[derive(Default)]
pub struct Written {
    /// `None` for `%@alternate`.
    player: Option<Quantifier>,
    /// A generator and a tester have none.
    pub marker: Option<Span>,
    /// The index of the repetition that it is in.
    pub repetition: Option<usize>,
    /// The indices of the turns that it unrolls to, in order.
    pub turns: Vec<usize>,
    /// Whether one of its rules has a condition in a head that is no choice.
    pub has_head_condition: bool,
}

/// One section of the unrolled program.
#[derive(Clone, Copy)]
pub struct Turn {
    pub player: Quantifier,
    /// The index of the written section.
    pub written: usize,
    /// The value of the round constant, if the section is repeated.
    pub round: Option<i32>,
}

/// A `%@repeat`.
pub struct Repetition {
    /// The round constant.
    pub name: String,
    pub rounds: RangeInclusive<i32>,
    /// The marker with its arguments.
    pub at: Span,
    /// Its place among the repetitions.
    pub index: usize,
    /// Whether one of its sections has a `#show` with a term, or a `#project`.
    pub has_shown_terms: bool,
}

/// Where a statement stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// Before every marker, and so in the first turn; or a directive such as `#const` between sections.
    Preamble,
    /// In the written section with this index.
    Written(usize),
    Constraint,
    Global,
}

impl Outline {
    /// Sorts the statements into sections. If the `tester` has files, the program is `∃ generator ∀ tester : false`.
    /// `constants` are those of `-c`.
    pub fn new(
        sources: &Sources,
        text: &Text,
        tester: &Tester,
        constants: &[(String, String)],
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let definitions = text.statements.iter().filter_map(|it| ast::Const::cast(it.statement.node.clone()));
        let mut outline = Self { integers: Integers::new(definitions, constants), ..Self::default() };
        let first_new = diagnostics.len();
        if tester.files.is_empty() {
            let mut opened = Vec::new();
            for placed in &text.markers {
                opened.push(outline.read_marker(sources, placed, diagnostics));
            }
            let part = |located: &Located| located.marker.map_or(Part::Preamble, |marker| opened[marker]);
            outline.parts = text.statements.iter().map(part).collect();
            diagnostics.extend(outside_sections(sources, text));
        } else {
            outline.pose_tester(text, diagnostics);
            outline.interface = Some(Interface::new(&text.statements, tester, constants, diagnostics));
        }
        diagnostics.extend(outline.unroll().err());
        for (located, &part) in text.statements.iter().zip(&outline.parts) {
            diagnostics.extend(outline.misfit(located, part));
            if let Part::Written(index) = part {
                outline.written[index].has_head_condition |= has_head_condition(&located.statement.node);
            }
            if matches!(located.statement.kind(), K::ShowTerm | K::Project)
                && let Some(index) = outline.repetition(part).map(|it| it.index)
            {
                outline.repetitions[index].has_shown_terms = true;
            }
        }
        if let Some(at) = outline.global.filter(|_| !outline.is_ranked()) {
            let message = "`%@global` ranks the moves of a first ∃ section, and is ignored under a first ∀";
            diagnostics.push(Diagnostic::new(Code::IgnoredOptimization, at, message));
        }
        // A file may be read more than once.
        let mut seen = FxHashSet::default();
        let new = diagnostics.split_off(first_new);
        diagnostics.extend(new.into_iter().filter(|found| seen.insert((found.code, found.at))));
        outline
    }

    /// Whether weak constraints rank the winning moves of the first section.
    pub fn is_ranked(&self) -> bool {
        self.global.is_some() && self.turns.first().is_none_or(|turn| turn.player == Quantifier::Exists)
    }

    /// Where the unrolled section `at` starts. The constraint section follows the turns.
    pub fn marker(&self, at: usize) -> Option<Span> {
        self.turns.get(at).map_or(self.constraint, |turn| self.written[turn.written].marker)
    }

    /// The round constant and its value in the unrolled section `at`, if that is repeated.
    pub fn round(&self, at: usize) -> Option<(&str, i32)> {
        let turn = self.turns.get(at)?;
        Some((&self.repetition(Part::Written(turn.written))?.name, turn.round?))
    }

    /// The repetition that the statements of a part are in.
    pub fn repetition(&self, part: Part) -> Option<&Repetition> {
        let Part::Written(written) = part else { return None };
        Some(&self.repetitions[self.written[written].repetition?])
    }

    /// The names that stand for other terms: the constants of `#const`, `-c` and `%@repeat`.
    pub fn valued_names(&self) -> FxHashSet<String> {
        let rounds = self.repetitions.iter().map(|it| it.name.as_str());
        self.integers.names().chain(rounds).map(str::to_owned).collect()
    }

    /// The first few and the last of the unrolled sections in which a part stands. `%@global` is read with the first section.
    pub fn sample_sections(&self, part: Part) -> Vec<usize> {
        match part {
            Part::Preamble | Part::Global => vec![0],
            Part::Written(written) => {
                let turns = &self.written[written].turns;
                let (first, rest) = turns.split_at(turns.len().min(SAMPLED_ROUNDS));
                first.iter().chain(rest.last()).copied().collect()
            }
            Part::Constraint => vec![self.turns.len()],
        }
    }

    /// Whether the statements of a part stand in the unrolled section `at`.
    pub fn is_in(&self, part: Part, at: usize) -> bool {
        match part {
            Part::Preamble | Part::Global => at == 0,
            _ => part == self.part_of(at),
        }
    }

    /// The part that the unrolled section `at` is written as.
    pub fn part_of(&self, at: usize) -> Part {
        self.turns.get(at).map_or(Part::Constraint, |turn| Part::Written(turn.written))
    }

    /// Returns the part of the statements that follow the marker.
    fn read_marker(&mut self, sources: &Sources, placed: &PlacedMarker, found: &mut Vec<Diagnostic>) -> Part {
        let &PlacedMarker { file, marker, repeat } = placed;
        let source = &sources.file(file).text;
        match marker.kind {
            MarkerKind::Quantifier(_) | MarkerKind::Alternate => {
                if self.constraint.is_some() {
                    let message = "a quantifier cannot follow the constraint section";
                    found.push(Diagnostic::new(Code::BadSection, placed.span(), message));
                }
                let player =
                    if let MarkerKind::Quantifier(player) = marker.kind { Some(player) } else { None };
                let repetition = repeat.map(|_| self.repetitions.len() - 1);
                self.written.push(Written {
                    player,
                    marker: Some(placed.span()),
                    repetition,
                    ..Written::default()
                });
                return Part::Written(self.written.len() - 1);
            }
            MarkerKind::Constraint => {
                self.constraint.get_or_insert(placed.span());
                return Part::Constraint;
            }
            MarkerKind::Global => {
                self.global.get_or_insert(placed.span());
                return Part::Global;
            }
            MarkerKind::Repeat => {
                let read = Repeat::read(marker, source).and_then(|repeat| {
                    let rounds = repeat.rounds(&self.integers)?;
                    found.extend(repeat.empty_range(&rounds).map(|warning| warning.in_file(file)));
                    Ok((rounds, repeat.name))
                });
                let (rounds, name) = read.unwrap_or_else(|error| {
                    found.push(error.in_file(file));
                    (1..=1, String::new())
                });
                let at = Span { file, range: marker.extent() };
                let index = self.repetitions.len();
                self.repetitions.push(Repetition { name, rounds, at, index, has_shown_terms: false });
            }
            MarkerKind::End if repeat.is_none() => found.push(turns::idle_marker(marker, true).in_file(file)),
            MarkerKind::End => {}
            MarkerKind::Observe => match Observed::read(marker, source) {
                Ok(named) => {
                    self.observed.get_or_insert_default().extend(named.into_iter().map(|it| (file, it)))
                }
                Err(error) => found.push(error.in_file(file)),
            },
        }
        Part::Preamble
    }

    fn pose_tester(&mut self, text: &Text, diagnostics: &mut Vec<Diagnostic>) {
        if let Some(placed) = text.markers.iter().find(|placed| placed.marker.kind.opens_turn()) {
            let message = "a program with markers takes no `--tester`";
            diagnostics.push(Diagnostic::new(Code::BadSection, placed.span(), message));
        }
        for player in [Quantifier::Exists, Quantifier::Forall] {
            self.written.push(Written { player: Some(player), ..Written::default() });
        }
        for located in &text.statements {
            let is_weak = matches!(located.statement.kind(), K::WeakConstraint | K::Optimize);
            if is_weak && located.in_base && !located.in_tester {
                self.global.get_or_insert(located.span());
                self.parts.push(Part::Global);
            } else {
                self.parts.push(Part::Written(located.in_tester.into()));
            }
        }
    }

    /// Lists the turns, unless there are too many.
    fn unroll(&mut self) -> Result<(), Diagnostic> {
        let mut start = 0;
        while let Some(first) = self.written.get(start) {
            let repetition = first.repetition.map(|index| &self.repetitions[index]);
            let others = self.written[start + 1..].iter();
            let is_alike =
                |other: &&Written| first.repetition.is_some() && other.repetition == first.repetition;
            let length = 1 + others.take_while(is_alike).count();
            let rounds = repetition.map_or(0..=0, |it| it.rounds.clone());
            let times = u64::try_from(i64::from(*rounds.end()) - i64::from(*rounds.start()) + 1).unwrap_or(0);
            let total = self.turns.len() as u64 + times * length as u64;
            if let Some(at) =
                repetition.map(|it| it.at).or(first.marker).filter(|_| total > MAX_SECTIONS as u64)
            {
                return Err(turns::too_many_sections(total, at));
            }
            let is_repeated = repetition.is_some();
            for round in rounds {
                for written in start..start + length {
                    self.add_turn(written, is_repeated.then_some(round));
                }
            }
            start += length;
        }
        if self.turns.is_empty() {
            // Every range is empty. What stands before the markers still needs a section.
            let marker = self.repetitions.first().map(|it| it.at);
            self.written.push(Written { marker, ..Written::default() });
            self.add_turn(self.written.len() - 1, None);
        }
        Ok(())
    }

    fn add_turn(&mut self, written: usize, round: Option<i32>) {
        let other = self.turns.last().map_or(Quantifier::Exists, |last| last.player.opponent());
        self.written[written].turns.push(self.turns.len());
        self.turns.push(Turn { player: self.written[written].player.unwrap_or(other), written, round });
    }

    fn misfit(&self, located: &Located, part: Part) -> Option<Diagnostic> {
        let node = &located.statement.node;
        let found = |code: Code, message: &str| Diagnostic::new(code, located.span(), message);
        match node.kind() {
            K::Rule if level_head(node).is_some() => Some(self.mixed_prefix(located)),
            K::QuantifierDirective | K::BinderStatement => Some(self.mixed_prefix(located)),
            K::Rule | K::FormulaStatement | K::External | K::Edge if part == Part::Global => Some(
                found(Code::BadSection, "`%@global` takes only weak constraints")
                    .with_help("move this to the first section"),
            ),
            K::WeakConstraint | K::Optimize if part == Part::Constraint => {
                let message = "with `%@global`, the weak constraints of the constraint section are ignored";
                let warning = found(Code::IgnoredOptimization, message)
                    .with_help("remove `%@global` to get the policy whose most expensive play costs least");
                Some(warning.with_label(self.global?, "this ranks the first move"))
            }
            K::Const => {
                let name = &self.repetitions.iter().find(|it| turns::mentions(node, &it.name))?.name;
                let message = format!("a `#const` has one value in all rounds, so it cannot use `{name}`");
                Some(found(Code::BadSection, &message).with_help("write the term in the repeated rules"))
            }
            _ => None,
        }
    }

    fn mixed_prefix(&self, located: &Located) -> Diagnostic {
        let message = "a program has either a QASP prefix or the sections of ASP(Q)";
        let error = Diagnostic::new(Code::MixedPrefix, located.span(), message);
        match self.written.first().and_then(|first| first.marker) {
            Some(at) => error.with_label(at, "a section starts here"),
            None => error,
        }
    }
}

/// An error for the first rule after each `%@repeat` and `%@end` that no other marker precedes.
fn outside_sections(sources: &Sources, text: &Text) -> Vec<Diagnostic> {
    let last_turn = text.markers.iter().rposition(|placed| placed.marker.kind.opens_turn());
    let mut reported = FxHashSet::default();
    let mut errors = Vec::new();
    for located in &text.statements {
        let Some(index) = located.marker else { continue };
        let after = text.markers[index].marker.kind;
        let is_outside = matches!(after, MarkerKind::Repeat | MarkerKind::End);
        if is_outside
            && located.in_base
            && turns::needs_section(located.statement.kind())
            && reported.insert(index)
        {
            let source = &sources.file(located.file).text;
            let error =
                turns::outside_section(after, last_turn < Some(index), located.statement.range, source);
            errors.push(error.in_file(located.file));
        }
    }
    errors
}
