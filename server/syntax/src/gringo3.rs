//! The syntax of gringo 3, which older encodings and tutorials have, with what to write today.

use text_size::{TextRange, TextSize};

use crate::{Code, Diagnostic, SyntaxKind as K, tokens};

const GONE: [(&str, &str); 15] = [
    ("#hide", "write `#show.` to hide all atoms, or `#show p/1.` to show only some"),
    ("#domain", "put the atom into the body of each rule that has its variable"),
    ("#base", "write `#program base.`"),
    ("#cumulative", "write `#program step(t).`"),
    ("#volatile", "write `#program check(t).`, and put `query(t)` into the bodies of its constraints"),
    ("#compute", "write a constraint for each literal, as in `:- not a.`"),
    ("#begin_lua", "write `#script (lua)` and `#end.`"),
    ("#abs", "write `|X|`"),
    ("#mod", "write `X \\ Y`"),
    ("#div", "write `X / Y`"),
    ("#pow", "write `X ** Y`"),
    ("#even", "write `N = #count { … }, N \\ 2 = 0`"),
    ("#odd", "write `N = #count { … }, N \\ 2 = 1`"),
    ("#avg", "compare a `#sum` with a `#count`"),
    ("#forget", "release an `#external` atom from a script"),
];

/// The error for the first such construct in a broken statement.
pub fn error_in(text: &str) -> Option<Diagnostic<TextRange>> {
    let mut start = TextSize::default();
    let mut previous = None;
    // Whether the token before is in a condition, and no comma has come since that began.
    let mut is_after_colon = false;
    let mut depth = 0;
    for (kind, token) in tokens(text) {
        let at = start;
        let rest = &text[start.into()..];
        start += TextSize::of(token);
        let is_word = |word: &str| {
            rest.strip_prefix(word)
                .is_some_and(|after| !after.starts_with(|it: char| it.is_alphanumeric() || it == '_'))
        };
        let error = |what: &str, length: TextSize, help: &str| {
            Some(
                Diagnostic::new(
                    Code::Syntax,
                    TextRange::at(at, length),
                    format!("{what} is gringo 3 syntax"),
                )
                .with_help(help),
            )
        };
        match (previous, kind) {
            _ if kind.is_trivia() => continue,
            (Some(keyword @ ("#minimize" | "#maximize" | "#sum" | "#min" | "#max")), K::OpenBracket) => {
                let help = format!(
                    "write `{keyword} {{ W,X : p(X,W) }}`: braces, with the weight first in each tuple"
                );
                return error(&format!("`{keyword} […]`"), 1.into(), &help);
            }
            (Some(before), K::Colon) if is_after_colon && before != ":" => {
                return error(
                    "a second `:` in a condition",
                    1.into(),
                    "put commas between the literals, as in `a : b, c`",
                );
            }
            (_, K::Colon) => is_after_colon = true,
            (_, K::OpenParen) => depth += 1,
            (_, K::CloseParen) => depth -= 1,
            (_, K::Name | K::VariableName | K::Digits | K::NotKw) => {}
            _ if depth > 0 => {}
            _ => is_after_colon = false,
        }
        if let Some((word, help)) = GONE.iter().find(|(word, _)| token.starts_with('#') && is_word(word)) {
            return error(&format!("`{word}`"), TextSize::of(*word), help);
        }
        previous = Some(token);
    }
    None
}
