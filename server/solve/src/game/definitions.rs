//! Finding variables of ∃ that the constraints define: aliases, derived atoms and Tseitin variables.
//!
//! Variables are *settled* in prefix order. When a conjunct has one unsettled variable left, it constrains
//! that variable in terms of settled ones. Call the conjunction of all such conjuncts `C`. If `C[0]` and
//! `C[1]` exclude each other, the variable is defined. If no other conjunct reads it and ∀ has no move
//! after it, any value that satisfies `C` is as good as another. Either way `C` becomes `C[0] ∨ C[1]`.
//!
//! For `z` with the conjuncts `x → z` and `z → x`, `C[0]` is `¬x` and `C[1]` is `x`. So `z = x`, and `C` becomes true.

use std::collections::VecDeque;

use qasp_logic::Quantifier;
use rustc_hash::FxHashMap;

use super::{Definitions, Game, Preserve};
use crate::circuit::{Circuit, Lit, Node, NodeMap, TruthTable};

/// Cofactors copy the gates above a variable. A conjunct with more of them than this is left to the search.
const MOST_GATES_TO_COPY: usize = 48;
const MOST_GATES_TO_READ: usize = 16;

/// What the variables of a block may be replaced by.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Licence {
    Keep,
    ForcedValue,
    /// Any value that a short formula gives: a policy is for reading.
    SimpleValue,
    AnyValue,
}

/// The unsettled variables below a node.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Open {
    None,
    One(Node),
    Many,
}

struct Sweep<'a> {
    circuit: &'a mut Circuit,
    readers: Readers,
    open: NodeMap<Open>,
    /// For a gate, how many of its inputs have an unsettled variable below them.
    open_inputs: NodeMap<u32>,
    conjuncts: Vec<Lit>,
    conjuncts_at: FxHashMap<Node, Vec<usize>>,
    /// For a variable, the gates below which it is the only unsettled one.
    local: FxHashMap<Node, Vec<Node>>,
    /// For a variable, the small conjuncts among those.
    constraints: FxHashMap<Node, Vec<usize>>,
    /// Variables that have gained a conjunct.
    candidates: VecDeque<Node>,
    found: Definitions,
}

/// The gates that read each node.
struct Readers {
    starts: Vec<usize>,
    gates: Vec<Node>,
}

/// Replaces the variables it can in `game`, and returns their definitions.
pub fn eliminate(game: &mut Game, preserve: Preserve) -> Definitions {
    let mut stages: Vec<(Licence, &[Node])> = Vec::new();
    for (index, block) in game.blocks.iter().enumerate() {
        let last = index + 1 == game.blocks.len();
        let licence = match preserve {
            _ if block.player == Quantifier::Forall => Licence::Keep,
            Preserve::Plays => Licence::Keep,
            // With nothing played before, there is nothing to depend on, and the search does better itself.
            Preserve::Winner if index == 0 => Licence::Keep,
            Preserve::Winner if last => Licence::SimpleValue,
            Preserve::Winner | Preserve::Policies => Licence::ForcedValue,
        };
        stages.push((licence, &block.variables));
    }
    stages.push((Licence::AnyValue, &game.witnesses));
    let mut sweep = Sweep::new(&mut game.circuit, game.root);
    let mut stage_of = sweep.circuit.node_map(usize::MAX);
    for (stage, &(licence, variables)) in stages.iter().enumerate() {
        for &variable in variables.iter() {
            stage_of[variable] = stage;
        }
        sweep.candidates.clear();
        sweep.candidates.extend(variables);
        for &next in variables {
            while let Some(candidate) = sweep.candidates.pop_front() {
                if licence != Licence::Keep && stage_of[candidate] == stage {
                    sweep.try_to_define(candidate, licence);
                }
            }
            sweep.settle(next);
        }
    }
    let Sweep { conjuncts, found, .. } = sweep;
    if !found.is_empty() {
        game.root = game.circuit.and(conjuncts);
        game.substitute(&found);
    }
    found
}

impl<'a> Sweep<'a> {
    fn new(circuit: &'a mut Circuit, root: Lit) -> Self {
        let conjuncts = circuit.conjuncts(root);
        let cone = circuit.wide_cone(conjuncts.iter().copied());
        let mut conjuncts_at: FxHashMap<Node, Vec<usize>> = FxHashMap::default();
        for (index, conjunct) in conjuncts.iter().enumerate() {
            conjuncts_at.entry(conjunct.node()).or_default().push(index);
        }
        let mut sweep = Self {
            readers: Readers::new(circuit, &cone),
            open: circuit.node_map(Open::None),
            open_inputs: circuit.node_map(0),
            circuit,
            conjuncts,
            conjuncts_at,
            local: FxHashMap::default(),
            constraints: FxHashMap::default(),
            candidates: VecDeque::new(),
            found: Definitions::default(),
        };
        for node in cone {
            sweep.open_inputs[node] = sweep.circuit.inputs(node).len() as u32;
            let open = if sweep.circuit.is_gate(node) { sweep.open_below(node) } else { Open::One(node) };
            sweep.mark(node, open);
        }
        sweep
    }

    fn open_below(&self, gate: Node) -> Open {
        let mut below = Open::None;
        for input in self.circuit.inputs(gate) {
            match (self.open[input.node()], below) {
                (Open::None, _) => {}
                (one @ Open::One(_), Open::None) => below = one,
                (open, _) if open == below && open != Open::Many => {}
                _ => return Open::Many,
            }
        }
        below
    }

    fn mark(&mut self, node: Node, open: Open) {
        self.open[node] = open;
        if open == Open::None {
            for &reader in self.readers.of(node).iter() {
                self.open_inputs[reader] -= 1;
            }
        }
        if let Open::One(variable) = open {
            self.local.entry(variable).or_default().push(node);
            if let Some(indices) = self.conjuncts_at.get(&node)
                && self.circuit.is_smaller_than(node, MOST_GATES_TO_COPY, |below| self.open[below] == open)
            {
                self.constraints.entry(variable).or_default().extend(indices);
                if self.candidates.back() != Some(&variable) {
                    self.candidates.push_back(variable);
                }
            }
        }
    }

    fn settle(&mut self, variable: Node) {
        self.constraints.remove(&variable);
        let mut changed = self.local.remove(&variable).unwrap_or_default();
        for &node in changed.iter() {
            self.mark(node, Open::None);
        }
        while let Some(node) = changed.pop() {
            for at in 0..self.readers.of(node).len() {
                let reader = self.readers.of(node)[at];
                // Looking at a wide gate each time one of its inputs settles would take quadratic time.
                let width = self.circuit.inputs(reader).len();
                if self.open[reader] == Open::Many && (width <= 16 || self.open_inputs[reader] <= 2) {
                    let open = self.open_below(reader);
                    if open != Open::Many {
                        self.mark(reader, open);
                        changed.push(reader);
                    }
                }
            }
        }
    }

    fn try_to_define(&mut self, variable: Node, licence: Licence) {
        let Some(indices) = self.constraints.get(&variable) else { return };
        let indices = self.gate(variable, indices).unwrap_or_else(|| indices.clone());
        let is_local = |node: Node| self.open[node] == Open::One(variable);
        let constraints: Vec<Lit> = indices.iter().map(|&index| self.conjuncts[index]).collect();
        let nodes = self.circuit.cone_within(constraints.iter().copied(), is_local);
        let read_elsewhere = nodes.len() < self.local[&variable].len()
            || nodes.iter().any(|&node| !self.readers.of(node).iter().all(|&reader| is_local(reader)))
            || indices.len()
                < nodes.iter().filter_map(|node| self.conjuncts_at.get(node)).map(Vec::len).sum();
        let [if_false, if_true] =
            [false, true].map(|value| self.cofactor(&nodes, &constraints, variable, value));
        let table = TruthTable::of(self.circuit, if_false, if_true);
        let forced = if_false == !if_true || table.is_some_and(|table| table.exclusive);
        let is_free_to_pick = match licence {
            _ if read_elsewhere => false,
            Licence::Keep | Licence::ForcedValue => false,
            Licence::SimpleValue => {
                self.circuit.is_smaller_than(if_false.node(), MOST_GATES_TO_READ, |_| true)
            }
            Licence::AnyValue => true,
        };
        if !forced && !is_free_to_pick {
            return;
        }
        for &index in indices.iter() {
            self.conjuncts[index] = Lit::TRUE;
        }
        if !table.is_some_and(|table| table.exhaustive) {
            self.conjuncts[indices[0]] = self.circuit.or([if_false, if_true]);
        }
        self.found.insert(variable, !if_false);
        self.settle(variable);
    }

    /// Those of these conjuncts that make `variable`, or its negation, equal to a literal or to a conjunction of some. Others would
    /// only hide that.
    fn gate(&self, variable: Node, indices: &[usize]) -> Option<Vec<usize>> {
        // Each clause, as the literal of the variable and the settled ones that it forbids together.
        let clauses = indices.iter().filter_map(|&index| {
            let inputs = self.circuit.inputs(self.conjuncts[index].node());
            let own = *inputs.iter().find(|lit| lit.node() == variable)?;
            let others = inputs.iter().copied().filter(move |&lit| lit != own);
            others.clone().all(|lit| self.open[lit.node()] == Open::None).then_some((index, own, others))
        });
        let mut clauses: Vec<(usize, Lit, Vec<Lit>)> =
            clauses.map(|(index, own, others)| (index, own, others.collect())).collect();
        clauses.sort_by_key(|(_, _, others)| others.len());
        let mut pairs: FxHashMap<[Lit; 2], usize> = FxHashMap::default();
        clauses.into_iter().find_map(|(index, own, others)| {
            if let [other] = others[..] {
                pairs.insert([own, other], index);
            }
            others.iter().map(|&other| pairs.get(&[!own, !other]).copied()).chain([Some(index)]).collect()
        })
    }

    /// The conjunction of `constraints` when `variable` has `value`; `nodes` are the ones that change.
    fn cofactor(&mut self, nodes: &[Node], constraints: &[Lit], variable: Node, value: bool) -> Lit {
        let mut image: FxHashMap<Node, Lit> = FxHashMap::from_iter([(variable, value.into())]);
        let conjoin = |inputs: &[Lit], image: &FxHashMap<Node, Lit>| -> Vec<Lit> {
            inputs
                .iter()
                .map(|&i| image.get(&i.node()).map_or(i, |new| new.negated_if(i.is_negated())))
                .collect()
        };
        for &gate in nodes.iter().filter(|&&node| node != variable) {
            let inputs = conjoin(self.circuit.inputs(gate), &image);
            image.insert(gate, self.circuit.and(inputs));
        }
        self.circuit.and(conjoin(constraints, &image))
    }
}

impl Readers {
    fn new(circuit: &Circuit, cone: &[Node]) -> Self {
        let edges =
            || cone.iter().flat_map(|&gate| circuit.inputs(gate).iter().map(move |i| (i.node(), gate)));
        let mut starts: Vec<usize> = vec![0; circuit.node_count() + 1];
        for (input, _) in edges() {
            starts[input.index()] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut gates = vec![Node::CONSTANT; total];
        for (input, gate) in edges() {
            starts[input.index()] -= 1;
            gates[starts[input.index()]] = gate;
        }
        Self { starts, gates }
    }

    fn of(&self, node: Node) -> &[Node] {
        &self.gates[self.starts[node.index()]..self.starts[node.index() + 1]]
    }
}
