//! Lists of atoms and of moves, as users type them.

use qasp_syntax::SyntaxKind;

/// Reads `put(1,1); put(2,2), pass`, as `--after` takes it: moves with `;` between them, each a list of atoms. A move may be
/// empty, and a last `;` is ignored.
pub fn parse_moves(text: &str) -> Vec<Vec<String>> {
    let mut moves = Vec::new();
    let mut current = String::new();
    let mut depth = 0;
    for (kind, token) in qasp_syntax::tokens(text) {
        depth += i32::from(kind == SyntaxKind::OpenParen) - i32::from(kind == SyntaxKind::CloseParen);
        if token == ";" && depth <= 0 {
            moves.push(split_atoms(&std::mem::take(&mut current)));
        } else {
            current.push_str(token);
        }
    }
    if !current.trim().is_empty() {
        moves.push(split_atoms(&current));
    }
    moves
}

/// Splits at commas and spaces outside parentheses and strings. Braces around the whole are dropped, so that a
/// printed model can be pasted.
pub fn split_atoms(list: &str) -> Vec<String> {
    let list = list.trim();
    let list = list.strip_prefix('{').and_then(|rest| rest.strip_suffix('}')).unwrap_or(list);
    let mut atoms = Vec::new();
    let mut atom = String::new();
    let mut depth = 0_i32;
    let mut is_quoted = false;
    let mut is_escaped = false;
    for character in list.chars() {
        match character {
            _ if is_escaped => is_escaped = false,
            '\\' if is_quoted => is_escaped = true,
            '"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            '(' => depth += 1,
            ')' => depth -= 1,
            ',' if depth > 0 => {}
            _ if character == ',' || character.is_whitespace() => {
                if depth <= 0 && !atom.is_empty() {
                    atoms.push(std::mem::take(&mut atom));
                }
                continue;
            }
            _ => {}
        }
        atom.push(character);
    }
    atoms.extend(Some(atom).filter(|atom| !atom.is_empty()));
    atoms
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn atoms_are_split_outside_terms_and_strings() {
        assert_eq!(split_atoms(r#"{a, p(1, 2) -q("x, \" )"),b}"#), ["a", "p(1,2)", r#"-q("x, \" )")"#, "b"]);
        assert!(split_atoms(" {} ").is_empty());
    }

    #[test]
    fn moves_are_split_at_semicolons_outside_strings() {
        assert_eq!(
            parse_moves(r#"a, p(1, 2);; q(";") b;"#),
            [vec!["a", "p(1,2)"], vec![], vec![r#"q(";")"#, "b"]]
        );
        assert_eq!(parse_moves("{}"), [Vec::<String>::new()]);
        assert!(parse_moves(" ").is_empty());
    }
}
