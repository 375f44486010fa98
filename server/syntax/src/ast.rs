//! Typed views of nodes. In a broken statement any child may be absent.

use qasp_logic::Quantifier;

use crate::{SyntaxKind as K, SyntaxNode, SyntaxToken};

macro_rules! nodes {
    ($($name:ident)*) => {$(
        /// A node of the syntax tree that is known to have the [`SyntaxKind`](crate::SyntaxKind) of this name.
        #[derive(Clone, Debug, PartialEq, Eq, Hash)]
        pub struct $name(SyntaxNode);

        impl $name {
            /// Wraps the node, or gives `None` if it is of another kind.
            pub fn cast(node: SyntaxNode) -> Option<Self> {
                (node.kind() == K::$name).then_some(Self(node))
            }

            /// The node that it wraps.
            pub fn syntax(&self) -> &SyntaxNode {
                &self.0
            }
        }
    )*};
}

nodes!(Rule Binding Literal Atom Aggregate Signature Variable Const Include Program);

/// The first token of a kind among the children of `node`.
pub fn token(node: &SyntaxNode, kind: K) -> Option<SyntaxToken> {
    node.first_child_or_token_by_kind(&|found| found == kind)?.into_token()
}

/// The first node of a kind among the children of `node`.
pub fn child(node: &SyntaxNode, kind: K) -> Option<SyntaxNode> {
    node.first_child_by_kind(&|found| found == kind)
}

/// The text of `node` on one line: without comments, and with one space for each run of white space.
pub fn plain_text(node: &SyntaxNode) -> String {
    let mut text = String::new();
    for token in node.descendants_with_tokens().filter_map(|element| element.into_token()) {
        if !token.kind().is_trivia() {
            text.push_str(token.text());
        } else if !text.ends_with(' ') {
            text.push(' ');
        }
    }
    text
}

/// The terms of each alternative of an `Arguments`, `Tuple` or `Absolute`. Without a pool there is just one.
pub fn alternatives(node: &SyntaxNode) -> Vec<Vec<SyntaxNode>> {
    let mut all = Vec::new();
    let mut current = Vec::new();
    for child in node.children_with_tokens() {
        match child.kind() {
            K::Semicolon => all.push(std::mem::take(&mut current)),
            _ => current.extend(child.into_node()),
        }
    }
    all.push(current);
    all
}

/// The length of each of the [`alternatives`], which is cheaper to tell.
pub fn arities(node: &SyntaxNode) -> Vec<usize> {
    let mut all = Vec::new();
    let mut current = 0;
    for child in node.green().children() {
        if child.kind().0 == K::Semicolon as u16 {
            all.push(std::mem::take(&mut current));
        }
        current += usize::from(child.as_node().is_some());
    }
    all.push(current);
    all
}

/// Whether `node` is an interval or has a pool directly in it.
pub fn is_pool_or_interval(node: &SyntaxNode) -> bool {
    match node.kind() {
        K::Interval => true,
        K::Arguments | K::Tuple | K::Absolute => token(node, K::Semicolon).is_some(),
        _ => false,
    }
}

/// The value of a `Digits` token, if it is below 2^64.
pub fn number(digits: &str) -> Option<u64> {
    let radix = match digits.get(..2) {
        Some("0x") => 16,
        Some("0o") => 8,
        Some("0b") => 2,
        _ => return digits.parse().ok(),
    };
    u64::from_str_radix(&digits[2..], radix).ok()
}

/// What a quantifier directive or binder statement binds, in order. Other statements bind nothing.
pub fn bindings(statement: &SyntaxNode) -> impl Iterator<Item = Binding> + use<> {
    let binders = statement.children().filter(|child| child.kind() == K::Binder);
    std::iter::once(statement.clone())
        .chain(binders)
        .flat_map(|parent| parent.children())
        .filter_map(Binding::cast)
}

/// The formula of a formula statement or binder statement.
pub fn formula(statement: &SyntaxNode) -> Option<SyntaxNode> {
    let has_one = matches!(statement.kind(), K::FormulaStatement | K::BinderStatement);
    statement.children().find(|child| has_one && child.kind().is_formula())
}

/// The first occurrence of each named variable that stands outside every conditional literal and element.
pub fn global_variables(statement: &SyntaxNode) -> Vec<Variable> {
    let mut seen = rustc_hash::FxHashSet::default();
    let variables = statement.descendants().filter_map(Variable::cast);
    variables
        .filter(|variable| {
            !variable.is_anonymous() && variable.local_scope().is_none() && seen.insert(variable.name())
        })
        .collect()
}

/// Whether the variables in `node` are its own, unless they also stand outside every such node.
pub fn is_local_scope(node: &SyntaxNode) -> bool {
    match node.kind() {
        K::Element | K::ConditionalLiteral | K::TheoryElement | K::Binding => true,
        K::Weight => node.parent().is_some_and(|parent| parent.kind() == K::Optimize),
        _ => false,
    }
}

impl Rule {
    /// A `Literal`, `Disjunction`, `Aggregate` or `TheoryAtom`. A constraint has none.
    pub fn head(&self) -> Option<SyntaxNode> {
        self.0
            .first_child()
            .filter(|node| matches!(node.kind(), K::Literal | K::Disjunction | K::Aggregate | K::TheoryAtom))
    }

    /// The atom that is the whole head, as in a fact or a normal rule.
    pub fn head_atom(&self) -> Option<Atom> {
        Literal::cast(self.head()?).filter(|literal| literal.negations() == 0)?.atom()
    }

    /// Absent in `a.` and in `a :- .`
    pub fn body(&self) -> Option<SyntaxNode> {
        child(&self.0, K::Body)
    }
}

impl Binding {
    /// The quantifier of the directive or binder that it stands in.
    pub fn quantifier(&self) -> Quantifier {
        match self.0.parent().and_then(|parent| parent.first_token()).map(|keyword| keyword.kind()) {
            Some(K::ForallKw | K::ForallSign) => Quantifier::Forall,
            _ => Quantifier::Exists,
        }
    }

    /// The atom that is bound. A broken statement may lack it.
    pub fn atom(&self) -> Option<Atom> {
        self.0.children().find_map(Atom::cast)
    }

    /// The literals after the `:`.
    pub fn condition(&self) -> impl Iterator<Item = Literal> + use<> {
        child(&self.0, K::Condition)
            .into_iter()
            .flat_map(|condition| condition.children())
            .filter_map(Literal::cast)
    }
}

impl Literal {
    /// How many times `not` stands in front: 0, 1 or 2.
    pub fn negations(&self) -> usize {
        self.0.green().children().filter(|child| child.kind().0 == K::NotKw as u16).count()
    }

    /// An `Atom`, `Boolean`, `Comparison`, `Aggregate` or `TheoryAtom`.
    pub fn content(&self) -> Option<SyntaxNode> {
        self.0.first_child()
    }

    /// Its atom, or `None` for a comparison, an aggregate or another kind of literal.
    pub fn atom(&self) -> Option<Atom> {
        Atom::cast(self.content()?)
    }
}

impl Atom {
    /// Whether it has the `-` of classical negation.
    pub fn is_negative(&self) -> bool {
        self.0.first_token().is_some_and(|first| first.kind() == K::Minus)
    }

    /// The name of the predicate, without a leading `-`.
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, K::Name)
    }

    /// The arguments of each alternative: `p` has one with none, and `p(1;2,3)` has two.
    pub fn arguments(&self) -> Vec<Vec<SyntaxNode>> {
        child(&self.0, K::Arguments).map_or_else(|| vec![Vec::new()], |arguments| alternatives(&arguments))
    }
}

impl Aggregate {
    /// Absent in a choice and in a set of literals.
    pub fn function(&self) -> Option<SyntaxToken> {
        self.0.children_with_tokens().find(|child| child.kind().is_aggregate_function())?.into_token()
    }

    /// The bounds to its left and right, such as `1` and `<= 3` in `1 { … } <= 3`.
    pub fn guards(&self) -> impl Iterator<Item = SyntaxNode> + use<> {
        self.0.children().filter(|child| child.kind() == K::Guard)
    }

    /// What stands between the braces, split at each `;`.
    pub fn elements(&self) -> impl Iterator<Item = SyntaxNode> + use<> {
        self.0.children().filter(|child| child.kind() == K::Element)
    }
}

impl Signature {
    /// Whether it has classical negation, as in `-p/1`.
    pub fn is_negative(&self) -> bool {
        token(&self.0, K::Minus).is_some()
    }

    /// The `p` of `p/1`.
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, K::Name)
    }

    /// The `1` of `p/1`. `None` if it is missing or too large.
    pub fn arity(&self) -> Option<usize> {
        number(token(&self.0, K::Digits)?.text())?.try_into().ok()
    }
}

impl Variable {
    /// The variable as it is written, such as `X` or `_`.
    pub fn name(&self) -> String {
        self.0.to_string()
    }

    /// Whether it is `_`.
    pub fn is_anonymous(&self) -> bool {
        self.0.text() == "_"
    }

    /// The element, conditional literal or binding that it stands in. It is local to that unless it is also global.
    pub fn local_scope(&self) -> Option<SyntaxNode> {
        self.0.ancestors().find(is_local_scope)
    }
}

impl Const {
    /// The `n` of `#const n = 3.`
    pub fn name(&self) -> Option<SyntaxToken> {
        token(&self.0, K::Name)
    }

    /// The term after the `=`.
    pub fn value(&self) -> Option<SyntaxNode> {
        self.0.children().find(|child| child.kind().is_term())
    }
}

impl Include {
    /// The string that names the file. `#include <name>.` has none.
    pub fn string(&self) -> Option<SyntaxToken> {
        token(&self.0, K::Quoted)
    }

    /// The unescaped content of the string.
    pub fn path(&self) -> Option<String> {
        let string = self.string()?;
        let mut characters = string.text().chars();
        characters.next();
        characters.next_back();
        let mut path = String::new();
        while let Some(character) = characters.next() {
            path.push(match character {
                '\\' => characters.next().map(|escaped| if escaped == 'n' { '\n' } else { escaped })?,
                _ => character,
            });
        }
        Some(path)
    }
}

impl Program {
    /// The name of the part, then its parameters.
    pub fn names(&self) -> impl Iterator<Item = SyntaxToken> + use<> {
        self.0
            .children_with_tokens()
            .filter_map(|child| child.into_token())
            .filter(|token| token.kind() == K::Name)
    }

    /// Whether this opens the part that is grounded.
    pub fn is_base(&self) -> bool {
        let mut names = self.names();
        names.next().is_some_and(|name| name.text() == "base") && names.next().is_none()
    }
}
