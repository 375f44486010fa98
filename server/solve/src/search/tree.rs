//! A strategy as a decision tree, learnt from plays (Quinlan, "Induction of decision trees").
//!
//! If all the plays make the same next move, the tree makes it. Otherwise it asks for the earlier atom of the opponent that best
//! separates the moves, and goes on in each half. From the plays `x y → a` and `¬x y → b` it learns "if x then a else b". It never
//! asks for `y`, and so has a reply to plays that it has not seen.

use qasp_logic::Quantifier;
use rustc_hash::FxHashMap;

use super::strategy::{Play, Strategy, variables_of};
use crate::circuit::{Lit, Node};
use crate::game::Game;

#[derive(Clone)]
pub struct Tree {
    pub player: Quantifier,
    /// The first is the root, and each stands before those it leads to.
    pub steps: Vec<Step>,
}

#[derive(Clone)]
pub enum Step {
    /// Makes these variables true. What no step on the way makes true is false.
    Move {
        set: Vec<Node>,
        next: usize,
    },
    /// Goes on by the value of one of the opponent's variables: false, then true.
    Look {
        at: Node,
        next: [usize; 2],
    },
    End,
}

impl Tree {
    /// A tree that agrees with `plays`, in which the same moves of the opponent get the same replies.
    pub fn learn(game: &Game, player: Quantifier, plays: &[Play]) -> Self {
        let mut steps = vec![Step::End];
        let mut pending: Vec<(usize, usize, Vec<&Play>)> = vec![(0, 0, plays.iter().collect())];
        while let Some((step, from, plays)) = pending.pop() {
            let own = (from..game.blocks.len()).find(|&block| game.blocks[block].player == player);
            let Some(block) = own.filter(|_| !plays.is_empty()) else { continue };
            let mut moves: FxHashMap<Vec<Node>, usize> = FxHashMap::default();
            let mut class_of = |play: &Play| {
                let set =
                    game.blocks[block].variables.iter().copied().filter(|&variable| play[variable]).collect();
                let fresh = moves.len();
                *moves.entry(set).or_insert(fresh)
            };
            let classes: Vec<usize> = plays.iter().map(|play| class_of(play)).collect();
            let next = steps.len();
            if moves.len() == 1 {
                steps[step] = Step::Move { set: moves.into_keys().flatten().collect(), next };
                steps.push(Step::End);
                pending.push((next, block + 1, plays));
            } else {
                let seen = game.blocks[..block].iter().filter(|block| block.player != player);
                let seen = seen.flat_map(|block| block.variables.iter().copied());
                let at = best_question(seen, &plays, &classes, moves.len());
                let (yes, no): (Vec<&Play>, Vec<&Play>) = plays.into_iter().partition(|play| play[at]);
                steps[step] = Step::Look { at, next: [next, next + 1] };
                steps.extend([Step::End, Step::End]);
                pending.extend([(next, block, no), (next + 1, block, yes)]);
            }
        }
        Self { player, steps }
    }

    pub fn strategy(&self, game: &Game) -> Strategy {
        let mut circuit = variables_of(game);
        let mut reached = vec![Lit::FALSE; self.steps.len()];
        reached[0] = Lit::TRUE;
        let mut cases: FxHashMap<Node, Vec<Lit>> = FxHashMap::default();
        for (index, step) in self.steps.iter().enumerate() {
            match step {
                Step::Move { set, next } => {
                    for &variable in set.iter() {
                        cases.entry(variable).or_default().push(reached[index]);
                    }
                    reached[*next] = reached[index];
                }
                Step::Look { at, next } => {
                    reached[next[0]] = circuit.and([reached[index], at.is(false)]);
                    reached[next[1]] = circuit.and([reached[index], at.is(true)]);
                }
                Step::End => {}
            }
        }
        let function = |variable: Node| (variable, circuit.or(cases.remove(&variable).unwrap_or_default()));
        let moves = game.moves_of(self.player).map(function).collect();
        Strategy { circuit, moves }
    }
}

/// The variable that sorts the plays into the purest two groups (by Gini impurity); the latest of equals.
fn best_question(
    seen: impl Iterator<Item = Node>,
    plays: &[&Play],
    classes: &[usize],
    class_count: usize,
) -> Node {
    let mut best: Option<(f64, Node)> = None;
    let mut counts: Vec<[u32; 2]> = Vec::new();
    for variable in seen {
        counts.clear();
        counts.resize(class_count, [0; 2]);
        for (play, &class) in plays.iter().zip(classes) {
            counts[class][usize::from(play[variable])] += 1;
        }
        let purity = |side: usize| {
            let sizes = counts.iter().map(|count| f64::from(count[side]));
            let total: f64 = sizes.clone().sum();
            (total > 0.0).then(|| sizes.map(|size| size * size).sum::<f64>() / total)
        };
        if let (Some(no), Some(yes)) = (purity(0), purity(1))
            && best.is_none_or(|(purest, _)| no + yes >= purest)
        {
            best = Some((no + yes, variable));
        }
    }
    best.expect("plays with different replies differ in an earlier move of the opponent").1
}
