//! The won plays of one part of a game as a binary decision diagram in prefix order, built with OxiDD.

use oxidd::bdd::{BDDFunction, BDDManagerRef};
use oxidd::util::AllocResult;
use oxidd::{BooleanFunction, BooleanFunctionQuant, Function, HasLevel, Manager, ManagerRef};
use rustc_hash::FxHashMap;

use super::{Decision, TRUE, TooManyNodes};
use crate::circuit::{Circuit, Lit, Node, NodeMap};
use crate::game::Game;

const CACHE_ENTRIES: usize = 1 << 18;

pub struct Compiler {
    manager: BDDManagerRef,
    most_nodes: usize,
}

impl Compiler {
    pub fn new(most_nodes: usize) -> Self {
        Self { manager: oxidd::bdd::new_manager(most_nodes, CACHE_ENTRIES, 1), most_nodes }
    }

    /// The decisions, children first and after the two terminals, and the root. A decision's `level` counts
    /// the moves of `game`.
    pub fn compile(&self, game: &Game) -> Result<(Vec<Decision>, usize), TooManyNodes> {
        let order = variable_order(game);
        let won = self.build(game, &order).map_err(|_| TooManyNodes { nodes: self.most_nodes })?;
        let levels: FxHashMap<Node, usize> = game.moves().map(|(_, variable)| variable).zip(0..).collect();
        let terminal = Decision { level: levels.len(), next: [0; 2] };
        let mut decisions = vec![terminal, terminal];
        #[allow(clippy::mutable_key_type, reason = "a function hashes by its node, which never changes")]
        let mut numbers: FxHashMap<BDDFunction, usize> = FxHashMap::default();
        let mut pending = vec![won.clone()];
        while let Some(function) = pending.pop() {
            let Some((high, low)) = function.cofactors() else {
                let number = if function.valid() { TRUE } else { 1 - TRUE };
                numbers.insert(function, number);
                continue;
            };
            match (numbers.get(&low), numbers.get(&high)) {
                _ if numbers.contains_key(&function) => {}
                (Some(&low), Some(&high)) => {
                    let at = function
                        .with_manager_shared(|manager, edge| manager.get_node(edge).unwrap_inner().level());
                    decisions.push(Decision { level: levels[&order[at as usize]], next: [low, high] });
                    numbers.insert(function, decisions.len() - 1);
                }
                _ => pending.extend([function, low, high]),
            }
        }
        Ok((decisions, numbers[&won]))
    }

    /// Whether the nodes ever came near their limit. From there on a background thread collects garbage, so
    /// whether compiling succeeds depends on timing.
    pub fn was_crowded(&self) -> bool {
        self.manager.with_manager_shared(|manager| {
            manager.num_inner_nodes() > self.most_nodes / 2 || manager.gc_count() > 0
        })
    }

    fn build(&self, game: &Game, order: &[Node]) -> AllocResult<BDDFunction> {
        self.manager.with_manager_exclusive(|manager| {
            manager.add_vars((order.len() as u32).saturating_sub(manager.num_vars()));
        });
        let truth = self.manager.with_manager_shared(|manager| BDDFunction::t(manager));
        let mut conjuncts = game.circuit.conjuncts(game.root);
        let mut builder = Builder::new(&game.circuit, &conjuncts, truth.clone());
        for (&variable, number) in order.iter().zip(0..) {
            builder.functions[variable] =
                Some(self.manager.with_manager_shared(|manager| BDDFunction::var(manager, number))?);
        }
        let set = |variables: &[Node]| {
            conjoin(variables.iter().filter_map(|&v| builder.functions[v].clone()).collect(), &truth)
        };
        let witnesses = set(&game.witnesses)?;
        let challenges = set(&game.challenges)?;
        let mut rank = game.circuit.node_map(0);
        for (place, &variable) in order.iter().enumerate() {
            rank[variable] = place;
        }
        game.circuit.propagate_ranks(&mut rank);
        conjuncts.sort_by_key(|conjunct| rank[conjunct.node()]);
        // Each conjunct has challenges of its own or none, and ∀ distributes over them in any case.
        let functions = conjuncts.into_iter().map(|conjunct| builder.function(conjunct)?.forall(&challenges));
        conjoin(functions.collect::<AllocResult<_>>()?, &truth)?.exists(&witnesses)
    }
}

/// Works out gates, and forgets each when its last reader has it.
struct Builder<'a> {
    circuit: &'a Circuit,
    functions: NodeMap<Option<BDDFunction>>,
    readers: NodeMap<usize>,
    truth: BDDFunction,
}

impl<'a> Builder<'a> {
    fn new(circuit: &'a Circuit, conjuncts: &[Lit], truth: BDDFunction) -> Self {
        let mut readers = circuit.node_map(0);
        let inputs =
            circuit.wide_cone(conjuncts.iter().copied()).into_iter().flat_map(|gate| circuit.inputs(gate));
        for input in inputs.chain(conjuncts) {
            readers[input.node()] += 1;
        }
        let mut functions = circuit.node_map(None);
        functions[Node::CONSTANT] = Some(truth.clone());
        Self { circuit, functions, readers, truth }
    }

    fn function(&mut self, lit: Lit) -> AllocResult<BDDFunction> {
        for gate in self.circuit.cone_within([lit], |node| self.functions[node].is_none()) {
            let inputs = self
                .circuit
                .inputs(gate)
                .iter()
                .map(|&input| self.read(input))
                .collect::<AllocResult<_>>()?;
            self.functions[gate] = Some(conjoin(inputs, &self.truth)?);
        }
        self.read(lit)
    }

    fn read(&mut self, lit: Lit) -> AllocResult<BDDFunction> {
        self.readers[lit.node()] -= 1;
        let slot = &mut self.functions[lit.node()];
        let function = if self.readers[lit.node()] == 0 { slot.take() } else { slot.clone() };
        let function = function.expect("inputs are worked out first");
        if lit.is_negated() { function.not() } else { Ok(function) }
    }
}

/// The conjunction of the `functions`. They are joined in pairs, since adding one at a time would walk the growing result again
/// and again.
fn conjoin(mut functions: Vec<BDDFunction>, truth: &BDDFunction) -> AllocResult<BDDFunction> {
    while functions.len() > 1 {
        let pairs = functions.chunks(2).map(|pair| pair[0].and(&pair[pair.len() - 1]));
        functions = pairs.collect::<AllocResult<_>>()?;
    }
    Ok(functions.pop().unwrap_or_else(|| truth.clone()))
}

/// The moves in prefix order. The other variables are quantified away, so each may stand where it does
/// least harm: right after the moves that are read together with it.
fn variable_order(game: &Game) -> Vec<Node> {
    let mut rank = game.circuit.node_map(0);
    for (place, (_, variable)) in game.moves().enumerate() {
        rank[variable] = place + 1;
    }
    game.circuit.propagate_ranks(&mut rank);
    // The earliest rank of a gate that reads both the node and a move.
    let mut meets = game.circuit.node_map(usize::MAX);
    for gate in game.circuit.nodes().rev() {
        let here = if rank[gate] > 0 { rank[gate] } else { meets[gate] };
        for input in game.circuit.inputs(gate).iter() {
            meets[input.node()] = meets[input.node()].min(here);
        }
    }
    let mut order: Vec<Node> = game.variables().map(|(_, variable)| variable).collect();
    order.sort_by_key(|&variable| if rank[variable] > 0 { rank[variable] } else { meets[variable] });
    order
}
