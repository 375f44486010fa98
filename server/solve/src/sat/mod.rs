//! An incremental SAT solver over a circuit, which gets a gate's clauses when the gate is first used.

mod backend;
mod cdcl;
#[cfg(test)]
mod tests;
mod vsids;

use rustc_hash::FxHashMap;

use crate::circuit::{Circuit, Lit, Node, NodeMap};
use crate::clock::{Clock, Stopped};
use backend::{Backend, Patience};

/// A conjunction of so many inputs in a clause is not worth a gate for each of them.
const WIDE: usize = 16;

pub struct Sat {
    backend: Backend,
    /// Each node's variable in the backend, or 0.
    numbers: NodeMap<i32>,
    /// The nodes that are variables to the solver: the circuit's own, and the gates that were kept closed.
    leaves: Vec<Node>,
    clause: Vec<i32>,
    decides_gates: bool,
}

impl Sat {
    pub fn new() -> Self {
        Self::with_patience(Patience(5000))
    }

    /// For calls that are expected to be hard.
    pub fn heavy() -> Self {
        Self::with_patience(Patience(0))
    }

    /// For many copies of a circuit over few variables: deciding those alone propagates through every copy.
    pub fn deciding_only_variables() -> Self {
        Self { decides_gates: false, ..Self::new() }
    }

    fn with_patience(patience: Patience) -> Self {
        let mut backend = Backend::new(patience);
        let truth = backend.new_variable(true);
        backend.add_clause(&[truth]);
        Self {
            backend,
            numbers: Circuit::new().node_map(truth),
            leaves: Vec::new(),
            clause: Vec::new(),
            decides_gates: true,
        }
    }

    pub fn assert(&mut self, circuit: &Circuit, lit: Lit) {
        self.assert_above(circuit, lit, |_| false);
    }

    /// Asserts `lit`, and takes the gates that are `closed` as variables.
    pub fn assert_above(&mut self, circuit: &Circuit, lit: Lit, closed: impl Fn(Node) -> bool) {
        for conjunct in circuit.conjuncts(lit) {
            let node = conjunct.node();
            let disjuncts: Vec<Lit> = if circuit.is_gate(node) && !closed(node) {
                circuit.inputs(node).iter().map(|&input| !input).collect()
            } else {
                vec![conjunct]
            };
            self.add_clause_above(circuit, &disjuncts, &closed);
        }
    }

    /// As [`Self::assert_above`], for a caller that reads only variables. A wide conjunction within a disjunction, such as all
    /// constraints in `legal → constraints`, becomes clauses with one more literal (Plaisted and Greenbaum).
    pub fn assert_flat(&mut self, circuit: &Circuit, lit: Lit, closed: impl Fn(Node) -> bool) {
        self.numbers.grow(circuit, 0);
        let mut pending: Vec<(Option<i32>, Lit)> = vec![(None, lit)];
        let mut clause: Vec<i32> = Vec::new();
        let mut switches: FxHashMap<Lit, i32> = FxHashMap::default();
        while let Some((switch, lit)) = pending.pop() {
            for conjunct in circuit.conjuncts_within(lit, |node| switch.is_none() || !closed(node)) {
                let negated = [!conjunct];
                let is_open =
                    conjunct.is_negated() && circuit.is_gate(conjunct.node()) && !closed(conjunct.node());
                clause.clear();
                clause.extend(switch.map(|switch| -switch));
                for &input in if is_open { circuit.inputs(conjunct.node()) } else { &negated } {
                    let node = input.node();
                    if input.is_negated()
                        && self.numbers[node] == 0
                        && !closed(node)
                        && is_wide(circuit, node)
                    {
                        clause.push(*switches.entry(!input).or_insert_with(|| {
                            let switch = self.backend.new_variable(true);
                            pending.push((Some(switch), !input));
                            switch
                        }));
                    } else {
                        self.load_above(circuit, input, &closed);
                        clause.push(self.number(!input));
                    }
                }
                self.backend.add_clause(&clause);
            }
        }
    }

    /// From now on a model has as many of the `literals`, which are loaded, as can hold together, unless finding one takes
    /// more than so many `conflicts`.
    pub fn prefer(&mut self, literals: &[Lit], conflicts: u64) {
        self.backend.prefer(literals.iter().map(|&lit| self.number(lit)).collect(), Patience(conflicts));
    }

    /// The `literals`, which are loaded, each negated if it was false when the last call stopped. `None` if the solver does not tell.
    pub fn leanings(&self, literals: &[Lit]) -> Option<Vec<Lit>> {
        literals.iter().map(|&lit| Some(lit.negated_if(!self.backend.leaning(self.number(lit))?))).collect()
    }

    /// Makes the next call start by trying each of the `literals`, which are loaded, from the last to the first.
    pub fn probe(&mut self, literals: &[Lit]) {
        self.backend.probe(&literals.iter().map(|&lit| self.number(lit)).collect::<Vec<i32>>());
    }

    pub fn add_clause(&mut self, circuit: &Circuit, clause: &[Lit]) {
        self.add_clause_above(circuit, clause, &|_| false);
    }

    /// Makes `lit` known to the solver, so that it can be assumed and read.
    pub fn load(&mut self, circuit: &Circuit, lit: Lit) {
        self.load_above(circuit, lit, &|_| false);
    }

    pub fn leaves(&self) -> &[Node] {
        &self.leaves
    }

    /// Whether there is a model in which the `assumptions`, which are loaded, hold.
    pub fn solve(&mut self, assumptions: &[Lit], clock: &mut Clock) -> Result<bool, Stopped> {
        Ok(self.solve_within(assumptions, u64::MAX, clock)?.expect("there is no budget to run out of"))
    }

    /// The same, or `None` once about `budget` ticks are spent.
    pub fn solve_within(
        &mut self,
        assumptions: &[Lit],
        budget: u64,
        clock: &mut Clock,
    ) -> Result<Option<bool>, Stopped> {
        let assumptions: Vec<i32> = assumptions.iter().map(|&lit| self.number(lit)).collect();
        let end = clock.ticks().saturating_add(budget);
        clock.effort.sat_calls += 1;
        loop {
            let answer = self.backend.solve_for_a_while(&assumptions, clock)?;
            if answer.is_some() || clock.ticks() >= end {
                return Ok(answer);
            }
        }
    }

    /// The value of `lit` in the last model. A variable that was never loaded is false.
    pub fn value(&mut self, lit: Lit) -> bool {
        match self.numbers.get(lit.node()) {
            None | Some(0) => lit.is_negated(),
            Some(_) => self.backend.value(self.number(lit)),
        }
    }

    /// Those of the last call's `assumptions` that suffice to leave no model.
    pub fn core(&mut self, assumptions: &[Lit]) -> Vec<Lit> {
        assumptions.iter().copied().filter(|&lit| self.backend.failed(number(&self.numbers, lit))).collect()
    }

    fn number(&self, lit: Lit) -> i32 {
        number(&self.numbers, lit)
    }

    /// Adds `clause`, and takes the gates that are `closed` as variables.
    pub fn add_clause_above(&mut self, circuit: &Circuit, clause: &[Lit], closed: &impl Fn(Node) -> bool) {
        for &lit in clause.iter() {
            self.load_above(circuit, lit, closed);
        }
        self.clause.clear();
        self.clause.extend(clause.iter().map(|&lit| number(&self.numbers, lit)));
        self.backend.add_clause(&self.clause);
    }

    fn load_above(&mut self, circuit: &Circuit, lit: Lit, closed: &impl Fn(Node) -> bool) {
        self.numbers.grow(circuit, 0);
        if self.numbers[lit.node()] != 0 {
            return;
        }
        let mut pending = vec![lit.node()];
        while let Some(&node) = pending.last() {
            if self.numbers[node] != 0 {
                pending.pop();
                continue;
            }
            let inputs = if closed(node) { &[] } else { circuit.inputs(node) };
            let waiting = pending.len();
            pending.extend(
                inputs.iter().rev().map(|input| input.node()).filter(|&input| self.numbers[input] == 0),
            );
            if pending.len() == waiting {
                self.define(node, inputs);
            }
        }
    }

    fn define(&mut self, node: Node, inputs: &[Lit]) {
        let gate = self.backend.new_variable(inputs.is_empty() || self.decides_gates);
        self.numbers[node] = gate;
        if inputs.is_empty() {
            return self.leaves.push(node);
        }
        self.clause.clear();
        self.clause.push(gate);
        for &input in inputs {
            let input = self.number(input);
            self.backend.add_clause(&[-gate, input]);
            self.clause.push(-input);
        }
        self.backend.add_clause(&self.clause);
    }
}

/// Whether `node` is a conjunction of many inputs, or has one as an input.
fn is_wide(circuit: &Circuit, node: Node) -> bool {
    let inputs = circuit.inputs(node);
    inputs.len() >= WIDE
        || inputs.iter().any(|it| !it.is_negated() && circuit.inputs(it.node()).len() >= WIDE)
}

fn number(numbers: &NodeMap<i32>, lit: Lit) -> i32 {
    if lit.is_negated() { -numbers[lit.node()] } else { numbers[lit.node()] }
}
