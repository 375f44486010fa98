//! A formula whose parts are named, so that each is stored and evaluated once however often it is used.

use crate::{Atom, Formula, Truth};

/// A formula in which repeated subformulas are stored once. Its own atoms are `0..atoms`. Atom `atoms + i` stands for
/// `parts[i]`, which uses only earlier parts.
#[derive(Clone, Debug)]
pub struct SharedFormula {
    /// How many atoms it has that are no names of parts.
    pub atoms: usize,
    /// The subformulas that have a name.
    pub parts: Vec<Part>,
    /// The whole, over the atoms and the names of the parts.
    pub formula: Formula,
}

/// What a name in a [`SharedFormula`] stands for.
#[derive(Clone, Debug)]
pub enum Part {
    /// A subformula that is used more than once.
    Formula(Formula),
    /// The weights of the terms that hold add up to `bound` or more. As a plain formula this may be exponentially long.
    AtLeast {
        /// The least sum at which it holds.
        bound: i64,
        /// Each formula with its weight.
        terms: Vec<(Formula, u32)>,
    },
}

impl SharedFormula {
    /// Whether the value is 1 when each of its own atoms has the value that `of` gives it.
    pub fn holds(&self, of: &impl Fn(Atom) -> Truth) -> bool {
        let read = |atom: &Atom, known: &[Truth]| match atom.index().checked_sub(self.atoms) {
            Some(part) => known[part],
            None => of(*atom),
        };
        let mut known = Vec::with_capacity(self.parts.len());
        for part in &self.parts {
            known.push(part.value(&|atom| read(atom, &known)));
        }
        self.formula.holds(&|atom| read(atom, &known))
    }

    /// The same formula with every part written out.
    pub fn expanded(&self) -> Formula {
        let expand = |formula: &Formula, done: &[Formula]| {
            formula.substitute(&mut |atom| match atom.index().checked_sub(self.atoms) {
                Some(part) => done[part].clone(),
                None => Formula::Atom(*atom),
            })
        };
        let mut done = Vec::new();
        for part in &self.parts {
            done.push(match part {
                Part::Formula(formula) => expand(formula, &done),
                Part::AtLeast { bound, terms } => expand(&at_least(*bound, terms), &done),
            });
        }
        expand(&self.formula, &done)
    }
}

impl Part {
    fn value(&self, of: &impl Fn(&Atom) -> Truth) -> Truth {
        let (bound, terms) = match self {
            Self::Formula(formula) => return formula.value(of),
            Self::AtLeast { bound, terms } => (*bound, terms),
        };
        let mut weights = [0_i64; 3];
        for (term, weight) in terms {
            weights[term.value(of) as usize] += i64::from(*weight);
        }
        let [_, half, one] = weights;
        if one >= bound {
            Truth::True
        } else if one + half >= bound {
            Truth::Half
        } else {
            Truth::False
        }
    }
}

fn at_least(bound: i64, terms: &[(Formula, u32)]) -> Formula {
    let total: i64 = terms.iter().map(|&(_, weight)| i64::from(weight)).sum();
    match terms.split_first() {
        Some(((term, weight), rest)) if (1..=total).contains(&bound) => {
            let with = Formula::And(vec![term.clone(), at_least(bound - i64::from(*weight), rest)]);
            Formula::Or(vec![with, at_least(bound, rest)])
        }
        _ => Formula::Const(bound <= 0),
    }
}
