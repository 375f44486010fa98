//! Colours that need the whole program: which atoms are universal, existential and free.

use std::path::Path;

use qasp_logic::Quantifier;
use qasp_syntax::{SyntaxKind as K, SyntaxToken, TextRange};
use rustc_hash::FxHashMap;

use crate::summary::{Role, is_instruction};
use crate::whole_program::{Owner, Place, ProgramChecker, Sections, Site, View, Which, is_level};
use crate::{Pattern, Predicate, Workspace};

/// What a token is, for colouring.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// The name of an atom some of whose instances are universal, and none existential.
    Universal,
    /// The name of an atom some of whose instances are existential, and none universal.
    Existential,
    /// With instances of both kinds, or at levels that only grounding tells.
    Quantified,
    /// In no quantifier and not fixed by facts, in a program with a prefix.
    Free,
    /// The name of any other atom.
    Predicate,
    /// A variable, or `_`.
    Variable,
    /// A constant with a value.
    Constant,
    /// A word of the language, such as `not` or `#show`.
    Keyword,
    /// A sign such as `:-` or `+`.
    Operator,
    /// An integer.
    Number,
    /// Text in double quotes.
    String,
    /// A line or block comment.
    Comment,
}

impl Workspace {
    /// The tokens of the statements that meet `range`, or of all. They are in order, and none spans lines.
    pub fn semantic_tokens(&self, path: &Path, range: Option<TextRange>) -> Vec<(TextRange, TokenKind)> {
        let Some((view, checker, file)) = self.checked_in(path) else { return Vec::new() };
        let document = view.documents[file.0 as usize];
        let index_at = |offset| document.parse.index_at(offset).unwrap_or(0);
        let (first, last) =
            range.map_or((0, usize::MAX), |range| (index_at(range.start()), index_at(range.end())));
        let mut standings = Standings::new(&view, checker);
        let mut tokens = Vec::new();
        for index in (first..document.parse.items().len()).take_while(|&index| index <= last) {
            let place = Place { file, document, index };
            let item = place.item();
            let atoms: FxHashMap<_, _> = place.sites().map(|site| (site.occurrence.name, site)).collect();
            for token in item.tokens() {
                let range = token.text_range();
                if token.kind() == K::LineComment && place.summary().may_have_marker {
                    let constants = place.summary().constants.iter().filter(|it| view.has_value(&it.name));
                    let constants = constants.map(|it| (it.range, TokenKind::Constant));
                    let observed = place.sites().map(|site| (site.occurrence.name, standings.of(site)));
                    let inside = constants.chain(observed).filter(|it| range.contains_range(it.0));
                    tokens.extend(inside.map(|(name, kind)| (name + item.offset, kind)));
                }
                let kind =
                    atoms.get(&range).map(|&site| standings.of(site)).or_else(|| plain_kind(&view, &token));
                let mut start = range.start() + item.offset;
                for (line, kind) in kind
                    .into_iter()
                    .flat_map(|kind| token.text().split(['\r', '\n']).map(move |it| (it, kind)))
                {
                    let range = TextRange::at(start, (line.len() as u32).into());
                    tokens.extend((!range.is_empty()).then_some((range, kind)));
                    start = range.end() + qasp_syntax::TextSize::new(1);
                }
            }
        }
        tokens
    }
}

/// Tells how atoms stand to the prefix, and remembers what it has learnt of each predicate.
pub(super) struct Standings<'a> {
    view: &'a View<'a>,
    checker: &'a ProgramChecker,
    has_prefix: bool,
    sections: Option<Sections>,
    /// The bindings of each predicate that are not one atom. Past the first few, one pattern stands for any.
    open: FxHashMap<&'a Predicate, Vec<(Role, Pattern)>>,
}

const MAX_PATTERNS: usize = 32;

impl<'a> Standings<'a> {
    pub fn new(view: &'a View<'a>, checker: &'a ProgramChecker) -> Self {
        Self {
            view,
            checker,
            has_prefix: view.has_prefix(),
            sections: Sections::of(view),
            open: FxHashMap::default(),
        }
    }

    pub fn of(&mut self, site: Site<'a>) -> TokenKind {
        let view = self.view;
        let predicate = &site.occurrence.predicate;
        if is_level(predicate) {
            return TokenKind::Keyword;
        }
        if !self.has_prefix {
            return match self.sections.as_ref().and_then(|it| it.owner(view, predicate)).map(|it| it.owner) {
                Some(Owner::Player(Quantifier::Exists)) => TokenKind::Existential,
                Some(Owner::Player(Quantifier::Forall)) => TokenKind::Universal,
                Some(Owner::Alternating) => TokenKind::Quantified,
                Some(Owner::Constraints) | None => TokenKind::Predicate,
            };
        }
        let mut roles = Vec::new();
        if Role::BINDINGS.contains(&site.occurrence.role) {
            roles.push(site.occurrence.role);
        } else if view.occurs(Which::All(predicate), Role::BINDINGS) {
            let own = site.pattern(view);
            let exact = site.occurrence.exact.as_ref().filter(|_| !self.checker.is_blurred(predicate));
            let which = exact.map_or(Which::Exact(predicate), Which::Atom);
            roles.extend(Role::BINDINGS.iter().filter(|&&role| view.occurs(which, &[role])));
            let open = self.open.entry(predicate).or_insert_with(|| open_bindings(view, predicate));
            roles.extend(open.iter().filter(|(_, pattern)| pattern.overlaps(&own)).map(|(role, _)| role));
        }
        match roles.first() {
            None if self.checker.may_be_free(predicate) => TokenKind::Free,
            None => TokenKind::Predicate,
            Some(first) if roles.iter().any(|role| role != first) => TokenKind::Quantified,
            Some(Role::Exists) => TokenKind::Existential,
            Some(Role::Forall) => TokenKind::Universal,
            Some(_) => TokenKind::Quantified,
        }
    }
}

fn open_bindings(view: &View, predicate: &Predicate) -> Vec<(Role, Pattern)> {
    let mut bindings = Vec::new();
    for &role in Role::BINDINGS {
        for (number, site) in view.sites(Which::Open(predicate), &[role]).take(MAX_PATTERNS + 1).enumerate() {
            bindings.push((role, if number < MAX_PATTERNS { site.pattern(view) } else { Pattern::Any }));
        }
    }
    bindings
}

fn plain_kind(view: &View, token: &SyntaxToken) -> Option<TokenKind> {
    let is_in = |kinds: &[K]| token.parent().is_some_and(|parent| kinds.contains(&parent.kind()));
    Some(match token.kind() {
        K::VariableName | K::Underscore => TokenKind::Variable,
        K::Name if is_in(&[K::Constant, K::Const]) && view.has_value(token.text()) => TokenKind::Constant,
        K::Digits => TokenKind::Number,
        K::Quoted | K::UnclosedString => TokenKind::String,
        K::If | K::WeakIf | K::Arrow | K::DoubleArrow | K::NotSign | K::AndSign | K::OrSign => {
            TokenKind::Operator
        }
        K::Ampersand | K::Bar if is_in(&[K::And, K::Or, K::Disjunction]) => TokenKind::Operator,
        // A grammar has finer colours for run configurations.
        kind if kind.is_comment() && !is_instruction(token.text()) => TokenKind::Comment,
        kind if (K::TopSign..=K::TheoryKw).contains(&kind) => TokenKind::Keyword,
        _ => return None,
    })
}
