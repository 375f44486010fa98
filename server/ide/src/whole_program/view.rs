//! Questions about the documents of one program, answered from their indexes.

use qasp_logic::Semantics;
use qasp_syntax::{FileId, Item, Span, SyntaxKind, SyntaxNode, TextRange};
use smol_str::SmolStr;

use crate::document::{bit, node_at};
use crate::summary::{Key, Occurrence, PrefixStyle, Role, Summary};
use crate::uses::ConstantRole;
use crate::{Document, Pattern, Predicate, ProgramOptions};

pub(crate) struct View<'a> {
    /// Indexed by `FileId`.
    pub documents: Vec<&'a Document>,
    pub options: &'a ProgramOptions,
    /// Whether some file could not be read or analysed, and so may define anything.
    pub is_partial: bool,
}

/// An item of a program.
#[derive(Clone, Copy)]
pub(crate) struct Place<'a> {
    pub file: FileId,
    pub document: &'a Document,
    pub index: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Site<'a> {
    pub place: Place<'a>,
    pub occurrence: &'a Occurrence,
}

/// Which occurrences of a predicate are meant.
#[derive(Clone, Copy)]
pub(crate) enum Which<'a> {
    All(&'a Predicate),
    Open(&'a Predicate),
    Exact(&'a Predicate),
    Atom(&'a SmolStr),
}

impl<'a> View<'a> {
    pub fn has(&self, key: &Key) -> bool {
        self.documents.iter().any(|document| document.index.has(key))
    }

    pub fn has_prefix(&self) -> bool {
        self.has(&Key::Prefix(PrefixStyle::Directives)) || self.has(&Key::Prefix(PrefixStyle::Levels))
    }

    /// Whether the constant has a value, everywhere or in some repeated sections.
    pub fn has_value(&self, constant: &str) -> bool {
        self.is_defined(constant) || self.has(&Key::Constant(constant.into(), ConstantRole::Round))
    }

    /// Whether `#const` or `-c` gives it a value.
    pub fn is_defined(&self, constant: &str) -> bool {
        self.options.constants.iter().any(|(name, _)| name == constant)
            || self.has(&Key::Constant(constant.into(), ConstantRole::Defined))
    }

    /// Whether rules with a single head atom are all that can make the predicate's atoms true, so that nobody chooses them.
    pub fn only_derives(&self, predicate: &Predicate) -> bool {
        let is_classical = matches!(self.options.semantics, Some(Semantics::Classical | Semantics::G3));
        !is_classical && !self.occurs(Which::All(predicate), &[Role::Chosen, Role::Implied])
    }

    pub fn places(&self, key: Key) -> impl DoubleEndedIterator<Item = Place<'a>> {
        self.documents.iter().enumerate().flat_map(move |(file, &document)| {
            document.index.items(&key).map(move |index| Place { file: FileId(file as u32), document, index })
        })
    }

    pub fn occurs(&self, which: Which, roles: &[Role]) -> bool {
        self.keys(which, roles).next().is_some()
    }

    /// Role by role, and not in the order of the text.
    pub fn sites(&self, which: Which, roles: &[Role]) -> impl Iterator<Item = Site<'a>> {
        self.keys(which, roles).flat_map(|key| self.sites_of(key))
    }

    pub fn first_site(&self, which: Which, roles: &[Role]) -> Option<Site<'a>> {
        let firsts = self.keys(which, roles).filter_map(|key| self.sites_of(key).next());
        firsts.min_by_key(Site::order)
    }

    /// The keys of this kind that some document has.
    fn keys(&self, which: Which, roles: &[Role]) -> impl Iterator<Item = Key> {
        let present = match which {
            Which::All(predicate) | Which::Open(predicate) | Which::Exact(predicate) => {
                self.documents.iter().fold(0, |bits, document| bits | document.index.roles(predicate))
            }
            Which::Atom(_) => u32::MAX,
        };
        let kinds = roles.iter().flat_map(|&role| [(role, false), (role, true)]);
        kinds.filter(move |&(role, is_exact)| present & bit(role, is_exact) != 0).filter_map(move |kind| {
            match (which, kind) {
                (Which::All(predicate) | Which::Open(predicate), (role, false)) => {
                    Some(Key::Open(predicate.clone(), role))
                }
                (Which::All(predicate) | Which::Exact(predicate), (role, true)) => {
                    Some(Key::Exact(predicate.clone(), role))
                }
                (Which::Atom(atom), (role, true)) => {
                    Some(Key::Atom(atom.clone(), role)).filter(|key| self.has(key))
                }
                _ => None,
            }
        })
    }

    fn sites_of(&self, key: Key) -> impl Iterator<Item = Site<'a>> {
        let places = self.places(key.clone());
        places.flat_map(move |place| {
            place.summary().with_key(key.clone()).map(move |occurrence| Site { place, occurrence })
        })
    }
}

impl<'a> Place<'a> {
    pub fn item(self) -> Item<'a> {
        self.document.parse.item(self.index)
    }

    /// A place in this item, as a place in the program. `range` counts from the start of the item.
    pub fn span(self, range: TextRange) -> Span {
        Span { file: self.file, range: range + self.item().offset }
    }

    pub fn summary(self) -> &'a Summary {
        self.document.index.summary(self.index)
    }

    pub fn sites(self) -> impl Iterator<Item = Site<'a>> {
        self.summary().occurrences.iter().map(move |occurrence| Site { place: self, occurrence })
    }
}

impl<'a> Site<'a> {
    pub fn span(&self) -> Span {
        self.place.span(self.occurrence.range)
    }

    pub fn order(&self) -> (FileId, usize, u32) {
        (self.place.file, self.place.index, self.occurrence.range.start().into())
    }

    pub fn node(&self) -> Option<SyntaxNode> {
        node_at(self.place.item(), self.occurrence.range)
    }

    /// A superset of its atoms.
    pub fn pattern(&self, view: &View) -> Pattern {
        // The node of one ground atom may be a long pool of them.
        let exact = self.occurrence.exact.as_deref().and_then(Pattern::parse);
        let written =
            || self.node().filter(|node| node.kind() != SyntaxKind::Signature).map(|node| Pattern::of(&node));
        exact.or_else(written).unwrap_or(Pattern::Any).widened(&|name| view.has_value(name))
    }

    /// The ground atom, or else the text.
    pub fn spelling(&self) -> &'a str {
        self.occurrence.exact.as_deref().unwrap_or(&self.place.item().text[self.occurrence.range])
    }
}
