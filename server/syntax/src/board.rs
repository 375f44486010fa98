//! The comment that says which atoms are pieces on a board: `% qasp-board: at(Column, Row, Piece, Time)`.

use text_size::TextRange;

use crate::{Code, Diagnostic, Item, SyntaxKind as K, excerpt, tokens};

pub const BOARD_COMMENT: &str = "qasp-board:";
const ROWS_DOWN: &str = "rows-down";

#[derive(Clone, Debug)]
pub struct BoardPattern {
    /// The whole comment.
    pub range: TextRange,
    /// Whether the first row is at the top.
    pub has_rows_down: bool,
    parts: Vec<Part>,
}

/// The terms that an atom has in the places of a pattern's variables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Piece<'a> {
    pub column: &'a str,
    pub row: &'a str,
    /// The predicate, if the pattern has no `Piece`.
    pub name: &'a str,
    pub time: Option<&'a str>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Text(String),
    Column,
    Row,
    Piece,
    Time,
    Any,
}

/// Those in the comments of an item.
pub fn board_patterns(item: Item) -> Vec<Result<BoardPattern, Diagnostic<TextRange>>> {
    let comments = item.text.contains(BOARD_COMMENT).then(|| item.tokens()).into_iter().flatten();
    let patterns = comments.filter(|token| token.kind() == K::LineComment).filter_map(|comment| {
        let written = comment.text()[1..].trim_start().strip_prefix(BOARD_COMMENT)?;
        let range = comment.text_range() + item.offset;
        let help = format!(
            "write it as in `% {BOARD_COMMENT} at(Column, Row, Piece, Time)`; the last two may be left out"
        );
        Some(
            BoardPattern::parse(written, range)
                .map_err(|why| Diagnostic::new(Code::BadBoard, range, why).with_help(help)),
        )
    });
    patterns.collect()
}

impl BoardPattern {
    /// `atom` is ground, and spelled as clingo prints it.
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
                Part::Column => piece.column = term,
                Part::Row => piece.row = term,
                Part::Piece => piece.name = term,
                Part::Time => piece.time = Some(term),
                Part::Any | Part::Text(_) => {}
            }
        }
        rest.is_empty().then_some(piece)
    }

    fn parse(written: &str, range: TextRange) -> Result<Self, String> {
        let written = written.trim();
        let pattern = written.strip_suffix(ROWS_DOWN).unwrap_or(written).trim_end().trim_end_matches('.');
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
                (K::VariableName, "Piece" | "P") => Part::Piece,
                (K::VariableName, "Time" | "T") => Part::Time,
                (K::VariableName, _) => {
                    return Err(format!(
                        "`{}` is not `Column`, `Row`, `Piece`, `Time` or `_`",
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
        if !parts.contains(&Part::Column) || !parts.contains(&Part::Row) {
            return Err("a board needs a `Column` and a `Row`".to_owned());
        }
        Ok(Self { range, has_rows_down: written.ends_with(ROWS_DOWN), parts })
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
