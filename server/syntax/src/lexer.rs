//! One token at a time, since what a token is depends on where the parser stands.

use logos::{Lexer, Logos};

use crate::SyntaxKind;

/// The tokens of a text outside theory atoms and scripts.
pub fn tokens(mut text: &str) -> impl Iterator<Item = (SyntaxKind, &str)> {
    std::iter::from_fn(move || {
        let (kind, len) = first_token(text, Mode::Normal);
        let token;
        (token, text) = text.split_at(len);
        (kind != SyntaxKind::End).then_some((kind, token))
    })
}

/// How many bytes of `rest`, which follows a token, may have decided what that token is.
pub(crate) fn lookahead(kind: SyntaxKind, rest: &str) -> usize {
    // No pattern needs more than this to fail, or goes on after white space or a dot.
    let most = if kind == SyntaxKind::Dot { 1 } else { 8 };
    rest.bytes()
        .take(most)
        .position(|byte| byte == b'.' || byte.is_ascii_whitespace())
        .map_or(most, |at| at + 1)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Mode {
    Normal,
    /// Any run of operator characters is one token.
    Theory,
    Script,
}

/// The kind and length of the token that `text` starts with.
pub(crate) fn first_token(text: &str, mode: Mode) -> (SyntaxKind, usize) {
    if text.is_empty() {
        return (SyntaxKind::End, 0);
    }
    match mode {
        Mode::Normal => {}
        Mode::Script => return (SyntaxKind::ScriptCode, text.find("#end").map_or(text.len(), |end| end + 4)),
        Mode::Theory => {
            let len = text.bytes().take_while(|byte| b"/!<=>+-*\\?&@|:;~^.".contains(byte)).count();
            if !matches!(&text[..len], "" | "." | ":" | ";" | ":-") {
                return (SyntaxKind::TheoryOperator, len);
            }
        }
    }
    let mut lexer = SyntaxKind::lexer(text);
    match lexer.next() {
        Some(Ok(kind)) => (kind, lexer.span().end),
        _ => (SyntaxKind::Unknown, text.chars().next().map_or(0, char::len_utf8)),
    }
}

pub(crate) fn line_comment(lexer: &mut Lexer<SyntaxKind>) {
    lexer.bump(line_len(lexer.remainder().as_bytes()));
}

/// Block comments nest, and a lone `%` in one hides the rest of its line, even a `*%`.
pub(crate) fn block_comment(lexer: &mut Lexer<SyntaxKind>) -> SyntaxKind {
    let text = lexer.remainder().as_bytes();
    let mut at = 0;
    let mut depth = 1_usize;
    while depth > 0 && at < text.len() {
        match text[at..] {
            [b'*', b'%', ..] => (at, depth) = (at + 2, depth - 1),
            [b'%', b'*', ..] => (at, depth) = (at + 2, depth + 1),
            [b'%', ..] => at += line_len(&text[at..]),
            _ => at += 1,
        }
    }
    lexer.bump(at);
    if depth == 0 { SyntaxKind::BlockComment } else { SyntaxKind::UnclosedComment }
}

pub(crate) fn string(lexer: &mut Lexer<SyntaxKind>) -> SyntaxKind {
    let curly = lexer.slice() != "\"";
    let mut escaped = false;
    for character in lexer.remainder().chars().take_while(|character| !matches!(character, '\r' | '\n')) {
        lexer.bump(character.len_utf8());
        if !escaped && (character == '"' || curly && matches!(character, '“' | '”')) {
            return SyntaxKind::Quoted;
        }
        escaped = !escaped && character == '\\';
    }
    SyntaxKind::UnclosedString
}

fn line_len(text: &[u8]) -> usize {
    text.iter().position(|byte| matches!(byte, b'\r' | b'\n')).unwrap_or(text.len())
}
