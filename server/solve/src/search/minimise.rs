//! Makes a winning strategy fit to read: a small tree that makes no needless move and looks at no needless atom.
//!
//! `distil` learns a decision tree from a few plays of the strategy, and adds each counterexample until the tree wins. `prune`
//! then tries to drop each question and each true atom: "if x then {a, b} else {a}" becomes "{a}" if `b` is never needed.
//! The refuter checks every change, and running out of time keeps what has passed.

use qasp_logic::Quantifier;

use super::counterexample::Refuter;
use super::strategy::{Play, Strategy, variables_of};
use super::tree::{Step, Tree};
use crate::circuit::NodeMap;
use crate::clock::{Clock, Stopped};
use crate::game::Game;

/// A tree that plays like `strategy` where that matters, unless it would be the larger of the two.
pub fn distil(
    game: &Game,
    player: Quantifier,
    strategy: &Strategy,
    clock: &mut Clock,
) -> Result<Option<(Tree, Vec<Play>)>, Stopped> {
    let mut refuter = Refuter::new(game, player);
    let mut plays: Vec<Play> = Vec::new();
    let gates = strategy.circuit.node_count() - game.variable_count();
    while plays.len() <= gates + 1 {
        let tree = Tree::learn(game, player, &plays);
        // Each level of the tree reads each play.
        let depth = 1 + plays.len().max(1).ilog2() as usize;
        clock.spend((50 + 10 * depth * plays.len()) as u64 * game.variable_count() as u64)?;
        let Some(mut lost) = refuter.refute(&tree.strategy(game), clock)? else {
            return Ok(Some((tree, plays)));
        };
        strategy.reply(&mut lost);
        plays.push(lost);
    }
    Ok(None)
}

/// Drops the questions and true atoms that the `tree` does not need in order to win. `plays` are some that it was built to win.
pub fn prune(game: &Game, tree: &mut Tree, plays: &[Play], clock: &mut Clock) -> Result<(), Stopped> {
    let mut refuter = Refuter::new(game, tree.player);
    if !game.is_plain() {
        while cut_back(tree, &mut |tree| Ok(refuter.refute(&tree.strategy(game), clock)?.is_none()))? {}
        return Ok(());
    }
    // A change that loses a known play is cheap to rule out. The refuter gets all the others at once.
    let mut known = Samples::default();
    for play in plays.iter() {
        known.add(game, play);
    }
    loop {
        let mut smaller = tree.clone();
        let mut wins_known = |tree: &Tree| known.are_won_by(game, tree, clock);
        if !cut_back(&mut smaller, &mut wins_known)? {
            return Ok(());
        }
        while cut_back(&mut smaller, &mut wins_known)? {}
        match refuter.refute(&smaller.strategy(game), clock)? {
            Some(lost) => known.add(game, &lost),
            None => {
                *tree = smaller;
                return Ok(());
            }
        }
    }
}

type Test<'a> = &'a mut dyn FnMut(&Tree) -> Result<bool, Stopped>;

/// Drops each question and each true atom that `test` allows, and returns whether there was one.
fn cut_back(tree: &mut Tree, test: Test) -> Result<bool, Stopped> {
    let mut changed = false;
    for step in reachable(tree).into_iter().rev() {
        match tree.steps[step].clone() {
            Step::Look { next, .. } => {
                let mut try_side = |side: usize| {
                    try_step(tree, step, Step::Move { set: Vec::new(), next: next[side] }, test)
                };
                changed |= try_side(0)? || try_side(1)?;
            }
            Step::Move { mut set, next } => {
                for index in (0..set.len()).rev() {
                    let dropped = set.remove(index);
                    if try_step(tree, step, Step::Move { set: set.clone(), next }, test)? {
                        changed = true;
                    } else {
                        set.insert(index, dropped);
                    }
                }
            }
            Step::End => {}
        }
    }
    Ok(changed)
}

fn try_step(tree: &mut Tree, step: usize, simpler: Step, test: Test) -> Result<bool, Stopped> {
    let old = std::mem::replace(&mut tree.steps[step], simpler);
    let passes = test(tree);
    if !matches!(passes, Ok(true)) {
        tree.steps[step] = old;
    }
    passes
}

fn reachable(tree: &Tree) -> Vec<usize> {
    let mut steps: Vec<usize> = vec![0];
    let mut at = 0;
    while let Some(&step) = steps.get(at) {
        at += 1;
        match &tree.steps[step] {
            Step::Move { next, .. } => steps.push(*next),
            Step::Look { next, .. } => steps.extend(next),
            Step::End => {}
        }
    }
    steps
}

/// Plays, 64 to a word.
#[derive(Default)]
struct Samples {
    words: Vec<NodeMap<u64>>,
    count: usize,
}

impl Samples {
    /// The lanes that are not used yet repeat the newest play.
    fn add(&mut self, game: &Game, play: &Play) {
        let lane = self.count % 64;
        if lane == 0 {
            self.words.push(variables_of(game).node_map(0));
        }
        let word = &mut self.words[self.count / 64];
        let rest = u64::MAX << lane;
        for (_, variable) in game.moves() {
            word[variable] = if play[variable] { word[variable] | rest } else { word[variable] & !rest };
        }
        self.count += 1;
    }

    fn are_won_by(&self, game: &Game, tree: &Tree, clock: &mut Clock) -> Result<bool, Stopped> {
        let strategy = tree.strategy(game);
        clock.spend(50 * (game.variable_count() + tree.steps.len()) as u64)?;
        for word in &self.words {
            clock.spend(2 * game.circuit.size() as u64)?;
            let mut plays = word.clone();
            strategy.reply(&mut plays);
            if game.circuit.evaluated(&plays).of(game.goal(tree.player)) != u64::MAX {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
