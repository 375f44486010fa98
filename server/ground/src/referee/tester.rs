//! Which atoms of a stable-unstable program pass from the generator to the tester.

use qasp_syntax::{Statement, SyntaxKind as K, SyntaxNode, ast};
use rustc_hash::FxHashSet;

use crate::clingo::Symbol;

/// A name, with `-` before it for classical negation, and an arity.
type Predicate = (String, usize);

/// The predicates of the tester, by whose they are.
pub struct Interface {
    /// All that stand in its text.
    mentioned: FxHashSet<Predicate>,
    /// Those that it derives for itself.
    own: FxHashSet<Predicate>,
    /// Those that it derives, and whose atoms are false all the same unless the generator has made them true.
    closed: FxHashSet<Predicate>,
}

impl Interface {
    /// Works out which predicates belong to the tester. `shared` is what `--share` names.
    pub fn new(generator: &[Statement], tester: &[Statement], shared: &[Predicate]) -> Self {
        let generator_shows = shown(generator);
        let tester_shows = shown(tester);
        let is_declared = !shared.is_empty() || generator_shows.is_some() || tester_shows.is_some();
        let generator_shows = generator_shows.unwrap_or_else(|| derived(generator));
        let tester_shows = tester_shows.unwrap_or_else(|| derived(tester));
        let is_common = |predicate: &Predicate| match shared {
            [] => generator_shows.contains(predicate) && tester_shows.contains(predicate),
            _ => shared.contains(predicate),
        };
        let (common, own): (FxHashSet<Predicate>, _) = derived(tester).into_iter().partition(is_common);
        let atoms = tester.iter().flat_map(|it| it.node.descendants()).filter(|it| it.kind() == K::Atom);
        let mentioned = atoms.flat_map(|atom| predicates(&atom)).collect();
        Self { mentioned, own, closed: if is_declared { common } else { FxHashSet::default() } }
    }

    /// Whether the tester sees the generator's value of this atom.
    pub fn passes(&self, atom: Symbol) -> bool {
        let predicate = predicate_of(atom);
        self.mentioned.contains(&predicate) && !self.own.contains(&predicate)
    }

    /// Whether the atom is the generator's even if only the tester has a rule for it.
    pub fn is_closed(&self, atom: Symbol) -> bool {
        self.closed.contains(&predicate_of(atom))
    }

    /// The tester's atom that qasp prints as `printed`, which may have primes that tell it from the generator's.
    pub fn unprimed(&self, printed: Symbol) -> Symbol {
        let mut atom = printed;
        while !self.mentioned.contains(&predicate_of(atom))
            && let Some(name) = atom.name().and_then(|name| name.strip_suffix('\''))
        {
            atom = Symbol::function(name, atom.arguments(), atom.is_positive());
        }
        atom
    }
}

fn predicate_of(atom: Symbol) -> Predicate {
    let sign = if atom.is_positive() { "" } else { "-" };
    (format!("{sign}{}", atom.name().unwrap_or_default()), atom.arguments().len())
}

/// The predicates in the heads and in `#external`.
fn derived(statements: &[Statement]) -> FxHashSet<Predicate> {
    let mut found = FxHashSet::default();
    for statement in statements {
        let atoms = match statement.kind() {
            K::External => statement.node.children().filter_map(ast::Atom::cast).collect(),
            _ => qasp_syntax::turns::derivable(&statement.node),
        };
        found.extend(atoms.iter().flat_map(|atom| predicates(atom.syntax())));
    }
    found
}

/// The predicates that the statements show. `None` if no `#show` hides anything.
fn shown(statements: &[Statement]) -> Option<FxHashSet<Predicate>> {
    let shows = statements.iter().filter(|it| matches!(it.kind(), K::ShowSignature | K::ShowTerm));
    let found = shows.filter_map(|show| show.node.first_child()).flat_map(|node| predicates(&node));
    statements.iter().any(|it| it.kind() == K::ShowSignature).then(|| found.collect())
}

/// The predicates of a signature, of an atom, or of a term that is written like an atom. A pool may have several.
fn predicates(node: &SyntaxNode) -> Vec<Predicate> {
    let sign = if ast::plain_text(node).starts_with('-') { "-" } else { "" };
    let mut tokens = node.descendants_with_tokens().filter_map(|element| element.into_token());
    let Some(name) = tokens.find(|token| token.kind() == K::Name) else { return Vec::new() };
    let arguments = name.parent().and_then(|parent| ast::child(&parent, K::Arguments));
    let arities = match ast::Signature::cast(node.clone()) {
        Some(signature) => Vec::from_iter(signature.arity()),
        None => arguments.map_or_else(|| vec![0], |arguments| ast::arities(&arguments)),
    };
    arities.into_iter().map(|arity| (format!("{sign}{}", name.text()), arity)).collect()
}
