//! Other forms of the sections' circuits, in which a legal move sets each variable to the value of its atom.
//!
//! As encoded, `{a} :- b.` makes `a` the gate `b ∧ pick`, and `pick` may be anything where `b` fails. That suits search by
//! counterexamples, because a move stays legal when an earlier one changes. Counting, exporting and observing need one
//! assignment for each answer set instead, and a search of positions needs the state to be read from the move alone.

use crate::circuit::{Circuit, Lit, Node, NodeMap};
use crate::encode::{SectionCircuit, SectionCircuits};

impl SectionCircuits {
    /// With the further condition that each variable equals the value of its atom.
    pub(super) fn tied(&self) -> Self {
        let mut tied = self.clone();
        for own in &mut tied.sections {
            let mut conditions: Vec<Lit> = Vec::new();
            for &(atom, variable) in &own.picks {
                conditions.push(tied.circuit.iff(variable.lit(), self.atoms[atom.index()]));
            }
            conditions.append(&mut own.conditions);
            own.conditions = conditions;
        }
        tied
    }

    /// As [`Self::tied`], and whatever read such an atom now reads its variable. `owners` has the section of each atom.
    pub(super) fn restated(&self, owners: &[usize]) -> Self {
        let mut owned: Vec<Vec<usize>> = vec![Vec::new(); self.sections.len()];
        for (atom, &owner) in owners.iter().enumerate() {
            owned[owner].push(atom);
        }
        let mut copy = LazyCopy::new(&self.circuit);
        let mut atoms = self.atoms.clone();
        let mut sections: Vec<SectionCircuit> = Vec::new();
        for (own, owned) in self.sections.iter().zip(owned) {
            let mut picks = own.picks.clone();
            // A value is replaced before the values that read it are copied.
            picks.sort_by_key(|&(atom, _)| self.atoms[atom.index()].node());
            let mut conditions: Vec<Lit> = Vec::new();
            for &(atom, variable) in &picks {
                conditions.push(copy.replace(self.atoms[atom.index()], variable));
            }
            conditions.extend(own.conditions.iter().map(|&condition| copy.of(condition)));
            for atom in owned {
                atoms[atom] = copy.of(self.atoms[atom]);
            }
            for (atom, variable) in picks {
                atoms[atom.index()] = variable.lit();
            }
            sections.push(SectionCircuit { conditions, ..own.clone() });
        }
        Self { circuit: copy.target, atoms, sections, steps: self.steps.clone() }
    }
}

/// A circuit that gains a copy of each of its gates when that is first asked for.
struct LazyCopy<'a> {
    source: &'a Circuit,
    target: Circuit,
    image: NodeMap<Lit>,
    is_copied: NodeMap<bool>,
}

impl<'a> LazyCopy<'a> {
    fn new(source: &'a Circuit) -> Self {
        let mut image = source.node_map(Lit::TRUE);
        for node in source.nodes() {
            image[node] = node.lit();
        }
        Self { source, target: source.clone(), image, is_copied: source.node_map(false) }
    }

    fn of(&mut self, lit: Lit) -> Lit {
        if self.is_new_gate(lit.node()) {
            let gates = self.source.cone_within([lit], |node| self.is_new_gate(node));
            for &gate in &gates {
                self.is_copied[gate] = true;
            }
            self.target.import(self.source, gates, &mut self.image);
        }
        self.image.of(lit)
    }

    /// Lets later copies read `variable` for `value`, unless an earlier one has read that already. Returns whether the two
    /// are equal.
    fn replace(&mut self, value: Lit, variable: Node) -> Lit {
        let is_new = self.is_new_gate(value.node());
        let copied = self.of(value);
        if is_new {
            self.image[value.node()] = variable.lit().negated_if(value.is_negated());
        }
        self.target.iff(variable.lit(), copied)
    }

    fn is_new_gate(&self, node: Node) -> bool {
        self.source.is_gate(node) && !self.is_copied[node]
    }
}
