//! A game cut into stages, each a small circuit from one state to the next.
//!
//! A stage is one move, and all that follows from it before the next move. A gate belongs to the stage of the last variable
//! that it reads. The *state* before a stage is the values of the earlier gates and variables that are still read later.

use qasp_logic::{Atom, Prefix, Quantifier};

use crate::circuit::{Circuit, Lit, Node, NodeMap};
use crate::clock::{Clock, Stopped};
use crate::game::Game;
use crate::search::accumulate;

/// The search recurses once for each stage.
const MOST_STAGES: usize = 4000;
/// The most bits that the states of all stages may have together.
const MOST_STATE_BITS: usize = 1 << 22;

/// A game as the belief engine reads it.
pub struct Script {
    pub circuit: Circuit,
    pub steps: Vec<Step>,
    /// What a play pays for each literal that holds. No weight is negative.
    pub costs: Vec<(Lit, i64)>,
}

/// One turn. Its literals read no variable of a later turn.
pub struct Step {
    pub mover: Mover,
    pub variables: Vec<Node>,
    /// The atom of the prefix that each variable stands for. Empty for [`Mover::Informed`].
    pub decisions: Vec<Atom>,
    /// A mover who makes this false has lost.
    pub is_legal: Lit,
    /// What ∃ is told, as atoms of the prefix with their values.
    pub seen: Vec<(Atom, Lit)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Mover {
    /// ∃, who makes the same move in all worlds that look alike.
    Exists,
    Forall,
    /// ∃, who at the very end picks an answer set for each world by itself.
    Informed,
}

/// A step that has variables, with the steps after it that have none.
#[derive(Clone)]
pub struct Turn {
    pub mover: Mover,
    pub variables: Vec<Node>,
    pub decisions: Vec<Atom>,
    /// Whether ∃ has lost by the end of the turn.
    pub is_lost: Lit,
    /// Whether ∀ has not.
    pub goes_on: Lit,
    pub seen: Vec<(Atom, Lit)>,
    /// The costs that are known by the end of the turn, and were not before.
    pub costs: Vec<(Lit, i64)>,
}

/// A turn with a circuit of its own, whose inputs are the state and the turn's variables.
pub struct Stage {
    pub circuit: Circuit,
    pub state: Vec<Node>,
    pub turn: Turn,
    /// The bits of the state after it.
    pub next: Vec<Lit>,
}

/// The turns of a game in one circuit, whose first nodes are their variables.
pub struct Turns {
    pub circuit: Circuit,
    pub turns: Vec<Turn>,
}

impl Script {
    /// A game whose moves are the atoms of `prefix`, without costs. `None` if an answer set has to be shown minimal.
    pub fn of_prefix(game: Game, prefix: &Prefix) -> Option<Self> {
        if !game.challenges.is_empty() {
            return None;
        }
        let mut steps: Vec<Step> = Vec::new();
        let mut variables = game.moves().map(|(_, variable)| variable);
        for block in prefix.blocks() {
            let variables: Vec<Node> = variables.by_ref().take(block.atoms.len()).collect();
            let mut step = Step::free(Mover::Exists, variables, block.atoms.clone());
            if block.quantifier == Quantifier::Forall {
                step.mover = Mover::Forall;
                step.seen =
                    block.atoms.iter().zip(&step.variables).map(|(&atom, it)| (atom, it.lit())).collect();
            }
            steps.push(step);
        }
        steps.push(Step::free(Mover::Informed, game.witnesses.clone(), Vec::new()));

        // Each constraint is ∃'s to keep, and is checked as soon as it is known.
        let mut rank = game.circuit.node_map(0);
        for (at, step) in steps.iter().enumerate() {
            for &variable in &step.variables {
                rank[variable] = at;
            }
        }
        game.circuit.propagate_ranks(&mut rank);
        let mut constraints: Vec<Vec<Lit>> = vec![Vec::new(); steps.len()];
        for conjunct in game.circuit.conjuncts(game.root) {
            constraints[rank[conjunct.node()]].push(conjunct);
        }
        drop(variables);
        let mut circuit = game.circuit;
        let checks = constraints.into_iter().map(|constraints| Step {
            is_legal: circuit.and(constraints),
            ..Step::free(Mover::Exists, Vec::new(), Vec::new())
        });
        let steps = steps.into_iter().zip(checks).flat_map(<[Step; 2]>::from).collect();
        Some(Self { circuit, steps, costs: Vec::new() })
    }
}

impl Step {
    /// A step in which every move is legal, and ∃ sees nothing.
    fn free(mover: Mover, variables: Vec<Node>, decisions: Vec<Atom>) -> Self {
        Self { mover, variables, decisions, is_legal: Lit::TRUE, seen: Vec::new() }
    }
}

impl Turns {
    /// Joins the steps of a script into turns. `None` if there are too many turns to search.
    pub fn new(Script { mut circuit, steps, costs }: Script) -> Option<Self> {
        let mut turns: Vec<Turn> = Vec::new();
        for Step { mover, variables, decisions, is_legal, seen } in steps {
            if !variables.is_empty() || turns.is_empty() {
                let is_lost = Lit::FALSE;
                let goes_on = Lit::TRUE;
                turns.push(Turn {
                    mover,
                    variables,
                    decisions,
                    is_lost,
                    goes_on,
                    seen: Vec::new(),
                    costs: Vec::new(),
                });
            }
            let turn = turns.last_mut()?;
            turn.seen.extend(seen);
            if mover == Mover::Forall {
                turn.goes_on = circuit.and([turn.goes_on, is_legal]);
            } else {
                let fails = circuit.and([turn.goes_on, !is_legal]);
                turn.is_lost = circuit.or([turn.is_lost, fails]);
            }
        }
        if turns.is_empty() || turns.len() > MOST_STAGES {
            return None;
        }
        let mut whole = Self { circuit, turns };
        let rank = whole.ranks();
        for cost in costs {
            whole.turns[rank[cost.0.node()]].costs.push(cost);
        }
        Some(whole.compacted().accumulated())
    }

    /// Gives each turn a circuit of its own. `None` if the states between them have too many bits.
    pub fn stages(&self, clock: &mut Clock) -> Result<Option<Vec<Stage>>, Stopped> {
        clock.spend_on_copy(8 * self.circuit.size())?;
        let rank = self.ranks();
        let mut last_read = self.circuit.node_map(0);
        for (at, turn) in self.turns.iter().enumerate() {
            for root in turn.roots() {
                last_read[root.node()] = at;
            }
        }
        let cone = self.circuit.wide_cone(self.turns.iter().flat_map(Turn::roots));
        let mut gates: Vec<Vec<Node>> = vec![Vec::new(); self.turns.len()];
        for &gate in cone.iter().filter(|&&node| self.circuit.is_gate(node)) {
            gates[rank[gate]].push(gate);
            for input in self.circuit.inputs(gate) {
                last_read[input.node()] = last_read[input.node()].max(rank[gate]);
            }
        }
        if cone.iter().map(|&node| last_read[node].saturating_sub(rank[node])).sum::<usize>()
            > MOST_STATE_BITS
        {
            return Ok(None);
        }
        let mut cuts: Vec<Vec<Node>> = vec![Vec::new(); self.turns.len() + 1];
        for node in cone {
            for cut in &mut cuts[rank[node] + 1..=last_read[node].max(rank[node])] {
                cut.push(node);
            }
        }

        let mut image = self.circuit.node_map(Lit::TRUE);
        let mut stages: Vec<Stage> = Vec::new();
        for (at, (turn, gates)) in self.turns.iter().zip(gates).enumerate() {
            clock.spend_on_copy(cuts[at].len())?;
            let mut circuit = Circuit::new();
            for &node in cuts[at].iter().chain(&turn.variables) {
                image[node] = circuit.variable().lit();
            }
            circuit.import(&self.circuit, gates, &mut image);
            let state = cuts[at].iter().map(|&node| image[node].node()).collect();
            let next = cuts[at + 1].iter().map(|&node| image[node]).collect();
            stages.push(Stage { circuit, state, turn: turn.mapped(|lit| image.of(lit)), next });
        }
        Ok(Some(stages))
    }

    /// The turn of each node.
    fn ranks(&self) -> NodeMap<usize> {
        let mut rank = self.circuit.node_map(0);
        for (at, turn) in self.turns.iter().enumerate() {
            for &variable in &turn.variables {
                rank[variable] = at;
            }
        }
        self.circuit.propagate_ranks(&mut rank);
        rank
    }

    /// A copy with the variables first, and without the gates that no turn reads.
    fn compacted(&self) -> Self {
        let mut circuit = Circuit::new();
        let mut image = self.circuit.node_map(Lit::FALSE);
        for &variable in self.turns.iter().flat_map(|turn| &turn.variables) {
            image[variable] = circuit.variable().lit();
        }
        circuit.import(
            &self.circuit,
            self.circuit.wide_cone(self.turns.iter().flat_map(Turn::roots)),
            &mut image,
        );
        Self { circuit, turns: self.turns.iter().map(|turn| turn.mapped(|lit| image.of(lit))).collect() }
    }

    /// An equivalent copy with fewer bits in the states, so that more plays lead to the same state.
    fn accumulated(&self) -> Self {
        let variables = self.turns.iter().flat_map(|turn| &turn.variables).map(|variable| variable.lit());
        let roots: Vec<Lit> = self.turns.iter().flat_map(Turn::roots).chain(variables).collect();
        let (circuit, images) = accumulate(&self.circuit, &roots, &self.ranks());
        let image: rustc_hash::FxHashMap<Lit, Lit> = roots.into_iter().zip(images).collect();
        Self { circuit, turns: self.turns.iter().map(|turn| turn.mapped(|lit| image[&lit])).collect() }
    }
}

impl Turn {
    /// The literals that the search reads.
    pub fn roots(&self) -> impl Iterator<Item = Lit> + '_ {
        let seen = self.seen.iter().map(|it| it.1);
        [self.is_lost, self.goes_on].into_iter().chain(seen).chain(self.costs.iter().map(|it| it.0))
    }

    /// The same turn in another circuit.
    pub fn mapped(&self, image: impl Fn(Lit) -> Lit) -> Self {
        Self {
            mover: self.mover,
            variables: self.variables.iter().map(|variable| image(variable.lit()).node()).collect(),
            decisions: self.decisions.clone(),
            is_lost: image(self.is_lost),
            goes_on: image(self.goes_on),
            seen: self.seen.iter().map(|&(atom, lit)| (atom, image(lit))).collect(),
            costs: self.costs.iter().map(|&(lit, weight)| (image(lit), weight)).collect(),
        }
    }
}
