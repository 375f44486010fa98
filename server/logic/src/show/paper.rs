//! The paper's tree, with a node for each atom in each play, written from a lazy stream of its edges.

use super::MAX_TREE_LINES;
use super::outline::{Dot, Line, Outline};
use crate::{Edge, Prefix, Quantifier, Truth};

/// The most edges that the notation spells out.
const MAX_EDGES: usize = 2000;

pub struct Paper<'a> {
    /// For each atom of the prefix, its name and whether it is the opponent's.
    levels: Vec<(&'a str, bool)>,
}

impl<'a> Paper<'a> {
    pub fn new(prefix: &Prefix, names: &'a [String], player: Quantifier) -> Self {
        let levels =
            prefix.bindings().map(|(quantifier, atom)| (&*names[atom.index()], quantifier != player));
        Self { levels: levels.collect() }
    }

    /// What the nodes at `depth` are called.
    pub fn label(&self, depth: usize) -> &'a str {
        self.levels.get(depth).map_or("λ", |&(name, _)| name)
    }

    pub fn notation(&self, edges: impl Iterator<Item = Edge>) -> String {
        let mut text = String::from(if self.levels.is_empty() { "λ" } else { "" });
        let mut open: Vec<Truth> = Vec::new();
        for Edge { depth, value } in edges.take(MAX_EDGES) {
            if !self.levels[depth].1 {
                text += &format!("{value};");
            } else if value == Truth::False {
                text += "[0 → ";
                open.push(value);
            } else {
                text += &format!(" | {value} → ");
                open.pop();
                open.push(value);
            }
            if depth + 1 == self.levels.len() {
                text.push('λ');
                while open.pop_if(|last| *last == Truth::True).is_some() {
                    text.push(']');
                }
            }
        }
        if !open.is_empty() || !text.ends_with(['λ', ']']) {
            text += "…\n… cut here: the policy is too large for this notation";
        }
        text
    }

    fn outline(&self, edges: impl Iterator<Item = Edge>) -> Outline {
        let mut lines = vec![Line { depth: 0, is_last: true, when: String::new(), moves: Vec::new() }];
        for Edge { depth, value } in edges {
            let (name, branches) = self.levels[depth];
            let assignment = format!("{name} = {value}");
            if branches && lines.len() == MAX_TREE_LINES {
                return Outline { lines, is_cut: true };
            } else if branches {
                let depth = self.levels[..=depth].iter().filter(|&&(_, branches)| branches).count();
                lines.push(Line {
                    depth,
                    is_last: value == Truth::True,
                    when: assignment,
                    moves: Vec::new(),
                });
            } else if let Some(line) = lines.last_mut() {
                line.moves.push(assignment);
            }
        }
        Outline { lines, is_cut: false }
    }

    pub fn tree(&self, edges: impl Iterator<Item = Edge>) -> String {
        self.outline(edges).text()
    }

    pub fn dot(&self, mut edges: impl Iterator<Item = Edge>) -> String {
        let mut graph = Dot::new("shape=plaintext");
        graph.add(0, "", self.label(0));
        for Edge { depth, value } in edges.by_ref().take(MAX_TREE_LINES) {
            graph.add(depth + 1, &value.to_string(), self.label(depth + 1));
        }
        graph.finish(edges.next().is_some())
    }
}
