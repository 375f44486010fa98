//! A board with pieces on it, over time.

use serde::{Deserialize, Serialize};

/// A longer name of a piece is cut in a terminal.
const MAX_CELL_CHARS: usize = 8;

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
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Frame {
    pub time: Option<String>,
    pub pieces: Vec<Placed>,
}

/// As indices into the grid's lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Placed {
    pub column: usize,
    pub row: usize,
    pub piece: usize,
}

impl Grid {
    /// The present position. What the last move has put down stands in brackets.
    pub fn text(&self) -> String {
        let Some((now, earlier)) = self.frames.split_last() else { return String::new() };
        let labels = self.labels();
        let width = labels.iter().chain(&self.columns).map(|it| it.chars().count()).max().unwrap_or(1) + 2;
        let margin = self.rows.iter().map(|it| it.chars().count()).max().unwrap_or(0);
        let cell = |column: usize, row: usize| {
            let here: Vec<&Placed> =
                now.pieces.iter().filter(|it| (it.column, it.row) == (column, row)).collect();
            let is_new =
                earlier.last().is_some_and(|before| here.iter().any(|it| !before.pieces.contains(it)));
            let names = here.iter().map(|it| &*labels[it.piece]).collect::<Vec<&str>>().join("+");
            let text = if here.is_empty() {
                "·".to_owned()
            } else if is_new {
                format!("[{names}]")
            } else {
                names
            };
            format!("{text:^width$}")
        };
        let row = |(row, name): (usize, &String)| {
            format!(
                "{name:>margin$} {}",
                (0..self.columns.len()).map(|column| cell(column, row)).collect::<String>()
            )
        };
        let footer = format!(
            "{:margin$} {}",
            "",
            self.columns.iter().map(|it| format!("{it:^width$}")).collect::<String>()
        );
        let lines = self.rows.iter().enumerate().map(row).chain([footer]);
        lines.map(|line| line.trim_end().to_owned()).collect::<Vec<String>>().join("\n")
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
