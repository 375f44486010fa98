//! The board of a program: which atoms are pieces, and where they stand.

mod layout;
mod owners;

use std::collections::BTreeSet;

use qasp_ground::Named;
use qasp_logic::Atom;
use qasp_logic::show::{Frame, Grid, Placed};
use qasp_syntax::{BOARD_COMMENT, BoardKind, BoardPattern, Code, Diagnostic, FileId, Piece, Sources, Span};
use rustc_hash::FxHashSet;

/// The most columns, and the most rows.
const MOST_LINES: usize = 64;
/// The most nodes of a graph.
const MOST_NODES: usize = 150;

type Values<'a> = &'a dyn Fn(Atom) -> Option<bool>;

pub struct Board {
    /// Without frames.
    empty: Grid,
    /// The pieces that may stand on it at each time, earliest first.
    times: Vec<(Option<String>, Pieces)>,
    /// Those without a time.
    lasting: Pieces,
    /// The pieces of the starting position that are facts. In sections, a play knows no atom before its first move.
    starting: FxHashSet<Atom>,
}

type Pieces = Vec<(Atom, Placed)>;

/// An atom that fits a pattern.
struct Fitting<'a> {
    named: &'a Named,
    /// The index of the pattern.
    pattern: usize,
    piece: Piece<'a>,
}

impl Board {
    pub fn is_asked_for(sources: &Sources) -> bool {
        sources.files.iter().any(|source| source.text.contains(BOARD_COMMENT))
    }

    /// Fails with a warning. `named` is in clingo's order of terms.
    pub fn new(sources: &Sources, named: &[Named]) -> Result<Option<Self>, Box<Diagnostic>> {
        let mut patterns: Vec<(FileId, BoardPattern)> = Vec::new();
        for (file, source) in
            (0..).map(FileId).zip(&sources.files).filter(|(_, it)| it.text.contains(BOARD_COMMENT))
        {
            for pattern in qasp_syntax::parse(&source.text).items().flat_map(qasp_syntax::board_patterns) {
                patterns.push((file, pattern.map_err(|warning| warning.in_file(file))?));
            }
        }
        let Some((file, first)) = patterns.first() else { return Ok(None) };
        let warning = |why: String| {
            Box::new(Diagnostic::new(Code::BadBoard, Span { file: *file, range: first.range }, why))
        };
        let patterns: Vec<&BoardPattern> = patterns.iter().map(|(_, pattern)| pattern).collect();
        let fitting = |named| {
            let mut numbered = patterns.iter().enumerate();
            numbered.find_map(|(pattern, it)| Some(Fitting { named, pattern, piece: it.piece(&named.name)? }))
        };
        let mut pieces: Vec<Fitting> = named.iter().filter_map(fitting).collect();
        if pieces.is_empty() {
            return Err(warning("no atom of the program fits the board's pattern".to_owned()));
        } else if patterns.iter().any(|pattern| pattern.kind.is_graph() != first.kind.is_graph()) {
            return Err(warning("a program has either a board of cells or a graph, and not both".to_owned()));
        }
        let empty =
            if first.kind.is_graph() { graph(&patterns, &mut pieces) } else { cells(&patterns, &pieces) };
        let mut empty = empty.map_err(warning)?;
        empty.pieces = sorted(pieces.iter().map(|it| it.piece.name));
        let at = |time: Option<&str>| -> Pieces {
            let now = pieces.iter().filter(|it| it.piece.time == time);
            now.map(|it| (it.named.atom, layout::placed(&empty, &it.piece))).collect()
        };
        let mut times: Vec<_> = sorted(pieces.iter().filter_map(|it| it.piece.time))
            .into_iter()
            .map(|it| (Some(it.clone()), at(Some(&it))))
            .collect();
        let first_time = times.first().and_then(|first| first.0.as_deref());
        let is_starting =
            |it: &&Fitting| it.named.is_fact && (it.piece.time.is_none() || it.piece.time == first_time);
        let starting = pieces.iter().filter(is_starting).map(|it| it.named.atom).collect();
        if let Some(before) =
            times.first().and_then(|first| first.0.as_ref()?.parse::<i32>().ok()?.checked_sub(1))
        {
            // No atom tells of the empty board before the first piece.
            times.insert(0, (Some(before.to_string()), Vec::new()));
        } else if times.is_empty() {
            times.push((None, Vec::new()));
        }
        let lasting = at(None);
        Ok(Some(Self { empty, times, lasting, starting }))
    }

    /// The positions up to the last time that is known, or on which a new piece is known to stand.
    pub fn grid(&self, values: Values) -> Grid {
        let values = |atom: Atom| values(atom).or(self.starting.contains(&atom).then_some(true));
        let mut frames: Vec<Frame> = Vec::new();
        for (time, pieces) in &self.times {
            let standing =
                self.lasting.iter().chain(pieces).filter(|it| values(it.0) == Some(true)).map(|it| it.1);
            let frame = Frame { time: time.clone(), pieces: standing.collect() };
            let is_known = pieces.iter().all(|it| values(it.0).is_some());
            if is_known
                || frames.last().is_none_or(|last| frame.pieces.iter().any(|it| !last.pieces.contains(it)))
            {
                frames.push(frame);
            }
            if !is_known {
                break;
            }
        }
        // Where the first time has pieces from the start, or none, the empty board before it says nothing.
        if frames.len() > 1
            && self.times[0].1.is_empty()
            && frames[1].pieces.len() != frames[0].pieces.len() + 1
        {
            frames.remove(0);
        }
        // Once the game is over, the board stays as it is, or is no longer told of.
        while let [.., before, last] = &frames[..]
            && (last.pieces == before.pieces
                || last.pieces.len() == frames[0].pieces.len().min(self.lasting.len()))
        {
            frames.pop();
        }
        Grid { frames, ..self.empty.clone() }
    }

    /// The cells that differ between the present of `before` and that of `values`. Those that gain a piece come first.
    pub fn changes(&self, before: &Grid, values: Values) -> Vec<(usize, usize)> {
        let after = self.grid(values);
        let [old, new] =
            [before, &after].map(|grid| grid.frames.last().map_or(&[][..], |frame| &frame.pieces));
        let time = after.frames.last().and_then(|frame| frame.time.as_ref());
        let present =
            self.times.iter().filter(|it| it.0.as_ref() == time).flat_map(|it| &it.1).chain(&self.lasting);
        let is_open = |placed: &Placed| present.clone().any(|it| it.1 == *placed && values(it.0).is_none());
        let gone = old.iter().filter(|it| !new.contains(it) && !is_open(it));
        let mut cells: Vec<(usize, usize)> = Vec::new();
        for cell in new.iter().filter(|it| !old.contains(it)).chain(gone).map(|it| (it.column, it.row)) {
            cells.extend((!cells.contains(&cell)).then_some(cell));
        }
        cells
    }
}

/// A board of squares or hexagons that has room for the `pieces`. The error is a message.
fn cells(patterns: &[&BoardPattern], pieces: &[Fitting]) -> Result<Grid, String> {
    let line = |term: for<'a> fn(&Piece<'a>) -> &'a str| {
        with_gaps_filled(sorted(pieces.iter().map(|it| term(&it.piece))))
            .ok_or_else(|| format!("a board has at most {MOST_LINES} columns and {MOST_LINES} rows"))
    };
    let mut grid =
        Grid { columns: line(|piece| piece.column)?, rows: line(|piece| piece.row)?, ..Grid::default() };
    let has_rows_down = patterns.iter().any(|pattern| pattern.has_rows_down);
    if !has_rows_down {
        grid.rows.reverse();
    }
    if let Some(hex) = patterns.iter().find(|pattern| pattern.kind != BoardKind::Squares) {
        let cells = pieces.iter().map(|it| layout::placed(&grid, &it.piece)).map(|it| (it.column, it.row));
        let leans_right = (hex.kind == BoardKind::Hexagons) != has_rows_down;
        grid.drawing = Some(layout::hexagons(cells.collect(), leans_right));
    }
    Ok(grid)
}

/// The graph of all nodes and edges that the `pieces` name. Those that only say what the graph is are taken out of them.
fn graph(patterns: &[&BoardPattern], pieces: &mut Vec<Fitting>) -> Result<Grid, String> {
    let nodes = sorted(pieces.iter().flat_map(|it| [it.piece.column, it.piece.row]));
    if nodes.len() > MOST_NODES {
        return Err(format!("a graph has at most {MOST_NODES} nodes, and this one has {}", nodes.len()));
    }
    let mut grid = Grid { columns: nodes.clone(), rows: nodes, ..Grid::default() };
    let is_directed = patterns.iter().any(|pattern| pattern.kind == BoardKind::DirectedEdges);
    let edges = pieces.iter().map(|it| layout::placed(&grid, &it.piece)).map(|it| (it.column, it.row));
    grid.drawing = Some(layout::graph(grid.columns.len(), edges.collect(), is_directed));

    let first_of_edges = patterns.iter().position(|pattern| pattern.kind != BoardKind::Nodes);
    let is_declaration = |(index, pattern): &(usize, &&BoardPattern)| {
        let facts = pieces.iter().filter(|it| it.pattern == *index && it.named.is_fact);
        let has_every_node =
            || facts.map(|it| it.piece.column).collect::<BTreeSet<&str>>().len() == grid.columns.len();
        pattern.is_bare()
            && (Some(*index) == first_of_edges || pattern.kind == BoardKind::Nodes && has_every_node())
    };
    let declarations: Vec<usize> =
        patterns.iter().enumerate().filter(is_declaration).map(|it| it.0).collect();
    pieces.retain(|it| !(it.named.is_fact && declarations.contains(&it.pattern)));
    Ok(grid)
}

/// Numbers by their value, before the other terms.
fn sorted<'a>(terms: impl Iterator<Item = &'a str>) -> Vec<String> {
    let keys: BTreeSet<(i64, &str)> = terms.map(|term| (term.parse().unwrap_or(i64::MAX), term)).collect();
    keys.into_iter().map(|(_, term)| term.to_owned()).collect()
}

/// The columns or rows of a board, with the numbers that are missing between them added. `None` if that makes too many.
fn with_gaps_filled(terms: Vec<String>) -> Option<Vec<String>> {
    let ends = [terms.first()?, terms.last()?].map(|term| term.parse::<i64>());
    let all = if let [Ok(first), Ok(last)] = ends {
        (first..=last).take(MOST_LINES + 1).map(|it| it.to_string()).collect()
    } else {
        terms
    };
    Some(all).filter(|all: &Vec<String>| all.len() <= MOST_LINES)
}
