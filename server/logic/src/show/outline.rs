//! A tree whose edges are the opponent's moves and whose nodes are the replies, as text and as DOT.

use std::fmt::Write;

const CUT: &str = "… cut here: the tree is too large to show whole";
/// The width, past the margin, at which a list of moves goes on in the next line.
const WIDTH: usize = 90;

/// The nodes in preorder.
pub struct Outline {
    pub lines: Vec<Line>,
    pub is_cut: bool,
}

pub struct Line {
    pub depth: usize,
    /// Whether this is the last child of its parent.
    pub is_last: bool,
    /// Empty at the root.
    pub when: String,
    pub moves: Vec<String>,
}

impl Outline {
    pub fn text(&self) -> String {
        let mut rows: Vec<String> = Vec::new();
        let mut rails: Vec<&str> = Vec::new();
        for (index, line) in self.lines.iter().enumerate() {
            rails.truncate(line.depth.saturating_sub(1));
            let mut row = rails.concat();
            if line.depth > 0 {
                row += if line.is_last { "└─ " } else { "├─ " };
                rails.push(if line.is_last { "   " } else { "│  " });
            }
            row += &line.when;
            match (line.when.is_empty(), line.moves.is_empty()) {
                (true, true) => row += self.root_label(),
                (false, false) => row += " → ",
                _ => {}
            }
            let has_children = self.lines.get(index + 1).is_some_and(|next| next.depth > line.depth);
            let margin = rails.concat() + if has_children { "│  " } else { "   " };
            for (position, next) in line.moves.iter().enumerate() {
                if position > 0 && row.chars().count() + next.chars().count() > WIDTH + margin.chars().count()
                {
                    rows.push(std::mem::replace(&mut row, margin.clone()) + ",");
                } else if position > 0 {
                    row += ", ";
                }
                row += next;
            }
            rows.push(row);
        }
        rows.extend(self.is_cut.then(|| CUT.to_owned()));
        rows.join("\n")
    }

    pub fn dot(&self) -> String {
        self.dot_with(&[])
    }

    /// The graph in Graphviz's language, with `notes` below it.
    pub fn dot_with(&self, notes: &[String]) -> String {
        let mut graph = Dot::new("shape=box, style=rounded");
        for line in &self.lines {
            let label = if line.depth == 0 && line.moves.is_empty() {
                self.root_label().to_owned()
            } else {
                line.moves.join("\n")
            };
            graph.add(line.depth, &line.when, &label);
        }
        graph.notes = notes.to_vec();
        graph.finish(self.is_cut)
    }

    fn root_label(&self) -> &'static str {
        if self.lines.len() == 1 { "λ" } else { "start" }
    }
}

/// Writes a tree in DOT from its nodes in preorder.
pub struct Dot {
    text: String,
    path: Vec<usize>,
    nodes: usize,
    notes: Vec<String>,
}

impl Dot {
    pub fn new(node_style: &str) -> Self {
        let text = format!("digraph policy {{\n  ordering=out;\n  node [{node_style}];\n");
        Self { text, path: Vec::new(), nodes: 0, notes: Vec::new() }
    }

    pub fn add(&mut self, depth: usize, edge: &str, label: &str) {
        let node = self.nodes;
        self.path.truncate(depth);
        _ = writeln!(self.text, "  n{node} [label={}];", quoted(label));
        if let Some(parent) = self.path.last() {
            _ = writeln!(self.text, "  n{parent} -> n{node} [label={}];", quoted(edge));
        }
        self.path.push(node);
        self.nodes += 1;
    }

    pub fn finish(mut self, is_cut: bool) -> String {
        self.notes.extend(is_cut.then(|| CUT.to_owned()));
        if !self.notes.is_empty() {
            _ = writeln!(self.text, "  label={};", quoted(&self.notes.join("\n")));
        }
        self.text + "}"
    }
}

/// Graphviz reads both backslash escapes and HTML entities in a quoted label.
fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n");
    format!("\"{escaped}\"")
}
