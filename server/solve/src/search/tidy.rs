//! Making a winning strategy fit to read: a small tree that makes no needless move and looks at no
//! needless atom. Every change is checked by the referee, and running out of time keeps what has passed.

use qasp_logic::Quantifier;

use super::referee::Referee;
use super::strategy::{Play, Strategy, variables_of};
use super::tree::{Step, Tree};
use crate::circuit::{Node, NodeMap};
use crate::clock::{Clock, Stopped};
use crate::game::Game;

/// A tree that plays like `strategy` where that matters, unless it would be the larger of the two.
pub fn distil(
    game: &Game,
    player: Quantifier,
    strategy: &Strategy,
    clock: &mut Clock,
) -> Result<Option<(Tree, Vec<Play>)>, Stopped> {
    let mut referee = Referee::new(game, player);
    let mut plays: Vec<Play> = Vec::new();
    let gates = strategy.circuit.node_count() - game.variable_count();
    while plays.len() <= gates + 1 {
        let tree = Tree::learn(game, player, &plays);
        clock.spend(10 * (plays.len() * game.variable_count()) as u64)?;
        let Some(mut lost) = referee.refute(&tree.strategy(game), clock)? else {
            return Ok(Some((tree, plays)));
        };
        strategy.reply(&mut lost);
        plays.push(lost);
    }
    Ok(None)
}

/// `plays` are some that the tree was built to win.
pub fn prune(game: &Game, tree: &mut Tree, plays: &[Play], clock: &mut Clock) -> Result<(), Stopped> {
    let mut pruner = Pruner { game, referee: Referee::new(game, tree.player), samples: Vec::new(), count: 0 };
    let strategy = tree.strategy(game);
    plays.iter().for_each(|play| pruner.remember(play));
    pruner.trust_only_wins_of(&strategy, tree.player);
    for step in reachable(tree) {
        if let Step::Look { next, .. } = tree.steps[step] {
            for side in next {
                if pruner.try_step(tree, step, Step::Move { set: Vec::new(), next: side }, clock)? {
                    break;
                }
            }
        }
    }
    for step in reachable(tree).into_iter().rev() {
        let Step::Move { mut set, next } = tree.steps[step].clone() else { continue };
        let mut index = set.len();
        while index > 0 {
            index -= 1;
            let dropped = set.remove(index);
            if !pruner.try_step(tree, step, Step::Move { set: set.clone(), next }, clock)? {
                set.insert(index, dropped);
            }
        }
    }
    Ok(())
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

struct Pruner<'a> {
    game: &'a Game,
    referee: Referee<'a>,
    /// Plays, 64 to a word. Most changes lose one of them, which is far cheaper to see than to ask the referee.
    samples: Vec<Samples>,
    count: usize,
}

struct Samples {
    values: NodeMap<u64>,
    /// The plays whose result the matrix shows without a search for witnesses or challenges.
    trusted: u64,
}

impl Pruner<'_> {
    fn try_step(
        &mut self,
        tree: &mut Tree,
        step: usize,
        simpler: Step,
        clock: &mut Clock,
    ) -> Result<bool, Stopped> {
        let old = std::mem::replace(&mut tree.steps[step], simpler);
        let wins = self.wins(tree, clock);
        if !matches!(wins, Ok(true)) {
            tree.steps[step] = old;
        }
        wins
    }

    fn wins(&mut self, tree: &Tree, clock: &mut Clock) -> Result<bool, Stopped> {
        let strategy = tree.strategy(self.game);
        for samples in &self.samples {
            clock.spend(2 * self.game.circuit.size() as u64 + 50 * tree.steps.len() as u64)?;
            if samples.trusted & !samples.won(self.game, &strategy, tree.player) != 0 {
                return Ok(false);
            }
        }
        let lost = self.referee.refute(&strategy, clock)?;
        lost.iter().for_each(|play| self.remember(play));
        Ok(lost.is_none())
    }

    fn remember(&mut self, play: &Play) {
        let bit = self.count % 64;
        if bit == 0 {
            self.samples.push(Samples { values: variables_of(self.game).node_map(0), trusted: 0 });
        }
        let samples = &mut self.samples[self.count / 64];
        self.count += 1;
        let variables = self.game.variables().map(|(_, variable): (Quantifier, Node)| variable);
        variables.for_each(|variable| samples.values[variable] |= u64::from(play[variable]) << bit);
        samples.trusted |= u64::from(self.game.witnesses.len() == self.game.tie_breaks.len()) << bit;
    }

    fn trust_only_wins_of(&mut self, strategy: &Strategy, player: Quantifier) {
        for samples in &mut self.samples {
            samples.trusted &= samples.won(self.game, strategy, player);
        }
    }
}

impl Samples {
    fn won(&self, game: &Game, strategy: &Strategy, player: Quantifier) -> u64 {
        let mut replies = self.values.clone();
        replies.grow(&strategy.circuit, 0);
        strategy.circuit.evaluate(&mut replies);
        let mut values = self.values.clone();
        values.grow(&game.circuit, 0);
        strategy.moves.iter().for_each(|&(variable, function)| values[variable] = replies.of(function));
        game.circuit.evaluate(&mut values);
        values.of(game.goal(player))
    }
}
