//! Who wins one part of a game, and how.
//!
//! Two engines race, one on each core. The winner is the one that needs fewer ticks, not the one that
//! ends first, so the same input gives the same strategy on any machine under any load.

mod beam;
mod copies;
mod greedy;
mod levels;
mod referee;
mod scenarios;
mod sharpen;
mod strategy;
mod tidy;
mod tree;

use qasp_logic::Quantifier;

use crate::clock::{self, Clock, Effort, MILLISECOND, Stopped};
use crate::game::Game;
pub use referee::witnesses_for_all_plays;
pub use strategy::{Play, Strategy};
use tree::Tree;

/// Most parts take less than this, and never start the second engine.
const HEAD_START: u64 = MILLISECOND;
const HEAD_START_PER_EDGE: u64 = 200;
/// Tidying may take this, and as long again as the search did.
const TIDYING: u64 = 150 * MILLISECOND;

/// Gets the number of refinements so far.
pub type Report<'a> = &'a (dyn Fn(u64) + Sync);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    Scenarios,
    Levels,
}

pub struct Outcome {
    pub winner: Quantifier,
    pub engine: Engine,
    pub effort: Effort,
    pub ticks: u64,
    proof: Proof,
}

enum Proof {
    Tree(Tree, Vec<Play>),
    Circuit(Strategy),
    /// The scenarios have no common policy, which gives ∀ no strategy yet.
    Refutation,
}

/// Races the engines.
pub fn decide(game: &Game, report: Report) -> Outcome {
    let (wake, woken) = std::sync::mpsc::channel();
    let mut clock = Clock::unlimited();
    let mut rival_clock = clock.rival(HEAD_START + HEAD_START_PER_EDGE * game.circuit.size() as u64, wake);
    std::thread::scope(|scope| {
        let rival = scope.spawn(move || {
            woken.recv().ok()?;
            run(Engine::Levels, game, &mut rival_clock, &|_| ()).ok()
        });
        let first = run(Engine::Scenarios, game, &mut clock, report).ok();
        drop(clock);
        let second = rival.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        first
            .into_iter()
            .chain(second)
            .min_by_key(|outcome| outcome.ticks)
            .expect("only an outcome stops an engine")
    })
}

pub fn decide_with(engine: Engine, game: &Game, report: Report) -> Outcome {
    clock::to_the_end(|clock| run(engine, game, clock, report))
}

impl Outcome {
    /// The winner's strategy, tidied. The game's `parts` share the time for that.
    pub fn strategy(&self, game: &Game, parts: usize, report: Report) -> Strategy {
        let clock = &mut Clock::with_budget(TIDYING / parts as u64 + self.ticks);
        let (mut tree, plays) = match &self.proof {
            Proof::Tree(tree, plays) => (tree.clone(), plays.clone()),
            Proof::Refutation => {
                let outcome = decide_with(Engine::Levels, game, report);
                assert_eq!(outcome.winner, self.winner, "the engines disagree");
                return outcome.strategy(game, parts, report);
            }
            Proof::Circuit(strategy) => match tidy::distil(game, self.winner, strategy, clock) {
                Ok(Some(distilled)) => distilled,
                Ok(None) | Err(Stopped) => return strategy.clone(),
            },
        };
        // The tree wins at every point of pruning, so running out of time loses nothing.
        let _ = tidy::prune(game, &mut tree, &plays, clock);
        tree.strategy(game)
    }

    pub fn raw_strategy(&self, game: &Game) -> Option<Strategy> {
        match &self.proof {
            Proof::Tree(tree, _) => Some(tree.strategy(game)),
            Proof::Circuit(strategy) => Some(strategy.clone()),
            Proof::Refutation => None,
        }
    }
}

fn run(engine: Engine, game: &Game, clock: &mut Clock, report: &dyn Fn(u64)) -> Result<Outcome, Stopped> {
    let (winner, proof) = match engine {
        Engine::Scenarios => match scenarios::search(game, clock, report)? {
            Some((tree, plays)) => (Quantifier::Exists, Proof::Tree(tree, plays)),
            None => (Quantifier::Forall, Proof::Refutation),
        },
        Engine::Levels => match greedy::attempt(game, clock)? {
            Some(policy) => (Quantifier::Exists, Proof::Circuit(policy)),
            None => {
                let (winner, strategy) = levels::search(game, clock, report)?;
                (winner, Proof::Circuit(strategy))
            }
        },
    };
    clock.finish();
    Ok(Outcome { winner, engine, effort: clock.effort, ticks: clock.ticks(), proof })
}
