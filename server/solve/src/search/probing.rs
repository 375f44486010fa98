//! Failed-literal probing, for a long plan that is nearly forced (Freeman, "Improvements to propositional satisfiability search
//! algorithms").
//!
//! Suppose that the goal can only be reached by one action in the last step, by one of two in the step before, and so on. Clause
//! learning wanders, since a wasted step is refuted only hundreds of steps away. But once the later steps are narrowed down, a
//! wrong action is refuted by propagation alone. So each action is tried on its own, from the last step back to the first.
//!
//! What is forced mostly depends on how the plan opens, so the probes are made under the opening at which the solver is stuck.

use crate::circuit::{Circuit, Lit, Node};
use crate::clock::{Clock, Stopped};
use crate::game::Game;
use crate::sat::Sat;

/// Probing is used on plans of at least this many steps. Clause learning copes with shorter ones.
const FEWEST_STEPS: usize = 40;
/// The solver counts as stuck after this many ticks for each edge of the circuit.
const STUCK_AFTER: u64 = 150;
/// The ticks for each edge that the probes, and the search after them, may take.
const PROBING_BUDGET: u64 = 1500;
/// Probing is given up once it has not decided so many openings.
const MOST_FAILURES: usize = 2;

pub struct Probing {
    /// The variables of the first block, in the order of time.
    actions: Vec<Node>,
    /// How many of them belong to the first step.
    opening: usize,
    failures: usize,
}

impl Probing {
    /// `None` unless the game starts with a long plan.
    pub fn new(game: &Game) -> Option<Self> {
        let actions = &game.blocks.first()?.variables;
        let mut steps = actions.chunk_by(|one, other| game.times.get(one) == game.times.get(other));
        let opening = steps.next()?.len();
        (steps.count() >= FEWEST_STEPS).then(|| Self { actions: actions.clone(), opening, failures: 0 })
    }

    /// Whether `sat` has a model, if that is found soon. `image` gives what each variable of the game is in `circuit`.
    pub fn solve(
        &mut self,
        sat: &mut Sat,
        circuit: &Circuit,
        image: impl Fn(Node) -> Lit,
        clock: &mut Clock,
    ) -> Result<Option<bool>, Stopped> {
        let actions: Vec<Lit> = self.actions.iter().map(|&action| image(action)).collect();
        let edges = circuit.size() as u64;
        while self.failures < MOST_FAILURES {
            if let Some(answer) = sat.solve_within(&[], STUCK_AFTER * edges, clock)? {
                return Ok(Some(answer));
            }
            for &action in &actions {
                sat.load(circuit, action);
            }
            let Some(opening) = sat.leanings(&actions[..self.opening]) else { break };
            sat.probe(&actions);
            match sat.solve_within(&opening, PROBING_BUDGET * edges, clock)? {
                Some(true) => return Ok(Some(true)),
                Some(false) => {
                    let otherwise: Vec<Lit> = sat.core(&opening).into_iter().map(|lit| !lit).collect();
                    sat.add_clause(circuit, &otherwise);
                }
                None => self.failures += 1,
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use qasp_logic::Quantifier::Exists;

    use super::*;

    /// Switch `i` can be set once the one below it is, and that clears all below. Setting `n` switches takes `n(n+1)/2` steps.
    fn switches(count: usize, steps: usize) -> Game {
        let mut game = Game::new();
        let actions: Vec<Node> = (0..steps * count).map(|_| game.circuit.variable()).collect();
        for (index, &action) in actions.iter().enumerate() {
            game.bind(Exists, action);
            game.times.insert(action, index / count);
        }
        let circuit = &mut game.circuit;
        let mut is_set = vec![Lit::FALSE; count];
        let mut constraints = Vec::new();
        for step in actions.chunks(count) {
            let step: Vec<Lit> = step.iter().map(|action| action.lit()).collect();
            constraints.push(!circuit.at_least(2, step.iter().map(|&action| (action, 1))));
            for switch in 1..count {
                constraints.push(circuit.implies(step[switch], is_set[switch - 1]));
            }
            for switch in 0..count {
                let stays =
                    circuit.and(step[switch + 1..].iter().map(|&above| !above).chain([is_set[switch]]));
                is_set[switch] = circuit.or([step[switch], stays]);
            }
        }
        game.root = circuit.and(constraints.into_iter().chain(is_set));
        game
    }

    #[test]
    fn finds_a_plan_with_no_step_to_spare_and_no_shorter_one() {
        for (steps, has_plan) in [(120, true), (119, false)] {
            let game = switches(15, steps);
            let mut sat = Sat::new();
            sat.assert(&game.circuit, game.root);
            let mut probing = Probing::new(&game).unwrap();
            let answer = probing.solve(&mut sat, &game.circuit, Node::lit, &mut Clock::unlimited());
            assert_eq!(answer.unwrap(), Some(has_plan));
            let mut plan = game.circuit.node_map(false);
            for (_, action) in game.moves() {
                plan[action] = sat.value(action.lit());
            }
            assert_eq!(game.circuit.evaluated(&plan).of(game.root), has_plan);
        }
    }
}
