//! From a ground atom back to the statements that can derive it, by the shape of their heads.

use qasp_syntax::{Span, SyntaxKind as K, SyntaxNode, ast};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::clingo::Symbol;
use crate::statements::Located;

#[derive(Default)]
pub struct Heads {
    /// Heads that are plainly one atom, by that atom.
    ground: FxHashMap<Symbol, Vec<Head>>,
    open: Vec<(Shape, Head)>,
}

#[derive(Clone, Copy)]
pub struct Head {
    pub atom: Span,
    /// An index into the statements.
    pub statement: usize,
}

/// As much of a term as is known without grounding.
enum Shape {
    Any,
    Number(i32),
    Function { name: String, arguments: Vec<Shape> },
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
                let name = atom.name().map(|name| name.text().to_owned()).unwrap_or_default();
                for arguments in atom.arguments() {
                    let arguments = arguments.iter().map(|term| Shape::of(term, &constants)).collect();
                    let shape = Shape::Function { name: name.clone(), arguments };
                    match shape.symbol() {
                        Some(symbol) => heads.ground.entry(symbol).or_default().push(head),
                        None => heads.open.push((shape, head)),
                    }
                }
            }
        }
        heads
    }

    /// The heads that `atom` fits, the exact ones first. Classical negation is not looked at.
    pub fn of(&self, atom: Symbol) -> impl Iterator<Item = Head> + '_ {
        let atom = if atom.is_positive() { atom } else { atom.complement() };
        let exact = self.ground.get(&atom).into_iter().flatten().copied();
        exact.chain(self.open.iter().filter(move |(shape, _)| shape.fits(atom)).map(|&(_, head)| head))
    }
}

/// The atoms that a rule or formula may derive.
pub fn derivable(statement: &SyntaxNode) -> Vec<ast::Atom> {
    let head =
        ast::Rule::cast(statement.clone()).and_then(|rule| rule.head()).or_else(|| ast::formula(statement));
    let atoms = head.iter().flat_map(SyntaxNode::descendants).filter_map(ast::Atom::cast);
    atoms.filter(|atom| atom.syntax().ancestors().all(|above| above.kind() != K::Condition)).collect()
}

impl Shape {
    fn of(term: &SyntaxNode, constants: &FxHashSet<String>) -> Self {
        let name = ast::token(term, K::Name).map(|name| name.text().to_owned());
        match (term.kind(), name) {
            (K::Number, _) => term.to_string().parse().map_or(Self::Any, Self::Number),
            (K::Constant, Some(name)) if !constants.contains(&name) => {
                Self::Function { name, arguments: Vec::new() }
            }
            (K::Function, Some(name)) => match ast::child(term, K::Arguments) {
                Some(list) if !ast::is_pool_or_interval(&list) && list.first_child().is_some() => {
                    Self::Function {
                        name,
                        arguments: list.children().map(|inner| Self::of(&inner, constants)).collect(),
                    }
                }
                _ => Self::Any,
            },
            _ => Self::Any,
        }
    }

    fn symbol(&self) -> Option<Symbol> {
        match self {
            Self::Any => None,
            Self::Number(number) => Some(Symbol::from_number(*number)),
            Self::Function { name, arguments } => {
                let arguments: Vec<Symbol> = arguments.iter().map(Self::symbol).collect::<Option<_>>()?;
                Some(Symbol::function(name, &arguments, true))
            }
        }
    }

    fn fits(&self, symbol: Symbol) -> bool {
        match self {
            Self::Any => true,
            Self::Number(number) => symbol.number() == Some(*number),
            Self::Function { name, arguments } => {
                symbol.name() == Some(name)
                    && symbol.arguments().len() == arguments.len()
                    && arguments.iter().zip(symbol.arguments()).all(|(shape, &argument)| shape.fits(argument))
            }
        }
    }
}
