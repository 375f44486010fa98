//! Ground disjunctive programs with choices and weight bodies, as a grounder writes them.

use crate::Atom;

/// An atom or its default negation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Literal {
    /// The atom that it is about.
    pub atom: Atom,
    /// False for `not atom`.
    pub positive: bool,
}

/// The condition of a ground rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Body {
    /// Every literal holds.
    All(Vec<Literal>),
    /// The weights of the literals that hold add up to `bound` or more.
    AtLeast {
        /// The least sum at which the body holds.
        bound: i64,
        /// Each literal with its weight.
        terms: Vec<(Literal, u32)>,
    },
}

/// A ground rule. With `choice`, any subset of `head` may be derived. Without it `head` is a disjunction, and an empty one
/// makes the rule a constraint.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// Whether any subset of the head may be chosen, as in `{ a; b }`.
    pub choice: bool,
    /// A disjunction, unless the rule is a choice. A constraint has none.
    pub head: Vec<Atom>,
    /// When the rule applies.
    pub body: Body,
}

/// Rules over the atoms `0..atoms`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Program {
    /// How many atoms there are. They are numbered from 0.
    pub atoms: usize,
    /// Their order does not matter.
    pub rules: Vec<Rule>,
}

impl Literal {
    /// The literal `atom`.
    pub fn positive(atom: Atom) -> Self {
        Self { atom, positive: true }
    }

    /// The literal `not atom`.
    pub fn negative(atom: Atom) -> Self {
        Self { atom, positive: false }
    }
}

impl Body {
    /// Its literals, without their weights.
    pub fn literals(&self) -> impl Iterator<Item = Literal> + '_ {
        let (plain, weighted): (&[Literal], &[(Literal, u32)]) = match self {
            Self::All(literals) => (literals, &[]),
            Self::AtLeast { terms, .. } => (&[], terms),
        };
        plain.iter().copied().chain(weighted.iter().map(|&(literal, _)| literal))
    }

    /// Replaces each atom by its `new_name`.
    pub fn rename(&mut self, mut new_name: impl FnMut(Atom) -> Atom) {
        let rename = |literal: &mut Literal| literal.atom = new_name(literal.atom);
        match self {
            Self::All(literals) => literals.iter_mut().for_each(rename),
            Self::AtLeast { terms, .. } => terms.iter_mut().map(|(literal, _)| literal).for_each(rename),
        }
    }
}

impl Program {
    /// For each atom, the rules that have it in their head.
    pub fn rules_by_head(&self) -> Vec<Vec<&Rule>> {
        let mut rules: Vec<Vec<&Rule>> = vec![Vec::new(); self.atoms];
        for rule in &self.rules {
            for atom in &rule.head {
                rules[atom.index()].push(rule);
            }
        }
        rules
    }

    /// Whether each atom is in the head of a rule.
    pub fn derivable(&self) -> Vec<bool> {
        let mut derivable = vec![false; self.atoms];
        for atom in self.rules.iter().flat_map(|rule| &rule.head) {
            derivable[atom.index()] = true;
        }
        derivable
    }

    /// Adds an atom that no rule mentions yet.
    pub fn fresh_atom(&mut self) -> Atom {
        self.atoms += 1;
        Atom::new(self.atoms - 1)
    }

    /// Adds `head :- body`.
    pub fn derive(&mut self, head: Atom, body: impl IntoIterator<Item = Literal>) {
        self.rules.push(Rule {
            choice: false,
            head: vec![head],
            body: Body::All(body.into_iter().collect()),
        });
    }

    /// Adds `:- body`.
    pub fn forbid(&mut self, body: impl IntoIterator<Item = Literal>) {
        self.rules.push(Rule {
            choice: false,
            head: Vec::new(),
            body: Body::All(body.into_iter().collect()),
        });
    }

    /// Adds `{atom}`.
    pub fn choose(&mut self, atom: Atom) {
        self.rules.push(Rule { choice: true, head: vec![atom], body: Body::All(Vec::new()) });
    }
}

impl std::ops::Not for Literal {
    type Output = Self;

    /// The literal with the other truth value. In a body, `not not a` and `a` differ in what they support.
    fn not(self) -> Self {
        Self { positive: !self.positive, ..self }
    }
}
