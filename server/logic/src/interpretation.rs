//! G3 interpretations of a few atoms, for the algorithms that visit every one of them.

use std::collections::BTreeSet;
use std::fmt;

use crate::{Formula, Truth};

/// The most atoms, bound and free together, for which all 3^n interpretations are visited.
pub const MAX_ATOMS: usize = 14;

/// The input has more than [`MAX_ATOMS`] atoms.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooManyAtoms {
    /// How many the formula and the prefix have together.
    pub atoms: usize,
}

impl fmt::Display for TooManyAtoms {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the program has {} atoms, and the limit is {MAX_ATOMS}", self.atoms)
    }
}

impl std::error::Error for TooManyAtoms {}

/// The values of the atoms `0..MAX_ATOMS`, as the two worlds of here-and-there. By default all are 0.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Interpretation {
    /// The atoms at 1.
    here: u16,
    /// The atoms at ½ or 1.
    there: u16,
}

impl Interpretation {
    /// Every interpretation of `atoms` atoms, in the order of a truth table.
    pub fn all(atoms: usize) -> impl Iterator<Item = Self> {
        (0..3_usize.pow(atoms as u32)).map(move |mut row| {
            (0..atoms).rev().fold(Self::default(), |m, atom| {
                let value = Truth::ALL[row % 3];
                row /= 3;
                m.with(atom, value)
            })
        })
    }

    pub fn get(self, atom: usize) -> Truth {
        Truth::ALL[usize::from((self.here >> atom & 1) + (self.there >> atom & 1))]
    }

    /// The paper's update of `atom`.
    pub fn with(self, atom: usize, value: Truth) -> Self {
        let set = |world: u16, holds: bool| world & !(1 << atom) | u16::from(holds) << atom;
        Self { here: set(self.here, value == Truth::True), there: set(self.there, value != Truth::False) }
    }

    /// The same interpretation with each ½ raised to 1.
    pub fn crisp(self) -> Self {
        Self { here: self.there, there: self.there }
    }

    pub fn is_crisp(self) -> bool {
        self.here == self.there
    }

    /// Each interpretation m with m ◁ self, which means that m is the same except that some atoms are lowered from 1 to ½.
    pub fn below(self) -> impl Iterator<Item = Self> {
        let smaller = move |here: &u16| here.checked_sub(1).map(|less| less & self.here);
        std::iter::successors(smaller(&self.here), smaller).map(move |here| Self { here, there: self.there })
    }
}

/// A formula whose atoms are numbered from 0 and few enough for an [`Interpretation`].
pub struct NumberedFormula<A> {
    pub atoms: Vec<A>,
    formula: Formula<usize>,
}

impl<A: Clone + Ord> NumberedFormula<A> {
    /// Numbers the atoms of `bound` in their order, then the formula's other atoms in rising order.
    pub fn new(bound: impl IntoIterator<Item = A>, formula: &Formula<A>) -> Result<Self, TooManyAtoms> {
        let mut atoms: Vec<A> = bound.into_iter().collect();
        let mut free: BTreeSet<&A> = BTreeSet::new();
        formula.for_each_atom(&mut |atom| _ = free.insert(atom));
        for atom in atoms.iter() {
            free.remove(atom);
        }
        atoms.extend(free.into_iter().cloned());
        if atoms.len() > MAX_ATOMS {
            return Err(TooManyAtoms { atoms: atoms.len() });
        }
        let number = |atom: &A| atoms.iter().position(|known| known == atom).expect("every atom is listed");
        let formula = formula.substitute(&mut |atom| Formula::Atom(number(atom)));
        Ok(Self { atoms, formula })
    }

    pub fn value(&self, m: Interpretation) -> Truth {
        self.formula.value(&|&atom| m.get(atom))
    }

    pub fn has_model(&self, m: Interpretation) -> bool {
        self.formula.holds(&|&atom| m.get(atom))
    }

    /// The definition: a crisp model with no model below it.
    pub fn has_equilibrium_model(&self, m: Interpretation) -> bool {
        m.is_crisp() && self.has_model(m) && !m.below().any(|smaller| self.has_model(smaller))
    }
}
