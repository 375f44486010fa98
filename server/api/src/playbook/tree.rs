//! The tree of a strategy's cases. It grows breadth first, so that a tree which is cut has the early moves.

use std::collections::VecDeque;

use qasp_logic::show::{Case, Grid, Move, MoveTree, Others, Word};
use qasp_logic::{Atom, Quantifier};
use rustc_hash::{FxHashMap, FxHashSet};

use super::options::OpenMoves;
use super::walk::Walk;

/// A tree may always have this many cases.
const CASES_ALLOWED: u64 = 3000;
/// Given more than a second, it may have this many for each millisecond.
const CASES_PER_MILLISECOND: u64 = 3;

/// The most cases for one turn. With more, the strategy is shown by conditions on single atoms, which are then easier to read.
const MOST_SIBLINGS: usize = 64;

pub struct Grown {
    pub tree: MoveTree,
    /// At the root.
    pub grid: Option<Grid>,
    /// For each case before merging, the true decisions of each turn up to its last reply.
    pub plays: Vec<Vec<Option<Vec<Atom>>>>,
}

/// The tree below the case that the `path` leads to, for about so many milliseconds of `work`. `None` if there is no such case,
/// or a turn has too many moves.
pub fn grow(walk: &mut Walk, path: &[(usize, Vec<String>)], work: u64) -> Option<Grown> {
    let (mut replies, mut options) = advance(walk, u64::MAX);
    for (block, names) in path {
        let is_meant = |atoms: &&Vec<Atom>| *block == walk.turn() && walk.names_of(atoms) == *names;
        let true_atoms = options.moves.iter().map(|(atoms, _)| atoms).find(is_meant)?.clone();
        walk.step(Some(&true_atoms));
        (replies, options) = advance(walk, u64::MAX);
    }
    let grid = super::play::grid(walk);
    let unsaid = unsaid_since(walk, &[], &replies);
    let play = |walk: &Walk| walk.steps.iter().map(|(atoms, _)| atoms.clone()).collect::<Vec<_>>();
    let mut cases = vec![case(walk, Vec::new(), replies, &options)];
    let mut plays = vec![play(walk)];
    let mut waiting = VecDeque::from([(0, options)]);
    let nanoseconds = work.saturating_mul(1_000_000);
    let end = walk.work().saturating_add(nanoseconds);
    let most_cases = CASES_ALLOWED.max(work.saturating_mul(CASES_PER_MILLISECOND));
    while let Some((index, options)) = waiting.pop_front() {
        let is_wide = options.is_partial || options.moves.len() > MOST_SIBLINGS;
        if is_wide && (index == 0 || !walk.has_retold) {
            return None;
        } else if cases[index].block.is_none() {
            continue;
        } else if is_wide || index > 0 && (walk.work() > end || cases.len() as u64 > most_cases) {
            cases[index].is_cut = true;
            continue;
        }
        let shared =
            walk.steps.iter().zip(&plays[index]).take_while(|(made, wanted)| made.0 == **wanted).count();
        walk.back_to(shared);
        for atoms in plays[index][shared..].iter() {
            walk.step(atoms.as_deref());
        }
        cases[index].others = options.others;
        let block = walk.turn();
        if options.others == Some(Others::Forfeit)
            && walk.winner == Quantifier::Exists
            && walk.replay.is_lost_by_idling(block)
        {
            cases[index].closing = walk.closing();
        }
        let before = made(walk);
        for (true_atoms, words) in options.moves {
            walk.step(Some(&true_atoms));
            let (replies, next) = advance(walk, end.saturating_add(nanoseconds));
            let child = cases.len();
            let unsaid = unsaid_since(walk, &before, &replies);
            let moves = vec![Move { block, words, true_atoms: walk.names_of(&true_atoms), unsaid }];
            cases.push(case(walk, moves, replies, &next));
            cases[index].children.push(child);
            plays.push(play(walk));
            waiting.push_back((child, next));
            walk.back_to(block);
        }
    }
    let passes = walk.passes.iter().cloned().collect();
    let tree =
        MoveTree { player: walk.winner, cases: merged(cases), is_retold: walk.has_retold, passes, unsaid };
    Some(Grown { tree, grid, plays })
}

/// A case without children yet. The walk is at the turn that has these `options`.
fn case(walk: &mut Walk, moves: Vec<Move>, replies: Vec<Word>, options: &OpenMoves) -> Case {
    let goes_on = options.is_partial || !options.moves.is_empty();
    Case { moves, replies, block: goes_on.then(|| walk.turn()), cost: walk.cost(), ..Case::default() }
}

/// The winner's decisions that are true so far, sorted.
fn made(walk: &Walk) -> Vec<Atom> {
    walk.own_decisions().filter(|&atom| walk.value(atom) == Some(true)).collect()
}

/// The winner's true decisions that were not true `before`, and that the `replies` do not spell out.
fn unsaid_since(walk: &Walk, before: &[Atom], replies: &[Word]) -> Vec<Atom> {
    let said: FxHashSet<&str> = replies.iter().map(|word| &*word.text).collect();
    let mut atoms = made(walk);
    atoms.retain(|atom| before.binary_search(atom).is_err() && !said.contains(walk.name(*atom)));
    atoms
}

/// Plays on to the next turn at which the opponent does something that matters. Without moves there, the line ends.
/// Once the work has reached `end`, any turn of the opponent matters.
fn advance(walk: &mut Walk, end: u64) -> (Vec<Word>, OpenMoves) {
    let mut replies: Vec<Word> = Vec::new();
    while let Some(mover) = walk.mover() {
        if mover == walk.winner {
            let Some(words) = walk.reply() else { break };
            replies.extend(words);
        } else if !walk.has_later_decisions() || walk.is_decided() {
            break;
        } else if walk.winner == Quantifier::Exists && walk.replay.is_uncontested() {
            walk.step(None);
        } else if walk.work() > end && walk.has_moves() {
            return (replies, walk.options());
        } else {
            let turn = walk.turn();
            let has_gaps = walk.replay.allows_gaps();
            let next_read = if has_gaps { walk.next_read() } else { Some(turn) };
            match next_read.map(|read| (read > turn, walk.options())) {
                Some((_, OpenMoves { moves, is_partial: false, .. }))
                    if moves.len() == 1 && moves[0].1.is_empty() =>
                {
                    walk.step(Some(&moves[0].0))
                }
                // Every move forfeits, and the winner may still have to move.
                Some((_, OpenMoves { moves, is_partial: false, others: Some(Others::Forfeit) }))
                    if moves.is_empty() =>
                {
                    if walk.winner == Quantifier::Exists && walk.replay.is_lost_by_idling(turn) {
                        replies.extend(walk.closing());
                    }
                    break;
                }
                // Where some moves are illegal, a move that is not read still tells which later ones are.
                Some((is_ignored, options))
                    if !is_ignored || options.others.is_some() && !options.is_partial =>
                {
                    return (replies, options);
                }
                _ => walk.step(None),
            };
        }
    }
    (replies, OpenMoves::default())
}

/// Makes one case of siblings that go on alike, and puts the one with the most moves last.
fn merged(mut cases: Vec<Case>) -> Vec<Case> {
    // Two cases have the same number just if their replies and all below them are the same.
    let mut numbers = vec![0; cases.len()];
    let mut known = FxHashMap::default();
    for index in (0..cases.len()).rev() {
        let mut children: Vec<usize> = Vec::new();
        for child in std::mem::take(&mut cases[index].children) {
            match children.iter().find(|&&other| numbers[other] == numbers[child]) {
                Some(&other) => {
                    let moves = std::mem::take(&mut cases[child].moves);
                    cases[other].moves.extend(moves);
                }
                None => children.push(child),
            }
        }
        children.sort_by_key(|&child| cases[child].moves.len());
        let below: Vec<_> =
            children.iter().map(|&child| (cases[child].moves.clone(), numbers[child])).collect();
        let case = &mut cases[index];
        let fresh = known.len();
        numbers[index] = *known
            .entry((
                case.replies.clone(),
                case.others,
                case.cost.clone(),
                case.closing.clone(),
                case.is_cut.then_some(index),
                below,
            ))
            .or_insert(fresh);
        case.children = children;
    }
    let mut kept = vec![std::mem::take(&mut cases[0])];
    let mut next = 0;
    while next < kept.len() {
        let children = std::mem::take(&mut kept[next].children);
        kept[next].children = (kept.len()..kept.len() + children.len()).collect();
        kept.extend(children.into_iter().map(|child| std::mem::take(&mut cases[child])));
        next += 1;
    }
    kept
}
