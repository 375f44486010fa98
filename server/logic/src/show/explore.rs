//! Walks a policy's tree without building it.

use std::collections::VecDeque;

use super::outline::{Line, Outline};
use super::{MAX_TREE_LINES, MAX_WORK, View};
use crate::ite::IteGraph;
use crate::{Atom, Edge, Quantifier, Signal};

/// The most children of a node. A block with more cases is split over several levels of the tree.
const MAX_CHILDREN: usize = 16;
/// Where a case has more literals than this, a text tree writes the cases as `if`, `else if` and `else`.
const MAX_SPELLED_OUT: usize = 2;
/// The most atoms that a line of a text tree names.
const MAX_ATOMS_PER_LINE: usize = 200;

/// A node of the tree by blocks, which branches only on atoms that matter.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    /// The opponent's moves that lead here from the parent, all in one block. Empty at the root.
    pub when: Vec<(Atom, bool)>,
    /// The player's blocks that these moves settle.
    pub replies: Vec<Reply>,
    /// Whether the opponent has another turn after it.
    pub has_children: bool,
}

/// The player's move in one block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    /// An index into the prefix's blocks.
    pub block: usize,
    /// The block's other atoms are false.
    pub true_atoms: Vec<Atom>,
}

/// What is left of the policy after some moves.
#[derive(Clone)]
struct Position {
    /// The first block that is not settled.
    block: usize,
    /// The signals of the player's atoms from that block on.
    signals: Vec<Signal>,
}

impl View<'_> {
    /// The root of the tree by blocks.
    pub fn root(&self) -> Branch {
        self.settle(&self.graph, &mut self.start(), Vec::new())
    }

    /// The children of the node that `path` leads to: the `when` of each node from the root down, joined.
    /// Of two children, the one that makes the atom on which they part true comes first.
    pub fn children(&self, path: &[(Atom, bool)]) -> Vec<Branch> {
        let mut graph = self.graph.clone();
        let mut position = self.start();
        for &(atom, value) in path {
            graph.assign(&mut position.signals, atom, value);
        }
        self.settle(&graph, &mut position, Vec::new());
        self.expand(&mut graph, position).into_iter().map(|(branch, _)| branch).collect()
    }

    pub(super) fn outline(&self) -> Outline {
        let mut graph = self.graph.clone();
        let mut position = self.start();
        let root = self.settle(&graph, &mut position, Vec::new());
        let mut stack = vec![(self.line(0, true, String::new(), &root), position)];
        let mut lines: Vec<Line> = Vec::new();
        while lines.len() < MAX_TREE_LINES
            && graph.work() < MAX_WORK
            && let Some((line, position)) = stack.pop()
        {
            let children = self.expand(&mut graph, position);
            let in_turn = children.iter().any(|(branch, _)| branch.when.len() > MAX_SPELLED_OUT);
            let count = children.len();
            for (index, (branch, position)) in children.into_iter().enumerate().rev() {
                let when = if in_turn {
                    self.case_in_turn(index, &branch)
                } else {
                    self.conjunction(branch.when.iter())
                };
                stack.push((self.line(line.depth + 1, index + 1 == count, when, &branch), position));
            }
            lines.push(line);
        }
        Outline { lines, is_cut: !stack.is_empty() }
    }

    /// Cases come with true before false, so where no earlier one holds, the true atoms of a case imply the false ones.
    fn case_in_turn(&self, index: usize, branch: &Branch) -> String {
        match self.conjunction(branch.when.iter().filter(|(_, value)| *value)) {
            atoms if atoms.is_empty() => "else".to_owned(),
            atoms if index == 0 => format!("if {atoms}"),
            atoms => format!("else if {atoms}"),
        }
    }

    fn conjunction<'l>(&self, literals: impl Iterator<Item = &'l (Atom, bool)>) -> String {
        let text =
            |&(atom, value): &(Atom, bool)| format!("{}{}", if value { "" } else { "¬" }, self.name(atom));
        literals.map(text).collect::<Vec<String>>().join(" ∧ ")
    }

    fn line(&self, depth: usize, is_last: bool, when: String, branch: &Branch) -> Line {
        let atoms = || branch.replies.iter().flat_map(|reply| &reply.true_atoms);
        let mut moves: Vec<String> =
            atoms().take(MAX_ATOMS_PER_LINE).map(|&atom| self.name(atom).to_owned()).collect();
        match atoms().count() {
            0 if !branch.replies.is_empty() => moves.push("all false".to_owned()),
            count if count > moves.len() => moves.push(format!("… {} more", count - moves.len())),
            _ => {}
        }
        Line { depth, is_last, when, moves }
    }

    fn start(&self) -> Position {
        Position { block: 0, signals: self.signals.clone() }
    }

    /// Plays on to the first block of the opponent that matters.
    fn settle(&self, graph: &IteGraph, position: &mut Position, when: Vec<(Atom, bool)>) -> Branch {
        let asked = graph.first(&position.signals).map(|atom| graph.rank(atom));
        let mut replies: Vec<Reply> = Vec::new();
        let mut played = 0;
        while let Some(block) = self.prefix.blocks().get(position.block) {
            if block.quantifier == self.player {
                let moves = block.atoms.iter().zip(&position.signals[played..]);
                let mut true_atoms: Vec<Atom> =
                    moves.filter(|&(_, &signal)| graph.settled(signal)).map(|(&atom, _)| atom).collect();
                self.sort_by_time(&mut true_atoms, |&atom| atom);
                replies.push(Reply { block: position.block, true_atoms });
                played += block.atoms.len();
            } else if played < position.signals.len() && self.reaches(graph, position.block, asked) {
                break;
            }
            position.block += 1;
        }
        position.signals.drain(..played);
        Branch { when, replies, has_children: !position.signals.is_empty() }
    }

    /// Whether the atom of rank `asked` is in this block or an earlier one.
    fn reaches(&self, graph: &IteGraph, block: usize, asked: Option<u32>) -> bool {
        let last = self.prefix.blocks()[block].atoms.last();
        asked.zip(last).is_some_and(|(asked, &last)| asked <= graph.rank(last))
    }

    /// Splits on the atoms of the opponent's block, breadth first.
    fn expand(&self, graph: &mut IteGraph, position: Position) -> Vec<(Branch, Position)> {
        if position.signals.is_empty() {
            return Vec::new();
        }
        let mut open = VecDeque::from([(Vec::new(), position)]);
        let mut children: Vec<(Branch, Position)> = Vec::new();
        while let Some((when, mut position)) = open.pop_front() {
            let asked = graph.first(&position.signals).filter(|&atom| {
                children.len() + open.len() + 2 <= MAX_CHILDREN
                    && self.reaches(graph, position.block, Some(graph.rank(atom)))
            });
            let Some(atom) = asked else {
                children.push((self.settle(graph, &mut position, when), position));
                continue;
            };
            for value in [true, false] {
                let mut next = position.clone();
                graph.assign(&mut next.signals, atom, value);
                open.push_back(([&when[..], &[(atom, value)]].concat(), next));
            }
        }
        children.sort_by_cached_key(|(branch, _)| {
            branch.when.iter().map(|&(_, value)| !value).collect::<Vec<bool>>()
        });
        children
    }
}

/// The edges of the paper's tree in preorder. They end early once `max_work` is done.
pub(super) struct Edges {
    graph: IteGraph,
    max_work: usize,
    player: Quantifier,
    bindings: Vec<(Quantifier, Atom)>,
    depth: usize,
    /// The signals of the moves to come, the next one last.
    signals: Vec<Signal>,
    /// The depths at which the opponent's 1 is still to be walked, each with its signals.
    pending: Vec<(usize, Vec<Signal>)>,
}

impl Edges {
    pub(super) fn new(view: &View, max_work: usize) -> Self {
        Self {
            graph: view.graph.clone(),
            max_work,
            player: view.player,
            bindings: view.prefix.bindings().collect(),
            depth: 0,
            signals: view.signals.iter().rev().copied().collect(),
            pending: Vec::new(),
        }
    }
}

impl Iterator for Edges {
    type Item = Edge;

    fn next(&mut self) -> Option<Edge> {
        if self.graph.work() > self.max_work {
            return None;
        }
        let backtracks = self.depth == self.bindings.len();
        if backtracks {
            (self.depth, self.signals) = self.pending.pop()?;
        }
        let (quantifier, atom) = self.bindings[self.depth];
        let value = if quantifier == self.player {
            self.graph.settled(self.signals.pop()?)
        } else {
            if !backtracks {
                self.pending.push((self.depth, self.signals.clone()));
            }
            self.graph.assign(&mut self.signals, atom, backtracks);
            backtracks
        };
        self.depth += 1;
        Some(Edge { depth: self.depth - 1, value: value.into() })
    }
}
