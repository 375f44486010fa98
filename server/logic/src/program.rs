//! Ground disjunctive programs with choices and weight bodies, as a grounder writes them.

use crate::Atom;

/// An atom or its default negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    pub atom: Atom,
    pub positive: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// Every literal holds.
    All(Vec<Literal>),
    /// The weights of the literals that hold add up to `bound` or more.
    AtLeast { bound: i64, terms: Vec<(Literal, u32)> },
}

/// With `choice`, any subset of `head` may be derived. Without it `head` is a disjunction, and an
/// empty one makes the rule a constraint.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    pub choice: bool,
    pub head: Vec<Atom>,
    pub body: Body,
}

/// Rules over the atoms `0..atoms`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    pub atoms: usize,
    pub rules: Vec<Rule>,
}
