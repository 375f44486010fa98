//! Which atoms `%@observe` hides from ∃, and the check that no move of ∃ depends on them.

use qasp_logic::program::Rule;
use qasp_logic::sections::Sections;
use qasp_logic::{Atom, Quantifier};
use qasp_syntax::pattern::Predicate;
use qasp_syntax::{Code, Diagnostic, SyntaxKind as K, turns};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{GroundSections, Outline, fact};
use crate::heads::{self, Heads, predicate_of};
use crate::statements::Located;

/// Fills in [`Sections::hidden`], and reports each rule of ∃ that is no constraint and reads a hidden atom.
pub fn hide(ground: &mut GroundSections, statements: &[Located], outline: &Outline) {
    let Some(named) = &outline.observed else { return };
    let observed: FxHashSet<&Predicate> = named.iter().map(|(_, it)| &it.predicate).collect();
    copy_helpers(&mut ground.sections);
    ground.symbols.resize(ground.sections.owners.len(), None);

    let Sections { sections, owners, .. } = &ground.sections;
    let mut hidden = vec![false; owners.len()];
    let rules_of_forall =
        || sections.iter().filter(|it| it.player == Quantifier::Forall).flat_map(|it| &it.rules);
    for atom in rules_of_forall().flat_map(|rule| &rule.head) {
        let symbol = ground.symbols[atom.index()];
        hidden[atom.index()] = symbol.is_none_or(|symbol| !observed.contains(&predicate_of(symbol)));
    }
    for atom in rules_of_forall().filter_map(fact) {
        hidden[atom.index()] = false;
    }
    let leaks = leaks(&ground.sections, &hidden);
    ground.sections.hidden = Some(hidden);
    if !leaks.is_empty() {
        let errors = report(ground, statements, outline, &leaks);
        ground.diagnostics.extend(errors);
    }

    let derivable = heads::derivable_predicates(statements);
    let mut seen = FxHashSet::default();
    for (file, unknown) in named.iter().filter(|(_, it)| !derivable.contains(&it.predicate)) {
        if seen.insert((file, unknown.name_range)) {
            ground.diagnostics.push(unknown.underivable(&derivable).in_file(*file));
        }
    }
}

/// The grounder reuses a helper atom of one section in later ones. One of ∀ is hidden even if it stands for observed atoms
/// alone, so a section of ∃ gets its own copy, with the same rules.
fn copy_helpers(all: &mut Sections) {
    let quantified = all.quantified();
    let Sections { sections, owners, is_named, .. } = all;
    let mut definitions: FxHashMap<Atom, Vec<Rule>> = FxHashMap::default();
    let mut copies: FxHashMap<Atom, Atom> = FxHashMap::default();
    for (at, section) in sections[..quantified].iter_mut().enumerate() {
        if section.player == Quantifier::Forall {
            let mut chosen = Vec::new();
            for rule in &section.rules {
                match rule.head[..] {
                    [helper] if !rule.choice && !is_named[helper.index()] => {
                        definitions.entry(helper).or_default().push(rule.clone());
                    }
                    _ => chosen.extend(&rule.head),
                }
            }
            for atom in chosen {
                definitions.remove(atom);
            }
            continue;
        }
        // The copied rules join the list, and have their turn.
        let mut next = 0;
        while next < section.rules.len() {
            let mut copied: Vec<Rule> = Vec::new();
            section.rules[next].body.rename(|atom| {
                let Some(rules) = definitions.get(&atom) else { return atom };
                *copies.entry(atom).or_insert_with(|| {
                    let copy = Atom::new(owners.len());
                    owners.push(at);
                    is_named.push(false);
                    copied.extend(rules.iter().map(|rule| Rule { head: vec![copy], ..rule.clone() }));
                    copy
                })
            });
            section.rules.append(&mut copied);
            next += 1;
        }
    }
}

/// A place where a move of ∃ depends on a hidden atom.
struct Leak {
    section: usize,
    hidden: Atom,
    /// An atom of the rule's head. A weak constraint has none.
    head: Option<Atom>,
}

fn leaks(all: &Sections, hidden: &[bool]) -> Vec<Leak> {
    // For each hidden atom, and each helper of ∃ whose value depends on one, such an atom.
    let mut source: Vec<Option<Atom>> =
        hidden.iter().enumerate().map(|(index, &is_hidden)| is_hidden.then(|| Atom::new(index))).collect();
    let mut leaks = Vec::new();
    for (at, section) in all.sections[..all.quantified()].iter().enumerate() {
        if section.player == Quantifier::Forall {
            continue;
        }
        let mut readers: FxHashMap<Atom, Vec<&Rule>> = FxHashMap::default();
        let mut pending: Vec<(&Rule, Atom)> = Vec::new();
        for rule in section.rules.iter().filter(|rule| !rule.head.is_empty()) {
            for literal in rule.body.literals() {
                match source[literal.atom.index()] {
                    Some(hidden) => pending.push((rule, hidden)),
                    None => readers.entry(literal.atom).or_default().push(rule),
                }
            }
        }
        pending.reverse();
        while let Some((rule, hidden)) = pending.pop() {
            match rule.head[..] {
                [helper] if !rule.choice && !all.is_named[helper.index()] => {
                    source[helper.index()].get_or_insert(hidden);
                    pending.extend(readers.remove(&helper).into_iter().flatten().map(|rule| (rule, hidden)));
                }
                _ => {
                    let named = rule.head.iter().find(|atom| all.is_named[atom.index()]);
                    leaks.push(Leak { section: at, hidden, head: Some(*named.unwrap_or(&rule.head[0])) });
                }
            }
        }
        let weighed = section.weights.iter().filter_map(|weight| source[weight.atom.index()]);
        leaks.extend(weighed.map(|hidden| Leak { section: at, hidden, head: None }));
    }
    leaks
}

/// One error for each statement that is to blame.
fn report(
    ground: &GroundSections,
    statements: &[Located],
    outline: &Outline,
    leaks: &[Leak],
) -> Vec<Diagnostic> {
    let constants = outline.valued_names();
    let reads = Heads::with_constants(statements, &constants, heads::read);
    let heads = Heads::with_constants(statements, &constants, turns::derivable);
    let mut kinds = FxHashSet::default();
    let mut blamed = FxHashSet::default();
    let mut errors = Vec::new();
    for leak in leaks {
        let hidden = ground.symbols[leak.hidden.index()];
        let head = leak.head.map(|atom| ground.symbols[atom.index()]);
        let kind =
            (outline.part_of(leak.section), hidden.map(predicate_of), head.map(|it| it.map(predicate_of)));
        if !kinds.insert(kind) {
            continue;
        }
        let fits = |statement: usize| {
            let node = &statements[statement].statement.node;
            let derives = match head {
                None => matches!(node.kind(), K::WeakConstraint | K::Optimize),
                Some(None) => !turns::derivable(node).is_empty(),
                Some(Some(head)) => heads.of(head).any(|site| site.statement == statement),
            };
            derives && outline.is_in(outline.parts[statement], leak.section)
        };
        let site = hidden.and_then(|hidden| reads.of(hidden).find(|site| fits(site.statement)));
        // A formula has no body to point into.
        let whole = || (0..statements.len()).find(|&statement| fits(statement));
        let statement = site.map(|site| site.statement).or_else(whole).map(|index| statements[index].span());
        if !blamed.insert(statement) {
            continue;
        }
        let at = site.map(|site| site.atom).or(statement).or(outline.marker(leak.section));
        errors.push(match hidden {
            Some(hidden) => turns::hidden_atom(&hidden.to_string(), &predicate_of(hidden), at),
            None => {
                let message = "this depends on a hidden choice of ∀, which only constraints of ∃ may do";
                Diagnostic::new(Code::HiddenAtom, at, message).with_help("move this to a section of ∀")
            }
        });
    }
    errors
}
