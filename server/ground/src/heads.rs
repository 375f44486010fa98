//! From a ground atom back to the statements that can derive it, by the patterns of their heads.

use qasp_syntax::pattern::{Named, Pattern};
use qasp_syntax::{Span, SyntaxKind as K, SyntaxNode, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clingo::Symbol;
use crate::statements::Located;

#[derive(Default)]
pub struct Heads {
    /// Heads that are plainly one atom, by that atom.
    ground: FxHashMap<Pattern, Vec<Head>>,
    open: Vec<(Pattern, Head)>,
}

#[derive(Clone, Copy)]
pub struct Head {
    pub atom: Span,
    /// An index into the statements.
    pub statement: usize,
}

impl Heads {
    /// `heads_of` picks the atoms of a statement that count.
    pub fn new<I: IntoIterator<Item = ast::Atom>>(
        statements: &[Located],
        constants: &[(String, String)],
        heads_of: impl Fn(&SyntaxNode) -> I,
    ) -> Self {
        let defined =
            statements.iter().filter_map(|located| ast::Const::cast(located.statement.node.clone())?.name());
        let defined =
            defined.map(|name| name.text().to_owned()).chain(constants.iter().map(|(name, _)| name.clone()));
        let constants: FxHashSet<String> = defined.collect();
        let mut heads = Self::default();
        for (statement, located) in statements.iter().enumerate().filter(|(_, located)| located.in_base) {
            for atom in heads_of(&located.statement.node) {
                let head = Head { atom: located.span_of(atom.syntax()), statement };
                let Some(named) = Named::cast(atom.syntax()) else { continue };
                let named = Named { negative: false, ..named };
                for arguments in named.alternatives() {
                    let pattern = named.pattern(&arguments).widened(&|name| constants.contains(name));
                    if pattern.is_exact() {
                        heads.ground.entry(pattern).or_default().push(head);
                    } else {
                        heads.open.push((pattern, head));
                    }
                }
            }
        }
        heads
    }

    /// The heads that `atom` fits, the exact ones first. Classical negation is not looked at.
    pub fn of(&self, atom: Symbol) -> impl Iterator<Item = Head> + '_ {
        let atom = pattern_of(if atom.is_positive() { atom } else { atom.complement() });
        let exact = self.ground.get(&atom).into_iter().flatten().copied();
        exact.chain(
            self.open.iter().filter(move |(pattern, _)| pattern.overlaps(&atom)).map(|&(_, head)| head),
        )
    }
}

/// The atoms that a rule or formula may derive.
pub fn derivable(statement: &SyntaxNode) -> Vec<ast::Atom> {
    let head =
        ast::Rule::cast(statement.clone()).and_then(|rule| rule.head()).or_else(|| ast::formula(statement));
    let atoms = head.iter().flat_map(SyntaxNode::descendants).filter_map(ast::Atom::cast);
    atoms.filter(|atom| atom.syntax().ancestors().all(|above| above.kind() != K::Condition)).collect()
}

fn pattern_of(symbol: Symbol) -> Pattern {
    match (symbol.number(), symbol.name()) {
        (Some(number), _) => Pattern::Numbers(number, number),
        (_, Some(name)) => Pattern::Function {
            negative: !symbol.is_positive(),
            name: name.into(),
            arguments: symbol.arguments().iter().copied().map(pattern_of).collect(),
        },
        _ => Pattern::Other(symbol.to_string().into()),
    }
}
