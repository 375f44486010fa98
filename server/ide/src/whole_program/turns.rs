//! Faults in the use of `%@repeat`, `%@end` and `%@observe` that show in the text of one file.

use qasp_syntax::turns::{self, Observed, Repeat};
use qasp_syntax::{Code, Diagnostic, FileId, Integers, Marker, MarkerKind, SyntaxKind as K, TextRange, ast};

use super::{Sections, View, Which};
use crate::summary::{Key, Role};
use crate::uses::ConstantRole;
use crate::{Document, Predicate};

/// At most this many statements after a marker are checked as you type. A run looks at all.
const MAX_CHECKED: usize = 1000;

struct Check<'a> {
    view: &'a View<'a>,
    document: &'a Document,
    /// The constants that the file's `%@repeat` markers set.
    rounds: Vec<String>,
    found: Vec<Diagnostic<TextRange>>,
}

pub(super) fn diagnostics(view: &View, file: FileId) -> Vec<Diagnostic> {
    let document = view.documents[file.0 as usize];
    let markers: Vec<(usize, Marker)> = document.markers().collect();
    let is_of_turns = |kind: MarkerKind| kind.takes_arguments() || kind == MarkerKind::End;
    if view.is_partial || !markers.iter().any(|it| is_of_turns(it.1.kind)) {
        return Vec::new();
    }
    let mut check = Check { view, document, rounds: Vec::new(), found: Vec::new() };
    if Sections::of(view).is_none() {
        let idle = markers.iter().filter(|it| is_of_turns(it.1.kind));
        check.found.extend(idle.map(|it| turns::idle_marker(it.1, false)));
    } else {
        check.markers(&markers);
    }
    check.found.into_iter().map(|found| found.in_file(file)).collect()
}

impl Check<'_> {
    fn markers(&mut self, markers: &[(usize, Marker)]) {
        let (observations, markers): (Vec<(usize, Marker)>, Vec<_>) =
            markers.iter().partition(|it| it.1.kind == MarkerKind::Observe);
        for (_, marker) in observations {
            self.observation(marker);
        }
        let mut open: Option<String> = None;
        for (place, &(first, marker)) in markers.iter().enumerate() {
            if marker.kind == MarkerKind::End && open.is_none() {
                self.found.push(turns::idle_marker(marker, true));
                continue;
            } else if marker.kind == MarkerKind::Repeat {
                open = Some(self.repetition(marker).unwrap_or_default());
            } else if marker.kind.ends_repetition() {
                open = None;
            }
            let end = markers.get(place + 1).map_or(self.document.parse.items().len(), |next| next.0);
            let items = (first..end).take(MAX_CHECKED);
            if matches!(marker.kind, MarkerKind::Repeat | MarkerKind::End) {
                let is_last = markers[place..].iter().all(|it| !it.1.kind.opens_turn());
                let mut statements = items.filter_map(|item| self.document.parse.item(item).statement());
                let outside = statements.find(|it| turns::needs_section(it.kind()));
                let text = self.document.text();
                self.found
                    .extend(outside.map(|it| turns::outside_section(marker.kind, is_last, it.range, text)));
            } else {
                self.section(items, open.as_deref());
            }
        }
    }

    /// Returns the name of its constant.
    fn repetition(&mut self, marker: Marker) -> Option<String> {
        let repeat =
            Repeat::read(marker, self.document.text()).map_err(|error| self.found.push(error)).ok()?;
        let names = self.view.documents.iter().flat_map(|it| it.index.defined_constants());
        let places =
            names.flat_map(|name| self.view.places(Key::Constant(name.clone(), ConstantRole::Defined)));
        let definitions = places.filter_map(|place| ast::Const::cast(place.item().statement()?.node));
        let integers = Integers::new(definitions, &self.view.options.constants);
        // A bound without a value may get one from an instance, or from `-c`.
        let has_values = repeat.constants().iter().all(|(name, _)| integers.defines(name));
        match repeat.rounds(&integers) {
            Ok(rounds) => self.found.extend(repeat.empty_range(&rounds)),
            Err(error) if has_values || !error.fixes.is_empty() => self.found.push(error),
            Err(_) => {}
        }
        self.rounds.push(repeat.name.clone());
        Some(repeat.name)
    }

    fn observation(&mut self, marker: Marker) {
        let named = Observed::read(marker, self.document.text()).map_err(|error| self.found.push(error));
        let is_derived = |predicate: &Predicate| self.view.occurs(Which::All(predicate), Role::HEADS);
        for unknown in named.unwrap_or_default().into_iter().filter(|it| !is_derived(&it.predicate)) {
            let all = self.view.documents.iter().flat_map(|it| it.index.predicates());
            let known: Vec<Predicate> = all.filter(|it| is_derived(it)).cloned().collect();
            self.found.push(unknown.underivable(&known));
        }
    }

    /// Checks the statements of one section. `round` is the constant of the repetition that the section is in.
    fn section(&mut self, items: impl Iterator<Item = usize>, round: Option<&str>) {
        let mut has_warned = false;
        for statement in items.filter_map(|item| self.document.parse.item(item).statement()) {
            if let Some(name) = round.filter(|name| !name.is_empty() && !has_warned)
                && let Some(atom) = turns::lacking_round(&statement.node, name).first()
            {
                self.found.push(turns::missing_round(
                    atom,
                    name,
                    statement.absolute(atom.syntax().text_range()),
                ));
                has_warned = true;
            }
            let ended = self.rounds.iter().filter(|it| round != Some(it) && !self.view.is_defined(it));
            let constants = || statement.node.descendants().filter(|node| node.kind() == K::Constant);
            let stray = ended.filter_map(|name| constants().find(|node| node.text() == name.as_str())).next();
            self.found.extend(stray.map(|node| {
                let message = format!("`{node}` has no value here, after its `%@repeat` has ended");
                Diagnostic::new(Code::UndefinedConstant, statement.absolute(node.text_range()), message)
                    .with_help("for the last round, write the upper bound of the `%@repeat`")
            }));
        }
    }
}
