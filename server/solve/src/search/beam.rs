//! Beam search for a model of a circuit that describes steps in time.
//!
//! Clause learning is poor at plans with no step to spare, as it cannot count the steps that are left. This
//! search sets the variables in the order of time, supposes the rest false, which in a plan is to do nothing,
//! and keeps the states that then break the fewest constraints. States that agree on everything that the
//! future reads are one (a restricted decision diagram; Bergman et al., "Decision Diagrams for
//! Optimization"). It may miss a model, so its failure proves nothing.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::circuit::{Circuit, Lit, Node, NodeMap, lanes};

const LANES: usize = u64::BITS as usize;

pub struct Beam {
    circuit: Circuit,
    /// Its variables, which are in the order of time, each with the one it stands for.
    variables: Vec<(Node, Node)>,
    conjuncts: Vec<Lit>,
    /// How many variables must be set to decide a node.
    rank: NodeMap<usize>,
    /// Each node with the greatest rank of a gate that reads it.
    lifetimes: Vec<(Node, usize)>,
}

/// The indices of the variables that are true.
type State = Vec<usize>;

impl Beam {
    /// What a search of this width costs, given the edges and variables of the circuit.
    pub fn ticks(width: usize, edges: usize, variables: usize) -> u64 {
        (2 * width.div_ceil(LANES) * variables) as u64 * (2 * edges as u64 + 20_000)
    }

    pub fn new(source: &Circuit, roots: &[Lit]) -> Self {
        let mut circuit = Circuit::new();
        let mut image = source.node_map(Lit::FALSE);
        let cone = source.wide_cone(roots.iter().copied());
        let originals = cone.iter().copied().filter(|&node| !source.is_gate(node));
        let variables: Vec<(Node, Node)> = originals.map(|original| (circuit.variable(), original)).collect();
        for &(variable, original) in variables.iter() {
            image[original] = variable.lit();
        }
        circuit.import(source, cone, &mut image);
        let root = circuit.and(roots.iter().map(|&root| image.of(root)));
        let conjuncts = circuit.conjuncts(root);
        let mut rank = circuit.node_map(0);
        for (&(variable, _), place) in variables.iter().zip(1..) {
            rank[variable] = place;
        }
        circuit.propagate_ranks(&mut rank);
        let mut last_read = circuit.node_map(0);
        for gate in circuit.wide_cone(conjuncts.iter().copied()) {
            for input in circuit.inputs(gate).iter() {
                last_read[input.node()] = last_read[input.node()].max(rank[gate]);
            }
        }
        let lifetimes = circuit
            .nodes()
            .map(|node| (node, last_read[node]))
            .filter(|&(node, end)| end > rank[node])
            .collect();
        Self { circuit, variables, conjuncts, rank, lifetimes }
    }

    /// A model, as literals of the circuit that this was made from.
    pub fn search(&self, width: usize) -> Option<Vec<Lit>> {
        let mut states: Vec<State> = vec![State::new()];
        let mut values = self.circuit.node_map(0_u64);
        for set in 1..=self.variables.len() {
            let with_next = states.iter().map(|state| state.iter().copied().chain([set - 1]).collect());
            let mut candidates: Vec<State> = with_next.collect();
            candidates.append(&mut states);
            let live: Vec<Node> = self
                .lifetimes
                .iter()
                .filter(|&&(node, end)| self.rank[node] <= set && set < end)
                .map(|&(node, _)| node)
                .collect();
            let ratings: Vec<_> = candidates
                .chunks(LANES)
                .flat_map(|chunk| self.rate(chunk, set, &live, &mut values))
                .collect();
            let mut rated: Vec<((usize, u64), State)> = ratings
                .into_iter()
                .zip(candidates)
                .filter_map(|(rating, state)| Some((rating?, state)))
                .collect();
            rated.sort_by_key(|(rating, state)| (*rating, state.len()));
            if let ((0, _), model) = rated.first()? {
                let value = |(index, &(_, original)): (usize, &(Node, Node))| {
                    original.is(model.binary_search(&index).is_ok())
                };
                return Some(self.variables.iter().enumerate().map(value).collect());
            }
            let mut seen: FxHashSet<u64> = FxHashSet::default();
            states = rated
                .into_iter()
                .filter(|((_, key), _)| seen.insert(*key))
                .map(|(_, state)| state)
                .take(width)
                .collect();
        }
        None
    }

    /// For each state, how many constraints it breaks and a hash of the `live` nodes; `None` if it breaks one
    /// for good.
    fn rate(
        &self,
        states: &[State],
        set: usize,
        live: &[Node],
        values: &mut NodeMap<u64>,
    ) -> Vec<Option<(usize, u64)>> {
        for &(variable, _) in &self.variables {
            values[variable] = 0;
        }
        for (lane, state) in states.iter().enumerate() {
            for &index in state.iter() {
                values[self.variables[index].0] |= 1 << lane;
            }
        }
        self.circuit.evaluate(self.circuit.nodes(), values);
        let settled = self.conjuncts.iter().filter(|conjunct| self.rank[conjunct.node()] <= set);
        let alive =
            settled.fold(u64::MAX >> (LANES - states.len()), |alive, &conjunct| alive & values.of(conjunct));
        let mut ratings = [(0, 0); LANES];
        for &conjunct in &self.conjuncts {
            for lane in lanes(alive & !values.of(conjunct)) {
                ratings[lane].0 += 1;
            }
        }
        for &node in live {
            let key = FxBuildHasher.hash_one(FxBuildHasher.hash_one(node));
            for lane in lanes(alive & values[node]) {
                ratings[lane].1 ^= key;
            }
        }
        (0..states.len()).map(|lane| (alive >> lane & 1 == 1).then_some(ratings[lane])).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A token walks round a ring and must mark every place, with one action in each step.
    fn ring(places: usize, steps: usize) -> (Circuit, Lit) {
        let mut circuit = Circuit::new();
        let actions: Vec<[Lit; 2]> = (0..steps).map(|_| [(); 2].map(|()| circuit.variable().lit())).collect();
        let mut at: Vec<Lit> = (0..places).map(|place| (place == 0).into()).collect();
        let mut marked = vec![Lit::FALSE; places];
        let mut constraints = Vec::new();
        for [walk, mark] in actions {
            constraints.push(!circuit.and([walk, mark]));
            for place in 0..places {
                let now = circuit.and([mark, at[place]]);
                marked[place] = circuit.or([now, marked[place]]);
            }
            at = (0..places)
                .map(|place| circuit.ite(walk, at[(place + places - 1) % places], at[place]))
                .collect();
        }
        let root = circuit.and(constraints.into_iter().chain(marked));
        (circuit, root)
    }

    #[test]
    fn finds_a_plan_with_no_step_to_spare_and_no_shorter_one() {
        let (circuit, root) = ring(20, 39);
        let mut values = circuit.node_map(false);
        for lit in Beam::new(&circuit, &[root]).search(64).unwrap().iter() {
            values[lit.node()] = !lit.is_negated();
        }
        assert!(circuit.evaluated(&values).of(root));

        let (circuit, root) = ring(20, 38);
        assert_eq!(Beam::new(&circuit, &[root]).search(64), None);
    }
}
