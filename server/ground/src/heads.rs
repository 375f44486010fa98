//! From a ground atom back to the statements that can derive it, by the patterns of their heads.

use qasp_syntax::pattern::{Named, Pattern, Predicate};
pub use qasp_syntax::turns::derivable;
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
    /// Collects the heads of the statements. `heads_of` picks the atoms of a statement that count.
    pub fn new<I: IntoIterator<Item = ast::Atom>>(
        statements: &[Located],
        constants: &[(String, String)],
        heads_of: impl Fn(&SyntaxNode) -> I,
    ) -> Self {
        let defined =
            statements.iter().filter_map(|located| ast::Const::cast(located.statement.node.clone())?.name());
        let defined =
            defined.map(|name| name.text().to_owned()).chain(constants.iter().map(|(name, _)| name.clone()));
        Self::with_constants(statements, &defined.collect(), heads_of)
    }

    /// Like [`Self::new`], for a caller that already knows which constants have a value.
    pub fn with_constants<I: IntoIterator<Item = ast::Atom>>(
        statements: &[Located],
        constants: &FxHashSet<String>,
        heads_of: impl Fn(&SyntaxNode) -> I,
    ) -> Self {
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

/// The atoms in the body and the conditions of a statement that bears on a move.
pub fn read(statement: &SyntaxNode) -> Vec<ast::Atom> {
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

/// The predicates that some head or `#external` has, sorted.
pub fn derivable_predicates(statements: &[Located]) -> Vec<Predicate> {
    let mut predicates = FxHashSet::default();
    for located in statements.iter().filter(|located| located.in_base) {
        for atom in defined(&located.statement.node) {
            predicates.extend(predicates_in(atom.syntax()));
        }
    }
    let mut predicates: Vec<Predicate> = predicates.into_iter().collect();
    predicates.sort();
    predicates
}

/// The atoms that a statement may derive, or declares external.
pub fn defined(statement: &SyntaxNode) -> Vec<ast::Atom> {
    match statement.kind() {
        K::External => statement.children().filter_map(ast::Atom::cast).collect(),
        _ => derivable(statement),
    }
}

/// The predicate of a signature, or that of each alternative of an atom or of a term that has the shape of one.
pub fn predicates_in(node: &SyntaxNode) -> Vec<Predicate> {
    if let Some(signature) = ast::Signature::cast(node.clone()) {
        let negative = signature.is_negative();
        let parts = signature.name().zip(signature.arity().and_then(|arity| u32::try_from(arity).ok()));
        return Vec::from_iter(parts.map(|(name, arity)| Predicate {
            name: name.text().into(),
            arity,
            negative,
        }));
    }
    let Some(named) = Named::cast(node) else { return Vec::new() };
    let arities = named.arguments.as_ref().map_or_else(|| vec![0], ast::arities);
    arities.into_iter().map(|arity| named.predicate(arity)).collect()
}

/// The name, arity and sign of a ground atom.
pub fn predicate_of(atom: Symbol) -> Predicate {
    let name = atom.name().unwrap_or_default().into();
    Predicate { name, arity: atom.arguments().len() as u32, negative: !atom.is_positive() }
}

/// The pattern that stands for just this term.
pub fn pattern_of(symbol: Symbol) -> Pattern {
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
