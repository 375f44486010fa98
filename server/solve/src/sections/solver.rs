//! clasp on one section by itself.
//!
//! Each call to clasp takes time for every atom that it knows. A game of twenty turns would pay for the atoms of all twenty at
//! each move, so the section's solver has only the atoms that the section mentions.

use std::ops::ControlFlow;

use qasp_ground::Clasp;
use qasp_logic::Atom;
use qasp_logic::program::Literal;
use qasp_logic::sections::{Sections, Weight};

/// Finds the moves of one section after any history.
pub struct SectionSolver {
    clasp: Clasp,
    /// The game's atom for each of the solver's, in ascending order.
    atoms: Vec<Atom>,
    /// The atoms of earlier sections that the section reads.
    inputs: Vec<Atom>,
}

impl SectionSolver {
    pub fn new(sections: &Sections, at: usize) -> Self {
        let mut program = sections.open(at);
        let weights = &sections.sections[at].weights;
        let mut atoms: Vec<Atom> = weights.iter().map(|weight| weight.atom).collect();
        for rule in &program.rules {
            atoms.extend(&rule.head);
            atoms.extend(rule.body.literals().map(|literal| literal.atom));
        }
        atoms.sort_unstable();
        atoms.dedup();

        let own = |atom: Atom| Atom::new(atoms.partition_point(|&other| other < atom));
        program.atoms = atoms.len();
        for rule in &mut program.rules {
            for head in &mut rule.head {
                *head = own(*head);
            }
            rule.body.rename(own);
        }
        let weights: Vec<Weight> = weights.iter().map(|&it| Weight { atom: own(it.atom), ..it }).collect();
        Self { clasp: Clasp::optimising(&program, &weights), atoms, inputs: sections.inputs(at) }
    }

    /// Calls `visit` on the `history` extended by each answer set that is optimal among those in which the `literals` hold,
    /// until it breaks.
    pub fn moves(
        &mut self,
        history: &[bool],
        literals: &[Literal],
        mut visit: impl FnMut(Vec<bool>) -> ControlFlow<()>,
    ) {
        let fixed = self.inputs.iter().map(|&atom| Literal { atom, positive: history[atom.index()] });
        let mut assumptions: Vec<Literal> = Vec::new();
        for literal in fixed.chain(literals.iter().copied()) {
            match self.atoms.binary_search(&literal.atom) {
                Ok(index) => assumptions.push(Literal { atom: Atom::new(index), ..literal }),
                // An atom that the section does not mention is in none of its answer sets.
                Err(_) if literal.positive => return,
                Err(_) => {}
            }
        }
        self.clasp.optimal(&assumptions, |values| {
            let mut after = history.to_vec();
            for (atom, holds) in self.atoms.iter().zip(values) {
                after[atom.index()] |= holds;
            }
            visit(after)
        });
    }
}
