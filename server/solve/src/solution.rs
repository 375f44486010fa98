//! Solving a whole game: encode, simplify, split, decide each part, and put the strategies back together.

use qasp_ground::Clasp;
use qasp_logic::program::Program;
use qasp_logic::{Policy, Prefix, Quantifier, Signal};

use crate::circuit::Lit;
use crate::clock::Effort;
use crate::encode::{Encoding, UNROLLING_LIMIT, encode};
use crate::game::{Definitions, Game, Part, Preserve};
use crate::policy::Variables;
use crate::search::{self, Engine, Outcome, Report};

pub struct Solution {
    pub winner: Quantifier,
    /// What did the most work.
    pub engine: &'static str,
    pub effort: Effort,
    /// The gates of the matrix that were left after simplifying.
    pub gates: usize,
    pending: Pending,
}

/// What the winner's strategy is made from.
enum Pending {
    Ready(Policy),
    Parts { game: Box<Game>, variables: Variables, definitions: Definitions, outcomes: Vec<(Part, Outcome)> },
}

/// Finds out who wins. `report` is told of progress.
pub fn solve(program: &Program, prefix: &Prefix, report: Report) -> Solution {
    if prefix.atoms_of(Quantifier::Forall).next().is_none() {
        return without_opponent(program, prefix);
    }
    solve_encoding(encode(program, prefix, UNROLLING_LIMIT), prefix, &|game| search::decide(game, report))
}

pub(crate) fn solve_encoding(
    encoding: Encoding,
    prefix: &Prefix,
    decide: &dyn Fn(&Game) -> Outcome,
) -> Solution {
    let Encoding { mut game, atoms } = encoding;
    let definitions = game.simplify(Preserve::Winner);
    let (mut winner, mut effort, mut gates) = (Quantifier::Exists, Effort::default(), 0);
    let mut outcomes: Vec<(Part, Outcome)> = Vec::new();
    for part in game.parts() {
        let outcome = decide(&part.game);
        winner = outcome.winner;
        effort += outcome.effort;
        gates += part.game.circuit.node_count() - part.game.variable_count() - 1;
        if winner == Quantifier::Forall {
            outcomes = vec![(part, outcome)];
            break;
        }
        outcomes.push((part, outcome));
    }
    let engine = match outcomes.iter().map(|(_, outcome)| outcome).max_by_key(|outcome| outcome.ticks) {
        None => "simplification",
        Some(Outcome { engine: Engine::Scenarios, .. }) => "scenarios",
        Some(Outcome { engine: Engine::Levels, .. }) => "levels",
    };
    let pending = Pending::Parts {
        game: Box::new(game),
        variables: Variables::new(prefix, &atoms),
        definitions,
        outcomes,
    };
    Solution { winner, engine, effort, gates, pending }
}

impl Solution {
    /// The winner's strategy, made fit to read: a policy if that is ∃, and a counter-policy if it is ∀.
    pub fn strategy(self, report: Report) -> Policy {
        let (mut game, variables, mut definitions, outcomes) = match self.pending {
            Pending::Ready(policy) => return policy,
            Pending::Parts { game, variables, definitions, outcomes } => {
                (game, variables, definitions, outcomes)
            }
        };
        let parts = outcomes.len();
        for (part, outcome) in outcomes {
            let strategy = outcome.strategy(&part.game, parts, report);
            let functions: Vec<Lit> = strategy.moves.iter().map(|&(_, function)| function).collect();
            let functions = part.lift(&strategy.circuit, &functions, &mut game.circuit);
            definitions
                .extend(strategy.moves.iter().map(|(variable, _)| part.origin[variable]).zip(functions));
        }
        variables.policy(&mut game.circuit, self.winner, definitions)
    }
}

/// This is plain ASP, which clasp does best.
fn without_opponent(program: &Program, prefix: &Prefix) -> Solution {
    let mut policy = Policy::default();
    let winner = match Clasp::new(program).solve(&[]) {
        Ok(model) => {
            policy
                .moves
                .extend(prefix.bindings().map(|(_, atom)| (atom, Signal::Const(model[atom.index()]))));
            Quantifier::Exists
        }
        Err(_) => Quantifier::Forall,
    };
    Solution { winner, engine: "clasp", effort: Effort::default(), gates: 0, pending: Pending::Ready(policy) }
}
