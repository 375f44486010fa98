//! Solving a whole game: encode, simplify, split, decide each part, and put the strategies back together.

use qasp_ground::Clasp;
use qasp_logic::program::Program;
use qasp_logic::{Policy, Prefix, Quantifier, Signal};

use crate::circuit::Lit;
use crate::clock::{Clock, Effort};
use crate::encode::{Encoding, Settings, encode};
use crate::game::{Definitions, Game, Part, Preserve};
use crate::policy::Variables;
use crate::sat::Sat;
use crate::search::{self, Engine, Outcome, Report, Strategy};
use crate::verify::Finder;

pub struct Solution {
    pub winner: Quantifier,
    /// What did the most work.
    pub engine: &'static str,
    pub effort: Effort,
    /// The gates of the matrix that were left after simplifying.
    pub gates: usize,
    ticks: u64,
    pending: Pending,
}

/// What the winner's strategy is made from.
enum Pending {
    /// With clasp's answer set.
    Ready(Policy, Option<Vec<bool>>),
    Parts {
        game: Box<Game>,
        variables: Variables,
        definitions: Definitions,
        outcomes: Vec<(Part, Outcome)>,
    },
}

/// Finds out who wins. `report` is told of progress.
pub fn solve(program: &Program, prefix: &Prefix, report: Report) -> Solution {
    if prefix.atoms_of(Quantifier::Forall).next().is_none() {
        return without_opponent(program, prefix);
    }
    solve_with(program, prefix, Settings::EXACT, &|game| search::decide(game, report))
}

/// Tries with all ties broken one way first. Only a loss then needs a second look.
pub(crate) fn solve_with(
    program: &Program,
    prefix: &Prefix,
    exact: Settings,
    decide: &dyn Fn(&Game) -> Outcome,
) -> Solution {
    let encoding = encode(program, prefix, Settings { break_ties: true, ..exact });
    let has_ties = !encoding.ties.is_empty();
    let first = solve_encoding(encoding, prefix, decide);
    if first.winner == Quantifier::Exists || !has_ties {
        return first;
    }
    let mut encoding = encode(program, prefix, exact);
    if ties_never_help(&mut encoding, &mut Clock::with_budget(first.ticks / 2)) {
        return first;
    }
    let mut second = solve_encoding(encoding, prefix, decide);
    second.effort += first.effort;
    second
}

/// Whether it can be proven in time that whatever satisfies the matrix still does with all ties false.
fn ties_never_help(Encoding { game, ties, .. }: &mut Encoding, clock: &mut Clock) -> bool {
    let all_false: Definitions = ties.iter().map(|tie| (tie.node(), Lit::FALSE)).collect();
    let broken = game.circuit.compose(&[game.root], &all_false)[0];
    let mut sat = Sat::new();
    sat.assert(&game.circuit, game.root);
    sat.assert(&game.circuit, !broken);
    matches!(sat.solve(&[], clock), Ok(false))
}

fn solve_encoding(encoding: Encoding, prefix: &Prefix, decide: &dyn Fn(&Game) -> Outcome) -> Solution {
    let Encoding { mut game, atoms, times, .. } = encoding;
    game.sort_blocks_by(|variable| times[&variable]);
    let definitions = game.simplify(Preserve::Winner);
    let (mut winner, mut effort, mut gates, mut ticks) = (Quantifier::Exists, Effort::default(), 0, 0);
    let mut outcomes: Vec<(Part, Outcome)> = Vec::new();
    for part in game.parts() {
        let outcome = decide(&part.game);
        winner = outcome.winner;
        effort += outcome.effort;
        ticks += outcome.ticks;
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
    Solution { winner, engine, effort, gates, ticks, pending }
}

impl Solution {
    /// The winner's strategy, made fit to read: a policy if that is ∃, and a counter-policy if it is ∀.
    pub fn strategy(self, report: Report) -> Policy {
        self.simplified_strategy(report)
    }

    /// The same, for a caller that may also want the [raw one](Self::raw_strategy).
    pub fn simplified_strategy(&self, report: Report) -> Policy {
        self.assemble(|outcome, game, parts| Some(outcome.strategy(game, parts, report)))
            .expect("each part has one")
    }

    /// The winner's strategy as the search left it, if it left one.
    pub fn raw_strategy(&self) -> Option<Policy> {
        self.assemble(|outcome, game, _| outcome.raw_strategy(game))
    }

    pub fn finder(&self) -> Finder {
        match &self.pending {
            Pending::Ready(_, answer_set) => Finder::Clasp(answer_set.clone()),
            Pending::Parts { .. } => Finder::Other,
        }
    }

    fn assemble(&self, of_part: impl Fn(&Outcome, &Game, usize) -> Option<Strategy>) -> Option<Policy> {
        let (mut circuit, variables, mut definitions, outcomes) = match &self.pending {
            Pending::Ready(policy, _) => return Some(policy.clone()),
            Pending::Parts { game, variables, definitions, outcomes } => {
                (game.circuit.clone(), variables, definitions.clone(), outcomes)
            }
        };
        for (part, outcome) in outcomes {
            let strategy = of_part(outcome, &part.game, outcomes.len())?;
            let functions: Vec<Lit> = strategy.moves.iter().map(|&(_, function)| function).collect();
            let functions = part.lift(&strategy.circuit, &functions, &mut circuit);
            definitions
                .extend(strategy.moves.iter().map(|(variable, _)| part.origin[variable]).zip(functions));
        }
        Some(variables.policy(&mut circuit, self.winner, definitions))
    }
}

/// This is plain ASP, which clasp does best.
fn without_opponent(program: &Program, prefix: &Prefix) -> Solution {
    let (mut policy, answer_set) = (Policy::default(), Clasp::new(program).solve(&[]).ok());
    if let Some(values) = &answer_set {
        policy.moves.extend(prefix.bindings().map(|(_, atom)| (atom, Signal::Const(values[atom.index()]))));
    }
    let winner = if answer_set.is_some() { Quantifier::Exists } else { Quantifier::Forall };
    Solution {
        winner,
        engine: "clasp",
        effort: Effort::default(),
        gates: 0,
        ticks: 0,
        pending: Pending::Ready(policy, answer_set),
    }
}
