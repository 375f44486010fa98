//! What is kept of each item: all that can be told from it alone. Ranges count from the start of the item.

mod comments;
mod markers;
mod occurrences;

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};

use qasp_logic::Quantifier;
use qasp_syntax::{Code, Diagnostic, Item, Parse, TextRange, ast};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

pub(crate) use comments::{SILENCE_FILE, SILENCE_LINE, Silencer, is_instruction};
pub(crate) use occurrences::is_positive_condition;

use crate::uses::{ConstantRole, ConstantUse};
use crate::{Configuration, Predicate, lint};

const MIN_SHARED_ITEMS: usize = 2000;
const MAX_SCANNED: usize = 32;
const MAX_THREADS: usize = 4;

#[derive(Debug, Default)]
pub(crate) struct Summary {
    /// No other summary has the same.
    pub id: u64,
    pub occurrences: Vec<Occurrence>,
    /// Only if there are many occurrences: the indexes of those with each key.
    lookup: Option<Box<FxHashMap<Key, Vec<usize>>>>,
    pub constants: Vec<ConstantUse>,
    /// The names in text that could not be parsed. They may be anything, so nothing is said of them.
    pub skipped: Vec<SmolStr>,
    pub diagnostics: Vec<Diagnostic<TextRange>>,
    pub links: Option<Box<Links>>,
    pub silencers: Vec<Silencer>,
    pub prefix: Option<PrefixStyle>,
    pub has_variables: bool,
    /// Whether it is a rule with a condition in a head that is no choice.
    pub has_head_condition: bool,
    /// Whether a comment in it is a marker of ASP(Q), or nearly one. Only its place in the file tells which.
    pub may_have_marker: bool,
    /// Whether it quantifies atoms whose predicate only grounding tells, as in `_exists(1,A) :- action(A).`
    pub binds_unknown: bool,
}

/// A predicate in an atom or a signature. An atom with a pool has one for each alternative.
#[derive(Clone, Debug)]
pub(crate) struct Occurrence {
    pub predicate: Predicate,
    pub role: Role,
    pub range: TextRange,
    pub name: TextRange,
    /// The one ground atom that it stands for, if its names have no values.
    pub exact: Option<SmolStr>,
    /// A binding that hangs on no condition, a use that is neither negated nor in an aggregate or condition, or
    /// anything shown but the term in `#show p.`
    pub is_plain: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Role {
    Fact,
    /// The whole head of a rule with a body.
    Derived,
    /// In a choice or disjunction, or `#external`.
    Chosen,
    /// In a formula, where it can be derived.
    Implied,
    /// In a formula, under a negation or in an antecedent.
    Assumed,
    Used,
    /// In the condition of a quantifier or the body of a level.
    Condition,
    Exists,
    Forall,
    /// By `_quantify`, at a level that only grounding tells.
    Quantified,
    /// By `#defined`.
    Declared,
    /// In a directive that needs it, such as `#show p/1`.
    Shown,
    /// As a term that stands for the atom, as in `#show p(X) : q(X).`
    Mentioned,
    /// In `%@observe`.
    Observed,
}

impl Role {
    pub const HEADS: &[Self] = &[Self::Fact, Self::Derived, Self::Chosen, Self::Implied];
    pub const MATRIX: &[Self] =
        &[Self::Fact, Self::Derived, Self::Chosen, Self::Implied, Self::Assumed, Self::Used];
    pub const BINDINGS: &[Self] = &[Self::Exists, Self::Forall, Self::Quantified];
    /// The roles in the matrix that leave an atom's value open.
    pub const VARYING: &[Self] = &[Self::Derived, Self::Chosen, Self::Implied, Self::Assumed, Self::Used];
    /// The roles that keep an atom from being free.
    pub const SETTLING: &[Self] = &[Self::Fact, Self::Exists, Self::Forall, Self::Quantified];
    pub const NEEDS: &[Self] = &[Self::Used, Self::Condition, Self::Shown];

    pub fn quantifier(self) -> Option<Quantifier> {
        match self {
            Self::Exists => Some(Quantifier::Exists),
            Self::Forall => Some(Quantifier::Forall),
            _ => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum PrefixStyle {
    /// Binders too.
    Directives,
    Levels,
}

/// What an item can be looked up by.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Key {
    /// An occurrence that is not one ground atom.
    Open(Predicate, Role),
    /// An occurrence that is, by its predicate and by its atom.
    Exact(Predicate, Role),
    Atom(SmolStr, Role),
    Constant(SmolStr, ConstantRole),
    Skipped(SmolStr),
    Diagnostic(Code),
    SilencedInFile(Code),
    SilencedInLine,
    Prefix(PrefixStyle),
    Links,
    Marker,
    Variables,
    BindsUnknown,
    HeadCondition,
}

/// How a text refers to other files.
#[derive(Clone, Debug, Default)]
pub(crate) struct Links {
    /// Each file's name, and the range of its string.
    pub includes: Vec<(String, TextRange)>,
    pub configurations: Vec<Configuration>,
}

/// The run configurations of a text, in order.
pub fn configurations(text: &str) -> Vec<Configuration> {
    Links::of_text(text).configurations
}

impl Summary {
    /// The summaries of some items, in order. If there are many, the work is shared among the cores.
    pub fn of_items(parse: &Parse, items: Range<usize>) -> impl Iterator<Item = Self> + use<> {
        let of = |items: Range<usize>| items.map(|item| Self::of(parse.item(item))).collect::<Vec<_>>();
        let cores = || std::thread::available_parallelism().map_or(1, usize::from).min(MAX_THREADS);
        let share = if items.len() < MIN_SHARED_ITEMS { items.len() } else { items.len().div_ceil(cores()) };
        let mut shares = items.clone().step_by(share.max(1)).map(|start| start..items.end.min(start + share));
        let parts: Vec<_> = std::thread::scope(|scope| {
            let own = shares.next();
            let threads: Vec<_> = shares.map(|share| scope.spawn(move || of(share))).collect();
            let others = threads
                .into_iter()
                .map(|it| it.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
            own.map(of).into_iter().chain(others).collect()
        });
        parts.into_iter().flatten()
    }

    fn of(item: Item) -> Self {
        let item = item.detached();
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let id = NEXT_ID.fetch_add(1, Ordering::Relaxed);
        let mut summary = Self { id, diagnostics: item.errors().collect(), ..Self::default() };
        summary.diagnostics.extend(qasp_syntax::board_patterns(item).into_iter().filter_map(Result::err));
        summary.may_have_marker = qasp_syntax::may_have_marker(item);
        comments::silencers(item, &mut summary);
        let links = Links::of_item(item);
        if !links.includes.is_empty() || !links.configurations.is_empty() {
            summary.diagnostics.extend(links.configurations.iter().flat_map(|it| it.errors.clone()));
            summary.links = Some(Box::new(links));
        }
        if let Some(statement) = item.statement() {
            let variables = occurrences::collect(&statement.node, &mut summary);
            if !item.is_broken() {
                summary.has_head_condition = qasp_syntax::recursion::has_head_condition(&statement.node);
                let has_level = summary.prefix == Some(PrefixStyle::Levels);
                let findings = lint::check(&statement.node, item.text, variables, has_level);
                summary.diagnostics.extend(findings.diagnostics);
                summary.constants.extend(findings.constants);
            }
        }
        if summary.may_have_marker {
            markers::collect(item, &mut summary);
        }
        if summary.occurrences.len() > MAX_SCANNED {
            let lookup = summary.lookup.get_or_insert_default();
            for (index, occurrence) in summary.occurrences.iter().enumerate() {
                for key in occurrence.keys() {
                    lookup.entry(key).or_default().push(index);
                }
            }
        }
        summary.occurrences.shrink_to_fit();
        summary.constants.shrink_to_fit();
        summary.diagnostics.shrink_to_fit();
        summary
    }

    pub fn with_key(&self, key: Key) -> impl Iterator<Item = &Occurrence> {
        let listed = self.lookup.as_ref().and_then(|lookup| lookup.get(&key)).into_iter().flatten();
        let scanned = if self.lookup.is_some() { &[][..] } else { &self.occurrences };
        listed.map(|&index| &self.occurrences[index]).chain(scanned.iter().filter(move |it| it.has_key(&key)))
    }

    pub fn with_role<'a>(&'a self, roles: &'a [Role]) -> impl Iterator<Item = &'a Occurrence> {
        self.occurrences.iter().filter(|occurrence| roles.contains(&occurrence.role))
    }
}

impl Occurrence {
    pub fn keys(&self) -> impl Iterator<Item = Key> {
        let by_predicate = if self.exact.is_some() { Key::Exact } else { Key::Open };
        let by_atom = self.exact.clone().map(|atom| Key::Atom(atom, self.role));
        std::iter::once(by_predicate(self.predicate.clone(), self.role)).chain(by_atom)
    }

    fn has_key(&self, key: &Key) -> bool {
        match key {
            Key::Open(predicate, role) => {
                *role == self.role && self.exact.is_none() && *predicate == self.predicate
            }
            Key::Exact(predicate, role) => {
                *role == self.role && self.exact.is_some() && *predicate == self.predicate
            }
            Key::Atom(atom, role) => *role == self.role && self.exact.as_ref() == Some(atom),
            _ => false,
        }
    }
}

impl Links {
    pub fn of_text(text: &str) -> Self {
        if !Self::may_be_in(text) {
            return Self::default();
        }
        let mut links = Self::default();
        for item in qasp_syntax::parse(text).items() {
            links.append(&Self::of_item(item.detached()), item);
        }
        links
    }

    pub fn included_names(&self) -> Vec<String> {
        self.includes.iter().map(|(name, _)| name.clone()).collect()
    }

    /// Adds the links of `item`, with ranges in its file.
    pub fn append(&mut self, links: &Self, item: Item) {
        self.includes.extend(links.includes.iter().map(|(name, range)| (name.clone(), *range + item.offset)));
        self.configurations.extend(links.configurations.iter().map(|it| it.clone().shifted(item.offset)));
    }

    /// A quick test that is true of every text with links, and of few others.
    pub fn may_be_in(text: &str) -> bool {
        text.contains("#include") || text.contains("qasp:")
    }

    fn of_item(item: Item) -> Self {
        if !Self::may_be_in(item.text) {
            return Self::default();
        }
        let include = || {
            let include = ast::Include::cast(item.statement()?.node)?;
            Some((include.path()?, include.string()?.text_range()))
        };
        Self { includes: include().into_iter().collect(), configurations: comments::configurations(item) }
    }
}
