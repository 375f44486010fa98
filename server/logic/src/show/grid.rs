//! A board with pieces on it, over time.

use serde::{Deserialize, Serialize};

use crate::Quantifier;

/// A longer name of a piece is cut in a terminal.
const MAX_CELL_CHARS: usize = 8;

/// A board and its positions. A graph has a column and a row for each node: node `i` is the cell `(i, i)`, and the edge from
/// `i` to `j` is the cell in column `i` and row `j`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grid {
    /// Their names, from the left.
    pub columns: Vec<String>,
    /// Their names, from the top.
    pub rows: Vec<String>,
    /// The name of every piece that can stand on it.
    pub pieces: Vec<String>,
    /// The positions so far, the present one last. There is at least one.
    pub frames: Vec<Frame>,
    /// For each of the pieces, the player who places it. `None` if both do, or neither.
    #[serde(default)]
    pub owners: Vec<Option<Quantifier>>,
    /// Where to draw the cells, unless they are squares in rows and columns.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub drawing: Option<Drawing>,
}

/// The layout of a hexagonal board or of a graph.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Drawing {
    /// Whether the cells are hexagons, or the nodes and edges of a graph.
    pub shape: Shape,
    /// The cells that exist. In a graph these are its nodes, and then its edges.
    pub spots: Vec<Spot>,
}

/// What the cells of a drawing are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Shape {
    /// Hexagons with a corner at the top.
    Hex,
    /// Nodes and edges. An edge has its lower node as its column.
    Graph,
    /// Nodes and arrows.
    Digraph,
}

/// The centre of a cell, counted from the top left. Neighbouring hexagons, and the nearest nodes, are [`Spot::UNIT`] apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Spot {
    /// An index into the grid's columns.
    pub column: usize,
    /// An index into the grid's rows.
    pub row: usize,
    /// The distance from the left.
    pub x: i32,
    /// The distance from the top.
    pub y: i32,
}

impl Spot {
    /// The width of a hexagon.
    pub const UNIT: i32 = 100;
}

/// The board at one time.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Frame {
    /// The term in the place of `Time`, if the pattern has that.
    pub time: Option<String>,
    /// The pieces that stand on it then.
    pub pieces: Vec<Placed>,
}

/// A piece on a cell, given by indices into the grid's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Placed {
    /// The column of its cell.
    pub column: usize,
    /// The row of its cell.
    pub row: usize,
    /// Its kind of piece.
    pub piece: usize,
}

impl Grid {
    /// The present position. What the last move has put down stands in brackets.
    pub fn text(&self) -> String {
        let lines = match &self.drawing {
            _ if self.frames.is_empty() => Vec::new(),
            None => self.square_lines(),
            Some(Drawing { shape: Shape::Hex, spots }) => self.hex_lines(spots),
            Some(Drawing { shape, .. }) => {
                self.graph_lines(if *shape == Shape::Digraph { "→" } else { "—" })
            }
        };
        lines.iter().map(|line| line.trim_end()).collect::<Vec<&str>>().join("\n")
    }

    fn square_lines(&self) -> Vec<String> {
        let labels = self.labels();
        let width = longest(labels.iter().chain(&self.columns)) + 2;
        let margin = longest(&self.rows);
        let mut lines = Vec::new();
        for (row, name) in self.rows.iter().enumerate() {
            let cells = (0..self.columns.len()).map(|column| self.cell(column, row, &labels));
            lines.push(format!("{name:>margin$} {}", centred(cells, width)));
        }
        lines.push(format!("{:margin$} {}", "", centred(self.columns.iter().cloned(), width)));
        lines
    }

    /// A board of hexagons as lines of text. Each row stands half a cell to the side of the one above it.
    fn hex_lines(&self, spots: &[Spot]) -> Vec<String> {
        let labels = self.labels();
        let width = (longest(labels.iter().chain(&self.columns)) + 2).next_multiple_of(2);
        let margin = longest(&self.rows);
        // Where the first column of a row is, or would be, in half cells.
        let start_of = |spot: &Spot| spot.x * 2 / Spot::UNIT - 2 * spot.column as i32;
        let leftmost = spots.iter().map(start_of).min().unwrap_or(0);
        let mut lines = Vec::new();
        let mut indent = 0;
        for (row, name) in self.rows.iter().enumerate() {
            let own: Vec<&Spot> = spots.iter().filter(|spot| spot.row == row).collect();
            indent = own.first().map_or(indent, |spot| (start_of(spot) - leftmost) as usize * width / 2);
            let cells =
                (0..self.columns.len()).map(|column| match own.iter().any(|it| it.column == column) {
                    true => self.cell(column, row, &labels),
                    false => String::new(),
                });
            lines.push(format!("{:indent$}{name:>margin$} {}", "", centred(cells, width)));
        }
        lines.push(format!("{:indent$}{:margin$} {}", "", "", centred(self.columns.iter().cloned(), width)));
        lines
    }

    /// A line for each kind of piece, with the nodes and edges that it stands on.
    fn graph_lines(&self, link: &str) -> Vec<String> {
        let place = |placed: &Placed| {
            let (from, to) = (&self.columns[placed.column], &self.rows[placed.row]);
            let name = if placed.column == placed.row { from.clone() } else { format!("{from} {link} {to}") };
            if self.is_new(placed) { format!("[{name}]") } else { name }
        };
        let margin = longest(&self.pieces);
        let line = |(piece, name): (usize, &String)| {
            let places: Vec<String> = self.present().filter(|it| it.piece == piece).map(place).collect();
            format!("{name:>margin$}: {}", if places.is_empty() { "·".to_owned() } else { places.join(", ") })
        };
        self.pieces.iter().enumerate().map(line).collect()
    }

    fn cell(&self, column: usize, row: usize, labels: &[String]) -> String {
        let here: Vec<&Placed> = self.present().filter(|it| (it.column, it.row) == (column, row)).collect();
        let names = here.iter().map(|it| &*labels[it.piece]).collect::<Vec<&str>>().join("+");
        if here.is_empty() {
            "·".to_owned()
        } else if here.iter().any(|placed| self.is_new(placed)) {
            format!("[{names}]")
        } else {
            names
        }
    }

    fn present(&self) -> impl Iterator<Item = &Placed> {
        self.frames.last().into_iter().flat_map(|frame| &frame.pieces)
    }

    /// Whether the last move has put the piece there.
    fn is_new(&self, placed: &Placed) -> bool {
        matches!(&self.frames[..], [.., before, _] if !before.pieces.contains(placed))
    }

    /// The shortest beginnings that tell the pieces apart.
    fn labels(&self) -> Vec<String> {
        let cut = |length: usize| -> Vec<String> {
            self.pieces.iter().map(|name| name.trim_matches('"').chars().take(length).collect()).collect()
        };
        let is_number = self.pieces.iter().any(|name| name.parse::<i32>().is_ok());
        let are_distinct = |labels: &Vec<String>| {
            labels.iter().collect::<std::collections::BTreeSet<_>>().len() == labels.len()
        };
        (1..=MAX_CELL_CHARS)
            .filter(|_| !is_number)
            .map(cut)
            .find(are_distinct)
            .unwrap_or_else(|| cut(usize::MAX))
    }
}

fn longest<'a>(names: impl IntoIterator<Item = &'a String>) -> usize {
    names.into_iter().map(|name| name.chars().count()).max().unwrap_or(0)
}

fn centred(cells: impl Iterator<Item = String>, width: usize) -> String {
    cells.map(|text| format!("{text:^width$}")).collect()
}
