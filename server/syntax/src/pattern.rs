//! What can be told without grounding about the atoms that a piece of text stands for.
//!
//! `p(X,1..3,f(a))` has the pattern `p(_,1..3,f(a))`. It may stand for `p(b,2,f(a))`, and cannot for `p(b,4,f(a))`.

use std::fmt;

use smol_str::SmolStr;

use crate::{SyntaxKind as K, SyntaxNode, SyntaxToken, ast};

/// A name with an arity, such as `edge/2`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Predicate {
    /// Without the `-` of classical negation.
    pub name: SmolStr,
    /// The number of arguments.
    pub arity: u32,
    /// Whether it has the `-` of classical negation.
    pub negative: bool,
}

/// A superset of the ground terms or atoms that a term or atom stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Pattern {
    /// Every term, as a variable stands for.
    Any,
    /// From the first to the second.
    Numbers(i32, i32),
    /// A string, `#inf` or `#sup`.
    Other(SmolStr),
    /// A tuple has the empty name.
    Function {
        /// Whether a `-` stands in front.
        negative: bool,
        /// The name of the function or predicate.
        name: SmolStr,
        /// Empty for a constant.
        arguments: Vec<Pattern>,
    },
    /// What any one of the alternatives stands for, as in `(a;b)`.
    Pool(Vec<Pattern>),
}

/// Gives the integer that a constant stands for, if it is known to stand for one.
pub type Values<'a> = &'a dyn Fn(&str) -> Option<i32>;

/// An atom, or a term that has the shape of one.
pub struct Named {
    /// Whether a `-` stands in front.
    pub negative: bool,
    /// The token with the name.
    pub name: SyntaxToken,
    /// `None` if no parentheses follow the name.
    pub arguments: Option<SyntaxNode>,
}

impl Named {
    /// Reads a syntax node as a pattern. `None` if the node is no atom, constant or function.
    pub fn cast(node: &SyntaxNode) -> Option<Self> {
        let first = node.first_child_or_token()?.into_token()?;
        let negative = first.kind() == K::Minus;
        match node.kind() {
            K::Atom | K::Constant | K::Function => {
                let name = if negative { ast::token(node, K::Name)? } else { first };
                Some(Self { negative, name, arguments: node.first_child() })
            }
            K::Unary if negative => {
                let inner = node.first_child().filter(|inner| inner.kind() != K::Unary)?;
                Some(Self { negative, ..Self::cast(&inner)? })
            }
            _ => None,
        }
    }

    /// The predicate with this name and sign. A pool can give one name several arities, so the caller picks one.
    pub fn predicate(&self, arity: usize) -> Predicate {
        Predicate { name: self.name.text().into(), arity: arity as u32, negative: self.negative }
    }

    /// The arguments of each alternative of its pool.
    pub fn alternatives(&self) -> Vec<Vec<SyntaxNode>> {
        self.arguments.as_ref().map_or_else(|| vec![Vec::new()], ast::alternatives)
    }

    /// The pattern of this name with `arguments`, which are one alternative of its pool.
    pub fn pattern(&self, arguments: &[SyntaxNode]) -> Pattern {
        self.pattern_with(arguments, &|_| None)
    }

    fn pattern_with(&self, arguments: &[SyntaxNode], values: Values) -> Pattern {
        let arguments = arguments.iter().map(|term| Pattern::with_values(term, values)).collect();
        Pattern::Function { negative: self.negative, name: self.name.text().into(), arguments }
    }
}

impl Pattern {
    /// Whether a ground atom, spelled as clingo prints it, may be an instance.
    pub fn matches(&self, atom: &str) -> bool {
        self.may_spell(atom) && Self::parse(atom).is_some_and(|atom| self.overlaps(&atom))
    }

    /// Reads an atom such as `edge(1,X)`. `None` if the text is no atom.
    pub fn parse(atom: &str) -> Option<Self> {
        let statement = crate::parse(&format!("{atom}.")).statements().next()?;
        Some(Self::of(ast::Rule::cast(statement.node)?.head_atom()?.syntax()))
    }

    /// The pattern of an atom or term.
    pub fn of(node: &SyntaxNode) -> Self {
        Self::with_values(node, &|_| None)
    }

    /// Like [`Self::cast`], where some constants stand for the integers in `values`.
    pub fn with_values(node: &SyntaxNode, values: Values) -> Self {
        if let Some(value) =
            node.first_token().filter(|_| node.kind() == K::Constant).and_then(|it| values(it.text()))
        {
            return Self::Numbers(value, value);
        }
        match node.kind() {
            K::Atom | K::Constant | K::Function => Named::cast(node).map_or(Self::Any, |named| {
                Self::pool(
                    named.alternatives().iter().map(|terms| named.pattern_with(terms, values)).collect(),
                )
            }),
            K::Tuple => Self::tuple(node, values),
            K::Unary | K::Binary | K::Absolute | K::Interval => {
                Self::operation(node, node.children().map(|it| Self::with_values(&it, values)).collect())
            }
            _ => node.first_token().and_then(|token| Self::leaf(&token)).unwrap_or(Self::Any),
        }
    }

    /// The number, if it stands for exactly one.
    pub fn number(&self) -> Option<i32> {
        if let Self::Numbers(low, high) = *self { (low == high).then_some(low) } else { None }
    }

    /// Whether it stands for one term, which it then displays as clingo would.
    pub fn is_exact(&self) -> bool {
        match self {
            Self::Any | Self::Pool(_) => false,
            Self::Numbers(low, high) => low == high,
            Self::Other(_) => true,
            Self::Function { arguments, .. } => arguments.iter().all(Self::is_exact),
        }
    }

    /// Whether some ground term may fit both patterns.
    pub fn overlaps(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Any, _) | (_, Self::Any) => true,
            (Self::Pool(parts), other) | (other, Self::Pool(parts)) => {
                parts.iter().any(|part| part.overlaps(other))
            }
            (Self::Numbers(a, b), Self::Numbers(c, d)) => a.max(c) <= b.min(d),
            (
                Self::Function { negative, name, arguments },
                Self::Function { negative: other_negative, name: other_name, arguments: others },
            ) => {
                (negative, name, arguments.len()) == (other_negative, other_name, others.len())
                    && arguments.iter().zip(others).all(|(a, b)| a.overlaps(b))
            }
            _ => self == other,
        }
    }

    /// Widens each argument that is a name with a value, as that may be any term.
    pub fn widened(mut self, has_value: &dyn Fn(&str) -> bool) -> Self {
        match &mut self {
            Self::Pool(parts) => *parts = parts.drain(..).map(|part| part.widened(has_value)).collect(),
            Self::Function { arguments, .. } => {
                for argument in arguments.iter_mut() {
                    argument.widen(has_value);
                }
            }
            _ => {}
        }
        self
    }

    fn widen(&mut self, has_value: &dyn Fn(&str) -> bool) {
        match self {
            Self::Function { name, arguments, .. } if arguments.is_empty() && has_value(name) => {
                *self = Self::Any
            }
            Self::Function { arguments: parts, .. } | Self::Pool(parts) => {
                for part in parts.iter_mut() {
                    part.widen(has_value);
                }
            }
            _ => {}
        }
    }

    /// Rules out most atoms without parsing them.
    fn may_spell(&self, atom: &str) -> bool {
        let Self::Function { name, .. } = self else { return true };
        atom.trim_start_matches('-').split('(').next() == Some(name)
    }

    fn pool(parts: Vec<Self>) -> Self {
        <[_; 1]>::try_from(parts).map_or_else(Self::Pool, |[only]| only)
    }

    fn leaf(token: &SyntaxToken) -> Option<Self> {
        match token.kind() {
            K::Digits => {
                i32::try_from(ast::number(token.text())?).ok().map(|value| Self::Numbers(value, value))
            }
            K::Quoted => Some(Self::Other(token.text().into())),
            K::InfKw | K::SupKw => Some(Self::Other(token.text()[..4].into())),
            _ => None,
        }
    }

    fn tuple(node: &SyntaxNode, values: Values) -> Self {
        let alternative = |terms: Vec<SyntaxNode>| match terms.as_slice() {
            [only] if !is_followed_by_comma(only) => Self::with_values(only, values),
            _ => Self::Function {
                negative: false,
                name: "".into(),
                arguments: terms.iter().map(|term| Self::with_values(term, values)).collect(),
            },
        };
        Self::pool(ast::alternatives(node).into_iter().map(alternative).collect())
    }

    fn operation(node: &SyntaxNode, mut operands: Vec<Self>) -> Self {
        let operator = operator(node);
        if let (Some(K::Minus), [Self::Function { negative, .. }]) = (operator, operands.as_mut_slice()) {
            *negative = !*negative;
            return Self::pool(operands);
        }
        let numbers: Option<Vec<i32>> = operands.iter().map(Self::number).collect();
        match (operator, numbers.as_deref()) {
            (Some(K::DotDot), Some(&[low, high])) => Self::Numbers(low, high),
            (Some(operator), Some(numbers)) => (evaluate(operator, numbers)
                .and_then(|value| value.try_into().ok()))
            .map_or(Self::Any, |value| Self::Numbers(value, value)),
            _ => Self::Any,
        }
    }
}

/// The operator of a `Unary`, `Binary`, `Absolute` or `Interval`.
pub fn operator(node: &SyntaxNode) -> Option<K> {
    node.children_with_tokens()
        .find(|child| child.as_token().is_some() && !child.kind().is_trivia())
        .map(|it| it.kind())
}

/// The true value of an operation, saturated at 64 bits. `None` where it is undefined.
pub fn evaluate(operator: K, operands: &[i32]) -> Option<i64> {
    let wide = |index: usize| i64::from(operands[index]);
    match (operator, operands.len()) {
        (K::Minus, 1) => Some(-wide(0)),
        (K::Tilde, 1) => Some(!wide(0)),
        (K::Bar, 1) => Some(wide(0).abs()),
        (K::Plus, 2) => Some(wide(0) + wide(1)),
        (K::Minus, 2) => Some(wide(0) - wide(1)),
        (K::Star, 2) => Some(wide(0) * wide(1)),
        (K::Slash | K::Backslash, 2) if operands == [i32::MIN, -1] => None,
        (K::Slash, 2) => wide(0).checked_div(wide(1)),
        (K::Backslash, 2) => wide(0).checked_rem(wide(1)),
        (K::Ampersand, 2) => Some(wide(0) & wide(1)),
        (K::Question, 2) => Some(wide(0) | wide(1)),
        (K::Caret, 2) => Some(wide(0) ^ wide(1)),
        (K::Power, 2) => match u32::try_from(operands[1]) {
            Ok(exponent) => Some(wide(0).saturating_pow(exponent)),
            Err(_) => (operands[0] != 0).then_some(0),
        },
        _ => None,
    }
}

/// Tells the tuple `(a,)` from the term `(a)`.
pub fn is_followed_by_comma(term: &SyntaxNode) -> bool {
    let mut rest =
        std::iter::successors(term.next_sibling_or_token(), |element| element.next_sibling_or_token());
    rest.find(|element| !element.kind().is_trivia()).is_some_and(|element| element.kind() == K::Comma)
}

/// Whether `text` is one well-formed token of this kind.
pub fn is_single(text: &str, kind: K) -> bool {
    text.is_ascii() && crate::tokens(text).next() == Some((kind, text))
}

impl fmt::Display for Predicate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}{}/{}", if self.negative { "-" } else { "" }, self.name, self.arity)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Any | Self::Pool(_) => f.write_str("_"),
            Self::Numbers(low, high) if low == high => write!(f, "{low}"),
            Self::Numbers(low, high) => write!(f, "{low}..{high}"),
            Self::Other(text) => f.write_str(text),
            Self::Function { negative, name, arguments } => {
                write!(f, "{}{name}", if *negative { "-" } else { "" })?;
                if arguments.is_empty() && !name.is_empty() {
                    return Ok(());
                }
                f.write_str("(")?;
                for (index, argument) in arguments.iter().enumerate() {
                    write!(f, "{}{argument}", if index > 0 { "," } else { "" })?;
                }
                f.write_str(if name.is_empty() && arguments.len() == 1 { ",)" } else { ")" })
            }
        }
    }
}
