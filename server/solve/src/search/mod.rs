//! Who wins one part of a game, and how.
//!
//! Three engines [race](crate::race). The winner is the one that needs the least work, with a handicap by the shape of
//! the game, and not the one that ends first. So the same input gives the same strategy on any machine under any load.

mod beam;
mod copies;
mod counterexample;
mod dominance;
mod generalise;
mod greedy;
mod handicaps;
mod levels;
mod local_search;
mod minimise;
mod positions;
mod probing;
mod progression;
mod scenarios;
mod strategy;
mod tree;

use std::sync::{Mutex, MutexGuard, PoisonError};

use qasp_logic::Quantifier;

use crate::clock::{Clock, Effort, Stopped};
use crate::game::Game;
use crate::race::{Entry, Race, Runner};
pub use counterexample::witnesses_for_all_plays;
pub use handicaps::BRIEF_TIDYING;
use handicaps::{MOST_EDGES_FOR_SOLO, MOST_POSITIONS_TO_TIDY, SOLO, TIDYING, Tidying};
use positions::Positions;
pub use positions::{Move, accumulate, enumerate_moves};
pub use strategy::{Play, Strategy};
use tree::Tree;

/// The searches of positions and of beliefs recurse once for each turn of a game.
const STACK_BYTES: usize = 32 << 20;

/// Gets the number of refinements so far.
pub type Report<'a> = &'a (dyn Fn(u64) + Sync);

/// What a search may use.
#[derive(Clone, Copy)]
pub struct Resources<'a> {
    /// Where the search tells of its progress.
    pub report: Report<'a>,
    /// For the table of positions. With less, some are searched more than once.
    pub table_bytes: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Scenarios,
    Levels,
    Positions,
    /// It works on the sections and not on this game, so its outcome is only a verdict.
    Beliefs,
}

/// The result of the engine that won the race for one part.
pub struct Outcome {
    pub winner: Quantifier,
    pub engine: Engine,
    pub effort: Effort,
    pub ticks: u64,
    pub tidying: Tidying,
    proof: Proof,
}

/// What an engine leaves behind, from which the winner's strategy is made.
enum Proof {
    /// From `scenarios`: a decision tree, and the plays that it was learnt from.
    Tree(Tree, Vec<Play>),
    /// From `levels`.
    Circuit(Strategy),
    /// From `positions`: who wins each position that was searched.
    Table(Box<Mutex<Positions>>),
    /// A verdict that gives ∀ no strategy yet, as where the scenarios have no common policy.
    Refutation,
}

impl<'a> Resources<'a> {
    /// Allows 1 GiB for the table of positions.
    pub fn new(report: Report<'a>) -> Self {
        Self { report, table_bytes: 1 << 30 }
    }
}

pub fn decide(game: &Game, resources: Resources) -> Outcome {
    if game.circuit.size() <= MOST_EDGES_FOR_SOLO
        && let Ok(Some(outcome)) = run(Engine::Scenarios, game, &mut Clock::with_budget(SOLO), resources)
    {
        return outcome;
    }
    race(game, resources, &handicaps::field(game))
}

/// Continues a search of the belief engine that was interrupted, and returns the winner.
pub type BeliefSearch<'a> = &'a (dyn Fn(&mut Clock) -> Result<Quantifier, Stopped> + Sync);

/// As [`decide`], with the belief engine in the place of the position engine.
pub fn decide_beside_beliefs(game: &Game, resources: Resources, beliefs: BeliefSearch) -> Outcome {
    race_with(&handicaps::BESIDE_BELIEFS, &|engine, clock| match engine {
        Engine::Beliefs => {
            if let Some(runner) = clock.runner() {
                runner.announce(true);
            }
            beliefs(clock).map(|winner| Some(Outcome::of_beliefs(winner, clock)))
        }
        _ => run(engine, game, clock, resources),
    })
}

/// Runs `work`, which recurses once for each turn of a game, on a stack that has room for that.
pub fn on_large_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        thread
            .expect("failed to spawn thread")
            .join()
            .unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

/// Gives `next` the watched gates and their values after each winning first move, and goes on with those moves that satisfy
/// what it returns. The outcome has the last move that won.
/// The watched gates from `costs_start` on are better false.
pub fn winning_moves(game: &Game, costs_start: usize, resources: Resources, next: levels::Next) -> Outcome {
    if let Some(values) = game.watched.iter().map(|lit| lit.constant()).collect::<Option<Vec<bool>>>() {
        let outcome = decide(game, resources);
        (outcome.winner == Quantifier::Exists)
            .then(|| next(&mut game.circuit.clone(), &game.watched, &values));
        return outcome;
    }
    let mut clock = Clock::unlimited();
    let (winner, strategy) =
        levels::winning_moves(game, costs_start, &mut clock, next).expect("an unlimited clock does not stop");
    let effort = clock.effort;
    let ticks = clock.ticks();
    let proof = Proof::Circuit(strategy);
    Outcome { winner, engine: Engine::Levels, effort, ticks, tidying: BRIEF_TIDYING, proof }
}

/// `None` if the engine does not take such a game.
#[cfg(test)]
pub fn decide_with(engine: Engine, game: &Game, resources: Resources) -> Option<Outcome> {
    crate::clock::to_the_end(|clock| run(engine, game, clock, resources))
}

/// Races the engines of the `field` on the `game`.
fn race(game: &Game, resources: Resources, field: &[(Engine, Entry)]) -> Outcome {
    race_with(field, &|engine, clock| run(engine, game, clock, resources))
}

/// Runs an engine to its end. It gives no outcome if it does not take the game.
type Run<'a> = &'a (dyn Fn(Engine, &mut Clock) -> Result<Option<Outcome>, Stopped> + Sync);

/// The last engine is the one that the others may yield to.
fn race_with(field: &[(Engine, Entry)], run: Run) -> Outcome {
    let (engines, entries): (Vec<Engine>, Vec<Entry>) = field.iter().copied().unzip();
    let compete = |(engine, runner): (Engine, Runner)| {
        let mut clock = Clock::racing(runner);
        let outcome = clock.spend(0).and_then(|()| run(engine, &mut clock)).ok()??;
        Some((clock.runner()?.finish(), outcome))
    };
    // Without a runner that yields to it, nobody waits to hear whether it can run.
    let favourite = entries.len() - usize::from(entries.iter().any(|entry| entry.yields.is_some()));
    let mut runners = engines.into_iter().zip(Race::start(&entries, favourite));
    std::thread::scope(|scope| {
        let own = runners.next();
        let spawn = |runner| {
            std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || compete(runner))
        };
        let rivals: Vec<_> = runners.map(|runner| spawn(runner).expect("failed to spawn thread")).collect();
        let first = own.and_then(compete);
        let others = rivals
            .into_iter()
            .map(|rival| rival.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        let finishes = first.into_iter().chain(others.flatten());
        finishes.min_by_key(|&(time, _)| time).expect("only a finish stops an engine").1
    })
}

impl Outcome {
    /// The verdict of the belief engine, after the work on the `clock`.
    pub fn of_beliefs(winner: Quantifier, clock: &Clock) -> Self {
        let effort = clock.effort;
        let ticks = clock.ticks();
        Self {
            winner,
            engine: Engine::Beliefs,
            effort,
            ticks,
            tidying: BRIEF_TIDYING,
            proof: Proof::Refutation,
        }
    }

    /// The winner's strategy, tidied. The game's `parts` share the time for that.
    pub fn strategy(&self, game: &Game, parts: usize, resources: Resources) -> Strategy {
        if let Some(strategy) = game.watched.first().and_then(|_| self.raw_strategy(game)) {
            // Another first move might win too, and cost more.
            return strategy;
        }
        // A circuit that was never refined is the greedy policy, which already reads as the constraints do.
        let is_greedy = matches!(self.proof, Proof::Circuit(_)) && self.effort.refinements == 0;
        let clock = &mut Clock::with_budget(self.tidying.budget(self.ticks, parts, is_greedy));
        let (mut tree, plays) = match &self.proof {
            Proof::Tree(tree, plays) => (tree.clone(), plays.clone()),
            Proof::Refutation => return self.constructive(game, resources).strategy(game, parts, resources),
            Proof::Circuit(_) | Proof::Table(_) => {
                let (strategy, positions) = self.untidied(game).expect("such a proof is a strategy");
                let is_worth_it = positions <= MOST_POSITIONS_TO_TIDY || positions::has_hidden_state(game);
                match is_worth_it.then(|| minimise::distil(game, self.winner, &strategy, clock)) {
                    Some(Ok(Some(distilled))) => distilled,
                    _ => return strategy,
                }
            }
        };
        // The tree wins at every point of pruning, so running out of time loses nothing.
        let _ = minimise::prune(game, &mut tree, &plays, clock);
        tree.strategy(game)
    }

    pub fn raw_strategy(&self, game: &Game) -> Option<Strategy> {
        Some(self.untidied(game)?.0)
    }

    /// How many positions the winner's strategy may have to cover, if it is kept as a table of them.
    pub fn positions(&self) -> Option<u64> {
        matches!(self.proof, Proof::Table(_)).then_some(self.effort.positions)
    }

    /// Sets the winner's moves in `play` to its replies, without working out a whole strategy. `None` if it has no table.
    pub fn reply(&self, game: &Game, play: &mut Play) -> Option<()> {
        self.table()?.reply(game, self.winner, play);
        Some(())
    }

    fn table(&self) -> Option<MutexGuard<'_, Positions>> {
        let Proof::Table(positions) = &self.proof else { return None };
        Some(positions.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// The strategy as the engine left it, and the number of positions that it covers. That is 0 unless it comes from a table.
    fn untidied(&self, game: &Game) -> Option<(Strategy, usize)> {
        match &self.proof {
            Proof::Tree(tree, _) => Some((tree.strategy(game), 0)),
            Proof::Circuit(strategy) => Some((strategy.clone(), 0)),
            Proof::Table(_) | Proof::Refutation => Some(self.table()?.strategy(game, self.winner)),
        }
    }

    /// The same verdict from an engine that gives ∀ a strategy.
    fn constructive(&self, game: &Game, resources: Resources) -> Self {
        let outcome = race(game, resources, &handicaps::FOR_COUNTER_POLICY);
        assert_eq!(outcome.winner, self.winner, "the engines disagree");
        Self { tidying: self.tidying, ..outcome }
    }
}

fn run(
    engine: Engine,
    game: &Game,
    clock: &mut Clock,
    resources: Resources,
) -> Result<Option<Outcome>, Stopped> {
    let (winner, proof) = match engine {
        Engine::Scenarios => match scenarios::search(game, clock, resources.report)? {
            Some((tree, plays)) => (Quantifier::Exists, Proof::Tree(tree, plays)),
            None => (Quantifier::Forall, Proof::Refutation),
        },
        Engine::Levels => match greedy::attempt(game, clock)? {
            Some(policy) => (Quantifier::Exists, Proof::Circuit(policy)),
            None => {
                let (winner, strategy) = levels::search(game, clock)?;
                (winner, Proof::Circuit(strategy))
            }
        },
        Engine::Beliefs => return Ok(None),
        Engine::Positions => {
            let Some(mut positions) = Positions::new(game, resources.table_bytes, clock)? else {
                return Ok(None);
            };
            if let Some(runner) = clock.runner() {
                runner.announce(true);
            }
            let Some(winner) = positions.search(clock)? else { return Ok(None) };
            (winner, Proof::Table(Box::new(Mutex::new(positions))))
        }
    };
    Ok(Some(Outcome { winner, engine, effort: clock.effort, ticks: clock.ticks(), tidying: TIDYING, proof }))
}
