//! What the grounder wrote, as a plain program whose first atoms are the quantified ones.

use qasp_logic::Atom;
use qasp_logic::program::{Body, Literal, Program, Rule};
use qasp_logic::sections::Weight;
use rustc_hash::FxHashMap;

use crate::clingo::{External, Observed, Symbol};

/// Translates clingo's numbers for atoms into qasp's.
pub struct Numbering {
    atoms: Vec<Option<Atom>>,
}

impl Numbering {
    /// Makes the quantified atoms the first atoms of the program. `quantified` has the number of each quantified atom, or 0 if
    /// it has none.
    pub fn new(quantified: &[u32], program: &mut Program) -> Self {
        let mut numbering = Self { atoms: Vec::new() };
        for &number in quantified {
            let atom = program.fresh_atom();
            *numbering.slot(number) = (number != 0).then_some(atom);
        }
        numbering
    }

    /// The atom with this number. `None` for an atom that the program does not mention, and which is therefore false.
    pub fn get(&self, number: u32) -> Option<Atom> {
        self.atoms.get(number as usize).copied().flatten()
    }

    /// The atom with this number of clingo's, which is added to `program` if it is new.
    pub fn atom(&mut self, Atom(number): Atom, program: &mut Program) -> Atom {
        *self.slot(number).get_or_insert_with(|| program.fresh_atom())
    }

    fn literals(&mut self, literals: &mut [Literal], program: &mut Program) {
        for literal in literals.iter_mut() {
            literal.atom = self.atom(literal.atom, program);
        }
    }

    fn slot(&mut self, number: u32) -> &mut Option<Atom> {
        if self.atoms.len() <= number as usize {
            self.atoms.resize(number as usize + 1, None);
        }
        &mut self.atoms[number as usize]
    }
}

/// A term that `#show` shows when the literals hold.
pub type Shown = (Symbol, Vec<Literal>);

/// Takes the weights out of `observed`, and returns the rules that they need beside the program's own.
pub fn weights(
    observed: &mut Observed,
    numbering: &mut Numbering,
    program: &mut Program,
) -> (Vec<Weight>, Vec<Rule>) {
    let mut helpers = Vec::new();
    let weights = std::mem::take(&mut observed.costs).into_iter().map(|(literal, weight, priority)| {
        let mut atom = numbering.atom(literal.atom, program);
        if !literal.positive {
            let body = Body::All(vec![Literal::negative(atom)]);
            atom = program.fresh_atom();
            helpers.push(Rule { choice: false, head: vec![atom], body });
        }
        Weight { atom, weight, priority }
    });
    (weights.collect(), helpers)
}

/// Adds the observed statements to `program`.
pub fn add(observed: Observed, numbering: &mut Numbering, program: &mut Program) -> Vec<Shown> {
    let Observed { mut rules, shown_atoms, mut shown_terms, externals, mut edges, .. } = observed;
    for rule in &mut rules {
        for atom in &mut rule.head {
            *atom = numbering.atom(*atom, program);
        }
        rule.body.rename(|atom| numbering.atom(atom, program));
    }
    program.rules = rules;
    let externals =
        externals.into_iter().map(|(atom, value)| (numbering.atom(atom, program), value)).collect();
    add_externals(externals, program);
    for (_, _, condition) in edges.iter_mut() {
        numbering.literals(condition, program);
    }
    forbid_cycles(edges, program);
    shown_terms.extend(
        shown_atoms.into_iter().map(|(symbol, atom)| (symbol, Vec::from_iter(atom.map(Literal::positive)))),
    );
    for (_, condition) in shown_terms.iter_mut() {
        numbering.literals(condition, program);
    }
    shown_terms
}

/// Adds rules for the `#external` atoms. As in clingo, the last declaration counts, and an atom with a rule is no longer
/// external.
fn add_externals(externals: Vec<(Atom, External)>, program: &mut Program) {
    if externals.is_empty() {
        return;
    }
    let mut settled = program.derivable();
    for (atom, value) in externals.into_iter().rev() {
        match value {
            _ if std::mem::replace(&mut settled[atom.index()], true) => {}
            External::False | External::Released => {}
            External::True => program.derive(atom, []),
            External::Free => program.choose(atom),
        }
    }
}

/// Adds rules that forbid cycles among the `#edge` statements. A graph has no cycle just when each node is well-founded: every
/// edge into it is absent or comes from a well-founded node.
fn forbid_cycles(edges: Vec<(i32, i32, Vec<Literal>)>, program: &mut Program) {
    let mut numbers: FxHashMap<i32, usize> = FxHashMap::default();
    let mut nodes: Vec<(Atom, Vec<Literal>)> = Vec::new();
    for (from, to, condition) in edges {
        let [from, to] = [from, to].map(|node| {
            *numbers.entry(node).or_insert_with(|| {
                nodes.push((program.fresh_atom(), Vec::new()));
                nodes.len() - 1
            })
        });
        let present = program.fresh_atom();
        let harmless = program.fresh_atom();
        program.derive(present, condition);
        program.derive(harmless, [Literal::negative(present)]);
        program.derive(harmless, [Literal::positive(nodes[from].0)]);
        nodes[to].1.push(Literal::positive(harmless));
    }
    for (well_founded, edges_in) in nodes {
        program.derive(well_founded, edges_in);
        program.forbid([Literal::negative(well_founded)]);
    }
}
