//! The sections of an ASP(Q) program, as far as its text tells them.

use qasp_logic::Quantifier;
use qasp_syntax::{Diagnostic, FileId, MarkerKind};

use super::{Place, View, Which};
use crate::Predicate;
use crate::summary::Role;

/// A file is checked for atoms that are read too early only if it has at most this many predicates. Otherwise a run finds them.
const MAX_CHECKED: usize = 300;

pub(crate) struct Sections {
    /// The file and the first item after each marker, and its section.
    starts: Vec<(FileId, usize, Section)>,
    first: Section,
    /// Whether the program has a `%@repeat`. A section may then read what a later one derived in an earlier round.
    is_repeated: bool,
    /// Whether it has a `%@observe`.
    pub has_hidden_atoms: bool,
}

/// A section as it stands in the text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Section {
    /// From 0. `%@global` counts as the first.
    pub number: usize,
    pub owner: Owner,
    /// Whether it stands in or after a repetition, so that its number in the unrolled program is another.
    pub is_renumbered: bool,
}

/// Who moves in a section.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Owner {
    Player(Quantifier),
    /// It is a `%@alternate` whose player depends on the round, or on how many rounds there are.
    Alternating,
    Constraints,
}

impl Sections {
    /// The sections of the program. `None` for a program without a quantified section.
    pub fn of(view: &View) -> Option<Self> {
        let files = (0..).map(FileId).zip(&view.documents);
        let markers: Vec<_> = files
            .flat_map(|(file, it)| it.markers().map(move |(item, marker)| (file, item, marker.kind)))
            .collect();
        let count = markers.iter().filter(|it| it.2.opens_turn()).count();
        let owner = match markers.iter().find(|it| it.2.opens_turn())?.2 {
            MarkerKind::Quantifier(player) => Owner::Player(player),
            _ => Owner::Player(Quantifier::Exists),
        };
        let first = Section { number: 0, owner, is_renumbered: false };
        let has_hidden_atoms = markers.iter().any(|it| it.2 == MarkerKind::Observe);
        let mut sections = Self { starts: Vec::new(), first, is_repeated: false, has_hidden_atoms };
        let mut number = 0;
        // Who has the section before the next one, if that is the same in every round.
        let mut before = Some(Quantifier::Forall);
        for (file, item, kind) in markers {
            let player = match kind {
                MarkerKind::Quantifier(player) => Some(player),
                MarkerKind::Alternate => before.map(Quantifier::opponent),
                MarkerKind::Constraint => {
                    sections.starts.push((
                        file,
                        item,
                        Section { number: count, owner: Owner::Constraints, ..first },
                    ));
                    continue;
                }
                MarkerKind::Global => {
                    sections.starts.push((file, item, first));
                    continue;
                }
                MarkerKind::Repeat | MarkerKind::End => {
                    sections.is_repeated = true;
                    before = None;
                    continue;
                }
                MarkerKind::Observe => continue,
            };
            let owner = player.map_or(Owner::Alternating, Owner::Player);
            sections.starts.push((
                file,
                item,
                Section { number, owner, is_renumbered: sections.is_repeated },
            ));
            number += 1;
            before = player;
        }
        Some(sections)
    }

    /// The first section that has a rule for the predicate, facts aside.
    pub fn owner(&self, view: &View, predicate: &Predicate) -> Option<Section> {
        view.first_site(Which::All(predicate), &[Role::Derived, Role::Chosen, Role::Implied])
            .map(|site| self.at(site.place))
    }

    /// A warning for each predicate that the file reads before any section derives it.
    pub fn early_reads(&self, view: &View, file: FileId) -> Vec<Diagnostic> {
        let index = &view.documents[file.0 as usize].index;
        let early = |predicate: &Predicate| {
            let all = Which::All(predicate);
            let read = view
                .first_site(all, &[Role::Used])
                .filter(|site| site.place.file == file && !site.place.item().is_broken())?;
            let head = view.first_site(all, Role::HEADS).filter(|head| head.place.file == file)?;
            let is_elsewhere = view
                .documents
                .iter()
                .any(|it| it.path() != read.place.document.path() && it.index.roles(predicate) != 0);
            let is_shown = read.place.item().statement()?.kind() == qasp_syntax::SyntaxKind::ShowTerm;
            let reader = self.at(read.place).number;
            let owner = self.at(head.place).number;
            let is_early =
                reader < owner && !is_elsewhere && !is_shown && self.starts.iter().any(|it| it.0 == file);
            is_early.then(|| {
                qasp_syntax::later_atom(&predicate.to_string(), owner, read.span())
                    .with_label(head.span(), "it is derived here")
            })
        };
        index
            .predicates()
            .filter(|_| !self.is_repeated && index.predicates().len() <= MAX_CHECKED)
            .filter_map(early)
            .collect()
    }

    fn at(&self, place: Place) -> Section {
        self.starts.iter().rfind(|it| it.0 == place.file && it.1 <= place.index).map_or(self.first, |it| it.2)
    }
}
