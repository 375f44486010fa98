//! An incremental SAT solver over a circuit, which gets a gate's clauses when the gate is first used.

mod backend;

use crate::circuit::{Circuit, Lit, Node, NodeMap};
use crate::clock::{Clock, Stopped};
use backend::{Backend, Patience};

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
        clause.iter().for_each(|&lit| self.load_above(circuit, lit, closed));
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

fn number(numbers: &NodeMap<i32>, lit: Lit) -> i32 {
    if lit.is_negated() { -numbers[lit.node()] } else { numbers[lit.node()] }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn all_solvers_give_true_models_and_cores() {
        let mut random = fastrand::Rng::with_seed(2);
        for round in 0..200 {
            let (mut circuit, mut sat) =
                (Circuit::new(), [Sat::new, Sat::heavy, Sat::deciding_only_variables][round % 3]());
            let variables: Vec<Node> = (0..6).map(|_| circuit.variable()).collect();
            let mut lits: Vec<Lit> = variables.iter().map(|variable| variable.lit()).collect();
            let mut asserted = vec![Lit::TRUE];
            for _ in 0..12 {
                let mut pick = |count| -> Vec<Lit> {
                    (0..count).map(|_| random.choice(&lits).unwrap().negated_if(random.bool())).collect()
                };
                let (gate, assumptions) = (circuit.and(pick(3)), pick(3));
                lits.push(circuit.or(pick(2)));
                asserted.push(!gate);
                sat.assert(&circuit, !gate);
                assumptions.iter().for_each(|&lit| sat.add_clause(&circuit, &[lit, !lit]));
                let has_model = |wanted: &[Lit]| {
                    (0..64).any(|row| {
                        let mut values = circuit.node_map(false);
                        variables
                            .iter()
                            .zip(0..)
                            .for_each(|(&variable, bit)| values[variable] = row >> bit & 1 == 1);
                        let values = circuit.evaluated(&values);
                        asserted.iter().chain(wanted).all(|&lit| values.of(lit))
                    })
                };
                if sat.solve(&assumptions, &mut Clock::unlimited()).unwrap() {
                    let model = variables.iter().map(|variable| variable.is(sat.value(variable.lit())));
                    assert!(has_model(&model.chain(assumptions).collect::<Vec<_>>()), "round {round}");
                } else {
                    assert!(!has_model(&sat.core(&assumptions)), "round {round}");
                }
            }
        }
    }
}
