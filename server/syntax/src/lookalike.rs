//! Faults inside a single token, which leave the shape of its statement clear.

use text_size::{TextRange, TextSize};

use crate::{Code, Diagnostic, Edit, SyntaxKind as K};

pub(crate) fn fault(kind: K, text: &str, range: TextRange) -> Option<Diagnostic<TextRange>> {
    let replace = |message: String, insert: String| {
        let title = match insert.as_str() {
            "" => "Remove it".to_owned(),
            " " => "Replace with a plain space".to_owned(),
            _ => format!("Replace with `{insert}`"),
        };
        let code = if text.is_ascii() && kind != K::OddSpace { Code::Syntax } else { Code::PastedCharacter };
        Some(Diagnostic::new(code, range, message).with_fix(title, vec![Edit { range, insert }]))
    };
    match kind {
        K::UnclosedComment => {
            let error = Diagnostic::new(
                Code::Syntax,
                TextRange::at(range.start(), 2.into()),
                "this comment is never closed",
            );
            Some(error.with_help(if text.contains("*%") {
                "block comments nest, and a `%` inside one hides the rest of its line, even a `*%`"
            } else {
                "close it with `*%`"
            }))
        }
        K::OddSpace => {
            let first = text.chars().next()?;
            let visible = text.chars().any(char::is_whitespace);
            let what = match first {
                '\u{a0}' | '\u{202f}' => "a non-breaking space",
                '\u{feff}' => "a byte-order mark",
                _ if visible => "an unusual space",
                _ => "an invisible character",
            };
            let message = format!("{what} (U+{:04X}) is not allowed here", u32::from(first));
            replace(message, if visible { " " } else { "" }.to_owned())
        }
        K::Digits if text.len() > 1 && text.starts_with('0') && text.as_bytes()[1].is_ascii_digit() => {
            let digits = text[..text.len() - 1].trim_start_matches('0').to_owned() + &text[text.len() - 1..];
            replace("a number cannot start with `0`".to_owned(), digits)
        }
        K::Quoted if !text.starts_with('"') => {
            let mut content = text.chars();
            content.next();
            content.next_back();
            replace(
                "a string needs straight quotes, not curly ones".to_owned(),
                format!("\"{}\"", content.as_str()),
            )
        }
        K::Quoted => string_fault(text, range.start()),
        _ if text.is_ascii() => None,
        _ => {
            let plain = plain_spelling(kind, text).filter(|plain| plain != text)?;
            let odd = text.chars().find(|character| !character.is_ascii())?;
            replace(format!("`{odd}` (U+{:04X}) is typeset text: write `{plain}`", u32::from(odd)), plain)
        }
    }
}

fn plain_spelling(kind: K, text: &str) -> Option<String> {
    let plain = match kind {
        K::Name | K::VariableName => return Some(text.chars().map(plain_letters).collect()),
        K::DotDot => "..",
        K::If => ":-",
        K::WeakIf => ":~",
        K::Minus => "-",
        K::Star => "*",
        K::Tilde => "~",
        K::Bar => "|",
        K::NotEqual => "!=",
        K::LessEqual => "<=",
        K::GreaterEqual => ">=",
        K::Arrow if text.ends_with('>') => "->",
        K::Arrow => "→",
        K::DoubleArrow if text.ends_with('>') => "<->",
        K::DoubleArrow => "↔",
        _ => return None,
    };
    Some(plain.to_owned())
}

/// The plain characters for a prime, a ligature or a letter in mathematical italics.
fn plain_letters(character: char) -> String {
    let counted =
        |first: char, plain: u8| char::from(plain + (u32::from(character) - u32::from(first)) as u8).into();
    match character {
        '’' | '′' => "'".into(),
        'ℎ' => "h".into(),
        '𝐴'..='𝑍' => counted('𝐴', b'A'),
        '𝑎'..='𝑧' => counted('𝑎', b'a'),
        'ﬀ'..='ﬄ' => ["ff", "fi", "fl", "ffi", "ffl"][character as usize - 'ﬀ' as usize].into(),
        _ => character.into(),
    }
}

fn string_fault(text: &str, start: TextSize) -> Option<Diagnostic<TextRange>> {
    let mut characters = text.char_indices();
    while let Some((at, character)) = characters.next() {
        let first = TextRange::at(start + TextSize::of(&text[..at]), 1.into());
        if character == '\0' {
            return Some(Diagnostic::new(Code::Syntax, first, "a string cannot hold a NUL character"));
        }
        if character == '\\'
            && let Some((_, escaped)) = characters.next()
            && !matches!(escaped, '"' | '\\' | 'n')
        {
            let range = TextRange::new(first.start(), first.end() + TextSize::of(escaped));
            let error = Diagnostic::new(
                Code::Syntax,
                range,
                format!("unknown escape `\\{}`", escaped.escape_debug()),
            )
            .with_help(r#"the escapes are `\"`, `\\` and `\n`"#)
            .with_fix("Escape the backslash", vec![Edit::replace(first, r"\\")]);
            return Some(error);
        }
    }
    None
}
