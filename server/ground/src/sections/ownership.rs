//! Warnings on atoms that one section mentions and another owns, where the solvers of ASP(Q) differ.

use qasp_logic::Atom;
use qasp_syntax::pattern::{Named, Pattern, Predicate};
use qasp_syntax::{Code, Diagnostic, Span, SyntaxKind as K, SyntaxNode, ast, turns};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{GroundSections, Outline, Part};
use crate::clingo::Symbol;
use crate::heads::{self, Heads, pattern_of, predicate_of};
use crate::statements::Located;

/// Each place gets one warning, for the first atom that calls for it. `redefined` has the atoms that a section after their
/// owner derives, each with that section.
pub fn warn(
    ground: &mut GroundSections,
    statements: &[Located],
    outline: &Outline,
    redefined: &[(Atom, usize)],
) {
    let mut check = Check { ground, statements, outline, places: FxHashSet::default(), found: Vec::new() };
    check.missing_rounds();
    check.earlier_atoms(redefined);
    let explained = check.later_atoms();
    let mut found = check.found;
    ground
        .diagnostics
        .retain(|it| it.code != Code::UndefinedPredicate || it.at.is_none_or(|at| !explained.contains(&at)));
    ground.diagnostics.append(&mut found);
}

struct Check<'a> {
    ground: &'a GroundSections,
    statements: &'a [Located],
    outline: &'a Outline,
    /// Those that need no further warning.
    places: FxHashSet<Span>,
    found: Vec<Diagnostic>,
}

/// The atoms of one predicate, each with its section, the earliest first.
type Owned = [(usize, Symbol)];

impl Check<'_> {
    /// One warning for each repeated section that derives an atom without the round constant.
    fn missing_rounds(&mut self) {
        let mut warned: FxHashSet<Part> = FxHashSet::default();
        for (located, &part) in self.statements.iter().zip(&self.outline.parts) {
            let Some(repetition) = self.outline.repetition(part).filter(|_| located.in_base) else {
                continue;
            };
            for atom in turns::lacking_round(&located.statement.node, &repetition.name) {
                let at = located.span_of(atom.syntax());
                let is_new = self.places.insert(at);
                if warned.insert(part) && is_new {
                    self.found.push(turns::missing_round(&atom, &repetition.name, at));
                }
            }
        }
    }

    fn earlier_atoms(&mut self, redefined: &[(Atom, usize)]) {
        if redefined.is_empty() {
            return;
        }
        let heads = Heads::with_constants(self.statements, &self.outline.valued_names(), turns::derivable);
        let mut seen = FxHashSet::default();
        for &(atom, at) in redefined {
            let Some(symbol) = self.ground.symbols[atom.index()] else { continue };
            if !seen.insert((symbol, self.outline.part_of(at))) {
                continue;
            }
            let head =
                heads.of(symbol).find(|head| self.outline.is_in(self.outline.parts[head.statement], at));
            let Some(head) = head.filter(|head| self.places.insert(head.atom)) else { continue };
            let owner = self.describe(self.ground.sections.owners[atom.index()]);
            let message = format!("`{symbol}` belongs to {owner}, so this rule only constrains it");
            let help = "the move is illegal if the body holds and the atom is false; to derive something, use a new predicate";
            self.found.push(Diagnostic::new(Code::EarlierAtom, head.atom, message).with_help(help));
        }
    }

    /// Warns of atoms that are read before they are derived. Returns the places of which the grounder may say, wrongly or
    /// less clearly, that no rule derives them.
    fn later_atoms(&mut self) -> FxHashSet<Span> {
        let mut owned: FxHashMap<Predicate, Vec<(usize, Symbol)>> = FxHashMap::default();
        let mut is_listed = vec![false; self.ground.symbols.len()];
        for (at, section) in self.ground.sections.sections.iter().enumerate() {
            for atom in section.rules.iter().flat_map(|rule| &rule.head) {
                let is_new = !std::mem::replace(&mut is_listed[atom.index()], true);
                if let Some(symbol) = self.ground.symbols[atom.index()].filter(|_| is_new) {
                    owned.entry(predicate_of(symbol)).or_default().push((at, symbol));
                }
            }
        }
        let has_repetitions = !self.outline.repetitions.is_empty();
        let derivable =
            if has_repetitions { heads::derivable_predicates(self.statements) } else { Vec::new() };
        let mut explained = FxHashSet::default();
        for (located, &part) in self.statements.iter().zip(&self.outline.parts).filter(|(it, _)| it.in_base) {
            for atom in heads::read(&located.statement.node) {
                let Some(named) = Named::cast(atom.syntax()) else { continue };
                let at = located.span_of(atom.syntax());
                for arguments in named.alternatives() {
                    let predicate = named.predicate(arguments.len());
                    if derivable.binary_search(&predicate).is_ok() {
                        explained.insert(at);
                    }
                    let atoms = owned.get(&predicate).map_or(&[][..], Vec::as_slice);
                    let Some((owner, symbol)) = self.read_too_early(&atom, part, atoms) else { continue };
                    explained.insert(at);
                    if self.places.insert(at) {
                        self.found.push(turns::later_atom(&symbol.to_string(), &self.describe(owner), at));
                    }
                }
            }
        }
        explained
    }

    /// One of `atoms` that `site` stands for and that a later section owns, with that section.
    ///
    /// To read "all so far" is usual, as in `#count { T : breaks(T) }` or `at(T-1)`. So a place that reads some atom in
    /// time is not blamed if it is repeated, or if other literals may narrow it to those atoms.
    fn read_too_early(&self, site: &ast::Atom, part: Part, atoms: &Owned) -> Option<(usize, Symbol)> {
        let sections = self.outline.sample_sections(part);
        if atoms.last()?.0 <= *sections.first()? {
            return None;
        }
        let mut too_early = None;
        for at in sections {
            let round = self.outline.round(at);
            let value = |name: &str| match round {
                Some((constant, value)) if constant == name => Some(value),
                _ => self.outline.integers.constant(name).ok(),
            };
            let pattern = Pattern::with_values(site.syntax(), &value)
                .widened(&|name| self.outline.integers.defines(name));
            let fits = |(_, symbol): &&(usize, Symbol)| pattern.overlaps(&pattern_of(*symbol));
            let (earlier, later) = atoms.split_at(atoms.partition_point(|&(owner, _)| owner <= at));
            if (round.is_some() || !names_its_atoms(site)) && earlier.iter().rev().any(|it| fits(&it)) {
                return None;
            }
            too_early = too_early.or_else(|| later.iter().find(fits).copied());
        }
        too_early
    }

    /// A section in words, such as "section 3" or "section 3 (t = 2)".
    fn describe(&self, at: usize) -> String {
        match self.outline.round(at) {
            Some((name, value)) => format!("section {} ({name} = {value})", at + 1),
            None => format!("section {}", at + 1),
        }
    }
}

/// Whether the atom stands for every atom that fits it, because nothing else in the statement narrows its variables.
fn names_its_atoms(site: &ast::Atom) -> bool {
    let named = |node: &SyntaxNode| -> Vec<String> {
        node.descendants()
            .filter_map(ast::Variable::cast)
            .filter(|it| !it.is_anonymous())
            .map(|it| it.name())
            .collect()
    };
    let own = named(site.syntax());
    let statement = site.syntax().ancestors().last().unwrap_or_else(|| site.syntax().clone());
    let narrows = |literal: &ast::Literal| {
        let is_read =
            literal.syntax().parent().is_some_and(|parent| matches!(parent.kind(), K::Body | K::Condition));
        let is_other = !literal.syntax().text_range().contains_range(site.syntax().text_range());
        is_read && is_other && named(literal.syntax()).iter().any(|name| own.contains(name))
    };
    !statement.descendants().filter_map(ast::Literal::cast).any(|literal| narrows(&literal))
}
