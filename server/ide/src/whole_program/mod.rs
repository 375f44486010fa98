//! The diagnostics that take a whole program to tell.
//!
//! Each is about a [`Subject`]. The checker remembers which subjects have findings, and after an edit asks again
//! only about those that the edit bears on. Places and messages are worked out when they are wanted.
//!
//! After `b :- c.` is typed, only the subjects about `b/0` and `c/0` are looked at, however long the file is.

mod describe;
mod findings;
mod graph;
mod inputs;
mod recursion;
mod sections;
mod turns;
mod view;

use std::collections::{BTreeMap, BTreeSet};

use findings::Verdict;
pub(crate) use findings::is_level;
use graph::Graph;
pub(crate) use inputs::{Input, inputs};
use qasp_syntax::{Code, Diagnostic, FileId, SyntaxKind};
use rustc_hash::{FxHashMap, FxHashSet};
pub(crate) use sections::{Owner, Sections};
use smol_str::SmolStr;
pub(crate) use view::{Place, Site, View, Which};

use crate::document::for_each_key;
use crate::summary::{Key, Role, Summary};
use crate::uses::ConstantRole;
use crate::{MAX_SHOWN_PER_CODE, Predicate};

#[derive(Debug)]
pub(crate) struct ProgramChecker {
    mode: Mode,
    /// Only for `FreeAtoms::ByPredicate`.
    graph: Graph,
    /// How many ground atoms of each predicate have a name with a value, so that their spelling tells little.
    blurred: FxHashMap<Predicate, i32>,
    /// Every subject that has a finding, and perhaps a few that have none, such as atoms that an edit has cleared.
    flagged: BTreeMap<Code, BTreeSet<Subject>>,
    /// The atoms that have no finding only because of some other occurrence, both ways round.
    excuses: FxHashMap<SmolStr, Excuse>,
    excused: BTreeSet<(Excuse, SmolStr)>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Subject {
    /// With its occurrences that are not one ground atom.
    Predicate(Predicate),
    Atom(SmolStr),
    Constant(SmolStr),
}

/// What stands in for an occurrence of an atom that is nowhere spelled out in the role that it needs.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Excuse {
    /// By the id of its summary, a statement with an occurrence that may match.
    Statement(u64),
    /// The predicate has too many occurrences to compare it with.
    Crowd(Predicate),
}

/// What bears on every subject. When it changes the checker starts afresh.
#[derive(Debug, PartialEq, Eq)]
struct Mode {
    has_prefix: bool,
    free_atoms: FreeAtoms,
    is_partial: bool,
    /// The constants with a value, if there is a prefix.
    valued: BTreeSet<SmolStr>,
}

/// How free atoms are reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum FreeAtoms {
    Never,
    ByAtom,
    ByPredicate,
}

impl Mode {
    fn of(view: &View) -> Self {
        let has_prefix = view.has_prefix();
        let free_atoms = match has_prefix && !view.has(&Key::BindsUnknown) {
            false => FreeAtoms::Never,
            true if view.has(&Key::Variables) => FreeAtoms::ByPredicate,
            true => FreeAtoms::ByAtom,
        };
        let defined = view.documents.iter().flat_map(|document| document.index.defined_constants().cloned());
        let valued = defined.chain(view.options.constants.iter().map(|(name, _)| name.into()));
        let valued = if has_prefix { valued.collect() } else { BTreeSet::new() };
        Self { has_prefix, free_atoms, is_partial: view.is_partial, valued }
    }
}

impl ProgramChecker {
    pub fn new(view: &View) -> Self {
        let mut checker = Self {
            mode: Mode::of(view),
            graph: Graph::default(),
            blurred: FxHashMap::default(),
            flagged: BTreeMap::new(),
            excuses: FxHashMap::default(),
            excused: BTreeSet::new(),
        };
        let summaries =
            || view.documents.iter().flat_map(|document| document.index.summaries()).map(|it| (it, 1));
        checker.count_blurred(summaries());
        // The graph bears on one code alone, so it is built while the others are checked.
        let mut graph = Graph::default();
        let mut varying = Vec::new();
        std::thread::scope(|scope| {
            if checker.mode.free_atoms == FreeAtoms::ByPredicate {
                scope.spawn(|| varying = graph.update(summaries()));
            }
            for index in view.documents.iter().map(|document| &document.index) {
                let others = index.keys().filter(|key| checker.may_be_flagged(key)).filter_map(subject_of);
                let others: FxHashSet<_> = others.collect();
                checker.flag(view, index.predicates().cloned().map(Subject::Predicate).chain(others));
            }
        });
        checker.graph = graph;
        varying.retain(|predicate| !view.occurs(Which::All(predicate), Role::BINDINGS));
        let mut free = varying.into_iter().map(Subject::Predicate).collect();
        checker.flagged.entry(Code::FreeVariable).or_default().append(&mut free);
        checker
    }

    /// Follows an edit to one of the documents, which took away the summaries `removed`.
    pub fn update(&mut self, view: &View, file: FileId, removed: &[Summary]) {
        if Mode::of(view) != self.mode {
            *self = Self::new(view);
            return;
        }
        let document = view.documents[file.0 as usize];
        let added = || document.edited.clone().map(|item| document.index.summary(item));
        let changes =
            || removed.iter().map(|summary| (summary, -1)).chain(added().map(|summary| (summary, 1)));
        let mut subjects = FxHashSet::default();
        self.count_blurred(changes());
        for (summary, _) in changes() {
            for_each_key(summary, |key| subjects.extend(subject_of(&key)));
        }
        if self.mode.free_atoms == FreeAtoms::ByPredicate {
            subjects.extend(self.graph.update(changes()).into_iter().map(Subject::Predicate));
        }
        let crowds =
            removed.iter().flat_map(|it| &it.occurrences).map(|it| Excuse::Crowd(it.predicate.clone()));
        for excuse in removed.iter().map(|it| Excuse::Statement(it.id)).chain(crowds).collect::<BTreeSet<_>>()
        {
            let atoms =
                self.excused.range((excuse.clone(), SmolStr::default())..).take_while(|it| it.0 == excuse);
            subjects.extend(atoms.map(|(_, atom)| Subject::Atom(atom.clone())));
        }
        // A new occurrence may clear any number of atoms. Only so many need be found out as could be shown.
        if added().any(|summary| !summary.occurrences.is_empty()) {
            for flagged in self.flagged.values() {
                let atoms =
                    flagged.range(Subject::Atom(SmolStr::default())..Subject::Constant(SmolStr::default()));
                let mut standing = 0;
                subjects.extend(atoms.cloned().take_while(|atom| {
                    standing += usize::from(!self.inquire(view, atom, Scope::ANY).findings.is_empty());
                    standing <= MAX_SHOWN_PER_CODE
                }));
            }
        }
        for flagged in self.flagged.values_mut() {
            for subject in subjects.iter() {
                flagged.remove(subject);
            }
        }
        self.flag(view, subjects.into_iter());
    }

    /// The diagnostics in `file`: about `limit` for each code, and any on what the last edit touched.
    pub fn diagnostics(&self, view: &View, file: FileId, limit: usize) -> Vec<Diagnostic> {
        let document = view.documents[file.0 as usize];
        let mut edited = BTreeSet::new();
        for item in document.edited.clone().take(EDITED_ITEMS) {
            for_each_key(document.index.summary(item), |key| edited.extend(subject_of(&key)));
        }
        let mut diagnostics: Vec<_> = describe::mixed_prefix(view).into_iter().collect();
        diagnostics
            .extend(Sections::of(view).into_iter().flat_map(|sections| sections.early_reads(view, file)));
        diagnostics.extend(turns::diagnostics(view, file).into_iter().take(limit));
        diagnostics.extend(recursion::warnings(view, file, limit));
        let is_fragment = std::cell::LazyCell::new(|| inputs::is_fragment(view));
        for (&code, flagged) in &self.flagged {
            let of = |subject: &Subject| {
                let findings =
                    self.inquire(view, subject, Scope { file: Some(file), limit }).findings.into_iter();
                findings
                    .filter(|finding| finding.code == code)
                    .flat_map(|finding| describe::finding(view, &finding, &|| *is_fragment))
            };
            diagnostics.extend(flagged.iter().filter(|it| !edited.contains(it)).flat_map(of).take(limit));
            diagnostics.extend(edited.iter().filter(|it| flagged.contains(it)).flat_map(of).take(limit));
        }
        diagnostics.retain(|diagnostic| diagnostic.at.is_some_and(|at| at.file == file));
        diagnostics
    }

    /// Whether atoms of the predicate that no quantifier binds count as free.
    pub fn may_be_free(&self, predicate: &Predicate) -> bool {
        self.mode.free_atoms == FreeAtoms::ByAtom || self.graph.varies(predicate)
    }

    pub fn is_blurred(&self, predicate: &Predicate) -> bool {
        self.blurred.contains_key(predicate)
    }

    fn may_be_flagged(&self, key: &Key) -> bool {
        match key {
            Key::Atom(_, Role::Fact) => false,
            Key::Atom(_, role) => self.mode.free_atoms == FreeAtoms::ByAtom || Role::BINDINGS.contains(role),
            Key::Constant(_, role) => {
                !role.is_in_marker() && !matches!(role, ConstantRole::Defined | ConstantRole::Word)
            }
            _ => false,
        }
    }

    fn flag(&mut self, view: &View, subjects: impl Iterator<Item = Subject>) {
        for subject in subjects {
            let Verdict { findings, excuse } = self.inquire(view, &subject, Scope::ANY);
            for finding in findings {
                self.flagged.entry(finding.code).or_default().insert(subject.clone());
            }
            let Subject::Atom(atom) = subject else { continue };
            if let Some(old) = self.excuses.remove(&atom) {
                self.excused.remove(&(old, atom.clone()));
            }
            if let Some(excuse) = excuse {
                self.excuses.insert(atom.clone(), excuse.clone());
                self.excused.insert((excuse, atom));
            }
        }
    }

    fn count_blurred<'a>(&mut self, changes: impl Iterator<Item = (&'a Summary, i32)>) {
        let has_value =
            |(kind, name): (SyntaxKind, &str)| kind == SyntaxKind::Name && self.mode.valued.contains(name);
        for (summary, sign) in changes.filter(|_| !self.mode.valued.is_empty()) {
            for occurrence in &summary.occurrences {
                let arguments = occurrence.exact.as_deref().and_then(|atom| atom.split_once('('));
                if arguments.is_some_and(|(_, arguments)| qasp_syntax::tokens(arguments).any(has_value)) {
                    let count = self.blurred.remove(&occurrence.predicate).unwrap_or(0) + sign;
                    self.blurred.extend((count != 0).then(|| (occurrence.predicate.clone(), count)));
                }
            }
        }
    }
}

/// Of an edit that makes more items than this, only the first count as just touched.
pub(crate) const EDITED_ITEMS: usize = 4;

/// Which findings are wanted where a subject has many.
#[derive(Clone, Copy)]
struct Scope {
    /// `None` is any file, and broken statements too.
    file: Option<FileId>,
    limit: usize,
}

impl Scope {
    const ANY: Self = Self { file: None, limit: 1 };
}

fn subject_of(key: &Key) -> Option<Subject> {
    match key {
        Key::Open(predicate, _) | Key::Exact(predicate, _) => Some(Subject::Predicate(predicate.clone())),
        Key::Atom(atom, _) => Some(Subject::Atom(atom.clone())),
        Key::Constant(name, _) => Some(Subject::Constant(name.clone())),
        _ => None,
    }
}
