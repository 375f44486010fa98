//! How a statement uses a constant, a variable or a level.

use qasp_logic::Quantifier;
use qasp_syntax::pattern::Named;
use qasp_syntax::{SyntaxNode, TextRange};
use smol_str::SmolStr;

/// Shorter names are too common to tell anything by.
pub(crate) const MIN_WORD: usize = 3;

#[derive(Clone, Debug)]
pub(crate) struct ConstantUse {
    pub name: SmolStr,
    pub role: ConstantRole,
    pub range: TextRange,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum ConstantRole {
    /// By `#const`, or as a parameter of `#program`.
    Defined,
    /// By `%@repeat`, which gives it a value in the repeated sections.
    Round,
    /// In a bound of `%@repeat`.
    Bound,
    /// Where only a number makes sense.
    Computed,
    /// Compared with a number.
    Compared,
    /// Anywhere else, if it has `MIN_WORD` letters.
    Word,
    /// Not the constant, but a variable that is used once and differs from it by a capital.
    Capitalised,
    /// Somewhere in a statement that is unsafe if its constants are numbers, and otherwise is not or not alike.
    UnsafeWithValue,
    UnsafeWithout,
}

impl ConstantRole {
    pub fn is_in_marker(self) -> bool {
        matches!(self, Self::Round | Self::Bound)
    }
}

/// An alternative of `_exists(level, atom)`, `_forall(…)` or `_quantify(…)`.
pub(crate) struct Level {
    /// What the name says, which for `_quantify` is nothing.
    pub named: Option<Quantifier>,
    pub level: SyntaxNode,
    pub atom: SyntaxNode,
}

pub(crate) fn level_of(named: &Named, arguments: &[SyntaxNode]) -> Option<Level> {
    let quantifier = match named.name.text() {
        "_exists" => Some(Quantifier::Exists),
        "_forall" => Some(Quantifier::Forall),
        "_quantify" => None,
        _ => return None,
    };
    let [level, atom] = arguments else { return None };
    (!named.negative).then(|| Level { named: quantifier, level: level.clone(), atom: atom.clone() })
}

pub(crate) struct VariableUse {
    pub node: SyntaxNode,
    pub name: SmolStr,
    /// The range of the element, conditional literal or binding that it stands in.
    pub scope: Option<TextRange>,
    /// Whether it plainly binds there: in a positive atom of a body or condition, outside arithmetic and pools.
    pub binds: bool,
}
