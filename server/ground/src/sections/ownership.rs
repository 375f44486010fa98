//! Warnings on atoms that one section mentions and another owns, where the solvers of ASP(Q) differ.

use qasp_logic::Atom;
use qasp_syntax::{Code, Diagnostic, Span, SyntaxKind as K, SyntaxNode, ast};
use rustc_hash::FxHashSet;

use super::{GroundSections, Part};
use crate::clingo::Symbol;
use crate::heads::{self, Heads};
use crate::statements::Located;

/// Each place gets one warning, for the first atom that calls for it.
pub fn warn(
    ground: &mut GroundSections,
    statements: &[Located],
    parts: &[Part],
    redefined: &[(Atom, usize)],
    constants: &[(String, String)],
) {
    let mut found: Vec<Diagnostic> = Vec::new();
    let mut seen: FxHashSet<Span> = FxHashSet::default();
    let named = |atom: Atom| ground.symbols[atom.index()];
    if !redefined.is_empty() {
        let heads = Heads::new(statements, constants, heads::derivable);
        for (symbol, atom, at) in redefined.iter().filter_map(|&(atom, at)| Some((named(atom)?, atom, at))) {
            let head = heads.of(symbol).find(|head| parts[head.statement] == Part::Section(at));
            let Some(head) = head.filter(|head| seen.insert(head.atom)) else { continue };
            let owner = ground.sections.owners[atom.index()] + 1;
            let message = format!("`{symbol}` belongs to section {owner}, so this rule only constrains it");
            let help = "the move is illegal if the body holds and the atom is false; to derive something, use a new predicate";
            found.push(Diagnostic::new(Code::EarlierAtom, head.atom, message).with_help(help));
        }
    }

    // `%@global` is read along with the first section.
    let section = |part: Part| if let Part::Section(at) = part { at } else { 0 };
    let last = ground.sections.quantified();
    let earlier = || statements.iter().zip(parts).filter(|(_, part)| section(**part) < last);
    let mut first_read: rustc_hash::FxHashMap<String, usize> = Default::default();
    for (located, &part) in earlier() {
        for name in read(&located.statement.node).iter().filter_map(ast::Atom::name) {
            let first = first_read.entry(name.text().to_owned()).or_insert(usize::MAX);
            *first = section(part).min(*first);
        }
    }
    let owned = ground.symbols.iter().zip(&ground.sections.owners).filter(|&(_, &owner)| owner > 0);
    let is_read_before = |&(symbol, owner): &(Symbol, usize)| {
        symbol.name().and_then(|name| first_read.get(name)).is_some_and(|&first| first < owner)
    };
    let suspects: Vec<_> =
        owned.filter_map(|(symbol, &owner)| Some(((*symbol)?, owner))).filter(is_read_before).collect();
    if !suspects.is_empty() {
        let reads = Heads::new(statements, constants, read);
        for (symbol, owner) in suspects {
            for site in reads
                .of(symbol)
                .filter(|site| section(parts[site.statement]) < owner && seen.insert(site.atom))
            {
                found.push(qasp_syntax::later_atom(&symbol.to_string(), owner, site.atom));
            }
        }
    }
    // The grounder says of such an atom that no rule derives it.
    ground
        .diagnostics
        .retain(|it| it.code != Code::UndefinedPredicate || it.at.is_none_or(|at| !seen.contains(&at)));
    ground.diagnostics.append(&mut found);
}

/// The atoms in the body and the conditions of a statement that bears on a move.
fn read(statement: &SyntaxNode) -> Vec<ast::Atom> {
    let is_plain_fact = statement
        .first_child()
        .is_some_and(|head| head.kind() == K::Literal && head.next_sibling().is_none());
    if is_plain_fact || !matches!(statement.kind(), K::Rule | K::WeakConstraint | K::Optimize) {
        return Vec::new();
    }
    let atoms = statement.descendants().filter_map(ast::Atom::cast);
    atoms
        .filter(|atom| atom.syntax().ancestors().any(|above| matches!(above.kind(), K::Body | K::Condition)))
        .collect()
}
