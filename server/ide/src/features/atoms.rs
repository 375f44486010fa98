//! The atoms and prefix statements of a text, for showing results beside them.

use std::path::Path;

use qasp_logic::Quantifier;
use qasp_syntax::{SyntaxKind, TextRange, TextSize, ast};

use crate::document::node_at;
use crate::summary::{Occurrence, Role};
use crate::whole_program::{Site, Which};
use crate::{Document, Location, Pattern, Predicate, Workspace};

/// An atom, a term that stands for one, or a signature.
#[derive(Clone, Debug)]
pub struct AtomAt {
    /// Its place in the file.
    pub range: TextRange,
    /// Its name and arity.
    pub predicate: Predicate,
    /// The one ground atom that it stands for, as clingo prints it.
    pub ground: Option<String>,
    /// Tells which ground atoms may be its instances.
    pub pattern: Pattern,
}

/// A statement that puts atoms into the prefix.
#[derive(Clone, Debug)]
pub struct PrefixStatement {
    /// Without the formula of a binder statement.
    pub range: TextRange,
    /// Where the whole statement ends.
    pub end: TextSize,
    /// Each atom as written. The quantifier is absent where only grounding tells it.
    pub atoms: Vec<(Option<Quantifier>, TextRange)>,
}

impl Document {
    /// A quantifier directive, a binder statement, a rule for `_exists`, `_forall` or `_quantify`, or a marker.
    pub fn prefix_statement_at(&self, offset: TextSize) -> Option<PrefixStatement> {
        let mut around = self.tokens_at(offset).filter_map(|(item, _)| self.prefix_statement(item));
        let marker = || {
            let range = self
                .markers()
                .map(|(_, marker)| marker.range)
                .find(|range| range.contains_inclusive(offset))?;
            Some(PrefixStatement { range, end: range.end(), atoms: Vec::new() })
        };
        around.find(|statement| statement.range.contains_inclusive(offset)).or_else(marker)
    }

    /// The innermost occurrence around `offset`, with the index of its item.
    pub(crate) fn occurrence_at(&self, offset: TextSize) -> Option<(usize, &Occurrence)> {
        self.tokens_at(offset).find_map(|(item, token)| {
            let around = self
                .index
                .summary(item)
                .occurrences
                .iter()
                .filter(|it| it.range.contains_range(token.text_range()));
            Some((item, around.min_by_key(|occurrence| occurrence.range.len())?))
        })
    }

    fn prefix_statement(&self, index: usize) -> Option<PrefixStatement> {
        let item = self.parse.item(index);
        let summary = self.index.summary(index);
        let statement = summary.prefix.and(item.statement())?;
        let last_binder = statement.node.children().filter(|child| child.kind() == SyntaxKind::Binder).last();
        let end = last_binder
            .filter(|_| ast::formula(&statement.node).is_some())
            .map(|it| it.text_range().end() + item.offset);
        let mut atoms: Vec<_> = summary
            .with_role(Role::BINDINGS)
            .map(|it| (it.role.quantifier(), it.range + item.offset))
            .collect();
        atoms.dedup();
        let range = TextRange::new(statement.range.start(), end.unwrap_or(statement.range.end()));
        Some(PrefixStatement { range, end: statement.range.end(), atoms })
    }
}

impl Workspace {
    /// The atom under the cursor, if there is one.
    pub fn atom_at(&self, path: &Path, offset: TextSize) -> Option<AtomAt> {
        let document = self.document(path)?;
        let (index, occurrence) = document.occurrence_at(offset)?;
        let item = document.parse.item(index);
        let predicate = occurrence.predicate.clone();
        let node = node_at(item, occurrence.range)?;
        let pattern = if node.kind() == SyntaxKind::Signature {
            let arguments = vec![Pattern::Any; predicate.arity.min(1 << 16) as usize];
            Pattern::Function { negative: predicate.negative, name: predicate.name.clone(), arguments }
        } else {
            let views: Vec<_> = self.views(path).collect();
            Pattern::of(&node).widened(&|name| views.iter().any(|view| view.has_value(name)))
        };
        let ground = pattern.is_exact().then(|| pattern.to_string());
        Some(AtomAt { range: occurrence.range + item.offset, predicate, ground, pattern })
    }

    /// Where a ground atom, spelled as clingo prints it, is first derived in the programs of the file.
    pub fn source_of(&self, path: &Path, atom: &str) -> Option<Location> {
        let wanted = Pattern::parse(atom)?;
        let Pattern::Function { negative, name, arguments } = &wanted else { return None };
        let predicate = Predicate { name: name.clone(), arity: arguments.len() as u32, negative: *negative };
        self.views(path).find_map(|view| {
            let fits = |site: &Site| site.pattern(&view).overlaps(&wanted);
            let all = Which::All(&predicate);
            let site = (view.first_site(Which::Atom(&atom.into()), Role::HEADS))
                .or_else(|| view.sites(all, Role::HEADS).find(fits))
                .or_else(|| view.first_site(all, Role::MATRIX))?;
            Some(site.place.document.location(site.span().range))
        })
    }
}
