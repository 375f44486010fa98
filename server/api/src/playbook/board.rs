//! The board of a program: which atoms are pieces, and where they stand.

use qasp_ground::Named;
use qasp_logic::Atom;
use qasp_logic::show::{Frame, Grid, Placed};
use qasp_syntax::{BOARD_COMMENT, BoardPattern, Code, Diagnostic, FileId, Piece, Sources, Span};

/// The most columns, and the most rows.
const MOST_LINES: usize = 64;

type Values<'a> = &'a dyn Fn(Atom) -> Option<bool>;

pub struct Board {
    /// Without frames.
    empty: Grid,
    /// The pieces that may stand on it at each time, earliest first.
    times: Vec<(Option<String>, Pieces)>,
    /// Those without a time.
    lasting: Pieces,
}

type Pieces = Vec<(Atom, Placed)>;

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
        let pieces: Vec<(Atom, Piece)> = named
            .iter()
            .filter_map(|it| {
                Some((it.atom, patterns.iter().find_map(|(_, pattern)| pattern.piece(&it.name))?))
            })
            .collect();
        if pieces.is_empty() {
            return Err(warning("no atom of the program fits the board's pattern".to_owned()));
        }
        let line = |term: for<'a> fn(&Piece<'a>) -> &'a str| {
            with_gaps_filled(sorted(pieces.iter().map(|(_, piece)| term(piece)))).ok_or_else(|| {
                warning(format!("a board has at most {MOST_LINES} columns and {MOST_LINES} rows"))
            })
        };
        let (columns, mut rows) = (line(|piece| piece.column)?, line(|piece| piece.row)?);
        if !patterns.iter().any(|(_, pattern)| pattern.has_rows_down) {
            rows.reverse();
        }
        let empty =
            Grid { columns, rows, pieces: sorted(pieces.iter().map(|it| it.1.name)), frames: Vec::new() };
        let index = |all: &[String], term: &str| all.iter().take_while(|known| *known != term).count();
        let at = |time: Option<&str>| -> Vec<(Atom, Placed)> {
            let placed = |piece: &Piece| Placed {
                column: index(&empty.columns, piece.column),
                row: index(&empty.rows, piece.row),
                piece: index(&empty.pieces, piece.name),
            };
            pieces
                .iter()
                .filter(|(_, piece)| piece.time == time)
                .map(|(atom, piece)| (*atom, placed(piece)))
                .collect()
        };
        let mut times: Vec<_> = sorted(pieces.iter().filter_map(|it| it.1.time))
            .into_iter()
            .map(|it| (Some(it.clone()), at(Some(&it))))
            .collect();
        if let Some(before) =
            times.first().and_then(|first| first.0.as_ref()?.parse::<i32>().ok()?.checked_sub(1))
        {
            // No atom tells of the empty board before the first piece.
            times.insert(0, (Some(before.to_string()), Vec::new()));
        } else if times.is_empty() {
            times.push((None, Vec::new()));
        }
        let lasting = at(None);
        Ok(Some(Self { empty, times, lasting }))
    }

    /// The positions up to the last time that is known, or on which a new piece is known to stand.
    pub fn grid(&self, values: Values) -> Grid {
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

/// Numbers by their value, before the other terms.
fn sorted<'a>(terms: impl Iterator<Item = &'a str>) -> Vec<String> {
    let keys: std::collections::BTreeSet<(i64, &str)> =
        terms.map(|term| (term.parse().unwrap_or(i64::MAX), term)).collect();
    keys.into_iter().map(|(_, term)| term.to_owned()).collect()
}

/// `None` if that makes too many.
fn with_gaps_filled(terms: Vec<String>) -> Option<Vec<String>> {
    let ends = [terms.first()?, terms.last()?].map(|term| term.parse::<i64>());
    let all = if let [Ok(first), Ok(last)] = ends {
        (first..=last).take(MOST_LINES + 1).map(|it| it.to_string()).collect()
    } else {
        terms
    };
    Some(all).filter(|all: &Vec<String>| all.len() <= MOST_LINES)
}
