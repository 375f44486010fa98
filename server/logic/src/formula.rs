//! Propositional formulas and their value in Gödel's three-valued logic G3.

use serde::{Deserialize, Serialize};

use crate::Atom;

/// A truth value of G3. `Half` is "true by default": true there, and not here.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Truth {
    /// 0.
    False,
    /// ½: true in the model, but not derived.
    Half,
    /// 1.
    True,
}

impl Truth {
    /// The three values in rising order.
    pub const ALL: [Self; 3] = [Self::False, Self::Half, Self::True];

    /// The value of `self → consequent`.
    pub fn implies(self, consequent: Self) -> Self {
        if self <= consequent { Self::True } else { consequent }
    }
}

impl From<bool> for Truth {
    fn from(value: bool) -> Self {
        if value { Self::True } else { Self::False }
    }
}

/// A formula over atoms of type `A`. The empty conjunction is true and the empty disjunction false.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula<A = Atom> {
    /// ⊤ or ⊥.
    Const(bool),
    /// A single atom.
    Atom(A),
    /// ¬φ, which means φ → ⊥.
    Not(Box<Self>),
    /// All of the parts. Without any it is ⊤.
    And(Vec<Self>),
    /// One of the parts. Without any it is ⊥.
    Or(Vec<Self>),
    /// The first implies the second.
    Implies(Box<Self>, Box<Self>),
    /// Each implies the other.
    Iff(Box<Self>, Box<Self>),
}

impl<A> Formula<A> {
    /// The conjunction of `parts`, or the part itself if there is just one.
    pub fn conjunction(parts: Vec<Self>) -> Self {
        <[Self; 1]>::try_from(parts).map_or_else(Self::And, |[only]| only)
    }

    /// `φ ∨ ¬φ`, which makes an atom a free choice.
    pub fn excluded_middle(self) -> Self
    where
        A: Clone,
    {
        Self::Or(vec![self.clone(), self.negated()])
    }

    /// ¬`self`.
    pub fn negated(self) -> Self {
        Self::Not(Box::new(self))
    }

    /// `self` → `consequent`.
    pub fn implies(self, consequent: Self) -> Self {
        Self::Implies(Box::new(self), Box::new(consequent))
    }

    /// Its value in G3, where `of` gives the value of each atom.
    pub fn value(&self, of: &impl Fn(&A) -> Truth) -> Truth {
        match self {
            Self::Const(value) => (*value).into(),
            Self::Atom(atom) => of(atom),
            Self::Not(inner) => inner.value(of).implies(Truth::False),
            Self::And(parts) => parts.iter().map(|part| part.value(of)).min().unwrap_or(Truth::True),
            Self::Or(parts) => parts.iter().map(|part| part.value(of)).max().unwrap_or(Truth::False),
            Self::Implies(left, right) => left.value(of).implies(right.value(of)),
            Self::Iff(left, right) => {
                let (left, right) = (left.value(of), right.value(of));
                left.implies(right).min(right.implies(left))
            }
        }
    }

    /// Whether the value is 1. Quicker than [`Self::value`], as it stops at the first conjunct that fails.
    pub fn holds(&self, of: &impl Fn(&A) -> Truth) -> bool {
        match self {
            Self::And(parts) => parts.iter().all(|part| part.holds(of)),
            _ => self.value(of) == Truth::True,
        }
    }

    /// Replaces each occurrence of an atom, left to right.
    pub fn substitute<B>(&self, by: &mut impl FnMut(&A) -> Formula<B>) -> Formula<B> {
        match self {
            Self::Const(value) => Formula::Const(*value),
            Self::Atom(atom) => by(atom),
            Self::Not(inner) => inner.substitute(by).negated(),
            Self::And(parts) => Formula::And(parts.iter().map(|part| part.substitute(by)).collect()),
            Self::Or(parts) => Formula::Or(parts.iter().map(|part| part.substitute(by)).collect()),
            Self::Implies(left, right) => left.substitute(by).implies(right.substitute(by)),
            Self::Iff(left, right) => {
                Formula::Iff(Box::new(left.substitute(by)), Box::new(right.substitute(by)))
            }
        }
    }

    /// Calls `visit` on each occurrence of an atom, left to right.
    pub fn for_each_atom<'a>(&'a self, visit: &mut impl FnMut(&'a A)) {
        match self {
            Self::Const(_) => {}
            Self::Atom(atom) => visit(atom),
            Self::Not(inner) => inner.for_each_atom(visit),
            Self::And(parts) | Self::Or(parts) => {
                for part in parts.iter() {
                    part.for_each_atom(visit);
                }
            }
            Self::Implies(left, right) | Self::Iff(left, right) => {
                left.for_each_atom(visit);
                right.for_each_atom(visit);
            }
        }
    }
}
