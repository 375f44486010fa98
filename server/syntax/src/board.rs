//! The comment that says which atoms are pieces on a board, as in `% qasp-board: at(Column, Row, Piece, Time)`, or on a graph,
//! as in `% qasp-board: road(From, To), at(Node, Piece, Time)`.

use text_size::TextRange;

use crate::{Code, Diagnostic, Item, SyntaxKind as K, excerpt, tokens};

/// What a comment starts with, after its `%`, if it holds patterns for a board.
pub const BOARD_COMMENT: &str = "qasp-board:";

/// The words that may follow the patterns.
const ROWS_DOWN: &str = "rows-down";
const HEX: &str = "hex";
const HEX_MIRRORED: &str = "hex-mirrored";
const DIRECTED: &str = "directed";

/// One atom of a board's comment, with the options of that comment.
#[derive(Clone, Debug)]
pub struct BoardPattern {
    /// The whole comment.
    pub range: TextRange,
    /// Whether the first row is at the top.
    pub has_rows_down: bool,
    /// Whether it describes cells of a board, or parts of a graph.
    pub kind: BoardKind,
    parts: Vec<Part>,
}

/// What the pieces of a pattern stand on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoardKind {
    /// Square cells in columns and rows.
    Squares,
    /// Cell `(C, R)` touches `(C+1, R-1)` and `(C-1, R+1)` too.
    Hexagons,
    /// Cell `(C, R)` touches `(C+1, R+1)` and `(C-1, R-1)` too.
    MirroredHexagons,
    /// The node is both the column and the row of a [`Piece`].
    Nodes,
    /// The edge leads from the column to the row of a [`Piece`].
    Edges,
    /// Edges of a graph that are drawn as arrows.
    DirectedEdges,
}

/// The terms that an atom has in the places of a pattern's variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Piece<'a> {
    /// The column of its cell or, in a graph, its node or the start of its edge.
    pub column: &'a str,
    /// The row of its cell or, in a graph, its node or the end of its edge.
    pub row: &'a str,
    /// The predicate, if the pattern has no `Piece`.
    pub name: &'a str,
    /// `None` if the pattern has no `Time`.
    pub time: Option<&'a str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Column,
    Row,
    Node,
    From,
    To,
    Piece,
    Time,
    Any,
}

/// The board patterns in the comments of an item.
pub fn board_patterns(item: Item) -> Vec<Result<BoardPattern, Diagnostic<TextRange>>> {
    let comments = item.text.contains(BOARD_COMMENT).then(|| item.tokens()).into_iter().flatten();
    let mut patterns = Vec::new();
    for comment in comments.filter(|token| token.kind() == K::LineComment) {
        let Some(written) = comment.text()[1..].trim_start().strip_prefix(BOARD_COMMENT) else { continue };
        let range = comment.text_range() + item.offset;
        match parse_comment(written, range) {
            Ok(found) => patterns.extend(found.into_iter().map(Ok)),
            Err(why) => {
                let help = format!(
                    "write a board as in `% {BOARD_COMMENT} at(Column, Row, Piece, Time)`, and a graph as in \
                     `% {BOARD_COMMENT} edge(From, To), at(Node, Piece, Time)`; `Piece` and `Time` may be left out"
                );
                patterns.push(Err(Diagnostic::new(Code::BadBoard, range, why).with_help(help)));
            }
        }
    }
    patterns
}

/// Reads the patterns of one comment. `written` is a list of atoms, and then any options.
fn parse_comment(written: &str, range: TextRange) -> Result<Vec<BoardPattern>, String> {
    let end = written.rfind(')').map_or(written.len(), |at| at + 1);
    let options: Vec<&str> =
        written[end..].split([' ', '\t', ',', '.']).filter(|it| !it.is_empty()).collect();
    if let Some(word) = options.iter().find(|it| ![ROWS_DOWN, HEX, HEX_MIRRORED, DIRECTED].contains(it)) {
        return Err(format!(
            "`{}` is not `{ROWS_DOWN}`, `{HEX}`, `{HEX_MIRRORED}` or `{DIRECTED}`",
            excerpt(word)
        ));
    }
    let mut patterns = Vec::new();
    let mut rest = Some(&written[..end]);
    while let Some(atoms) = rest {
        let (atom, others) = atoms.split_at(first_term_length(atoms));
        rest = others.strip_prefix(',');
        let parts = parse_atom(if rest.is_some() { atom } else { atoms }.trim())?;
        let kind = kind_of(&parts, &options)?;
        patterns.push(BoardPattern { range, has_rows_down: options.contains(&ROWS_DOWN), kind, parts });
    }
    Ok(patterns)
}

fn kind_of(parts: &[Part], options: &[&str]) -> Result<BoardKind, String> {
    let places =
        [Part::Column, Part::Row, Part::Node, Part::From, Part::To].map(|part| parts.contains(&part));
    let kind = match places {
        [true, true, false, false, false] if options.contains(&HEX_MIRRORED) => BoardKind::MirroredHexagons,
        [true, true, false, false, false] if options.contains(&HEX) => BoardKind::Hexagons,
        [true, true, false, false, false] => BoardKind::Squares,
        [false, false, true, false, false] => BoardKind::Nodes,
        [false, false, false, true, true] if options.contains(&DIRECTED) => BoardKind::DirectedEdges,
        [false, false, false, true, true] => BoardKind::Edges,
        _ => {
            return Err("a board needs a `Column` and a `Row`, and a graph a `Node`, or a `From` and a `To`"
                .to_owned());
        }
    };
    match options.iter().find(|&&option| (option == DIRECTED) != kind.is_graph()) {
        Some(option) => Err(format!(
            "`{option}` is not for a {}",
            if kind.is_graph() { "graph" } else { "board of cells" }
        )),
        None => Ok(kind),
    }
}

fn parse_atom(pattern: &str) -> Result<Vec<Part>, String> {
    let not_an_atom = || format!("`{}` is not an atom with variables for its terms", excerpt(pattern));
    let parse = crate::parse(&format!("{pattern}."));
    let head = parse.statements().next().and_then(|it| crate::ast::Rule::cast(it.node)?.head_atom());
    if head.is_none() || !parse.errors().is_empty() {
        return Err(not_an_atom());
    }
    let mut parts: Vec<Part> = Vec::new();
    for (kind, text) in tokens(pattern).filter(|(kind, _)| !kind.is_trivia()) {
        let part = match (kind, text) {
            (K::VariableName, "Column" | "C" | "X") => Part::Column,
            (K::VariableName, "Row" | "R" | "Y") => Part::Row,
            (K::VariableName, "Node" | "N") => Part::Node,
            (K::VariableName, "From") => Part::From,
            (K::VariableName, "To") => Part::To,
            (K::VariableName, "Piece" | "P") => Part::Piece,
            (K::VariableName, "Time" | "T") => Part::Time,
            (K::VariableName, _) => {
                return Err(format!(
                    "`{}` is not `Column`, `Row`, `Node`, `From`, `To`, `Piece`, `Time` or `_`",
                    excerpt(text)
                ));
            }
            (K::Underscore, _) => Part::Any,
            (K::Name | K::Digits | K::Quoted | K::OpenParen | K::CloseParen | K::Comma | K::Minus, _) => {
                Part::Text(text.to_owned())
            }
            _ => return Err(not_an_atom()),
        };
        if kind == K::VariableName && parts.contains(&part) {
            return Err(format!("the board's pattern has `{text}` twice"));
        }
        parts.push(part);
    }
    Ok(parts)
}

impl BoardKind {
    /// Whether the pieces stand on nodes or edges.
    pub fn is_graph(self) -> bool {
        matches!(self, Self::Nodes | Self::Edges | Self::DirectedEdges)
    }
}

impl BoardPattern {
    /// The piece that an atom puts on the board, if it fits the pattern. `atom` is ground, and spelled as clingo prints it.
    pub fn piece<'a>(&self, atom: &'a str) -> Option<Piece<'a>> {
        let mut piece = Piece { name: atom.split('(').next()?, ..Piece::default() };
        let mut rest = atom;
        for part in &self.parts {
            if let Part::Text(text) = part {
                rest = rest.strip_prefix(text.as_str())?;
                continue;
            }
            let term;
            (term, rest) = rest.split_at(first_term_length(rest));
            match part {
                Part::Column | Part::From => piece.column = term,
                Part::Row | Part::To => piece.row = term,
                Part::Node => (piece.column, piece.row) = (term, term),
                Part::Piece => piece.name = term,
                Part::Time => piece.time = Some(term),
                Part::Any | Part::Text(_) => {}
            }
        }
        rest.is_empty().then_some(piece)
    }

    /// Whether it has neither a `Piece` nor a `Time`, as the facts have that only say which nodes and edges there are.
    pub fn is_bare(&self) -> bool {
        !self.parts.contains(&Part::Piece) && !self.parts.contains(&Part::Time)
    }
}

fn first_term_length(text: &str) -> usize {
    let mut depth = 0;
    let inside = tokens(text).take_while(|&(kind, _)| {
        depth += i32::from(kind == K::OpenParen) - i32::from(kind == K::CloseParen);
        depth > 0 || depth == 0 && kind != K::Comma
    });
    inside.map(|(_, token)| token.len()).sum()
}
